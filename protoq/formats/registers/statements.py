"""A circuit as statements on numbered qubits and bits, which is the form that register-based formats share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from protoq.circuit.circuit import Instruction

Qubits = tuple[int, ...]
Condition = frozenset[tuple[int, bool]]
"""Bits, each with the value that it must have."""


class Apply(NamedTuple):
    """A gate that keeps its qubits. The instruction's conditions are those of the `Branch` around it."""

    instruction: Instruction
    qubits: Qubits


class Measure(NamedTuple):
    qubit: int
    bit: int


class Wait(NamedTuple):
    """A barrier."""

    qubits: Qubits


class Invoke(NamedTuple):
    routine: Routine
    qubits: Qubits


class Branch(NamedTuple):
    """Its body is unitary."""

    condition: Condition
    body: list[Statement]


class Loop(NamedTuple):
    times: int
    body: list[Statement]


Statement = Apply | Measure | Wait | Invoke | Branch | Loop


@dataclass(frozen=True, eq=False)
class Routine:
    """A unitary subcircuit. Its inputs are its first qubits, and the others are ancillas that it is given in |0>."""

    name: str | None
    inputs: int
    width: int
    outputs: Qubits
    """Where each output is left. Every other qubit is left in |0>."""
    body: list[Statement]
    phase: float
    """Global phase, apart from that of the routines it invokes."""


@dataclass(frozen=True)
class Layout:
    """A whole circuit. Its statements number qubits and bits as they come, and two tables give their final places."""

    body: list[Statement]
    phase: float
    routines: Sequence[Routine]
    """Each routine before those that invoke it."""
    qubit_places: Sequence[int]
    bit_places: Sequence[int]
    """The output bits take the first places, in order."""
    input_qubits: int
    output_qubits: Qubits
    """The place of each output qubit."""
    input_bits: tuple[int, ...]
    """The number that the statements give each input bit."""
    output_bits: int
    computes_bits: bool
    """Some bit logic is done on a spare qubit."""

    def legend(self, qubit: str, bits: Mapping[int, str] | Sequence[str] = ()) -> list[str]:
        """Sentences for a file's header. `qubit` is a pattern such as `q[{}]`, and `bits` names the bits."""
        lines = []
        first, last = self.input_qubits, len(self.qubit_places) - 1
        if first == last:
            lines.append(f"The ancilla {qubit.format(first)} starts in |0>.")
        elif first < last:
            joint = "and" if last == first + 1 else "to"
            lines.append(f"The ancillas {qubit.format(first)} {joint} {qubit.format(last)} start in |0>.")
        if self.output_qubits and len(self.output_qubits) != self.input_qubits:
            lines.append("Output qubits, in order: " + ", ".join(map(qubit.format, self.output_qubits)))
        if self.input_bits:
            lines.append("Input bits, in order: " + ", ".join(bits[bit] for bit in self.input_bits))
        if self.computes_bits:
            lines.append("Bit logic is done by flipping a spare qubit and measuring it.")
        return lines
