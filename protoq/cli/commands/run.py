"""Print the value of a program's `main`, or of an expression.

Numbers are printed in full and strings bare. A circuit is drawn, or summarised if it is too large to draw.
A .pqh program is compiled and run on the simulator.

examples:
  protoq run examples/teleport.pq
  protoq run examples/qft.pq -e "size (family 100)"
  protoq run examples/hybrid/phase_estimation.pqh --shots 5
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from protoq.api.loading import language_of
from protoq.api.quipper import QuipperProgram
from protoq.cli import terminal
from protoq.cli.arguments import (
    UsageError,
    add_json,
    add_sampling,
    add_subject,
    expression_of,
    load_program,
)
from protoq.cli.showing import show_value


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument(
        "--reference", action="store_true", help="use the slow evaluator that follows the paper's rules"
    )
    parser.add_argument("--trace", action="store_true", help="print the reference evaluator's derivation (.pq)")
    parser.add_argument("--unchecked", action="store_true", help="skip type checking, to see run-time errors (.pq)")
    add_sampling(parser, "how many times to run a .pqh program")
    add_json(parser)


def run(arguments: Namespace) -> int:
    program = load_program(arguments, arguments.unchecked)
    if arguments.file is not None and language_of(arguments.file) == "pqh":
        from protoq.cli.hybrid import print_run

        if arguments.trace or arguments.expression is not None:
            raise UsageError("--trace and -e are not for .pqh programs")
        print_run(program, arguments)
        return 0
    if arguments.json or arguments.shots is not None or arguments.seed is not None:
        raise UsageError("--shots, --seed and --json are for .pqh programs; to sample a circuit, use `protoq sim`")
    if isinstance(program, QuipperProgram):
        trace = terminal.say if arguments.trace else None
        value = program.eval(expression_of(arguments), reference=arguments.reference, trace=trace)
    elif arguments.reference or arguments.trace:
        raise UsageError("--reference and --trace are not for this kind of file")
    else:
        value = program.eval(expression_of(arguments))
    terminal.say(show_value(value))
    return 0
