"""Runs a schedule on transmons: chooses the solver, refuses what would not fit, and gathers the results."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from protoq.diagnostics import LimitError, plural
from protoq.pulse.physics.branches import Evolution, as_matrix, change_frames, most_entries, run_branches, with_endings
from protoq.pulse.physics.channels import apply_channel
from protoq.pulse.physics.factored import Factored
from protoq.pulse.physics.ledger import Ledger
from protoq.pulse.physics.levels import LEVELS, POPULATIONS, TRACE
from protoq.pulse.physics.library import Library
from protoq.pulse.physics.readout import History, Readout, Summary, draw, readings
from protoq.pulse.physics.splitting import can_split, split
from protoq.pulse.physics.stages import Experiment, Step
from protoq.pulse.pstt.syntax import qubits_of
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
    fidelity: float | None
    leakage: float
    probabilities: dict[str, float]
    counts: dict[str, int] | None
    fidelity_error: float | None
    warnings: tuple[str, ...]
    leakage_error: float | None


def simulate(schedule: CheckedSchedule, settings: Settings, library: Library, history: History | None) -> Outcome:
    # The products are small and many, so BLAS threads gain little, and on a busy machine they wait for each other.
    with threadpool_limits(1, "blas"):
        return _simulate(schedule, settings, library, history)


def _simulate(schedule: CheckedSchedule, settings: Settings, library: Library, history: History | None) -> Outcome:
    run = _Run(schedule, settings, library)
    experiment, shots = run.experiment, settings.shots
    qubits = [port for port in schedule.outputs if isinstance(port, str) and port not in schedule.held]
    steps = run.steps(kept=qubits)
    has_ideal = schedule.timelines.chip.own_gates.keys().isdisjoint(gate.name for gate in schedule.timelines.gates)
    readout = Readout(experiment, output_mixture(schedule.ideal_on_chip(), experiment.input) if has_ideal else [])
    if history:
        for qubit, ket in experiment.kets.items():
            history.record((qubit,), experiment.lifetimes[qubit][0], [ket.real**2])
    random = np.random.default_rng(settings.seed)
    if run.solver == "trajectories":
        from protoq.pulse.physics.trajectories import Plan, run_trajectories, sliced

        steps = list(sliced(steps)) if history else steps
        ledger = run.ledger(steps, experiment.output_bits)
        plan = Plan(experiment.kets, steps, ledger, run.signals.frames, readout, history is not None)
        summary, error, leakage_error, sampled = run_trajectories(
            plan, history, count=shots or DEFAULT_TRAJECTORIES, seed=settings.seed, map_name=settings.map
        )
        drawn = dict(sampled)
    else:
        summary, error, leakage_error = Summary(), None, None
        for bits, state in run.branches(steps, experiment.output_bits, history).items():
            summary.add(readout.of_density(state, bits))
        drawn = draw(summary, shots or 0, random)
    total = sum(each.sum() for each in summary.probabilities.values())
    chances = readings({bits: each / total for bits, each in summary.probabilities.items()}, _SMALLEST_PROBABILITY)
    return Outcome(
        run.solver,
        summary.fidelity if has_ideal else None,
        float(np.clip(summary.leakage, 0, 1)),
        readout.outcomes(chances, lambda chance: chance / 2),
        None if shots is None else readout.outcomes(drawn, lambda count: int(random.binomial(count, 0.5))),
        error if has_ideal else None,
        (*run.warnings, *library.warnings()),
        leakage_error,
    )


def final_state(schedule: CheckedSchedule, settings: Settings, library: Library) -> Any:
    """The density matrix of every transmon as a `Qobj`, in the order of the schedule's type."""
    import qutip

    run = _Run(schedule, replace(settings, solver="full" if settings.solver == "full" else None), library)
    qubits = [qubit.name for qubit, _ in qubits_of(schedule.judgement.result)]
    (state,) = run.branches(run.steps(kept=qubits), [], None).values()
    maps = {qubit: POPULATIONS.T @ POPULATIONS if qubit in schedule.held else state.identity for qubit in qubits}
    return qutip.Qobj(as_matrix(state.read(maps, TRACE), len(qubits)), dims=[[LEVELS] * len(qubits) or [1]] * 2)


