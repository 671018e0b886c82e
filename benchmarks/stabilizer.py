"""Stabilizer types beside Stim, Qiskit and pauli-prop."""

import random
import re
import time
from collections.abc import Iterator
from math import pi

import stim
from pauli_prop import circuit_to_rotation_gates, evolve_through_cliffords, propagate_through_rotation_gates
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Pauli, SparsePauliOp

import protoq
from benchmarks.measuring import Row, best_time, faster, under, within
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Instruction
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import qubits

Gates = list[tuple[Gate, list[int]]]

CLIFFORDS_FOR_A_T = 18
SECONDS_ALLOWED = 60


def run() -> Iterator[Row]:
    yield from clifford_images(1000, 150_000)
    yield additive_claim(30, 54)
    yield most_t_gates(30)
    yield surface_round(15)


def random_cliffords(rng: random.Random, width: int, size: int) -> Gates:
    chosen = rng.choices([gates.H, gates.S, gates.CNOT], k=size)
    return [(gate, rng.sample(range(width), len(gate.inputs))) for gate in chosen]


def random_with_t(width: int, count: int) -> Gates:
    rng = random.Random(1)
    layers = (
        [*random_cliffords(rng, width, CLIFFORDS_FOR_A_T), (gates.T, [rng.randrange(width)])] for _ in range(count)
    )
    return [operation for layer in layers for operation in layer]


def ours(width: int, operations: Gates) -> protoq.Circuit:
    """A new circuit each time, since a circuit remembers what has been worked out about it."""
    builder = Builder(qubits(width))
    instructions = {gate: Instruction(gate) for gate, _ in operations}
    for gate, wires in operations:
        builder.add(instructions[gate], wires)
    return protoq.Circuit(builder.finish(builder.inputs, builder.input_shape))


def in_qiskit(width: int, operations: Gates) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    for gate, wires in operations:
        if gate is gates.T:
            circuit.rz(pi / 4, *wires)
        else:
            getattr(circuit, gate.qasm)(*wires)
    return circuit


def clifford_images(width: int, size: int) -> Iterator[Row]:
    """The peers start from their own circuit objects and stop at a tableau. protoq also writes out every image."""
    operations = random_cliffords(random.Random(1), width, size)
    in_stim = stim.Circuit("\n".join(f"{gate.stim} {' '.join(map(str, wires))}" for gate, wires in operations))
    qiskit_circuit = in_qiskit(width, operations)
    circuits = [ours(width, operations) for _ in range(6)]
    first_image = str(in_stim.to_tableau().x_output(0)).replace("_", "I").removeprefix("+")
    assert circuits.pop().infer().type.startswith(f"(X0 -> {first_image})")
    seconds = best_time(lambda: circuits.pop().infer(), runs=5)
    work = f"Images of {2 * width:,} generators through {size:,} Clifford gates on {width:,} qubits"
    yield within(work, seconds, "Stim", best_time(in_stim.to_tableau, runs=5), 3)
    yield faster("The same", seconds, "Qiskit", best_time(lambda: Clifford(qiskit_circuit), runs=1), 10)


def propagated(circuit: QuantumCircuit) -> tuple[SparsePauliOp, Pauli]:
    """Z on the first output, pulled back with nothing truncated, and Z on the first input in the same frame."""
    clifford, rotations = evolve_through_cliffords(circuit)
    start = SparsePauliOp.from_sparse_list([("Z", [0], 1)], circuit.num_qubits)
    operator, lost = propagate_through_rotation_gates(
        start, circuit_to_rotation_gates(rotations), 4_000_000, 1e-14, "h"
    )
    assert lost < 1e-6
    return operator, Pauli(start.paulis[0]).evolve(clifford, frame="s")


def additive_claim(width: int, count: int) -> Row:
    operations = random_with_t(width, count)
    peer, circuits = in_qiskit(width, operations), [ours(width, operations) for _ in range(4)]
    operator, assumed = propagated(peer)
    unsigned = Pauli((assumed.z, assumed.x))
    found = (operator.paulis.z == unsigned.z).all(axis=1) & (operator.paulis.x == unsigned.x).all(axis=1)
    expected = operator.coeffs[found].sum().real * (-1 if assumed.phase else 1)
    stated = re.search(r"expectation ([-.e\d]+)", circuits.pop().check("Z0 -> Z0").explanation)
    assert abs(float(stated[1]) - expected) < 1e-6
    work = f"Deciding `Z0 -> Z0` on {width} qubits with {count} T gates ({len(operator):,} terms in full)"
    seconds = best_time(lambda: circuits.pop().check("Z0 -> Z0"))
    return faster(work, seconds, "pauli-prop", best_time(lambda: propagated(peer), runs=2), 1)


def most_t_gates(width: int) -> Row:
    """The same circuit is lengthened by ten T gates at a time until a limit is met or time runs out."""
    most, seconds = 0, 0.0
    for count in range(60, 1000, 10):
        circuit = ours(width, random_with_t(width, count))
        start = time.perf_counter()
        with protoq.limits(terms=30_000_000):
            verdict = circuit.check("Z0 -> Z0").verdict
        if verdict == "undecided" or time.perf_counter() - start > SECONDS_ALLOWED:
            break
        most, seconds = count, time.perf_counter() - start
    work = f"The most T gates decided in {SECONDS_ALLOWED} s on {width} qubits, with `--max-terms 30000000`"
    return Row(work, f"{most}, in {seconds:.3g} s", "", None)


def surface_round(distance: int) -> Row:
    program = protoq.loads("import codes")
    faces = program.eval(f"surface_stabilizers {distance}")
    stabilizers = ["*".join(f"{'X' if is_x else 'Z'}{wire}" for wire in wires) for is_x, wires in faces]
    logical_z = "*".join(f"Z{column}" for column in range(distance))
    logical_x = "*".join(f"X{row * distance}" for row in range(distance))
    claims = [f"{stabilizer}*Z{distance**2 + index}" for index, stabilizer in enumerate(stabilizers)]
    claims += [f"({kept} -> {kept})" for kept in [*stabilizers, logical_x, logical_z]]
    circuits = [program.circuit(f"surface_round {distance}") for _ in range(3)]

    def decide() -> None:
        assert circuits.pop().check(" & ".join(claims)).verdict == "proved"

    work = (
        f"A round of the distance-{distance} surface code measures and keeps each stabilizer, and keeps both logicals"
    )
    return under(work, best_time(decide), 2)
