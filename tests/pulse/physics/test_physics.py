import json
import os
import shutil
import subprocess
import sys
from math import cos, exp, pi
from pathlib import Path

import numpy as np
import pytest

import protoq
from protoq.pulse.chips import Transmon
from protoq.pulse.physics import calibration
from tests.circuit.oracle import QISKIT, operator
from tests.pulse.circuits import circuit, ghz, write_chip
from tests.pulse.terms import program

T1, T2 = 50_000, 40_000
NOISY = [
    "t1_ns = 3000\nt2_ns = 2500",
    "t1_ns = 4000\nanharmonicity_ghz = -0.27\ndurations_ns = { SX = 32 }",
    "t2_ns = 2000",
]
MIXED = "H 0, RY:0.8 1, CNOT 0 1, delay:33 1, CP:1.1 2 1, T 2, measure 2, discard_bit 3, H 2, reset 0, RX:2 0, meas 1"


@pytest.fixture
def noisy_chip(tmp_path):
    return write_chip(tmp_path, NOISY, {(0, 1): "", (2, 1): "durations_ns = { CZ = 46 }"})


@pytest.mark.parametrize("solver", ["channels", "full"])
@pytest.mark.parametrize("time", [1000, 30_000, 200_000])
def test_decay_and_ramsey_contrast(solver, time):
    decayed = circuit(1, f"delay:{time} 0").pulse(input="1", solver=solver)
    assert decayed.probabilities["1"] == pytest.approx(exp(-time / T1), abs=1e-7)
    assert decayed.fidelity == pytest.approx(exp(-time / T1), abs=1e-7)
    fringe = circuit(1, f"H 0, delay:{time} 0, H 0").pulse(solver=solver).probabilities
    assert fringe["0"] - fringe["1"] == pytest.approx(exp(-time / T2), abs=1e-3)
    waited = circuit(1, f"delay:{time} 0").pulse(input="+", solver=solver)
    assert 2 * waited.fidelity - 1 == pytest.approx(exp(-time / T2), abs=1e-7)


@pytest.mark.parametrize("solver", ["channels", "full", "trajectories"])
def test_a_short_pulse_after_a_long_wait_is_not_stepped_over(solver):
    result = circuit(1, "delay:50000 0, X 0").pulse(solver=solver, shots=5, seed=1)
    assert result.probabilities["1"] > 0.999


def test_any_wait_is_quick_with_channels_and_refused_otherwise():
    endless = circuit(1, "X 0, delay:1e15 0, X 0")
    assert endless.pulse().probabilities["1"] > 0.999
    assert endless.pulse(noiseless=True).fidelity == pytest.approx(1, abs=1e-5)
    with pytest.raises(protoq.LimitError, match="coherence times"):
        endless.pulse(solver="full")


def gate_error(name, anharmonicities, duration, drag=True):
    """From the channel, against Qiskit's matrix: 1 − F_avg, with F_avg = (d F_process + kept) / (d + 1)."""
    envelope, _ = calibration.calibrate(name, anharmonicities, duration, drag)
    transmons = tuple(Transmon(f"q{i}", anharmonicity_ghz=value) for i, value in enumerate(anharmonicities))
    count, size = len(transmons), 2 ** len(transmons)
    channel = calibration.pulse_channel(transmons, envelope)[: 9**count].reshape([3] * 4 * count)
    order = [side * 2 * count + 2 * i + part for side in (0, 1) for part in (0, 1) for i in range(count)]
    block = channel[(slice(2),) * 4 * count].transpose(order).reshape([size] * 4)
    frames = np.exp(1j * np.array([0, *envelope.corrections[::-1], sum(envelope.corrections)]))[:size]
    ideal = frames.conj()[:, None] * operator(QISKIT[name]())
    process = np.einsum("ai,bj,abij->", ideal.conj(), ideal, block).real / size**2
    return 1 - (size * process + np.einsum("aaii->", block).real / size) / (size + 1)


@pytest.mark.parametrize(
    ("name", "anharmonicities", "duration", "bound"),
    [
        ("SX", (-0.3,), 20, 1e-5),
        ("X", (-0.3,), 20, 1e-5),
        ("SX", (-0.22,), 32, 1e-5),
        ("X", (-0.2,), 16, 1e-5),
        ("CZ", (-0.3, -0.3), 40, 1e-4),
        ("CZ", (-0.2, -0.28), 30, 1e-4),
    ],
)
def test_calibrated_gates(name, anharmonicities, duration, bound):
    assert abs(gate_error(name, anharmonicities, duration)) < bound


