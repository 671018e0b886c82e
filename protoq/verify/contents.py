"""What kinds of gate a circuit has, which decides the engines that are worth asking."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.gates import BIT_AND, TERM0, TERM1, Gate
from protoq.circuit.hierarchy import bottom_up, resolve
from protoq.circuit.shapes import BIT, QUBIT
from protoq.verify.algebra.reals import EIGHTH
from protoq.verify.flat import QUARTER_TURN, spelling


class Contents(NamedTuple):
    """Whether the circuit, or anything that it calls, has each of these."""

    other_angles: bool = False
    terms: bool = False
    measurement: bool = False
    """A bit, or a qubit that is discarded, so that the circuit has no matrix."""
    opaque: bool = False


def contents(circuit: Circuit) -> Contents:
    return bottom_up(circuit, "contents", _gather)


def non_clifford_gates(circuit: Circuit) -> int:
    return bottom_up(circuit, "non-Clifford gates", _count)


def _gather(circuit: Circuit) -> Contents:
    kinds = set(circuit.input_types)
    parts = {Contents(measurement=BIT in kinds, opaque=bool(kinds - {BIT, QUBIT}))}
    parts.update(_of_gate(*kind) for kind in _kinds_of_gate(circuit))
    parts.update(contents(resolve(call)) for call in circuit.calls)
    return Contents(*map(any, zip(*parts, strict=True)))


def _count(circuit: Circuit) -> int:
    own = sum(uses for kind, uses in _kinds_of_gate(circuit).items() if not _is_clifford(*kind))
    return own + sum(circuit.uses[call] * call.repeats * non_clifford_gates(resolve(call)) for call in circuit.calls)


def _kinds_of_gate(circuit: Circuit) -> Counter[tuple[Gate, tuple[float, ...], int]]:
    kinds: Counter[tuple[Gate, tuple[float, ...], int]] = Counter()
    for action, uses in circuit.uses.items():
        if isinstance(action, Instruction):
            kinds[action.gate, action.parameters, action.conditions + action.controls] += uses
    return kinds


def _of_gate(gate: Gate, parameters: tuple[float, ...], guards: int) -> Contents:
    if (steps := spelling(gate, parameters, guards)) is None:
        return Contents(terms=gate in (TERM0, TERM1), measurement=gate.inverse is None, opaque=gate.opaque)
    return Contents(other_angles=any(slots and angle % EIGHTH for _, slots, angle in steps))


def _is_clifford(gate: Gate, parameters: tuple[float, ...], guards: int) -> bool:
    if (steps := spelling(gate, parameters, guards)) is None:
        return gate is not BIT_AND
    return not any(slots and angle % (QUARTER_TURN << min(len(slots) - 1, 2)) for _, slots, angle in steps)
