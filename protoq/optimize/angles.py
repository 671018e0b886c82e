"""Sums of angles that lose nothing, so that a million merged rotations round once and not a million times."""

from __future__ import annotations

from fractions import Fraction
from math import pi, sin, tau
from typing import NamedTuple

from protoq.circuit.angles import eighth_turns, summable
from protoq.verify.algebra.reals import TURN, gate_angle

_STEP = (Fraction(pi) + Fraction(sin(pi))) / 8
"""π/8 to twice the digits of a double: the sine is what rounding took from π."""
_PERIOD = 32
"""`RZ` repeats after two turns."""
_RELATIVE_ROUNDING = 4e-16
_GREATEST_ROUNDING = 1e-13


class Angle(NamedTuple):
    """So many steps of π/8, and the rest in radians. It matters only up to two turns."""

    steps: int = 0
    rest: Fraction | int = 0
    scale: float = 0.0
    """The sum of the sizes of the doubles in `rest`, which bounds the rounding that they came with."""

    @staticmethod
    def of(radians: float) -> Angle:
        half = summable(radians / 2)
        if (steps := eighth_turns(4 * half)) is not None:
            return Angle(steps)
        return Angle(0, 2 * Fraction(half), abs(2 * half))

    def plus(self, other: Angle, times: int = 1) -> Angle:
        scale = self.scale + other.scale * min(abs(times), 2**53)
        return Angle(self.steps + other.steps * times, self.rest + other.rest * times, scale)

    def takes(self, other: Angle, sign: int, most: float) -> bool:
        """Whether one gate for the sum would lose at most so many radians, with each double read as proofs read it."""
        if most > 2 * _GREATEST_ROUNDING or not (self.rest or other.rest):
            return True
        lost = gate_angle(self.plus(other, sign).radians()) - self._meant() - sign * other._meant()
        return min(lost % TURN, -lost % TURN) / TURN * tau <= most

    def _meant(self) -> int:
        return gate_angle(self.radians() if self.steps or float(self.rest) != self.rest else float(self.rest))

    def turned(self, steps: int) -> Angle:
        return Angle(self.steps + steps, self.rest, self.scale)

    def whole_steps(self) -> int | None:
        """The angle in steps, if the rest is a whole number of them to within the rounding of its terms."""
        if not self.rest:
            return self.steps % _PERIOD
        nearest = round(self.rest / _STEP)
        close = abs(self.rest - nearest * _STEP) <= min(self.scale * _RELATIVE_ROUNDING, _GREATEST_ROUNDING)
        return (self.steps + nearest) % _PERIOD if close else None

    def radians(self, period: int = _PERIOD) -> float:
        """The nearest double, within half a period of 0."""
        steps = self.whole_steps()
        total = self.steps * _STEP + self.rest if steps is None else steps * _STEP
        return float(total - round(total / (period * _STEP)) * period * _STEP)
