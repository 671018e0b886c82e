"""Writes types in the surface syntax."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, count

from protoq.lang import types
from protoq.lang.types import Constraint, Scheme
from protoq.lang.unify import Type, Variable, free_variables, prune

_OPERATORS = {types.FUNCTION.name: 0, types.SUM.name: 1, types.PAIR.name: 2}
_APPLICATION, _ARGUMENT = 3, 4


class TypeWriter:
    """Gives each variable of some types one name: its own from a signature, or else the next free letter."""

    def __init__(self, *shown: Type, wires: frozenset[Variable] = frozenset(), longest: int = 60) -> None:
        self.longest = longest
        self.names: dict[Variable, str] = {}
        variables = free_variables(*shown)
        taken: set[str] = set()
        for variable in variables:
            if variable.rigid and (name := next(iter(variable.rigid.values()))) not in taken:
                self.names[variable] = name
                taken.add(name)
        plain, wired = _letters("abcdefgh", taken), _letters("tuvw", taken)
        for variable in variables:
            if variable not in self.names:
                self.names[variable] = "Nat" if variable.numeric else next(wired if variable in wires else plain)

    def write(self, type_: Type) -> str:
        self.parts_left = self.longest
        return self.part(type_, 0)

    def part(self, type_: Type, context: int) -> str:
        type_ = prune(type_)
        self.parts_left -= 1
        if isinstance(type_, Variable):
            return self.names[type_]
        name, arguments = type_.head.name, type_.arguments
        if not arguments:
            return name
        if self.parts_left < 0:
            return "..."
        if type_.head is types.CIRC:
            return f"Circ({self.part(arguments[0], 0)}, {self.part(arguments[1], 0)})"
        if type_.head is types.BANG:
            return "!" + self.part(arguments[0], _ARGUMENT)
        if (level := _OPERATORS.get(name, _APPLICATION)) == _APPLICATION:
            text = " ".join([name, *[self.part(argument, _ARGUMENT) for argument in arguments]])
        else:
            text = f"{self.part(arguments[0], level + 1)} {name} {self.part(arguments[1], level)}"
        return f"({text})" if level < context else text


def _letters(letters: str, taken: set[str]) -> Iterator[str]:
    numbered = (f"{letter}{number}" for number in count(1) for letter in letters)
    return (name for name in chain(letters, numbered) if name not in taken)


def show_type(type_: Type) -> str:
    """For a message, so a very long type is cut short."""
    return TypeWriter(type_).write(type_)


def show_scheme(scheme: Scheme) -> str:
    held = scheme.constraints
    wires = frozenset(variable for constraint, variable in held if constraint is Constraint.WIRES)
    writer = TypeWriter(scheme.type, wires=wires, longest=5_000)
    constraints = [
        f"{constraint.value} {writer.names[variable]}"
        for variable in scheme.variables
        for constraint in Constraint
        if (constraint, variable) in held and not (constraint is Constraint.PARAM and (Constraint.EQ, variable) in held)
    ]
    context = ", ".join(constraints)
    prefix = f"({context}) => " if len(constraints) > 1 else f"{context} => " if constraints else ""
    return prefix + writer.write(scheme.type)
