"""Draws a circuit with characters."""

from __future__ import annotations

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import BIT, WireType
from protoq.draw.layout import Cell, Layout, Mark, folds
from protoq.draw.notation import show_count
from protoq.draw.planning import Summary, plan
from protoq.draw.sketch import Bundle, item_of
from protoq.draw.symbols import Form, Symbol, links

Line = list[str]
"""What fills each terminal cell. A wide character is followed by an empty string."""

_ASCII_ART = str.maketrans("─═━│║┼╪╫╬┿┌┐└┘┴┬╨╥●⊕»«░", "-=~|:+++++++++++++*X><#")
_ASCII_WORDS = str.maketrans({"π": "pi", "†": "^-1", "×": "x", "⟩": ">", "⟨": "<", "…": "..."})
_SIGNS = {Form.DOT: "●", Form.TARGET: "⊕", Form.CROSS: "×", Form.METER: "M", Form.GROUND: "discard", Form.BARRIER: "░"}
_BOXED = (Form.GATE, Form.BLOCK, Form.METER, Form.GROUND)
_CROSSINGS = {"─│": "┼", "═│": "╪", "━│": "┿", "─║": "╫", "═║": "╬", "━║": "╫"}
_LINES_PER_ROW = 3
"""One for the wire and one on each side, for the edges of tall boxes. Those that stay blank are dropped."""


def draw_text(
    circuit: Circuit, *, width: int | None = None, timed: bool = False, unicode: bool = True, unfold: int | None = None
) -> str:
    """The drawing folded to `width` characters, or a summary of a circuit that is too large. See `plan`."""
    planned = plan(circuit, timed, unfold)
    if isinstance(planned, Summary):
        lines, notes = [], planned.lines
    else:
        lines, notes = list(_Sheet(planned, unicode).lines(width)), tuple(planned.notes)
    for note in notes:
        note = note if unicode else _in_ascii(note)
        lines += textwrap.wrap(note, max(width, 8), subsequent_indent="    ") if width else [note]
    return "\n".join(lines)


def _in_ascii(text: str) -> str:
    return text.translate(_ASCII_WORDS).encode("ascii", "backslashreplace").decode()


