"""The `trajectories` solver: state vectors with quantum jumps, from QuTiP's Monte Carlo solver and through its maps.

Most runs of a good chip have no jump at all. That one trajectory is followed once and weighted exactly, and every
sample is drawn from the runs with at least one jump, which makes the sampling error smaller by their probability.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from importlib import import_module
from typing import Any

import numpy as np
import qutip
from qutip.solver import parallel

from protoq.diagnostics import ProtoqError
from protoq.pulse.physics.model import Dynamics
from protoq.pulse.physics.readout import History, Readout, Reals, marginal
from protoq.pulse.physics.stages import LEVELS, Experiment, Projection, Stage, frame_change, tensor_product
from protoq.pulse.signals import Complexes, Signals
from protoq.resources.progress import progress

_MOST_BATCHES = 100
_SLICES_FOR_A_PLOT = 6
_NEGLIGIBLE = 1e-7
"""A smaller chance of a jump in one stage is lost in the integrator's tolerance."""


@dataclass(frozen=True)
class _Step:
    """A stage or a projection, acting on a state laid out with a row for each level of the step's own transmons."""

    stage: Stage | Projection
    axes: tuple[int, ...]
    propagator: Complexes | None
    """What `drift` does, where that is a small matrix."""

    @property
    def end(self) -> float:
        return self.stage.time if isinstance(self.stage, Projection) else self.stage.start + self.stage.duration

    def drift(self, state: Complexes) -> Complexes:
        """Without a jump, and so with less norm."""
        if self.propagator is not None:
            return self.propagator @ state
        assert isinstance(self.stage, Stage)
        return Dynamics(self.stage).evolve(state)

    def jump(self, state: Complexes, random: np.random.Generator) -> Complexes:
        """With at least one jump."""
        if isinstance(self.stage, Projection):
            outcomes = [kraus @ state for kraus in self.stage.kraus()[1:]]
            weights = np.array([np.linalg.norm(outcome) ** 2 for outcome in outcomes])
            return outcomes[random.choice(len(outcomes), p=weights / weights.sum())]
        # However many other transmons there are, the state needs only as many columns as it has rows.
        basis, small = np.linalg.qr(state.T)
        dynamics = Dynamics(self.stage, reference=len(small))
        options = {"improved_sampling": True, "keep_runs_results": True, "norm_tol": _NEGLIGIBLE / 2, "norm_steps": 200}
        found = qutip.mcsolve(
            dynamics.hamiltonian(),
            qutip.Qobj(small.T.reshape(-1, 1), dims=[dynamics.factors, [1]]),
            [0, self.stage.duration],
            dynamics.collapse(),
            ntraj=1,
            seeds=int(random.integers(2**63)),
            options={**dynamics.options(), **options, "progress_bar": ""},
        )
        jumped = dynamics.free_phases()[:, None] * found.runs_final_states[0].full().reshape(len(state), -1)
        return jumped @ basis.T if jumped.any() else self.drift(state)

    @property
    def can_jump(self) -> bool:
        return isinstance(self.stage, Projection) or any(each.t1_ns or each.t2_ns for each in self.stage.transmons)


@dataclass(frozen=True)
class _Plan:
    """All that another process needs to follow trajectories."""

    kets: list[Complexes]
    steps: list[_Step]
    frames: list[float]
    readout: Readout
    recording: bool

    def follow(self, first_jump: int | None, random: np.random.Generator) -> tuple[Complexes, list[float]]:
        """The summary followed by any populations recorded, and the chance of a jump at each step on the way."""
        ket = tensor_product(self.kets).reshape((LEVELS,) * len(self.kets))
        chances, recorded = [], []
        for number, step in enumerate(self.steps):
            front = range(len(step.axes))
            state = np.moveaxis(ket, step.axes, front).reshape(LEVELS ** len(front), -1)
            drifted = step.drift(state)
            chance = 1 - np.vdot(drifted, drifted).real
            chances.append(chance if step.can_jump and chance > _NEGLIGIBLE else 0.0)
            sampling = first_jump is not None and number > first_jump
            jumps = number == first_jump or (sampling and random.random() < chances[-1])
            state = step.jump(state, random) if jumps else drifted
            state /= np.linalg.norm(state) or 1
            if self.recording:
                recorded += [marginal((abs(state) ** 2).sum(axis=1), axis, len(front)) for axis in front]
            ket = np.moveaxis(state.reshape(ket.shape), front, step.axes)
        ket = ket * tensor_product(map(frame_change, self.frames)).reshape(ket.shape)
        return np.concatenate([self.readout.of_ket(ket), *recorded]), chances


