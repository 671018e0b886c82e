"""A dense state over the qubits that are alive, which gates change in place."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from protoq.circuit.circuit import Instruction
from protoq.circuit.gates import SWAP, Gate
from protoq.diagnostics import plural
from protoq.resources.limits import require_memory

Amplitudes = NDArray[np.complex128]
Index = tuple[int | slice, ...]

BYTES_PER_AMPLITUDE = 48
"""Sixteen to hold it, and twice that for the copies that a gate makes."""

_FEW_QUBITS = 5
"""Up to here, one product with a remembered matrix of the whole state is quicker than slicing the state."""


class StateVector:
    """`wires` names the qubits, by any numbers. The first is the most significant bit of an index of `amplitudes`.

    `amplitudes` may have a second axis, of several states that every gate acts on alike.
    """

    __slots__ = ("amplitudes", "wires")

    def __init__(self, wires: Iterable[int] = (), amplitudes: Amplitudes | None = None) -> None:
        """The state with these amplitudes, which it takes over, or else with every qubit in |0⟩."""
        self.wires = list(wires)
        if amplitudes is None:
            require_room(len(self.wires))
            amplitudes = np.zeros(1 << len(self.wires), complex)
            amplitudes[0] = 1
        self.amplitudes: Amplitudes = np.ascontiguousarray(amplitudes, complex)

    def copy(self) -> StateVector:
        return StateVector(self.wires, self.amplitudes.copy())

    def apply(self, instruction: Instruction, wires: Sequence[int]) -> None:
        """Apply a gate that has a matrix. `wires` begins with its conditions, which the caller has found to hold."""
        if instruction.conditions:
            wires = wires[instruction.conditions :]
        self.apply_gate(instruction.gate, instruction.parameters, wires)

    def apply_gate(self, gate: Gate, parameters: tuple[float, ...], wires: Sequence[int]) -> None:
        """Apply a gate to the last of `wires`, under the control of the others."""
        positions = tuple(map(self.wires.index, wires))
        if len(self.wires) <= _FEW_QUBITS:
            self.amplitudes = _whole_matrix(gate, parameters, positions, len(self.wires)).dot(self.amplitudes)
        else:
            _apply_in_place(self.amplitudes, gate, parameters, positions)

    def apply_matrix(self, matrix: Amplitudes, wires: Sequence[int]) -> None:
        """Apply any matrix. Its wires move to the front, since moving them back would cost as much again."""
        self.reorder([*wires, *(wire for wire in self.wires if wire not in wires)])
        self.amplitudes = (matrix @ self.amplitudes.reshape(len(matrix), -1)).reshape(self.amplitudes.shape)

    def apply_diagonal(self, diagonal: Amplitudes, wires: Sequence[int]) -> None:
        factors = diagonal.reshape([2] * len(wires)).transpose(np.argsort([self.wires.index(wire) for wire in wires]))
        tensor = self.amplitudes.reshape([2] * len(self.wires) + [-1])
        tensor *= np.ascontiguousarray(factors).reshape([2 if wire in wires else 1 for wire in self.wires] + [1])

    def add(self, wire: int, value: int = 0) -> None:
        """Start a qubit in |0⟩ or |1⟩."""
        shape = self.amplitudes.shape
        require_room(len(self.wires) + 1, self.amplitudes.size // shape[0])
        grown = np.zeros((2, *shape), complex)
        grown[int(value)] = self.amplitudes
        self.amplitudes = grown.reshape(-1, *shape[1:])
        self.wires.insert(0, wire)

    def probability(self, wire: int, value: int = 1) -> float:
        """The probability that measuring the qubit gives `value`."""
        half = self.halves(wire)[:, int(value)]
        return float(np.vdot(half, half).real)

    def project(self, wire: int, value: int) -> float:
        """Collapse the qubit onto `value`, and give the probability that this had, which must not be 0."""
        probability = self.probability(wire, value)
        self.halves(wire)[:, 1 - int(value)] = 0
        self.amplitudes *= 1 / sqrt(probability)
        return probability

    def remove(self, wire: int, value: int) -> float:
        """Like `project`, but end the qubit too."""
        half = self.halves(wire)[:, int(value)].reshape(-1, *self.amplitudes.shape[1:])
        probability = float(np.vdot(half, half).real)
        self.amplitudes = half * (1 / sqrt(probability))
        self.wires.remove(wire)
        return probability

    def halves(self, wire: int) -> Amplitudes:
        """A view with three axes, of which the middle one is the qubit."""
        return self.amplitudes.reshape(1 << self.wires.index(wire), 2, -1)

    def reorder(self, wires: Sequence[int]) -> None:
        """Hold the same state with its qubits in this order."""
        if list(wires) != self.wires:
            tensor = self.amplitudes.reshape([2] * len(wires) + [-1])
            moved = tensor.transpose([*map(self.wires.index, wires), len(wires)])
            self.amplitudes = np.ascontiguousarray(moved).reshape(self.amplitudes.shape)
            self.wires = list(wires)


def require_room(qubits: int, states: int = 1) -> None:
    """Refuse to hold this many dense states if they would not fit."""
    work = f"a state vector of {plural(qubits, 'qubit')}" + (f" in {states:,} branches" if states > 1 else "")
    require_memory(BYTES_PER_AMPLITUDE * states << qubits, work)


def root_matrix(instruction: Instruction) -> Amplitudes:
    """The matrix of a gate with its conditions and controls taken off."""
    root, _ = instruction.rooted
    assert root.matrix is not None
    return np.array(root.matrix(*instruction.parameters), complex)


@lru_cache(maxsize=2048)
def _whole_matrix(gate: Gate, parameters: tuple[float, ...], positions: tuple[int, ...], width: int) -> Amplitudes:
    matrix = np.eye(1 << width, dtype=complex)
    _apply_in_place(matrix, gate, parameters, positions)
    return matrix


def _apply_in_place(array: Amplitudes, gate: Gate, parameters: tuple[float, ...], positions: tuple[int, ...]) -> None:
    """Every gate is a 2×2 matrix on two slices of the state. For `SWAP` they are those of 01 and 10."""
    if gate.root:
        gate = gate.family[gate.root[0]]
    assert gate.matrix is not None
    matrix = gate.matrix(*parameters)
    if not positions:
        array *= matrix[0][0]
        return
    shape, first, second = _slices(positions, gate is SWAP)
    view = array.reshape(shape)
    zero, one = view[first], view[second]
    (a, b), (c, d) = ((0, 1), (1, 0)) if gate is SWAP else matrix
    if b == c == 0:
        if a != 1:
            zero *= a
        one *= d
    elif b == c == 1:
        before = zero.copy()
        zero[...] = one
        one[...] = before
    else:
        carried = zero * c
        zero *= a
        zero += one * b
        one *= d
        one += carried


@lru_cache(maxsize=8192)
def _slices(positions: tuple[int, ...], swap: bool) -> tuple[tuple[int, ...], Index, Index]:
    """A shape that gives each position an axis, and the two indices into it that the gate mixes."""
    shape: list[int] = []
    first: list[int | slice] = []
    second: list[int | slice] = []
    previous = -1
    for position in sorted(positions):
        shape += (1 << (position - previous - 1), 2)
        first += (slice(None), int(position != positions[-1]))
        second += (slice(None), int(not swap or position != positions[-2]))
        previous = position
    return (*shape, -1), tuple(first), tuple(second)
