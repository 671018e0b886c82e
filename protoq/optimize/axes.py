"""Several Pauli operators, carried forwards through Clifford gates all at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from protoq.circuit import gates
from protoq.circuit.circuit import Wires
from protoq.circuit.gates import Gate
from protoq.optimize.parities import set_bits

CLIFFORDS = frozenset({gates.H, gates.X, gates.Y, gates.Z, gates.S, gates.SDG, gates.CNOT, gates.CZ})


class Axes:
    """Operator k is bit k of each mask: of the wires where it has an X or a Y, a Z or a Y, and of the minus signs."""

    def __init__(self) -> None:
        self.xs: defaultdict[int, int] = defaultdict(int)
        self.zs: defaultdict[int, int] = defaultdict(int)
        self.signs = 0

    @staticmethod
    def of(vectors: Sequence[int], wires: Sequence[int]) -> Axes:
        """The reverse of `vectors`, with no minus signs."""
        axes = Axes()
        for index, vector in enumerate(vectors):
            for bit in set_bits(vector):
                (axes.zs if bit % 2 else axes.xs)[wires[bit // 2]] |= 1 << index
        return axes

    def wires(self) -> list[int]:
        return sorted({wire for masks in (self.xs, self.zs) for wire, mask in masks.items() if mask})

    def vectors(self, wires: Sequence[int]) -> defaultdict[int, int]:
        """Each operator by its number, without its sign: two bits for each of these wires."""
        vectors: defaultdict[int, int] = defaultdict(int)
        for position, wire in enumerate(wires):
            for bit, mask in enumerate((self.xs[wire], self.zs[wire]), 2 * position):
                for index in set_bits(mask):
                    vectors[index] |= 1 << bit
        return vectors

    def drop(self, dropped: int) -> None:
        kept = ~dropped
        self.xs = defaultdict(int, {wire: rest for wire, mask in self.xs.items() if (rest := mask & kept)})
        self.zs = defaultdict(int, {wire: rest for wire, mask in self.zs.items() if (rest := mask & kept)})
        self.signs &= kept

    def apply(self, gate: Gate, wires: Wires) -> None:
        xs, zs, first, second = self.xs, self.zs, wires[0], wires[-1]
        x, z = xs[first], zs[first]
        if gate is gates.CNOT:
            self.signs ^= x & zs[second] & ~(xs[second] ^ z)
            xs[second] ^= x
            zs[first] ^= zs[second]
        elif gate is gates.CZ:
            self.signs ^= x & xs[second] & (z ^ zs[second])
            zs[first] ^= xs[second]
            zs[second] ^= x
        elif gate is gates.H:
            self.signs ^= x & z
            xs[first], zs[first] = z, x
        elif gate is gates.S or gate is gates.SDG:
            self.signs ^= x & (z if gate is gates.S else ~z)
            zs[first] ^= x
        else:
            self.signs ^= z if gate is gates.X else x if gate is gates.Z else x ^ z

    def diagonalize(self) -> list[tuple[Gate, Wires]]:
        """Apply gates that make every operator a product of Zs, and give those gates. The operators must commute."""
        applied: list[tuple[Gate, Wires]] = []

        def apply(gate: Gate, *wires: int) -> None:
            self.apply(gate, wires)
            applied.append((gate, wires))

        while mask := next(filter(None, self.xs.values()), 0):
            operator = mask & -mask
            pivot, *others = [wire for wire, x in self.xs.items() if x & operator]
            for other in others:
                apply(gates.CNOT, pivot, other)
            if self.zs[pivot] & operator:
                apply(gates.S, pivot)
            apply(gates.H, pivot)
        return applied
