"""Turns a program on registers, where bits are overwritten and read at will, into a circuit of linear wires."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction
from protoq.circuit.counting import tally
from protoq.circuit.shapes import BIT, QUBIT, list_shape, qubits
from protoq.diagnostics import ProtoqError, Span
from protoq.formats.registers.formulas import (
    All,
    Differ,
    Formula,
    Not,
    Stored,
    bits_of,
    negation,
    required_values,
    substitute,
)
from protoq.formats.registers.unitaries import Step


@dataclass(frozen=True, slots=True)
class Readout:
    qubit: int
    bit: int
    span: Span | None = None


@dataclass(frozen=True, slots=True)
class Assign:
    """All the values are found before any bit is written."""

    bits: Sequence[int]
    values: Sequence[Formula]


@dataclass(frozen=True, slots=True)
class Choose:
    condition: Formula
    then: list[Command]
    otherwise: list[Command]


@dataclass(frozen=True, slots=True)
class Repeat:
    times: int
    body: list[Command]


Command = Step | Readout | Assign | Choose | Repeat
"""A step's positions are qubits here. Every bit starts as 0."""


def assemble(commands: list[Command], width: int, output_bits: Sequence[int], gives_bits: bool = False) -> Circuit:
    """From a list of qubits to the same, or if anything is measured or it `gives_bits`, to the list of those bits."""
    assembly = _Assembly(range(width), ())
    measures, assembly.last_readouts = _readouts(commands)
    assembly.run(commands)
    builder, gives_bits = assembly.builder, gives_bits or measures
    outputs = [assembly.wire(bit) for bit in output_bits] if gives_bits else builder.inputs
    for wire in sorted(builder.alive.keys() - outputs):
        builder.gate(gates.DISCARD if builder.alive[wire] is QUBIT else gates.DISCARD_BIT, wire)
    circuit = builder.finish(outputs, list_shape([BIT if gives_bits else QUBIT] * len(outputs)))
    if circuit.calls:
        tally(circuit)  # resolves every call, so that a gate which cannot be guarded is refused now
    return circuit


def _readouts(commands: list[Command]) -> tuple[bool, set[int]]:
    """Whether anything is measured, and the identity of each readout that is the last use of its qubit."""
    if all(type(command) is tuple for command in commands):
        return False, set()
    later, last = _Footprint(), set()
    for command in reversed(commands):
        if isinstance(command, Readout) and command.qubit not in later.qubits:
            last.add(id(command))
        if not (isinstance(command, tuple) and isinstance(command[0], Barrier)):
            later.add(command)
    return later.measures, last


class _Footprint:
    def __init__(self, *commands: Command) -> None:
        self.qubits: set[int] = set()
        self.bits: set[int] = set()
        self.measures = False
        for command in commands:
            self.add(command)

    def add(self, command: Command) -> None:
        if isinstance(command, tuple):
            self.qubits.update(command[1])
        elif isinstance(command, Readout):
            self.qubits.add(command.qubit)
            self.bits.add(command.bit)
            self.measures = True
        elif isinstance(command, Assign):
            self.bits.update(command.bits, *map(bits_of, command.values))
        elif isinstance(command, Choose):
            self.bits |= bits_of(command.condition)
            for inner in (*command.then, *command.otherwise):
                self.add(inner)
        else:
            for inner in command.body:
                self.add(inner)


