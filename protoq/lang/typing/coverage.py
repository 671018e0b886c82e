"""Finds a value that no pattern of a match covers, by Maranget's algorithm on matrices of patterns."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from protoq.diagnostics import LimitError, ProtoqError, Span
from protoq.lang import types
from protoq.lang.core import Binder, Destructure, Literal, Pattern

_MOST_STEPS = 2_000_000

Row = tuple["Pattern | None", "Row"] | None
"""The patterns that are left, as a linked list. None as a pattern matches anything."""


class _Example(NamedTuple):
    text: str
    fields: tuple[_Example, ...] = ()


_ANYTHING = _Example("_")


def require_exhaustive(patterns: Sequence[Pattern], span: Span, single: bool = False) -> None:
    """`single` is for the one pattern of a `let` or a parameter."""
    if len(patterns) == 1 and isinstance(patterns[0], Binder):
        return
    missing = _Search(span).uncovered([(pattern, None) for pattern in patterns], 1)
    if missing is None:
        return
    text = _show(missing[0], 0, 12)
    if single:
        hint = 'use `case`, and for what cannot happen write `_ -> fail "reason"`, with a name for `_` if it is state'
        raise ProtoqError(f"this pattern does not cover `{text}`", span, help=hint)
    raise ProtoqError(f"this `case` does not cover `{text}`", span, help=f"add an arm: `| {text} -> ...`")


class _Search:
    def __init__(self, span: Span) -> None:
        self.span = span
        self.steps = 0

    def uncovered(self, rows: Sequence[Row], columns: int) -> list[_Example] | None:
        """Values for the columns, last column first, that no row matches."""
        if not rows:
            return [_ANYTHING] * columns
        if columns == 0:
            return None
        self.steps += len(rows)
        if self.steps > _MOST_STEPS:
            raise LimitError("this match is too intricate to check", self.span, help="split it into nested matches")
        by_constructor: dict[types.Constructor, list[Row]] = {}
        numbers, others = set(), []
        for head, rest in filter(None, rows):
            if isinstance(head, Destructure):
                by_constructor.setdefault(head.constructor, []).append(_prepend(head.fields, rest))
            elif isinstance(head, Literal):
                numbers.add(head.value)
            else:
                others.append(rest)
        siblings = next(iter(by_constructor)).siblings if by_constructor else []
        if siblings and len(by_constructor) == len(siblings):
            for constructor in siblings:
                arity = len(constructor.fields)
                widened = [_prepend([None] * arity, rest) for rest in others]
                if (found := self.uncovered(by_constructor[constructor] + widened, columns - 1 + arity)) is not None:
                    found.append(_Example(constructor.name, tuple([found.pop() for _ in range(arity)])))
                    return found
            return None
        if (found := self.uncovered(others, columns - 1)) is not None:
            if absent := next((sibling for sibling in siblings if sibling not in by_constructor), None):
                found.append(_Example(absent.name, (_ANYTHING,) * len(absent.fields)))
            else:
                found.append(_Example(str(next(n for n in count() if n not in numbers))) if numbers else _ANYTHING)
        return found


def _prepend(patterns: Sequence[Pattern | None], row: Row) -> Row:
    for pattern in reversed(patterns):
        row = (pattern, row)
    return row


def _show(example: _Example, context: int, room: int) -> str:
    name, fields = example
    if not fields or room == 0:
        return "..." if fields else name
    if name == types.COMMA.name:
        first, rest = _show(fields[0], 0, room - 1), _show(fields[1], 0, room - 1)
        return f"({first}, {rest[1:-1] if fields[1].text == name and room > 1 else rest})"
    if name == types.CONS.name:
        level, text = 0, f"{_show(fields[0], 1, room - 1)} :: {_show(fields[1], 0, room - 1)}"
    else:
        level, text = 1, " ".join([name, *[_show(field, 2, room - 1) for field in fields]])
    return f"({text})" if level < context else text
