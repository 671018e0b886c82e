"""Puts the operations of a circuit on a grid of rows and columns, which text and pictures both follow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import NamedTuple

from protoq.circuit.circuit import Action, Circuit
from protoq.circuit.shapes import WireType
from protoq.circuit.timing import timed
from protoq.circuit.walk import Walk
from protoq.draw.notation import type_caption, wire_name
from protoq.draw.symbols import Symbol, symbols_of


class Cell(NamedTuple):
    column: int
    row: int


@dataclass
class Mark:
    """One operation in its place."""

    action: Action
    rows: tuple[int, ...]
    """The row of each of its wires."""
    symbols: tuple[Symbol, ...]
    column: int = 0

    @property
    def span(self) -> range:
        return range(self.symbols[0].top, self.symbols[-1].bottom + 1)


@dataclass
class Layout:
    inputs: tuple[WireType, ...]
    outputs: tuple[int, ...]
    """The row of each output."""
    rows: int
    columns: int
    marks: list[Mark]
    tags: dict[Cell, str] = field(default_factory=dict)
    """Text along a wire, at the right of a column: a label, or the name of a wire type."""
    bands: list[tuple[int, range]] = field(default_factory=list)
    """A row and the columns from a gate's start to its end, for each wire of each gate that takes time."""
    times: dict[int, int] = field(default_factory=dict)
    """The nanoseconds at which a column begins, for each column that begins a new time."""
    notes: list[str] = field(default_factory=list)

    def wires(self) -> list[list[WireType | None]]:
        """What each row carries into each column, and lastly out of the drawing."""
        carried: list[WireType | None] = [*self.inputs, *[None] * (self.rows - len(self.inputs))]
        found = [carried]
        for marks in self.by_column():
            carried = carried.copy()
            for mark in marks:
                outputs = mark.action.outputs
                for index, row in enumerate(mark.rows):
                    carried[row] = outputs[index] if index < len(outputs) else None
            found.append(carried)
        return found

    def by_column(self) -> list[list[Mark]]:
        found: list[list[Mark]] = [[] for _ in range(self.columns)]
        for mark in self.marks:
            found[mark.column].append(mark)
        return found

    def left_captions(self, carried: Sequence[WireType | None], first: bool) -> dict[int, str]:
        """The names of the wires that enter the drawing, or a later fold of it."""
        position = ".0" if first and self.times else ""
        return {
            row: wire_name(kind, row) + position + (f": {caption}" if (caption := type_caption(kind)) else "")
            for row, kind in enumerate(carried)
            if kind
        }

    def right_captions(self) -> dict[int, str]:
        """The positions of the outputs, unless they read from top to bottom."""
        if list(self.outputs) == sorted(self.outputs):
            return {}
        return {row: f"out {position}" for position, row in enumerate(self.outputs)}


def lay_out(circuit: Circuit) -> Layout:
    """Each operation as far left as it goes. Calls stay boxes, and the row of a wire that has ended is used again."""
    rows = _Rows(len(circuit.input_types), reuse=True)
    marks = [rows.mark(action, wires) for action, wires in circuit.operations]
    columns = _pack(marks, 0, rows.count)
    outputs = tuple(rows.of_wire[wire] for wire in circuit.outputs)
    _delay_ancillas(marks, columns, outputs)
    layout = Layout(circuit.input_types, outputs, rows.count, columns, marks)
    for mark in marks:
        for row, caption in _new_types(mark):
            layout.tags[Cell(mark.column, row)] = caption
    return layout


