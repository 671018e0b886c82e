"""Runs a schedule on transmons: chooses the solver, refuses what would not fit, and gathers the results."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from protoq.diagnostics import LimitError, plural
from protoq.pulse.physics.channels import run_channels
from protoq.pulse.physics.library import Library
from protoq.pulse.physics.readout import History, Readout, Reals
from protoq.pulse.physics.stages import LEVELS, Experiment
from protoq.pulse.schedules import CheckedSchedule
from protoq.pulse.signals import signals_of
from protoq.resources.limits import require_memory
from protoq.sim.preparation import read_input
from protoq.sim.statevector.exact import output_mixture

DEFAULT_TRAJECTORIES = 200

_MOST_TRAJECTORIES = 10**7
_MOST_LIFETIMES = 10**5
_SMALLEST_PROBABILITY = 1e-12
_BYTES_PER_ENTRY = {"channels": 64, "full": 1500, "trajectories": 128}
_BYTES_PER_AMPLITUDE_WITH_CROSSTALK = 3000


@dataclass(frozen=True)
class Settings:
    input: str | None = None
    noiseless: bool = False
    solver: str | None = None
    shots: int | None = None
    seed: int | None = None
    map: str = "serial"


@dataclass(frozen=True)
class Outcome:
    solver: str
    fidelity: float
    fidelity_error: float | None
    leakage: float
    probabilities: dict[str, float]
    counts: dict[str, int] | None
    warnings: tuple[str, ...]


def simulate(schedule: CheckedSchedule, settings: Settings, library: Library, history: History | None) -> Outcome:
    ideal = schedule.ideal()
    experiment = Experiment(schedule, read_input(ideal, settings.input), settings.noiseless)
    solver, warnings = settings.solver or "channels", []
    if solver == "channels" and experiment.crosstalk:
        solver = "full"
        warnings += ["the chip has crosstalk, which `channels` cannot follow, so `full` was used"] * bool(
            settings.solver
        )
    _require_room(experiment, solver, settings.shots)
    readout = Readout(experiment, output_mixture(ideal, experiment.input))
    if history:
        for qubit, ket in experiment.kets.items():
            history.record(qubit, experiment.lifetimes[qubit][0], ket.real**2)
    error = None
    if solver == "channels":
        summary = readout.of_density(run_channels(experiment, library, history))
    elif solver == "full":
        from protoq.pulse.physics.full import run_full

        summary = readout.of_density(run_full(experiment, signals_of(schedule.timelines, library.envelope), history))
    else:
        from protoq.pulse.physics.trajectories import run_trajectories

        signals, count = signals_of(schedule.timelines, library.envelope), settings.shots or DEFAULT_TRAJECTORIES
        summary, error = run_trajectories(
            experiment, signals, readout, history, count=count, seed=settings.seed, map_name=settings.map
        )
    probabilities, width = readout.probabilities(summary), len(schedule.outputs)
    counts = None
    if settings.shots is not None:
        drawn = np.random.default_rng(settings.seed).multinomial(settings.shots, probabilities)
        counts = {outcome: int(count) for outcome, count in _by_outcome(drawn.astype(float), width).items()}
    fidelity, leakage = readout.fidelity(summary), readout.leakage(summary)
    warnings += library.warnings()
    return Outcome(solver, fidelity, error, leakage, _by_outcome(probabilities, width), counts, tuple(warnings))


def _by_outcome(values: Reals, width: int) -> dict[str, float]:
    found = np.flatnonzero(values > _SMALLEST_PROBABILITY)
    return {f"{index:0{width}b}"[:width]: float(values[index]) for index in found}


def _require_room(experiment: Experiment, solver: str, shots: int | None) -> None:
    count, dense = len(experiment.transmons), solver != "trajectories"
    each = _BYTES_PER_AMPLITUDE_WITH_CROSSTALK if experiment.crosstalk and not dense else _BYTES_PER_ENTRY[solver]
    try:
        require_memory(
            each * LEVELS ** (count * (1 + dense)), f"simulating {plural(count, 'transmon')} with `{solver}`"
        )
    except LimitError as error:
        wider = "`--solver trajectories` reaches about twice as many transmons; or " * dense
        raise LimitError(error.message, help=f"{wider}{error.diagnostic.help}") from None
    if not dense and shots and shots > _MOST_TRAJECTORIES:
        raise LimitError(f"there can be at most {_MOST_TRAJECTORIES:,} trajectories", help="ask for fewer shots")
    rates = [
        1 / time for transmon in experiment.transmons.values() for time in (transmon.t1_ns, transmon.t2_ns) if time
    ]
    rates += [abs(coupler.zz_khz) * 1e-6 for coupler in experiment.crosstalk]
    if solver != "channels" and experiment.schedule.timelines.duration * max(rates, default=0) > _MOST_LIFETIMES:
        raise LimitError(
            f"`{solver}` cannot follow a schedule for over {_MOST_LIFETIMES:,} coherence times or crosstalk periods",
            help="shorten its delays" if experiment.crosstalk else "`--solver channels` takes a wait of any length",
        )
