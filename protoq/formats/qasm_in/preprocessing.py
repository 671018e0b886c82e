"""Prepares OpenQASM for a parser: comments blanked, look-alikes made ASCII and `include` files put in place."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

from protoq.diagnostics import Label, ProtoqError, Source, Span
from protoq.resources.limits import current_limits, exceeded
from protoq.text.files import read_source
from protoq.text.scanning import LOOK_ALIKES, describe_character

LIBRARIES = ("qelib1.inc", "stdgates.inc", "hqslib1.inc", "hqslib1_dev.inc", "braket_gates.inc")

_COMMENT_OR_STRING = re.compile(r'//[^\n]*|/\*.*?(?:\*/|\Z)|"[^"\n]*"', re.DOTALL)
_NOT_LINE_FEED = re.compile(r"[^\n]")
_INCLUDE = re.compile(r"""include(?<!\winclude)\s*(?:"([^"\n]*)"|'([^'\n]*)')\s*;""")
_VERSION = re.compile(r"[\s;]*OPENQASM\s+(\d[\d.]*)")
_SIGNS_OF_VERSION_3 = re.compile(
    r"stdgates\.inc|\b(?:qubit|bit|gphase|input|const|for|while|def)\b|[@$]|[^\W\x00-\x7fπ]"
)
_SIGNS_OF_A_DIALECT = re.compile(r'"hqslib1|if(?<!\wif)\s*\(\s*\w+\s*[\[!<>)]')
_GPHASE = re.compile(r"(\w+\s+)?(?<!\w)gphase\b")
_UNUSUAL = re.compile(r'"[^"\n]*"|[^\n -~]')
_SPELLINGS = {"→": "->", "π": "pi", "≠": "!=", "≤": "<=", "≥": ">="}
_BRACKET = re.compile(r"[(\[{]|[)\]}]")
_TOKEN = re.compile(r'[\w$.]+|"[^"\n]*"|->|[=!<>]=|\S')