class _Sheet:
    def __init__(self, layout: Layout, unicode: bool) -> None:
        self.layout = layout
        self.unicode = unicode
        self.wires = layout.wires()
        self.busy = {Cell(column, row) for row, columns in layout.bands for column in columns}

    def cells(self, text: str) -> Line:
        if not self.unicode:
            return list(_in_ascii(text))
        line: Line = []
        for char in text:
            if line and unicodedata.category(char) in ("Mn", "Me"):
                line[-1] += char
            else:
                line += [char, ""] if unicodedata.east_asian_width(char) in "WF" else [char]
        return line

    def lines(self, width: int | None) -> Iterator[str]:
        layout = self.layout
        if not layout.rows:
            return
        columns = [self.column(index, marks) for index, marks in enumerate(layout.by_column())]
        widths = [len(column[0]) for column in columns]
        right = {row: self.cells(" " + text) for row, text in layout.right_captions.items()}
        beyond = max(map(len, right.values()), default=0)
        runs = [range(len(columns))]
        if width is not None and self.margin([0]) + sum(widths) + 2 + beyond > width:
            runs = folds(widths, width - self.margin(range(len(columns))) - 3, beyond - 1)
        margin = self.margin([run.start for run in runs])
        for run in runs:
            if run.start:
                yield ""
            edges = self.left_edge(run.start, margin), self.right_edge(run.stop, right)
            *body, axis = (
                [cell for piece in pieces for cell in piece]
                for pieces in zip(edges[0], *columns[run.start : run.stop], edges[1], strict=True)
            )
            for line in [axis] * bool(layout.times) + _compact(body):
                text = "".join(line).rstrip()
                yield text if self.unicode else text.translate(_ASCII_ART)

    def captions(self, column: int) -> dict[int, Line]:
        captions = self.layout.left_captions(self.wires[column], column == 0)
        return {row: self.cells(text + " ") for row, text in captions.items()}

    def margin(self, columns: Sequence[int]) -> int:
        distinct = {(column == 0, *self.wires[column]): column for column in columns}.values()
        widths = [len(caption) for column in distinct for caption in self.captions(column).values()]
        return max([*widths, len("ns ") if self.layout.times else 0])

    def blank(self, width: int) -> list[Line]:
        """The lines of every row, and then one for the time axis."""
        return [[" "] * width for _ in range(self.layout.rows * _LINES_PER_ROW + 1)]

    def left_edge(self, column: int, margin: int) -> list[Line]:
        block = self.blank(margin + 1)
        for row, caption in self.captions(column).items():
            _write(block[_line_of(row)], margin - len(caption), caption)
            block[_line_of(row)][margin] = "«" if column else _stroke(self.wires[column][row])
        if self.layout.times:
            _write(block[-1], margin - len("ns "), "ns")
        return block

    def right_edge(self, column: int, captions: dict[int, Line]) -> list[Line]:
        block = self.blank(0)
        for row, kind in enumerate(self.wires[column]):
            if kind:
                ending = captions.get(row, []) if column == self.layout.columns else ["»"]
                block[_line_of(row)] = [_stroke(kind), *ending]
        return block

    def column(self, index: int, marks: list[Mark]) -> list[Line]:
        layout, rows = self.layout, range(self.layout.rows)
        reach = max((self.symbol_width(symbol) for mark in marks for symbol in mark.symbols), default=0) + 2
        tags = {row: self.cells(layout.tags[Cell(index, row)]) for row in rows if Cell(index, row) in layout.tags}
        tick = f"│{show_count(layout.times[index])} " if index in layout.times else ""
        width = max(reach + max((len(tag) + 1 for tag in tags.values()), default=0), len(tick))
        block, centre = self.blank(width), (reach - 1) // 2
        _write(block[-1], 0, tick)
        for row in rows:
            busy = Cell(index, row) in self.busy
            before, after = (_stroke(self.wires[side][row], busy) for side in (index, index + 1))
            block[_line_of(row)] = [before] * centre + [after] * (width - centre)
        for row, tag in tags.items():
            _write(block[_line_of(row)], width - len(tag) - 1, tag)
        for mark in marks:
            for top, bottom, classical in links(mark.symbols):
                upright = "║" if classical else "│"
                for line in block[_line_of(top) + 1 : _line_of(bottom)]:
                    line[centre] = _CROSSINGS.get(line[centre] + upright, upright)
            for symbol in mark.symbols:
                self.symbol(symbol, index, block, centre)
        return block

    def face(self, symbol: Symbol) -> Line:
        if symbol.form in (Form.DOT, Form.TARGET, Form.BARRIER):
            return [_SIGNS[symbol.form]]
        return self.cells(_SIGNS.get(symbol.form, symbol.text))

    def symbol_width(self, symbol: Symbol) -> int:
        ports = max(len(self.cells(port)) for port in symbol.ports) + 1 if symbol.ports else 0
        return len(self.face(symbol)) + ports + 2 * (symbol.form in _BOXED) + 2 * (symbol.height > 1)

    def symbol(self, symbol: Symbol, column: int, block: list[Line], centre: int) -> None:
        width, face = self.symbol_width(symbol), self.face(symbol)
        left = centre - (width - 1) // 2
        first, last = _line_of(symbol.top), _line_of(symbol.bottom)
        if symbol.form not in _BOXED:
            _write(block[first], left, face)
            return
        if symbol.height > 1:
            for line, corners, joints in ((block[first - 1], "┌┐", "┴╨"), (block[last + 1], "└┘", "┬╥")):
                joint = {"│": joints[0], "║": joints[1]}.get(line[centre], "─")
                _write(line, left, corners[0] + "─" * (width - 2) + corners[1])
                line[centre] = joint
            for line in block[first:last]:
                _write(line, left, "│" + " " * (width - 2) + "│")
        for offset, row in enumerate(range(symbol.top, symbol.bottom + 1)):
            port = self.cells(symbol.ports[offset]) if symbol.ports else []
            sides = self.sides(self.wires[column][row], self.wires[column + 1][row], symbol.height > 1)
            _write(block[_line_of(row)], left, [sides[0], *port, *" " * (width - 2 - len(port)), sides[1]])
        _write(block[(first + last) // 2], left + width - len(face) - 1 - (symbol.height > 1), face)

    def sides(self, before: WireType | None, after: WireType | None, tall: bool) -> str:
        if not self.unicode:
            return "||" if tall else "[]"
        return {None: "│", BIT: "╡"}.get(item_of(before), "┤") + {None: "│", BIT: "╞"}.get(item_of(after), "├")


def _line_of(row: int) -> int:
    return row * _LINES_PER_ROW + 1


def _stroke(kind: WireType | None, busy: bool = False) -> str:
    return " " if kind is None else "═" if item_of(kind) is BIT else "━" if busy or isinstance(kind, Bundle) else "─"


def _write(line: Line, start: int, cells: Sequence[str]) -> None:
    line[start : start + len(cells)] = cells


def _compact(lines: list[Line]) -> list[Line]:
    """Leave one line between rows where nothing collides, and no blank line at either end or beside another."""
    merged = lines[:2]
    for index in range(2, len(lines) - 1, _LINES_PER_ROW):
        above, below, wire = lines[index : index + _LINES_PER_ROW]
        pairs = list(zip(above, below, strict=True))
        if all(upper == lower or " " in (upper, lower) for upper, lower in pairs):
            merged += [[lower if upper == " " else upper for upper, lower in pairs], wire]
        else:
            merged += [above, below, wire]
    kept: list[Line] = []
    for line in [*merged, lines[-1]]:
        if not _is_blank(line) or (kept and not _is_blank(kept[-1])):
            kept.append(line)
    return kept[:-1] if kept and _is_blank(kept[-1]) else kept


def _is_blank(line: Line) -> bool:
    return line.count(" ") == len(line)
