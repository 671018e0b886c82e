"""Random circuits in which much can merge, cancel and be measured out, and how many of them each test takes."""

import os
from math import pi

from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.gates import GATES
from protoq.circuit.shapes import BIT, QUBIT, qubits

SEEDS = range(int(os.environ.get("PROTOQ_OPTIMIZE_CASES", "40")))

ALPHABETS = [
    "T Tdg CNOT CNOT X S H",
    "T T T CNOT CNOT CZ",
    "T Tdg H S Sdg X Y Z CNOT CZ",
    "CCX CCX CNOT X",
    "CCX CCZ H T CNOT X Z SWAP",
    "RZ RZ T CNOT X H S",
    "RX RY RZ P CP SX CNOT",
]
_ANGLES = [0.3, -0.3, 0.6, pi / 8, -pi / 8, pi / 4 - 0.3, 3 * pi / 8, pi / 4, pi / 2, 2 * pi, 1e-7]


def _add_gate(rng, builder, names):
    gate, wires = GATES[rng.choice(names)], _alive(builder, QUBIT)
    controls = int(rng.random() < 0.04)
    if len(wires) >= len(gate.inputs) + controls:
        chosen = rng.sample(wires, len(gate.inputs) + controls)
        parameters = (rng.choice(_ANGLES),) if gate.parameter else ()
        builder.gate(gate, *chosen[controls:], controls=chosen[:controls], parameters=parameters)


def _alive(builder, kind):
    return [wire for wire, found in builder.alive.items() if found is kind]


def random_gates(rng, width, length, names=None):
    builder, names = Builder(qubits(width)), (names or rng.choice(ALPHABETS)).split()
    for _ in range(length):
        _add_gate(rng, builder, names)
    return builder.finish(builder.inputs, builder.input_shape)


def with_ancillas(rng, width=3, measuring=False):
    """Ancillas start and end anywhere, so the circuit is clean on some inputs, or all, or none."""
    builder, names = Builder(qubits(width)), rng.choice(ALPHABETS).split()
    for _ in range(rng.randint(1, 16)):
        wires, bits, choice = _alive(builder, QUBIT), _alive(builder, BIT), rng.random()
        if choice < 0.15 and len(builder.alive) < width + 2:
            (fresh,) = builder.gate(rng.choice([gates.INIT0, gates.INIT1]))
            if rng.random() < 0.5:
                builder.gate(gates.CCX, *rng.sample(wires, 2), fresh)
        elif choice < 0.25 and len(wires) > width:
            _end(rng, builder, rng.sample(wires, 3))
        elif choice < 0.35 and len(builder.alive) < width + 2:
            builder.call(computed_and(rng), rng.sample(wires, 3))
        elif choice < 0.5 and measuring:
            _interrupt(rng, builder, wires, bits, len(builder.alive) < width + 2)
        else:
            _add_gate(rng, builder, names)
    while len(wires := _alive(builder, QUBIT)) > width:
        _end(rng, builder, rng.sample(wires, 3))
    for bit in _alive(builder, BIT)[1:]:
        builder.gate(gates.DISCARD_BIT, bit)
    outputs = [*rng.sample(wires, width), *_alive(builder, BIT)]
    return builder.finish(outputs, None if measuring else qubits(width))


def _end(rng, builder, wires):
    if rng.random() < 0.5:
        builder.gate(gates.CCX, *wires)
    builder.gate(rng.choice([gates.TERM0, gates.TERM1]), wires[2])


def _interrupt(rng, builder, wires, bits, room):
    if bits and rng.random() < 0.6:
        gate = GATES[rng.choice(["X", "Z", "H", "T", "CZ", "CNOT", "CCX"])]
        builder.gate(gate, *rng.sample(wires, len(gate.inputs)), conditions=[rng.choice(bits)])
    else:
        builder.gate(gates.MEASURE if room and rng.random() < 0.8 else gates.RESET, rng.choice(wires))


def computed_and(rng):
    """On three qubits and always clean: flips onto an ancilla, a use of it, and the flips undone."""
    compute = Builder(qubits(3))
    (ancilla,) = compute.gate(rng.choice([gates.INIT0, gates.INIT1]))
    for _ in range(rng.randint(1, 4)):
        gate = rng.choice([gates.CCX, gates.CCX, gates.CNOT, gates.X])
        wires = rng.sample([0, 1], len(gate.inputs) - 1)
        compute.gate(gate, *wires, ancilla if wires or rng.random() < 0.5 else 0)
    use = Builder(qubits(4))
    use.gate(GATES[rng.choice(["X", "Z", "H", "T"])], 2, controls=[ancilla])
    return meta.with_computed(compute.finish(range(4), qubits(4)), use.finish(range(4), qubits(4)))
