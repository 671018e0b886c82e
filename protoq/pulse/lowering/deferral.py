"""Turns any circuit into rotations and CZs on as few qubits as it can, with every measurement deferred.

The qubits here are *slots*, not yet placed on the chip. A bit is a slot whose value is only ever permuted or used
as a control, so reading it at the end gives the same statistics as reading it at once. A constant bit has no slot
until it needs one, and a copy shares its original's slot until one of them changes.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.decomposition import expand
from protoq.circuit.gates import GATES, Gate
from protoq.circuit.shapes import BIT, QUBIT
from protoq.circuit.walk import Walk
from protoq.diagnostics import ProtoqError
from protoq.pulse.chips import LONGEST_NS
from protoq.pulse.lowering.controls import without_ancillas
from protoq.pulse.lowering.rotations import Rotation, rotation_of
from protoq.resources.gate_budget import Tab

_H = rotation_of(gates.H)
_X = rotation_of(gates.X)
_DIAGONAL = (gates.Z, gates.S, gates.SDG, gates.T, gates.TDG, gates.RZ, gates.P)


class Turn(NamedTuple):
    slot: int
    rotation: Rotation


class Entangle(NamedTuple):
    """A CZ."""

    first: int
    second: int


class Hold(NamedTuple):
    """A `delay`, `meas` or `reset`, across which nothing is merged."""

    slot: int
    name: str
    parameter: int | None = None


Move = Turn | Entangle | Hold


@dataclass(frozen=True)
class Deferred:
    """Input wire i is slot i, and every other slot starts in |0⟩."""

    width: int
    moves: list[Move]
    outputs: list[int]


def defer(circuit: Circuit, *, ancillas: bool) -> Deferred:
    """With `ancillas`, a gate under many controls takes extra slots to save time."""
    for kind in circuit.input_types:
        if kind not in (QUBIT, BIT):
            advice = "a chip holds only `Qubit` and `Bit` wires"
            raise ProtoqError(f"cannot schedule a circuit with `{kind.name}` wires", help=advice)
    walk, deferral = Walk(circuit), _Deferral(circuit, ancillas)
    tab, counted = Tab("this schedule"), 0
    for instruction, wires in walk:
        deferral.step(instruction, wires)
        tab.add(len(deferral.moves) - counted)
        counted = len(deferral.moves)
    outputs = [deferral.own_slot(wire) for wire in walk.outputs]
    readouts = [Hold(slot, "meas") for slot, kind in zip(outputs, circuit.output_types, strict=True) if kind is BIT]
    return Deferred(len(deferral.holders), [*deferral.moves, *readouts], outputs)


class _Deferral:
    def __init__(self, circuit: Circuit, ancillas: bool) -> None:
        inputs = range(len(circuit.input_types))
        self.ancillas = ancillas
        self.moves: list[Move] = []
        self.slot_of = dict(zip(inputs, inputs, strict=True))
        self.holders = [{wire} for wire in inputs]
        self.qubits = {wire for wire in inputs if circuit.input_types[wire] is QUBIT}
        self.constants: dict[int, bool] = {}
        self.clean: list[int] = []
        self.dirty: list[int] = []

    def step(self, instruction: Instruction, wires: Wires) -> None:
        gate = instruction.gate
        if gate.opaque:
            raise ProtoqError(
                f"cannot schedule the opaque gate `{gate.name}`",
                instruction.span,
                f"`{gate.name}` was added here",
                help="a gate declared with `gate` has no pulses; define it from built-in gates with `def`",
            )
        if gate is gates.DELAY:
            if instruction.parameters[0] > LONGEST_NS:
                raise ProtoqError("this delay is longer than 10^15 ns, the most on a chip", instruction.span)
            self.moves.append(Hold(self.slot_of[wires[-1]], "delay", int(instruction.parameters[0])))
        elif gate is gates.BIT_NOT:
            self.guarded(Instruction(gates.X, conditions=instruction.conditions), wires)
        elif gate.matrix is None:
            self.non_unitary(gate, instruction.parameters, wires)
        elif gate is not gates.GPHASE:
            self.guarded(instruction, wires)

    def non_unitary(self, gate: Gate, parameters: tuple[float, ...], wires: Wires) -> None:
        wire = wires[0]
        match gate:
            case gates.INIT0 | gates.INIT1:
                self.qubits.add(wire)
                self.settle(wire, self.take(gate is gates.INIT1))
            case gates.TERM0 | gates.TERM1:
                self.end(wire, known=gate is gates.TERM1)
            case gates.DISCARD | gates.DISCARD_BIT:
                self.end(wire)
            case gates.RESET if len(self.holders[self.slot_of[wire]]) == 1:
                self.moves.append(Hold(self.slot_of[wire], "reset"))
            case gates.RESET:
                self.settle(wire, self.take(False))
            case gates.MEAS:
                self.qubits.remove(wire)
            case gates.NEW_BIT:
                self.constants[wire] = bool(parameters[0])
            case gates.BIT_COPY if wire in self.constants:
                self.constants[wires[1]] = self.constants[wire]
            case gates.BIT_COPY | gates.MEASURE:
                self.settle(wires[1], self.slot_of[wire])
            case gates.BIT_XOR:
                self.guarded(Instruction(gates.X, conditions=1), wires[::-1])
                self.end(wires[1])
            case _:
                assert gate is gates.BIT_AND
                self.conjoin(*wires)

    def conjoin(self, first: int, second: int) -> None:
        result = -1
        self.constants[result] = False
        self.guarded(Instruction(gates.X, conditions=2), (first, second, result))
        self.end(first)
        self.end(second)
        self.non_unitary(gates.BIT_COPY, (), (result, first))
        self.end(result)

    def guarded(self, instruction: Instruction, wires: Wires) -> None:
        """A unitary, with each condition on a bit as a control on its slot."""
        if count := instruction.conditions:
            if not all(self.constants.get(wire, True) for wire in wires[:count]):
                return
            guards = [wire for wire in wires[:count] if wire not in self.constants]
            wires = (*guards, *wires[count:])
            if wires[0] in self.constants:
                self.constants[wires[0]] ^= True
                return
            bare = Instruction(instruction.gate, instruction.parameters, 0, instruction.controls, instruction.span)
            instruction = bare.guarded(0, len(guards))
        if instruction.gate is gates.SWAP and not instruction.controls:
            slots = [self.own_slot(wire) for wire in wires]
            self.settle(wires[0], slots[1])
            self.settle(wires[1], slots[0])
            return
        root, controls = instruction.rooted
        for wire in () if root in _DIAGONAL else wires[controls:]:
            self.own_slot(wire)
        slots = [self.slot_of[wire] for wire in wires]
        if len(set(slots)) < len(slots):
            slots = [self.own_slot(wire) for wire in wires]
        self.unitary(instruction, slots)

    def unitary(self, instruction: Instruction, slots: Sequence[int]) -> None:
        root, controls = instruction.rooted
        if len(slots) == 1:
            self.moves.append(Turn(slots[0], rotation_of(root, *instruction.parameters)))
        elif instruction.gate is gates.CZ and controls == 1:
            self.moves.append(Entangle(*slots))
        elif instruction.gate is gates.CNOT and controls == 1:
            self.copy(*slots)
        elif not self.ancillas and controls > (2 if root in (gates.X, gates.Z) else 1):
            steps = without_ancillas(instruction)
            self.expansion(((Instruction(GATES[name], angles), at) for name, at, angles in steps), slots)
        else:
            expansion = expand(instruction)
            assert expansion is not None
            self.expansion(Walk(expansion), slots)

    def expansion(self, operations: Iterable[tuple[Instruction, Wires]], slots: Sequence[int]) -> None:
        place, tab = dict(enumerate(slots)), Tab("this schedule")
        for instruction, wires in operations:
            tab.add(1)
            if instruction.gate is gates.INIT0:
                place[wires[0]] = self.take(False)
            elif instruction.gate is gates.TERM0:
                self.clean.append(place[wires[0]])
            else:
                self.unitary(instruction, [place[wire] for wire in wires])

    def copy(self, control: int, target: int) -> None:
        self.moves += (Turn(target, _H), Entangle(control, target), Turn(target, _H))

    def take(self, value: bool) -> int:
        """A free slot in |0⟩ or |1⟩. One that was discarded has to be reset."""
        if self.clean:
            slot = self.clean.pop()
        elif self.dirty:
            slot = self.dirty.pop(0)
            self.moves.append(Hold(slot, "reset"))
        else:
            slot = len(self.holders)
            self.holders.append(set())
        if value:
            self.moves.append(Turn(slot, _X))
        return slot

    def settle(self, wire: int, slot: int) -> None:
        if wire in self.slot_of:
            self.holders[self.slot_of[wire]].remove(wire)
        self.slot_of[wire] = slot
        self.holders[slot].add(wire)

    def own_slot(self, wire: int) -> int:
        """The wire's slot, once it has one that it shares with no other."""
        if wire in self.constants:
            self.settle(wire, self.take(self.constants.pop(wire)))
        elif len(sharers := self.holders[slot := self.slot_of[wire]]) > 1:
            self.copy(slot, spare := self.take(False))
            # A qubit stays where it is, and the bits that were read from it move.
            for mover in sharers - {wire} if wire in self.qubits else [wire]:
                self.settle(mover, spare)
        return self.slot_of[wire]

    def end(self, wire: int, known: bool | None = None) -> None:
        """`known` is the value that the circuit asserts the wire to have."""
        if self.constants.pop(wire, None) is not None:
            return
        self.qubits.discard(wire)
        sharers = self.holders[slot := self.slot_of.pop(wire)]
        sharers.remove(wire)
        if len(sharers) == 1 and sharers <= self.qubits:
            # No bit is left to defer the measurement to, and the qubit must still collapse.
            self.moves.append(Hold(slot, "meas"))
        elif not sharers:
            if known:
                self.moves.append(Turn(slot, _X))
            (self.dirty if known is None else self.clean).append(slot)
