"""Parses Signe in either spelling. Layout is settled first: a definition starts at the margin or after `;`."""

from __future__ import annotations

import cmath
import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from lark import Token

from protoq.diagnostics import Diagnostic, ProtoqError, Source, Span
from protoq.diagnostics.warning import listening, report
from protoq.signe import exponents, scalars, syntax
from protoq.signe.doubts import short_exponent
from protoq.signe.syntax import Binder, Definition, Name, Pattern, Scalar, Term, TypeSyntax
from protoq.text.grammar import Grammar, SyntaxBuilder
from protoq.text.scanning import UnfinishedError, scan

_KEYWORDS = frozenset({"if", "then", "else", "let", "in"})
_HALF = 0.5**0.5
_KETS = {"0": (1, 0), "1": (0, 1), "+": (_HALF, _HALF), "-": (_HALF, -_HALF)}

_INDENT = re.compile(r"^ *(?=[^ \n])", re.MULTILINE)
_CONTINUATION = re.compile(r"(?:then|else|in|let|if)\b|[^\w~]|[λπ0-9]")
_ALIGNED_BINDING = re.compile(r"^ ++(?P<head>[\w'~(), ]++)=", re.MULTILINE)
_KEYWORD = re.compile(r"(?<![\w'])(?:let|in|then|else)(?![\w'])")
_BINDING_COMES_NEXT = re.compile(r"(?:(?<![\w'])let|[;{])\Z")
_SEPARATOR = re.compile(r";[ \n]*+(?=[^;=]*:=)")


def parse_module(source: Source) -> list[Definition]:
    text = scan(source.whole())
    lines = list(_INDENT.finditer(text))
    if not lines:
        return []
    margin = len(lines[0][0])
    starts = [line.end() for line in lines if len(line[0]) <= margin and (line is lines[0] or text[line.end()] != ";")]
    for start in starts[1:]:
        if found := _CONTINUATION.match(text, start):
            raise ProtoqError(
                "a line that starts in the first column must start a definition",
                Span(source, start, found.end()),
                help="to go on with the definition above, indent this line",
            )
    after = [found.end() for ends in pairwise([*starts, len(text)]) for found in _SEPARATOR.finditer(text, *ends)]
    regions = pairwise(sorted([*starts, *after, len(text)]))
    return [_definition(Span(source, start, end), text[start:end]) for start, end in regions]


def parse_expression(source: Source) -> Term:
    parsed: tuple[Term, list[Diagnostic]] = _parse(source.whole(), "expression", scan(source.whole()))
    term, doubts = parsed
    for doubt in doubts:
        report(doubt)
    return term


def _parse(region: Span, start: str, text: str) -> tuple[Any, list[Diagnostic]]:
    """The syntax and its warnings. An exponent runs on only where the text makes no sense otherwise."""
    text, doubts = _separate_bindings(text), list[Diagnostic]()
    if powers := exponents.long_powers(text):
        with suppress(ProtoqError), listening(doubts.append):
            if exponents.has_only_phases(node := _GRAMMAR.parse(region, start, text)):
                for found in powers:
                    whole = Span(region.source, region.start + found.start(), region.start + found.end())
                    short_exponent(whole, found.start("sign") - found.start())
                return node, doubts
        text, doubts = exponents.masked(text, powers), []
    with listening(doubts.append):
        return _GRAMMAR.parse(region, start, text), doubts


def _definition(region: Span, text: str) -> Definition:
    try:
        parsed: tuple[Definition, list[Diagnostic]] = _parse(region, "definition", text)
    except ProtoqError as error:
        place, advice = error.diagnostic.span, error.diagnostic.help
        if isinstance(error, UnfinishedError):
            error.diagnostic = replace(error.diagnostic, title=error.message.replace("the text", "this definition"))
        if ":=" not in text:
            advice = "a definition is `name arguments := term`, perhaps with `: type` before the `:=`"
        elif place and text.startswith(":=", place.start - region.start) and text.count(":=") > 1:
            advice = "a definition starts in the first column or after `;`, and `let` binds with `=`"
        error.diagnostic = replace(error.diagnostic, help=advice)
        raise
    definition, doubts = parsed
    return replace(definition, doubts=tuple(doubts))


