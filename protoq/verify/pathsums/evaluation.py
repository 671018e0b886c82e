"""The exact value of a path sum. Where the rules are stuck, it splits on a variable, or adds up a few paths."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protoq.verify.algebra.reals import EIGHTH
from protoq.verify.findings import Budget, Exhausted
from protoq.verify.flat import HALF_TURN
from protoq.verify.pathsums.rules import reduce
from protoq.verify.pathsums.scalars import NOUGHT, Scalar
from protoq.verify.pathsums.sums import ONE, Monomial, PathSum

_MOST_LISTED = 18
_MOST_SPLIT = 400
_DEAREST_IN_A_CASE = 2_000
_MOST_REMEMBERED = 1_000_000


class Evaluation:
    """Remembers the value of each stuck part, since the cases of a split often share them."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._known: dict[frozenset[tuple[Monomial, int]], Scalar] = {}
        self._remembered = 0

    def value(self, paths: PathSum) -> Scalar:
        """Of a sum with nothing pinned, which this uses up."""
        reduce(paths, self._budget, _DEAREST_IN_A_CASE)
        if paths.vanishes:
            return NOUGHT
        groups = [group for group in paths.components() if paths.uses[group[0]]]
        idle = len(paths.uses) - sum(map(len, groups))
        result = Scalar.polar(paths.root_twos + 2 * idle, paths.terms.get(ONE, 0))
        for group in sorted(groups, key=len):
            if result:
                result *= self._stuck(paths.part(group))
        return result

    def _stuck(self, paths: PathSum) -> Scalar:
        self._budget.poll()
        if len(paths.uses) > _MOST_SPLIT:
            raise Exhausted(f"ran out of rules, with {len(paths.uses):,} variables left")
        key = frozenset(paths.terms.items())
        if (result := self._known.get(key)) is None:
            small = len(paths.uses) <= _MOST_LISTED and not any(angle % EIGHTH for angle in paths.terms.values())
            result = _listed(paths) if small else self._split(paths)
            self._remembered += len(key)
            if self._remembered < _MOST_REMEMBERED:
                self._known[key] = result
        return result

    def _split(self, paths: PathSum) -> Scalar:
        def obstruction(variable: int) -> int:
            return sum(len(term) > 2 or paths.terms[term] != HALF_TURN for term in paths.uses[variable])

        variable = max(paths.uses, key=obstruction)
        other = paths.part(paths.uses)
        paths.substitute(variable, [])
        other.substitute(variable, [ONE])
        return self.value(paths) + self.value(other)


def _listed(paths: PathSum) -> Scalar:
    eighths = {monomial: angle // EIGHTH for monomial, angle in paths.terms.items()}
    counts = np.bincount(table(eighths, list(paths.uses), np.uint8) & 7)
    return Scalar.total((turns * EIGHTH, Fraction(int(count))) for turns, count in enumerate(counts))


def table(polynomial: dict[Monomial, Any], variables: Sequence[int], kind: type[np.number]) -> NDArray[Any]:
    """The polynomial's value at every point. Variable i is bit i of the index."""
    bit = {variable: 1 << index for index, variable in enumerate(variables)}
    values: NDArray[Any] = np.zeros(1 << len(variables), kind)
    for monomial, coefficient in polynomial.items():
        values[sum(map(bit.__getitem__, monomial))] = coefficient
    for size in bit.values():
        halves = values.reshape(-1, 2, size)
        halves[:, 1] += halves[:, 0]
    return values
