"""Parses a `.pstt` file into its declarations."""

from __future__ import annotations

import re
from functools import lru_cache
from math import inf, isfinite, pi
from pathlib import Path
from typing import Any

from lark import Token

from protoq.diagnostics import ProtoqError, Source, Span
from protoq.pulse.chips import KEYWORDS, LONGEST_NS, NAMED_ANGLES, NativeGate
from protoq.pulse.pstt.syntax import (
    Apply,
    Assumption,
    BitType,
    Box,
    ChipLine,
    Declaration,
    Equation,
    Let,
    Logic,
    QubitType,
    Shifted,
    Star,
    Term,
    Type,
    UnitType,
    Use,
    Variable,
    tensor_of,
    tuple_of,
)
from protoq.text.grammar import Grammar, SyntaxBuilder

Item = ChipLine | Declaration | Equation

_ANGLES = {name: angle for angle, name in NAMED_ANGLES.items()}
_ESCAPE = re.compile(r'\\(["\\])')


class _Builder(SyntaxBuilder):
    def file(self, items: list[Item]) -> list[Item]:
        return items

    def chip(self, children: list[Token]) -> ChipLine:
        return ChipLine(_ESCAPE.sub(r"\1", children[1][1:-1]), self.span(children[1]))

    def schedule(self, children: list[Any]) -> Declaration:
        name, *context, type_, term = children
        return Declaration(name.name, tuple(context), type_, term, name.span)

    def equation(self, children: list[Any]) -> Equation:
        keyword, left, right = children
        return Equation(left, right, self.span(keyword, right))

    def assumption(self, children: list[Any]) -> Assumption:
        return Assumption(*children)

    def type(self, factors: list[Type]) -> Type:
        return tensor_of(factors)

    def numeral_type(self, children: list[Token]) -> Type:
        if children[0] not in ("1", "2"):
            advice = (
                "a type is `1`, the bit `2`, a qubit, `A * B` or `[d] A`; a variable's grade is written `x :^20 q0`"
            )
            raise ProtoqError(f"`{children[0][:40]}` is not a type", self.span(children[0]), help=advice)
        return UnitType() if children[0] == "1" else BitType()

    def qubit_type(self, children: list[Token]) -> Type:
        return QubitType(children[0].value, self.span(children[0]))

    def shifted(self, children: list[Any]) -> Type:
        return Shifted(*children)

    def variable(self, children: list[Token]) -> Variable:
        if (name := children[0].value) in KEYWORDS:
            raise ProtoqError(f"`{name}` is a keyword, so it cannot be a name", self.span(children[0]))
        return Variable(name, self.span(children[0]))

    def star(self, children: list[Token]) -> Term:
        return Star(self.span(children[0]))

    def apply(self, children: list[Any]) -> Term:
        name, parameter, *rest, closer = children
        qubits = tuple([child.value for child in rest if type(child) is Token])
        condition, *arguments = rest[len(qubits) :]
        return Apply(NativeGate(name.value, qubits, parameter), tuple(arguments), self.span(name, closer), condition)

    def apply_head(self, children: list[Any]) -> Term:
        head, *arguments, closer = children
        return Apply(_gate(head.value.removesuffix("](")), tuple(arguments), self.span(head, closer))

    def wire(self, children: list[Token]) -> Term:
        """A few one-qubit gates on a variable, built from the inside out."""
        source, _, end = self.span(children[0])
        *heads, name = children[0].value.rstrip(")").split("](")
        end -= len(heads)
        start = end - len(name)
        term: Term = Variable(name, Span(source, start, end))
        for head in reversed(heads):
            start, end = start - len(head) - len("]("), end + 1
            term = Apply(_gate(head), (term,), Span(source, start, end))
        return term

    def group(self, children: list[Any]) -> Term:
        opener, *parts, closer = children
        return tuple_of(parts, self.span(opener, closer))

    def box(self, children: list[Any]) -> Term:
        keyword, grade, inner = children
        return Box(grade, inner, self.span(keyword, inner))

    def let_unit(self, children: list[Any]) -> Term:
        keyword, _, bound, body = children
        return Let((), bound, body, None, self.span(keyword, body))

    def let_pair(self, children: list[Any]) -> Term:
        keyword, *binders, bound, body = children
        return Let(tuple(binders), bound, body, None, self.span(keyword, body))

    def let_two(self, children: list[Any]) -> Term:
        opening, bound, body = children
        source, start, _ = span = self.span(opening, body)
        first, second = opening.value.removeprefix("let (").removesuffix(") = ").split(", ")
        left = start + len("let (")
        right = left + len(first) + len(", ")
        binders = (
            Variable(first, Span(source, left, left + len(first))),
            Variable(second, Span(source, right, right + len(second))),
        )
        return Let(binders, bound, body, None, span)

    def let_box(self, children: list[Any]) -> Term:
        keyword, _, grade, binder, bound, body = children
        return Let((binder,), bound, body, grade, self.span(keyword, body))

    def let_bit(self, children: list[Any]) -> Term:
        keyword, binder, bound, body = children
        return Let((binder,), bound, body, None, self.span(keyword, body))

    def use(self, children: list[Any]) -> Term:
        name, *arguments, closer = children
        return Use(Variable(name.value, self.span(name)), tuple(arguments), self.span(name, closer))

    def use_on_constant(self, children: list[Any]) -> Term:
        name, number, closer = children
        if number not in (0, 1):
            advice = "a gate names its qubits after its parameter, as in `RZ(pi/2)[q0](a)`"
            raise ProtoqError(f"`{name}` is applied without its qubits", self.span(name), help=advice)
        return self.use([name, Logic(str(number), (), self.span(name, closer)), closer])

    def exclusive_or(self, operands: list[Any]) -> Term:
        return Logic("^", tuple(operands), self.span(*operands))

    def conjunction(self, operands: list[Any]) -> Term:
        return Logic("&", tuple(operands), self.span(*operands))

    def negation(self, children: list[Any]) -> Term:
        return Logic("~", (children[1],), self.span(*children))

    def constant(self, children: list[Token]) -> Term:
        if children[0] not in ("0", "1"):
            raise ProtoqError("a bit is `0` or `1`, and no other number is a term", self.span(children[0]))
        return Logic(children[0].value, (), self.span(children[0]))

    def grade(self, children: list[Any]) -> int:
        sign, digits = children
        # A grade adds up many durations, so it may pass the longest of them.
        if (size := float(digits)) > LONGEST_NS**2:
            raise ProtoqError("this grade is too large", self.span(digits))
        if not size.is_integer():
            raise ProtoqError("a grade is a whole number of nanoseconds", self.span(digits))
        whole = int(digits.replace("_", "").lstrip("0") or 0) if digits.replace("_", "").isdigit() else int(size)
        return -whole if sign == "-" else whole

    def parameter(self, children: list[Any]) -> float:
        sign, *terms = children
        value, *numbers = [pi if token.type == "PI" else float(token) for token in terms[::2]]
        for operator, number in zip(terms[1::2], numbers, strict=True):
            value = value * number if operator == "*" else value / number if number else inf
        if not isfinite(value):
            raise ProtoqError("this is not a finite number", self.span(terms[0], terms[-1]))
        return _whole_if_possible(-value if sign == "-" else value)


