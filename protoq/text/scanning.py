"""Prepares text for a grammar without moving any character: comments become spaces, look-alikes become ASCII."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from protoq.diagnostics.errors import ProtoqError
from protoq.diagnostics.source import Source, Span
from protoq.resources.limits import current_limits, exceeded

_SPACES = "\t\v\f\u00a0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
LOOK_ALIKES = str.maketrans(
    dict.fromkeys(_SPACES, " ")
    | dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("×∗⋅·", "*")
    | dict.fromkeys("’‘′", "'")
    | dict.fromkeys("“”„", '"')
    | {"÷": "/", "∕": "/", "∣": "|", "∼": "~"}
)
"""What word processors and papers put in place of ASCII, one character for one."""

_STRETCH = re.compile(r'--[^\n]*|\{-|"(?:[^"\\\n]|\\.)*+"|[“„](?:[^"“”\\\n]|\\.)*+[”“"]')
_COMMENT_EDGE = re.compile(r"\{-|-\}")
_NOT_LINE_FEED = re.compile(r"[^\n]")
_BRACKET = re.compile(r"[(\[{]|[)\]}]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")


class UnfinishedError(ProtoqError):
    """The text stops in the middle of something, so a REPL should ask for another line."""


def scan(span: Span) -> str:
    """The text of a span as a grammar should see it, with every character at its original offset."""
    source, position, end = span
    text = source.text
    pieces: list[str] = []
    depth = 0
    while position < end:
        found = _STRETCH.search(text, position, end)
        code = text[position : found.start() if found else end].translate(LOOK_ALIKES)
        depth = _check_nesting(code, depth, source, position)
        pieces.append(code)
        if not found:
            break
        position = _comment_end(source, found.start(), end) if found[0] == "{-" else found.end()
        stretch = text[found.start() : position]
        pieces.append(_NOT_LINE_FEED.sub(" ", stretch) if stretch[0] in "-{" else f'"{stretch[1:-1]}"')
    scanned = "".join(pieces)
    if source.legacy_encoding and (guessed := _NOT_ASCII.search(scanned)):
        offset = span.start + guessed.start()
        raise ProtoqError(
            "this file is not Unicode, so this character cannot be read with certainty",
            Span(source, offset, offset + 1),
            help="save the file as UTF-8",
        )
    return scanned


def find_in_code(span: Span, pattern: str) -> Iterator[int]:
    """Where each match starts that is outside comments and strings. A comment that is never closed ends the search."""
    source, position, end = span
    either = re.compile(f"{_STRETCH.pattern}|(?P<wanted>{pattern})")
    while found := either.search(source.text, position, end):
        if found["wanted"]:
            yield found.start()
        try:
            position = _comment_end(source, found.start(), end) if found[0] == "{-" else found.end()
        except UnfinishedError:
            return


def _comment_end(source: Source, start: int, end: int) -> int:
    depth = 0
    for edge in _COMMENT_EDGE.finditer(source.text, start, end):
        depth += 1 if edge[0] == "{-" else -1
        if depth == 0:
            return edge.end()
    raise UnfinishedError("this comment is never closed", Span(source, start, start + 2), help="end it with `-}`")


def _check_nesting(code: str, depth: int, source: Source, offset: int) -> int:
    limit = current_limits().nesting
    for bracket in _BRACKET.finditer(code):
        depth += 1 if bracket[0] in "([{" else -1
        if depth > limit:
            place = Span(source, offset + bracket.start(), offset + bracket.end())
            raise exceeded("nesting", "brackets are nested too deeply", place)
    return depth


def describe_character(char: str) -> str:
    """A character as a message names it, so that an invisible or look-alike one can be found."""
    if char.isascii() and char.isprintable():
        return f"`{char}`"
    code = f"U+{ord(char):04X} {unicodedata.name(char, '')}".strip()
    return f"`{char}` ({code})" if char.isprintable() else code
