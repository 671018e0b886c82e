"""Linear combinations of Pauli operators, as bit-packed arrays with coefficients that cannot overflow."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from math import gcd, isqrt, lcm
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protoq.diagnostics import plural
from protoq.resources.limits import current_limits, exceeded, require_memory
from protoq.verify.algebra.paulis import IDENTITY, IMAGINARY, MINUS, PHASE, Group, Pauli, dual, each_bit, x_bits
from protoq.verify.algebra.reals import ONE, PRECISION, ZERO, Real

Keys = NDArray[np.uint64]
Flags = NDArray[np.bool_]
Numerators = NDArray[Any]

_WORD = np.dtype("<u8")
_ONE_WORD = (1 << 64) - 1
_MACHINE_BITS = 62
_NOISE_BITS = 24
_FEW_TERMS = 64
_PAIRS_AT_ONCE = 1 << 20
_PAIRS_FOR_A_TERM = 40
_X_BITS = np.uint64(0x5555555555555555)


@dataclass(frozen=True, eq=False)
class Sum:
    """Each row of `keys` is a different Pauli operator, with no minus sign, in words of 64 bits.

    An exact sum has numerators a and b for each, and the coefficient is (a + b√2) / `denominator`. Otherwise it has a
    alone, rounded so that the largest has `PRECISION` bits. Machine integers give way to Python's before they overflow.
    """

    keys: Keys
    numerators: Numerators
    denominator: int = 1

    @staticmethod
    def of(pauli: Pauli, coefficient: Real = ONE) -> Sum:
        single = Sum(_pack([pauli & ~MINUS]), np.array([[-1 if pauli & MINUS else 1, 0]], np.int64))
        return single.scaled(coefficient)

    @staticmethod
    def total(parts: Sequence[Sum]) -> Sum:
        return Sum.joined(parts).merged()

    @staticmethod
    def joined(parts: Sequence[Sum]) -> Sum:
        """The terms of all the parts side by side, which is their total if they have no operator in common."""
        if not all(part.exact for part in parts):
            parts = [part.rounded() for part in parts]
        words = max(part.keys.shape[1] for part in parts)
        each = 32 * words + (64 if all(part.numerators.dtype != object for part in parts) else 320)
        count = sum(map(len, parts))
        require_memory(count * each, f"a sum of {plural(count, 'term')}")
        denominator = lcm(*(part.denominator for part in parts))
        keys = np.concatenate([_widened(part.keys, words) for part in parts])
        numerators = np.concatenate([_times(part.numerators, denominator // part.denominator) for part in parts])
        return Sum(keys, numerators, denominator)

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def exact(self) -> bool:
        return bool(self.numerators.shape[1] == 2)

    @cached_property
    def bits(self) -> int:
        """Every bit that some term has, phases aside."""
        if len(self) <= _FEW_TERMS:
            return reduce(or_, self.paulis(), 0) & ~PHASE
        return _unpack(np.bitwise_or.reduce(self.keys, axis=0)) & ~PHASE

    def paulis(self) -> list[Pauli]:
        return self.keys[:, 0].tolist() if self.keys.shape[1] == 1 else [_unpack(key) for key in self.keys]

    def terms(self) -> Iterator[tuple[Pauli, Real]]:
        return zip(self.paulis(), map(self._real, self.numerators.tolist()), strict=True)

    def _real(self, numerators: Sequence[int]) -> Real:
        return Real(*(Fraction(int(part), self.denominator) for part in numerators), exact=self.exact)  # type: ignore

    @cached_property
    def trace(self) -> Real:
        """The coefficient of the identity."""
        if len(self) <= _FEW_TERMS:
            return self._real(self._table.get(IDENTITY, [0]))
        found = np.flatnonzero(~self.keys.any(axis=1))
        return self._real(self.numerators[found[0]] if len(found) else [0])

    def norm_squared(self) -> Real:
        """The sum of the squares of the coefficients."""
        if len(self) <= _FEW_TERMS:
            return self._inner_of_few(self)
        columns = _roomy(self.numerators, _size(self.numerators) + len(self).bit_length() + 2).T
        parts = [columns[0] @ columns[0]]
        if self.exact:
            parts = [parts[0] + 2 * (columns[1] @ columns[1]), 2 * (columns[0] @ columns[1])]
        return self._real(parts) * Real.of(1, self.denominator)

    def norm_bound(self) -> Fraction:
        """The sum of the sizes of the coefficients, which no eigenvalue exceeds."""
        rounded = self.rounded()
        return Fraction(int(abs(rounded.numerators).sum()), rounded.denominator)

    def inner(self, other: Sum) -> Real:
        """The trace of the product of two Hermitian sums."""
        if not other.bits:
            return self.trace * other.trace
        if len(self) + len(other) <= _FEW_TERMS:
            return self._inner_of_few(other)
        return ((self + other).norm_squared() - (self - other).norm_squared()) * Real.of(1, 4)

    def _inner_of_few(self, other: Sum) -> Real:
        left, right = (self, other) if self.exact == other.exact else (self.rounded(), other.rounded())
        theirs, parts = right._table, [0, 0]
        for pauli, ours in left._table.items():
            if (found := theirs.get(pauli)) is not None:
                parts[0] += ours[0] * found[0]
                if left.exact:
                    parts[0] += 2 * ours[1] * found[1]
                    parts[1] += ours[0] * found[1] + ours[1] * found[0]
        bottom = left.denominator * right.denominator
        return Real(Fraction(parts[0], bottom), Fraction(parts[1], bottom), left.exact)

    @cached_property
    def _table(self) -> dict[Pauli, list[int]]:
        """The numerators of each term, for sums so short that arrays would only slow them down."""
        return dict(zip(self.paulis(), self.numerators.tolist(), strict=True))

    def where(self, chosen: Flags) -> Sum:
        return Sum(self.keys[chosen], self.numerators[chosen], self.denominator)

    def odd(self, mask: int) -> Flags:
        """Which terms share an odd number of bits with a mask."""
        return _odd(self.keys, mask)

    def even(self, masks: Iterable[int]) -> Sum:
        """The terms that are even on every mask."""
        kept = self
        for mask in masks:
            if mask & kept.bits and (dropped := kept.odd(mask)).any():
                kept = kept.where(~dropped)
        return kept

    def adjoint_differs(self) -> Flags:
        """Which terms are i times a Hermitian operator."""
        ys = self.keys & (self.keys >> np.uint64(1)) & _X_BITS
        return _parity(ys) ^ self.odd(IMAGINARY)

    def as_large_as_trace(self, agreement: int) -> Flags:
        """Which terms have the coefficient of the identity but for its sign, to so many bits if it is rounded."""
        trace = self.numerators[~self.keys.any(axis=1)][0]
        slack = 0 if self.exact else abs(trace[0]) >> agreement
        same, opposite = (np.all(abs(self.numerators - sign * trace) <= slack, axis=1) for sign in (1, -1))
        return np.asarray(same | opposite)

    def basis(self) -> list[Pauli]:
        """Operators that span the terms."""
        keys, found = self.keys.copy(), []
        keys[:, 0] &= ~np.uint64(PHASE)
        while len(keys := keys[keys.any(axis=1)]):
            found.append(row := _unpack(keys[0]))
            keys[_odd(keys, row & -row)] ^= keys[0].copy()
        return found

    def __neg__(self) -> Sum:
        return Sum(self.keys, -self.numerators, self.denominator)

    def __add__(self, other: Sum) -> Sum:
        return Sum.total([self, other])

    def __sub__(self, other: Sum) -> Sum:
        return self + -other

    def scaled(self, factor: Real) -> Sum:
        if factor == ONE:
            return self
        if not factor:
            return self.where(np.zeros(len(self), bool))
        if not (self.exact and factor.exact):
            top, bottom = Real.near(factor.value).rational.as_integer_ratio()
            own = self.rounded()
            return Sum(own.keys, own.numerators * top, own.denominator * bottom)
        bottom = lcm(factor.rational.denominator, factor.surd.denominator)
        parts = [_times(self.numerators, int(factor.rational * bottom))] if factor.rational else []
        if factor.surd:
            swapped = _roomy(self.numerators, 1)[:, ::-1] * np.array([2, 1])
            parts.append(_times(swapped, int(factor.surd * bottom)))
        numerators = parts[0] if len(parts) == 1 else _roomy(parts[0], 1) + parts[1]
        return Sum(self.keys, numerators, self.denominator * bottom)

    def rounded(self) -> Sum:
        """The same sum, no longer exact."""
        if not self.exact:
            return self
        extra = PRECISION + 2 * _size(self.numerators)
        a, b = self.numerators.astype(object).T
        root = isqrt(2 << 2 * extra)
        spare = self.denominator.bit_length()
        numerators = (((a << extra) + b * root) << spare) // self.denominator
        return Sum(self.keys, numerators[:, None], 1 << (extra + spare))

    def times(self, pauli: Pauli, chosen: Flags | None = None) -> Sum:
        """With a Pauli operator on the right of each term, or of those chosen. The result is not merged."""
        row = _pack([pauli & ~MINUS], self.keys.shape[1])
        keys = _widened(self.keys, row.shape[1])
        negated = self.odd(x_bits(pauli) << 1 | pauli & IMAGINARY) ^ bool(pauli & MINUS)
        if chosen is None:
            return Sum(keys ^ row, _negated(self.numerators, negated), self.denominator)
        return Sum(keys ^ row * chosen[:, None], _negated(self.numerators, negated & chosen), self.denominator)

    def __mul__(self, other: Sum) -> Sum:
        if len(self) * len(other) > _PAIRS_FOR_A_TERM * current_limits().terms:
            raise exceeded("terms", f"a product of {len(self):,} terms by {len(other):,} is too large")
        left, right = (self, other) if self.exact and other.exact else (self.rounded(), other.rounded())
        words = max(left.keys.shape[1], right.keys.shape[1])
        rows = max(_PAIRS_AT_ONCE // words // max(len(right), 1), 1)
        waiting: list[Sum] = []
        for start in range(0, max(len(left), 1), rows):
            part = Sum(left.keys[start : start + rows], left.numerators[start : start + rows], left.denominator)
            waiting.append(part._pairs(right, words))
            if sum(map(len, waiting[1:])) >= len(waiting[0]):
                waiting = [Sum.total(waiting)]
        return Sum.total(waiting)

    def _pairs(self, other: Sum, words: int) -> Sum:
        left, right = _widened(self.keys, words)[:, None], _widened(other.keys, words)[None]
        crossing = (left >> np.uint64(1)) & _X_BITS
        crossing[..., 0] |= left[..., 0] & np.uint64(IMAGINARY)
        ours = _roomy(self.numerators, _size(other.numerators) + 2)[:, None]
        theirs = other.numerators[None]
        products = ours[..., :1] * theirs
        if self.exact:
            products = products + ours[..., 1:] * theirs[..., ::-1] * np.array([2, 1])
        negated = _parity((crossing & right).reshape(-1, words))
        numerators = _negated(products.reshape(-1, self.numerators.shape[1]), negated)
        return Sum((left ^ right).reshape(-1, words), numerators, self.denominator * other.denominator)

    def substituted(self, images: dict[int, Pauli]) -> Sum:
        """Each bit of each term replaced by its image, under a map that keeps products and commutation."""
        result = Sum(self.keys[:, :1] & np.uint64(IMAGINARY), self.numerators, self.denominator)
        for bit in each_bit(self.bits):
            result = result.times(images[bit], self.odd(bit))
        return result

    def modulo(self, group: Group) -> Sum:
        """What the sum does to the states that a group fixes, spelt in the one way that has no pivot bit."""
        return self.even(map(dual, group)).reduced(group)

    def reduced(self, group: Group) -> Sum:
        """`modulo`, for terms that commute with the group."""
        result = self
        for pivot in each_bit(self.bits & group.pivots):
            result = result.times(group.rows[pivot], self.odd(pivot))
        return self if result is self else result.merged()

    def merged(self) -> Sum:
        """With like terms added, and zeros dropped."""
        if len(self) < 2:
            return self.tidied()
        keys, numerators, starts = _sorted(self.keys, self.numerators)
        if len(starts) < len(keys):
            keys, numerators = keys[starts], np.add.reduceat(_roomy(numerators, len(keys).bit_length()), starts)
        return Sum(keys, numerators, self.denominator).tidied()

    def tidied(self) -> Sum:
        """In lowest terms, with zeros dropped, and within the limit."""
        numerators, denominator = self.numerators, self.denominator
        if self.exact:
            kept = (numerators[:, 0] != 0) | (numerators[:, 1] != 0)
            powers_of_two = denominator & (denominator - 1) == 0
            common = int((np.bitwise_or if powers_of_two else np.gcd).reduce(numerators, axis=None, initial=0))
            divisor = gcd(denominator, common & -common if powers_of_two else common)
            numerators, denominator = numerators // divisor if common else numerators, denominator // divisor
            if numerators.dtype == object and _size(numerators) < _MACHINE_BITS // 2:
                numerators = numerators.astype(np.int64)
        else:
            scale = denominator.bit_length() - 1
            excess = min(max(_size(numerators) - PRECISION, 0), scale)
            numerators, denominator = numerators >> excess, denominator >> excess
            kept = abs(numerators[:, 0]) >> max(_size(numerators) - PRECISION + _NOISE_BITS, 0) != 0
        result = Sum(self.keys, numerators, denominator)
        result = result if kept.all() else result.where(kept)
        if len(result) > current_limits().terms:
            raise exceeded("terms", f"an additive type grew to {plural(len(result), 'term')}")
        return result


def _pack(operators: Sequence[int], least_words: int = 1) -> Keys:
    words = max(least_words, *((operator.bit_length() + 63) // 64 for operator in operators))
    packed = b"".join(operator.to_bytes(8 * words, "little") for operator in operators)
    return np.frombuffer(packed, _WORD).reshape(-1, words)


def _unpack(key: Keys) -> int:
    return int.from_bytes(key.astype(_WORD, copy=False).tobytes(), "little")


def _widened(keys: Keys, words: int) -> Keys:
    if keys.shape[1] >= words:
        return keys
    require_memory(24 * len(keys) * words, f"a sum of {plural(len(keys), 'term')}")
    wide = np.zeros((len(keys), words), np.uint64)
    wide[:, : keys.shape[1]] = keys
    return wide


def _parity(keys: Keys) -> Flags:
    folded = keys[:, 0] if keys.shape[1] == 1 else np.bitwise_xor.reduce(keys, axis=1)
    return (np.bitwise_count(folded) & 1).view(np.bool_)


def _odd(keys: Keys, mask: int) -> Flags:
    words = keys.shape[1]
    if words == 1:
        odd: Flags = (np.bitwise_count(keys[:, 0] & np.uint64(mask & _ONE_WORD)) & 1).view(np.bool_)
        return odd
    return _parity(keys & _pack([mask], words)[:, :words])


def _sorted(keys: Keys, numerators: Numerators) -> tuple[Keys, Numerators, NDArray[np.intp]]:
    """The terms with equal keys together, and where each run starts. Sorting digests is faster than sorting rows."""
    digests = keys[:, 0]
    for column in keys.T[1:]:
        digests = digests * np.uint64(0x9E3779B97F4A7C15)
        digests = (digests ^ digests >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9) + column
    order = np.argsort(digests)
    ordered = keys.take(order, axis=0)
    changes = (ordered[1:] != ordered[:-1]).any(axis=1)
    if keys.shape[1] > 1 and (changes & (np.diff(digests[order]) == 0)).any():
        order = np.lexsort(keys.T)
        ordered = keys[order]
        changes = (ordered[1:] != ordered[:-1]).any(axis=1)
    return ordered, numerators.take(order, axis=0), np.flatnonzero(np.concatenate([[True], changes]))


def _size(numerators: Numerators) -> int:
    if numerators.size <= _FEW_TERMS:
        return max(map(int.bit_length, numerators.ravel().tolist()), default=0)
    return max(int(numerators.max(initial=0)), -int(numerators.min(initial=0))).bit_length()


def _roomy(numerators: Numerators, growth: int) -> Numerators:
    """The numbers in a type that lets them grow by so many bits."""
    if numerators.dtype == object or _size(numerators) + growth <= _MACHINE_BITS:
        return numerators
    return numerators.astype(object)


def _times(numerators: Numerators, factor: int) -> Numerators:
    return numerators if factor == 1 else _roomy(numerators, factor.bit_length()) * factor


def _negated(numerators: Numerators, chosen: Flags) -> Numerators:
    return np.negative(numerators, out=numerators.copy(), where=chosen[:, None])


UNIT = Sum.of(IDENTITY)
NOTHING = UNIT.scaled(ZERO)
