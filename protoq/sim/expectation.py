"""The exact expectation of a sum of Pauli operators, from the distribution of their parities.

Each run is an ordinary simulation, so it has the reach of every method: thousands of qubits on Stim, for one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import fsum
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import BIT
from protoq.resources.progress import progress
from protoq.sim.methods import simulate
from protoq.sim.preparation import instructions_of

_TERMS_IN_A_RUN = 12
_DECIMALS = 12
_INTO_Z = {"X": [gates.H], "Y": [gates.SDG, gates.H], "Z": []}


class Term(NamedTuple):
    coefficient: float
    letters: Mapping[int, str]
    """By output position, without `I`. A bit has only `Z`."""


def expectation(circuit: Circuit, terms: Sequence[Term], input: str | None, method: str | None) -> tuple[str, float]:
    """The method that was used, and the value."""
    instructions_of(circuit)
    groups, parts = _groups(terms), []
    with progress("taking expectations", len(groups)) as task:
        for bases, members in groups:
            found = simulate(_reading(circuit, bases, members), input, None, None, method)
            for index, term in enumerate(members):
                mean = fsum(-chance if key[index] == "1" else chance for key, chance in found.outcomes.items())
                parts.append(term.coefficient * round(mean, _DECIMALS))
            task.advance()
    return found.method, fsum(parts) + 0.0


def _groups(terms: Sequence[Term]) -> list[tuple[dict[int, str], list[Term]]]:
    """Terms that want the same basis on each wire share a run. There is always one run, which checks assertions."""
    groups: list[tuple[dict[int, str], list[Term]]] = [({}, [])]
    for term in terms:
        for bases, members in groups:
            if len(members) < _TERMS_IN_A_RUN and all(bases.get(at, own) == own for at, own in term.letters.items()):
                bases.update(term.letters)
                members.append(term)
                break
        else:
            groups.append((dict(term.letters), [term]))
    return groups


def _reading(circuit: Circuit, bases: Mapping[int, str], terms: Sequence[Term]) -> Circuit:
    """The circuit, with one output for each term, which is 1 where the term is -1."""
    builder = Builder(circuit.input_shape)
    wires, kinds = builder.call(circuit, builder.inputs), circuit.output_types
    for position, letter in bases.items():
        for gate in _INTO_Z[letter]:
            builder.gate(gate, wires[position])
    parities: list[int] = []
    for term in terms:
        parities += builder.gate(gates.INIT0)
        for position in term.letters:
            if kinds[position] is BIT:
                builder.gate(gates.X, parities[-1], conditions=[wires[position]])
            else:
                builder.gate(gates.CNOT, wires[position], parities[-1])
    for wire, kind in zip(wires, kinds, strict=True):
        builder.gate(gates.DISCARD_BIT if kind is BIT else gates.DISCARD, wire)
    return builder.finish(parities)
