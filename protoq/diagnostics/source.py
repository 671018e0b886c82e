"""Source text, and spans of it."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple


@dataclass(frozen=True, eq=False)
class Source:
    """A named text whose lines end in a line feed."""

    name: str
    text: str = field(repr=False)
    path: Path | None = None
    legacy_encoding: bool = False
    """The file was not Unicode, so its characters outside ASCII are a guess."""

    @classmethod
    def of(cls, text: str, name: str = "<input>", path: Path | None = None, legacy_encoding: bool = False) -> Source:
        """Wrap text as it was typed or saved, with any line ends and perhaps a byte-order mark."""
        text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        return cls(name, text, path, legacy_encoding)

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    @property
    def folder(self) -> Path:
        """Where the paths that this text mentions start from."""
        return self.path.parent if self.path else Path()

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def line_span(self, line: int) -> Span:
        """A line without its line feed. A number past either end gives the nearest line."""
        starts = self.line_starts
        line = min(max(line, 1), len(starts))
        return Span(self, starts[line - 1], starts[line] - 1 if line < len(starts) else len(self.text))

    def whole(self) -> Span:
        return Span(self, 0, len(self.text))


class Span(NamedTuple):
    """The characters of a source from `start` up to, and not including, `end`."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    def to(self, last: Span) -> Span:
        return Span(self.source, self.start, last.end)

    def __str__(self) -> str:
        line, column = self.source.position(self.start)
        return f"{self.source.name}:{line}:{column}"
