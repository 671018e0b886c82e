"""The values of OpenQASM 3 and their operators. Numbers are known as the circuit is built, and bits as it runs."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from protoq.diagnostics import ProtoqError, plural
from protoq.formats.registers import formulas
from protoq.formats.registers.formulas import Formula
from protoq.formats.registers.unitaries import Duration as Duration

WIDEST_NUMBER = 2**16
DEFAULT_WIDTH = 64
"""Of an `int` or `uint` that states none."""


@dataclass(frozen=True)
class Qubits:
    indices: Sequence[int]
    single: bool = False


@dataclass(frozen=True)
class Bits:
    word: Sequence[Formula]
    signed: bool = False


Value = bool | int | float | Qubits | Bits | Duration | tuple[Any, ...]

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}
FUNCTIONS: dict[str, Callable[..., int | float]] = {
    "sin": math.sin, "cos": math.cos, "tan": math.tan, "arcsin": math.asin, "arccos": math.acos, "arctan": math.atan,
    "asin": math.asin, "acos": math.acos, "atan": math.atan, "exp": math.exp, "log": math.log, "ln": math.log,
    "sqrt": math.sqrt, "floor": lambda x: float(math.floor(x)), "ceiling": lambda x: float(math.ceil(x)),
    "mod": operator.mod, "popcount": int.bit_count,
}  # fmt: skip

_COMPARISONS = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "%": operator.mod, "**": math.pow,
}  # fmt: skip
_WHOLE: dict[str, Callable[[Any, Any], Any]] = {
    "/": operator.floordiv, "**": operator.pow, "&": operator.and_, "|": operator.or_, "^": operator.xor,
    "<<": operator.lshift, ">>": operator.rshift,
}  # fmt: skip


def describe(value: Value) -> str:
    match value:
        case Qubits(indices, single):
            return "a qubit" if single else plural(len(indices), "qubit")
        case Bits(word):
            return "a bit" if len(word) == 1 else plural(len(word), "bit")
        case Duration():
            return "a duration"
        case tuple():
            return "an array"
    return "a whole number" if isinstance(value, int) else "a real number"


def number(value: Value) -> int | float:
    if isinstance(value, Bits):
        if not all(isinstance(bit, bool) for bit in value.word):
            raise ProtoqError(
                "this number depends on bits, which have values only as the circuit runs",
                help="bits can be compared, combined with `& | ^ ~` and tested with `if`",
            )
        unsigned = sum(1 << at for at, bit in enumerate(value.word) if bit)
        return unsigned - (1 << len(value.word) if value.signed and value.word[-1] else 0)
    if not isinstance(value, int | float):
        raise ProtoqError(f"expected a number, not {describe(value)}")
    return value


def whole(value: Value) -> int:
    if not isinstance(found := number(value), int):
        raise ProtoqError("expected a whole number, not a real number")
    return found


def real(value: Value) -> float:
    if not math.isfinite(found := float(number(value))):
        raise ProtoqError("this number is not finite")
    return found


def truth(value: Value) -> Formula:
    return formulas.disjunction(value.word) if isinstance(value, Bits) else bool(number(value))


def from_truth(formula: Formula) -> Value:
    return formula if isinstance(formula, bool) else Bits([formula])


def word(value: Value, width: int) -> list[Formula]:
    """The value in so many bits, to be stored. Bits must be exactly as many, and a number wraps around."""
    if not isinstance(value, Bits):
        return [*formulas.word_of(whole(value) % 2**width), *[False] * width][:width]
    if len(value.word) != width:
        raise ProtoqError(f"expected {plural(width, 'bit')}, not {len(value.word)}")
    return list(value.word)


def resized(value: Value, width: int) -> list[Formula]:
    """A whole number in so many bits, wrapped around or extended by its sign."""
    if not isinstance(value, Bits):
        return word(value, width)
    return [*value.word, *[value.signed and value.word[-1]] * width][:width]


def unary(symbol: str, value: Value) -> Value:
    if symbol == "!" or (symbol == "~" and isinstance(value, bool)):
        return from_truth(formulas.negation(truth(value)))
    if symbol == "-":
        return -number(value)
    if not isinstance(value, Bits):
        raise ProtoqError("`~` needs bits", help="cast the number first, as in `bit[8](n)`")
    return Bits([formulas.negation(bit) for bit in value.word], value.signed)


def binary(symbol: str, left: Value, right: Value) -> Value:
    if isinstance(left, Duration) or isinstance(right, Duration):
        return _with_durations(symbol, left, right)
    if (isinstance(left, Bits) or isinstance(right, Bits)) and symbol not in _ARITHMETIC:
        return _with_bits(symbol, left, right)
    first, second = number(left), number(right)
    if symbol in _COMPARISONS:
        return bool(_COMPARISONS[symbol](first, second))
    if isinstance(first, int) and isinstance(second, int):
        growth = {"**": (abs(first) > 1) * first.bit_length() * second, "<<": second}.get(symbol, 0)
        if max(growth, first.bit_length() + second.bit_length()) > WIDEST_NUMBER:
            raise OverflowError
        return number((_WHOLE.get(symbol) or _ARITHMETIC[symbol])(first, second))
    if symbol not in _ARITHMETIC:
        raise ProtoqError(f"`{symbol}` needs whole numbers", help="a power is written `**`" if symbol == "^" else None)
    return number(_ARITHMETIC[symbol](first, second))


def _with_durations(symbol: str, left: Value, right: Value) -> Value:
    timed = (isinstance(left, Duration), isinstance(right, Duration))
    first, second = (value.nanoseconds if isinstance(value, Duration) else real(value) for value in (left, right))
    if all(timed) and (symbol == "/" or symbol in _COMPARISONS):
        return binary(symbol, first, second)
    if symbol in ("+-" if all(timed) else "*/" if timed[0] else "*") and len(symbol) == 1:
        return Duration(_ARITHMETIC[symbol](first, second))
    raise ProtoqError(f"`{symbol}` cannot take {describe(left)} and {describe(right)}")


def _with_bits(symbol: str, left: Value, right: Value) -> Value:
    if symbol in ("<<", ">>"):
        if not isinstance(left, Bits):
            return binary(symbol, left, whole(right))
        if (shift := min(whole(right), width := len(left.word))) < 0:
            raise ValueError
        moved = [*[False] * shift, *left.word][:width] if symbol == "<<" else resized(left, width + shift)[shift:]
        return Bits(moved, left.signed)
    if symbol in _COMPARISONS:
        return from_truth(_compare(symbol, left, right))
    known = [value for value in (left, right) if isinstance(value, Bits)]
    width, signed = max(len(value.word) for value in known), any(value.signed for value in known)
    return Bits(formulas.bitwise(symbol, resized(left, width), resized(right, width)), signed)


def _compare(symbol: str, left: Value, right: Value) -> Formula:
    """Two's complement numbers are in the order of unsigned ones once their signs are flipped."""
    width = max(
        len(side.word) + (not side.signed) if isinstance(side, Bits) else whole(side).bit_length() + 1
        for side in (left, right)
    )
    first, second = resized(left, width), resized(right, width)
    return formulas.compare(symbol, *[[*bits[:-1], formulas.negation(bits[-1])] for bits in (first, second)])


