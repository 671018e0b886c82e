"""Try definitions and expressions interactively. `:help` lists the commands.

Input may also be piped in, and then only results are printed.

example:
  protoq repl examples/qft.pq
"""

from __future__ import annotations

import io
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator

from protoq.cli.repl.entries import DECLARATION, is_unfinished
from protoq.cli.repl.interpreter import Interpreter
from protoq.cli.running import reporting_faults
from protoq.diagnostics import ProtoqError, Source
from protoq.text.scanning import UnfinishedError, scan

_CONTINUATION = re.compile(r"\s+[^\s:]|\|")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a .pq, .sg or circuit file to load first")


def run(arguments: Namespace) -> int:
    interpreter = Interpreter("<repl>", interactive=sys.stdin.isatty() and sys.stdout.isatty())

    def load() -> int:
        interpreter.session.load(arguments.file)
        return 0

    if arguments.file is not None and reporting_faults(load) and not interpreter.interactive:
        return 1
    if interpreter.interactive:
        from protoq.cli.repl.prompt import typed_entries

        entries = typed_entries(interpreter.session)
    else:
        if isinstance(sys.stdin, io.TextIOWrapper):
            sys.stdin.reconfigure(encoding="utf-8-sig", errors="replace")
        entries = piped_entries(sys.stdin)
    for entry in entries:
        interpreter.handle(entry)
        if interpreter.finished:
            break
    return 0


def piped_entries(lines: Iterable[str]) -> Iterator[str]:
    """An entry goes on while it is unfinished, and a declaration also while its lines are indented."""
    comment, entry = "", ""
    for line in lines:
        starts_anew = (DECLARATION.match(line.lstrip()) or line.startswith(":")) and not _ends_in_comment(entry)
        if entry and (starts_anew or not (_CONTINUATION.match(line) or is_unfinished(entry))):
            yield comment + entry
            comment, entry = "", ""
        if not entry and (not line.strip() or line.lstrip().startswith("--")):
            comment = comment + line if line.strip() else ""
            continue
        entry += line
        if not DECLARATION.match(entry.lstrip()) and not is_unfinished(entry):
            yield entry
            comment, entry = "", ""
    if entry:
        yield comment + entry


def _ends_in_comment(entry: str) -> bool:
    try:
        scan(Source.of(entry).whole())
    except ProtoqError as error:
        return isinstance(error, UnfinishedError)
    return False
