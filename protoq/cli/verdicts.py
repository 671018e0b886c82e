"""Writes the verdicts of a report for a terminal."""

from __future__ import annotations

from collections.abc import Collection
from textwrap import indent

from protoq.api.report import Report
from protoq.diagnostics import plural
from protoq.diagnostics.render import printable

_CLAIM_WIDTH = 100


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


def exit_status(verdicts: Collection[str]) -> int:
    return 1 if "refuted" in verdicts else 3 if "undecided" in verdicts else 0
