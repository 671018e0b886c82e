"""The numbers of OpenQASM 3 that keep a width, `int[n]`, `uint[n]` and `angle[n]`, and arithmetic on known numbers."""

from __future__ import annotations

import math
import operator
import struct
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from protoq.diagnostics import ProtoqError, Span
from protoq.diagnostics.warning import warn

WIDEST_NUMBER = 2**16
DEFAULT_WIDTH = 64
"""Of an `angle` that states none, and of such an `int` or `uint` when it is kept in bits."""

COMPARISONS = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "%": operator.mod, "**": math.pow,
}  # fmt: skip
_WHOLE: dict[str, Callable[[Any, Any], Any]] = ARITHMETIC | {
    "/": operator.floordiv, "**": operator.pow, "&": operator.and_, "|": operator.or_, "^": operator.xor,
    "<<": operator.lshift, ">>": operator.rshift,
}  # fmt: skip
_TURN = Fraction(math.tau)
_NARROW_FLOATS = {16: "e", 32: "f"}


class Whole(int):
    """An integer with more to it than its value. A literal, or one without a size, is a plain `int`."""

    width: int | None = None
    signed = True
    rounded_at: Span | None = None
    """A division on the way to it dropped a remainder there."""


class Angle(float):
    """So many steps of a turn that has 2^width of them. Its value as a `float` is in radians."""

    steps: int
    width: int


def sized(number: int, width: int, signed: bool) -> Whole:
    least = -(1 << width - 1) if signed else 0
    result = Whole((number - least) % (1 << width) + least)
    result.width, result.signed = width, signed
    return result


def width_of(number: object) -> int | None:
    return number.width if isinstance(number, Whole | Angle) else None


def angle(steps: int, width: int) -> Angle:
    steps %= 1 << width
    result = Angle(_TURN * steps / (1 << width))
    result.steps, result.width = steps, width
    return result


def to_angle(number: float, width: int) -> Angle:
    """The nearest, with a tie going to the even one."""
    turns = Fraction(number.steps, 1 << number.width) if isinstance(number, Angle) else Fraction(real(number)) / _TURN
    return angle(round(turns * (1 << width)), width)


def to_float(number: float, width: int | None) -> float:
    if width not in _NARROW_FLOATS:
        return real(number)
    code = _NARROW_FLOATS[width]
    return real(struct.unpack(code, struct.pack(code, real(number)))[0])


def real(number: float) -> float:
    if isinstance(number, Whole) and number.rounded_at:
        warn(
            "this division of whole numbers drops its remainder, and the result is used as a real number",
            number.rounded_at,
            help="that is what OpenQASM 3 specifies, but Qiskit writes it for real division; for that, write `/ 4.0`",
        )
    if not math.isfinite(found := float(number)):
        raise ProtoqError("this number is not finite")
    return found


def with_rounding(number: int, span: Span | None) -> int:
    if span is None:
        return number
    marked = Whole(number)
    vars(marked).update(vars(number) if isinstance(number, Whole) else {}, rounded_at=span)
    return marked


def like(model: float, pattern: int) -> float:
    """The number of the same type that has these bits."""
    if isinstance(model, Angle):
        return angle(pattern, model.width)
    return _wrapped(model, pattern)


def _wrapped(model: float, number: int) -> int:
    return sized(number, model.width, model.signed) if isinstance(model, Whole) and model.width else number


def negative(number: float) -> float:
    if isinstance(number, Angle):
        return angle(-number.steps, number.width)
    return _of_wholes("*", number, -1, number) if isinstance(number, int) else -number


def calculate(symbol: str, first: float, second: float) -> float:
    if isinstance(first, Angle) or isinstance(second, Angle):
        return _of_angles(symbol, first, second)
    if symbol in COMPARISONS:
        return bool(COMPARISONS[symbol](first, second))
    if isinstance(first, int) and isinstance(second, int):
        return _of_wholes(symbol, first, second, first if symbol in ("<<", ">>") else _promoted(first, second))
    return _of_reals(symbol, first, second)


def _promoted(first: int, second: int) -> int:
    """The operand whose type the result has: one without a size, or else the wider, or else the unsigned."""
    return max(first, second, key=lambda number: (width_of(number) or math.inf, not getattr(number, "signed", True)))


def _of_wholes(symbol: str, first: int, second: int, model: int) -> float:
    rounded_at = getattr(first, "rounded_at", None) or getattr(second, "rounded_at", None)
    width = width_of(model)
    if width and symbol in ("/", "%"):
        first, second = _wrapped(model, first), _wrapped(model, second)
    if width and symbol == "**" and second >= 0:
        return like(model, pow(first, second, 1 << width))
    if width and symbol == "<<":
        second = min(second, width)
    growth = {"**": (abs(first) > 1) * first.bit_length() * second, "<<": second}.get(symbol, 0)
    if not width and max(growth, first.bit_length() + second.bit_length()) > WIDEST_NUMBER:
        raise OverflowError
    result: float = _WHOLE[symbol](first, second)
    if isinstance(result, bool) or not isinstance(result, int):
        return result
    return with_rounding(_wrapped(model, result), rounded_at)


def _of_reals(symbol: str, first: float, second: float) -> float:
    if symbol not in ARITHMETIC:
        raise ProtoqError(f"`{symbol}` needs whole numbers", help="a power is written `**`" if symbol == "^" else None)
    first, second = (real(number) if isinstance(number, Whole) else float(number) for number in (first, second))
    return float(ARITHMETIC[symbol](first, second))


def _of_angles(symbol: str, first: float, second: float) -> float:
    """They behave as unsigned numbers of their width. What the language leaves out is done on their radians."""
    width = max(number.width for number in (first, second) if isinstance(number, Angle))
    both = isinstance(first, Angle) and isinstance(second, Angle)
    if symbol in COMPARISONS or symbol in ("+", "-") or (both and symbol in ("/", "&", "|", "^")):
        steps = to_angle(first, width).steps, to_angle(second, width).steps
        if symbol in COMPARISONS:
            return bool(COMPARISONS[symbol](*steps))
        return sized(steps[0] // steps[1], width, False) if symbol == "/" else angle(_WHOLE[symbol](*steps), width)
    if symbol == "*" and isinstance(first, int):
        first, second = second, first
    if isinstance(first, Angle) and isinstance(second, int) and symbol in ("*", "/", "<<", ">>"):
        if second < 0 and symbol != "*":
            raise ProtoqError(f"after an angle, `{symbol}` needs a number that is not negative")
        return angle(_WHOLE[symbol](first.steps, min(second, width) if symbol == "<<" else second), width)
    return _of_reals(symbol, first, second)
