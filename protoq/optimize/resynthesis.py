"""Replaces runs of commuting T rotations by fewer, at a cost in Clifford gates.

A sweep carries the recent T gates along as rotations about Pauli operators. When one of them can go no further, the
run is shortened if it can be: the gates that go are taken out where they stand, and those that come are put here.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from math import isqrt

from protoq.circuit import gates
from protoq.optimize.axes import CLIFFORDS, Axes
from protoq.optimize.operations import PLAIN, TURNS, Basis, Body, Operation, bases, phase_gates, plain_gate
from protoq.optimize.parities import fewer_parities, set_bits
from protoq.resources.progress import progress

_SHORTEST_RUN = 8
"""No fewer rotations can be shortened."""
_CARRIED = 40
"""So many rotations stay on after a try, to be tried again with those that follow."""
_EFFORT = 2 * 10**9
"""A try at a run of m rotations costs about m³. Runs and tries are capped to keep a subcircuit to this much."""
_MOST_TRIES = 6


def resynthesize(body: Body) -> Body:
    longest = max(2 * _CARRIED, isqrt(_EFFORT // max(body.count(gates.T, gates.TDG), 1)))
    sweep = _Sweep(longest)
    with progress("shortening runs of T gates", len(body.operations), lambda: len(sweep.places)):
        for operation in body.operations:
            sweep.add(operation)
        sweep.shorten()
    return body.becomes(list(filter(None, sweep.places)), 2 * sweep.turns)


class _Sweep:
    def __init__(self, longest: int) -> None:
        self.longest = longest
        self.places: list[Operation | None] = []
        self.turns = 0
        """The global phase, in eighths of a turn."""
        self.axes = Axes()
        self.run: dict[int, tuple[int, int]] = {}
        """The place and the turns of each rotation, by its number among the axes, oldest first."""
        self.taken = self.untried = 0
        """The numbers in use, and those added since the last try."""

    def add(self, operation: Operation) -> None:
        action, wires = operation
        gate = plain_gate(action)
        if gate in CLIFFORDS:
            self.axes.apply(gate, wires)
        else:
            blocked = self._blocked(operation)
            if blocked & self.untried or (blocked and self.untried.bit_count() > 2) or len(self.run) >= self.longest:
                self.shorten()
                blocked = self._blocked(operation)
                self._drop(blocked)
                self._drop(sum(1 << number for number in list(self.run)[:-_CARRIED]))
            else:
                self._drop(blocked)
            if gate is gates.T or gate is gates.TDG:
                self._take(wires[0], TURNS[gate])
        self.places.append(operation)

    def shorten(self) -> None:
        if self.untried and len(self.run) >= _SHORTEST_RUN:
            wires = self.axes.wires()
            vectors = self.axes.vectors(wires)
            tries = max(1, min(_MOST_TRIES, self.longest**2 // len(self.run) ** 2))
            wanted = dict.fromkeys(fewer_parities([vectors[number] for number in self.run], tries), True)
            if len(wanted) < len(self.run):
                going = [number for number in self.run if not wanted.pop(vectors[number], False)]
                self._exchange(going, Axes.of([*(vectors[number] for number in going), *wanted], wires), len(wanted))
        self.untried = 0

    def _exchange(self, going: list[int], axes: Axes, coming: int) -> None:
        """The axes are those of the rotations that go, and then of those that come."""
        axes.signs = sum((self.axes.signs >> number & 1) << index for index, number in enumerate(going))
        change_of_basis = axes.diagonalize()
        turns = []
        for index, number in enumerate(going):
            place, own = self.run[number]
            self.places[place] = None
            negated = axes.signs >> index & 1
            turns.append(-own if negated else own)
            self.turns += own * negated
        self._drop(sum(1 << number for number in going))
        columns = {wire: axes.zs[wire] for wire in axes.wires()}
        for action, wires in (
            *((PLAIN[gate], wires) for gate, wires in change_of_basis),
            *_t_gates({wire: column >> len(going) for wire, column in columns.items()}),
            *_clifford_phases(columns, turns + [-1] * coming),
            *((PLAIN[gate.inverse or gate], wires) for gate, wires in reversed(change_of_basis)),
        ):
            self.add((action, wires))

    def _blocked(self, operation: Operation) -> int:
        action, wires = operation
        blocked = 0
        for wire, basis in zip(wires, bases(action) or (None,) * len(wires), strict=True):
            blocked |= 0 if basis is Basis.X else self.axes.xs.get(wire, 0)
            blocked |= 0 if basis is Basis.Z else self.axes.zs.get(wire, 0)
        return blocked

    def _take(self, wire: int, turns: int) -> None:
        bit = ~self.taken & (self.taken + 1)
        self.run[bit.bit_length() - 1] = len(self.places), turns
        self.axes.zs[wire] |= bit
        self.taken |= bit
        self.untried |= bit

    def _drop(self, numbers: int) -> None:
        if numbers:
            self.axes.drop(numbers)
            self.taken &= ~numbers
            self.untried &= ~numbers
            for number in set_bits(numbers):
                del self.run[number]


def _t_gates(columns: dict[int, int]) -> Iterator[Operation]:
    """A T gate on each parity. A wire's column has a bit for each parity that the wire is in.

    The commonest wire gathers all of its parities in turn, each time the one that is fewest CNOT gates away.
    """
    parities: defaultdict[int, set[int]] = defaultdict(set)
    for wire, column in columns.items():
        for index in set_bits(column):
            parities[index].add(wire)
    left = sum(1 << index for index in parities)
    while left:
        target = max(columns, key=lambda wire: (columns[wire] & left).bit_count())
        waiting, held = [parities[index] for index in set_bits(columns[target] & left)], {target}
        left &= ~columns[target]
        while waiting:
            distances = [len(parity ^ held) for parity in waiting]
            nearest = waiting.pop(distances.index(min(distances)))
            yield from ((PLAIN[gates.CNOT], (wire, target)) for wire in sorted(nearest ^ held))
            yield PLAIN[gates.T], (target,)
            held = nearest
        yield from ((PLAIN[gates.CNOT], (wire, target)) for wire in sorted(held - {target}))


def _clifford_phases(columns: dict[int, int], turns: list[int]) -> Iterator[Operation]:
    """Turns on parities that add up to a Clifford gate, as `S` and `CZ`.

    A parity is the sum of its bits, less twice their products in pairs, plus four times those in threes, modulo 8.
    """
    backwards = sum(1 << index for index, turn in enumerate(turns) if turn % 8 == 7)

    def total(mask: int) -> int:
        return mask.bit_count() - 2 * (mask & backwards).bit_count()

    for wire, column in columns.items():
        yield from phase_gates(total(column), wire)
    for first, second in combinations(columns, 2):
        if total(columns[first] & columns[second]) % 4:
            yield PLAIN[gates.CZ], (first, second)
