"""The arithmetic of the numbers and operators that a type is written with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from protoq.diagnostics import Label, ProtoqError, Span, plural
from protoq.verify.algebra.paulis import IDENTITY, MINUS, PHASE, Pauli, each_bit, multiply, shifted
from protoq.verify.algebra.reals import EIGHTH, ONE, ZERO, Real, angle_of, cosine, pi, sine, square_root
from protoq.verify.algebra.sums import Sum

_MOST_BITS = 100_000
_MOST_DIGITS = 4_000
_ROUNDING_OF_PI = 1 << 80
"""In units of angle: how far from an eighth of a turn the arithmetic on `pi` can leave one."""


@dataclass(frozen=True, eq=False)
class Operator:
    """A coefficient times a Pauli operator or a sum. A number is a multiple of the identity on no wire."""

    span: Span
    body: Pauli | Sum = IDENTITY
    coefficient: Real = ONE
    width: int | None = None
    """None where only numbers and positions were written, which fit any width."""
    reach: int = 0
    """The fewest wires that it fits on."""

    @property
    def exact(self) -> bool:
        return self.coefficient.exact and (isinstance(self.body, Pauli) or self.body.exact)

    def as_sum(self) -> Sum:
        if isinstance(self.body, Pauli):
            return Sum.of(self.body, self.coefficient)
        return self.body.scaled(self.coefficient).tidied()

    @staticmethod
    def total(parts: Sequence[Operator], span: Span) -> Operator:
        width, reach = _common_width(parts)
        if not reach and all(isinstance(part.body, Pauli) and part.body in (IDENTITY, MINUS) for part in parts):
            return Operator(span, coefficient=sum((part.real() for part in parts), ZERO))._bounded()
        return Operator(span, Sum.total([part.as_sum() for part in parts]), ONE, width, reach)._bounded()

    def times(self, other: Operator, span: Span) -> Operator:
        width, reach = _common_width([self, other])
        match self.body, other.body:
            case Pauli(left), Pauli(right):
                body: Pauli | Sum = multiply(left, right)
            case Sum() as terms, Pauli(right):
                body = terms.times(right)
            case left, Sum() as terms:
                body = (Sum.of(left) if isinstance(left, Pauli) else left) * terms
        return Operator(span, body, self.coefficient * other.coefficient, width, reach)._bounded()

    def moved(self, offset: int, width: int) -> Operator:
        """The operator from wire `offset` of so many."""
        if isinstance(self.body, Pauli):
            return replace(self, body=shifted(self.body, offset), width=width, reach=width)
        body = self.body.substituted({bit: shifted(bit, offset) for bit in each_bit(self.body.bits)})
        return replace(self, body=body, width=width, reach=width)

    def tensor(self, other: Operator, span: Span) -> Operator:
        width = self.reach + other.reach
        return replace(self, width=width, reach=width).times(other.moved(self.reach, width), span)

    def reciprocal(self) -> Operator:
        if self.reach:
            raise ProtoqError("a type can be divided only by a number", self.span)
        value = self.as_sum()
        if not (size := value.norm_squared()):
            raise ProtoqError("division by zero", self.span)
        if isinstance(self.body, Pauli):
            return Operator(self.span, -self.body & PHASE, ONE / self.coefficient)
        return Operator(self.span, value.times(MINUS, value.adjoint_differs()), ONE / size)

    def real(self) -> Real:
        if not self.reach and self.body in (IDENTITY, MINUS):
            return -self.coefficient if self.body == MINUS else self.coefficient
        if self.reach or (value := self.as_sum()).adjoint_differs().any():
            raise ProtoqError("this must be a real number", self.span)
        return value.trace

    def _bounded(self) -> Operator:
        sizes = [self.coefficient.bits]
        if isinstance(self.body, Sum):
            sizes += [self.body.denominator.bit_length(), int(abs(self.body.numerators).max(initial=0)).bit_length()]
        if max(sizes) > _MOST_BITS:
            raise ProtoqError("this coefficient has too many digits", self.span)
        return self


def _common_width(parts: Sequence[Operator]) -> tuple[int | None, int]:
    reach = max(part.reach for part in parts)
    sized = [part for part in parts if part.width is not None]
    for part in sized:
        if part.width != reach:
            widest = max(parts, key=lambda other: other.reach)
            raise ProtoqError(
                "these operators are on different numbers of wires",
                part.span,
                f"on {plural(part.reach, 'wire')}",
                also=[Label(widest.span, f"on {plural(reach, 'wire')}")],
                help="`*`, `+` and `-` combine operators on the same wires, and `@` puts them side by side",
            )
    return reach if sized else None, reach


def number(digits: str, span: Span) -> Operator:
    """A decimal stands for exactly its fraction, so that `0.6 * X + 0.8 * Z` is exact."""
    exponent = digits.lower().partition("e")[2]
    if len(digits) > _MOST_DIGITS or abs(int(exponent or 0)) > _MOST_DIGITS:
        raise ProtoqError("this number has too many digits", span)
    return Operator(span, coefficient=Real(Fraction(digits)))


def shared_number(value: int | float, span: Span) -> Operator:
    """A `Nat` is exact. So is a whole `Real`, but any other is a double, which may stand for a number near it."""
    exact = isinstance(value, int) or value.is_integer()
    return Operator(span, coefficient=Real(Fraction(value), exact=exact))._bounded()


def pi_constant(span: Span) -> Operator:
    return Operator(span, coefficient=Real.near(pi()))


def applied(function: str, operand: Operator, span: Span) -> Operator:
    """`sqrt`, `cos` or `sin` of a number."""
    argument = operand.real()
    if function == "sqrt":
        if argument.value < 0:
            raise ProtoqError("`sqrt` needs a number that is not negative", operand.span, help="`sqrt(-1)` is `i`")
        return Operator(span, coefficient=square_root(argument))
    if abs(argument.value) > 10**30:
        raise ProtoqError("this angle is too large", operand.span)
    angle = angle_of(argument.value)
    nearest = (angle + EIGHTH // 2) // EIGHTH * EIGHTH
    if not argument.exact and nearest and abs(angle - nearest) < _ROUNDING_OF_PI:
        angle = nearest
    value = cosine(angle) if function == "cos" else sine(angle)
    return Operator(span, coefficient=value if angle or not argument else Real.near(value.value))
