"""The signal model: what each drive and coupler channel plays, read from the timelines of a checked term.

A signal is the complex envelope of its channel's carrier, in GHz of Rabi frequency. An `RZ` plays nothing, and
turns the phase of every later pulse on its qubit.
"""

from __future__ import annotations

from cmath import exp
from collections.abc import Callable
from dataclasses import dataclass
from math import cos, remainder, sin, tau
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from protoq.diagnostics import plural
from protoq.pulse.chips import Chip, NativeGate
from protoq.pulse.timelines import Timelines
from protoq.resources.limits import require_memory

PULSED = ("SX", "X", "CZ")

Complexes = NDArray[np.complex128]


@dataclass(frozen=True)
class Envelope:
    """A raised cosine, with its derivative in quadrature (DRAG) and a small detuning."""

    duration: int
    amplitude_ghz: float
    drag_ns: float = 0.0
    detuning_ghz: float = 0.0
    corrections: tuple[float, ...] = ()
    """Frame changes that follow a CZ, one to a qubit, and undo its Stark shifts."""

    def __call__(self, time: float) -> complex:
        """At so many nanoseconds into the pulse."""
        if not 0 <= time <= self.duration:
            return 0j
        rate = tau / self.duration
        shape = complex(1 - cos(rate * time), self.drag_ns * rate * sin(rate * time)) / 2
        return self.amplitude_ghz * shape * exp(-1j * tau * self.detuning_ghz * (time - self.duration / 2))

    def samples(self, per_ns: int) -> Complexes:
        """Each at the middle of its interval."""
        return np.array([self((i + 0.5) / per_ns) for i in range(self.duration * per_ns)])


Calibration = Callable[[NativeGate], Envelope]


class Play(NamedTuple):
    qubits: tuple[str, ...]
    """One for a drive, and a coupler's two in its own order."""
    start: int
    envelope: Envelope
    phase: float = 0.0

    @property
    def end(self) -> int:
        return self.start + self.envelope.duration


@dataclass(frozen=True)
class Signals:
    plays: list[Play]
    frames: dict[str, float]
    """The sum of each qubit's frame changes, by which its final state is to be read."""


def channel_qubits(gate: NativeGate, chip: Chip) -> tuple[str, ...]:
    return chip.coupler_on[gate.qubits].qubits if gate.name == "CZ" else gate.qubits


def signals_of(timelines: Timelines, calibration: Calibration) -> Signals:
    chip, plays = timelines.chip, []
    frames = dict.fromkeys(timelines.windows, 0.0)
    for gate, start, _ in timelines:
        if gate.name == "RZ":
            frames[gate.qubits[0]] = remainder(frames[gate.qubits[0]] + reduced(gate.parameter or 0), tau)
        elif gate.name == "CZ":
            first, second = qubits = channel_qubits(gate, chip)
            envelope = calibration(gate)
            # The coupler's carrier starts afresh at each CZ, so that the gate is the same at any time.
            restart = tau * remainder(chip.transmons[first].anharmonicity_ghz * start, 1)
            plays.append(Play(qubits, start, envelope, frames[second] - frames[first] + restart))
            for qubit, angle in zip(qubits, envelope.corrections, strict=True):
                frames[qubit] += angle
        elif gate.name in PULSED:
            plays.append(Play(gate.qubits, start, calibration(gate), -frames[gate.qubits[0]]))
    return Signals(plays, frames)


def reduced(angle: float) -> float:
    """The angle within half a turn of 0, exactly even if it is huge."""
    return angle if abs(angle) <= tau / 2 else float(np.angle(exp(1j * angle)))


def channels_of(timelines: Timelines) -> dict[tuple[str, ...], str]:
    """The name of the drive of each qubit, and of each coupler between two of them."""
    chip, used = timelines.chip, timelines.windows
    drives: dict[tuple[str, ...], str] = {
        (qubit,): f"drive {qubit}" for qubit in sorted(used, key=chip.numbers.__getitem__)
    }
    pairs = [coupler.qubits for coupler in chip.couplers if all(qubit in used for qubit in coupler.qubits)]
    return drives | {pair: f"coupler {pair[0]} {pair[1]}" for pair in pairs}


def waveforms(timelines: Timelines, signals: Signals, per_ns: int) -> dict[str, Complexes]:
    names, length = channels_of(timelines), timelines.duration * per_ns
    work = f"sampling {plural(len(names), 'channel')} for {timelines.duration:,} ns"
    require_memory(len(names) * length * np.dtype(complex).itemsize, work)
    arrays = {name: np.zeros(length, np.complex128) for name in names.values()}
    sampled = {envelope: envelope.samples(per_ns) for envelope in {play.envelope for play in signals.plays}}
    for play in signals.plays:
        window = slice(play.start * per_ns, play.end * per_ns)
        arrays[names[play.qubits]][window] = sampled[play.envelope] * exp(1j * play.phase)
    return arrays
