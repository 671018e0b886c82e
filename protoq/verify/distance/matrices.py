"""The matrix of a narrow circuit, and the distance between two in operator norm at the best global phase."""

from __future__ import annotations

from cmath import exp, phase
from math import asin, pi, sqrt, tau
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from protoq.circuit import gates
from protoq.circuit.circuit import Call, Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.hierarchy import resolve
from protoq.verify.findings import Basis, Budget
from protoq.verify.flat import CNOT, PHASE, Flat, H, Step, phase_factor, spelling

Matrix = NDArray[np.complex128]

ROUNDING_OF_A_GATE = 1e-15

_WIDEST_AS_A_WHOLE = 4
_WIDEST_RAISED = 11
"""To a power, as a matrix of its own."""
_HADAMARD = sqrt(0.5)
_MOST_CUTS = 60
_CLOSE_ENOUGH = 0.9995


def apply(step: Step, state: Matrix, axes: Wires) -> None:
    """In place, where slot i of the step is the axis `axes[i]`."""
    kind, slots, angle = step
    index: list[slice] = [slice(None)] * state.ndim
    for slot in slots:
        index[axes[slot]] = slice(1, 2)
    one = state[tuple(index)]
    if kind == PHASE:
        one *= phase_factor(angle)
        return
    index[axes[slots[kind == CNOT]]] = slice(0, 1)
    zero = state[tuple(index)]
    if kind == H:
        zero[...], one[...] = (zero + one) * _HADAMARD, (zero - one) * _HADAMARD
    else:
        zero[...], one[...] = one.copy(), zero.copy()


def final_state(circuit: Flat, basis: Basis, budget: Budget) -> Matrix:
    """From a basis input. Slot i is bit i of the index."""
    vector = np.zeros(1 << circuit.width, complex)
    vector[sum(bit << slot for slot, bit in enumerate(basis))] = 1
    state, axes = vector.reshape([2] * circuit.width + [1]), tuple(reversed(range(circuit.width)))
    for step in circuit.steps:
        budget.poll()
        apply(step, state, axes)
    return vector


class Operator(NamedTuple):
    matrix: Matrix
    """Up to a global phase, with each `term` as a projection."""
    leak: float
    """The greatest norm of the part of a state in which some `term` is false."""


def operator(circuit: Circuit, budget: Budget) -> Operator:
    """Of a circuit of qubits that neither measures nor discards."""
    return _Multiplying(budget, {}).whole(circuit)


class _Multiplying:
    def __init__(self, budget: Budget, known: dict[Call, Matrix]) -> None:
        self.budget = budget
        self.known = known

    def whole(self, circuit: Circuit) -> Operator:
        width = len(circuit.input_types)
        self.state = np.eye(1 << width, dtype=complex).reshape([2] * width + [-1])
        self.axes: list[object] = [object() for _ in range(width)]
        self.lost: Matrix | None = None
        outputs = self.run(circuit, list(self.axes))
        matrix = self.state.transpose([*map(self.axes.index, outputs), len(outputs)]).reshape(-1, 1 << width)
        return Operator(matrix, 0.0 if self.lost is None else sqrt(max(np.linalg.eigvalsh(self.lost)[-1], 0)))

    def run(self, circuit: Circuit, inputs: list[object]) -> list[object]:
        names = dict(enumerate(inputs))
        for action, wires in circuit.operations:
            self.budget.poll()
            own = [names[wire] for wire in wires[: len(action.inputs)]]
            own = self.call(action, own) if isinstance(action, Call) else self.gate(action, own)
            names.update(zip(wires, own, strict=False))
        return [names[wire] for wire in circuit.outputs]

    def call(self, call: Call, own: list[object]) -> list[object]:
        body = resolve(call)
        narrow = len(own) <= _WIDEST_AS_A_WHOLE and tally(body).steps > 8
        often = len(own) <= _WIDEST_RAISED and call.repeats > max(1, 2 ** len(own) // 64)
        if not ((narrow or often) and _keeps_its_wires(body)):
            for _ in range(call.repeats):
                self.budget.poll()
                own = self.run(body, own)
            return own
        if call not in self.known:
            once = _Multiplying(self.budget, self.known).whole(body).matrix
            self.known[call] = np.linalg.matrix_power(once, call.repeats).reshape([2] * 2 * len(own))
        axes = [self.axes.index(name) for name in own]
        self.state = np.tensordot(self.known[call], self.state, (range(len(own), 2 * len(own)), axes))
        self.axes = own + [name for name in self.axes if name not in own]
        return own

    def gate(self, instruction: Instruction, own: list[object]) -> list[object]:
        gate, axes = instruction.gate, tuple(map(self.axes.index, own))
        if gate in (gates.INIT0, gates.INIT1):
            halves = [self.state, np.zeros_like(self.state)]
            self.state = np.stack(halves[::-1] if gate is gates.INIT1 else halves)
            self.axes.insert(0, object())
            return self.axes[:1]
        if gate in (gates.TERM0, gates.TERM1):
            false = self.state.take(int(gate is gates.TERM0), axes[0]).reshape(-1, self.state.shape[-1])
            if abs(false).max() > 1e-15:
                self.lost = false.conj().T @ false + (0 if self.lost is None else self.lost)
            self.state = self.state.take(int(gate is gates.TERM1), axes[0])
            del self.axes[axes[0]]
            return []
        steps = spelling(gate, instruction.parameters, instruction.controls)
        assert steps is not None
        for step in steps:
            apply(step, self.state, axes)
        return own


def _keeps_its_wires(circuit: Circuit) -> bool:
    return not tally(circuit).gates.keys() & {"init0", "init1", "term0", "term1"}


def distance(first: Matrix, second: Matrix, level: float, budget: Budget) -> tuple[float, float]:
    """Bounds on the least norm of `first` - e^iφ `second`, which are close or lie to one side of `level`.

    The input that is worst at one φ rules out every φ outside an arc. The next φ is the middle of what is left.
    """
    angle = centre = phase(np.vdot(second, first))
    upper, cuts = np.inf, []
    for _ in range(_MOST_CUTS):
        budget.poll()
        difference = first - exp(1j * angle) * second
        worst = np.linalg.eigh(difference.conj().T @ difference)[1][:, -1]
        if (upper := min(upper, float(np.linalg.norm(difference @ worst)))) <= level:
            break
        ours, theirs = first @ worst, second @ worst
        overlap = complex(np.vdot(theirs, ours))
        cuts.append((phase(overlap), abs(overlap), float(np.linalg.norm(ours - exp(1j * phase(overlap)) * theirs))))
        lower = max(level, upper * _CLOSE_ENOUGH)
        if not (arcs := _allowed(cuts, lower, centre)):
            return lower, upper
        angle = sum(max(arcs, key=lambda arc: arc[1] - arc[0])) / 2
    return 0.0, upper


def _allowed(cuts: list[tuple[float, float, float]], most: float, centre: float) -> list[tuple[float, float]]:
    """An input's squared distance is `miss`², and 4 `size` sin²(δ/2) more at an angle δ from its best."""
    arcs = [(centre - pi, centre + pi)]
    for best, size, miss in cuts:
        if miss > most:
            return []
        if (room := most**2 - miss**2) < 4 * size:
            reach = 2 * asin(sqrt(room / (4 * size)))
            around = [(best + turn - reach, best + turn + reach) for turn in (-tau, 0, tau)]
            arcs = [(max(a, c), min(b, d)) for a, b in arcs for c, d in around if max(a, c) <= min(b, d)]
    return arcs
