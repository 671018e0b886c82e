"""Rewrites a stretch of `X`, `CNOT` and `CCX` gates on three wires in the fewest Toffoli gates, three at most.

Three Toffoli gates that make a controlled swap become one, which no merging of rotations would find.
"""

from __future__ import annotations

from functools import cache
from heapq import heappop, heappush
from itertools import combinations

from protoq.circuit import gates
from protoq.circuit.circuit import Wires
from protoq.optimize.operations import FLIPS, PLAIN, Body, Operation, in_order, plain_gate

_Tables = tuple[int, ...]
"""The truth table of each of the three wires."""

_IDENTITY: _Tables = (0b10101010, 0b11001100, 0b11110000)
_TRUE = 0b11111111
_MOVES = [
    (*controls, target)
    for target in range(3)
    for count in range(3)
    for controls in combinations(sorted({0, 1, 2} - {target}), count)
]
_GATES_IN_A_TOFFOLI = 15
_TOFFOLIS_BY_AFFINE_SUMS = {8: 0, 4: 1, 2: 2, 1: 3}
"""Each Toffoli gate that a permutation needs halves the sums of its outputs that are affine in its inputs."""


def shorten_permutations(body: Body) -> Body | None:
    """None if no stretch has a Toffoli gate to spare."""
    places: list[Operation | list[Operation] | None] = list(body.operations)
    changed = False
    for stretch in _stretches(body):
        wires = body.operations[stretch[0]][1]
        moves = [tuple(map(wires.index, body.operations[place][1])) for place in stretch]
        tables = _IDENTITY
        for move in moves:
            tables = _after(tables, move)
        affine = len(_sums(tables) & _sums((*_IDENTITY, _TRUE)))
        if _TOFFOLIS_BY_AFFINE_SUMS[affine] < sum(len(move) == 3 for move in moves):
            for place in stretch:
                places[place] = None
            places[stretch[0]] = [
                (PLAIN[FLIPS[len(move) - 1]], tuple(wires[i] for i in move)) for move in _best(tables)
            ]
            changed = True
    return body.becomes(in_order(places)) if changed else None


def _stretches(body: Body) -> list[list[int]]:
    """The places of flips that follow a `CCX` on its wires, with nothing else on those between, up to another `CCX`."""
    stretches: list[list[int]] = []
    current: dict[int, list[int]] = {}
    for place, (action, wires) in enumerate(body.operations):
        gate = plain_gate(action)
        if gate in FLIPS and (stretch := current.get(wires[0])) and all(current.get(w) is stretch for w in wires):
            stretch.append(place)
            continue
        for wire in wires:
            if wire in current:
                for own in body.operations[current[wire][0]][1]:
                    del current[own]
        if gate is gates.CCX:
            stretches.append([place])
            current.update(dict.fromkeys(wires, stretches[-1]))
    return [stretch for stretch in stretches if any(len(body.operations[place][1]) == 3 for place in stretch[1:])]


def _after(tables: _Tables, move: Wires) -> _Tables:
    flip, target = _TRUE, move[-1]
    for control in move[:-1]:
        flip &= tables[control]
    return (*tables[:target], tables[target] ^ flip, *tables[target + 1 :])


def _sums(tables: _Tables) -> set[int]:
    sums = {0}
    for table in tables:
        sums |= {table ^ other for other in sums}
    return sums


def _best(tables: _Tables) -> list[Wires]:
    moves = []
    while tables != _IDENTITY:
        moves.append(_last_moves()[tables])
        tables = _after(tables, moves[-1])
    return moves[::-1]


@cache
def _last_moves() -> dict[_Tables, Wires]:
    """For each of the 40,320 permutations, the last gate of a circuit that is shortest once decomposed."""
    last: dict[_Tables, Wires] = {}
    costs = {_IDENTITY: 0}
    pending = [(0, _IDENTITY)]
    while pending:
        cost, tables = heappop(pending)
        for move in _MOVES if cost == costs[tables] else ():
            reached, total = _after(tables, move), cost + (_GATES_IN_A_TOFFOLI if len(move) == 3 else 1)
            if total < costs.get(reached, total + 1):
                costs[reached], last[reached] = total, move
                heappush(pending, (total, reached))
    return last
