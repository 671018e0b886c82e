"""The syntax of stabilizer types, and the names that they mention. Nothing here loads NumPy or Stim."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any
from weakref import WeakSet

from lark import Token

from protoq.diagnostics import Label, ProtoqError, Span, did_you_mean
from protoq.text.grammar import Grammar, SyntaxBuilder

CONSTANTS = ("i", "pi", "clean")
FUNCTIONS = ("sqrt", "cos", "sin", "separable")
RESERVED = CONSTANTS + FUNCTIONS
"""The names that a `stabilizer` declaration cannot take."""

_STRING = re.compile(r"[IXYZ]+")
_POSITIONED = re.compile(r"([IXYZ])([0-9]{1,18})")


@dataclass(frozen=True, eq=False)
class NamedType:
    """The text of a `stabilizer` declaration, with the names in scope in its own module."""

    span: Span
    names: Names = field(repr=False)


Names = Mapping[str, NamedType]


@dataclass(frozen=True, eq=False)
class NamedNumber:
    """A `Real` or `Nat` definition. It is evaluated only when a claim that mentions it is decided."""

    value: Callable[[], int | float]


@dataclass(frozen=True, eq=False)
class NamesWithNumbers(Mapping[str, NamedType]):
    """The `stabilizer` names of a module, which hide its definitions. `number` refuses one that is no number."""

    types: Names
    definitions: Container[str]
    number: Callable[[str, Span], NamedNumber]

    def __getitem__(self, name: str) -> NamedType:
        return self.types[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.types)

    def __len__(self) -> int:
        return len(self.types)


_CHECKED: WeakSet[NamedType] = WeakSet()
"""So that checking each of a long chain of declarations does not walk the chain again."""


@dataclass(frozen=True, eq=False)
class Node:
    span: Span


@dataclass(frozen=True, eq=False)
class PauliString(Node):
    letters: str


@dataclass(frozen=True, eq=False)
class Positioned(Node):
    letter: str
    position: int


@dataclass(frozen=True, eq=False)
class Number(Node):
    digits: str


@dataclass(frozen=True, eq=False)
class Constant(Node):
    name: str


@dataclass(frozen=True, eq=False)
class Name(Node):
    name: str


@dataclass(frozen=True, eq=False)
class Compound(Node):
    """An operator or a function with its operands. A run of one operator is one node, so long types are shallow."""

    parts: tuple[Node, ...]


class Negation(Compound):
    pass


class Addition(Compound):
    pass


class Intersection(Compound):
    pass


class Union(Compound):
    pass


class Arrow(Compound):
    pass


@dataclass(frozen=True, eq=False)
class Product(Compound):
    operators: tuple[str, ...]
    """`*`, `/` or `@`, before each part but the first."""


@dataclass(frozen=True, eq=False)
class Application(Compound):
    function: str


@dataclass(frozen=True, eq=False)
class Bracketed(Compound):
    pass


class _Builder(SyntaxBuilder):
    def arrow(self, parts: list[Node]) -> Node:
        return Arrow(self.span(parts[0], parts[-1]), tuple(parts))

    def union(self, parts: list[Node]) -> Node:
        return Union(self.span(parts[0], parts[-1]), tuple(parts))

    def intersection(self, parts: list[Node]) -> Node:
        return Intersection(self.span(parts[0], parts[-1]), tuple(parts))

    def sum(self, children: list[Any]) -> Node:
        signed = zip(children[1::2], children[2::2], strict=True)
        rest = [Negation(part.span, (part,)) if sign == "-" else part for sign, part in signed]
        return Addition(self.span(children[0], children[-1]), (children[0], *rest))

    def product(self, children: list[Any]) -> Node:
        operators = tuple("@" if token.type == "TENSOR" else str(token) for token in children[1::2])
        return Product(self.span(children[0], children[-1]), tuple(children[::2]), operators)

    def negation(self, children: list[Any]) -> Node:
        span, operand = self.span(*children), children[1]
        if isinstance(operand, Negation):
            return Bracketed(span, operand.parts)
        return Negation(span, operand.parts if isinstance(operand, Bracketed) else (operand,))

    def positive(self, children: list[Any]) -> Node:
        return Bracketed(self.span(*children), (children[1],))

    def bracketed(self, children: list[Any]) -> Node:
        return Bracketed(self.span(children[0], children[2]), (children[1],))

    def number(self, children: list[Token]) -> Node:
        return Number(self.span(children[0]), str(children[0]))

    def letters(self, children: list[Token]) -> Node:
        span, word = self.span(children[0]), str(children[0])
        if _STRING.fullmatch(word):
            return PauliString(span, word)
        if found := _POSITIONED.fullmatch(word):
            return Positioned(span, found[1], int(found[2]))
        product = "*".join(map("".join, _POSITIONED.findall(word)))
        advice = "write one of I, X, Y and Z for each wire, as in `XZI`, or a letter and a position, as in `Z12`"
        if product.replace("*", "") == word:
            advice = f"write a product as `{product}`"
        raise ProtoqError(f"`{word[:40]}` is not a Pauli string", span, help=advice)

    def name(self, children: list[Token]) -> Node:
        span, word = self.span(children[0]), str(children[0])
        if word in FUNCTIONS:
            example = "separable(0, 2)" if word == "separable" else f"{word}(2)"
            raise ProtoqError(f"`{word}` needs brackets after it", span, help=f"write it as in `{example}`")
        return Constant(span, "pi" if word == "π" else word) if word in (*CONSTANTS, "π") else Name(span, word)

    def call(self, children: list[Any]) -> Node:
        span, function, parts = self.span(children[0], children[-1]), str(children[0]), tuple(children[2:-1])
        if function not in FUNCTIONS:
            advice = did_you_mean(function, FUNCTIONS) or "to multiply, write `*` before the bracket"
            raise ProtoqError(f"`{function}` is not a function of types", self.span(children[0]), help=advice)
        if function != "separable" and len(parts) > 1:
            raise ProtoqError(f"`{function}` takes one number", span)
        return Application(span, parts, function)


_GRAMMAR = Grammar(
    Path(__file__).with_name("types.lark"),
    _Builder(),
    ["start"],
    {
        "a stabilizer type": ["LETTERS", "NUMBER", "NAME", "LPAR", "MINUS", "PLUS"],
        "an operator": ["TIMES", "OVER", "TENSOR", "PLUS", "MINUS", "_AND", "_OR", "_ARROW", "LPAR"],
    },
)


@lru_cache(maxsize=1024)
def parse_type(span: Span) -> Node:
    """The syntax of the type that a span holds."""
    node: Node = _GRAMMAR.parse(span)
    return node


def check_names(claim: Span, names: Names) -> None:
    """Refuse a type that is misspelt, or that leads to an unknown name or to one defined by itself."""
    for word in RESERVED:
        if word in names:
            raise ProtoqError(
                f"`{word}` already has a meaning in stabilizer types", names[word].span, help="choose another name"
            )
    _CHECKED.update(declarations_used(claim, names, _CHECKED))


def declarations_used(claim: Span, names: Names, skipped: Container[NamedType] = ()) -> list[NamedType]:
    """The declarations that a type needs, each after those that it needs itself."""
    done: dict[Span, NamedType] = {}
    path = {claim: (NamedType(claim, names), _mentions(claim))}
    while path:
        current, mentions = next(reversed(path.values()))
        for mention in mentions:
            named = look_up(mention, current.names)
            if isinstance(named, NamedNumber):
                continue
            if named.span in path:
                also = [Label(named.span, "its definition")] if named.span != current.span else []
                raise ProtoqError(f"the type `{mention.name}` is defined in terms of itself", mention.span, also=also)
            if named.span not in done and named not in skipped:
                path[named.span] = (named, _mentions(named.span))
                break
        else:
            done[path.popitem()[0]] = current
    return list(done.values())[:-1]


def look_up(mention: Name, names: Names) -> NamedType | NamedNumber:
    if mention.name in names:
        return names[mention.name]
    if isinstance(names, NamesWithNumbers) and mention.name in names.definitions:
        return names.number(mention.name, mention.span)
    advice = did_you_mean(mention.name, [*names, *RESERVED]) or f"declare it with `stabilizer {mention.name} = ...`"
    if re.fullmatch(r"[ixyz]+|[xyz][0-9]+", mention.name):
        advice = f"Pauli operators are capitals: `{mention.name.upper()}`"
    raise ProtoqError(f"unknown stabilizer type `{mention.name}`", mention.span, help=advice)


def _mentions(span: Span) -> Iterator[Name]:
    pending = [parse_type(span)]
    while pending:
        node = pending.pop()
        if isinstance(node, Name):
            yield node
        elif isinstance(node, Compound):
            pending += reversed(node.parts)
