"""What both evaluators check as a statement reaches into a list: its indices are in range, and name different items."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from protoq.diagnostics import Label, plural
from protoq.diagnostics.errors import rounded
from protoq.lang import core
from protoq.lang.faults import PlacedError
from protoq.lang.values import Value, items_of

Step = int | tuple[int, int]
"""An index, or the two ends of a slice."""
Path = tuple[Step, ...]


class Claim(NamedTuple):
    """A part of a place with the values of its indices."""

    part: core.Part
    path: Path
    holder: str = ""
    """The keyword of the statement that holds it while its braces run."""


def spelt(part: core.Part, path: Sequence[Step]) -> str:
    """Such as `grid[2][0:3]`."""
    text = part.binder.name
    for written, step in zip(part.steps, path, strict=False):
        if isinstance(step, int):
            text += f"[{rounded(step)}]"
        else:
            open_ended = isinstance(written, core.Slice) and written.stop is None
            text += f"[{rounded(step[0])}:{'' if open_ended else rounded(step[1])}]"
    return text


def require_in_range(part: core.Part, path: Path, length: int) -> None:
    """The last step of the path is taken in a list of this length."""
    step = path[-1]
    if step < length if isinstance(step, int) else step[0] <= step[1] <= length:
        return
    within = f"`{spelt(part, path[:-1])}` has {plural(length, 'item')}"
    if isinstance(step, int) or max(step) > length:
        title = f"`{spelt(part, path)}` is out of range: {within}"
        raise PlacedError(title, part.span, help="indices count from 0, and a slice stops before its second index")
    raise PlacedError(f"the slice `{spelt(part, path)}` ends before it starts", part.span)


def slice_items(part: core.Part, path: Path, value: Value) -> list[Value]:
    """The items that come back to a slice."""
    ends, items = path[-1], items_of(value)
    assert isinstance(ends, tuple)
    if len(items) != (length := ends[1] - ends[0]):
        title = f"the slice `{spelt(part, path)}` has {plural(length, 'item')}, but comes back with {len(items):,}"
        raise PlacedError(title, part.span, help="to change a list's length, work on the whole of it")
    return items


def listed_items(group: core.Group, value: Value) -> list[Value]:
    """The items that come back to a list of places."""
    if len(items := items_of(value)) != len(group.items):
        title = f"this list of places has {plural(len(group.items), 'item')}, but comes back with {len(items):,}"
        raise PlacedError(title, group.span, help="to take a result of another length, bind it with `let`")
    return items


def require_apart(claims: Sequence[Claim]) -> None:
    """The claims are on one variable, in the order that they were made. Each covers an interval of paths."""
    intervals = []
    for order, (_, (*prefix, last), _) in enumerate(claims):
        start, stop = (last, last + 1) if isinstance(last, int) else last
        if start < stop:
            intervals.append(((*prefix, start), (*prefix, stop), order))
    for (_, end, one), (beginning, _, other) in pairwise(sorted(intervals)):
        if beginning < end:
            raise _overlap(claims[min(one, other)], claims[max(one, other)], beginning)


def _overlap(first: Claim, second: Claim, shared: Path) -> PlacedError:
    item = spelt(second.part, shared)
    earlier, later = (f"this is `{spelt(claim.part, claim.path)}`" for claim in (first, second))
    titles = {
        "": f"`{item}` is taken twice",
        "for": f"`{item}` is used in the body of a `for` that is working through it",
    }
    title = titles.get(first.holder, f"`{item}` is a control, and is used in the body of its `{first.holder}`")
    return PlacedError(title, second.part.span, later, also=[Label(first.part.span, earlier)])
