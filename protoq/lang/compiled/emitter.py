"""Writes Python `ast` nodes for the compiler. No name or text of the user's ever becomes Python source.

An *atom* is a name, a constant or a small tuple of atoms: it has no effect, so it may be used anywhere later.
The line number of a node is an index into a table of spans, so a traceback locates an error at no cost.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeVar

from protoq.diagnostics import Span

Node = TypeVar("Node", ast.expr, ast.stmt)

_LOAD, _STORE = ast.Load(), ast.Store()
_LARGEST_ATOM = 8
# Functions further in read a captured name from the last that was handed it, which keeps deep nests linear in size.
_MOST_HANDOVERS = 8
_MOST_THREADED = 400_000


class NestingError(Exception):
    """Too many variables are used too many functions further in than they are bound."""


@dataclass
class Frame:
    """A Python function being written."""

    depth: int
    outside: list[ast.stmt] = field(default_factory=list)
    """The statements that its definition will follow."""
    captured: dict[str, None] = field(default_factory=dict)
    adds_gates: bool = False


class Emitter:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.spans: list[Span] = []
        self.statements: list[ast.stmt] = []
        self.frames = [Frame(0)]
        self._numbers = count()
        self._depths: dict[str, int] = {}
        self._reaches: dict[str, int] = {}
        self._threaded = 0
        self._constants: dict[int, str] = {}

    def fresh(self) -> str:
        name = f"v{next(self._numbers)}"
        self._depths[name] = self.frames[-1].depth
        return name

    def use(self, atom: ast.expr) -> ast.expr:
        """Note that the current function reads an atom, which may belong to one around it."""
        if isinstance(atom, ast.Name) and (depth := self._depths.get(atom.id, 0)):
            for frame in self.frames[depth + 1 : depth + 1 + _MOST_HANDOVERS]:
                frame.captured[atom.id] = None
            self._reach(atom.id, len(self.frames) - 1 - depth - _MOST_HANDOVERS)
        return atom

    def _reach(self, name: str, levels: int) -> None:
        """Python threads a name through every function between, so refuse a nest that it would take minutes over."""
        if (further := levels - self._reaches.get(name, 0)) > 0:
            self._reaches[name] = levels
            self._threaded += further
            if self._threaded > _MOST_THREADED:
                raise NestingError

    def constant(self, value: object) -> ast.expr:
        if id(value) not in self._constants:
            name = self._constants[id(value)] = f"k{next(self._numbers)}"
            self.namespace[name] = value
        return load(self._constants[id(value)])

    def located(self, node: Node, span: Span) -> Node:
        self.spans.append(span)
        node.lineno = node.end_lineno = len(self.spans) + 1
        node.col_offset = node.end_col_offset = 0
        return node

    def span_of(self, line: int) -> Span | None:
        return self.spans[line - 2] if line >= 2 else None

    def call(self, function: ast.expr, arguments: Sequence[ast.expr], span: Span) -> ast.expr:
        return self.located(ast.Call(function, list(arguments), []), span)

    def do(self, expression: ast.expr) -> None:
        self.statements.append(ast.Expr(expression))

    def assign(self, names: str | Sequence[str], value: ast.expr) -> None:
        target: ast.expr
        if isinstance(names, str):
            target = ast.Name(names, _STORE)
        else:
            target = ast.Tuple([ast.Name(name, _STORE) for name in names], _STORE)
        self.statements.append(ast.Assign([target], value))

    def named(self, value: ast.expr) -> ast.expr:
        """A name or a constant for the value."""
        if isinstance(value, ast.Name | ast.Constant):
            return value
        self.assign(name := self.fresh(), value)
        return load(name)

    def atom(self, value: ast.expr) -> ast.expr:
        return value if isinstance(value, ast.Tuple) and _size(value) <= _LARGEST_ATOM else self.named(value)

    def unpack(self, value: ast.expr, size: int) -> Sequence[ast.expr]:
        if isinstance(value, ast.Tuple):
            return value.elts
        self.assign(names := [self.fresh() for _ in range(size)], value)
        return [load(name) for name in names]

    @contextmanager
    def block(self) -> Iterator[list[ast.stmt]]:
        outer, self.statements = self.statements, []
        yield self.statements
        self.statements = outer

    def is_own(self, name: ast.expr) -> bool:
        """Whether a name belongs to the function being written."""
        return isinstance(name, ast.Name) and self._depths[name.id] == self.frames[-1].depth

    def snapshot(self, value: ast.expr, changing: ast.expr) -> ast.expr:
        """A name for a value that is read from an object which changes. A closure gets it as the closure is made."""
        assert isinstance(changing, ast.Name)
        depth, frames, statements = self._depths[changing.id], self.frames, self.statements
        if depth < frames[-1].depth:
            self.frames, self.statements = frames[: depth + 1], frames[depth + 1].outside
        named = self.named(value)
        self.frames, self.statements = frames, statements
        return named

    @contextmanager
    def function(self, name: str, arity: int) -> Iterator[list[str]]:
        """Define a function. It captures by default arguments, since a loop may later assign to what it captured."""
        self.frames.append(frame := Frame(len(self.frames), self.statements))
        parameters = [self.fresh() for _ in range(arity)]
        with self.block() as body:
            yield parameters
        self.frames.pop()
        arguments = [ast.arg(parameter) for parameter in (*parameters, *frame.captured)]
        signature = ast.arguments([], arguments, None, [], [], None, [load(name) for name in frame.captured])
        self.statements.append(ast.FunctionDef(name=name, args=signature, body=body, decorator_list=[], **_NO_GENERICS))


_NO_GENERICS: dict[str, Any] = {"type_params": []} if "type_params" in ast.FunctionDef._fields else {}


def load(name: str) -> ast.expr:
    return ast.Name(name, _LOAD)


def pack(*items: ast.expr) -> ast.expr:
    return ast.Tuple(list(items), _LOAD)


def python_list(items: Sequence[ast.expr]) -> ast.expr:
    return ast.List(list(items), _LOAD)


def subscript(value: ast.expr, index: int | ast.expr) -> ast.expr:
    if isinstance(value, ast.Tuple) and isinstance(index, int):
        return value.elts[index]
    return ast.Subscript(value, ast.Constant(index) if isinstance(index, int) else index, _LOAD)


def method(value: ast.expr, name: str) -> ast.expr:
    return ast.Attribute(value, name, _LOAD)


def compare(left: ast.expr, operator: ast.cmpop, right: ast.expr) -> ast.expr:
    return ast.Compare(left, [operator], [right])


def same(first: ast.expr, second: ast.expr) -> bool:
    """Whether two atoms are sure to have one value."""
    return first is second or (isinstance(first, ast.Name) and isinstance(second, ast.Name) and first.id == second.id)


def _size(atom: ast.expr) -> int:
    return 1 + sum(map(_size, atom.elts)) if isinstance(atom, ast.Tuple) else 1
