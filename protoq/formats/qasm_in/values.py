"""The values of OpenQASM 3 and their operators. Numbers are known as the circuit is built, and bits as it runs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from protoq.diagnostics import ProtoqError, plural
from protoq.formats.qasm_in import numbers as numbers
from protoq.formats.qasm_in.numbers import ARITHMETIC, COMPARISONS, DEFAULT_WIDTH, Angle, width_of
from protoq.formats.registers import formulas
from protoq.formats.registers.formulas import Formula
from protoq.formats.registers.unitaries import Duration


@dataclass(frozen=True)
class Qubits:
    indices: Sequence[int]
    single: bool = False


@dataclass(frozen=True)
class Bits:
    word: Sequence[Formula]
    signed: bool = False
    numeric: bool = False
    """They hold an `int` or a `uint`, which may be stored in more bits or fewer."""

    @property
    def known(self) -> bool:
        return all(isinstance(bit, bool) for bit in self.word)


@dataclass(eq=False)
class Variable:
    """What a name or an element of an array stands for."""

    value: Value
    type: Any = None
    """The declared type of a variable that may be assigned."""
    depth: int = 0
    """Of the scope that it lives in."""
    constant: bool = False
    was_read: bool = False


@dataclass(frozen=True)
class Array:
    """A slice or an argument shares its elements with the array that it comes from."""

    items: Sequence[Variable | Array]

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.items), *(self.items[0].shape if self.items and isinstance(self.items[0], Array) else ()))

    def elements(self) -> Iterator[Variable]:
        for item in self.items:
            yield from item.elements() if isinstance(item, Array) else [item]


Value = bool | int | float | Qubits | Bits | Duration | Array | list[Any] | None
"""A list is what stands between braces, and None is what a subroutine without a result gives."""
Index = int | Sequence[int]

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}


def describe(value: Value) -> str:
    match value:
        case Qubits(indices, single):
            return "a qubit" if single else plural(len(indices), "qubit")
        case Bits(word):
            return "a bit" if len(word) == 1 else plural(len(word), "bit")
        case Duration():
            return "a duration"
        case Array() | list():
            return "an array"
        case Angle():
            return "an angle"
        case None:
            return "a call without a result"
    return "a whole number" if isinstance(value, int) else "a real number"


def number(value: Value) -> int | float:
    if isinstance(value, Bits):
        if not value.known:
            raise ProtoqError(
                "this number depends on bits, which have values only as the circuit runs",
                help="bits can be compared, combined with `& | ^ ~` and tested with `if`",
            )
        unsigned = sum(1 << at for at, bit in enumerate(value.word) if bit)
        return numbers.sized(unsigned, len(value.word), value.signed) if value.numeric else unsigned
    if not isinstance(value, int | float):
        raise ProtoqError(f"expected a number, not {describe(value)}")
    return value


def whole(value: Value) -> int:
    if not isinstance(found := number(value), int):
        raise ProtoqError(f"expected a whole number, not {describe(found)}")
    return int(found)


def real(value: Value) -> float:
    return numbers.real(number(value))


def truth(value: Value) -> Formula:
    return formulas.disjunction(value.word) if isinstance(value, Bits) else bool(number(value))


def from_truth(formula: Formula) -> Value:
    return formula if isinstance(formula, bool) else Bits([formula])


def pattern(value: Value) -> Bits:
    """The bits of a value whose type says how many it has."""
    if isinstance(value, Bits):
        return value
    if (width := 1 if isinstance(value, bool) else width_of(number(value))) is None:
        raise ProtoqError("this needs bits, or a number with a size", help="cast it first, as in `uint[8](n)`")
    return Bits(resized(value, width))


def word(value: Value, width: int) -> list[Formula]:
    """The value in so many bits, to be stored. Bits and an angle must be exactly as many, and a number must fit."""
    if isinstance(value, Angle) or (isinstance(value, Bits) and not value.numeric):
        if (given := len(pattern(value).word)) != width:
            raise ProtoqError(f"expected {plural(width, 'bit')}, not {given}")
    elif not isinstance(value, Bits) and not -(1 << width) <= 2 * whole(value) < 2 << width:
        raise ProtoqError(f"this number does not fit in {plural(width, 'bit')}")
    return resized(value, width)


def resized(value: Value, width: int) -> list[Formula]:
    """A whole number in so many bits, wrapped around or extended by its sign."""
    if isinstance(value, Bits):
        return [*value.word, *[value.signed and value.word[-1]] * width][:width]
    steps = value.steps if isinstance(value, Angle) else whole(value)
    return [*formulas.word_of(steps % (1 << width)), *[False] * width][:width]


def _rearranged(value: Value, bits: Sequence[Formula]) -> Value:
    """The value of the same type that has these bits."""
    if isinstance(value, Bits):
        return replace(value, word=bits)
    return numbers.like(number(value), whole(Bits(bits)))


def unary(symbol: str, value: Value) -> Value:
    if symbol == "!" or (symbol == "~" and isinstance(value, bool)):
        return from_truth(formulas.negation(truth(value)))
    if symbol == "~":
        return _rearranged(value, [formulas.negation(bit) for bit in pattern(value).word])
    return binary("*", value, -1) if isinstance(value, Duration) else numbers.negative(number(value))


def binary(symbol: str, left: Value, right: Value) -> Value:
    if isinstance(left, Duration) or isinstance(right, Duration):
        return _with_durations(symbol, left, right)
    if symbol in ARITHMETIC or not (isinstance(left, Bits) or isinstance(right, Bits)):
        return numbers.calculate(symbol, number(left), number(right))
    if symbol in ("<<", ">>"):
        return _shifted(symbol, left, whole(right))
    if symbol in COMPARISONS:
        return from_truth(_compare(symbol, left, right))
    width, signed = _bitwise_type(left, right)
    numeric = any(isinstance(side, Bits) and side.numeric for side in (left, right))
    return Bits(formulas.bitwise(symbol, resized(left, width), resized(right, width)), signed, numeric or signed)


def _bitwise_type(left: Value, right: Value) -> tuple[int, bool]:
    """The width and whether it is signed, so that measured bits give the number that known ones would."""
    sides = [(*_least_type(side), isinstance(side, Bits) or bool(width_of(side))) for side in (left, right)]
    if all(is_sized for _, _, is_sized in sides):
        return max(sides, key=lambda side: (side[0], not side[1]))[:2]
    any_signed = any(signed for _, signed, _ in sides)
    return max(width + (any_signed and not signed) for width, signed, _ in sides), any_signed


def _least_type(value: Value) -> tuple[int, bool]:
    if isinstance(value, Bits):
        return len(value.word), value.signed
    if width := width_of(value):
        return width, isinstance(value, numbers.Whole) and value.signed
    return whole(value).bit_length() + (whole(value) < 0), whole(value) < 0


def _with_durations(symbol: str, left: Value, right: Value) -> Value:
    if symbol == "*" and not isinstance(left, Duration):
        left, right = right, left
    if isinstance(left, Duration) and isinstance(right, Duration):
        if symbol in ("+", "-"):
            return Duration(*map(ARITHMETIC[symbol], left, right))
        if symbol == "/" or symbol in COMPARISONS:
            if (left.ticks or right.ticks) and (left.nanoseconds or right.nanoseconds):
                raise ProtoqError("`dt` has no length without a chip, so it cannot be compared with other units")
            return numbers.calculate(symbol, float(sum(left)), float(sum(right)))
    elif isinstance(left, Duration) and symbol in ("*", "/"):
        return Duration(*[ARITHMETIC[symbol](part, real(right)) for part in left])
    raise ProtoqError(f"`{symbol}` cannot take {describe(left)} and {describe(right)}")


def _shifted(symbol: str, value: Value, shift: int) -> Value:
    if not isinstance(value, Bits):
        return binary(symbol, value, shift)
    if (shift := min(shift, width := len(value.word))) < 0:
        raise ValueError
    moved = [*[False] * shift, *value.word][:width] if symbol == "<<" else resized(value, width + shift)[shift:]
    return replace(value, word=moved)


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
    is_register = isinstance(value, Bits) and not value.numeric
    match kind:
        case "bool":
            return from_truth(truth(value))
        case "bit":
            return Bits(word(value, width or (len(pattern(value).word) if is_register else 1)))
        case "int" | "uint":
            return _to_whole(value, width, kind == "int")
        case "float":
            return numbers.to_float(number(value), width)
        case "angle" if is_register:
            width = width or len(pattern(value).word) or 1
            return numbers.angle(whole(Bits(word(value, width))), width)
        case "angle":
            return numbers.to_angle(number(value), width or DEFAULT_WIDTH)
        case "duration" if isinstance(value, Duration):
            return value
        case "duration":
            raise ProtoqError(f"expected a duration, not {describe(value)}", help="give it a unit, as in `20ns`")
    raise ProtoqError(f"the type `{kind}` is not supported")


def _to_whole(value: Value, width: int | None, signed: bool) -> Value:
    if isinstance(value, Bits) and not value.known:
        least = len(value.word) + (signed and not value.numeric)
        return Bits(resized(value, width or max(least, DEFAULT_WIDTH)), signed, numeric=True)
    if isinstance(value, Angle):
        raise ProtoqError("an angle cannot be cast to a whole number", help="cast it to `bit[n]` or to `float` first")
    found = int(number(value))
    if width:
        return numbers.sized(found, width, signed)
    return found if signed or found >= 0 else found % 2**DEFAULT_WIDTH


def chosen(items: Sequence[Any], index: Index) -> list[Any]:
    """One item or several. A negative index counts from the end."""
    found = []
    for position in [index] if isinstance(index, int) else index:
        if not -len(items) <= position < len(items):
            raise ProtoqError(f"the index {position} is out of range, since the size is {len(items):,}")
        found.append(items[position])
    return found


def select(value: Value, index: Index) -> Value:
    """Some of the qubits of a register, or of the bits of a register or a number."""
    if length(value) is None:
        raise ProtoqError(f"{describe(value)} cannot be indexed")
    if isinstance(value, Qubits):
        return Qubits(chosen(value.indices, index), isinstance(index, int))
    if isinstance(value, int) and not width_of(value) and isinstance(index, int) and index >= 0:
        return Bits([bool(value >> index & 1)])
    return Bits(chosen(value.word if isinstance(value, Bits) else resized(value, length(value) or 0), index))


def length(value: Value) -> int | None:
    match value:
        case Qubits(items, False) | Bits(items) | Array(items):
            return len(items)
    return width_of(value) or (DEFAULT_WIDTH if isinstance(value, int) else None)


def _rotated(value: Value, shift: Value) -> Value:
    bits = pattern(value).word
    cut = -whole(shift) % len(bits)
    return _rearranged(value, [*bits[cut:], *bits[:cut]])


def _population(value: Value) -> Value:
    return (whole(value) if type(value) is int and value >= 0 else whole(Bits(pattern(value).word))).bit_count()


def _on_a_real(function: Callable[[float], float]) -> Callable[[Value], Value]:
    return lambda value: float(function(real(value)))


_ON_REALS: dict[str, Callable[[float], float]] = {
    "sin": math.sin, "cos": math.cos, "tan": math.tan, "arcsin": math.asin, "arccos": math.acos, "arctan": math.atan,
    "asin": math.asin, "acos": math.acos, "atan": math.atan, "exp": math.exp, "log": math.log, "ln": math.log,
    "sqrt": math.sqrt, "floor": math.floor, "ceiling": math.ceil,
}  # fmt: skip
FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: _on_a_real(function) for name, function in _ON_REALS.items()},
    "mod": lambda left, right: binary("%", left, right),
    "popcount": _population,
    "rotl": _rotated,
    "rotr": lambda value, shift: _rotated(value, -whole(shift)),
}
