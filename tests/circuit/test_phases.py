"""A global phase that is the sum of many does not drift, since `control` would make the drift visible."""

from fractions import Fraction

import pytest

import protoq
from protoq.circuit.angles import multiply_phase

TAU = Fraction("6.283185307179586476925286766559005768394")


@pytest.mark.parametrize(
    "source",
    [
        "decompose (box (iterate 20000 (P 1.7)))",
        r"box (\q -> iterate 20000 (\q -> gphase 0.85; RZ 1.7 q) q)",
    ],
)
def test_many_phases_are_rounded_once(source):
    assert protoq.loads("").circuit(source)._circuit.phase == float(Fraction(0.85) * 20000)


def test_a_repeated_phase_is_reduced_by_the_true_turn():
    assert multiply_phase(0.1, 10**15) == pytest.approx(float(Fraction(0.1) * 10**15 % TAU), abs=1e-14)
