import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm3

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Instruction
from protoq.circuit.decomposition import expand
from protoq.circuit.shapes import qubits
from protoq.circuit.timing import default_duration
from tests.circuit.oracle import QISKIT, matrix_of, operator, with_controls

UNITARY = [gate for gate in gates.GATES.values() if gate.matrix and gate not in (gates.GPHASE, gates.DELAY)]


def recipe_matrix(steps, width):
    builder = Builder(qubits(width))
    for name, positions, parameters in steps:
        builder.gate(gates.GATES[name], *positions, parameters=parameters)
    return matrix_of(builder.finish(builder.inputs))


@pytest.mark.parametrize("gate", UNITARY, ids=repr)
def test_every_column_agrees_with_the_matrix(gate):
    angles, width = (0.7,) if gate.parameter else (), len(gate.inputs)
    matrix = np.array(gate.matrix(*angles))
    reference = QuantumCircuit(width)
    reference.append(QISKIT[gate.name](*angles), range(width))
    assert np.allclose(matrix, operator(reference))
    assert np.allclose(gate.inverse.matrix(*[-angle for angle in angles]), matrix.conj().T)
    if gate.decomposition:
        assert np.allclose(recipe_matrix(gate.decomposition(*angles), width), matrix)
    if gate.root:
        assert np.allclose(with_controls(gates.GATES[gate.root[0]].matrix(*angles), gate.root[1]), matrix)
    else:
        assert np.allclose(recipe_matrix(gate.controlled(*angles), width + 1), with_controls(matrix))
    if gate.stim:
        theirs = stim.gate_data(gate.stim).tableau.to_unitary_matrix(endian="big")
        assert abs(np.vdot(theirs, matrix)) == pytest.approx(2**width)
    if gate.qasm:
        call = gate.qasm + ("(0.7) " if angles else " ") + ", ".join(f"q[{i}]" for i in range(width))
        assert np.allclose(operator(qasm3.loads(f'include "stdgates.inc"; qubit[{width}] q; {call};')), matrix)


@pytest.mark.parametrize("gate", UNITARY, ids=repr)
@pytest.mark.parametrize("controls", [0, 1, 2, 3])
@pytest.mark.parametrize("angle", [0.7, np.pi / 4, -np.pi, 5 * np.pi / 2])
def test_expansion_under_controls(gate, controls, angle):
    instruction = Instruction(gate, (angle,) if gate.parameter else ()).guarded(0, controls)
    expected = with_controls(np.array(gate.matrix(*instruction.parameters)), controls)
    if expansion := expand(instruction, exact_ancilla=True):
        assert np.allclose(matrix_of(expansion), expected)
    else:
        assert instruction.name in ("H", "X", "Y", "Z", "S", "Sdg", "T", "Tdg", "RZ", "CNOT", "CZ")


@pytest.mark.parametrize(
    ("name", "nanoseconds"),
    [("T", 0), ("P", 0), ("H", 20), ("RY", 20), ("CZ", 40), ("CP", 80), ("SWAP", 120), ("meas", 500), ("init0", 0)],
)
def test_default_durations(name, nanoseconds):
    assert default_duration(Instruction(gates.GATES[name], (0.3,))) == nanoseconds
