"""Finds the polynomial that a count follows exactly over the members of a family, if there is one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from protoq.text.numerals import show_whole

POINTS_TO_SPARE = 2
HIGHEST_DEGREE = 24


def exact_fit(points: Mapping[Fraction, int]) -> list[Fraction] | None:
    """The coefficients, lowest power first, of a polynomial through all the points with some points to spare."""
    xs, differences = list(points), [Fraction(y) for y in points.values()]
    newton = []
    for degree in range(min(len(xs) - POINTS_TO_SPARE, HIGHEST_DEGREE + 1)):
        newton.append(differences[0])
        differences = [
            (differences[i + 1] - differences[i]) / (xs[i + degree + 1] - xs[i]) for i in range(len(differences) - 1)
        ]
        if not any(differences):
            return _multiplied_out(newton, xs)
    return None


def _multiplied_out(newton: Sequence[Fraction], xs: Sequence[Fraction]) -> list[Fraction]:
    coefficients: list[Fraction] = []
    for constant, x in reversed(list(zip(newton, xs, strict=False))):
        shifted = zip([constant, *coefficients], [*coefficients, Fraction(0)], strict=True)
        coefficients = [lower - x * same for lower, same in shifted]
    return coefficients


def show_fraction(number: Fraction) -> str:
    text = "-" * (number < 0) + show_whole(abs(number.numerator))
    return text if number.denominator == 1 else f"{text}/{show_whole(number.denominator)}"


def show_polynomial(coefficients: Sequence[Fraction], variable: str) -> str:
    """`1/2 n^2 + 1/2 n - 3`"""
    text = ""
    for power, coefficient in reversed(list(enumerate(coefficients))):
        if coefficient:
            number = "" if power and abs(coefficient) == 1 else show_fraction(abs(coefficient))
            letter = "" if power == 0 else variable if power == 1 else f"{variable}^{power}"
            sign = (" - " if text else "-") if coefficient < 0 else " + " * bool(text)
            text += sign + f"{number} {letter}".strip()
    return text or "0"
