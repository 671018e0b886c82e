"""When each gate starts if all start as soon as they can: labels, depth and duration."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.decomposition import expand
from protoq.circuit.gates import DELAY, GPHASE, Gate
from protoq.circuit.hierarchy import bottom_up, resolve
from protoq.circuit.walk import Walk
from protoq.resources.limits import limits

EXACT_UP_TO = 1_000_000
"""Beyond this many gates, each call counts as a solid block, which gives an upper bound."""

GENERIC_ANGLE = 1.0

Clock = defaultdict[int, int]
"""When each wire is next free."""
Passage = Callable[[Clock, Wires], int]
"""Moves the clock past a gate whose wires do not all end together, and says when any wire of its own ends."""


class WireLabel(NamedTuple):
    """A wire, and how many gates have acted on it."""

    wire: int
    position: int


class TimedGate(NamedTuple):
    instruction: Instruction
    inputs: tuple[WireLabel, ...]
    outputs: tuple[WireLabel, ...]
    start: int
    duration: int


class Longest(NamedTuple):
    length: int
    exact: bool


def default_duration(instruction: Instruction) -> int:
    """Nanoseconds, by the gate table. They do not depend on an angle."""
    if instruction.gate is DELAY:
        return int(instruction.parameters[0])
    if instruction.gate.duration is not None and not instruction.controls:
        return instruction.gate.duration
    return _decomposed_duration(instruction.gate, instruction.controls)


@lru_cache(maxsize=1024)
def _decomposed_duration(gate: Gate, controls: int) -> int:
    expansion = expand(Instruction(gate, (GENERIC_ANGLE,) if gate.parameter else (), controls=controls))
    return 0 if expansion is None else duration(expansion).length


def timed(walk: Walk, duration_of: Callable[[Instruction], int] = default_duration) -> Iterator[TimedGate]:
    """Every gate with the labels that it takes and gives, and its start."""
    free_at: defaultdict[int, int] = defaultdict(int)
    position: defaultdict[int, int] = defaultdict(int)
    for instruction, wires in walk.with_barriers():
        if isinstance(instruction, Barrier):
            free_at.update(dict.fromkeys(wires, max(free_at[wire] for wire in wires)))
            continue
        if instruction.gate is GPHASE:
            continue
        start, length = max((free_at[wire] for wire in wires), default=0), duration_of(instruction)
        inputs = tuple(WireLabel(wire, position[wire]) for wire in wires[: len(instruction.inputs)])
        for wire in wires:
            free_at[wire] = start + length
            position[wire] += 1
        outputs = tuple(WireLabel(wire, position[wire]) for wire in wires[: len(instruction.outputs)])
        yield TimedGate(instruction, inputs, outputs, start, length)


def depth(circuit: Circuit) -> Longest:
    return longest_path(circuit, "depth", lambda _: 1)


def duration(circuit: Circuit) -> Longest:
    return longest_path(circuit, "duration", default_duration)


def longest_path(
    circuit: Circuit,
    key: str,
    weight: Callable[[Instruction], int | Passage],
    weightless: Callable[[Circuit], bool] = lambda _: False,
) -> Longest:
    """Remembered under `key`. A bound need not look inside the subcircuits that are known to be `weightless`."""

    def bound_of(part: Circuit) -> int:
        return 0 if weightless(part) else _finish(part.operations, weigh)

    def weigh(action: Action) -> int | Passage | None:
        if isinstance(action, Barrier):
            return 0
        if isinstance(action, Call):
            bound: int = resolve(action).memo[key, "bound"]
            return action.repeats * bound
        return None if action.gate is GPHASE else weight(action)

    if key not in circuit.memo:
        counts = tally(circuit)
        if counts.size <= EXACT_UP_TO and counts.steps + counts.barriers <= 2 * EXACT_UP_TO:
            with limits(gates=2 * EXACT_UP_TO):
                circuit.memo[key] = Longest(_finish(Walk(circuit).with_barriers(), weigh), True)
        else:
            circuit.memo[key] = Longest(bottom_up(circuit, (key, "bound"), bound_of), not circuit.calls)
    result: Longest = circuit.memo[key]
    return result


def _finish(operations: Iterable[tuple[Action, Wires]], weigh: Callable[[Action], int | Passage | None]) -> int:
    """When the last operation ends."""
    free_at: Clock = defaultdict(int)
    weights: dict[Action, int | Passage | None] = {}
    wireless = 0
    for action, wires in operations:
        if action not in weights:
            weights[action] = weigh(action)
        if (weight := weights[action]) is None:
            continue
        if not isinstance(weight, int):
            wireless = max(wireless, weight(free_at, wires))
        elif len(wires) == 1:
            free_at[wires[0]] += weight
        elif len(wires) == 2:
            first, second = wires
            one, other = free_at[first], free_at[second]
            free_at[first] = free_at[second] = (one if one > other else other) + weight
        elif wires:
            end = max(map(free_at.__getitem__, wires)) + weight
            for wire in wires:
                free_at[wire] = end
        else:
            wireless = max(wireless, weight)
    return max(wireless, max(free_at.values(), default=0))
