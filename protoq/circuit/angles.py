"""Arithmetic on angles, which are doubles that often stand for multiples of π/4."""

from __future__ import annotations

from math import atan2, cos, pi, sin, tau

from protoq.circuit.unknowns import Unknown

_RELATIVE_ROUNDING = 1e-14
_GREATEST_ROUNDING = 1e-10
_HUGE = 2**40


def eighth_turns(angle: float) -> int | None:
    """The k for which the angle is kπ/4 to within rounding. The tolerance is relative, so a tiny angle is not 0."""
    if isinstance(angle, Unknown) or abs(angle) > _HUGE:
        return None
    turns = round(angle / (pi / 4))
    close = abs(angle - turns * (pi / 4)) <= min(abs(angle) * _RELATIVE_ROUNDING, _GREATEST_ROUNDING)
    return turns if close else None


def summable(phase: float) -> float:
    """The same phase, reduced to one turn if it is so large that a sum would overflow or lose its other terms."""
    return atan2(sin(phase), cos(phase)) if not isinstance(phase, Unknown) and abs(phase) > _HUGE else phase


def multiply_phase(phase: float, times: int) -> float:
    """A global phase repeated any number of times, reduced to one turn without losing digits."""
    if isinstance(phase, Unknown):
        return phase * times
    if times == 1 or phase == 0:
        return phase
    if (turns := eighth_turns(phase)) is not None:
        return turns * times % 8 * (pi / 4)
    from fractions import Fraction

    # The sine is what rounding took from 2π, which would otherwise be lost on every turn.
    return float(Fraction(phase) * times % (Fraction(tau) - Fraction(sin(tau))))
