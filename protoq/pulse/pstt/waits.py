"""The inequalities that bits add to the equations between grades: a bit is used no sooner than it is known."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from protoq.pulse.pstt.clocks import Clock
from protoq.pulse.pstt.complaints import too_early
from protoq.pulse.pstt.syntax import Variable


class Wait(NamedTuple):
    """A bit is there `offset` nanoseconds after `since`, and is used at `until`."""

    since: Clock
    offset: int
    until: Clock
    use: Variable


def settle_waits(waits: Sequence[Wait], fixed: Clock) -> dict[Clock, int]:
    """The latest reading of each untied clock that has one, when `fixed` reads 0, which all the qubits' clocks follow.

    A bit is bound before it is used, so one pass each way nearly always suffices, and a second confirms it.
    """
    edges = []
    for since, offset, until, use in waits:
        (source, lead), (target, lag) = since.resolve(), until.resolve()
        edges.append((source, target, lead + offset - lag, use))
    earliest, latest = {fixed: 0}, {fixed: 0}
    for _ in range(len(edges) + 1):
        moved = None
        for source, target, least, use in edges:
            if source in earliest and (target not in earliest or earliest[target] < earliest[source] + least):
                if target is fixed:
                    raise too_early(use, earliest[source] + least)
                earliest[target], moved = earliest[source] + least, (use, least)
        for source, target, least, use in reversed(edges):
            if source is not fixed and target in latest and latest[target] - least < latest.get(source, float("inf")):
                latest[source], moved = latest[target] - least, (use, least)
        if moved is None:
            return latest
    assert moved is not None
    raise too_early(moved[0], abs(moved[1]))
