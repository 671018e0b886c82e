"""Definitions come out as the gates a person would write, with their exact phase."""

import itertools
import random

import numpy as np
import pytest
from qiskit.circuit import library
from qiskit.quantum_info import random_statevector, random_unitary

import protoq
from tests.circuit.oracle import with_controls
from tests.signe.dense import matrix

X, Y, Z, H, S, T = (getattr(library, f"{name}Gate")().to_matrix() for name in "XYZHST")
ONE, SWAP = np.eye(2), library.SwapGate().to_matrix()
CLIFFORD = {"H", "X", "Y", "Z", "S", "Sdg", "SX", "SXdg", "CNOT", "CY", "CZ", "SWAP", "init0", "discard"}


def select(then, otherwise):
    return np.kron(np.diag([0, 1]), then) + np.kron(np.diag([1, 0]), otherwise)


def scalar(value):
    return f"({float(value.real)!r} + {float(value.imag)!r} i)"


def state(vector):
    width = len(vector).bit_length() - 1
    kets = [", ".join(f"~{bit}" for bit in bits) for bits in itertools.product("01", repeat=width)]
    return " + ".join(f"{scalar(amplitude)} * ({ket})" for amplitude, ket in zip(vector, kets, strict=True))


def gate(unitary):
    """The term for the isometry with these two columns."""
    return f"(λq . if° q then {state(unitary[:, 1])} else {state(unitary[:, 0])})"


@pytest.mark.parametrize(
    ("term", "gates", "expected"),
    [
        ("flip", {"X": 1}, X),
        ("twist", {"Y": 1}, Y),
        ("sign", {"Z": 1}, Z),
        ("had", {"H": 1}, H),
        ("choose ~+ ~-", {"H": 1}, H),
        ("half", {"S": 1}, S),
        ("quarter", {"T": 1}, T),
        ("twice quarter", {"S": 1}, S),
        ("twice had", {}, ONE),
        ("twice (choose ~+ ~-)", {}, ONE),
        ("had ∘ sign ∘ had", {"X": 1}, X),
        ("had ∘ half ∘ had", {"SX": 1}, library.SXGate().to_matrix()),
        ("λq . if° q then -i * ~1 else ~0", {"Sdg": 1}, S.conj()),
        ("λq . if° q then ~1 else -1 * ~0", {"Z": 1}, -Z),
        ("λq . e^(0.3i) * flip q", {"X": 1}, np.exp(0.3j) * X),
        ("λq . if° q then e^(0.3i) * ~1 else ~0", {"P": 1}, np.diag([1, np.exp(0.3j)])),
        (gate(library.RYGate(0.4).to_matrix()), {"RY": 1}, library.RYGate(0.4).to_matrix()),
        (gate(library.RYGate(-0.4).to_matrix()), {"RY": 1}, library.RYGate(-0.4).to_matrix()),
        (gate(library.RXGate(0.4).to_matrix()), {"RX": 1}, library.RXGate(0.4).to_matrix()),
        (gate(library.RXGate(-0.4).to_matrix()), {"RX": 1}, library.RXGate(-0.4).to_matrix()),
        ("guarded flip", {"CNOT": 1}, with_controls(X)),
        ("guarded twist", {"CY": 1}, with_controls(Y)),
        ("guarded sign", {"CZ": 1}, with_controls(Z)),
        ("guarded had", {"CH": 1}, with_controls(H)),
        ("guarded half", {"CP": 1}, with_controls(S)),
        ("guarded quarter", {"CP": 1}, with_controls(T)),
        ("guarded (λq . i * (q : qubit))", {"S": 1}, np.kron(S, ONE)),
        ("λc t . if° c then (~1, t) else (~0, flip t)", {"X": 2, "CNOT": 1}, select(ONE, X)),
        ("λc t . if° c then (~1, had (flip t)) else (~0, had t)", {"CNOT": 1, "H": 1}, select(H @ X, H)),
        ("λt c . if° c then (flip t, ~1) else (t, ~0)", {"CNOT": 1}, SWAP @ with_controls(X) @ SWAP),
        ("swap", {}, SWAP),
        ("fredkin", {"CSWAP": 1}, with_controls(SWAP)),
        ("toffoli", {"CCX": 1}, with_controls(X, 2)),
        ("guarded (λ(a, b) . cz a b)", {"CCZ": 1}, with_controls(Z, 2)),
        ("guarded (λ(a, b, c) . toffoli a b c)", {"CCCX": 1}, with_controls(X, 3)),
        (
            "λa b . if° a then (if° b then (~1, ~0) else (~1, ~1)) else (if° b then (~0, ~1) else (~0, ~0))",
            {"CNOT": 1},
            with_controls(X),
        ),
        (
            "λa b . if° a then (if° b then (~0, ~0) else (~1, ~1)) else (if° b then (~1, ~0) else (~0, ~1))",
            {"CNOT": 2, "X": 1},
            np.roll(np.eye(4), 1, axis=0),
        ),
    ],
)
def test_a_small_definition_is_the_usual_gate_on_no_extra_wire(standard, term, gates, expected):
    circuit = standard.circuit(term)
    counts = circuit.count()
    assert counts.gates == gates
    assert counts.width == counts.inputs
    assert np.allclose(matrix(circuit), expected)


