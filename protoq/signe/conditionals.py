"""The morphisms of `if°` and `if`, from those of their branches. The condition is their first input."""

from __future__ import annotations

from cmath import exp, phase
from dataclasses import replace
from math import pi, tau

from protoq.signe.morphism import Draft, Morphism
from protoq.signe.operations import (
    ALWAYS,
    FIRST,
    LAST,
    Lanes,
    Operation,
    Rotate,
    Shift,
    Swap,
    inverse,
    moved,
    same,
    under,
    undoing,
)
from protoq.signe.orthogonality import Witness, common_ending
from protoq.signe.unitaries import IDENTITY, H, Unitary, X, Y, Z, applied, phase_between

_COST_OF_NON_CLIFFORD = 10


def quantum_conditional(witness: Witness) -> Morphism:
    """The control takes the place of the wire that tells the branches apart, and is turned into that wire's state."""
    then, otherwise, control = witness.then, witness.otherwise, witness.wire
    draft = Draft(then.width)
    one, zero = dict(then.heap)[control], dict(otherwise.heap)[control]
    if _order(one) < _order(zero):
        # `M + N` and `N + M` then end with the same operations, and `(~0, ~0) + (~1, ~1)` needs no X.
        draft.add(Rotate(ALWAYS, control, X))
        then, otherwise, one, zero = otherwise, then, zero, one
    _select(draft, control, _without(then, control), _without(otherwise, control), coherent=True)
    draft.transform(ALWAYS, control, (zero.state[0], one.state[0], zero.state[1], one.state[1]))
    draft.extend(witness.unitary)
    return draft.finish([control, *otherwise.inputs], range(then.outputs))


def measured_conditional(then: Morphism, otherwise: Morphism) -> Morphism:
    """The control chooses a branch and then becomes garbage, which measures it."""
    then, otherwise, ending = common_ending(then, otherwise)
    control = max(then.width, otherwise.width)
    draft = Draft(control + 1)
    _select(draft, control, then, otherwise, coherent=False)
    draft.extend(ending)
    return draft.finish([control, *otherwise.inputs], range(then.outputs), range(then.outputs, control + 1))


def _order(state: Unitary) -> tuple[float, float]:
    zero, one = state.state
    return round(abs(one), 9), round(phase(one * zero.conjugate()), 9) % tau


def _without(branch: Morphism, wire: int) -> Morphism:
    return replace(branch, heap=tuple([entry for entry in branch.heap if entry[0] != wire]))


def _select(draft: Draft, control: int, then: Morphism, otherwise: Morphism, coherent: bool) -> None:
    """Run one branch or the other on the wires of the `else` branch."""
    wires = [wire for wire in range(draft.wire_count) if wire != control]
    place = _placement(then, otherwise, wires)
    draft.heap.update(otherwise.heap)
    first = Draft()
    for wire, state in then.heap:
        _change_state(first, place[wire], draft.heap.setdefault(place[wire], state), state)
    first.extend([moved(operation, place) for operation in then.operations])
    first.extend(_sending_home(place, [wire for wire in wires if wire < then.outputs]))
    operations, angle = _cheapest(control, first.operations, list(otherwise.operations))
    if coherent:
        angle += then.phase + first.phase
        draft.transform(ALWAYS, control, (exp(1j * otherwise.phase), 0, 0, exp(1j * angle)))
    draft.extend(operations)


def _placement(then: Morphism, otherwise: Morphism, wires: list[int]) -> dict[int, int]:
    """Where each wire of the `then` branch starts. Heap wires may start anywhere, so they go where fewest swaps do."""
    place = dict(zip(then.inputs, otherwise.inputs, strict=True))
    source = {start: wire for wire, start in place.items()}
    for wire in wires:
        if wire not in place:
            start = wire
            while start in source:
                start = source[start]
            place[wire] = start
    return place


def _sending_home(place: dict[int, int], outputs: list[int]) -> list[Operation]:
    swaps: list[Operation] = []
    position = dict(place)
    occupant = {at: wire for wire, at in position.items()}
    for wire in outputs:
        if (away := position[wire]) != wire:
            swaps.append(Swap(ALWAYS, frozenset([wire, away])))
            position[occupant[wire]], occupant[away] = away, occupant[wire]
    return swaps


def _change_state(draft: Draft, wire: int, old: Unitary, new: Unitary) -> None:
    """Take one known state to another, by a Pauli if one does it, since a controlled Pauli is a Clifford gate."""
    if old == new:
        return
    for simple in (IDENTITY, X, Z, Y, H):
        if (angle := phase_between(applied(simple.matrix, old.state), new.state)) is not None:
            draft.shift(ALWAYS, angle)
            draft.transform(ALWAYS, wire, simple.matrix)
            return
    draft.transform(ALWAYS, wire, old.inverse.matrix)
    draft.transform(ALWAYS, wire, new.matrix)


def _cheapest(control: int, then: list[Operation], otherwise: list[Operation]) -> tuple[list[Operation], float]:
    """Operations that choose between two lists, and a phase that the first is still owed.

    Either each list runs under its own value of the control, or the second always runs and the control adds the
    difference between them.
    """
    if not then or not otherwise:
        return _controlled(control, 1, then) + _controlled(control, 0, otherwise), 0.0
    first, second = Lanes(then), Lanes(otherwise)
    opening = first.peel(FIRST, second, FIRST, same)
    then, otherwise = first.rest, second.rest
    choices = [(_controlled(control, 1, then) + _controlled(control, 0, otherwise), 0.0)]
    if then and otherwise:
        after, before = Draft(), Draft()
        after.extend(undoing(otherwise) + then)
        before.extend(then + undoing(otherwise))
        choices.append((otherwise + _controlled(control, 1, after.operations), after.phase))
        choices.append((_controlled(control, 1, before.operations) + otherwise, before.phase))
    operations, angle = min(choices, key=lambda choice: sum(map(_cost, choice[0])))
    return opening + operations, angle


def _controlled(control: int, value: int, operations: list[Operation]) -> list[Operation]:
    """What is computed at the start and undone at the end needs no control."""
    computing: list[Operation] = []
    if len(operations) > 2:
        lanes = Lanes(operations)
        computing = lanes.peel(FIRST, lanes, LAST, lambda first, last: same(inverse(first), last))
        operations = lanes.rest
    guarded = [under(operation.controls | {(control, value)}, operation) for operation in operations]
    return computing + guarded + undoing(computing)


def _cost(operation: Operation) -> float:
    controls, steps = len(operation.controls), 1
    match operation:
        case Shift(angle=angle):
            clifford = (controls == 1 and angle % (pi / 2) == 0) or (controls == 2 and angle == pi)
        case Rotate(unitary=unitary):
            clifford = unitary in (X, Y) and controls == 1 if controls else unitary.clifford
            steps = len(unitary.steps)
        case Swap():
            clifford = not controls
    negated = sum(not value for _, value in operation.controls)
    return steps * (1 + controls) * (1 if clifford else _COST_OF_NON_CLIFFORD) + 2 * negated
