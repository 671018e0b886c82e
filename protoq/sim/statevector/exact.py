"""The exact quantum output of a circuit on an input, for readers that need more than its probabilities."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from protoq.circuit.circuit import Circuit
from protoq.circuit.counting import tally
from protoq.circuit.shapes import BIT
from protoq.sim.preparation import instructions_of, lay_out, preparing, read_input
from protoq.sim.statevector.dense import Amplitudes
from protoq.sim.statevector.mixture import Mixture


@dataclass(frozen=True)
class Branch:
    probability: float
    bits: tuple[int, ...]
    """The output bits, in wire order."""
    amplitudes: Amplitudes
    """A unit vector over the output qubits, with the first in wire order most significant."""


def output_mixture(circuit: Circuit, input: str | None = None) -> list[Branch]:
    """The output as weighted pure states. Several may have the same bits. A false `term0` raises `ProtoqError`."""
    instructions_of(circuit)
    operations, outputs = lay_out(circuit, preparing(circuit, read_input(circuit, input)))
    mixture = Mixture()
    for instruction, wires in operations:
        mixture.step(instruction, wires)
    qubits = [wire for wire, kind in zip(outputs, circuit.output_types, strict=True) if kind is not BIT]
    for wire in qubits:
        mixture.wake(wire)
    mixture.merge()
    mixture.state.reorder(qubits)
    values, phase = mixture.values, np.exp(1j * tally(circuit).phase)
    return [
        Branch(
            float(weight),
            tuple(int(values[wire][branch]) for wire in outputs if wire in values),
            mixture.state.amplitudes[:, branch] * (phase / np.sqrt(weight)),
        )
        for branch, weight in enumerate(mixture.weights())
    ]
