"""Cancels each gate against an inverse that it reaches through gates that commute with it, in linear time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator

from protoq.circuit import gates
from protoq.circuit.circuit import Action, Instruction
from protoq.circuit.gates import Gate
from protoq.optimize.operations import FLIPS, PLAIN, SIGNS, Basis, Body, Operation, bases, plain_gate

_IN_OTHER_BASIS = dict(zip(FLIPS + SIGNS, SIGNS + FLIPS, strict=True))
_UNORDERED: dict[Hashable, int] = {gates.CZ: 2, gates.CCX: 2, gates.CCZ: 3}
"""How many of a gate's first wires may be given in any order."""


def cancel_gates(body: Body) -> Body:
    if len({frozenset(wires) for _, wires in body.operations}) == len(body.operations):
        return body
    places: list[Operation | None] = list(body.operations)
    for first, second in inverse_pairs(body.operations):
        places[first] = places[second] = None
    return body.becomes(list(filter(None, places)))


def inverse_pairs(operations: list[Operation]) -> Iterator[tuple[int, int]]:
    """The places of each two gates that cancel, once those before them have.

    A run is gates in a row on one wire that commute there. Two gates in the same run on each wire can meet.
    """
    waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
    rules = {action: _rule(action) for action in {action for action, _ in operations}}
    # Runs are numbered, and each has a kind, a length and the run before it. Run 0 is where nothing may pass.
    kind_of: list[Basis | Gate | None] = [None]
    length, before = [0], [0]
    latest: dict[int, int] = {}
    for place, (action, wires) in enumerate(operations):
        name, inverse, kinds = rules[action]
        if kinds is None:
            latest.update(dict.fromkeys(wires, 0))
            continue
        if unordered := _UNORDERED.get(name):
            wires = (*sorted(wires[:unordered]), *wires[unordered:])
        runs = []
        for wire, kind in zip(wires, kinds, strict=True):
            if kind_of[run := latest.get(wire, 0)] is not kind:
                before.append(run)
                run = latest[wire] = len(kind_of)
                kind_of.append(kind)
                length.append(0)
            length[run] += 1
            runs.append(run)
        if name is None:
            continue
        if not (partners := waiting.get((inverse, *runs))):
            waiting[name, *runs].append(place)
            continue
        yield partners.pop(), place
        for wire, run in zip(wires, runs, strict=True):
            length[run] -= 2
            if not length[run]:
                latest[wire] = before[run]


def _rule(action: Action) -> tuple[Hashable, Hashable, tuple[Basis | Gate, ...] | None]:
    """A name for the gate and for its inverse, unless it is guarded, and the kind of run that it joins on each wire."""
    if (gate := plain_gate(action)) is None:
        return None, None, bases(action)
    if gate is gates.RZ:
        assert isinstance(action, Instruction)
        return action.parameters[0], -action.parameters[0], bases(action)
    return gate, gate.inverse, (gate,) if gate in (gates.H, gates.Y) else bases(action)


def absorb_hadamards(body: Body) -> Body:
    """Between two `H` gates on a wire, a flip of that wire is a sign, and a sign is a flip."""
    if not body.count(gates.H):
        return body
    places: list[Operation | None] = list(body.operations)
    after_h: dict[int, list[int]] = {}
    for place, (action, wires) in enumerate(body.operations):
        if plain_gate(action) is not gates.H:
            for wire in wires:
                if wire in after_h:
                    after_h[wire].append(place)
                    if len(after_h[wire]) > 2:
                        del after_h[wire]
            continue
        since = after_h.pop(wires[0], [])
        if len(since) == 2 and (middle := _in_other_basis(places[since[1]], wires[0])):
            places[since[0]], places[since[1]], places[place] = None, middle, None
        else:
            after_h[wires[0]] = [place]
    return body.becomes(list(filter(None, places)))


def _in_other_basis(operation: Operation | None, wire: int) -> Operation | None:
    assert operation is not None
    gate, wires = plain_gate(operation[0]), operation[1]
    if gate in SIGNS or (gate in FLIPS and wires[-1] == wire):
        return PLAIN[_IN_OTHER_BASIS[gate]], (*(other for other in wires if other != wire), wire)
    return None
