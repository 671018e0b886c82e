"""The matrix of a circuit, computed by NumPy from a walk, and random circuits with matrices computed by Qiskit."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Operator

from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.counting import tally
from protoq.circuit.decomposition import decompose
from protoq.circuit.shapes import qubits
from protoq.circuit.walk import Walk

QISKIT = {
    "H": library.HGate, "X": library.XGate, "Y": library.YGate, "Z": library.ZGate, "S": library.SGate,
    "Sdg": library.SdgGate, "T": library.TGate, "Tdg": library.TdgGate, "SX": library.SXGate,
    "SXdg": library.SXdgGate, "RX": library.RXGate, "RY": library.RYGate, "RZ": library.RZGate,
    "P": library.PhaseGate, "CNOT": library.CXGate, "CZ": library.CZGate, "CP": library.CPhaseGate,
    "SWAP": library.SwapGate, "CCX": library.CCXGate, "CCZ": library.CCZGate,
}  # fmt: skip


def operator(qiskit_circuit):
    """Qiskit's matrix, with the first wire most significant."""
    return Operator(qiskit_circuit).reverse_qargs().data


def with_controls(matrix, controls=1):
    result = np.eye(len(matrix) << controls, dtype=complex)
    result[-len(matrix) :, -len(matrix) :] = matrix
    return result


def matrix_of(circuit, clean=True):
    """For a circuit of unitary gates and ancillas, which project if not `clean`. A condition counts as a control."""
    width = len(circuit.input_types)
    state = np.eye(2**width, dtype=complex).reshape([2] * width + [-1])
    axes = list(range(width))
    walk = Walk(circuit)
    for instruction, wires in walk:
        gate = instruction.gate
        if gate in (gates.INIT0, gates.INIT1):
            state = np.multiply.outer(np.eye(2)[int(gate is gates.INIT1)], state)
            axes.insert(0, wires[0])
        elif gate in (gates.TERM0, gates.TERM1):
            axis, value = axes.index(wires[0]), int(gate is gates.TERM1)
            assert not clean or np.allclose(state.take(1 - value, axis), 0), "an ancilla is not clean"
            state = state.take(value, axis)
            del axes[axis]
        else:
            own = np.array(gate.matrix(*instruction.parameters), dtype=complex)
            full = with_controls(own, instruction.conditions + instruction.controls).reshape([2] * 2 * len(wires))
            touched = [axes.index(wire) for wire in wires]
            state = np.tensordot(full, state, (range(len(wires), 2 * len(wires)), touched))
            state = np.moveaxis(state, range(len(wires)), touched)
    state = state.transpose([*map(axes.index, walk.outputs), len(axes)])
    return state.reshape(2 ** len(axes), -1) * np.exp(1j * tally(circuit).phase)


def random_circuit(rng, width, levels=2):
    """A circuit on `Qubit^width` that mixes every meta-operation, with its matrix. `rng` is a `random.Random`."""
    builder = Builder(qubits(width))
    wires = list(builder.inputs)
    builder.phase = rng.choice([0, np.pi / 4, rng.uniform(-3, 3)])
    expected = QuantumCircuit(width, global_phase=builder.phase)
    for _ in range(rng.randint(0, 4)):
        if levels and rng.random() < 0.5:
            part, matrix = _random_part(rng, rng.randint(1, width), levels - 1)
            chosen = rng.sample(range(width), len(part.input_types))
            outputs = builder.call(part, [wires[i] for i in chosen])
            expected.unitary(matrix, chosen[::-1])
        else:
            gate = rng.choice([gates.GATES[name] for name in QISKIT if len(gates.GATES[name].inputs) <= width])
            angles = (rng.choice([rng.uniform(-7, 7), rng.randint(-9, 9) * np.pi / 4]),) if gate.parameter else ()
            chosen = rng.sample(range(width), len(gate.inputs))
            outputs = builder.gate(gate, *[wires[i] for i in chosen], parameters=angles)
            expected.append(QISKIT[gate.name](*angles), chosen)
        for i, wire in zip(chosen, outputs, strict=True):
            wires[i] = wire
        if rng.random() < 0.15:
            wires[chosen[0]] = _move_to_ancilla(rng, builder, wires[chosen[0]])
    order = rng.sample(range(width), width) if rng.random() < 0.6 else list(range(width))
    expected.append(library.PermutationGate(order), range(width))
    return builder.finish([wires[i] for i in order], qubits(width)), operator(expected)


def _move_to_ancilla(rng, builder, wire):
    """The identity, by way of a new wire, and perhaps of subcircuits that change the number of wires."""
    starts, ends = rng.randint(0, 1), rng.randint(0, 1)
    grow = Builder(qubits(1))
    (fresh,) = grow.gate([gates.INIT0, gates.INIT1][starts])
    for _ in range(starts):
        grow.gate(gates.X, fresh)
    grow = grow.finish(grow.gate(gates.CNOT, 0, fresh)[::-1])
    fresh, wire = rng.choice([builder.call, builder.inline])(grow, [wire])
    if rng.random() < 0.4:
        return builder.call(meta.invert(grow), [wire, fresh])[0]
    builder.gate(gates.CNOT, fresh, wire)
    for _ in range(ends):
        builder.gate(gates.X, wire)
    builder.gate([gates.TERM0, gates.TERM1][ends], wire)
    return fresh


def _random_part(rng, width, levels):
    kind = rng.choice(["plain", "invert", "repeat", "with_computed", "decompose", *["control"] * 2 * (width > 1)])
    inner, matrix = random_circuit(rng, width - (kind == "control"), levels)
    match kind:
        case "invert":
            return meta.invert(inner), matrix.conj().T
        case "repeat":
            times = rng.randint(0, 3)
            return meta.repeat(times, inner), np.linalg.matrix_power(matrix, times)
        case "control":
            return meta.control(inner), with_controls(matrix)
        case "with_computed":
            middle, between = random_circuit(rng, width, levels)
            return meta.with_computed(inner, middle), matrix.conj().T @ between @ matrix
        case "decompose":
            return decompose(inner), matrix
    return inner, matrix
