"""Each export, read by the tool that it is for, does what the circuit does."""

import random
from collections import Counter

import numpy as np
import pytest
import stim
from qiskit import qasm2, qasm3

import protoq
from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Instruction
from protoq.circuit.shapes import qubits
from protoq.diagnostics import Source
from protoq.formats.qasm_in.reader import read_qasm
from protoq.formats.stim_gates import stim_gates
from tests.circuit.oracle import QISKIT, matrix_of, operator, random_circuit, with_controls
from tests.formats.oracle import assert_same, on_clean_ancillas, outcomes, qiskit_outcomes, random_measuring
from tests.formats.quipper import quipper_to_qiskit

READERS = {
    "qiskit": lambda circuit: circuit.to_qiskit(),
    "qasm3": lambda circuit: qasm3.loads(circuit.to_qasm()),
    "qasm2": lambda circuit: qasm2.loads(circuit.to_qasm(2), strict=True),
    "quipper": lambda circuit: quipper_to_qiskit(circuit.export("quipper")),
}
pytestmark = pytest.mark.filterwarnings("ignore:.*annotated.*:DeprecationWarning")


def alone(instruction):
    builder = Builder(qubits(len(instruction.inputs)))
    return builder.finish(builder.add(instruction, builder.inputs), builder.input_shape)


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("seed", range(20))
def test_unitaries_keep_their_matrix_phase_included(reader, seed):
    rng = random.Random(seed)
    circuit, expected = random_circuit(rng, width := rng.randint(1, 3))
    if seed % 3 == 0:
        times = rng.choice([5, 11])
        circuit, expected = meta.repeat(times, circuit), np.linalg.matrix_power(expected, times)
    assert np.allclose(on_clean_ancillas(READERS[reader](protoq.Circuit(circuit)), width), expected)


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("name", QISKIT)
def test_each_gate_under_controls(reader, name):
    gate = gates.GATES[name]
    angles = (-0.7,) if gate.parameter else ()
    own = operator(QISKIT[name](*angles))
    for controls in range(5 - len(gate.inputs)):
        circuit = protoq.Circuit(alone(Instruction(gate, angles).guarded(0, controls)))
        found = on_clean_ancillas(READERS[reader](circuit), controls + len(gate.inputs))
        assert np.allclose(found, with_controls(own, controls))


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("seed", range(12))
def test_measuring_circuits_keep_their_distribution(reader, seed):
    circuit = random_measuring(random.Random(seed))
    assert_same(outcomes(circuit), qiskit_outcomes(READERS[reader](protoq.Circuit(circuit))))


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("seed", range(8))
def test_protoq_reads_its_own_qasm(version, seed):
    rng = random.Random(500 + seed)
    circuit, expected = random_circuit(rng, 2)
    found = matrix_of(read_qasm(Source.of(protoq.Circuit(meta.repeat(9, circuit)).to_qasm(version))))
    stride = len(found) // 4
    assert np.allclose(found[::stride, ::stride], np.linalg.matrix_power(expected, 9))


def record_places(text, width):
    """Where the output bits are in a Stim file's measurement record."""
    for line in text.splitlines():
        if line.startswith("# Output bits"):
            return [int(place.strip(" rec[]")) for place in line.split(":")[1].split(",")]
    return list(range(width))


@pytest.mark.parametrize("seed", range(40))
def test_stim_samples_the_same_distribution(seed):
    circuit = random_measuring(random.Random(seed), clifford=True)
    text = protoq.Circuit(circuit).export("stim")
    shots = stim.Circuit(text).compile_sampler(seed=seed).sample(2000)[:, record_places(text, len(circuit.outputs))]
    counts = Counter("".join(map(str, shot)) for shot in shots.astype(int))
    expected = outcomes(circuit)
    assert counts.keys() == expected.keys()
    assert_same(expected, Counter({key: count / 2000 for key, count in counts.items()}), 0.05)


@pytest.mark.parametrize("name", QISKIT)
def test_exactly_the_clifford_gates_have_stim_names(name):
    gate = gates.GATES[name]
    for angles in [(k * np.pi / 4,) for k in range(-9, 18)] + [(1e-20,), (0.3,)] if gate.parameter else [()]:
        for controls in range(5 - len(gate.inputs)):
            instruction = Instruction(gate, angles).guarded(0, controls)
            matrix = with_controls(operator(QISKIT[name](*angles)), controls)
            if (spelt := stim_gates(instruction)) is None:
                assert angles == (1e-20,) or not is_clifford(matrix)
            else:
                tableau = stim.Tableau(len(instruction.inputs))
                for step in spelt:
                    tableau.append(stim.Tableau.from_named_gate(step.name), step.positions)
                overlap = np.vdot(tableau.to_unitary_matrix(endian="big"), matrix)
                assert abs(overlap) == pytest.approx(len(matrix), abs=1e-4)


def is_clifford(matrix):
    try:
        nearest = stim.Tableau.from_unitary_matrix(matrix, endian="big").to_unitary_matrix(endian="big")
    except ValueError:
        return False
    return abs(np.vdot(nearest, matrix)) > len(matrix) - 1e-4