def test_drag_lowers_the_error():
    assert gate_error("X", (-0.3,), 20, drag=False) > 1e-3 > 100 * gate_error("X", (-0.3,), 20)
    assert ghz(2).pulse(noiseless=True, drag=False).fidelity < 0.999 < 0.99999 < ghz(2).pulse(noiseless=True).fidelity


def test_a_pulse_too_short_leaks_and_says_so(tmp_path):
    result = circuit(1, "X 0").pulse(write_chip(tmp_path, ["durations_ns = { X = 2 }"], {}))
    assert result.leakage > 1e-3
    assert result.probabilities["1"] == pytest.approx(result.fidelity + result.leakage)
    assert "calibrated only to an error" in result.warnings[0]


def test_crosstalk_follows_its_formula_and_an_echo_refocuses_it(tmp_path):
    chip = write_chip(tmp_path, ["", ""], {(0, 1): "zz_khz = 200"})
    waiting = circuit(2, "delay:2000 0, delay:2000 1")
    plain = waiting.pulse(chip, input="++")
    assert plain.solver == "channels"
    assert plain.fidelity == pytest.approx((10 + 6 * cos(2 * pi * 200e-6 * 2000)) / 16, abs=1e-6)
    assert waiting.pulse(chip, input="++", decouple=True).fidelity > 0.9999
    strong = waiting.pulse(write_chip(tmp_path, ["", ""], {(0, 1): "zz_khz = 9000"}), solver="channels")
    assert strong.solver == "full" and strong.warnings


def test_the_solvers_agree(noisy_chip):
    schedule = circuit(3, MIXED).schedule(noisy_chip)
    fast, full = (schedule.pulse(input="0+1", solver=solver) for solver in ("channels", "full"))
    assert 0.5 < fast.fidelity < 0.99
    assert full.fidelity == pytest.approx(fast.fidelity, abs=1e-6)
    assert full.leakage == pytest.approx(fast.leakage, abs=1e-7)
    assert full.probabilities == pytest.approx(fast.probabilities, abs=1e-6)
    sampled = schedule.pulse(input="0+1", solver="trajectories", shots=50, seed=3)
    assert abs(sampled.fidelity - fast.fidelity) < 4 * sampled.fidelity_error < 0.25
    assert sampled.probabilities == pytest.approx(fast.probabilities, abs=0.1)
    assert schedule.pulse(input="0+1", noiseless=True).fidelity == pytest.approx(1, abs=1e-5)


def test_trajectories_follow_crosstalk(tmp_path):
    chip = write_chip(tmp_path, [NOISY[0]] * 3, {(0, 1): "zz_khz = 900", (1, 2): "zz_khz = 400"})
    source = circuit(3, "CZ 0 1, delay:100 2")
    sampled = source.pulse(chip, input="+++", solver="trajectories", shots=30, seed=1)
    assert abs(sampled.fidelity - source.pulse(chip, input="+++").fidelity) < 4 * sampled.fidelity_error < 0.03


def test_trajectories_reach_a_chip_too_wide_for_a_density_matrix():
    with protoq.limits(memory=2**30):
        with pytest.raises(protoq.LimitError, match="trajectories"):
            ghz(9).pulse()
        result = ghz(9).pulse(solver="trajectories", shots=4, seed=0)
    assert 0.85 < result.fidelity < 0.99
    assert sum(result.counts.values()) == 4


@pytest.mark.parametrize("solver", ["channels", "full", "trajectories"])
def test_qubits_decohere_only_within_their_own_windows(solver):
    loaded = program("schedule s (a : q0, b : q1) : [-300] q0 * q1 = (box -300 delay(5000)[q0](a), delay(100)[q1](b))")
    result = loaded.schedule().pulse(input="11", solver=solver, shots=3, seed=0)
    assert (result.duration_ns, result.fidelity) == (
        5300,
        pytest.approx(exp(-5100 / T1), abs=0.1 if result.fidelity_error else 1e-7),
    )
    read = circuit(2, "meas 0, delay:9000 1").pulse(input="10", solver=solver, shots=3, seed=0)
    assert read.probabilities["10"] == pytest.approx(exp(-500 / T1), abs=1e-2 if solver == "trajectories" else 1e-7)


def test_a_mixed_ideal_output_gives_the_uhlmann_fidelity():
    result = circuit(2, "H 0, CNOT 0 1, discard 1, delay:50000 0").pulse()
    one = result.probabilities["1"]
    assert one == pytest.approx(exp(-1) / 2, abs=2e-3)
    assert result.fidelity == pytest.approx(((one / 2) ** 0.5 + ((1 - one) / 2) ** 0.5) ** 2, abs=1e-4)


