"""Finds the items of a linked list by index, in constant time after the first."""

from __future__ import annotations

from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.errors import rounded
from protoq.lang.values import Value, from_items, items_of

NEAR = 8
_MOST_HELD = 2_000_000
_COST_OF_AN_ENTRY = 64


class _Vectors:
    """The items of the lists indexed lately. An entry holds its list, so that no other can take its `id`."""

    def __init__(self) -> None:
        self.known: dict[int, tuple[Value, list[Value]]] = {}
        self.held = 0

    def of(self, values: Value) -> list[Value]:
        """A Python list that is shared, and so must not be changed."""
        if (entry := self.known.get(id(values))) is None:
            if self.held > _MOST_HELD:
                self.forget()
            entry = self.known[id(values)] = values, items_of(values)
            self.held += len(entry[1]) + _COST_OF_AN_ENTRY
        return entry[1]

    def forget(self) -> None:
        self.known.clear()
        self.held = 0


VECTORS = _Vectors()


def near_cell(index: int, values: Value) -> Value:
    """The list from an index on, or None if that is past its end or too far to walk."""
    if index >= NEAR:
        return None
    for _ in range(index):
        values = values and values[1]
    return values


def nth(index: int, values: Value) -> Value:
    if (cell := near_cell(index, values)) is not None:
        return cell[0]
    require_index(index, len(items := VECTORS.of(values)))
    return items[index]


def require_index(index: int, length: int) -> None:
    if index >= length:
        raise ProtoqError(f"index {rounded(index)} is out of range for a list of {plural(length, 'item')}")


def sublist(start: int, stop: int | None, values: Value) -> Value:
    items = VECTORS.of(values)
    end = len(items) if stop is None else stop
    if not start <= end <= len(items):
        bounds = f"{rounded(start)}:{'' if stop is None else rounded(stop)}"
        raise ProtoqError(f"the slice {bounds} is out of range for a list of {plural(len(items), 'item')}")
    return from_items(items[start:end])


def suffix(start: int, values: Value) -> Value:
    return sublist(start, None, values)