@lru_cache(maxsize=4096)
def _gate(head: str) -> NativeGate:
    """From text such as `RZ(pi/2)[q0`."""
    operation, _, qubits = head.partition("[")
    name, _, number = operation.removesuffix(")").partition("(")
    parameter = _whole_if_possible(_ANGLES.get(number) or float(number)) if number else None
    return NativeGate(name, tuple(qubits.split(", ")), parameter)


def _whole_if_possible(value: float) -> float:
    """So that a delay prints as it was written."""
    return int(value) if value.is_integer() and abs(value) <= LONGEST_NS else value


_GRAMMAR = Grammar(
    Path(__file__).with_name("pstt.lark"),
    _Builder(),
    ["file"],
    {
        "a term": ["LET", "BOX", "NAME", "STAR", "LPAR", "HEAD", "WIRE", "LET_TWO", "NUMBER", "TILDE"],
        "": ["CIRCUMFLEX", "AMPERSAND"],
        "a number": ["SIGN", "NUMBER", "PI", "LPAR"],
        "a type": ["NUMBER", "NAME", "LSQB", "LPAR"],
        "a name": ["NAME"],
        'a chip in quotes, such as `"line:2"`': ["STRING"],
    },
    words=["NAME"],
)


def parse(source: Source) -> list[Item]:
    items: list[Item] = _GRAMMAR.parse(source.whole())
    return items
