"""Checks definitions in the order that they need each other, and generalises each recursive group together.

A definition is checked when it is first mentioned. Tarjan's algorithm, run along the way, finds the groups.

A definition with an error is given its signature if it has a sound one, and otherwise a type that fits every use.
What mentions it is still checked, for those errors that no type in its place would mend.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import core, types
from protoq.lang.log import ErrorLog
from protoq.lang.scope import Scope
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_type
from protoq.lang.types import Scheme
from protoq.lang.typing.constraints import Solver
from protoq.lang.typing.declarations import require_distinct
from protoq.lang.typing.inference import Inference
from protoq.lang.typing.linearity import check_linearity
from protoq.lang.typing.matching import Matched, after
from protoq.lang.typing.memory import Group, Memory, meaning
from protoq.lang.typing.patterns import written_lengths
from protoq.lang.typing.quotients import default_to_quotient
from protoq.lang.unify import Type, Variable, free_variables, parts, prune, unify


@dataclass(eq=False)
class Pending:
    """A definition whose group is not yet complete."""

    definition: core.Definition
    inference: Inference
    type: Type
    reaches: int
    """The earliest position on the stack that it depends on."""


class _RestartError(Exception):
    """The definitions under way must start again.

    A faulty one has left its mark on their types, or one that was being recalled turns out to be among them.
    """


class Definer:
    def __init__(
        self,
        scope: Scope,
        written: dict[core.Definition, surface.Definition],
        lenient: bool,
        log: ErrorLog,
        memory: Memory | None = None,
    ) -> None:
        self.scope = scope
        self.written = written
        self.unchecked = set(written)
        self.lenient = lenient
        self.log = log
        self.memory = memory
        self.stack: list[Pending] = []
        self.pending: dict[core.Definition, Pending] = {}
        self.active: list[Pending] = []
        self.recalling: set[core.Definition] = set()
        self.mentions: list[tuple[Span, core.Binder]] = []
        self.unread: list[Span] = []
        """The definitions whose local names could not all be found."""
        self._meanings: dict[str, Hashable] = {}

    def run(self) -> None:
        for definition, syntax in self.written.items():
            definition.lengths = _numbered_lengths(syntax)
        for definition in self.written:
            while definition in self.unchecked:
                try:
                    self.type_of(definition)
                except _RestartError:
                    self.recalling.clear()
                    self.active.clear()
                    self.unchecked.update(member.definition for member in self.pop(0))

    def inference(self) -> Inference:
        inference = Inference(self.scope, self.type_of, self.lenient)
        inference.advise = not self.log.crowded
        return inference

    def type_of(self, definition: core.Definition) -> Scheme | Type:
        if definition in self.recalling:
            raise _RestartError
        if definition in self.unchecked and not self.recall(definition):
            self.unchecked.remove(definition)
            self.check(definition, self.written[definition])
        if (pending := self.pending.get(definition)) is None:
            return definition.scheme
        if self.active:
            self.active[-1].reaches = min(self.active[-1].reaches, pending.reaches)
        return pending.type

    def recall(self, definition: core.Definition) -> bool:
        """Keep its group as it was last checked, if that still stands. Finding out checks what the group needs."""
        if self.memory is None or (group := self.memory.groups.get(definition)) is None:
            return False
        for member in group.members:
            self.memory.groups.pop(member, None)
        if not all(
            self.scope.values.get(member.name) is member and member in self.unchecked for member in group.members
        ):
            return False
        self.recalling.update(group.members)
        stands = all(self.settled_meaning(name) == meant for name, meant in group.meanings.items())
        self.recalling.difference_update(group.members)
        if not stands:
            return False
        self.unchecked.difference_update(group.members)
        self.memory.groups.update(dict.fromkeys(group.members, group))
        self.mentions += group.mentions
        return True

    def settled_meaning(self, name: str) -> Hashable:
        if name not in self._meanings:
            entity = self.scope.values.get(name)
            if isinstance(entity, core.Definition) and not isinstance(self.type_of(entity), Scheme):
                raise _RestartError
            self._meanings[name] = meaning(self.scope, name)
        return self._meanings[name]

    def check(self, definition: core.Definition, written: surface.Definition) -> None:
        definition.guessed, definition.outward = False, None
        if self.memory:
            vars(definition).pop("scheme", None)
            self.memory.checked.append(definition)
        inference, position = self.inference(), len(self.stack)
        pending = self.pending[definition] = Pending(definition, inference, Variable(), position)
        self.stack.append(pending)
        self.active.append(pending)
        try:
            patterns, result, pending.type = _heading(inference, written)
            definition.body = _body(inference, written, patterns, result)
        except ProtoqError as error:
            self.active.pop()
            self.unchecked.update(member.definition for member in self.pop(position)[1:])
            self.fail(pending, error)
            self.read_leniently(written)
            if pending.reaches < position:
                raise _RestartError from None
            return
        self.active.pop()
        if pending.reaches == position:
            self.generalise(self.pop(position))

    def pop(self, position: int) -> list[Pending]:
        group = self.stack[position:]
        del self.stack[position:]
        for member in group:
            del self.pending[member.definition]
        return group

    def fail(self, member: Pending, error: ProtoqError | None) -> None:
        definition, inference = member.definition, member.inference
        errors = inference.errors(error)
        for found in errors:
            self.log.add(definition.span, found)
        definition.scheme, definition.guessed = Scheme(Variable()), True
        if (written := self.written.get(definition)) is None or written.result is None:
            return
        # An error that points at the signature may be the signature's own.
        heading = written.span._replace(end=written.result.span.end)
        places = [label.span for found in errors for label in found.diagnostic.labels]
        if not any(place.source is heading.source and heading.start <= place.start < heading.end for place in places):
            with suppress(ProtoqError):
                definition.scheme = Scheme(_heading(self.inference(), written)[2])
                definition.guessed = not all(variable.rigid for variable in definition.scheme.variables)

    def read_leniently(self, written: surface.Definition) -> None:
        """An editor wants the local names on both sides of an error."""
        if self.memory is None:
            return

        def type_of(other: core.Definition) -> Scheme:
            return Scheme(Variable()) if other in self.unchecked or other in self.pending else other.scheme

        inference = Inference(self.scope, type_of, lenient=True)
        inference.advise = False
        try:
            _body(inference, written, *_heading(inference, written)[:2])
        except ProtoqError:
            self.unread.append(written.span)
        self.mentions += inference.mentions

    def generalise(self, group: Sequence[Pending]) -> None:
        solver = Solver(guessing=any(member.inference.guessed for member in group))
        loose = [member for member in group if solver.guessing and _hangs_on_a_guess(member)]
        for member in group:
            self.mentions += member.inference.mentions
            for division in member.inference.divisions:
                default_to_quotient(division)
            for number in member.inference.numbers:
                if isinstance(prune(number), Variable):
                    unify(number, types.NAT)
        errors = {member: None if self.lenient else _misuse(member, solver) for member in group}
        faulty = [member for member in group if errors[member] or member.inference.unknown]
        for member in group:
            definition, own = member.definition, set(free_variables(member.type))
            constraints = {key: place for key, place in solver.assumed.items() if key[1] in own}
            definition.scheme, definition.guessed = Scheme(member.type, constraints), solver.guessing and bool(own)
            if faulty or member in loose:
                self.fail(member, errors[member])
        if self.memory and not faulty:
            self.remember(self.memory, group)

    def remember(self, memory: Memory, group: Sequence[Pending]) -> None:
        members = [member.definition for member in group]
        own = {member.name for member in members if self.scope.values[member.name] is member}
        names = [name for member in group for name in member.inference.looked_up if name not in own]
        mentions = [mention for member in group for mention in member.inference.mentions]
        kept = Group(members, {name: self.settled_meaning(name) for name in names}, mentions)
        memory.groups.update(dict.fromkeys(members, kept))


def _heading(inference: Inference, written: surface.Definition) -> tuple[list[Matched], Type, Type]:
    """Its parameters, the type of its result, and its whole type."""
    taken: list[Type] = [Variable() for _ in written.parameters]
    patterns = [inference.irrefutable(*pair, argument=True) for pair in zip(written.parameters, taken, strict=True)]
    bound = [binder for pattern in patterns for binder in core.binders(pattern.whole) if binder.name != "_"]
    require_distinct([surface.Name(binder.span, binder.name) for binder in bound], "bound")
    result = inference.signature(written.result) if written.result else Variable()
    return patterns, result, types.function(*taken, result)


def _body(inference: Inference, written: surface.Definition, patterns: Sequence[Matched], result: Type) -> core.Term:
    reason = Label(written.result.span, "because of this type") if written.result else None
    with inference.binding(*patterns) as steps:
        body = inference.check(written.body, result, reason)
        if written.result:
            body = inference.measured(body, result, written.result, f"the result of `{written.name.text}`")
    body = after(steps, body)
    for pattern in reversed(patterns):
        body = core.Lambda(written.span, pattern.first, body)
    return body


def _misuse(member: Pending, solver: Solver) -> ProtoqError | None:
    """The first error of those that wait until the types are known."""
    try:
        for demand in member.inference.demands:
            solver.require(demand)
        for box in () if solver.guessing else member.inference.unshaped:
            require_shape(box)
        if not member.inference.blind:
            check_linearity(member.definition.body, solver)
    except ProtoqError as error:
        solver.settled.clear()
        return error
    return None


def _hangs_on_a_guess(member: Pending) -> bool:
    """Whether the right types might have made a `Real` of a number in its type, or put a `!` on a function."""
    sides, result = [], member.type
    while arguments := types.arguments_of(result, types.FUNCTION):
        sides.append(arguments[0])
        result = arguments[1]
    return member.inference.blind or any(
        part.numeric if isinstance(part, Variable) else part.head is types.FUNCTION for part in parts(*sides, result)
    )


def _numbered_lengths(written: surface.Definition) -> tuple[int, ...]:
    lengths = written_lengths(written.parameters[0]) if written.parameters else []
    numbers = [length.value for length in lengths if isinstance(length, surface.Literal)]
    return tuple(map(int, numbers)) if len(numbers) == len(lengths) and float not in map(type, numbers) else ()


def _lists_in(type_: Type) -> int | None:
    """How many lengths a type needs to be a shape, or None if none would do."""
    inside = types.arguments_of(type_, types.PAIR) or types.arguments_of(type_, types.LIST)
    if inside is None:
        return None if types.shape_of(type_) is None else 0
    counts = [_lists_in(part) for part in inside]
    return None if None in counts else sum(filter(None, counts)) + types.has_head(type_, types.LIST)


def require_shape(box: core.Box) -> None:
    if _lists_in(box.input) != len(box.lengths):
        unknown = "is not known" if free_variables(box.input) else "holds a list, whose length is not known"
        raise ProtoqError(
            "this `box` needs a shape",
            box.span,
            f"its input `{show_type(box.input)}` {unknown}",
            help="give one, as in `box[Qubit * Qubit] f` or `box[Qubit^3] f`",
        )
