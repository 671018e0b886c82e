"""Parses a `.pqh` file into syntax."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from math import isfinite
from pathlib import Path
from typing import Any

from lark import Token

from protoq.diagnostics import Label, ProtoqError, Source, Span
from protoq.hybrid import syntax
from protoq.hybrid.habits import with_hint
from protoq.resources.limits import current_limits, exceeded
from protoq.text.grammar import Grammar, SyntaxBuilder
from protoq.text.numerals import parse_whole
from protoq.text.scanning import scan

_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!=", "!": "not"}
_BITS_PER_DIGIT = 3.32
_LANDMARK = re.compile(r""""[^"\n]*"|(?P<head>\bdef +[\w']+ *\([\w', \n]*\)\s*\{)|[{}]|(?<![\w'])return(?![\w'])""")


def _nodes(children: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(child for child in children if not isinstance(child, Token))


def _block(children: Sequence[Any], span: Span) -> syntax.Block:
    for before, after in pairwise(children):
        if isinstance(before, Token) or isinstance(after, Token):
            continue
        text, end = span.source.text, before.span.end
        if text[end - 1] != "}" and text.find("\n", end, after.span.start) < 0:
            raise ProtoqError(
                "two statements on one line need a `;` between them",
                after.span,
                "this one starts",
                also=[Label(before.span, "where this one ends")],
            )
    return syntax.Block(_nodes(children), span)


class _Builder(SyntaxBuilder):
    def whole(self, children: list[Any]) -> Span:
        return self.span(children[0], next(child for child in reversed(children) if child is not None))

    def program(self, children: list[Any]) -> syntax.Block:
        return _block(children, self.region)

    def setting(self, children: list[Any]) -> Any:
        return children[0]

    def block(self, children: list[Any]) -> syntax.Block:
        return _block(children, self.whole(children))

    def import_(self, children: list[Any]) -> syntax.Import:
        target, alias = children[1], children[-1]
        if quoted := isinstance(target, Token):
            span = self.span(target)
            target = syntax.Name(span.text[1:-1], span)
        return syntax.Import(target, quoted, alias, self.whole(children))

    def constant(self, children: list[Any]) -> syntax.Const:
        return syntax.Const(children[1], children[3], self.whole(children))

    def qubits(self, children: list[Any]) -> syntax.Qubits:
        return syntax.Qubits(_nodes(children), self.whole(children))

    def variable(self, children: list[Any]) -> syntax.Var:
        return syntax.Var(children[1], children[3], self.whole(children))

    def output(self, children: list[Any]) -> syntax.Output:
        return syntax.Output(_nodes(children), self.whole(children))

    def assignment(self, children: list[Any]) -> syntax.Assign:
        return syntax.Assign(children[0], children[1], self.whole(children))

    def if_(self, children: list[Any]) -> syntax.If:
        otherwise = children[-1]
        if isinstance(otherwise, syntax.If):
            otherwise = _block([otherwise], otherwise.span)
        return syntax.If(children[1], children[2], otherwise, self.whole(children))

    def for_(self, children: list[Any]) -> syntax.For:
        counter, first, last, body = _nodes(children)
        return syntax.For(counter, first, last, body, self.whole(children))

    def while_(self, children: list[Any]) -> syntax.While:
        return syntax.While(children[1], children[2], self.whole(children))

    def skip(self, children: list[Any]) -> syntax.Skip:
        return syntax.Skip(self.whole(children))

    def invoke(self, children: list[Any]) -> syntax.Invoke:
        return syntax.Invoke(children[1], self.whole(children))

    def procedure(self, children: list[Any]) -> syntax.Def:
        name, *parameters, body = _nodes(children)
        return syntax.Def(name, tuple(parameters), body, self.whole(children))

    def parameter(self, children: list[Any]) -> syntax.Parameter:
        return syntax.Parameter(children[1], children[0] is not None)

    def return_(self, children: list[Any]) -> syntax.Return:
        return syntax.Return(children[1], self.whole(children))

    def jump(self, children: list[Any]) -> syntax.Jump:
        return syntax.Jump(self.whole(children))

    def instruction(self, children: list[Any]) -> syntax.Instruction:
        return syntax.Instruction(children[0], tuple(children[1:]), self.whole(children))

    def arguments(self, children: list[Any]) -> syntax.Arguments:
        return syntax.Arguments(_nodes(children), self.whole(children))

    def place(self, children: list[Any]) -> syntax.Place:
        return syntax.Place(children[0], children[-2] if children[-1] else None, self.whole(children))

    def name(self, children: list[Any]) -> syntax.Name:
        return syntax.Name(str(children[0]), self.whole(children))

    def member(self, children: list[Any]) -> syntax.Name:
        return syntax.Name(f"{children[0].text}.{children[1].text}", self.whole(children))

    def binary(self, children: list[Any]) -> syntax.Binary:
        left, operator, right = children
        return syntax.Binary(_SPELLINGS.get(operator, str(operator)), left, right, self.whole(children))

    def unary(self, children: list[Any]) -> syntax.Unary:
        operator, operand = children
        return syntax.Unary(_SPELLINGS.get(operator, str(operator)), operand, self.whole(children))

    def number(self, children: list[Any]) -> syntax.Literal:
        text, span = str(children[0]), self.whole(children)
        if text.isdigit():
            if (len(text) - 1) * _BITS_PER_DIGIT > current_limits().bits:
                raise exceeded("bits", "this number is too large", span)
            return syntax.Literal(parse_whole(text), span)
        if not isfinite(float(text)):
            raise ProtoqError("this number is too large for a real", span)
        return syntax.Literal(float(text), span)

    def boolean(self, children: list[Any]) -> syntax.Literal:
        return syntax.Literal(children[0] == "true", self.whole(children))

    def call(self, children: list[Any]) -> syntax.Call:
        return syntax.Call(children[0], children[1], self.whole(children))

    def group(self, children: list[Any]) -> syntax.Group:
        return syntax.Group(children[1], self.whole(children))

    def items(self, children: list[Any]) -> syntax.Items:
        return syntax.Items(_nodes(children), self.whole(children))


_STATEMENT = ["INVOKE", "NAME", "IMPORT", "CONST", "QUBIT", "VAR", "OUTPUT", "IF", "FOR", "WHILE", "SKIP", "SEMICOLON"]
_GRAMMAR = Grammar(
    Path(__file__).with_name("hybrid.lark"),
    _Builder(),
    ["program", "setting"],
    {
        "a statement": [*_STATEMENT, "DEF", "RETURN", "JUMP"],
        "an expression": ["NUMBER", "NAME", "TRUE", "FALSE", "LPAR", "LSQB", "MINUS", "BANG", "NOT"],
        "a quoted path": ["STRING"],
        "a name": ["NAME"],
        "": ["OR", "AND", "COMPARISON", "PLUS", "MINUS", "TIMES", "CARET", "DOT", "LSQB"],
    },
)


def parse_program(source: Source) -> syntax.Block:
    text = scan(source.whole())
    try:
        program: syntax.Block = _GRAMMAR.parse(source.whole(), text=_with_returns_marked(text))
    except ProtoqError as error:
        raise with_hint(error, text) from None
    return program


def _with_returns_marked(text: str) -> str:
    """`return (x)` could apply a circuit of that name, so the word is a keyword only inside a procedure."""
    pieces, done, depth = [], 0, 0
    for found in _LANDMARK.finditer(text):
        if found["head"] or (depth and found[0] in "{}"):
            depth += -1 if found[0] == "}" else 1
        elif depth and found[0] == "return" and text[done : found.start()].rstrip(" ").endswith(tuple("{};\n")):
            pieces += [text[done : found.start()], "↵"]
            done = found.start() + 1
    return "".join(pieces) + text[done:]


def parse_expression(source: Source) -> syntax.Expression:
    expression: syntax.Expression = _GRAMMAR.parse(source.whole(), "setting")
    return expression
