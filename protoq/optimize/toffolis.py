"""Spells Toffoli gates in Clifford+T: in 7 T gates, in 4 beside an `init` or a `term`, or in none by measuring."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction, Wires
from protoq.circuit.decomposition import PHASED_AND
from protoq.circuit.gates import GATES, Gate, Step
from protoq.optimize.operations import ENDS, PLAIN, STARTS, Body, Operation, in_order, plain_gate

_Spelling = list[tuple[Instruction, Wires]]


def _spelling(steps: Iterable[Step]) -> _Spelling:
    return [(PLAIN[GATES[step.gate]], step.positions) for step in steps]


def _on_target(*names: str) -> list[Step]:
    return [Step(name, (2,)) for name in names]


_WHOLE = {gate: _spelling(gate.decomposition()) for gate in (gates.CCX, gates.CCZ) if gate.decomposition}
# `PHASED_AND` leaves a phase of i where it takes its target from 0 to 1. From 1, it is the same between two flips.
_COMPUTE = [
    _spelling([*PHASED_AND, *_on_target("Sdg")]),
    _spelling([*_on_target("X"), *PHASED_AND, *_on_target("Sdg", "X")]),
]
_UNCOMPUTE = [
    _spelling([*_on_target("S"), *PHASED_AND]),
    _spelling([*_on_target("X", "S"), *PHASED_AND, *_on_target("X")]),
]
_FIX_UPS = {gates.CNOT: Instruction(gates.Z, conditions=1), gates.CCX: Instruction(gates.CZ, conditions=1)}


def find_ands(body: Body) -> dict[int, _Spelling]:
    """The place of each `CCX` that is the first or the last gate on an ancilla, with its spelling in 4 T gates."""
    places = range(len(body.operations))
    return _ands(body, reversed(places), ENDS, _UNCOMPUTE) | _ands(body, places, STARTS, _COMPUTE)


def _ands(
    body: Body, places: Iterable[int], starts: Sequence[Gate], spellings: list[_Spelling]
) -> dict[int, _Spelling]:
    found: dict[int, _Spelling] = {}
    untouched: dict[int, int] = {}
    for place in places:
        action, wires = body.operations[place]
        gate = plain_gate(action)
        if gate in starts:
            untouched[wires[0]] = starts.index(gate)
        elif untouched:
            if gate is gates.CCX and wires[2] in untouched:
                found[place] = spellings[untouched[wires[2]]]
            for wire in wires:
                untouched.pop(wire, None)
    return found


def spell_toffolis(body: Body, ands: dict[int, _Spelling]) -> Body:
    operations: list[Operation] = []
    for place, operation in enumerate(body.operations):
        gate = plain_gate(operation[0])
        if gate in _WHOLE:
            operations += _placed(ands.get(place) or _WHOLE[gate], operation[1])
        else:
            operations.append(operation)
    return body.becomes(operations)


def _placed(spelling: _Spelling, wires: Wires) -> Iterator[Operation]:
    wire = wires.__getitem__
    return ((instruction, tuple(map(wire, positions))) for instruction, positions in spelling)


def measure_out(body: Body) -> Body | None:
    """End by measurement each ancilla whose last gates are flips with a `CCX` among them, or None if there is none.

    A clean ancilla may as well be measured in the X basis, and that commutes with the flips. Done before them, it
    turns each into a sign on its controls where the outcome is 1 (Gidney, 2018).
    """
    places: list[Operation | list[Operation] | None] = list(body.operations)
    flips: dict[int, list[int]] = {}
    measured = False
    for place, (action, wires) in enumerate(body.operations):
        gate = plain_gate(action)
        if gate in ENDS and (run := flips.pop(wires[0], None)):
            _measure(body, run, places)
            places[place] = (PLAIN[gates.DISCARD_BIT], wires)
            measured = True
        elif gate is gates.CCX or (gate in (gates.X, gates.CNOT) and wires[-1] in flips):
            flips.setdefault(wires[-1], []).append(place)
            wires = wires[:-1]
        for wire in wires:
            flips.pop(wire, None)
    return body.becomes(in_order(places)) if measured else None


def _measure(body: Body, run: list[int], places: list[Operation | list[Operation] | None]) -> None:
    for place in run:
        action, (*controls, ancilla) = body.operations[place]
        assert isinstance(action, Instruction)
        first: list[Operation] = [(PLAIN[gates.H], (ancilla,)), (PLAIN[gates.MEAS], (ancilla,))]
        fix_up: list[Operation] = [(_FIX_UPS[action.gate], (ancilla, *controls))] if controls else []
        places[place] = first + fix_up if place == run[0] else fix_up
