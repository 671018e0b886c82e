"""FQC morphisms, and the draft that composes them and simplifies as it goes."""

from __future__ import annotations

from cmath import exp, phase
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import pi

from protoq.signe.operations import ALWAYS, Controls, Operation, Rotate, Shift, Swap, moved, under, wires_of
from protoq.signe.unitaries import (
    IDENTITY,
    Matrix,
    Unitary,
    X,
    applied,
    is_diagonal,
    preparation,
    product,
    recognise,
    tidy,
)


@dataclass(frozen=True, slots=True)
class Morphism:
    """A unitary from the inputs and the heap to the outputs and the garbage.

    Wires are numbered by where they end: the outputs from 0, and then the garbage. So the size equation,
    |heap| + |inputs| = |garbage| + |outputs|, holds by construction.
    """

    inputs: tuple[int, ...]
    heap: tuple[tuple[int, Unitary], ...]
    """Each new wire, with the first of the gates on it, those that need no other wire."""
    operations: tuple[Operation, ...]
    phase: float
    outputs: int

    @property
    def width(self) -> int:
        return len(self.inputs) + len(self.heap)

    @property
    def garbage(self) -> int:
        return self.width - self.outputs


class Draft:
    """A morphism being written. A heap wire that no operation has touched is in a known state, which gates update."""

    def __init__(self, wires: int = 0) -> None:
        self.wire_count = wires
        self.heap: dict[int, Unitary] = {}
        self.phase = 0.0
        self._operations: list[Operation | None] = []
        self._lanes: dict[int, list[int]] = {}

    @property
    def operations(self) -> list[Operation]:
        return [operation for operation in self._operations if operation is not None]

    def allocate(self, state: Unitary = IDENTITY) -> int:
        self.heap[self.wire_count] = state
        self.wire_count += 1
        return self.wire_count - 1

    def compose(self, morphism: Morphism, inputs: Sequence[int]) -> list[int]:
        """Apply a morphism to some wires, and give its outputs followed by its garbage."""
        place = dict(zip(morphism.inputs, inputs, strict=True))
        for wire, state in morphism.heap:
            place[wire] = self.allocate(state)
        self.shift(ALWAYS, morphism.phase)
        for operation in morphism.operations:
            self.add(moved(operation, place))
        return [place[wire] for wire in range(len(place))]

    def finish(self, inputs: Sequence[int], outputs: Sequence[int], garbage: Iterable[int] = ()) -> Morphism:
        place = {wire: position for position, wire in enumerate([*outputs, *garbage])}
        assert len(place) == self.wire_count == len(inputs) + len(self.heap)
        return Morphism(
            tuple([place[wire] for wire in inputs]),
            tuple(sorted([(place[wire], state) for wire, state in self.heap.items()])),
            tuple([moved(operation, place) for operation in self.operations]),
            self.phase,
            len(outputs),
        )

    def shift(self, controls: Controls, angle: float) -> None:
        if angle and (angle := tidy(angle)):
            self.add(Shift(controls, angle))

    def transform(self, controls: Controls, target: int, matrix: Matrix) -> None:
        """Apply any one-qubit unitary. Its phase is kept, since under a control that is a gate."""
        if not is_diagonal(matrix):
            angle, unitary = recognise(matrix)
            self.shift(controls, angle)
            self.add(Rotate(controls, target, unitary))
            return
        zero, one = phase(matrix[0]), phase(matrix[3])
        if tidy(one):
            self.shift(controls, zero)
            self.shift(controls | {(target, 1)}, one - zero)
        else:
            self.shift(controls | {(target, 0)}, zero)

    def extend(self, operations: Iterable[Operation]) -> None:
        for operation in operations:
            self.add(operation)

    def add(self, operation: Operation) -> None:
        settled = [(wire, value) for wire, value in operation.controls if self._known(wire) in (IDENTITY, X)]
        if settled:
            if any((self.heap[wire] == X) != value for wire, value in settled):
                return
            operation = under(operation.controls.difference(settled), operation)
        wires = wires_of(operation)
        if isinstance(operation, Shift) and not wires:
            self.phase = tidy(self.phase + operation.angle)
        elif not self._absorb(operation, wires) and not self._merge(operation, wires):
            for wire in wires:
                self._lanes.setdefault(wire, []).append(len(self._operations))
            self._operations.append(operation)

    def _known(self, wire: int) -> Unitary | None:
        return None if self._lanes.get(wire) else self.heap.get(wire)

    def _absorb(self, operation: Operation, wires: list[int]) -> bool:
        """Apply a gate to a known state here and now, unless that would trade Clifford+T gates for rotations."""
        if isinstance(operation, Swap):
            first, second = [self._known(wire) for wire in operation.targets]
            return first is not None and first == second
        if len(wires) > 1 or (state := self._known(wires[0])) is None:
            return False
        matrix = _on(operation, wires[0])[1]
        angle, after = preparation(applied(matrix, state.state))
        if state.exact and _is_exact(operation) and not after.exact:
            return False
        self.heap[wires[0]] = after
        self.shift(ALWAYS, angle)
        return True

    def _merge(self, operation: Operation, wires: list[int]) -> bool:
        """Multiply an operation into the one just before it on the same wires, where the product is no worse."""
        lanes = [self._lanes.get(wire) for wire in wires]
        if not lanes[0] or any(not lane or lane[-1] != lanes[0][-1] for lane in lanes):
            return False
        index = lanes[0][-1]
        previous = self._operations[index]
        assert previous is not None
        if len(wires_of(previous)) != len(wires):
            return False
        merged = _merged(previous, operation)
        if merged is None:
            return False
        self._operations[index] = None
        for wire in wires:
            self._lanes[wire].pop()
        self.transform(*merged)
        return True


def _merged(first: Operation, second: Operation) -> tuple[Controls, int, Matrix] | None:
    if isinstance(first, Swap) or isinstance(second, Swap):
        return (ALWAYS, 0, IDENTITY.matrix) if first == second else None
    if isinstance(first, Rotate):
        target = first.target
    elif isinstance(second, Rotate):
        target = second.target
    else:
        target = min(first.controls - second.controls or first.controls)[0]
    if isinstance(second, Rotate) and second.target != target:
        return None
    (controls, earlier), (others, later) = _on(first, target), _on(second, target)
    if controls != others:
        return None
    matrix = product(later, earlier)
    if not is_diagonal(matrix):
        angle, unitary = recognise(matrix)
        if controls and (angle or len(unitary.steps) > 1):
            return None
        if len(unitary.steps) > _length(first) + _length(second):
            return None
        if _is_exact(first) and _is_exact(second) and not unitary.exact:
            return None
    return controls, target, matrix


def _on(operation: Shift | Rotate, target: int) -> tuple[Controls, Matrix]:
    """The operation as a controlled matrix on one of its wires."""
    if isinstance(operation, Rotate):
        return operation.controls, operation.unitary.matrix
    factor = exp(1j * operation.angle)
    matrix = (1, 0, 0, factor) if (target, 1) in operation.controls else (factor, 0, 0, 1)
    return operation.controls - {(target, 0), (target, 1)}, matrix


def _length(operation: Shift | Rotate) -> int:
    return len(operation.unitary.steps) if isinstance(operation, Rotate) else 1


def _is_exact(operation: Shift | Rotate) -> bool:
    return operation.unitary.exact if isinstance(operation, Rotate) else (operation.angle / (pi / 4)).is_integer()