def _separate_bindings(text: str) -> str:
    """Put `;` before each further binding of a `let` that is set off only by a new line, moving no character."""
    pieces, copied = [], 0
    for line in _ALIGNED_BINDING.finditer(text, text.find("let")) if "let" in text else ():
        end = line.start()
        while end and text[end - 1] in " \n":
            end -= 1
        if end and not _KEYWORD.search(line["head"]) and not _BINDING_COMES_NEXT.search(text, max(end - 3, 0), end):
            pieces += [text[copied:end], ";"]
            copied = end + 1
    return "".join([*pieces, text[copied:]])


class _Builder(SyntaxBuilder):
    def definition(self, children: list[Any]) -> Definition:
        binder, patterns, signature, body = children
        if binder.name == "_":
            raise ProtoqError("a definition needs a name", binder.span)
        return Definition(self.span(binder, body), binder, signature, _curried(patterns, body))

    def annotated(self, children: list[Any]) -> Term:
        return syntax.Annotated(self.span(*children), *children)

    def application(self, children: list[Term]) -> Term:
        return syntax.Application(self.span(*children), *children)

    def composition(self, children: list[Term]) -> Term:
        """`f ∘ g` is `λx . f (g x)`, under a name that no program can write."""
        outer, inner = children
        span = self.span(outer, inner)
        passed = syntax.Application(inner.span, inner, Name(inner.span, "∘"))
        return syntax.Lambda(span, Binder(inner.span, "∘"), syntax.Application(span, outer, passed))

    def sum(self, children: list[Any]) -> Term:
        signs = [1, *[1 if sign == "+" else -1 for sign in children[1::2]]]
        return scalars.total(self.span(children[0], children[-1]), list(zip(signs, children[::2], strict=True)))

    def negation(self, children: list[Any]) -> Term:
        return scalars.negated(self.span(*children), children[1])

    def product(self, children: list[Term]) -> Term:
        return scalars.scaled(self.span(*children), scalars.value_of(children[0]), children[1])

    def quotient(self, children: list[Term]) -> Term:
        return scalars.divided(self.span(*children), *children)

    def juxtaposition(self, children: list[Term]) -> Term:
        term, second = children[:2]
        calls = isinstance(term, Name) and term.name in scalars.FUNCTIONS and scalars.is_scalar(second)
        if calls or isinstance(term, Scalar):
            return scalars.juxtaposed(self.span(term, children[-1]), children)
        for argument in children[1:]:
            term = syntax.Application(self.span(term, argument), term, argument)
        return term

    def abstraction(self, children: list[Any]) -> Term:
        sign, first, others, body = children
        return replace(_curried([first, *others], body), span=self.span(sign, body))

    def let(self, children: list[Any]) -> Term:
        keyword, bindings, body = children
        for pattern, bound in reversed(bindings):
            body = syntax.Let(self.span(keyword, body), pattern, bound, body)
        term: Term = body
        return term

    def bindings(self, children: list[Any]) -> list[Any]:
        return children

    def binding(self, children: list[Any]) -> tuple[Pattern, Term]:
        pattern, parameters, bound = children
        if parameters and not isinstance(pattern, Binder):
            raise ProtoqError("only a name can be given arguments", pattern.span)
        return pattern, _curried(parameters, bound)

    def conditional(self, children: list[Any]) -> Term:
        keyword, *parts = children
        return syntax.Conditional(self.span(keyword, parts[-1]), "if" if keyword == "if" else "if°", *parts)

    def power(self, children: list[Term]) -> Term:
        return scalars.power(self.span(*children), scalars.value_of(children[0]), scalars.value_of(children[1]))

    def long_power(self, children: list[Token]) -> Term:
        span = self.span(children[0])
        return scalars.calculated(span, lambda: exponents.value_of_power(scan(span)))

    def root(self, children: list[Any]) -> Term:
        return scalars.calculated(self.span(*children), lambda: cmath.sqrt(scalars.value_of(children[1])))

    def name(self, children: list[Token]) -> Term:
        span, name = self.span(children[0]), children[0].value
        if name in _KEYWORDS:
            advice = f"put brackets around `{name}` in an argument" if name in ("let", "if") else None
            raise ProtoqError(f"unexpected `{name}`", span, "expected a term", help=advice)
        return Scalar(span, scalars.CONSTANTS[name]) if name in scalars.CONSTANTS else Name(span, name)

    def ket(self, children: list[Token]) -> Term:
        return syntax.Ket(self.span(children[0]), _KETS[children[0][1]])

    def number(self, children: list[Token]) -> Term:
        return scalars.calculated(self.span(children[0]), lambda: complex(float(children[0])))

    def brackets(self, children: list[Any]) -> Term:
        span, items = self.span(children[0], children[-1]), children[1:-1]
        if len(items) != 1:
            return syntax.Tuple(span, tuple(items))
        term: Term = items[0]
        return Scalar(span, term.value) if isinstance(term, Scalar) else replace(term, span=span)

    def patterns(self, children: list[Pattern]) -> list[Pattern]:
        return children

    def tuple_pattern(self, children: list[Any]) -> Pattern:
        items: list[Pattern] = children[1:-1]
        return items[0] if len(items) == 1 else syntax.TuplePattern(self.span(children[0], children[-1]), tuple(items))

    def binder(self, children: list[Token]) -> Binder:
        span, name = self.span(children[0]), children[0].value
        if name in scalars.CONSTANTS:
            raise ProtoqError(f"`{name}` is reserved for scalars", span, help="choose another name")
        if name in _KEYWORDS:
            raise ProtoqError(f"unexpected `{name}`", span, "expected a name")
        if name in ("~0", "~1", "~+", "~-"):
            raise ProtoqError(f"`{name}` is a state, not a name", span, help="to tell states apart, use `if°`")
        return Binder(span, name)

    def signature(self, children: list[Any]) -> syntax.Signature:
        if len(children) == 1:
            return syntax.Signature(children[0].span, None, children[0])
        sign, *names, inner = children
        return syntax.Signature(self.span(sign, inner), (*map(str, names), *(inner.quantified or ())), inner.type)

    def arrow_type(self, children: list[TypeSyntax]) -> TypeSyntax:
        return syntax.ArrowType(self.span(*children), *children)

    def tensor_type(self, children: list[TypeSyntax]) -> TypeSyntax:
        return syntax.TensorType(self.span(*children), *children)

    def type_name(self, children: list[Token]) -> TypeSyntax:
        return syntax.TypeName(self.span(children[0]), children[0].value)

    def bracketed_type(self, children: list[Any]) -> TypeSyntax:
        inner: TypeSyntax = children[1]
        return replace(inner, span=self.span(children[0], children[2]))


def _curried(patterns: list[Pattern], body: Term) -> Term:
    for pattern in reversed(patterns):
        body = syntax.Lambda(pattern.span.to(body.span), pattern, body)
    return body


_GRAMMAR = Grammar(
    Path(__file__).with_name("signe.lark"),
    _Builder(),
    ["definition", "expression"],
    {
        "a term": ["LAMBDA", "KET", "NAME", "NUMBER", "LPAR", "MINUS", "IF", "LET"],
        "an argument": ["KET", "NAME", "NUMBER", "LPAR"],
        "a type": ["TOP", "NAME", "LPAR", "FORALL"],
        "a name": ["NAME", "LPAR"],
        "": ["PLUS", "MINUS", "STAR", "SLASH", "DOLLAR", "CIRCUMFLEX", "SEMICOLON"],
    },
)
