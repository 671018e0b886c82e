"""Writes a circuit into a path sum, with each slot holding a parity of variables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from math import prod

from protoq.verify.algebra.reals import EIGHTH
from protoq.verify.findings import Budget
from protoq.verify.flat import CNOT, HALF_TURN, PHASE, QUARTER_TURN, H, Step
from protoq.verify.pathsums.rules import poll
from protoq.verify.pathsums.sums import ONE, Monomial, PathSum

Parity = frozenset[Monomial]
"""Of single variables as a rule, and perhaps of the constant `ONE`."""
ZERO: Parity = frozenset()
FLIP: Parity = frozenset([ONE])

_WIDEST_AT_ANY_ANGLE = 4
_LARGEST_PRODUCT = 4096


def parity_of(variable: int) -> Parity:
    return frozenset([frozenset([variable])])


def trace(
    paths: PathSum, steps: Sequence[Step], slots: list[Parity], widest: int, budget: Budget, sign: int = 1
) -> None:
    """Multiply the sum by the amplitudes of the steps, or with a sign of -1 by their conjugates, and update the slots.

    A slot gets a fresh variable when a phase finds it holding a parity of more than `widest`, or a CNOT
    would copy one of more than twice that.
    """
    _Tracing(paths, slots, widest).run(steps, budget, sign)


class _Tracing:
    def __init__(self, paths: PathSum, slots: list[Parity], widest: int) -> None:
        self.paths = paths
        self.slots = slots
        self.widest = widest
        self.turns: dict[Parity, int] = defaultdict(int)
        """The phase on each parity. Many merge before they are multiplied out."""

    def run(self, steps: Sequence[Step], budget: Budget, sign: int) -> None:
        paths, slots = self.paths, self.slots
        for count, (kind, own, angle) in enumerate(steps):
            if not count & 127:
                poll(paths, budget)
            if kind == CNOT:
                slots[own[1]] ^= self.narrowed(own[0], 2 * self.widest)
            elif kind == H:
                fresh = frozenset([paths.variable()])
                paths.add_parity(list(slots[own[0]]), HALF_TURN, fresh)
                paths.root_twos -= 1
                slots[own[0]] = frozenset([fresh])
            elif kind != PHASE:
                slots[own[0]] ^= FLIP
            elif len(own) == 1:
                self.turn(own[0], sign * angle)
            else:
                self.turn_where_all(own, sign * angle)
        self.multiply_out(budget)

    def narrowed(self, slot: int, widest: int) -> Parity:
        parity = self.slots[slot]
        if len(parity) - (ONE in parity) > widest:
            self.slots[slot] = parity_of(self.paths.variable())
            self.paths.require(parity | self.slots[slot])
        return self.slots[slot]

    def turn(self, slot: int, angle: int) -> None:
        parity = self.slots[slot]
        if angle % HALF_TURN:
            parity = self.narrowed(slot, min(self.widest, _WIDEST_AT_ANY_ANGLE) if angle % EIGHTH else self.widest)
        if ONE in parity:
            self.turns[FLIP] += angle
            parity, angle = parity - FLIP, -angle
        self.turns[parity] += angle

    def turn_where_all(self, own: Sequence[int], angle: int) -> None:
        if not all(self.slots[slot] for slot in own):
            return
        widest = self.widest if angle % HALF_TURN == 0 else 1
        if prod(len(self.slots[slot]) for slot in own) > _LARGEST_PRODUCT:
            widest = 1
        factors = [self.narrowed(slot, widest) for slot in own]
        if len(own) > _WIDEST_AT_ANY_ANGLE:
            factors = [self.narrowed(slot, 0 if len(self.slots[slot]) > 1 else 1) for slot in own]
        if angle % HALF_TURN == 0:
            for parts in product(*factors):
                self.paths.add(ONE.union(*parts), angle)
            return
        # Each factor is now v, 1 or 1 - v.
        signed = [[(part, -1 if part and len(factor) > 1 else 1) for part in factor] for factor in factors]
        for choice in product(*signed):
            self.paths.add(ONE.union(*(part for part, _ in choice)), angle * prod(sign for _, sign in choice))

    def multiply_out(self, budget: Budget) -> None:
        """The cubic terms of T gates are signs. They are gathered by pairs, so that most cancel as whole sets."""
        paths = self.paths
        thirds: dict[Monomial, set[Monomial]] = defaultdict(set)
        for count, (parity, angle) in enumerate(self.turns.items()):
            if len(parity) > 8 or not count & 127:
                poll(paths, budget)
            if len(parity) < 5 or angle % QUARTER_TURN != EIGHTH:
                paths.add_parity(list(parity), angle)
                continue
            parts = sorted(parity, key=min)
            for index, second in enumerate(parts):
                paths.add(second, angle)
                later = set(parts[index + 1 :])
                for first in parts[:index]:
                    paths.add(pair := first | second, -2 * angle)
                    thirds[pair] ^= later
        for pair, others in thirds.items():
            poll(paths, budget)
            for third in others:
                paths.add(pair | third, HALF_TURN)
