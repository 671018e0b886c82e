"""Many basis states side by side. Each wire is one integer with a bit for each state, so a gate is one operation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from protoq.circuit.circuit import Instruction, Wires
from protoq.diagnostics import plural
from protoq.resources.limits import require_memory
from protoq.sim.classical import ASSERTED, act

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Weights = NDArray[np.float64]


class BasisStates:
    def __init__(self, count: int, values: Iterable[tuple[int, Flags]] = ()) -> None:
        """`count` states, in which each wire of `values` has its flags."""
        self.count = count
        self.ones = (1 << count) - 1
        self.masks = {wire: pack(flags) for wire, flags in values}

    @staticmethod
    def of(wires: Iterable[int], table: Flags) -> BasisStates:
        """The states that are the columns of a table, with a row for each wire."""
        states = BasisStates(table.shape[1])
        states.masks = dict(zip(wires, _pack_rows(table), strict=True))
        return states

    @staticmethod
    def joined(parts: Sequence[BasisStates]) -> BasisStates:
        """The states of each part in turn. All have the same wires."""
        wires = list(parts[0].masks)
        table = np.hstack([part.table([part.masks[wire] for wire in wires]) for part in parts])
        return BasisStates.of(wires, table)

    def step(self, instruction: Instruction, wires: Wires) -> None:
        """Apply a gate that takes basis states to basis states."""
        masks = self.masks
        outputs = act(instruction, [masks.pop(wire) for wire in wires if wire in masks], self.ones)
        masks.update(zip(wires, outputs, strict=False))

    def failing(self, assertion: Instruction, wire: int) -> int:
        """The mask of the states in which an assertion is false."""
        return self.masks[wire] ^ self.ones if ASSERTED[assertion.gate] else self.masks[wire]

    def flags(self, mask: int) -> Flags:
        packed = np.frombuffer(mask.to_bytes(-(-self.count // 8), "little"), np.uint8)
        return np.unpackbits(packed, count=self.count, bitorder="little").view(bool)

    def table(self, masks: Sequence[int]) -> Flags:
        """A row for each mask and a column for each state."""
        require_memory(3 * len(masks) * self.count, f"listing {plural(self.count, 'basis state')}")
        length = -(-self.count // 8)
        packed = np.frombuffer(b"".join([mask.to_bytes(length, "little") for mask in masks]), np.uint8)
        return np.unpackbits(packed.reshape(len(masks), length), axis=1, count=self.count, bitorder="little").view(bool)

    def varying(self, masks: Iterable[int]) -> list[int]:
        """The distinct masks among these that are not the same in every state."""
        return [mask for mask in dict.fromkeys(masks) if mask and mask != self.ones]

    def select(self, chosen: Indices) -> None:
        """Keep these states, in this order, with any repeats."""
        varying, ones = self.varying(self.masks.values()), (1 << len(chosen)) - 1
        new = {0: 0, self.ones: ones}
        new.update(zip(varying, _pack_rows(self.table(varying).take(chosen, axis=1)), strict=True))
        self.masks = {wire: new[mask] for wire, mask in self.masks.items()}
        self.count, self.ones = len(chosen), ones

    def chosen(self, chosen: Indices) -> BasisStates:
        """Some of the states, by positions that rise."""
        states = BasisStates(self.count)
        states.masks = dict(self.masks)
        if len(chosen) < self.count:
            states.select(chosen)
        return states


def pack(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _pack_rows(table: Flags) -> list[int]:
    packed, length = np.packbits(table, axis=1, bitorder="little").tobytes(), -(-table.shape[1] // 8)
    return [int.from_bytes(packed[start : start + length], "little") for start in range(0, len(packed), length)]


def group_columns(table: Flags) -> tuple[Indices, Indices]:
    """The first of each set of equal columns, in the order of their bit strings, and the set that each column is in."""
    height, count = table.shape
    keys: NDArray[np.generic]
    if height <= 62 and count > 512:
        keys = numbers = np.zeros(count, np.int64)
        for row in table:
            numbers <<= 1
            numbers |= row
    elif height:
        packed = np.packbits(np.ascontiguousarray(table.T), axis=1)
        keys = packed.view(f"V{packed.shape[1]}").ravel()
    else:
        keys = np.zeros(count, np.int64)
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first, group


def index_bits(indices: Indices, wires: Sequence[int]) -> Iterable[tuple[int, Flags]]:
    """The value of each wire in each of these indices of a dense state, where the first wire is most significant."""
    for shift, wire in enumerate(reversed(wires)):
        yield wire, (indices & (1 << shift)) != 0
