"""Warns of a picture that nobody could read, and says what to do instead."""

from __future__ import annotations

from protoq.diagnostics import plural
from protoq.diagnostics.warning import warn
from protoq.draw.layout import Layout
from protoq.draw.planning import Summary

_LONGEST_SIDE = 40.0
"""Inches. Fitted to a screen or a page, the lettering of a longer picture is under 3 points."""
_MOST_CELLS_FOR_TEX = 4_000
_EXPLORE = "write a `.html` file, in which a click opens each subcircuit"


def vet_figure(planned: Layout | Summary, width: float, height: float, unfold: int | None) -> None:
    if isinstance(planned, Summary):
        _counts_only()
    elif max(width, height) > _LONGEST_SIDE:
        size = f"{width:,.0f} by {height:,.0f} inches"
        warn(f"this picture of {_operations(planned)} is {size}, too large to read whole", help=_advice(unfold))


def vet_plan(planned: Layout | Summary, unfold: int | None) -> None:
    """The same for LaTeX, whose size only TeX knows."""
    if isinstance(planned, Summary):
        _counts_only()
    elif planned.rows * planned.columns > _MOST_CELLS_FOR_TEX:
        warn(
            f"this figure of {_operations(planned)} is too large for a page, and perhaps for TeX", help=_advice(unfold)
        )


def _counts_only() -> None:
    advice = f"{_EXPLORE}; or draw a smaller member of the family; `--unfold 0` draws it anyway"
    warn("this circuit is too large to draw, so the picture holds only its counts", help=advice)


def _operations(layout: Layout) -> str:
    return plural(len(layout.marks), "operation")


def _advice(unfold: int | None) -> str:
    fewer = "open fewer levels with `--unfold`" if unfold else "draw one subcircuit with `-e`"
    return f"{_EXPLORE}; or {fewer}"
