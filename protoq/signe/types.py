"""Signe's types on the shared unifier: how they print, and the circuit shapes of the first-order ones."""

from __future__ import annotations

from dataclasses import dataclass

from protoq.circuit import shapes
from protoq.lang.unify import (
    Constructed,
    Type,
    TypeConstructor,
    Variable,
    free_variables,
    fresh_for,
    parts,
    prune,
    substitute,
)

TENSOR = TypeConstructor("*", 2)
ARROW = TypeConstructor("->", 2)
QUBIT = TypeConstructor("qubit")()
UNIT = TypeConstructor("unit")()

_LONGEST_IN_A_MESSAGE = 300


@dataclass(frozen=True)
class Scheme:
    quantified: tuple[Variable, ...]
    type: Type

    def instance(self) -> Type:
        return substitute(self.type, fresh_for(self.quantified))

    def on_qubits(self) -> Type:
        """The instance in which every variable is `qubit`."""
        return substitute(self.type, dict.fromkeys(self.quantified, QUBIT))

    def show(self, longest: int = _LONGEST_IN_A_MESSAGE) -> str:
        printer = Printer()
        body = printer.show(self.type, longest)
        quantified = set(self.quantified)
        names = [name for variable, name in printer.names.items() if variable in quantified]
        return f"∀ {' '.join(names)} . {body}" if names else body


def closed_scheme(type_: Type) -> Scheme:
    return Scheme(tuple(free_variables(type_)), type_)


def tuple_type(items: list[Type]) -> Type:
    whole = items[-1] if items else UNIT
    for item in reversed(items[:-1]):
        whole = TENSOR(item, whole)
    return whole


class Printer:
    """Gives variables the same letters throughout one message."""

    def __init__(self) -> None:
        self.names: dict[Variable, str] = {}

    def show(self, type_: Type, longest: int = _LONGEST_IN_A_MESSAGE) -> str:
        """A type shares its parts and so can be exponentially long, which is why it is cut short."""
        pieces, length = [], 0
        pending: list[str | tuple[Type, int]] = [(type_, 0)]
        while pending and length <= longest:
            item = pending.pop()
            if isinstance(item, str):
                pieces.append(item)
                length += len(item)
                continue
            part, context = prune(item[0]), item[1]
            if isinstance(part, Variable):
                pending.append(self._letter(part))
            elif not part.arguments:
                pending.append(part.head.name)
            else:
                level = 0 if part.head is ARROW else 1
                opening, closing = "()" if context > level else ("", "")
                left, right = part.arguments
                pending += (closing, (right, level), f" {part.head.name} ", (left, level + 1), opening)
        return "".join(pieces) + ("…" if any(pending) else "")

    def _letter(self, variable: Variable) -> str:
        lap, letter = divmod(len(self.names), 26)
        return self.names.setdefault(variable, chr(ord("a") + letter) + (str(lap) if lap else ""))


def uncurried(type_: Type) -> tuple[list[Type], Type]:
    """The arguments of a curried function, and its result."""
    arguments = []
    while isinstance(type_ := prune(type_), Constructed) and type_.head is ARROW:
        arguments.append(type_.arguments[0])
        type_ = type_.arguments[1]
    return arguments, type_


def holds_function(*types: Type) -> bool:
    return any(isinstance(part, Constructed) and part.head is ARROW for part in parts(*types))


def is_first_order(type_: Type) -> bool:
    arguments, result = uncurried(type_)
    return not holds_function(*arguments, result)


def shape_of(type_: Type) -> tuple[shapes.Shape, int]:
    """The shape of a type made of qubits, units and pairs, and how many qubits and units that is."""
    found: dict[Type, tuple[shapes.Shape, int]] = {QUBIT: (shapes.QUBIT, 1), UNIT: (shapes.UNIT, 1)}
    pending = [prune(type_)]
    while pending:
        if (part := pending[-1]) in found:
            pending.pop()
            continue
        assert isinstance(part, Constructed)
        first, second = map(prune, part.arguments)
        if first in found and second in found:
            found[part] = shapes.PairShape(found[first][0], found[second][0]), found[first][1] + found[second][1]
        else:
            pending += (first, second)
    return found[prune(type_)]
