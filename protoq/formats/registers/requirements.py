"""What laying out a subcircuit will involve, found once for each subcircuit and before any of the work is done."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.circuit import Action, Call, Circuit, Instruction
from protoq.circuit.hierarchy import bottom_up, resolve, subcircuits
from protoq.circuit.shapes import BIT, QUBIT

LONGEST_UNROLLED = 3
"""So few repetitions are written out, since a loop would be no shorter."""

_ANCILLA_GATES = (gates.INIT0, gates.INIT1, gates.TERM0, gates.TERM1)


class Survey(NamedTuple):
    unitary: bool
    """It has only qubits, unitary gates and clean ancillas, so it can be a routine."""
    size: int
    """Its operations, with those of the callees that are not routines."""
    kept_bits: frozenset[int]
    """The positions of the bits that it at most reads."""


def survey(circuit: Circuit) -> Survey:
    return bottom_up(circuit, "survey", _survey)


def instructions_of(circuit: Circuit) -> Iterator[Instruction]:
    """The distinct instructions of each subcircuit."""
    for part in subcircuits(circuit):
        yield from (action for action in part.distinct_actions if isinstance(action, Instruction))


def unconditioned(call: Call) -> Circuit:
    """What one repetition of a call runs when its conditions hold, without their wires."""
    return resolve(replace(call, conditions=0) if call.conditions else call)


def _survey(circuit: Circuit) -> Survey:
    size = 0
    for action, uses in Counter(circuit.actions).items():
        size += uses
        if isinstance(action, Call) and not survey(unconditioned(action)).unitary:
            copies = action.repeats if action.repeats <= LONGEST_UNROLLED else 1
            size += uses * copies * survey(resolve(action)).size
    unitary = set(circuit.input_types) <= {QUBIT} and all(map(_is_unitary, circuit.distinct_actions))
    return Survey(unitary, size, _kept_bits(circuit))


def _is_unitary(action: Action) -> bool:
    if isinstance(action, Call):
        return survey(resolve(action)).unitary
    if action.gate.opaque:
        return action.inputs == action.outputs and set(action.inputs) <= {QUBIT}
    return not action.conditions and (action.gate.matrix is not None or action.gate in _ANCILLA_GATES)


def _kept_bits(circuit: Circuit) -> frozenset[int]:
    types = circuit.input_types
    kept = {wire for at, wire in enumerate(circuit.outputs[: len(types)]) if wire == at and types[at] is BIT}
    for action, wires in circuit.operations if kept else ():
        safe = survey(resolve(action)).kept_bits if isinstance(action, Call) else range(action.conditions)
        kept.difference_update(wire for at, wire in enumerate(wires) if at not in safe)
    return frozenset(kept)
