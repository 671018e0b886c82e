"""What the syntax of a type means on some wires: operators are multiplied out, and ill-formed types are refused."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from protoq.circuit.shapes import BIT, WireType
from protoq.diagnostics import Label, ProtoqError, Span, plural
from protoq.resources.limits import current_limits, recursion_room
from protoq.text.scanning import scan
from protoq.verify.algebra.paulis import (
    IMAGINARY,
    MINUS,
    Pauli,
    from_letters,
    phase_of,
    shifted,
    wires_of,
    x_bits,
    x_on,
)
from protoq.verify.algebra.reals import HALF, ONE, Real
from protoq.verify.algebra.sums import UNIT, Sum
from protoq.verify.claims import syntax
from protoq.verify.claims.operators import Operator, applied, number, pi_constant, shared_number
from protoq.verify.claims.syntax import Names, Node

TOLERANCE = Fraction(1, 10**9)
_POLISHED = Fraction(1, 10**88)
_LONGEST_QUOTE = 60


@dataclass(frozen=True, eq=False)
class Fixed:
    """The state is a +1 eigenstate of a Hermitian and unitary operator."""

    operator: Pauli | Sum
    text: str


@dataclass(frozen=True, eq=False)
class Separable:
    wires: frozenset[int]
    text: str


@dataclass(frozen=True, eq=False)
class Both:
    """An intersection. That of nothing is `clean`, which every claim makes anyway."""

    parts: tuple[Type, ...]
    text: str = ""


@dataclass(frozen=True, eq=False)
class Either:
    parts: tuple[Type, ...]
    text: str = ""


Type = Fixed | Separable | Both | Either
ANYTHING = Both(())


@dataclass(frozen=True, eq=False)
class Implication:
    assumption: Type
    conclusion: Type
    span: Span | None = None
    """Of the assumption."""


@dataclass(frozen=True, eq=False)
class Alternatives:
    """A union of arrows: one of the claims holds."""

    claims: tuple[Claim, ...]


Claim = tuple[Implication | Alternatives, ...]


@dataclass(frozen=True, eq=False)
class _Joined:
    """A type whose operators are not yet held against any wires."""

    node: syntax.Intersection | syntax.Union | syntax.Arrow | syntax.Product
    parts: tuple[_Value, ...]
    arrows: bool


@dataclass(frozen=True, eq=False)
class _Special:
    """`separable` with its wires, or `clean`."""

    span: Span
    wires: frozenset[int] | None = None


@dataclass(frozen=True, eq=False)
class _Placed:
    """An operator of an intersection that `@` has moved along. Its own width was checked then."""

    operator: Operator
    offset: int
    width: int


_Value = Operator | _Joined | _Special | _Placed


def quoted(span: Span) -> str:
    text = re.sub(r"\s+", " ", scan(span).strip())
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


class Reader:
    """Reads one type for a circuit with these inputs and outputs."""

    def __init__(self, span: Span, names: Names, inputs: Sequence[WireType], outputs: Sequence[WireType]) -> None:
        self.span = span
        self.names = names
        self.wires = {"input": inputs, "output": outputs}
        self.bits = {
            side: sum(x_on(i) for i, kind in enumerate(kinds) if kind is BIT) for side, kinds in self.wires.items()
        }
        self.rounded = False
        """Some coefficient is not exact."""
        self._declared: dict[Span, _Value] = {}
        self._types: dict[tuple[_Value, str], Type] = {}
        self._claims: dict[_Value, Claim] = {}
        self._moved: dict[tuple[_Value, int, int], _Value] = {}
        self._leaves: dict[_Value, tuple[Operator | _Placed | _Special, ...]] = {}

    def claim(self) -> Claim:
        with recursion_room(current_limits().recursion):
            return self._claim(self._whole())

    def assumption(self) -> Type:
        with recursion_room(current_limits().recursion):
            return self._type(self._whole(), "input")

    def _use(self, span: Span) -> list[Label]:
        """Points at the claim, for a fault that lies in a declaration."""
        inside = span.source is self.span.source and self.span.start <= span.start < self.span.end
        return [] if inside else [Label(self.span, "used here")]

    def _whole(self) -> _Value:
        for named in syntax.declarations_used(self.span, self.names):
            self._declared[named.span] = self._value(syntax.parse_type(named.span), named.names)
        return self._value(syntax.parse_type(self.span), self.names)

    def _value(self, node: Node, names: Names) -> _Value:
        match node:
            case syntax.PauliString(span, letters):
                return Operator(span, from_letters(letters), width=len(letters), reach=len(letters))
            case syntax.Positioned(span, letter, position):
                self._require_room(position + 1, span)
                return Operator(span, shifted(from_letters(letter), position), reach=position + 1)
            case syntax.Number(span, digits):
                return number(digits, span)
            case syntax.Constant(span, "clean"):
                return _Special(span)
            case syntax.Constant(span, name):
                return Operator(span, IMAGINARY) if name == "i" else pi_constant(span)
            case syntax.Name():
                if isinstance(named := syntax.look_up(node, names), syntax.NamedNumber):
                    return shared_number(named.value(), node.span)
                return self._declared[named.span]
            case syntax.Application(span, parts, "separable"):
                return _Special(span, _positions(parts, names))
        assert isinstance(node, syntax.Compound)
        values = [self._value(part, names) for part in node.parts]
        match node:
            case syntax.Bracketed(span):
                return replace(values[0], span=span) if isinstance(values[0], Operator) else values[0]
            case syntax.Intersection() | syntax.Union() | syntax.Arrow():
                arrows = isinstance(node, syntax.Arrow) or any(isinstance(v, _Joined) and v.arrows for v in values)
                return _Joined(node, tuple(values), arrows)
            case syntax.Product():
                return self._product(node, values)
        operands = [_operator(value, part.span) for value, part in zip(values, node.parts, strict=True)]
        match node:
            case syntax.Application(span, _, function):
                return applied(function, operands[0], span)
            case syntax.Negation(span):
                return Operator(span, MINUS).times(operands[0], span)
        return Operator.total(operands, node.span)

    def _product(self, node: syntax.Product, values: list[_Value]) -> _Value:
        left, left_span = values[0], node.parts[0].span
        for symbol, right, part in zip(node.operators, values[1:], node.parts[1:], strict=True):
            span = left_span.to(part.span)
            if symbol == "@":
                offset, width = self._width(left, left_span), self._width(right, part.span)
                self._require_room(offset + width, span)
                if isinstance(left, Operator) and isinstance(right, Operator):
                    left = left.tensor(right, span)
                else:
                    parts = (self._move(left, 0, offset + width), self._move(right, offset, offset + width))
                    left = _Joined(node, parts, False)
            else:
                first, second = _operator(left, left_span), _operator(right, part.span)
                left = first.times(second.reciprocal() if symbol == "/" else second, span)
            left_span = span
        return left

    def _require_room(self, width: int, span: Span) -> None:
        if width > max(map(len, self.wires.values())):
            inputs, outputs = (plural(len(kinds), side) for side, kinds in self.wires.items())
            raise ProtoqError(
                f"this type needs {plural(width, 'wire')}, and the circuit has {inputs} and {outputs}",
                span,
                also=self._use(span),
                help="positions count from 0",
            )

    def _operators_in(self, value: _Value) -> tuple[Operator | _Placed | _Special, ...]:
        if not isinstance(value, _Joined):
            return (value,)
        if value not in self._leaves:
            self._leaves[value] = tuple({leaf: None for part in value.parts for leaf in self._operators_in(part)})
        return self._leaves[value]

    def _width(self, value: _Value, span: Span) -> int:
        """Of an operand of `@`."""
        leaves = self._operators_in(value)
        sized = [leaf for leaf in leaves if not isinstance(leaf, _Special)]
        if len(sized) < len(leaves) or (isinstance(value, _Joined) and value.arrows):
            raise ProtoqError("`@` joins only the types of states, without arrows, `separable` or `clean`", span)
        widths = sorted({leaf.width for leaf in sized if leaf.width is not None})
        if not widths:
            advice = "write out a Pauli string, as in `IXI`; put brackets round a scaled one, as in `Z @ (2 * X)`"
            raise ProtoqError("`@` cannot tell how many wires this is on", span, help=advice)
        if len(widths) > 1 or any(isinstance(leaf, Operator) and leaf.reach > widths[0] for leaf in sized):
            raise ProtoqError("the parts of this type are on different numbers of wires", span)
        return widths[0]

    def _move(self, value: _Value, offset: int, width: int) -> _Value:
        if (value, offset, width) not in self._moved:
            match value:
                case _Joined(node, parts):
                    moved: _Value = _Joined(node, tuple([self._move(part, offset, width) for part in parts]), False)
                case _Placed():
                    moved = _Placed(value.operator, value.offset + offset, width)
                case _:
                    assert isinstance(value, Operator)
                    moved = _Placed(value, offset, width)
            self._moved[value, offset, width] = moved
        return self._moved[value, offset, width]

    def _claim(self, value: _Value) -> Claim:
        if not (isinstance(value, _Joined) and value.arrows):
            return (Implication(ANYTHING, self._type(value, "output")),)
        if value not in self._claims:
            if isinstance(value.node, syntax.Arrow):
                assumption, conclusion = self._type(value.parts[0], "input"), self._type(value.parts[1], "output")
                self._claims[value] = (Implication(assumption, conclusion, value.node.parts[0].span),)
            elif isinstance(value.node, syntax.Union):
                self._claims[value] = (Alternatives(tuple([self._claim(part) for part in value.parts])),)
            else:
                self._claims[value] = tuple({each: None for part in value.parts for each in self._claim(part)})
        return self._claims[value]

    def _type(self, value: _Value, side: str) -> Type:
        if (value, side) not in self._types:
            self._types[value, side] = self._new_type(value, side)
        return self._types[value, side]

    def _new_type(self, value: _Value, side: str) -> Type:
        match value:
            case _Joined(syntax.Arrow(span)):
                advice = "put brackets round each arrow, as in `(X -> Z) & (Z -> X)`"
                raise ProtoqError("the type of a state cannot have an arrow", span, help=advice)
            case _Joined(node, parts):
                kind = Either if isinstance(node, syntax.Union) else Both
                return kind(tuple(flattened(kind, [self._type(part, side) for part in parts])), quoted(node.span))
            case _Special(span, wires):
                if side == "input":
                    advice = "assume Pauli or additive types, as in `ZI & IX`"
                    raise ProtoqError(f"`{quoted(span)}` can be concluded, but not assumed", span, help=advice)
                if wires is None:
                    return ANYTHING
                if max(wires) >= len(self.wires[side]):
                    count = plural(len(self.wires[side]), "output")
                    raise ProtoqError(
                        f"there is no wire {max(wires)}: the circuit has {count}", span, help="positions count from 0"
                    )
                return Separable(wires, quoted(span))
            case _Placed(operator, offset, width):
                last = f" on wires {offset} to {offset + (operator.width or operator.reach) - 1}"
                return self._fixed(operator.moved(offset, width), side, quoted(operator.span) + last)
        return self._fixed(value, side, quoted(value.span))

    def _fixed(self, operator: Operator, side: str, text: str) -> Fixed:
        span, count = operator.span, len(self.wires[side])
        also = self._use(span)
        if operator.width not in (None, count) or operator.reach > count:
            title = f"this type is on {plural(operator.reach, 'wire')}, and the circuit has {plural(count, side)}"
            advice = "write a letter for each wire, with `I` where nothing is claimed, or a position as in `Z0`"
            raise ProtoqError(title, span, also=also, help=advice)
        reflection = _reflection(operator, also)
        self.rounded |= not operator.exact or (isinstance(reflection, Sum) and not reflection.exact)
        if flipped := x_bits(reflection if isinstance(reflection, Pauli) else reflection.bits) & self.bits[side]:
            title = f"{side} {wires_of(flipped)[0]} is a `Bit`, which has no X or Y"
            raise ProtoqError(title, span, also=also, help="on a `Bit`, `Z` means 0 and `-Z` means 1")
        return Fixed(reflection, text)


def flattened(kind: type[Both] | type[Either], parts: Iterable[Type]) -> list[Type]:
    """The parts of an intersection or a union, with nested ones of the same kind opened and none twice."""
    return list({inner: None for part in parts for inner in (part.parts if isinstance(part, kind) else (part,))})


def _positions(parts: Sequence[Node], names: Names) -> frozenset[int]:
    positions: set[int] = set()
    for part in parts:
        if (position := _position(part, names)) in positions:
            raise ProtoqError(f"wire {position} is listed twice", part.span)
        positions.add(position)
    return frozenset(positions)


def _position(part: Node, names: Names) -> int:
    if isinstance(part, syntax.Number) and part.digits.isdigit() and len(part.digits) < 19:
        return int(part.digits)
    named = syntax.look_up(part, names) if isinstance(part, syntax.Name) else None
    if isinstance(named, syntax.NamedNumber) and isinstance(value := named.value(), int) and value < 10**18:
        return value
    raise ProtoqError("`separable` takes the positions of output wires", part.span, help="as in `separable(0, 2)`")


def _operator(value: _Value, span: Span) -> Operator:
    if isinstance(value, Operator):
        return value if value.span == span else replace(value, span=span)
    raise ProtoqError(
        "only operators and numbers can be added, scaled or multiplied",
        span,
        "this is not one operator",
        help="apply the operation to each conjunct by itself, as in `-XX & -ZZ`",
    )


def _reflection(operator: Operator, also: list[Label]) -> Pauli | Sum:
    """The operator, if it is Hermitian and unitary. One that is so only to within the tolerance is rounded to be."""
    if isinstance(operator.body, Pauli) and operator.coefficient == ONE and phase_of(operator.body) % 2 == 0:
        return operator.body
    whole = operator.as_sum()
    skew = whole.adjoint_differs()
    if skew.any():
        if whole.exact or whole.where(skew).norm_squared().value > TOLERANCE**2:
            advice = "a product of operators that anticommute needs a factor `i`: `Y` is `i * X * Z`"
            raise ProtoqError("this type is not Hermitian", operator.span, also=also, help=advice)
        whole = whole.where(~skew)
    size = whole.norm_squared()
    excess = whole * whole - UNIT if abs(size.value - 1) <= 2 * TOLERANCE else UNIT
    if excess.norm_squared().value > (2 * TOLERANCE) ** 2:
        raise ProtoqError("this type is not unitary", operator.span, also=also, help=_why_not_unitary(size))
    while excess.norm_squared().value > (0 if excess.exact else _POLISHED):
        whole = whole.rounded() - (whole * excess).scaled(HALF)
        excess = whole * whole - UNIT
    if len(whole) > 1:
        return whole
    ((pauli, coefficient),) = whole.terms()
    if not whole.exact:
        return Sum.of(pauli, Real.near(Fraction(1 if coefficient.value > 0 else -1)))
    return pauli ^ (MINUS if coefficient.value < 0 else 0)


def _why_not_unitary(size: Real) -> str:
    if abs(size.value - 1) <= 2 * TOLERANCE:
        return "its square must be the identity, so the products of its commuting terms must cancel"
    found = f"{float(size):.12g}" if size.value < 10**300 else "far more"
    return f"the squares of its coefficients must add up to 1, as in `(X + Y) / sqrt(2)`; they add up to {found}"
