"""Cancels each gate against an inverse that it reaches through gates that commute with it, in linear time."""

from __future__ import annotations

from collections.abc import Hashable

from protoq.circuit import gates
from protoq.circuit.circuit import Action
from protoq.circuit.gates import Gate
from protoq.optimize.operations import FLIPS, PLAIN, SIGNS, Basis, Body, Operation, bases, plain_gate

_IN_OTHER_BASIS = dict(zip(FLIPS + SIGNS, SIGNS + FLIPS, strict=True))
_UNORDERED = {gates.CZ: 2, gates.CCX: 2, gates.CCZ: 3}
"""How many of a gate's first wires may be given in any order."""


class _Run:
    """Gates in a row on one wire that all commute there. Two gates in the same runs on every wire can meet."""

    __slots__ = ("basis", "before", "gates", "size")

    def __init__(self, basis: Basis | Gate, before: _Run | None) -> None:
        self.basis = basis
        self.before = before
        self.size = 0
        self.gates: dict[Hashable, int] = {}
        """The place of each gate whose last wire this is, by the gate and its other runs."""


def cancel_gates(body: Body) -> Body:
    places: list[Operation | None] = []
    latest: dict[int, _Run | None] = {}
    rules: dict[Action, tuple[Gate | None, tuple[Basis | Gate, ...] | None]] = {}
    for operation in body.operations:
        action, wires = operation
        if action not in rules:
            rules[action] = _rule(action)
        gate, kinds = rules[action]
        if kinds is None:
            latest.update(dict.fromkeys(wires))
            places.append(operation)
            continue
        if gate in _UNORDERED:
            wires = (*sorted(wires[: _UNORDERED[gate]]), *wires[_UNORDERED[gate] :])
        runs = []
        for wire, kind in zip(wires, kinds, strict=True):
            run = latest.get(wire)
            if run is None or run.basis is not kind:
                run = latest[wire] = _Run(kind, run)
            runs.append(run)
        others = runs[:-1]
        if gate is not None and (partner := runs[-1].gates.pop((gate.inverse, *others), None)) is not None:
            places[partner] = None
            for wire, run in zip(wires, runs, strict=True):
                run.size -= 1
                if not run.size:
                    latest[wire] = run.before
            continue
        if gate is not None:
            runs[-1].gates[gate, *others] = len(places)
        for run in runs:
            run.size += 1
        places.append(operation)
    return Body(list(filter(None, places)), body.phase)


def _rule(action: Action) -> tuple[Gate | None, tuple[Basis | Gate, ...] | None]:
    """The gate, if it may cancel, and the kind of run that it joins on each wire."""
    gate = plain_gate(action)
    if gate in (gates.H, gates.Y):
        return gate, (gate,)
    return None if gate is gates.RZ else gate, bases(action)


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
    return Body(list(filter(None, places)), body.phase)


def _in_other_basis(operation: Operation | None, wire: int) -> Operation | None:
    assert operation is not None
    gate, wires = plain_gate(operation[0]), operation[1]
    if gate in SIGNS or (gate in FLIPS and wires[-1] == wire):
        return PLAIN[_IN_OTHER_BASIS[gate]], (*(other for other in wires if other != wire), wire)
    return None
