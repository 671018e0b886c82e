"""Measures and checks the lists that annotations such as `Qubit^n`, and patterns such as `[a, b]`, speak of."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from itertools import count
from typing import NamedTuple

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import Span, plural
from protoq.lang import values
from protoq.lang.faults import SizeError
from protoq.lang.indexing import VECTORS
from protoq.lang.values import Value

MEASURE, REQUIRE = "length of", "require length"
"""The names of the primitives that use a `Gauge`, which no program can spell."""


class Turn(Enum):
    """A step from a value to those inside it."""

    FIRST = auto()
    SECOND = auto()
    EACH = auto()
    INPUT = auto()
    OUTPUT = auto()


class Gauge(NamedTuple):
    """The lists at one position in a value."""

    turns: Sequence[Turn]
    span: Span
    subject: str
    """What a message calls them."""
    entering: bool
    """They are arguments, so a wrong length is first of all the caller's doing."""

    def lengths(self, value: Value) -> list[int]:
        found = [value]
        for turn in self.turns:
            found = [inner for outer in found for inner in _inside(outer, turn)]
        return [len(VECTORS.of(part)) for part in found if values.is_list(part)]

    def measure(self, value: Value) -> int:
        """The length of the first, or 0 where there is none."""
        return next(iter(self.lengths(value)), 0)

    def require(self, expected: int, value: Value) -> tuple[()]:
        for length in self.lengths(value):
            if length != expected:
                title = f"{self.subject} has {plural(length, 'item')}, but should have {plural(expected, 'item')}"
                raise SizeError(title, self.span, f"this asks for {plural(expected, 'item')}", self.entering)
        return ()


def _inside(value: Value, turn: Turn) -> list[Value]:
    """Nothing where the value has another form, as it may in a program that was not checked."""
    if turn is Turn.EACH and values.is_list(value):
        return VECTORS.of(value)
    if turn in (Turn.FIRST, Turn.SECOND) and values.is_pair(value):
        return [value[turn is Turn.SECOND]]
    if turn in (Turn.INPUT, Turn.OUTPUT) and isinstance(value, Circuit):
        return [values.spread(value.input_shape if turn is Turn.INPUT else value.output_shape, count())]
    return []
