"""Turns a circuit into moves with each measurement where it is written. A bit is a readout, or logic on readouts."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import BIT
from protoq.pulse.chips import Chip
from protoq.pulse.logic import FALSE, INPUT, READ, TRUE, Bit, Node, cone
from protoq.pulse.lowering.moves import Compute, Fence, Hold, Wire, bits_needed
from protoq.pulse.lowering.translation import Economy, Translation


class FeedForward(Translation):
    def __init__(self, circuit: Circuit, chip: Chip, economy: Economy) -> None:
        super().__init__(circuit, chip, economy)
        self.logic: list[Node] = []
        self.computed: dict[Node, int] = {}
        self.bit_of: dict[int, int] = {}
        for wire, kind in enumerate(circuit.input_types):
            if kind is BIT:
                del self.slot_of[wire]
                self.bit_of[wire] = self.new_bit(INPUT)
                self.inputs[wire] = Bit(self.bit_of[wire])
        self.false, self.true = self.compute(FALSE), self.compute(TRUE)

    def guarded(self, instruction: Instruction, wires: Wires) -> None:
        condition = self.true
        if count := instruction.conditions:
            condition = reduce(self.both, [self.bit_of[wire] for wire in wires[:count]])
            instruction, wires = replace(instruction, conditions=0), wires[count:]
        if instruction.gate is gates.BIT_NOT:
            self.bit_of[wires[0]] = self.differ(self.bit_of[wires[0]], condition)
        elif condition == self.true and self.relabels(instruction):
            self.slot_of.update(zip(wires, self.exchanged(wires), strict=True))
        elif condition != self.false:
            self.unitary(
                instruction, [self.slot_of[wire] for wire in wires], None if condition == self.true else condition
            )

    def non_unitary(self, gate: Gate, parameters: tuple[float, ...], wires: Wires) -> None:
        wire, bit_of = wires[0], self.bit_of
        match gate:
            case gates.INIT0 | gates.INIT1:
                self.slot_of[wire] = self.take(gate is gates.INIT1)
            case gates.TERM0 | gates.TERM1 | gates.DISCARD:
                self.release(self.slot_of.pop(wire), None if gate is gates.DISCARD else gate is gates.TERM1)
            case gates.RESET:
                self.moves.append(Hold((self.slot_of[wire],), "reset"))
            case gates.MEAS | gates.MEASURE:
                bit_of[wires[-1]] = self.new_bit(READ)
                self.moves.append(Hold((self.slot_of[wire],), "meas", bit=bit_of[wires[-1]]))
                if gate is gates.MEAS:
                    self.release(self.slot_of.pop(wire), None)
            case gates.NEW_BIT:
                bit_of[wire] = self.true if parameters[0] else self.false
            case gates.BIT_COPY:
                bit_of[wires[1]] = bit_of[wire]
            case gates.BIT_XOR | gates.BIT_AND:
                combine = self.differ if gate is gates.BIT_XOR else self.both
                bit_of[wire] = combine(bit_of[wire], bit_of.pop(wires[1]))
            case _:
                assert gate is gates.DISCARD_BIT
                del bit_of[wire]

    def barrier(self, wires: Wires) -> None:
        slots = tuple(self.slot_of[wire] for wire in wires if wire in self.slot_of)
        bits = {self.bit_of[wire] for wire in wires if wire in self.bit_of} - {self.false, self.true}
        self.moves.append(Fence(slots, tuple(sorted(bits))))

    def finish(self, outputs: Wires) -> list[Wire]:
        """Logic on which nothing depends is dropped."""
        roots = [bit for move in self.moves if not isinstance(move, Compute) for bit in bits_needed(move)]
        needed = cone(self.logic, [*roots, *(self.bit_of[wire] for wire in outputs if wire in self.bit_of)])
        self.moves = [move for move in self.moves if not isinstance(move, Compute) or move.bit in needed]
        self._surveyed = 0
        return [Bit(self.bit_of[wire]) if wire in self.bit_of else self.slot_of[wire] for wire in outputs]

    def new_bit(self, node: Node) -> int:
        self.logic.append(node)
        return len(self.logic) - 1

    def compute(self, node: Node) -> int:
        if node not in self.computed:
            self.computed[node] = self.new_bit(node)
            self.moves.append(Compute(self.computed[node], node))
        return self.computed[node]

    def differ(self, first: int, second: int) -> int:
        if first == second:
            return self.false
        for one, other in ((first, second), (second, first)):
            if one == self.false:
                return other
            if one == self.true and other != self.false:
                negated = self.logic[other].operator == "~"
                return self.logic[other].operands[0] if negated else self.compute(Node("~", (other,)))
        return self.compute(Node("^", (min(first, second), max(first, second))))

    def both(self, first: int, second: int) -> int:
        if self.false in (first, second):
            return self.false
        if self.true in (first, second) or first == second:
            return second if first == self.true else first
        return self.compute(Node("&", (min(first, second), max(first, second))))
