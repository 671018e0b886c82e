"""Exact complex numbers: sums of roots of unity with rational weights."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from protoq.verify.algebra.reals import EIGHTH, TURN, ZERO, Real, cosine
from protoq.verify.findings import Exhausted
from protoq.verify.flat import HALF_TURN

_MOST_PRODUCTS = 50_000


@dataclass(frozen=True)
class Scalar:
    """The weight of each angle below half a turn. A turn is a power of two, so each number has one such form."""

    weights: dict[int, Fraction]

    @staticmethod
    def total(parts: Iterable[tuple[int, Fraction]]) -> Scalar:
        weights: dict[int, Fraction] = defaultdict(Fraction)
        for angle, weight in parts:
            weights[angle % HALF_TURN] += weight if angle % TURN < HALF_TURN else -weight
        return Scalar({angle: weight for angle, weight in weights.items() if weight})

    @staticmethod
    def polar(root_twos: int, angle: int = 0) -> Scalar:
        """A power of √2, times a phase."""
        size = Fraction(2) ** (root_twos // 2)
        return Scalar.total((angle + turn, size) for turn in ((EIGHTH, -EIGHTH) if root_twos % 2 else (0,)))

    def __bool__(self) -> bool:
        return bool(self.weights)

    def __add__(self, other: Scalar) -> Scalar:
        return Scalar.total([*self.weights.items(), *other.weights.items()])

    def __mul__(self, other: Scalar) -> Scalar:
        if len(self.weights) * len(other.weights) > _MOST_PRODUCTS:
            raise Exhausted("met too many different angles")
        return Scalar.total((a + b, v * w) for a, v in self.weights.items() for b, w in other.weights.items())

    def conjugate(self) -> Scalar:
        return Scalar.total((-angle, weight) for angle, weight in self.weights.items())

    @property
    def real(self) -> Real:
        return sum((Real(weight) * cosine(angle) for angle, weight in self.weights.items()), ZERO)


NOUGHT = Scalar({})
UNITY = Scalar.polar(0)
