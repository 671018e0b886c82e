"""Decides `Param`, `Wires` and `Eq` of a type, down to what they ask of its variables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang.faults import in_library
from protoq.lang.type_text import show_type
from protoq.lang.types import BOOL, FUNCTION, Constraint, name_of
from protoq.lang.typing.mismatches import BRANCH_ON_BIT
from protoq.lang.unify import Constructed, Type, Variable, prune

_FOR_STATE = {
    "length": "a pattern can name the length of a register: `(qs : Qubit^n)`; `with_length qs` also gives it",
    "nth": "inside a `do` block, `H qs[i]` works on an item in place; outside one, `at i H qs` does",
    "fst": "take the pair apart, and use both sides: `let (a, b) = pair in ...`",
    "snd": "take the pair apart, and use both sides: `let (a, b) = pair in ...`",
    "replicate": "to make a register, write `init_register n 0`",
}
"""What to use in place of a function of the prelude that copies or drops."""


@dataclass(frozen=True)
class Demand:
    """A constraint that some place puts on a type, and the error to give for the part of it that fails."""

    constraint: Constraint
    type: Type
    place: Label
    refusal: Callable[[Constructed], ProtoqError]


@dataclass
class Solver:
    assumed: dict[tuple[Constraint, Variable], Label | None] = field(default_factory=dict)
    """What is left to ask of whoever chooses the type variables."""
    settled: set[tuple[Constraint, Type]] = field(default_factory=set)
    guessing: bool = False
    """Some types are guesses, so what seems a function may be a `!` one or a circuit."""

    def obstacle(self, constraint: Constraint, type_: Type, place: Label | None) -> Constructed | None:
        """The part of a type that cannot meet a constraint, if any."""
        pending = [type_]
        while pending:
            part = prune(pending.pop())
            if (constraint, part) in self.settled:
                continue
            self.settled.add((constraint, part))
            if isinstance(part, Variable):
                self.assumed[constraint, part] = place
            elif self.guessing and part.head is FUNCTION and constraint is Constraint.PARAM:
                continue
            elif (needed := name_of(part).meets.get(constraint)) is None:
                return part
            else:
                pending += [part.arguments[index] for index in sorted(needed, reverse=True)]
        return None

    def require(self, demand: Demand) -> None:
        if (obstacle := self.obstacle(demand.constraint, demand.type, demand.place)) is not None:
            raise demand.refusal(obstacle)


def meets(constraint: Constraint, type_: Type) -> bool:
    """Whether the type meets the constraint for some choice of its variables."""
    return Solver().obstacle(constraint, type_, None) is None


def is_known_parameter(type_: Type) -> bool:
    """Whether the type is a parameter whatever its variables turn out to be."""
    solver = Solver()
    return not solver.obstacle(Constraint.PARAM, type_, None) and all(free.numeric for _, free in solver.assumed)


def wires_demand(type_: Type, span: Span, role: str) -> Demand:
    """`role` says which type this is, as in "the output of a circuit"."""

    def refusal(obstacle: Constructed) -> ProtoqError:
        return ProtoqError(
            f"{role} must be made of wires, but this is `{show_type(type_)}`",
            span,
            f"`{show_type(obstacle)}` is not a wire",
            notes=[f"a Bool is a parameter; {BRANCH_ON_BIT}"] if obstacle.head is BOOL.head else [],
            help="circuits take and give wires, `Unit`, and pairs and lists of those",
        )

    return Demand(Constraint.WIRES, type_, Label(span, f"it is {role} here"), refusal)


def equality_demand(type_: Type, span: Span) -> Demand:
    def refusal(obstacle: Constructed) -> ProtoqError:
        wire = name_of(obstacle).wire is not None
        hint = "a wire has no value until the circuit runs; combine bits with `bit_xor` and act on them with `when`"
        return ProtoqError(f"cannot compare values of type `{show_type(type_)}`", span, help=hint if wire else None)

    return Demand(Constraint.EQ, type_, Label(span, "it is compared here"), refusal)


def use_demand(constraint: Constraint, type_: Type, name: str, span: Span, origin: Label | None) -> Demand:
    """What mentioning a polymorphic name asks of one of the types that it is used at."""

    def refusal(_: Constructed) -> ProtoqError:
        needs = {
            Constraint.PARAM: "a parameter, which it can copy or drop",
            Constraint.WIRES: "a type made of wires",
            Constraint.EQ: "a type that it can compare",
        }
        return ProtoqError(
            f"`{name}` needs {needs[constraint]}, but is used with `{show_type(type_)}`",
            span,
            f"this needs `{constraint.value}` of `{show_type(type_)}`",
            also=[origin] if origin else [],
            help=_FOR_STATE.get(name)
            if constraint is Constraint.PARAM and origin and in_library(origin.span)
            else None,
        )

    return Demand(constraint, type_, Label(span, f"`{name}` needs it here"), refusal)
