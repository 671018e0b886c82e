"""What `count`, `sim` and `pulse` share in printing a result."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from heapq import nlargest
from typing import Any, Protocol, TypeVar

from protoq.cli import terminal
from protoq.diagnostics import Diagnostic, plural

_LINES_OF_A_SUMMARY = 32


class Result(Protocol):
    @property
    def warnings(self) -> Sequence[str]: ...

    def to_dict(self) -> dict[str, Any]: ...


Shown = TypeVar("Shown", bound=Result)


def print_result(result: Shown, table: Callable[[Shown], str], arguments: Namespace) -> None:
    if arguments.json:
        terminal.say_json(result.to_dict())
    else:
        arguments.show(table(result), result)
    for warning in result.warnings:
        terminal.complain(Diagnostic(warning, severity="warning"))


def listed(outcomes: Mapping[str, float], most: int = _LINES_OF_A_SUMMARY) -> list[str]:
    """All the outcomes if there are at most `most`, and otherwise the likeliest few."""
    if len(outcomes) <= most:
        return list(outcomes)
    return nlargest(_LINES_OF_A_SUMMARY, outcomes, key=outcomes.__getitem__)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], labelled: bool = False) -> Iterator[str]:
    """Columns aligned to the right, but for a first column of labels."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for first, *rest in (header, *rows):
        cells = [cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True)]
        yield "  ".join([first.ljust(widths[0]) if labelled else first.rjust(widths[0]), *cells])


def remainder(outcomes: Mapping[str, float], shown: Sequence[str]) -> Iterator[str]:
    """The line that counts the outcomes left out, if any are."""
    if len(shown) < len(outcomes):
        yield f"and {plural(len(outcomes) - len(shown), 'other outcome')}, which --json lists"
