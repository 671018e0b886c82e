"""Cancels each gate against an inverse that it reaches through gates that commute with it, in linear time."""

from __future__ import annotations

from collections.abc import Hashable

from protoq.circuit import gates
from protoq.circuit.circuit import Action
from protoq.circuit.gates import Gate
from protoq.optimize.operations import PLAIN, Basis, Body, Operation, bases, plain_gate

_IN_OTHER_BASIS = {gates.X: gates.Z, gates.Z: gates.X, gates.CNOT: gates.CZ, gates.CZ: gates.CNOT}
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
    """Rewrite H, X or Z, H on one wire as the other of the two. The middle gate may have a control."""
    places: list[Operation | None] = list(body.operations)
    last_two: dict[int, tuple[int | None, int]] = {}
    for place, (action, wires) in enumerate(body.operations):
        if plain_gate(action) is gates.H and (found := last_two.get(wires[0])) and found[0] is not None:
            first, middle = places[found[0]], places[found[1]]
            assert first is not None and middle is not None
            gate, (*others, last) = plain_gate(middle[0]), middle[1]
            if plain_gate(first[0]) is gates.H and gate in _IN_OTHER_BASIS and (gate is gates.CZ or last == wires[0]):
                control = [wire for wire in (*others, last) if wire != wires[0]]
                places[found[1]] = (PLAIN[_IN_OTHER_BASIS[gate]], (*control, *wires))
                places[found[0]] = places[place] = None
                last_two[wires[0]] = (None, found[1])
                continue
        for wire in wires:
            last_two[wire] = (last_two[wire][1] if wire in last_two else None, place)
    return Body(list(filter(None, places)), body.phase)
