"""`.qc` files, against Qiskit's matrices and against the same public circuits in OpenQASM."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Statevector

import protoq
from protoq.circuit.counting import tally
from protoq.diagnostics import Source
from protoq.formats.qc_reader import read_qc
from tests.circuit.oracle import matrix_of, operator


def read(text):
    return read_qc(Source.of(text))


def test_gates_controls_and_subcircuits():
    text = """# a comment
        .v a, b c 0
        .o a
        BEGIN turn (x y)
        T x; tof x y 0
        END turn
        BEGIN
        H a; P b; P* c; T* 0; Y a   # several
        tof a b' c 0
        tof a b c 0
        Zd a b c
        t2 c a
        f3 0 a b
        Rz(3pi/2^2) a
        Ry( -0.5 ) b
        turn^3 c a
        END
    """
    expected = QuantumCircuit(4)
    for name, qubit in (("h", 0), ("s", 1), ("sdg", 2), ("tdg", 3), ("y", 0)):
        getattr(expected, name)(qubit)
    expected.mcx([0, 1, 2], 3, ctrl_state=0b101)
    expected.mcx([0, 1, 2], 3)
    expected.ccz(0, 1, 2)
    expected.cx(2, 0)
    expected.cswap(3, 0, 1)
    expected.rz(3 * np.pi / 4, 0)
    expected.ry(-0.5, 1)
    for _ in range(3):
        expected.t(2)
        expected.ccx(2, 0, 3)
    assert np.allclose(matrix_of(read(text)), operator(expected))


def test_wires_that_are_not_inputs_are_ancillas_in_their_places():
    circuit = protoq.loads(".v z a y b\n.i b a\n.o a\n.c 0 1\nBEGIN\ntof a z\nEND", "qc").circuit()
    assert circuit.simulate("10").probabilities == {"1110": 1}


def test_a_controlled_z_that_repeats_a_wire():
    with pytest.warns(protoq.ProtoqWarning, match="twice"):
        assert tally(read(".v a b c\nBEGIN\nZ a b a\nZ a b c\nEND")).gates == {"CZ": 1, "CCZ": 1}


@pytest.mark.parametrize("name", ["barenco_tof_4", "gf2^4_mult", "hwb6", "mod_red_21", "qft_4", "rc_adder_6", "tof_5"])
def test_a_public_file_is_its_openqasm_twin(shared, name):
    path = shared / "corpus" / "qc" / f"{name}.qc"
    header = {line.split()[0]: line.split()[1:] for line in path.read_text().splitlines() if line.startswith(".")}
    given = [position for position, wire in enumerate(header[".v"]) if wire in header[".i"]]
    ours, theirs = protoq.load(path).circuit().to_qiskit(), qasm2.load(shared / f"corpus/qasm/feynman/{name}.qasm")
    states = []
    for circuit, inputs in ((ours, range(len(given))), (theirs, given)):
        start = QuantumCircuit(circuit.num_qubits)
        for count, qubit in enumerate(inputs):
            start.u(1 + count, 2 * count, 0, qubit)
        states.append(Statevector(start.compose(circuit)))
    order = ours.metadata["output_qubits"]
    moved = states[0].reverse_qargs().data.reshape([2] * len(order)).transpose(order).ravel()
    assert np.allclose(moved, states[1].reverse_qargs().data)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("H c", "not listed"),
        ("tof a a", "same wire"),
        ("tof a b'", "only a control"),
        ("T a b", "takes 1 wire"),
        ("H", "takes 1 wire"),
        ("toff a b", "not defined"),
        ("Rz a", "takes an angle"),
        ("Rz(pi/0) a", "no finite value"),
        ("Rz(x) a", "not an angle"),
        ("Rz(3,14) a", "one number"),
        ("BEGIN", "expected `END`"),
    ],
)
def test_faults_are_named_at_their_line(line, words):
    with pytest.raises(protoq.ProtoqError) as caught:
        read(f".v a b\nBEGIN\nH a; tof a b\n{line}\nEND\n")
    assert (words in caught.value.message, caught.value.line) == (True, 4), caught.value


@pytest.mark.parametrize(
    "text", ["", ".v a\nBEGIN\nH a\n", ".v a a\nBEGIN\nEND", ".v a\n.i b\nBEGIN\nEND", "BEGIN\nEND"]
)
def test_a_bad_header_or_a_cut_file(text):
    with pytest.raises(protoq.ProtoqError):
        read(text)
