"""One-qubit unitaries, multiplied together and then spelt with the fewest pulses, up to global phase."""

from __future__ import annotations

from cmath import phase
from functools import lru_cache
from math import atan2, pi, remainder, tau

from protoq.circuit.gates import Gate

Rotation = tuple[complex, complex, complex, complex]
"""The rows of a 2 by 2 matrix, end to end."""

_ROUNDING = 1e-13


def rotation_of(gate: Gate, *parameters: float) -> Rotation:
    assert gate.matrix is not None
    (a, b), (c, d) = gate.matrix(*parameters)
    return a, b, c, d


def compose(first: Rotation, second: Rotation) -> Rotation:
    """`first` and then `second`."""
    a, b, c, d = second
    e, f, g, h = first
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def is_diagonal(rotation: Rotation) -> bool:
    return abs(rotation[1]) < _ROUNDING / 2


@lru_cache(maxsize=4096)
def spell(rotation: Rotation) -> tuple[tuple[str, float | None], ...]:
    """Native gates in time order, from the Euler angles of RZ(after) RY(tilt) RZ(before)."""
    a, b, c, d = rotation
    tilt = 2 * atan2(abs(c), abs(a))
    if tilt < _ROUNDING:
        return _frame_change(phase(d) - phase(a))
    if tilt > pi - _ROUNDING:
        return (*_frame_change(phase(b) - phase(c)), ("X", None))
    after = phase(c) - phase(a)
    # Near a pole the small entries have no reliable phase, so one angle is made up from the large entries.
    before = phase(d) - phase(c) if tilt < pi / 2 else phase(-b) - phase(a)
    if abs(tilt - pi / 2) < _ROUNDING:
        return (*_frame_change(before - pi / 2), ("SX", None), *_frame_change(after + pi / 2))
    return (*_frame_change(before), ("SX", None), *_frame_change(tilt + pi), ("SX", None), *_frame_change(after + pi))


def _frame_change(angle: float) -> tuple[tuple[str, float], ...]:
    angle = remainder(angle, tau)
    if abs(angle - (turns := round(angle / (pi / 4))) * (pi / 4)) < _ROUNDING:
        angle = pi if turns == -4 else turns * (pi / 4)
    return (("RZ", angle),) if angle else ()
