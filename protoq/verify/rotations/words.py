"""A unitary as rotations about Pauli operators and then one Clifford, kept with every merge of rotations made.

Two rotations about one operator merge when all those between them commute with it (Zhang and Chen, 2019). A rotation
that becomes Clifford commutes with all that follow it, so it joins the Clifford at the end.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from protoq.verify.algebra.reals import EIGHTH, TURN
from protoq.verify.findings import Budget, Exhausted
from protoq.verify.flat import CNOT, HALF_TURN, PHASE, QUARTER_TURN, H, Step

Pauli = tuple[int, int, int]
"""Masks x and z and a power k, for the product of i^k, then the X operators, then the Z operators."""
Row = tuple[int, int, int, int]
"""A Pauli operator, and a mask of the rotations that do not commute with it."""

ROUNDING = TURN >> 48
"""What the arithmetic of doubles may leave of angles that should cancel."""
_MOST_BITS = 10**9


def times(first: Row, second: Row, power: int = 0) -> Row:
    x, z, k, against = first
    x2, z2, k2, against2 = second
    return x ^ x2, z ^ z2, (k + k2 + power + 2 * (z & x2).bit_count()) & 3, against ^ against2


def ones(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Word:
    """`xs[w]` and `zs[w]` are X and Z on slot w, pulled back through the Clifford. Global phase is left out."""

    def __init__(self, width: int, budget: Budget) -> None:
        self.xs: list[Row] = [(1 << slot, 0, 0, 0) for slot in range(width)]
        self.zs: list[Row] = [(0, 1 << slot, 0, 0) for slot in range(width)]
        self.rotations: dict[int, tuple[int, int, int]] = {}
        """In order, by number: the masks of a product of X, Y and Z, and the phase that its -1 eigenspace gets."""
        self.slack = 0
        """The total of the angles that were rounded away. The word has moved by at most half of it."""
        self._budget = budget
        self._numbers: dict[tuple[int, int], list[int]] = {}
        self._alive = 0
        self._count = 0

    def run(self, steps: Iterable[Step], sign: int = 1) -> None:
        xs, zs = self.xs, self.zs
        for count, (kind, slots, angle) in enumerate(steps):
            if not count & 255:
                self._budget.poll()
            if kind == CNOT:
                control, target = slots
                xs[control], zs[target] = times(xs[control], xs[target]), times(zs[control], zs[target])
            elif kind == H:
                slot = slots[0]
                xs[slot], zs[slot] = zs[slot], xs[slot]
            elif kind != PHASE:
                x, z, k, against = zs[slots[0]]
                zs[slots[0]] = x, z, k ^ 2, against
            elif len(slots) == 1:
                self._turn(zs[slots[0]], slots, (), sign * angle)
            elif slots:
                self._turn_where_all(slots, angle, sign)

    def _turn_where_all(self, slots: Sequence[int], angle: int, sign: int) -> None:
        """A product of bits is an alternating sum of their parities."""
        share = sign * (abs(angle) >> (len(slots) - 1)) * (1 if angle > 0 else -1)
        for size in range(1, len(slots) + 1):
            for some in combinations(slots, size):
                axis = self.zs[some[0]]
                for slot in some[1:]:
                    axis = times(axis, self.zs[slot])
                self._turn(axis, some, (), share if size % 2 else -share)

    def _turn(self, axis: Row, with_z: Sequence[int], with_x: Sequence[int], angle: int, coarse: int = 0) -> None:
        """Rotate about the operator that has Z or Y on the slots `with_z`, and X or Y on the slots `with_x`."""
        if angle % QUARTER_TURN:
            x, z, k, against = axis
            sign = -1 if (k - (x & z).bit_count()) & 2 else 1
            numbers = self._numbers.setdefault((x, z), [])
            merges = bool(numbers) and not (against >> numbers[-1] & self._alive >> numbers[-1])
            if merges:
                angle += sign * self.rotations[numbers[-1]][2]
            if 0 < abs(excess := (angle + EIGHTH) % QUARTER_TURN - EIGHTH) <= (coarse or merges * ROUNDING):
                self.slack += abs(excess)
                angle, excess = angle - excess, 0
            if excess:
                if not merges:
                    numbers.append(self._new_number(with_z, with_x))
                self.rotations[numbers[-1]] = x, z, sign * angle % TURN
                return
            if merges:
                self._remove(numbers.pop())
        if angle := angle % TURN:
            for rows, slots in ((self.xs, with_z), (self.zs, with_x)):
                for slot in slots:
                    x, z, k, against = row = rows[slot]
                    if angle == HALF_TURN:
                        rows[slot] = x, z, k ^ 2, against
                    else:
                        rows[slot] = times(row, axis, 3 if angle == QUARTER_TURN else 1)

    def _new_number(self, with_z: Sequence[int], with_x: Sequence[int]) -> int:
        if self._count * len(self.xs) > _MOST_BITS:
            raise Exhausted(f"ran out of room, at {self._count:,} rotations")
        bit = 1 << self._count
        self._alive |= bit
        for rows, slots in ((self.xs, with_z), (self.zs, with_x)):
            for slot in slots:
                x, z, k, against = rows[slot]
                rows[slot] = x, z, k, against | bit
        self._count += 1
        return self._count - 1

    def _remove(self, number: int) -> None:
        del self.rotations[number]
        self._alive ^= 1 << number

    def move_slots(self, sources: Sequence[int]) -> None:
        """Go on with slot i holding what `sources[i]` held."""
        self.xs[:], self.zs[:] = [self.xs[slot] for slot in sources], [self.zs[slot] for slot in sources]

    def cycle(self, coarse: int = 0) -> None:
        """Move each rotation from the start to the end, which keeps the word's distance from the identity.

        The two halves of V⁻¹GV meet, and leave G. Angles within `coarse` of a Clifford's are rounded to it.
        """
        for number in list(self.rotations):
            if number in self.rotations:
                self._budget.poll()
                x, z, angle = self.rotations[number]
                self._remove(number)
                self._numbers[x, z].remove(number)
                with_x, with_z = list(ones(x)), list(ones(z))
                self._turn(self._pulled(with_x, with_z, (x & z).bit_count()), with_z, with_x, angle, coarse)

    def _pulled(self, with_x: Sequence[int], with_z: Sequence[int], power: int) -> Row:
        row = 0, 0, power & 3, 0
        for slot in with_x:
            row = times(row, self.xs[slot])
        for slot in with_z:
            row = times(row, self.zs[slot])
        return row

    def generators(self) -> Iterator[tuple[Pauli, Row]]:
        """X and Z on each slot, with its image under the inverse of the Clifford."""
        for slot, (x, z) in enumerate(zip(self.xs, self.zs, strict=True)):
            yield (1 << slot, 0, 0), x
            yield (0, 1 << slot, 0), z

    @property
    def ends_in_identity(self) -> bool:
        return all(pauli == row[:3] for pauli, row in self.generators())