def lay_out_timed(circuit: Circuit) -> Layout:
    """A circuit without calls, with columns in order of time and each wire on a row of its own."""
    rows = _Rows(len(circuit.input_types), reuse=False)
    gates = list(timed(Walk(circuit)))
    marks = [
        rows.mark(gate.instruction, [label.wire for label in max(gate.inputs, gate.outputs, key=len)]) for gate in gates
    ]
    starting: defaultdict[int, list[Mark]] = defaultdict(list, {0: []})
    for gate, mark in zip(gates, marks, strict=True):
        starting[gate.start].append(mark)
        starting.setdefault(gate.start + gate.duration, [])
    column_at, columns = {}, 0
    for time in sorted(starting):
        column_at[time] = columns
        columns = max(_pack(starting[time], columns, rows.count), columns + 1)
    outputs = tuple(rows.of_wire[wire] for wire in circuit.outputs)
    layout = Layout(circuit.input_types, outputs, rows.count, columns, marks)
    layout.times = {column: time for time, column in column_at.items()}
    for gate, mark in zip(gates, marks, strict=True):
        last = column_at[gate.start + gate.duration] - 1 if gate.duration else mark.column
        if gate.duration:
            layout.bands += [(row, range(column_at[gate.start], last + 1)) for row in mark.rows]
        types = dict(_new_types(mark))
        for row, kind, label in zip(mark.rows, mark.action.outputs, gate.outputs, strict=False):
            name = f"{wire_name(kind, row)}.{label.position}"
            layout.tags[Cell(last, row)] = f"{name}: {types[row]}" if row in types else name
    return layout


def folds(widths: Sequence[float], room: float, last_needs: float = 0) -> list[range]:
    """Split columns into runs that each fit the room. The last also holds `last_needs`, and none is empty."""
    found, start, used = [], 0, 0.0
    for column, width in enumerate(widths):
        needed = width + (last_needs if column == len(widths) - 1 else 0)
        if column > start and used + needed > room:
            found.append(range(start, column))
            start, used = column, 0
        used += width
    return [*found, range(start, len(widths))]


class _Rows:
    """Gives each wire a row as it starts."""

    def __init__(self, inputs: int, reuse: bool) -> None:
        self.count = self.inputs = inputs
        self.reuse = reuse
        self.of_wire = {wire: wire for wire in range(inputs)}
        self.free: list[int] = []

    def mark(self, action: Action, wires: Sequence[int]) -> Mark:
        for wire in wires[len(action.inputs) :]:
            self.of_wire[wire] = self.take()
        rows = tuple(self.of_wire[wire] for wire in wires)
        spare = (self.take(),) if len(rows) == action.conditions + action.controls else ()
        for row in (*rows[len(action.outputs) :], *spare):
            # An input's row is named after it, so no other wire takes it over.
            if self.reuse and row >= self.inputs:
                heappush(self.free, row)
        return Mark(action, rows, symbols_of(action, rows + spare))

    def take(self) -> int:
        if self.free:
            return heappop(self.free)
        self.count += 1
        return self.count - 1


def _pack(marks: Sequence[Mark], first: int, rows: int) -> int:
    """Give each mark the first column that is clear along its whole span, and say where the columns end."""
    clear_from = [first] * rows
    for mark in marks:
        span = mark.span
        mark.column = max(clear_from[span.start : span.stop])
        clear_from[span.start : span.stop] = [mark.column + 1] * len(span)
    return max(clear_from, default=first)


def _delay_ancillas(marks: Sequence[Mark], columns: int, outputs: Sequence[int]) -> None:
    """Move the start of each ancilla up to the next thing on its row. A wire that lasts to the end stays put."""
    next_on_row: dict[int, int] = {}
    lasting = set(outputs)
    for mark in reversed(marks):
        if len(mark.rows) == 1 and not mark.action.inputs and mark.rows[0] not in lasting:
            mark.column = next_on_row.get(mark.rows[0], columns) - 1
        lasting.difference_update(mark.rows[len(mark.action.inputs) :])
        next_on_row.update(dict.fromkeys(mark.span, mark.column))


def _new_types(mark: Mark) -> Iterator[tuple[int, str]]:
    """The rows on which an operation leaves a wire of a user's type that was not there before."""
    inputs = mark.action.inputs
    for index, (row, kind) in enumerate(zip(mark.rows, mark.action.outputs, strict=False)):
        if (caption := type_caption(kind)) and (index >= len(inputs) or inputs[index] is not kind):
            yield row, caption
