"""Amplitudes too faint to keep one at a time still add up."""

import math

import pytest

import protoq


@pytest.mark.parametrize("turn", ["RY 1.9e-13", "\\q -> S (H (RZ 1.9e-13 (H (Sdg q))))"])
def test_many_tiny_turns_in_a_wide_state_are_not_all_dropped(turn):
    circuit = protoq.loads(f"""
        import states
        def main = let qs = apply (ghz 40, ()) in (meas (H (iterate 600 ({turn}) (init0 ()))), qs)
        """).circuit()
    zero = sum(chance for outcome, chance in circuit.simulate().probabilities.items() if outcome[0] == "0")
    assert zero == pytest.approx((1 + math.sin(600 * 1.9e-13)) / 2, abs=2e-11)
