"""The amplitudes of a circuit's output if it is pure, and otherwise the reason that it is not."""

from __future__ import annotations

from itertools import chain
from typing import NamedTuple

import numpy as np

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.shapes import BIT
from protoq.diagnostics import Label, ProtoqError, plural
from protoq.resources.limits import require_memory
from protoq.resources.progress import progress
from protoq.sim.basis import BasisStates, Flags, Indices, group_columns, index_bits
from protoq.sim.classical import FORGETTING, NEGLIGIBLE, ROUNDING
from protoq.sim.outcomes import Outcomes, bit_strings
from protoq.sim.preparation import Operation, instructions_of, lay_out, preparing, read_input
from protoq.sim.staging import most_axes
from protoq.sim.statevector.amplitudes import AmplitudeRun
from protoq.sim.statevector.dense import Amplitudes, require_room

_LOSING = FORGETTING | {gates.MEAS, gates.MEASURE}
_MOST_BLAMED = 3
_DECIMALS = 14
_LEAST_AMPLITUDE = 1e-12
"""Where nothing is measured or discarded. Otherwise the state itself is known only up to a negligible weight."""
_BYTES_PER_LISTED = 400
_OTHERWISE = "`--expect` gives the mean of an operator in any state, and `to_qobj` in Python the density matrix"


class _Terms(NamedTuple):
    """A mixture as its non-zero amplitudes. Terms of different branches do not interfere."""

    table: Flags
    """A row for each output and a column for each term."""
    amplitudes: Amplitudes
    branches: Indices


def pure_state(circuit: Circuit, input: str | None) -> dict[str, complex]:
    """Measuring or discarding leaves no global phase, so the first amplitude is then made real and positive."""
    losing = [instruction for instruction in instructions_of(circuit) if instruction.gate in _LOSING]
    operations, outputs = lay_out(circuit, preparing(circuit, read_input(circuit, input)))
    table, amplitudes, branches = _run(operations, outputs)
    weights = np.abs(amplitudes) ** 2
    for position, kind in enumerate(circuit.output_types):
        if kind is BIT and min(one := weights[table[position]].sum(), weights[~table[position]].sum()) > NEGLIGIBLE:
            measuring = [instruction for instruction in losing if instruction.gate not in FORGETTING]
            raise _mixed(f"output {position} is a bit that is 1 with probability {one:.6g}", measuring)
    first, states = group_columns(table)
    heaviest = branches == np.bincount(branches, weights).argmax()
    vector = np.zeros(len(first), complex)
    vector[states[heaviest]] = amplitudes[heaviest] / np.sqrt(weights[heaviest].sum())
    if not heaviest.all() and _weight_beside(vector, states, amplitudes, branches) > NEGLIGIBLE:
        raise _mixed("what is measured or discarded is entangled with it, so it differs from run to run", losing)
    listed = np.flatnonzero(np.abs(vector) ** 2 > (NEGLIGIBLE if losing else _LEAST_AMPLITUDE**2))
    turn = abs(vector[listed[0]]) / vector[listed[0]] if losing else np.exp(1j * tally(circuit).phase)
    tidy = np.round(vector[listed] * turn, _DECIMALS) + (0.0 + 0.0j)
    return dict(zip(bit_strings(table[:, first[listed]]), tidy.tolist(), strict=True))


def _run(operations: list[Operation], outputs: Wires) -> _Terms:
    with progress("simulating") as task:
        run = AmplitudeRun(operations, most_axes(operations), Outcomes((), outputs, None, None), task)
        if not run.start():
            states: BasisStates = run.sparse
            amplitudes, branches = run.sparse.amplitudes, run.sparse.branches()[1]
        else:
            require_room(run.axes)
            mixture = run.sparse.dense()
            for operation in operations[run.position :]:
                mixture.step(*operation)
                task.advance()
            indices, branches = np.nonzero(np.abs(mixture.state.amplitudes) ** 2 > ROUNDING)
            _require_room_to_list(len(indices), outputs)
            known = ((wire, values[branches]) for wire, values in mixture.values.items())
            states = BasisStates(len(indices), chain(index_bits(indices, mixture.state.wires), known))
            amplitudes = mixture.state.amplitudes[indices, branches]
    _require_room_to_list(states.count, outputs)
    return _Terms(states.table([states.masks[wire] for wire in outputs]), amplitudes, branches)


def _require_room_to_list(count: int, outputs: Wires) -> None:
    require_memory(count * (_BYTES_PER_LISTED + 5 * len(outputs)), f"listing {plural(count, 'amplitude')}")


def _weight_beside(vector: Amplitudes, states: Indices, amplitudes: Amplitudes, branches: Indices) -> float:
    """How much of the branches is orthogonal to a unit vector. No term of the sum is a difference of large numbers."""
    along = np.zeros(branches.max() + 1, complex)
    np.add.at(along, branches, vector[states].conj() * amplitudes)
    present = np.abs(amplitudes - along[branches] * vector[states]) ** 2
    # A branch may also lack some of the vector's terms. One that has them all lacks exactly nothing.
    weights = np.abs(vector) ** 2
    lacking = np.maximum(1 - np.bincount(branches, weights[states]), 0)
    lacking[np.bincount(branches, weights[states] > NEGLIGIBLE) == (weights > NEGLIGIBLE).sum()] = 0
    return float(present.sum() + lacking @ np.abs(along) ** 2)


def _mixed(reason: str, causes: list[Instruction]) -> ProtoqError:
    labels = {cause.span: Label(cause.span, f"`{cause.gate.name}` here") for cause in causes if cause.span}
    return ProtoqError(f"the output is mixed: {reason}", also=list(labels.values())[:_MOST_BLAMED], help=_OTHERWISE)
