"""Random circuits with measurement, classical control and ancillas, and random types for them."""

from math import pi

import numpy as np

from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import BIT, QUBIT, list_shape
from tests.circuit.oracle import random_circuit
from tests.verify import dense

CLIFFORD = [gates.H, gates.H, gates.S, gates.SDG, gates.X, gates.Y, gates.Z, gates.SX, gates.SXDG, gates.CZ, gates.SWAP]
CLIFFORD += [gates.CNOT] * 4
CLIFFORD_T = [*CLIFFORD, gates.T, gates.T, gates.TDG, gates.CCX, gates.CCZ]
ANY_ANGLE = [*CLIFFORD_T, gates.RX, gates.RY, gates.RZ, gates.P, gates.CP]


def hybrid_circuit(rng, table, kinds=None):
    """On at most five wires at once."""
    kinds = kinds or [BIT if rng.random() < 0.15 else QUBIT for _ in range(rng.randint(1, 4))]
    builder = Builder(list_shape(kinds))
    irreversible = rng.choice([0, 0.2, 0.4])
    for _ in range(rng.randint(1, 12)):
        qubits, bits = ([wire for wire, kind in builder.alive.items() if kind is wanted] for wanted in (QUBIT, BIT))
        rng.shuffle(qubits)
        rng.shuffle(bits)
        if rng.random() < irreversible:
            _irreversible(rng, builder, qubits, bits)
        elif qubits and rng.random() < 0.1 and len(builder.alive) < 5:
            _borrow(rng, builder, table, qubits)
        elif qubits and table is ANY_ANGLE and rng.random() < 0.1:
            part, _ = random_circuit(rng, min(len(qubits), 2), levels=1)
            guard = bits[:1] if rng.random() < 0.5 else []
            builder.call(meta.when(part) if guard else part, guard + qubits[:2])
        else:
            _unitary(rng, builder, table, qubits, bits)
    outputs = rng.sample(list(builder.alive), len(builder.alive))
    return builder.finish(outputs, list_shape(builder.alive[wire] for wire in outputs))


def _unitary(rng, builder, table, qubits, bits):
    if fitting := [gate for gate in table if len(gate.inputs) <= len(qubits)]:
        gate = rng.choice(fitting)
        own, spare = qubits[: len(gate.inputs)], qubits[len(gate.inputs) :]
        angles = (rng.choice([rng.uniform(0.3, 1.2), rng.randint(-8, 8) * pi / 4]),) if gate.parameter else ()
        controls = spare[: rng.choice([0] * 6 + [1, 2])] if table is not CLIFFORD else []
        builder.gate(gate, *own, parameters=angles, conditions=bits[: rng.choice([0, 0, 1, 1, 2])], controls=controls)


def _borrow(rng, builder, table, qubits):
    """Compute into an ancilla, act, and uncompute, which the action may have spoilt."""
    start = rng.choice([gates.INIT0, gates.INIT1])
    (ancilla,) = builder.gate(start)
    controls = qubits[: rng.randint(1, 2)]
    builder.gate(gates.X, ancilla, controls=controls)
    if rng.random() < 0.7:
        builder.gate(rng.choice([gates.S, gates.T, gates.Z]), ancilla)
    else:
        _unitary(rng, builder, table, rng.sample([*qubits, ancilla], len(qubits) + 1), [])
    builder.gate(gates.X, ancilla, controls=controls)
    builder.gate(start.inverse, ancilla)


def _irreversible(rng, builder, qubits, bits):
    room, spare = len(builder.alive) < 5, len(builder.alive) > 1
    choices = [(gates.INIT0, []), (gates.INIT1, []), (gates.NEW_BIT, [])] * room
    if qubits:
        choices += [(gates.MEAS, qubits)] * 3 + [(gates.RESET, qubits)] + [(gates.MEASURE, qubits)] * 3 * room
        choices += [(gates.DISCARD, qubits)] * 2 * spare + [(gates.TERM0, qubits)] * (spare and rng.random() < 0.3)
    if bits:
        choices += [(gates.BIT_NOT, bits)] + [(gates.BIT_COPY, bits)] * room + [(gates.DISCARD_BIT, bits)] * 3 * spare
    choices += [(gates.BIT_XOR, bits), (gates.BIT_AND, bits)] * 3 * (len(bits) > 1)
    gate, wires = rng.choice(choices)
    builder.gate(gate, *wires[: len(gate.inputs)], parameters=(rng.random() < 0.5,) if gate is gates.NEW_BIT else ())


def pauli_string(rng, kinds):
    identity = "I" * rng.choice([1, 1, 6])
    return "".join(rng.choice(identity + ("Z" if kind is BIT else "XYZ")) for kind in kinds)


def reflection(rng, kinds, table):
    """The text of a Pauli or additive type."""
    first, second = pauli_string(rng, kinds), pauli_string(rng, kinds)
    a, b = dense.pauli(first), dense.pauli(second)
    if table is CLIFFORD or rng.random() < 0.55 or first == second:
        return rng.choice(["", "-"]) + first
    if np.allclose(a @ b, b @ a):
        both = dense.spelt(a @ b)
        return f"({'I' * len(kinds)} + {first} + {second} - ({both})) / 2"
    shapes = ["({} + {}) / sqrt(2)", "({} - {}) / sqrt(2)", "0.6 * {} + 0.8 * {}"]
    return rng.choice(shapes + ["cos(0.7) * {} - sin(0.7) * {}"] * 2 * (table is ANY_ANGLE)).format(first, second)


def conclusion(rng, kinds, table, branches):
    """The text and the meaning of a type for the outputs, chosen so that it is often true."""
    width, choice = len(kinds), rng.random()
    if choice < 0.25:
        wires = sorted(rng.sample(range(width), rng.randint(1, width)))
        return f"separable({', '.join(map(str, wires))})", ("separable", wires)
    if choice < 0.45:
        parts = [conclusion(rng, kinds, table, branches and rng.choices(branches)) for _ in range(rng.randint(2, 3))]
        symbol = rng.choice("||&")
        return f" {symbol} ".join(f"({text})" for text, _ in parts), (symbol, [meaning for _, meaning in parts])
    if choice < 0.6 and branches and width < 4:
        values, vectors = np.linalg.eigh(dense.density(branches))
        if not ((values > 1e-12) & (values < 1e-4)).any():
            kept = vectors[:, values > 1e-12]
            matrix = 2 * kept @ kept.conj().T - np.eye(2**width)
            return dense.spelt(matrix), matrix
    candidates = [reflection(rng, kinds, table) for _ in range(12)]
    if branches:
        state = dense.density(branches[:1])
        candidates.sort(key=lambda text: (set(text) <= set("-I"), -abs(np.vdot(dense.operator_of(text), state))))
    text, matrix = candidates[0], dense.operator_of(candidates[0])
    return (f"{text} | -({text})", ("|", [matrix, -matrix])) if choice < 0.8 else (text, matrix)
