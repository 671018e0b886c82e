"""Turns a circuit into moves with every measurement deferred to the end.

A bit is a slot whose value is only ever permuted or used as a control, so without noise, reading it at the end gives
the same statistics as reading it at once. A constant bit has no slot until it needs one, and a copy shares its
original's slot until one of them changes.
"""

from __future__ import annotations

from collections import defaultdict

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import BIT, QUBIT
from protoq.pulse.chips import Chip
from protoq.pulse.lowering.moves import Fence, Hold, Wire, cnot
from protoq.pulse.lowering.translation import Economy, Translation

_DIAGONAL = (gates.Z, gates.S, gates.SDG, gates.T, gates.TDG, gates.RZ, gates.P)


class Deferral(Translation):
    def __init__(self, circuit: Circuit, chip: Chip, economy: Economy) -> None:
        super().__init__(circuit, chip, economy)
        self.holders = defaultdict(set, {wire: {wire} for wire in self.slot_of})
        self.qubits = {wire for wire in self.slot_of if circuit.input_types[wire] is QUBIT}
        self.constants: dict[int, bool] = {}

    def barrier(self, wires: Wires) -> None:
        self.moves.append(Fence(tuple(dict.fromkeys(self.slot_of[wire] for wire in wires if wire in self.slot_of))))

    def finish(self, outputs: Wires) -> list[Wire]:
        slots = [self.own_slot(wire) for wire in outputs]
        self.moves += [
            Hold((slot,), "meas") for slot, kind in zip(slots, self.circuit.output_types, strict=True) if kind is BIT
        ]
        return list(slots)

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
                self.moves.append(Hold((self.slot_of[wire],), "reset"))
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
        if instruction.gate is gates.BIT_NOT:
            instruction = Instruction(gates.X, conditions=instruction.conditions)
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
        if self.relabels(instruction):
            for wire, slot in zip(wires, self.exchanged(wires), strict=True):
                self.settle(wire, slot)
            return
        root, controls = instruction.rooted
        for wire in () if root in _DIAGONAL else wires[controls:]:
            self.own_slot(wire)
        slots = [self.slot_of[wire] for wire in wires]
        if len(set(slots)) < len(slots):
            slots = [self.own_slot(wire) for wire in wires]
        self.unitary(instruction, slots)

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
            spare = self.take(False)
            self.moves += cnot(slot, spare)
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
            self.moves.append(Hold((slot,), "meas"))
        elif not sharers:
            self.release(slot, known)
