"""Checks definitions in the order that they need each other, and generalises each recursive group together.

A definition is checked when it is first mentioned. Tarjan's algorithm, run along the way, finds the groups.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from protoq.diagnostics import Label, LimitError, ProtoqError, Span
from protoq.lang import core, types
from protoq.lang.scope import Scope
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_type
from protoq.lang.types import Scheme
from protoq.lang.typing.constraints import Solver
from protoq.lang.typing.declarations import require_distinct
from protoq.lang.typing.inference import Inference
from protoq.lang.typing.linearity import check_linearity
from protoq.lang.typing.matching import after
from protoq.lang.typing.patterns import written_lengths
from protoq.lang.typing.quotients import default_to_quotient
from protoq.lang.unify import Type, Variable, free_variables, prune, unify


@dataclass(eq=False)
class Pending:
    """A definition whose group is not yet complete."""

    definition: core.Definition
    inference: Inference
    type: Type
    reaches: int
    """The earliest position on the stack that it depends on."""


class Definer:
    def __init__(self, scope: Scope, written: dict[core.Definition, surface.Definition], lenient: bool) -> None:
        self.scope = scope
        self.unchecked = dict(written)
        for definition, syntax in written.items():
            definition.lengths = _numbered_lengths(syntax)
        self.lenient = lenient
        self.stack: list[Pending] = []
        self.pending: dict[core.Definition, Pending] = {}
        self.active: list[Pending] = []
        self.mentions: list[tuple[Span, core.Binder]] = []

    def run(self) -> None:
        for definition in list(self.unchecked):
            self.type_of(definition)

    def inference(self) -> Inference:
        return Inference(self.scope, self.type_of, self.lenient)

    def type_of(self, definition: core.Definition) -> Scheme | Type:
        if (written := self.unchecked.pop(definition, None)) is not None:
            try:
                self.check(definition, written)
            except LimitError as error:
                raise error if error.diagnostic.span else error.at(definition.span) from None
        if (pending := self.pending.get(definition)) is None:
            return definition.scheme
        self.active[-1].reaches = min(self.active[-1].reaches, pending.reaches)
        return pending.type

    def check(self, definition: core.Definition, written: surface.Definition) -> None:
        inference, position = self.inference(), len(self.stack)
        taken: list[Type] = [Variable() for _ in written.parameters]
        patterns = [inference.irrefutable(*pair, argument=True) for pair in zip(written.parameters, taken, strict=True)]
        bound = [binder for pattern in patterns for binder in core.binders(pattern.whole) if binder.name != "_"]
        require_distinct([surface.Name(binder.span, binder.name) for binder in bound], "bound")
        result = inference.signature(written.result) if written.result else Variable()
        reason = Label(written.result.span, "because of this type") if written.result else None

        pending = self.pending[definition] = Pending(definition, inference, types.function(*taken, result), position)
        self.stack.append(pending)
        self.active.append(pending)
        with inference.binding(*patterns) as steps:
            body = inference.check(written.body, result, reason)
            if written.result:
                body = inference.measured(body, result, written.result, f"the result of `{definition.name}`")
        definition.body = after(steps, body)
        for pattern in reversed(patterns):
            definition.body = core.Lambda(written.span, pattern.first, definition.body)
        self.active.pop()

        if pending.reaches == position:
            group = self.stack[position:]
            del self.stack[position:]
            for member in group:
                del self.pending[member.definition]
            self.generalise(group)

    def generalise(self, group: Sequence[Pending]) -> None:
        for member in group:
            self.mentions += member.inference.mentions
            for division in member.inference.divisions:
                default_to_quotient(division)
            for number in member.inference.numbers:
                if isinstance(prune(number), Variable):
                    unify(number, types.NAT)
        solver = Solver()
        for member in () if self.lenient else group:
            for demand in member.inference.demands:
                solver.require(demand)
            for box in member.inference.unshaped:
                require_shape(box)
            check_linearity(member.definition.body, solver)
        for member in group:
            own = set(free_variables(member.type))
            constraints = {key: place for key, place in solver.assumed.items() if key[1] in own}
            member.definition.scheme = Scheme(member.type, constraints)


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
