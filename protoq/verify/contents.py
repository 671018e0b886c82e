"""What kinds of gate a circuit has, which decides the engines that are worth asking."""

from __future__ import annotations

from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.hierarchy import bottom_up, resolve
from protoq.circuit.shapes import BIT, QUBIT
from protoq.verify.algebra.reals import EIGHTH
from protoq.verify.flat import HALF_TURN, QUARTER_TURN, spelling


class Contents(NamedTuple):
    """Whether the circuit, or anything that it calls, has each of these."""

    non_clifford: bool = False
    other_angles: bool = False
    terms: bool = False
    measurement: bool = False
    """A bit, or a qubit that is discarded, so that the circuit has no matrix."""
    opaque: bool = False


def contents(circuit: Circuit) -> Contents:
    return bottom_up(circuit, "contents", _gather)


def _gather(circuit: Circuit) -> Contents:
    kinds = set(circuit.input_types)
    parts = {Contents(measurement=BIT in kinds, opaque=bool(kinds - {BIT, QUBIT}))}
    distinct = {(a.gate, a.parameters, a.conditions + a.controls) for a in circuit.uses if isinstance(a, Instruction)}
    parts.update(_of_gate(*each) for each in distinct)
    parts.update(contents(resolve(call)) for call in circuit.calls)
    return Contents(*map(any, zip(*parts, strict=True)))


def _of_gate(gate: gates.Gate, parameters: tuple[float, ...], guards: int) -> Contents:
    if (steps := spelling(gate, parameters, guards)) is None:
        return Contents(
            non_clifford=gate is gates.BIT_AND,
            terms=gate in (gates.TERM0, gates.TERM1),
            measurement=gate.inverse is None,
            opaque=gate.opaque,
        )
    phases = [(len(slots), angle) for _, slots, angle in steps if slots and angle]
    return Contents(
        non_clifford=any(size > 2 or angle % (QUARTER_TURN if size == 1 else HALF_TURN) for size, angle in phases),
        other_angles=any(angle % EIGHTH for _, angle in phases),
    )
