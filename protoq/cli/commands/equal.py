"""Decide whether the circuits of two files are equal, as `~` does, with their wires matched by position.

The exit status is 0 if that is proved, 1 if it is refuted or a file has an error, and 3 if it is undecided.

examples:
  protoq equal adder.qasm optimised.qasm
  protoq equal examples/qft.pq examples/qft.pq --left "family 8" --right "decompose (family 8)"
"""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from protoq.api.circuit import Circuit
from protoq.api.loading import load
from protoq.api.program import Program
from protoq.api.report import Report
from protoq.cli import terminal
from protoq.cli.arguments import add_json, real_number
from protoq.cli.verdicts import describe_checks, exit_status
from protoq.diagnostics import ProtoqError
from protoq.diagnostics.render import printable


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("first", metavar="A", help="a file of any kind that has a circuit")
    parser.add_argument("second", metavar="B", help="another, or the same")
    parser.add_argument("--left", default="main", metavar="EXPR", help="the circuit, in A's scope (default: main)")
    parser.add_argument("--right", default="main", metavar="EXPR", help="the circuit, in B's scope (default: main)")
    parser.add_argument(
        "--within", type=real_number(positive=False), metavar="E", help="allow this distance, as `~[E]` does"
    )
    ancillas = parser.add_mutually_exclusive_group()
    ancillas.add_argument("--ancillas", action="store_true", help="the wider side's last qubits start and end in 0")
    ancillas.add_argument(
        "--ancillas-in-place", action="store_const", const="in-place", dest="ancillas",
        help="the qubits that one side starts and gives, as a .qc file does, start the same in the other",
    )  # fmt: skip
    add_json(parser)


def run(arguments: Namespace) -> int:
    sides = [(arguments.first, arguments.left), (arguments.second, arguments.right)]
    programs = {file: load(file) for file in dict(sides)}
    left = _circuit(programs[arguments.first], arguments.left, "--left")
    right = _circuit(programs[arguments.second], arguments.right, "--right")
    check = left.check_equal(right, within=arguments.within, ancillas=arguments.ancillas)
    if arguments.json:
        terminal.say_json({"verdict": check.verdict} | ({"witness": list(check.witness)} if check.witness else {}))
    else:
        sign = " ~ " if arguments.within is None else f" ~[{arguments.within:g}] "
        claim = sign.join(file if expression == "main" else expression for file, expression in sides)
        terminal.say(printable("\n".join(describe_checks(Report((replace(check, claim=claim),)), None))))
    return exit_status([check.verdict])


def _circuit(program: Program, expression: str, flag: str) -> Circuit:
    try:
        return program.circuit(expression)
    except ProtoqError as error:
        if advice := error.diagnostic.help:
            # Other commands choose an expression with `-e`.
            error.diagnostic = replace(error.diagnostic, help=re.sub(r"`-e\b", "`" + flag, advice))
        raise
