"""The `%%pq` cell magic and the `%pq` line magic, which `%load_ext protoq` installs."""

from __future__ import annotations

from typing import Any

from IPython.display import display

from protoq.cli.repl.interpreter import Interpreter
from protoq.cli.repl.session import Evaluated
from protoq.diagnostics import ProtoqError


class _CellError(ProtoqError):
    """Stops a notebook at the cell, and shows the message without a traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


def _show(text: str, result: Any) -> None:
    """The front end chooses: a notebook takes the table, and IPython in a terminal the text."""
    display({"text/plain": text, "text/html": result._repr_html_()}, raw=True)


def _value_of(text: str, interpreter: Interpreter) -> Any:
    last = None
    for result in interpreter.results(text):
        if isinstance(last, Evaluated):
            display(last.value)
        last = result
    if isinstance(last, Evaluated):
        return last.value
    defines_main = last is not None and any(symbol.name == "main" for symbol in last.symbols)
    return interpreter.session.program.eval() if defines_main else None


def install(shell: Any) -> None:
    interpreter = Interpreter("<cell>", interactive=True, show=_show)

    def pq(line: str, cell: str | None = None) -> Any:
        """Run `.pq` declarations, then an expression or REPL commands. Definitions are kept for later cells.

        `%pq EXPR` gives a Python value, so `c = %pq qft 3` is a circuit. A cell that defines `main` gives its value.
        """
        text = line if cell is None else f"{line}\n{cell}" if line.strip() else cell
        try:
            return _value_of(text, interpreter)
        except ProtoqError as error:
            shown = _CellError(error.message)
            shown.diagnostic = error.diagnostic
        raise shown

    shell.register_magic_function(pq, "line_cell", "pq")
