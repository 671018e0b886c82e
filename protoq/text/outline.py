"""The names in a file, as an editor, `:doc` and `:browse` show them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from protoq.diagnostics.source import Span


@dataclass(frozen=True)
class Symbol:
    name: str
    signature: str
    """Its type, or whatever else follows `name :` in its language."""
    comment: str = ""
    span: Span | None = None
    """The name where it is declared; None for a built-in."""


@dataclass(frozen=True)
class Outline:
    symbols: Sequence[Symbol] = ()
    """Every name in scope at the top of the file."""
    mentions: Sequence[tuple[Span, Symbol]] = ()
    """Each use or binding of a name that is local, and so is not found by looking it up among `symbols`."""


def comment_above(span: Span) -> str:
    """The `--` lines directly above the line where a span starts, as one paragraph."""
    lines: list[str] = []
    for number in range(span.line - 1, 0, -1):
        text = span.source.line_span(number).text.strip()
        if not text.startswith("--"):
            break
        lines.append(text.removeprefix("--").strip())
    return " ".join(reversed(lines)).strip()
