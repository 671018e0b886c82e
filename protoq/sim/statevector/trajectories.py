"""A mixture that follows only the branches that some shot takes. Shots share one until a measurement parts them."""

from __future__ import annotations

from copy import deepcopy

import numpy as np

from protoq.sim.basis import Indices
from protoq.sim.classical import ROUNDING
from protoq.sim.outcomes import Counts
from protoq.sim.statevector.mixture import Mixture


class Trajectories(Mixture):
    """Each branch is a unit vector, and `counts` says how many shots are in it."""

    def __init__(self, mixture: Mixture, shots: int, random: np.random.Generator) -> None:
        super().__init__(mixture.state, mixture.values)
        self.sampled = True
        self._random = random
        weights = self.weights()
        self._occupy(random.multinomial(shots, weights / weights.sum()))

    def prune(self) -> None:
        weights = self.weights().reshape(2, -1)
        weights[weights <= ROUNDING] = 0
        ones = self._random.binomial(self.counts, weights[1] / weights.sum(axis=0))
        self._occupy(np.concatenate([self.counts - ones, ones]))

    def merge(self) -> None:
        """Shots that were drawn apart must stay apart, or they would be drawn twice."""

    def keep(self, branches: Indices) -> None:
        super().keep(branches)
        self.counts: Counts = self.counts[branches]

    def divide(self) -> Trajectories:
        """Give up the half of the branches that holds more shots, to be followed later."""
        order, half = np.argsort(self.counts, kind="stable"), self.count // 2
        self.state.amplitudes, amplitudes = self.state.amplitudes[:0], self.state.amplitudes
        later = deepcopy(self, {id(self._random): self._random})
        for part, branches in ((self, order[:half]), (later, order[half:])):
            part.state.amplitudes = amplitudes
            part.keep(branches)
        return later

    def _occupy(self, counts: Counts) -> None:
        self.counts = counts
        self.keep(np.flatnonzero(counts))
        self.state.amplitudes /= np.sqrt(self.weights())
