"""The arguments that several commands share."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable

from protoq.api.circuit import Circuit
from protoq.api.loading import loads
from protoq.api.program import Program
from protoq.cli.settings import NOTHING_TO_SET, add_settings, load_with_settings
from protoq.cli.usage import UsageError as UsageError
from protoq.resources.limits import read_size


def add_subject(parser: ArgumentParser) -> None:
    """`FILE` and `-e EXPR`, which `load_program` and `load_circuit` read."""
    parser.add_argument("file", nargs="?", metavar="FILE", help="the program; with -e it may be left out")
    parser.add_argument("-e", "--expression", metavar="EXPR", help="what to use, in the file's scope (default: main)")
    parser.add_argument(
        "--import", dest="imports", action="append", default=[], metavar="MODULE",
        help="let -e use a standard module, such as arith, or a file, such as lib.pq",
    )  # fmt: skip
    add_settings(parser)
    parser.set_defaults(program=None)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_output(parser: ArgumentParser, help: str) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=help)


def add_sampling(parser: ArgumentParser, help: str) -> None:
    """`--shots` and `--seed`."""
    parser.add_argument("--shots", type=whole_number(1), metavar="N", help=help)
    parser.add_argument("--seed", type=whole_number(0), metavar="S", help="make the samples repeatable")


def whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            number = int(text.replace(",", ""))
        except ValueError:
            raise ArgumentTypeError(f"{text!r} is not a whole number") from None
        if number < least:
            raise ArgumentTypeError(f"must be at least {least}")
        return number

    return parse


def byte_size(text: str) -> int:
    if not (size := read_size(text)):
        raise ArgumentTypeError(f"{text!r} is not a size of at least one byte, such as 500M, 4G or 1000000")
    return size


def real_number(*, positive: bool) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            number = float(text)
        except ValueError:
            raise ArgumentTypeError(f"{text!r} is not a number") from None
        if not 0 <= number < 1e100 or (positive and not number):
            raise ArgumentTypeError(f"must be finite, and {'greater than' if positive else 'at least'} 0")
        return number

    return parse


def load_program(arguments: Namespace, unchecked: bool = False) -> Program:
    """The program that the command is about. The REPL passes its own in `arguments.program`."""
    if arguments.set and arguments.file is None:
        raise UsageError(NOTHING_TO_SET)
    if arguments.program is None:
        if arguments.file is None and arguments.expression is None:
            raise UsageError("give a FILE, or an expression with -e")
        file = arguments.file
        arguments.program = (
            loads("", unchecked=unchecked) if file is None else load_with_settings(file, arguments.set, unchecked)
        )
    if arguments.imports:
        arguments.program, arguments.imports = arguments.program.importing(*arguments.imports), []
    program: Program = arguments.program
    return program


def expression_of(arguments: Namespace) -> str:
    return "main" if arguments.expression is None else str(arguments.expression)


def load_circuit(arguments: Namespace) -> Circuit:
    return load_program(arguments).circuit(expression_of(arguments))
