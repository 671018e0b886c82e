"""The exporting methods of the public `Circuit` class."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from protoq.api.view import CircuitView
from protoq.diagnostics import ProtoqError
from protoq.resources.progress import progress

if TYPE_CHECKING:
    import qiskit
    import stim

_WRITERS = {
    "qasm3": "qasm_out.version3",
    "qasm2": "qasm_out.version2",
    "stim": "stim_writer",
    "quipper": "quipper_writer",
}
FORMATS = tuple(_WRITERS)


class Exporting(CircuitView):
    def export(self, to: str, *, fresh_ancillas: bool = False) -> str:
        """The circuit as the text of a `qasm3`, `qasm2`, `stim` or `quipper` file.

        Input qubit i is `q[i]` and ancillas follow. A gate that the format cannot say raises `ProtoqError`.
        With `fresh_ancillas` no qubit is used again, which takes more qubits and gives the depth that `count` shows.
        """
        if not isinstance(to, str) or to not in FORMATS:
            raise ProtoqError(f"cannot export to {to!r}", help="use " + ", ".join(f"`{name}`" for name in FORMATS))
        from protoq.formats.ancillas import with_fresh_ancillas

        with progress("exporting"):
            circuit = with_fresh_ancillas(self._circuit) if fresh_ancillas else self._circuit
            text: str = getattr(import_module(f"protoq.formats.{_WRITERS[to]}"), f"write_{to}")(circuit)
        return text

    def to_qasm(self, version: int = 3, *, fresh_ancillas: bool = False) -> str:
        """The circuit in OpenQASM 3, which keeps subcircuits, loops and global phase, or in OpenQASM 2."""
        if version not in (2, 3):
            raise ProtoqError(f"there is no OpenQASM version {version!r} to export to", help="use 2 or 3")
        return self.export(f"qasm{int(version)}", fresh_ancillas=fresh_ancillas)

    def to_qiskit(self) -> qiskit.QuantumCircuit:
        """A `QuantumCircuit` with every gate written out. Input qubit i is qubit i, and output bit i is clbit i.

        `metadata["output_qubits"]` lists where the output qubits end.
        """
        from protoq.formats.qiskit_writer import to_qiskit

        return to_qiskit(self._circuit)

    def to_stim(self) -> stim.Circuit:
        """A `stim.Circuit`. Every gate must be Clifford, and only Pauli gates may depend on a bit."""
        import stim

        return stim.Circuit(self.export("stim"))
