"""Compiles the reading of a place, and the putting back. A variable that a block indexes lives in a `Register`."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, Protocol

from protoq.lang import core, places, values
from protoq.lang.compiled.emitter import Emitter, compare, load, method, pack, python_list, same, subscript
from protoq.lang.compiled.tape import Tape

_MOST_COMPARED_INLINE = 4


class Terms(Protocol):
    """What statements need of the compiler."""

    out: Emitter
    tape: Tape
    atoms: dict[core.Binder, ast.expr]
    registers: dict[core.Binder, ast.expr]

    def value(self, term: core.Term) -> ast.expr: ...
    def bind(self, pattern: core.Pattern, value: ast.expr) -> None: ...


class Taken(NamedTuple):
    """A part of a place, with the atoms of its indices and of its value."""

    part: core.Part
    path: Sequence[ast.expr]
    value: ast.expr
    holder: str = ""


class Places:
    def __init__(self, terms: Terms, block: core.Do) -> None:
        self.terms = terms
        self.out = terms.out
        self.block = block
        self.held: list[Taken] = []

    def take(self, place: core.Place, holder: str = "") -> list[Taken]:
        taken = [self._take(part)._replace(holder=holder) for part in core.parts(place)]
        by_variable: dict[core.Binder, list[Taken]] = {one.part.binder: [] for one in taken if one.path}
        for one in (*self.held, *taken):
            by_variable.get(one.part.binder, []).append(one)
        for together in by_variable.values():
            if len(together) > 1:
                self._require_apart(together)
        return taken

    def _take(self, part: core.Part) -> Taken:
        out = self.out
        if not part.steps:
            return Taken(part, (), out.named(self.terms.value(core.Local(part.span, part.binder))))
        register, path = self.terms.registers[part.binder], list[ast.expr]()
        for step in part.steps:
            if not isinstance(step, core.Slice):
                path.append(self._index(step))
                continue
            start = ast.Constant(0) if step.start is None else self._index(step.start)
            stop = out.named(self._ask(part, "length", pack(*path))) if step.stop is None else self._index(step.stop)
            path.append(pack(start, stop))
        if self.block.indexed[part.binder] > 1 or isinstance(path[0], ast.Tuple):
            return Taken(part, path, out.named(self._ask(part, "get", pack(*path))))
        with out.block() as quickly:
            out.assign(name := out.fresh(), subscript(method(register, "items"), path[0]))
        with out.block() as carefully:
            out.assign(name, self._ask(part, "get", pack(*path)))
        out.statements.append(ast.Try(quickly, [ast.ExceptHandler(out.constant(IndexError), None, carefully)], [], []))
        return Taken(part, path, load(name))

    def _index(self, term: core.Term) -> ast.expr:
        return self.out.named(self.terms.value(term))

    def _ask(self, part: core.Part, name: str, *arguments: ast.expr) -> ast.expr:
        register = self.terms.registers[part.binder]
        return self.out.call(method(register, name), [self.out.constant(part), *arguments], part.span)

    def _require_apart(self, together: Sequence[Taken]) -> None:
        out, span = self.out, together[-1].part.span
        claims = [
            out.call(out.constant(places.Claim), [out.constant(part), pack(*path), ast.Constant(holder)], span)
            for part, path, _, holder in together
        ]
        check: ast.stmt = ast.Expr(out.call(out.constant(places.require_apart), [python_list(claims)], span))
        plain = all(len(one.path) == 1 and not isinstance(one.path[0], ast.Tuple) for one in together)
        if plain and len(together) <= _MOST_COMPARED_INLINE:
            tests = [compare(one.path[0], ast.Eq(), other.path[0]) for one, other in combinations(together, 2)]
            check = ast.If(ast.BoolOp(ast.Or(), tests) if len(tests) > 1 else tests[0], [check], [])
        out.statements.append(check)

    def gathered(self, place: core.Place, taken: Iterator[Taken]) -> ast.expr:
        if isinstance(place, core.Part):
            return next(taken).value
        items = [self.gathered(item, taken) for item in place.items]
        if place.listed:
            return self.out.named(self.out.call(self.out.constant(values.from_items), [python_list(items)], place.span))
        return self.out.atom(pack(*items))

    def put_back(self, place: core.Place, taken: Iterator[Taken], value: ast.expr) -> None:
        out = self.out
        if isinstance(place, core.Group):
            if place.listed:
                value = out.call(out.constant(places.listed_items), [out.constant(place), value], place.span)
            for item, part in zip(place.items, out.unpack(value, len(place.items)), strict=True):
                self.put_back(item, taken, part)
        elif not same((old := next(taken)).value, value := out.named(value)):
            if not old.path:
                self.assign(place.binder, value)
                return
            put = ast.Expr(self._ask(place, "put", pack(*old.path), value))
            constant = isinstance(value, ast.Constant)
            out.statements.append(put if constant else ast.If(compare(value, ast.IsNot(), old.value), [put], []))

    def assign(self, binder: core.Binder, value: ast.expr) -> None:
        if binder in self.terms.registers:
            self.out.do(self.out.call(method(self.terms.registers[binder], "assign"), [value], binder.span))
        else:
            self.terms.atoms[binder] = self.out.named(value)
