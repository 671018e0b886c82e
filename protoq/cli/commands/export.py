"""Write a circuit as OpenQASM 3, OpenQASM 2, Stim or Quipper's ASCII format.

Input qubit i is q[i], ancillas follow, and output bits fill the register `out`. A .pqh program is written as
OpenQASM 3, with its control flow.

examples:
  protoq export examples/qft.pq -e "family 4" --to qasm3
  protoq export examples/teleport.pq --to stim -o teleport.stim
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from protoq.api.exporting import FORMATS
from protoq.api.loading import language_of
from protoq.cli import terminal
from protoq.cli.arguments import UsageError, add_output, add_subject, expression_of, load_program

_BY_EXTENSION = {"stim": "stim", "quipper": "quipper", "quip": "quipper"}


def format_named(output: str | None) -> str:
    return _BY_EXTENSION.get(language_of(output or ""), "qasm3")


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument("--to", choices=FORMATS, help="the format (default: qasm3, or what -o's extension says)")
    parser.add_argument(
        "--fresh-ancillas",
        action="store_true",
        help="use no qubit twice, for the depth that `count` shows",
    )
    add_output(parser, "write to this file, or with `-` to standard output")


def run(arguments: Namespace) -> int:
    arguments.to = arguments.to or format_named(arguments.output)
    program = load_program(arguments)
    if arguments.file is not None and language_of(arguments.file) == "pqh":
        from protoq.cli.hybrid import print_export

        if arguments.fresh_ancillas:
            raise UsageError("--fresh-ancillas is not for .pqh programs, which declare their qubits")
        print_export(program, arguments)
    else:
        text = program.circuit(expression_of(arguments)).export(arguments.to, fresh_ancillas=arguments.fresh_ancillas)
        terminal.say(text, arguments.output, arguments.to)
    return 0
