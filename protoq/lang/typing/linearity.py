"""Checks that state is used exactly once on every path.

A variable that is copied, dropped or captured by `lift` must be a parameter. Where its type holds a type variable,
that becomes the constraint `Param`.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import builtins, core, types
from protoq.lang.core import Binder, Term
from protoq.lang.type_text import show_type
from protoq.lang.types import Constraint, has_head
from protoq.lang.typing.constraints import Solver
from protoq.lang.unify import Constructed, prune


def check_linearity(term: Term, solver: Solver) -> None:
    _Usage(solver).term(term)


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

    def term(self, term: Term) -> None:
        match term:
            case core.Local(span, binder):
                self.use(binder, span)
            case core.App(_, function, argument):
                self.term(function)
                self.term(argument)
                if isinstance(function, core.Global) and function.entity in (builtins.FAIL, builtins.ABSURD):
                    self.stops = _Stop.ALREADY
            case core.Let(_, pattern, bound, body):
                self.term(bound)
                self.scoped(pattern, body)
            case core.Lambda(_, parameter, body):
                stops = self.stops
                self.scoped(parameter, body)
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
        self.parameters.add(binder)
        return self.solver.obstacle(Constraint.PARAM, binder.type, place)

    def use(self, binder: Binder, span: Span) -> None:
        if binder in self.parameters:
            return
        if (depth := self.lift_depth[binder]) < len(self.lifts):
            if state := self.obstacle(binder, Label(span, f"`{binder.name}` is captured by `lift` here")):
                raise _captured(binder, state, span, self.lifts[depth])
        elif (first := self.used.get(binder)) is None:
            self.used[binder] = span
        elif state := self.obstacle(binder, Label(span, f"`{binder.name}` is used a second time here")):
            raise _used_twice(binder, state, first, span)

    def scoped(self, pattern: core.Pattern, body: Term) -> None:
        bound = core.binders(pattern)
        for binder in bound:
            self.lift_depth[binder] = len(self.lifts)
            if (outer := self.named.setdefault(binder.name, [])) and outer[-1] not in self.used:
                self.hidden_by[outer[-1]] = binder
            outer.append(binder)
        stopped, self.stops = self.stops, self.stops.inherited
        self.term(body)
        for binder in bound:
            self.named[binder.name].pop()
            unused = binder not in self.used and binder not in self.parameters and not self.stops
            if unused and (state := self.obstacle(binder, Label(binder.span, f"`{binder.name}` is dropped here"))):
                raise _never_used(binder, state, self.hidden_by.get(binder))
            del self.lift_depth[binder]
        self.stops = max(stopped, self.stops)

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
                raise _dropped_by_branch(binder, state, span, lacking.span, case.keyword)
            self.used[binder] = span
        self.stops = max(stopped, min((branch.stops for branch in branches), default=_Stop.ALREADY))


def _subject(binder: Binder) -> str:
    type_ = prune(binder.type)
    nouns = {types.QUBIT.head: "qubit ", types.BIT.head: "bit ", types.FUNCTION: "function "}
    assert isinstance(type_, Constructed)
    noun = nouns.get(type_.head, "wire " if types.name_of(type_).wire else "")
    return f"{noun}`{binder.name}`"


def _holding(binder: Binder, state: Constructed) -> list[str]:
    if prune(binder.type) is state and not types.name_of(state).constructors:
        return []
    held = "state" if prune(binder.type) is state else f"a `{show_type(state)}`"
    return [f"`{binder.name}` has type `{show_type(binder.type)}`, which holds {held}"]


def _reusable(binder: Binder, aim: str = "reuse it") -> str:
    return (
        "a function is used exactly once, as it may hold wires; "
        f"to {aim}, bind it as `({binder.name} : !({show_type(binder.type)}))`, or define it with `def`"
    )


def _how_to_drop(binder: Binder, state: Constructed) -> str:
    if has_head(binder.type, types.FUNCTION):
        return _reusable(binder, "leave it unused")
    if state.head is types.QUBIT.head:
        return "return it, or end each qubit with `discard`, `meas` or `term0`"
    if state.head is types.BIT.head:
        return "return it, or end each bit with `discard_bit`"
    return "state is used exactly once: return it, or pass it to something that ends it"


def _used_twice(binder: Binder, state: Constructed, first: Span, second: Span) -> ProtoqError:
    name = binder.name
    hint = "state is used exactly once; give each result a name, as in `let x = f x in ...`"
    if has_head(binder.type, types.QUBIT.head):
        hint = f"a Qubit cannot be copied; to entangle a fresh one with it, write `CNOT ({name}, init0 ())`"
    elif has_head(binder.type, types.BIT.head):
        hint = f"a Bit is a wire; to copy it, write `bit_copy {name}`"
    elif has_head(binder.type, types.FUNCTION):
        hint = _reusable(binder)
    first, second = sorted([first, second], key=lambda span: span.start)
    also = [Label(first, "first used here")]
    title = f"{_subject(binder)} is used twice"
    return ProtoqError(title, second, "used again here", also=also, notes=_holding(binder, state), help=hint)


def _never_used(binder: Binder, state: Constructed, hidden_by: Binder | None) -> ProtoqError:
    if binder.name == "_":
        title = f"`_` drops a `{show_type(binder.type)}`, which is not a parameter"
        return ProtoqError(title, binder.span, help="give it a name, and use it exactly once")
    also = [Label(hidden_by.span, f"this `{binder.name}` hides it")] if hidden_by else []
    title, notes = f"{_subject(binder)} is never used", _holding(binder, state)
    return ProtoqError(title, binder.span, "bound here", also=also, notes=notes, help=_how_to_drop(binder, state))


def _dropped_by_branch(binder: Binder, state: Constructed, use: Span, branch: Span, keyword: str) -> ProtoqError:
    subject, notes = _subject(binder), _holding(binder, state)
    if keyword in ("&&", "||"):
        also = [Label(branch, "this may skip its right side")]
        hint = "evaluate the right side first, with `let`"
        return ProtoqError(f"{subject} is not always used", use, "used only here", also=also, notes=notes, help=hint)
    return ProtoqError(
        f"{subject} is used in one branch but not in another",
        branch,
        f"this branch does not use `{binder.name}`",
        also=[Label(use, "used here")],
        notes=notes,
        help=_how_to_drop(binder, state),
    )


def _captured(binder: Binder, state: Constructed, use: Span, lift: core.Lift) -> ProtoqError:
    where = "this must be reusable, so `lift` is inserted around it" if lift.inserted else "by this `lift`"
    hint = "what is lifted may run any number of times, so it may capture parameters only; pass state as an argument"
    return ProtoqError(
        f"{_subject(binder)} cannot be captured by `lift`",
        use,
        where if lift.span == use else "captured here",
        also=[] if lift.span == use else [Label(lift.span, where)],
        notes=_holding(binder, state),
        help=_reusable(binder) if has_head(binder.type, types.FUNCTION) else hint,
    )
