"""Plays the exported text in the laboratory frame, as Re[w·exp(i(2πft + θ))], knowing nothing but the chip."""

import re

import numpy as np
import openpulse
import pytest
from scipy.interpolate import CubicSpline

import protoq
from tests.pulse.circuits import circuit, qasm, write_chip

STEPS_PER_NS = 100
LOWER = np.diag([1, 2**0.5], 1)


def played(text, frequencies):
    """The final ket of two transmons, in the frames of their drives."""
    hertz = {name: float(value) / 1e9 for name, value in re.findall(r"frame (\w+) = newframe\(\w+, (.*?),", text)}
    waves = {
        name: np.array([complex(each.replace("im", "j")) for each in body.split(",")])
        for name, body in re.findall(r"waveform (\w+) = \{(.*?)\}", text, re.DOTALL)
    }
    definitions = re.findall(r"defcal (\w+)(?:\(angle (\w+)\))? ([$\d, ]+) \{(.*?)\}", text, re.DOTALL)
    bodies = {(name, on): (parameter, body) for name, parameter, on, body in definitions}
    offsets, clocks, plays = dict.fromkeys(hertz, 0.0), {"$0": 0, "$1": 0}, []
    for name, argument, on in re.findall(r"^(\w+)(?:[(\[](.*?)(?:\)|ns\]))? ([$\d, ]+);", text, re.MULTILINE):
        now = clocks[on[:2]]
        length = int(argument) if name == "delay" else 0
        parameter, body = bodies.get((name, on), ("", ""))
        for call, frame, value in re.findall(r"(\w+)\((\w+), (.*)\);", body.replace("; ", ";\n")):
            if call == "play":
                plays.append((frame, now, offsets[frame], waves[value]))
                length = len(waves[value])
            elif call == "shift_phase":
                sign, size = (-1, value[1:]) if value[0] == "-" else (1, value)
                offsets[frame] += sign * float(argument if size == parameter else size)
            else:
                first, second = (
                    2 * np.pi * hertz[each] * now + offsets[each] for each in re.findall(r"drive_\d", value)
                )
                offsets[frame] = first - second - 2 * np.pi * hertz[frame] * now
        clocks.update(dict.fromkeys(on.split(", "), now + length))
    a, b = np.kron(LOWER, np.eye(3)), np.kron(np.eye(3), LOWER)
    couplings = {"drive_0": a + a.T, "drive_1": b + b.T, "coupler_0_1": a.T @ b + b.T @ a}
    levels = np.array(list(np.ndindex(3, 3)))
    energies = levels @ frequencies - 0.3 * (levels == 2).sum(axis=1)
    end = max(clocks.values())
    times = (np.arange(end * STEPS_PER_NS) + 0.5) / STEPS_PER_NS
    drive = np.zeros((len(times), 9, 9))
    for frame, start, phase, wave in plays:
        inside = (start <= times) & (times < start + len(wave))
        envelope = CubicSpline(np.arange(len(wave)) + 0.5, wave)(times[inside] - start)
        signal = (envelope * np.exp(1j * (2 * np.pi * hertz[frame] * times[inside] + phase))).real
        drive[inside] += signal[:, None, None] * couplings[frame]
    ket, half = np.eye(9, dtype=complex)[0], np.exp(-1j * np.pi * energies / STEPS_PER_NS)
    for kick in -2j * np.pi * drive / STEPS_PER_NS:
        first = kick @ (ket := half * ket)
        ket = half * (ket + first + kick @ first / 2)
    frames = [2 * np.pi * frequencies[n] * end + offsets.get(f"drive_{n}", 0) for n in (0, 1)]
    return (ket * np.exp(1j * levels @ frames))[[0, 1, 3, 4]]


@pytest.mark.parametrize("frequencies", [(4.0, 7.0), (7.0, 4.0)])
@pytest.mark.parametrize("text", ["X 0, delay:1 1", "H 0, T 0, RY:0.4 1, delay:3 1, CZ 0 1, RX:1 0, S 1, CZ 0 1, H 1"])
def test_the_export_plays_the_circuit(text, frequencies, tmp_path):
    chip = write_chip(tmp_path, [f"frequency_ghz = {each}" for each in frequencies], {(0, 1): ""})
    source = circuit(2, text)
    export = source.schedule(chip, layout=["q0", "q1"]).to_openpulse()
    assert not re.search(r"newframe\(\w+, -", export)
    assert abs(np.vdot(source.to_qobj().full()[:, 0], played(export, frequencies))) ** 2 > 0.999


def test_a_detuned_pulse_of_the_chip_plays_as_it_is_simulated(tmp_path):
    chip = write_chip(tmp_path, ["", ""], {})
    own = 'name = "Off"\nqubits = ["q0"]\nduration_ns = 30\nenvelope = "cosine"\namplitude_mhz = 17\ndetuning_mhz = 4'
    chip.write_text(f"{chip.read_text()}\n[[gates]]\n{own}")
    term = "(Off[q0](RZ(0.7)[q0](delay(21)[q0](Off[q0](a)))), delay(81)[q1](b))"
    schedule = protoq.loads(
        f'chip "{chip.as_posix()}"\nschedule s (a : q0, b : q1) : q0 * q1 = {term}', "pstt"
    ).schedule()
    assert openpulse.parse(schedule.to_openpulse()).statements
    ket = played(schedule.to_openpulse(), (5.0, 5.0))[::2]
    assert np.vdot(ket, schedule.pulse().state.ptrace(0).full()[:2, :2] @ ket).real > 0.999


def test_the_export_has_the_capture_and_the_if():
    source = qasm("qubit[3] q; bit[2] c; c = measure q[0:1]; if (c == 1) x q[2]; c[0] = measure q[2];")
    export = source.schedule().to_openpulse()
    assert openpulse.parse(export).statements
    assert "return capture(readout_0, 500ns);" in export
    assert re.search(r"= ~b\d;\n.* & .*\nif \(b\d\) \{ x \$2; \} else \{ delay\[20ns\] \$2; \}", export)
