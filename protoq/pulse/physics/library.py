"""The calibrated pulses of a chip and their channels. QuTiP is imported only for what the cache lacks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from importlib import import_module
from types import ModuleType

import numpy as np

from protoq.diagnostics import LimitError
from protoq.pulse.chips import Chip, NativeGate, Transmon
from protoq.pulse.physics.cache import cached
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
        self._entries: dict[tuple[object, ...], Complexes] = {}

    def envelope(self, gate: NativeGate) -> Envelope:
        if gate not in self._envelopes:
            duration = self.chip.duration(gate)
            levels = tuple(self.chip.transmons[qubit].anharmonicity_ghz for qubit in channel_qubits(gate, self.chip))
            if duration > min(_LONGEST_PULSE_NS, _MOST_CYCLES / max(map(abs, levels))):
                raise LimitError(
                    f"`{gate}` lasts {duration:,} ns, which is too long a pulse to calibrate",
                    help=f"a pulse may last {_LONGEST_PULSE_NS:,} ns, and {_MOST_CYCLES:,} cycles of the anharmonicity",
                )
            recipe = (gate.name, levels, duration, self.drag or gate.name == "CZ")
            entry = self._entry(("calibration", *recipe), f"calibrating {gate}", partial(_calibrate, *recipe))
            self.errors[gate], amplitude, drag, detuning, *corrections = entry.real.tolist()
            self._envelopes[gate] = Envelope(duration, amplitude, drag, detuning, tuple(corrections))
        return self._envelopes[gate]

    def pulse_channel(self, gate: NativeGate, transmons: tuple[Transmon, ...]) -> Complexes:
        envelope = self.envelope(gate)
        key = ("channel", envelope, *map(_physics, transmons))
        return self._entry(key, f"integrating {gate}", lambda: _calibration().pulse_channel(transmons, envelope))

    def idle_channel(self, transmon: Transmon) -> Complexes:
        key = ("idle", transmon.t1_ns, transmon.t2_ns)
        return self._entry(key, f"integrating a wait on {transmon.name}", lambda: _calibration().idle_channel(transmon))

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
    _, *settings, corrections = astuple(envelope)
    return np.array([error, *settings, *corrections], np.complex128)


def _physics(transmon: Transmon) -> tuple[float | None, ...]:
    return transmon.anharmonicity_ghz, transmon.t1_ns, transmon.t2_ns
