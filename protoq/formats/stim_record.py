"""Builds a circuit whose outputs are a measurement record, which grows with each pass of a loop."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Call, Circuit, Instruction
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import BIT, QUBIT, list_shape
from protoq.diagnostics import plural
from protoq.formats.lines import interface
from protoq.formats.registers.unitaries import Step
from protoq.resources.limits import current_limits, exceeded, require_memory

_PASSES_TO_A_BLOCK = 16
_BYTES_PER_BIT = 500
_MEAS, _MEASURE = Instruction(gates.MEAS), Instruction(gates.MEASURE)


class Measurement(NamedTuple):
    qubit: int
    negated: bool


class Pad(NamedTuple):
    value: bool


class Feedback(NamedTuple):
    gate: Gate
    bit: int
    """Counted back from the end of the record if negative, and otherwise a `sweep` bit."""
    qubit: int


class Loop(NamedTuple):
    times: int
    body: Block


@dataclass(eq=False)
class Block:
    commands: list[Step | Measurement | Pad | Feedback | Loop] = field(default_factory=list)
    last_uses: dict[int, int] = field(default_factory=dict)
    """For each qubit that it uses, the number of commands up to the last that does."""
    sweeps: int = 0
    lookback: int = 0
    """How many bits it needs of the record before it."""
    measurements: int = 0
    circuit: Circuit | None = None

    def gates(self, steps: Sequence[Step], qubits: Sequence[int]) -> None:
        self.commands += steps
        for qubit in qubits if steps else ():
            self.last_uses[qubit] = len(self.commands)

    def record(self, command: Measurement | Pad) -> None:
        self.commands.append(command)
        self.measurements += 1
        if isinstance(command, Measurement):
            self.last_uses[command.qubit] = len(self.commands)

    def feed(self, command: Feedback) -> None:
        self.commands.append(command)
        self.last_uses[command.qubit] = len(self.commands)
        self.sweeps = max(self.sweeps, command.bit + 1)
        self.lookback = max(self.lookback, -command.bit - self.measurements)

    def repeat(self, times: int, body: Block) -> None:
        """A call cannot be repeated if it makes bits, so passes that measure are grouped into blocks of blocks."""
        if body.measurements and times > _PASSES_TO_A_BLOCK:
            group = Block()
            group.repeat(_PASSES_TO_A_BLOCK, body)
            self.repeat(times // _PASSES_TO_A_BLOCK, group)
            times %= _PASSES_TO_A_BLOCK
        if times and body.commands:
            self.commands.append(Loop(times, body))
            self.last_uses.update(dict.fromkeys(body.last_uses, len(self.commands)))
            self.sweeps = max(self.sweeps, body.sweeps)
            self.lookback = max(self.lookback, body.lookback - self.measurements)
            self.measurements += times * body.measurements


def build(block: Block, width: int) -> Circuit:
    subject = f"a measurement record of {plural(block.measurements, 'bit')}"
    if block.measurements > current_limits().gates:
        raise exceeded("gates", f"{subject} is too long to be the outputs of a circuit")
    require_memory((block.measurements + block.sweeps) * _BYTES_PER_BIT, subject)
    builder = Builder(interface([QUBIT] * width + [BIT] * block.sweeps))
    record = _run(builder, block, range(width), ends_qubits=True)
    if not record:
        return builder.finish(builder.inputs, builder.input_shape)
    for wire in sorted(builder.alive.keys() - record):
        builder.gate(gates.DISCARD if builder.alive[wire] is QUBIT else gates.DISCARD_BIT, wire)
    return builder.finish(record, list_shape([BIT] * len(record)))


def _subcircuit(block: Block) -> Circuit:
    """From its qubits, its `sweep` bits and the end of the record, to the same and the bits that it measures."""
    if block.circuit is None:
        qubits = sorted(block.last_uses)
        builder = Builder(list_shape([QUBIT] * len(qubits) + [BIT] * (block.sweeps + block.lookback)))
        outputs = [*builder.inputs, *_run(builder, block, qubits, ends_qubits=False)[block.lookback :]]
        block.circuit = builder.finish(outputs, list_shape(map(builder.alive.__getitem__, outputs)))
    return block.circuit


def _run(builder: Builder, block: Block, qubits: Sequence[int], ends_qubits: bool) -> list[int]:
    """Add the commands, and give the record."""
    wire_of = dict(zip(qubits, builder.inputs, strict=False)).__getitem__
    sweeps = builder.inputs[len(qubits) :][: block.sweeps]
    record = list(builder.inputs[len(qubits) + block.sweeps :])
    for count, command in enumerate(block.commands, 1):
        if not isinstance(command, (Measurement, Pad, Feedback, Loop)):
            builder.extend(command[:1], [tuple(map(wire_of, command[1]))])
        elif isinstance(command, Measurement):
            is_last = ends_qubits and block.last_uses[command.qubit] == count
            record.append(builder.add(_MEAS if is_last else _MEASURE, [wire_of(command.qubit)])[-1])
            if command.negated:
                builder.gate(gates.BIT_NOT, record[-1])
        elif isinstance(command, Pad):
            record += builder.gate(gates.NEW_BIT, parameters=(command.value,))
        elif isinstance(command, Feedback):
            bit = (record if command.bit < 0 else sweeps)[command.bit]
            builder.gate(command.gate, wire_of(command.qubit), conditions=[bit])
        else:
            times, body = command
            call = Call(_subcircuit(body), repeats=1 if body.measurements else times)
            kept = [*map(wire_of, sorted(body.last_uses)), *sweeps[: body.sweeps]]
            for _ in range(times // call.repeats):
                wires = [*kept, *record[len(record) - body.lookback :]]
                record += builder.add(call, wires)[len(wires) :]
    return record
