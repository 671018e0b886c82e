"""Spells an imported circuit as gates, `Prep` and `Meas` on the program's numbered qubits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.shapes import BIT, QUBIT, show_shape
from protoq.circuit.walk import Walk
from protoq.diagnostics import Label, ProtoqError, Span, plural
from protoq.hybrid.angles import Angles
from protoq.hybrid.core import Apply, Assign, Declare, Expression, Family, Literal, Quantum, Read, Statement, Type
from protoq.hybrid.modes import RULES

_PREP, _MEAS, _X, _SWAP = map(Instruction, (gates.RESET, gates.MEASURE, gates.X, gates.SWAP))


def require_fit(use: Family, circuit: Circuit, qubits: int, bits: int) -> None:
    taken, returned = circuit.input_types, circuit.output_types
    kept, given = returned.count(QUBIT), returned.count(BIT)
    shapes = f"it takes `{show_shape(circuit.input_shape)}` and gives `{show_shape(circuit.output_shape)}`"
    if BIT in taken or (kept != len(taken) and (kept or not given)):
        raise ProtoqError(
            f"`{use.name}` is not a gate, since it does not give back just the qubits that it takes",
            use.span,
            shapes,
            help="a circuit takes qubits alone, and gives all of them back, or bits, or both",
        )
    if len(taken) != qubits:
        raise ProtoqError(f"`{use.name}` takes {plural(len(taken), 'qubit')}, and is given {qubits:,}", use.span)
    if given != bits:
        raise ProtoqError(
            f"`{use.name}` gives {plural(given, 'bit')}, and has {plural(bits, 'boolean')} to put them in",
            use.span,
            shapes,
            help="after the qubits, name a boolean variable for each bit, or an array of them",
        )


class _Measured(NamedTuple):
    value: Read
    cause: Instruction


class Spelling:
    """One use of a circuit, which it adds to `spelt`. `ancilla(i)` gives the i-th spare qubit."""

    def __init__(
        self, use: Family, qubits: Sequence[int], ancilla: Callable[[int], int], angles: Angles, spelt: list[Statement]
    ) -> None:
        self._use = use
        self._homes = qubits
        self._ancilla = ancilla
        self._angles = angles
        self._borrowed = 0
        self._free: list[int] = []
        self._place = dict(enumerate(qubits))
        self._bits: dict[int, bool | _Measured] = {}
        self._spelt = spelt
        self._measured_at: dict[Read, int] = {}
        """Where in `spelt` each result is measured, for as long as nothing else reads it."""

    def spell(self, circuit: Circuit, targets: Sequence[Read]) -> None:
        walk = Walk(circuit)
        for instruction, wires in walk:
            if instruction.gate.opaque:
                title = f"`{self._use.name}` holds the opaque gate `{instruction.gate.name}`, which nothing can run"
                raise ProtoqError(title, self._use.span, also=_added(instruction, "added here"))
            if instruction.gate.matrix is not None:
                self._unitary(instruction, wires)
            elif QUBIT in instruction.gate.inputs + instruction.gate.outputs:
                self._non_unitary(instruction, wires)
            else:
                self._bit_logic(instruction, wires)
        outputs = list(zip(walk.outputs, circuit.output_types, strict=True))
        if qubits := [self._place[wire] for wire, kind in outputs if kind is QUBIT]:
            self._send_home(qubits)
        else:
            for home in self._homes:
                self._add(_PREP, home)
        self._deliver([self._value(wire) for wire, kind in outputs if kind is BIT], targets)

    def _deliver(self, values: Sequence[Expression], targets: Sequence[Read]) -> None:
        """Where the order of writing cannot matter, a result is measured straight into its target."""
        cells = {
            (target.variable, index and index.value)
            for target in targets
            if isinstance(index := target.index, Literal | None)
        }
        unused = set()
        for value, target in zip(values, targets, strict=True):
            if len(cells) == len(targets) and isinstance(value, Read) and value in self._measured_at:
                measurement = self._spelt[position := self._measured_at[value]]
                assert isinstance(measurement, Quantum)
                self._spelt[position] = replace(measurement, target=target)
                unused.add(value.variable)
            else:
                self._spelt.append(Assign(target, value))
        self._spelt[:] = [kept for kept in self._spelt if not (isinstance(kept, Declare) and kept.variable in unused)]

    def _value(self, wire: int) -> Expression:
        bit = self._bits[wire]
        return bit.value if isinstance(bit, _Measured) else Literal(bit, Type.BOOL, self._use.span)

    def _add(
        self, instruction: Instruction, *qubits: int, target: Read | None = None, claim: bool | None = None
    ) -> None:
        span = self._use.span
        angle = None
        if instruction.gate.parameter is float:
            angle = self._angles.expression(instruction.parameters[0])
            instruction = instruction if isinstance(angle, Literal) else replace(instruction, parameters=(0.0,))
        operands = tuple([Literal(qubit, Type.QUBIT, span) for qubit in qubits])
        self._spelt.append(Quantum(instruction, operands, span, angle, target, claim))

    def _unitary(self, instruction: Instruction, wires: Wires) -> None:
        conditions = [self._bits[wire] for wire in wires[: instruction.conditions]]
        if instruction.gate is gates.GPHASE or False in conditions:
            return
        for condition in conditions:
            if isinstance(condition, _Measured):
                measured = _added(condition.cause, "measured here")
                raise ProtoqError(
                    "a quantum instruction depends on a measurement of its own kernel",
                    self._use.span,
                    f"inside `{self._use.name}`",
                    also=measured + _added(instruction, "`when` makes this depend on it"),
                    notes=[RULES[3]],
                    help="measure with `Meas`, and apply the correction under an `if` in a later kernel",
                )
        if conditions:
            instruction = Instruction(instruction.gate, instruction.parameters, 0, instruction.controls)
        self._add(instruction, *[self._place[wire] for wire in wires[len(conditions) :]])

    def _non_unitary(self, instruction: Instruction, wires: Wires) -> None:
        gate, wire = instruction.gate, wires[0]
        if not gate.inputs:
            if not self._free:
                self._free.append(self._ancilla(self._borrowed))
                self._borrowed += 1
            self._place[wire] = self._free.pop()
        qubit = self._place[wire]
        if gate in (gates.MEAS, gates.MEASURE):
            result = self._angles.temporary("unread", Literal(False, Type.BOOL, self._use.span))
            self._measured_at[result] = len(self._spelt)
            self._add(_MEAS, qubit, target=result)
            self._bits[wires[-1]] = _Measured(result, instruction)
        elif gate in (gates.TERM0, gates.TERM1):
            self._add(Instruction(gates.RESET, span=instruction.span), qubit, claim=gate is gates.TERM1)
        elif gate is not gates.DISCARD:
            self._add(_PREP, qubit)
        if gate is gates.INIT1:
            self._add(_X, qubit)
        if QUBIT not in gate.outputs:
            self._free.append(self._place.pop(wire))

    def _bit_logic(self, instruction: Instruction, wires: Wires) -> None:
        read = wires[: len(instruction.inputs)]
        if instruction.gate is gates.DISCARD_BIT:
            return
        inputs = [self._bits[wire] for wire in read]
        wire, known = bit_result(instruction, wires, [bit is True for bit in inputs])
        if not (measured := [bit for bit in inputs if isinstance(bit, _Measured)]):
            self._bits[wire] = known
            return
        for bit in measured:
            self._measured_at.pop(bit.value, None)
        value = _bit_formula(instruction, [self._value(wire) for wire in read], self._use.span)
        self._bits[wire] = _Measured(self._angles.temporary("bit", value), measured[0].cause)

    def _send_home(self, outputs: list[int]) -> None:
        """The circuit may have moved its wires without any gate, and a qubit reference cannot move."""
        output_at = {qubit: index for index, qubit in enumerate(outputs)}
        for index, home in enumerate(self._homes):
            if (away := outputs[index]) != home:
                self._add(_SWAP, home, away)
                del output_at[away]
                if (displaced := output_at.pop(home, None)) is not None:
                    outputs[displaced], output_at[away] = away, displaced


def _bit_formula(instruction: Instruction, inputs: Sequence[Expression], span: Span) -> Expression:
    def joined(operator: str, operands: Sequence[Expression]) -> Expression:
        return reduce(lambda left, right: Apply(operator, (left, right), Type.BOOL, span), operands)

    match instruction.gate:
        case gates.BIT_NOT if len(inputs) == 1:
            return Apply("not", tuple(inputs), Type.BOOL, span)
        case gates.BIT_NOT:
            return joined("!=", [inputs[-1], joined("&&", inputs[:-1])])
        case gates.BIT_XOR:
            return joined("!=", inputs)
    return joined("&&", inputs)


def bit_result(instruction: Instruction, wires: Wires, inputs: Sequence[bool]) -> tuple[int, bool]:
    """The wire that a gate on bits writes, and its new value."""
    match instruction.gate:
        case gates.NEW_BIT:
            return wires[0], bool(instruction.parameters[0])
        case gates.BIT_NOT:
            return wires[-1], inputs[-1] != all(inputs[:-1])
        case gates.BIT_COPY:
            return wires[1], inputs[0]
        case gates.BIT_XOR:
            return wires[0], inputs[0] != inputs[1]
    return wires[0], all(inputs)


def false_claim(claim: bool, ending: Instruction, use: Span) -> ProtoqError:
    return ProtoqError(
        f"`term{claim:d}` ends a qubit that is not in |{claim:d}⟩",
        use,
        "in this circuit",
        also=_added(ending, "ended here"),
        help="uncompute the qubit first, or end it with `discard`",
    )


def _added(instruction: Instruction, text: str) -> list[Label]:
    return [Label(instruction.span, text)] if instruction.span else []
