"""Type-check files, then decide each `check` in a .pq file and each `equal` in a .pstt file.

The exit status is 1 if a file has an error or a check is refuted, and otherwise 3 if a check is undecided.

example:
  protoq check examples/teleport.pq
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from protoq.cli import terminal
from protoq.cli.arguments import add_json
from protoq.cli.settings import add_settings, load_with_settings
from protoq.cli.verdicts import describe, exit_status
from protoq.diagnostics import ProtoqError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a program, or a circuit in a format that is read")
    add_json(parser)
    add_settings(parser)


def run(arguments: Namespace) -> int:
    checks: list[dict[str, Any]] = []
    faulty = False
    for file in arguments.files:
        try:
            report = load_with_settings(file, arguments.set).check()
        except ProtoqError as error:
            terminal.complain(error.diagnostic)
            faulty = True
            continue
        for warning in report.warnings:
            terminal.remark(warning)
        named = {"file": file} if len(arguments.files) > 1 else {}
        checks += [check | named for check in report.to_dict()["checks"]]
        if not arguments.json:
            terminal.say(describe(report, file))
    if arguments.json and (checks or not faulty):
        terminal.say_json({"checks": checks})
    return 1 if faulty else exit_status([check["verdict"] for check in checks])