class _Assembly:
    def __init__(self, own_qubits: Sequence[int], own_bits: Sequence[int]) -> None:
        self.builder = Builder(list_shape([*qubits(len(own_qubits)).items, *[BIT] * len(own_bits)]))
        self.qubits = {qubit: wire for wire, qubit in enumerate(own_qubits)}
        self.in_place = all(qubit == wire for qubit, wire in self.qubits.items())
        self.wires = dict(zip(own_bits, self.builder.inputs[len(own_qubits) :], strict=True))
        self.ones: set[int] = set()
        """A bit without a wire is a known constant: 1 if it is here."""
        self.flipped: set[int] = set()
        """Bits whose wires hold their negation, as a test for 0 left them."""
        self.last_readouts: set[int] = set()

    def run(self, commands: list[Command]) -> None:
        extend = self.builder.extend
        for command in commands:
            if isinstance(command, tuple):
                action, wires = command
                if not wires and isinstance(action, Instruction):
                    self.builder.turn(action.parameters[0])
                elif isinstance(action, Barrier):
                    self.barrier([self.qubits[qubit] for qubit in wires])
                else:
                    extend((action,), (wires if self.in_place else tuple([self.qubits[qubit] for qubit in wires]),))
            elif isinstance(command, Readout):
                gate = gates.MEAS if id(command) in self.last_readouts else gates.MEASURE
                self.write(command.bit, self.builder.gate(gate, self.qubits[command.qubit], span=command.span)[-1])
            elif isinstance(command, Assign):
                self.assign(command)
            elif isinstance(command, Choose):
                self.choose(command)
            elif command.times:
                self.call(command.body, [], command.times)

    def barrier(self, wires: list[int]) -> None:
        """A qubit that has had its last measurement is a bit on the same wire, and the others wait for that."""
        alive = [wire for wire in wires if wire in self.builder.alive]
        if any(self.builder.alive[wire] is QUBIT for wire in alive):
            self.builder.barrier(alive)

    def assign(self, command: Assign) -> None:
        values = [self.folded(value) for value in command.values]
        results = [value if isinstance(value, bool) else self.compute(value) for value in values]
        for bit, result in zip(command.bits, results, strict=True):
            self.write(bit, result)

    def choose(self, command: Choose) -> None:
        condition = self.folded(command.condition)
        if isinstance(condition, bool):
            self.run(command.then if condition else command.otherwise)
            return
        values, touched = required_values(condition), _Footprint(*command.then, *command.otherwise).bits
        if values is None or touched & values.keys() or (command.otherwise and len(values) > 1):
            flag = self.compute(condition)
            self.guard(command.then, [flag])
            if command.otherwise:
                self.guard(command.otherwise, self.builder.gate(gates.BIT_NOT, flag))
            self.builder.gate(gates.DISCARD_BIT, flag)
            return
        self.guard(command.then, [self.wire(bit, value) for bit, value in values.items()])
        if command.otherwise:
            self.guard(command.otherwise, [self.wire(bit, not value) for bit, value in values.items()])

    def guard(self, body: list[Command], conditions: Sequence[int]) -> None:
        steps = [command for command in body if isinstance(command, tuple) and _has_matrix(command[0])]
        if len(steps) < len(body):
            self.call(body, conditions, 1)
            return
        for action, own in steps:
            assert isinstance(action, Instruction)
            self.builder.add(action.guarded(len(conditions), 0), [*conditions, *[self.qubits[qubit] for qubit in own]])

    def call(self, body: list[Command], conditions: Sequence[int], repeats: int) -> None:
        footprint = _Footprint(*body)
        own_qubits, own_bits = sorted(footprint.qubits), sorted(footprint.bits)
        inner = _Assembly(own_qubits, own_bits)
        inner.run(body)
        outputs = [*inner.qubits.values(), *[inner.wire(bit) for bit in own_bits]]
        call = Call(inner.builder.finish(outputs, inner.builder.input_shape), False, len(conditions), 0, repeats)
        wires = [*[self.qubits[qubit] for qubit in own_qubits], *[self.wire(bit) for bit in own_bits]]
        self.builder.add(call, [*conditions, *wires])

    def folded(self, formula: Formula) -> Formula:
        return substitute(formula, lambda bit: Stored(bit) if bit in self.wires else bit in self.ones)

    def compute(self, formula: Formula) -> int:
        """A new wire that holds the value of a formula without constants."""
        gate = self.builder.gate
        match formula:
            case Stored(bit):
                return gate(gates.BIT_COPY, self.wire(bit))[1]
            case Not():
                return gate(gates.BIT_NOT, self.compute(negation(formula)))[0]
        assert isinstance(formula, All | Differ)
        wire = self.compute(formula.operands[0])
        for operand in formula.operands[1:]:
            gate(gates.BIT_AND if isinstance(formula, All) else gates.BIT_XOR, wire, self.compute(operand))
        return wire

    def wire(self, bit: int, value: bool = True) -> int:
        """The bit's wire, made to hold 1 exactly when the bit has that value."""
        if bit not in self.wires:
            (self.wires[bit],) = self.builder.gate(gates.NEW_BIT, parameters=(bit in self.ones,))
        if (bit in self.flipped) == value:
            self.builder.gate(gates.BIT_NOT, self.wires[bit])
            self.flipped ^= {bit}
        return self.wires[bit]

    def write(self, bit: int, value: int | bool) -> None:
        """Give a bit a new wire, or a constant."""
        if bit in self.wires:
            self.builder.gate(gates.DISCARD_BIT, self.wires.pop(bit))
        self.flipped.discard(bit)
        self.ones.discard(bit)
        if not isinstance(value, bool):
            self.wires[bit] = value
        elif value:
            self.ones.add(bit)


def _has_matrix(action: Action) -> bool:
    if isinstance(action, Instruction) and action.gate.opaque:
        raise ProtoqError(
            f"the opaque gate `{action.gate.name}` cannot be applied under `if`",
            action.span,
            help="give it a `gate` definition",
        )
    return isinstance(action, Instruction) and action.gate.matrix is not None and action.gate is not gates.DELAY
