"""The public `Schedule` class, and what simulating its pulses finds."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from protoq.api.validation import MOST_SHOTS, optional_whole, require_choice, require_path, require_whole
from protoq.diagnostics import ProtoqError, plural
from protoq.pulse.logic import INPUT, READ, Bit, bit_name
from protoq.text.files import forget_if_generated, write_file

if TYPE_CHECKING:
    from protoq.api.notebooks import Plot
    from protoq.pulse.physics.library import Library
    from protoq.pulse.schedules import CheckedSchedule, Port
    from protoq.pulse.signals import Calibration, Complexes
    from protoq.pulse.timelines import Event

SOLVERS = ("channels", "full", "trajectories")
MAPS = ("serial", "parallel", "mpi")
_MOST_SAMPLES_PER_NS = 1000
_MOST_QUBITS_SHOWN, _MOST_GATES_SHOWN = 8, 500
"""A larger schedule is plotted only on request, since its pulses must first be calibrated."""


class CalibrationWarning(UserWarning):
    """A waveform that is handed out does its gate poorly."""


@dataclass(frozen=True, slots=True)
class ScheduledGate:
    """A native gate or a `delay` on a timeline. Times are in ns.

    Only an `RZ` has an `angle`, and only a gate of the chip's own a `scale`. `bit` names what a `meas` gives, and
    `condition` the bit that must be 1 for the gate to play.
    """

    gate: str
    qubits: tuple[str, ...]
    start: int
    duration: int
    angle: float | None = None
    condition: str | None = None
    bit: str | None = None
    scale: float | None = None

    def to_dict(self) -> dict[str, Any]:
        entry = {"gate": self.gate, "qubits": list(self.qubits), "start": self.start, "duration": self.duration}
        return entry | _present(self, "angle", "condition", "bit", "scale")


@dataclass(frozen=True)
class PulseResult:
    """What `pulse` finds. An outcome has a character for each output wire, and a leaked qubit reads as 1.

    `fidelity` is against the ideal output, and is None if a gate of the chip's own leaves that undefined. `leakage` is
    the probability that some output is in |2⟩. `counts` come with shots, and `fidelity_error` and `leakage_error`, one
    standard error each, with the `trajectories` solver.
    """

    duration_ns: int
    solver: str
    fidelity: float | None
    leakage: float
    probabilities: dict[str, float]
    counts: dict[str, int] | None = None
    fidelity_error: float | None = None
    warnings: tuple[str, ...] = ()
    leakage_error: float | None = None

    @cached_property
    def state(self) -> Any:
        """The final density matrix as a QuTiP `Qobj`, with three levels to a transmon and the outputs' transmons first.

        It is worked out when first asked for, since the other results need far less memory.
        """
        solve: Callable[[], Any] | None = vars(self).get("_solve")
        if solve is None:
            raise ProtoqError("a result has a `state` only as `pulse` gave it, and not once it is copied or saved")
        return solve()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_solve"}

    def to_dict(self) -> dict[str, Any]:
        """What `protoq pulse --json` prints."""
        always = {
            name: getattr(self, name) for name in ("duration_ns", "fidelity", "leakage", "probabilities", "solver")
        }
        warned = {"warnings": list(self.warnings)} if self.warnings else {}
        return always | _present(self, "counts", "fidelity_error", "leakage_error") | warned

    def _repr_html_(self) -> str:
        from protoq.api.notebooks import note, outcome_table, page, picture, plotted, table
        from protoq.sim.histogram import histogram

        figures = _present(self, "duration_ns", "fidelity", "fidelity_error", "leakage", "leakage_error", "solver")
        outcomes = self.counts or self.probabilities
        return page(
            table(list(figures), [list(figures.values())]),
            outcome_table("count" if self.counts else "probability", outcomes),
            picture(lambda: plotted(None, partial(histogram, outcomes, bool(self.counts)))),
            *map(note, self.warnings),
        )


def _present(record: object, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(record, name)) is not None}


def _port_name(port: Port) -> str | None:
    return port if isinstance(port, str) else bit_name(port.number) if isinstance(port, Bit) else None


def _scheduled(event: Event) -> ScheduledGate:
    (name, qubits, parameter), start, duration, condition, result = event
    number = None if parameter is None or name == "delay" else float(parameter)
    bits = [None if bit is None else bit_name(bit) for bit in (condition, result)]
    return ScheduledGate(
        name,
        qubits,
        start,
        duration,
        number if name == "RZ" else None,
        bits[0],
        bits[1],
        None if name == "RZ" else number,
    )


def chip_from_qiskit(backend_or_target: Any, path: str | os.PathLike[str]) -> Path:
    """Write a chip file with the figures of a Qiskit backend or `Target`, in which qubit i is named `qi`.

    A comment at the top says what had to change: durations are rounded, T2 is capped at twice T1, an ECR or a CX is
    taken as a CZ of the same length and error, and dead couplers are left out.
    """
    from protoq.pulse.chip_import import chip_text

    written, text = require_path("path", path), chip_text(backend_or_target)
    forget_if_generated(written, text.partition("\n")[0])
    write_file(written, text, "toml")
    return written


class Schedule:
    """A type-checked PSTT term on a chip. It comes from `Circuit.schedule`, or from `schedule` of a `.pstt` program."""

    def __init__(self, checked: CheckedSchedule) -> None:
        self._checked = checked

    @property
    def duration_ns(self) -> int:
        return self._checked.timelines.duration

    @property
    def estimated_fidelity(self) -> float:
        """From the chip's figures alone, at any width: a product over the gates, readouts, waits and crosstalk."""
        return self._checked.estimated_fidelity

    @property
    def inputs(self) -> tuple[str | None, ...]:
        """The chip qubit on which each input wire starts, or the name of its bit. It is None if nothing acts on it."""
        return tuple(map(_port_name, self._checked.inputs))

    @property
    def outputs(self) -> tuple[str | None, ...]:
        """Likewise where each output wire ends. A bit that is one readout goes by the qubit that was read."""
        timelines = self._checked.timelines
        read_on = {Bit(bit): timelines.gates[index].qubits[0] for index, bit in timelines.results.items()}
        return tuple(
            read_on[port] if isinstance(port, Bit) and port in read_on else _port_name(port)
            for port in self._checked.outputs
        )

    @cached_property
    def timelines(self) -> dict[str, tuple[ScheduledGate, ...]]:
        """The gates of each qubit that takes part, with no gap and no overlap. A `CZ` is on both of its qubits."""
        timelines = self._checked.timelines
        qubits = sorted(timelines.windows, key=timelines.chip.numbers.__getitem__)
        return {qubit: tuple(map(_scheduled, timelines.by_qubit[qubit])) for qubit in qubits}

    def to_dict(self) -> dict[str, Any]:
        """What `protoq schedule --json` prints."""
        found = {
            "duration_ns": self.duration_ns,
            "estimated_fidelity": self.estimated_fidelity,
            "inputs": list(self.inputs),
            "outputs": list(self.outputs),
            "timelines": {qubit: [gate.to_dict() for gate in gates] for qubit, gates in self.timelines.items()},
        }
        if logic := self._checked.timelines.logic:
            found["logic"] = {bit_name(bit): str(node) for bit, node in enumerate(logic) if node not in (INPUT, READ)}
            found["output_bits"] = [
                _port_name(port) if isinstance(port, Bit) else None for port in self._checked.outputs
            ]
        return found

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

    def plot(self, path: str | os.PathLike[str] | None = None, *, drag: bool = True) -> Plot | None:
        """The signals, a row to a channel: in a `.svg`, `.png` or `.pdf` file, or for a notebook."""
        from protoq.api.notebooks import Plot
        from protoq.pulse.plots import plot_signals
        from protoq.pulse.signals import signals_of

        format, timelines = self._picture_format("plot.svg" if path is None else path), self._checked.timelines
        content = plot_signals(timelines, signals_of(timelines, self._calibration(drag)), format)
        if path is None:
            return Plot(content.decode())
        write_file(path, content)
        return None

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

        `input` has one of `01+-` for each input wire. `noiseless` turns off every noise but crosstalk.
        `solver` is `channels`, `full` or `trajectories`, whose work `map` spreads: `serial`, `parallel` or `mpi`.
        `shots` asks for counts, and is also the number of trajectories. `plot` names a file for the populations.
        """
        from protoq.pulse.physics.readout import History
        from protoq.pulse.physics.simulation import Settings, final_state, simulate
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
        settings = Settings(input, noiseless, solver, shots, seed, map)
        found = simulate(self._checked, settings, library, history)
        if plot is not None and history is not None:
            write_file(plot, plot_populations(timelines, signals_of(timelines, library.envelope), history, format))
        result = PulseResult(self.duration_ns, **vars(found))
        vars(result)["_solve"] = partial(final_state, self._checked, settings, library)
        return result

    def _library(self, drag: bool) -> Library:
        from protoq.pulse.physics.library import Library

        return Library(self._checked.timelines.chip, bool(drag))

    def _calibration(self, drag: bool) -> Calibration:
        """For the calls whose result has no place for a warning."""
        from protoq.pulse.chips import UNPULSED

        library = self._library(drag)
        for gate in dict.fromkeys(self._checked.timelines.gates):
            if gate.name not in UNPULSED:
                library.envelope(gate)
        for warning in library.warnings():
            warnings.warn(warning, CalibrationWarning, stacklevel=3)
        return library.envelope

    def _picture_format(self, path: str | os.PathLike[str]) -> str:
        from protoq.draw.figures import figure_format
        from protoq.pulse.plots import require_plottable

        require_plottable(self._checked.timelines)
        return figure_format(require_path("path", path))

    def _repr_html_(self) -> str:
        from protoq.api.notebooks import note, page, picture, table

        played = [gate for qubit, gates in self.timelines.items() for gate in gates if gate.qubits[0] == qubit]
        rows = [
            (gate.start, gate.duration, gate.gate, " ".join(gate.qubits), gate.angle, gate.bit, gate.condition)
            for gate in sorted(played, key=lambda gate: (gate.start, gate.duration))
            if gate.gate != "delay"
        ]
        small = len(self.timelines) <= _MOST_QUBITS_SHOWN and len(rows) <= _MOST_GATES_SHOWN
        return page(
            note(f"{repr(self)[1:-1]}, with an estimated fidelity of {self.estimated_fidelity:.4g}"),
            (picture(self.plot) if small else note("`plot()` draws its signals")) if rows else "",
            table(["start (ns)", "duration (ns)", "gate", "qubits", "angle", "gives", "only if"], rows),
        )

    def __str__(self) -> str:
        return self.to_pstt()

    def __repr__(self) -> str:
        timelines = self._checked.timelines
        qubits = plural(len(timelines.windows), "qubit")
        return f"<Schedule of {self.duration_ns:,} ns on {qubits} of {timelines.chip.name}>"
