"""Proves two strict morphisms orthogonal, and builds from the proof the unitary that absorbs the control qubit.

The rules of the language are read off compiled branches, where each has a simple form.

- `~0 ⊥ ~1`, tuples and scalars: one output wire is in a known state in both, and those states are orthogonal.
- `λ0*M + λ1*N ⊥ κ0*M + κ1*N`: both end with the unitary of `M ⊥ N`. A unitary keeps inner products, so that is
  taken off, which leaves the two controls in known states.
- Closed terms: some output wires depend on no input in either, and their vectors are orthogonal.
"""

from __future__ import annotations

from cmath import phase
from dataclasses import dataclass, replace

from protoq.signe.budget import Budget
from protoq.signe.morphism import Morphism
from protoq.signe.operations import ALWAYS, LAST, Lanes, Operation, Rotate, same, undoing, wires_of
from protoq.signe.unitaries import IDENTITY, X, inner, tidy
from protoq.signe.vectors import evolved, gathered

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Witness:
    """Each branch is its morphism here and then `unitary`. In both, `wire` is untouched, and in orthogonal states."""

    then: Morphism
    otherwise: Morphism
    wire: int
    unitary: list[Operation]


@dataclass(frozen=True)
class Refusal:
    overlap: float | None
    """The modulus of the inner product, where it is known: the branches are closed, or differ only where they are."""


def common_ending(then: Morphism, otherwise: Morphism) -> tuple[Morphism, Morphism, list[Operation]]:
    """Both morphisms without the operations on their outputs that they both end with, and those operations."""
    if not then.operations or not otherwise.operations:
        return then, otherwise, []
    first, second = Lanes(then.operations), Lanes(otherwise.operations)
    ending = first.peel(LAST, second, LAST, lambda a, b: same(a, b) and max(wires_of(a)) < then.outputs)
    return replace(then, operations=tuple(first.rest)), replace(otherwise, operations=tuple(second.rest)), ending[::-1]


def prove(then: Morphism, otherwise: Morphism, budget: Budget) -> Witness | Refusal:
    then, otherwise, ending = common_ending(then, otherwise)
    touched = {wire for branch in (then, otherwise) for operation in branch.operations for wire in wires_of(operation)}
    states, overlap = dict(otherwise.heap), 1.0
    for wire, state in then.heap:
        if wire in states and wire not in touched:
            if (factor := abs(inner(states[wire].state, state.state))) < _TOLERANCE:
                return Witness(then, otherwise, wire, ending)
            overlap *= factor
    for part in _closed_parts(then, otherwise):
        found = _compare_vectors(then, otherwise, part, budget)
        if isinstance(found, Witness):
            return replace(found, unitary=found.unitary + ending)
        overlap *= found
        touched -= part
    return Refusal(None if touched or then.inputs != otherwise.inputs else overlap)


def _closed_parts(then: Morphism, otherwise: Morphism) -> list[set[int]]:
    """The sets of wires that operations of either branch join to each other and to no input, smallest first."""
    parts: dict[int, set[int]] = {}
    for operation in then.operations + otherwise.operations:
        joined = {id(part): part for wire in wires_of(operation) if (part := parts.setdefault(wire, {wire}))}
        *smaller, largest = sorted(joined.values(), key=len)
        for part in smaller:
            largest |= part
            parts.update(dict.fromkeys(part, largest))
    inputs = {*then.inputs, *otherwise.inputs}
    distinct = {id(part): part for part in parts.values()}.values()
    return sorted([part for part in distinct if part.isdisjoint(inputs)], key=lambda part: (len(part), min(part)))


def _compare_vectors(then: Morphism, otherwise: Morphism, part: set[int], budget: Budget) -> Witness | float:
    """Undo the `else` branch on both. That leaves it |0…0⟩, so the other is orthogonal if it has no such entry."""
    making = _making(otherwise, part)
    vector = evolved({0: 1}, _making(then, part) + undoing(making), budget)
    if (overlap := abs(vector.pop(0, 0))) >= _TOLERANCE:
        return overlap
    gathering, index, amplitude = gathered(vector, budget)
    then = replace(_reset(then, part, index), phase=tidy(then.phase + phase(amplitude)))
    return Witness(then, _reset(otherwise, part, 0), index.bit_length() - 1, undoing(gathering) + making)


def _making(branch: Morphism, part: set[int]) -> list[Operation]:
    """The operations that take |0…0⟩ to the branch's state on these wires."""
    starts = [Rotate(ALWAYS, wire, state) for wire, state in branch.heap if wire in part and state.steps]
    return [*starts, *[operation for operation in branch.operations if wires_of(operation)[0] in part]]


def _reset(branch: Morphism, part: set[int], index: int) -> Morphism:
    """The branch with a basis state on these wires."""
    heap = [(wire, (IDENTITY, X)[index >> wire & 1] if wire in part else state) for wire, state in branch.heap]
    operations = [operation for operation in branch.operations if wires_of(operation)[0] not in part]
    return replace(branch, heap=tuple(heap), operations=tuple(operations))
