"""Counts the gates and wires of a circuit of any size, once for each subcircuit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from math import remainder, tau
from operator import methodcaller
from typing import NamedTuple

from protoq.circuit.angles import multiply_phase
from protoq.circuit.circuit import Barrier, Call, Circuit, Instruction
from protoq.circuit.gates import GPHASE, TDG, T
from protoq.circuit.hierarchy import bottom_up, resolve
from protoq.circuit.shapes import QUBIT, WireType


class Tally(NamedTuple):
    size: int
    tcount: int
    gates: Mapping[str, int]
    steps: int
    """The length of a walk: `size`, and each `gphase` under a condition."""
    phase: float
    """The whole global phase, with that of every call."""
    barriers: int = 0
    """They are not gates, and are in none of the other counts."""


def tally(circuit: Circuit) -> Tally:
    return bottom_up(circuit, "tally", _tally)


def _tally(circuit: Circuit) -> Tally:
    gates: Counter[str] = Counter()
    tcount, steps, barriers, phase = 0, 0, 0, circuit.phase
    for action, uses in circuit.uses.items():
        if isinstance(action, Call):
            times, inner = uses * action.repeats, tally(resolve(action))
            for name, count in inner.gates.items():
                gates[name] += times * count
            tcount += times * inner.tcount
            steps += times * inner.steps
            barriers += times * (inner.barriers + isinstance(action, Barrier))
            phase += multiply_phase(inner.phase, times)
            continue
        steps += uses
        if action.gate is not GPHASE:
            gates[action.name] += uses
        tcount += uses * is_t(action)
    return Tally(gates.total(), tcount, gates, steps, remainder(phase, tau), barriers)


def is_t(instruction: Instruction) -> bool:
    return instruction.gate in (T, TDG) and not instruction.controls


def width(circuit: Circuit) -> int:
    """The most wires alive at once."""
    return _most_alive(circuit, "width", len)


def qubits(circuit: Circuit) -> int:
    """The most qubits alive at once."""
    return _most_alive(circuit, "qubits", methodcaller("count", QUBIT))


def _most_alive(whole: Circuit, key: str, count: Callable[[Sequence[WireType]], int]) -> int:
    def most_in(circuit: Circuit) -> int:
        changes = {}
        for action in circuit.uses:
            taken, given = count(action.inputs), count(action.outputs)
            peak = resolve(action).memo[key] if isinstance(action, Call) else max(taken, given)
            if peak != taken or given != taken:
                changes[action] = (peak - taken, given - taken)
        most = alive = count(circuit.input_types)
        for rise, change in filter(None, map(changes.get, circuit.actions)) if changes else ():
            most = max(most, alive + rise)
            alive += change
        return most

    return bottom_up(whole, key, most_in)
