"""Decides equality and `clean` from the fidelity of a loop."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

from protoq.circuit.circuit import Circuit, Instruction
from protoq.verify.claims.spelling import spell_value
from protoq.verify.findings import Budget, Finding, Proved, Refuted, Unknown
from protoq.verify.flat import Flat, flat
from protoq.verify.pathsums.loops import Pairs, reduced_loop

_TOO_NEAR = Unknown("could not tell the difference from rounding")


def equal(left: Circuit, right: Circuit, budget: Budget) -> Finding:
    first, second = flat(left, budget), flat(right, budget)
    if first is second:
        return clean(left, budget)
    if not isinstance(found := _same_outcomes(first, second, budget), Unknown) or first.pure or second.pure:
        return found
    if first.other_angles or second.other_angles:
        return found
    return _compare_channels(first, second, budget)


def clean(circuit: Circuit, budget: Budget) -> Finding:
    return _clean(flat(circuit, budget), "", budget)


def alike(left: Circuit, right: Circuit, budget: Budget) -> Finding:
    """Whether they are the same map, clean or not: the slots that both assert are compared, like outputs."""
    first, second = flat(left, budget), flat(right, budget)
    for pairs in _pairings(first.asserted, second.asserted):
        kept = first.keeping(list(pairs)), second.keeping(list(pairs.values()))
        if isinstance(found := _same_outcomes(*kept, budget), Proved):
            return found
    return Unknown("did not show the same map")


def _same_outcomes(first: Flat, second: Flat, budget: Budget) -> Finding:
    """Against a side with one Kraus operator, the fidelity refutes as well as proves."""
    if len(first.hidden) < len(second.hidden):
        first, second = second, first
    for pairs in _pairings(first.hidden, second.hidden):
        loop = reduced_loop(first, second, pairs, budget)
        if proved := loop.proof():
            return proved
        if second.pure and loop.falls_short:
            fault = "differ, or one is not `clean`" if first.asserted or second.asserted else "differ"
            return Refuted(f"the two sides {fault}: their fidelity is {spell_value(loop.fidelity.real)}, not 1")
    return _TOO_NEAR if second.pure else Unknown("could not pair the outcomes of the two sides")


def _clean(side: Flat, name: str, budget: Budget) -> Finding:
    loop = reduced_loop(side, side, {slot: slot for slot in side.hidden}, budget)
    reason = f"{name}the circuit is not `clean`: on some input a `term0` or `term1` is false"
    return loop.proof() or (Refuted(reason) if loop.falls_short else _TOO_NEAR)


def _pairings(ends: dict[int, Instruction], others: dict[int, Instruction]) -> list[Pairs]:
    """Guesses at which slots correspond: all in order, those ended at one place in the program, or none."""
    guesses = [dict(zip(ends, others, strict=True))] if len(ends) == len(others) else []
    places = _by_place(others)
    for guess in ({slot: places[place] for place, slot in _by_place(ends).items() if place in places}, {}):
        if guess not in guesses:
            guesses.append(guess)
    return guesses


def _by_place(ends: dict[int, Instruction]) -> dict[Hashable, int]:
    seen: Counter[Hashable] = Counter()
    places: dict[Hashable, int] = {}
    for slot, instruction in ends.items():
        seen[place := (instruction.gate, instruction.span)] += 1
        places[place, seen[place]] = slot
    return places


def _compare_channels(first: Flat, second: Flat, budget: Budget) -> Finding:
    """Two clean channels are equal when their Choi states overlap as much as each does with itself."""
    for name, side in (("on the left, ", first), ("on the right, ", second)):
        if side.asserted and not isinstance(found := _clean(side, name, budget), Proved):
            return found
    ours, theirs = first.with_bits_copied(), second.with_bits_copied()
    across, *own = (
        reduced_loop(a, b, {}, budget).fidelity for a, b in ((ours, theirs), (ours, ours), (theirs, theirs))
    )
    if across == own[0] == own[1]:
        return Proved()
    overlap = (across + across).real / (own[0] + own[1]).real
    return Refuted(f"the two sides are different channels: their Choi states overlap by {spell_value(overlap)}, not 1")
