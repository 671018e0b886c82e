"""`when` of circuits that measure, reset and use bit logic, against Kraus operators written out here."""

import random
from itertools import product

import numpy as np
import pytest

from protoq.circuit import meta
from protoq.circuit.builder import Builder
from protoq.circuit.decomposition import decompose
from protoq.circuit.gates import GATES
from protoq.circuit.shapes import BIT, QUBIT, tuple_shape
from protoq.circuit.walk import Walk
from tests.circuit.oracle import with_controls

# A bit is a qubit that is only ever in a basis state. Each rule gives the output bits for the input bits.
CLASSICAL = {
    "init0": lambda: [0], "init1": lambda: [1], "bit": lambda value: [int(value)], "reset": lambda a: [0],
    "meas": lambda a: [a], "measure": lambda a: [a, a], "discard": lambda a: [], "discard_bit": lambda a: [],
    "bit_copy": lambda a: [a, a], "bit_xor": lambda a, b: [a ^ b], "bit_and": lambda a, b: [a & b],
}  # fmt: skip
NAMES = [*CLASSICAL, "bit_not", "H", "T", "SX", "CNOT"]


def kraus(instruction):
    name, taken, given = instruction.gate.name, len(instruction.inputs), len(instruction.outputs)
    if name in ("term0", "term1"):
        return np.eye(2)[int(name[-1])].reshape(1, 1, 2)
    if name not in CLASSICAL:
        matrix = [[0, 1], [1, 0]] if name == "bit_not" else instruction.gate.matrix(*instruction.parameters)
        return with_controls(np.array(matrix), instruction.conditions + instruction.controls)[None]
    operators = np.zeros([2**taken] + [2] * (given + taken))
    for index, bits in enumerate(product((0, 1), repeat=taken)):
        operators[(index, *CLASSICAL[name](*instruction.parameters, *bits), *bits)] = 1
    return operators.reshape(2**taken, 2**given, 2**taken)


def channel(circuit):
    """The Choi matrix, indexed by output, input, output, input. Input bits are in basis states."""
    count = len(circuit.input_types)
    state = np.eye(2**count, dtype=complex).reshape([2] * count + [2**count, 1])
    axes, walk = list(range(count)), Walk(circuit)
    steps = [(np.eye(4)[[0, 3]].reshape(2, 2, 2), [wire], [wire]) for wire in axes if circuit.input_types[wire] is BIT]
    steps += [(kraus(i), list(wires[: len(i.inputs)]), list(wires[: len(i.outputs)])) for i, wires in walk]
    for operators, taken, given in steps:
        state = np.moveaxis(state, [axes.index(wire) for wire in taken], range(len(taken)))
        axes = given + [wire for wire in axes if wire not in taken]
        state = np.moveaxis(operators @ state.reshape(2 ** len(taken), -1), 0, -1)
        state = state.reshape(2 ** (len(axes) + count), -1)
        if len(operators) > 1:
            weights, branches = np.linalg.eigh(state.conj().T @ state)
            state = state @ branches[:, weights > 1e-12]
        state = state.reshape([2] * len(axes) + [2**count, -1])
    state = np.moveaxis(state, [axes.index(wire) for wire in walk.outputs], range(len(axes)))
    state = state.reshape(2 ** len(axes), 2**count, -1)
    return np.einsum("aik,bjk->aibj", state, state.conj())


def random_channel(rng, inputs, outputs=None, levels=1):
    builder = Builder(tuple_shape(inputs))

    def choose(kinds):
        free, chosen = rng.sample(list(builder.alive), len(builder.alive)), []
        for kind in kinds:
            chosen.append(next((w for w in free if builder.alive[w] is kind and w not in chosen), None))
        return None if None in chosen else chosen

    def add(name, wires):
        return builder.gate(GATES[name], *wires, parameters=(rng.random() < 0.5,) if name == "bit" else ())

    for _ in range(rng.randint(1, 7)):
        if levels and rng.random() < 0.3:
            kinds, guarded = rng.choices([QUBIT, BIT], k=rng.randint(0, 2)), rng.random() < 0.4
            part = random_channel(rng, kinds, kinds if guarded else None, levels - 1)
            part = meta.when(part) if guarded else part
            if (wires := choose(part.input_types)) is not None and len(builder.alive) + len(part.outputs) < 6:
                builder.call(part, wires)
        else:
            gate = GATES[rng.choice(NAMES)]
            if (wires := choose(gate.inputs)) is not None and len(builder.alive) + len(gate.outputs) - len(wires) < 5:
                add(gate.name, wires)
    outputs = rng.choices([QUBIT, BIT], k=rng.randint(0, 2)) if outputs is None else outputs
    while (kept := choose(outputs)) is None:
        add(rng.choice(["init0", "init1", "bit"]), [])
    for wire, kind in list(builder.alive.items()):
        if wire not in kept:
            add("discard" if kind is QUBIT else "discard_bit", [wire])
    return builder.finish(kept, tuple_shape(outputs))


@pytest.mark.parametrize("seed", range(80))
def test_when_is_the_identity_or_the_circuit(seed):
    rng = random.Random(seed)
    kinds = rng.choices([QUBIT, BIT], k=rng.randint(1, 2))
    circuit = random_channel(rng, kinds, kinds)
    size = 2 ** len(kinds)
    expected = np.zeros([2 * size] * 4, dtype=complex)
    expected[:size, :size, :size, :size] = channel(meta.repeat(0, circuit))
    expected[size:, size:, size:, size:] = channel(circuit)
    assert np.allclose(channel(meta.when(circuit)), expected)
    assert np.allclose(channel(decompose(meta.when(circuit))), expected)
