"""The `trajectories` solver: state vectors with quantum jumps, spread through QuTiP's maps. A readout of 1 is a jump.

Most runs of a good chip have no jump at all. That one trajectory is followed once and weighted exactly, and every
sample is drawn from the runs with at least one jump, which makes the sampling error smaller by their probability.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from qutip.solver import parallel

from protoq.diagnostics import ProtoqError
from protoq.pulse.physics.factored import Factored
from protoq.pulse.physics.instants import Instant
from protoq.pulse.physics.jumps import NEGLIGIBLE, Move, Moves
from protoq.pulse.physics.ledger import Ledger
from protoq.pulse.physics.levels import Reals, frame_change
from protoq.pulse.physics.readout import History, Reading, Readout, Summary, draw
from protoq.pulse.physics.stages import Stage, Step, holds
from protoq.pulse.signals import Complexes
from protoq.resources.progress import progress

_MOST_BATCHES = 100
_SLICES_FOR_A_PLOT = 6
_FAINTEST_NORM = 1e-30


@dataclass(frozen=True)
class Plan:
    """All that another process needs to follow trajectories."""

    kets: Mapping[str, Complexes]
    steps: Sequence[Step]
    ledger: Ledger
    frames: Mapping[str, float]
    readout: Readout
    recording: bool
    moves: Moves = field(default_factory=Moves)
    made: dict[tuple[int, tuple[bool, ...]], Move] = field(default_factory=dict)

    def move(self, number: int, bits: int) -> Move | None:
        step = self.steps[number]
        if isinstance(step, Instant) and not holds(step.condition, bits):
            return None
        key = number, tuple(holds(play.condition, bits) for play in step.plays) if isinstance(step, Stage) else ()
        if key not in self.made:
            self.made[key] = self.moves.of(step.given(bits) if isinstance(step, Stage) else step)
        return self.made[key]

    def follow(self, first_jump: int | None, random: np.random.Generator) -> tuple[Summary, list[float]]:
        """Without a first jump there is none, and the chance of one at each step is given too."""
        state, bits, least = Factored(self.kets), self.ledger.start, 1.0
        chances, recorded = [0.0] * len(self.steps), []
        for number, step in enumerate(self.steps):
            if move := self.move(number, bits):
                jumps = number == first_jump
                if first_jump is None:
                    chances[number] = chance if (chance := move.chance(state)) > NEGLIGIBLE else 0.0
                elif number > first_jump and (drawn := random.random()) < move.bound:
                    jumps = drawn < (chance := move.chance(state)) and chance > NEGLIGIBLE
                value = move.jump(state, random) if jumps else move.drift(state)
                bits |= value << step.bit if isinstance(step, Instant) and step.bit is not None else 0
                if (least := least * (1 - move.bound)) < _FAINTEST_NORM:
                    least, _ = 1.0, state.gram(step.qubits[:1])
            bits = self.ledger.after(number, bits)
            if self.recording:
                recorded += [state.gram((qubit,)).diagonal().real for qubit in step.qubits]
        for qubit, angle in self.frames.items():
            state.apply((qubit,), np.diag(frame_change(angle)))
        return replace(self.readout.of_ket(state, bits), populations=np.array(recorded)), chances


class Sampled(NamedTuple):
    mean: Summary
    fidelity_error: float | None
    leakage_error: float | None
    """One standard error each, unless there is only one sample to tell it from."""
    counts: Counter[Reading]
    """As many independent shots as there are trajectories."""


def sliced(steps: Sequence[Step]) -> Iterator[Step]:
    """For a plot."""
    for step in steps:
        if isinstance(step, Instant):
            yield step
            continue
        length = step.duration / _SLICES_FOR_A_PLOT
        yield from (replace(step, start=step.start + n * length, duration=length) for n in range(_SLICES_FOR_A_PLOT))


def run_trajectories(plan: Plan, history: History | None, *, count: int, seed: int | None, map_name: str) -> Sampled:
    spread, settings = _map(map_name)
    random = np.random.default_rng(seed)
    with progress("following the trajectory without jumps"):
        calm, chances = plan.follow(None, random)
    survival = np.cumprod([1.0, *(max(1 - chance, 0.0) for chance in chances)])
    exact, rest = Summary().add(calm, survival[-1]), 1 - survival[-1]
    calm_shots = int(random.binomial(count, survival[-1]))
    sampled = Sampled(exact, 0.0, 0.0, Counter(draw(calm, calm_shots, random)))
    if rest:
        batches = min(count, _MOST_BATCHES)
        sizes = [(count + i) // batches for i in range(batches)]
        work = list(zip(range(batches), sizes, np.random.SeedSequence(seed).spawn(batches), strict=True))
        results: dict[int, tuple[Summary, list[Reading]]] = {}
        with progress("sampling trajectories", count) as task:

            def collect(result: tuple[int, Summary, list[Reading]]) -> None:
                results[result[0]] = result[1:]
                task.advance(sizes[result[0]])

            spread(_batch, work, task_args=(plan, -np.diff(survival) / rest), reduce_func=collect, map_kw=settings)
        if task.done < count:
            raise KeyboardInterrupt  # QuTiP's maps end early on Ctrl-C and say nothing
        sums, shots = zip(*map(results.__getitem__, range(batches)), strict=True)
        sampled.counts.update(islice((shot for batch in shots for shot in batch), count - calm_shots))
        sampled = Sampled(*_averaged(exact, rest, sums, sizes), sampled.counts)
    if history:
        rows = iter(np.atleast_2d(sampled.mean.populations))
        for step in plan.steps:
            time = step.time if isinstance(step, Instant) else step.start + step.duration
            history.record(step.qubits, time, islice(rows, len(step.qubits)))
    return sampled


def _batch(
    work: tuple[int, int, np.random.SeedSequence], plan: Plan, firsts: Reals
) -> tuple[int, Summary, list[Reading]]:
    number, size, seed = work
    random, total, shots = np.random.default_rng(seed), Summary(), list[Reading]()
    for _ in range(size):
        summary, _ = plan.follow(int(random.choice(len(firsts), p=firsts)), random)
        total.add(summary)
        shots += draw(summary, 1, random)
    return number, total, shots


def _averaged(
    exact: Summary, weight: float, sums: Sequence[Summary], sizes: list[int]
) -> tuple[Summary, float | None, float | None]:
    """The mean, and by the jackknife the errors of its fidelity and its leakage."""
    total, count = Summary(), sum(sizes)
    for each in sums:
        total.add(each)
    mean = Summary().add(exact).add(total, weight / count)
    if len(sizes) == 1:
        return mean, None, None
    exact, total, *sums = (Summary(each.leakage, overlaps=each.overlaps) for each in (exact, total, *sums))
    shares = [weight / (count - size) for size in sizes]
    without = [Summary().add(exact).add(total, share).add(own, -share) for own, share in zip(sums, shares, strict=True)]
    errors = np.std([(each.fidelity, each.leakage) for each in without], axis=0) * (len(sizes) - 1) ** 0.5
    return mean, float(errors[0]), float(errors[1])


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
