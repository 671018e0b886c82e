"""Rewrites a circuit so that each of its calls gives back the wires it takes, which is what a guard can switch off.

A callee that starts or ends wires hands its `init` and `term` gates to the caller and keeps the rest, so the
hierarchy stays.
"""

from __future__ import annotations

from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Call, Circuit, Instruction, Wires
from protoq.circuit.inversion import inverted
from protoq.circuit.shapes import QUBIT, list_shape

_STARTS = (gates.INIT0, gates.INIT1)
_ENDS = (gates.TERM0, gates.TERM1)


class _Opened(NamedTuple):
    """A circuit as: start some wires, run a core that keeps every wire in place, end some wires."""

    starts: list[tuple[Action, Wires]]
    core: tuple[Action, Wires]
    ends: list[tuple[Action, Wires]]


def levelled(circuit: Circuit) -> Circuit:
    pending = [circuit]
    while pending:
        waiting = [callee for callee in _uneven_callees(pending[-1]).values() if "levelled" not in callee.memo]
        if waiting:
            pending += waiting
        elif "levelled" not in (ready := pending.pop()).memo:
            ready.memo["levelled"] = _level(ready)
    result: Circuit = circuit.memo["levelled"]
    return result


def _uneven_callees(circuit: Circuit) -> dict[Action, Circuit]:
    return {
        call: inverted(call.circuit) if call.inverted else call.circuit
        for call in circuit.calls
        if call.circuit.input_types != call.circuit.output_types
    }


def _level(circuit: Circuit) -> Circuit:
    if not (uneven := _uneven_callees(circuit)):
        return circuit
    builder = Builder(circuit.input_shape)
    builder.phase = circuit.phase
    place = dict(enumerate(builder.inputs))
    for action, wires in circuit.operations:
        if action in uneven:
            callee = uneven[action].memo["levelled"]
            outputs = _splice(builder, callee, [place[wire] for wire in wires[: len(action.inputs)]])
            place.update(zip(wires, outputs, strict=False))
        else:
            builder.replay(action, wires, place)
    return builder.finish([place[wire] for wire in circuit.outputs], circuit.output_shape, name=circuit.name)


def _splice(builder: Builder, callee: Circuit, wires: list[int]) -> Wires:
    if "opened" not in callee.memo:
        callee.memo["opened"] = _open(callee)
    if (opened := callee.memo["opened"]) is None:
        return builder.inline(callee, wires)
    place = dict(enumerate(wires))
    for action, own in (*opened.starts, opened.core, *opened.ends):
        builder.replay(action, own, place)
    return tuple(place[wire] for wire in callee.outputs)


def _open(circuit: Circuit) -> _Opened | None:
    """None where something other than `init` and `term` changes the wires, as a measurement does."""
    inputs, outputs = range(len(circuit.input_types)), set(circuit.outputs)
    starts, middle, ends = [], [], []
    for action, wires in circuit.operations:
        gate = action.gate if isinstance(action, Instruction) else None
        if gate in _STARTS and wires[0] in outputs:
            starts.append((action, wires))
        elif gate in _ENDS and wires[0] in inputs:
            ends.append((action, wires))
        elif gate in _STARTS or gate in _ENDS or action.inputs == action.outputs:
            middle.append((action, wires))
        else:
            return None
    kept = (*inputs, *(wires[0] for _, wires in starts))
    core = Builder(list_shape([*circuit.input_types, *[QUBIT] * len(starts)]))
    core.phase = circuit.phase
    place = dict(zip(kept, core.inputs, strict=True))
    for action, wires in middle:
        core.replay(action, wires, place)
    return _Opened(starts, (Call(core.finish(core.inputs, core.input_shape, name=circuit.name)), kept), ends)
