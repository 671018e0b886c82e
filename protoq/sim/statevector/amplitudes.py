"""The state-vector method: sparse while few amplitudes are in use, then dense, and sampled if branches multiply."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from math import isqrt

import numpy as np

from protoq.diagnostics import LimitError
from protoq.resources.limits import current_limits, memory_budget
from protoq.resources.progress import Task
from protoq.sim.basis import BasisStates, Indices, Weights, index_bits
from protoq.sim.classical import ROUNDING
from protoq.sim.outcomes import USE_SHOTS, Lister, Outcomes
from protoq.sim.preparation import Operation
from protoq.sim.staging import has_assertions
from protoq.sim.statevector.dense import BYTES_PER_AMPLITUDE, require_room
from protoq.sim.statevector.forecast import surely_exceeds
from protoq.sim.statevector.mixture import Mixture
from protoq.sim.statevector.sparse import SparseState
from protoq.sim.statevector.trajectories import Trajectories

_COST_OF_A_TERM = 32
"""A sparse term takes about as long as this many dense amplitudes."""
_ALWAYS_DENSE = 1 << 12
_MOST_TERMS = 1 << 22
_MOST_TERMS_WITH_NO_FALLBACK = 1 << 20
"""Lower, so that a run that neither form can hold is refused soon."""
_BYTES_PER_TERM = 200
_MOST_BRANCHES = 1 << 22
_AMPLITUDES_IN_A_BATCH = 1 << 22


class AmplitudeRun:
    """`start` runs the body for as long as it is sparse, and `finish` runs the rest."""

    def __init__(self, body: Sequence[Operation], axes: int, outcomes: Outcomes, task: Task) -> None:
        self.body = body
        self.outcomes = outcomes
        self.task = task
        self.task.total = len(body)
        self.axes = axes
        self.budget = memory_budget()
        self.dense_fits = BYTES_PER_AMPLITUDE << axes <= self.budget
        self.sparse = SparseState()
        self.position = 0

    def start(self) -> bool:
        """Whether any of the body is left. None of it is run if it is sure to outgrow both forms."""
        if not self.dense_fits and surely_exceeds(self.body, self._most_terms(self.sparse)):
            return True
        self.position = self._run_sparse(self.sparse, 0, self.outcomes.shots)
        return self.position < len(self.body)

    def finish(self) -> None:
        pending = [(self.sparse, self.position, self.outcomes.shots)]
        while pending:
            state, position, shots = pending.pop()
            if state.sampled:
                position = self._run_sparse(state, position, shots)
            if position == len(self.body):
                self._report_sparse(state, shots)
            elif shots is not None and self._better_sampled(state, shots):
                self.outcomes.unproved |= has_assertions(self.body[position:])
                pending += [(part, position, share) for part, share in self._sample_branches(state, shots)]
            else:
                require_room(self.axes)
                self._run_dense(state.dense(), position, shots)

    def _run_sparse(self, state: SparseState, start: int, shots: int | None) -> int:
        """Go on until the state is better held some other way, and give the position reached."""
        review_at = 0
        for position in range(start, len(self.body)):
            if state.count > review_at:
                if self._outgrown(state) or (shots is not None and self._better_sampled(state, shots)):
                    return position
                review_at = min(2 * state.count - 1, self._most_terms(state))
            state.step(*self.body[position])
            self.task.done = position
        return len(self.body)

    def _most_terms(self, state: SparseState) -> int:
        fitting = self.budget // (_BYTES_PER_TERM + 6 * len(state.masks))
        if current_limits().memory is not None:
            return fitting
        return min(fitting, _MOST_TERMS if self.dense_fits else _MOST_TERMS_WITH_NO_FALLBACK)

    def _outgrown(self, state: SparseState) -> bool:
        affordable = _ALWAYS_DENSE + _COST_OF_A_TERM * state.count
        if state.count > self._most_terms(state):
            return True
        if 1 << self.axes > affordable or not self.dense_fits:
            return False
        # Branches that differ in their history alone merge, once dense, into no more than a density matrix.
        merging = bool(state.history.any()) and 4**self.axes <= affordable
        return merging or len(state.branches()[0]) << self.axes <= affordable

    def _better_sampled(self, state: SparseState, shots: int) -> bool:
        """Dense branches are sampled all at once, so sparse ones are followed singly only when those are too large."""
        if 1 << self.axes <= _ALWAYS_DENSE * _COST_OF_A_TERM or not (state.bits or state.history.any()):
            return False
        branches = len(state.branches()[0])
        return branches > 1 and (state.count > self._most_terms(state) or branches > 64 * shots)

    def _sample_branches(self, state: SparseState, shots: int) -> list[tuple[SparseState, int]]:
        _, branch = state.branches()
        weights = np.bincount(branch, state.weights())
        counts = self.outcomes.random.multinomial(shots, weights / weights.sum())
        state.select(taken := np.flatnonzero(counts[branch]))
        return [(state.branch(np.flatnonzero(branch[taken] == one)), int(counts[one])) for one in counts.nonzero()[0]]

    def _report_sparse(self, state: SparseState, shots: int | None) -> None:
        if state.sampled and shots is not None:
            self.outcomes.add_drawn(state.weights(), state.chosen, shots)
        else:
            self.outcomes.add_exact(state.weights(), state.chosen)

    def _run_dense(self, mixture: Mixture, start: int, shots: int | None) -> None:
        for position in range(start, len(self.body)):
            if shots is not None and (mixture.sampled or self._too_branched(mixture, shots)):
                self._run_trajectories(Trajectories(mixture, shots, self.outcomes.random), position)
                return
            if mixture.count > _MOST_BRANCHES:
                raise LimitError(f"measurements split this run into over {_MOST_BRANCHES:,} branches", help=USE_SHOTS)
            try:
                mixture.step(*self.body[position])
            except LimitError as error:
                if shots is None and mixture.count > 1:
                    error.diagnostic = replace(error.diagnostic, help=f"{USE_SHOTS}, or {error.diagnostic.help}")
                raise
            self.task.done = position
        weights, states_at = _marginal(mixture, self.outcomes.needed)
        self.outcomes.add_exact(weights.ravel(), states_at)

    def _too_branched(self, mixture: Mixture, shots: int) -> bool:
        """Merging takes time with the square of the branches, and sampling with the shots."""
        if mixture.count == 1:
            return False
        return mixture.count > min(64 + 4 * isqrt(shots), _MOST_BRANCHES) or mixture.size > self._batch_size

    @property
    def _batch_size(self) -> int:
        return min(_AMPLITUDES_IN_A_BATCH, self.budget // (8 * BYTES_PER_AMPLITUDE))

    def _run_trajectories(self, first: Trajectories, start: int) -> None:
        self.outcomes.unproved |= has_assertions(self.body[start:])
        self.task.total, self.task.done = self.outcomes.shots, 0
        pending = [(first, start)]
        while pending:
            batch, start = pending.pop()
            for position in range(start, len(self.body)):
                while batch.count > 1 and batch.size > self._batch_size:
                    pending.append((batch.divide(), position))
                batch.step(*self.body[position])
            weights, states_at = _marginal(batch, self.outcomes.needed)
            weights[weights <= ROUNDING] = 0
            counts = self.outcomes.random.multinomial(batch.counts, (weights / weights.sum(axis=0)).T).T.ravel()
            self.outcomes.add_samples(states_at(np.flatnonzero(counts)), counts[counts > 0])
            self.task.advance(int(batch.counts.sum()))


def _marginal(mixture: Mixture, needed: set[int]) -> tuple[Weights, Lister]:
    """A row for each basis state of the needed qubits, a column for each branch, and the states at flat positions."""
    weights, count = np.abs(mixture.state.amplitudes), mixture.count
    weights *= weights
    axes: list[int] = []
    for wire in mixture.state.wires:
        if wire in needed:
            axes.append(wire)
        else:
            halves = weights.reshape(1 << len(axes), 2, -1)
            weights = halves[:, 0] + halves[:, 1]

    def states_at(positions: Indices) -> BasisStates:
        indices, branches = np.divmod(positions, count)
        values = ((wire, row[branches]) for wire, row in mixture.values.items() if wire in needed)
        return BasisStates(len(positions), chain(index_bits(indices, axes), values))

    return weights.reshape(-1, count), states_at
