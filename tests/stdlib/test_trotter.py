from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy.linalg import expm

import protoq
from tests.circuit.oracle import matrix_of, with_controls
from tests.conftest import ROOT

PAULIS = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}


@pytest.fixture(scope="module")
def trotter():
    return protoq.loads("import trotter")


def pauli(letters):
    return reduce(np.kron, [PAULIS[letter] for letter in letters], np.eye(1))


def matrix(program, expression):
    return matrix_of(program.eval(expression)._circuit)


@pytest.mark.parametrize("letters", ["", *map("".join, product("IXYZ", repeat=2)), "YIXZ", "IZYY"])
def test_pauli_rotation(trotter, letters):
    factors = ", ".join(f"Pauli{letter} {i}" for i, letter in reversed([*enumerate(letters)]) if letter != "I")
    rotation, expected = f"pauli_rotation {len(letters)} 0.7 [{factors}]", expm(-0.35j * pauli(letters))
    assert np.allclose(matrix(trotter, rotation), expected)
    assert np.allclose(matrix(trotter, f"control ({rotation})"), with_controls(expected))


def test_terms_are_applied_in_the_order_given(trotter):
    step = expm(0.5j * pauli("YI")) @ expm(-0.25j * pauli("XZ"))
    found = matrix(trotter, "trotter 2 [(0.5, [PauliX 0, PauliZ 1]), (-1, [PauliY 0])] 1 2")
    assert np.allclose(found, step @ step)


MODELS = {
    "ising 3 1 0.7": -pauli("ZZI") - pauli("IZZ") - 0.7 * sum(map(pauli, ["XII", "IXI", "IIX"])),
    "heisenberg 3 0.6": 0.6 * sum(map(pauli, ["XXI", "YYI", "ZZI", "IXX", "IYY", "IZZ"])),
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("order", [1, 2, 4, 6])
def test_the_error_falls_with_the_order(trotter, model, order):
    exact = expm(-0.5j * MODELS[model])
    coarse, fine = (
        np.linalg.norm(matrix(trotter, f"suzuki 3 {order} ({model}) 0.5 {steps}") - exact, 2) for steps in (3, 6)
    )
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.15)


def test_short_chains_and_many_steps(trotter):
    assert trotter.eval("map length [ising 0 1 1, ising 1 1 1, heisenberg 1 1, heisenberg 2 1]") == [0, 1, 0, 3]
    assert trotter.eval("size (trotter 2 [(1, [PauliZ 0, PauliZ 1])] 1 (10 ^ 12))") == 3 * 10**12


@pytest.mark.parametrize(
    ("expression", "reason"),
    [("pauli_rotation 2 1 [PauliX 2]", "below the number"), ("pauli_rotation 2 1 [PauliX 0, PauliZ 0]", "twice"),
     ("trotter 1 [] 1 0", "one step"), ("suzuki 1 3 [] 1 1", "1 or even"), ("suzuki 1 0 [] 1 1", "1 or even")],
)  # fmt: skip
def test_bad_arguments(trotter, expression, reason):
    with pytest.raises(protoq.ProtoqError, match=reason):
        trotter.eval(expression)


def test_the_modules_own_claims_are_proved():
    assert {check.verdict for check in protoq.load(ROOT / "stdlib" / "trotter.pq").check().checks} == {"proved"}
