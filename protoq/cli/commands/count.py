"""Count a circuit's gates, wires, depth and duration, at any size, and show where the gates come from.

Beyond a million gates, depth, duration and T depth may be upper bounds, and then say so.

examples:
  protoq count examples/qft.pq -e "family 100"
  protoq count -e "modexp 32 7 (2 ^ 32 - 5)" --import arith --by circuit
  protoq count -e "adder n" --import arith --for "n=[8, 16, 32, 64]" -o adder.csv
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from protoq.api.counting import PROFILES, Counts, label_of
from protoq.cli import terminal
from protoq.cli.arguments import add_json, add_output, add_subject, load_circuit
from protoq.cli.outcomes import table
from protoq.cli.sweeping import add_sweep, output_format, run_sweep, save
from protoq.diagnostics import plural
from protoq.text.numerals import show_whole

_MOST_ROWS = 40
_LONGEST_SOURCE = 60
_ANCILLA_NOTE = (
    "note: width takes ancillas to be used again and depth takes them to be fresh, so one circuit may not have both;\n"
    "      `protoq export --fresh-ancillas` gives the circuit that has this depth"
)


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument("--by", choices=PROFILES, help="add a profile: the gates of each subcircuit, or of each line")
    add_sweep(parser)
    add_json(parser)
    add_output(parser, "also write a .csv or .json file, or a plot to a .svg, .png or .pdf file")


def run(arguments: Namespace) -> int:
    if arguments.sweep:
        return run_sweep(arguments, _count, _profile if arguments.by else None)
    output_format(arguments.output)
    counts = _count(arguments)
    if not save(counts, arguments.output):
        return 0
    if arguments.json:
        terminal.say_json(counts.to_dict())
    else:
        arguments.show("\n".join(_lines(counts)), counts)
    return 0


def _count(arguments: Namespace) -> Counts:
    return load_circuit(arguments).count(arguments.by)


def _lines(counts: Counts) -> Iterator[str]:
    bound = "" if counts.exact else "at most "
    rows = [(name, show_whole(getattr(counts, name))) for name in ("inputs", "outputs", "size", "width", "qubits")]
    rows += [("depth", bound + show_whole(counts.depth)), ("duration", f"{bound}{show_whole(counts.duration_ns)} ns")]
    decomposed = f"t_decomposed {show_whole(counts.t_decomposed)}, rotations {show_whole(counts.rotations)}"
    rows += [("tcount", f"{show_whole(counts.tcount)}  (after decompose: {decomposed})")]
    rows += [("tdepth", bound * bool(counts.tdepth) + show_whole(counts.tdepth))]
    rows += [("gates", "" if counts.gates else "none")]
    rows += [(f"  {name}", show_whole(count)) for name, count in sorted(counts.gates.items(), key=lambda row: -row[1])]
    margin = max(len(name) for name, _ in rows) + 2
    yield from (f"{name:<{margin}}{value}".rstrip() for name, value in rows)
    made = counts.gates.get("init0", 0) + counts.gates.get("init1", 0)
    if made - max(counts.outputs - counts.inputs, 0) > 1:
        yield _ANCILLA_NOTE
    if counts.by:
        yield "\n" + _profile(counts)


def _profile(counts: Counts) -> str:
    rows = counts.to_dict()["by"]
    if not rows:
        return "no gates"
    by_line = "line" in rows[0]
    keys = [key for key in rows[0] if key not in ("name", "file", "line")]
    cells = [
        [label_of(row), *(show_whole(row[key]) for key in keys), _share(row["own_size"], counts.size)]
        for row in rows[:_MOST_ROWS]
    ]
    header, *lines = table(["line" if by_line else "circuit", *keys, "share"], cells, labelled=True)
    sources = [_shortened(getattr(row, "text", "")) for row in counts.by or ()]
    lines = [f"{line}  {source}".rstrip() for line, source in zip(lines, sources, strict=False)]
    rest = [f"and {plural(len(rows) - _MOST_ROWS, 'other')}, which --json lists"] * (len(rows) > _MOST_ROWS)
    return "\n".join([header, *lines, *rest])


def _share(part: int, whole: int) -> str:
    percent = 100 * part / whole if whole else 0
    return "<0.1%" if part and percent < 0.1 else ">99.9%" if part < whole and percent > 99.9 else f"{percent:.1f}%"


def _shortened(source: str) -> str:
    source = " ".join(source.split())
    return source if len(source) <= _LONGEST_SOURCE else source[: _LONGEST_SOURCE - 1] + "…"
