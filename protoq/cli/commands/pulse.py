"""Drive three-level transmons with a circuit's calibrated pulses, and print the fidelity, leakage and outcomes.

A .pstt file is taken too, with -e naming one of its schedules. The first run on a chip calibrates its pulses.

examples:
  protoq pulse examples/pulse/bell.pq
  protoq pulse examples/teleport.pq --input + --chip ring:3 -o populations.svg
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from protoq.api.pulses import MAPS, SOLVERS, PulseResult
from protoq.cli.arguments import UsageError, add_json, add_output, add_sampling
from protoq.cli.commands.schedule import add_scheduling, load_schedule
from protoq.cli.outcomes import listed, print_result, remainder
from protoq.cli.sweeping import add_sweep, run_sweep
from protoq.draw.figures import figure_format


def configure(parser: ArgumentParser) -> None:
    add_scheduling(parser)
    parser.add_argument("--input", metavar="01+-", help="the state of each input wire, in order (default: all 0)")
    parser.set_defaults(starts_in_zero=True)
    parser.add_argument("--noiseless", action="store_true", help="turn off every noise but crosstalk")
    parser.add_argument("--solver", choices=SOLVERS, help="default: channels")
    parser.add_argument("--map", choices=MAPS, default="serial", help="how to spread trajectories (default: serial)")
    add_sampling(parser, "also count this many samples; it is the number of trajectories too")
    add_sweep(parser)
    add_json(parser)
    add_output(parser, "also plot each qubit's populations under its pulses, to a .svg, .png or .pdf file")


def run(arguments: Namespace) -> int:
    if arguments.map != "serial" and arguments.solver != "trajectories":
        raise UsageError(f"--map {arguments.map} needs --solver trajectories")
    chosen = {
        name: getattr(arguments, name) for name in ("input", "noiseless", "solver", "shots", "seed", "map", "drag")
    }
    if arguments.sweep:
        return run_sweep(arguments, lambda bound: load_schedule(bound).pulse(**chosen))
    if arguments.output is not None:
        figure_format(arguments.output)
    result = load_schedule(arguments).pulse(**chosen, plot=arguments.output)
    print_result(result, _table, arguments)
    return 0


def _table(result: PulseResult) -> str:
    error = "" if result.fidelity_error is None else f" +/- {result.fidelity_error:.6f}"
    leakage_error = "" if result.leakage_error is None else f" +/- {result.leakage_error:.1e}"
    rows = [
        ("duration", f"{result.duration_ns} ns"),
        ("solver", result.solver),
        ("fidelity", "none: there is no ideal output" if result.fidelity is None else f"{result.fidelity:.6f}{error}"),
        ("leakage", f"{result.leakage:.1e}{leakage_error}"),
        ("probabilities" if result.counts is None else "counts", ""),
    ]
    outcomes = result.counts or result.probabilities
    keys = sorted(listed(outcomes))
    rows += [(f"  {key or '()'}", str(outcomes[key]) if result.counts else f"{outcomes[key]:.6f}") for key in keys]
    margin = max(len(name) for name, value in rows if value) + 2
    lines = [f"{name:<{margin}}{value}".rstrip() for name, value in rows]
    return "\n".join([*lines, *(f"  {line}" for line in remainder(outcomes, keys))])
