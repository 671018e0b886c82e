"""The method of plain bits, for a circuit that keeps a basis state. Each subcircuit is translated once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from protoq.circuit import gates
from protoq.circuit.circuit import Call, Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.hierarchy import resolve, subcircuits
from protoq.circuit.walk import permutation_power
from protoq.resources.limits import recursion_room
from protoq.resources.progress import Task, progress
from protoq.sim.classical import ASSERTED, DIAGONAL, FLIPS, act, false_assertion

Flip = tuple[int, int, int, int]
"""Three controls and a target. Nearly every gate of arithmetic is one, so the inner loop need not tell gates apart."""
Other = Callable[[list[int]], None]

_ALWAYS = -1
"""The last of a subcircuit's values is 1, and stands in for the controls that a gate does not have."""
_NO_EFFECT = DIAGONAL | {gates.INIT0, gates.MEAS, gates.DISCARD, gates.DISCARD_BIT}
_NARROW = 8
"""A subcircuit of up to this many inputs remembers its answers."""


def run_bits(circuit: Circuit, symbols: str) -> str:
    """The bits on the output wires."""
    parts = subcircuits(circuit)
    with progress("simulating", tally(circuit).steps) as task, recursion_room(3 * len(parts)):
        routines: dict[Circuit, _Routine] = {}
        for part in parts:
            routines[part] = _translate(part, routines, task)
        return "".join(map(str, routines[circuit].run([int(symbol) for symbol in symbols])))


@dataclass
class _Routine:
    stretches: list[tuple[list[Flip], Other | None]]
    ancillas: list[int]
    outputs: Wires
    steps: int
    task: Task
    answers: dict[tuple[int, ...], list[int]] = field(default_factory=dict)

    def run(self, inputs: Sequence[int]) -> list[int]:
        values, task = [*inputs, *self.ancillas], self.task
        finished = task.done + self.steps
        for flips, other in self.stretches:
            for first, second, third, target in flips:
                if values[first] and values[second] and values[third]:
                    values[target] ^= 1
            if other is not None:
                other(values)
        task.done = finished
        return [values[wire] for wire in self.outputs]

    def recall(self, inputs: Sequence[int]) -> list[int]:
        key = tuple(inputs)
        if key not in self.answers:
            self.answers[key] = self.run(key)
        return self.answers[key]


def _translate(circuit: Circuit, routines: dict[Circuit, _Routine], task: Task) -> _Routine:
    stretches: list[tuple[list[Flip], Other | None]] = []
    flips: list[Flip] = []
    for action, wires in circuit.operations:
        if isinstance(action, Call):
            other = _calling(action, routines[resolve(action)], wires)
        elif (action.gate in FLIPS or action.gate is gates.INIT1) and len(wires) <= 4:
            flips.append((*wires[:-1], _ALWAYS, _ALWAYS, _ALWAYS)[:3] + wires[-1:])  # type: ignore[arg-type]
            continue
        elif action.gate in _NO_EFFECT:
            continue
        else:
            other = _acting(action, wires)
        stretches.append((flips, other))
        flips = []
    ancillas = [0] * (circuit.wire_count - len(circuit.input_types)) + [1]
    return _Routine([*stretches, (flips, None)], ancillas, circuit.outputs, tally(circuit).steps, task)


def _acting(instruction: Instruction, wires: Wires) -> Other:
    if instruction.gate in FLIPS:
        return partial(_flip, wires[:-1], wires[-1])
    if instruction.gate in ASSERTED:
        return partial(_check, instruction, wires[0], ASSERTED[instruction.gate])
    return partial(_act, instruction, wires)


def _flip(controls: Wires, target: int, values: list[int]) -> None:
    for wire in controls:
        if not values[wire]:
            return
    values[target] ^= 1


def _check(assertion: Instruction, wire: int, expected: int, values: list[int]) -> None:
    if values[wire] != expected:
        raise false_assertion(assertion, 1)


def _act(instruction: Instruction, wires: Wires, values: list[int]) -> None:
    for wire, value in zip(wires, act(instruction, [values[wire] for wire in wires], 1), strict=False):
        values[wire] = value


def _calling(call: Call, routine: _Routine, wires: Wires) -> Other:
    """A closure and not a `partial`, so that calls nested to any depth use no C stack."""
    sources, repeats = wires[: len(resolve(call).input_types)], range(call.repeats)
    run = routine.recall if len(sources) <= _NARROW else routine.run
    if routine.steps == 0:
        # It only reorders wires, perhaps more times than could be counted through.
        order = permutation_power(routine.run(range(len(sources))), call.repeats)
        sources, repeats = tuple(sources[source] for source in order), range(0)

    def other(values: list[int]) -> None:
        passed = [values[wire] for wire in sources]
        for _ in repeats:
            passed = run(passed)
        for wire, value in zip(wires, passed, strict=False):
            values[wire] = value

    return other
