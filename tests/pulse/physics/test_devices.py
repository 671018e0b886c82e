"""Measurement, feed-forward, reported errors and a chip's own pulses, against `sim` and closed formulas."""

import os
import pickle
import random
from collections import Counter
from math import cos, erf, exp, pi, sin, sqrt

import numpy as np
import pytest

import protoq
from tests.pulse.circuits import circuit, ghz, qasm, random_dynamic_circuit, write_chip

SOLVERS = ["channels", "full", "trajectories"]
CASES = int(os.environ.get("PROTOQ_PULSE_CASES", 12))


def agree(found, expected, tolerance):
    found, expected = Counter(found), Counter(expected)
    assert max(abs(found[outcome] - expected[outcome]) for outcome in found | expected) < tolerance


def run(source, chip, solver, **options):
    """With the tolerance that suits the solver."""
    sampled = solver == "trajectories"
    return source.pulse(chip, solver=solver, shots=250, seed=1, **options).probabilities, 0.09 if sampled else 3e-4


@pytest.mark.parametrize(
    ("solver", "seed"),
    [(solver, seed) for solver in SOLVERS for seed in range(CASES // (1 if solver == "channels" else 6))],
)
def test_noiseless_schedules_give_the_distribution_of_sim(solver, seed):
    source = random_dynamic_circuit(random.Random(seed), most=3 if solver == "full" else 5)
    policy = "alap" if seed % 2 else "asap"
    found, tolerance = run(source, None, solver, input="+-1", noiseless=True, policy=policy)
    agree(found, source.simulate("+-1").probabilities, tolerance)


@pytest.mark.parametrize("solver", SOLVERS)
def test_later_gates_act_on_what_was_read(solver, tmp_path):
    chip = write_chip(tmp_path, ["readout_error = [0.1, 0.3]"], {})
    active_reset = qasm("qubit q; bit[2] c; h q; c[0] = measure q; if (c[0]) x q; c[1] = measure q;")
    # The true value, what is read, and the value after the correction, which is misread in its turn.
    misread, expected = [0.1, 0.3], Counter()
    for true, read, again in np.ndindex(2, 2, 2):
        first, second = (misread[t] if t != r else 1 - misread[t] for t, r in ((true, read), (true ^ read, again)))
        expected[f"{read}{again}"] += first * second / 2
    found, tolerance = run(active_reset, chip, solver)
    agree(found, expected, tolerance)


def test_a_readout_happens_in_its_turn():
    found = qasm("qubit q; bit[2] c; x q; c[0] = measure q; delay[50us] q; c[1] = measure q;").pulse().probabilities
    first, both = exp(-0.01), exp(-1.02)
    agree(found, {"00": 1 - first, "10": first - both, "11": both}, 5e-4)
    assert "01" not in found


def test_a_reported_readout_error_holds_the_decay(tmp_path):
    chip = write_chip(tmp_path, ["t1_ns = 1000\nreadout_error = [0.01, 0.2]"], {})
    assert circuit(1, "meas 0").pulse(chip, input="1").probabilities == pytest.approx({"0": 0.2, "1": 0.8})
    assert circuit(1, "meas 0").pulse(chip, input="1", noiseless=True).probabilities == {"1": 1}


def test_the_teleported_qubit_decays_while_it_waits(tmp_path):
    source = qasm(
        "bit[3] c; h $1; cx $1, $2; cx $0, $1; h $0; c[0] = measure $0; c[1] = measure $1;"
        "if (c[1]) x $2; if (c[0]) z $2; h $2; c[2] = measure $2;"
    )
    contrasts = []
    for feedback in (200, 1200):
        chip = write_chip(tmp_path, ["", "", "t2_ns = 5000"], {(0, 1): "", (1, 2): ""}, f"feedback_ns = {feedback}")
        result = source.pulse(chip, input="+00")
        assert result.duration_ns == 140 + 500 + feedback + 20 + 20 + 500
        contrasts.append(sum(chance * (-1) ** int(key[2]) for key, chance in result.probabilities.items()))
    assert contrasts[1] / contrasts[0] == pytest.approx(exp(-1000 / 5000), abs=1e-4)


def test_branches_merge_once_their_bits_are_dead():
    rounds = "".join(f"H 0, measure 0, bit_xor 1 {wire}, " for wire in range(2, 42))
    agree(circuit(1, f"bit:0, {rounds} discard 0").pulse(noiseless=True).probabilities, {"0": 0.5, "1": 0.5}, 1e-3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_reported_gate_error_depolarises(solver, tmp_path):
    chip = write_chip(tmp_path, ["gate_error = { X = 0.1 }", ""], {(0, 1): "gate_error = { CZ = 0.15 }"})
    # An average error of e is a chance of e·d/(d − 1) that the state becomes an even mixture.
    found, tolerance = run(circuit(1, "X 0, delay:0 0, X 0"), chip, solver, layout=["q0"])
    agree(found, {"0": (1 + 0.8**2) / 2, "1": (1 - 0.8**2) / 2}, tolerance)
    found, tolerance = run(circuit(2, "CZ 0 1"), chip, solver)
    agree(found, {"00": 0.85, "01": 0.05, "10": 0.05, "11": 0.05}, tolerance)


@pytest.mark.parametrize(("reported", "expected"), [(0.02, 0.02), (1e-4, 20 / 1000 / 3)])
def test_decay_is_not_counted_again_in_a_gate_error(reported, expected, tmp_path):
    chip = write_chip(tmp_path, [f"t1_ns = 1000\ngate_error = {{ X = {reported} }}"], {})
    starts = [("0", ""), ("1", ""), ("+", ""), ("-", ""), ("+", "S 0, "), ("-", "S 0, ")]
    mean = np.mean([circuit(1, f"{turn}X 0").pulse(chip, input=state).fidelity for state, turn in starts])
    assert 1 - mean == pytest.approx(expected, abs=1e-4)
    assert 1 - circuit(1, "X 0").schedule(chip).estimated_fidelity == pytest.approx(expected, abs=1e-4)


def test_counts_of_trajectories_are_binomial():
    schedule = circuit(1, "measure 0, discard 0").schedule()
    results = [schedule.pulse(input="+", noiseless=True, solver="trajectories", shots=8, seed=n) for n in range(250)]
    assert np.var([result.counts.get("1", 0) for result in results]) == pytest.approx(8 / 4, rel=0.2)


def test_leakage_has_an_error_bar(tmp_path):
    chip = write_chip(tmp_path, ["t1_ns = 300\ndurations_ns = { X = 3 }"], {})
    schedule = circuit(1, "X 0, delay:50 0").schedule(chip)
    sampled = schedule.pulse(solver="trajectories", shots=20, seed=0)
    assert abs(sampled.leakage - schedule.pulse().leakage) < 4 * sampled.leakage_error + 0.01
    assert "leakage_error" in sampled.to_dict()


def test_split_crosstalk_agrees_with_the_master_equation(tmp_path):
    qubits = ["t1_ns = 3000\nt2_ns = 2500", "t1_ns = 4000\ndurations_ns = { SX = 27 }", ""]
    chip = write_chip(tmp_path, qubits, {(0, 1): "zz_khz = 400", (1, 2): "zz_khz = -250"}, "feedback_ns = 30")
    source = qasm("bit[2] c; h $0; cz $1, $2; sx $1; c[0] = measure $0; if (c[0]) sx $2; h $1; c[1] = measure $1;")
    fast, full = (source.pulse(chip, input="+++", solver=solver) for solver in ("channels", "full"))
    assert fast.solver == "channels"
    agree(fast.probabilities, full.probabilities, 5e-5)


def test_idle_wires_keep_their_input():
    result = circuit(30, "X 1").pulse(input="1" * 29 + "+", noiseless=True)
    agree(result.probabilities, {f"10{'1' * 27}{last}": 0.5 for last in "01"}, 1e-4)
    assert (result.fidelity, result.state.dims) == (pytest.approx(1, abs=1e-4), [[3], [3]])


def test_the_state_is_a_qobj():
    result = ghz(2).pulse()
    bell = np.zeros(9)
    bell[[0, 4]] = sqrt(0.5)
    assert bell @ result.state.full() @ bell == pytest.approx(result.fidelity)
    read = circuit(1, "H 0, measure 0, H 0").pulse(noiseless=True).state
    assert read.full() == pytest.approx(np.diag([0.5, 0.5, 0]), abs=2e-3)
    assert pickle.loads(pickle.dumps(result)) == result


def own_chip(folder, keys, size=1, on="q0"):
    table = f'[[gates]]\nname = "Probe"\nqubits = ["{on}"]\n{keys}\n'
    path = write_chip(folder, [""] * size, dict.fromkeys((i, i + 1) for i in range(size - 1)))
    path.write_text(f"{path.read_text()}\n{table}")
    return path


GAUSSIAN = (sqrt(pi / 8) * erf(sqrt(2)) - exp(-2)) / (1 - exp(-2))


@pytest.mark.parametrize(
    ("envelope", "area", "solver"),
    [
        ('"square"', 1, "channels"),
        ('"cosine"', 0.5, "full"),
        ('"gaussian"', GAUSSIAN, "trajectories"),
        ("[[0, 0], [0, 2], [0, 1], [0, 0]]", 1.5 / 4, "channels"),
    ],
)
def test_a_rabi_curve(envelope, area, solver, tmp_path):
    chip = own_chip(tmp_path, f"duration_ns = 100\nenvelope = {envelope}\namplitude_mhz = 5")
    result = protoq.loads("gate Probe : Real -o Qubit -o Qubit").circuit("Probe 0.7").pulse(chip, solver=solver)
    assert result.probabilities["1"] == pytest.approx(sin(pi / 2 * 0.7 * area) ** 2, abs=1e-3)
    assert result.to_dict()["fidelity"] is None
    assert result.state.full()[1, 1].real == pytest.approx(result.probabilities["1"], abs=1e-3)


@pytest.mark.parametrize("wait", [0, 130, 400])
def test_a_detuned_ramsey_fringe(wait, tmp_path):
    chip = own_chip(tmp_path, 'duration_ns = 50\nenvelope = "square"\namplitude_mhz = 5\ndetuning_mhz = 2')
    source = protoq.loads("gate Probe : Qubit -o Qubit").circuit(f"\\q -> Probe (delay {wait} (Probe q))")
    # Ramsey's formula for two square pulses.
    rabi, detuning = 2 * pi * 0.005, 2 * pi * 0.002
    both = sqrt(rabi**2 + detuning**2)
    half, free = both * 25, detuning * wait / 2
    expected = (2 * rabi / both * sin(half) * (cos(free) * cos(half) - detuning / both * sin(free) * sin(half))) ** 2
    assert source.pulse(chip).probabilities["1"] == pytest.approx(expected, abs=0.015)


def test_wires_go_to_where_a_pulse_plays(tmp_path):
    chip = own_chip(tmp_path, 'duration_ns = 100\nenvelope = "square"\namplitude_mhz = 5', size=3, on="q2")
    loaded = protoq.loads("gate Probe : Qubit -o Qubit\ngate Prob : Qubit -o Qubit")
    assert loaded.circuit("Probe").schedule(chip).inputs == ("q2",)
    both = loaded.circuit("\\(a, b, c) -> (Probe a, Probe b, X c)").pulse(chip, input="010")
    assert both.probabilities["101"] > 0.99
    with pytest.raises(protoq.ProtoqError, match="`Probe`"):
        loaded.circuit("Prob").schedule(chip)
    by_hand = f'chip "{chip.as_posix()}"\nschedule s (a : q2) : q2 = Probe(0.5)[q2](a)'
    assert protoq.loads(by_hand, "pstt").schedule().pulse().probabilities["1"] == pytest.approx(0.5, abs=1e-3)
    with pytest.raises(protoq.ProtoqError, match="no pulse for `Probe` on `q1`"):
        protoq.loads(by_hand.replace("q2", "q1"), "pstt")
