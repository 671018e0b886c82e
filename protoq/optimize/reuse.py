"""Cancels gates across the end of one ancilla and the start of the next, which are as good as one wire.

That drops the assertion between them, so it is done only where no input can make that false.
"""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.assertions import doubtful_terms
from protoq.circuit.circuit import Barrier, Call, Circuit
from protoq.circuit.hierarchy import resolve
from protoq.circuit.shapes import UNIT, qubits
from protoq.optimize.cancelling import inverse_pairs
from protoq.optimize.operations import ENDS, STARTS, Body, Operation, plain_gate
from protoq.optimize.toffolis import find_ands


class _Joint(NamedTuple):
    """The places of a `term` and of the `init` that takes its qubit over."""

    end: int
    start: int


def cancel_across_ancillas(body: Body) -> Body:
    if body.count(*STARTS) < 2 or not body.count(*ENDS) or not (joints := _joints(body)):
        return body
    places, joined = _joined(body.operations, joints, set())
    on_wire: defaultdict[int, list[_Joint]] = defaultdict(list)
    for joint, wire in _wires_of(body.operations, joints).items():
        on_wire[wire].append(joint)
    # For each joint of a wire, how far along them reaches a pair that begins just before it.
    reach = {wire: [0] * (len(own) + 1) for wire, own in on_wire.items()}
    cancelled = set()
    for first, second in inverse_pairs(joined):
        cancelled |= {places[first], places[second]}
        for wire in reach.keys() & joined[first][1]:
            low, high = (bisect(on_wire[wire], (places[index],)) for index in (first, second))
            reach[wire][low] = max(reach[wire][low], high)
    crossed = [
        joint
        for wire, own in on_wire.items()
        for index, (joint, furthest) in enumerate(zip(own, accumulate(reach[wire], max), strict=False))
        if furthest > index
    ]
    if not crossed:
        return body
    return min(body.becomes(_joined(body.operations, sorted(crossed), cancelled)[1]), body, key=_toffoli_cost)


def _toffoli_cost(body: Body) -> int:
    """A Toffoli gate beside a joint that goes is an AND no longer, which may cost more T gates than were saved."""
    return 7 * body.count(gates.CCX, gates.CCZ) - 3 * len(find_ands(body))


def _joints(body: Body) -> list[_Joint]:
    """Each ancilla takes the qubit of its value that ended last, as a circuit and its mirror image both would."""
    if any(isinstance(action, Call) and not isinstance(action, Barrier) for action, _ in body.operations):
        return []
    doubtful, joints = _doubtful_wires(body), []
    ancillas = {wires for action, wires in body.operations if plain_gate(action) in ENDS}
    ended: tuple[list[int], list[int]] = ([], [])
    for place, (action, wires) in enumerate(body.operations):
        gate = plain_gate(action)
        if gate in ENDS and wires[0] not in doubtful:
            ended[ENDS.index(gate)].append(place)
        elif gate in STARTS and wires in ancillas and (spare := ended[STARTS.index(gate)]):
            joints.append(_Joint(spare.pop(), place))
        elif isinstance(action, Barrier):
            ended = ([], [])
    return sorted(joints)


def _doubtful_wires(body: Body) -> set[int]:
    """Every wire is taken for an input, whose value is unknown until an `init` says otherwise."""
    actions, operands = zip(*body.operations, strict=True)
    count = 1 + max(wire for wires in operands for wire in wires)
    return {wire for _, wire in doubtful_terms(Circuit(qubits(count), UNIT, (), count, actions, operands), resolve)}


def _wires_of(operations: list[Operation], joints: list[_Joint]) -> dict[_Joint, int]:
    """The first wire of the chain that each joint is in. The joints are in order."""
    first: dict[int, int] = {}
    wires = {}
    for joint in joints:
        (ending,), (starting,) = operations[joint.end][1], operations[joint.start][1]
        wires[joint] = first[starting] = first.get(ending, ending)
    return wires


def _joined(operations: list[Operation], joints: list[_Joint], omitted: set[int]) -> tuple[list[int], list[Operation]]:
    """The places that remain without these joints and those omitted, and their operations on the joined wires."""
    name = {operations[joint.start][1][0]: wire for joint, wire in _wires_of(operations, joints).items()}
    omitted = omitted.union(*joints)
    places = [place for place in range(len(operations)) if place not in omitted]
    remaining = map(operations.__getitem__, places)
    return places, [(action, tuple(name.get(wire, wire) for wire in wires)) for action, wires in remaining]
