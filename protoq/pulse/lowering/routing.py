"""Gives each move native gates on the chip, merging rotations and bringing qubits together with SWAPs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from protoq.pulse.chips import Chip, NativeGate
from protoq.pulse.lowering.deferral import Deferred, Entangle, Turn
from protoq.pulse.lowering.placement import Distances, place
from protoq.pulse.lowering.rotations import Rotation, compose, spell
from protoq.resources.gate_budget import Tab
from protoq.resources.progress import progress

_EMPTY = -1
_WEIGHTS_AHEAD = (4, 2)
"""How much a slot's next few partners count in choosing a SWAP."""


class Placed(NamedTuple):
    """A native gate with the numbers of its qubits, which are the same for a gate on one."""

    gate: NativeGate
    first: int
    second: int
    duration: int


@dataclass(frozen=True)
class Routed:
    gates: list[Placed]
    before: list[int]
    """The qubit of each slot at the start."""
    after: list[int]


def route(deferred: Deferred, chip: Chip) -> Routed:
    distances = Distances(chip.neighbours)
    homes = place(deferred, chip, distances)
    router = _Router(deferred, chip, homes, distances)
    tab, counted = Tab("this schedule"), 0
    with progress("routing", len(deferred.moves)) as task:
        for move in deferred.moves:
            task.advance()
            if isinstance(move, Turn):
                router.turn(*move)
                continue
            if isinstance(move, Entangle):
                router.entangle(*move)
            else:
                router.hold(*move)
            tab.add(len(router.gates) - counted)
            counted = len(router.gates)
    for slot in range(deferred.width):
        router.flush(slot)
    return Routed(router.gates, homes, router.position)


class _Router:
    def __init__(self, deferred: Deferred, chip: Chip, homes: list[int], distances: Distances) -> None:
        self.chip = chip
        self.names = list(chip.transmons)
        self.distances = distances
        self.position = list(homes)
        self.occupant = [_EMPTY] * len(self.names)
        for slot, qubit in enumerate(homes):
            self.occupant[qubit] = slot
        self.pending: list[Rotation | None] = [None] * deferred.width
        self.upcoming: list[list[int]] = [[] for _ in homes]
        for move in reversed(deferred.moves):
            if isinstance(move, Entangle):
                self.upcoming[move.first].append(move.second)
                self.upcoming[move.second].append(move.first)
        self.gates: list[Placed] = []
        self.known: dict[tuple[str, int, int, float | None], Placed] = {}

    def native(self, name: str, first: int, second: int, parameter: float | None = None) -> Placed:
        if (placed := self.known.get(key := (name, first, second, parameter))) is None:
            qubits = (self.names[first],) if first == second else (self.names[first], self.names[second])
            gate = NativeGate(name, qubits, parameter)
            placed = self.known[key] = Placed(gate, first, second, self.chip.duration(gate))
        return placed

    def turn(self, slot: int, rotation: Rotation) -> None:
        """A rotation waits for the slot's next other gate, and follows the slot through any SWAP."""
        earlier = self.pending[slot]
        self.pending[slot] = rotation if earlier is None else compose(earlier, rotation)

    def flush(self, slot: int) -> None:
        if (rotation := self.pending[slot]) is not None:
            qubit, self.pending[slot] = self.position[slot], None
            self.gates += [self.native(name, qubit, qubit, angle) for name, angle in spell(rotation)]

    def hold(self, slot: int, name: str, parameter: int | None) -> None:
        self.flush(slot)
        self.gates.append(self.native(name, self.position[slot], self.position[slot], parameter))

    def entangle(self, first: int, second: int) -> None:
        self.upcoming[first].pop()
        self.upcoming[second].pop()
        ends = first, second
        while self.position[second] not in self.chip.neighbours[self.position[first]]:
            self.swap(*self.best_swap(*ends))
            ends = ends[::-1]
        self.flush(first)
        self.flush(second)
        self.gates.append(self.native("CZ", self.position[first], self.position[second]))

    def best_swap(self, first: int, second: int) -> tuple[int, int]:
        """Of the SWAPs that bring two slots closer, the best for the CZs to come. A tie moves `first`."""
        best, least = (0, 0), None
        for mover, goal in ((first, second), (second, first)):
            here, remaining = self.position[mover], self.distances[self.position[goal]]
            for there in self.chip.neighbours[here]:
                if remaining[there] < remaining[here]:
                    cost = self.detour(mover, here, there) + self.detour(self.occupant[there], there, here)
                    if least is None or cost < least:
                        best, least = (here, there), cost
        return best

    def detour(self, slot: int, here: int, there: int) -> int:
        """How much farther a step takes a slot from its next partners. Drawing in an empty qubit costs a little."""
        if slot == _EMPTY:
            return 1
        cost = 0
        for weight, partner in zip(_WEIGHTS_AHEAD, reversed(self.upcoming[slot])):  # noqa: B905
            if (at := self.position[partner]) != there:
                row = self.distances[at]
                cost += weight * (row[there] - row[here])
        return cost

    def swap(self, here: int, there: int) -> None:
        """Three rounds of SX on both qubits and then CZ are a SWAP, up to global phase."""
        turns = [self.native("SX", qubit, qubit) for qubit in (here, there)]
        self.gates += [*turns, self.native("CZ", here, there)] * 3
        mover, displaced = self.occupant[here], self.occupant[there]
        self.occupant[here], self.occupant[there] = displaced, mover
        self.position[mover] = there
        if displaced != _EMPTY:
            self.position[displaced] = here
