"""Spells an imported circuit as gates, `Prep` and `Meas` on the program's numbered qubits."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.shapes import QUBIT, show_shape
from protoq.circuit.walk import Walk
from protoq.diagnostics import Label, ProtoqError, Span, plural
from protoq.hybrid.core import Family, Literal, Quantum, Read, Type
from protoq.hybrid.modes import RULES

_PREP, _MEAS, _X, _SWAP = map(Instruction, (gates.RESET, gates.MEASURE, gates.X, gates.SWAP))


def require_fit(use: Family, circuit: Circuit, given: int) -> None:
    taken, returned = circuit.input_types, circuit.output_types
    if taken != returned or any(wire is not QUBIT for wire in taken):
        raise ProtoqError(
            f"`{use.name}` is not a gate, since it does not give back just the qubits that it takes",
            use.span,
            f"it takes `{show_shape(circuit.input_shape)}` and gives `{show_shape(circuit.output_shape)}`",
            help="qubits come from `qubit`, and results from `Meas`",
        )
    if len(taken) != given:
        raise ProtoqError(f"`{use.name}` takes {plural(len(taken), 'qubit')}, and is given {given:,}", use.span)


class Spelling:
    """One use of a circuit. `ancilla(i)` gives the i-th spare qubit, and `sink()` a place for an unread result."""

    def __init__(
        self, use: Family, qubits: Sequence[int], ancilla: Callable[[int], int], sink: Callable[[], Read]
    ) -> None:
        self._use = use
        self._homes = qubits
        self._ancilla = ancilla
        self._sink = sink
        self._borrowed = 0
        self._free: list[int] = []
        self._place = dict(enumerate(qubits))
        self._bits: dict[int, bool | Instruction] = {}
        """A bit's value, or the measurement that it depends on."""
        self._spelt: list[Quantum] = []

    def spell(self, circuit: Circuit) -> list[Quantum]:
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
        self._send_home([self._place[wire] for wire in walk.outputs])
        return self._spelt

    def _add(
        self, instruction: Instruction, *qubits: int, target: Read | None = None, claim: bool | None = None
    ) -> None:
        span = self._use.span
        angle = Literal(instruction.parameters[0], Type.REAL, span) if instruction.gate.parameter is float else None
        operands = tuple([Literal(qubit, Type.QUBIT, span) for qubit in qubits])
        self._spelt.append(Quantum(instruction, operands, span, angle, target, claim))

    def _unitary(self, instruction: Instruction, wires: Wires) -> None:
        conditions = [self._bits[wire] for wire in wires[: instruction.conditions]]
        if instruction.gate is gates.GPHASE or False in conditions:
            return
        for condition in conditions:
            if isinstance(condition, Instruction):
                raise ProtoqError(
                    "a quantum instruction depends on a measurement of its own kernel",
                    self._use.span,
                    f"inside `{self._use.name}`",
                    also=_added(condition, "measured here") + _added(instruction, "`when` makes this depend on it"),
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
            self._add(_MEAS, qubit, target=self._sink())
            self._bits[wires[-1]] = instruction
        elif gate in (gates.TERM0, gates.TERM1):
            self._add(Instruction(gates.RESET, span=instruction.span), qubit, claim=gate is gates.TERM1)
        elif gate is not gates.DISCARD:
            self._add(_PREP, qubit)
        if gate is gates.INIT1:
            self._add(_X, qubit)
        if QUBIT not in gate.outputs:
            self._free.append(self._place.pop(wire))

    def _bit_logic(self, instruction: Instruction, wires: Wires) -> None:
        inputs = [self._bits[wire] for wire in wires[: len(instruction.inputs)]]
        measured = next((bit for bit in inputs if isinstance(bit, Instruction)), None)
        if instruction.gate is not gates.DISCARD_BIT:
            wire, value = bit_result(instruction, wires, [bit is True for bit in inputs])
            self._bits[wire] = measured or value

    def _send_home(self, outputs: list[int]) -> None:
        """The circuit may have moved its wires without any gate, and a qubit reference cannot move."""
        output_at = {qubit: index for index, qubit in enumerate(outputs)}
        for index, home in enumerate(self._homes):
            if (away := outputs[index]) != home:
                self._add(_SWAP, home, away)
                del output_at[away]
                if (displaced := output_at.pop(home, None)) is not None:
                    outputs[displaced], output_at[away] = away, displaced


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
