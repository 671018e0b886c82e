"""Orders of the inputs under which arithmetic has small decision diagrams."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import ListShape, PairShape, Shape, WireType
from protoq.circuit.walk import Walk

Words = Sequence[Sequence[int]]
"""The positions of each number's bits, most significant first."""


def interleaved(width: int, words: Words) -> list[int]:
    """Bits of equal weight side by side, the heaviest on top, and above them the bits that belong to no word."""
    weights = {position: weight for word in words for weight, position in enumerate(reversed(word))}
    return sorted(range(width), key=lambda position: -weights.get(position, width))


def latest_on_top(width: int, uses: Iterable[int]) -> list[int]:
    """Each input above those that were used before it, so that a gate adds nodes only at the top of a diagram."""
    used = dict.fromkeys(position for position in uses if 0 <= position < width)
    return [*used, *(position for position in range(width) if position not in used)][::-1]


def orders_for(circuit: Circuit, words: Words | None = None) -> Iterator[list[int]]:
    """Without `words`, each list of wires is taken for a number."""
    width = len(circuit.input_types)
    words = _registers(circuit.input_shape) if words is None else words
    if len(words) > 1:
        yield interleaved(width, words)
    yield latest_on_top(width, (wire for _, wires in Walk(circuit) if len(wires) > 2 for wire in wires))
    yield latest_on_top(width, (wire for _, wires in Walk(circuit) if len(wires) > 1 for wire in wires))
    yield interleaved(width, [word[::-1] for word in words])
    yield interleaved(width, words)


def _registers(shape: Shape) -> list[range]:
    registers, position, pending = [], 0, [shape]
    while pending:
        match pending.pop():
            case WireType():
                position += 1
            case PairShape(first, second):
                pending += (second, first)
            case ListShape(items) if all(isinstance(item, WireType) for item in items):
                registers.append(range(position, position + len(items)))
                position += len(items)
            case ListShape(items):
                pending += reversed(items)
    return registers
