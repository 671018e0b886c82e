"""Random circuits of every kind of operation, and their output as a density matrix, computed the slow, plain way."""

import numpy as np

from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import BIT, QUBIT, tuple_shape
from protoq.circuit.walk import Walk
from tests.circuit.oracle import with_controls

CLASSICAL = ["X", "Y", "Z", "T", "RZ", "CNOT", "CCX", "CP", "SWAP", "delay"]
CLIFFORD = ["H", "H", "H", "X", "Y", "Z", "S", "Sdg", "SX", "SXdg", "CNOT", "CNOT", "CZ", "SWAP"]
UNIVERSAL = [*CLASSICAL, *CLIFFORD, "RX", "RY", "RY", "P", "CCZ"]
LINEAR = [
    "init0",
    "init1",
    "reset",
    "meas",
    "measure",
    "discard",
    "discard_bit",
    "bit",
    "bit_not",
    "bit_copy",
    "bit_xor",
]
KETS = {"0": [1, 0], "1": [0, 1], "+": [0.5**0.5, 0.5**0.5], "-": [0.5**0.5, -(0.5**0.5)]}


class FalseAssertionError(Exception):
    pass


def _maps(outputs, *images):
    """One Kraus operator for each basis input, which it takes to the given basis output."""
    return [np.outer(np.eye(2**outputs)[image], np.eye(len(images))[source]) for source, image in enumerate(images)]


KRAUS = {
    "init0": _maps(1, 0), "init1": _maps(1, 1), "reset": _maps(1, 0, 0), "meas": _maps(1, 0, 1),
    "measure": _maps(2, 0, 3), "bit_copy": _maps(2, 0, 3), "discard": _maps(0, 0, 0), "discard_bit": _maps(0, 0, 0),
    "bit_xor": _maps(1, 0, 1, 1, 0), "bit_and": _maps(1, 0, 0, 0, 1),
    "term0": _maps(0, 0, 0)[:1], "term1": _maps(0, 0, 0)[1:],
}  # fmt: skip


def _kraus(instruction):
    gate, guards = instruction.gate, instruction.conditions + instruction.controls
    if gate is gates.NEW_BIT:
        return KRAUS["init1" if instruction.parameters[0] else "init0"]
    if gate.name in KRAUS:
        return KRAUS[gate.name]
    own = [[0, 1], [1, 0]] if gate is gates.BIT_NOT else gate.matrix(*instruction.parameters)
    return [with_controls(np.array(own, complex), guards)]


def _reordered(density, wires, order):
    axes = [wires.index(wire) for wire in order]
    return density.reshape([2] * 2 * len(wires)).transpose(axes + [len(axes) + a for a in axes]).reshape(density.shape)


def input_density(symbols):
    ket = np.ones(1)
    for symbol in symbols:
        ket = np.kron(ket, KETS[symbol])
    return np.outer(ket, ket)


def output_density(circuit, density):
    alive, walk = list(range(len(circuit.input_types))), Walk(circuit)
    for instruction, wires in walk:
        rest = [wire for wire in alive if wire not in wires]
        density = _reordered(density, alive, [*wires[: len(instruction.inputs)], *rest])
        whole = [np.kron(operator, np.eye(2 ** len(rest))) for operator in _kraus(instruction)]
        density = sum(operator @ density @ operator.conj().T for operator in whole)
        alive = [*wires[: len(instruction.outputs)], *rest]
        if (lost := 1 - np.trace(density).real) > 1e-9:
            raise FalseAssertionError(lost)
    return _reordered(density, alive, walk.outputs)


def distribution(circuit, symbols):
    width, weights = len(circuit.outputs), output_density(circuit, input_density(symbols)).diagonal().real
    return {format(index, f"0{width}b")[:width]: weight for index, weight in enumerate(weights) if weight > 1e-12}


def random_run(rng, unitaries, *, linear=False, length=25, assertions=0.0):
    """A circuit on up to six wires, and an input for it."""
    kinds = [rng.choice([QUBIT, QUBIT, QUBIT, BIT]) for _ in range(rng.randint(0, 4))]
    builder = Builder(tuple_shape(kinds))
    for _ in range(rng.randint(0, length)):
        if rng.random() < assertions:
            name = rng.choice(["term0", "term1"])
        else:
            name = rng.choice(unitaries if rng.random() < 0.6 else LINEAR + ["bit_and"] * (not linear))
        _add(rng, builder, gates.GATES[name], unitaries is not CLIFFORD, linear)
    outputs = rng.sample(list(builder.alive), len(builder.alive))
    circuit = builder.finish(outputs)
    if rng.random() < 0.3:
        wrapper = Builder(circuit.input_shape)
        circuit = meta.compose(wrapper.finish(wrapper.inputs, circuit.input_shape), circuit)
    superposed = unitaries is not CLASSICAL
    return circuit, "".join(rng.choice("01+-" if kind is QUBIT and superposed else "01") for kind in kinds)


def _add(rng, builder, gate, controllable, linear):
    free = rng.sample(list(builder.alive), len(builder.alive))

    def take(kind, count):
        taken = [wire for wire in free if builder.alive[wire] is kind][:count]
        free[:] = [wire for wire in free if wire not in taken]
        return taken

    wires = [wire for kind in gate.inputs for wire in take(kind, 1)]
    if len(wires) < len(gate.inputs) or len(builder.alive) + len(gate.outputs) - len(wires) > 6:
        return
    most_conditions = int(gate.name in ("X", "Y", "Z", "bit_not")) if linear else 2
    guardable = gate.matrix is not None or gate is gates.BIT_NOT
    conditions = take(BIT, rng.randint(0, most_conditions)) if guardable and gate is not gates.DELAY else []
    controls = (
        take(QUBIT, rng.choice([0, 0, 1, 2])) if gate.parameter is not int and gate.matrix and controllable else []
    )
    parameters = {float: (rng.uniform(-7, 7),), int: (5,), bool: (rng.random() < 0.5,), None: ()}[gate.parameter]
    builder.gate(gate, *wires, parameters=parameters, conditions=conditions, controls=controls)
