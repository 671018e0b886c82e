"""What a loaded file offers, whichever language it is in."""

from __future__ import annotations

from typing import Any

from protoq.api.circuit import Circuit
from protoq.api.report import Report
from protoq.api.view import ClaimScope
from protoq.diagnostics import ProtoqError, Source
from protoq.text.outline import Outline


class Program(ClaimScope):
    """A file that has been parsed and type-checked, and not yet run. `protoq.load` gives its language's subclass.

    Expressions are written in the file's language and read in its scope.
    """

    _description = "this file"

    def __init__(self, source: Source) -> None:
        self._source = source

    def eval(self, expression: str = "main") -> Any:
        """The value of an expression."""
        return self.circuit(expression)

    def type(self, expression: str = "main") -> str:
        """The type of an expression."""
        raise self._lacks("expressions to give the type of")

    def circuit(self, expression: str = "main") -> Circuit:
        """An expression as a circuit: it may be a circuit, a function that can be boxed, or make wires."""
        raise self._lacks("circuit")

    def check(self) -> Report:
        """Decide the claims that the file makes."""
        return Report()

    def importing(self, *modules: str) -> Program:
        """The same program, whose expressions may also use these modules. Only `.pq` has modules."""
        raise ProtoqError(
            "only a `.pq` expression can use a module",
            help="to use a .sg or .qasm file beside other modules, leave FILE out and import it too",
        )

    def _outline(self) -> Outline:
        return Outline()

    def _lacks(self, what: str) -> ProtoqError:
        return ProtoqError(f"`{self._source.name}` is {self._description}, which has no {what}")

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._source.name}>"
