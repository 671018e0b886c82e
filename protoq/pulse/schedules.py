"""A type-checked schedule with its wires, which is all that the signal model and the physical model read."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import exp
from pathlib import Path

from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit
from protoq.circuit.gates import DISCARD
from protoq.circuit.shapes import BIT
from protoq.pulse.chips import Chip
from protoq.pulse.estimate import total_loss
from protoq.pulse.ideal import ideal_circuit
from protoq.pulse.logic import Bit
from protoq.pulse.lowering.lower import Options, lower
from protoq.pulse.lowering.moves import Idle
from protoq.pulse.pstt.checker import check
from protoq.pulse.pstt.judgements import Judgement
from protoq.pulse.pstt.printer import show_chip_line, show_declaration
from protoq.pulse.pstt.syntax import BitType, Declaration, Type, leaves_of
from protoq.pulse.timelines import Timelines
from protoq.resources.gate_budget import room_for_hierarchy
from protoq.resources.progress import progress

Port = str | Bit | Idle
"""Where a wire starts or ends: on a qubit of the chip, in a bit, or nowhere."""


@dataclass(frozen=True, eq=False)
class CheckedSchedule:
    judgement: Judgement
    inputs: tuple[Port, ...]
    outputs: tuple[Port, ...]
    source: Circuit | None = None
    """What was lowered, or None for a schedule that was written by hand."""

    @classmethod
    def of_circuit(cls, circuit: Circuit, chip: Chip | None, options: Options) -> CheckedSchedule:
        with room_for_hierarchy():
            lowered = lower(circuit, chip, options)
            with progress("checking the schedule"):
                whole = cls.of_judgement(check(lowered.declaration, lowered.chip))
        inputs, outputs = iter(whole.inputs), iter(whole.outputs)
        return cls(
            whole.judgement,
            tuple(idle or next(inputs) for idle in lowered.inputs),
            tuple(idle or next(outputs) for idle in lowered.outputs),
            circuit,
        )

    @classmethod
    def of_judgement(cls, judgement: Judgement) -> CheckedSchedule:
        """Its inputs are the qubits and bits of its context, and its outputs those of its type."""
        return cls(
            judgement, tuple(_ports(entry.type for entry in judgement.context)), tuple(_ports([judgement.result]))
        )

    @property
    def timelines(self) -> Timelines:
        return self.judgement.timelines

    @cached_property
    def held(self) -> tuple[str, ...]:
        """The qubits that end with a `meas` and stand for its outcome, as outputs that are bits."""
        if self.source is None:
            return tuple(port for port in self.outputs if isinstance(port, str) and port in self.timelines.readouts)
        kinds = zip(self.outputs, self.source.output_types, strict=True)
        return tuple(port for port, kind in kinds if kind is BIT and isinstance(port, str))

    @cached_property
    def estimated_fidelity(self) -> float:
        timelines = self.timelines
        arrivals = {port: timelines.windows[port][0] for port in self.inputs if isinstance(port, str)}
        kept = set(self.outputs).difference(self.held)
        departures = {qubit: end for qubit, (_, end) in timelines.windows.items() if qubit in kept}
        return exp(
            -total_loss(timelines.chip, zip(timelines.gates, timelines.starts, strict=True), arrivals, departures)
        )

    @cached_property
    def ideal(self) -> Circuit:
        """What the schedule is meant to do."""
        return self.source or ideal_circuit(self.timelines, self.inputs, self.outputs, self.held)

    def ideal_on_chip(self) -> Circuit:
        """The same, without the outputs that nothing acts on."""
        if not any(isinstance(port, Idle) for port in self.outputs):
            return self.ideal
        builder = Builder(self.ideal.input_shape)
        wires = zip(builder.call(self.ideal, builder.inputs), self.outputs, strict=True)
        kept = [wire for wire, port in wires if not isinstance(port, Idle) or builder.gate(DISCARD, wire)]
        return builder.finish(kept)

    def to_pstt(self, folder: Path | None = None) -> str:
        """A whole file, which finds its chip from `folder`, or from anywhere if that is not known."""
        declarations = [
            Declaration(each.declaration.name, each.context, each.declaration.type, each.declaration.term)
            for each in self.judgement.closure()
        ]
        with room_for_hierarchy():
            return "\n".join(
                [show_chip_line(_reference(self.timelines.chip, folder)), *map(show_declaration, declarations)]
            )


def _ports(types: Iterable[Type]) -> Iterator[Port]:
    return (Bit(leaf.bit) if isinstance(leaf, BitType) else leaf.name for each in types for leaf, _ in leaves_of(each))


def _reference(chip: Chip, folder: Path | None) -> str:
    if chip.path is None:
        return chip.name
    path = chip.path.resolve()
    if folder is not None and folder.resolve().drive == path.drive:
        path = Path(os.path.relpath(path, folder.resolve()))
    return path.as_posix()
