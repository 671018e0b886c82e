"""Writes operators and numbers in the syntax of types, so that they can be pasted into a `check`."""

from __future__ import annotations

import re
from fractions import Fraction
from math import lcm

from protoq.text.numerals import show_whole
from protoq.verify.algebra.paulis import Pauli, phase_of, to_letters
from protoq.verify.algebra.reals import ONE, ROOT_TWO, Real
from protoq.verify.algebra.sums import Sum

_WIDEST_IN_FULL = 32
_NOT_IDENTITY = re.compile("[XYZ]")
_SMALLEST_SHOWN = 1e-14
_LONGEST_EXACT = 30


def spell_letters(letters: str) -> str:
    """In full, unless the string is wide and mostly `I`."""
    width = len(letters)
    if width <= _WIDEST_IN_FULL or letters.count("I") * 6 < width * 5:
        return letters or "1"
    return "*".join(f"{found[0]}{found.start()}" for found in _NOT_IDENTITY.finditer(letters)) or "I0"


def spell_single(letter: str, wire: int, width: int) -> str:
    return f"{letter}{wire}" if width > _WIDEST_IN_FULL else "I" * wire + letter + "I" * (width - wire - 1)


def spell(operator: Pauli | Sum, width: int) -> str:
    """A Hermitian operator on so many wires."""
    if isinstance(operator, Pauli):
        return ("-" if phase_of(operator) else "") + spell_letters(to_letters(operator, width))
    terms = {to_letters(pauli, width): -value if phase_of(pauli) else value for pauli, value in operator.terms()}
    if not operator.exact:
        shown = {
            letters: f"{float(value):.16g}" for letters, value in terms.items() if abs(value.value) > _SMALLEST_SHOWN
        }
        return _joined(shown)
    surds = not any(value.rational for value in terms.values())
    if surds:
        terms = {letters: value * ROOT_TWO for letters, value in terms.items()}
    common = lcm(*(part.denominator for value in terms.values() for part in (value.rational, value.surd)))
    text = _joined({letters: _spell_integral(value * Real.of(common)) for letters, value in terms.items()})
    divisors = [show_whole(common)] * (common > 1) + ["sqrt(2)"] * surds
    if not divisors:
        return text
    return f"({text}) / " + (divisors[0] if len(divisors) == 1 else f"({' * '.join(divisors)})")


def _joined(coefficients: dict[str, str]) -> str:
    pieces = []
    for letters, coefficient in sorted(coefficients.items()):
        size = coefficient.removeprefix("-")
        pieces += [" + " if size == coefficient else " - ", "" if size == "1" else f"{size}*", spell_letters(letters)]
    return ("-" if pieces[0] == " - " else "") + "".join(pieces[1:])


def _spell_integral(number: Real) -> str:
    """a + b√2 for whole a and b, with a sign that applies to all of it."""
    a, b = int(number.rational), int(number.surd)
    if (a or b) < 0:
        return "-" + _spell_integral(-number)
    surd = "sqrt(2)" if abs(b) == 1 else f"{show_whole(abs(b))}*sqrt(2)"
    if a and b:
        return f"({show_whole(a)} {'+' if b > 0 else '-'} {surd})"
    return surd if b else show_whole(a)


def spell_value(number: Real) -> str:
    """An expectation or a probability, for a message. One that is nearly 1 shows how far it falls short."""
    shortfall = (ONE - number).value
    if 0 < shortfall < 1e-6:
        return f"1 - {_decimal(shortfall)}"
    decimal = _decimal(number.value if number.exact or abs(number.value) > 1e-18 else Fraction(0))
    if not number.exact or not number.surd:
        return decimal
    common = lcm(number.rational.denominator, number.surd.denominator)
    exact = _spell_integral(number * Real.of(common)) + (f"/{show_whole(common)}" if common > 1 else "")
    return f"{decimal} = {exact}" if len(exact) <= _LONGEST_EXACT else decimal


def spell_chance(number: Real) -> str:
    """A probability that is known to be more than rounding, however small."""
    return spell_value(number if number.exact else Real(number.value))


def _decimal(value: Fraction) -> str:
    if value and abs(value) < Fraction(1, 10**300):
        return f"{'-' * (value < 0)}2^{value.numerator.bit_length() - value.denominator.bit_length()}"
    return f"{float(value):.6g}"
