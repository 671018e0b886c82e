"""Takes circuits apart at their calls: compares their layouts, opens some calls, and cuts others out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterator
from dataclasses import replace

from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Call, Circuit, Instruction, Wires
from protoq.circuit.gates import TERM0, TERM1
from protoq.circuit.hierarchy import resolve
from protoq.circuit.shapes import BIT, QUBIT, WireType, list_shape

_TERMS = (TERM0, TERM1)


def is_hole(action: Action) -> bool:
    """Whether a cut takes the action out."""
    return isinstance(action, Call) or action.gate.opaque


def signature(action: Action) -> Hashable:
    """All of an instruction but its place, and of a call what another must share to stand in for it."""
    if isinstance(action, Call):
        return action.inputs, action.outputs
    return action.gate, action.parameters, action.conditions, action.controls


def matching_calls(left: Circuit, right: Circuit) -> Counter[tuple[Call, Call]] | None:
    """The calls that correspond, if the two do the same on the same wires apart from what they call."""
    if len(left.actions) != len(right.actions) or left.input_types != right.input_types:
        return None
    place = {wire: wire for wire in range(len(left.input_types))}
    for action, wires, others in zip(left.actions, left.operands, right.operands, strict=True):
        taken = len(wires) if isinstance(action, Instruction) and action.gate.matrix else len(action.inputs)
        if len(wires) != len(others) or tuple(map(place.__getitem__, wires[:taken])) != others[:taken]:
            return None
        place.update(zip(wires[taken:], others[taken:], strict=True))
    pairs = Counter(zip(left.actions, right.actions, strict=True))
    if tuple(map(place.get, left.outputs)) != right.outputs or any(signature(a) != signature(b) for a, b in pairs):
        return None
    return Counter({(a, b): uses for (a, b), uses in pairs.items() if isinstance(a, Call) and isinstance(b, Call)})


def opened(circuit: Circuit, calls: Container[Call]) -> Circuit:
    """The circuit with the operations of some of its callees in place of the calls, up to a global phase."""
    builder = Builder(circuit.input_shape)
    place = dict(enumerate(builder.inputs))
    for action, wires in circuit.operations:
        if not (isinstance(action, Call) and action in calls):
            builder.replay(action, wires, place)
            continue
        body, ends = resolve(action), [place[wire] for wire in wires[: len(action.inputs)]]
        for _ in range(action.repeats):
            inner = dict(enumerate(ends))
            for operation in body.operations:
                builder.replay(*operation, inner)
            ends = [inner[wire] for wire in body.outputs]
        place.update(zip(wires, ends, strict=False))
    return _joined(builder.finish([place[wire] for wire in circuit.outputs], circuit.output_shape))


def _joined(circuit: Circuit) -> Circuit:
    """A `repeat` takes in the calls of its body that come next to it on the same wires."""
    actions: list[Action] = []
    operands: list[Wires] = []
    for action, wires in circuit.operations:
        last = actions[-1] if actions and operands[-1] == wires else None
        if (
            isinstance(last, Call)
            and isinstance(action, Call)
            and last.repeats + action.repeats > 2
            and resolve(last) is resolve(action)
        ):
            actions[-1] = replace(last, repeats=last.repeats + action.repeats)
        else:
            actions.append(action)
            operands.append(wires)
    return replace(circuit, actions=actions, operands=operands)


def cut(circuit: Circuit) -> Circuit:
    """The circuit round its holes. What goes into each is a further output, and what comes out a further input.

    Only holes touch a wire of a declared type, so a qubit stands in for it.
    """
    given = [kind for action in circuit.actions if is_hole(action) for kind in action.outputs]
    builder = Builder(list_shape(BIT if kind is BIT else QUBIT for kind in (*circuit.input_types, *given)))
    place = dict(enumerate(builder.inputs[: len(circuit.input_types)]))
    waiting, taken = iter(builder.inputs[len(circuit.input_types) :]), []
    for action, wires in circuit.operations:
        if is_hole(action):
            taken += [place[wire] for wire in wires[: len(action.inputs)]]
            place.update({wire: next(waiting) for wire in wires[: len(action.outputs)]})
        else:
            builder.replay(action, wires, place)
    outputs = [*(place[wire] for wire in circuit.outputs), *taken]
    return builder.finish(outputs, list_shape(builder.alive[wire] for wire in outputs))


def with_calls(circuit: Circuit, replacement: Callable[[Call], Call]) -> Circuit:
    """The circuit with other calls, on the same types of wires. It is the same object if none changes."""
    new: dict[Action, Action] = {call: other for call in circuit.calls if (other := replacement(call)) is not call}
    if not new:
        return circuit
    actions = [new.get(action, action) for action in circuit.actions]
    return replace(circuit, actions=actions, conjugation=False)


def lifetimes(circuit: Circuit) -> Iterator[Circuit]:
    """The stretches of a circuit without calls in which some ancilla is alive that a `term` will end.

    Each takes as inputs the other wires that it touches. It yields nothing if a `term` ends one of the inputs.
    """
    operations = list(circuit.operations)
    ended = {wires[0] for action, wires in operations if isinstance(action, Instruction) and action.gate in _TERMS}
    if min(ended, default=0) < len(circuit.input_types):
        return
    alive = start = 0
    for index, (action, wires) in enumerate(operations):
        if len(action.inputs) != len(action.outputs) and wires[-1] in ended:
            start = start if alive else index
            alive += len(action.outputs) - len(action.inputs)
            if not alive:
                yield _stretch(operations[start : index + 1])


def _stretch(operations: list[tuple[Action, Wires]]) -> Circuit:
    kinds: dict[int, WireType] = {}
    seen: set[int] = set()
    for action, wires in operations:
        if not seen.issuperset(wires):
            kinds.update((wire, kind) for wire, kind in zip(wires, action.inputs, strict=False) if wire not in seen)
            seen.update(wires)
    builder = Builder(list_shape(kinds.values()))
    place = dict(zip(kinds, builder.inputs, strict=True))
    for operation in operations:
        builder.replay(*operation, place)
    return builder.finish(list(builder.alive), list_shape(builder.alive.values()))
