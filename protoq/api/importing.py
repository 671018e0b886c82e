"""Makes a public `Circuit` from another tool's circuit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from protoq.api.circuit import Circuit

if TYPE_CHECKING:
    import qiskit


def from_qiskit(quantum_circuit: qiskit.QuantumCircuit) -> Circuit:
    """A Qiskit circuit as one from a list of qubits to the same, or if it measures, to the list of all its bits.

    Qubit i is wire i. Unbound parameters and `while` loops raise `ProtoqError`.
    """
    from protoq.formats import qiskit_reader

    return Circuit(qiskit_reader.from_qiskit(quantum_circuit))
