"""Follows the Clifford gates of a circuit, to say about which Pauli operator each rotation turns, and what blocks it.

A row holds what X or Z on a wire is when carried back to the start, as i^r·X^x·Z^z, and a bit for each rotation so far
that anticommutes with it. Rows multiply as gates pass, so those bits stay right at the cost of an XOR.
"""

from __future__ import annotations

from collections.abc import Callable

from protoq.circuit import gates
from protoq.circuit.gates import Gate
from protoq.optimize.operations import Basis

Row = tuple[int, int, int, int]
"""x, z, r and the bits."""

_LEAST_MEMORY = 2**16
_MEMORY_PER_WIRE = 16


def _times(left: Row, right: Row, quarter_turns: int = 0) -> Row:
    x, z, r, bits = left
    other_x, other_z, other_r, other_bits = right
    return (
        x ^ other_x,
        z ^ other_z,
        (r + other_r + quarter_turns + 2 * (z & other_x).bit_count()) & 3,
        bits ^ other_bits,
    )


def _negated(row: Row) -> Row:
    return row[0], row[1], row[2] ^ 2, row[3]


class _Wires(dict[int, list[Row]]):
    """The rows of X and of Z on each wire. On first use a wire takes those of one that is done with, or new ones."""

    def __init__(self) -> None:
        self.spare: list[list[Row]] = []
        self.made = 0

    def __missing__(self, wire: int) -> list[Row]:
        if not self.spare:
            self.spare.append([(1 << self.made, 0, 0, 0), (0, 1 << self.made, 0, 0)])
            self.made += 1
        rows = self[wire] = self.spare.pop()
        return rows


class Frame:
    """Rotations are numbered in order. The oldest are forgotten, which keeps the cost of a gate bounded."""

    def __init__(self) -> None:
        self.wires = _Wires()
        self.oldest = self.count = 0
        self.rules: dict[Gate, Callable[..., None]] = {
            gates.H: self._h, gates.X: self._x, gates.Y: self._y, gates.Z: self._z, gates.S: self._s,
            gates.SDG: self._sdg, gates.CNOT: self._cnot, gates.CZ: self._cz,
        }  # fmt: skip
        """What each Clifford gate does, as a function of its wires."""

    def axis(self, wire: int) -> tuple[tuple[int, int], int, int]:
        """For Z on a wire: the operator, its sign, and the oldest rotation that it can reach by commuting."""
        x, z, r, bits = self.wires[wire][1]
        return (x, z), r, self.oldest + bits.bit_length()

    def add(self, wire: int, basis: Basis) -> int:
        """Note a rotation about X or Z on a wire, and give its number."""
        if self.count - self.oldest >= 2 * (memory := max(_LEAST_MEMORY, _MEMORY_PER_WIRE * self.wires.made)):
            self._forget(memory)
        self.toggle(wire, basis, self.count)
        self.count += 1
        return self.count - 1

    def toggle(self, wire: int, basis: Basis, number: int) -> None:
        """Add or take away a rotation that is now about X or Z on this wire alone."""
        rows, other = self.wires[wire], basis is Basis.X
        x, z, r, bits = rows[other]
        rows[other] = x, z, r, bits ^ (1 << (number - self.oldest))

    def block(self, wire: int) -> None:
        """Let nothing on this wire pass. What follows may as well be on another qubit, so the rows are free."""
        if wire in self.wires:
            self.add(wire, Basis.X)
            self.add(wire, Basis.Z)
            self.wires.spare.append(self.wires.pop(wire))

    def _forget(self, rotations: int) -> None:
        self.oldest += rotations
        for rows in (*self.wires.values(), *self.wires.spare):
            rows[:] = [(x, z, r, bits >> rotations) for x, z, r, bits in rows]

    def _h(self, wire: int) -> None:
        self.wires[wire].reverse()

    def _x(self, wire: int) -> None:
        rows = self.wires[wire]
        rows[1] = _negated(rows[1])

    def _z(self, wire: int) -> None:
        rows = self.wires[wire]
        rows[0] = _negated(rows[0])

    def _y(self, wire: int) -> None:
        self._x(wire)
        self._z(wire)

    def _s(self, wire: int) -> None:
        rows = self.wires[wire]
        rows[0] = _times(rows[0], rows[1], 3)

    def _sdg(self, wire: int) -> None:
        rows = self.wires[wire]
        rows[0] = _times(rows[0], rows[1], 1)

    def _cnot(self, control: int, target: int) -> None:
        first, second = self.wires[control], self.wires[target]
        first[0], second[1] = _times(first[0], second[0]), _times(first[1], second[1])

    def _cz(self, one: int, other: int) -> None:
        first, second = self.wires[one], self.wires[other]
        first[0], second[0] = _times(first[0], second[1]), _times(first[1], second[0])
