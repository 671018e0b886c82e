"""Brings the variables of patterns into scope, with the checks that their sizes and fixed lists need."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import core, types
from protoq.lang.core import Term
from protoq.lang.sizes import MEASURE, REQUIRE, Gauge, Turn
from protoq.lang.syntax import surface
from protoq.lang.typing.annotations import written_sizes
from protoq.lang.typing.coverage import require_exhaustive
from protoq.lang.typing.environment import Environment
from protoq.lang.typing.patterns import check_pattern, fixed_items, rebuilt
from protoq.lang.unify import Type, Variable


class Matched(NamedTuple):
    whole: core.Pattern
    first: core.Pattern
    """What the value meets first. A variable stands in it for each list of fixed length."""
    steps: Sequence[core.Bind]
    """These check such lists, and take them apart."""
    annotated: Sequence[tuple[core.Pattern, surface.TypeSyntax]]
    argument: bool


class Matching(Environment, ABC):
    @abstractmethod
    def check(self, expression: surface.Expression, expected: Type, reason: Label | None = None) -> Term: ...

    @abstractmethod
    def infer(self, expression: surface.Expression) -> tuple[Term, Type]: ...

    @abstractmethod
    def coerce(self, term: Term, found: Type, expected: Type, reason: Label | None) -> Term: ...

    @abstractmethod
    def condition(self, expression: surface.Expression) -> Term: ...

    @abstractmethod
    def let_pattern(self, pattern: surface.Pattern, bound: surface.Expression) -> tuple[Matched, Term]: ...

    @abstractmethod
    def applied(self, application: surface.Application, function: Term, type_: Type) -> tuple[Term, Type]: ...

    @abstractmethod
    def reword(self, error: ProtoqError, application: surface.Application) -> None: ...

    def refutable(self, pattern: surface.Pattern, type_: Type, reason: Label | None) -> Matched:
        checked, annotated = check_pattern(self, pattern, type_, reason)
        return Matched(checked, checked, (), annotated, False)

    def irrefutable(
        self, pattern: surface.Pattern, type_: Type, reason: Label | None = None, argument: bool = False
    ) -> Matched:
        checked, annotated = check_pattern(self, pattern, type_, reason)
        lists: list[tuple[core.Binder, core.Destructure]] = []
        first, steps = self._without_lists(checked, lists), []
        for stand_in, listed in lists:  # it grows as the lists inside lists are found
            span, items = listed.span, [self._without_lists(item, lists) for item in fixed_items(listed) or ()]
            gauge, length = Gauge((), span, "this list", argument), core.Literal(span, len(items), types.NAT)
            steps.append(_required(gauge, length, core.Local(span, stand_in, peeked=True)))
            spelt = core.Destructure(span, types.NIL)
            for item in reversed(items):
                spelt = core.Destructure(span, types.CONS, (item, spelt))
            steps.append(core.Bind(span, spelt, core.Local(span, stand_in)))
        return Matched(checked, first, steps, annotated, argument)

    def _without_lists(self, pattern: core.Pattern, lists: list[tuple[core.Binder, core.Destructure]]) -> core.Pattern:
        def replaced(part: core.Pattern) -> core.Pattern:
            if not isinstance(part, core.Destructure):
                return part
            if fixed_items(part) is not None:
                lists.append((core.Binder(part.span, "_", Variable()), part))
                return lists[-1][0]
            return core.Destructure(part.span, part.constructor, tuple([replaced(field) for field in part.fields]))

        pattern = replaced(pattern)
        if not self.lenient:
            require_exhaustive([pattern], pattern.span, single=True)
        return pattern

    @contextmanager
    def binding(self, *patterns: Matched) -> Iterator[list[core.Bind]]:
        """Gives what must run once the values have met the patterns, and before anything else."""
        hidden: dict[str, core.Binder | None] = {}
        yield self.enter(patterns, hidden)
        self.leave(hidden)

    def enter(self, patterns: Sequence[Matched], hidden: dict[str, core.Binder | None]) -> list[core.Bind]:
        """`hidden` gains what each new name stood for before."""
        steps = [step for matched in patterns for step in matched.steps]
        for matched in patterns:
            for binder in core.binders(matched.whole):
                self._declare(binder, hidden)
        demanded = []
        for matched in patterns:
            for part, written in matched.annotated:
                name = part.name if isinstance(part, core.Binder) and part.name != "_" else None
                for count, gauge in self._gauges(written, name and f"`{name}`", matched.argument):
                    value = rebuilt(part, peeked=True)
                    if isinstance(count, surface.Name) and count.text not in self.locals and "." not in count.text:
                        self._declare(length := core.Binder(count.span, count.text, types.NAT), hidden)
                        steps.append(core.Bind(count.span, length, _called(MEASURE, gauge.measure, gauge.span, value)))
                        if Turn.EACH not in gauge.turns:
                            continue
                    demanded.append((gauge, count, value))
        return steps + [_required(gauge, self._count(count), value) for gauge, count, value in demanded]

    def leave(self, hidden: dict[str, core.Binder | None]) -> None:
        for name, outer in hidden.items():
            if outer is None:
                del self.locals[name]
            else:
                self.locals[name] = outer

    def _declare(self, binder: core.Binder, hidden: dict[str, core.Binder | None]) -> None:
        hidden.setdefault(binder.name, self.locals.get(binder.name))
        self.locals[binder.name] = binder
        self.mentions.append((binder.span, binder))

    def measured(self, term: Term, type_: Type, signature: surface.Signature, noun: str) -> Term:
        """The term, followed by a check of each size in its signature."""
        span, gauges = term.span, list(self._gauges(signature.type, noun, False))
        if not gauges:
            return term
        result = core.Binder(span, "_", type_)
        checks = [_required(gauge, self._count(n), core.Local(span, result, peeked=True)) for n, gauge in gauges]
        return core.Let(span, result, term, after(checks, core.Local(span, result)))

    def _gauges(
        self, written: surface.TypeSyntax, noun: str | None, entering: bool
    ) -> Iterator[tuple[surface.Expression, Gauge]]:
        for sized, turns in written_sizes(written, self.find_type):
            subject = "this list" if noun is None else f"a list in {noun}" if turns else noun
            yield sized.count, Gauge(turns, sized.span, subject, entering)

    def _count(self, count: surface.Expression) -> Term:
        return self.check(count, types.NAT, Label(count.span, "as a length"))


def after(steps: Sequence[core.Bind], body: Term) -> Term:
    for step in reversed(steps):
        body = core.Let(step.span, step.pattern, step.bound, body)
    return body


def _required(gauge: Gauge, length: Term, value: Term) -> core.Bind:
    span = gauge.span
    return core.Bind(
        span, core.Destructure(span, types.UNIT_VALUE), _called(REQUIRE, gauge.require, span, length, value)
    )


def _called(name: str, function: Callable[..., Any], span: Span, *arguments: Term) -> Term:
    scheme = types.Scheme(types.function(*[Variable() for _ in arguments], Variable()))
    term: Term = core.Global(span, core.Primitive(name, scheme, len(arguments), function, ""))
    for argument in arguments:
        term = core.App(span, term, argument)
    return term
