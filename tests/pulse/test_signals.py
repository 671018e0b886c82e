import numpy as np
import openpulse
import pytest
import qutip
from openpulse import ast

import protoq
from tests.pulse.circuits import circuit, ghz
from tests.pulse.terms import program


def test_pulses_have_their_textbook_areas_and_places():
    waves = circuit(2, "X 0, CZ 0 1, SX 1").schedule().waveforms(4)
    assert {name: len(wave) for name, wave in waves.items()} == {"drive q0": 320, "drive q1": 320, "coupler q0 q1": 320}
    for name, start, end, turns in [
        ("drive q0", 0, 20, 1 / 2),
        ("drive q1", 60, 80, 1 / 4),
        ("coupler q0 q1", 20, 60, 2**-0.5),
    ]:
        assert list(np.flatnonzero(waves[name])) == list(range(4 * start, 4 * end))
        assert abs(waves[name]).sum() / 4 == pytest.approx(turns, rel=0.02)


def test_a_frame_change_turns_later_pulses():
    wave = program("schedule s (a : q0) : q0 = X[q0](RZ(0.4)[q0](X[q0](a)))").schedule().waveforms()["drive q0"]
    assert wave[20:] == pytest.approx(wave[:20] * np.exp(-0.4j))


def test_the_sampled_waveforms_make_a_bell_pair_in_the_documented_hamiltonian():
    waves = circuit(2, "H 0, T 0, delay:3 1, CNOT 0 1, H 0").schedule().waveforms(4)
    times = (np.arange(len(waves["drive q0"])) + 0.5) / 4
    a, b = qutip.destroy(3) & qutip.qeye(3), qutip.qeye(3) & qutip.destroy(3)
    terms = [sum(-0.3 * np.pi * x.dag() ** 2 * x**2 for x in (a, b))]
    coupler = waves["coupler q0 q1"] * np.exp(0.6j * np.pi * times)
    for raising, wave in [(a.dag(), waves["drive q0"]), (b.dag(), waves["drive q1"]), (a.dag() * b, coupler)]:
        terms += [[np.pi * raising, wave], [np.pi * raising.dag(), wave.conj()]]
    start = qutip.basis([3, 3], [0, 0])
    state = qutip.sesolve(qutip.QobjEvo(terms, tlist=times), start, times, options={"max_step": 0.25}).states[-1]
    assert abs(state.full().ravel()[[0, 1, 3, 4]]) ** 2 == pytest.approx([0.25] * 4, abs=1e-3)


def test_openpulse_is_accepted_and_keeps_the_timing():
    schedule = circuit(3, "H 0, CNOT 0 1, CNOT 2 1, X 2, reset 0, meas 1, meas 2").schedule()
    statements = openpulse.parse(schedule.to_openpulse()).statements
    defined = {
        (each.name.name, *(qubit.name for qubit in each.qubits))
        for each in statements
        if isinstance(each, ast.CalibrationDefinition)
    }
    applied = [each for each in statements if isinstance(each, ast.QuantumGate)]
    assert {(each.name.name, *(qubit.name for qubit in each.qubits)) for each in applied} <= defined
    (calibration,) = (each for each in statements if isinstance(each, ast.CalibrationStatement))
    lengths = {
        each.identifier.name.split("_")[0]: len(each.init_expression.values)
        for each in calibration.body
        if isinstance(each.type, ast.WaveformType)
    }
    busy = sum(lengths.get(each.name.name, 0) * len(each.qubits) for each in applied)
    busy += sum(each.duration.value for each in statements if isinstance(each, ast.DelayInstruction))
    busy += 500 * sum(isinstance(each, ast.QuantumReset | ast.QuantumMeasurementStatement) for each in statements)
    assert busy == 3 * schedule.duration_ns


def test_too_many_samples_are_refused():
    with pytest.raises(protoq.LimitError, match="sampling"):
        circuit(1, "delay:1e14 0").schedule().waveforms()
    with pytest.raises(protoq.LimitError, match="too large to plot"):
        ghz(100).schedule().plot("unwritten.svg")
