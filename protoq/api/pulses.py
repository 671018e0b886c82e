"""The public `Schedule` class, and what simulating its pulses finds."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from protoq.api.validation import MOST_SHOTS, optional_whole, require_choice, require_path, require_whole
from protoq.diagnostics import ProtoqError, plural
from protoq.text.files import write_file

if TYPE_CHECKING:
    from protoq.pulse.physics.library import Library
    from protoq.pulse.schedules import CheckedSchedule
    from protoq.pulse.signals import Calibration, Complexes

SOLVERS = ("channels", "full", "trajectories")
MAPS = ("serial", "parallel", "mpi")
_MOST_SAMPLES_PER_NS = 1000


class CalibrationWarning(UserWarning):
    """A waveform that is handed out does its gate poorly."""


@dataclass(frozen=True, slots=True)
class ScheduledGate:
    """A native gate or a `delay` on a timeline. Times are in ns, and only an `RZ` has an `angle`."""

    gate: str
    qubits: tuple[str, ...]
    start: int
    duration: int
    angle: float | None = None

    def to_dict(self) -> dict[str, Any]:
        entry = {"gate": self.gate, "qubits": list(self.qubits), "start": self.start, "duration": self.duration}
        return entry if self.angle is None else {**entry, "angle": self.angle}


@dataclass(frozen=True)
class PulseResult:
    """What `pulse` finds. An outcome has a character for each output wire, and a leaked qubit reads as 1.

    `fidelity` is against the ideal output, and `leakage` is the probability that some output is in |2⟩. `counts` come
    with shots, and `fidelity_error`, one standard error, with the `trajectories` solver.
    """

    duration_ns: int
    solver: str
    fidelity: float
    leakage: float
    probabilities: dict[str, float]
    counts: dict[str, int] | None = None
    fidelity_error: float | None = None
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `protoq pulse --json` prints."""
        always = ("duration_ns", "fidelity", "leakage", "probabilities", "solver")
        further = {
            "counts": self.counts,
            "fidelity_error": self.fidelity_error,
            "warnings": list(self.warnings) or None,
        }
        return {name: getattr(self, name) for name in always} | {
            name: value for name, value in further.items() if value is not None
        }


