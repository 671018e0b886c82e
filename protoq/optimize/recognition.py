"""Finds the Toffoli gates in a circuit that `decompose` has already written out, so that it loses nothing by that."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.decomposition import PHASED_AND
from protoq.circuit.gates import GATES, Gate, Step
from protoq.optimize.operations import PLAIN, Body, Operation, plain_gate


class _Pattern(NamedTuple):
    gates: list[Gate]
    positions: list[int]
    """The wires of all the gates, in a row."""
    meaning: Sequence[Step]


def _both_ways(steps: Sequence[Step], meaning: Sequence[Step]) -> list[_Pattern]:
    return [
        _Pattern([GATES[step.gate] for step in found], [wire for step in found for wire in step.positions], whole)
        for found, whole in ((steps, meaning), (_inverse(steps), _inverse(meaning)))
    ]


def _inverse(steps: Sequence[Step]) -> list[Step]:
    return [Step(str(GATES[step.gate].inverse_name), step.positions) for step in reversed(steps)]


assert gates.CCZ.decomposition is not None
_START = Step("init0", (2,))
_PATTERNS = [
    *_both_ways(gates.CCZ.decomposition(), [Step("CCZ", (0, 1, 2))]),
    *_both_ways([_START, *PHASED_AND], [_START, Step("CCX", (0, 1, 2)), Step("S", (2,))]),
]
_OPENINGS = {(pattern.gates[0], pattern.gates[1]) for pattern in _PATTERNS}


def recognize_toffolis(body: Body) -> Body:
    if not body.count(gates.T):
        return body
    source, operations, done = body.operations, [], 0
    found = [plain_gate(action) for action, _ in source]
    for place, opening in enumerate(pairwise(found)):
        for pattern in _PATTERNS if opening in _OPENINGS and place >= done else ():
            end = place + len(pattern.gates)
            if found[place:end] == pattern.gates and (whole := _meaning(pattern, source[place:end])):
                operations += source[done:place] + whole
                done = end
                break
    return body.becomes(operations + source[done:])


def _meaning(pattern: _Pattern, operations: list[Operation]) -> list[Operation] | None:
    """What these operations come to, if their wires fit the pattern."""
    wires = [wire for _, own in operations for wire in own]
    wire_at = dict(zip(pattern.positions, wires, strict=True))
    if [wire_at[position] for position in pattern.positions] != wires or len(set(wires)) != len(wire_at):
        return None
    ends = {plain_gate(action): action for action, _ in (operations[0], operations[-1])}
    return [
        (ends.get(GATES[name]) or PLAIN[GATES[name]], tuple(wire_at[position] for position in positions))
        for name, positions, _ in pattern.meaning
    ]
