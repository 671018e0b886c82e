"""Finds the term behind a compiled closure, and the values that it captured, at no cost to compiled code."""

from __future__ import annotations

import ast
from collections import ChainMap
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any

from protoq.lang import core
from protoq.lang.unify import Variable
from protoq.lang.values import Value

ORIGINS = "origins"
"""The name under which compiled code's globals hold its `Origins`."""


class Origins:
    def __init__(self) -> None:
        self.reads: list[tuple[core.Binder, ast.expr]] = []
        """Every use of a variable, in the order compiled, so that those of one term are a slice."""
        self.terms: dict[str, tuple[core.Term, slice]] = {}

    def note(self, name: str, term: core.Term, first_read: int) -> None:
        """The Python function of this name, which has just been written, is the value of this term."""
        self.terms[name] = term, slice(first_read, len(self.reads))

    def note_partial(self, name: str, head: core.Global, arguments: Sequence[ast.expr]) -> None:
        first_read = len(self.reads)
        term: core.Term = head
        for argument in arguments:
            term = core.App(head.span, term, self._variable(head, argument))
        self.note(name, term, first_read)

    def note_lifted(self, name: str, body: core.Term, made: ast.expr) -> None:
        self.note(name, core.Lift(body.span, self._variable(body, made)), len(self.reads) - 1)

    def _variable(self, term: core.Term, atom: ast.expr) -> core.Local:
        binder = core.Binder(term.span, "_", Variable())
        self.reads.append((binder, atom))
        return core.Local(term.span, binder)


def collecting(function: FunctionType, missing: int, given: Any = None) -> Callable[[Value], Value]:
    """Take a function's arguments one at a time. `given` is a linked list of those so far, the latest first."""

    def take(argument: Value) -> Value:
        if missing > 1:
            return collecting(function, missing - 1, (argument, given))
        return function(*_in_order(given), argument)

    return take


def _in_order(given: Any) -> list[Value]:
    arguments = []
    while given is not None:
        argument, given = given
        arguments.append(argument)
    return arguments[::-1]


def origin(closure: FunctionType) -> tuple[core.Term, dict[core.Binder, Value]]:
    """A term whose value is this function or lifted value, and the values of its variables."""
    cells = zip(closure.__code__.co_freevars, closure.__closure__ or (), strict=True)
    enclosed = {name: cell.cell_contents for name, cell in cells}
    if ORIGINS not in closure.__globals__:
        return applied(*origin(enclosed["function"]), _in_order(enclosed["given"]))
    origins: Origins = closure.__globals__[ORIGINS]
    term, reads = origins.terms[closure.__name__]
    code, defaults = closure.__code__, closure.__defaults__ or ()
    captured = dict(zip(code.co_varnames[code.co_argcount - len(defaults) :], defaults, strict=False))
    names = ChainMap(captured, enclosed, closure.__globals__)
    environment: dict[core.Binder, Value] = {}
    for binder, atom in origins.reads[reads]:
        if isinstance(atom, ast.Constant):
            environment.setdefault(binder, atom.value)
        elif isinstance(atom, ast.Name) and atom.id in names:
            environment.setdefault(binder, names[atom.id])
    return term, environment


def applied(
    term: core.Term, environment: dict[core.Binder, Value], arguments: Sequence[Value]
) -> tuple[core.Term, dict[core.Binder, Value]]:
    for argument in arguments:
        environment[binder := core.Binder(term.span, "_", Variable())] = argument
        term = core.App(term.span, term, core.Local(term.span, binder))
    return term, environment
