"""Sums out one variable after another, the cheapest first.

Where a variable y carries only signs, its terms are (-1)^(y·Q) for a Boolean polynomial Q, and perhaps a power of i^y.

- Elim: if Q is 0, the sum over y is 2.
- HH: the sum over y is 2 where Q is 0, and otherwise 0. So if Q is z ⊕ R, then R takes the place of z.
- ω: with i^y, the sum over y is √2 times an eighth of a turn times (-i)^Q.
- Shear: if another variable w carries most of the products in Q, then y ⊕ w in place of y cancels those. So two wires
  that were made by the same AND are found equal, where HH would multiply out a whole chain of carries.
"""

from __future__ import annotations

from heapq import heappop, heappush
from math import comb
from typing import NamedTuple

from protoq.verify.algebra.reals import EIGHTH
from protoq.verify.findings import Budget, Exhausted
from protoq.verify.flat import HALF_TURN, QUARTER_TURN
from protoq.verify.pathsums.sums import ONE, Monomial, PathSum

MOST_TERMS = 600_000
"""About 400 MB."""
_DEAREST = 200_000
_NONLINEAR = 16
_CANDIDATES = 3


class _Move(NamedTuple):
    cost: int
    replaced: int | None = None
    sheared: int | None = None


def reduce(paths: PathSum, budget: Budget, dearest: int = _DEAREST) -> None:
    """Apply rules until none is left that makes fewer than about `dearest` terms."""
    uses, pinned = paths.uses, paths.pinned
    queue: list[tuple[int, int]] = []
    queued: dict[int, int] = {}
    work = 0
    while not paths.vanishes:
        for variable in paths.touched:
            least = len(uses.get(variable, ()))
            if least < queued.get(variable, dearest) and variable not in pinned:
                queued[variable] = least
                heappush(queue, (least, -variable))
        paths.touched.clear()
        if not queue:
            return
        key, variable = heappop(queue)
        if queued.get(variable := -variable) != key:
            continue
        del queued[variable]
        if variable not in uses or (move := _plan(paths, variable)) is None or move.cost > dearest:
            continue
        if move.cost > key and queue and move.cost > queue[0][0]:
            queued[variable] = move.cost
            heappush(queue, (move.cost, -variable))
            continue
        if move.sheared is None:
            _sum_out(paths, variable, move.replaced)
        else:
            for monomial in list(uses[variable]):
                paths.add(monomial - {variable} | {move.sheared}, HALF_TURN)
            paths.touched.add(variable)
        if (work := work + move.cost + 10) > 1000:
            work = 0
            poll(paths, budget)


def poll(paths: PathSum, budget: Budget) -> None:
    budget.poll()
    if len(paths.terms) > MOST_TERMS:
        raise Exhausted(f"ran out of room, at {MOST_TERMS:,} terms")


def _plan(paths: PathSum, variable: int) -> _Move | None:
    terms, uses = paths.terms, paths.uses
    own, linear, nonlinear = 0, [], []
    for monomial in uses[variable]:
        if len(monomial) == 1:
            own = terms[monomial]
        elif terms[monomial] != HALF_TURN:
            return None
        elif len(monomial) == 2:
            first, second = monomial
            linear.append(first + second - variable)
        else:
            nonlinear.append(monomial)
    size = len(linear) + len(nonlinear)
    if own % QUARTER_TURN or (paths.markers and not paths.markers.isdisjoint(set(linear).union(*nonlinear))):
        return None
    if not size:
        return _Move(0)
    penalty = _NONLINEAR if nonlinear else 1
    if own % HALF_TURN:
        return _Move(size * (size + 1) // 2 * penalty)
    if nonlinear and (twin := _twin(paths, variable, nonlinear)) is not None:
        return _Move(size, sheared=twin)
    free = set(linear).difference(*nonlinear) - paths.pinned
    if len(free) > _CANDIDATES:
        free = set(sorted(free, key=lambda other: len(uses[other]))[:_CANDIDATES])
    moves = [_Move((size + _growth(paths, other, size - 1)) * penalty, other) for other in free]
    return min(moves, key=lambda move: (move.cost, -(move.replaced or 0)), default=None)


def _twin(paths: PathSum, variable: int, products: list[Monomial]) -> int | None:
    """A variable whose signs cancel more than half of the products that this one multiplies."""
    terms, uses, alone = paths.terms, paths.uses, {variable}
    product = products[0] - alone
    first, second, *_ = sorted(map(uses.__getitem__, product), key=len)
    for monomial in first & second:
        if len(monomial) == len(product) + 1 and variable not in monomial and product < monomial:
            twin = monomial - product
            shared = sum(terms.get(each - alone | twin) == HALF_TURN and not twin < each for each in products)
            if 2 * shared > len(products):
                return min(twin)
    return None


def _growth(paths: PathSum, variable: int, parts: int) -> int:
    """About how many terms it makes to put the parity of so many monomials in place of a variable."""
    used, terms = paths.uses[variable], paths.terms
    if parts < 2:
        return len(used) // 4
    total, squares = -parts, parts + comb(parts, 2)
    for monomial in used:
        angle = terms[monomial]
        if angle == HALF_TURN:
            total += parts
        elif not angle % QUARTER_TURN:
            total += squares
        else:
            total += (1 << min(parts, 40)) if angle % EIGHTH else squares + comb(parts, 3)
    return total


def _sum_out(paths: PathSum, variable: int, replaced: int | None) -> None:
    factors = dict(paths.remove(variable))
    own = factors.pop(ONE, 0)
    if own % HALF_TURN:
        quarter = QUARTER_TURN if own == QUARTER_TURN else -QUARTER_TURN
        paths.root_twos += 1
        paths.add(ONE, quarter // 2)
        paths.add_parity(list(factors), -quarter)
        return
    paths.root_twos += 2
    if replaced is None:
        paths.vanishes = bool(own)
    else:
        del factors[frozenset([replaced])]
        paths.substitute(replaced, [*factors, ONE] if own else list(factors))