def convert(value: Value, kind: str, width: int | None) -> Value:
    """The value as one of the type whose keyword is `kind`."""
    match kind:
        case "bool":
            return from_truth(truth(value))
        case "bit":
            return Bits(word(value, width or (len(value.word) if isinstance(value, Bits) else 1)))
        case "int" | "uint" if isinstance(value, Bits) and not all(isinstance(bit, bool) for bit in value.word):
            if width is None and (kind == "int" or not value.signed):
                return value
            return Bits(resized(value, width or DEFAULT_WIDTH), kind == "int")
        case "int" | "uint":
            if width is None:
                return (
                    int(number(value)) % 2**DEFAULT_WIDTH
                    if kind == "uint" and number(value) < 0
                    else int(number(value))
                )
            least = -(2 ** (width - 1)) if kind == "int" else 0
            return int((int(number(value)) - least) % 2**width + least)
        case "float":
            return real(value)
        case "angle":
            if width is None or width > 52:
                return real(value) % math.tau
            return float(round(real(value) / math.tau * 2**width) % 2**width * math.tau / 2**width)
        case "duration" if isinstance(value, Duration):
            return value
        case "duration":
            raise ProtoqError(f"expected a duration, not {describe(value)}", help="give it a unit, as in `20ns`")
    raise ProtoqError(f"the type `{kind}` is not supported")


def select(value: Value, index: int | Sequence[int]) -> Value:
    """One item or several. A negative index counts from the end."""
    items: Sequence[Any]
    if isinstance(value, int) and isinstance(index, int) and index >= 0:
        return bool(value >> index & 1)
    if (size := length(value)) is None:
        raise ProtoqError(f"{describe(value)} cannot be indexed")
    items = value.indices if isinstance(value, Qubits) else value.word if isinstance(value, Bits) else value  # type: ignore[assignment]
    chosen = []
    for position in [index] if isinstance(index, int) else index:
        if not -size <= position < size:
            raise ProtoqError(f"the index {position} is out of range, since the size is {size:,}")
        chosen.append(items[position])
    if isinstance(value, Qubits):
        return Qubits(chosen, isinstance(index, int))
    if isinstance(value, Bits):
        return Bits(chosen)
    item: Value = chosen[0] if isinstance(index, int) else tuple(chosen)
    return item


def length(value: Value) -> int | None:
    match value:
        case Qubits(items, False) | Bits(items) | (tuple() as items):
            return len(items)
    return None
