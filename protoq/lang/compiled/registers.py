"""A list that a block indexes, held so that reading or replacing an item costs nothing for the list's length."""

from __future__ import annotations

from protoq.lang import core
from protoq.lang.indexing import NEAR, VECTORS, near_cell, nth, require_index
from protoq.lang.places import Path, require_in_range, slice_items
from protoq.lang.values import Value, from_items

Indices = tuple[int, ...]
Journal = list[tuple[Indices, Value]]

_STALE = object()
_NOT_YET: list[Value] = []


class Register:
    """It turns from a linked list into a Python list and back only on demand.

    A gate leaves its wires in place, so most statements change nothing, and the linked list stays good.
    """

    __slots__ = ("borrowed", "glances", "items", "journal", "linked", "rows")

    def __init__(self, linked: Value) -> None:
        self.journal: Journal | None = None
        self._reset(linked)

    def _reset(self, linked: Value) -> None:
        self.linked = linked
        self.items = _NOT_YET
        """Compiled code reads this itself, and asks `get` if it is too short."""
        self.borrowed = True
        self.glances = 0
        self.rows: dict[int, Register] = {}
        """The items that have been indexed in turn. Their entries in `items` may be out of date."""

    def whole(self) -> Value:
        if self.linked is _STALE:
            self.linked = from_items([self._item(i) for i in range(len(self.items))] if self.rows else self.items)
        return self.linked

    def assign(self, value: Value) -> None:
        self._change((), value)

    def nth(self, index: int) -> Value:
        """An item as an expression reads it."""
        if self.linked is not _STALE:
            return nth(index, self.linked)
        require_index(index, len(self.items))
        return self._item(index)

    def length(self, part: core.Part, path: Path) -> int:
        return len(self._row_at(part, path)._opened())

    def get(self, part: core.Part, path: Path) -> Value:
        if self.items is _NOT_YET and self.glances < NEAR and len(path) == 1 and isinstance(path[0], int):
            # A list that grows or shrinks at its front is new each time round a loop, and is read only there.
            self.glances += 1
            if (cell := near_cell(path[0], self.linked)) is not None:
                return cell[0]
        row, last = self._row_at(part, path[:-1]), path[-1]
        require_in_range(part, path, len(row._opened()))
        return row._item(last) if isinstance(last, int) else from_items([row._item(i) for i in range(*last)])

    def put(self, part: core.Part, path: Path, value: Value) -> None:
        """Only for a path that `get` has accepted."""
        prefix, last = tuple(step for step in path[:-1] if isinstance(step, int)), path[-1]
        if isinstance(last, int):
            self._change((*prefix, last), value)
        else:
            for index, item in enumerate(slice_items(part, path, value), last[0]):
                self._change((*prefix, index), item)

    def watch(self) -> Journal | None:
        """Start to note changes. `undo` needs the result."""
        outer, self.journal = self.journal, []
        return outer

    def undo(self, outer: Journal | None) -> list[tuple[Value, Value]]:
        """Take back the changes since `watch`, and give each changed part as it was before them and after."""
        journal, self.journal = self.journal or [], outer
        changed = {indices for indices, _ in journal}
        outermost = sorted(path for path in changed if not any(path[:end] in changed for end in range(len(path))))
        after = [self._at(indices) for indices in outermost]
        for indices, old in reversed(journal):
            self._write(indices, old)
        return list(zip(map(self._at, outermost), after, strict=True))

    def _opened(self) -> list[Value]:
        if self.items is _NOT_YET:
            self.items = VECTORS.of(self.linked)
        return self.items

    def _item(self, index: int) -> Value:
        return self.rows[index].whole() if index in self.rows else self._opened()[index]

    def _row(self, index: int) -> Register:
        if index not in self.rows:
            self.rows[index] = Register(self._opened()[index])
        return self.rows[index]

    def _row_at(self, part: core.Part, path: Path) -> Register:
        row = self
        for depth, index in enumerate(path, 1):
            assert isinstance(index, int)
            require_in_range(part, path[:depth], len(row._opened()))
            row = row._row(index)
        return row

    def _at(self, indices: Indices) -> Value:
        if not indices:
            return self.whole()
        return self._item(indices[0]) if len(indices) == 1 else self._row(indices[0])._at(indices[1:])

    def _change(self, indices: Indices, value: Value) -> None:
        if (old := self._at(indices)) is not value:
            if self.journal is not None:
                self.journal.append((indices, old))
            self._write(indices, value)

    def _write(self, indices: Indices, value: Value) -> None:
        if not indices:
            self._reset(value)
            return
        items, self.linked = self._opened(), _STALE
        if len(indices) > 1:
            self._row(indices[0])._write(indices[1:], value)
            return
        if self.borrowed:
            self.items, self.borrowed = list(items), False
        self.items[indices[0]] = value
        self.rows.pop(indices[0], None)
