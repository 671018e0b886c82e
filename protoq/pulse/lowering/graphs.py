"""Walks on a chip's couplers and on the interactions of a circuit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

Graph = Sequence[Sequence[int]]
Edges = Sequence[tuple[int, int]]


def graph_of(size: int, edges: Iterable[tuple[int, int]]) -> Graph:
    graph: list[list[int]] = [[] for _ in range(size)]
    for first, second in edges:
        graph[first].append(second)
        graph[second].append(first)
    return graph


def outward(graph: Graph, *origins: int) -> Iterator[tuple[int, int]]:
    """The nodes that can be reached, nearest first, each with the one before it."""
    reached, seen = [(origin, origin) for origin in origins], set(origins)
    for node, previous in reached:
        yield node, previous
        reached += [(neighbour, node) for neighbour in graph[node] if neighbour not in seen]
        seen.update(graph[node])


def components(graph: Graph) -> list[list[int]]:
    """The largest first."""
    found: list[list[int]] = []
    seen: set[int] = set()
    for origin in range(len(graph)):
        if origin not in seen:
            found.append([node for node, _ in outward(graph, origin)])
            seen.update(found[-1])
    return sorted(found, key=len, reverse=True)


def path(graph: Graph, start: int, end: int) -> list[int] | None:
    following = {}
    for node, previous in outward(graph, end):
        following[node] = previous
        if node == start:
            nodes = [start]
            while nodes[-1] != end:
                nodes.append(following[nodes[-1]])
            return nodes
    return None
