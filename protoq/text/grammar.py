"""The one wrapper around lark: a cached LALR parser that builds syntax as it goes and explains what it refuses."""

from __future__ import annotations

import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken
from lark.lark import PostLex
from lark.lexer import PatternStr

from protoq.diagnostics.diagnostic import Label
from protoq.diagnostics.errors import ProtoqError
from protoq.diagnostics.source import Span
from protoq.text.files import cache_folder
from protoq.text.scanning import UnfinishedError, describe_character, scan

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\\n]|\\.)*+"|[(\[{)\]}]')
_WORD_OR_CHARACTER = re.compile(r"[\w']{1,40}|.", re.DOTALL)
_OPERATOR = re.compile(r"[-+*/<>=!:|&^~]{2,3}")
_MOST_CHOICES_LISTED = 5


class Located(Protocol):
    @property
    def span(self) -> Span: ...


class SyntaxBuilder(Transformer[Token, Any]):
    """Has a method for each rule of a grammar, called with the list of the rule's children as it is reduced."""

    region: Span
    """What is being parsed."""

    def span(self, first: Token | Located, last: Token | Located | None = None) -> Span:
        """From the start of one token or node to the end of another, or of the same."""
        source, offset, _ = self.region
        last = first if last is None else last
        start = offset + (first.start_pos or 0) if isinstance(first, Token) else first.span.start
        end = offset + (last.end_pos or 0) if isinstance(last, Token) else last.span.end
        return Span(source, start, end)


Retagger = Callable[[Iterator[Token]], Iterator[Token]]


class _WholeWords(PostLex):
    """Has the lexer try every terminal that matches a word in every state, so `define` is never `def` and `ine`."""

    def __init__(self, words: Sequence[str], retag: Retagger) -> None:
        self.always_accept = tuple(words)
        self._retag = retag

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        return self._retag(stream)


