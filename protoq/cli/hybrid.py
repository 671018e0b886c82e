"""What `compile`, `run` and `export` do with a `.pqh` file."""

from __future__ import annotations

import json
from argparse import Namespace
from collections import Counter

from protoq.api.hybrid import HybridProgram
from protoq.api.program import Program
from protoq.cli import terminal
from protoq.cli.arguments import UsageError
from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.render import printable


def print_compiled(program: Program, arguments: Namespace) -> None:
    compiled = _hybrid(program, arguments).compile()
    if arguments.json:
        terminal.say_json(compiled.to_dict())
    else:
        terminal.say(printable(compiled.text))


def print_run(program: Program, arguments: Namespace) -> None:
    """One shot is a line for each output. Several are a line for each distinct result, the commonest first."""
    run = _hybrid(program, arguments).run(arguments.shots or 1, arguments.seed, arguments.reference)
    if arguments.json:
        terminal.say_json(run.to_dict())
        return
    if not run.shots[0]:
        terminal.remark("the program ran, and has no `output`")
        return
    results = Counter(tuple(f"{key} = {json.dumps(value)}" for key, value in shot.items()) for shot in run.shots)
    if len(run.shots) == 1:
        lines = list(next(iter(results)))
    else:
        rows = sorted(results.items(), key=lambda row: (-row[1], row[0]))
        margin = len(plural(rows[0][1], "shot"))
        lines = [f"{plural(count, 'shot') + ' ' * (count == 1):>{margin}}  {', '.join(row)}" for row, count in rows]
    terminal.say(printable("\n".join(lines)))


def print_export(program: Program, arguments: Namespace) -> None:
    if arguments.to != "qasm3":
        raise ProtoqError(
            f"`{arguments.to}` cannot say the classical code of a hybrid program", help="export it with `--to qasm3`"
        )
    terminal.say(_hybrid(program, arguments).to_qasm(), arguments.output, "qasm")


def _hybrid(program: Program, arguments: Namespace) -> HybridProgram:
    assert isinstance(program, HybridProgram)
    if getattr(arguments, "expression", None) is not None:
        raise UsageError("a .pqh program is taken whole, so -e does not apply; --set overrides a constant")
    return program
