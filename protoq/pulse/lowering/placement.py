"""Chooses the chip qubit on which each slot starts, so that slots that interact are close."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from protoq.diagnostics import ProtoqError, plural
from protoq.pulse.chips import Chip
from protoq.pulse.lowering.deferral import Deferred, Entangle

_MOST_DISTANCES_KEPT = 4_000_000
_CANDIDATES = 12

Graph = Sequence[Sequence[int]]


class Distances(dict[int, list[int]]):
    """`distances[a][b]` counts couplers, or is -1 where there is no path. A row is worked out when first asked for."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def __missing__(self, origin: int) -> list[int]:
        if len(self) * len(self.graph) > _MOST_DISTANCES_KEPT:
            self.clear()
        row = self[origin] = [-1] * len(self.graph)
        row[origin], reached = 0, [origin]
        for qubit in reached:
            for neighbour in self.graph[qubit]:
                if row[neighbour] < 0:
                    row[neighbour] = row[qubit] + 1
                    reached.append(neighbour)
        return row


def place(deferred: Deferred, chip: Chip, distances: Distances) -> list[int]:
    """Slot i is on qubit i, unless another placement brings the CZs closer."""
    weights = Counter((min(move), max(move)) for move in deferred.moves if type(move) is Entangle)
    in_order = list(range(deferred.width))
    if all(second in chip.neighbours[first] for first, second in weights):
        return in_order
    parts = _components(chip.neighbours)
    part_of = {qubit: number for number, part in enumerate(parts) for qubit in part}
    routable = all(part_of[first] == part_of[second] for first, second in weights)
    if routable and deferred.width * len(chip.transmons) > _MOST_DISTANCES_KEPT:
        return in_order
    gathered = _gather(deferred.width, weights, chip, parts, distances)

    def cost(homes: list[int]) -> int:
        return sum(weight * distances[homes[first]][homes[second]] for (first, second), weight in weights.items())

    return min(in_order, gathered, key=cost) if routable else gathered


def _gather(
    width: int, weights: Counter[tuple[int, int]], chip: Chip, parts: list[list[int]], distances: Distances
) -> list[int]:
    """Grow each group of interacting slots outward from an edge of the smallest part of the chip that holds it."""
    partners: list[dict[int, int]] = [{} for _ in range(width)]
    for (first, second), weight in weights.most_common():
        partners[first][second] = partners[second][first] = weight
    interactions = [list(own) for own in partners]
    free = [set(part) for part in parts]
    homes: dict[int, int] = {}
    for group in sorted(_components(interactions), key=len, reverse=True):
        if (room := min((room for room in free if len(room) >= len(group)), key=len, default=None)) is None:
            raise _not_connected(chip, parts, len(group))
        for slot in _outward(interactions, min(group, key=lambda slot: len(partners[slot]))):
            if placed := [(homes[other], weight) for other, weight in partners[slot].items() if other in homes]:
                nearest = islice(filter(room.__contains__, _outward(chip.neighbours, placed[0][0])), _CANDIDATES)
                costs = {qubit: sum(weight * distances[at][qubit] for at, weight in placed) for qubit in nearest}
                homes[slot] = min(costs, key=costs.__getitem__)
            else:
                homes[slot] = min(room, key=lambda qubit: (len(room.intersection(chip.neighbours[qubit])), qubit))
            room.remove(homes[slot])
    return [homes[slot] for slot in range(width)]


def _outward(graph: Graph, origin: int) -> Iterator[int]:
    """The nodes that can be reached, nearest first."""
    reached, seen = [origin], {origin}
    for node in reached:
        yield node
        reached += [neighbour for neighbour in graph[node] if neighbour not in seen]
        seen.update(graph[node])


def _components(graph: Graph) -> list[list[int]]:
    components: list[list[int]] = []
    seen: set[int] = set()
    for node in range(len(graph)):
        if node not in seen:
            components.append(list(_outward(graph, node)))
            seen.update(components[-1])
    return components


def _not_connected(chip: Chip, parts: list[list[int]], size: int) -> ProtoqError:
    first, second = (list(chip.transmons)[part[0]] for part in parts[:2])
    return ProtoqError(
        f"the chip `{chip.name}` is not connected, and no part has room for {plural(size, 'qubit')} that interact",
        notes=[f"no path of couplers joins `{first}` to `{second}`"],
        help="add `[[couplers]]` to the chip",
    )
