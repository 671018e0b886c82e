"""The phase of a path, as a sum of angles that each apply where some value is true. Constants are dropped.

An angle is a whole number of 2^-256 turns. Most terms cancel as they come, and the rest are added up bit by bit.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import frexp, pi, tau

from protoq.verify.boolean.branching import Branching, Value, each, variables_of
from protoq.verify.boolean.domains import Domain, Function

PLACES = 256
TURN = 1 << PLACES
HALF, QUARTER = TURN >> 1, TURN >> 2

_PI = Fraction("3.14159265358979323846264338327950288419716939937510")
_TURNS_PER_RADIAN = round(2 ** (PLACES // 2) / (2 * _PI))
_DIGITS_OF_A_NUMERATOR = 32
_ROUNDING = 2.0**-51
_FINEST_EXACT = TURN >> 11
"""π/1024."""

Terms = Iterable[tuple[Value, int]]


@lru_cache(4096)
def turns(radians: float) -> tuple[int, float]:
    """An angle, not yet reduced to one turn, and the radians by which that may be off.

    A double that rounds kπ/2^j is taken for it. Any other is scaled by one constant, so that halves still add up.
    """
    mantissa, exponent = frexp(radians / pi)
    numerator = round(mantissa * 2**_DIGITS_OF_A_NUMERATOR)
    shift = PLACES - 1 + exponent - _DIGITS_OF_A_NUMERATOR
    if abs(numerator / 2**_DIGITS_OF_A_NUMERATOR - mantissa) <= _ROUNDING and shift > 0 and exponent < 16:
        angle = numerator << shift
        return angle, 0.0 if angle % _FINEST_EXACT == 0 else abs(radians) * 4 * _ROUNDING
    return 2 * round(Fraction(radians) * 2 ** (PLACES // 2 - 1)) * _TURNS_PER_RADIAN, (abs(radians) + 1) * 1e-36


def radians(angle: int) -> float:
    """From -π to π."""
    return ((angle + HALF) % TURN - HALF) / TURN * tau


class Phase:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.terms: dict[Value, int] = {}
        self._holding: defaultdict[int, dict[Value, None]] = defaultdict(dict)
        self.changed = 0
        """The path variables whose terms have changed since they were last looked at."""

    def add(self, value: Value, angle: int) -> None:
        terms, domain = self.terms, self.domain
        if value not in terms:
            if value == domain.false or (negation := value ^ domain.true) == domain.false:
                return
            if negation in terms:
                value, angle = negation, -angle
        total = (self._remove(value) + angle) % TURN
        if total:
            terms[value] = total
            for variable in each(variables_of(value)):
                self._holding[variable][value] = None

    def _remove(self, value: Value) -> int:
        if type(value) is Branching:
            self.changed |= value.variables
            for variable in each(value.variables):
                self._holding[variable].pop(value, None)
        return self.terms.pop(value, 0)

    def substitute(self, variable: int, replacement: Value) -> None:
        taken = [(value, self._remove(value)) for value in list(self._holding[variable])]
        del self._holding[variable]
        for value, angle in taken:
            self.add(value.substituted(variable, replacement), angle)

    def slope(self, variable: int) -> dict[int, Value]:
        """What the phase gains as a variable goes from 0 to 1, in binary."""
        terms = []
        for value in self._holding[variable]:
            without, slope = value.split(variable)
            terms += [(without ^ slope, self.terms[value]), (without, -self.terms[value])]
        return in_binary(terms, self.domain)


def in_binary(terms: Terms, domain: Domain) -> dict[int, Value]:
    """The digits of a sum modulo one turn, by place. Those that are always 0 are left out."""
    digits: dict[int, Value] = {}
    false = domain.false
    merged: defaultdict[Value, int] = defaultdict(int)
    for value, angle in terms:
        merged[value] += angle
    for value, angle in merged.items():
        if not (angle := angle % TURN) or value == false:
            continue
        domain.poll()
        carry = false
        for place in range((angle & -angle).bit_length() - 1, PLACES):
            digit, added = digits.pop(place, false), value if angle >> place & 1 else false
            partial = digit ^ added
            if (total := partial ^ carry) != false:
                digits[place] = total
            if place + 1 < PLACES:
                carry = (digit & added) ^ (partial & carry)
                if carry == false and not angle >> place + 1:
                    break
    return digits


def exceeds(digits: dict[int, Function], bound: int, domain: Domain) -> Function:
    """Where a number in binary is above a constant."""
    above = domain.false
    for place in range(min(digits, default=PLACES), PLACES):
        digit = digits.get(place, domain.false)
        above = digit & above if bound >> place & 1 else digit | above
    return above
