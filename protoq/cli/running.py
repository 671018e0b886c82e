"""Runs one command, for the command line or the REPL: its flags, its limits, and the report of a fault."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from dataclasses import fields
from importlib import import_module
from typing import Any

from protoq.cli import terminal
from protoq.cli.arguments import UsageError, byte_size, real_number, whole_number
from protoq.diagnostics import Diagnostic, ProtoqError
from protoq.diagnostics.warning import listening
from protoq.resources.limits import Limits, exceeded, flag, limits
from protoq.resources.memory import is_lack_of_memory

INTERRUPTED = 130
_INTERACTIVE = ("repl", "lsp")
_KINDS: dict[str, tuple[Callable[[str], float], str]] = {
    "seconds": (real_number(positive=True), "S"),
    "memory": (byte_size, "SIZE"),
    "file_bytes": (byte_size, "SIZE"),
}

Show = Callable[[str, Any], None]
"""Takes a result as text and as itself. It is `arguments.show`, which a notebook sets in order to show tables."""


def say_text(text: str, _: object) -> None:
    terminal.say(text)


def command_parser(name: str) -> ArgumentParser:
    command = import_module(f"protoq.cli.commands.{name}")
    parser = ArgumentParser(
        f"protoq {name}", description=command.__doc__, formatter_class=RawDescriptionHelpFormatter, allow_abbrev=False
    )
    command.configure(parser)
    group = parser.add_argument_group("limits")
    for limit in fields(Limits):
        default = "" if limit.default is None else f" (default: {limit.default:,})"
        kind, letter = _KINDS.get(limit.name, (whole_number(1), "N"))
        group.add_argument(flag(limit.name), type=kind, metavar=letter, help=limit.metadata["help"] + default)
    parser.set_defaults(command=name, run=command.run, show=say_text)
    return parser


def execute(parser: ArgumentParser, arguments: Namespace) -> int:
    if getattr(arguments, "input", None) == []:
        # Some versions of argparse drop the value of `--input=--` as if it marked the end of the flags.
        arguments.input = "--"
    chosen = {limit.name: getattr(arguments, f"max_{limit.name}") for limit in fields(Limits)}
    try:
        with limits(**{name: value for name, value in chosen.items() if value is not None}):
            if arguments.command in _INTERACTIVE:
                return int(arguments.run(arguments))
            return reporting_faults(lambda: arguments.run(arguments))
    except UsageError as error:
        parser.error(str(error))


def reporting_faults(work: Callable[[], int]) -> int:
    """Do some work with its progress and warnings shown, and report a fault in it without a traceback."""
    try:
        with terminal.showing_progress(), listening(terminal.complain):
            return work()
    except ProtoqError as error:
        terminal.complain(error.diagnostic)
    except KeyboardInterrupt:
        terminal.remark("interrupted")
        return INTERRUPTED
    except (BrokenPipeError, UsageError):
        raise
    except Exception as error:
        if is_lack_of_memory(error):
            terminal.complain(exceeded("memory", "there is not enough memory for this").diagnostic)
            return 1
        if os.environ.get("PROTOQ_DEBUG"):
            raise
        title = f"internal error in protoq ({type(error).__name__}: {str(error)[:300]})"
        terminal.complain(Diagnostic(title, help="please report it; set PROTOQ_DEBUG=1 to see where it happened"))
    return 1
