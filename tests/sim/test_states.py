"""`--state` and `--expect`, against Qiskit's matrices and QuTiP's density matrices."""

import json
import random
from functools import reduce

import numpy as np
import pytest

import protoq
from tests.circuit.oracle import random_circuit
from tests.conftest import ROOT

PAULIS = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
KETS = {"0": [1, 0], "1": [0, 1], "+": [0.5**0.5, 0.5**0.5], "-": [0.5**0.5, -(0.5**0.5)]}


def vector_of(amplitudes, width):
    return np.array([amplitudes.get(f"{index:0{width}b}", 0) for index in range(2**width)])


def random_sum(rng, width, count):
    terms = [(round(rng.uniform(-2, 2), 3), "".join(rng.choices("IXYZ", k=width))) for _ in range(count)]
    matrix = sum(weight * reduce(np.kron, [PAULIS[letter] for letter in letters]) for weight, letters in terms)
    return " + ".join(f"({weight}) * {letters}" for weight, letters in terms), matrix


@pytest.mark.parametrize("seed", range(20))
def test_unitary_circuits(seed):
    rng = random.Random(seed)
    made, matrix = random_circuit(rng, 3)
    symbols = "".join(rng.choices("01+-", k=3))
    text, operator = random_sum(rng, 3, 30 if seed == 0 else 4)
    expected = matrix @ reduce(np.kron, [KETS[symbol] for symbol in symbols])
    found = protoq.Circuit(made).simulate(symbols, state=True, expect=text)
    assert np.allclose(vector_of(found.amplitudes, 3), expected, atol=1e-11)
    assert found.expectation == pytest.approx((expected.conj() @ operator @ expected).real, abs=1e-9)


@pytest.mark.parametrize("seed", range(25))
def test_purity_and_means_after_measuring(seed):
    rng = random.Random(seed)
    steps = ["let a = H a in", "let b = RY 0.7 b in", "let (a, b) = CNOT (a, b) in", "let (b, c) = CNOT (b, c) in",
             "let c = T (H c) in", "let a = reset a in", "let (b, m) = measure b in discard_bit m;"]  # fmt: skip
    body = " ".join(rng.choices(steps, k=5))
    circuit = protoq.loads("").circuit(f"let (a, b, c) = (init0 (), init0 (), init0 ()) in {body} discard c; (a, b)")
    density = circuit.to_qobj().full()
    text, operator = random_sum(rng, 2, 4)
    assert circuit.simulate(expect=text).expectation == pytest.approx(np.trace(density @ operator).real, abs=1e-9)
    if np.trace(density @ density).real > 1 - 1e-12:
        vector = vector_of(circuit.simulate(state=True).amplitudes, 2)
        assert np.allclose(np.outer(vector, vector.conj()), density)
    else:
        with pytest.raises(protoq.ProtoqError, match="mixed"):
            circuit.simulate(state=True)


def test_the_keys_of_the_json(cli):
    assert json.loads(cli("sim", "-e", "\\(a, b) -> CNOT (H a, b)", "--expect", "ZZ + 0.5 * XI", "--json").out) == {
        "expectation": 1.0
    }
    assert json.loads(cli("sim", "-e", "Y", "--state", "--json").out) == {"amplitudes": {"1": [0, 1]}}
    assert cli("sim", ROOT / "examples/teleport.pq", "--input", "-", "--expect", "-X").out == "expectation  1\n"


def test_wide_circuits():
    program = protoq.loads(
        "import arith\ndef cat n = map_accum (\\(a, b) -> CNOT (a, b)) (H (init0 ())) (replicate (n - 1) (init0 ()))"
    )
    cat = program.circuit("cat 300")
    assert cat.simulate(state=True).amplitudes == pytest.approx({"0" * 300: 0.5**0.5, "1" * 300: 0.5**0.5})
    assert cat.simulate(expect=f"{'X' * 300} - 3 * Z0 * Z299 + Z7").expectation == -2


@pytest.mark.parametrize(
    ("expression", "words", "message"),
    [
        ("\\q -> meas (H q)", ["--state"], "bit that is 1 with probability 0.5"),
        ("\\(a, b) -> let (a, b) = CNOT (RY 0.00001 a, b) in discard b; a", ["--state"], "`discard` here"),
        ("\\q -> term0 (H q)", ["--expect", "1"], "`term0` is false"),
        ("H", ["--expect", "X * Z"], "not Hermitian"), ("H", ["--expect", "X & Z"], "not a sum"),
        ("CNOT", ["--expect", "Z"], "on 1 wire"), ("H", ["--expect", "Z1"], "on 2 wires"),
        ("H", ["--state", "--shots", "5"], "no --shots"), ("H", ["--state", "--method", "stim"], "no amplitudes"),
    ],
)  # fmt: skip
def test_refusals(cli, expression, words, message):
    result = cli("sim", "-e", expression, *words)
    assert result.status and message in result.err, result.err


def test_bits(cli):
    assert cli("sim", "-e", "\\(a, b) -> (meas (X a), H b)", "--state").out == "10  0.707107 + 0i\n11  0.707107 + 0i\n"
    result = cli("sim", "-e", "\\q -> meas (RY (pi / 3) q)", "--expect", "Z + X")
    assert (result.out, "is a `Bit`" in result.err) == ("expectation  0.5\n", True)


@pytest.mark.parametrize("angle", [1e-4, 1e-8, 1e-10])
def test_a_tiny_amplitude_is_listed(angle):
    amplitudes = protoq.loads(f"def main = box (RY {angle})").circuit().simulate(state=True).amplitudes
    assert amplitudes["1"] == pytest.approx(np.sin(angle / 2), abs=1e-14)
