"""The linear map of a circuit: its matrix if it has one, and otherwise its channel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt
from typing import Any

import numpy as np

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.counting import tally
from protoq.circuit.shapes import BIT
from protoq.diagnostics import ProtoqError, plural
from protoq.resources.limits import require_memory
from protoq.resources.progress import progress
from protoq.sim.classical import ASSERTED
from protoq.sim.preparation import Operation, instructions_of, lay_out
from protoq.sim.statevector.dense import BYTES_PER_AMPLITUDE, Amplitudes
from protoq.sim.statevector.mixture import Mixture

_REVERSIBLE = (gates.INIT0, gates.INIT1, gates.TERM0, gates.TERM1)
_INIT0, _H, _CNOT, _MEAS = map(Instruction, (gates.INIT0, gates.H, gates.CNOT, gates.MEAS))


def to_qobj(circuit: Circuit) -> Any:
    instructions = instructions_of(circuit)
    taken, given = len(circuit.input_types), len(circuit.output_types)
    pure = BIT not in circuit.input_types and all(
        instruction.gate.matrix is not None or instruction.gate in _REVERSIBLE for instruction in instructions
    )
    work = f"the {'matrix' if pure else 'channel'} of a circuit from {plural(taken, 'wire')} to {given:,}"
    require_memory(BYTES_PER_AMPLITUDE << (taken + given) * (1 if pure else 2), work)
    kraus = _kraus_operators(circuit, may_project=pure and given < taken)
    from qutip import Qobj

    rows, columns = [2] * given or [1], [2] * taken or [1]
    if pure:
        return Qobj(kraus[:, :, 0] * np.exp(1j * tally(circuit).phase), dims=[rows, columns])
    if not taken:
        return Qobj(kraus[:, 0] @ kraus[:, 0].conj().T, dims=[rows, rows])
    # QuTiP stacks the columns of a density matrix, so the channel is the sum of each conj(K) ⊗ K.
    channel = np.tensordot(kraus.conj(), kraus, (2, 2)).transpose(0, 2, 1, 3).reshape(4**given, 4**taken)
    return Qobj(channel, dims=[[rows, rows], [columns, columns]], superrep="super")


def _kraus_operators(circuit: Circuit, may_project: bool) -> Amplitudes:
    """Indexed by output, input and operator. A run on halves of Bell pairs gives them for every input at once.

    The inverse of an isometry has assertions that hold only on the isometry's range. If `may_project`, such a circuit
    gives the adjoint of that isometry.
    """
    partners = [~wire for wire in range(len(circuit.input_types))]
    start: list[Operation] = []
    for wire, (partner, kind) in enumerate(zip(partners, circuit.input_types, strict=True)):
        start += [(_INIT0, (partner,)), (_H, (partner,)), (_INIT0, (wire,)), (_CNOT, (partner, wire))]
        start += [(_MEAS, (wire,))] * (kind is BIT)
    operations, outputs = lay_out(circuit, start)
    mixture, fault = _run(operations, may_project)
    for wire in (*outputs, *partners):
        mixture.wake(wire)
    mixture.state.reorder([*outputs, *partners])
    kraus = mixture.state.amplitudes.reshape(1 << len(outputs), 1 << len(partners), -1) * sqrt(1 << len(partners))
    if fault and not np.allclose(kraus[:, :, 0] @ kraus[:, :, 0].conj().T, np.eye(len(kraus)), rtol=0, atol=1e-12):
        raise fault
    return kraus


def _run(operations: Sequence[Operation], may_project: bool) -> tuple[Mixture, ProtoqError | None]:
    mixture, fault = Mixture(), None
    with progress("multiplying out the gates", len(operations)) as task:
        for instruction, wires in operations:
            if instruction.gate in ASSERTED:
                try:
                    mixture.check(instruction, wires[0])
                except ProtoqError as error:
                    note = "a matrix or a channel covers every input, and a probability here is the mean over them"
                    error.diagnostic = replace(error.diagnostic, notes=(note,))
                    if not may_project:
                        raise
                    fault = fault or error
                mixture.postselect(wires[0], ASSERTED[instruction.gate])
            else:
                mixture.step(instruction, wires)
            task.advance()
    return mixture, fault
