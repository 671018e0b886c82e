"""Compares the transmons' final state with the ideal output, and reads their probabilities and leakage."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protoq.pulse.logic import Bit
from protoq.pulse.lowering.moves import Idle
from protoq.pulse.physics.factored import Factored
from protoq.pulse.physics.levels import LEVELS, POPULATIONS, TRACE, Reals, response, tensor_product
from protoq.pulse.physics.stages import Experiment
from protoq.pulse.signals import Complexes
from protoq.resources.limits import require_memory
from protoq.sim.statevector.exact import Branch

Reading = tuple[int, int]
"""The bits of a run, and the outcome of its output transmons as a number."""

_COMPUTATIONAL = [0, 1, LEVELS, LEVELS + 1]
_BYTES_PER_OUTCOME = 200


@dataclass
class History:
    """For a plot: the populations of each transmon's three levels, at a number of times."""

    times: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    populations: defaultdict[str, list[Reals]] = field(default_factory=lambda: defaultdict(list))

    def record(self, qubits: Sequence[str], time: float, populations: Iterable[Reals]) -> None:
        for qubit, levels in zip(qubits, populations, strict=True):
            self.times[qubit].append(time)
            self.populations[qubit].append(levels)


@dataclass
class Summary:
    """All that is wanted of a state. It is linear in the state, so summaries can be added and averaged."""

    leakage: float = 0.0
    probabilities: dict[int, Reals] = field(default_factory=dict)
    """By the bits of the run, and then by the outcome of the output transmons."""
    overlaps: dict[tuple[int, ...], Complexes] = field(default_factory=dict)
    """V†ρV for each value of the output bits, where VV† is the qubits' ideal state times its probability."""
    populations: Reals | float = 0.0
    """What a trajectory records for a plot."""

    def add(self, other: Summary, weight: float = 1.0) -> Summary:
        self.leakage += weight * other.leakage
        self.populations = self.populations + weight * other.populations
        self.probabilities.update(
            {key: self.probabilities.get(key, 0) + weight * part for key, part in other.probabilities.items()}
        )
        self.overlaps.update({key: self.overlaps.get(key, 0) + weight * part for key, part in other.overlaps.items()})
        return self

    @property
    def fidelity(self) -> float:
        """The squared Uhlmann fidelity, which is ⟨ψ|ρ|ψ⟩ for a pure ideal state."""
        roots = (
            np.sqrt((part.real if len(part) == 1 else np.linalg.eigvalsh(part)).clip(0)).sum()
            for part in self.overlaps.values()
        )
        return min(float(sum(roots)) ** 2, 1.0)


