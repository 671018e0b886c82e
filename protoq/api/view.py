"""What the methods of the public `Circuit` class see of a circuit, and of a program."""

from __future__ import annotations

from typing import TYPE_CHECKING

from protoq.circuit.circuit import Circuit

if TYPE_CHECKING:
    from protoq.verify.claims.syntax import Names


class CircuitView:
    """Holds a circuit. Each subclass adds the methods of one tool, and imports that tool only when they are called."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit


class ClaimScope:
    """The names that a claim may use. Every `Program` is one."""

    def _stabilizers(self) -> Names:
        return {}
