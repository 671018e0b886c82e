"""The meta-operations that make a circuit from others. Each is a few calls, so none flattens anything."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import TypeGuard

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Call, Circuit, Instruction, Origin
from protoq.circuit.counting import tally
from protoq.circuit.gates import INIT0, TERM0
from protoq.circuit.shapes import (
    BIT,
    QUBIT,
    PairShape,
    Shape,
    WireType,
    list_shape,
    qubits,
    same_shape,
    show_shape,
    tuple_shape,
)
from protoq.diagnostics import ProtoqError, plural
from protoq.resources.limits import require_memory

_BYTES_PER_PLACE = 150


def invert(circuit: Circuit) -> Circuit:
    return _single(Call(circuit, inverted=True), circuit.output_shape, circuit.input_shape)


def control(circuit: Circuit) -> Circuit:
    _require_endomorphism(circuit, "control")
    shape = PairShape(QUBIT, circuit.input_shape)
    return _single(Call(circuit, controls=1), shape, shape)


def when(circuit: Circuit) -> Circuit:
    _require_endomorphism(circuit, "when")
    shape = PairShape(BIT, circuit.input_shape)
    return _single(Call(circuit, conditions=1), shape, shape)


def controls(values: Sequence[bool], circuit: Circuit, kind: WireType = QUBIT) -> Circuit:
    """The circuit, where a new list of qubits, or of bits, holds these values."""
    _require_endomorphism(circuit, "controls")
    shape = PairShape(list_shape([kind] * len(values)), circuit.input_shape)
    call = Call(circuit, controls=len(values)) if kind is QUBIT else Call(circuit, conditions=len(values))
    on_ones = _single(call, shape, shape)
    if all(values):
        return on_ones
    flips, span = Builder(shape), circuit.origin and circuit.origin.span
    for wire, value in enumerate(values):
        if not value:
            flips.gate(gates.X if kind is QUBIT else gates.BIT_NOT, wire, span=span)
    return with_computed(replace(flips.finish(flips.inputs, shape), origin=Origin(span, part="not")), on_ones)


def repeat(times: int, circuit: Circuit) -> Circuit:
    _require_endomorphism(circuit, "repeat")
    builder = Builder(circuit.input_shape)
    if times:
        builder.add(Call(circuit, repeats=times), builder.inputs)
    return builder.finish(builder.inputs, circuit.input_shape)


def compose(first: Circuit, second: Circuit) -> Circuit:
    _require_fit(first, second, "compose")
    builder = Builder(first.input_shape)
    return builder.finish(builder.call(second, builder.call(first, builder.inputs)), second.output_shape)


def tensor(top: Circuit, bottom: Circuit) -> Circuit:
    builder = Builder(PairShape(top.input_shape, bottom.input_shape))
    split = len(top.input_types)
    outputs = builder.call(top, builder.inputs[:split]) + builder.call(bottom, builder.inputs[split:])
    return builder.finish(outputs, PairShape(top.output_shape, bottom.output_shape))


def with_computed(compute: Circuit, middle: Circuit) -> Circuit:
    _require_fit(compute, middle, "with_computed")
    _require_endomorphism(middle, "with_computed")
    builder = Builder(compute.input_shape)
    wires = builder.call(middle, builder.call(compute, builder.inputs))
    wires = builder.add(Call(compute, inverted=True), wires)
    return _vetted(builder.finish(wires, compute.input_shape, conjugation=True))


def at_differences(length: int, first: int, second: int, gate: Circuit) -> Circuit:
    """A two-qubit gate from one wire to wire i of a register, for each bit i in which two numbers differ.

    Loading constants takes thousands of these, so they all share one shape and one tuple of wires for each place.
    """
    if list(gate.operands) != [(0, 1)] or gate.outputs != (0, 1) or gate.phase or gate.output_types != (QUBIT, QUBIT):
        raise ProtoqError("this needs a circuit of one gate on two qubits")
    if (key := ("at differences", length)) not in gate.memo:
        require_memory(length * _BYTES_PER_PLACE, f"a register of {plural(length, 'qubit')}")
        places = [(0, wire) for wire in range(1, length + 1)]
        gate.memo[key] = PairShape(QUBIT, qubits(length)), tuple(range(length + 1)), places
    shape, wires, places = gate.memo[key]
    operands = tuple(compress(places, f"{first ^ second:b}"[::-1].encode().replace(b"0", b"\0")))
    actions = (gate.actions[0],) * len(operands)
    return Circuit(shape, shape, wires, len(wires), actions, operands, name=gate.name, origin=gate.origin)


def with_ancillas(circuit: Circuit, inputs: int, outputs: int) -> Circuit:
    """The circuit with the qubits after its first `inputs` started in |0⟩, and those after `outputs` ended there."""
    started, ended = circuit.input_types[inputs:], circuit.output_types[outputs:]
    if not (started or ended) or any(kind is not QUBIT for kind in started + ended):
        return circuit
    builder = Builder(tuple_shape(circuit.input_types[:inputs]))
    wires = builder.call(circuit, [*builder.inputs, *(builder.gate(INIT0)[0] for _ in started)])
    for wire in wires[outputs:]:
        builder.gate(TERM0, wire)
    return builder.finish(wires[:outputs])


def ancillas_among_outputs(circuit: Circuit, twin: Circuit) -> dict[int, bool]:
    """The place and first value of each qubit that the circuit starts and gives, if its twin takes just those more."""
    if not circuit.output_types == twin.output_types == twin.input_types:
        return {}
    taken = len(circuit.input_types)
    if [wire for wire in circuit.outputs if wire < taken] != list(range(taken)):
        return {}
    starts = {wires[0]: action.gate for action, wires in circuit.operations if _is_init(action)}
    new = {place: starts.get(wire) for place, wire in enumerate(circuit.outputs) if wire >= taken}
    return {} if None in new.values() else {place: gate is gates.INIT1 for place, gate in new.items()}


def _is_init(action: Action) -> TypeGuard[Instruction]:
    return isinstance(action, Instruction) and action.gate in (INIT0, gates.INIT1)


def with_inputs_set(circuit: Circuit, values: Mapping[int, bool]) -> Circuit:
    """The circuit with the input qubits in these places started in these states."""
    if not values:
        return circuit
    builder = Builder(tuple_shape([kind for place, kind in enumerate(circuit.input_types) if place not in values]))
    given = iter(builder.inputs)
    wires = [
        builder.gate(gates.INIT1 if values[place] else INIT0)[0] if place in values else next(given)
        for place in range(len(circuit.input_types))
    ]
    return builder.finish(builder.call(circuit, wires))


def _single(call: Call, input_shape: Shape, output_shape: Shape) -> Circuit:
    builder = Builder(input_shape)
    return _vetted(builder.finish(builder.add(call, builder.inputs), output_shape))


def _vetted(circuit: Circuit) -> Circuit:
    """Counting resolves every call, so a gate that cannot be inverted or controlled is refused now and not later."""
    tally(circuit)
    return circuit


def _require_endomorphism(circuit: Circuit, operation: str) -> None:
    if not same_shape(circuit.input_shape, circuit.output_shape):
        taken, given = show_shape(circuit.input_shape), show_shape(circuit.output_shape)
        raise ProtoqError(
            f"`{operation}` needs a circuit that gives back lists of the lengths it takes",
            notes=[f"this one takes `{taken}` and gives `{given}`"],
        )


def _require_fit(first: Circuit, second: Circuit, operation: str) -> None:
    if not same_shape(first.output_shape, second.input_shape):
        given, taken = show_shape(first.output_shape), show_shape(second.input_shape)
        raise ProtoqError(
            f"the circuits given to `{operation}` have lists of different lengths",
            notes=[f"the first gives `{given}` and the second takes `{taken}`"],
        )
