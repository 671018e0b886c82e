"""Hands a state-vector run to Qiskit Aer. Every measurement is deferred, so Aer runs once and gives exact weights."""

from __future__ import annotations

import os
from cmath import phase
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from typing import Any

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction, Wires
from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.extras import require_extra
from protoq.resources.limits import require_memory
from protoq.sim.basis import BasisStates, index_bits
from protoq.sim.classical import ASSERTED, DIAGONAL, FLIPS, NEGLIGIBLE, false_assertion
from protoq.sim.outcomes import Outcomes
from protoq.sim.preparation import Operation
from protoq.sim.statevector.dense import root_matrix

_FEWEST_QUBITS = 22
_FEWEST_QUBITS_ON_FEW_CORES = 25
"""On one core NumPy is the quicker, so with few cores Aer is kept for runs in which its smaller memory counts."""
_MANY_CORES = 4
_BYTES_PER_AMPLITUDE = 32
_LEAST_WORK = 1 << 30
"""Gates times amplitudes. Less is done before Qiskit could be imported."""
_X = Instruction(gates.X)


def suits_aer(body: Sequence[Operation], axes: int) -> bool:
    """Whether Aer is installed, the run is large, and Aer would hold no more qubits than the state vector does."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    fewest = _FEWEST_QUBITS if cores >= _MANY_CORES else _FEWEST_QUBITS_ON_FEW_CORES
    if axes < fewest or len(body) << axes < _LEAST_WORK or find_spec("qiskit_aer") is None:
        return False
    return _Deferred(body).width <= axes


def run_aer(body: Sequence[Operation], outcomes: Outcomes) -> None:
    deferred = _Deferred(body)
    require_memory(_BYTES_PER_AMPLITUDE << deferred.width, f"a state vector of {plural(deferred.width, 'qubit')}")
    aer = require_extra("qiskit_aer", "qiskit", "simulating with Aer")
    from qiskit import QuantumCircuit

    circuit, translate = QuantumCircuit(max(deferred.width, 1)), cache(_aer_gate)
    assertions: list[Instruction] = []
    for instruction, qubits in deferred.operations:
        if instruction.gate in ASSERTED:
            circuit.save_probabilities(list(qubits), label=str(len(assertions)))
            assertions.append(instruction)
        else:
            circuit.append(translate(instruction, len(qubits)), qubits, copy=False)
    wires = [wire for wire in reversed(deferred.qubits) if wire in outcomes.needed]
    # Qiskit's first qubit is the least significant. With no wires left, any qubit's weights add up to 1.
    circuit.save_probabilities([deferred.qubits[wire] for wire in reversed(wires)] or [0], label="weights")
    result = aer.AerSimulator(method="statevector").run(circuit, shots=1).result()
    if not result.success:
        raise ProtoqError(f"Aer could not run this circuit: {result.status}", help="try `--method statevector`")
    saved = result.data()
    for label, assertion in enumerate(assertions):
        if (probability := saved[str(label)][1 - ASSERTED[assertion.gate]]) > NEGLIGIBLE:
            raise false_assertion(assertion, probability)
    outcomes.add_exact(saved["weights"], lambda chosen: BasisStates(len(chosen), index_bits(chosen, wires)))


class _Deferred:
    """The body as gates and assertions on numbered qubits. A bit is a qubit, and what is discarded is left alone."""

    def __init__(self, body: Sequence[Operation]) -> None:
        self.operations: list[Operation] = []
        self.qubits: dict[int, int] = {}
        self.width = 0
        self._clean: list[int] = []
        for instruction, wires in body:
            self._add(instruction, wires)

    def _add(self, instruction: Instruction, wires: Wires) -> None:
        gate, own = instruction.gate, tuple(self.qubits[wire] for wire in wires[: len(instruction.inputs)])
        if gate in (gates.GPHASE, gates.DELAY, gates.MEAS):
            return
        if gate.matrix is not None:
            self.operations.append((instruction, own))
            return
        match gate.name:
            case "bit_not":
                self._flip(*own)
            case "bit_xor":
                self._flip(own[1], own[0])
            case "reset":
                self._start(wires[0])
            case "init0" | "init1" | "bit":
                qubit = self._start(wires[0])
                if gate is gates.INIT1 or any(instruction.parameters):
                    self._flip(qubit)
            case "measure" | "bit_copy":
                self._flip(own[0], self._start(wires[1]))
            case "bit_and":
                self._flip(*own, self._start(wires[0]))
            case "term0" | "term1":
                self.operations.append((instruction, own))
                if gate is gates.TERM1:
                    self._flip(*own)
                self._clean += own
        for wire in wires[len(instruction.outputs) :]:
            del self.qubits[wire]

    def _start(self, wire: int) -> int:
        if not self._clean:
            self._clean.append(self.width)
            self.width += 1
        self.qubits[wire] = self._clean.pop()
        return self.qubits[wire]

    def _flip(self, *qubits: int) -> None:
        self.operations.append((_X, qubits))


def _aer_gate(instruction: Instruction, width: int) -> Any:
    """One of the gates that Aer knows under any number of controls, so that nothing needs transpiling."""
    from qiskit.circuit import Gate
    from qiskit.synthesis import OneQubitEulerDecomposer

    gate = instruction.gate
    if gate is gates.SWAP:
        return Gate("mcswap" if width > 2 else "swap", width, [])
    if gate in FLIPS and gate is not gates.Y:
        return Gate("mcx" if width > 2 else "cx" if width > 1 else "x", width, [])
    matrix = root_matrix(instruction)
    if gate in DIAGONAL and (matrix[0, 0] == 1 or width == 1):
        return Gate("mcp" if width > 2 else "cp" if width > 1 else "p", width, [phase(matrix[1, 1] / matrix[0, 0])])
    angles = list(OneQubitEulerDecomposer("U").angles_and_phase(matrix))
    return Gate("mcu", width, angles) if width > 1 else Gate("u", 1, angles[:3])
