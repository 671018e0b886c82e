"""A type-checked schedule with its wires, which is all that the signal model and the physical model read."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import BIT, qubits
from protoq.pulse.chips import Chip
from protoq.pulse.lowering.lower import lower
from protoq.pulse.pstt.checker import Judgement, check
from protoq.pulse.pstt.printer import show_chip_line, show_declaration
from protoq.pulse.pstt.syntax import Declaration, qubits_of
from protoq.pulse.timelines import Timelines
from protoq.resources.gate_budget import room_for_hierarchy
from protoq.resources.progress import progress


@dataclass(frozen=True, eq=False)
class CheckedSchedule:
    judgement: Judgement
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    source: Circuit | None = None
    """What was lowered, or None for a schedule that was written by hand."""

    @classmethod
    def of_circuit(cls, circuit: Circuit, chip: Chip | None, policy: str, decouple: bool) -> CheckedSchedule:
        with room_for_hierarchy():
            lowered = lower(circuit, chip, policy, decouple)
            with progress("checking the schedule"):
                return cls(check(lowered.declaration, lowered.chip), lowered.inputs, lowered.outputs, circuit)

    @classmethod
    def of_judgement(cls, judgement: Judgement) -> CheckedSchedule:
        """Its inputs are the qubits of its context, and its outputs those of its type."""
        outputs = tuple(qubit.name for qubit, _ in qubits_of(judgement.declaration.type))
        return cls(judgement, tuple(judgement.timelines.windows), outputs)

    @property
    def timelines(self) -> Timelines:
        return self.judgement.timelines

    @cached_property
    def bits(self) -> tuple[str, ...]:
        """The outputs that are bits."""
        if self.source is None:
            return tuple(qubit for qubit in self.outputs if qubit in self.timelines.readouts)
        return tuple(qubit for qubit, kind in zip(self.outputs, self.source.output_types, strict=True) if kind is BIT)

    def ideal(self) -> Circuit:
        """What the schedule is meant to do."""
        if self.source is not None:
            return self.source
        builder = Builder(qubits(len(self.inputs)))
        wire = dict(zip(self.inputs, builder.inputs, strict=True))
        for name, on, parameter in self.timelines.gates:
            if name == "meas":
                builder.gate(gates.DISCARD_BIT, builder.gate(gates.MEASURE, wire[on[0]])[1])
            elif name != "delay":
                angles = () if parameter is None else (parameter,)
                builder.gate(gates.GATES[name], *[wire[qubit] for qubit in on], parameters=angles)
        for qubit in self.bits:
            builder.gate(gates.MEAS, wire[qubit])
        return builder.finish([wire[qubit] for qubit in self.outputs])

    def to_pstt(self, folder: Path | None = None) -> str:
        """A whole file, which finds its chip from `folder`, or from anywhere if that is not known."""
        chip, written = self.timelines.chip, self.judgement.declaration
        declaration = Declaration(written.name, self.judgement.context, written.type, written.term)
        with room_for_hierarchy():
            return f"{show_chip_line(_reference(chip, folder))}\n{show_declaration(declaration)}"


def _reference(chip: Chip, folder: Path | None) -> str:
    if chip.path is None:
        return chip.name
    path = chip.path.resolve()
    if folder is not None and folder.resolve().drive == path.drive:
        path = Path(os.path.relpath(path, folder.resolve()))
    return path.as_posix()
