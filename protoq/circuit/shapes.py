"""Wire types, and the shapes that arrange wires into the inputs and outputs of a circuit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True, eq=False)
class WireType:
    """A kind of wire, which is also the shape of one such wire. Two declarations of one name are two types."""

    name: str


@dataclass(frozen=True)
class UnitShape:
    pass


class _Compound:
    """Many circuits may share one wide shape, so it lists its wires once."""

    @cached_property
    def wire_types(self) -> tuple[WireType, ...]:
        found: list[WireType] = []
        pending: list[object] = [self]
        while pending:
            part = pending.pop()
            if isinstance(part, WireType):
                found.append(part)
            elif isinstance(part, PairShape):
                pending += (part.second, part.first)
            elif isinstance(part, ListShape):
                pending += reversed(part.items)
        return tuple(found)


@dataclass(frozen=True)
class PairShape(_Compound):
    first: Shape
    second: Shape


@dataclass(frozen=True)
class ListShape(_Compound):
    items: tuple[Shape, ...]


Shape = WireType | UnitShape | PairShape | ListShape

QUBIT = WireType("Qubit")
BIT = WireType("Bit")
UNIT = UnitShape()


def tuple_shape(parts: Sequence[Shape]) -> Shape:
    """`Unit` for no parts, the part itself for one, and otherwise pairs nested to the right."""
    if not parts:
        return UNIT
    shape = parts[-1]
    for part in reversed(parts[:-1]):
        shape = PairShape(part, shape)
    return shape


def list_shape(items: Iterable[Shape]) -> ListShape:
    return ListShape(tuple(items))


def qubits(count: int) -> ListShape:
    return ListShape((QUBIT,) * count)


def wire_types(shape: Shape) -> tuple[WireType, ...]:
    """The wires of a shape from left to right: positions 0, 1, 2 and so on."""
    if isinstance(shape, _Compound):
        return shape.wire_types
    return (shape,) if isinstance(shape, WireType) else ()


def same_shape(first: Shape, second: Shape) -> bool:
    """Equality that does not recurse, for tuples of thousands of wires."""
    pending = [(first, second)]
    while pending:
        match pending.pop():
            case left, right if left is right:
                pass
            case PairShape(a, b), PairShape(c, d):
                pending += ((a, c), (b, d))
            case ListShape(these), ListShape(those) if len(these) == len(those):
                pending += [(this, that) for this, that in zip(these, those, strict=True) if this is not that]
            case UnitShape(), UnitShape():
                pass
            case _:
                return False
    return True


def show_shape(shape: Shape) -> str:
    """The shape as `box[...]` would be given it, such as `Qubit^3 * Bit`."""
    factors = []
    while isinstance(shape, PairShape):
        factors.append(_show_factor(shape.first))
        shape = shape.second
    return " * ".join([*factors, _show_factor(shape)])


def _show_factor(shape: Shape) -> str:
    match shape:
        case WireType(name):
            return name
        case UnitShape():
            return "Unit"
        case PairShape():
            return f"({show_shape(shape)})"
        case ListShape(items):
            if items and all(same_shape(item, items[0]) for item in items):
                return f"{_show_factor(items[0])}^{len(items)}"
            return "[" + ", ".join([show_shape(item) for item in items]) + "]"
