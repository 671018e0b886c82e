from fractions import Fraction

import numpy as np
import pytest

import protoq
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def phase():
    return protoq.loads("import phase")


def distribution(circuit):
    found = circuit.simulate().probabilities
    return [found.get(format(k, f"0{len(min(found))}b"), 0) for k in range(2 ** len(min(found)))]


def peak(bits, fraction):
    """The textbook distribution: the squared Fourier transform of a pure tone."""
    return np.abs(np.fft.fft(np.exp(2j * np.pi * fraction * np.arange(2**bits))) / 2**bits) ** 2


@pytest.mark.parametrize(("bits", "fraction"), [(1, 0.5), (4, 0.3125), (5, 0.3), (3, 0.99)])
def test_estimation(bits, fraction):
    program = protoq.load(ROOT / "examples" / "phase_estimation.pq")
    assert distribution(program.circuit(f"estimate {bits} {fraction}")) == pytest.approx(peak(bits, fraction), abs=1e-9)


def test_no_bits_and_very_many(phase):
    assert phase.eval("size (box (estimate_phase 0 (box T)))") == 0
    assert phase.eval("box (estimate_phase 80 (box T))").count().gates["CT"] == 2**80 - 1


@pytest.mark.parametrize(("a", "m", "order"), [(7, 15, 4), (4, 15, 2), (2, 7, 3), (1, 3, 1)])
def test_order_finding(phase, a, m, order):
    expected = sum(peak(2 * m.bit_length(), s / order) for s in range(order)) / order
    assert distribution(phase.eval(f"order_finding {a} {m}")) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("m", [15, 21, 63])
def test_the_nearest_outcome_gives_the_denominator(phase, m):
    fractions = sorted({Fraction(s, r) for r in range(1, m) for s in range(r)})
    outcomes = [round(fraction * 4 ** m.bit_length()) for fraction in fractions]
    assert phase.eval(f"map (order_from {m}) {outcomes}") == [fraction.denominator for fraction in fractions]


def test_fifteen_is_factored():
    program = protoq.load(ROOT / "examples" / "order_finding.pq")
    assert program.eval("map factors [0, 64, 128, 192]") == [[], [3, 5], [], [3, 5]]


@pytest.mark.parametrize(
    ("expression", "reason"),
    [("order_finding 5 15", "coprime"), ("order_finding 3 8", "odd"), ("order_finding 2 0", "at least 1"),
     ("order_from 15 256", "more bits")],
)  # fmt: skip
def test_bad_arguments(phase, expression, reason):
    with pytest.raises(protoq.ProtoqError, match=reason):
        phase.eval(expression)


def test_the_modules_own_claims_are_proved():
    assert {check.verdict for check in protoq.load(ROOT / "stdlib" / "phase.pq").check().checks} == {"proved"}