@pytest.mark.parametrize("solver", ["channels", "full", "trajectories"])
@pytest.mark.parametrize(("width", "text"), [(0, ""), (1, ""), (1, "X 0, discard 0")])
def test_circuits_with_nothing_to_do_or_to_read(solver, width, text):
    result = circuit(width, text).pulse(solver=solver, shots=2)
    assert (result.fidelity, sum(result.counts.values())) == (pytest.approx(1), 2)


def test_the_solvers_record_the_same_populations(monkeypatch, tmp_path):
    histories = []
    monkeypatch.setattr("protoq.pulse.plots.plot_populations", lambda *parts: histories.append(parts[2]) or b"")
    for solver in ("channels", "full", "trajectories"):
        ghz(2).pulse(solver=solver, noiseless=True, plot=tmp_path / "out.svg")
    assert len(histories) == 3
    for history in histories:
        middle = np.argmin(abs(np.array(history.times["q0"]) - 40))
        assert history.populations["q0"][middle][2] == pytest.approx(0.25, abs=0.01)  # all of |11⟩ is in |20⟩
        assert history.populations["q1"][-1] == pytest.approx([0.5, 0.5, 0], abs=1e-4)


def test_the_cache_is_used_keyed_and_mended(monkeypatch, tmp_path):
    monkeypatch.setenv("PROTOQ_CACHE_DIR", str(tmp_path))
    source = circuit(1, "X 0, delay:500 0")

    def fidelity(keys=NOISY[0]):
        return source.pulse(write_chip(tmp_path, [keys], {})).fidelity

    first = fidelity()
    entries = {path: path.read_bytes() for path in (tmp_path / "pulses").iterdir()}
    with monkeypatch.context() as patch:
        for name in ("calibrate", "pulse_channel", "idle_channel"):
            patch.setattr(calibration, name, None)
        assert fidelity() == first
    contents = list(entries.values())
    for damage in (lambda old: b"", lambda old: old[:-1] + b"?", lambda old: contents[contents.index(old) - 1]):
        for path, content in entries.items():
            path.write_bytes(damage(content))
        assert fidelity() == first
        assert {path: path.read_bytes() for path in entries} == entries
    changes = ["t1_ns = 3000", "t1_ns = 2000\nt2_ns = 2500", f"{NOISY[0]}\nanharmonicity_ghz = -0.2"]
    assert len({first, *map(fidelity, [*changes, f"{NOISY[0]}\ndurations_ns = {{ X = 24 }}"])}) == 5
    monkeypatch.setenv("PROTOQ_CACHE_DIR", str(tmp_path / "chip.toml"))
    assert fidelity() == first


@pytest.fixture
def bell_file(tmp_path):
    path = tmp_path / "bell.pstt"
    path.write_text(ghz(2).schedule().to_pstt())
    return path


def test_a_warm_run_does_not_import_qutip(bell_file):
    ghz(2).pulse()
    code = f"import protoq, sys; protoq.load({str(bell_file)!r}).schedule().pulse(); assert 'qutip' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("map_name", ["parallel", "mpi"])
def test_maps_give_the_serial_answer(map_name, bell_file):
    launcher = [sys.executable]
    if map_name == "mpi":
        mpiexec = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
        if not mpiexec or subprocess.run([sys.executable, "-c", "import mpi4py.MPI"], capture_output=True).returncode:
            pytest.skip("MPI and mpi4py are not both installed")
        launcher = [mpiexec, "-n", "3", sys.executable, "-m", "mpi4py.futures"]  # one rank hands work to two
    serial = ghz(2).pulse(solver="trajectories", shots=12, seed=5)
    flags = ["--solver", "trajectories", "--shots", "12", "--seed", "5", "--json", "--map", map_name]
    command = [*launcher, "-m", "protoq", "pulse", bell_file, *flags]
    spread = json.loads(subprocess.run(command, check=True, capture_output=True, timeout=300).stdout)
    assert spread["fidelity"] == pytest.approx(serial.fidelity, abs=1e-9)
    assert abs(spread["fidelity"] - ghz(2).pulse().fidelity) < 4 * spread["fidelity_error"]


def test_a_missing_mpi_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "mpi4py.MPI", None)
    with pytest.raises(protoq.ProtoqError, match="pip install mpi4py"):
        ghz(2).pulse(solver="trajectories", map="mpi")
