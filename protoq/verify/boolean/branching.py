"""Values that depend on the path taken through a circuit's H gates, as well as on its inputs.

Each H brings a path variable, which is one bit of a mask. A value is a polynomial in these, whose coefficients are
functions of the inputs. One with no path variable is the bare function, so a reversible circuit pays nothing for them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import or_
from typing import Any

from protoq.verify.boolean.domains import Function
from protoq.verify.boolean.search import Stuck

Value = Any
"""A `Function` or a `Branching`."""

_MOST_PRODUCTS = 4096


class Branching:
    __slots__ = ("_hash", "false", "terms", "variables")

    def __init__(self, terms: Mapping[int, Function], false: Function) -> None:
        self.terms, self.false = terms, false
        self.variables: int = reduce(or_, terms)
        self._hash: int | None = None

    def __xor__(self, other: Value) -> Value:
        terms = dict(self.terms)
        for product, coefficient in _terms(other).items():
            terms[product] = terms[product] ^ coefficient if product in terms else coefficient
        return polynomial(terms, self.false)

    def __and__(self, other: Value) -> Value:
        theirs = _terms(other)
        terms: dict[int, Function] = {}
        if len(self.terms) * len(theirs) > _MOST_PRODUCTS:
            raise Stuck("met too many paths at once")
        for first, left in self.terms.items():
            for second, right in theirs.items():
                terms[first | second] = terms.get(first | second, self.false) ^ (left & right)
        return polynomial(terms, self.false)

    __rxor__ = __xor__
    __rand__ = __and__

    def __eq__(self, other: object) -> bool:
        return type(other) is Branching and self.terms == other.terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def split(self, variable: int) -> tuple[Value, Value]:
        """The a and b for which this is a ⊕ b·variable."""
        without = {product: part for product, part in self.terms.items() if not product & variable}
        slope = {product ^ variable: part for product, part in self.terms.items() if product & variable}
        return polynomial(without, self.false), polynomial(slope, self.false)

    def substituted(self, variable: int, value: Value) -> Value:
        without, slope = self.split(variable)
        return without ^ (slope & value)

    def linear(self, true: Function) -> int:
        """The variables that appear only as a term of their own, with the coefficient 1."""
        alone = mixed = 0
        for product, coefficient in self.terms.items():
            if product & (product - 1) == 0 and coefficient == true:
                alone |= product
            else:
                mixed |= product
        return alone & ~mixed


def polynomial(terms: Mapping[int, Function], false: Function) -> Value:
    kept = {product: coefficient for product, coefficient in terms.items() if coefficient != false}
    return Branching(kept, false) if any(kept) else kept.get(0, false)


def coefficients(value: Value) -> list[Function]:
    return list(_terms(value).values())


def variables_of(value: Value) -> int:
    return value.variables if type(value) is Branching else 0


def each(mask: int) -> Iterator[int]:
    while mask:
        yield mask & -mask
        mask &= mask - 1


def _terms(value: Value) -> Mapping[int, Function]:
    return value.terms if type(value) is Branching else {0: value}
