"""Serve an editor over the Language Server Protocol, on standard input and output.

It reports errors while you type, and gives hover, go to definition and completion in .pq, .sg, .pqh, .pstt and
circuit files. It never runs a program or decides a check. It needs the `lsp` extra.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from protoq.cli.running import reporting_faults
from protoq.diagnostics.extras import require_extra


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="the default, accepted because editors pass it")


def run(arguments: Namespace) -> int:
    if reporting_faults(lambda: 0 if require_extra("pygls.lsp.server", "lsp", "the language server") else 1):
        return 1
    from protoq.cli.editor.server import create_server

    create_server().start_io()
    return 0
