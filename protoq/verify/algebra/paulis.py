"""Pauli operators as whole numbers, and the subspaces and groups that they generate.

The two lowest bits are k, and above them each wire has a bit x and then a bit z: the operator is i^k X^x Z^z.
So `Y`, which is iXZ, is 0b1101. An operator is the identity on every wire past its last bit, whatever the width.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Self

Pauli = int

IDENTITY = 0
IMAGINARY = 1
MINUS = 2
PHASE = 3

_DIGITS = str.maketrans("I_XZY", "00123")
_LETTER_PAIRS = str.maketrans({f"{n:x}": "IXZY"[n & 3] + "IXZY"[n >> 2] for n in range(16)})


@cache
def _alternating(size: int) -> int:
    return ((1 << (64 << size)) - 1) // 3 - 1


def x_bits(pauli: Pauli) -> int:
    return pauli & _alternating((pauli.bit_length() >> 6).bit_length())


def z_bits(pauli: Pauli) -> int:
    """The z bit of each wire, moved to where its x bit is."""
    return x_bits(pauli >> 1)


def x_on(wire: int) -> Pauli:
    return 4 << 2 * wire


def z_on(wire: int) -> Pauli:
    return 8 << 2 * wire


def both_bits(wires: Iterable[int]) -> int:
    return sum(12 << 2 * wire for wire in wires)


def each_bit(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest
        bits ^= lowest


def wires_of(bits: int) -> list[int]:
    return [bit.bit_length() // 2 - 1 for bit in each_bit(x_bits(bits) | z_bits(bits))]


def from_letters(letters: str) -> Pauli:
    return int("0" + letters.translate(_DIGITS)[::-1], 4) << 2 | letters.count("Y") & PHASE


def to_letters(pauli: Pauli, width: int) -> str:
    return f"{pauli >> 2:x}"[::-1].translate(_LETTER_PAIRS).ljust(width, "I")[:width]


def phase_of(pauli: Pauli) -> int:
    """The k for which the operator is i^k times its letters."""
    return (pauli - (z_bits(pauli) & pauli).bit_count()) & PHASE


def hermitian(bits: int) -> Pauli:
    """The operator with these letters and a plus sign."""
    return bits & ~PHASE | (z_bits(bits) & bits).bit_count() & PHASE


def shifted(pauli: Pauli, wires: int) -> Pauli:
    return (pauli & ~PHASE) << 2 * wires | pauli & PHASE


def multiply(left: Pauli, right: Pauli) -> Pauli:
    crossings = (z_bits(left) & right).bit_count()
    return (left ^ right) & ~PHASE | ((left & PHASE) + (right & PHASE) + 2 * crossings) & PHASE


def dual(pauli: Pauli) -> int:
    """The mask that has an odd overlap with exactly the operators that anticommute with this one."""
    return x_bits(pauli) << 1 | z_bits(pauli)


def odd(bits: int) -> bool:
    return bool(bits.bit_count() & 1)


class Subspace:
    """The span of some operators, signs aside, in reduced echelon form: a row's pivot bit is in no other row.

    A pivot is the lowest bit of its row that is not in `last`, if there is one.
    """

    def __init__(self, operators: Iterable[Pauli] = (), last: int = 0) -> None:
        self.rows: dict[int, Pauli] = {}
        self.pivots = 0
        self.last = last
        self.used = 0
        """Every bit that a row has, and perhaps more."""
        for operator in operators:
            self.add(operator)

    @staticmethod
    def combine(left: Pauli, right: Pauli) -> Pauli:
        return (left ^ right) & ~PHASE

    def __iter__(self) -> Iterator[Pauli]:
        return iter(self.rows.values())

    def __len__(self) -> int:
        return len(self.rows)

    def copy(self) -> Self:
        twin = type(self)(last=self.last)
        twin.rows, twin.pivots, twin.used = dict(self.rows), self.pivots, self.used
        return twin

    def span(self) -> Subspace:
        """A copy without signs, to which any operator may be added."""
        twin = Subspace(last=self.last)
        twin.rows, twin.pivots, twin.used = dict(self.rows), self.pivots, self.used
        return twin

    def reduce(self, operator: Pauli) -> Pauli:
        """The operator times the rows that clear its pivot bits."""
        for pivot in each_bit(operator & self.pivots):
            operator = self.combine(operator, self.rows[pivot])
        return operator

    def add(self, operator: Pauli) -> int:
        """Give 0 if the operator was in the span, and otherwise a mask that is odd on it and even on the old span."""
        row = self.reduce(operator)
        if row <= PHASE:
            return 0
        choices = row & ~PHASE & ~self.last or row & ~PHASE
        pivot = mask = choices & -choices
        for other in [other for other, old in self.rows.items() if old & pivot] if pivot & self.used else ():
            self.rows[other] = self.combine(self.rows[other], row)
            mask |= other
        self.rows[pivot] = row
        self.pivots |= pivot
        self.used |= row
        return mask

    def outside(self, bits: int) -> list[int]:
        """Masks that are all even on an operator made of these bits exactly when it is in the span."""
        masks = {bit: bit for bit in each_bit(bits & ~self.pivots & ~PHASE)}
        for pivot, row in self.rows.items():
            for bit in each_bit(row & ~pivot & ~PHASE):
                masks[bit] = masks.get(bit, bit) | pivot
        return list(masks.values())


class Group(Subspace):
    """A stabilizer group: Hermitian operators that commute, with their signs."""

    combine = staticmethod(multiply)

    def release(self, mask: int) -> Pauli | None:
        """Shrink to the subgroup that is even on a mask, and give the generator that this loses, if any."""
        if not mask & self.used:
            return None
        pivots = [pivot for pivot, row in self.rows.items() if (row & mask).bit_count() & 1]
        if not pivots:
            return None
        chosen = min(pivots, key=lambda pivot: self.rows[pivot].bit_count())
        lost = self.rows.pop(chosen)
        self.pivots ^= chosen
        for pivot in pivots:
            if pivot != chosen:
                self.rows[pivot] = multiply(self.rows[pivot], lost)
        return lost
