"""Finds a chip by its name or reads it from a TOML file, and names the key and the line of whatever is wrong in it."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

from protoq.diagnostics import ProtoqError, Source, Span, did_you_mean
from protoq.pulse.chips import DEFAULT_DURATIONS, KEYWORDS, LONGEST_NS, NAME, Chip, Coupler, Transmon, grid, line, ring
from protoq.text.files import read_source
from protoq.text.scanning import LOOK_ALIKES, describe_character

_MOST_BUILT_IN_QUBITS = 1_000_000
_BUILT_IN = re.compile(r"(line|ring):(\d{1,30})|grid:(\d{1,30})[x*](\d{1,30})", re.ASCII)
_LIKE_A_BUILT_IN = re.compile(r"\w{2,}:[^/\\]*|line|ring|grid")
_CHIP_KEYS = ("name", "durations_ns", "qubits", "couplers")
_QUBIT_KEYS = ("name", "frequency_ghz", "anharmonicity_ghz", "t1_ns", "t2_ns", "durations_ns")
_COUPLER_KEYS = ("qubits", "durations_ns", "zz_khz")
_HIGHEST_GHZ = 1000
_STRONGEST_ZZ_KHZ = 1_000_000
_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)")
_COMMENT = re.compile(r"#[^\n]*")
_HEADER = re.compile(r"^[ \t]*\[\[[ \t]*(\w+)[ \t]*\]\]", re.MULTILINE)


def load_chip(reference: str | os.PathLike[str], folder: Path = Path(), mentioned_at: Span | None = None) -> Chip:
    """A built-in such as `line:3`, or a TOML file by its path from `folder`."""
    if not isinstance(reference, str | os.PathLike):
        raise ProtoqError(f"a chip is a path or a name such as `line:3`, not `{reference!r}`")
    text = os.fspath(reference)
    spelt = text.translate(LOOK_ALIKES).replace(" ", "").lower()
    if built_in := _BUILT_IN.fullmatch(spelt):
        kind, length, rows, columns = built_in.groups()
        sides = (1, int(length)) if kind else (int(rows), int(columns))
        if not 1 <= sides[0] * sides[1] <= _MOST_BUILT_IN_QUBITS:
            raise ProtoqError(f"a built-in chip has from 1 to {_MOST_BUILT_IN_QUBITS:,} qubits", mentioned_at)
        return {"line": line, "ring": ring}[kind](sides[1]) if kind else grid(*sides)
    if (not spelt or _LIKE_A_BUILT_IN.fullmatch(spelt)) and not os.path.isfile(folder / text):
        kind, _, size = spelt.partition(":")
        near = [f"{known}:{size}" for known in ("line", "ring", "grid") if _BUILT_IN.fullmatch(f"{known}:{size}")]
        usage = "the built-in chips are `line:N`, `ring:N` and `grid:RxC`; any other is a TOML file"
        raise ProtoqError(f"there is no chip `{text}`", mentioned_at, help=did_you_mean(spelt, near) or usage)
    return read_chip(folder / text, mentioned_at)


def read_chip(path: Path, mentioned_at: Span | None = None) -> Chip:
    source = read_source(path, mentioned_at)
    top = _Table(_parse(source), source, "the chip")
    top.allow(_CHIP_KEYS)
    durations = {**DEFAULT_DURATIONS, **top.durations((*DEFAULT_DURATIONS, "RZ"))}
    transmons: dict[str, Transmon] = {}
    for table in top.tables("qubits"):
        transmon = _transmon(table, f"q{len(transmons)}", durations)
        if transmons.setdefault(transmon.name, transmon) is not transmon:
            raise table.fault("name", f"is `{transmon.name}`, which another qubit already has")
    if not transmons:
        raise ProtoqError(f"the chip `{path}` has no `qubits`", mentioned_at, help="give each a `[[qubits]]` table")
    couplers: dict[frozenset[str], Coupler] = {}
    for table in top.tables("couplers"):
        coupler = _coupler(table, transmons, durations["CZ"])
        if couplers.setdefault(frozenset(coupler.qubits), coupler) is not coupler:
            raise table.fault("qubits", "names two qubits that another coupler already joins")
    return Chip(top.text("name", path.stem), transmons, tuple(couplers.values()), path)


def _parse(source: Source) -> dict[str, Any]:
    if source.legacy_encoding and (guessed := re.search(r"[^\x00-\x7f]", _without_comments(source))):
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


def _without_comments(source: Source) -> str:
    return _COMMENT.sub(lambda comment: " " * len(comment[0]), source.text)


def _transmon(table: _Table, default_name: str, durations: Mapping[str, int]) -> Transmon:
    table.allow(_QUBIT_KEYS)
    name = table.text("name", default_name)
    if not NAME.fullmatch(name) or name in KEYWORDS:
        advice = "use letters, digits and `_`, starting with a letter, as in `q0`"
        raise table.fault("name", f"is `{name}`, which cannot name a qubit in a schedule", advice)
    frequency = table.number("frequency_ghz", Transmon.frequency_ghz)
    if not 0 < frequency < _HIGHEST_GHZ:
        raise table.fault("frequency_ghz", f"must be between 0 and {_HIGHEST_GHZ}", "it is in GHz, as in `5.0`")
    anharmonicity = table.number("anharmonicity_ghz", Transmon.anharmonicity_ghz)
    if not 0 < abs(anharmonicity) < frequency:
        complaint = "must be smaller in size than `frequency_ghz`, and not 0"
        raise table.fault("anharmonicity_ghz", complaint, "it is in GHz, as in `-0.3`")
    t1, t2 = (table.number(key, inf) for key in ("t1_ns", "t2_ns"))
    for key, time in (("t1_ns", t1), ("t2_ns", t2)):
        if time < 1:
            raise table.fault(key, "must be at least 1", "it is in nanoseconds; leave it out for no decoherence")
    if "t2_ns" in table.entries and t2 > 2 * t1:
        advice = "relaxation alone limits T2 to twice T1; leave `t2_ns` out for that limit"
        raise table.fault("t2_ns", f"is {t2:g}, more than twice `t1_ns`, which is {t1:g}", advice)
    own = {**durations, **table.durations(("SX", "X", "meas", "reset", "RZ"))}
    return Transmon(name, frequency, anharmonicity, t1 if t1 < inf else None, t2 if t2 < inf else None, own)


def _coupler(table: _Table, transmons: Mapping[str, Transmon], default_duration: int) -> Coupler:
    table.allow(_COUPLER_KEYS)
    match table.entries.get("qubits"):
        case [str(first), str(second)] if first != second:
            pass
        case _:
            raise table.fault("qubits", "must name two different qubits", 'write it as `qubits = ["q0", "q1"]`')
    for name in (first, second):
        if name not in transmons:
            raise table.fault("qubits", f"names `{name}`, which is not on the chip", did_you_mean(name, transmons))
    if abs(zz := table.number("zz_khz", 0.0)) > _STRONGEST_ZZ_KHZ:
        raise table.fault("zz_khz", f"must be at most {_STRONGEST_ZZ_KHZ:,} in size", "it is in kHz, as in `100`")
    return Coupler((first, second), table.durations(("CZ",)).get("CZ", default_duration), zz)


@dataclass(frozen=True)
class _Table:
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

    def tables(self, key: str) -> list[_Table]:
        items = self.entries.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise self.fault(key, "must be a list of tables", f"start each with a line `[[{key}]]`")
        return [_Table(item, self.source, f"{key[:-1]} {i + 1}", (key, i)) for i, item in enumerate(items)]

    def durations(self, gates: Sequence[str]) -> dict[str, int]:
        if not isinstance(entries := self.entries.get("durations_ns", {}), dict):
            raise self.fault("durations_ns", "must be a table", f"write it as `durations_ns = {{ {gates[0]} = 32 }}`")
        table = _Table(entries, self.source, f"`durations_ns` of {self.description}", self.header)
        table.allow(gates)
        for gate in entries:
            time, least = table.number(gate, 0), int(gate in ("SX", "X", "CZ"))
            if gate == "RZ" and time:
                raise table.fault(gate, "must be 0, since it is a frame change")
            if not least <= time <= LONGEST_NS or time != int(time):
                raise table.fault(gate, f"must be a whole number of nanoseconds, from {least} to 10^15")
        return {gate: int(time) for gate, time in entries.items()}

    def fault(self, key: str, complaint: str, help: str | None = None) -> ProtoqError:
        return ProtoqError(f"`{key}` in {self.description} {complaint}", self.find(key), help=help)

    def find(self, key: str) -> Span:
        """Where the key seems to be, since `tomllib` keeps no places. Failing that, where its table starts."""
        text = _without_comments(self.source)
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
