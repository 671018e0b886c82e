"""Plots results against a parameter, and shares of a whole as bars."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import inf, log10, nan
from typing import TYPE_CHECKING, NamedTuple

from protoq.draw.figures import COLOURS, FONT_SIZE, INK, figure_bytes, new_figure
from protoq.draw.notation import SUPERSCRIPTS, show_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LARGEST_DOUBLE = 1e300
_RANGE_FOR_LOGARITHMS = 200
_MOST_MARKED = 60
_MOST_TICKED = 8
_MOST_BARS = 20
_GRID = "#e4e4e4"


class Panel(NamedTuple):
    label: str
    series: Mapping[str, Sequence[float | None]]
    """By name. A lone series may have an empty one."""
    caption: str = ""
    counts: bool = False
    """The values are whole numbers that may grow over many orders of magnitude."""


def curves(name: str, xs: Sequence[float] | Sequence[str], panels: Sequence[Panel], format: str) -> bytes:
    """A panel for each quantity. Numbers are put in order and joined; any other values are placed evenly."""
    across = len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3
    down = -(-len(panels) // across)
    figure = new_figure(5.6 if across == 1 else 3.3 * across, 3.3 if across == 1 else 2.6 * down)
    for index, panel in enumerate(panels, 1):
        axes = figure.add_subplot(down, across, index)
        _panel(axes, xs, panel)
        axes.set_xlabel(name)
    return figure_bytes(figure, format)


def _panel(axes: Axes, xs: Sequence[float] | Sequence[str], panel: Panel) -> None:
    numbers = [x for x in xs if not isinstance(x, str) and abs(x) < _LARGEST_DOUBLE]
    numeric = len(numbers) == len(xs)
    places = [float(x) for x in (numbers if numeric else range(len(xs)))]
    order = sorted(range(len(xs)), key=places.__getitem__)
    every = [y for ys in panel.series.values() for y in ys if y is not None]
    beyond_doubles = max(every, default=0) > _LARGEST_DOUBLE
    for title, ys in panel.series.items():
        heights = [nan if (y := ys[i]) is None else (log10(y) if y else -inf) if beyond_doubles else y for i in order]
        axes.plot(
            [places[i] for i in order], [float(y) for y in heights], label=show_name(title),
            marker="o" if len(xs) <= _MOST_MARKED or not numeric else "", markersize=3.5, linewidth=1.2 * numeric,
        )  # fmt: skip
    if panel.counts and not beyond_doubles and _spreads(every):
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(lambda y, _: "10" + str(round(log10(y))).translate(SUPERSCRIPTS))
        axes.yaxis.set_minor_formatter("")
    elif panel.counts:
        axes.set_ylim(0, None)
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    if not numeric:
        axes.set_xticks(places, [show_name(str(x)) for x in xs], rotation=30, ha="right")
    elif panel.counts:
        if axes.get_yscale() == "log" and min(places) > 0 and max(places) >= 8 * min(places):
            axes.set_xscale("log", base=2)
        if len(xs) <= _MOST_TICKED and _evenly_placed(axes, sorted(places)):
            axes.set_xticks(places, [f"{x:g}" for x in places])
    axes.grid(linewidth=0.4, color=_GRID)
    axes.set_ylabel(f"log₁₀ of {panel.label}" if beyond_doubles else panel.label)
    axes.set_title(panel.caption, fontsize=FONT_SIZE - 1, color=INK, loc="right")
    if any(panel.series):
        axes.legend(fontsize=FONT_SIZE - 1, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _spreads(values: Sequence[float]) -> bool:
    return bool(values) and min(values) > 0 and max(values) > _RANGE_FOR_LOGARITHMS * min(values)


def _evenly_placed(axes: Axes, places: Sequence[float]) -> bool:
    """Whether a tick at each place leaves room for its label."""
    at = [log10(x) for x in places] if axes.get_xscale() == "log" else places
    return all(after - before > (at[-1] - at[0]) / 16 for before, after in pairwise(at))


def shares(parts: Sequence[tuple[str, int]], label: str, format: str) -> bytes:
    """Each part as a percentage of all, the largest on top."""
    total, ranked = sum(count for _, count in parts) or 1, sorted(parts, key=lambda part: -part[1])
    if len(ranked) > _MOST_BARS:
        rest = ranked[_MOST_BARS - 1 :]
        ranked[_MOST_BARS - 1 :] = [(f"{len(rest)} others", sum(count for _, count in rest))]
    percents = [100 * count / total for _, count in ranked]
    figure = new_figure(5.6, 0.9 + 0.24 * len(ranked))
    axes = figure.add_subplot()
    bars = axes.barh(range(len(ranked)), percents, height=0.7, color=COLOURS[0])
    axes.bar_label(bars, [f"{percent:.3g}%" for percent in percents], padding=3, fontsize=FONT_SIZE - 2, color=INK)
    # A long label keeps its end, where the number of a line is.
    axes.set_yticks(range(len(ranked)), [show_name(name[::-1])[::-1] for name, _ in ranked])
    axes.set(xlim=(0, 1.12 * max([1, *percents])), ylim=(len(ranked) - 0.4, -0.6), xlabel=label)
    return figure_bytes(figure, format)
