"""Draws a circuit as a figure, for SVG, PNG and PDF."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from textwrap import wrap

from matplotlib.figure import Figure

from protoq.circuit.shapes import BIT, QUBIT
from protoq.draw.canvas import DETAILS, RULES, Canvas, Point
from protoq.draw.figures import COLOURS, FONT_SIZE, INK, text_width
from protoq.draw.layout import Cell, Layout, Mark, folds
from protoq.draw.notation import SUPERSCRIPTS, show_count
from protoq.draw.planning import Summary
from protoq.draw.sketch import Bundle, item_of
from protoq.draw.symbols import Form, Symbol, links
from protoq.resources.limits import require_memory

PAGE_WIDTH = 9.0
"""Inches. Scaled to the text of a paper, the lettering is still about 7 points."""

# Lengths are in points.
_ROW = 25.0
_BOX = 17.0
_GAP = 7.0
_LEAD = 6.0
_SMALL = 6.5
_NOTE = 8.0
_AXIS = 20.0
_BUNDLE = 1.6
_RADII = {Form.DOT: 2.3, Form.TARGET: 5.0, Form.CROSS: 3.4, Form.GROUND: 5.0, Form.BARRIER: 2.0}
_FILLS = {Form.GATE: "white", Form.BLOCK: "#e3eef7", Form.METER: "#f0f0f0"}
_BAND, _RULE, _FAINT = "#fbe9d0", "#cccccc", "#555555"
_DAGGERED = {"Sdg": "S†", "Tdg": "T†", "SXdg": "SX†"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_BYTES_PER_SYMBOL = 30_000


def draw_picture(planned: Layout | Summary, width: float = PAGE_WIDTH) -> Figure:
    """The figure of what `plan` gave, folded to `width` inches."""
    canvas, y = Canvas(), 0.0
    if isinstance(planned, Layout) and planned.rows:
        symbols = sum(len(mark.symbols) for mark in planned.marks) + len(planned.tags)
        require_memory(symbols * _BYTES_PER_SYMBOL, f"a picture of {len(planned.marks):,} gates")
        y = _Page(planned, canvas, width * 72).draw()
    notes = planned.lines if isinstance(planned, Summary) else planned.notes
    letters = int(min(max(width * 72 / (_NOTE * 0.65), 20), 120))
    for index, line in enumerate(line for note in notes for line in wrap(" ".join(note.split()), letters)):
        canvas.text((0, y + index * _NOTE * 1.5), _typeset(line), "left", _NOTE, _FAINT)
    return canvas.figure()


def _typeset(text: str) -> str:
    """Raise exponents, and give angles a true minus sign."""
    text = re.sub(r"(?<=\d)\^(\d+)", lambda power: power[1].translate(SUPERSCRIPTS), text)
    return re.sub(r"(?<=[( ])-(?=[\dπ])", "−", text)


def _face(symbol: Symbol) -> str:
    if symbol.form is Form.GATE:
        return _typeset(_DAGGERED.get(symbol.text, symbol.text))
    return re.sub(r"(?<= ×)10{6,}$", lambda n: "10" + str(len(n[0]) - 1).translate(SUPERSCRIPTS), _typeset(symbol.text))


def _port_width(symbol: Symbol) -> float:
    return max(text_width(port, _SMALL) for port in symbol.ports) + 2 if symbol.ports else 0


def _width(symbol: Symbol) -> float:
    if symbol.form in _RADII:
        return 2 * _RADII[symbol.form]
    if symbol.form is Form.STATE:
        return text_width(symbol.text) + 4
    padding = 12 if symbol.form is Form.BLOCK else 8
    return max(text_width(_face(symbol)) + padding + _port_width(symbol), _BOX + 2 * (symbol.form is Form.METER))


def _even_folds(widths: Sequence[float], room: float, last_needs: float) -> list[range]:
    """As few folds as the room allows, made as narrow as they can be, so that the last is not a stub."""
    found = folds(widths, room, last_needs)
    while len(found) > 1 and room > 1 and len(narrower := folds(widths, room := room * 0.98, last_needs)) == len(found):
        found = narrower
    return found


class _Page:
    def __init__(self, layout: Layout, canvas: Canvas, room: float) -> None:
        self.layout = layout
        self.canvas = canvas
        self.room = room
        self.wires = layout.wires()
        self.marks = layout.by_column()
        self.reaches = [
            max((_width(symbol) for mark in marks for symbol in mark.symbols), default=0) + _GAP for marks in self.marks
        ]
        self.widths = self.reaches.copy()
        for (column, _), tag in layout.tags.items():
            self.widths[column] = max(self.widths[column], self.reaches[column] + text_width(tag, _SMALL) + 1)
        self.to_scale = self.stretch_time()
        self.y_of: dict[int, float] = {}

    def stretch_time(self) -> bool:
        """Widen columns in proportion to time where that fits, and otherwise just enough to show what is long."""
        times, widths = self.layout.times, self.widths
        for column, time in times.items():
            widths[column] = max(widths[column], text_width(show_count(time), _SMALL) + _GAP)
        if len(times) < 2:
            return True
        total = max(times.values())
        spans = [
            (end - 1, sum(widths[start:end]), (times[end] - times[start]) / total) for start, end in pairwise(times)
        ]
        room = max(self.room - 70, 1.5 * sum(widths))
        to_scale = all(needed <= share * room for _, needed, share in spans)
        length = max(needed / share for _, needed, share in spans) if to_scale else min(sum(widths), self.room) / 3
        for column, needed, share in spans:
            widths[column] += max(share * length - needed, 0)
        return to_scale

    def captions(self, column: int) -> dict[int, str]:
        captions = self.layout.left_captions(self.wires[column], column == 0)
        if self.layout.times:
            return captions
        return {
            row: text if row in self.layout.labels else text.replace(str(row), str(row).translate(_SUBSCRIPTS), 1)
            for row, text in captions.items()
        }

    def draw(self) -> float:
        """Draw every fold, and say where the notes may go."""
        layout = self.layout
        named = {text for column in range(layout.columns + 1) for text in self.captions(column).values()}
        margin = max(map(text_width, named), default=0) + 4 + _LEAD
        beyond = max((text_width(text, _NOTE) + 4 for text in layout.right_captions.values()), default=0)
        y = 0.0
        for run in _even_folds(self.widths, self.room - margin - _LEAD - 20, beyond):
            y = self.fold(run, margin, y) + _ROW * 1.6
        return y - _ROW * 0.7

    def fold(self, run: range, left: float, top: float) -> float:
        """Draw some columns with their first row at `top`, and give the level of the last thing drawn."""
        used = {row for row, kind in enumerate(self.wires[run.start]) if kind}
        used.update(symbol.top for column in run for mark in self.marks[column] for symbol in mark.symbols)
        used.update(row for column in run for mark in self.marks[column] for row in mark.rows)
        self.y_of = {row: top + index * _ROW for index, row in enumerate(sorted(used))}
        bottom = max(self.y_of.values(), default=top)
        edges = list(accumulate((self.widths[column] for column in run), initial=left))
        centres = [edge + self.reaches[column] / 2 for column, edge in zip(run, edges, strict=False)]
        for row in self.y_of:
            self.row(row, run, edges, centres)
        for column, centre in zip(run, centres, strict=True):
            for mark in self.marks[column]:
                self.mark(mark, centre)
        self.ends(run, edges[0] - _LEAD, edges[-1] + _LEAD)
        if self.layout.times:
            return self.axis(run, edges, top - _ROW / 2, bottom + _AXIS)
        return bottom

    def row(self, row: int, run: range, edges: Sequence[float], centres: Sequence[float]) -> None:
        """A row's wires, which start and end at the middle of a symbol, with their tags."""
        y = self.y_of[row]
        stops = [edges[0] - _LEAD, *centres, edges[-1] + _LEAD]
        for kind, stretch in groupby(range(len(run) + 1), lambda index: self.wires[run.start + index][row]):
            indices = list(stretch)
            if kind:
                start, end = (stops[indices[0]], y), (stops[indices[-1] + 1], y)
                start = (start[0] + self.clearance(run.start + indices[0] - 1, row) * (indices[0] > 0), y)
                end = (end[0] - self.clearance(run.start + indices[-1], row) * (indices[-1] < len(run)), y)
                if isinstance(kind, Bundle) and kind.item is QUBIT:
                    self.canvas.band(start[0], end[0], y, _BUNDLE, INK)
                elif item_of(kind) in (QUBIT, BIT):
                    self.canvas.wire(start, end, item_of(kind) is BIT)
                else:
                    self.canvas.line(start, end, colour=COLOURS[1])
        for column, right in zip(run, edges[1:], strict=True):
            if tag := self.layout.tags.get(Cell(column, row)):
                if tag.startswith("/"):
                    x = right - text_width(tag, _SMALL) - 2
                    self.canvas.line((x - 2, y + 4), (x + 2, y - 4))
                self.canvas.text((right - 2, y - 5.5), tag.removeprefix("/"), "right", _SMALL, COLOURS[0])

    def clearance(self, column: int, row: int) -> float:
        """How far short of a column's middle a wire stops, to leave room for the text of a state."""
        symbols = (symbol for mark in self.marks[column] for symbol in mark.symbols) if column < len(self.marks) else ()
        return next((_width(symbol) / 2 for symbol in symbols if symbol.top == row and symbol.form is Form.STATE), 0)

    def ends(self, run: range, left: float, right: float) -> None:
        for row, text in self.captions(run.start).items():
            self.canvas.text((left - 4, self.y_of[row]), text, "right")
        captions = self.layout.right_captions
        if run.stop < self.layout.columns:
            captions = {row: "⋯" for row, kind in enumerate(self.wires[run.stop]) if kind}
        for row, text in captions.items():
            self.canvas.text((right + 4, self.y_of[row]), text, "left", _NOTE, _FAINT)

    def axis(self, run: range, edges: Sequence[float], top: float, y: float) -> float:
        canvas = self.canvas
        for row, columns in self.layout.bands:
            start, stop = max(columns.start, run.start) - run.start, min(columns.stop, run.stop) - run.start
            if start < stop and row in self.y_of:
                canvas.band(edges[start] + 1, edges[stop] - 1, self.y_of[row], _BOX + 4, _BAND)
        canvas.line((edges[0], y), (edges[-1] + _LEAD, y))
        for column, x in enumerate(edges, run.start):
            if column in self.layout.times:
                canvas.line((x, top), (x, y), layer=RULES, colour=_RULE)
                canvas.line((x, y), (x, y + 3))
                canvas.text((x, y + 9), show_count(self.layout.times[column]), size=_SMALL)
        if run.stop < self.layout.columns:
            return y + 6
        title = "time (ns)" if self.to_scale else "time (ns), not to scale"
        canvas.text(((edges[0] + edges[-1]) / 2, y + 21), title, size=_NOTE)
        return y + 15

    def mark(self, mark: Mark, x: float) -> None:
        for top, bottom, classical in links(mark.symbols):
            self.canvas.wire((x, self.y_of[top]), (x, self.y_of[bottom]), classical)
        for symbol in mark.symbols:
            centre = (x, (self.y_of[symbol.top] + self.y_of[symbol.bottom]) / 2)
            if symbol.form in _FILLS:
                self.box(symbol, centre)
            elif symbol.form is Form.STATE:
                self.canvas.text(centre, symbol.text)
            elif symbol.form is Form.BARRIER:
                self.canvas.band(x - 2, x + 2, centre[1], _ROW, _RULE)
            else:
                self.sign(symbol.form, centre)

    def box(self, symbol: Symbol, centre: Point) -> None:
        canvas, (x, y), width = self.canvas, centre, _width(symbol)
        canvas.box(centre, width, _BOX + (symbol.height - 1) * _ROW, _FILLS[symbol.form])
        if symbol.form is Form.METER:
            canvas.dome((x, y + 5), 6.8)
            canvas.line((x, y + 4.5), (x + 4.6, y - 5), layer=DETAILS)
            return
        canvas.text((x + _port_width(symbol) / 2, y), _face(symbol), size=FONT_SIZE)
        for row, port in enumerate(symbol.ports, symbol.top):
            canvas.text((x - width / 2 + 2.5, self.y_of[row]), port, "left", _SMALL, _FAINT)

    def sign(self, form: Form, centre: Point) -> None:
        (x, y), r = centre, _RADII[form]
        if form in (Form.DOT, Form.TARGET):
            self.canvas.disc(centre, r, INK if form is Form.DOT else "white")
        strokes = {
            Form.TARGET: [((x - r, y), (x + r, y)), ((x, y - r), (x, y + r))],
            Form.CROSS: [((x - r, y - r), (x + r, y + r)), ((x - r, y + r), (x + r, y - r))],
            Form.GROUND: [((x + 2 * i, y - r + 1.7 * i), (x + 2 * i, y + r - 1.7 * i)) for i in range(3)],
        }
        for stroke in strokes.get(form, ()):
            self.canvas.line(*stroke, layer=DETAILS)
