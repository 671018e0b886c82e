"""Writes Clifford operations as Stim's text, on as few Stim qubits as are alive at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import iconcat, itemgetter

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction, Wires
from protoq.formats.stim_gates import stim_gates

PAULIS = ("X", "Y", "Z")


def is_clifford(instruction: Instruction) -> bool:
    """Whether Stim can run it, once the values of its conditions are known."""
    return instruction.gate.matrix is None or stim_gates(instruction) is not None


def is_linear(instruction: Instruction) -> bool:
    """Whether it keeps every bit a parity of measurements, so that all outcomes come from one Stim circuit."""
    if instruction.gate.matrix is None:
        return instruction.gate is not gates.BIT_AND and instruction.conditions <= 1
    if (spelling := stim_gates(instruction)) is None:
        return False
    if not instruction.conditions or not spelling:
        return True
    return instruction.conditions == 1 and all(gate.name in PAULIS for gate in spelling)


class StimQubits:
    """The Stim qubit of each wire that is a live qubit."""

    def __init__(self) -> None:
        self.names: dict[int, str] = {}
        self.count = 0
        self._spare: list[str] = []
        self._templates = _Templates()

    def start(self, wire: int) -> bool:
        """Give a wire a qubit, and say whether that qubit has been used before."""
        used = bool(self._spare)
        self.names[wire] = self._spare.pop() if used else str(self.count)
        self.count += not used
        return used

    def end(self, wire: int) -> str:
        self._spare.append(self.names.pop(wire))
        return self._spare[-1]

    def spell(self, instruction: Instruction, wires: Wires, prefix: str = "", control: str = "") -> str:
        """A unitary gate without its conditions. A Pauli gate may be given the prefix `C` and a record to obey."""
        qubits = [self.names[wire] for wire in wires[instruction.conditions :]]
        return "".join(
            f"{prefix}{name} {control} {' '.join(qubits[position] for position in positions)}\n"
            for name, positions in stim_gates(instruction) or ()
        )

    def stretches(
        self, instructions: Sequence[Instruction], operands: Sequence[Wires]
    ) -> Iterator[str | tuple[Instruction, Wires]]:
        """The text of each run of plain gates, and each other operation, which must be dealt with before going on.

        No Python code runs for a plain gate: that would take longer than Stim takes to simulate it.
        """
        templates, start = [*map(self._templates.__getitem__, instructions), ""], 0
        while start < len(instructions):
            if start < (stop := templates.index("", start)):
                wires: list[int] = reduce(iconcat, operands[start:stop], [])
                yield "".join(templates[start:stop]) % itemgetter(*wires)(self.names)
            if stop < len(instructions):
                yield instructions[stop], operands[stop]
            start = stop + 1


class _Templates(dict[Instruction, str]):
    """A line with a gap for each wire, or nothing if the instruction is not one Stim gate on all its wires."""

    def __missing__(self, instruction: Instruction) -> str:
        self[instruction], width = "", len(instruction.inputs)
        match stim_gates(instruction):
            case [(name, positions)] if positions == tuple(range(width)):
                self[instruction] = f"{name}{' %s' * width}\n"
        return self[instruction]
