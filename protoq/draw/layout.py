"""Puts the operations of a circuit on a grid of rows and columns, which text and pictures both follow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import groupby
from typing import NamedTuple

from protoq.circuit.circuit import Action, Circuit
from protoq.circuit.shapes import WireType
from protoq.circuit.timing import timed
from protoq.circuit.walk import Walk
from protoq.draw.naming import Names, input_names
from protoq.draw.notation import type_caption, wire_name
from protoq.draw.sketch import Bundle, Sketch, Step, item_of, sketch
from protoq.draw.symbols import Symbol, symbols_of


class Cell(NamedTuple):
    column: int
    row: int


@dataclass
class Mark:
    """One operation in its place."""

    step: Step
    rows: tuple[int, ...]
    """The row of each of its wires."""
    symbols: tuple[Symbol, ...]
    column: int = 0

    @property
    def action(self) -> Action:
        return self.step.action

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
    """Text along a wire, at the right of a column: a label, the name of a wire type, or the width of a bundle."""
    bands: list[tuple[int, range]] = field(default_factory=list)
    """A row and the columns from a gate's start to its end, for each wire of each gate that takes time."""
    times: dict[int, int] = field(default_factory=dict)
    """The nanoseconds at which a column begins, for each column that begins a new time."""
    notes: list[str] = field(default_factory=list)
    labels: dict[int, str] = field(default_factory=dict)
    """The names of the rows that have one."""
    numbered: bool = True
    right_captions: dict[int, str] = field(default_factory=dict)
    """The positions of the outputs, unless they read from top to bottom."""

    def wires(self) -> list[list[WireType | None]]:
        """What each row carries into each column, and lastly out of the drawing."""
        carried: list[WireType | None] = [*self.inputs, *[None] * (self.rows - len(self.inputs))]
        found = [carried]
        for marks in self.by_column():
            carried = carried.copy()
            for mark in marks:
                outputs = mark.step.outputs
                for index, row in enumerate(mark.rows):
                    carried[row] = outputs[index] if index < len(outputs) else None
            found.append(carried)
        return found

    def by_column(self) -> list[list[Mark]]:
        found: list[list[Mark]] = [[] for _ in range(self.columns)]
        for mark in self.marks:
            found[mark.column].append(mark)
        return found

    def name_of(self, kind: WireType, row: int) -> str:
        """Rows give wires their numbers only while each row holds one wire and every wire has a row."""
        if row in self.labels or not self.numbered:
            return self.labels.get(row) or f"anc {_width_tag(kind)}".strip()
        name = wire_name(kind, row)
        return name + "'" * (name in self.labels.values())

    def left_captions(self, carried: Sequence[WireType | None], first: bool) -> dict[int, str]:
        """The names of the wires that enter the drawing, or a later fold of it."""
        position = ".0" if first and self.times else ""
        return {
            row: self.name_of(kind, row) + position + (f": {caption}" if (caption := _type_caption(kind)) else "")
            for row, kind in enumerate(carried)
            if kind
        }

    def stretches(self) -> Iterator[tuple[int, int, int, WireType]]:
        """Each unbroken wire: its row, the columns where it starts and ends, and its type. -1 is the left edge."""
        wires = self.wires()
        for row in range(self.rows):
            start = -1
            for kind, run in groupby(carried[row] for carried in wires):
                end = start + len(list(run))
                if kind:
                    yield row, start, end, kind
                start = end


def lay_out(circuit: Circuit, names: Names | None = None) -> Layout:
    return arrange(sketch(circuit, names or input_names(circuit)))


def arrange(drawn: Sketch) -> Layout:
    """Each operation as far left as it goes. Calls stay boxes, and the row of a wire that has ended is used again."""
    rows = _Rows(drawn.entering, reuse=drawn.labels.keys() <= drawn.entering.keys())
    marks = [rows.mark(step) for step in drawn.steps]
    widths = {Cell(0, row): _width_tag(kind) for row, kind in enumerate(drawn.entering.values()) if _width_tag(kind)}
    columns = _pack(marks, int(bool(widths)), rows.count)
    layout = _layout(drawn, rows, columns, marks)
    _delay_ancillas(marks, columns, layout.outputs)
    layout.tags = widths | {Cell(mark.column, row): caption for mark in marks for row, caption in _new_types(mark)}
    return layout