class Readout:
    """Summarises states. The transmons that hold bits come before the output qubits in all its arrays."""

    def __init__(self, experiment: Experiment, ideal: Sequence[Branch]) -> None:
        schedule = experiment.schedule
        self.ports, self.input, self.held = schedule.outputs, experiment.input, schedule.held
        self.qubits = [port for port in self.ports if isinstance(port, str) and port not in self.held]
        self.transmons = [*self.held, *self.qubits]
        self.responses = [response(experiment.transmons[qubit].readout_error) for qubit in self.held]
        classical = [port for port in self.ports if isinstance(port, Bit) or port in self.held]
        columns = defaultdict(list)
        for branch in ideal:
            columns[branch.bits].append(branch.amplitudes * branch.probability**0.5)
        self.ideal: dict[int, list[tuple[tuple[int, ...], tuple[int, ...], Complexes]]] = {}
        """For the bits of a run: each ideal value of all the output bits, of those that are held, and its V."""
        for values, vectors in columns.items():
            of = dict(zip(classical, values, strict=True))
            bits = sum(value << port.number for port, value in of.items() if isinstance(port, Bit))
            self.ideal.setdefault(bits, []).append(
                (values, tuple(of[qubit] for qubit in self.held), np.array(vectors).T)
            )

    def of_density(self, state: Factored, bits: int) -> Summary:
        summary = self._summary(state.read(dict.fromkeys(self.transmons, POPULATIONS), TRACE).real, bits)
        if bits in self.ideal:
            maps = {qubit: chances @ POPULATIONS for qubit, chances in zip(self.held, self.responses, strict=True)}
            blocks = state.read(maps | dict.fromkeys(self.qubits, np.eye(LEVELS**2)[_COMPUTATIONAL]), TRACE)
            count = len(self.qubits)
            for values, held, ideal in self.ideal[bits]:
                block = (
                    np.asarray(blocks[held])
                    .reshape((2,) * 2 * count)
                    .transpose([*range(0, 2 * count, 2), *range(1, 2 * count, 2)])
                )
                summary.overlaps[values] = ideal.conj().T @ block.reshape(2**count, -1) @ ideal
        return summary

    def of_ket(self, state: Factored, bits: int) -> Summary:
        axes = [state.axis[qubit] for qubit in self.transmons]
        ket = np.moveaxis(state.whole().reshape(state.sizes), axes, range(len(axes)))
        weights = (ket.real**2 + ket.imag**2).sum(axis=tuple(range(len(axes), ket.ndim)))
        norm = weights.sum() or 1
        summary = self._summary(weights / norm, bits)
        unleaked = ket[(slice(None),) * len(self.held) + (slice(2),) * len(self.qubits)]
        for values, held, ideal in self.ideal.get(bits, ()):
            if self.qubits:
                chances = tensor_product(
                    each[value].astype(complex) for each, value in zip(self.responses, held, strict=True)
                )
                projected = ideal.conj().T @ unleaked.reshape(len(chances), len(ideal), -1)
                summary.overlaps[values] = np.einsum("h,hik,hjk->ij", chances / norm, projected, projected.conj())
            else:
                summary.overlaps[values] = summary.probabilities[bits].reshape((2,) * len(held))[held] * (
                    ideal.conj().T @ ideal
                )
        return summary

    def _summary(self, populations: Reals, bits: int) -> Summary:
        leakage = populations.sum() - populations[(slice(2),) * populations.ndim].sum()
        flat = populations.reshape(1, -1)
        for chances in (*self.responses, *[response(None)] * len(self.qubits)):
            flat = (chances @ flat.reshape(len(flat), LEVELS, -1)).reshape(2 * len(flat), -1)
        return Summary(float(leakage), {bits: flat.ravel().clip(0)})

    def outcomes(self, readings: Mapping[Reading, Any], halve: Callable[[Any], Any]) -> dict[str, Any]:
        """By the character of each output wire. `halve` gives the share of 0 for an idle wire in |+⟩ or |−⟩."""
        shifts = {qubit: len(self.transmons) - 1 - position for position, qubit in enumerate(self.transmons)}

        def character(port: str | Bit | Idle, bits: int, outcome: int) -> str:
            if isinstance(port, Idle):
                return "0" if port.input is None else self.input[port.input]
            return "01"[(bits >> port.number if isinstance(port, Bit) else outcome >> shifts[port]) & 1]

        found = {
            "".join([character(port, *reading) for port in self.ports]): weight for reading, weight in readings.items()
        }
        for at in [at for at, symbol in enumerate(next(iter(found), "")) if symbol in "+-"]:
            require_memory(2 * len(found) * _BYTES_PER_OUTCOME, "listing the outcomes")
            shares = [(key, weight, halve(weight)) for key, weight in found.items()]
            found = {
                f"{key[:at]}{value}{key[at + 1 :]}": share
                for key, weight, zero in shares
                for value, share in enumerate((zero, weight - zero))
                if share
            }
        return dict(sorted(found.items()))


def readings(probabilities: Mapping[int, NDArray[Any]], least: float = 0.0) -> dict[Reading, Any]:
    return {
        (bits, int(index)): own[index].item()
        for bits, own in probabilities.items()
        for index in np.flatnonzero(own > least)
    }


def draw(summary: Summary, shots: int, random: np.random.Generator) -> dict[Reading, int]:
    if not shots:
        return {}
    table = np.array(list(summary.probabilities.values()))
    drawn = random.multinomial(shots, table.ravel() / table.sum()).reshape(table.shape)
    return readings(dict(zip(summary.probabilities, drawn, strict=True)))


def marginals(populations: Reals, count: int) -> Reals:
    """A row for each transmon, from the populations of all together."""
    return np.array([populations.reshape(LEVELS**axis, LEVELS, -1).sum(axis=(0, 2)) for axis in range(count)])