class _Run:
    def __init__(self, schedule: CheckedSchedule, settings: Settings, library: Library) -> None:
        self.library = library
        self.experiment = experiment = Experiment(
            schedule, read_input(schedule.ideal, settings.input), settings.noiseless
        )
        self.solver, self.warnings = settings.solver or "channels", []
        if (
            self.solver == "channels"
            and experiment.crosstalk
            and not can_split([*experiment.transmons.values()], experiment.crosstalk)
        ):
            self.solver = "full"
            self.warnings = ["this chip changes too fast under crosstalk for `channels`, so `full` was used"] * bool(
                settings.solver
            )
        self.whole = self.solver == "full" or bool(experiment.crosstalk)
        self.require_time(settings.shots)
        if self.whole or self.solver == "trajectories":
            self.require_room(LEVELS ** (len(experiment.transmons) * (1 if self.solver == "trajectories" else 2)))
        self.signals = signals_of(schedule.timelines, library.envelope, conditional_frames=False)

    def steps(self, kept: Collection[str]) -> list[Step]:
        """A density matrix has let go of all but the `kept` transmons and the held bits by their end."""
        experiment, held = self.experiment, self.experiment.schedule.held
        steps = list(
            (experiment.whole_steps if self.whole else experiment.local_steps)(self.signals, self.library.excess)
        )
        if not self.whole and self.solver == "channels":
            steps = with_endings(steps, held, kept)
            self.require_room(most_entries(steps, kept, held))
        return steps

    def ledger(self, steps: Sequence[Step], outputs: Sequence[int]) -> Ledger:
        return Ledger(self.experiment.schedule.timelines.logic, steps, self.experiment.input_bits, outputs)

    def branches(self, steps: Sequence[Step], outputs: Sequence[int], history: History | None) -> dict[int, Factored]:
        evolve: Evolution = partial(split if self.whole else apply_channel, self.library)
        if self.solver == "full":
            from protoq.pulse.physics.full import integrate

            evolve = integrate
        found = run_branches(self.experiment.kets, steps, self.ledger(steps, outputs), evolve, history)
        for state in found.values():
            change_frames(state, self.signals.frames)
        return found

    def require_room(self, entries: int) -> None:
        dense, count = self.solver != "trajectories", len(self.experiment.transmons)
        each = _BYTES_PER_AMPLITUDE_WITH_CROSSTALK if self.whole and not dense else _BYTES_PER_ENTRY[self.solver]
        try:
            require_memory(each * entries, f"simulating {plural(count, 'transmon')} with `{self.solver}`")
        except LimitError as error:
            wider = "`--solver trajectories` reaches about twice as many transmons; or " * dense
            raise LimitError(error.message, help=f"{wider}{error.diagnostic.help}") from None

    def require_time(self, shots: int | None) -> None:
        experiment, solver = self.experiment, self.solver
        if solver == "trajectories" and shots and shots > _MOST_TRAJECTORIES:
            raise LimitError(f"there can be at most {_MOST_TRAJECTORIES:,} trajectories", help="ask for fewer shots")
        rates = [1 / time for each in experiment.transmons.values() for time in (each.t1_ns, each.t2_ns) if time]
        rates += [abs(coupler.zz_khz) * 1e-6 for coupler in experiment.crosstalk]
        stepping = solver != "channels" or experiment.crosstalk
        if stepping and experiment.schedule.timelines.duration * max(rates, default=0) > _MOST_LIFETIMES:
            raise LimitError(
                f"`{solver}` cannot follow over {_MOST_LIFETIMES:,} coherence times or crosstalk periods",
                help="shorten its delays" if experiment.crosstalk else "`--solver channels` takes a wait of any length",
            )
