"""Gives the tokens inside a `do` block the meanings that they have only there, so that no new word is reserved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from lark import Token

_OPENERS = {"DO", "LBRACE", "LPAR", "LSQB", "BOX_OF"}
_CLOSERS = {"RBRACE", "RPAR", "RSQB"}
_RESERVED = {"for", "return"}
_BEFORE_BRACES = {"control", "when", "invert", "repeat", "compute"}
_IN_A_PATTERN = {"NAME", "UPPER", "WILDCARD", "CONS", "LPAR", "LSQB", "LEFT", "RIGHT", "TRUE", "FALSE", "WHOLE"}
_STARTS_A_STATEMENT = {"NAME", "UPPER", "WILDCARD", "LPAR", "LSQB", "LET", "IF", "CASE", "DO", "FORCE", "BOX", "BOX_OF"}


def with_blocks(tokens: Iterator[Token]) -> Iterator[Token]:
    for token in tokens:
        if token.type == "DO":
            yield from _Block(token, tokens).retagged()
        else:
            yield token


class _Block:
    """The tokens from a `do {` to its `}`, or to the end of the text."""

    def __init__(self, first: Token, rest: Iterator[Token]) -> None:
        self.tokens, opened = [first], [0]
        self.closer: dict[int, int] = {}
        self.arrows: set[int] = set()
        for position, token in enumerate(rest, 1):
            self.tokens.append(token)
            if token.type in _OPENERS:
                opened.append(position)
            elif token.type in _CLOSERS:
                self.closer[opened.pop()] = position
                if not opened:
                    break

    def retagged(self) -> Iterator[Token]:
        brackets: list[str] = []
        starting = indexable = False
        for position, token in enumerate(self.tokens):
            previous, kind, closed = self.tokens[position - 1], token.type, ""
            among_statements = brackets[-1:] in (["block"], ["braces"])
            if position - 1 in self.arrows and token == "-":
                continue
            if starting and self.receives(position):
                yield Token.new_borrow_pos("_RECEIVE", token, token)
            elif starting and kind == "NAME" and token in _BEFORE_BRACES and self.has_braces(position):
                kind = token.upper()
            if position in self.arrows:
                kind = "_FROM"
            elif among_statements and kind == "SEMICOLON":
                kind = "_SEPARATOR"
            elif (among_statements and kind == "NAME" and token in _RESERVED) or self.is_use(position):
                kind = token.upper()
            elif kind == "LSQB" and indexable and previous.end_pos == token.start_pos:
                kind = "_INDEX"
            if token.type in _OPENERS:
                brackets.append(_bracket(kind, previous))
            elif kind in _CLOSERS:
                closed = brackets.pop()
            yield token if kind == token.type else Token.new_borrow_pos(kind, token, token)
            indexable = kind == "NAME" or closed == "_INDEX"
            starting = kind == "_SEPARATOR" or (token.type in _OPENERS and brackets[-1] in ("block", "braces"))
            if kind == "RBRACE" and brackets[-1:] in (["block"], ["braces"]) and self.starts_anew(position + 1):
                following = self.tokens[position + 1]
                yield Token.new_borrow_pos("_SEPARATOR", following, following)
                starting = True

    def ahead(self, position: int) -> Iterator[tuple[int, Token]]:
        """The tokens from here to the end of the statement, without those inside brackets."""
        while position < len(self.tokens) and (token := self.tokens[position]).type not in ("SEMICOLON", *_CLOSERS):
            yield position, token
            position = (self.closer.get(position, len(self.tokens)) if token.type in _OPENERS else position) + 1

    def receives(self, start: int) -> bool:
        """Whether a pattern and `<-` start here. Elsewhere `x<-1.0` is a comparison."""
        for position, token in self.ahead(start):
            if token == "←" or (token == "<" and _joined(self.tokens[position : position + 2]) == "<-"):
                self.arrows.add(position)
                return True
            if token.type not in _IN_A_PATTERN or token in _RESERVED:
                break
        return False

    def has_braces(self, start: int) -> bool:
        return any(token.type == "LBRACE" and self.tokens[at - 1] != "of" for at, token in self.ahead(start))

    def is_use(self, position: int) -> bool:
        return self.tokens[position - 1 : position + 2] == ["}", "use", "{"]

    def starts_anew(self, position: int) -> bool:
        """Whether a statement follows a `}` with the `;` left out."""
        following = self.tokens[position : position + 1]
        return bool(following) and following[0].type in _STARTS_A_STATEMENT and not self.is_use(position)


def _bracket(kind: str, previous: Token) -> str:
    if kind == "DO":
        return "block"
    return "braces" if kind == "LBRACE" and previous != "of" else kind


def _joined(pair: Sequence[Token]) -> str:
    return "".join(pair) if len(pair) == 2 and pair[0].end_pos == pair[1].start_pos else ""
