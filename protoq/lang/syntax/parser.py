"""Parses `.pq` text into surface syntax, with one method for each rule of `grammar.lark`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from lark import Token

from protoq.diagnostics import ProtoqError, Source, Span, did_you_mean
from protoq.lang.faults import in_library
from protoq.lang.syntax import surface
from protoq.lang.syntax.block_builder import BlockBuilder, Children
from protoq.lang.syntax.block_tokens import with_blocks
from protoq.lang.syntax.slips import reworded
from protoq.resources.limits import current_limits, exceeded
from protoq.text.grammar import Grammar
from protoq.text.numerals import parse_whole

_ESCAPES = {"n": "\n", "t": "\t", '"': '"', "\\": "\\"}
_COMPARISONS = {"≤": "<=", "≥": ">=", "≠": "!="}
_BITS_PER_DIGIT = 3.3219


class _Builder(BlockBuilder):
    def named(self, token: Token, text: str | None = None) -> surface.Name:
        return surface.Name(self.span(token), token.value if text is None else text)

    def declared(self, token: Token) -> surface.Name:
        if "." in token:
            raise ProtoqError(f"a new name cannot contain a dot: `{token}`", self.span(token))
        return self.named(token)

    claim = BlockBuilder.over

    def module(self, children: Children) -> tuple[surface.Declaration, ...]:
        return tuple(children)

    entry = patterns = arm = attribute = module

    def whole_expression(self, children: Children) -> Any:
        return children[0]

    entry_expression = whole_expression

    def definition(self, children: Children) -> surface.Definition:
        _, name, parameters, result, body = children
        if name.type == "UPPER" and not in_library(self.span(name)):
            hint = "gates, constructors and types start with a capital"
            raise ProtoqError(f"unexpected `{name}`", self.span(name), "expected a name in lower case", help=hint)
        return surface.Definition(self.over(children), self.declared(name), parameters, _signature(result), body)

    def type_parameters(self, children: Children) -> tuple[surface.Name, ...]:
        return tuple(map(self.declared, children))

    def alias(self, children: Children) -> surface.Alias:
        _, name, parameters, type_ = children
        return surface.Alias(self.over(children), self.declared(name), parameters, type_)

    def data(self, children: Children) -> surface.Data:
        keyword, name, parameters, *variants = children
        return surface.Data(self.span(keyword, name), self.declared(name), parameters, tuple(filter(None, variants)))

    def variant(self, children: Children) -> surface.NamedType:
        return surface.NamedType(self.over(children), self.declared(children[0]), tuple(children[1:]))

    def wire(self, children: Children) -> surface.Wire:
        return surface.Wire(self.over(children), self.declared(children[1]))

    def gate(self, children: Children) -> surface.Gate:
        keyword, name, type_, *attributes = children
        given: dict[str, Token] = {}
        for key, value in filter(None, attributes):
            if key not in ("duration", "inverse"):
                hint = did_you_mean(key, ["duration", "inverse"]) or "a gate may have a `duration` and an `inverse`"
                raise ProtoqError(f"unknown attribute `{key}`", self.span(key), help=hint)
            if key in given:
                raise ProtoqError(f"`{key}` is given twice", self.span(key))
            if value.type != ("WHOLE" if key == "duration" else "UPPER"):
                wanted = "a whole number of nanoseconds" if key == "duration" else "the name of a gate"
                raise ProtoqError(f"`{key}` must be {wanted}", self.span(value))
            given[str(key)] = value
        duration = self.number(given["duration"]) if "duration" in given else None
        inverse = self.named(given["inverse"]) if "inverse" in given else None
        return surface.Gate(self.span(keyword, type_), self.declared(name), type_, duration, inverse)

    def import_(self, children: Children) -> surface.Import:
        _, target, word, alias = children
        if word not in (None, "as"):  # not a keyword, so that `a :: as` is a pattern
            raise ProtoqError(f"unexpected `{word}`", self.span(word), "expected `as` or a declaration")
        quoted = target.type == "STRING"
        name = self.named(target, target[1:-1] if quoted else None)
        return surface.Import(self.over(children), name, quoted, alias and self.declared(alias))

    def check_type(self, children: Children) -> surface.Check:
        keyword, subject, claim = children
        return surface.Check(self.span(keyword).to(claim), subject, claim)

    def check_equal(self, children: Children) -> surface.Check:
        return surface.Check(self.over(children), children[1], children[2])

    def check_within(self, children: Children) -> surface.Check:
        _, left, _, error, _, right = children
        return surface.Check(self.over(children), left, right, within=error)

    def check_contract(self, children: Children) -> surface.Check:
        return replace(self.check_equal(children), contract=True)

    def stabilizer(self, children: Children) -> surface.Stabilizer:
        keyword, name, claim = children
        return surface.Stabilizer(self.span(keyword, name), self.declared(name), claim)

    def constrained(self, children: Children) -> surface.Signature:
        *constraints, type_ = (child for child in children if not isinstance(child, Token))
        return surface.Signature(self.over(children), tuple(constraints), type_)

    def type_operator(self, operator: str, children: Children) -> surface.NamedType:
        span = self.over(children)
        operands = tuple(child for child in children if not isinstance(child, Token))
        return surface.NamedType(span, surface.Name(span, operator), operands)

    def function_type(self, children: Children) -> surface.NamedType:
        return self.type_operator("-o", children)

    def lollipop(self, children: Children) -> surface.NamedType:
        """`-o` is two tokens, so that an expression can subtract a variable called `o`."""
        if self.span(children[1], children[2]).text != "-o":
            raise ProtoqError("unexpected `-`", self.span(children[1]), "a function type is written `A -o B`")
        return self.function_type(children)

    def sum_type(self, children: Children) -> surface.NamedType:
        return self.type_operator("+", children)

    def product_type(self, children: Children) -> surface.NamedType:
        return self.type_operator("*", children)

    def bang_type(self, children: Children) -> surface.NamedType:
        return self.type_operator("!", children)

    def circuit_type(self, children: Children) -> surface.NamedType:
        return self.type_operator("Circ", children)

    def named_type(self, children: Children) -> surface.NamedType:
        return surface.NamedType(self.over(children), self.named(children[0]), tuple(children[1:]))

    def name(self, children: Children) -> surface.Name:
        return self.named(children[0])

    type_variable = name

    def parenthesised(self, children: Children) -> Any:
        inner = children[1]
        return inner if isinstance(inner, surface.Name) else replace(inner, span=self.over(children))

    def sized_type(self, children: Children) -> surface.SizedType:
        return surface.SizedType(self.over(children), children[0], children[2])

    def variable_pattern(self, children: Children) -> surface.Name:
        return self.declared(children[0])

    def wildcard(self, children: Children) -> surface.Wildcard:
        return surface.Wildcard(self.over(children))

    def constructor_pattern(self, children: Children) -> surface.ConstructorPattern:
        return surface.ConstructorPattern(self.over(children), self.named(children[0]), tuple(children[1:]))

    def cons_pattern(self, children: Children) -> surface.Pattern:
        return _built_in_pattern(self.over(children), "::", children[0], children[2])

    def tuple_pattern(self, children: Children) -> surface.Pattern:
        span, items = self.over(children), children[1:-1]
        if not items:
            return _built_in_pattern(span, "()")
        pattern: surface.Pattern = items[-1]
        for item in reversed(items[:-1]):
            pattern = _built_in_pattern(span if item is items[0] else self.span(item, pattern), ",", item, pattern)
        return pattern

    def list_pattern(self, children: Children) -> surface.Pattern:
        span = self.over(children)
        pattern = _built_in_pattern(span, "[]")
        for item in reversed(children[1:-1]):
            pattern = _built_in_pattern(span, "::", item, pattern)
        return pattern

    def typed_pattern(self, children: Children) -> surface.TypedPattern:
        return surface.TypedPattern(self.over(children), *children)

    def sequence(self, children: Children) -> surface.Let:
        return surface.Let(self.over(children), None, *children)

    def pipeline(self, children: Children) -> surface.Application:
        return surface.Application(self.over(children), children[1], children[0], piped=True)

    def binary(self, children: Children) -> surface.Operation:
        left, operator, right = children
        return surface.Operation(self.over(children), self.named(operator, _COMPARISONS.get(operator)), (left, right))

    def comparison(self, children: Children) -> surface.Operation:
        left = children[0]
        chained = isinstance(left, surface.Operation) and left.operator.text in ("==", "!=", "<", "<=", ">", ">=")
        if chained and left.span.start == left.operands[0].span.start and left.span.end == left.operands[1].span.end:
            raise ProtoqError("comparisons cannot be chained", self.span(children[1]), help="join them with `&&`")
        return self.binary(children)

    def negation(self, children: Children) -> surface.Operation:
        return surface.Operation(self.over(children), self.named(children[0]), (children[1],))

    def application(self, children: Children) -> surface.Application:
        return surface.Application(self.span(*children), children[0], children[1])

    def lift(self, children: Children) -> surface.Lift:
        return surface.Lift(self.over(children), children[1])

    def force(self, children: Children) -> surface.Force:
        return surface.Force(self.over(children), children[1])

    def box(self, children: Children) -> surface.Box:
        return surface.Box(self.over(children), children[1] if len(children) == 3 else None, children[-1])

    def function(self, children: Children) -> surface.Expression:
        return _curried(self.over(children), children[1:-1], children[-1])

    def let(self, children: Children) -> surface.Let:
        return surface.Let(self.over(children), *children[1:])

    def let_function(self, children: Children) -> surface.Let:
        function = self.function_statement(children[:-1])
        return surface.Let(self.over(children), function.pattern, function.bound, children[-1])

    def function_statement(self, children: Children) -> surface.Bind:
        _, name, *parameters, result, bound = children
        if (signature := _signature(result)) is not None:
            bound = surface.Typed(bound.span, bound, signature)
        function = _curried(self.span(name, bound), parameters, bound)
        return surface.Bind(self.over(children), self.declared(name), function)

    def conditional(self, children: Children) -> surface.If:
        return surface.If(self.over(children), *children[1:])

    def case(self, children: Children) -> surface.Case:
        return surface.Case(self.over(children), children[1], tuple(children[2:-1]))

    def typed_expression(self, children: Children) -> surface.Typed:
        signature = _signature(children[1])
        assert signature is not None
        return surface.Typed(self.over(children), children[0], signature)

    def number(self, token: Token) -> int:
        if len(token) * _BITS_PER_DIGIT > current_limits().bits + _BITS_PER_DIGIT:
            raise exceeded("bits", "this number has too many bits", self.span(token))
        return parse_whole(token.replace("_", ""))

    def whole(self, children: Children) -> surface.Literal:
        return surface.Literal(self.over(children), self.number(children[0]))

    whole_pattern = whole

    def real(self, children: Children) -> surface.Literal:
        return surface.Literal(self.over(children), float(children[0]))

    def string(self, children: Children) -> surface.Literal:
        source, start, _ = span = self.over(children)

        def unescape(escape: re.Match[str]) -> str:
            if escape[1] not in _ESCAPES:
                place = Span(source, start + 1 + escape.start(), start + 1 + escape.end())
                raise ProtoqError(f"unknown escape `{escape[0]}`", place, help=r"use `\n`, `\t`, `\"` or `\\`")
            return _ESCAPES[escape[1]]

        return surface.Literal(span, re.sub(r"\\(.)", unescape, children[0][1:-1]))

    def tuple_(self, children: Children) -> Any:
        span, items = self.over(children), children[1:-1]
        if len(items) < 2:
            return self.parenthesised(children) if items else surface.Name(span, "()")
        rest = items[-1]
        for item in reversed(items[1:-1]):
            rest = surface.Pair(self.span(item, rest), item, rest)
        return surface.Pair(span, items[0], rest)

    def list_(self, children: Children) -> surface.List:
        return surface.List(self.over(children), tuple(children[1:-1]))


def _signature(written: surface.Signature | surface.TypeSyntax | None) -> surface.Signature | None:
    if written is None or isinstance(written, surface.Signature):
        return written
    return surface.Signature(written.span, (), written)


def _built_in_pattern(span: Span, name: str, *arguments: surface.Pattern) -> surface.Pattern:
    return surface.ConstructorPattern(span, surface.Name(span, name), arguments)


def _curried(span: Span, parameters: Sequence[surface.Pattern], body: surface.Expression) -> surface.Expression:
    for parameter in reversed(parameters):
        body = surface.Function(span, parameter, body)
    return body


_PATTERN_STARTS = ["WILDCARD", "NAME", "UPPER", "WHOLE", "TRUE", "FALSE", "LEFT", "RIGHT", "LPAR", "LSQB"]
_ATOM_STARTS = ["REAL", "STRING", "CASE", "DO", "LAMBDA", "LET", "IF", *_PATTERN_STARTS[1:]]
_EXPRESSION_STARTS = ["LIFT", "FORCE", "BOX", "BOX_OF", "MINUS", *_ATOM_STARTS]
_OPERATORS = ["OR", "AND", "CONS", "COMPARISON", "PLUS", "MINUS", "STAR", "SLASH", "PERCENT", "CARET", "SEMICOLON"]
_GRAMMAR = Grammar(
    Path(__file__).with_name("grammar.lark"),
    _Builder(),
    ["module", "entry", "whole_expression"],
    {
        "a stabilizer type": ["OTHER", "COMMA", "VBAR", "TILDE", "_ARROW", "RPAR", "RSQB", *_OPERATORS, *_ATOM_STARTS],
        "a statement": ["FOR", "_SEPARATOR", *_EXPRESSION_STARTS],
        "an expression": _EXPRESSION_STARTS,
        "a declaration": ["DEF", "TYPE", "DATA", "WIRE", "GATE", "IMPORT", "CHECK", "STABILIZER"],
        "an operator": [*_OPERATORS, "_PIPE", *_ATOM_STARTS],
        "a pattern": _PATTERN_STARTS,
        "a type": ["CIRC", "BANG", "UPPER", "NAME", "LPAR"],
        "a number": ["WHOLE", "REAL"],
        "a name in lower case": ["NAME"],
        "a name in upper case": ["UPPER"],
        "a quoted path": ["STRING"],
        "`->`": ["_ARROW"],
        "`;`": ["_SEPARATOR"],
        "`use { ... }`": ["USE"],
        "": ["PLUS", "MINUS", "STAR"],
    },
    words=["NAME", "UPPER"],
    contextual=False,
    retag=with_blocks,
)


def _parse(region: Span, start: str) -> Any:
    try:
        return _GRAMMAR.parse(region, start)
    except ProtoqError as error:
        raise reworded(error, region) from None


def parse_declarations(region: Span) -> tuple[surface.Declaration, ...]:
    declarations: tuple[surface.Declaration, ...] = _parse(region, "module")
    return declarations


def parse_module(source: Source) -> tuple[surface.Declaration, ...]:
    """Stops at the first error, where `recovery.read_module` goes on."""
    return parse_declarations(source.whole())


def parse_expression(source: Source) -> surface.Expression:
    expression: surface.Expression = _parse(source.whole(), "whole_expression")
    return expression


def parse_entry(source: Source) -> tuple[surface.Declaration, ...] | surface.Expression:
    """What a REPL reads: some declarations, or one expression."""
    entry: tuple[surface.Declaration, ...] | surface.Expression = _parse(source.whole(), "entry")
    return entry
