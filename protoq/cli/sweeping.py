"""`--for NAME=LIST`, which runs a command for each item of a list and prints a table."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from protoq.api.counting import BOUNDED
from protoq.api.loading import language_of
from protoq.api.program import Program
from protoq.api.quipper import QuipperProgram
from protoq.cli import terminal
from protoq.cli.arguments import UsageError, expression_of, load_program
from protoq.cli.outcomes import table
from protoq.cli.settings import load_with_settings
from protoq.diagnostics import ProtoqError, Source
from protoq.diagnostics.warning import warn
from protoq.draw.figures import FORMATS
from protoq.lang.results import show
from protoq.text.files import STANDARD_OUTPUT, require_writable
from protoq.text.numerals import show_whole

if TYPE_CHECKING:
    from protoq.api.sweeps import Sweep

_COUNTS = ("size", "width", "qubits", "depth", "duration_ns", "tcount", "t_decomposed", "rotations", "tdepth")
_MOST_COLUMNS = 8


def add_sweep(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--for", dest="sweep", action="append", metavar="NAME=LIST",
        help="do this for each item of a .pq list, as in 'n=[8, 16]'; -o then writes a .csv file or a plot",
    )  # fmt: skip


def output_format(output: str | None) -> str | None:
    """`csv`, `json` or a kind of picture, once the name is known to be fit to write. Standard output takes CSV."""
    if output is None:
        return None
    format = "csv" if output == STANDARD_OUTPUT else os.path.splitext(output)[1].lower().removeprefix(".")
    if format not in (*FORMATS, "csv", "json"):
        advice = "end its name with `.csv` or `.json`, or for a plot with `.svg`, `.png` or `.pdf`"
        raise ProtoqError(f"cannot tell what kind of file `{output}` should be", help=advice)
    require_writable(output, format)
    return format


def save(result: Any, output: str | None) -> bool:
    """Write the file that `-o` names, and say whether standard output is still free for the usual result."""
    match output_format(output):
        case "csv":
            terminal.say(result.to_csv(), output, "csv")
        case "json":
            terminal.say_json(result.to_dict(), output)
        case str():
            result.plot(output)
    return output != STANDARD_OUTPUT


def run_sweep(
    arguments: Namespace, work: Callable[[Namespace], Any], detail: Callable[[Any], str] | None = None
) -> int:
    """`work` gives the command's result for arguments whose program has the name bound. `detail` follows the table."""
    from protoq.api.sweeps import sweep

    name, equals, items = (part.strip() for part in arguments.sweep[0].partition("="))
    if len(arguments.sweep) > 1:
        raise UsageError("give --for once; to vary two things, use a list of pairs")
    if not (name and equals and items):
        raise UsageError("--for takes NAME=LIST, such as 'n=[8, 16, 32]' or 'n=range 1 10'")
    output_format(arguments.output)
    cases = _cases(arguments, name, items)
    found = sweep(name, cases, lambda bound: work(Namespace(**{**vars(arguments), "program": bound, "output": None})))
    for result in found.results:
        for warning in getattr(result, "warnings", ()):
            warn(warning)
    if not save(found, arguments.output):
        return 0
    if arguments.json:
        terminal.say_json(found.to_dict())
        return 0
    arguments.show("\n".join(_count_lines(found) if found._of_counts else _outcome_lines(found)), found)
    for label, result in zip(found._labels, found.results, strict=True) if detail else ():
        assert detail is not None
        terminal.say(f"\n{name} = {_cell(label)}\n{detail(result)}")
    return 0


def _cases(arguments: Namespace, name: str, items: str) -> Sequence[tuple[Any, Program]]:
    if arguments.expression is None and language_of(arguments.file or "") == "qasm":
        # With no expression to bind it in, the name is one of the file's inputs.
        values = [value for value, _ in QuipperProgram(Source.of(""))._bindings(name, items, None)]
        settings = [[*arguments.set, f"{name}={show(value)}"] for value in values]
        return [(value, load_with_settings(arguments.file, own)) for value, own in zip(values, settings, strict=True)]
    if not isinstance(program := load_program(arguments), QuipperProgram):
        raise UsageError("--for binds a name of .pq; to use a .sg file's circuits, give it with --import")
    return program._bindings(name, items, expression_of(arguments))


def _count_lines(found: Sweep) -> Iterator[str]:
    from protoq.circuit.fitting import show_polynomial

    rows = [
        [_cell(label), *("≤" * (key in BOUNDED and not counts.exact) + _cell(getattr(counts, key)) for key in _COUNTS)]
        for label, counts in zip(found._labels, found.results, strict=True)
    ]
    yield from table([found.name, *_COUNTS], rows)
    if fitted := [key for key in _COUNTS if any(found.fits.get(key, ()))]:
        yield f"\nfitted to these {len(rows)} rows, so a guess for any other {found.name}:"
        margin = max(map(len, fitted))
        yield from (f"  {key:<{margin}} = {show_polynomial(found.fits[key], found.name)}" for key in fitted)


def _outcome_lines(found: Sweep) -> Iterator[str]:
    columns = {key: ys for key, ys in found._columns.items() if "." not in key and any(y is not None for y in ys)}
    plain = len(columns)
    for group, title in (("probabilities", "P({})"), ("counts", "N({})"), ("re", "re({})"), ("im", "im({})")):
        columns |= {title.format(key): ys for key, ys in found._group(group, _MOST_COLUMNS).items()}
    keys = [*list(columns)[plain:], *list(columns)[:plain]]
    rows = zip(found._labels, *map(columns.__getitem__, keys), strict=True)
    yield from table([found.name, *keys], [[*map(_cell, row)] for row in rows])
    if len(columns) - plain < sum("." in key for key in found._columns):
        yield "only the largest are shown; --json and -o FILE.csv list every outcome"


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return show_whole(value)
    return f"{value:.6g}" if isinstance(value, float) else "-" if value is None else " ".join(str(value).split())
