"""Gives every ancilla a qubit of its own, so that none waits for another to end."""

from __future__ import annotations

from dataclasses import replace

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Call, Circuit, Wires
from protoq.circuit.hierarchy import bottom_up, resolve
from protoq.circuit.shapes import QUBIT
from protoq.resources.gate_budget import require_room, room_for_hierarchy

_ENDINGS = (gates.TERM0, gates.TERM1, gates.DISCARD, gates.MEAS)


def with_fresh_ancillas(circuit: Circuit) -> Circuit:
    """The same circuit with no qubit ended before the last gate. Subcircuits that start or end any are written out."""
    require_room(size := _written_out(circuit), "giving each ancilla its own qubit")
    if not size:
        return circuit
    builder = Builder(circuit.input_shape)
    endings: list[tuple[Action, Wires]] = []

    def copy(part: Circuit, inputs: Wires) -> Wires:
        place = dict(enumerate(inputs))
        builder.turn(part.phase)
        for action, own in part.operations:
            wires = tuple([place[wire] for wire in own[: len(action.inputs)]])
            if isinstance(action, Call) and _written_out(resolve(action)):
                for _ in range(action.repeats):
                    wires = copy(resolve(action), wires)
            elif isinstance(action, Call) or action.gate not in _ENDINGS:
                wires = builder.add(action, wires)
            elif action.gate is gates.MEAS:
                endings.append((replace(action, gate=gates.DISCARD), wires))
                wires = builder.add(replace(action, gate=gates.MEASURE), wires)[1:]
            else:
                endings.append((action, wires))
            place.update(zip(own, wires, strict=False))
        return tuple([place[wire] for wire in part.outputs])

    with room_for_hierarchy():
        outputs = copy(circuit, builder.inputs)
    for ending in endings:
        builder.add(*ending)
    return replace(builder.finish(outputs, circuit.output_shape, name=circuit.name), physical=circuit.physical)


def _written_out(circuit: Circuit) -> int:
    """Its operations once those subcircuits are written out, or 0 if it neither starts nor ends a qubit."""

    def count(part: Circuit) -> int:
        inner: dict[Action, int] = {call: call.repeats * _written_out(resolve(call)) for call in part.calls}
        changes = (action.inputs.count(QUBIT) != action.outputs.count(QUBIT) for action in part.distinct_actions)
        if not (any(inner.values()) or any(changes)):
            return 0
        return sum(inner.get(action) or 1 for action in part.actions)

    return bottom_up(circuit, "fresh ancillas", count)
