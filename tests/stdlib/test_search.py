from math import asin, sin

import numpy as np
import pytest

import protoq
from tests.circuit.oracle import matrix_of, with_controls
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def search():
    return protoq.loads("import search")


@pytest.mark.parametrize(("n", "item"), [(0, 0), (1, 0), (1, 1), (2, 1), (4, 11)])
def test_mark(search, n, item):
    expected = np.diag([-1 if index == item else 1 for index in range(2**n)])
    assert np.allclose(matrix_of(search.eval(f"mark {n} {item}")._circuit), expected)


def test_mark_on_a_register_long_enough_for_ancillas(search):
    def kicked(value):
        expression = f"""box (\\() ->
            let (c, qs) = apply (control (mark 40 {2**39 + 5}), (H (init0 ()), init_register 40 {value})) in
            term_register {value} qs; H c)"""
        return search.eval(expression).simulate().probabilities

    assert kicked(2**39 + 5) == pytest.approx({"1": 1})
    assert kicked(5) == kicked(2**39 + 4) == pytest.approx({"0": 1})


@pytest.mark.parametrize("n", [0, 1, 3])
def test_diffusion_has_its_sign(search, n):
    expected = np.full((2**n, 2**n), 2 / 2**n) - np.eye(2**n)
    assert np.allclose(matrix_of(search.eval(f"control (diffusion {n})")._circuit), with_controls(expected))


@pytest.mark.parametrize("rounds", range(4))
def test_amplification_follows_the_sine_law(search, rounds):
    found = search.eval(f"amplify 2 {rounds} (box[Qubit^2] (map (RY 0.8))) (mark 2 3)").simulate().probabilities
    assert found["11"] == pytest.approx(sin((2 * rounds + 1) * asin(sin(0.4) ** 2)) ** 2)


def test_grover_rounds(search):
    assert search.eval("map (\\n -> grover_rounds n 1) [0, 2, 3, 10, 20]") == [0, 1, 2, 25, 804]
    assert search.eval("(grover_rounds 4 4, grover_rounds 5 32)") == (1, 0)


def test_the_example():
    program = protoq.load(ROOT / "examples" / "grover.pq")
    assert program.circuit().simulate().probabilities["101010"] == pytest.approx(sin(13 * asin(1 / 8)) ** 2)
    assert program.eval("size (find 64 42)") > 2**32


@pytest.mark.parametrize(
    ("expression", "reason"),
    [("mark 3 8", "below 2"), ("grover_rounds 3 0", "solutions"), ("grover_rounds 3 9", "solutions"),
     ("grover_rounds 5000 1", "at most"), ("grover 3 1 (mark 2 1)", "wrong length")],
)  # fmt: skip
def test_bad_arguments(search, expression, reason):
    with pytest.raises(protoq.ProtoqError, match=reason):
        search.eval(expression)


def test_the_modules_own_claims_are_proved():
    assert {check.verdict for check in protoq.load(ROOT / "stdlib" / "search.pq").check().checks} == {"proved"}
