"""Samples many runs of a program, on Stim's tableau where its gates allow and on a dense state otherwise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from random import Random

from protoq.diagnostics import Label, LimitError
from protoq.hybrid.core import Compiled, Value
from protoq.hybrid.device import DenseDevice, Device, Luck, NotCliffordError
from protoq.resources.limits import current_limits, exceeded
from protoq.resources.memory import watch_memory
from protoq.resources.progress import progress
from protoq.sim.statevector.dense import require_room

Outputs = dict[str, Value]
Run = Callable[[Luck], Outputs]

_FEW_QUBITS = 5
"""Up to here, a dense state is quick enough that loading Stim would not pay."""


def sample(program: Compiled, on: Callable[[type[Device]], Run], shots: int, seed: int | None) -> list[Outputs]:
    """The outputs of independent runs. Shots whose measurements all agree share one simulation, and one result."""
    # A second attempt must meet the same luck, or paths with a gate that is not Clifford would come up too seldom.
    seed = Random().getrandbits(64) if seed is None else seed
    also: tuple[Label, ...] = ()
    try:
        with watch_memory(current_limits().memory):
            if program.width > _FEW_QUBITS:
                from protoq.hybrid.tableau import TableauDevice

                _require(program, TableauDevice.require_room, also)
                try:
                    return _sample(on(TableauDevice), shots, Random(seed))
                except NotCliffordError as found:
                    also = found.labels
            _require(program, require_room, also)
            return _sample(on(DenseDevice), shots, Random(seed))
    except MemoryError:
        raise exceeded("memory", "the program has run out of memory") from None


def _require(program: Compiled, room: Callable[[int], None], also: tuple[Label, ...]) -> None:
    """Refuse a program whose state would not fit in memory, at its largest declaration of qubits."""
    try:
        room(program.width)
    except LimitError as error:
        if largest := max(program.qubits, key=lambda declared: len(declared[1]), default=None):
            error = error.at(largest[0].span)
        error.diagnostic = replace(error.diagnostic, labels=(*error.diagnostic.labels, *also))
        raise error from None


def _sample(run: Run, shots: int, random: Random) -> list[Outputs]:
    results: list[Outputs] = [{}] * shots
    pending = [_Group([], list(range(shots)))]
    with progress("running shots", shots if shots > 1 else None) as task:
        while pending:
            group = pending.pop()
            outputs = run(group.luck(random, pending))
            for shot in group.shots:
                results[shot] = outputs
            task.advance(len(group.shots))
    return results


class _Group:
    """Shots that have had the same results so far. A program's path depends on nothing else, until it draws."""

    def __init__(self, history: list[bool], shots: list[int]) -> None:
        self.history = history
        self.shots = shots

    def luck(self, random: Random, pending: list[_Group]) -> Luck:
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

        def draw() -> float:
            if len(self.shots) > 1:
                rest, self.shots = self.shots, [self.shots.pop()]
                pending.append(_Group(self.history, rest))
            return uniform()

        return Luck(toss, draw)
