"""`--set NAME=VALUE`, which overrides a constant of a program."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from protoq.api.program import Program
from protoq.cli.arguments import UsageError
from protoq.diagnostics import ProtoqError
from protoq.diagnostics.render import printable


def add_settings(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="override a `const` of a .pqh program"
    )


def apply_settings(program: Program, arguments: Namespace) -> Program:
    """The program with the constants that `--set` overrides."""
    if not arguments.set:
        return program
    from protoq.api.hybrid import HybridProgram
    from protoq.hybrid.settings import read_setting

    if not isinstance(program, HybridProgram):
        raise UsageError("--set overrides a `const` of a .pqh program, and this is not one")
    values = {}
    for setting in arguments.set:
        name, _, text = (part.strip() for part in setting.partition("="))
        wrong = f"--set takes NAME=VALUE, such as n=5, angle=pi/4 or flag=true, and not `{printable(setting)}`"
        if not name or not text:
            raise UsageError(wrong)
        try:
            values[name] = read_setting(text)
        except ProtoqError as error:
            raise UsageError(f"{wrong}: {printable(error.message)}") from None
    return program.with_constants(**values)
