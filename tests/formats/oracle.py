"""Exact outcomes of measuring circuits, ours by NumPy and Qiskit's by its `Statevector`, and random such circuits."""

from collections import Counter

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, Statevector

from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Call
from protoq.circuit.shapes import BIT, QUBIT, UNIT, list_shape
from protoq.circuit.walk import Walk
from tests.circuit.oracle import operator, with_controls

_BIT_LOGIC = {
    gates.BIT_NOT: lambda a: [1 - a],
    gates.BIT_COPY: lambda a: [a, a],
    gates.BIT_XOR: lambda a, b: [a ^ b],
    gates.BIT_AND: lambda a, b: [a & b],
    gates.DISCARD_BIT: lambda a: [],
}


def outcomes(circuit):
    """The probability of each string of output bits, on inputs of |0>. Keeps a density matrix for each bit value."""
    axes = list(range(len(circuit.input_types)))
    start = np.zeros([2] * 2 * len(axes), dtype=complex)
    start[(0,) * start.ndim] = 1
    worlds = {frozenset(): start}
    walk = Walk(circuit)
    for instruction, wires in walk:
        following = {}
        for bits, state in worlds.items():
            for new_bits, new_state in _step(instruction, wires, dict(bits), state, axes):
                if np.abs(new_state).max() > 1e-13:
                    key = frozenset(new_bits.items())
                    following[key] = following.get(key, 0) + new_state
        worlds = following
        if instruction.gate in (gates.INIT0, gates.INIT1):
            axes.insert(0, wires[0])
        elif instruction.gate in (gates.MEAS, gates.DISCARD, gates.TERM0, gates.TERM1):
            axes.remove(wires[0])
    result = Counter()
    for bits, state in worlds.items():
        result["".join(str(dict(bits)[wire]) for wire in walk.outputs)] += state.real.item()
    return result


