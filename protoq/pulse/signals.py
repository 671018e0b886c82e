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
from protoq.pulse.chips import UNPULSED, Chip, NativeGate
from protoq.pulse.timelines import Timelines
from protoq.resources.limits import require_memory

_STEPS_PER_PULSE = 8
_GAUSSIAN_EDGE = float(np.exp(-2))
"""A Gaussian is cut at two standard deviations, and lowered so that it starts from 0."""

Complexes = NDArray[np.complex128]


@dataclass(frozen=True)
class Envelope:
    """A native gate's is a raised cosine, with its derivative in quadrature (DRAG) and a small detuning."""

    duration: int
    amplitude_ghz: float
    drag_ns: float = 0.0
    detuning_ghz: float = 0.0
    corrections: tuple[float, ...] = ()
    """Frame changes that follow a CZ, one to a qubit, and undo its Stark shifts."""
    shape: str | tuple[complex, ...] = "cosine"
    """A name, or samples that each hold for an equal time."""

    def __call__(self, time: float) -> complex:
        """At so many nanoseconds into the pulse."""
        if not 0 <= time <= self.duration:
            return 0j
        return (
            self.amplitude_ghz
            * self._outline(time / self.duration)
            * exp(-1j * tau * self.detuning_ghz * (time - self.duration / 2))
        )

    def _outline(self, fraction: float) -> complex:
        if self.shape == "cosine":
            return complex(1 - cos(tau * fraction), self.drag_ns * tau / self.duration * sin(tau * fraction)) / 2
        if self.shape == "gaussian":
            return (exp(-8 * (fraction - 0.5) ** 2) - _GAUSSIAN_EDGE) / (1 - _GAUSSIAN_EDGE)
        return (
            1 if isinstance(self.shape, str) else self.shape[min(int(fraction * len(self.shape)), len(self.shape) - 1)]
        )

    @property
    def detail(self) -> float:
        """A step of so many nanoseconds passes over no feature."""
        return self.duration / max(_STEPS_PER_PULSE, 0 if isinstance(self.shape, str) else 2 * len(self.shape))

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
    restart: float = 0.0
    """A coupler's carrier starts afresh at each pulse, so that a CZ is the same at any time. This phase does that."""
    condition: int | None = None

    @property
    def end(self) -> int:
        return self.start + self.envelope.duration


@dataclass(frozen=True)
class Signals:
    plays: list[Play]
    frames: dict[str, float]
    """The sum of each qubit's frame changes, by which its final state is to be read."""


def channel_qubits(gate: NativeGate, chip: Chip) -> tuple[str, ...]:
    return chip.coupler_on[gate.qubits].qubits if len(gate.qubits) == 2 else gate.qubits


def signals_of(timelines: Timelines, calibration: Calibration, conditional_frames: bool = True) -> Signals:
    """As if every condition held. A solver leaves out the frame changes under conditions, and makes those itself."""
    chip, plays = timelines.chip, []
    frames = dict.fromkeys(timelines.windows, 0.0)
    for gate, start, _, condition, _ in timelines:
        qubits, changes = channel_qubits(gate, chip), (reduced(gate.parameter or 0),) * (gate.name == "RZ")
        if gate.name not in UNPULSED:
            envelope = calibration(gate)
            phase, restart = drift(gate, start, envelope, chip) - frames[qubits[0]], 0.0
            if len(qubits) == 2:
                phase += frames[qubits[1]]
                restart = tau * remainder(chip.transmons[qubits[0]].anharmonicity_ghz * start, 1)
            plays.append(Play(qubits, start, envelope, phase, restart, condition))
            changes = envelope.corrections
        if conditional_frames or condition is None:
            frames.update(
                {qubit: remainder(frames[qubit] + angle, tau) for qubit, angle in zip(qubits, changes, strict=False)}
            )
    return Signals(plays, frames)


def drift(gate: NativeGate, start: int, envelope: Envelope, chip: Chip) -> float:
    """The detuned carrier of a chip's own gate runs on between its pulses. This is its phase at the middle of one."""
    cycles = envelope.detuning_ghz * (start + envelope.duration / 2) if gate.name in chip.own_gates else 0.0
    return -tau * remainder(cycles, 1)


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
        arrays[names[play.qubits]][window] = sampled[play.envelope] * exp(1j * (play.phase + play.restart))
    return arrays
