"""Compares the transmons' final state with the ideal output, and reads their probabilities and leakage."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from string import ascii_letters
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protoq.pulse.physics.stages import LEVELS, Experiment
from protoq.pulse.signals import Complexes
from protoq.sim.statevector.exact import Branch

Reals = NDArray[np.float64]


@dataclass
class History:
    """For a plot: the populations of each transmon's three levels, at a number of times."""

    times: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    populations: defaultdict[str, list[Reals]] = field(default_factory=lambda: defaultdict(list))

    def record(self, qubit: str, time: float, populations: Reals) -> None:
        self.times[qubit].append(time)
        self.populations[qubit].append(populations)


class Readout:
    """Reduces a state to a *summary*: a short vector that is linear in the state, so that summaries can be averaged.

    It holds the leakage, the probability of each outcome, and V†ρV for each value of the output bits, where VV† is
    the ideal state of the output qubits, weighted by the probability of that value.
    """

    def __init__(self, experiment: Experiment, ideal: list[Branch]) -> None:
        axis, schedule = {qubit: i for i, qubit in enumerate(experiment.transmons)}, experiment.schedule
        self.count = len(axis)
        self.outputs = [axis[qubit] for qubit in schedule.outputs]
        self.bits = [axis[qubit] for qubit in schedule.bits]
        self.qubits = [output for output in self.outputs if output not in self.bits]
        self.others = [other for other in range(self.count) if other not in self.outputs]
        columns = defaultdict(list)
        for branch in ideal:
            columns[branch.bits].append(branch.amplitudes * branch.probability**0.5)
        self.ideal = {bits: np.array(vectors).T for bits, vectors in columns.items()}

    def of_density(self, density: Complexes) -> Complexes:
        """`density` has an axis for each transmon's row, and then one for each transmon's column."""
        rows = list(range(self.count))
        columns = [axis + self.count if axis in self.qubits else axis for axis in rows]
        kept = [*self.bits, *self.qubits, *(axis + self.count for axis in self.qubits)]
        levels = [slice(None)] * len(self.bits) + [slice(2)] * 2 * len(self.qubits)
        blocks = _contract(density, rows + columns, kept)[tuple(levels)]
        blocks = _leaked_as_one(blocks, len(self.bits))
        size = 2 ** len(self.qubits)
        overlaps = [ideal.conj().T @ blocks[bits].reshape(size, size) @ ideal for bits, ideal in self.ideal.items()]
        return self._summary(_contract(density, rows + rows, self.outputs).real, overlaps)

    def of_ket(self, ket: Complexes) -> Complexes:
        arranged = ket.transpose(*self.qubits, *self.bits, *self.others)
        overlaps = []
        for bits, ideal in self.ideal.items():
            levels = [slice(2)] * len(self.qubits) + [slice(1, None) if bit else slice(1) for bit in bits]
            projected = ideal.conj().T @ arranged[tuple(levels)].reshape(len(ideal), -1)
            overlaps.append(projected @ projected.conj().T)
        return self._summary(_contract(abs(ket) ** 2, list(range(self.count)), self.outputs), overlaps)

    def _summary(self, populations: Reals, overlaps: list[Complexes]) -> Complexes:
        leakage = populations.sum() - populations[(slice(2),) * len(self.outputs)].sum()
        probabilities = _leaked_as_one(populations, len(self.outputs))
        return np.concatenate([np.ravel(part) for part in (leakage, probabilities, *overlaps)], dtype=np.complex128)

    def leakage(self, summary: Complexes) -> float:
        return float(np.clip(summary[0].real, 0, 1))

    def probabilities(self, summary: Complexes) -> Reals:
        found: Reals = summary[1 : 1 + 2 ** len(self.outputs)].real.clip(0)
        return found / float(found.sum())

    def fidelity(self, summary: Complexes) -> float:
        """The squared Uhlmann fidelity, which is ⟨ψ|ρ|ψ⟩ for a pure ideal state."""
        root, start = 0.0, 1 + 2 ** len(self.outputs)
        for ideal in self.ideal.values():
            rank = ideal.shape[1]
            overlap = summary[start : start + rank**2].reshape(rank, rank)
            root += np.sqrt(np.linalg.eigvalsh(overlap).clip(0)).sum()
            start += rank**2
        return min(float(root) ** 2, 1.0)


def _contract(array: NDArray[Any], labels: list[int], kept: list[int]) -> NDArray[Any]:
    """Axes with one label give their diagonal, and those whose label is not kept are summed over."""
    before, after = ("".join(ascii_letters[label] for label in side) for side in (labels, kept))
    return np.asarray(np.einsum(f"{before}->{after}", array))


def _leaked_as_one(array: NDArray[np.inexact], axes: int) -> NDArray[np.inexact]:
    for axis in range(axes):
        array = np.add.reduceat(array, [0, 1], axis=axis)
    return np.asarray(array)


def marginal(populations: Reals, axis: int, count: int) -> Reals:
    """One transmon's populations, from those of all."""
    own: Reals = populations.reshape(LEVELS**axis, LEVELS, LEVELS ** (count - axis - 1)).sum(axis=(0, 2))
    return own
