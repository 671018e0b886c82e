"""Simulate a circuit without noise, and print the probability of each outcome on its output wires.

The method is picked from the circuit: plain bits, Stim, a state vector or Aer. A false `term0` is an error.

examples:
  protoq sim examples/qft.pq --input +01 --shots 1000 --seed 7 -o counts.svg
  protoq sim examples/teleport.pq --input - --state
  protoq sim -e "RY a" --expect "Z + 0.5 * X" --for "a=[0, pi / 4, pi / 2]"
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping

from protoq.api.simulating import METHODS, Simulation
from protoq.cli import terminal
from protoq.cli.arguments import UsageError, add_json, add_output, add_sampling, add_subject, load_circuit, load_program
from protoq.cli.outcomes import listed, print_result, remainder
from protoq.cli.sweeping import add_sweep, output_format, run_sweep, save

_MOST_LINES = 4096
_LONGEST_BAR = 30


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument("--input", metavar="01+-", help="the state of each input wire, in order (default: all 0)")
    add_sampling(parser, "print the counts of this many samples, and not exact probabilities")
    parser.add_argument("--state", action="store_true", help="print the amplitudes, or say why the output is mixed")
    parser.add_argument("--expect", metavar="SUM", help="print the exact mean of a sum such as 'ZZ + 0.5 * XI'")
    parser.add_argument("--method", choices=METHODS, help="use this method, and not the one that suits the circuit")
    add_sweep(parser)
    add_json(parser)
    add_output(parser, "also plot a histogram to a .svg, .png or .pdf file, or write a .csv or .json file")


def run(arguments: Namespace) -> int:
    if arguments.shots is not None and (arguments.state or arguments.expect is not None):
        raise UsageError("--state and --expect are exact, so they take no --shots")
    if arguments.sweep:
        return run_sweep(arguments, _simulate)
    output_format(arguments.output)
    if save(result := _simulate(arguments), arguments.output):
        print_result(result, _table, arguments)
    return 0


def _simulate(arguments: Namespace) -> Simulation:
    return load_circuit(arguments).simulate(
        arguments.input, arguments.shots, arguments.seed, arguments.method,
        state=arguments.state, expect=arguments.expect, program=load_program(arguments),
    )  # fmt: skip


def _table(result: Simulation) -> str:
    lines = [] if result.amplitudes is None else list(_amplitude_lines(result.amplitudes))
    if result.expectation is not None:
        lines.append(f"expectation  {result.expectation:.12g}")
    return "\n".join(lines or [*_outcome_lines(result), f"method: {result.method}"])


def _amplitude_lines(amplitudes: Mapping[str, complex]) -> Iterator[str]:
    weights = {key: abs(amplitude) ** 2 for key, amplitude in amplitudes.items()}
    keys = listed(weights, _MOST_LINES)
    reals = [f"{amplitudes[key].real:.6g}" for key in keys]
    margin = max(map(len, reals))
    for key, real in zip(keys, reals, strict=True):
        imaginary = amplitudes[key].imag
        yield f"{key or '()'}  {real:>{margin}} {'-' if imaginary < 0 else '+'} {abs(imaginary):.6g}i"
    yield from remainder(weights, keys)


def _outcome_lines(result: Simulation) -> Iterator[str]:
    outcomes = result.counts or result.probabilities or {}
    keys = listed(outcomes, _MOST_LINES)
    values = [str(outcomes[key]) if result.counts else f"{outcomes[key]:.6g}" for key in keys]
    margin, most = max(map(len, values)), max(outcomes.values())
    block = "█" if terminal.has_unicode() else "#"
    for key, value in zip(keys, values, strict=True):
        bar = block * round(_LONGEST_BAR * outcomes[key] / most) if len(keys) > 1 and len(key) <= 64 else ""
        yield f"{key or '()'}  {value:{'>' if result.counts else '<'}{margin}}  {bar}".rstrip()
    yield from remainder(outcomes, keys)
