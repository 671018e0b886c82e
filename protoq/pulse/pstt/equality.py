"""Decides judgemental equality.

Beta, eta and the commuting conversions only rearrange wiring, and the types fix the wiring, since the qubits are
distinct and all ways to wire up `1`s are equal. No rule touches a gate. So two terms of one type in one context are
equal exactly when each qubit meets the same gates in the same order.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import zip_longest

from protoq.pulse.pstt.checker import Judgement
from protoq.pulse.pstt.clocks import Clock, synchronise
from protoq.pulse.pstt.printer import show_assumption, show_type
from protoq.pulse.pstt.syntax import same_type


def difference(left: Judgement, right: Judgement) -> str | None:
    """Why two schedules are not equal, or None if they are."""
    names = left.declaration.name, right.declaration.name
    if not same_type(left.declaration.type, right.declaration.type):
        types = show_type(left.declaration.type), show_type(right.declaration.type)
        return f"`{names[0]}` gives `{types[0]}`, and `{names[1]}` gives `{types[1]}`"
    for qubit, events in left.timelines.by_qubit.items():
        both = zip_longest([event.gate for event in events], [event.gate for event in right.timelines.by_qubit[qubit]])
        for position, gates in enumerate(both, 1):
            if gates[0] != gates[1]:
                this, that = (f"`{gate}`" if gate else "missing" for gate in gates)
                return f"gate {position} on `{qubit}` is {this} in `{names[0]}`, and {that} in `{names[1]}`"
    if not any(_share_a_context(left, right, by_name) for by_name in (True, False)):
        this, that = (", ".join(map(show_assumption, side.context)) for side in (left, right))
        return f"`{names[0]}` takes `({this})`, and `{names[1]}` takes `({that})`"
    return None


def _share_a_context(left: Judgement, right: Judgement, by_name: bool) -> bool:
    """Up to exchange and renaming, and for some choice of the grades that are free.

    A variable with a qubit is known by its type. Others of one type are paired by name or by position.
    """
    now = Clock()
    these, those = (_arrivals(side, now, by_name) for side in (left, right))
    return [type_ for type_, _, _ in these] == [type_ for type_, _, _ in those] and not any(
        synchronise(*this[1:], *that[1:]) for this, that in zip(these, those, strict=True)
    )


def _arrivals(judgement: Judgement, now: Clock, by_name: bool) -> list[tuple[str, Clock, int]]:
    clocks: defaultdict[int | None, Clock] = defaultdict(Clock, {None: now})
    entries = list(zip(judgement.context, judgement.freedom, strict=True))
    entries.sort(key=lambda entry: (show_type(entry[0].type), entry[0].variable.name if by_name else ""))
    return [(show_type(type_), clocks[freedom], grade or 0) for (_, grade, type_), freedom in entries]
