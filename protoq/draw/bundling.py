"""Finds the wide registers that move as one, so that each can be drawn as one wire.

Wires are bundled if their numbers follow each other, every call takes them side by side, forwards or backwards, and
the only gates on them are the same one-wire gates on each. Nothing is then lost by drawing them as one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

from protoq.circuit.circuit import Action, Call, Wires
from protoq.circuit.shapes import WireType

NARROWEST = 4

Operation = tuple[Action, Wires]


def bundles(
    operations: Sequence[Operation], entering: Mapping[int, WireType], leaving: Wires, edges: Iterable[int]
) -> dict[int, range]:
    """The bundle of each wire that is in one. No bundle goes on past a wire of `edges`."""
    wires = set(entering)
    # A wire is in `apart` if it does not go with the next one.
    apart = {*edges, *_not_side_by_side(leaving)}
    apart.update(wire for wire, kind in entering.items() if entering.get(wire + 1) is not kind)
    apart.update(wire - 1 for wire in entering if wire - 1 not in entering)
    seen: set[Hashable] = set()
    for action, own in operations:
        if not isinstance(action, Call):
            wires.update(own)
            apart.update(() if _is_single(action, own) else (wire + side for wire in own for side in (-1, 0)))
        elif (key := (id(own), guards(action), action.inputs is action.outputs or action)) not in seen:
            seen.add(key)
            wires.update(own)
            apart.update(_not_side_by_side(own, _cuts(action)))
    runs = list(_runs(sorted(wires), apart))
    apart.update(_treated_unlike(operations, runs))
    return {wire: run for whole in runs for run in _runs(whole, apart) for wire in run}


def _is_single(action: Action, wires: Wires) -> bool:
    """Whether it is a gate on one wire, which a bundle may have on each of its wires."""
    return len(wires) == 1 and not isinstance(action, Call) and not action.conditions


def guards(call: Call) -> int:
    return call.conditions + call.controls


def _cuts(call: Call) -> frozenset[int]:
    """The positions among a call's wires at which no bundle may go on."""
    inputs, outputs = call.inputs, call.outputs
    cuts = {*range(guards(call) + 1), len(inputs), len(outputs)}
    if outputs is not inputs:
        cuts.update(index for index in range(1, len(outputs)) if outputs[index] is not outputs[index - 1])
    return frozenset(cuts)


@lru_cache(maxsize=16)
def _not_side_by_side(wires: Wires, cuts: frozenset[int] = frozenset()) -> set[int]:
    together = {
        first if first < second else second
        for index, (first, second) in enumerate(pairwise(wires), 1)
        if (first - second == 1 or second - first == 1) and index not in cuts
    }
    return {*wires, *[wire - 1 for wire in wires]} - together


def _runs(wires: Sequence[int], apart: set[int]) -> Iterator[range]:
    start = 0
    for index, wire in enumerate(wires):
        if wire in apart or index + 1 == len(wires) or wires[index + 1] != wire + 1:
            if index + 1 - start >= NARROWEST:
                yield range(wires[start], wire + 1)
            start = index + 1


def _treated_unlike(operations: Sequence[Operation], runs: Sequence[range]) -> Iterator[int]:
    """The wires that get other one-wire gates than the next wire does, or get them between other calls."""
    first_of = {wire: run.start for run in runs for wire in run}
    firsts = {run.start for run in runs}
    touched: dict[int, set[int]] = {}
    last_call: dict[int, int] = {}
    history: defaultdict[int, list[Hashable]] = defaultdict(list)
    for index, (action, wires) in enumerate(operations):
        if isinstance(action, Call):
            if id(wires) not in touched:
                touched[id(wires)] = firsts.intersection(wires)
            last_call.update(dict.fromkeys(touched[id(wires)], index))
        elif wires and wires[0] in first_of:
            history[wires[0]].append((last_call.get(first_of[wires[0]]), action.gate, action.parameters, action.span))
    for wire, gates in history.items():
        yield from (min(wire, other) for other in (wire - 1, wire + 1) if history.get(other) != gates)
