"""A mixed state of qubits and bits, as dense branches that every gate acts on at once.

Each branch is one column of a state vector, and its squared norm is its probability. A bit has a value in each branch.
So has a qubit that is fresh or has just been measured: it gets an axis of the vector only when a gate needs that.
"""

from __future__ import annotations

from cmath import phase
from collections.abc import Sequence

import numpy as np

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction, Wires
from protoq.resources.limits import require_memory
from protoq.sim.basis import Flags, Indices, Weights, group_columns
from protoq.sim.classical import (
    ASSERTED,
    DIAGONAL,
    FORGETTING,
    NEGLIGIBLE,
    PERMUTING,
    ROUNDING,
    act,
    false_assertion,
    target_count,
)
from protoq.sim.statevector.dense import BYTES_PER_AMPLITUDE, Amplitudes, StateVector, require_room, root_matrix
from protoq.sim.statevector.fusion import Placed, apply_gates

_GATES_HELD_BACK = 1000
_COSTLY_MERGE = 1 << 30
_COSTLY_SVD = 1 << 26


class Mixture:
    def __init__(self, state: StateVector | None = None, values: dict[int, Flags] | None = None) -> None:
        """The mixture of the columns of `state`, with the other wires' `values` in each. By default, no wires."""
        self._state = state or StateVector((), np.ones((1, 1), complex))
        self._waiting: list[Placed] = []
        self._rows = {wire: row for row, wire in enumerate(values or ())}
        self._table: Flags = np.array([*(values or {}).values()], bool).reshape(len(self._rows), self.count)
        self._spare_rows: list[int] = []
        self.sampled = False
        """Whether its branches were picked at random, so that its weights are not those of the whole run."""

    @property
    def state(self) -> StateVector:
        """The vector, once the gates that were waiting to be fused have been applied."""
        if self._waiting:
            apply_gates(self._state, self._waiting)
            self._waiting = []
        return self._state

    @property
    def count(self) -> int:
        """The number of branches."""
        return int(self._state.amplitudes.shape[1])

    @property
    def size(self) -> int:
        return self._state.amplitudes.size

    @property
    def values(self) -> dict[int, Flags]:
        """Each wire that has no axis, with its value in each branch."""
        return {wire: self._table[row] for wire, row in self._rows.items()}

    def weights(self) -> Weights:
        return squared_norms(self.state.amplitudes)

    def step(self, instruction: Instruction, wires: Wires) -> None:
        gate = instruction.gate
        if gate.matrix is not None:
            self._unitary(instruction, wires)
            return
        if gate in ASSERTED:
            self.check(instruction, wires[0])
            self.postselect(wires[0], ASSERTED[gate])
            return
        inputs = wires[: len(instruction.inputs)]
        for wire in inputs:
            self.collapse(wire)
        self._compute(instruction, inputs, wires)
        if gate in FORGETTING:
            self.merge()

    def check(self, assertion: Instruction, wire: int) -> None:
        wrong = 1 - ASSERTED[assertion.gate]
        if wire in self._rows:
            failing = self._table[self._rows[wire]] == wrong
            weight = self.weights()[failing].sum() if failing.any() else 0
        else:
            weight = self.state.probability(wire, wrong)
        if weight > NEGLIGIBLE:
            raise false_assertion(assertion, None if self.sampled else float(weight))

    def postselect(self, wire: int, value: int) -> None:
        """End a qubit, and keep only the part of the state in which it has this value."""
        state = self.state
        if wire in self._rows:
            state.amplitudes[:, self._take(wire) != value] = 0
        else:
            state.amplitudes = np.ascontiguousarray(state.halves(wire)[:, value]).reshape(-1, self.count)
            state.wires.remove(wire)

    def wake(self, wire: int) -> None:
        """Give a wire an axis, unless it has one."""
        if wire not in self._rows:
            return
        state, value = self.state, self._take(wire)
        require_room(len(state.wires) + 1, self.count)
        grown = np.zeros((2, *state.amplitudes.shape), complex)
        np.copyto(grown[0], state.amplitudes, where=~value)
        np.copyto(grown[1], state.amplitudes, where=value)
        state.amplitudes = grown.reshape(-1, self.count)
        state.wires.insert(0, wire)

    def collapse(self, wire: int) -> None:
        """Measure a wire, unless it has a value already, which splits each branch in which it is uncertain."""
        if wire in self._rows:
            return
        state, count = self.state, self.count
        require_memory(2 * count * (len(self._table) + BYTES_PER_AMPLITUDE), f"following {2 * count:,} branches")
        halves = state.halves(wire).reshape(1 << state.wires.index(wire), 2, -1, count)
        state.amplitudes = np.ascontiguousarray(halves.transpose(0, 2, 1, 3)).reshape(-1, 2 * count)
        state.wires.remove(wire)
        self._table = np.tile(self._table, 2)
        self._put(wire, np.arange(2 * count) >= count)
        self.prune()

    def prune(self) -> None:
        """Drop the impossible branches after a measurement, whose 0s come before its 1s."""
        self.keep(np.flatnonzero(self.weights() > ROUNDING))

    def keep(self, branches: Indices) -> None:
        if len(branches) < self.count:
            self.state.amplitudes = self.state.amplitudes.take(branches, axis=1)
            self._table = self._table.take(branches, axis=1)

    def merge(self) -> None:
        """Replace the branches that agree on every value by the fewest that have the same density matrix."""
        if self.count == 1:
            return
        _, group = group_columns(self._table)
        sizes = np.bincount(group)
        if len(sizes) == self.count:
            return
        require_memory(2 * BYTES_PER_AMPLITUDE * self.size, f"merging {self.count:,} branches")
        amplitudes, order = self.state.amplitudes, np.argsort(group, kind="stable")
        columns, parents = [], []
        for size in np.unique(sizes):
            members = order[sizes[group[order]] == size].reshape(-1, size)
            fewest = _fewest_columns(amplitudes[:, members])
            columns.append(fewest.reshape(len(amplitudes), -1))
            parents.append(np.repeat(members[:, 0], fewest.shape[2]))
        self.state.amplitudes = np.ascontiguousarray(np.hstack(columns))
        self._table = self._table.take(np.concatenate(parents), axis=1)
        self.keep(np.flatnonzero(self.weights() > ROUNDING))

    def _unitary(self, instruction: Instruction, wires: Wires) -> None:
        gate, known = instruction.gate, self._rows.keys()
        if known.isdisjoint(wires):
            self._hold_back((gate, instruction.parameters, wires))
            return
        if gate in PERMUTING and known >= set(wires):
            self._compute(instruction, wires, wires)
            return
        split = len(wires) - target_count(instruction)
        guards, targets = wires[:split], wires[split:]
        enabled: Flags = np.logical_and.reduce(self._table[[self._rows[wire] for wire in guards if wire in known]])
        if gate is gates.GPHASE or not enabled.any():
            return
        controls = [wire for wire in guards if wire not in known]
        if gate in DIAGONAL and targets[0] in known:
            for value, factor in enumerate(root_matrix(instruction).diagonal()):
                if factor != 1:
                    turn = (gates.P if controls else gates.GPHASE, (phase(factor),), controls)
                    self._apply_where(enabled & (self._table[self._rows[targets[0]]] == value), turn)
            return
        for wire in targets:
            self.wake(wire)
        self._apply_where(enabled, (gate, instruction.parameters, [*controls, *targets]))

    def _apply_where(self, enabled: Flags, placed: Placed) -> None:
        if enabled.all():
            self._hold_back(placed)
        elif enabled.any():
            chosen = StateVector(self.state.wires, self.state.amplitudes[:, enabled])
            chosen.apply_gate(*placed)
            self.state.amplitudes[:, enabled] = chosen.amplitudes

    def _hold_back(self, placed: Placed) -> None:
        self._waiting.append(placed)
        if len(self._waiting) >= _GATES_HELD_BACK:
            apply_gates(self._state, self._waiting)
            self._waiting = []

    def _compute(self, instruction: Instruction, inputs: Sequence[int], wires: Wires) -> None:
        outputs = act(instruction, [self._take(wire) for wire in inputs], np.ones(self.count, bool))
        for wire, value in zip(wires, outputs, strict=False):
            self._put(wire, value)

    def _take(self, wire: int) -> Flags:
        row = self._rows.pop(wire)
        value: Flags = self._table[row].copy()
        self._table[row] = False
        self._spare_rows.append(row)
        return value

    def _put(self, wire: int, value: Flags) -> None:
        if not self._spare_rows:
            held = len(self._table)
            self._spare_rows = list(range(held, held + held // 4 + 1))
            self._table = np.pad(self._table, ((0, len(self._spare_rows)), (0, 0)))
        self._rows[wire] = self._spare_rows.pop()
        self._table[self._rows[wire]] = value


def squared_norms(columns: Amplitudes) -> Weights:
    if columns.shape[1] <= 4:
        return np.array([np.vdot(column, column).real for column in columns.T])
    parts = columns.view(float)
    norms: Weights = np.einsum("ij,ij->j", parts, parts).reshape(-1, 2).sum(axis=1)
    return norms


def _fewest_columns(groups: Amplitudes) -> Amplitudes:
    """For each A = `groups[:, i, :]`, columns B with B B† = A A†, of which as many as is worth finding are zero."""
    length, _, size = groups.shape
    if size == 1 or (size < 2 * length and length * size**2 > _COSTLY_MERGE):
        return groups
    matrices = np.ascontiguousarray(groups.transpose(1, 0, 2))
    if size <= length:
        # Any unitary mixing of the columns is exact. This one is much quicker to find than an SVD, but it cannot tell
        # a faint column from one that should be zero.
        mixed = matrices @ np.linalg.eigh(matrices.conj().transpose(0, 2, 1) @ matrices).eigenvectors
        columns: Amplitudes = np.ascontiguousarray(mixed.transpose(1, 0, 2))
        weights = squared_norms(columns.reshape(length, -1))
        faint = (weights > ROUNDING) & (weights < NEGLIGIBLE)
        if not faint.any() or length * size**2 > _COSTLY_SVD:
            return columns
    left, singular, _ = np.linalg.svd(matrices, full_matrices=False)
    fewest: Amplitudes = (left * singular[:, None, :]).transpose(1, 0, 2)
    return fewest
