"""Builds a circuit one operation at a time, and refuses any use of a wire that is not alive and of the right type."""

from __future__ import annotations

from collections.abc import Sequence
from math import fsum

from protoq.circuit.angles import summable
from protoq.circuit.circuit import Action, Call, Circuit, Instruction, Wires, barrier
from protoq.circuit.gates import GPHASE, Gate, P
from protoq.circuit.shapes import Shape, WireType, tuple_shape, wire_types
from protoq.diagnostics import Span
from protoq.resources.limits import current_limits, exceeded


class Builder:
    """Misuse is a fault in protoq and not in a user's program, so it raises `ValueError`."""

    def __init__(self, input_shape: Shape) -> None:
        self.input_shape = input_shape
        self.alive: dict[int, WireType] = dict(enumerate(wire_types(input_shape)))
        self.inputs: Wires = tuple(self.alive)
        self.phase = 0.0
        """The global phase to begin with, which `turn` adds to."""
        self._turns: list[float] = []
        self._wire_count = len(self.inputs)
        self._actions: list[Action] = []
        self._operands: list[Wires] = []
        self._limit = current_limits().gates

    def add(self, action: Action, wires: Sequence[int]) -> Wires:
        """Apply an action to its input wires, and give its output wires."""
        alive, inputs, outputs = self.alive, action.inputs, action.outputs
        wires = tuple(wires)
        if tuple(map(alive.get, wires)) != inputs or len(set(wires)) != len(wires):
            raise ValueError(f"{action} cannot take the wires {wires}")
        if len(self._actions) >= self._limit:
            raise exceeded("gates", "the circuit holds too many gates")
        if outputs != inputs:
            started = range(self._wire_count, self._wire_count + len(outputs) - len(inputs))
            self._wire_count += len(started)
            for wire in wires[len(outputs) :]:
                del alive[wire]
            wires += tuple(started)
            alive.update(zip(wires, outputs, strict=False))
        self._actions.append(action)
        self._operands.append(wires)
        return wires[: len(outputs)]

    def extend(self, actions: Sequence[Action], operands: Sequence[Wires]) -> None:
        """Add actions that keep their wires, unchecked: the quick way for a reader that has checked the wires."""
        if len(self._actions) + len(actions) > self._limit:
            raise exceeded("gates", "the circuit holds too many gates")
        self._actions += actions
        self._operands += operands

    def gate(
        self,
        gate: Gate,
        *wires: int,
        parameters: tuple[float, ...] = (),
        conditions: Sequence[int] = (),
        controls: Sequence[int] = (),
        span: Span | None = None,
    ) -> Wires:
        """Apply a gate, and give its own output wires. `gphase` under a control becomes `P` on that control."""
        if gate is GPHASE and controls:
            gate, wires, controls = P, (controls[-1],), controls[:-1]
            self.gate(gate, *wires, parameters=parameters, conditions=conditions, controls=controls, span=span)
            return ()
        if gate is GPHASE and not conditions:
            self.turn(parameters[0])
            return ()
        instruction = Instruction(gate, parameters, span=span)
        if conditions or controls:
            instruction = instruction.guarded(len(conditions), len(controls))
        return self.add(instruction, (*conditions, *controls, *wires))[len(conditions) + len(controls) :]

    def turn(self, angle: float) -> None:
        """Add to the global phase. The sum is rounded once, since a control would show the drift of thousands."""
        if angle:
            self._turns.append(summable(angle))

    def barrier(self, wires: Sequence[int]) -> None:
        if wires:
            self.add(barrier(tuple(self.alive[wire] for wire in wires)), wires)

    def call(self, circuit: Circuit, wires: Sequence[int]) -> Wires:
        return self.add(Call(circuit), wires)

    def inline(self, circuit: Circuit, wires: Sequence[int]) -> Wires:
        """Copy in the operations of a circuit, leaving the calls among them as calls."""
        if circuit.conjugation:
            return self.call(circuit, wires)
        place = dict(enumerate(wires))
        for action, own in circuit.operations:
            self.replay(action, own, place)
        self.turn(circuit.phase)
        return tuple(place[wire] for wire in circuit.outputs)

    def replay(self, action: Action, wires: Wires, place: dict[int, int]) -> None:
        """Add an operation of another circuit. `place` maps its wires to this one's, and is kept up to date."""
        outputs = self.add(action, [place[wire] for wire in wires[: len(action.inputs)]])
        place.update(zip(wires, outputs, strict=False))

    def finish(
        self, outputs: Sequence[int], shape: Shape | None = None, *, name: str | None = None, conjugation: bool = False
    ) -> Circuit:
        """The circuit with these outputs, which must be all the wires alive. The shape defaults to a tuple."""
        if sorted(outputs) != sorted(self.alive):
            raise ValueError(f"the outputs {outputs} are not the wires alive, {list(self.alive)}")
        types = tuple(self.alive[wire] for wire in outputs)
        shape = tuple_shape(types) if shape is None else shape
        if wire_types(shape) != types:
            raise ValueError("the outputs do not have the shape given")
        return Circuit(
            self.input_shape, shape, tuple(outputs), self._wire_count,
            tuple(self._actions), tuple(self._operands), fsum([self.phase, *self._turns]), name, conjugation,
        )  # fmt: skip
