"""Decides equality and `clean` from the trace of one side's adjoint times the other.

Let A and B have Kraus operators Aₖ and Bₗ on n inputs, with each `term` as a projection. By Cauchy and Schwarz the sum
of |tr Bₗ†Aₖ|² is at most 4ⁿ, and it is that just when both are clean and all are multiples of one isometry. Outcomes
that both sides have are paired first, and count as outputs whose phase is free.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from fractions import Fraction

from protoq.circuit.circuit import Circuit, Instruction
from protoq.verify.algebra.reals import TURN
from protoq.verify.claims.spelling import spell_value
from protoq.verify.findings import CLEARLY_APART, TOLERANCE, Budget, Exhausted, Finding, Proved, Refuted, Unknown
from protoq.verify.flat import Flat, flat, radians
from protoq.verify.pathsums.evaluation import Evaluation
from protoq.verify.pathsums.rules import reduce
from protoq.verify.pathsums.scalars import NOUGHT, UNITY, Scalar
from protoq.verify.pathsums.sums import PathSum
from protoq.verify.pathsums.tracing import Parity, parity_of, trace

Pairs = list[tuple[int, int]]

_WIDEST_PARITIES = (4, 256, 1)
"""Narrow parities suit circuits of one layout, and wide ones suit runs of T gates that were synthesised again."""
_FEW_VARIABLES = 40
_COARSE = TURN >> 36


def equal(left: Circuit, right: Circuit, budget: Budget) -> Finding:
    first, second = sorted((flat(left, budget), flat(right, budget)), key=lambda side: -len(side.hidden))
    findings = []
    for pairs in pairings(first, second):
        loop, overlap = compare(first, second, pairs, budget)
        if (proved := loop.proof(overlap)) is not None:
            return proved
        if second.pure and overlap is not None and loop.distance(overlap) > CLEARLY_APART:
            return Refuted(f"the two sides differ, or one is not `clean`: their fidelity is {_spelt(overlap)}, not 1")
        findings.append(overlap)
    if second.pure or first.other_angles or second.other_angles:
        return Unknown("could not tell these angles from equal ones" if second.pure else "could not pair the outcomes")
    return _compare_channels(first, second, budget)


def clean(circuit: Circuit, budget: Budget) -> Finding:
    side = flat(circuit, budget)
    loop, overlap = compare(side, side, [(slot, slot) for slot in side.hidden], budget)
    if (proved := loop.proof(overlap)) is not None:
        return proved
    if overlap is not None and loop.distance(overlap) > CLEARLY_APART:
        return Refuted("the circuit is not `clean`: on some input a `term0` or `term1` is false")
    return Unknown("could not tell these angles from clean ones")


def pairings(first: Flat, second: Flat) -> Iterator[Pairs]:
    """Guesses at which discarded slots correspond: those from one place in the program, all in order, or none."""
    places, others = _by_place(first.hidden), _by_place(second.hidden)
    guesses = [[(slot, others[place]) for place, slot in places.items() if place in others]]
    if len(first.hidden) == len(second.hidden):
        guesses.append(list(zip(first.hidden, second.hidden, strict=True)))
    guesses.sort(key=len, reverse=True)
    yield from map(list, dict.fromkeys([*map(tuple, guesses), ()]))


def _by_place(ends: dict[int, Instruction]) -> dict[Hashable, int]:
    seen: Counter[Hashable] = Counter()
    places: dict[Hashable, int] = {}
    for slot, instruction in ends.items():
        seen[place := (instruction.gate, instruction.span)] += 1
        places[place, seen[place]] = slot
    return places


def compare(first: Flat, second: Flat, pairs: Pairs, budget: Budget) -> tuple[Loop, Scalar | None]:
    """The loop that reduced best, and its fidelity, which is None if it was shown to be the identity without that."""
    stuck: list[Loop] = []
    for attempt, widest in enumerate(_WIDEST_PARITIES):
        share = budget.part(0.5 if attempt else 0.8)
        try:
            loop = Loop(first, second, pairs, widest, share)
            if loop.rounded and loop.reduces_to_identity(share):
                return loop, None
            loop.close(share)
        except Exhausted:
            budget.poll()
            if attempt == len(_WIDEST_PARITIES) - 1 and not stuck:
                raise
            continue
        stuck.append(loop)
        if len(loop.paths.uses) <= _FEW_VARIABLES or loop.paths.vanishes:
            break
    loop = min(stuck, key=lambda each: 0 if each.paths.vanishes else len(each.paths.uses))
    return loop, loop.fidelity(budget)


class Loop:
    """One side and then the adjoint of the other.

    A trace is a mean over inputs, so it proves nothing once an angle has been rounded. With other angles than those of
    Clifford+T, the inputs and the multipliers of the constraints that close the loop therefore start pinned. If the sum
    comes not to depend on them, then the loop itself is the identity.
    """

    def __init__(self, first: Flat, second: Flat, pairs: Pairs, widest: int, budget: Budget) -> None:
        self.rounded = first.other_angles or second.other_angles
        self.inputs = first.inputs
        self.paths = paths = PathSum(self.rounded)
        self.probes = [paths.variable(pinned=self.rounded) for _ in range(first.inputs)]
        starts = list(map(parity_of, self.probes))
        ends = trace(paths, first, starts, widest, budget)
        paths.root_twos -= 2 * first.inputs
        if self.rounded:
            expected = [*starts, *[frozenset()] * (second.width - first.inputs)]
            starts = [parity_of(paths.variable()) for _ in expected]
            self.probes += [paths.require(a ^ b, pinned=True) for a, b in zip(starts, expected, strict=True)]
        others = trace(paths, second, starts, widest, budget, -1)
        self.probes += [paths.require(ends[slot], pinned=self.rounded) for slot in first.asserted]
        for slot in second.asserted:
            paths.require(others[slot])
        ties = [*zip(first.outputs, second.outputs, strict=True), *pairs]
        for slot, other in ties:
            paths.require(ends[slot] ^ others[other])
        self.shared = [self._named(ends[slot]) for slot in (*(first.outputs[i] for i in first.bits), *dict(pairs))]
        self.outcomes = [self._named(ends[slot]) for slot in first.hidden.keys() - dict(pairs)]
        self.outcomes += [self._named(others[slot]) for slot in second.hidden.keys() - {b for _, b in pairs}]
        self.summed_over_outcomes = False
        paths.touched |= paths.uses.keys()

    def _named(self, parity: Parity) -> int:
        variable = self.paths.variable(pinned=True)
        self.paths.require(parity ^ parity_of(variable))
        return variable

    def _reduce(self, budget: Budget) -> None:
        paths = self.paths
        reduce(paths, budget)
        if self.shared:
            classical = {*self.shared, *self.outcomes}
            for monomial in [monomial for monomial in paths.terms if monomial <= classical]:
                paths.add(monomial, -paths.terms[monomial])
            paths.release(self.shared)
            self.shared = []
            reduce(paths, budget)

    def reduces_to_identity(self, budget: Budget) -> bool:
        paths = self.paths
        self._reduce(budget)
        if any(paths.uses[probe] for probe in self.probes):
            paths.round_off(_COARSE)
            reduce(paths, budget)
        return not (paths.vanishes or any(paths.uses[probe] for probe in self.probes))

    def close(self, budget: Budget) -> None:
        self.paths.release(self.probes)
        self._reduce(budget)
        if self.outcomes:
            self.paths.multiply_by_conjugate()
            self.paths.release(self.outcomes)
            reduce(self.paths, budget)

    def fidelity(self, budget: Budget) -> Scalar:
        value = Evaluation(budget).value(self.paths)
        return value if self.outcomes else value * value.conjugate()

    def proof(self, fidelity: Scalar | None) -> Proved | None:
        if fidelity is None:
            error = radians(self.paths.slack)
        elif self.paths.slack or (fidelity != UNITY and not self.rounded):
            return None
        elif fidelity == UNITY:
            error = 0.0
        else:
            # All the loss may fall on one input.
            loss = abs(1 - fidelity.real.value) + Fraction(1, 2**190)
            error = float(min(loss * 2 ** (self.inputs + 1), 1)) ** 0.5
        return Proved(self.rounded, error) if error <= TOLERANCE / 2 else None

    def distance(self, fidelity: Scalar) -> float:
        """At least how far apart the sides are. Exact circuits that differ at all are far apart."""
        if not self.rounded:
            return float(fidelity != UNITY)
        loss = 1 - fidelity.real.value - 3 * Fraction(radians(self.paths.slack))
        return float(max(loss, 0)) / 2 if self.probes[2 * self.inputs :] else float(max(loss, 0)) ** 0.5


def _compare_channels(first: Flat, second: Flat, budget: Budget) -> Finding:
    """Two clean channels are equal when the squared distance between their Choi states is 0."""
    for side in (first, second):
        if compare(side, side, [(slot, slot) for slot in side.hidden], budget)[1] != UNITY:
            return Refuted("one side is not `clean`: on some input a `term0` or `term1` is false")
    sides = [side.with_bits_copied() for side in (first, second)]
    overlaps = [compare(a, b, [], budget)[1] or NOUGHT for a, b in (sides, sides[:1] * 2, sides[1:] * 2)]
    if overlaps[0] == overlaps[1] == overlaps[2]:
        return Proved()
    overlap = (overlaps[0] + overlaps[0]).real / (overlaps[1] + overlaps[2]).real
    return Refuted(f"the two sides are different channels: their Choi states overlap by {spell_value(overlap)}, not 1")


def _spelt(fidelity: Scalar) -> str:
    return spell_value(fidelity.real)
