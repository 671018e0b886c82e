"""What the readers of formats with one statement to a line share."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from protoq.circuit.shapes import Shape, WireType, list_shape, tuple_shape
from protoq.diagnostics import Source, Span
from protoq.text.scanning import LOOK_ALIKES


def plain_text(source: Source) -> str:
    """The text with look-alikes and every kind of space made ASCII, and each character at its own offset."""
    return source.text.translate(LOOK_ALIKES)


def statement_span(source: Source, line: int) -> Span:
    """A line without the space around it."""
    span = source.line_span(line)
    start = span.end - len(span.text.lstrip())
    return Span(source, start, start + len(span.text.strip()))


def interface(types: Sequence[WireType]) -> Shape:
    """A list of the wires, or where there are both qubits and bits, a tuple with a list for each run of one kind."""
    return tuple_shape([list_shape(run) for _, run in groupby(types)] or [list_shape([])])
