"""Matplotlib figures in the one style that all pictures share, made without pyplot and saved repeatably.

Matplotlib is imported only when a figure is made, so a file name can be vetted before any slow work.
"""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from protoq.diagnostics import ProtoqError
from protoq.diagnostics.render import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("svg", "png", "pdf")
FONT = "DejaVu Sans"
"""It comes with matplotlib, so a picture is the same on every machine."""
FONT_SIZE = 9.0
INK = "#1a1a1a"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#666666")
"""Mostly Okabe and Ito's, which colour-blind readers can tell apart."""

_DOTS_PER_INCH = 200
_MOST_PIXELS = 60_000_000
_LONGEST_SIDE = 30_000
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_SAVING: Any = {
    "font.family": FONT,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "svg.hashsalt": "protoq",
    "svg.fonttype": "path",
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "savefig.bbox": "standard",
    "savefig.transparent": False,
}


def figure_format(path: str | os.PathLike[str]) -> str:
    """`svg`, `png` or `pdf`, by the extension."""
    extension = os.path.splitext(path)[1].lower().removeprefix(".")
    if extension not in FORMATS:
        raise ProtoqError(
            f"cannot tell what kind of picture `{os.fspath(path)}` should be",
            help="end its name with `.svg`, `.png` or `.pdf`",
        )
    return extension


def new_figure(width: float = 6.4, height: float = 3.6, *, constrained: bool = True) -> Figure:
    """An empty figure of that many inches. Axes from its `subplots` and `add_subplot` come in the shared style."""
    from matplotlib.figure import Figure

    class PaperFigure(Figure):
        def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
            axes = super().add_subplot(*args, **kwargs)
            _style(axes)
            return axes

    return PaperFigure(figsize=(width, height), facecolor="white", layout="constrained" if constrained else None)


def _style(axes: Axes) -> None:
    axes.set_prop_cycle(color=list(COLOURS))
    axes.set_facecolor("white")
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=FONT_SIZE - 1, width=0.6, length=3, colors=INK)
    for side, spine in axes.spines.items():
        spine.set(visible=side not in ("top", "right"), linewidth=0.6, edgecolor=INK)
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set(fontsize=FONT_SIZE, color=INK)


def figure_bytes(figure: Figure, format: str) -> bytes:
    """The file's content. The same figure always gives the same bytes, and all its text is drawn as written."""
    from matplotlib import rc_context

    width, height = figure.get_size_inches()
    dots = min(_DOTS_PER_INCH, (_MOST_PIXELS / (width * height)) ** 0.5, _LONGEST_SIDE / max(width, height))
    content = io.BytesIO()
    with rc_context(_SAVING), _allowing_missing_glyphs():
        _keep_text_literal(figure)
        figure.savefig(content, format=format, dpi=dots, facecolor="white", metadata=_UNDATED[format])
    return content.getvalue()


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = FONT_SIZE) -> float:
    """In points."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    with _allowing_missing_glyphs():
        font = FontProperties(family=FONT, size=size)
        return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


@contextmanager
def _allowing_missing_glyphs() -> Iterator[None]:
    """A name in a script that the font lacks is drawn with placeholders, which the picture itself makes plain."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        yield


def _keep_text_literal(figure: Figure) -> None:
    from matplotlib.text import Text
    from matplotlib.ticker import LogFormatterMathtext, NullFormatter, StrMethodFormatter

    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                axis.set_major_formatter(StrMethodFormatter("{x:g}"))
                axis.set_minor_formatter(NullFormatter())
    for text in figure.findobj(Text):
        text.set_parse_math(False)
        text.set_usetex(False)
        text.set_fontfamily(FONT)
        text.set_text(printable(text.get_text()))