def _step(instruction, wires, bits, state, axes):
    gate, count = instruction.gate, len(axes)
    conditions, own = wires[: instruction.conditions], wires[instruction.conditions :]

    def grown(state, axis, value):
        state = np.multiply.outer(np.diag(np.eye(2)[value]), state)
        return np.moveaxis(state, (0, 1), (axis, axis + state.ndim // 2))

    if gate in (gates.GPHASE, gates.DELAY) or not all(bits[wire] for wire in conditions):
        yield bits, state
    elif gate.matrix:
        matrix = with_controls(np.array(gate.matrix(*instruction.parameters)), instruction.controls)
        for side, shift in ((matrix, 0), (matrix.conj(), count)):
            touched = [axes.index(wire) + shift for wire in own]
            state = np.tensordot(side.reshape([2] * 2 * len(own)), state, (range(len(own), 2 * len(own)), touched))
            state = np.moveaxis(state, range(len(own)), touched)
        yield bits, state
    elif gate is gates.NEW_BIT:
        yield bits | {own[0]: int(instruction.parameters[0])}, state
    elif gate in _BIT_LOGIC:
        results = _BIT_LOGIC[gate](*[bits.pop(wire) for wire in own[: len(gate.inputs)]])
        yield bits | dict(zip(own, results, strict=False)), state
    elif not gate.inputs:
        yield bits, grown(state, 0, int(gate is gates.INIT1))
    else:
        axis = axes.index(own[0])
        for value in (0, 1):
            part = state.take(value, axis + count).take(value, axis)
            if gate in (gates.MEASURE, gates.RESET):
                part = grown(part, axis, value if gate is gates.MEASURE else 0)
            yield (bits | {own[-1]: value} if BIT in gate.outputs else bits), part


def qiskit_outcomes(circuit, clbits=None):
    """The same for a Qiskit circuit, by default over its register `out`."""
    if clbits is None:
        clbits = next((register[:] for register in circuit.cregs if register.name == "out"), [])
    start = (Statevector.from_int(0, 2**circuit.num_qubits), dict.fromkeys(circuit.clbits, 0))
    result = Counter()
    for state, bits in _run(circuit, range(circuit.num_qubits), circuit.clbits, [start]):
        result["".join(str(bits[bit]) for bit in clbits)] += np.vdot(state.data, state.data).real
    return result


def _run(circuit, qubits, clbits, worlds):
    qubit_of, clbit_of = dict(zip(circuit.qubits, qubits, strict=True)), dict(zip(circuit.clbits, clbits, strict=True))
    for item in circuit.data:
        operation = item.operation
        on, into = [qubit_of[qubit] for qubit in item.qubits], [clbit_of[bit] for bit in item.clbits]
        if item.name == "for_loop":
            for _ in operation.params[0]:
                worlds = _run(operation.blocks[0], on, into, worlds)
        elif item.name == "if_else":
            sides = [], []
            for state, bits in worlds:
                holds = _holds(operation.condition, {bit: bits[clbit_of[bit]] for bit in circuit.clbits})
                sides[not holds].append((state, bits))
            blocks = [*operation.blocks, None][:2]
            ends = [
                side if block is None else _run(block, on, into, side)
                for block, side in zip(blocks, sides, strict=True)
            ]
            worlds = ends[0] + ends[1]
        elif item.name in ("measure", "reset"):
            parts = [
                (state.evolve(Operator(np.outer(np.eye(2)[value if into else 0], np.eye(2)[value])), on), bits, value)
                for state, bits in worlds
                for value in (0, 1)
            ]
            worlds = _merged([(state, bits | dict.fromkeys(into, value)) for state, bits, value in parts])
        elif item.name not in ("barrier", "delay"):
            matrix = Operator(operation)
            worlds = [(state.evolve(matrix, on), bits) for state, bits in worlds]
    return worlds


def _merged(worlds):
    """Worlds with the same bits are one mixture, which its principal components describe."""
    groups = {}
    for state, bits in worlds:
        groups.setdefault(tuple(bits.items()), []).append(state.data)
    merged = []
    for bits, rows in groups.items():
        _, weights, vectors = np.linalg.svd(rows, full_matrices=False)
        merged += [(Statevector(w * v), dict(bits)) for w, v in zip(weights, vectors, strict=True) if w > 1e-7]
    return merged


def _holds(test, bits):
    match test:
        case (Clbit() as bit, value):
            return bits[bit] == value
        case (register, value):
            return sum(bits[bit] << at for at, bit in enumerate(register)) == value
        case expr.Var():
            return bits[test.var]
        case expr.Unary():
            return not _holds(test.operand, bits)
    assert test.op is expr.Binary.Op.LOGIC_AND
    return _holds(test.left, bits) and _holds(test.right, bits)


def assert_same(ours, theirs, tolerance=1e-8):
    assert abs(sum(ours.values()) - 1) < 1e-8
    assert max(abs(ours[key] - theirs[key]) for key in {*ours, *theirs}) < tolerance, (ours, theirs)


def unrolled(circuit):
    """A Qiskit circuit with its loops written out, since `Operator` does not take them."""
    flat = QuantumCircuit(circuit.qubits, global_phase=float(circuit.global_phase))
    for item in circuit.data:
        if item.name == "for_loop":
            body = unrolled(item.operation.blocks[0])
            for _ in item.operation.params[0]:
                flat.compose(body, item.qubits, inplace=True)
        else:
            flat.append(item)
    return flat


def on_clean_ancillas(qiskit_circuit, width):
    """The matrix on the first qubits, with the others starting and ending in |0>."""
    stride = 2 ** (qiskit_circuit.num_qubits - width)
    return operator(unrolled(qiskit_circuit))[::stride, ::stride]


def random_measuring(rng, clifford=False):
    """A circuit from nothing to bits, with measurement, bit logic, conditions and loops."""
    builder = Builder(UNIT)
    qubits = [builder.gate(gates.H, *builder.gate(gates.INIT0))[0] for _ in range(2)]
    bits = [builder.gate(gates.MEASURE, qubits[0])[1], *builder.gate(gates.NEW_BIT, parameters=(rng.random() < 0.5,))]
    _scramble(rng, builder, qubits, bits, 2, clifford)
    outputs = bits + [builder.gate(gates.MEAS, qubit)[0] for qubit in qubits]
    rng.shuffle(outputs)
    return builder.finish(outputs)


def _scramble(rng, builder, qubits, bits, levels, clifford):
    for _ in range(rng.randint(2, 5)):
        rng.shuffle(qubits)
        rng.shuffle(bits)
        match rng.choice(["gate", "gate", "when", "measure", "renew", "logic", *["call"] * 2 * bool(levels)]):
            case "gate":
                builder.gate(gates.H, qubits[0])
                builder.gate(gates.S if clifford else gates.T, qubits[0])
                builder.gate(gates.CNOT, *qubits)
            case "when":
                count = 1 if clifford else rng.randint(1, len(bits))
                gate = rng.choice([gates.X, gates.Y, gates.Z] if clifford else [gates.X, gates.H, gates.SX])
                builder.gate(gate, qubits[0], conditions=bits[:count])
            case "measure":
                builder.gate(gates.DISCARD_BIT, bits[0])
                bits[0] = builder.gate(gates.MEASURE, qubits[0])[1]
            case "renew" if rng.random() < 0.3:
                builder.gate(gates.RESET, qubits[0])
            case "renew":
                (fresh,) = builder.gate(rng.choice([gates.INIT0, gates.INIT1]))
                builder.gate(gates.BIT_XOR, bits[0], *builder.gate(gates.MEAS, qubits[0]))
                qubits[0] = fresh
            case "logic":
                copy = builder.gate(gates.BIT_COPY, bits[-1])[1]
                builder.gate(gates.BIT_XOR if clifford or rng.random() < 0.5 else gates.BIT_AND, bits[0], copy)
                builder.gate(gates.BIT_NOT, rng.choice(bits))
            case "call":
                _call(rng, builder, qubits, bits, levels - 1, clifford)


def _call(rng, builder, qubits, bits, levels, clifford):
    conditions = int(not clifford and len(bits) > 1 and rng.random() < 0.4)
    unitary = rng.random() < 0.3
    passed = [] if unitary else bits[conditions:]
    inner = Builder(list_shape([QUBIT, QUBIT, *[BIT] * len(passed)]))
    own_qubits, own_bits = [0, 1], list(inner.inputs[2:])
    if unitary:
        own_qubits = list(inner.gate(gates.CNOT, *inner.gate(gates.H, 0), 1))[::-1]
    else:
        _scramble(rng, inner, own_qubits, own_bits, levels * (not conditions), clifford)
    body = inner.finish(own_qubits + own_bits, inner.input_shape)
    repeated = meta.repeat(rng.choice([1, 2, 5]) if levels or unitary else rng.choice([1, 1, 4]), body)
    builder.add(Call(repeated, conditions=conditions), [*bits[:conditions], *qubits, *passed])
