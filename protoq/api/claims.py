"""Decides the two kinds of `check` declaration, on circuits that have been built."""

from __future__ import annotations

from collections.abc import Callable

from protoq.api.report import Check
from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import same_shape, show_shape
from protoq.diagnostics import LimitError, ProtoqError, Span
from protoq.resources.limits import current_limits, recursion_room
from protoq.text.scanning import scan
from protoq.verify.claims.syntax import Names

_WITHIN_TOLERANCE = "within 1e-9, since some angles or coefficients are not those of Clifford+T"


def decide_type(circuit: Circuit, claim: Span, names: Names, declaration: Span) -> Check:
    """`check circuit : claim`. An ill-formed type and an opaque gate raise `ProtoqError`."""
    from protoq.verify.claims.types import Reader
    from protoq.verify.decide import refutation
    from protoq.verify.propagation.dilation_builder import dilate

    reader = Reader(claim, names, circuit.input_types, circuit.output_types)

    def decide() -> str | None:
        meaning = reader.claim()
        return refutation(dilate(circuit), meaning)

    return _verdict(declaration, decide, lambda: reader.rounded or dilate(circuit).other_angles)


def decide_equal(left: Circuit, right: Circuit, declaration: Span, within: float | None = None) -> Check:
    """`check left ~ right`, or `left ~[within] right`."""
    from protoq.verify.equality import difference
    from protoq.verify.propagation.dilation_builder import dilate

    if not (same_shape(left.input_shape, right.input_shape) and same_shape(left.output_shape, right.output_shape)):
        notes = [
            f"the {name} takes `{show_shape(side.input_shape)}` and gives `{show_shape(side.output_shape)}`"
            for name, side in (("left", left), ("right", right))
        ]
        raise ProtoqError("the two sides of `~` have lists of different lengths", declaration, notes=notes)
    if within:
        return Check(declaration.line, "undecided", " ".join(scan(declaration).split()), "no engine bounds a distance")
    return _verdict(
        declaration, lambda: difference(left, right), lambda: dilate(left).other_angles or dilate(right).other_angles
    )


def require_error(error: object, span: Span | None = None) -> float:
    """The error of `~[error]`. No two circuits are further apart than 2."""
    if isinstance(error, bool) or not isinstance(error, int | float) or not error >= 0:
        raise ProtoqError(f"the error allowed must be a number from 0, and not {error!r}", span)
    return float(min(error, 2))


def _verdict(declaration: Span, decide: Callable[[], str | None], rounded: Callable[[], bool]) -> Check:
    line, claim = declaration.line, " ".join(scan(declaration).split())
    try:
        with recursion_room(current_limits().recursion):
            reason = decide()
    except LimitError as error:
        place = error.diagnostic.span
        where = f" ({place})" if place else ""
        return Check(line, "undecided", claim, "\n".join(filter(None, [error.message + where, error.diagnostic.help])))
    except ProtoqError as error:
        span = error.diagnostic.span
        if span and span.source is declaration.source and declaration.start <= span.start < declaration.end:
            raise
        raise error.at(declaration, "in this check") if len(error.diagnostic.labels) < 2 else error from None
    if reason:
        return Check(line, "refuted", claim, reason)
    return Check(line, "proved", claim, _WITHIN_TOLERANCE if rounded() else "")
