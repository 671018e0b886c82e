"""Works out scalars as they are parsed, and turns sums into conditionals on normalised amplitudes."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import hypot, prod

from protoq.diagnostics import ProtoqError, Span
from protoq.signe import doubts
from protoq.signe.syntax import Conditional, Ket, Name, Scalar, Scaled, Term

CONSTANTS = {"i": 1j, "e": complex(cmath.e), "pi": complex(cmath.pi), "π": complex(cmath.pi)}
FUNCTIONS: dict[str, Callable[[complex], complex]] = {
    "sqrt": cmath.sqrt, "exp": cmath.exp, "cos": cmath.cos, "sin": cmath.sin,
}  # fmt: skip

# `iπ` and `πi` in ASCII. They are not reserved, so they are scalars only where one is needed.
_I_TIMES_PI = ("ipi", "pii")

# Wide enough for amplitudes typed to six places. Whatever passes is then rescaled exactly.
_NORM_TOLERANCE = 2e-6

Summand = tuple[complex, Term]


def is_scalar(term: Term) -> bool:
    if isinstance(term, Scaled):
        return is_scalar(term.term)
    return isinstance(term, Scalar) or (isinstance(term, Name) and term.name in _I_TIMES_PI)


def value_of(term: Term) -> complex:
    match term:
        case Scalar(value=value):
            return value
        case Name(name=name) if name in _I_TIMES_PI:
            return 1j * cmath.pi
        case Scaled() if is_scalar(term):
            return term.factor * value_of(term.term)
    raise ProtoqError(
        "a scalar is needed here",
        term.span,
        "this is not a scalar",
        help="scalars are built from numbers, `i`, `pi`, `e^(…)` and `sqrt(…)`, and come first, as in `i * ~1`",
    )


def calculated(span: Span, calculate: Callable[[], complex]) -> Scalar:
    try:
        value = calculate()
    except ZeroDivisionError:
        raise ProtoqError("this scalar divides by zero", span) from None
    except (OverflowError, ValueError):
        value = complex(cmath.inf)
    if not hypot(value.real, value.imag) < 1e150:
        raise ProtoqError("this scalar is too large", span)
    # Adding zero clears a negative zero, which would put `sqrt(-1)` on the wrong side of its branch cut.
    return Scalar(span, value + 0j)


def power(span: Span, base: complex, exponent: complex) -> Scalar:
    result = calculated(span, lambda: cmath.exp(exponent) if base == cmath.e else base**exponent)
    return replace(result, is_power=True)


def juxtaposed(span: Span, items: Sequence[Term]) -> Scalar:
    """A product such as `2 i sqrt(3)`."""
    factors: list[complex] = []
    remaining, first = list(reversed(items)), None
    while remaining:
        item = remaining.pop()
        if isinstance(item, Name) and item.name in FUNCTIONS and remaining:
            factors.append(call(item, remaining.pop()).value)
        elif is_scalar(item):
            factors.append(value_of(item))
        else:
            raise ProtoqError("a scalar is not a function", span, help="to scale a term, put `*` between the two")
        first = first or items[0].span.to(items[len(items) - len(remaining) - 1].span)
    return replace(calculated(span, lambda: prod(factors)), factors=tuple(factors), first_factor=first)


def call(function: Name, argument: Term) -> Scalar:
    span = function.span.to(argument.span)
    if isinstance(argument, Scalar) and argument.is_power:
        name = function.name
        raise ProtoqError("this power can be read in two ways", span, help=f"write `({name}(a))^b` or `{name}(a^b)`")
    return calculated(span, lambda: FUNCTIONS[function.name](value_of(argument)))


def scaled(span: Span, factor: complex, term: Term) -> Term:
    match term:
        case Scalar(value=value):
            return calculated(span, lambda: factor * value)
        case Scaled(factor=inner):
            return Scaled(span, calculated(span, lambda: factor * inner).value, term.term)
    return Scaled(span, factor, term)


def negated(span: Span, term: Term) -> Term:
    if isinstance(term, Scalar) and term.factors:
        (first, *others), leading = term.factors, term.first_factor and span.to(term.first_factor)
        return replace(calculated(span, lambda: -term.value), factors=(-first, *others), first_factor=leading)
    return scaled(span, -1, term)


def divided(span: Span, dividend: Term, divisor: Term) -> Term:
    """Division and juxtaposition go from left to right, so `a/b c` is `(a/b) c`."""
    first, *others = divisor.factors if isinstance(divisor, Scalar) and divisor.factors else [value_of(divisor)]
    if isinstance(divisor, Scalar) and divisor.first_factor and prod(others) not in (1, -1):
        doubts.divisor_then_factor(span, divisor.first_factor)
    if isinstance(dividend, Scalar):
        return calculated(span, lambda: dividend.value / first * prod(others))
    return scaled(span, calculated(span, lambda: prod(others) / first).value, dividend)


def is_phase(term: Scaled) -> bool:
    return _is_one(abs(term.factor) ** 2)


def require_phase(term: Scaled) -> None:
    if not is_phase(term):
        summed = isinstance(term.term, Conditional) and term.term.keyword == "+"
        raise ProtoqError(
            f"a scalar alone must have modulus 1, and this one has modulus {abs(term.factor):.7g}",
            term.span,
            help="a sum is normalised already, so leave the scalar out or give each term its own amplitude"
            if summed
            else "use a phase such as `-1`, `i` or `e^(iπ/4)`, or add a second term so that the squares sum to 1",
        )


def total(span: Span, signed: Sequence[tuple[int, Term]]) -> Term:
    """A sum of scalars, or else a superposition."""
    if all(isinstance(term, Scalar) for _, term in signed):
        return calculated(span, lambda: sum((sign * value_of(term) for sign, term in signed), 0j))
    summands = _summands(signed)
    if len(summands) == 1:
        return Scaled(span, *summands[0])
    squares = [abs(amplitude) ** 2 for amplitude, _ in summands]
    if _is_one(sum(squares)):
        return _superposition(span, summands)[1]
    # Otherwise `+` nests to the left, and 1/√2 is implied wherever both of its sides have modulus 1.
    count = len(squares)
    while count > 1 and _is_one(squares[count - 1]):
        count -= 1
    if not _is_one(sum(squares[:count])):
        raise ProtoqError(
            f"the squared amplitudes sum to {sum(squares):.7g}, and must sum to 1",
            span,
            "this superposition is not normalised",
            help="scale the amplitudes, as in `0.6 * M + 0.8 * N`; with none, as in `M + N`, 1/√2 is implied",
        )
    nested = _superposition(summands[0][1].span.to(summands[count - 1][1].span), summands[:count])
    for summand in summands[count:-1]:
        nested = 1, _superposition(nested[1].span.to(summand[1].span), [nested, summand])[1]
    if len(summands) > 2:
        doubts.nested_sum(span, [term.span for _, term in signed])
    return _superposition(span, [nested, summands[-1]])[1]


def _summands(signed: Sequence[tuple[int, Term]]) -> list[Summand]:
    summands: list[Summand] = []
    remaining = list(reversed(signed))
    while remaining:
        sign, term = remaining.pop()
        if isinstance(term, Scalar):
            # `0.6 + 0.8i * M` is one amplitude, with its real part first.
            inner_sign, following = remaining.pop() if remaining else (1, term)
            if term.value.imag or not isinstance(following, Scaled) or following.factor.real:
                raise ProtoqError(
                    "a scalar cannot be added to a term", term.span, help="bracket an amplitude: `(a + b) * M`"
                )
            summands.append((sign * (term.value + inner_sign * following.factor), following.term))
        else:
            summands.append((sign * term.factor, term.term) if isinstance(term, Scaled) else (sign, term))
    return summands


def _superposition(span: Span, summands: Sequence[Summand]) -> Summand:
    """The sum as a unit term and its amplitude. Halving a long sum keeps terms that share a prefix together."""
    if len(summands) == 1:
        return summands[0]
    halves = summands[: len(summands) // 2], summands[len(summands) // 2 :]
    (one, then), (zero, otherwise) = [_superposition(half[0][1].span.to(half[-1][1].span), half) for half in halves]
    norm = hypot(abs(one), abs(zero))
    condition = Ket(span, (zero / norm, one / norm) if norm else (1, 0))
    return norm, Conditional(span, "+", condition, then, otherwise)


def _is_one(square: float) -> bool:
    return abs(square - 1) <= _NORM_TOLERANCE
