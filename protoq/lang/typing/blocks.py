"""Infers the types in a `do` block, and finds which outer variables each pair of braces changes.

A variable keeps one binder and one type however many statements work on it in place.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.diagnostics.warning import warn
from protoq.lang import builtins, core, types
from protoq.lang.core import Binder, Term
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_type
from protoq.lang.types import Constraint, arguments_of, has_head
from protoq.lang.typing import places
from protoq.lang.typing.constraints import Demand, is_known_parameter
from protoq.lang.typing.matching import Matched, Matching
from protoq.lang.typing.patterns import rebuilt
from protoq.lang.unify import Constructed, Type, UnificationError, Variable, unify


@dataclass
class _Frame:
    """The scope of a pair of braces, or of the variables of a loop."""

    hidden: dict[str, Binder | None] = field(default_factory=dict)
    bound: set[Binder] = field(default_factory=set)
    changed: dict[Binder, Span] = field(default_factory=dict)
    """The outer variables that it changes, with the first statement that does."""


def check_block(context: Matching, block: surface.Do, expected: Type, reason: Label | None) -> core.Do:
    return _Block(context).run(block, expected, reason)


class _Block:
    def __init__(self, context: Matching) -> None:
        self.context = context
        self.frames: list[_Frame] = []
        self.borrowed: dict[Binder, Span] = {}
        self.changed: set[Binder] = set()
        self.indexed: dict[Binder, int] = {}
        self.controls: list[tuple[core.Part, str]] = []

    def run(self, block: surface.Do, expected: Type, reason: Label | None) -> core.Do:
        context, end = self.context, block.span._replace(start=block.span.end - 1)
        if block.result is None:
            self.require_unit(end, expected, reason)
        with self.frame():
            statements = self.statements(block.statements)
            result = context.check(block.result or surface.Name(end, "()"), expected, reason)
        for part, keyword in () if context.lenient else self.controls:
            wire = types.QUBIT if keyword == "control" else types.BIT
            places.require_made_of(wire, part, places.part_type(part), keyword)
        context.spent.update(self.changed & self.borrowed.keys())
        borrowed = tuple(core.Local(span, binder) for binder, span in self.borrowed.items())
        return core.Do(block.span, statements, result, borrowed, frozenset(self.changed), self.indexed)

    def require_unit(self, end: Span, expected: Type, reason: Label | None) -> None:
        """Known before the statements are checked, so that a recursive call among them is seen to give nothing back."""
        try:
            self.context.agree(types.UNIT, expected, end, reason)
        except ProtoqError:
            title = f"expected `{show_type(expected)}`, but this block has no `return`, so its value is `()`"
            raise ProtoqError(title, end, also=[reason] if reason else [], help="end it with `return ...`") from None

    @contextmanager
    def frame(self) -> Iterator[_Frame]:
        self.frames.append(frame := _Frame())
        yield frame
        self.frames.pop()
        self.context.leave(frame.hidden)

    def enter(self, matched: Matched) -> list[core.Bind]:
        frame = self.frames[-1]
        steps = self.context.enter([matched], frame.hidden)
        frame.bound.update(*[core.binders(pattern) for pattern in (matched.whole, *[s.pattern for s in steps])])
        return steps

    def reach(self, part: core.Part) -> None:
        if part.steps:
            self.indexed[part.binder] = max(len(part.steps), self.indexed.get(part.binder, 0))
        if not any(part.binder in frame.bound for frame in self.frames):
            self.borrowed.setdefault(part.binder, part.span)

    def change(self, part: core.Part) -> None:
        self.reach(part)
        self.changed.add(part.binder)
        for frame in reversed(self.frames):
            if part.binder in frame.bound:
                break
            frame.changed.setdefault(part.binder, part.span)

    def take(self, place: core.Place) -> None:
        if not self.context.lenient:
            places.require_distinct_variables(place)
        for part in core.parts(place):
            self.change(part)

    def statements(self, written: Sequence[surface.Statement]) -> tuple[core.Statement, ...]:
        return tuple([checked for statement in written for checked in self.statement(statement)])

    def statement(self, written: surface.Statement) -> Sequence[core.Statement]:
        match written:
            case surface.Bind(span, pattern, bound, in_place=False):
                matched, term = self.context.let_pattern(pattern, bound)
                return [core.Bind(span, matched.first, term), *self.enter(matched)]
            case surface.Bind():
                return self.receive(written)
            case surface.For():
                return [self.loop(written)]
            case surface.Branch(span, condition, then, otherwise):
                test = self.test(condition)
                return [core.Branch(span, test, self.braces(then, "if"), self.braces(otherwise, "else"))]
            case surface.Enclosed():
                return [self.enclosed(written)]
        assert not isinstance(written, surface.Return)
        try:
            return [self.expression(written)]
        except ProtoqError as error:
            if isinstance(written, surface.Application):
                self.context.reword(error, written)
            raise

    def test(self, condition: surface.Expression) -> Term:
        term, type_ = self.context.infer(condition)
        for wire, keyword in ((types.BIT, "when"), (types.QUBIT, "control")):
            if has_head(type_, wire.head) and not self.context.lenient:
                title, label = f"cannot branch on a `{show_type(wire)}`", "this is a wire, not a `Bool`"
                hint = f"a wire has no value until the circuit runs; write `{keyword} {condition.span.text} {{ ... }}`"
                raise ProtoqError(title, condition.span, label, help=hint)
        return self.context.coerce(term, type_, types.BOOL, None)

    def expression(self, written: surface.Expression) -> core.Statement:
        """`f PLACE`, unless it is known to be a `Unit`."""
        context, span = self.context, written.span
        if isinstance(written, surface.Application) and places.stranger(context, written.argument) is None:
            function, type_ = context.forced(*context.infer(written.function))
            sides = arguments_of(type_, types.FUNCTION)
            context.doubt(sides[1] if sides else type_)
            stops = isinstance(function, core.Global) and function.entity in (builtins.FAIL, builtins.ABSURD)
            if not stops and not (sides and has_head(sides[1], types.UNIT.head)):
                return self.update(written, function, type_, None)
            term, type_ = context.applied(written, function, type_)
        else:
            term, type_ = self.unplaced(written)
        try:
            term = context.coerce(term, type_, types.UNIT, None)
        except ProtoqError:
            raise _not_a_statement(context, written, type_) from None
        return core.Bind(span, core.Destructure(span, types.UNIT_VALUE), term)

    def unplaced(self, written: surface.Expression) -> tuple[Term, Type]:
        if isinstance(written, surface.Application) and not written.piped:
            function, type_ = self.context.forced(*self.context.infer(written.function))
            if has_head(type_, types.CIRC):
                self.require_place(written.argument, "a circuit in a statement needs a place to work on")
            return self.context.applied(written, function, type_)
        return self.context.infer(written)

    def require_place(self, written: surface.Expression, title: str, negations: bool = False) -> None:
        if (part := places.stranger(self.context, written, negations)) is not None:
            if isinstance(part, surface.Name):
                self.context.infer(part)
            raise ProtoqError(title, part.span, "this is not a place", help=places.PLACES)

    def receive(self, written: surface.Bind) -> list[core.Statement]:
        context, call = self.context, written.bound
        if not isinstance(call, surface.Application):
            hint = "to bind the value of an expression, write `let p = e`"
            raise ProtoqError("`<-` needs a function and a place, as in `b <- measure q`", call.span, help=hint)
        self.require_place(call.argument, "`<-` needs a place as its last argument")
        result = Binder(written.pattern.span, "_", Variable())
        update = self.update(call, *context.forced(*context.infer(call.function)), result)
        matched = context.irrefutable(written.pattern, result.type, Label(call.span, "to take what this gives"))
        return [update, core.Bind(written.span, matched.first, core.Local(result.span, result)), *self.enter(matched)]

    def update(self, written: surface.Application, function: Term, type_: Type, result: Binder | None) -> core.Update:
        context, span = self.context, written.span
        place, taken = places.check_place(context, written.argument)
        self.take(place)
        argument = core.Local(place.span, Binder(place.span, "_", taken))
        call = core.App(span, function, argument)
        if (sides := arguments_of(type_, types.CIRC)) is not None:
            pair = core.Construct(span, types.COMMA, (function, argument))
            call = core.App(span, core.Global(span, builtins.APPLY), pair)
        elif (sides := context.split(type_, types.FUNCTION)) is None:
            context.applied(written, function, type_)
            sides = Variable(), Variable()
        context.agree(taken, sides[0], place.span, Label(function.span, "as an argument of this"))
        try:
            unify(sides[1], types.PAIR(taken, result.type) if result else taken)
        except UnificationError:
            if not context.lenient:
                raise _not_given_back(written, taken, sides[1], result) from None
        return core.Update(span, place, argument.binder, call, result)

    def braces(self, written: surface.Braces, keyword: str) -> core.Braces:
        with self.frame():
            return self.body(written, keyword)

    def body(self, written: surface.Braces, keyword: str) -> core.Braces:
        """Check braces in the present frame. A name that they bind again may give back the variable it hides."""
        context, frame, outer_spent = self.context, self.frames[-1], self.context.spent
        context.spent = spent = set[Binder]()
        statements = self.statements(written.statements)
        returned = []
        for name, outer in list(frame.hidden.items()):
            last = context.locals[name]
            if outer is None or outer not in spent or last in spent:
                continue
            if not is_known_parameter(outer.type) and self.gives_back(outer, last, keyword):
                returned.append((outer, core.Local(last.span, last)))
                self.change(core.Part(last.span, outer))
                spent.remove(outer)
                context.mentions.append((last.span, outer))
                context.locals[name] = outer
            elif keyword != "compute" and last not in self.indexed and not (context.lenient or context.guessed):
                title = (
                    f"nothing reads this `{name}`, since binding a parameter again lasts only to the end of the braces"
                )
                warn(title, last.span, help="to carry a parameter through a loop, use `foldl`, or change it in place")
        outer_spent.update(spent)
        context.spent = outer_spent
        return core.Braces(written.span, keyword, statements, tuple(returned), tuple(frame.changed))

    def gives_back(self, outer: Binder, last: Binder, keyword: str) -> bool:
        was = show_type(outer.type)
        try:
            unify(last.type, outer.type)
        except UnificationError:
            if self.context.lenient:
                return False
            raise ProtoqError(
                f"the braces of `{keyword}` are given `{outer.name}` as `{was}`, "
                f"but give it back as `{show_type(last.type)}`",
                last.span,
                also=[Label(outer.span, f"this is `{was}`")],
                help="braces give back each outer variable at the same type",
            ) from None
        return not is_known_parameter(outer.type)

    def loop(self, written: surface.For) -> core.Loop:
        context, item, reason = self.context, Variable(), Label(written.span, "as the items of this `for`")
        source: Term | core.Place | None = None
        if places.stranger(context, written.items) is None:
            source, type_ = places.check_place(context, written.items)
            context.agree(type_, types.LIST(item), written.items.span, reason)
            context.doubt(item)
        if source is None or is_known_parameter(item):
            source = context.check(written.items, types.LIST(item), reason)
        matched = context.irrefutable(written.pattern, item, Label(written.items.span, "to take each of these apart"))
        with self.frame() as frame:
            entry = tuple(self.enter(matched))
            in_place = isinstance(source, core.Part | core.Group)
            body = self.braces(written.body, "for") if in_place else self.body(written.body, "for")
        put_back = None
        if isinstance(source, core.Part | core.Group):
            if is_known_parameter(item):
                source = context.check(written.items, types.LIST(item), reason)
            elif frame.bound.isdisjoint(body.changed):
                for part in core.parts(source):
                    self.reach(part)
            else:
                self.take(source)
                put_back = rebuilt(matched.whole)
        return core.Loop(written.span, matched.first, source, entry, body, put_back, tuple(frame.changed))

    def enclosed(self, written: surface.Enclosed) -> core.Enclosed:
        context, keyword, controls, times = self.context, written.keyword, None, None
        if written.argument is not None and keyword == "repeat":
            times = context.check(written.argument, types.NAT, Label(written.span, "as a number of times"))
        elif written.argument is not None:
            self.require_place(written.argument, f"`{keyword}` needs a place before its braces", negations=True)
            controls, _ = places.check_place(context, written.argument)
            self.take(controls)
            self.controls += [(part, keyword) for part in core.parts(controls)]
        with self.frame() as frame:
            bodies = [self.body(written.bodies[0], keyword)]
            changed = dict(frame.changed)
            for used in written.bodies[1:]:
                with self.frame() as inner:
                    bodies.append(self.body(used, "use"))
                changed = inner.changed | changed
        context.demands += [_wires_demand(binder, span, keyword) for binder, span in changed.items()]
        return core.Enclosed(written.span, keyword, controls, times, tuple(bodies))


def _wires_demand(binder: Binder, span: Span, keyword: str) -> Demand:
    def refusal(_: Constructed) -> ProtoqError:
        return ProtoqError(
            f"`{binder.name}` cannot be changed inside `{keyword}`, as it is `{show_type(binder.type)}`",
            span,
            help="these braces become a circuit, so they can change only wires, and tuples and lists of wires",
        )

    return Demand(Constraint.WIRES, binder.type, Label(span, f"it is changed inside `{keyword}` here"), refusal)


def _not_a_statement(context: Matching, written: surface.Expression, type_: Type) -> ProtoqError:
    also, hint = [], "keep the result with `let x = ...`, or make it the block's value with `return`"
    if has_head(type_, types.FUNCTION) or has_head(type_, types.CIRC):
        hint = "an argument is missing: the last is the place to work on, as in `RZ angle q`"
    elif isinstance(written, surface.Application) and (part := places.stranger(context, written.argument)):
        also, hint = [Label(part.span, "this is not a place, so nothing can be put back")], f"{hint}; {places.PLACES}"
    title = f"this statement gives `{show_type(type_)}`, which would be dropped"
    return ProtoqError(title, written.span, also=also, help=hint)


def _not_given_back(written: surface.Application, taken: Type, given: Type, result: Binder | None) -> ProtoqError:
    text, place = (" ".join(part.span.text.split()) for part in (written, written.argument))
    hint = f"to use up `{place}` and keep the result, write `let x = {text}`"
    sides = arguments_of(given, types.PAIR)
    if result is None and sides and show_type(sides[0]) == show_type(taken):
        hint = f"to keep the rest of the result, write `x <- {text}`"
    elif result is not None and show_type(given) == show_type(taken):
        hint = f"there is nothing to bind, so write just `{text}`"
    elif has_head(given, types.FUNCTION):
        hint = "an argument is missing: the last is the place to work on, as in `RZ angle q`"
    elif isinstance(written.argument, surface.Index) and has_head(given, types.BIT.head):
        hint = f"an item must stay in its list; to measure it there, write `b <- measure {place}`"
    wanted = f"a pair of `{show_type(taken)}` and a result" if result else f"`{show_type(taken)}`"
    title = f"this must give back {wanted} for `{place}`, but gives `{show_type(given)}`"
    return ProtoqError(title, written.span, help=hint)
