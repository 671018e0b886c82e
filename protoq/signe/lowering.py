"""Spells a morphism in the gates of the table: `init0` for its heap, its unitary, and `discard` for its garbage."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import Shape, qubits
from protoq.diagnostics import Label, Span
from protoq.signe.morphism import Morphism
from protoq.signe.operations import ALWAYS, Controls, Operation, Rotate, Shift
from protoq.signe.unitaries import Step, X, phase_steps, tidy


class _Placed(NamedTuple):
    step: Step
    controls: Sequence[int]
    targets: Sequence[int]


def circuit_of(
    morphism: Morphism, dropped: Sequence[Label], shapes: tuple[Shape, Shape], span: Span, name: str | None
) -> Circuit:
    """Each wire starts just before its first gate and ends just after its last, so that few are alive at once."""
    spelling = _Spelling(morphism)
    builder = Builder(shapes[0])
    builder.phase = spelling.phase
    place = dict(zip(morphism.inputs, builder.inputs, strict=True))
    last_use = {wire: gate for gate in spelling.gates for wire in (*gate.controls, *gate.targets)}

    def started(wire: int) -> int:
        if wire not in place:
            (place[wire],) = builder.gate(gates.INIT0, span=span)
        return place[wire]

    def end(wire: int) -> None:
        builder.gate(gates.DISCARD, started(wire), span=dropped[wire - morphism.outputs].span)

    for wire in range(morphism.outputs, morphism.width):
        if wire not in last_use:
            end(wire)
    for gate in spelling.gates:
        _add(builder, gate.step, [*map(started, gate.controls)], [*map(started, gate.targets)], span)
        for wire in (*gate.controls, *gate.targets):
            if wire >= morphism.outputs and last_use[wire] is gate:
                end(wire)
    return builder.finish([started(wire) for wire in range(morphism.outputs)], shapes[1], name=name)


def unitary_of(morphism: Morphism, span: Span) -> Circuit:
    """The unitary alone, from the inputs and then the heap to the outputs and then the garbage."""
    spelling = _Spelling(morphism)
    builder = Builder(qubits(morphism.width))
    builder.phase = spelling.phase
    place = dict(zip([*morphism.inputs, *dict(morphism.heap)], builder.inputs, strict=True))
    for step, controls, targets in spelling.gates:
        _add(builder, step, [place[wire] for wire in controls], [place[wire] for wire in targets], span)
    return builder.finish([place[wire] for wire in range(morphism.width)], builder.input_shape)


def _add(builder: Builder, step: Step, controls: list[int], targets: list[int], span: Span) -> None:
    builder.gate(step.gate, *targets, parameters=step.parameters, controls=controls, span=span)


class _Spelling:
    """A control on 0 is a control on 1 between two X gates. Every X is put off until it matters, so most cancel."""

    def __init__(self, morphism: Morphism) -> None:
        self.gates: list[_Placed] = []
        self.phase = morphism.phase
        self._flipped: set[int] = set()
        self._unprepared = dict(morphism.heap)
        for operation in morphism.operations:
            self._operation(operation)
        self._settle(range(morphism.width))

    def _operation(self, operation: Operation) -> None:
        if isinstance(operation, Shift):
            self._shift(operation)
        elif isinstance(operation, Rotate):
            self._rotate(operation)
        else:
            controls, targets = self._controls(operation.controls), sorted(operation.targets)
            self._settle(targets)
            self.gates.append(_Placed(Step(gates.SWAP), controls, targets))

    def _shift(self, operation: Shift) -> None:
        angle = operation.angle
        if len(operation.controls) == 1 and (only := min(operation.controls))[1] == 0:
            self.phase, angle = tidy(self.phase + angle), -angle
            wires = self._controls(frozenset([(only[0], 1)]))
        else:
            wires = self._controls(operation.controls)
        (step,) = phase_steps(angle)
        if len(wires) > 1 and step.gate is not gates.Z:
            step = Step(gates.P, (angle,))
        self.gates.append(_Placed(step, wires[:-1], wires[-1:]))

    def _rotate(self, operation: Rotate) -> None:
        controls, target, steps = self._controls(operation.controls), operation.target, operation.unitary.steps
        self._prepare(target)
        conjugated = len(steps) == 3 and steps[0] == steps[2].inverse
        for index, step in enumerate(steps):
            guards = [] if conjugated and index != 1 else controls
            if step.gate is gates.X and not guards:
                self._flipped ^= {target}
            else:
                self._settle([target])
                self.gates.append(_Placed(step, guards, [target]))

    def _controls(self, controls: Controls) -> list[int]:
        for wire, value in (ordered := sorted(controls)):
            self._prepare(wire)
            if (wire in self._flipped) == value:
                self.gates.append(_Placed(X.steps[0], [], [wire]))
                self._flipped ^= {wire}
        return [wire for wire, _ in ordered]

    def _settle(self, wires: Iterable[int]) -> None:
        self._controls(frozenset([(wire, 1) for wire in wires]))

    def _prepare(self, wire: int) -> None:
        if wire in self._unprepared:
            self._rotate(Rotate(ALWAYS, wire, self._unprepared.pop(wire)))
