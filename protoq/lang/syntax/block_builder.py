"""Builds the syntax of `do` blocks, with one method for each of their rules in `grammar.lark`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from protoq.diagnostics import ProtoqError, Span
from protoq.lang.syntax import surface
from protoq.text.grammar import SyntaxBuilder

Children = Sequence[Any]


class BlockBuilder(SyntaxBuilder):
    def over(self, children: Children) -> Span:
        return self.span(children[0], next(child for child in reversed(children) if child is not None))

    def statements(self, children: Children) -> tuple[surface.Statement, ...]:
        return tuple(children)

    def do(self, children: Children) -> surface.Do:
        statements, result = children[1], None
        if statements and isinstance(last := statements[-1], surface.Return):
            statements, result = statements[:-1], last.value
        _refuse_return(statements, "nothing may follow `return`")
        return surface.Do(self.over(children), statements, result)

    def braces(self, children: Children) -> surface.Braces:
        statements, closer = children
        _refuse_return(statements, "`return` cannot be inside inner braces")
        return surface.Braces(self.span(closer), statements)

    def return_(self, children: Children) -> surface.Return:
        return surface.Return(self.over(children), children[1])

    def let_statement(self, children: Children) -> surface.Bind:
        return surface.Bind(self.over(children), children[1], children[2])

    def receive(self, children: Children) -> surface.Bind:
        return surface.Bind(self.over(children), children[0], children[1], in_place=True)

    def for_(self, children: Children) -> surface.For:
        return surface.For(self.over(children[:3]), *children[1:])

    def branch(self, children: Children) -> surface.Branch:
        _, condition, then, otherwise = children
        if not isinstance(otherwise, surface.Braces):
            otherwise = surface.Braces(then.span, () if otherwise is None else (otherwise,))
        return surface.Branch(self.over(children[:2]), condition, then, otherwise)

    def enclosed(self, children: Children) -> surface.Enclosed:
        keyword, *arguments, body = children
        return surface.Enclosed(self.over(children[:-1]), str(keyword), arguments[0] if arguments else None, (body,))

    def compute(self, children: Children) -> surface.Enclosed:
        keyword, computed, _, used = children
        return surface.Enclosed(self.span(keyword), "compute", None, (computed, used))

    def item(self, children: Children) -> surface.Index:
        return surface.Index(self.over(children), children[0], children[1])

    def slice_(self, children: Children) -> surface.Index:
        return surface.Index(self.over(children), children[0], children[1], children[2], sliced=True)


def _refuse_return(statements: Sequence[surface.Statement], title: str) -> None:
    for statement in statements:
        if isinstance(statement, surface.Return):
            raise ProtoqError(title, statement.span, help="`return` comes last in the `do` block, and gives its value")
