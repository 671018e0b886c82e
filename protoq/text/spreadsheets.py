"""Writes results as CSV, in which a name stays text."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

from protoq.text.numerals import show_whole

_STARTS_A_FORMULA = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in (header, *rows))
    return text.getvalue()


def _cell(value: object) -> object:
    """A spreadsheet would run a text that looks like a formula, unless an apostrophe comes first."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return "-" * (value < 0) + show_whole(abs(value))
    if isinstance(value, str) and (value.lstrip().startswith(_STARTS_A_FORMULA) or value.startswith(("\t", "\r"))):
        return "'" + value
    return value
