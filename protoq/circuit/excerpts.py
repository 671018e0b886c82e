"""Makes a circuit of some operations of a larger one, on just the wires that they touch."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Origin, Wires
from protoq.circuit.hierarchy import resolve
from protoq.circuit.shapes import ListShape, WireType

Alive = dict[int, WireType]


class Stretch(NamedTuple):
    """Consecutive operations, under the wire numbers of the larger circuit."""

    actions: Sequence[Action]
    operands: Sequence[Wires]
    phase: float


class Excerpt(NamedTuple):
    """The contents of a circuit. Unlike circuits, two that are alike are equal."""

    taken: tuple[WireType, ...]
    given: tuple[WireType, ...]
    outputs: Wires
    wire_count: int
    actions: tuple[Action, ...]
    operands: tuple[Wires, ...]
    phase: float

    def circuit(self, origin: Origin) -> Circuit:
        taken = ListShape(self.taken)
        given = taken if self.given == self.taken else ListShape(self.given)
        return Circuit(
            taken, given, self.outputs, self.wire_count, self.actions, self.operands, self.phase, origin=origin
        )


def excerpts(
    stretches: Sequence[Stretch], moves: Mapping[int, int], type_of: Callable[[int], WireType]
) -> tuple[tuple[Excerpt, ...], Alive]:
    """An excerpt for each stretch, which takes what the one before gives, and the wires that the first takes.

    The last gives back what it takes. `moves` says which wire it leaves in the place of another.
    """
    inputs: Alive = {}
    seen: set[int] = set()
    for stretch in stretches:
        for action, wires in zip(stretch.actions, stretch.operands, strict=True):
            if not seen.issuperset(wires):
                inputs.update(pair for pair in zip(wires, action.inputs, strict=False) if pair[0] not in seen)
                seen.update(wires)
    inputs.update((wire, type_of(wire)) for wire in moves if wire not in seen)
    made, alive = [], inputs
    for stretch in stretches[:-1]:
        made.append(_excerpt(stretch, alive, after := _alive_after(stretch, alive)))
        alive = after
    made.append(_excerpt(stretches[-1], alive, {moves.get(wire, wire): kind for wire, kind in alive.items()}))
    return tuple(made), inputs


def _alive_after(stretch: Stretch, before: Alive) -> Alive:
    alive = dict(before)
    uneven = {action for action in set(stretch.actions) if action.inputs != action.outputs}
    for action, wires in zip(stretch.actions, stretch.operands, strict=True):
        if action in uneven:
            alive.update(zip(wires, action.outputs, strict=False))
            for wire in wires[len(action.outputs) :]:
                del alive[wire]
    return alive


class _Numbering(dict[int, int]):
    def __missing__(self, wire: int) -> int:
        return self.setdefault(wire, len(self))


def _excerpt(stretch: Stretch, taken: Alive, given: Alive) -> Excerpt:
    number = _Numbering(zip(taken, range(len(taken)), strict=True))
    operands = tuple([tuple(map(number.__getitem__, wires)) for wires in stretch.operands])
    outputs = tuple(map(number.__getitem__, given))
    return Excerpt(
        tuple(taken.values()), tuple(given.values()), outputs, len(number),
        tuple(stretch.actions), operands, stretch.phase,
    )  # fmt: skip


def as_operation(circuit: Circuit) -> tuple[Action, Wires] | None:
    """A circuit that gives back what it takes, as an action on its inputs. None if it does nothing.

    A circuit without a name that holds one operation is that operation, so that a controlled `X` is a `CNOT`.
    """
    action: Action = Call(circuit)
    wires = tuple(range(len(circuit.input_types)))
    while isinstance(action, Call) and not isinstance(action, Barrier) and action.circuit.name is None:
        inner = resolve(action)
        if inner.phase or len(inner.actions) > 1 or inner.outputs != tuple(range(len(wires))):
            break
        if not inner.actions:
            return None
        if action.repeats != 1 or inner.actions[0].inputs != inner.actions[0].outputs:
            break
        action, wires = inner.actions[0], tuple(wires[position] for position in inner.operands[0])
    return action, wires
