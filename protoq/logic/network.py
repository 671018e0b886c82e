"""A network of XOR and AND nodes, in which equal terms are one node.

Node 0 is the constant false, nodes 1 to n are the inputs 0 to n - 1, and every later node is a `Node` of two earlier
ones. A literal is twice a node's number, plus one if it is negated.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

Literal = int

FALSE: Literal = 0
TRUE: Literal = 1


class Node(NamedTuple):
    """`left & right`, or else `left ^ right`. No operand is a constant, and those of an XOR are not negated."""

    is_and: bool
    left: Literal
    right: Literal


_SOURCE = Node(False, FALSE, FALSE)


class Network:
    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.nodes: list[Node] = [_SOURCE] * (inputs + 1)
        """By number. The entries of the constant and of the inputs mean nothing."""
        self._literals: dict[Node, Literal] = {}

    def input(self, position: int) -> Literal:
        return 2 * position + 2

    def _node(self, node: Node) -> Literal:
        if (literal := self._literals.get(node)) is None:
            literal = self._literals[node] = 2 * len(self.nodes)
            self.nodes.append(node)
        return literal

    def xor(self, first: Literal, second: Literal) -> Literal:
        negated = (first ^ second) & 1
        low, high = (first & ~1, second & ~1) if first < second else (second & ~1, first & ~1)
        if low == high:
            return negated
        if low == FALSE:
            return high | negated
        is_and, left, right = self.nodes[high >> 1]
        if not is_and and low in (left, right):
            return (left ^ right ^ low) | negated
        return self._node(Node(False, low, high)) | negated

    def and_(self, first: Literal, second: Literal) -> Literal:
        low, high = (first, second) if first < second else (second, first)
        if low == FALSE or low ^ high == 1:
            return FALSE
        if low in (TRUE, high):
            return high
        is_and, left, right = self.nodes[high >> 1]
        if is_and and low ^ 1 in (left, right):
            return low if high & 1 else FALSE
        if is_and and low in (left, right) and not high & 1:
            return high
        return self._node(Node(True, low, high))

    def or_(self, first: Literal, second: Literal) -> Literal:
        return self.and_(first ^ 1, second ^ 1) ^ 1

    def choose(self, condition: Literal, then: Literal, otherwise: Literal) -> Literal:
        """`if condition then ... else ...`, for one AND."""
        if then in (FALSE, TRUE) and otherwise > TRUE:
            return self.and_(condition ^ 1, otherwise ^ then) ^ then
        return self.xor(otherwise, self.and_(condition, self.xor(then, otherwise)))

    def all(self, literals: Iterable[Literal]) -> Literal:
        result = TRUE
        for literal in literals:
            result = self.and_(result, literal)
        return result

    def any(self, literals: Iterable[Literal]) -> Literal:
        return self.all(literal ^ 1 for literal in literals) ^ 1

    def cone(self, literals: Iterable[Literal]) -> list[int]:
        """The numbers of the XOR and AND nodes that these literals need, in order."""
        needed: set[int] = set()
        pending = [literal >> 1 for literal in literals]
        while pending:
            if (number := pending.pop()) > self.inputs and number not in needed:
                needed.add(number)
                _, left, right = self.nodes[number]
                pending += (left >> 1, right >> 1)
        return sorted(needed)

    def evaluate(self, literals: Sequence[Literal], inputs: Sequence[int], ones: int = 1) -> list[int]:
        """The literals' values. Each input may hold many cases side by side, one at each bit that is set in `ones`."""
        values = dict(enumerate((0, *inputs)))

        def value(literal: Literal) -> int:
            return values[literal >> 1] ^ ones if literal & 1 else values[literal >> 1]

        for number in self.cone(literals):
            is_and, left, right = self.nodes[number]
            values[number] = value(left) & value(right) if is_and else value(left) ^ value(right)
        return [value(literal) for literal in literals]
