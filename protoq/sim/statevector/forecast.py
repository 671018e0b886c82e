"""Tells from the first gates of a run, without making its state, that the state will have many non-zero amplitudes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from protoq.circuit import gates
from protoq.sim.classical import DIAGONAL, ROUNDING, SUPERPOSING, target_count
from protoq.sim.preparation import Operation
from protoq.sim.statevector.dense import Amplitudes, root_matrix

_OPERATIONS_READ = 20_000


def surely_exceeds(body: Sequence[Operation], terms: int) -> bool:
    """Whether the state is certain to pass this many terms. False means that it may or may not.

    A qubit that no other has touched is a factor of the state, and a gate that keeps basis states changes neither the
    number of terms nor their sizes. So terms can be counted until a gate superposes a qubit that may be entangled.
    """
    alone: dict[int, Amplitudes] = {}
    joined: list[Amplitudes] = []
    for instruction, wires in body[:_OPERATIONS_READ]:
        gate = instruction.gate
        if gate in (gates.INIT0, gates.INIT1):
            alone[wires[0]] = np.eye(2, dtype=complex)[int(gate is gates.INIT1)]
        elif gate.matrix is None:
            break
        elif len(wires) == target_count(instruction) == 1 and wires[0] in alone:
            alone[wires[0]] = root_matrix(instruction) @ alone[wires[0]]
        elif gate in SUPERPOSING:
            break
        else:
            # A diagonal gate leaves a qubit that is in a basis state a factor, as the Fourier transform does.
            touched = [wire for wire in wires if wire in alone and (gate not in DIAGONAL or alone[wire].all())]
            joined += map(alone.pop, touched)
    weights = np.abs(np.reshape([*joined, *alone.values()], (-1, 2))) ** 2
    smaller = np.sort(weights.min(axis=1))[::-1][: terms.bit_length()]
    return len(smaller) == terms.bit_length() and bool(smaller.prod() > ROUNDING)