class Schedule:
    """A type-checked PSTT term on a chip. It comes from `Circuit.schedule`, or from `schedule` of a `.pstt` program."""

    def __init__(self, checked: CheckedSchedule) -> None:
        self._checked = checked

    @property
    def duration_ns(self) -> int:
        return self._checked.timelines.duration

    @property
    def inputs(self) -> tuple[str, ...]:
        """The chip qubit on which each input wire starts."""
        return self._checked.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        """The chip qubit on which each output wire ends."""
        return self._checked.outputs

    @cached_property
    def timelines(self) -> dict[str, tuple[ScheduledGate, ...]]:
        """The gates of each qubit that takes part, with no gap and no overlap. A `CZ` is on both of its qubits."""
        timelines = self._checked.timelines
        return {
            qubit: tuple(
                ScheduledGate(name, qubits, start, duration, float(parameter or 0) if name == "RZ" else None)
                for (name, qubits, parameter), start, duration in timelines.by_qubit[qubit]
            )
            for qubit in sorted(timelines.windows, key=timelines.chip.numbers.__getitem__)
        }

    def to_dict(self) -> dict[str, Any]:
        """What `protoq schedule --json` prints."""
        return {
            "duration_ns": self.duration_ns,
            "inputs": list(self.inputs),
            "outputs": list(self.outputs),
            "timelines": {qubit: [gate.to_dict() for gate in gates] for qubit, gates in self.timelines.items()},
        }

    def to_pstt(self, folder: str | os.PathLike[str] | None = None) -> str:
        """The text of a `.pstt` file. A chip file is named by its path from `folder`, or else by its whole path."""
        return self._checked.to_pstt(None if folder is None else require_path("folder", folder))

    def to_openpulse(self, *, drag: bool = True) -> str:
        """OpenQASM 3 with an OpenPulse `defcal` for each calibrated gate."""
        from protoq.pulse.openpulse import to_openpulse

        return to_openpulse(self._checked, self._calibration(drag))

    def waveforms(self, samples_per_ns: int = 1, *, drag: bool = True) -> dict[str, Complexes]:
        """A complex NumPy array for each channel, such as `drive q0` and `coupler q0 q1`, in GHz of Rabi frequency."""
        from protoq.pulse.signals import signals_of, waveforms

        rate = require_whole("samples_per_ns", samples_per_ns, 1, _MOST_SAMPLES_PER_NS)
        timelines = self._checked.timelines
        return waveforms(timelines, signals_of(timelines, self._calibration(drag)), rate)

    def plot(self, path: str | os.PathLike[str], *, drag: bool = True) -> None:
        """Plot the signals to a `.svg`, `.png` or `.pdf` file, a row to a channel."""
        from protoq.pulse.plots import plot_signals
        from protoq.pulse.signals import signals_of

        format, timelines = self._picture_format(path), self._checked.timelines
        write_file(path, plot_signals(timelines, signals_of(timelines, self._calibration(drag)), format))

    def pulse(
        self,
        *,
        input: str | None = None,
        noiseless: bool = False,
        solver: str | None = None,
        shots: int | None = None,
        seed: int | None = None,
        map: str = "serial",
        drag: bool = True,
        plot: str | os.PathLike[str] | None = None,
    ) -> PulseResult:
        """Drive three-level transmons with the calibrated waveforms.

        `input` has one of `01+-` for each input wire. `noiseless` turns T1 and T2 off, and leaves crosstalk on.
        `solver` is `channels`, `full` or `trajectories`, whose work `map` spreads: `serial`, `parallel` or `mpi`.
        `shots` asks for counts, and is also the number of trajectories. `plot` names a file for the populations.
        """
        from protoq.pulse.physics.readout import History
        from protoq.pulse.physics.simulation import Settings, simulate
        from protoq.pulse.plots import plot_populations
        from protoq.pulse.signals import signals_of

        if solver is not None:
            require_choice("solver", solver, SOLVERS)
        require_choice("map", map, MAPS)
        if map != "serial" and solver != "trajectories":
            raise ProtoqError(f"the `{map}` map spreads trajectories", help="choose the `trajectories` solver")
        shots = optional_whole("shots", shots, 1, MOST_SHOTS)
        seed = optional_whole("seed", seed, 0)
        format, history = ("", None) if plot is None else (self._picture_format(plot), History())
        library, timelines = self._library(drag), self._checked.timelines
        found = simulate(self._checked, Settings(input, noiseless, solver, shots, seed, map), library, history)
        if plot is not None and history is not None:
            write_file(plot, plot_populations(timelines, signals_of(timelines, library.envelope), history, format))
        return PulseResult(self.duration_ns, **vars(found))

    def _library(self, drag: bool) -> Library:
        from protoq.pulse.physics.library import Library

        return Library(self._checked.timelines.chip, bool(drag))

    def _calibration(self, drag: bool) -> Calibration:
        """For the calls whose result has no place for a warning."""
        from protoq.pulse.signals import PULSED

        library = self._library(drag)
        for gate in dict.fromkeys(self._checked.timelines.gates):
            if gate.name in PULSED:
                library.envelope(gate)
        for warning in library.warnings():
            warnings.warn(warning, CalibrationWarning, stacklevel=3)
        return library.envelope

    def _picture_format(self, path: str | os.PathLike[str]) -> str:
        from protoq.draw.figures import figure_format
        from protoq.pulse.plots import require_plottable

        require_plottable(self._checked.timelines)
        return figure_format(require_path("path", path))

    def __str__(self) -> str:
        return self.to_pstt()

    def __repr__(self) -> str:
        timelines = self._checked.timelines
        qubits = plural(len(timelines.windows), "qubit")
        return f"<Schedule of {self.duration_ns:,} ns on {qubits} of {timelines.chip.name}>"
