"""Real numbers, exact where they are a + b√2 with a and b rational, and otherwise good to `PRECISION` bits.

Doubles would not do for the others: a turn by 1e-8 changes an expectation by less than their rounding.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from math import isqrt

from protoq.circuit.angles import eighth_turns

PRECISION = 192
TURN = 1 << 320
"""An angle is a whole number of which this many make a full turn, so that angles add without rounding."""
EIGHTH = TURN // 8

_WORKING_BITS = 256
_BITS_OF_PI = 1500
_ROOT_TWO = Fraction(isqrt(2 << 2 * _WORKING_BITS), 1 << _WORKING_BITS)
_NOUGHT = Fraction(0)


@dataclass(frozen=True, slots=True)
class Real:
    rational: Fraction
    surd: Fraction = _NOUGHT
    """The multiple of √2, which is 0 unless the number is exact."""
    exact: bool = True

    @staticmethod
    def of(numerator: int, denominator: int = 1) -> Real:
        return Real(Fraction(numerator, denominator))

    @staticmethod
    def near(value: Fraction) -> Real:
        return _rounded(value.numerator, value.denominator)

    @property
    def value(self) -> Fraction:
        """A fraction close to the number, with its sign, however nearly the two parts cancel."""
        a, b = self.rational, self.surd
        if not b:
            return a
        return a + b * _ROOT_TWO if a * b >= 0 else (a * a - 2 * b * b) / (a - b * _ROOT_TWO)

    def __bool__(self) -> bool:
        return bool(self.rational or self.surd)

    def __float__(self) -> float:
        return float(self.value)

    def __neg__(self) -> Real:
        return Real(-self.rational, self.surd and -self.surd, self.exact)

    def __add__(self, other: Real) -> Real:
        if self.exact and other.exact:
            return Real(self.rational + other.rational, self.surd + other.surd)
        (a, b), (c, d) = self.value.as_integer_ratio(), other.value.as_integer_ratio()
        return _rounded(a * d + b * c, b * d)

    def __sub__(self, other: Real) -> Real:
        return self + -other

    def __mul__(self, other: Real) -> Real:
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if self.exact and other.exact:
            a, b, c, d = self.rational, self.surd, other.rational, other.surd
            return Real(a * c + 2 * b * d, a * d + b * c) if b or d else Real(a * c)
        first, second = self.value, other.value
        return _rounded(first.numerator * second.numerator, first.denominator * second.denominator)

    def __truediv__(self, other: Real) -> Real:
        if not other.surd:
            return self * Real(1 / other.rational, exact=other.exact)
        norm = other.rational**2 - 2 * other.surd**2
        return self * Real(other.rational / norm, -other.surd / norm, other.exact)

    @property
    def bits(self) -> int:
        """The size of the whole numbers that spell it."""
        return max(whole.bit_length() for part in (self.rational, self.surd) for whole in part.as_integer_ratio())


def _rounded(top: int, bottom: int) -> Real:
    """The fraction to `_WORKING_BITS` significant bits, over a power of two."""
    shift = max(_WORKING_BITS + bottom.bit_length() - top.bit_length(), 0)
    return Real(Fraction(((top << shift + 1) // bottom + 1) >> 1, 1 << shift), exact=False)


ZERO = Real.of(0)
ONE = Real.of(1)
TWO = Real.of(2)
HALF = Real.of(1, 2)
ROOT_TWO = Real(_NOUGHT, Fraction(1))
_EIGHTH_COSINES = [ONE, ROOT_TWO * HALF, ZERO, -ROOT_TWO * HALF, -ONE, -ROOT_TWO * HALF, ZERO, ROOT_TWO * HALF]


def square_root(number: Real) -> Real:
    """Of a number that is not negative."""
    if number.exact and not number.surd:
        for square, unit in ((number.rational, ONE), (number.rational / 2, ROOT_TWO)):
            root = Fraction(isqrt(square.numerator), isqrt(square.denominator))
            if root * root == square:
                return Real(root) * unit
    top, bottom = number.value.as_integer_ratio()
    return Real.near(Fraction(isqrt(top * bottom << 2 * _WORKING_BITS), bottom << _WORKING_BITS))


@cache
def pi() -> Fraction:
    """By Machin's formula, with enough bits to reduce the largest double to one turn."""
    one = 1 << _BITS_OF_PI

    def arccotangent(x: int) -> int:
        return sum((-1 if k % 2 else 1) * (one // x ** (2 * k + 1) // (2 * k + 1)) for k in range(_BITS_OF_PI // 4))

    return Fraction(16 * arccotangent(5) - 4 * arccotangent(239), one)


def angle_of(radians: Fraction) -> int:
    return round(radians * TURN / (2 * pi()))


@lru_cache(maxsize=4096)
def gate_angle(radians: float) -> int:
    """The angle that a double stands for: a multiple of π/1024 if it is that to within rounding. It is not reduced."""
    for finer in (1, 256):
        if (turns := eighth_turns(radians * finer)) is not None:
            return turns * EIGHTH // finer
    # However tiny it is, it must not pass for an exact zero.
    return angle_of(Fraction(radians)) or 1


@lru_cache(maxsize=4096)
def cosine(angle: int) -> Real:
    angle %= TURN
    if angle % EIGHTH == 0:
        return _EIGHTH_COSINES[angle // EIGHTH]
    square = round(2 * pi() * angle) ** 2 // TURN
    total, term, power = 0, TURN, 0
    while abs(term) > 1:
        total, power = total + term, power + 2
        term = -term * square // (TURN * power * (power - 1))
    return Real.near(Fraction(total, TURN))


def sine(angle: int) -> Real:
    return cosine(angle - TURN // 4)
