"""The meaning of stabilizer types by dense linear algebra, with every sequence of outcomes listed.

A type here is a matrix, `("&", parts)`, `("|", parts)` or `("separable", wires)`.
"""

import re
from functools import cache, reduce
from itertools import product

import numpy as np

from protoq.circuit import gates
from protoq.circuit.shapes import BIT
from protoq.circuit.walk import Walk
from tests.circuit.oracle import with_controls

PAULIS = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
SMALL = 1e-7


@cache
def pauli(letters):
    return reduce(np.kron, [PAULIS[letter] for letter in letters], np.eye(1, dtype=complex))


def spelt(matrix):
    """A Hermitian matrix as the text of an additive type, in decimals."""
    width = len(matrix).bit_length() - 1
    terms = {"".join(word): np.vdot(pauli(word), matrix).real / len(matrix) for word in product("IXYZ", repeat=width)}
    return " + ".join(f"{float(value)!r} * {word}" for word, value in terms.items() if abs(value) > 1e-14)


def operator_of(text):
    """The matrix of an additive type that is written with full Pauli strings."""
    words = {word: pauli(word) for word in re.findall("[IXYZ]+", text)}
    return eval(text, {"sqrt": np.sqrt, "cos": np.cos, "sin": np.sin, "pi": np.pi, **words})


def eigenspace(matrices, width):
    """Columns that span the joint +1 eigenspace."""
    identity = np.eye(2**width)
    values, vectors = np.linalg.eigh(sum((identity - matrix for matrix in matrices), 0 * identity))
    return vectors[:, values < 1e-9]


def run(circuit, inputs, small=SMALL):
    """For each value of the input bits and sequence of outcomes, the outputs: an array over output basis states,
    discarded qubits and input columns. None if some `term0` or `term1` is false."""
    axes = list(range(len(circuit.input_types)))
    branches = [inputs.astype(complex).reshape([2] * len(axes) + [-1])]
    for wire, kind in enumerate(circuit.input_types):
        if kind is BIT:
            branches = _measured(branches, wire, small)
    walk = Walk(circuit)
    for instruction, wires in walk:
        gate = instruction.gate
        if gate in (gates.RESET, gates.DISCARD, gates.DISCARD_BIT):
            axes[axes.index(wires[0])] = None
        if gate is gates.BIT_AND:
            axes[axes.index(wires[0])] = "first"
        if len(gate.outputs) > len(gate.inputs) or gate in (gates.RESET, gates.BIT_AND):
            value = gate is gates.INIT1 or any(instruction.parameters)
            branches = [np.multiply.outer(np.eye(2)[int(value)], state) for state in branches]
            axes.insert(0, wires[0] if gate is gates.BIT_AND else wires[-1])
        if gate in (gates.MEAS, gates.MEASURE):
            branches = _measured(branches, axes.index(wires[0]), small)
        matrix, touched = _action(instruction, wires)
        if matrix is not None:
            branches = [_applied(matrix, state, [axes.index(wire) for wire in touched]) for state in branches]
        if gate in (gates.BIT_XOR, gates.BIT_AND):
            axes = [None if wire in ("first", wires[1]) else wire for wire in axes]
        if gate in (gates.TERM0, gates.TERM1):
            axis, value = axes.index(wires[0]), int(gate is gates.TERM1)
            if any(abs(state.take(1 - value, axis)).max() > small for state in branches):
                return None
            branches = [state.take(value, axis) for state in branches]
            del axes[axis]
    kept = [axes.index(wire) for wire in walk.outputs]
    return [
        np.moveaxis(state, kept, range(len(kept))).reshape(2 ** len(kept), -1, inputs.shape[1]) for state in branches
    ]


def _action(instruction, wires):
    gate, flip = instruction.gate, PAULIS["X"]
    if gate in (gates.MEASURE, gates.BIT_COPY, gates.BIT_XOR):
        return with_controls(flip), wires[::-1] if gate is gates.BIT_XOR else wires
    if gate is gates.BIT_AND:
        return with_controls(flip, 2), ("first", wires[1], wires[0])
    if gate.matrix is None and gate is not gates.BIT_NOT:
        return None, ()
    own = flip if gate is gates.BIT_NOT else np.array(gate.matrix(*instruction.parameters))
    return with_controls(own, instruction.conditions + instruction.controls), wires


def _applied(matrix, state, axes):
    order = [*axes, *(axis for axis in range(state.ndim) if axis not in axes)]
    moved = state.transpose(order)
    result = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
    return result.transpose([order.index(axis) for axis in range(state.ndim)])


def _measured(branches, axis, small):
    halves = [_applied(np.diag(keep), state, [axis]) for state in branches for keep in np.eye(2)]
    return [half for half in halves if abs(half).max() > small]


def density(branches):
    total = sum(np.einsum("aei,bei->ab", state, state.conj()) for state in branches)
    return total / np.trace(total)


def holds(claim, state):
    """Whether the outputs of one branch have a type for every input."""
    match claim:
        case ("&", parts):
            return all(holds(part, state) for part in parts)
        case ("|", parts):
            return any(holds(part, state) for part in parts)
        case ("separable", wires):
            tensor = state.reshape([2] * (len(state).bit_length() - 1) + [-1])
            cut = np.moveaxis(tensor, wires, range(len(wires))).reshape(2 ** len(wires), -1)
            return np.linalg.svd(cut, compute_uv=False)[1:].sum() < SMALL
    return abs(np.tensordot(claim, state, 1) - state).max() < SMALL


def choi(circuit, small=SMALL):
    branches = run(circuit, np.eye(2 ** len(circuit.input_types)), small)
    return branches and sum(np.einsum("aei,bej->aibj", state, state.conj()) for state in branches)
