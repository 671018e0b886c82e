"""Decides judgemental equality.

Beta, eta and the commuting conversions only rearrange wiring, and the types fix the wiring, since the qubits are
distinct and all ways to wire up `1`s are equal. No rule touches a gate. So two terms of one type in one context are
equal exactly when each qubit meets the same gates in the same order, and each condition and each bit of the result
is the same formula of the same readouts and inputs.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from protoq.diagnostics import LimitError
from protoq.pulse.logic import INPUT, READ
from protoq.pulse.pstt.judgements import Judgement
from protoq.pulse.pstt.printer import show_assumption, show_type
from protoq.pulse.pstt.syntax import bits_of, same_type

_MOST_WORK = 5_000_000
_NOW = ""

_Group = tuple[tuple[str, int, int], ...]
"""Variables whose grades move together: each type and grade, with how many more of them the left side has."""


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
    if reason := _other_bits(left, right):
        return reason
    if not _share_a_context(left, right):
        this, that = (", ".join(map(show_assumption, side.context)) for side in (left, right))
        return f"`{names[0]}` takes `({this})`, and `{names[1]}` takes `({that})`"
    return None


def _other_bits(left: Judgement, right: Judgement) -> str | None:
    """The first place where schedules with the same gates depend on different bits."""
    pairing, pending = _Pairing(left, right), []
    for qubit, events in left.timelines.by_qubit.items():
        for position, (this, that) in enumerate(zip(events, right.timelines.by_qubit[qubit], strict=True), 1):
            if (this.result is None) != (that.result is None):
                return f"gate {position} on `{qubit}` is `meas` in one schedule, and `measure` in the other"
            if this.result is not None and that.result is not None:
                pairing.agreed.add((this.result, that.result))
            if (this.condition, that.condition) != (None, None):
                pending.append((f"the condition of gate {position} on `{qubit}`", this.condition, that.condition))
    for position, bits in enumerate(zip(bits_of(left.result), bits_of(right.result), strict=True), 1):
        pending.append((f"bit {position} of the result", *bits))
    for place, one, other in pending:
        if one is None or other is None or not pairing.same(one, other):
            return f"{place} differs between `{left.declaration.name}` and `{right.declaration.name}`"
    return None


class _Pairing:
    """Matches the formulas of two schedules, and their input bits one to one as it meets them."""

    def __init__(self, left: Judgement, right: Judgement) -> None:
        self.sides = left, right
        self.agreed: set[tuple[int, int]] = set()
        self.partners: dict[tuple[int, int], int] = {}
        self.homes = [
            [(number, place) for number, entry in enumerate(side.context) for place in range(len(bits_of(entry.type)))]
            for side in self.sides
        ]

    def same(self, one: int, other: int) -> bool:
        pending = [(one, other)]
        while pending:
            if (pair := pending.pop()) in self.agreed:
                continue
            this, that = (side.timelines.logic[bit] for side, bit in zip(self.sides, pair, strict=True))
            if this.operator != that.operator or this == READ or (this == INPUT and not self.pair_inputs(*pair)):
                return False
            self.agreed.add(pair)
            pending += zip(this.operands, that.operands, strict=True)
        return True

    def pair_inputs(self, one: int, other: int) -> bool:
        (first, place), (second, its_place) = self.homes[0][one], self.homes[1][other]
        this, that = self.sides[0].context[first], self.sides[1].context[second]
        return (
            (place, this.grade) == (its_place, that.grade)
            and same_type(this.type, that.type)
            and self.partners.setdefault((0, first), second) == second
            and self.partners.setdefault((1, second), first) == first
        )


def _share_a_context(left: Judgement, right: Judgement) -> bool:
    """Up to exchange and renaming, and for some choice of the grades that are free.

    That is so when the groups can be moved in time until they cancel. The fixed grades are a group like any other,
    which holds the present moment as well.
    """
    if Counter(show_type(entry.type) for entry in left.context) != Counter(show_type(e.type) for e in right.context):
        return False
    start = Counter([*_groups(left, 1), *_groups(right, -1)])
    pending, seen, work = [iter([start])], set(), 0
    while pending:
        if (groups := next(pending[-1], None)) is None:
            pending.pop()
        elif not groups:
            return True
        elif (key := frozenset(groups.items())) not in seen:
            seen.add(key)
            pending.append(_joinings(groups))
            if (work := work + sum(map(len, groups))) > _MOST_WORK:
                title = f"there are too many ways to pair the variables of `{left.declaration.name}` with the other's"
                raise LimitError(title, right.declaration.span, help="write out their grades, as in `u :^0 1`")
    return False


def _groups(judgement: Judgement, sign: int) -> list[_Group]:
    members = defaultdict[int | None, list[tuple[str, int, int]]](list, {None: [(_NOW, 0, sign)]})
    for (_, grade, type_), freedom in zip(judgement.context, judgement.freedom, strict=True):
        members[freedom].append((show_type(type_), grade or 0, sign))
    return [_group(entries) for entries in members.values()]


def _group(entries: Iterable[tuple[str, int, int]]) -> _Group:
    """What does not cancel, moved to start at 0."""
    net = Counter[tuple[str, int]]()
    for type_, grade, count in entries:
        net[type_, grade] += count
    kept = sorted(key for key, count in net.items() if count)
    return tuple((type_, grade - kept[0][1], net[type_, grade]) for type_, grade in kept)


def _joinings(groups: Counter[_Group]) -> Iterator[Counter[_Group]]:
    """Each way to find a partner for one variable, of the rarest type in the largest group."""
    largest = max(groups, key=len)
    frequency = Counter(type_ for group in groups for type_, _, _ in group)
    type_, grade, count = min(largest, key=lambda entry: frequency[entry[0]])
    others = groups - Counter([largest])
    for other in sorted(others, key=len, reverse=True):
        for its_type, its_grade, its_count in other:
            if its_type == type_ and its_count * count < 0:
                joined = _group([*largest, *((name, time + grade - its_grade, net) for name, time, net in other)])
                yield others - Counter([other]) + Counter([joined] if joined else [])
