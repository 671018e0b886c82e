"""What each operator and function computes, and the faults of classical code. Every evaluator shares them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from protoq.diagnostics import ProtoqError, Span, plural
from protoq.diagnostics.errors import rounded
from protoq.hybrid.core import Apply, Read, Scalar, Type, Variable
from protoq.resources.limits import current_limits, exceeded, require_memory

_BYTES_PER_ELEMENT = 40


class _TooManyBitsError(ArithmeticError):
    pass


def _multiply(left: Any, right: Any) -> Any:
    if isinstance(left, int) and left.bit_length() + right.bit_length() > current_limits().bits + 1:
        raise _TooManyBitsError
    return left * right


def _power(base: Any, exponent: Any) -> Any:
    if base == 0 and exponent < 0:
        raise ZeroDivisionError
    if isinstance(base, float):
        return math.pow(base, exponent)
    if exponent < 0:
        raise ValueError
    if abs(base) > 1 and exponent > current_limits().bits / math.log2(abs(base)):
        raise _TooManyBitsError
    return base**exponent


REAL_FUNCTIONS = {
    name: getattr(math, name) for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "log")
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **REAL_FUNCTIONS,
    "abs": abs,
    "floor": math.floor,
    "int": int,
    "real": float,
}
COMPARISONS = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
OPERATIONS: dict[str, Callable[..., Any]] = {
    **FUNCTIONS, **COMPARISONS,
    "+": operator.add, "-": operator.sub, "*": _multiply, "/": operator.truediv, "%": operator.mod, "^": _power,
    "negate": operator.neg, "not": operator.not_,
}  # fmt: skip
DECISIVE = {"&&": False, "||": True}
"""The operators that short-circuit, with the left operand that leaves the right one unevaluated."""


def calculate(node: Apply, *operands: Any) -> Scalar:
    """The result of an operation that does not short-circuit. A real is always finite."""
    try:
        result: Scalar = OPERATIONS[node.operator](*operands)
        if node.type is Type.REAL and not math.isfinite(result):
            raise OverflowError
    except ZeroDivisionError:
        raise ProtoqError("division by zero", node.span) from None
    except OverflowError:
        raise ProtoqError("this number is too large for a real", node.span) from None
    except _TooManyBitsError:
        raise exceeded("bits", "this integer is too large", node.span) from None
    except ValueError:
        raise _undefined(node, operands) from None
    return result


def _undefined(node: Apply, operands: tuple[Any, ...]) -> ProtoqError:
    if node.operator != "^":
        return ProtoqError(f"`{node.operator}` is not defined at {operands[0]}", node.span)
    if node.type is Type.REAL:
        return ProtoqError(f"{operands[0]} to the power {operands[1]} is not a real", node.span)
    return ProtoqError(
        "an integer power cannot have a negative exponent",
        node.span,
        f"the exponent is {signed(operands[1])}",
        help="make the base a real, as in `2.0 ^ k`",
    )


def signed(number: int) -> str:
    """An integer as a message gives it, however large."""
    return "-" * (number < 0) + rounded(abs(number))


def checked_index(place: Read, index: int, size: int) -> int:
    if 0 <= index < size:
        return index
    name = place.span.text.partition("[")[0].strip()
    has = plural(size, "qubit" if place.type is Type.QUBIT else "element")
    raise ProtoqError(
        f"index {signed(index)} is out of range for `{name}`, which has {has}",
        place.span,
        help=f"its indices run from 0 to {size - 1:,}" if size else None,
    )


def checked_size(variable: Variable, size: int, span: Span) -> int:
    if size < 0:
        raise ProtoqError(f"the size of `{variable.name}` is negative", span, f"this is {signed(size)}")
    noun = "qubit" if variable.type is Type.QUBIT else "element"
    require_memory(size * _BYTES_PER_ELEMENT, f"`{variable.name}`, with {plural(size, noun)},", span)
    return size
