"""What the parts of the public `Circuit` class have in common."""

from __future__ import annotations

from protoq.circuit.circuit import Circuit


class CircuitView:
    """Holds a circuit. Each subclass adds the methods of one tool, and imports that tool only when they are called."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
