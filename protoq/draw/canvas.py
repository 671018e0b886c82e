"""Collects lines, shapes and text, in points from the top left, and makes a figure that just holds them."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle, FancyBboxPatch, Patch, Rectangle

from protoq.draw.figures import FONT_SIZE, INK, new_figure, text_width

Point = tuple[float, float]

BANDS, RULES, WIRES, SHAPES, DETAILS = range(5)
"""The layers, from the back."""

STROKE = 0.7
_DOUBLE_GAP = 0.95
_MARGIN = 5.0
_POINTS_PER_INCH = 72
_HALF_CAPITAL = 0.365
"""Of the font's size. Text sits on a baseline this far down, so that neighbours line up whatever their letters."""


class Canvas:
    """Lines and shapes go into a few collections, which matplotlib draws far faster than one artist for each."""

    def __init__(self) -> None:
        self._lines: defaultdict[tuple[int, str], list[tuple[Point, ...]]] = defaultdict(list)
        self._shapes: defaultdict[int, list[Patch]] = defaultdict(list)
        self._texts: list[tuple[float, float, str, dict[str, Any]]] = []
        self._corners: list[Point] = []

    def line(self, *points: Point, layer: int = WIRES, colour: str = INK) -> None:
        self._lines[layer, colour].append(points)
        self._corners += points

    def wire(self, start: Point, end: Point, double: bool) -> None:
        """A level or upright line."""
        across = (0, 1) if start[1] == end[1] else (1, 0)
        for shift in (-_DOUBLE_GAP, _DOUBLE_GAP) if double else (0,):
            self.line(*((x + shift * across[0], y + shift * across[1]) for x, y in (start, end)))

    def box(self, centre: Point, width: float, height: float, fill: str) -> None:
        left, top = centre[0] - width / 2, centre[1] - height / 2
        outline = FancyBboxPatch(
            (left, top), width, height, "round,pad=0,rounding_size=1.5", facecolor=fill, edgecolor=INK, linewidth=STROKE
        )
        self._shapes[SHAPES].append(outline)
        self._corners += [(left, top), (left + width, top + height)]

    def band(self, left: float, right: float, y: float, height: float, fill: str) -> None:
        self._shapes[BANDS].append(Rectangle((left, y - height / 2), right - left, height, facecolor=fill, linewidth=0))
        self._corners += [(left, y - height / 2), (right, y + height / 2)]

    def disc(self, centre: Point, radius: float, fill: str) -> None:
        self._shapes[SHAPES].append(Circle(centre, radius, facecolor=fill, edgecolor=INK, linewidth=STROKE))
        self._corners += [(centre[0] - radius, centre[1] - radius), (centre[0] + radius, centre[1] + radius)]

    def dome(self, centre: Point, radius: float) -> None:
        arc = Arc(centre, 2 * radius, 2 * radius, theta1=195, theta2=345, edgecolor=INK, linewidth=STROKE)
        self._shapes[DETAILS].append(arc)

    def text(self, at: Point, text: str, align: str = "center", size: float = FONT_SIZE, colour: str = INK) -> None:
        x, y = at
        width = text_width(text, size)
        left = x - width * {"left": 0, "center": 0.5, "right": 1}[align]
        self._texts.append((x, y + size * _HALF_CAPITAL, text, {"ha": align, "fontsize": size, "color": colour}))
        self._corners += [(left, y - size * 0.6), (left + width, y + size * 0.6)]

    def figure(self) -> Figure:
        xs, ys = zip(*self._corners, strict=True)
        left, right, top, bottom = min(xs) - _MARGIN, max(xs) + _MARGIN, min(ys) - _MARGIN, max(ys) + _MARGIN
        figure = new_figure((right - left) / _POINTS_PER_INCH, (bottom - top) / _POINTS_PER_INCH, constrained=False)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
        axes.set_axis_off()
        for layer, shapes in sorted(self._shapes.items()):
            axes.add_collection(PatchCollection(shapes, match_original=True, zorder=layer, snap=False), autolim=False)
        for (layer, colour), lines in sorted(self._lines.items()):
            strokes = LineCollection(lines, colors=colour, linewidths=STROKE, zorder=layer, snap=False)
            axes.add_collection(strokes, autolim=False)
        for x, y, text, style in self._texts:
            axes.text(x, y, text, va="baseline", zorder=DETAILS, **style)
        return figure
