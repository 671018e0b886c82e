"""Whole numbers as words of a network's literals, and their arithmetic, which never overflows.

A word carries bounds on its value. They keep it short, settle some comparisons, and make `(a + b) % m` one conditional
subtraction when both are below m. A sum or a comparison costs one AND for each bit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from protoq.logic.network import FALSE, TRUE, Literal, Network
from protoq.resources.limits import current_limits, exceeded

Bits = tuple[Literal, ...]
"""Least significant first."""

_NODES_PER_PLACE = 8
_LEAST_FOR_SIGNED_ROWS = 8


@dataclass(frozen=True, slots=True)
class Word:
    bits: Bits
    low: int
    high: int

    @property
    def known(self) -> bool:
        return self.low == self.high


def constant(value: int) -> Word:
    return Word(tuple(map(int, f"{value:b}"[::-1])) if value else (), value, value)


def word(bits: Sequence[Literal], low: int = 0, high: int | None = None) -> Word:
    """The word of these bits, for a value that is known to lie within these bounds."""
    bits = tuple(bits if high is None else bits[: high.bit_length()])
    most = int("".join(["1" if bit else "0" for bit in reversed(bits)]), 2) if FALSE in bits else (1 << len(bits)) - 1
    least = int("".join(["1" if bit == TRUE else "0" for bit in reversed(bits)]), 2) if TRUE in bits else 0
    low, high = max(low, least), most if high is None else min(high, most)
    return constant(high) if low >= high else Word(bits[: high.bit_length()], low, high)


def shifted(number: Word, places: int) -> Word:
    return Word((FALSE,) * places + number.bits, number.low << places, number.high << places) if number.high else number


def padded(bits: Bits, width: int) -> Bits:
    return (bits + (FALSE,) * (width - len(bits)))[:width]


def most_nodes() -> int:
    """A node takes as much memory as about ten gates."""
    return current_limits().gates // 10


class Arithmetic:
    def __init__(self, network: Network) -> None:
        self.network = network
        self._comparisons: dict[Literal, tuple[Word, Word]] = {}

    def require_room(self, places: int = 0) -> None:
        if len(self.network.nodes) + places * _NODES_PER_PLACE > most_nodes():
            raise exceeded("gates", "this needs too many gates as a circuit")

    def _ripple(self, first: Bits, second: Bits, carry: Literal = FALSE) -> list[Literal]:
        """The bits of the sum, and then the last carry."""
        xor, and_ = self.network.xor, self.network.and_
        total = []
        for one, other in zip_longest(first, second, fillvalue=FALSE):
            if not carry and not (one and other):
                total.append(one or other)
                continue
            partial = xor(other, carry)
            if min(one, other, carry) <= TRUE:
                fixed, left, right = sorted((one, other, carry))
                carry = and_(left ^ fixed, right ^ fixed) ^ fixed
            else:
                carry = xor(carry, and_(xor(one, carry), partial))
            total.append(xor(one, partial))
        return [*total, carry]

    def _difference(self, first: Word, second: Word) -> tuple[list[Literal], Literal]:
        """The bits of `first - second`, and the borrow. It is the complement of the sum with `first`'s complement."""
        width = max(len(first.bits), len(second.bits))
        *bits, borrow = self._ripple(_negated(padded(first.bits, width)), second.bits)
        return list(_negated(bits)), borrow

    def add(self, first: Word, second: Word) -> Word:
        return word(self._ripple(first.bits, second.bits), first.low + second.low, first.high + second.high)

    def subtract(self, first: Word, second: Word) -> Word:
        """It stops at zero."""
        if first.high <= second.low:
            return constant(0)
        bits, borrow = self._difference(first, second)
        if first.low < second.high:
            bits = [self.network.and_(bit, borrow ^ 1) for bit in bits]
        return word(bits, max(first.low - second.high, 0), first.high - second.low)

    def multiply(self, first: Word, second: Word) -> Word:
        rows, row = sorted((first, second), key=lambda factor: (not factor.known, len(factor.bits), factor.bits))
        if rows.known and rows.high.bit_count() == 1:
            return shifted(row, len(rows.bits) - 1)
        places = [(place, bit) for place, bit in enumerate(rows.bits) if bit != FALSE]
        self.require_room(len(places) * len(row.bits))
        if len(places) >= _LEAST_FOR_SIGNED_ROWS and min(*rows.bits, *row.bits) > TRUE and rows != row:
            bits = self._signed_rows(rows.bits, row.bits)
        else:
            total = constant(0)
            for place, bit in places:
                total = self.add(total, shifted(self.choose(bit, row, constant(0)), place))
            bits = total.bits
        return word(bits, first.low * second.low, first.high * second.high)

    def _signed_rows(self, x: Bits, y: Bits) -> Bits:
        """A product in which each bit of x adds or subtracts y, at half the ANDs of adding y or nothing.

        With s(i) = 2 x(i) - 1, x is 2^(n-1) - (1 - x(0)) + the sum of s(i) 2^(i-1) for i from 1. So `rest` gathers
        2^(n-1) y - x y, in two's complement, and the lowest bit of its window is final after each row.
        """
        xor, width = self.network.xor, len(y) + 1
        rest, window = [], padded(tuple(self.network.and_(x[0] ^ 1, bit) for bit in y), width)
        for sign in x[1:]:
            operand = tuple(xor(bit, sign) for bit in padded(y, width))
            lowest, *upper, carry = self._ripple(window, operand, sign)
            rest.append(lowest)
            window = (*upper, xor(xor(window[-1], sign), carry))
        minuend = (FALSE,) * len(rest) + y
        return _negated(self._ripple(_negated(padded(minuend, len(x) + len(y))), (*rest, *window))[:-1])

    def power(self, base: Word, exponent: int) -> Word:
        result = constant(1)
        for digit in f"{exponent:b}":
            result = self.multiply(result, result)
            if digit == "1":
                result = self.multiply(result, base)
        return result

    def divide(self, dividend: Word, divisor: Word) -> tuple[Word, Word]:
        """The quotient and the remainder, which mean nothing where the divisor is zero."""
        least, most = dividend.low // divisor.high, dividend.high // max(divisor.low, 1)
        if divisor.known and divisor.high.bit_count() == 1:
            places = len(divisor.bits) - 1
            remainder = word(dividend.bits[:places], high=dividend.high)
            return word(dividend.bits[places:], least, most), remainder if most else dividend
        steps = most.bit_length()
        self.require_room(steps * len(divisor.bits))
        digits, remainder = [], word(dividend.bits[steps:], high=dividend.high >> steps)
        for place in reversed(range(steps)):
            part = word((dividend.bits[place], *remainder.bits), high=dividend.high >> place)
            bits, below = self._difference(part, divisor)
            digits.append(below ^ 1)
            kept = [self.network.choose(below, *both) for both in zip(part.bits, bits, strict=False)]
            remainder = word(kept, high=min(part.high, divisor.high - 1))
        return word(digits[::-1], least, most), remainder

    def less(self, first: Word, second: Word) -> Literal:
        if first.high < second.low or first.low >= second.high:
            return TRUE if first.high < second.low else FALSE
        borrow = self._difference(first, second)[1]
        self._comparisons[borrow] = first, second
        return borrow

    def equal(self, first: Word, second: Word) -> Literal:
        if first.high < second.low or second.high < first.low:
            return FALSE
        pairs = zip_longest(first.bits, second.bits, fillvalue=FALSE)
        return self.network.all(self.network.xor(*pair) ^ 1 for pair in pairs)

    def choose(self, condition: Literal, then: Word, otherwise: Word) -> Word:
        if condition <= TRUE:
            return then if condition else otherwise
        pairs = zip_longest(then.bits, otherwise.bits, fillvalue=FALSE)
        bits = [self.network.choose(condition, *pair) for pair in pairs]
        return word(bits, min(then.low, otherwise.low), max(then.high, otherwise.high))

    def ceilings(self, condition: Literal) -> dict[Bits, int]:
        """The upper bounds that the comparisons among a condition's conjuncts put on words."""
        found: dict[Bits, int] = {}
        for conjunct in self._conjuncts(condition):
            for negated in (False, True):
                if (compared := self._comparisons.get(conjunct ^ negated)) is not None:
                    lesser, greater = compared[::-1] if negated else compared
                    # A word's own bounds may fail where a branch that divides is not taken, so its bits alone count.
                    ceiling = word(greater.bits).high - (not negated)
                    found[lesser.bits] = min(found.get(lesser.bits, ceiling), ceiling)
        return found

    def _conjuncts(self, condition: Literal) -> Iterator[Literal]:
        seen, pending = set(), [condition]
        while pending:
            if (literal := pending.pop()) not in seen:
                seen.add(literal)
                yield literal
                is_and, left, right = self.network.nodes[literal >> 1]
                pending += (left, right) if is_and and not literal & 1 else ()


def _negated(bits: Sequence[Literal]) -> Bits:
    return tuple([bit ^ 1 for bit in bits])
