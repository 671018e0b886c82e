"""Finds the parts of a cell or a paste: declarations, then an expression, then commands.

Line ends mean nothing to the grammar, which would read the expression as more arguments for the last definition. So
here alone, a line that is indented no further than that definition begins the expression.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from protoq.diagnostics import ProtoqError, Source
from protoq.lang.syntax import surface
from protoq.lang.syntax.parser import parse_entry, parse_expression, parse_module
from protoq.lang.syntax.recovery import read_module
from protoq.text.scanning import UnfinishedError, scan

DECLARATION = re.compile(r"^( *)(?:def|type|data|wire|gate|import|check|stabilizer)(?![\w'.])", re.MULTILINE)
_EXPRESSION = re.compile(r"^( *)(?!(?:in|then|else|of)(?![\w']))[\w(\[\\\"]", re.MULTILINE)
_COMMAND = re.compile(r"^[ \t]*:[a-z?]", re.MULTILINE)
_AFTER_COMMAND = re.compile(f"{_COMMAND.pattern}|{DECLARATION.pattern}", re.MULTILINE)
_ONE_LINE_COMMAND = re.compile(r":(?:[lrbhq?]|do|exit)")
"""Those that take no expression."""
_LINE = re.compile("^", re.MULTILINE)
_ASSIGNMENT = re.compile(r"\s*(?:(let|var|const)\s+)?([^\W\d][\w']*[\w' (),:]*?)\s*:?=(?!=)(.*)")
_LONGEST_QUOTED = 60


@dataclass(frozen=True)
class Entry:
    source: Source
    """The text of the declarations alone."""
    declarations: tuple[surface.Declaration, ...] = ()
    expression: surface.Expression | None = None


def read_entry(source: Source) -> Entry:
    if (cut := _start_of_expression(source)) is not None:
        head = Source.of(source.text[:cut], source.name)
        tail = Source.of("\n" * head.text.count("\n") + source.text[cut:], source.name)
        try:
            return Entry(head, parse_module(head), parse_expression(tail))
        except ProtoqError:
            with suppress(ProtoqError):
                return Entry(source, parse_module(source))
            raise
    try:
        found = parse_entry(source)
    except ProtoqError as error:
        raise _with_advice(error, source.text) from None
    return Entry(source, found) if isinstance(found, tuple) else Entry(source, expression=found)


def salvaged(source: Source) -> tuple[surface.Declaration, ...]:
    """The declarations of an entry that does not parse, each read as far as it can be."""
    if not DECLARATION.search(source.text):
        return ()
    with suppress(ProtoqError):
        source = Source.of(source.text[: _start_of_expression(source)], source.name)
    return read_module(source)


def is_command(text: str) -> bool:
    return text.lstrip().startswith(":")


def parts(text: str) -> Iterator[str]:
    """Each command, and the code between commands."""
    while text.strip():
        text = text.lstrip() if is_command(text) else text
        ends = _LINE if _ONE_LINE_COMMAND.match(text) else _AFTER_COMMAND if is_command(text) else _COMMAND
        starts = (found.start() for found in ends.finditer(text, 1))
        cut = next((start for start in starts if not _is_open(text[:start])), len(text))
        yield text[:cut]
        text = text[cut:]


def is_unfinished(text: str) -> bool:
    """Whether more lines could complete an entry that is not complete yet."""
    return any(map(_is_open, list(parts(text))[-1:]))


def _is_open(part: str) -> bool:
    if is_command(part):
        return sum(map(part.count, "([{")) > sum(map(part.count, ")]}"))
    try:
        read_entry(Source.of(part))
    except ProtoqError as error:
        return isinstance(error, UnfinishedError)
    return False


def _start_of_expression(source: Source) -> int | None:
    code = scan(source.whole())
    if not (declarations := list(DECLARATION.finditer(code))):
        return None
    last = declarations[-1]
    for line in _EXPRESSION.finditer(code, last.end()):
        if len(line[1]) <= len(last[1]) and not source.text[line.start() : line.end(1)].strip():
            try:
                parse_entry(Source.of(code[last.start() : line.start()]))
            except UnfinishedError:
                continue
            except ProtoqError:
                return None
            return line.start()
    return None


def _with_advice(error: ProtoqError, text: str) -> ProtoqError:
    """For `x = 3` and `let x = 3`, which other REPLs take as definitions."""
    found = _ASSIGNMENT.match(text)
    if found and not DECLARATION.match(text.lstrip()) and not re.search(r"\b(in|if|case|do)\b", found[2]):
        if found[1] == "let" and (re.search(r"\bin\b", text) or not isinstance(error, UnfinishedError)):
            return error
        value = found[3].strip()
        written = f"def {found[2]} = {value if 0 < len(value) <= _LONGEST_QUOTED else '...'}"
        error.diagnostic = replace(error.diagnostic, help=f"to define a name, write `{written}`")
    return error
