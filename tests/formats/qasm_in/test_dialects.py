"""What other tools write, against the matrices that they document. `tests.formats.peers` runs the tools themselves."""

from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import MatrixExponential
from scipy.linalg import expm

import protoq
from protoq.circuit.counting import tally
from protoq.diagnostics import Source
from protoq.formats.qasm_in.reader import read_qasm
from protoq.formats.qiskit_reader import from_qiskit
from tests.circuit.oracle import matrix_of, operator
from tests.formats.oracle import assert_same, outcomes

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
E = np.exp(0.3j)
TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
PYTKET = 'OPENQASM 2.0;\ninclude "hqslib1.inc";\n'


def read(text):
    return read_qasm(Source.of(text))


def axis(phi):
    return np.cos(phi) * X + np.sin(phi) * Y


def of_qiskit(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return operator(circuit)


MATRICES = {
    "vi": np.array([[1 - 1j, 1 + 1j], [1 + 1j, 1 - 1j]]) / 2,
    "gpi(0.3)": axis(0.3),
    "gpi2(0.3)": expm(-0.25j * np.pi * axis(0.3)),
    "prx(0.3, 0.7)": expm(-0.15j * axis(0.7)),
    "yy(0.3)": expm(-0.15j * np.kron(Y, Y)),
    "rzx(0.3)": expm(-0.15j * np.kron(Z, X)),
    "xy(0.3)": expm(0.075j * (np.kron(X, X) + np.kron(Y, Y))),
    "ms(0.3, 0.7, 1.1)": expm(-0.55j * np.kron(axis(0.3), axis(0.7))),
    "pswap(0.3)": np.array([[1, 0, 0, 0], [0, 0, E, 0], [0, E, 0, 0], [0, 0, 0, 1]]),
    "cphaseshift00(0.3)": np.diag([E, 1, 1, 1]),
    "cphaseshift01(0.3)": np.diag([1, E, 1, 1]),
    "cphaseshift10(0.3)": np.diag([1, 1, E, 1]),
    "ccz": np.diag([1] * 7 + [-1]),
    "ecr": of_qiskit(library.ECRGate()),
    "iswap": of_qiskit(library.iSwapGate()),
    "dcx": of_qiskit(library.DCXGate()),
    "rccx": of_qiskit(library.RCCXGate()),
    "rc3x": of_qiskit(library.RC3XGate()),
    "ZZ": expm(-0.25j * np.pi * np.kron(Z, Z)),
    "Rxxyyzz(0.3, 0.7, 1.1)": expm(-0.5j * (0.3 * np.kron(X, X) + 0.7 * np.kron(Y, Y) + 1.1 * np.kron(Z, Z))),
}


@pytest.mark.parametrize("gate", MATRICES)
def test_a_gate_of_a_dialect_has_its_matrix(gate):
    width = len(MATRICES[gate]).bit_length() - 1
    body = f"qreg q[{width}]; {gate} {', '.join(f'q[{index}]' for index in range(width))};"
    for header in ["OPENQASM 3.0;", TWO if gate.islower() else PYTKET]:
        assert np.allclose(matrix_of(read(header + body)), MATRICES[gate])


@pytest.mark.parametrize("header", [TWO, PYTKET, "OPENQASM 3.0;"])
@pytest.mark.parametrize("name", ["v", "swap", "ccz", "pauli_product_rotation", "unitary", "if_else", "for_loop"])
def test_a_files_own_definition_comes_first(header, name):
    circuit = read(f"{header} gate {name}(t) a {{ rx(t) a; }} qreg q[1]; {name}(0.3) q[0];")
    assert tally(circuit).gates == {"RX": 1}
    assert circuit.calls[0].circuit.name == name


def test_openqasm_2_with_conditions_on_bits_and_assignments():
    text = """qreg q[3]; creg a[2]; creg b[3];
        rx(1/2 * 2 * pi) q[0]; gphase(0.3) q[0], q[1]; measure q[0] -> a[0];
        if(a[0]==1) x q[1]; measure q[1] -> a[1]; b = a; if(b>=3) b[2] = (a[0] ^ b[2]); if(b!=7) x q[0];"""
    for header in (TWO, PYTKET):
        assert_same(outcomes(read(header + text)), Counter({"11111": 1}))
    assert read(TWO + "qreg q[2]; gphase(0.3) q[0], q[1]; gphase(0.1) q;").phase == pytest.approx(0.4)
    with pytest.raises(protoq.ProtoqError, match="power"):
        read(PYTKET + "qreg q[1]; rx(2^3) q[0];")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("annotated", [False, True])
def test_a_controlled_gate_of_qiskit_whose_parameter_was_bound(annotated):
    inner, outer, expected = QuantumCircuit(1), QuantumCircuit(2), QuantumCircuit(2)
    inner.ry(Parameter("t"), 0)
    outer.append(inner.to_gate().control(1, ctrl_state=0, annotated=annotated), [0, 1])
    expected.cry(1, 0, 1, ctrl_state=0)
    assert np.allclose(matrix_of(from_qiskit(outer.assign_parameters([1.0]))), operator(expected))


@pytest.mark.filterwarnings("error::protoq.ProtoqWarning", "ignore::scipy.sparse.SparseEfficiencyWarning")
def test_an_evolution_is_exact_or_says_that_it_is_not():
    def evolution(terms, **options):
        gate = library.PauliEvolutionGate(SparsePauliOp(terms), 1.0, **options)
        circuit = QuantumCircuit(2)
        circuit.append(gate, [0, 1])
        return matrix_of(from_qiskit(circuit))

    assert np.allclose(evolution(["XX", "ZZ"]), expm(-1j * (np.kron(X, X) + np.kron(Z, Z))))
    assert np.allclose(evolution(["XZ", "ZZ"], synthesis=MatrixExponential()), expm(-1j * np.kron(Z, X + Z)))
    with pytest.warns(protoq.ProtoqWarning, match="product formula"):
        evolution(["XZ", "ZZ"])
