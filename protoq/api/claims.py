"""Decides `check` declarations, on circuits that have been built."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby

from protoq.api.report import Check
from protoq.circuit.circuit import Circuit
from protoq.circuit.meta import ancillas_among_outputs
from protoq.circuit.shapes import WireType, same_shape, show_shape
from protoq.diagnostics import LimitError, ProtoqError, Span, plural
from protoq.resources.deadline import TimeUp, deadline
from protoq.resources.limits import current_limits, recursion_room
from protoq.text.scanning import scan
from protoq.verify.claims.syntax import Names
from protoq.verify.findings import Finding, Near, Proved, Refuted, Unknown

_WITHIN_TOLERANCE = "within 1e-9, since some angles or coefficients are not those of Clifford+T"


def decide_type(circuit: Circuit, claim: Span, names: Names, declaration: Span) -> Check:
    """`check circuit : claim`. An ill-formed type and an opaque gate raise `ProtoqError`."""
    from protoq.verify.claims.types import Reader
    from protoq.verify.typed import has_type

    def decide() -> Finding:
        reader = Reader(claim, names, circuit.input_types, circuit.output_types)
        found = has_type(circuit, reader.claim())
        return Proved(rounded=True) if isinstance(found, Proved) and reader.rounded else found

    return verdict(declaration, decide)


def decide_equal(left: Circuit, right: Circuit, declaration: Span, within: float | None = None) -> Check:
    """`check left ~ right`, or `left ~[within] right`."""
    if not (same_shape(left.input_shape, right.input_shape) and same_shape(left.output_shape, right.output_shape)):
        notes = [
            f"the {name} takes `{show_shape(side.input_shape)}` and gives `{show_shape(side.output_shape)}`"
            for name, side in (("left", left), ("right", right))
        ]
        raise ProtoqError("the two sides of `~` have lists of different lengths", declaration, notes=notes)
    return decide_by_position(left, right, declaration, within)


def decide_by_position(left: Circuit, right: Circuit, declaration: Span, within: float | None) -> Check:
    """The same, however each side groups its wires."""
    from protoq.verify import chain

    require_same_wires(left, right)
    if within is None:
        return verdict(declaration, lambda: chain.equal(left, right))
    return verdict(declaration, lambda: chain.within(left, right, within))


def require_same_wires(left: Circuit, right: Circuit) -> None:
    if (left.input_types, left.output_types) != (right.input_types, right.output_types):
        notes = [
            f"the {name} takes {_wires(side.input_types)}, and gives {_wires(side.output_types)}"
            for name, side in (("left", left), ("right", right))
        ]
        help_ = "if the last wires of the wider one are ancillas, as after an export, say so with `--ancillas`"
        if ancillas_among_outputs(left, right) or ancillas_among_outputs(right, left):
            help_ += "; if they are where the other gives its new qubits, as in a `.qc` file, `--ancillas-in-place`"
        wider = len(left.input_types) != len(right.input_types)
        raise ProtoqError("the two circuits do not have the same wires", notes=notes, help=help_ if wider else None)


def _wires(kinds: Sequence[WireType]) -> str:
    runs = [plural(len(list(run)), kind.name) for kind, run in groupby(kinds)]
    return " then ".join(runs[:4] + ["others"] * (len(runs) > 4)) or "nothing"


def require_error(error: object, span: Span | None = None) -> float:
    """The error of `~[error]`. No two circuits are further apart than 2."""
    if isinstance(error, bool) or not isinstance(error, int | float) or not error >= 0:
        raise ProtoqError(f"the error allowed must be a number from 0, and not {error!r}", span)
    return float(min(error, 2))


def in_time(declaration: Span, decide: Callable[[], Check]) -> Check:
    """A check, with the building of its circuits, within `--max-seconds`."""
    try:
        with deadline():
            return decide()
    except TimeUp:
        return _as_check(declaration, Unknown("stopped by `--max-seconds`", final=True))


def verdict(declaration: Span, decide: Callable[[], Finding]) -> Check:
    """What a finding is to a user. Passing a limit is "undecided", and any other fault is placed in the check."""
    from protoq.verify.chain import lack_of

    def located() -> Check:
        try:
            with recursion_room(current_limits().recursion):
                return _as_check(declaration, decide())
        except LimitError as error:
            return _as_check(declaration, Unknown(lack_of(error)))
        except ProtoqError as error:
            span = error.diagnostic.span
            if span and span.source is declaration.source and declaration.start <= span.start < declaration.end:
                raise
            raise error.at(declaration, "in this check") if len(error.diagnostic.labels) < 2 else error from None

    return in_time(declaration, located)


def _as_check(declaration: Span, finding: Finding) -> Check:
    line, claim = declaration.line, " ".join(scan(declaration).split())
    match finding:
        case Proved(rounded):
            return Check(line, "proved", claim, _WITHIN_TOLERANCE if rounded else "")
        case Near(distance):
            return Check(line, "proved", claim, f"the distance is at most {distance * 1.005:.3g}" if distance else "")
        case Refuted(reason, inputs):
            return Check(line, "refuted", claim, reason, tuple("".join(map(str, basis)) for basis in inputs))
    return Check(line, "undecided", claim, finding.lack)
