"""The statements of a `do` block, on values that may depend on the input.

A closure shares the environment that it was made in, so a statement that changes a variable gives a new one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from protoq.lang import core
from protoq.lang.faults import PlacedError
from protoq.lang.symbolic.branches import Arm, Branches, adds_gates, depends
from protoq.lang.symbolic.places import Claim, Places
from protoq.lang.symbolic.values import DependenceError, Environment, Truth
from protoq.lang.values import Value, from_items, items_of
from protoq.logic.network import TRUE, Literal


class Terms(Protocol):
    """What statements need of the interpreter."""

    branches: Branches
    tests: int

    def value(self, term: core.Term, environment: Environment) -> Value: ...

    def match(self, pattern: core.Pattern, value: Value, environment: Environment) -> Literal: ...

    def branch(self, node: core.Node, environment: Environment, arms: Sequence[Arm]) -> Value: ...


@dataclass(frozen=True)
class Statements:
    terms: Terms
    places: Places
    held: tuple[Claim, ...] = ()

    def run(self, statements: Iterable[core.Statement], environment: Environment) -> Environment:
        terms = self.terms
        for statement in statements:
            try:
                match statement:
                    case core.Bind(_, pattern, bound):
                        terms.match(pattern, terms.value(bound, environment), environment)
                    case core.Update():
                        environment = self._update(statement, environment)
                    case core.Loop():
                        environment = self._loop(statement, environment)
                    case core.Branch():
                        environment = self._branch(statement, environment)
                    case core.Enclosed(span, keyword):
                        terms.branches.refuse(adds_gates(keyword), span)
            except DependenceError as dependence:
                terms.branches.refuse(depends(dependence.args[0]), statement.span)
            except PlacedError as error:
                terms.branches.fail(error, statement.span)
        return environment

    def _braces(self, braces: core.Braces, environment: Environment) -> Environment:
        environment = self.run(braces.statements, environment)
        return environment | {binder: environment[last.binder] for binder, last in braces.returned}

    def _take(self, place: core.Place, environment: Environment, holder: str) -> tuple[Value, list[Claim]]:
        claims: list[Claim] = []
        value = self.places.take(place, environment, claims, holder)
        self.places.require_apart([*self.held, *claims])
        return value, claims

    def _update(self, update: core.Update, environment: Environment) -> Environment:
        environment[update.argument], claims = self._take(update.place, environment, "")
        value, environment = self.terms.value(update.call, environment), environment.copy()
        if update.result is not None:
            value, environment[update.result] = value
        self.places.put_back(update.place, iter(claims), value, environment)
        return environment

    def _loop(self, loop: core.Loop, environment: Environment) -> Environment:
        terms, source, results = self.terms, loop.source, []
        if isinstance(source, core.Part | core.Group):
            items, claims = self._take(source, environment, "for")
        else:
            items, claims = terms.value(source, environment), []
        inside = replace(self, held=(*self.held, *claims))
        for item in items_of(items):
            terms.tests += 1
            terms.match(loop.item, item, environment := environment.copy())
            environment = inside._braces(loop.body, inside.run(loop.entry, environment))
            if loop.rebuilt is not None:
                results.append(terms.value(loop.rebuilt, environment))
        if loop.rebuilt is not None and isinstance(source, core.Part | core.Group):
            self.places.put_back(source, iter(claims), from_items(results), environment := environment.copy())
        return environment

    def _branch(self, branch: core.Branch, environment: Environment) -> Environment:
        condition = self.terms.value(branch.condition, environment)
        if not isinstance(condition, Truth):
            self.terms.tests += 1
            return self._braces(branch.then if condition else branch.otherwise, environment)
        changed = list(dict.fromkeys(branch.then.changed + branch.otherwise.changed))

        def after(braces: core.Braces) -> Value:
            inner = self._braces(braces, environment)
            return from_items([inner[binder] for binder in changed])

        arms: list[Arm] = [(condition.literal, lambda: after(branch.then)), (TRUE, lambda: after(branch.otherwise))]
        return environment | dict(zip(changed, items_of(self.terms.branch(branch, environment, arms)), strict=True))
