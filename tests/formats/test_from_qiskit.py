from collections import Counter

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Gate, Parameter, library
from qiskit.circuit.classical import expr, types
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import random_clifford, random_unitary

from protoq import ProtoqError, loads
from protoq.api.importing import from_qiskit
from tests.circuit.oracle import matrix_of, operator
from tests.formats.oracle import assert_same, outcomes


def custom(name, angle):
    definition = QuantumCircuit(1, name=name, global_phase=angle)
    definition.ry(angle, 0)
    return definition.to_gate()


def holding(*operations):
    circuit = QuantumCircuit(max(operation.num_qubits for operation in operations), global_phase=0.3)
    for operation in operations:
        circuit.append(operation, range(operation.num_qubits)[::-1])
    return circuit


@pytest.mark.parametrize("seed", range(10))
def test_random_circuits_keep_their_matrix(seed):
    circuit = random_circuit(4, 8, seed=seed)
    assert np.allclose(matrix_of(from_qiskit(circuit)._circuit), operator(circuit))


@pytest.mark.parametrize(
    "operations",
    [
        [custom("same", 0.3), custom("same", 0.4), custom("h", 1.0), custom("same", 0.3)],
        [custom("g", 0.3).control(2, ctrl_state=1, annotated=False), library.CXGate(ctrl_state=0)],
        [custom("g", 0.3).inverse(annotated=True).control(2, ctrl_state=2, annotated=True).power(3, annotated=True)],
        [library.CUGate(1, 2, 3, 4, ctrl_state=0), library.CUGate(1, 2, 3, 0.5).control(1, annotated=False)],
        [library.UGate(1, 2, 3).control(2, annotated=False), library.CU3Gate(1, 2, 3, ctrl_state=0)],
        [library.MCXGate(4), library.MCPhaseGate(0.2, 3), library.MCMTGate(library.HGate(), 2, 2)],
        [library.PermutationGate([2, 0, 3, 1]), library.QFTGate(3), library.GlobalPhaseGate(0.2)],
        [library.UnitaryGate(random_unitary(8, seed=1)), library.DiagonalGate([1, 1j, -1, 1])],
        [library.PauliGate("XZY"), library.LinearFunction([[1, 1], [0, 1]]), holding(library.HGate()).to_instruction()],
    ],
)
def test_library_gates_keep_their_matrix(operations):
    circuit = holding(*operations)
    assert np.allclose(matrix_of(from_qiskit(circuit)._circuit), operator(circuit))


def test_a_clifford_is_kept_up_to_phase():
    circuit = holding(random_clifford(2, seed=3))
    assert abs(np.vdot(matrix_of(from_qiskit(circuit)._circuit), operator(circuit))) == pytest.approx(4)


def test_control_flow_and_classical_expressions():
    circuit = QuantumCircuit(QuantumRegister(2), low := ClassicalRegister(2), high := ClassicalRegister(2))
    circuit.initialize([0.5] * 4, [0, 1])
    circuit.measure([0, 1], low)
    circuit.reset([0, 1])
    with circuit.if_test(expr.logic_or(expr.greater(low, 2), expr.equal(low, 0))), circuit.for_loop(range(3)):
        circuit.x(0)
    with circuit.switch(low) as case:
        with case(0, 1):
            circuit.id(1)
        with case(case.DEFAULT), circuit.for_loop([1, 3]) as quarter:
            circuit.rx(quarter * np.pi / 4, 1)
    circuit.measure([0, 1], high)
    circuit.store(low[0], expr.bit_xor(low[0], low[1]))
    assert_same(outcomes(from_qiskit(circuit)._circuit), Counter(dict.fromkeys(["0010", "1000", "1101", "0111"], 0.25)))


@pytest.mark.parametrize("through_qasm", [False, True])
def test_classical_variables_and_shifts(through_qasm):
    circuit = QuantumCircuit(QuantumRegister(2), low := ClassicalRegister(2), high := ClassicalRegister(2))
    circuit.h([0, 1])
    circuit.measure([0, 1], low)
    circuit.reset([0, 1])
    doubled, flag = circuit.add_var("doubled", expr.shift_left(low, 1)), circuit.add_var("flag", False)
    with circuit.switch(doubled) as case, case(2):
        circuit.x(0)
    with circuit.if_test(expr.equal(expr.shift_right(low, 1), 1)):
        circuit.store(flag, True)
    with circuit.if_test(flag):
        circuit.x(1)
    circuit.measure([0, 1], high)
    found = loads(qasm3.dumps(circuit), "qasm").circuit() if through_qasm else from_qiskit(circuit)
    assert_same(outcomes(found._circuit), Counter(dict.fromkeys(["0000", "1010", "0101", "1111"], 0.25)))


def test_what_is_not_a_circuit_is_named():
    unbound, looping = QuantumCircuit(1), QuantumCircuit(1, 1)
    unbound.rx(Parameter("alpha"), 0)
    with looping.while_loop((0, False)):
        looping.measure(0, 0)
    opaque = holding(Gate("box", 1, []).control(annotated=True))
    waiting = QuantumCircuit(inputs=[expr.Var.new("go", types.Bool())])
    faults = [(unbound, "`alpha`"), (looping, "`while`"), ("h q;", "`str`"), (opaque, "`box`"), (waiting, "`go`")]
    for circuit, words in faults:
        with pytest.raises(ProtoqError, match=words):
            from_qiskit(circuit)
