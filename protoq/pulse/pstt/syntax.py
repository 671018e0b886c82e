"""The types, terms and declarations of PSTT. They can be very deep, so none is compared or printed by recursion."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from protoq.diagnostics import Span
from protoq.pulse.chips import NativeGate


@dataclass(frozen=True, eq=False, slots=True)
class UnitType:
    pass


@dataclass(frozen=True, eq=False, slots=True)
class QubitType:
    name: str
    span: Span | None = None


@dataclass(frozen=True, eq=False, slots=True)
class BitType:
    """`2`."""

    bit: int = -1
    """Which bit a value holds, once it has been checked. That is no part of its type."""


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Tensor:
    first: Type
    second: Type


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Shifted:
    """`[d] A`: an `A` that exists `d` nanoseconds later."""

    grade: int
    inner: Type


Type = UnitType | QubitType | BitType | Tensor | Shifted


@dataclass(frozen=True, eq=False, slots=True)
class Variable:
    name: str
    span: Span | None = None


@dataclass(frozen=True, eq=False, slots=True)
class Star:
    span: Span | None = None


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Apply:
    gate: NativeGate
    arguments: tuple[Term, ...]
    span: Span | None = None
    condition: Term | None = None


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Logic:
    """The constant `0` or `1`, or `~`, `^` or `&` on bits."""

    operator: str
    operands: tuple[Term, ...] = ()
    span: Span | None = None


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Use:
    """Another schedule, with a term substituted for each variable of its context."""

    schedule: Variable
    arguments: tuple[Term, ...]
    span: Span | None = None


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Pair:
    first: Term
    second: Term
    span: Span | None = None


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Box:
    grade: int
    inner: Term
    span: Span | None = None


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Let:
    """`let *` binds nothing, `let box d x` has a grade, `let (x, y)` binds two or more, and `let m` names a bit."""

    binders: tuple[Variable, ...]
    bound: Term
    body: Term
    grade: int | None = None
    span: Span | None = None


Term = Variable | Star | Apply | Logic | Use | Pair | Box | Let


class Assumption(NamedTuple):
    """`x :^d A` in a context. A grade of None is left to be inferred."""

    variable: Variable
    grade: int | None
    type: Type


@dataclass(frozen=True, eq=False)
class Declaration:
    name: str
    context: tuple[Assumption, ...]
    type: Type
    term: Term
    span: Span | None = None


class Equation(NamedTuple):
    left: Variable
    right: Variable
    span: Span


class ChipLine(NamedTuple):
    reference: str
    span: Span


def tensor_of(factors: Sequence[Type]) -> Type:
    """`1` for no factors, and otherwise nested to the right."""
    product = factors[-1] if factors else UnitType()
    for factor in reversed(factors[:-1]):
        product = Tensor(factor, product)
    return product


def tuple_of(parts: Sequence[Term], span: Span | None = None) -> Term:
    """`*` for no parts, and otherwise nested to the right."""
    term = parts[-1] if parts else Star(span)
    for part in reversed(parts[:-1]):
        term = Pair(part, term, span)
    return term


def leaves_of(type_: Type) -> Iterator[tuple[QubitType | BitType, int]]:
    """The qubits and bits of a type from left to right, each with the sum of the grades around it."""
    pending = [(type_, 0)]
    while pending:
        match pending.pop():
            case ((QubitType() | BitType()) as leaf, shift):
                yield leaf, shift
            case Tensor(first, second), shift:
                pending += ((second, shift), (first, shift))
            case Shifted(grade, inner), shift:
                pending.append((inner, shift + grade))


def qubits_of(type_: Type) -> Iterator[tuple[QubitType, int]]:
    return ((leaf, shift) for leaf, shift in leaves_of(type_) if isinstance(leaf, QubitType))


def bits_of(type_: Type) -> list[int]:
    return [leaf.bit for leaf, _ in leaves_of(type_) if isinstance(leaf, BitType)]


def with_bits(type_: Type, number: Callable[[int], int]) -> Type:
    """The type with each bit numbered anew, from left to right."""
    match type_:
        case BitType(bit):
            return BitType(number(bit))
        case Tensor(first, second):
            return Tensor(with_bits(first, number), with_bits(second, number))
        case Shifted(grade, inner):
            return Shifted(grade, with_bits(inner, number))
    return type_


def lone_bit(type_: Type) -> tuple[int, int] | None:
    """For `2` under any number of boxes: the bit, and the sum of their grades."""
    shift = 0
    while type(type_) is Shifted:
        shift, type_ = shift + type_.grade, type_.inner
    return (type_.bit, shift) if type(type_) is BitType else None


def same_type(left: Type, right: Type) -> bool:
    pending = [(left, right)]
    while pending:
        match pending.pop():
            case QubitType(this), QubitType(that) if this == that:
                pass
            case (UnitType(), UnitType()) | (BitType(), BitType()):
                pass
            case Tensor(a, b), Tensor(c, d):
                pending += ((a, c), (b, d))
            case Shifted(early, a), Shifted(late, b) if early == late:
                pending.append((a, b))
            case _:
                return False
    return True
