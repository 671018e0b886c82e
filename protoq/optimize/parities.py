"""Finds a smaller set of parities whose T gates do the same as those of a given set, up to Clifford gates.

Two sets do the same when every product of up to three coordinates has the same sum over both. If the products of up
to two sum to 0 over a subset, adding one vector to all of that subset keeps those sums. The vector is chosen so that
parities land on each other, where two T gates make a Clifford gate. That move is TOHPE's (Vandaele, 2024). Here the
vector is chosen first, and then the subset from among all that may move.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product, starmap
from operator import xor
from random import Random

_SHIFTS_TRIED = 8


def set_bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def fewer_parities(parities: Sequence[int], tries: int = 1) -> list[int]:
    """Distinct parities in the span of these, with the same effect. They are the fewest of so many tries."""
    basis, coordinates = _in_a_basis(_odd_ones(parities))
    shortened = []
    for point in _shortest(tuple(coordinates), tries):
        parity = 0
        for index in set_bits(point):
            parity ^= basis[index]
        shortened.append(parity)
    return shortened


def _odd_ones(points: Iterable[int]) -> list[int]:
    return [point for point, count in Counter(points).items() if point and count % 2]


def _in_a_basis(vectors: Iterable[int]) -> tuple[list[int], list[int]]:
    """The first vectors that are independent, and each vector as a sum of those."""
    basis: list[int] = []
    pivots: dict[int, tuple[int, int]] = {}
    coordinates = []
    for vector in vectors:
        rest, terms = _reduced(vector, pivots)
        if rest:
            pivots[rest.bit_length()] = rest, terms ^ 1 << len(basis)
            terms = 1 << len(basis)
            basis.append(vector)
        coordinates.append(terms)
    return basis, coordinates


def _reduced(vector: int, pivots: dict[int, tuple[int, int]]) -> tuple[int, int]:
    terms = 0
    while pivot := pivots.get(vector.bit_length()):
        vector ^= pivot[0]
        terms ^= pivot[1]
    return vector, terms


@lru_cache(maxsize=1024)
def _shortest(start: tuple[int, ...], tries: int) -> tuple[int, ...]:
    """Arithmetic repeats itself, and in coordinates of their own its runs are the same, so results are remembered."""
    best = _descend(list(start), Random(0))
    if len(best) < len(start):
        best = min([best, *(_descend(list(start), Random(seed)) for seed in range(1, tries))], key=len)
    return tuple(best)


def _descend(points: list[int], rng: Random) -> list[int]:
    """Make the best move until none gains. Many moves tie, and which is taken matters by a fifth in the end."""
    products: dict[int, int] = {}
    while subsets := _movable(points, products):
        # The parity 0 costs nothing, and joins any subset that would otherwise be odd.
        subsets = [subset | (subset.bit_count() & 1) << len(points) for subset in subsets]
        best = points
        for shift, pairs in _likely_shifts([*points, 0], subsets):
            if len(points) - 2 * pairs < len(best):
                best = min(best, _moved([*points, 0], subsets, shift, rng), key=len)
        if best is points:
            break
        points = best
    return points


def _movable(points: list[int], products: dict[int, int]) -> list[int]:
    """A basis of the subsets over which each product of two coordinates sums to 0, as masks."""
    pivots: dict[int, tuple[int, int]] = {}
    subsets = []
    for index, point in enumerate(points):
        if point not in products:
            products[point] = sum((point & ((2 << bit) - 1)) << (bit * (bit + 1) // 2) for bit in set_bits(point))
        rest, subset = _reduced(products[point], pivots)
        if rest:
            pivots[rest.bit_length()] = rest, subset | 1 << index
        else:
            subsets.append(subset | 1 << index)
    return subsets


def _likely_shifts(points: list[int], subsets: list[int]) -> list[tuple[int, int]]:
    """The commonest differences between two points that some subset can part, each with its number of pairs."""
    memberships = zip(*(format(subset, f"0{len(points)}b") for subset in subsets), strict=True)
    inseparable = defaultdict(list)
    for point, membership in zip(reversed(points), memberships, strict=True):
        inseparable[membership].append(point)
    differences: Counter[int] = Counter()
    seen: list[int] = []
    for group in inseparable.values():
        differences.update(starmap(xor, product(group, seen)))
        seen += group
    return differences.most_common(_SHIFTS_TRIED)


def _moved(points: list[int], subsets: list[int], shift: int, rng: Random) -> list[int]:
    """Shift a subset that holds just one of each pair with this difference, for as many pairs as will allow it."""
    bit = {point: 1 << index for index, point in enumerate(points)}
    pairs = [bit[point] | bit[point ^ shift] for point in points if point < point ^ shift and point ^ shift in bit]
    rng.shuffle(pairs)
    chosen = 0
    for pair in pairs:
        if parting := [subset for subset in subsets if _parts(subset, pair)]:
            pivot = parting.pop()
            chosen ^= 0 if _parts(chosen, pair) else pivot
            subsets = [subset for subset in subsets if not _parts(subset, pair)]
            subsets += [subset ^ pivot for subset in parting]
    return _odd_ones(point ^ shift if chosen & bit[point] else point for point in points)


def _parts(subset: int, pair: int) -> bool:
    return subset & pair not in (0, pair)
