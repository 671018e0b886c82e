"""Decides what to show of a circuit: all its gates, some subcircuits as boxes, or only its counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import remainder, tau

from protoq.circuit.circuit import Circuit
from protoq.circuit.counting import tally, width
from protoq.circuit.shapes import WireType
from protoq.draw import unfolding
from protoq.draw.layout import Layout, arrange, lay_out_timed
from protoq.draw.naming import input_names
from protoq.draw.notation import show_angle, show_count, show_name
from protoq.draw.sketch import sketch
from protoq.resources.limits import require_memory

_MOST_CELLS = 20_000
_BYTES_PER_CELL = 600
_KINDS_LISTED = 12
_PHASE_ROUNDING = 1e-13


@dataclass(frozen=True)
class Summary:
    lines: tuple[str, ...]


def plan(circuit: Circuit, timed: bool = False, unfold: int | None = None) -> Layout | Summary:
    """`unfold` is how many levels of subcircuits to open, whatever the size. A timed drawing opens them all."""
    names = input_names(circuit)
    for shown in _candidates(circuit, timed, unfold):
        if timed:
            layout = lay_out_timed(shown, names)
        else:
            drawn = sketch(shown, names)
            if unfold is None and len(drawn.steps) > unfolding.MOST_OPERATIONS:
                continue
            layout = arrange(drawn)
        cells = layout.rows * layout.columns
        if unfold is not None or (cells <= _MOST_CELLS and (timed or layout.rows <= unfolding.MOST_ROWS)):
            require_memory(cells * _BYTES_PER_CELL, f"a drawing of {layout.rows:,} rows and {layout.columns:,} columns")
            layout.notes = _notes(circuit, shown, layout)
            return layout
    return _summary(circuit, timed)


def _candidates(circuit: Circuit, timed: bool, unfold: int | None) -> Iterable[Circuit]:
    if not timed:
        return unfolding.unfoldings(circuit) if unfold is None else [unfolding.unfold(circuit, unfold)]
    small = tally(circuit).steps <= unfolding.MOST_OPERATIONS and width(circuit) <= unfolding.MOST_ROWS
    return [unfolding.unfold_wholly(circuit)] if small or unfold is not None else []


def _notes(circuit: Circuit, shown: Circuit, layout: Layout) -> list[str]:
    notes = [] if layout.rows else ["(no wires and no gates)"]
    phase = remainder(shown.phase, tau)
    # Phases that cancel leave a trace of rounding, but a tiny phase that the program gave is meant.
    if abs(phase) > _PHASE_ROUNDING or (phase and shown is circuit and phase == circuit.phase):
        notes.append(f"global phase: {show_angle(phase)}")
    if unfolding.boxes(shown):
        size = tally(circuit).size
        notes.append(f"{show_count(size)} gate{'s' * (size != 1)} in all, with subcircuits drawn as boxes")
    return notes


def _summary(circuit: Circuit, timed: bool) -> Summary:
    counts = tally(circuit)
    commonest = sorted(counts.gates.items(), key=lambda entry: -entry[1])
    listed = [f"{show_count(count)} {show_name(name)}" for name, count in commonest[:_KINDS_LISTED]]
    if len(commonest) > _KINDS_LISTED:
        listed.append(f"{show_count(sum(count for _, count in commonest[_KINDS_LISTED:]))} others")
    rows = {
        "inputs": _wires(circuit.input_types),
        "outputs": _wires(circuit.output_types),
        "size": show_count(counts.size),
        "width": show_count(width(circuit)),
        "gates": ", ".join(listed) or "none",
    }
    title = f"a circuit too large to draw{' on a time axis' * timed}"
    lines = [f"  {name + ':':<9}{value}" for name, value in rows.items()]
    return Summary((title, *lines, "`protoq draw -o FILE.html` shows a circuit of any size"))


def _wires(types: Sequence[WireType]) -> str:
    counts = Counter(types).most_common()
    listed = [f"{count} {show_name(kind.name)}" for kind, count in counts[:_KINDS_LISTED]]
    return ", ".join(listed + ["…"] * (len(counts) > _KINDS_LISTED)) or "none"
