"""Reads on after a syntax error, from the next declaration. The words that start one can mean nothing else."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from protoq.diagnostics import ProtoqError, Source, Span
from protoq.lang.syntax import surface
from protoq.lang.syntax.parser import parse_declarations
from protoq.text.scanning import find_in_code

_NAME, _UPPER = r"[^\W\d][\w']*+", r"[A-ZÀ-ÖØ-ÞΑ-ΩЀ-Я][\w']*+"
_KEYWORD = r"(?<![\w'.])(?:def|type|data|wire|gate|import|check|stabilizer)(?![\w'.])"
_HEAD = re.compile(
    rf"""def\s+(?!in\b){_NAME}[^\n]*= | (?:type|data)\s+{_UPPER}[\w' ]*= | gate\s+{_UPPER}\s*:
    | stabilizer\s+{_NAME}\s*= | import\s+["\w] | wire\s+{_UPPER}[ ]*$""",
    re.VERBOSE | re.MULTILINE,
)
_NAMED = re.compile(rf"({_KEYWORD})\s+({_NAME})")
_AT_MARGIN = re.compile(rf"^(?:[^\w\s]*+|[0-9]+)[ ]?({_NAME})(?:[ ]+({_NAME}))?", re.MULTILINE)
_VARIANT = re.compile(rf"[=|]\s*({_UPPER})")
_LIKE_AN_IMPORT = re.compile(r"^(?:i[mport]{4,6}|include|open|from)\s", re.MULTILINE | re.IGNORECASE)


def read_module(source: Source) -> tuple[surface.Declaration, ...]:
    """Every declaration, with a `Broken` in place of each that does not parse."""
    try:
        return parse_declarations(source.whole())
    except ProtoqError as error:
        declarations = tuple(found for piece in pieces(source) for found in read_piece(piece))
        # Each piece may pass where the whole does not, as when a comment is all that is wrong.
        found_again = any(isinstance(found, surface.Broken) for found in declarations)
        return declarations if found_again else (*declarations, surface.Broken(source.whole(), error))


def pieces(source: Source) -> list[Span]:
    """The text, cut before each declaration and the comment above it."""
    text = source.text
    starts = sorted({0, *(_with_comment(text, start) for start in _starts(source))})
    return [Span(source, start, end) for start, end in pairwise([*starts, len(text)])]


def _starts(source: Source) -> Iterator[int]:
    """A keyword that is misused as a name starts nothing: it is inside a line or indented, and has no head after it."""
    text, margin = source.text, None
    for start in find_in_code(source.whole(), _KEYWORD):
        before = text[max(text.rfind("\n", 0, start) + 1, start - 200) : start]
        first = not before.strip()
        if (first and (margin is None or len(before) <= margin)) or _HEAD.match(text, start, start + 200):
            margin = len(before) if first else margin
            yield start


def _with_comment(text: str, start: int) -> int:
    line = text.rfind("\n", 0, start) + 1
    if text[line:start].strip():
        return start
    while line and (above := text[text.rfind("\n", 0, line - 1) + 1 : line]).lstrip().startswith("--"):
        if "-}" in above:
            break
        line -= len(above)
    return line


def read_piece(piece: Span, last: bool | None = None) -> tuple[surface.Declaration, ...]:
    """`last` says whether the file ends with the piece, for one that has been copied out of it."""
    try:
        return parse_declarations(piece)
    except ProtoqError as error:
        if not (piece.end == len(piece.source.text) if last is None else last):
            title = error.message.replace("the text ends", "this declaration ends")
            error.diagnostic = replace(error.diagnostic, title=title)
        return (_broken(piece, error.with_traceback(None)),)


def _broken(piece: Span, error: ProtoqError) -> surface.Broken:
    """Guess what the text was meant to declare. It may hold more, under a misspelt keyword or an open comment."""
    text = re.sub(r"--.*", lambda comment: " " * len(comment[0]), piece.text)
    start = next(find_in_code(piece, _KEYWORD), piece.start)
    head = _NAMED.match(text, start - piece.start)

    def name(found: re.Match[str], group: int) -> surface.Name:
        return surface.Name(Span(piece.source, *(piece.start + at for at in found.span(group))), found[group])

    keyword = head[1] if head else None
    named = [name(head, 2)] if head else []
    variants = [name(found, 1) for found in _VARIANT.finditer(text)]
    values = named if keyword in ("def", "gate") else variants if keyword == "data" else []
    perhaps = {found[2] for found in _NAMED.finditer(text)}
    perhaps |= {word for found in _AT_MARGIN.finditer(text) for word in found.groups() if word}
    if keyword != "def" or len(_AT_MARGIN.findall(text)) > 1:
        perhaps |= {variant.text for variant in variants}
    if _LIKE_AN_IMPORT.search(text) or keyword == "import":
        perhaps.add("*")
    types = named if keyword in ("type", "data", "wire") else []
    return surface.Broken(piece._replace(start=start), error, tuple(values), tuple(types), frozenset(perhaps))
