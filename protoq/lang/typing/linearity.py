"""Checks that state is used exactly once on every path.

A variable that is copied, dropped or captured by `lift` must be a parameter. Where its type holds a type variable,
that becomes the constraint `Param`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import builtins, core
from protoq.lang.core import Binder, Term
from protoq.lang.types import FUNCTION, Constraint, has_head
from protoq.lang.typing import misuses
from protoq.lang.typing.constraints import Solver, meets
from protoq.lang.typing.reuse import captures
from protoq.lang.unify import Constructed


def check_linearity(term: Term, solver: Solver) -> None:
    usage = _Usage(solver)
    try:
        usage.term(term)
    except ProtoqError as error:
        raise error if usage.capture is None else misuses.with_capture(error, *usage.capture) from None


class _Stop(IntEnum):
    """How a path meets `fail` or `absurd`, which excuses it from using its state."""

    NEVER = 0
    WHEN_CALLED = 1
    """It has made a function that stops, which may be taken to hold any state in scope at that point.

    That excuses nothing bound later, nor a later branch, since those could drop the function itself.
    """
    ALREADY = 2

    @property
    def inherited(self) -> _Stop:
        """What a later scope or branch starts from."""
        return self if self is _Stop.ALREADY else _Stop.NEVER


class _Branch(NamedTuple):
    span: Span
    used: dict[Binder, Span]
    stops: _Stop


class _Usage:
    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.used: dict[Binder, Span] = {}
        """The first use on the current path, in order of use."""
        self.parameters: set[Binder] = set()
        self.lifts: list[core.Lift] = []
        self.lift_depth: dict[Binder, int] = {}
        self.named: dict[str, list[Binder]] = {}
        self.hidden_by: dict[Binder, Binder] = {}
        self.stops = _Stop.NEVER
        self.functions: dict[Binder, Term | None] = {}
        """Local functions, which are parameters if all that they capture is. None once that is shown."""
        self.capture: tuple[Binder, Binder] | None = None
        """The function that could not be reused, and the state that it captures."""
        self.stopping_functions = 0
        self.changing: set[Binder] = set()
        self.held: dict[Binder, tuple[core.Part, str]] = {}
        """The variables of the places that statements around this one hold, with their keywords."""
        self.drawn_from: dict[Binder, Span] = {}
        """The variables of each loop over a list that is no place, with that list."""

    def term(self, term: Term) -> None:
        match term:
            case core.Local(span, binder, peeked=False):
                self.use(binder, span)
            case core.App(_, function, argument):
                self.term(function)
                self.term(argument)
                if isinstance(function, core.Global) and function.entity in (builtins.FAIL, builtins.ABSURD):
                    self.stops = _Stop.ALREADY
            case core.Let(_, pattern, bound, body):
                self.bound(pattern, bound)
                self.scoped(pattern, body)
            case core.Do():
                self.block(term)
            case core.Lambda(_, parameter, body):
                stops = self.stops
                self.scoped(parameter, body)
                self.stopping_functions += self.stops > stops
                self.stops = max(stops, min(self.stops, _Stop.WHEN_CALLED))
            case core.Lift(_, body):
                stops, self.stops = self.stops, _Stop.NEVER
                self.lifts.append(term)
                self.term(body)
                self.lifts.pop()
                self.stops = stops
            case core.Case():
                self.case(term)
            case core.Construct(_, _, parts) | core.List(_, parts) | core.Operation(_, _, parts):
                for part in parts:
                    self.term(part)
            case core.Force(_, body):
                self.term(body)
            case core.Box(_, _, lengths, function):
                for part in (*lengths, function):
                    self.term(part)

    def obstacle(self, binder: Binder, place: Label) -> Constructed | None:
        """Ask that a variable be a parameter, and give the part of its type that prevents it."""
        if binder in self.functions and self.is_reusable(binder, place):
            return None
        self.parameters.add(binder)
        return self.solver.obstacle(Constraint.PARAM, binder.type, place)

    def is_reusable(self, function: Binder, place: Label) -> bool:
        """Ask that all which a local function captures be parameters."""
        if (term := self.functions[function]) is None:
            return True
        if (captured := captures(term)) is None:
            return False
        for binder in captured:
            if not (binder in self.functions and self.is_reusable(binder, place)):
                if not meets(Constraint.PARAM, binder.type):
                    self.capture = function, binder
                    return False
                self.obstacle(binder, place)
        self.functions[function] = None
        return True

    def bound(self, pattern: core.Pattern, term: Term) -> None:
        """A function that stops may be taken to hold any state, so nothing made along with one is a parameter."""
        stopping = self.stopping_functions
        stopped, self.stops = self.stops, self.stops.inherited
        self.term(term)
        plain = pattern not in self.changing and self.stopping_functions == stopping
        if plain and isinstance(pattern, Binder) and has_head(pattern.type, FUNCTION):
            self.functions[pattern] = term
        self.stops = max(stopped, self.stops)

    def use(self, binder: Binder, span: Span) -> None:
        if binder in self.parameters:
            return
        if binder in self.held and self.obstacle(binder, Label(span, f"`{binder.name}` is used a second time here")):
            raise misuses.used_while_held(span, *self.held[binder])
        if (depth := self.lift_depth[binder]) < len(self.lifts):
            if state := self.obstacle(binder, Label(span, f"`{binder.name}` is captured by `lift` here")):
                raise misuses.captured(binder, state, span, self.lifts[depth])
        elif (first := self.used.get(binder)) is None:
            self.used[binder] = span
        elif state := self.obstacle(binder, Label(span, f"`{binder.name}` is used a second time here")):
            raise misuses.used_twice(binder, state, first, span)

    def scoped(self, pattern: core.Pattern, body: Term) -> None:
        bound = self.declare(pattern)
        stopped, self.stops = self.stops, self.stops.inherited
        self.term(body)
        self.retire(bound)
        self.stops = max(stopped, self.stops)

    def declare(self, pattern: core.Pattern) -> list[Binder]:
        bound = core.binders(pattern)
        for binder in bound:
            self.lift_depth[binder] = len(self.lifts)
            if (outer := self.named.setdefault(binder.name, [])) and outer[-1] not in self.used:
                self.hidden_by[outer[-1]] = binder
            outer.append(binder)
        return bound

    def retire(self, bound: Iterable[Binder], excused: bool = False) -> None:
        for binder in bound:
            self.named[binder.name].pop()
            unused = binder not in self.used and binder not in self.parameters and not self.stops and not excused
            if unused and (state := self.obstacle(binder, Label(binder.span, f"`{binder.name}` is dropped here"))):
                if binder in self.drawn_from and binder in self.changing:
                    raise misuses.not_put_back(binder, self.drawn_from[binder])
                raise misuses.never_used(binder, state, self.hidden_by.get(binder))
            del self.lift_depth[binder]

    def case(self, case: core.Case) -> None:
        self.term(case.subject)
        before, stopped = len(self.used), self.stops
        branches = []
        for pattern, body in case.arms:
            self.stops = stopped.inherited
            self.scoped(pattern, body)
            uses = [self.used.popitem() for _ in range(len(self.used) - before)]
            outer = {binder: span for binder, span in reversed(uses) if binder in self.lift_depth}
            branches.append(_Branch(body.span, outer, self.stops))
        everywhere = {binder: span for branch in reversed(branches) for binder, span in branch.used.items()}
        for binder, span in everywhere.items():
            if binder in self.parameters:
                continue
            lacking = next((branch for branch in branches if binder not in branch.used and not branch.stops), None)
            if lacking and (state := self.obstacle(binder, Label(lacking.span, f"`{binder.name}` is dropped here"))):
                raise misuses.dropped_by_branch(binder, state, span, lacking.span, case.keyword)
            self.used[binder] = span
        self.stops = max(stopped, min((branch.stops for branch in branches), default=_Stop.ALREADY))

    # In a block, a variable that a statement has worked on in place is still unused. Only `fail` itself excuses
    # anything there, and a function that stops does not.

    def block(self, block: core.Do) -> None:
        owned = [use for use in block.borrowed if use.binder in block.changed]
        self.changing |= block.changed
        for use in owned:
            self.functions.pop(use.binder, None)
        for use in block.borrowed:
            if use.binder in self.held and self.obstacle(use.binder, Label(use.span, "it is used a second time here")):
                raise misuses.used_while_held(use.span, *self.held[use.binder])
        stopped = self.stops
        bound = self.statements(block.statements)
        self.stops = self.stops.inherited
        self.term(block.result)
        self.retire(bound)
        for span, binder in ((use.span, use.binder) for use in owned):
            unused = binder not in self.used and binder not in self.parameters and not self.stops
            if unused and (state := self.obstacle(binder, Label(span, f"`{binder.name}` is dropped after this"))):
                raise misuses.not_returned(binder, state, span, block.span)
        self.stops = max(stopped, self.stops)

    def statements(self, statements: Iterable[core.Statement]) -> list[Binder]:
        """Gives the variables that they bind, which the caller must retire."""
        bound: list[Binder] = []
        for statement in statements:
            self.stops = self.stops.inherited
            match statement:
                case core.Bind(_, pattern, term):
                    self.bound(pattern, term)
                    bound += self.declare(pattern)
                case core.Update(_, place, argument, call, result):
                    self.update(place, argument, call)
                    bound += self.declare(result) if result else []
                case core.Loop():
                    self.loop(statement)
                case core.Branch(_, condition, then, otherwise):
                    self.term(condition)
                    self.stops = min(self.braces(then), self.braces(otherwise))
                case core.Enclosed():
                    self.enclosed(statement)
            self.stops = self.stops.inherited
        return bound

    def take(self, place: core.Place) -> list[Binder]:
        """Use the variables of a place, and give those that become unused again when it is put back."""
        parts = core.parts(place)
        for step in (step for part in parts for step in part.steps):
            for index in (step.start, step.stop) if isinstance(step, core.Slice) else (step,):
                if index is not None:
                    self.term(index)
        taken = []
        for part in {part.binder: part for part in reversed(parts)}.values():
            if (holder := self.held.get(part.binder)) and not (holder[0].steps and part.steps):
                raise misuses.used_while_held(part.span, *holder)
            if part.binder not in self.used:
                taken.append(part.binder)
            self.held.pop(part.binder, None)
            self.use(part.binder, part.span)
            if holder:
                self.held[part.binder] = holder
        return taken

    def put_back(self, binders: Iterable[Binder]) -> None:
        for binder in binders:
            self.used.pop(binder, None)

    def update(self, place: core.Place, argument: Binder, call: Term) -> None:
        taken = self.take(place)
        self.scoped(argument, call)
        self.put_back(taken)

    @contextmanager
    def holding(self, place: core.Place | None, keyword: str) -> Iterator[None]:
        outer = self.held
        if place is not None:
            self.put_back(self.take(place))
            self.held = {part.binder: (part, keyword) for part in core.parts(place)} | outer
        yield
        self.held = outer

    def braces(self, braces: core.Braces, item: core.Pattern | None = None, entry: Sequence[core.Bind] = ()) -> _Stop:
        """Gives how they stop, if they run."""
        stopped, before = self.stops.inherited, len(self.used)
        bound = (self.declare(item) if item else []) + self.statements((*entry, *braces.statements))
        self.give_back(braces, before, bound)
        self.retire(bound)
        stops, self.stops = self.stops.inherited, stopped
        return stops

    def give_back(self, braces: core.Braces, before: int, bound: Sequence[Binder]) -> None:
        """Every outer variable that has been used since the braces opened must be given back, or be a parameter."""
        for outer, successor in braces.returned:
            if outer in self.held:
                raise misuses.used_while_held(successor.span, *self.held[outer])
            self.use(successor.binder, successor.span)
            replaced = outer not in self.used and outer not in self.parameters and self.stops is not _Stop.ALREADY
            if replaced and (state := self.obstacle(outer, Label(successor.span, f"`{outer.name}` is dropped here"))):
                raise misuses.never_used(outer, state, successor.binder)
        own, returned = set(bound), {outer for outer, _ in braces.returned}
        since = list(islice(reversed(self.used), len(self.used) - before))
        for binder in reversed(since):
            if binder in own or binder not in self.lift_depth:
                continue
            span = self.used.pop(binder)
            if binder in returned or binder in self.parameters or self.stops is _Stop.ALREADY:
                continue
            if state := self.obstacle(binder, Label(span, f"`{binder.name}` is used inside `{braces.keyword}` here")):
                raise misuses.not_given_back(binder, state, span, braces)

    def loop(self, loop: core.Loop) -> None:
        if not isinstance(loop.source, core.Part | core.Group):
            self.term(loop.source)
            for pattern in (loop.item, *[step.pattern for step in loop.entry]):
                self.drawn_from.update(dict.fromkeys(core.binders(pattern), loop.source.span))
            self.braces(loop.body, loop.item, loop.entry)
            return
        with self.holding(loop.source, "for"):
            bound = self.declare(loop.item) + self.statements(loop.entry)
            self.braces(loop.body)
            self.retire(bound, excused=True)

    def enclosed(self, statement: core.Enclosed) -> None:
        if statement.times is not None:
            self.term(statement.times)
        with self.holding(statement.controls, statement.keyword):
            if len(statement.bodies) == 1:
                self.stops = self.braces(statement.bodies[0])
                return
            computed, used = statement.bodies
            before = len(self.used)
            bound = self.statements(computed.statements)
            self.give_back(computed, before, bound)
            self.stops = self.braces(used)
            self.retire(bound, excused=True)
