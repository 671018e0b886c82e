"""Type-check files, then decide each `check` in a .pq file and each `equal` in a .pstt file.

The exit status is 1 if a file has an error or a check is refuted, and otherwise 3 if a check is undecided.

example:
  protoq check examples/teleport.pq
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from textwrap import indent
from typing import Any

from protoq.api.loading import load
from protoq.api.report import Report
from protoq.cli import terminal
from protoq.cli.arguments import add_json, add_settings, apply_settings
from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.render import printable

_CLAIM_WIDTH = 100


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a .pq, .sg, .pqh, .pstt or .qasm file")
    add_json(parser)
    add_settings(parser)


def run(arguments: Namespace) -> int:
    checks: list[dict[str, Any]] = []
    faulty = False
    for file in arguments.files:
        try:
            report = apply_settings(load(file), arguments).check()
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
    verdicts = {check["verdict"] for check in checks}
    return 1 if faulty or "refuted" in verdicts else 3 if "undecided" in verdicts else 0


def describe_checks(report: Report, file: str | None) -> list[str]:
    lines = []
    for check in report.checks:
        claim = " ".join(check.claim.split())
        claim = claim if len(claim) <= _CLAIM_WIDTH else claim[: _CLAIM_WIDTH - 3] + "..."
        lines.append((f"{file}:{check.line}: " if file else "") + f"{check.verdict}: {claim}")
        if check.explanation:
            lines.append(indent(check.explanation, "    "))
    return lines


def describe(report: Report, file: str) -> str:
    lines = [*report.judgements, *describe_checks(report, file)]
    if not report.ok:
        proved = sum(check.verdict == "proved" for check in report.checks)
        lines.append(f"{file}: {proved} of {plural(len(report.checks), 'check')} proved")
    else:
        lines.append(f"{file}: ok" + (f", {plural(len(report.checks), 'check')} proved" if report.checks else ""))
    return printable("\n".join(lines))
