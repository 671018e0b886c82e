"""The operations that an FQC unitary is made of. Each acts where its controls have given values, 0 or 1."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from protoq.signe.unitaries import ROUNDING, Unitary, close, tidy

Controls = frozenset[tuple[int, int]]
"""Wires, each with the value that it must have."""

ALWAYS: Controls = frozenset()


@dataclass(frozen=True, slots=True)
class Shift:
    """A phase. It has no target, which is why a controlled phase is the same gate either way round."""

    controls: Controls
    angle: float


@dataclass(frozen=True, slots=True)
class Rotate:
    controls: Controls
    target: int
    unitary: Unitary


@dataclass(frozen=True, slots=True)
class Swap:
    controls: Controls
    targets: frozenset[int]


Operation = Shift | Rotate | Swap


def wires_of(operation: Operation) -> list[int]:
    wires = [wire for wire, _ in operation.controls]
    if isinstance(operation, Rotate):
        wires.append(operation.target)
    elif isinstance(operation, Swap):
        wires += operation.targets
    return wires


def under(controls: Controls, operation: Operation) -> Operation:
    """The operation with these controls in place of its own."""
    if isinstance(operation, Rotate):
        return Rotate(controls, operation.target, operation.unitary)
    return Shift(controls, operation.angle) if isinstance(operation, Shift) else Swap(controls, operation.targets)


def moved(operation: Operation, place: Mapping[int, int]) -> Operation:
    controls = frozenset([(place[wire], value) for wire, value in operation.controls])
    if isinstance(operation, Rotate):
        return Rotate(controls, place[operation.target], operation.unitary)
    if isinstance(operation, Shift):
        return Shift(controls, operation.angle)
    return Swap(controls, frozenset([place[wire] for wire in operation.targets]))


def inverse(operation: Operation) -> Operation:
    if isinstance(operation, Rotate):
        return Rotate(operation.controls, operation.target, operation.unitary.inverse)
    return Shift(operation.controls, tidy(-operation.angle)) if isinstance(operation, Shift) else operation


def undoing(operations: Sequence[Operation]) -> list[Operation]:
    return [inverse(operation) for operation in reversed(operations)]


def same(first: Operation, second: Operation) -> bool:
    """Equality to within rounding."""
    if first.controls != second.controls:
        return False
    if isinstance(first, Rotate) and isinstance(second, Rotate):
        return first.target == second.target and close(first.unitary.matrix, second.unitary.matrix)
    if isinstance(first, Shift) and isinstance(second, Shift):
        return abs(first.angle - second.angle) <= ROUNDING
    return first == second


FIRST, LAST = 0, -1


class Lanes:
    """Operations as a queue on each wire, so that any which nothing comes before, or after, can be taken off."""

    def __init__(self, operations: Sequence[Operation]) -> None:
        self._operations = dict(enumerate(operations))
        self._wires = [wires_of(operation) for operation in operations]
        self._lanes: dict[int, deque[int]] = {}
        for index, wires in enumerate(self._wires):
            for wire in wires:
                self._lanes.setdefault(wire, deque()).append(index)

    @property
    def rest(self) -> list[Operation]:
        return list(self._operations.values())

    def peel(
        self, end: int, other: Lanes, other_end: int, match: Callable[[Operation, Operation], bool]
    ) -> list[Operation]:
        """Take matching pairs off one end of this and one end of the other, and give this one's, outermost first."""
        peeled = []
        pending = sorted(self._lanes, reverse=True)
        while pending:
            wire = pending.pop()
            mine, theirs = self._exposed(wire, end), other._exposed(wire, other_end)
            if mine is None or theirs is None or (other is self and mine == theirs):
                continue
            if match(self._operations[mine], other._operations[theirs]):
                peeled.append(self._take(mine, end))
                other._take(theirs, other_end)
                pending += self._wires[mine]
        return peeled

    def _exposed(self, wire: int, end: int) -> int | None:
        if not (lane := self._lanes.get(wire)):
            return None
        index = lane[end]
        return index if all(self._lanes[other][end] == index for other in self._wires[index]) else None

    def _take(self, index: int, end: int) -> Operation:
        for wire in self._wires[index]:
            del self._lanes[wire][end]
        return self._operations.pop(index)
