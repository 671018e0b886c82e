"""The arithmetic of `Nat` and `Real`. A `Real` overflows to infinity, as in IEEE 754, where Python would raise."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from protoq.circuit.unknowns import Unknown
from protoq.diagnostics import ProtoqError
from protoq.resources.limits import current_limits, exceeded

SMALL = 2**30
"""A `Nat` below this is not held against the limit on bits."""


def _too_large() -> ProtoqError:
    return exceeded("bits", "this number has too many bits")


def bounded(number: int) -> int:
    if number >= SMALL and number.bit_length() > current_limits().bits:
        raise _too_large()
    return number


def multiply(first: int, second: int) -> int:
    if first < SMALL and second < SMALL and (product := first * second) < SMALL:
        return product
    if first and second and first.bit_length() + second.bit_length() - 1 > current_limits().bits:
        raise _too_large()
    return bounded(first * second)


def power(base: int, exponent: int) -> int:
    if base < 2:
        return base if exponent else 1
    if exponent > (most := current_limits().bits) or exponent * math.log2(base) > most + 1:
        raise _too_large()
    return bounded(1 << exponent if base == 2 else base**exponent)


def real_power(base: float, exponent: int) -> float:
    if exponent < 2**53:
        try:
            return base**exponent
        except OverflowError:
            size = math.inf
    else:
        size = math.inf if abs(base) > 1 else 0.0 if abs(base) < 1 else abs(base)
    return -size if base < 0 and exponent % 2 else size


def to_real(number: int) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf


def floor(number: float) -> int:
    """Like subtraction, it stops at zero."""
    if math.isnan(number) or number == math.inf:
        raise ProtoqError(f"`floor` was given {number}, which is not finite")
    return math.floor(max(number, 0))


def exp(number: float) -> float:
    try:
        return total(math.exp)(number)
    except OverflowError:
        return math.inf


def log(number: float) -> float:
    return -math.inf if not isinstance(number, Unknown) and number == 0 else total(math.log)(number)


def total(function: Callable[[float], float]) -> Callable[[float], float]:
    """The function with `nan` as its result outside its domain."""

    def extended(number: float) -> float:
        if isinstance(number, Unknown):
            return Unknown(function.__name__, number)
        try:
            return function(number)
        except ValueError:
            return math.nan

    return extended


def equal(first: Any, second: Any) -> bool:
    """Structural equality that does not recurse, so lists may be of any length."""
    pending = [(first, second)]
    while pending:
        left, right = pending.pop()
        if isinstance(left, tuple | list) and isinstance(right, tuple | list):
            if len(left) != len(right):
                return False
            pending += zip(left, right, strict=True)
        elif left != right:
            return False
    return True


_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
ON_NATS: dict[str, Callable[..., Any]] = _ORDER | {
    "+": lambda first, second: bounded(first + second),
    "-": lambda first, second: max(first - second, 0),
    "*": multiply,
    "/": operator.floordiv,
    "%": operator.mod,
    "^": power,
}
ON_REALS: dict[str, Callable[..., Any]] = _ORDER | {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "^": real_power,
    "negate": operator.neg,
}
