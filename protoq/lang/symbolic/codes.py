"""Codes, which say how values lie on wires, and the specifications made of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice

from protoq.circuit.shapes import QUBIT, ListShape, PairShape, Shape, qubits
from protoq.diagnostics import ProtoqError, plural
from protoq.lang import results
from protoq.lang.symbolic.values import literal_of, number, truth, word_of
from protoq.lang.values import Value, from_items, items_of, require_wires
from protoq.logic.network import Literal
from protoq.logic.words import Bits, padded, word

Ceilings = Mapping[Bits, int]


class Code:
    description = "code"
    shape: Shape
    width: int

    def read(self, wires: Iterator[Literal], ceilings: Ceilings) -> Value:
        """The value that the next wires hold."""
        raise NotImplementedError

    def write(self, value: Value) -> list[Literal]:
        raise NotImplementedError

    def words(self, positions: Iterator[int]) -> list[list[int]]:
        """The positions of the wires of each number."""
        raise NotImplementedError

    def show(self, bits: Sequence[int]) -> str:
        """The value of a basis state, as `protoq run` would print it."""
        return results.show(results.to_python(self.read(iter(bits), {}), None, repr))

    def all_words(self) -> list[list[int]]:
        return self.words(count())


class BoolCode(Code):
    shape, width = QUBIT, 1

    def read(self, wires: Iterator[Literal], ceilings: Ceilings) -> Value:
        return truth(next(wires))

    def write(self, value: Value) -> list[Literal]:
        return [literal_of(value)]

    def words(self, positions: Iterator[int]) -> list[list[int]]:
        next(positions)
        return []


class NatCode(Code):
    def __init__(self, width: int) -> None:
        require_wires(width)
        self.shape, self.width = qubits(width), width

    def read(self, wires: Iterator[Literal], ceilings: Ceilings) -> Value:
        bits = tuple(islice(wires, self.width))[::-1]
        return number(word(bits, high=ceilings.get(bits)))

    def write(self, value: Value) -> list[Literal]:
        return list(padded(word_of(value).bits, self.width)[::-1])

    def words(self, positions: Iterator[int]) -> list[list[int]]:
        return [list(islice(positions, self.width))] if self.width else []


class ListCode(Code):
    def __init__(self, length: int, item: Code) -> None:
        require_wires(length * max(item.width, 1))
        self.length, self.item = length, item
        self.shape, self.width = ListShape((item.shape,) * length), length * item.width

    def read(self, wires: Iterator[Literal], ceilings: Ceilings) -> Value:
        return from_items([self.item.read(wires, ceilings) for _ in range(self.length)])

    def write(self, value: Value) -> list[Literal]:
        if len(items := items_of(value)) != self.length:
            given = plural(len(items), "item")
            raise ProtoqError(f"the function gives a list of {given}, where the code is for {self.length:,}")
        return [literal for item in items for literal in self.item.write(item)]

    def words(self, positions: Iterator[int]) -> list[list[int]]:
        return [found for _ in range(self.length) for found in self.item.words(positions)]


class PairCode(Code):
    def __init__(self, first: Code, second: Code) -> None:
        require_wires(first.width + second.width)
        self.first, self.second = first, second
        self.shape, self.width = PairShape(first.shape, second.shape), first.width + second.width

    def read(self, wires: Iterator[Literal], ceilings: Ceilings) -> Value:
        return self.first.read(wires, ceilings), self.second.read(wires, ceilings)

    def write(self, value: Value) -> list[Literal]:
        return self.first.write(value[0]) + self.second.write(value[1])

    def words(self, positions: Iterator[int]) -> list[list[int]]:
        return self.first.words(positions) + self.second.words(positions)


@dataclass(frozen=True, eq=False)
class Spec:
    """Its functions are lifted values of either evaluator, and are not run until a `check` needs them."""

    taken: Code
    given: Code
    condition: Value | None
    function: Value
    description = "specification"
