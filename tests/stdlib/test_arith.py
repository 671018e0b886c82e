import random
from itertools import product
from math import gcd

import pytest

import protoq
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def arith():
    return protoq.loads("import arith")


def run(circuit, widths, values):
    """The numbers in each register afterwards. The simulator refuses an ancilla that does not end clean."""
    bits = "".join(format(value, f"0{width}b") if width else "" for width, value in zip(widths, values, strict=True))
    (outcome,) = circuit.simulate(bits, method="bits").probabilities
    digits = iter(outcome)
    return tuple(int("0" + "".join(next(digits) for _ in range(width)), 2) for width in widths)


def cases(*bounds):
    """Every input if there are few, and otherwise the extremes and some at random."""
    if max(bounds) <= 64:
        return list(product(*map(range, bounds)))
    rng = random.Random(bounds[0])
    return [*product(*[(0, bound - 1) for bound in bounds]), *(tuple(map(rng.randrange, bounds)) for _ in range(12))]


@pytest.mark.parametrize("n", [0, 1, 2, 3, 64])
def test_adder_and_subtractor(arith, n):
    adder, subtractor = arith.eval(f"(adder {n}, subtractor {n})")
    for a, b in cases(2**n, 2**n):
        assert run(adder, (n, n), (a, b)) == (a, (a + b) % 2**n)
        assert run(subtractor, (n, n), (a, b)) == (a, (b - a) % 2**n)


@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 64])
def test_carry_adder(arith, n):
    circuit = arith.eval(f"carry_adder {n}")
    assert circuit.count().gates.get("CCX", 0) == 2 * max(n - 1, 0)
    for a, b in cases(2**n, 2**n):
        assert run(circuit, (n, n), (a, b)) == (a, (a + b) % 2**n)


@pytest.mark.parametrize("n", [0, 1, 2, 3, 64])
def test_comparator(arith, n):
    circuit = arith.eval(f"comparator {n}")
    for a, b, t in cases(2**n, 2**n, 2):
        assert run(circuit, (n, n, 1), (a, b, t)) == (a, b, t ^ (a < b))


@pytest.mark.parametrize("n", [0, 1, 2, 3, 64])
def test_multiplier(arith, n):
    circuit = arith.eval(f"multiplier {n}")
    for a, b, c in cases(2**n, 2**n, 2**n):
        assert run(circuit, (n, n, n), (a, b, c)) == (a, b, (c + a * b) % 2**n)


@pytest.mark.parametrize(
    ("n", "m"), [(1, 1), (2, 2), (2, 3), *((3, m) for m in range(1, 8)), (64, 2**64 - 1), (64, 10**9)]
)
def test_modadd(arith, n, m):
    circuit = arith.eval(f"modadd {n} {m}")
    for a, b in cases(m, m):
        assert run(circuit, (n, n), (a, b)) == (a, (a + b) % m)


SMALL = [(n, a, m) for n in (1, 2, 3) for m in range(1, 2**n, 2) for a in range(m + 2) if gcd(a, m) == 1]


@pytest.mark.parametrize(("n", "a", "m"), [*SMALL, (64, 3**50, 2**64 - 59)])
def test_modmul(arith, n, a, m):
    circuit = arith.eval(f"modmul {n} {a} {m}")
    for (y,) in cases(m):
        assert run(circuit, (n,), (y,)) == (y * a % m,)


@pytest.mark.parametrize(("n", "a", "m"), [*SMALL, (4, 7, 15), (8, 2, 251), (8, 1000, 221), (8, 7, 255), (8, 2, 3)])
def test_modexp(arith, n, a, m):
    circuit = arith.eval(f"modexp {n} {a} {m}")
    for x, y in cases(4**n, m):
        assert run(circuit, (2 * n, n), (x, y)) == (x, y * pow(a, x, m) % m)


def test_a_controlled_multiplication(arith):
    circuit = arith.eval("control (modmul 3 3 7)")
    for control, y in cases(2, 7):
        assert run(circuit, (1, 3), (control, y)) == (control, y * 3**control % 7)


def test_the_stated_cost_of_modexp(arith):
    counts = arith.eval("modexp 40 2 (2 ^ 40 - 87)").count()
    assert (counts.width, counts.gates["CCX"]) == (6 * 40 + 2, pytest.approx(52 * 40**3, rel=0.01))
    assert set(counts.gates) <= {"X", "CNOT", "CCX", "init0", "init1", "term0", "term1"}


@pytest.mark.parametrize(
    ("expression", "reason"),
    [
        ("modadd 3 0", "at least 1"), ("modadd 3 8", "below 2"), ("modexp 0 2 1", "below 2"),
        ("modexp 3 2 9", "below 2"), ("modexp 4 3 10", "odd"), ("modexp 4 6 15", "coprime"),
        ("modexp 4 0 15", "coprime"), ("modmul 4 5 15", "coprime"),
    ],
)  # fmt: skip
def test_bad_arguments(arith, expression, reason):
    with pytest.raises(protoq.ProtoqError, match=reason):
        arith.eval(expression)


def test_the_cost_example_grows_as_the_cube():
    small, large = protoq.load(ROOT / "examples" / "modexp_cost.pq").eval("map cost [16, 32]")
    assert large[-1] / small[-1] == pytest.approx(8, rel=0.02)


def test_the_modules_own_claims_are_proved():
    assert {check.verdict for check in protoq.load(ROOT / "stdlib" / "arith.pq").check().checks} == {"proved"}
