"""Type terms and first-order unification, shared by every language that infers types.

Types are graphs with sharing, and may be very deep, so nothing here recurses or visits a node twice.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from protoq.diagnostics import LimitError

_LARGEST_TYPE = 50_000


@dataclass(frozen=True, eq=False)
class TypeConstructor:
    """Two constructors are the same only if they are the same object."""

    name: str
    arity: int = 0
    numeric: bool = False

    def __call__(self, *arguments: Type) -> Constructed:
        return Constructed(self, arguments)


@dataclass(frozen=True, eq=False, slots=True)
class Constructed:
    head: TypeConstructor
    arguments: tuple[Type, ...] = ()


@dataclass(eq=False, slots=True)
class Variable:
    link: Type | None = None
    numeric: bool = False
    """It may stand only for a number type."""
    rigid: dict[Hashable, str] = field(default_factory=dict)
    """Its name in the signature of each definition that names it. Such a variable stands for no one type.

    Mutually recursive definitions may share a variable, but two variables of one signature stay distinct.
    """


Type = Variable | Constructed


class UnificationError(Exception):
    """The two parts that disagree. `infinite` is set when the first is a variable that occurs in the second."""

    def __init__(self, first: Type, second: Type, infinite: bool = False) -> None:
        super().__init__()
        self.first, self.second, self.infinite = first, second, infinite


def prune(type_: Type) -> Type:
    """The type that a chain of solved variables leads to."""
    end = type_
    while isinstance(end, Variable) and end.link is not None:
        end = end.link
    while isinstance(type_, Variable) and type_.link is not None and type_.link is not end:
        type_.link, type_ = end, type_.link
    return end


def unify(first: Type, second: Type) -> None:
    pending = [(first, second)]
    seen: set[tuple[Type, Type]] = set()
    while pending:
        left, right = pending.pop()
        left, right = prune(left), prune(right)
        if left is right:
            continue
        if isinstance(left, Variable) and not (left.rigid and isinstance(right, Variable)):
            _bind(left, right)
        elif isinstance(right, Variable):
            _bind(right, left)
        elif isinstance(left, Variable) or left.head is not right.head:
            raise UnificationError(left, right)
        elif left.arguments and (left, right) not in seen:
            seen.add((left, right))
            pending += zip(reversed(left.arguments), reversed(right.arguments), strict=True)


def _bind(variable: Variable, type_: Type) -> None:
    if isinstance(type_, Variable):
        numeric = variable.numeric or type_.numeric
        if (numeric and (variable.rigid or type_.rigid)) or variable.rigid.keys() & type_.rigid.keys():
            raise UnificationError(variable, type_)
        type_.numeric = numeric
        type_.rigid.update(variable.rigid)
    elif variable.rigid or (variable.numeric and not type_.head.numeric):
        raise UnificationError(variable, type_)
    elif type_.arguments and any(part is variable for part in parts(type_)):
        raise UnificationError(variable, type_, infinite=True)
    variable.link = type_


def parts(*types: Type) -> Iterator[Type]:
    """Each distinct part of the types, from left to right."""
    pending = list(reversed(types))
    seen: set[Type] = set()
    while pending:
        if (part := prune(pending.pop())) not in seen:
            seen.add(part)
            yield part
            if isinstance(part, Constructed):
                pending += reversed(part.arguments)


def free_variables(*types: Type) -> list[Variable]:
    return [part for part in parts(*types) if isinstance(part, Variable)]


def substitute(type_: Type, replacements: Mapping[Variable, Type]) -> Type:
    if not replacements:
        return type_
    copies: dict[Type, Type] = {}
    pending = [prune(type_)]
    while pending:
        part = pending[-1]
        if isinstance(part, Variable):
            copies[pending.pop()] = replacements.get(part, part)
            continue
        arguments = [prune(argument) for argument in part.arguments]
        if waiting := [argument for argument in arguments if argument not in copies]:
            pending += waiting
        elif pending.pop() not in copies:
            copies[part] = part.head(*[copies[argument] for argument in arguments]) if arguments else part
            if len(copies) > _LARGEST_TYPE:
                raise LimitError(f"this type has grown past {_LARGEST_TYPE:,} parts")
    return copies[prune(type_)]


def fresh_for(variables: Iterable[Variable]) -> dict[Variable, Type]:
    """A new flexible variable for each quantified one, to instantiate a type with `substitute`."""
    return {variable: Variable() for variable in variables}