class Grammar:
    """A `.lark` file, which ignores white space and never sees a comment.

    `phrases` words what a syntax error expected. It maps a phrase to the terminals that it stands for, as in
    `{"an expression": ["NUMBER", "NAME", "LPAR"], "a name": ["NAME"]}`. A phrase is used when its first terminal
    would be accepted and no earlier phrase covers it. A terminal that is a plain string needs no phrase, and those
    under the empty phrase, such as infix operators, are mentioned only when nothing else is.

    `words` are the terminals that match names. A keyword is then never read from the start of a longer name.
    A grammar whose tokens do not depend on where they stand starts much sooner without `contextual`.
    `retag`, for a grammar with `words`, may change the tokens on their way to the parser.
    """

    def __init__(
        self,
        path: Path,
        builder: SyntaxBuilder,
        starts: Sequence[str],
        phrases: Mapping[str, Sequence[str]],
        words: Sequence[str] = (),
        contextual: bool = True,
        retag: Retagger = iter,
    ) -> None:
        self._retag = retag
        self._words = words
        self._contextual = contextual
        self._path = path
        self._builder = builder
        self._starts = list(starts)
        self._phrases = phrases
        self._lock = threading.RLock()

    @cached_property
    def _lark(self) -> Lark:
        folder = cache_folder("grammars")
        name = f"{self._path.parent.name}-{self._path.stem}-{sys.implementation.cache_tag}"
        return Lark(
            self._path.read_text(encoding="utf-8"),
            parser="lalr",
            lexer="contextual" if self._contextual else "basic",
            start=self._starts,
            transformer=self._builder,
            postlex=_WholeWords(self._words, self._retag) if self._words else None,
            cache=str(folder / name) if folder else False,
        )

    def parse(self, region: Span, start: str | None = None, text: str | None = None) -> Any:
        """Parse a span. `text` stands in for `scan(region)` where a language prepares that further."""
        text = scan(region) if text is None else text
        with self._lock:
            self._builder.region = region
            try:
                return self._lark.parse(text, start or self._starts[0])
            except UnexpectedCharacters as error:
                raise self._explain(region, text, start, error.pos_in_stream or 0, None) from None
            except UnexpectedToken as error:
                at_end = error.token.type == "$END"
                offset = len(text) if at_end else error.token.start_pos or 0
                raise self._explain(region, text, start, offset, None if at_end else error.token.value) from None

    def _explain(self, region: Span, text: str, start: str | None, offset: int, token: str | None) -> ProtoqError:
        def place(first: int, length: int) -> Span:
            return Span(region.source, region.start + first, region.start + first + length)

        accepted = self._accepted(text[:offset], start)
        expected = self._in_words(accepted)
        opener = _open_bracket(text, offset)
        unclosed = []
        if opener is not None and f"`{_CLOSERS[text[opener]]}`" in expected:
            unclosed = [Label(place(opener, 1), f"this `{text[opener]}` is still open")]
        if offset == len(text):
            title = "the text ends too soon" + (f": expected {expected}" if expected else "")
            return UnfinishedError(title, place(len(text.rstrip()), 0), also=unclosed)
        if text[offset] == '"' and not _STRING_OR_BRACKET.match(text, offset):
            return ProtoqError("this string is never closed", place(offset, 1), help='end it with `"` on the same line')
        word = _WORD_OR_CHARACTER.match(text, offset)
        assert word is not None
        found = token if token and len(word[0]) <= len(token) and _OPERATOR.fullmatch(token) else word[0]
        described = describe_character(found) if len(found) == 1 else f"`{found}`"
        label = f"expected {expected}" if expected else ""
        # Where a name would do, a word is unexpected only if it is a keyword.
        misused = found.isalpha() and found.islower() and self._words[:1] and self._words[0] in accepted
        starts_line = text[:offset].rstrip(" ").endswith("\n")
        hint = f"`{found}` is a keyword, so it cannot be a name" if misused and not starts_line else None
        return ProtoqError(f"unexpected {described}", place(offset, len(found)), label, also=unclosed, help=hint)

    def _accepted(self, prefix: str, start: str | None) -> set[str]:
        """The terminals that could follow. The parser's own list is no guide once it has reduced on a bad token."""
        parser = self._lark.parse_interactive(prefix, start or self._starts[0])
        try:
            parser.exhaust_lexer()
        except (UnexpectedCharacters, UnexpectedToken):
            return set()
        table = parser.parser_state.parse_conf
        stack = parser.parser_state.state_stack
        return {name for name in table.states[stack[-1]] if name.isupper() and _shifts(table, stack, name)}

    def _in_words(self, accepted: set[str]) -> str:
        choices, covered = [], set[str]()
        for phrase, terminals in self._phrases.items():
            if phrase and terminals[0] in accepted - covered:
                choices.append(phrase)
                covered.update(terminals)
        choices += self._spellings(accepted - covered - set(self._phrases.get("", ())))
        choices = choices or self._spellings(accepted)
        if len(choices) > _MOST_CHOICES_LISTED:
            choices = [*choices[:_MOST_CHOICES_LISTED], "the like"]
        return " or ".join(filter(None, [", ".join(choices[:-1]), *choices[-1:]]))

    def _spellings(self, names: Iterable[str]) -> list[str]:
        patterns = {terminal.name: terminal.pattern for terminal in self._lark.terminals}
        spelt = {pattern.value for name in names if isinstance(pattern := patterns.get(name), PatternStr)}
        return [f"`{text}`" for text in sorted(spelt, key=lambda text: (text not in ")]}", text)) if text.isascii()]


def _shifts(table: Any, states: Sequence[int], terminal: str) -> bool:
    """Whether the parser would take this terminal next, found without building any syntax."""
    stack = list(states)
    while (entry := table.states[stack[-1]].get(terminal)) is not None:
        action, rule = entry
        if action.name == "Shift":
            return True
        del stack[len(stack) - len(rule.expansion) :]
        stack.append(table.states[stack[-1]][rule.origin.name][1])
        if terminal == "$END" and stack[-1] == table.end_state:
            return True
    return False


def _open_bracket(text: str, end: int) -> int | None:
    opened: list[int] = []
    for found in _STRING_OR_BRACKET.finditer(text, 0, end):
        if found[0] in _CLOSERS:
            opened.append(found.start())
        elif found[0] in ")]}" and opened:
            opened.pop()
    return opened[-1] if opened else None
