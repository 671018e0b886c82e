"""Make a circuit cheaper, prove that the result does the same, and write it.

The counts before are those of the decomposed circuit. A result that is refuted is never written, and the exit status
is 1. One that is undecided is written with a warning, and the exit status is 3.

examples:
  protoq optimize multiplier.qasm -o smaller.qasm
  protoq optimize examples/optimizing.pq --minimize-t
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from textwrap import indent

from protoq.api.counting import Counts
from protoq.api.exporting import FORMATS
from protoq.api.report import Check
from protoq.cli import terminal
from protoq.cli.arguments import UsageError, add_json, add_output, add_subject, load_circuit
from protoq.cli.commands.export import format_named
from protoq.cli.verdicts import exit_status
from protoq.diagnostics import Diagnostic
from protoq.diagnostics.render import printable
from protoq.diagnostics.warning import warn
from protoq.text.files import STANDARD_OUTPUT, require_writable
from protoq.text.numerals import show_whole


def configure(parser: ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument(
        "--minimize-t", action="store_true", help="spend Clifford gates and measurements to save more T gates"
    )
    parser.add_argument("--to", choices=FORMATS, help="the format (default: qasm3, or what -o's extension says)")
    add_output(parser, "write the result to this file, or with `-` to standard output in place of the counts")
    add_json(parser)


def run(arguments: Namespace) -> int:
    output, to = arguments.output, arguments.to or format_named(arguments.output)
    if arguments.to and output is None:
        raise UsageError("--to is the format of what -o writes; add `-o FILE`, or `-o -` for standard output")
    if arguments.json and output == STANDARD_OUTPUT:
        raise UsageError("--json and `-o -` both need standard output; give -o a file")
    source = load_circuit(arguments)
    if output is not None:
        require_writable(output, to)
    result = source.minimize_t() if arguments.minimize_t else source.optimize()
    # A result that the format cannot say is refused before the proof, which may be long.
    text = None if output is None else result.export(to)
    before, after = source.decompose().count(), result.count()
    check = source.check_faithful(result)
    if text is not None and check.verdict != "refuted":
        terminal.say(text, output, to)
    if arguments.json:
        terminal.say_json({"before": before.to_dict(), "after": after.to_dict(), "verdict": check.verdict})
    else:
        (terminal.remark if output == STANDARD_OUTPUT else terminal.say)(_describe(before, after, check))
    _report_doubt(check, output is not None)
    return exit_status([check.verdict])


def _describe(before: Counts, after: Counts, check: Check) -> str:
    rows = [["", "before", "after"]]
    for name in ("tcount", "size", "width", "depth"):
        marks = ["" if counts.exact or name != "depth" else "at most " for counts in (before, after)]
        rows.append([name, marks[0] + show_whole(getattr(before, name)), marks[1] + show_whole(getattr(after, name))])
    names = sorted(before.gates | after.gates, key=lambda name: (-before.gates.get(name, 0), name))
    rows += [["gates", "", ""]] if names else []
    rows += [[f"  {name}", *(show_whole(counts.gates.get(name, 0)) for counts in (before, after))] for name in names]
    left, middle, right = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [f"{name:<{left}}  {old:>{middle}}  {new:>{right}}".rstrip() for name, old, new in rows]
    lines.append(f"{check.verdict}: {check.claim}")
    if check.verdict == "proved" and check.explanation:
        lines.append(indent(check.explanation, "    "))
    return printable("\n".join(lines))


def _report_doubt(check: Check, writing: bool) -> None:
    if check.verdict == "undecided":
        written = "is written, but " if writing else ""
        warn(f"the result {written}is not proved to do what the source does", help=check.explanation or None)
    elif check.verdict == "refuted":
        title = "the result differs from the source" + (", so it is not written" if writing else "")
        terminal.complain(
            Diagnostic(f"{title}: {check.explanation}", help="this is a fault in protoq; please report it")
        )
