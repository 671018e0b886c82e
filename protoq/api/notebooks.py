"""How results look in a notebook. All text passes through `table` or `note`, which escape it."""

from __future__ import annotations

import os
from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from heapq import nlargest
from html import escape

from protoq.api.validation import require_path
from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.render import printable
from protoq.draw.figures import figure_format
from protoq.text.files import write_file
from protoq.text.numerals import show_whole

_MOST_ROWS = 40
_LONGEST_TEXT = 2000
_COLOURS = {"proved": "#009e73", "refuted": "#d55e00", "undecided": "#b07a00"}


@dataclass(frozen=True)
class Plot:
    """What `plot()` gives without a path. A notebook shows it."""

    svg: str

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<Plot, which a notebook shows; `plot(path)` writes a file>"


def plotted(path: str | os.PathLike[str] | None, draw: Callable[[str], bytes]) -> Plot | None:
    """`draw` gives a picture in the format that it is asked for."""
    if path is None:
        return Plot(draw("svg").decode())
    write_file(path, draw(figure_format(require_path("path", path))))
    return None


def page(*pieces: str) -> str:
    """The classes keep a `$` in a name from being read as mathematics."""
    style = "display:flex;flex-wrap:wrap;gap:0.5em 2em;align-items:flex-start"
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{"".join(pieces)}</div>'


def table(header: Sequence[str], rows: Iterable[Sequence[object]], most: int | None = _MOST_ROWS) -> str:
    """Numbers stand to the right, and text to the left. A column with nothing in it is left out."""
    if not (rows := list(rows)):
        return ""
    columns = [(name, *cells) for name, *cells in zip(header, *rows[:most], strict=True)]
    columns = [column for column in columns if any(cell not in (None, "") for cell in column[1:])]
    heads = "".join(f'<th style="{_side(column[-1])}">{_text(column[0])}</th>' for column in columns)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in list(zip(*columns, strict=True))[1:])
    rest = note(f"and {plural(len(rows) - most, 'other row')}") if most and len(rows) > most else ""
    return f"<div><table><thead><tr>{heads}</tr></thead><tbody>{body}</tbody></table>{rest}</div>"


def outcome_table(title: str, outcomes: Mapping[str, complex]) -> str:
    """All the outcomes in order, or if they are many, the likeliest."""
    if len(outcomes) <= _MOST_ROWS:
        return table(["outcome", title], [(key or "()", value) for key, value in outcomes.items()])
    shown = nlargest(_MOST_ROWS, outcomes, key=lambda key: abs(outcomes[key]))
    rest = note(f"and {plural(len(outcomes) - _MOST_ROWS, 'other outcome')}")
    return f"<div>{table(['outcome', title], [(key, outcomes[key]) for key in shown])}{rest}</div>"


def note(text: str) -> str:
    return f'<p style="flex-basis:100%;margin:0">{_text(text)}</p>'


def picture(plot: Callable[[], Plot | None]) -> str:
    """A result that makes no plot still shows its tables."""
    try:
        drawn = plot()
    except ProtoqError as error:
        return note(error.message)
    assert drawn is not None
    content = b64encode(drawn.svg.encode()).decode()
    return f'<img alt="plot" style="max-width:100%" src="data:image/svg+xml;base64,{content}">'


def _cell(value: object) -> str:
    colour = f";font-weight:bold;color:{_COLOURS[value]}" if isinstance(value, str) and value in _COLOURS else ""
    return f'<td style="{_side(value)}{colour}">{_text(value)}</td>'


def _side(value: object) -> str:
    return "text-align:left;white-space:pre-wrap" if isinstance(value, str) else "text-align:right"


def _text(value: object) -> str:
    if type(value) is int:
        return show_whole(value)
    if isinstance(value, float | complex):
        return f"{value:.6g}".replace("j", "i")
    text = "" if value is None else str(value)
    return escape(printable(text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"))
