"""Draws a circuit as LaTeX, for the `quantikz` library of TikZ, which both old and new TeX distributions have."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from protoq.circuit.shapes import BIT, WireType
from protoq.draw.layout import Cell, Layout, Mark, folds
from protoq.draw.planning import Summary
from protoq.draw.sketch import item_of
from protoq.draw.symbols import Form, Symbol, links

TEXT_WIDTH = 6.5
"""Inches: the text of a paper."""

_OPENING = r"""% This compiles alone. For a paper, copy the body of the document,
% and put the two lines that load TikZ and its library in the preamble.
\documentclass[border=4pt,varwidth=500cm]{standalone}
\usepackage{tikz}
\usetikzlibrary{quantikz}
\begin{document}"""
_BEGIN = r"\begin{quantikz}[thin lines, column sep=7pt, row sep={24pt,between origins}]"

# Lengths are in points, and only decide where to fold.
_LETTER = 5.6
_SMALL_LETTER = 4.4
_GAP = 7.0

_SPECIAL = {
    **{char: "\\" + char for char in "#%&_{}"},
    **{char: rf"\ensuremath{{{math}}}" for char, math in {
        "\\": r"\backslash", "<": "<", ">": ">", "|": "|", "~": r"\sim", "×": r"\times", "†": r"^\dagger", "'": "'",
        "$": r"\mathdollar", "ς": r"\varsigma", "ο": "o", "ℓ": r"\ell", "µ": r"\mu", "ϕ": r"\phi",
    }.items()},
    "^": r"\^{}", '"': "''", "`": r"\`{}", "-": "{-}", "…": r"\dots{}", "ß": r"\ss{}", "æ": r"\ae{}", "ø": r"\o{}",
}  # fmt: skip
_GREEK = re.compile(r"GREEK (?:SMALL LETTER (\w+)|CAPITAL LETTER (GAMMA|DELTA|THETA|LAMDA|XI|PI|SIGMA|PHI|PSI|OMEGA))")
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030a\u030c\u0327", "`'^~=.\"rvc", strict=True))
_SIGNS = {
    Form.DOT: (r"\control{}", "phase, minimum size=5pt"),
    Form.TARGET: (r"\targ{}", "circlewc"),
    Form.CROSS: (r"\targX{}", "crossx2"),
    Form.METER: (r"\meter{}", "meter"),
    Form.GROUND: (r"\trash{}", "trash"),
    Form.BARRIER: ("", "fill=black!20, minimum width=3pt, minimum height=24pt"),
}
"""The command, which brings a qubit's wire with it, and the style for when some other wire or none comes in."""
_STATES = {"|0⟩": r"\ket{0}", "|1⟩": r"\ket{1}", "⟨0|": r"\bra{0}", "⟨1|": r"\bra{1}"}
_GATES = {
    "Sdg": r"S^\dagger", "Tdg": r"T^\dagger", "SX": r"\sqrt{X}", "SXdg": r"\sqrt{X}^\dagger",
    "RX": "R_X", "RY": "R_Y", "RZ": "R_Z", **{letter: letter for letter in "HXYZSTP"},
}  # fmt: skip


def draw_quantikz(planned: Layout | Summary, width: float = TEXT_WIDTH) -> str:
    """A document of one `quantikz` environment for each fold of about `width` inches."""
    parts = list(_Figure(planned).folds(width * 72)) if isinstance(planned, Layout) and planned.rows else []
    notes = planned.lines if isinstance(planned, Summary) else planned.notes
    if notes:
        parts.append("{\\footnotesize " + "\\\\{}\n".join(_words(" ".join(note.split())) for note in notes) + "}")
    body = "\n\n\\bigskip\n".join(f"\\noindent\n{part}" for part in parts)
    return f"{_OPENING}\n{body}\n\\end{{document}}\n"


def escape(text: str) -> str:
    """Any text, as ASCII that prints it and runs nothing. A letter that TeX's own fonts lack is given by its number."""
    return "".join(map(_escaped, text))


def _escaped(char: str) -> str:
    if char in _SPECIAL:
        return _SPECIAL[char]
    if " " <= char <= "~":
        return char
    if greek := _GREEK.fullmatch(unicodedata.name(char, "")) if "Α" <= char <= "ω" else None:
        name = greek[1].lower() if greek[1] else greek[2].capitalize()
        return rf"\ensuremath{{\{name.replace('amda', 'ambda')}}}"
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[U+{ord(char):04X}]}}"


def _words(text: str) -> str:
    """Text in which a power of a number is raised."""
    pieces = re.split(r"(?<=\d)\^(\d+)", text)
    return "".join(f"$^{{{piece}}}$" if index % 2 else escape(piece) for index, piece in enumerate(pieces))


def _face(symbol: Symbol) -> str:
    name, _, angle = symbol.text.partition("(")
    if symbol.form is Form.GATE and name in _GATES:
        angle = re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^\1\2", angle).replace("π", r"\pi")
        return _GATES[name] + "(" * bool(angle) + re.sub(r"\^(-?\d+)", r"^{\1}", angle)
    text = re.sub(r"(?<= ×)1(0{6,})$", lambda zeros: f"10^{len(zeros[1])}", symbol.text)
    return rf"\text{{{_words(text)}}}"


def _wire(kind: WireType | None) -> str:
    return "" if kind is None else r"\cw" if item_of(kind) is BIT else r"\qw"


def _width(symbol: Symbol) -> float:
    if symbol.form in (Form.GATE, Form.BLOCK, Form.STATE):
        return max(_LETTER * len(symbol.text) + 8, 15) + _ports_width(symbol)
    return 20 if symbol.form in (Form.METER, Form.GROUND) else 10


