"""Simulate a circuit without noise, and print the probability of each outcome on its output wires.

The method is picked from the circuit: plain bits, Stim, a state vector or Aer. A false `term0` is an error.

example:
  protoq sim examples/qft.pq --input +01 --shots 1000 --seed 7 -o counts.svg
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from protoq.api.simulating import METHODS, Simulation
from protoq.cli import terminal
from protoq.cli.arguments import add_json, add_output, add_sampling, add_subject, load_circuit
from protoq.cli.outcomes import listed, print_result, remainder
from protoq.draw.figures import figure_format

_MOST_LINES = 4096
_LONGEST_BAR = 30


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument("--input", metavar="01+-", help="the state of each input wire, in order (default: all 0)")
    add_sampling(parser, "print the counts of this many samples, and not exact probabilities")
    parser.add_argument("--method", choices=METHODS, help="use this method, and not the one that suits the circuit")
    add_json(parser)
    add_output(parser, "also plot a histogram, to a .svg, .png or .pdf file")


def run(arguments: Namespace) -> int:
    if arguments.output is not None:
        figure_format(arguments.output)
    result = load_circuit(arguments).simulate(arguments.input, arguments.shots, arguments.seed, arguments.method)
    if arguments.output is not None:
        result.plot(arguments.output)
    print_result(result, _table, arguments)
    return 0


def _table(result: Simulation) -> str:
    outcomes = result.counts or result.probabilities or {}
    keys = listed(outcomes, _MOST_LINES)
    values = [str(outcomes[key]) if result.counts else f"{outcomes[key]:.6g}" for key in keys]
    margin, most = max(map(len, values)), max(outcomes.values())
    block = "█" if terminal.has_unicode() else "#"
    lines = []
    for key, value in zip(keys, values, strict=True):
        bar = block * round(_LONGEST_BAR * outcomes[key] / most) if len(keys) > 1 and len(key) <= 64 else ""
        lines.append(f"{key or '()'}  {value:{'>' if result.counts else '<'}{margin}}  {bar}".rstrip())
    return "\n".join([*lines, *remainder(outcomes, keys), f"method: {result.method}"])
