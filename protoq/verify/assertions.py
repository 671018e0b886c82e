"""Turns a claim from Pauli types to Pauli types into the claim that another circuit is `clean`.

That circuit prepares every state of the assumption, runs the subject, and asserts the conclusion with ancillas.
"""

from __future__ import annotations

from collections.abc import Sequence

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import BIT, list_shape, qubits
from protoq.verify.algebra.paulis import MINUS, Pauli, phase_of, wires_of, x_on, z_on
from protoq.verify.claims.types import Both, Fixed, Implication, flattened

_WIDEST_ENCODER = 200
_ONTO = {"X": [gates.H], "Y": [gates.H, gates.S], "Z": []}
_FROM_STIM = {"H": gates.H, "S": gates.S, "CX": gates.CNOT}


def as_assertions(circuit: Circuit, claim: Implication) -> Circuit | None:
    """None unless both types are intersections of Pauli operators, and some state meets the assumption."""
    assumed, concluded = (_paulis(flattened(Both, [side])) for side in (claim.assumption, claim.conclusion))
    if assumed is None or concluded is None:
        return None
    if not assumed and not concluded:
        return circuit
    if (encoder := _encoder(assumed, len(circuit.input_types))) is None:
        return None
    builder = Builder(encoder.input_shape)
    wires = builder.inline(encoder, builder.inputs)
    for wire, kind in zip(wires, circuit.input_types, strict=True):
        if kind is BIT:
            builder.gate(gates.MEAS, wire)
    outputs = builder.call(circuit, wires)
    for pauli in concluded:
        _assert(builder, pauli, outputs)
    return builder.finish(outputs, list_shape(circuit.output_types))


def _paulis(conjuncts: Sequence[object]) -> list[Pauli] | None:
    found = [part.operator for part in conjuncts if isinstance(part, Fixed) and isinstance(part.operator, Pauli)]
    return found if len(found) == len(conjuncts) else None


def _letters(pauli: Pauli) -> dict[int, str]:
    return {wire: "IXZY"[bool(pauli & x_on(wire)) + 2 * bool(pauli & z_on(wire))] for wire in wires_of(pauli)}


def _encoder(assumed: list[Pauli], width: int) -> Circuit | None:
    """An isometry onto the states of the type. Conjuncts on a wire of their own, as most are, need no elimination."""
    spelt = [(_letters(pauli), phase_of(pauli) == MINUS) for pauli in dict.fromkeys(assumed)]
    mentions = [wire for letters, _ in spelt for wire in letters]
    simple = len(mentions) == len(set(mentions)) and all(len(letters) == 1 for letters, _ in spelt)
    steps: list[tuple[gates.Gate, Sequence[int]]] = []
    if simple:
        fixed = set(mentions)
        for (letters, negative), wire in zip(spelt, mentions, strict=True):
            steps += [(gate, [wire]) for gate in [gates.X] * negative + _ONTO[letters[wire]]]
    elif found := _eliminated(spelt, sorted(set(mentions))):
        fixed, steps = found
    else:
        return None
    builder = Builder(qubits(width - len(fixed)))
    free = iter(builder.inputs)
    wires = [builder.gate(gates.INIT0)[0] if position in fixed else next(free) for position in range(width)]
    for gate, positions in steps:
        builder.gate(gate, *(wires[position] for position in positions))
    return builder.finish(wires, qubits(width))


def _eliminated(
    spelt: list[tuple[dict[int, str], bool]], support: list[int]
) -> tuple[set[int], list[tuple[gates.Gate, Sequence[int]]]] | None:
    """The wires that start in |0⟩, and Clifford gates that take them to the conjuncts, if those are independent."""
    import stim

    if not 0 < len(support) <= _WIDEST_ENCODER:
        return None
    strings = ["+-"[negative] + "".join(letters.get(wire, "I") for wire in support) for letters, negative in spelt]
    try:
        tableau = stim.Tableau.from_stabilizers(list(map(stim.PauliString, strings)), allow_underconstrained=True)
    except ValueError:
        return None
    steps: list[tuple[gates.Gate, Sequence[int]]] = []
    for line in tableau.to_circuit("elimination"):
        steps += [(_FROM_STIM[line.name], [support[at.value] for at in group]) for group in line.target_groups()]
    return set(support[: len(spelt)]), steps


def _assert(builder: Builder, pauli: Pauli, wires: Sequence[int]) -> None:
    """Read the operator's sign into an ancilla, and end that."""
    letters = _letters(pauli)
    (probe,) = builder.gate(gates.INIT0)
    for position, letter in letters.items():
        wire, undo = wires[position], [gate.inverse or gate for gate in reversed(_ONTO[letter])]
        for gate in undo:
            builder.gate(gate, wire)
        if builder.alive[wire] is BIT:
            builder.gate(gates.X, probe, conditions=[wire])
        else:
            builder.gate(gates.CNOT, wire, probe)
        for gate in _ONTO[letter]:
            builder.gate(gate, wire)
    builder.gate(gates.TERM1 if phase_of(pauli) == MINUS else gates.TERM0, probe)
