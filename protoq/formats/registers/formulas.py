"""Boolean formulas over the bits of an imported program. The constructors fold constants away."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest


@dataclass(frozen=True, slots=True)
class Stored:
    bit: int


@dataclass(frozen=True, slots=True, eq=False)
class Not:
    operand: Formula


@dataclass(frozen=True, slots=True, eq=False)
class All:
    operands: tuple[Formula, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Differ:
    operands: tuple[Formula, Formula]


Formula = bool | Stored | Not | All | Differ
Word = Sequence[Formula]
"""An unsigned number, least significant bit first."""


def negation(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    return formula.operand if isinstance(formula, Not) else Not(formula)


def conjunction(formulas: Iterable[Formula]) -> Formula:
    operands: list[Formula] = []
    for formula in formulas:
        if formula is False:
            return False
        if formula is not True:
            operands += formula.operands if isinstance(formula, All) else [formula]
    return All(tuple(operands)) if len(operands) > 1 else operands[0] if operands else True


def disjunction(formulas: Iterable[Formula]) -> Formula:
    return negation(conjunction(map(negation, formulas)))


def difference(first: Formula, second: Formula) -> Formula:
    if isinstance(first, bool):
        first, second = second, first
    if isinstance(second, bool):
        return negation(first) if second else first
    return Differ((first, second))


def word_of(number: int) -> list[Formula]:
    return [digit == "1" for digit in reversed(f"{number:b}")]


def compare(operator: str, first: Word, second: Word) -> Formula:
    """`operator` is one of `==`, `!=`, `<`, `<=`, `>` and `>=`."""
    pairs: list[tuple[Formula, Formula]] = list(zip_longest(first, second, fillvalue=False))
    if operator in ("==", "!="):
        same = conjunction([negation(difference(*pair)) for pair in pairs])
        return same if operator == "==" else negation(same)
    holds: Formula = operator.endswith("=")
    for pair in pairs:
        small, large = pair if operator.startswith("<") else pair[::-1]
        tied = negation(difference(small, large))
        holds = disjunction([conjunction([negation(small), large]), conjunction([tied, holds])])
    return holds


def bitwise(operator: str, first: Word, second: Word) -> list[Formula]:
    """`operator` is one of `&`, `|` and `^`."""
    pairs: list[tuple[Formula, Formula]] = list(zip_longest(first, second, fillvalue=False))
    if operator == "^":
        return [difference(*pair) for pair in pairs]
    return [conjunction(pair) if operator == "&" else disjunction(pair) for pair in pairs]


def substitute(formula: Formula, value_of: Callable[[int], Formula]) -> Formula:
    match formula:
        case Stored(bit):
            return value_of(bit)
        case Not(operand):
            return negation(substitute(operand, value_of))
        case All(operands):
            return conjunction([substitute(operand, value_of) for operand in operands])
        case Differ((first, second)):
            return difference(substitute(first, value_of), substitute(second, value_of))
    assert isinstance(formula, bool)
    return formula


def bits_of(formula: Formula) -> set[int]:
    found, pending = set(), [formula]
    while pending:
        match pending.pop():
            case Stored(bit):
                found.add(bit)
            case Not(operand):
                pending.append(operand)
            case All(operands) | Differ(operands):
                pending += operands
    return found


def required_values(formula: Formula) -> dict[int, bool] | None:
    """For a formula that only asks some distinct bits to have given values, those values."""
    parts = formula.operands if isinstance(formula, All) else (formula,)
    values = {}
    for part in parts:
        match part:
            case Stored(bit) | Not(Stored(bit)) if bit not in values:
                values[bit] = isinstance(part, Stored)
            case _:
                return None
    return values
