"""The entry point: picks the command, and turns every way that it can end into an exit status."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Sequence

from protoq.cli import terminal
from protoq.cli.running import INTERRUPTED, command_parser, execute
from protoq.diagnostics import did_you_mean
from protoq.resources.memory import fit_thread_pools
from protoq.text.files import begin_run
from protoq.version import __version__

COMMANDS = {
    "repl": "try definitions and expressions interactively (the default)",
    "run": "print the value of a program",
    "type": "print the type of a program",
    "check": "type-check files and decide their checks",
    "equal": "decide whether the circuits of two files are equal",
    "optimize": "make a circuit cheaper, and prove the result equal",
    "count": "count a circuit's gates, wires, depth and time, and profile it",
    "draw": "draw a circuit as text, a picture, LaTeX or a web page",
    "sim": "simulate a circuit without noise",
    "export": "write a circuit as OpenQASM, Stim or Quipper",
    "infer": "print a circuit's stabilizer type",
    "schedule": "lower a circuit to a pulse schedule for a chip",
    "pulse": "simulate a circuit's pulses on transmons",
    "compile": "show what a Signe or hybrid program compiles to",
    "lsp": "serve an editor on standard input and output",
}
_CLOSED_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv) or ["repl"]
    sys.set_int_max_str_digits(0)
    terminal.fit_to_encoding()
    fit_thread_pools()
    begin_run()
    return terminal.finish(_run(words))


def _run(words: list[str]) -> int:
    try:
        if words[0] not in COMMANDS:
            _answer_without_command(words)
        parser = command_parser(words[0])
        return execute(parser, parser.parse_intermixed_args(_join_dashed_values(words[1:])))
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return _CLOSED_PIPE


def _join_dashed_values(words: list[str]) -> list[str]:
    """Let `--input -+` and `--from -Z` through, which argparse would take for two flags."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in ("-e", "--expression", "--input", "--from", "--expect") and word.startswith("-"):
            joined[-1] = f"{'--expression' if joined[-1] == '-e' else joined[-1]}={word}"
        else:
            joined.append(word)
    return joined


def _answer_without_command(words: list[str]) -> None:
    listing = "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items())
    parser = ArgumentParser(
        "protoq",
        usage="protoq [COMMAND] [FILE] [-e EXPR] [options]",
        description=f"Write families of quantum circuits in a linearly typed language.\n\ncommands:\n{listing}",
        epilog="`protoq COMMAND --help` gives a command's options. To begin: protoq run -e 'box (\\q -> meas (H q))'",
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("-V", "--version", action="version", version=f"protoq {__version__}")
    parser.parse_known_args(["--help"] if words[0] == "help" else words[:1])
    hint = f"to run a file, write `protoq run {words[0]}`" if os.path.isfile(words[0]) else None
    parser.error(f"unknown command `{words[0]}`; {hint or did_you_mean(words[0], COMMANDS) or 'see `protoq --help`'}")
