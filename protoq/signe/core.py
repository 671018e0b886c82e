"""What is left once functions are inlined: blocks of first-order statements over single qubits and units.

Each mention of a variable is one use of it. The linear pass turns a second use into a copy, and none into garbage.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from protoq.diagnostics import Span
from protoq.signe import syntax
from protoq.signe.morphism import Morphism


@dataclass(frozen=True, eq=False, slots=True)
class Variable:
    is_qubit: bool
    """Otherwise it is a unit, which has no wire but may stand for a phase."""
    binder: syntax.Binder | None = None


Uses = Mapping[Variable, int]
"""How often each variable is used, on the path that uses it most."""


@dataclass(frozen=True, eq=False, slots=True)
class Statement:
    outputs: Sequence[Variable]
    uses: Uses


@dataclass(frozen=True, eq=False, slots=True)
class Prepare(Statement):
    amplitudes: tuple[complex, complex]


@dataclass(frozen=True, eq=False, slots=True)
class Move(Statement):
    """New names for old variables, times a phase. With no inputs it makes a unit."""

    inputs: Sequence[Variable]
    angle: float = 0.0


@dataclass(frozen=True, eq=False, slots=True)
class Choose(Statement):
    condition: Block
    then: Block
    otherwise: Block
    term: syntax.Conditional
    site: Span | None
    """The call that inlined it, where the term is in another definition."""


@dataclass(frozen=True, eq=False, slots=True)
class Compiled(Statement):
    """A strict argument without free qubits, on its way into the branches that use it."""

    morphism: Morphism


@dataclass(frozen=True, eq=False, slots=True)
class Block:
    statements: Sequence[Statement]
    results: Sequence[Variable]
    uses: Uses
    free: Uses
    """The uses of the variables that come from outside."""


def block(statements: Sequence[Statement], results: Sequence[Variable]) -> Block:
    uses = counted(results)
    for statement in statements:
        for variable, count in statement.uses.items():
            uses[variable] = uses.get(variable, 0) + count
    free = dict(uses)
    for statement in statements:
        for variable in statement.outputs:
            free.pop(variable, None)
    return Block(statements, results, uses, free)


def counted(variables: Sequence[Variable]) -> dict[Variable, int]:
    uses: dict[Variable, int] = {}
    for variable in variables:
        uses[variable] = uses.get(variable, 0) + 1
    return uses


def conditional_uses(condition: Block, then: Block, otherwise: Block) -> Uses:
    uses = dict(then.free)
    for variable, count in otherwise.free.items():
        uses[variable] = max(uses.get(variable, 0), count)
    for variable, count in condition.free.items():
        uses[variable] = uses.get(variable, 0) + count
    return uses
