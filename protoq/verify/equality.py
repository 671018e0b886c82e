"""Decides whether two circuits do the same to every input, which leaves out global phase and nothing else."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from protoq.circuit import meta
from protoq.circuit.circuit import Circuit
from protoq.diagnostics import ProtoqError
from protoq.verify.algebra.reals import Real, square_root
from protoq.verify.channels import choi_overlap
from protoq.verify.claims.spelling import spell_value
from protoq.verify.claims.types import ANYTHING, Fixed, Type
from protoq.verify.decide import Obligation, first_reason, unclean
from protoq.verify.infer import generators, short_type
from protoq.verify.propagation.assumptions import Case, cases
from protoq.verify.propagation.dilation_builder import dilate
from protoq.verify.propagation.tolerance import ALLOWED, Failure, TooCloseError
from protoq.verify.propagation.unions import fixing

_SLACK_OF_A_CHANNEL = 16
"""One that is not unitary can move |1⟩ up to four times as far as it moves |0⟩ and |+⟩."""


def difference(left: Circuit, right: Circuit) -> str | None:
    """How two circuits of one shape differ, or None if they are proved equal. `LimitError` means undecided."""
    sides = {"left": _case(left), "right": _case(right)}
    reason = first_reason(partial(_side_unclean, name, case) for name, case in sides.items())
    if reason or (left is right):
        return reason
    for first, second in ((left, right), (right, left)):
        try:
            undo = meta.invert(second)
        except ProtoqError:
            continue
        return first_reason(_identity(meta.compose(first, undo), left, right))
    return _channels_differ(left, right)


def _case(circuit: Circuit, assumption: Type = ANYTHING) -> Case:
    return next(cases(dilate(circuit), assumption, None))


def _side_unclean(name: str, case: Case) -> str | None:
    reason = unclean(case)
    return reason and f"on the {name}, {reason}"


def _identity(loop: Circuit, left: Circuit, right: Circuit) -> Iterator[Obligation]:
    """One side and then the inverse of the other does nothing just when it keeps X and Z on every wire.

    It is no further from doing nothing than the sum of how far it moves them, so they share one tolerance.
    """
    whole, each = _case(loop), generators(loop)
    allowed = ALLOWED if whole.dilation.unitary else ALLOWED / _SLACK_OF_A_CHANNEL
    moved: dict[Fixed, tuple[Real, Failure]] = {}

    def strays() -> str | None:
        if whole.false_assertion() is None:
            return None
        return "one side gives states that the other never does" + _contrast(left, right, ANYTHING)

    def differs(generator: Fixed) -> str:
        return (
            f"the two sides differ on inputs of type `{generator.text}`: after one and the inverse of the other, "
            f"it has expectation {spell_value(moved[generator][0])}, not 1" + _contrast(left, right, generator)
        )

    def moves(generator: Fixed) -> str | None:
        if reason := strays():
            return reason
        moved[generator] = fixing(_case(loop, generator), generator, allowed / len(each) ** 2)
        return None if moved[generator][1].within(allowed) else differs(generator)

    def together() -> str | None:
        if len(moved) < len(each):
            raise TooCloseError
        distance = sum(square_root(Real(failure.most)).value for _, failure in moved.values() if failure.most)
        if distance**2 <= allowed:
            return None
        worst = max(each, key=lambda generator: moved[generator][1].least)
        return None if moved[worst][1]._replace(most=Fraction(distance**2)).within(allowed) else differs(worst)

    yield strays
    for generator in each:
        yield partial(moves, generator)
    yield together


def _contrast(left: Circuit, right: Circuit, assumption: Type) -> str:
    first, second = short_type(_case(left, assumption)), short_type(_case(right, assumption))
    return f"\nthe left gives {first}\nthe right gives {second}" if first and second and first != second else ""


def _channels_differ(left: Circuit, right: Circuit) -> str | None:
    if (overlap := choi_overlap(left, right)) is None:
        return None
    reason = f"the two sides are different channels: their Choi states overlap by {spell_value(overlap)}, not 1"
    contrasts = (
        f"\non inputs of type `{generator.text}`:{contrast}"
        for generator in generators(left)[:16]
        if (contrast := _contrast(left, right, generator))
    )
    return reason + next(contrasts, "")