def run_trajectories(
    experiment: Experiment,
    signals: Signals,
    readout: Readout,
    history: History | None,
    *,
    count: int,
    seed: int | None,
    map_name: str,
) -> tuple[Complexes, float | None]:
    """The mean summary, and the standard error of its fidelity unless there is only one sample to tell it from."""
    spread, settings = _map(map_name)
    names = list(experiment.transmons)
    with progress("following the trajectory without jumps"):
        steps = list(_steps(experiment, signals, history is not None))
        frames = [signals.frames[qubit] for qubit in names]
        plan = _Plan(list(experiment.kets.values()), steps, frames, readout, history is not None)
        calm, chances = plan.follow(None, np.random.default_rng(seed))
    survival = np.cumprod([1.0, *(1 - chance for chance in chances)])
    mean, error = calm, 0.0 if survival[-1] == 1 else None
    if survival[-1] < 1:
        firsts = -np.diff(survival) / (1 - survival[-1])
        batches = min(count, _MOST_BATCHES)
        sizes = [(count + i) // batches for i in range(batches)]
        work = list(zip(range(batches), sizes, np.random.SeedSequence(seed).spawn(batches), strict=True))
        sums = np.zeros((batches, len(calm)), np.complex128)
        with progress("sampling trajectories", count) as task:

            def collect(result: tuple[int, Complexes]) -> None:
                sums[result[0]] = result[1]
                task.advance(sizes[result[0]])

            spread(_batch, work, task_args=(plan, firsts), reduce_func=collect, map_kw=settings)
        if task.done < count:
            raise KeyboardInterrupt  # QuTiP's maps end early on Ctrl-C and say nothing
        mean = survival[-1] * calm + (1 - survival[-1]) * sums.sum(axis=0) / count
        error = _jackknife(readout, survival[-1] * calm, (1 - survival[-1]) * sums, sizes)
    if history:
        samples = [(names[axis], step.end) for step in steps for axis in step.axes]
        rows = mean[len(mean) - LEVELS * len(samples) :].real.reshape(-1, LEVELS)
        for (qubit, time), populations in zip(samples, rows, strict=True):
            history.record(qubit, time, populations)
    return mean, error


def _steps(experiment: Experiment, signals: Signals, sliced: bool) -> Iterator[_Step]:
    axis = {qubit: number for number, qubit in enumerate(experiment.transmons)}
    for stage in experiment.whole_stages(signals) if experiment.crosstalk else experiment.local_stages(signals):
        if isinstance(stage, Projection):
            yield _Step(stage, (axis[stage.qubit],), stage.kraus()[0])
            continue
        axes, slices = tuple(axis[transmon.name] for transmon in stage.transmons), _SLICES_FOR_A_PLOT if sliced else 1
        for number in range(slices):
            part = replace(
                stage, start=stage.start + number * stage.duration / slices, duration=stage.duration / slices
            )
            identity = np.eye(LEVELS ** len(axes), dtype=np.complex128) if len(axes) <= 2 else None
            yield _Step(part, axes, None if identity is None else Dynamics(part).evolve(identity))


def _batch(work: tuple[int, int, np.random.SeedSequence], plan: _Plan, firsts: Reals) -> tuple[int, Complexes]:
    number, size, seed = work
    random = np.random.default_rng(seed)
    summaries = (plan.follow(int(random.choice(len(firsts), p=firsts)), random)[0] for _ in range(size))
    return number, reduce(np.add, summaries)


def _jackknife(readout: Readout, exact: Complexes, sums: Complexes, sizes: list[int]) -> float | None:
    if len(sizes) == 1:
        return None
    total, count = sums.sum(axis=0), sum(sizes)
    without = [readout.fidelity(exact + (total - own) / (count - size)) for own, size in zip(sums, sizes, strict=True)]
    return float(np.std(without) * (len(sizes) - 1) ** 0.5)


def _map(name: str) -> tuple[Any, dict[str, Any]]:
    if name != "mpi":
        return parallel.parallel_map if name == "parallel" else parallel.serial_map, {}
    try:
        world = import_module("mpi4py.MPI").COMM_WORLD
    except (ImportError, RuntimeError, OSError):
        raise ProtoqError(
            "`--map mpi` needs mpi4py and an MPI library, and they are not both installed",
            help="run `pip install mpi4py mpich`",
        ) from None
    chosen = {} if "QUTIP_NUM_PROCESSES" in os.environ else {"num_cpus": world.Get_size() - 1 or os.cpu_count()}
    return parallel.mpi_pmap, {**chosen, "main": False}
