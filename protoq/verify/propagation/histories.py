"""Follows measurements one at a time, and merges the outcomes that leave the same state.

A loop that measures has more outcomes than can be told apart at the end, yet often only a few states at any moment.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple, TypeVar

from protoq.diagnostics import LimitError
from protoq.resources.limits import current_limits, exceeded, limits
from protoq.resources.progress import progress
from protoq.verify.algebra.paulis import MINUS, PHASE, Group, Pauli, Subspace, dual, odd, z_on
from protoq.verify.algebra.reals import ONE
from protoq.verify.propagation.assumptions import Case
from protoq.verify.propagation.clifford_folding import image
from protoq.verify.propagation.projectors import VANISHING
from protoq.verify.propagation.states import Factor, State
from protoq.verify.propagation.steps import Step, dead_ends, light_cone

Result = TypeVar("Result")

_FEW_BITS = 6
_TERMS_OF_A_TRIAL = 1_000
_MOST_STATES = 128
_LARGEST_STATE = 20_000
_BITS_COMPARED = 110


class History(NamedTuple):
    """A final state, and the probability that fair coins would give the outcomes that lead to it."""

    state: State
    share: Fraction = Fraction(1)


def on_final_states(
    case: Case, observed: Sequence[Pauli], work: Callable[[list[History]], Result], *, apart: bool = False
) -> Result:
    """Do some work on one state that holds every outcome, or if that is slow, on the states that the outcomes leave."""

    def on_one() -> Result:
        return work([History(case.final(observed, apart=apart))])

    if case.clifford or len(case.dilation.classical) <= _FEW_BITS:
        return on_one()
    for terms, attempt in ((_TERMS_OF_A_TRIAL, on_one), (_LARGEST_STATE, lambda: work(_histories(case, observed)))):
        with suppress(LimitError), limits(terms=min(terms, current_limits().terms)):
            return attempt()
    return on_one()


def _histories(case: Case, observed: Sequence[Pauli]) -> list[History]:
    dilation = case.dilation
    bits = list(map(z_on, dilation.classical))
    wanted, readings = ([image(dilation.inverse, pauli) for pauli in paulis] for paulis in (observed, bits))
    stages = _interleaved(light_cone(case.steps, [*wanted, *readings])[0], readings)
    reachable, masks = dead_ends([(s,) if isinstance(s, Pauli) else s.axes for s in stages], Subspace(wanted))
    dilution = case.dilution([*wanted, *readings], wanted)
    start = case.state.copy()
    start.restrict(reachable)
    histories = [History(start)]
    with progress("following measurements", len(stages)) as task:
        for stage, finished in zip(stages, masks, strict=True):
            if isinstance(stage, Pauli):
                histories = [half for history in histories for half in _measured(history, stage, dilution)]
            for state, _ in histories:
                if not isinstance(stage, Pauli):
                    state.advance(stage)
                for mask in finished:
                    state.dephase(mask)
                state.settle()
            if finished and len(histories) > 1:
                histories = _merged(histories)
            if len(histories) > _MOST_STATES:
                raise exceeded("terms", "the measurement outcomes leave too many different states")
            task.advance()
    return [History(state.transformed(dilation.tableau, sum(bits)), share) for state, share in histories]


def _interleaved(steps: Sequence[Step], readings: Sequence[Pauli]) -> list[Step | Pauli]:
    """The steps, with each bit read once no later step can change it."""
    ready = []
    for reading in readings:
        mask, count = dual(reading), len(steps)
        while count and not any(odd(axis & mask) for axis in steps[count - 1].axes):
            count -= 1
        ready.append(count)
    timed: list[tuple[int, int, Step | Pauli]] = [(index, 1, step) for index, step in enumerate(steps)]
    timed += [(count, 0, reading) for count, reading in zip(ready, readings, strict=True)]
    return [stage for _, _, stage in sorted(timed, key=lambda entry: entry[:2])]


def _measured(history: History, reading: Pauli, dilution: int) -> Iterator[History]:
    if history.state.group.reduce(reading) <= PHASE:
        yield history
        return
    for sign in (0, MINUS):
        half, share = history.state.copy(), history.share / 2
        half.condition(reading ^ sign)
        chance = half.probability()
        if chance.value * dilution > (0 if chance.exact else VANISHING * share):
            yield History(half, share)


def _merged(histories: Sequence[History]) -> list[History]:
    distinct: dict[Hashable, History] = {}
    for state, share in histories:
        state.group = Group(state.group)
        if state.factors:
            state.merge(state.factors)
            (factor,) = state.factors
            operator = factor.operator.reduced(state.group)
            state.scale *= operator.trace
            state.factors = [Factor(operator.scaled(ONE / operator.trace).tidied(), factor.sharp)]
        terms = [
            (pauli, value if value.exact else round(value.value * 2**_BITS_COMPARED))
            for factor in state.factors
            for pauli, value in factor.operator.terms()
        ]
        key = frozenset(state.group), frozenset(term for term in terms if term[1])
        if (earlier := distinct.get(key)) is not None:
            state.scale, share = state.scale + earlier.state.scale, share + earlier.share
        distinct[key] = History(state, share)
    return list(distinct.values())
