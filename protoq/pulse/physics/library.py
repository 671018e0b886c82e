"""The calibrated pulses of a chip and their channels. QuTiP is imported only for what the cache lacks."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from types import ModuleType

import numpy as np

from protoq.diagnostics import LimitError
from protoq.pulse.chips import Chip, NativeGate, Transmon
from protoq.pulse.physics.cache import cached
from protoq.pulse.physics.levels import corrections, doubled, embedded, free_phase, superoperator, tensor_product
from protoq.pulse.signals import Complexes, Envelope, channel_qubits
from protoq.resources.progress import progress

_LONGEST_PULSE_NS = 20_000
_MOST_CYCLES = 6_000
_POOR_ERROR = 1e-3


class Library:
    """Frequencies do not enter the rotating frame, so transmons that differ in nothing else share their entries."""

    def __init__(self, chip: Chip, drag: bool = True) -> None:
        self.chip = chip
        self.drag = drag
        self.errors: dict[NativeGate, float] = {}
        """The average error of each gate that has been calibrated, without decoherence."""
        self._envelopes: dict[NativeGate, Envelope] = {}
        self._excesses: dict[NativeGate, float] = {}
        self._entries: dict[tuple[object, ...], Complexes] = {}

    def envelope(self, gate: NativeGate) -> Envelope:
        if gate not in self._envelopes:
            duration = self.chip.duration(gate)
            levels = tuple(self.chip.transmons[qubit].anharmonicity_ghz for qubit in channel_qubits(gate, self.chip))
            if gate.name in self.chip.own_gates:
                own, scale = (
                    self.chip.own_gates[gate.name][gate.qubits],
                    1 if gate.parameter is None else gate.parameter,
                )
                amplitude, detuning = scale * own.amplitude_mhz / 1000, own.detuning_mhz / 1000
                _require_short(gate, duration, (*levels, amplitude, detuning))
                self._envelopes[gate] = Envelope(duration, amplitude, detuning_ghz=detuning, shape=own.envelope)
            else:
                _require_short(gate, duration, levels)
                recipe = (gate.name, levels, duration, self.drag or gate.name == "CZ")
                entry = self._entry(("calibration", *recipe), f"calibrating {gate}", partial(_calibrate, *recipe))
                self.errors[gate], amplitude, drag, detuning, *shifts = entry.real.tolist()
                self._envelopes[gate] = Envelope(duration, amplitude, drag, detuning, tuple(shifts))
        return self._envelopes[gate]

    def pulse_channel(self, envelope: Envelope, transmons: tuple[Transmon, ...]) -> Complexes:
        key = ("channel", envelope, *((each.anharmonicity_ghz, each.t1_ns, each.t2_ns) for each in transmons))
        return self._entry(key, "integrating a pulse", lambda: _calibration().pulse_channel(transmons, envelope))

    def propagators(self, envelope: Envelope, transmons: tuple[Transmon, ...]) -> Complexes:
        key = ("unitaries", envelope, *(transmon.anharmonicity_ghz for transmon in transmons))
        return self._entry(key, "integrating a pulse", lambda: _calibration().propagators(transmons, envelope))

    def decay(self, transmon: Transmon, duration: float) -> Complexes:
        """The channel of T1 and T2 alone, over the nearest half of a nanosecond."""
        key = ("idle", transmon.t1_ns, transmon.t2_ns)
        if (*key, duration) not in self._entries:
            half = self._entry(key, "integrating a wait", lambda: _calibration().idle_channel(transmon))
            self._entries[*key, duration] = np.linalg.matrix_power(half, round(2 * duration))
        return self._entries[*key, duration]

    def wait(self, transmon: Transmon, duration: float) -> Complexes:
        return doubled(free_phase(transmon, duration))[:, None] * self.decay(transmon, duration)

    def excess(self, gate: NativeGate) -> float:
        """The chance of depolarising that brings a pulse's average error, decay included, up to what is reported."""
        if gate not in self._excesses:
            self._excesses[gate] = 0.0
            if reported := None if gate.name in self.chip.own_gates else self.chip.reported_error(gate):
                fidelity, floor = self._fidelities(gate)
                if fidelity > max(1 - reported, floor):
                    self._excesses[gate] = min((fidelity - 1 + reported) / (fidelity - floor), 1.0)
        return self._excesses[gate]

    def _fidelities(self, gate: NativeGate) -> tuple[float, float]:
        """A pulse's average fidelity, and what is left of it after complete depolarising."""
        transmons = tuple(self.chip.transmons[qubit] for qubit in channel_qubits(gate, self.chip))
        envelope, ideal, size = self.envelope(gate), embedded(gate.name), 2 ** len(transmons)
        channel = self.pulse_channel(envelope, transmons)[: ideal.size]
        process = (
            np.vdot(superoperator(corrections(envelope, len(transmons)).conj()[:, None] * ideal), channel).real
            / size**2
        )
        unleaked = tensor_product([np.diag([1, 1, 0]).ravel()] * len(transmons))
        kept = (unleaked @ channel @ unleaked).real / size
        return float(size * process + kept) / (size + 1), float(kept) / size

    def warnings(self) -> list[str]:
        return [
            f"`{gate}` is calibrated only to an error of {error:.2g}; a longer pulse would do better"
            for gate, error in self.errors.items()
            if error > _POOR_ERROR and (self.drag or gate.name == "CZ")
        ]

    def _entry(self, key: tuple[object, ...], title: str, compute: Callable[[], Complexes]) -> Complexes:
        if key not in self._entries:
            with progress(title):
                self._entries[key] = cached(key, compute)
        return self._entries[key]


def _calibration() -> ModuleType:
    return import_module("protoq.pulse.physics.calibration")


def _calibrate(name: str, anharmonicities: tuple[float, ...], duration: int, drag: bool) -> Complexes:
    envelope, error = _calibration().calibrate(name, anharmonicities, duration, drag)
    settings = envelope.amplitude_ghz, envelope.drag_ns, envelope.detuning_ghz
    return np.array([error, *settings, *envelope.corrections], np.complex128)


def _require_short(gate: NativeGate, duration: int, frequencies: tuple[float, ...]) -> None:
    if duration > _LONGEST_PULSE_NS or not duration * max(map(abs, frequencies)) <= _MOST_CYCLES:
        raise LimitError(
            f"`{gate}` lasts {duration:,} ns, which is too long a pulse to integrate at its frequencies",
            help=f"a pulse may last {_LONGEST_PULSE_NS:,} ns, and {_MOST_CYCLES:,} cycles of the anharmonicity, "
            "of its amplitude or of its detuning",
        )
