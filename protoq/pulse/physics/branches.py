"""Runs steps on a density matrix for each value of the bits that are alive, for the `channels` and `full` solvers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from math import prod

import numpy as np

from protoq.diagnostics import LimitError
from protoq.pulse.physics.factored import Factored
from protoq.pulse.physics.instants import COLLAPSE, RESET, Instant
from protoq.pulse.physics.ledger import Ledger
from protoq.pulse.physics.levels import LEVELS, POPULATIONS, TRACE, Reals, doubled, frame_change
from protoq.pulse.physics.readout import History
from protoq.pulse.physics.stages import Stage, Step, holds
from protoq.pulse.signals import Complexes
from protoq.resources.limits import require_memory
from protoq.resources.progress import progress

Samples = dict[float, Reals]
"""At some times in a stage, a row of populations for each of its transmons."""

Evolution = Callable[[Factored, Stage, int, bool], Samples]
"""Takes a branch through a stage, given its bits. If asked for samples, it gives every branch the same times."""

_MOST_BRANCHES = 2**14
_NEGLIGIBLE = 1e-14
_BYTES_PER_ENTRY = 16


def with_endings(steps: Sequence[Step], held: Collection[str], kept: Collection[str]) -> list[Step]:
    """Each transmon that is not kept is read or traced out as soon as it is done with, which keeps the state small."""
    anchors: dict[str, int] = {}
    for number, step in enumerate(steps):
        plain = (
            all(play.condition is None for play in step.plays)
            if isinstance(step, Stage)
            else step.condition is step.bit is None
        )
        if len(step.qubits) > 1 or not plain:
            anchors.update(dict.fromkeys(step.qubits, number))
    keyed = [
        (min(number, anchors.get(step.qubits[0], -1)) if step.qubits else number, step)
        for number, step in enumerate(steps)
    ]
    for qubit in dict.fromkeys(qubit for step in steps for qubit in step.qubits if qubit not in kept):
        keyed.append((anchors.get(qubit, -1), Instant((qubit,), -1, COLLAPSE if qubit in held else RESET)))
    return [step for _, step in sorted(keyed, key=lambda pair: pair[0])]


def most_entries(steps: Sequence[Step], kept: Collection[str], held: Collection[str]) -> int:
    """The size of the largest array that one branch will need."""
    sizes: dict[str, int] = {}
    most: int = LEVELS ** (2 * len(kept) + len(set(held).difference(kept)))
    for step in steps:
        if len(step.qubits) > 1:
            sizes.update(dict.fromkeys(step.qubits, LEVELS**2))
            most = max(most, prod(sizes.values()))
        elif isinstance(step, Instant) and step.operation in (RESET, COLLAPSE):
            sizes[step.qubits[0]] = 1 if step.operation is RESET else min(sizes.get(step.qubits[0], 1), LEVELS)
    return most


def run_branches(
    kets: Mapping[str, Complexes], steps: Sequence[Step], ledger: Ledger, evolve: Evolution, history: History | None
) -> dict[int, Factored]:
    branches = {ledger.start: Factored({qubit: doubled(ket) for qubit, ket in kets.items()})}
    with progress("evolving the transmons", len(steps)) as task:
        for number, step in enumerate(steps):
            if len(branches) > 1:
                _require_room(branches, step.qubits)
            if isinstance(step, Stage):
                samples = [evolve(state, step, bits, history is not None) for bits, state in branches.items()]
                outcomes = list(branches.items())
            else:
                outcomes = [outcome for bits, state in branches.items() for outcome in _outcomes(step, bits, state)]
                samples = [
                    {step.time: populations(state, step.qubits)} for _, state in outcomes if history and step.time >= 0
                ]
            if history and samples:
                for time in samples[0]:
                    history.record(step.qubits, time, np.sum([each[time] for each in samples], axis=0))
            branches = {}
            for bits, state in outcomes:
                if (merged := branches.setdefault(ledger.after(number, bits), state)) is not state:
                    merged.add(state)
            task.advance()
    return branches


def _outcomes(instant: Instant, bits: int, state: Factored) -> Iterator[tuple[int, Factored]]:
    if not holds(instant.condition, bits):
        yield bits, state
        return
    for value, channel in instant.operation.channels.items():
        branch = state.copy()
        branch.apply(instant.qubits, channel)
        branch.narrow(instant.qubits[0])
        if instant.bit is None:
            yield bits, branch
        elif branch.read({}, TRACE).real > _NEGLIGIBLE:
            yield bits | value << instant.bit, branch


def _require_room(branches: Mapping[int, Factored], qubits: Sequence[str]) -> None:
    """For a step on these transmons, whose axes may grow to their full length."""
    advice = "`--solver trajectories` follows one history of the bits at a time"
    if len(branches) > _MOST_BRANCHES:
        raise LimitError(f"the bits that are alive take over {_MOST_BRANCHES:,} values at once", help=advice)
    try:
        others = sum(
            state.core.size // prod(state.sizes[state.axis[qubit]] for qubit in qubits) for state in branches.values()
        )
        require_memory(others * LEVELS ** (2 * len(qubits)) * _BYTES_PER_ENTRY, f"following {len(branches):,} outcomes")
    except LimitError as error:
        raise LimitError(error.message, help=f"{advice}; or {error.diagnostic.help}") from None


def populations(state: Factored, qubits: Sequence[str]) -> Reals:
    return np.array([state.read({qubit: POPULATIONS}, TRACE).real for qubit in qubits])


def change_frames(state: Factored, frames: Mapping[str, float]) -> None:
    for qubit, angle in frames.items():
        state.apply((qubit,), np.diag(doubled(frame_change(angle))))


def as_matrix(vector: Complexes, count: int) -> Complexes:
    """From an index for each transmon to rows and columns."""
    order = [*range(0, 2 * count, 2), *range(1, 2 * count, 2)]
    return vector.reshape((LEVELS,) * 2 * count).transpose(order).reshape(LEVELS**count, -1)
