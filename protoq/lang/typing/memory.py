"""What an editor keeps from one check of a module to the next, so that only what an edit touches is checked again.

Work is kept with the meaning of each name that it looked up, and stands while those are the same. A definition
means its type alone, so an edit that keeps the type goes no further. Kept terms still point at the definitions
that were replaced: they serve to describe a module, and must never be run.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from protoq.diagnostics import Source, Span
from protoq.lang import core
from protoq.lang.log import Logged
from protoq.lang.scope import Scope
from protoq.lang.syntax import surface
from protoq.lang.unify import Constructed, parts, prune

Meanings = dict[str, Hashable]


@dataclass(frozen=True, eq=False)
class Group:
    """Definitions that were checked together, without an error."""

    members: Sequence[core.Definition]
    meanings: Meanings
    mentions: Sequence[tuple[Span, core.Binder]]


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What a module's imports, types and gates give."""

    key: Hashable
    scope: Scope
    own: Scope
    errors: Sequence[Logged]


@dataclass(eq=False)
class Memory:
    surroundings: Surroundings | None = None
    definitions: dict[surface.Definition, core.Definition] = field(default_factory=dict)
    groups: dict[core.Definition, Group] = field(default_factory=dict)
    claims: dict[Span, Meanings] = field(default_factory=dict)
    """For each `check` and `stabilizer` that had no error."""
    checked: list[core.Definition] = field(default_factory=list)
    """The definitions that the latest check could not keep."""

    def forget(self, source: Source) -> None:
        self.groups = {member: group for member, group in self.groups.items() if member.span.source is not source}
        self.claims = {span: meanings for span, meanings in self.claims.items() if span.source is not source}


def meaning(scope: Scope, name: str) -> Hashable:
    """All that a use of the name can learn. If it is a definition, that must have been checked."""
    value: Hashable = scope.values.get(name)
    if isinstance(value, core.Definition):
        value.outward = value.outward or _outward(value)
        value = value.outward
    stabilizer = scope.stabilizers.get(name)
    return value, scope.types.get(name), stabilizer and stabilizer.span, name in scope.ambiguous, scope.has_lost(name)


def _outward(definition: core.Definition) -> Hashable:
    """Equal for two definitions whose types differ only in the names of their variables."""
    numbers = {part: number for number, part in enumerate(parts(definition.scheme.type))}
    shape = tuple(
        (part.head, *[numbers[prune(inner)] for inner in part.arguments]) if isinstance(part, Constructed) else None
        for part in numbers
    )
    constraints = frozenset((constraint, numbers[variable]) for constraint, variable in definition.scheme.constraints)
    return shape, constraints, definition.lengths, definition.guessed
