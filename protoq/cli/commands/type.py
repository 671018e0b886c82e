"""Print the type of a program's `main`, or of an expression, without running it.

example:
  protoq type examples/teleport.pq -e teleport
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from protoq.cli import terminal
from protoq.cli.arguments import add_subject, expression_of, load_program


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)


def run(arguments: Namespace) -> int:
    terminal.say(load_program(arguments).type(expression_of(arguments)))
    return 0
