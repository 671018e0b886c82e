"""Spends one AND on each quadratic function of three terms, however it was written.

A majority or a choice takes two to five ANDs and ORs in a textbook, but is a product of two parities, plus a third.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from itertools import product
from operator import xor
from typing import NamedTuple

from protoq.logic.network import FALSE, Literal, Network

_COLUMNS, _ONES = (0b10101010, 0b11001100, 0b11110000), 0b11111111
_WIDEST_CUT = 4
_MOST_OPENED = 8


class _Form(NamedTuple):
    """`(first & second) ^ third ^ negated`, where each parity lists its terms by position."""

    first: tuple[int, ...]
    second: tuple[int, ...]
    third: tuple[int, ...]
    negated: int


def with_fewer_ands(network: Network, outputs: Sequence[Literal]) -> tuple[Network, Sequence[Literal]]:
    """A rewritten term may leave behind ANDs that others need, so the new network is kept only if it has fewer."""
    cone = network.cone(outputs)
    rewrites = {number: found for number in cone if (found := _rewrite(network, number))}
    if not rewrites:
        return network, outputs
    new = Network(network.inputs)
    literals = {number: 2 * number for number in range(network.inputs + 1)}

    def moved(literal: Literal) -> Literal:
        return literals[literal >> 1] ^ literal & 1

    for number in cone:
        if number in rewrites:
            terms, (*parities, negated) = rewrites[number]
            first, second, third = (reduce(new.xor, [literals[terms[at]] for at in one], FALSE) for one in parities)
            literals[number] = new.xor(new.and_(first, second), third) ^ negated
        else:
            is_and, left, right = network.nodes[number]
            literals[number] = (new.and_ if is_and else new.xor)(moved(left), moved(right))
    results = [moved(output) for output in outputs]
    fewer = _ands(new, new.cone(results)) < _ands(network, cone)
    return (new, results) if fewer else (network, outputs)


def _ands(network: Network, numbers: Sequence[int]) -> int:
    return sum(network.nodes[number].is_and for number in numbers)


def _rewrite(network: Network, root: int) -> tuple[list[int], _Form] | None:
    """Open the nodes under a root, always the one that adds the fewest terms, and watch for three terms or fewer."""
    nodes = network.nodes
    is_and, left, right = nodes[root]
    if not (is_and or nodes[left >> 1].is_and or nodes[right >> 1].is_and):
        return None
    terms, opened, ands, best = {left >> 1, right >> 1}, [root], int(is_and), None
    while len(opened) < _MOST_OPENED and len(terms) <= _WIDEST_CUT:
        choices = [
            ((nodes[term].left >> 1 in terms) + (nodes[term].right >> 1 in terms), term)
            for term in terms
            if term > network.inputs
        ]
        if not choices:
            break
        opened.append(term := max(choices)[1])
        is_and, left, right = nodes[term]
        terms = (terms | {left >> 1, right >> 1}).difference(opened)
        ands += is_and
        if ands > 1 and len(terms) <= len(_COLUMNS) and (form := _forms().get(_table(network, sorted(terms), opened))):
            best, ands = (sorted(terms), form), 1
    return best


def _table(network: Network, terms: Sequence[int], opened: Sequence[int]) -> int:
    tables = dict(zip(terms, _COLUMNS, strict=False))
    for number in sorted(opened):
        is_and, *operands = network.nodes[number]
        left, right = (tables[operand >> 1] ^ _ONES * (operand & 1) for operand in operands)
        tables[number] = left & right if is_and else left ^ right
    return tables[opened[0]]


@cache
def _forms() -> dict[int, _Form]:
    """By truth table, the form with no AND if there is one, and then with the fewest terms."""
    parities = [tuple(at for at in range(3) if mask >> at & 1) for mask in range(8)]
    forms = map(_Form._make, product(parities, parities, parities, (0, 1)))
    found: dict[int, _Form] = {}
    for form in sorted(forms, key=lambda form: (bool(form.first), sum(map(len, form[:3])))):
        first, second, third = (reduce(xor, [_COLUMNS[at] for at in parity], 0) for parity in form[:3])
        found.setdefault(first & second ^ third ^ _ONES * form.negated, form)
    return found
