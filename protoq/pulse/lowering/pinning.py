"""Starting layouts under the constraints that Qiskit's search does not take: pinned slots, and a chip in parts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from protoq.diagnostics import ProtoqError, plural
from protoq.pulse.chips import Chip
from protoq.pulse.lowering.graphs import components, graph_of, outward
from protoq.pulse.lowering.moves import Hold, Program
from protoq.pulse.lowering.skeleton import Skeleton

_MOST_PACKINGS = 100_000


def own_gate_pins(program: Program, chip: Chip, pins: Mapping[int, int], choice: int) -> dict[int, int]:
    """Also pin each slot where its first gate of the chip's own plays, if that is free. `choice` picks among places."""
    pinned = dict(pins)
    for move in program.moves if chip.own_gates else ():
        if isinstance(move, Hold) and move.name in chip.own_gates and pinned.keys().isdisjoint(move.slots):
            places = [[chip.numbers[qubit] for qubit in place] for place in chip.own_gates[move.name]]
            taken = set(pinned.values())
            if free := [place for place in places if len(place) == len(move.slots) and taken.isdisjoint(place)]:
                pinned.update(zip(move.slots, free[choice % len(free)], strict=True))
    return pinned


def completed(skeleton: Skeleton, chip: Chip, pins: Mapping[int, int]) -> list[int]:
    """Each slot that is not pinned goes as near as it can to one that it meets, in a part with room for them all."""
    partners = graph_of(skeleton.program.width, skeleton.pairs)
    groups, parts = components(partners), components(chip.neighbours)
    layout, free = dict(pins), set(range(len(chip.transmons))).difference(pins.values())
    for group, part in zip(groups, _packing(groups, parts, pins, chip), strict=True):
        for slot, partner in outward(partners, *[slot for slot in group if slot in pins] or group[:1]):
            if slot not in layout:
                nearby = (qubit for qubit, _ in outward(chip.neighbours, layout.get(partner, parts[part][0])))
                layout[slot] = next(filter(free.__contains__, nearby))
                free.remove(layout[slot])
    return [layout[slot] for slot in range(len(layout))]


def _packing(groups: Sequence[list[int]], parts: Sequence[list[int]], pins: Mapping[int, int], chip: Chip) -> list[int]:
    """The part of the chip for each group of slots that interact, by a search that backtracks."""
    part_of = {qubit: number for number, part in enumerate(parts) for qubit in part}
    names, room, chosen = list(chip.transmons), [len(part) for part in parts], dict[int, int]()
    for number, group in enumerate(groups):
        homes = {part_of[pins[slot]]: names[pins[slot]] for slot in group if slot in pins}
        if len(homes) > 1:
            first, second, *_ = homes.values()
            raise ProtoqError(f"the wires on `{first}` and `{second}` interact, and no path of couplers joins them")
        for part in homes:
            chosen[number] = part
            room[part] -= len(group)
    loose = [number for number in range(len(groups)) if number not in chosen]
    failed: set[tuple[int, ...]] = set()

    def choices(number: int) -> Iterator[bool]:
        size, state = len(groups[number]), (number, *sorted(room))
        if state not in failed:
            for part in {left: part for part, left in reversed(list(enumerate(room))) if left >= size}.values():
                chosen[number] = part
                room[part] -= size
                yield True
                room[part] += size
            failed.add(state)

    trail: list[Iterator[bool]] = []
    fits = min(room) >= 0
    while fits and len(trail) < len(loose):
        trail.append(choices(loose[len(trail)]))
        while trail and not next(trail[-1], False):
            trail.pop()
        fits = bool(trail) and len(failed) < _MOST_PACKINGS
    if not fits:
        raise ProtoqError(
            f"the chip `{chip.name}` is not connected, and its parts have no room for the qubits that interact",
            notes=[
                f"no path of couplers joins `{names[parts[0][0]]}` to `{names[parts[-1][0]]}`",
                f"its largest part has {plural(len(parts[0]), 'qubit')}, and the largest group {len(groups[0]):,}",
            ],
            help="add `[[couplers]]` to the chip",
        )
    return [chosen[number] for number in range(len(groups))]
