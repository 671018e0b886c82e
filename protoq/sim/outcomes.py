"""Collects what a run finds on the output wires, as exact probabilities or as the counts of samples."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protoq.circuit.circuit import Wires
from protoq.diagnostics import LimitError, plural
from protoq.diagnostics.errors import rounded
from protoq.resources.limits import current_limits, flag, in_bytes, memory_budget, require_memory
from protoq.sim.basis import BasisStates, Flags, Indices, Weights, group_columns
from protoq.sim.classical import ASSERTED, NEGLIGIBLE, ROUNDING, false_assertion
from protoq.sim.preparation import Operation
from protoq.sim.staging import essential, has_assertions

Counts = NDArray[np.int64]
Lister = Callable[[Indices], BasisStates]
"""Gives the basis states at these positions of an array of weights."""

MOST_OUTCOMES = 1 << 24
USE_SHOTS = "sample it instead with `--shots 1000`"

_BYTES_PER_OUTCOME = 300
_BYTES_PER_STATE = 100
_STATES_SURVEYED = 1 << 18
_SIGNIFICANT_DIGITS = 13
_WORTH_GROUPING = 1 << 12


class Outcomes:
    """A method hands in basis states of the `needed` wires, and the readout takes them from there to the outputs."""

    def __init__(self, readout: Sequence[Operation], outputs: Wires, shots: int | None, seed: int | None) -> None:
        self.readout, self.needed = essential(readout, outputs)
        self.outputs = outputs
        self.shots = shots
        self.random = np.random.default_rng(seed)
        self.found: dict[str, float] = {}
        self.unproved = False
        """Whether some assertion has been checked on samples alone."""

    def add_exact(self, weights: Weights, states_at: Lister) -> None:
        """Take the whole distribution. Assertions are checked on all of it, even if only samples are wanted."""
        if self.shots is not None and not has_assertions(self.readout):
            self.add_drawn(weights, states_at, self.shots)
            return
        possible, weights = _possible(weights)
        if self.shots is None and len(possible) > MOST_OUTCOMES:
            self.require_room(self._fewest_outcomes(possible[weights > NEGLIGIBLE], states_at), at_least=True)
        require_memory(len(possible) * _BYTES_PER_STATE, f"going through {plural(len(possible), 'basis state')}")
        states = states_at(possible)
        self._read_out(states, weights)
        if self.shots is None:
            table, totals = self._totals(states, weights)
            listed = np.flatnonzero(totals > NEGLIGIBLE)
            self.require_room(len(listed))
            self.found = dict(zip(bit_strings(table[:, listed]), _tidy(totals[listed]).tolist(), strict=True))
        else:
            counts = self.random.multinomial(self.shots, weights)
            states.select(np.flatnonzero(counts))
            self._count(states, counts[counts > 0])

    def add_drawn(self, weights: Weights, states_at: Lister, shots: int) -> None:
        """Take some of the shots, by drawing them from this distribution."""
        if shots < len(weights):
            steps = np.cumsum(weights)
            drawn = steps.searchsorted(np.sort(self.random.random(shots)) * steps[-1], side="right")
            taken, counts = np.unique(drawn, return_counts=True)
        else:
            possible, weights = _possible(weights)
            counts = self.random.multinomial(shots, weights)
            taken, counts = possible[counts > 0], counts[counts > 0]
        self.add_samples(states_at(taken), counts)

    def add_samples(self, states: BasisStates, counts: Counts) -> None:
        """Take some of the shots: each of these states, so many times."""
        self.unproved |= has_assertions(self.readout)
        self._read_out(states, None)
        self._count(states, counts)

    def require_room(self, count: int, at_least: bool = False) -> None:
        """Refuse to list this many different outcomes if they would not fit."""
        needed = count * (_BYTES_PER_OUTCOME + 5 * len(self.outputs))
        limit = current_limits().memory
        if self.shots is None and count > (MOST_OUTCOMES if limit is None else MOST_OUTCOMES**2):
            many = f"more than 2^{count.bit_length() - 1}" if at_least else _many(count)
            raise LimitError(f"there are {many} outcomes, which is too many to list", help=USE_SHOTS)
        if (needed > 2**24 or limit is not None) and needed > (budget := memory_budget()):
            work = f"listing {plural(count, 'outcome')}"
            raise LimitError(
                f"{work} needs {in_bytes(needed)} of memory, and {in_bytes(budget)} is free",
                help=f"{'take fewer shots' if self.shots else USE_SHOTS}, or raise the limit with `{flag('memory')}`",
            )

    def _fewest_outcomes(self, possible: Indices, states_at: Lister) -> int:
        """A safe guess from how seldom random states share an outcome. Counting them could take minutes."""
        states = states_at(np.sort(np.random.default_rng(0).choice(possible, _STATES_SURVEYED)))
        for operation in self.readout:
            states.step(*operation)
        _, sizes = self._totals(states, np.ones(states.count, np.int64))
        return int(_STATES_SURVEYED**2 / (1.5 * (sizes @ (sizes - 1)) + 100))

    def _read_out(self, states: BasisStates, weights: Weights | None) -> None:
        for instruction, wires in self.readout:
            if instruction.gate in ASSERTED and (failing := states.failing(instruction, wires[0])):
                probability = None if weights is None else float(weights[states.flags(failing)].sum())
                if probability is None or probability > NEGLIGIBLE:
                    raise false_assertion(instruction, probability)
            states.step(instruction, wires)

    def _table(self, states: BasisStates) -> Flags:
        return states.table([states.masks[wire] for wire in self.outputs])

    def _totals(self, states: BasisStates, weights: Weights | Counts) -> tuple[Flags, NDArray[Any]]:
        table = self._table(states)
        first, group = group_columns(table)
        totals = np.zeros(len(first), weights.dtype)
        np.add.at(totals, group, weights)
        return table.take(first, axis=1), totals

    def _count(self, states: BasisStates, counts: Counts) -> None:
        if states.count > _WORTH_GROUPING:
            table, counts = self._totals(states, counts)
        else:
            table = self._table(states)
        self.require_room(len(self.found) + len(counts))
        for key, total in zip(bit_strings(table), counts.tolist(), strict=True):
            self.found[key] = self.found.get(key, 0) + total


def _possible(weights: Weights) -> tuple[Indices, Weights]:
    possible = np.flatnonzero(weights > ROUNDING)
    weights = weights[possible]
    return possible, weights / weights.sum()


def _many(count: int) -> str:
    return f"2^{count.bit_length() - 1}" if count.bit_count() == 1 else rounded(count)


def bit_strings(table: Flags) -> list[str]:
    width, count = table.shape
    text = (np.ascontiguousarray(table.T).view(np.uint8) + ord("0")).tobytes().decode()
    return [text[start : start + width] for start in range(0, len(text), width)] if width else [""] * count


def _tidy(probabilities: Weights) -> Weights:
    """Drop the last digits, which are rounding error, so that a half is 0.5."""
    scale = 10.0 ** (_SIGNIFICANT_DIGITS - np.ceil(np.log10(probabilities)))
    tidy: Weights = np.round(probabilities * scale) / scale
    return tidy
