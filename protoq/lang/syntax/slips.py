"""Rewords a syntax error that comes from a habit of another language, whose cause is not where the parser stops."""

from __future__ import annotations

import re
from dataclasses import replace

from protoq.diagnostics import Diagnostic, Label, LimitError, ProtoqError, Span
from protoq.text.scanning import scan

_TOKEN = re.compile(r"[\\λ]|[\w']+|->|=>|::|\S")
_OTHER_LAMBDA = re.compile(r"(?<![\w'.])(?:lambda|fun|fn)\s[\w' (),]*$")
_SLICE = re.compile(r"[\w']+\[[^][()]*$")
_QUALIFIED_CONSTRUCTOR = re.compile(r"\.[A-Z][^\n\\λ]*(?:->|→)")
_AFTER_AN_EXPRESSION = re.compile(r"$|[)\]},|]|(?:then|else|of|def|type|data|wire|gate|import|check|stabilizer)\b")
_LAMBDA = "a function is written `\\x -> body`"


def reworded(error: ProtoqError, region: Span) -> ProtoqError:
    if (place := error.diagnostic.span) is None or isinstance(error, LimitError):
        return error
    try:
        text = _Text(region, place.start - region.start)
    except ProtoqError:
        return error
    found = error.diagnostic
    error.diagnostic = text.lambda_without_arrow() or text.open_let(found) or text.borrowed(found) or found
    return error


class _Text:
    """The text that was parsed, without comments or the insides of strings, and where the parser stopped."""

    def __init__(self, region: Span, stop: int) -> None:
        self.region, self.stop = region, stop
        self.code = re.sub(r'"(?:[^"\\\n]|\\.)*+"', lambda string: '"' * len(string[0]), scan(region))
        self.tokens = list(_TOKEN.finditer(self.code))

    def span(self, start: int, end: int) -> Span:
        return Span(self.region.source, self.region.start + start, self.region.start + end)

    def column(self, offset: int) -> int:
        return offset - self.code.rfind("\n", 0, offset) - 1

    def lambda_without_arrow(self) -> Diagnostic | None:
        depths: list[int] = []
        depth = 0
        for token in self.tokens:
            if token.start() > self.stop and not depths:
                break
            depth += (token[0] in "([{") - (token[0] in ")]}")
            if token[0] in "\\λ":
                depths.append(depth)
            elif depths and (depth < depths[-1] or (depth == depths[-1] and token[0] in ("->", "→"))):
                depths.pop()
            elif depths[-1:] == [depth] and token[0] in (".", "=>", "=", ":", "↦"):
                if _QUALIFIED_CONSTRUCTOR.match(self.code, token.start()):
                    continue
                if "\n" in self.code[self.stop : token.start()]:
                    break
                label = Label(self.span(*token.span()), "write `->` here")
                return Diagnostic(f"unexpected `{token[0]}` after a function's parameters", (label,), _LAMBDA)
        return None

    def open_let(self, found: Diagnostic) -> Diagnostic | None:
        """An `in` is taken by the nearest `let`, so the layout is the better guide to the one that lacks it."""
        wanted = found.title + found.labels[0].text
        if "`in`" not in wanted or "`;`" in wanted or not _AFTER_AN_EXPRESSION.match(self.code[self.stop :].lstrip()):
            return None
        levels: list[list[int]] = [[]]
        left_behind: dict[int, int] = {}
        end = 0
        for token in (token for token in self.tokens if token.start() < self.stop):
            opened = levels[-1]
            new_line = "\n" in self.code[end : token.start()] and token[0] != "in" and self.code[end - 1] != "="
            if opened and new_line and self.column(token.start()) <= self.column(opened[-1]):
                left_behind.setdefault(opened[-1], end)
            if token[0] in "([{":
                levels.append([])
            elif token[0] in ")]}" and len(levels) > 1:
                left_behind = {let: at for let, at in left_behind.items() if let not in opened}
                levels.pop()
            elif token[0] == "let":
                opened.append(token.start())
            elif token[0] == "in" and opened:
                opened.pop()
            end = token.end()
        if not levels[-1]:
            return None
        let, missing = next(iter(left_behind.items()), (levels[-1][-1], end))
        labels = Label(self.span(let, let + 3)), Label(self.span(missing, missing), "expected `in`")
        hint = "write `let x = ... in ...`; only a statement of a `do` block goes without"
        return Diagnostic("this `let` has no `in`", labels, hint)

    def borrowed(self, found: Diagnostic) -> Diagnostic | None:
        line, rest = self.code[: self.stop].rpartition("\n")[2][-200:], self.code[self.stop :]
        if rest.startswith((":", "->", "=>")) and _OTHER_LAMBDA.search(line):
            return replace(found, help=_LAMBDA)
        if rest.startswith(":") and _SLICE.search(line):
            return replace(found, help="a slice is written inside a `do` block; outside one, use `split_at`")
        if word := re.match(r"[\w']+(?=\.(?![^\W\d]))", rest):
            dot = self.span(self.stop + word.end(), self.stop + word.end() + 1)
            return Diagnostic("unexpected `.`", (Label(dot),), "a dot only joins an import's name to one of its names")
        return None