def _ports_width(symbol: Symbol) -> float:
    return _SMALL_LETTER * max(map(len, symbol.ports)) + 3 if symbol.ports else 0


class _Figure:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.wires = layout.wires()
        self.marks = layout.by_column()
        self.tagged = {column: len(tag) for (column, _), tag in sorted(layout.tags.items(), key=lambda t: len(t[1]))}

    def folds(self, room: float) -> Iterator[str]:
        widths = [
            max((_width(symbol) for mark in marks for symbol in mark.symbols), default=0)
            + _GAP
            + (2 * _GAP + _SMALL_LETTER * self.tagged[column] if column in self.tagged else 0)
            for column, marks in enumerate(self.marks)
        ]
        captions = [self.layout.left_captions(self.wires[0], True), self.layout.right_captions]
        left, right = (_LETTER * max(map(len, side.values()), default=2) + 2 * _GAP for side in captions)
        return map(self.fold, folds(widths, room - left - 30, right - 30))

    def fold(self, run: range) -> str:
        layout = self.layout
        used = {row for row, kind in enumerate(self.wires[run.start]) if kind}
        used.update(row for column in run for mark in self.marks[column] for row in (*mark.rows, mark.span[-1]))
        used.update(symbol.top for column in run for mark in self.marks[column] for symbol in mark.symbols)
        place = {row: index for index, row in enumerate(sorted(used))}
        left = layout.left_captions(self.wires[run.start], run.start == 0)
        columns = [{row: rf"\lstick{{{self.caption(row, text)}}}" for row, text in left.items()}]
        for column in run:
            columns.append({row: _wire(self.wires[column][row]) for row in place})
            for mark in self.marks[column]:
                columns[-1] |= self.cells(mark, place)
            if column in self.tagged:
                columns += self.tags(column, list(place))
        columns.append(
            {row: _wire(kind) + self.ending(row, run) for row, kind in enumerate(self.wires[run.stop]) if kind}
        )
        lines = (" & ".join(cells.get(row, "") for cells in columns).strip() for row in place)
        return _BEGIN + "\n  " + " \\\\\n  ".join(lines) + "\n\\end{quantikz}"

    def caption(self, row: int, text: str) -> str:
        if row not in self.layout.labels and (plain := re.fullmatch(r"([qcw])(\d+)", text)):
            return f"${plain[1]}_{{{plain[2]}}}$"
        return rf"\textit{{{escape(name := text.partition('[')[0])}}}{{{escape(text[len(name) :])}}}"

    def ending(self, row: int, run: range) -> str:
        if run.stop < self.layout.columns:
            return r" \rstick{$\cdots$}"
        caption = self.layout.right_captions.get(row)
        return rf" \rstick{{\footnotesize {escape(caption)}}}" if caption else ""

    def tags(self, column: int, rows: list[int]) -> list[dict[int, str]]:
        """A stretch of plain wire, long enough to bear the widths of bundles and the names of types."""
        cells = {}
        for row in rows:
            kind, tag = self.wires[column + 1][row], self.layout.tags.get(Cell(column, row), "")
            label = rf"\text{{{escape(tag.removeprefix('/'))}}}"
            if tag.startswith("/") and item_of(kind) is not BIT:
                cells[row] = rf"\qwbundle{{{label}}}"
            else:
                cells[row] = _wire(kind) + rf' \arrow[l, draw=none, "{{{label}}}"' "']" * bool(tag)
        # The label starts half way along the wire that comes in, and runs on into this space.
        space = f"[{_SMALL_LETTER * self.tagged[column]:.0f}pt] "
        return [cells | {rows[0]: space + cells[rows[0]]}]

    def cells(self, mark: Mark, place: dict[int, int]) -> dict[int, str]:
        before = self.wires[mark.column]
        cells: dict[int, str] = {}
        for symbol in mark.symbols:
            cells |= dict.fromkeys(range(symbol.top, symbol.bottom + 1), "")
            cells[symbol.top] = self.symbol(symbol, before)
            for row, port in enumerate(symbol.ports, symbol.top):
                cells[row] += rf" \gateinput{{{escape(port)}}}"
        for top, bottom, classical in links(mark.symbols):
            drop = place[bottom] - place[top]
            if cells[top] == r"\control{}" and not classical:
                cells[top] = rf"\ctrl{{{drop}}}"
            elif cells[top] == r"\targX{}" and not classical:
                cells[top] = rf"\swap{{{drop}}}"
            else:
                cells[top] += rf" \v{'c' if classical else 'q'}w{{{drop}}}"
        return cells

    def symbol(self, symbol: Symbol, before: list[WireType | None]) -> str:
        wire = _wire(before[symbol.top])
        if symbol.form is Form.STATE:
            return f"{_STATES.get(symbol.text, symbol.text)} {wire}".strip()
        if symbol.form in _SIGNS:
            command, style = _SIGNS[symbol.form]
            return command if command and wire == r"\qw" else f"|[{style}]| {{}} {wire}".strip()
        options = [f"wires={symbol.height}"] * (symbol.height > 1)
        for key, wanted in (("nwires", ""), ("cwires", r"\cw")):
            if found := [str(i + 1) for i in range(symbol.height) if _wire(before[symbol.top + i]) == wanted]:
                options.append(f"{key}={{{','.join(found)}}}")
        options += ["style={fill=blue!8}"] * (symbol.form is Form.BLOCK)
        listed = f"[{', '.join(options)}]" * bool(options)
        longest = escape(max(symbol.ports, key=len, default=""))
        room_for_ports = rf"\hphantom{{\text{{\scriptsize {longest}}}}}\;" * bool(symbol.ports)
        return rf"\gate{listed}{{{room_for_ports}{_face(symbol)}}}"
