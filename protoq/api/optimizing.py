"""The optimising methods of the public `Circuit` class."""

from __future__ import annotations

from typing import Self

from protoq.api.report import Check
from protoq.api.view import CircuitView
from protoq.circuit.decomposition import decompose
from protoq.diagnostics import ProtoqError, Source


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

    def check_faithful(self, result: CircuitView) -> Check:
        """Decide whether another circuit does what this one does, on every input for which this one is clean."""
        from protoq.api.claims import require_same_wires, verdict
        from protoq.verify.chain import faithful

        if not isinstance(result, CircuitView):
            raise ProtoqError(f"`check_faithful` takes a circuit, and not `{type(result).__name__}`")
        claim = Source.of("the result does what the source does", "<claim>").whole()
        require_same_wires(self._circuit, result._circuit)
        return verdict(claim, lambda: faithful(self._circuit, result._circuit))