class QasmText:
    """The text that the parser sees, and the way back from a place in it to the user's files."""

    def __init__(self, source: Source, version: int | None = None) -> None:
        self.source = source
        self._pieces: list[str] = []
        self._starts: list[int] = []
        self._origins: list[tuple[Source, int]] = []
        self._length = 0
        code = _code_of(source)
        self.version = version or _version_of(source, code)
        self.states_version = bool(_VERSION.match(code))
        self._expand(source, code, [])
        self.text = "".join(self._pieces)

    @cached_property
    def is_dialect(self) -> bool:
        """It is OpenQASM 2 with some of version 3 in it, as pytket and PennyLane write."""
        text = self.text
        first = _GPHASE.search(text, max(text.find("gphase") - 40, 0)) if "gphase" in text else None
        has_gphase = first is not None and (first[1] or "").strip() not in ("gate", "opaque", "qreg", "creg")
        return self.version == 2 and (has_gphase or bool(_SIGNS_OF_A_DIALECT.search(text)))

    @cached_property
    def highest_physical_qubit(self) -> int:
        return max(map(int, re.findall(r"\$([0-9]{1,30})", self.text)), default=0)

    def without_lines(self, stretches: Sequence[tuple[int, int, str]]) -> str:
        """The text with each stretch of whole lines replaced by one line, which `offset` counts by from now on."""
        pieces, starts, position = [], [], 0
        for start, end, line in [*stretches, (len(self.text), 0, "")]:
            kept = self.text[position:start]
            starts += [position + offset for offset in Source("", kept).line_starts]
            pieces += [kept, line]
            position = end
        self._line_starts = starts
        return "".join(pieces)

    def span(self, start: int, end: int) -> Span:
        """The user's text behind a stretch of the prepared text, cut at the end of its first line."""
        piece = max(bisect_right(self._starts, start) - 1, 0)
        source, origin = self._origins[piece]
        first = min(origin + start - self._starts[piece], len(source.text))
        line_end = source.text.find("\n", first)
        return Span(source, first, min(first + end - start, len(source.text) if line_end < 0 else line_end))

    def offset(self, line: int, column: int) -> int:
        """Lines count from 1 and columns from 0, as both parsers give them."""
        starts = self._line_starts
        return min(starts[min(max(line, 1), len(starts)) - 1] + column, len(self.text))

    def token(self, offset: int) -> Span:
        """The token at an offset, or the last one when nothing follows."""
        if found := _TOKEN.search(self.text, offset):
            return self.span(*found.span())
        end = len(self.text.rstrip())
        return self.span(max(end - 1, 0), end)

    def token_end(self, offset: int) -> int:
        found = _TOKEN.match(self.text, offset)
        return found.end() if found else offset

    def missing_semicolon(self, offset: int) -> list[Label]:
        """A fault at the start of a line is often that the line before does not end."""
        before = self.text[:offset].rstrip()
        if not before or before[-1] in ";{},(" or "\n" not in self.text[len(before) : offset]:
            return []
        return [Label(self.span(len(before) - 1, len(before)), "is a `;` missing after this?")]

    def check_nesting(self) -> None:
        depth, most = 0, current_limits().nesting
        if self.version == 2 and not self.is_dialect and max(map(len, self.text.split(";"))) <= most:
            return  # there, brackets nest only within a statement
        for bracket in _BRACKET.finditer(self.text):
            depth += 1 if bracket[0] in "([{" else -1
            if depth > most:
                raise exceeded("nesting", "brackets are nested too deeply", self.span(*bracket.span()))

    @cached_property
    def _line_starts(self) -> list[int]:
        return Source("", self.text).line_starts

    def _expand(self, source: Source, code: str, including: list[Source]) -> None:
        position = 0
        for found in _INCLUDE.finditer(code):
            name = source.text[slice(*found.span(found.lastindex or 0))]
            if name in LIBRARIES and not (name == "braket_gates.inc" and (source.folder / name).is_file()):
                continue
            self._copy(source, code, position, found.start())
            span, chain = Span(source, *found.span()), [*including, source]
            included = read_source(source.folder / name, span)
            if any(outer.path and included.path and outer.path.samefile(included.path) for outer in chain):
                raise ProtoqError(f"`{name}` includes itself", span)
            if self._length + len(included.text) > current_limits().file_bytes or len(chain) > 100:
                raise exceeded("file_bytes", "the included files are too large together", span)
            self._expand(included, _code_of(included), chain)
            self._append("\n", source, found.end() - 1)
            position = found.end()
        self._copy(source, code, position, len(code))

    def _copy(self, source: Source, code: str, start: int, end: int) -> None:
        stretch = code[start:end]
        if not (stretch.isascii() and stretch.replace("\n", "").isprintable()):
            for found in _UNUSUAL.finditer(code, start, end):
                if (spelling := self._spelling(source, found)) is not None:
                    self._append(code[start : found.start()], source, start)
                    self._append(spelling, source, found.start())
                    start = found.end()
        self._append(code[start:end], source, start)

    def _spelling(self, source: Source, found: re.Match[str]) -> str | None:
        """What stands for a character outside ASCII, or None to keep it. OpenQASM 3 allows any letter in a name."""
        char, span = found[0], Span(source, *found.span())
        if len(char) > 1:
            return None
        if source.legacy_encoding:
            title = "this file is not Unicode, so this character cannot be read with certainty"
            raise ProtoqError(title, span, help="save the file as UTF-8")
        if self.version == 3 and char.isalpha():
            return None
        if char not in _SPELLINGS:
            raise ProtoqError(f"the character {describe_character(char)} cannot be used here", span)
        return _SPELLINGS[char]

    def _append(self, piece: str, source: Source, origin: int) -> None:
        self._pieces.append(piece)
        self._starts.append(self._length)
        self._origins.append((source, origin))
        self._length += len(piece)


def _code_of(source: Source) -> str:
    """The text with every character at its own offset."""

    def blank(found: re.Match[str]) -> str:
        stretch = found[0]
        if stretch.startswith("/*") and not stretch[2:].endswith("*/"):
            opening = Span(source, found.start(), found.start() + 2)
            raise ProtoqError("this comment is never closed", opening, help="end it with `*/`")
        return stretch if stretch[0] == '"' else _NOT_LINE_FEED.sub(" ", stretch)

    text = source.text.translate(LOOK_ALIKES)
    return _COMMENT_OR_STRING.sub(blank, text) if "//" in text or "/*" in text else text


def _version_of(source: Source, code: str) -> int:
    if not (stated := _VERSION.match(code)):
        return 3 if _SIGNS_OF_VERSION_3.search(code) else 2
    if not re.fullmatch(r"2(\.0)?|3(\.\d)?", stated[1]):
        raise ProtoqError("only OpenQASM 2 and 3 can be read", Span(source, stated.start(1), stated.end()))
    return int(stated[1][0])
