"""The optimising methods of the public `Circuit` class."""

from __future__ import annotations

from typing import Self

from protoq.api.view import CircuitView
from protoq.circuit.decomposition import decompose


class Optimizing(CircuitView):
    def decompose(self) -> Self:
        """The same circuit in Clifford+T and, where an angle needs it, `RZ`."""
        return type(self)(decompose(self._circuit))

    def optimize(self) -> Self:
        """Decompose, merge rotations and cancel gates. The global phase is kept, and no count of `decompose` grows."""
        from protoq.optimize.optimizer import optimize

        return type(self)(optimize(self._circuit))

    def minimize_t(self) -> Self:
        """The fewest T gates found, at a cost in Clifford gates. If the circuit ends an ancilla, this may measure."""
        from protoq.optimize.optimizer import minimize_t

        return type(self)(minimize_t(self._circuit))
