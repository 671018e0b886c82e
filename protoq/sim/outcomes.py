"""Collects what a run finds on the output wires, as exact probabilities or as the counts of samples."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protoq.circuit.circuit import Wires
from protoq.diagnostics import LimitError, plural
from protoq.diagnostics.errors import rounded
from protoq.diagnostics.limits import current_limits, flag, in_bytes, memory_budget
from protoq.sim.basis import BasisStates, Flags, Indices, Weights, group_columns
from protoq.sim.classical import ASSERTED, NEGLIGIBLE, ROUNDING, false_assertion
from protoq.sim.preparation import Operation
from protoq.sim.staging import has_assertions

Counts = NDArray[np.int64]
Lister = Callable[[Indices], BasisStates]
"""Gives the basis states at these positions of an array of weights."""

MOST_OUTCOMES = 1 << 24
USE_SHOTS = "sample it instead with `--shots 1000`"

_BYTES_PER_OUTCOME = 300
_SIGNIFICANT_DIGITS = 13


@dataclass
class Outcomes:
    """A method hands in the wires that its body leaves alive. `readout` takes them from there to `outputs`."""

    outputs: Wires
    shots: int | None
    random: np.random.Generator
    readout: Sequence[Operation] = ()
    found: dict[str, float] = field(default_factory=dict)
    unproved: bool = False
    """Some assertion has been checked on samples alone."""

    def add_exact(self, weights: Weights, states_at: Lister) -> None:
        """Take the whole distribution. Assertions are checked on all of it, even if only samples are wanted."""
        if self.shots is not None and not has_assertions(self.readout):
            self.add_drawn(weights, states_at, self.shots)
            return
        possible, weights = _possible(weights)
        states = states_at(possible)
        self._read_out(states, weights)
        if self.shots is None:
            table, totals = self._totals(states, weights)
            listed = np.flatnonzero(totals > NEGLIGIBLE)
            self.require_room(len(listed))
            self.found = dict(zip(_strings(table[:, listed]), _tidy(totals[listed]).tolist(), strict=True))
        else:
            counts = self.random.multinomial(self.shots, weights)
            states.select(np.flatnonzero(counts))
            self._count(states, counts[counts > 0])

    def add_drawn(self, weights: Weights, states_at: Lister, shots: int) -> None:
        """Take some of the shots, by drawing them from this distribution."""
        possible, weights = _possible(weights)
        counts = self.random.multinomial(shots, weights)
        self.add_samples(states_at(possible[counts > 0]), counts[counts > 0])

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
            many = "more than " * at_least + _many(count)
            raise LimitError(f"there are {many} outcomes, which is too many to list", help=USE_SHOTS)
        if (needed > 2**24 or limit is not None) and needed > (budget := memory_budget()):
            work = f"listing {plural(count, 'outcome')}"
            raise LimitError(
                f"{work} needs {in_bytes(needed)} of memory, and {in_bytes(budget)} is free",
                help=f"{'take fewer shots' if self.shots else USE_SHOTS}, or raise the limit with `{flag('memory')}`",
            )

    def _read_out(self, states: BasisStates, weights: Weights | None) -> None:
        for instruction, wires in self.readout:
            if instruction.gate in ASSERTED and (failing := states.failing(instruction, wires[0])):
                probability = None if weights is None else float(weights[states.flags(failing)].sum())
                if probability is None or probability > NEGLIGIBLE:
                    raise false_assertion(instruction, probability)
            states.step(instruction, wires)

    def _totals(self, states: BasisStates, weights: Weights | Counts) -> tuple[Flags, NDArray[Any]]:
        table = states.table([states.masks[wire] for wire in self.outputs])
        first, group = group_columns(table)
        totals = np.zeros(len(first), weights.dtype)
        np.add.at(totals, group, weights)
        return table.take(first, axis=1), totals

    def _count(self, states: BasisStates, counts: Counts) -> None:
        table, totals = self._totals(states, counts)
        self.require_room(len(totals))
        for key, total in zip(_strings(table), totals.tolist(), strict=True):
            self.found[key] = self.found.get(key, 0) + total


def _possible(weights: Weights) -> tuple[Indices, Weights]:
    possible = np.flatnonzero(weights > ROUNDING)
    weights = weights[possible]
    return possible, weights / weights.sum()


def _many(count: int) -> str:
    return f"2^{count.bit_length() - 1}" if count.bit_count() == 1 else rounded(count)


def _strings(table: Flags) -> list[str]:
    width, count = table.shape
    text = (table.view(np.uint8) + ord("0")).T.tobytes().decode()
    return [text[start : start + width] for start in range(0, len(text), width)] if width else [""] * count


def _tidy(probabilities: Weights) -> Weights:
    """Drop the last digits, which are rounding error, so that a half is 0.5."""
    scale = 10.0 ** (_SIGNIFICANT_DIGITS - np.ceil(np.log10(probabilities)))
    tidy: Weights = np.round(probabilities * scale) / scale
    return tidy
