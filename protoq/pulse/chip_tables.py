"""The tables of a chip's TOML file, which name the key and the line of whatever is wrong in them."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from protoq.diagnostics import ProtoqError, Source, Span, did_you_mean
from protoq.pulse.chips import LONGEST_NS
from protoq.text.scanning import LOOK_ALIKES, describe_character

_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)")
_COMMENT = re.compile(r"#[^\n]*")
_HEADER = re.compile(r"^[ \t]*\[\[[ \t]*(\w+)[ \t]*\]\]", re.MULTILINE)


def parse_toml(source: Source) -> dict[str, Any]:
    if source.legacy_encoding and (guessed := re.search(r"[^\x00-\x7f]", without_comments(source))):
        title = "this chip file is not Unicode, so this character cannot be read with certainty"
        raise ProtoqError(title, Span(source, *guessed.span()), help="save the file as UTF-8")
    # A file that is TOML as it stands keeps the curly quotes and dashes inside its strings.
    with suppress(ValueError, RecursionError):
        return tomllib.loads(source.text)
    try:
        return tomllib.loads(source.text.translate(LOOK_ALIKES))
    except RecursionError:
        raise ProtoqError(f"the chip `{source.name}` nests its brackets too deeply") from None
    except ValueError as error:
        reason, start = str(error), len(source.text.rstrip())
    if (place := _PLACE.search(reason)) and place[1]:
        start = source.line_span(int(place[1])).start + int(place[2]) - 1
    reason = _PLACE.sub("", reason)
    found = source.text[start : start + 1]
    label = "" if found.isascii() else f"this is {describe_character(found)}"
    title = f"this chip file is not valid TOML: {reason[:1].lower()}{reason[1:]}"
    raise ProtoqError(title, Span(source, start, start + len(found.strip("\n"))), label)


def without_comments(source: Source) -> str:
    return _COMMENT.sub(lambda comment: " " * len(comment[0]), source.text)


@dataclass(frozen=True)
class Table:
    entries: dict[str, Any]
    source: Source
    description: str
    header: tuple[str, int] | None = None
    """The array of tables that this is in, and its position there."""

    def allow(self, known: Sequence[str]) -> None:
        for key in self.entries:
            if key not in known:
                listing = f"the keys here are {', '.join(f'`{name}`' for name in known)}"
                odd = [f"the key holds {describe_character(char)}" for char in key if not char.isascii()]
                title = f"unknown key `{key}` in {self.description}"
                raise ProtoqError(title, self.find(key), help=did_you_mean(key, known) or listing, notes=odd[:1])

    def text(self, key: str, default: str) -> str:
        if not isinstance(value := self.entries.get(key, default), str):
            raise self.fault(key, "must be a string", "put it in double quotes")
        return value

    def number(self, key: str, default: float) -> float:
        value = self.entries.get(key, default)
        if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
            raise self.fault(key, "must be a number", "write it without quotes or a unit")
        try:
            return float(value)
        except OverflowError:
            raise self.fault(key, "is too large") from None

    def tables(self, key: str) -> list[Table]:
        items = self.entries.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise self.fault(key, "must be a list of tables", f"start each with a line `[[{key}]]`")
        return [Table(item, self.source, f"this `[[{key}]]` table", (key, i)) for i, item in enumerate(items)]

    def called(self, description: str) -> Table:
        return replace(self, description=description)

    def inner(self, key: str, known: Sequence[str], example: str) -> Table:
        if not isinstance(entries := self.entries.get(key, {}), dict):
            raise self.fault(key, "must be a table", f"write it as `{key} = {{ {known[0]} = {example} }}`")
        table = Table(entries, self.source, f"`{key}` of {self.description}", self.header)
        table.allow(known)
        return table

    def require(self, key: str, example: str) -> None:
        if key not in self.entries:
            raise ProtoqError(f"{self.description} has no `{key}`", self.find(key), help=f"add `{key} = {example}`")

    def nanoseconds(self, key: str, default: int, least: int) -> int:
        time = self.number(key, default)
        if not least <= time <= LONGEST_NS or time != int(time):
            raise self.fault(key, f"must be a whole number of nanoseconds, from {least} to 10^15")
        return int(time)

    def probability(self, key: str, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
            raise self.fault(key, "must be a probability, from 0 to 1", "an error of 2% is written `0.02`")
        return float(value)

    def gate_errors(self, gates: Sequence[str]) -> dict[str, float]:
        table = self.inner("gate_error", gates, "2e-4")
        return {gate: table.probability(gate, error) for gate, error in table.entries.items()}

    def durations(self, gates: Sequence[str]) -> dict[str, int]:
        table = self.inner("durations_ns", gates, "32")
        if table.number("RZ", 0):
            raise table.fault("RZ", "must be 0, since it is a frame change")
        return {gate: table.nanoseconds(gate, 0, int(gate in ("SX", "X", "CZ"))) for gate in table.entries}

    def fault(self, key: str, complaint: str, help: str | None = None) -> ProtoqError:
        return ProtoqError(f"`{key}` in {self.description} {complaint}", self.find(key), help=help)

    def find(self, key: str) -> Span:
        """Where the key seems to be, since `tomllib` keeps no places. Failing that, where its table starts."""
        text = without_comments(self.source)
        start, end = 0, len(text)
        if self.header:
            name, position = self.header
            headers = [header for header in _HEADER.finditer(text) if header[1] == name]
            if position < len(headers):
                start = headers[position].start()
                end = following.start() if (following := _HEADER.search(text, headers[position].end())) else end
        pattern = re.compile(rf"""(?<![\w-])({re.escape(key)})["']?[ \t]*(?:[=.]|\]+[ \t]*$)""", re.MULTILINE)
        if found := pattern.search(text, start, end):
            return Span(self.source, *found.span(1))
        return self.source.line_span(self.source.position(start)[0])
