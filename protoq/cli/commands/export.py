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
from protoq.cli.arguments import add_output, add_subject, expression_of, load_program
from protoq.cli.settings import add_settings, apply_settings

_BY_EXTENSION = {"stim": "stim", "quipper": "quipper", "quip": "quipper"}


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument("--to", choices=FORMATS, help="the format (default: qasm3, or what -o's extension says)")
    add_output(parser, "write to this file, or with `-` to standard output")
    add_settings(parser)


def run(arguments: Namespace) -> int:
    arguments.to = arguments.to or _BY_EXTENSION.get(language_of(arguments.output or ""), "qasm3")
    program = apply_settings(load_program(arguments), arguments)
    if arguments.file is not None and language_of(arguments.file) == "pqh":
        from protoq.cli.hybrid import print_export

        print_export(program, arguments)
    else:
        terminal.say(program.circuit(expression_of(arguments)).export(arguments.to), arguments.output, arguments.to)
    return 0
