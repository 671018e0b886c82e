"""Count a circuit's gates, wires, depth and duration, at any size.

Beyond a million gates, depth and duration may be upper bounds, and then say so.

example:
  protoq count examples/qft.pq -e "family 100"
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from protoq.cli import terminal
from protoq.cli.arguments import add_json, add_subject, load_circuit
from protoq.text.numerals import show_whole


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    add_json(parser)


def run(arguments: Namespace) -> int:
    counts = load_circuit(arguments).count()
    if arguments.json:
        terminal.say_json(counts.to_dict())
        return 0
    bound = "" if counts.exact else "at most "
    rows = [(name, show_whole(getattr(counts, name))) for name in ("inputs", "outputs", "size", "width")]
    rows += [("depth", bound + show_whole(counts.depth)), ("duration", f"{bound}{show_whole(counts.duration_ns)} ns")]
    rows += [("tcount", show_whole(counts.tcount)), ("gates", "" if counts.gates else "none")]
    rows += [(f"  {name}", show_whole(count)) for name, count in sorted(counts.gates.items(), key=lambda row: -row[1])]
    margin = max(len(name) for name, _ in rows) + 2
    terminal.say("\n".join(f"{name:<{margin}}{value}".rstrip() for name, value in rows))
    return 0
