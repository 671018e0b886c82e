"""A state held as its non-zero amplitudes, which suits wide circuits whose superpositions are small.

Measurement is deferred. A bit is held like a qubit that no gate superposes again, and what is discarded leaves its mark
in `history`. Terms that differ in a bit or in their history are in different branches, and never interfere.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import reduce
from operator import and_

import numpy as np

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction, Wires
from protoq.circuit.shapes import BIT
from protoq.sim.basis import BasisStates, Flags, Indices, Weights, group_columns, pack
from protoq.sim.classical import (
    ASSERTED,
    DIAGONAL,
    FORGETTING,
    NEGLIGIBLE,
    ROUNDING,
    SUPERPOSING,
    false_assertion,
)
from protoq.sim.statevector.dense import Amplitudes, StateVector, require_room, root_matrix
from protoq.sim.statevector.mixture import Mixture

_MOST_DROPPED = 1e-11
_ONE_ROUNDING = 1e-31
_MERE_NOISE = 1e-30
"""A loss in one gate that is not counted, since rounding alone would reach any total in a long circuit."""


class SparseState(BasisStates):
    def __init__(self) -> None:
        super().__init__(1)
        self.amplitudes: Amplitudes = np.ones(1, complex)
        self.history: Indices = np.zeros(1, np.intp)
        self.bits: set[int] = set()
        self.sampled = False
        """Whether this is one branch picked at random, so that its weights are not those of the whole run."""
        self.dropped = 0.0
        """The amplitude taken for rounding so far. Tiny turns add up, so once it is much, far less is dropped."""

    def weights(self) -> Weights:
        weights: Weights = self.amplitudes.real**2 + self.amplitudes.imag**2
        return weights

    def step(self, instruction: Instruction, wires: Wires) -> None:
        gate = instruction.gate
        if gate in SUPERPOSING:
            self._superpose(root_matrix(instruction), wires)
        elif gate in DIAGONAL:
            if gate is not gates.GPHASE:
                self._turn(root_matrix(instruction).diagonal(), wires)
        elif gate.matrix is not None:
            if gate is gates.Y:
                self._turn(np.array([1j, -1j]), wires)
            super().step(instruction, wires)
        else:
            self._non_unitary(instruction, wires)

    def select(self, chosen: Indices) -> None:
        super().select(chosen)
        self.amplitudes, self.history = self.amplitudes[chosen], self.history[chosen]

    def branches(self) -> tuple[Indices, Indices]:
        """One term of each branch, and the branch of each term."""
        return self._group([self.masks[wire] for wire in self.bits])

    def branch(self, terms: Indices) -> SparseState:
        """Some of the terms, as a state of its own."""
        part = copy(self)
        part.select(terms)
        part.amplitudes /= np.linalg.norm(part.amplitudes)
        part.history, part.bits, part.sampled = np.zeros_like(part.history), set(self.bits), True
        return part

    def dense(self) -> Mixture:
        """The same state, with an axis for each qubit that varies within a branch."""
        first, branch = self.branches()
        index = np.zeros(self.count, np.intp)
        axes, values = [], {}
        for wire, flags in self._all_flags():
            if (flags[first][branch] == flags).all():
                values[wire] = flags[first]
            else:
                axes.append(wire)
                require_room(len(axes), len(first))
                index = index << 1 | flags
        amplitudes = np.zeros((1 << len(axes), len(first)), complex)
        amplitudes[index, branch] = self.amplitudes
        mixture = Mixture(StateVector(axes, amplitudes), values)
        mixture.sampled = self.sampled
        mixture.merge()
        return mixture

    def _all_flags(self) -> Iterator[tuple[int, Flags]]:
        return ((wire, self.flags(mask)) for wire, mask in self.masks.items())

    def _enabled(self, wires: Wires) -> int:
        return reduce(and_, [self.masks[wire] for wire in wires[:-1]], self.ones)

    def _turn(self, factors: Amplitudes, wires: Wires) -> None:
        enabled, target = self._enabled(wires), self.masks[wires[-1]]
        for mask, factor in ((enabled & ~target, factors[0]), (enabled & target, factors[1])):
            if mask and factor != 1:
                np.multiply(self.amplitudes, factor, out=self.amplitudes, where=self.flags(mask))

    def _superpose(self, matrix: Amplitudes, wires: Wires) -> None:
        if not (enabled := self._enabled(wires)):
            return
        first, pairs = self._pairs(self.masks.pop(wires[-1]))
        pairs = np.where(self.flags(enabled)[first], matrix @ pairs, pairs)
        weights = pairs.real**2 + pairs.imag**2
        large = weights > (ROUNDING if self.dropped < _MOST_DROPPED else _ONE_ROUNDING)
        values, kept = np.nonzero(large)
        if len(kept) < weights.size and (lost := float(weights.sum(where=~large))) > _MERE_NOISE:
            self.dropped += lost**0.5
        self.select(first[kept])
        self.amplitudes = pairs[values, kept]
        self.masks[wires[-1]] = pack(values == 1)

    def _pairs(self, mask: int) -> tuple[Indices, Amplitudes]:
        """Pair the terms that differ only in a wire taken out: one of each pair, and the amplitudes for 0 and 1."""
        if self.varying([mask]):
            first, pair = self._group(list(self.masks.values()))
        else:
            first = pair = np.arange(self.count)
        pairs = np.zeros((2, len(first)), complex)
        pairs[self.flags(mask).view(np.uint8), pair] = self.amplitudes
        return first, pairs

    def _group(self, masks: list[int]) -> tuple[Indices, Indices]:
        marks = [pack(self.history >> shift & 1 == 1) for shift in range(int(self.history.max()).bit_length())]
        return group_columns(self.table(self.varying([*masks, *marks])))

    def _non_unitary(self, instruction: Instruction, wires: Wires) -> None:
        gate = instruction.gate
        if gate in ASSERTED and (failing := self.failing(instruction, wires[0])):
            wrong = self.flags(failing)
            if (probability := float(self.weights()[wrong].sum())) > NEGLIGIBLE:
                raise false_assertion(instruction, None if self.sampled else probability)
            self.select(np.flatnonzero(~wrong))
        # Each input that the gate loses is kept under a number that no wire has, until it has been traced out.
        lost = {~wire: self.masks[wire] for wire in wires} if gate in FORGETTING else {}
        super().step(instruction, wires)
        self.bits.difference_update(wires)
        self.bits.update(wire for wire, kind in zip(wires, instruction.outputs, strict=False) if kind is BIT)
        self.masks.update(lost)
        for wire in lost:
            self._trace_out(wire)

    def _trace_out(self, wire: int) -> None:
        """A wire that is not entangled with the rest just goes. Any other splits the history."""
        mask = self.masks.pop(wire)
        if not self.varying([mask]):
            return
        first, pairs = self._pairs(mask)
        own = pairs[:, np.abs(pairs).sum(axis=0).argmax()]
        own = own / np.linalg.norm(own)
        if np.linalg.norm(own[0] * pairs[1] - own[1] * pairs[0]) ** 2 <= ROUNDING:
            self.select(first)
            self.amplitudes = own.conj() @ pairs
        else:
            self.history = np.unique(self.history * 2 + self.flags(mask), return_inverse=True)[1]
