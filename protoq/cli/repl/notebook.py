"""The `%%pq` cell magic and the `%pq` line magic, which `%load_ext protoq` installs."""

from __future__ import annotations

from typing import Any

from protoq.cli.repl.interpreter import Interpreter
from protoq.cli.repl.session import Evaluated
from protoq.diagnostics import ProtoqError


class _CellError(ProtoqError):
    """Stops a notebook at the cell, and shows the message without a traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


def install(shell: Any) -> None:
    interpreter = Interpreter("<cell>", interactive=True)
    session = interpreter.session

    def pq(line: str, cell: str | None = None) -> Any:
        """Run `.pq` declarations, an expression or a REPL command. Definitions are kept for later cells.

        `%pq EXPR` gives a Python value, so `c = %pq qft 3` is a circuit. A cell that defines `main` gives its value.
        """
        text = line if cell is None else f"{line}\n{cell}" if line.strip() else cell
        try:
            if text.lstrip().startswith(":"):
                interpreter.command(text.strip()[1:])
                return None
            result = session.enter(text)
            if isinstance(result, Evaluated):
                return result.value
            interpreter.show_declared(result)
            return session.program.eval() if any(symbol.name == "main" for symbol in result.symbols) else None
        except ProtoqError as error:
            shown = _CellError(error.message)
            shown.diagnostic = error.diagnostic
        raise shown

    shell.register_magic_function(pq, "line_cell", "pq")
