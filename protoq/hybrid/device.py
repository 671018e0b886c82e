"""The simulated qubits of a run, and the sampling of many runs."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from protoq.circuit.gates import X
from protoq.diagnostics import LimitError
from protoq.hybrid.core import Compiled, Value
from protoq.resources.limits import current_limits, exceeded
from protoq.resources.memory import watch_memory
from protoq.resources.progress import progress
from protoq.sim.statevector.dense import StateVector, require_room

Coin = Callable[[float], bool]
"""Decides a measurement, given the probability of 1. It is asked only when both results are possible."""
Outputs = dict[str, Value]

_ROUNDING = 1e-14
_DRIFT = 1e-6
_CLAIM_TOLERANCE = 1e-9


class Device:
    def __init__(self, width: int, coin: Coin) -> None:
        self.state = StateVector(range(width))
        self._coin = coin

    def measure(self, qubit: int) -> bool:
        one = self.state.probability(qubit)
        if one == 0:
            return False
        if one > 1 - _DRIFT:
            # Rounding lets the norm drift, which must not be taken for a chance of 0.
            one = 1 - self.state.probability(qubit, 0)
        result = self._coin(one) if _ROUNDING < one < 1 - _ROUNDING else one > 0.5
        self.state.project(qubit, result)
        return result

    def prepare(self, qubit: int) -> None:
        if self.measure(qubit):
            self.state.apply_gate(X, (), (qubit,))

    def holds(self, qubit: int, value: bool) -> bool:
        return self.state.probability(qubit, not value) < _CLAIM_TOLERANCE


def require_qubits(program: Compiled) -> None:
    """Refuse a program whose state would not fit in memory, at its largest declaration of qubits."""
    try:
        require_room(program.width)
    except LimitError as error:
        largest = max(program.qubits, key=lambda declared: len(declared[1]), default=None)
        raise error.at(largest[0].span) if largest else error from None


def sample(run: Callable[[Coin], Outputs], shots: int, seed: int | None) -> list[Outputs]:
    """The outputs of independent runs. Shots whose measurements all agree share one simulation, and one result."""
    try:
        with watch_memory(current_limits().memory):
            return _sample(run, shots, Random(seed))
    except MemoryError:
        raise exceeded("memory", "the program has run out of memory") from None


def _sample(run: Callable[[Coin], Outputs], shots: int, random: Random) -> list[Outputs]:
    results: list[Outputs] = [{}] * shots
    pending = [_Group([], list(range(shots)))]
    with progress("running shots", shots if shots > 1 else None) as task:
        while pending:
            group = pending.pop()
            outputs = run(group.coin(random, pending))
            for shot in group.shots:
                results[shot] = outputs
            task.advance(len(group.shots))
    return results


class _Group:
    """Shots that have had the same results so far. A program's path depends on nothing else."""

    def __init__(self, history: list[bool], shots: list[int]) -> None:
        self.history = history
        self.shots = shots

    def coin(self, random: Random, pending: list[_Group]) -> Coin:
        """Replays the history, and then tosses for each shot, setting aside in `pending` those that go another way."""
        replay, uniform = iter(self.history.copy()), random.random

        def toss(one: float) -> bool:
            if (result := next(replay, None)) is not None:
                return result
            if len(self.shots) == 1:
                return uniform() < one
            sides: tuple[list[int], list[int]] = ([], [])
            for shot in self.shots:
                sides[uniform() < one].append(shot)
            # Following the smaller side keeps the number of groups that wait logarithmic.
            result = not sides[False] or 0 < len(sides[True]) < len(sides[False])
            if others := sides[not result]:
                pending.append(_Group([*self.history, not result], others))
            self.shots = sides[result]
            self.history.append(result)
            return result

        return toss
