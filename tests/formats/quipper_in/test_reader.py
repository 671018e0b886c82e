"""Quipper's ASCII format, against the matrices of Quipper's documentation and against protoq's own exports."""

import random
from collections import Counter

import numpy as np
import pytest
from scipy.linalg import block_diag

import protoq
from protoq.circuit.counting import tally
from protoq.circuit.shapes import show_shape
from protoq.diagnostics import Source
from protoq.formats.quipper_in.reader import read_quipper
from protoq.formats.quipper_writer import write_quipper
from tests.circuit.oracle import matrix_of
from tests.formats.oracle import assert_same, outcomes, random_measuring

X, S, H = np.array([[0, 1], [1, 0]]), np.diag([1, 1j]), np.array([[1, 1], [1, -1]]) / np.sqrt(2)
ONE, OMEGA = np.eye(2), np.exp(0.25j * np.pi)
MATRICES = {
    'QGate["V"]': (1 - 1j) * (ONE + 1j * X) / 2,
    'QGate["E"]': H @ S @ S @ S * OMEGA**3,
    'QGate["iX"]': 1j * X,
    'QGate["omega"]': OMEGA * ONE,
    'QGate["T"]': np.diag([1, OMEGA]),
    'QGate["W"]': block_diag(1, H, 1),
    'QGate["multinot"]': np.kron(X, X),
    'QRot["exp(-i%Z)",3.0e-1]': np.diag(np.exp([-0.3j, 0.3j])),
    'QRot["R(2pi/%)",4.0]': S,
}


def read(text):
    return read_quipper(Source.of(text))


def routine(width, body, name=None, outputs=None):
    wires = ", ".join(f"{wire}:Qbit" for wire in range(width)) or "none"
    heading = f'\nSubroutine: "{name}"\nShape: "s"\nControllable: yes\n' if name else ""
    return f"{heading}Inputs: {wires}\n{body}\nOutputs: {outputs or wires}\n"


@pytest.mark.parametrize("gate", MATRICES)
def test_each_gate_its_inverse_and_its_negative_control(gate):
    matrix = MATRICES[gate]
    width = len(matrix) // 2
    assert np.allclose(matrix_of(read(routine(width, f"{gate}({'0,1' if width > 1 else 0})"))), matrix)
    guarded = f"{gate}*({'1,2' if width > 1 else 1}) with controls=[-0] with nocontrol"
    assert np.allclose(matrix_of(read(routine(width + 1, guarded))), block_diag(matrix.conj().T, np.eye(len(matrix))))


def test_the_controls_of_a_call_skip_nocontrol_gates_and_do_not_move_wires():
    inner = 'QGate["H"](0) with nocontrol\nQGate["S"](1)\nGPhase() with t=0.25 with anchors=[0]'
    text = routine(3, 'Subroutine["f", shape "s"] (1,2) -> (2,1) with controls=[-0]')
    circuit = read(text + routine(2, inner, "f", "1:Qbit, 0:Qbit"))
    assert np.allclose(matrix_of(circuit), block_diag(OMEGA * np.kron(H, S), np.kron(H, ONE)))


def test_subroutines_are_shared_inverted_and_repeated():
    copy = routine(1, 'QInit0(7)\nQGate["not"](7) with controls=[+0]', "copy", "7:Qbit, 0:Qbit")
    turn = 'Subroutine["copy", shape "s"] (0) -> (4,0)\nQGate["T"](4)\nSubroutine["copy", shape "s"]* (4,0) -> (0)'
    parts = copy + routine(1, turn, "turn")
    assert np.allclose(matrix_of(read(routine(1, 'Subroutine(x2)["turn", shape "s"]* (0) -> (0)') + parts)), S.conj())
    huge = read(routine(1, f'Subroutine(x{10**20})["turn", shape "s"] (0) -> (0)') + parts)
    assert tally(huge).tcount == 10**20


