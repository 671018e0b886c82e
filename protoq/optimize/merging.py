"""Merges two rotations about one Pauli operator when all between them commute with it (Zhang and Chen, 2019).

The merged angle goes back on one of the two gates, so no gate is added and none moves.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction
from protoq.optimize.angles import Angle
from protoq.optimize.frames import Frame
from protoq.optimize.operations import TURNS, Basis, Body, Operation, bases, in_order, phase_gates, plain_gate

_NAMED = {gate: Angle(2 * turns) for gate, turns in TURNS.items()}


@dataclass(slots=True)
class _Rotation:
    """An `RZ` by the sum of the angles that have merged into one gate."""

    number: int
    sign: int
    place: int
    wire: int
    instruction: Instruction
    angle: Angle
    before: _Rotation | None
    """The one before it about the same operator."""
    has_t: bool
    """Whether a T gate is in the sum. If not, the sum must not become one."""


def merge_rotations(body: Body, *, cliffords: bool = False) -> Body:
    """With `cliffords`, `S` and `Z` merge too. They then block as any rotation does, so this comes second."""
    return _Merger(cliffords, body.rounding).run(body)


class _Merger:
    def __init__(self, cliffords: bool, rounding: float) -> None:
        self.rounding = rounding
        self.frame = Frame()
        self.rotations = {gates.RZ, *(TURNS if cliffords else (gates.T, gates.TDG))}
        self.absorbed = 16 if cliffords else 4
        """A multiple of this many steps is a rotation no longer."""
        self.places: list[Operation | list[Operation] | None] = []
        self.latest: dict[tuple[int, int], _Rotation | None] = {}
        self.changed: dict[int, _Rotation] = {}
        self.phase = 0
        """In steps of π/8. A named gate is `RZ` with a phase, which is counted as it merges and as it is written."""

    def run(self, body: Body) -> Body:
        frame, rules, rotations, places = self.frame, self.frame.rules, self.rotations, self.places
        for operation in body.operations:
            action, wires = operation
            places.append(operation)
            gate = plain_gate(action)
            if gate in rotations:
                assert isinstance(action, Instruction)
                self._rotate(action, wires[0])
            elif gate in rules:
                rules[gate](*wires)
            elif kinds := bases(action):
                for wire, basis in list(zip(wires, kinds, strict=True))[action.conditions :]:
                    frame.add(wire, basis)
            else:
                for wire in wires:
                    frame.block(wire)
        for place, rotation in self.changed.items():
            places[place] = self._spell(rotation)
        return body.becomes(in_order(places), self.phase)

    def _rotate(self, instruction: Instruction, wire: int) -> None:
        gate, place = instruction.gate, len(self.places) - 1
        angle = _NAMED.get(gate) or Angle.of(instruction.parameters[0])
        is_t = gate is gates.T or gate is gates.TDG
        axis, sign, reach = self.frame.axis(wire)
        earlier = self.latest.get(axis)
        direction = 1 if earlier and sign == earlier.sign else -1
        if earlier is None or earlier.number < reach or not earlier.angle.takes(angle, direction, self.rounding):
            number = self.frame.add(wire, Basis.Z)
            self.latest[axis] = _Rotation(number, sign, place, wire, instruction, angle, earlier, is_t)
            return
        self.phase += TURNS.get(gate, 0)
        if earlier.place not in self.changed:
            self.phase += TURNS.get(earlier.instruction.gate, 0)
            self.changed[earlier.place] = earlier
        earlier.angle = earlier.angle.plus(angle, direction)
        earlier.has_t |= is_t
        self.places[place] = None
        if (steps := earlier.angle.whole_steps()) is not None and steps % self.absorbed == 0:
            # The frame has passed the earlier gate, so a Clifford sum goes here, where the frame can take it in.
            del self.changed[earlier.place]
            self.latest[axis] = earlier.before
            self.frame.toggle(wire, Basis.Z, earlier.number)
            self.places[earlier.place], self.places[place] = None, (clifford := self._named(direction * steps, wire))
            for action, _ in clifford:
                assert isinstance(action, Instruction)
                self.frame.rules[action.gate](wire)

    def _spell(self, rotation: _Rotation) -> list[Operation]:
        steps = rotation.angle.whole_steps()
        if steps is not None and steps % (2 if rotation.has_t else 4) == 0:
            return self._named(steps, rotation.wire)
        return [
            (replace(rotation.instruction, gate=gates.RZ, parameters=(rotation.angle.radians(),)), (rotation.wire,))
        ]

    def _named(self, steps: int, wire: int) -> list[Operation]:
        self.phase -= steps // 2
        return phase_gates(steps // 2, wire)