@pytest.mark.parametrize("seed", range(12))
def test_any_one_qubit_unitary_keeps_its_phase_under_control(standard, seed):
    unitary = random_unitary(2, seed=seed).data
    assert standard.circuit(gate(unitary)).count().size <= 3
    assert np.allclose(matrix(standard.circuit(f"guarded {gate(unitary)}")), with_controls(unitary), atol=1e-12, rtol=0)


@pytest.mark.parametrize("tilt", [1e-12, 1e-9, 1e-5, np.pi - 1e-5, np.pi - 1e-9, np.pi, np.pi / 2])
def test_a_nearly_diagonal_or_antidiagonal_unitary_loses_no_digits(standard, tilt):
    unitary = np.exp(0.2j) * library.UGate(tilt, 0.7, -2.1).to_matrix()
    assert np.allclose(matrix(standard.circuit(gate(unitary))), unitary, atol=1e-12, rtol=0)


def test_each_one_qubit_clifford_is_spelt_in_clifford_gates(standard):
    found = {}
    for word in itertools.product([H, S, ONE], repeat=6):
        unitary = np.linalg.multi_dot(word)
        found.setdefault((np.kron(unitary, unitary.conj()).round(6) + 0j).tobytes(), unitary)
    assert len(found) == 24
    for unitary in found.values():
        circuit = standard.circuit(gate(unitary))
        assert set(circuit.count().gates) <= CLIFFORD
        assert np.allclose(matrix(circuit), unitary)


@pytest.mark.parametrize(
    "term",
    [
        "choose (bell ~0 ~0) (bell ~1 ~1)",
        "choose ((~0, ~0) + (~1, ~1)) ((~0, ~1) - (~1, ~0))",
        "choose (bell ~0 ~0) (let (a, b) = bell ~0 ~0 in (sign a, b))",
        "choose (~+, ~+, ~+) (~-, ~-, ~-)",
        "λc t . if° c then (~1, twist t) else (~0, sign t)",
        "guarded (λ(a, b) . let (a, b) = cnot a b in cnot a (sign b))",
        "λc t . if c then flip (had t) else had t",
        "λc t . if° c then (~0, t) - (~1, flip t) else (~0, t) + (~1, flip t)",
    ],
)
def test_a_clifford_definition_stays_clifford(standard, term):
    assert set(standard.circuit(term).count().gates) <= CLIFFORD


def test_a_long_clifford_t_word_is_not_merged_into_rotations(standard):
    rng = random.Random(1)
    word = [rng.choice([("had", H), ("quarter", T), ("half", S)]) for _ in range(200)]
    term, expected = " ∘ ".join(name for name, _ in word), np.linalg.multi_dot([unitary for _, unitary in word])
    for text, wanted in [(term, expected), (f"({term}) ~0", expected[:, :1])]:
        circuit = standard.circuit(text)
        assert not {"RX", "RY", "RZ"} & set(circuit.count().gates)
        assert np.allclose(matrix(circuit), wanted)


@pytest.mark.parametrize("width", [2, 3, 4])
def test_any_two_orthogonal_vectors_can_be_branches(standard, width):
    columns = random_unitary(2**width, seed=width).data[:, :2]
    assert np.allclose(matrix(standard.circuit(gate(columns))), columns)


def test_a_long_sum_is_the_state_with_those_amplitudes(standard):
    vector = random_statevector(32, seed=5).data
    assert np.allclose(matrix(standard.circuit(state(vector)))[:, 0], vector)


def test_the_fourier_transform_example(examples):
    circuit = protoq.load(examples / "qft.sg").circuit()
    assert circuit.count().gates == {"H": 3, "CP": 3}
    assert np.allclose(matrix(circuit), np.exp(2j * np.pi * np.outer(range(8), range(8)) / 8) / np.sqrt(8))


def test_the_toffoli_example(examples):
    program = protoq.load(examples / "toffoli.sg")
    assert program.circuit().count().gates == {"CCX": 1}
    assert np.allclose(matrix(program.circuit()), with_controls(X, 2))
    sums = [4 * a + 2 * ((a + b) % 2) + (a + b) // 2 for a in (0, 1) for b in (0, 1)]
    assert np.allclose(matrix(program.circuit("half_adder")), np.eye(8)[:, sums])
