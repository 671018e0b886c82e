"""Lays a diagnostic out as text, with the lines of source that it points at."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterator
from itertools import pairwise

from protoq.diagnostics.diagnostic import Diagnostic, Label
from protoq.diagnostics.source import Source

_LINE_WIDTH = 140
_ANSI = {"error": "1;31", "warning": "1;33", "margin": "1;34", "bold": "1", "help": "1;36"}


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    return "\n\n".join("\n".join(_Layout(one, colour).lines()) for one in (diagnostic, *diagnostic.further))


def printable(text: str) -> str:
    """The text with each control character made harmless, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        " " if char == "\t" else "\ufffd" if char != "\n" and unicodedata.category(char) in ("Cc", "Cf", "Cs") else char
        for char in text
    )


def _cells(text: str) -> int:
    """The columns that a text fills on a terminal."""
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


class _Layout:
    def __init__(self, diagnostic: Diagnostic, colour: bool) -> None:
        self.diagnostic = diagnostic
        self.colour = colour
        self.margin = max((len(str(label.span.line)) for label in diagnostic.labels), default=1)

    def paint(self, text: str, style: str) -> str:
        return f"\x1b[{_ANSI.get(style, '1')}m{text}\x1b[0m" if self.colour else text

    def row(self, text: str = "", number: int | str = "") -> str:
        return (self.paint(f"{number:>{self.margin}} |", "margin") + " " + text).rstrip()

    def lines(self) -> Iterator[str]:
        diagnostic = self.diagnostic
        title = self.paint(f": {printable(diagnostic.title)}", "bold")
        yield self.paint(diagnostic.severity, diagnostic.severity) + title
        for source in dict.fromkeys(label.span.source for label in diagnostic.labels):
            yield from self.excerpt(source, [label for label in diagnostic.labels if label.span.source is source])
        for note in diagnostic.notes:
            yield f"{self.paint('note', 'help')}: {printable(note)}"
        if diagnostic.help:
            yield f"{self.paint('help', 'help')}: {printable(diagnostic.help)}"

    def excerpt(self, source: Source, labels: list[Label]) -> Iterator[str]:
        yield f"{' ' * self.margin}{self.paint('-->', 'margin')} {printable(str(labels[0].span))}"
        yield self.row()
        previous = None
        for number in sorted({label.span.line for label in labels}):
            if previous is not None and number > previous + 1:
                yield self.paint("...", "margin")
            previous = number
            here = sorted((label for label in labels if label.span.line == number), key=lambda label: label.span.start)
            if here[-1].span.start - here[0].span.start < _LINE_WIDTH // 2:
                yield from self.underlined(source, number, here)
            else:
                for label in here:
                    yield from self.underlined(source, number, [label])

    def underlined(self, source: Source, number: int, labels: list[Label]) -> Iterator[str]:
        """One line of source, cut to the part around its labels, with their marks and texts beneath."""
        _, line_start, line_end = source.line_span(number)
        start = line_start
        if line_end - line_start > _LINE_WIDTH:
            start = max(line_start, labels[0].span.start - _LINE_WIDTH // 4)
        end = min(line_end, start + _LINE_WIDTH)
        lead = "..." if start > line_start else ""
        yield self.row(lead + printable(source.text[start:end]) + ("..." if end < line_end else ""), number)

        def column(offset: int) -> int:
            return len(lead) + _cells(printable(source.text[start : min(offset, end)]))

        overlapping = any(first.span.end > second.span.start for first, second in pairwise(labels))
        for group in [[label] for label in labels] if overlapping else [labels]:
            yield from self.marked(group, column)

    def marked(self, labels: list[Label], column: Callable[[int], int]) -> Iterator[str]:
        marks, filled = "", 0
        for label in labels:
            left = max(column(label.span.start), filled)
            mark = ("^" if self.is_first(label) else "-") * max(column(label.span.end) - left, 1)
            marks += " " * (left - filled) + self.paint(mark, self.style(label))
            filled = left + len(mark)
        yield self.row(f"{marks} {self.caption(labels[-1])}")
        for label in reversed(labels[:-1]):
            if label.text:
                yield self.row(" " * column(label.span.start) + self.caption(label))

    def is_first(self, label: Label) -> bool:
        return label is self.diagnostic.labels[0]

    def style(self, label: Label) -> str:
        return self.diagnostic.severity if self.is_first(label) else "margin"

    def caption(self, label: Label) -> str:
        return self.paint(printable(label.text), self.style(label)) if label.text else ""
