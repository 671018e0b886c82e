"""Plots the outcomes of a simulation as a bar chart."""

from __future__ import annotations

from collections.abc import Mapping
from heapq import nlargest

from protoq.draw.figures import COLOURS, FONT_SIZE, INK, figure_bytes, new_figure

_MOST_BARS = 64
_MOST_BARS_WITH_VALUES = 12
_LONGEST_LABEL = 32


def histogram(outcomes: Mapping[str, float], sampled: bool, format: str) -> bytes:
    """The file's content. Where there are too many outcomes to label, it shows the likeliest and says so."""
    shown = sorted(nlargest(_MOST_BARS, outcomes, key=outcomes.__getitem__))
    labels, heights = _labels(shown), [outcomes[key] for key in shown]
    upright = len(shown) * (len(labels[0]) + 2) > 76
    figure = new_figure(
        max(3.4, 1 + len(shown) * (0.14 if upright else max(0.5, 0.085 * (len(labels[0]) + 2)))),
        2.8 + upright * 0.07 * len(labels[0]),
    )
    axes = figure.add_subplot()
    bars = axes.bar(range(len(shown)), heights, width=0.7, color=COLOURS[0])
    axes.set_xticks(range(len(shown)), labels, rotation=90 if upright else 0)
    margin = 0.7 + 0.5 * (len(shown) == 1)
    axes.set_xlim(-margin, len(shown) - 1 + margin)
    axes.set_ylim(0, max(heights) * 1.1)
    axes.grid(axis="y", linewidth=0.4, color="#dddddd")
    axes.set_ylabel(f"count in {sum(outcomes.values()):,} shots" if sampled else "probability")
    axes.set_xlabel(_caption(outcomes, heights, sampled))
    if sampled:
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    if len(shown) <= _MOST_BARS_WITH_VALUES and not upright:
        values = [f"{height:,}" if sampled else f"{height:.3g}" for height in heights]
        axes.bar_label(bars, values, padding=2, fontsize=FONT_SIZE - 2, color=INK)
    return figure_bytes(figure, format)


def _labels(keys: list[str]) -> list[str]:
    half = _LONGEST_LABEL // 2
    return [f"{key[:half]}…{key[-half:]}" if len(key) > _LONGEST_LABEL + 1 else key or "()" for key in keys]


def _caption(outcomes: Mapping[str, float], heights: list[float], sampled: bool) -> str:
    if len(heights) == len(outcomes):
        return "outcome"
    share = sum(heights) / sum(outcomes.values())
    which = "most frequent" if sampled else "likeliest"
    return f"outcome: the {len(heights)} {which} of {len(outcomes):,}, which hold {100 * share:.3g}% of the total"