def _layout(drawn: Sketch, rows: _Rows, columns: int, marks: list[Mark]) -> Layout:
    outputs = [rows.of_wire[wire] for wire in drawn.leaving]
    layout = Layout(tuple(drawn.entering.values()), tuple(outputs), rows.count, columns, marks)
    layout.labels = {rows.of_wire[wire]: label for wire, label in drawn.labels.items()}
    layout.numbered = not drawn.bundled
    if drawn.turned or outputs != sorted(outputs):
        layout.right_captions = {rows.of_wire[wire]: f"out {position}" for wire, position in drawn.leaving.items()}
    return layout


def lay_out_timed(circuit: Circuit, names: Names | None = None) -> Layout:
    """A circuit without calls, with columns in order of time and each wire on a row of its own."""
    drawn = sketch(circuit, names or input_names(circuit), bundle=False)
    rows = _Rows(drawn.entering, reuse=False)
    gates = list(timed(Walk(circuit)))
    marks = [
        rows.mark(Step.of(gate.instruction, tuple(label.wire for label in max(gate.inputs, gate.outputs, key=len))))
        for gate in gates
    ]
    starting: defaultdict[int, list[Mark]] = defaultdict(list, {0: []})
    for gate, mark in zip(gates, marks, strict=True):
        starting[gate.start].append(mark)
        starting.setdefault(gate.start + gate.duration, [])
    column_at, columns = {}, 0
    for time in sorted(starting):
        column_at[time] = columns
        columns = max(_pack(starting[time], columns, rows.count), columns + 1)
    layout = _layout(drawn, rows, columns, marks)
    layout.times = {column: time for time, column in column_at.items()}
    for gate, mark in zip(gates, marks, strict=True):
        last = column_at[gate.start + gate.duration] - 1 if gate.duration else mark.column
        if gate.duration:
            layout.bands += [(row, range(column_at[gate.start], last + 1)) for row in mark.rows]
        types = dict(_new_types(mark))
        for row, kind, label in zip(mark.rows, mark.action.outputs, gate.outputs, strict=False):
            name = f"{layout.name_of(kind, row)}.{label.position}"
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

    def __init__(self, entering: Collection[int], reuse: bool) -> None:
        self.count = self.inputs = len(entering)
        self.reuse = reuse
        self.of_wire = {wire: row for row, wire in enumerate(entering)}
        self.free: list[int] = []

    def mark(self, step: Step) -> Mark:
        action, wires = step.action, step.wires
        for wire in wires[len(step.inputs) :]:
            self.of_wire[wire] = self.take()
        rows = tuple(self.of_wire[wire] for wire in wires)
        spare = (self.take(),) if len(rows) == action.conditions + action.controls else ()
        for row in (*rows[len(step.outputs) :], *spare):
            # An input's row is named after it, so no other wire takes it over.
            if self.reuse and row >= self.inputs:
                heappush(self.free, row)
        return Mark(step, rows, symbols_of(action, rows + spare, step.ports))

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
        if len(mark.rows) == 1 and not mark.step.inputs and mark.rows[0] not in lasting:
            mark.column = next_on_row.get(mark.rows[0], columns) - 1
        lasting.difference_update(mark.rows[len(mark.step.inputs) :])
        next_on_row.update(dict.fromkeys(mark.span, mark.column))


def _new_types(mark: Mark) -> Iterator[tuple[int, str]]:
    """The rows on which an operation leaves a bundle, or a wire of a user's type, that was not there before."""
    inputs = mark.step.inputs
    for index, (row, kind) in enumerate(zip(mark.rows, mark.step.outputs, strict=False)):
        fresh = index >= len(inputs)
        if (fresh or inputs[index] is not kind) and (
            caption := f"{_width_tag(kind) * fresh} {_type_caption(kind)}".strip()
        ):
            yield row, caption


def _type_caption(kind: WireType) -> str:
    return type_caption(item_of(kind) or kind)


def _width_tag(kind: WireType) -> str:
    return f"/{kind.width}" if isinstance(kind, Bundle) else ""
