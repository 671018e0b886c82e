"""The circuit of a schedule's gates and bits, without their timing."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import BIT, QUBIT, list_shape, tuple_shape
from protoq.pulse.logic import Bit
from protoq.pulse.timelines import Event, Timelines

_OPERATIONS = {"~": gates.BIT_NOT, "^": gates.BIT_XOR, "&": gates.BIT_AND}


def ideal_circuit(
    timelines: Timelines, inputs: Sequence[object], outputs: Sequence[object], held: Collection[str]
) -> Circuit:
    """The ports are names of qubits, and `Bit`s. A gate of the chip's own is opaque."""
    kinds = [BIT if isinstance(port, Bit) else QUBIT for port in inputs]
    writer = _Writer(timelines, Builder(list_shape(kinds) if len(set(kinds)) < 2 else tuple_shape(kinds)), inputs)
    for event in timelines:
        writer.add(event)
    builder, wire_of = writer.builder, writer.wire_of
    for qubit in held:
        builder.gate(gates.MEAS, wire_of[qubit])
    wires = [writer.copy(port.number) if isinstance(port, Bit) else wire_of[port] for port in outputs]
    for wire in sorted(builder.alive.keys() - wires):
        builder.gate(gates.DISCARD_BIT, wire)
    return builder.finish(wires)


class _Writer:
    def __init__(self, timelines: Timelines, builder: Builder, inputs: Sequence[object]) -> None:
        self.timelines, self.builder = timelines, builder
        self.wire_of = dict(zip(inputs, builder.inputs, strict=True))
        self.own: dict[tuple[str, int, bool], Gate] = {}

    def add(self, event: Event) -> None:
        name, qubits, parameter = event.gate
        builder, wires = self.builder, [self.wire_of[qubit] for qubit in qubits]
        if name == "meas":
            _, bit = builder.gate(gates.MEASURE, *wires)
            if event.result is None:
                builder.gate(gates.DISCARD_BIT, bit)
            else:
                self.wire_of[Bit(event.result)] = bit
        elif name != "delay":
            gate = (
                self.opaque(name, len(wires), parameter is not None)
                if name in self.timelines.chip.own_gates
                else gates.GATES[name]
            )
            conditions = [] if event.condition is None else [self.bit(event.condition)]
            builder.gate(gate, *wires, parameters=() if parameter is None else (parameter,), conditions=conditions)

    def opaque(self, name: str, width: int, scaled: bool) -> Gate:
        shape = tuple_shape([QUBIT] * width)
        return self.own.setdefault(
            (name, width, scaled), Gate(name, shape, shape, float if scaled else None, duration=0, family={})
        )

    def bit(self, number: int) -> int:
        """Its wire. Logic is written out when it is first needed."""
        pending = [number]
        while Bit(number) not in self.wire_of:
            operator, operands = self.timelines.logic[pending[-1]]
            if missing := [operand for operand in operands if Bit(operand) not in self.wire_of]:
                pending.append(missing[0])
            elif operands:
                (self.wire_of[Bit(pending.pop())],) = self.builder.gate(
                    _OPERATIONS[operator], *map(self.copy, operands)
                )
            else:
                (self.wire_of[Bit(pending.pop())],) = self.builder.gate(gates.NEW_BIT, parameters=(operator == "1",))
        return self.wire_of[Bit(number)]

    def copy(self, number: int) -> int:
        return self.builder.gate(gates.BIT_COPY, self.bit(number))[1]
