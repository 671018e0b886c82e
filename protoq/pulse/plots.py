"""Plots a schedule's signals, a row to a channel, and each transmon's populations under its pulses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from protoq.diagnostics import LimitError, plural
from protoq.draw.figures import COLOURS, FONT_SIZE, INK, figure_bytes, new_figure
from protoq.pulse.physics.readout import History
from protoq.pulse.signals import Play, Signals, channels_of
from protoq.pulse.timelines import Event, Timelines

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ROWS = 120
_MOST_EVENTS = 20_000
_POINTS_PER_PULSE = 48
_WIDTH = 7.5
_NARROWEST_LABELLED = 1 / 45
_SHADE = "#e6e6e6"


def require_plottable(timelines: Timelines) -> None:
    rows, events = len(channels_of(timelines)), len(timelines.gates)
    if rows > _MOST_ROWS or events > _MOST_EVENTS:
        raise LimitError(
            f"a schedule of {plural(rows, 'channel')} and {plural(events, 'gate')} is too large to plot",
            help=f"a plot holds {_MOST_ROWS} channels and {_MOST_EVENTS:,} gates; the waveforms come as arrays too",
        )


def plot_signals(timelines: Timelines, signals: Signals, format: str) -> bytes:
    channels = channels_of(timelines)
    figure, rows = _rows([0.75] * len(channels), timelines.duration)
    peak = _peak(signals)
    for axes, (qubits, name) in zip(rows, channels.items(), strict=False):
        plays = [play for play in signals.plays if play.qubits == qubits]
        if len(qubits) == 1:
            events = [event for event in timelines.by_qubit[qubits[0]] if len(event.gate.qubits) == 1]
        else:
            events = [event for event in timelines.by_qubit[qubits[0]] if set(event.gate.qubits) == set(qubits)]
        _draw_signal(axes, plays, peak, COLOURS[:2])
        _annotate(axes, events, timelines.duration)
        axes.set_ylabel(name.replace(" ", "\n", 1), rotation=0, ha="right", va="center")
    figure.supylabel("Rabi frequency (MHz)", fontsize=FONT_SIZE, color=INK)
    _legend(figure, {"in phase": COLOURS[0], "quadrature": COLOURS[1]})
    return figure_bytes(figure, format)


def plot_populations(timelines: Timelines, signals: Signals, history: History, format: str) -> bytes:
    qubits = sorted(timelines.windows, key=timelines.chip.numbers.__getitem__)
    figure, rows = _rows([0.5, 1.0] * len(qubits), timelines.duration)
    peak = _peak(signals)
    for qubit, pulses, levels in zip(qubits, rows[::2], rows[1::2], strict=False):
        _draw_signal(pulses, [play for play in signals.plays if qubit in play.qubits], peak, (INK, COLOURS[6]))
        _annotate(pulses, timelines.by_qubit[qubit], timelines.duration)
        pulses.set_yticks([])
        pulses.set_ylabel(f"{qubit} pulses", rotation=0, ha="right", va="center")
        pulses.spines[["left", "bottom"]].set_visible(False)
        pulses.tick_params(bottom=False)
        times, (begin, end) = np.round(history.times[qubit], 6), timelines.windows[qubit]
        inside = (begin <= times) & (times <= end)
        levels.plot(times[inside], np.array(history.populations[qubit])[inside], linewidth=1.2)
        levels.set(ylim=(-0.05, 1.05), yticks=[0, 0.5, 1])
        levels.set_ylabel(f"{qubit}\npopulation", rotation=0, ha="right", va="center")
    _legend(figure, {f"|{level}⟩": COLOURS[level] for level in range(3)})
    return figure_bytes(figure, format)


def _rows(heights: list[float], duration: int) -> tuple[Figure, list[Axes]]:
    heights = heights or [1.0]
    figure = new_figure(_WIDTH, sum(heights) + 1.0)
    grid = figure.add_gridspec(len(heights), height_ratios=heights)
    rows = [figure.add_subplot(grid[row]) for row in range(len(heights))]
    for axes in rows:
        axes.set_xlim(0, duration or 1)
        axes.tick_params(labelbottom=axes is rows[-1])
    rows[-1].set_xlabel("time (ns)")
    return figure, rows


def _peak(signals: Signals) -> float:
    return 1000 * max((abs(play.envelope.amplitude_ghz) for play in signals.plays), default=0) or 50


def _draw_signal(axes: Axes, plays: Sequence[Play], peak: float, colours: Sequence[str]) -> None:
    axes.axhline(0, color=COLOURS[6], linewidth=0.5)
    axes.set_ylim(-1.2 * peak, 1.8 * peak)
    fractions = np.linspace(0, 1, _POINTS_PER_PULSE + 1)
    envelopes = {play.envelope for play in plays}
    shapes = {each: np.array([each(fraction * each.duration) for fraction in fractions]) for each in envelopes}
    times = np.ravel([play.start + fractions * play.envelope.duration for play in plays])
    values = np.ravel([1000 * shapes[play.envelope] * np.exp(1j * (play.phase + play.restart)) for play in plays])
    for part, colour in zip((values.real, values.imag), colours, strict=True):
        axes.fill_between(times, part, color=colour, alpha=0.2, linewidth=0)
        axes.plot(times, part, color=colour, linewidth=1.0)


def _annotate(axes: Axes, events: Sequence[Event], duration: int) -> None:
    """Shade readout and reset, which have no waveform here, and name what is wide enough."""
    along = axes.get_xaxis_transform()
    windows = [(event.start, event.duration) for event in events if event.gate.name in ("meas", "reset")]
    axes.broken_barh(windows, (0, 1), transform=along, color=_SHADE, zorder=0)
    for event in events:
        name = event.gate.name
        if name not in ("RZ", "delay") and event.duration >= duration * _NARROWEST_LABELLED:
            middle = event.start + event.duration / 2
            label = name if event.condition is None else f"{name}?"
            axes.text(middle, 0.98, label, transform=along, ha="center", va="top", fontsize=FONT_SIZE - 2, color=INK)


def _legend(figure: Figure, colours: dict[str, str]) -> None:
    from matplotlib.lines import Line2D

    handles = [Line2D([], [], color=colour, label=label) for label, colour in colours.items()]
    figure.legend(handles=handles, loc="outside upper right", ncols=len(handles), frameon=False, fontsize=FONT_SIZE - 1)