def test_classical_gates():
    gates = 'CGate["and"](3,0,1)\nCGate["or"](4,0,1)\nCGate["eq"](5,0,1)\nCGate["if"](6,0,1,2)\nCGate["not"](7,0)'
    start = "\n".join(f'QInit0({wire})\nQGate["H"]({wire})\nQMeas({wire})' for wire in range(3))
    end = 'QPrep(7)\nQGate["not"](7) with controls=[-1,+2c]\nQUnprep(7)\nCSwap(3,4) with controls=[-2]'
    circuit = read(routine(0, f"{start}\n{gates}\n{end}", outputs=",".join(f"{wire}:Cbit" for wire in range(8))))
    expected = Counter()
    for a, b, c in np.ndindex(2, 2, 2):
        bits = [a, b, c, *[a & b, a | b][:: 1 if c else -1], a == b, b if a else c, (not a) ^ (c and not b)]
        expected["".join(str(int(bit)) for bit in bits)] = 1 / 8
    assert_same(outcomes(circuit), expected)


@pytest.mark.parametrize("seed", range(15))
def test_a_measuring_export_reads_back(seed):
    circuit = random_measuring(random.Random(seed))
    assert_same(outcomes(read(write_quipper(circuit))), outcomes(circuit))


@pytest.mark.parametrize(
    "expression",
    [
        r"control (box (\(a, b) -> (RY 0.3 (SX b), P (0.0 - 0.7) (RX 1.0 a))))",
        r"invert (repeat 3 (box (\(a, b, c) -> let (c, a) = CP 0.2 (Tdg c, a) in (Y c, a, b))))",
    ],
)
def test_a_unitary_export_reads_back_with_its_phase(expression):
    circuit = protoq.loads("").circuit(expression)
    assert np.allclose(matrix_of(read(circuit.export("quipper"))), matrix_of(circuit._circuit))


def test_published_habits_opaque_gates_and_mixed_wires():
    text = """# saved by hand
        Inputs: 3:Qbit, 5:Qbit, 1:Cbit,
        Comment["ENTER: \\"f\\" (x)"](3:"q[0]", 5:"a,b")
        QGate["oracle"]*(3); [5]
        QNot(5) with controls=[ +3, -1 ] with nocontrol
        Outputs: 3:Qbit, 5:Qbit, 1:Cbit,
    """
    circuit = read(text)
    assert show_shape(circuit.input_shape) == "Qubit^2 * Bit^1"
    assert tally(circuit).gates == {"oracle*": 1, "when CNOT": 1, "bit_not": 2}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('QGate["H"](2)', "no wire 2"),
        ('QGate["H"](0,1)', "takes 1 qubit"),
        ('QGate["not"](0) with controls=[+0]', "same wire"),
        ('QGate["not"](0) with control=[+1]', "unexpected"),
        ('QGate["H"(0)', "cannot be read"),
        ('Qgate["H"](0)', "not a statement"),
        ('QRot["R(2pi/%)",0](0)', "zero"),
        ('QRot["exp(-i%Z)",1e999](0)', "too large"),
        ('QGate["f"](0) with controls=[+1]', "opaque"),
        ("QInit0(1)", "already in use"),
        ("CDiscard(1)", "is a qubit here"),
        ("Outputs: 0:Qbit\n#", "not an output"),
        ('Subroutine["g", shape "s"] (0) -> (0)', "not defined"),
        ('Subroutine["f", shape "s"] (0,1) -> (0,1)', "takes 1 qubit"),
        ('Subroutine(x2)["f", shape "s"] (0) -> (0,5)', "cannot be repeated"),
    ],
)
def test_faults_are_named_at_their_line(line, words):
    text = routine(2, f"\n{line}").replace("#\nOutputs", "#") + routine(1, "QInit0(1)", "f", "0:Qbit, 1:Qbit")
    with pytest.raises(protoq.ProtoqError) as caught:
        read(text)
    assert (words in caught.value.message, caught.value.line) == (True, 3), caught.value


def test_a_cut_file_a_circle_and_the_limit():
    call = 'Subroutine["f", shape "s"] (0) -> (0)'
    with pytest.raises(protoq.ProtoqError, match="ends before `Outputs:`"):
        read('Inputs: 0:Qbit\nQGate["H"](0)\n')
    with pytest.raises(protoq.ProtoqError, match="itself"):
        read(routine(1, call) + routine(1, call, "f"))
    with protoq.limits(gates=5), pytest.raises(protoq.LimitError):
        read(routine(1, 'QGate["H"](0)\n' * 6))
