"""Sparse vectors of closed terms, for the one orthogonality rule that needs them. Bit k of an index is wire k."""

from __future__ import annotations

from cmath import exp
from collections.abc import Iterable
from math import hypot

from protoq.signe.budget import Budget
from protoq.signe.operations import Operation, Rotate, Shift
from protoq.signe.unitaries import ROUNDING, X, recognise

Vector = dict[int, complex]

_WORK = "comparing the vectors of two closed terms"


def evolved(vector: Vector, operations: Iterable[Operation], budget: Budget) -> Vector:
    for operation in operations:
        budget.spend(1 + len(vector) // 2, _WORK)
        mask = sum(1 << wire for wire, _ in operation.controls)
        wanted = sum(value << wire for wire, value in operation.controls)
        after: Vector = {}
        for index, amplitude in vector.items():
            for image, factor in _column(operation, index) if index & mask == wanted else [(index, 1)]:
                after[image] = after.get(image, 0) + factor * amplitude
        vector = {index: amplitude for index, amplitude in after.items() if abs(amplitude) > ROUNDING}
    return vector


def _column(operation: Operation, index: int) -> list[tuple[int, complex]]:
    if isinstance(operation, Shift):
        return [(index, exp(1j * operation.angle))]
    if isinstance(operation, Rotate):
        bit, matrix = 1 << operation.target, operation.unitary.matrix
        column = 1 if index & bit else 0
        return [(index & ~bit, matrix[column]), (index | bit, matrix[2 + column])]
    both = sum(1 << wire for wire in operation.targets)
    return [(index if index & both in (0, both) else index ^ both, 1)]


def gathered(vector: Vector, budget: Budget) -> tuple[list[Operation], int, complex]:
    """Operations that fix |0…0⟩ and take a vector orthogonal to it to one basis state, with that and its amplitude.

    Each round brings two entries side by side with CNOTs, and rotates one into the other under enough controls
    to leave the rest alone.
    """
    operations: list[Operation] = []
    while len(vector) > 1:
        first, *others = vector
        second = min(others, key=lambda other: (other ^ first).bit_count())
        pivot, *differing = _bits(first ^ second)
        aligning = [Rotate(frozenset([(pivot, 1)]), wire, X) for wire in differing]
        vector = evolved(vector, aligning, budget)
        low = second if first >> pivot & 1 else first
        high = low | 1 << pivot
        norm = hypot(abs(vector[low]), abs(vector[high]))
        a, b = vector[low] / norm, vector[high] / norm
        controls = _singling_out(low, pivot, [0, *(vector.keys() - {low, high})], budget)
        rotation = Rotate(controls, pivot, recognise((a.conjugate(), b.conjugate(), -b, a))[1])
        vector = evolved(vector, [rotation], budget)
        vector.pop(high, None)
        operations += [*aligning, rotation]
    ((index, amplitude),) = vector.items()
    return operations, index, amplitude


def _singling_out(index: int, pivot: int, others: list[int], budget: Budget) -> frozenset[tuple[int, int]]:
    """Few controls, none on the pivot, that this index meets and none of the others does."""
    controls = []
    differences = [(other ^ index) & ~(1 << pivot) for other in sorted(others)]
    while differences:
        wires = _bits(differences[0])
        budget.spend(len(wires) * len(differences) // 8, _WORK)
        wire = max(wires, key=lambda wire: sum(difference >> wire & 1 for difference in differences))
        controls.append((wire, index >> wire & 1))
        differences = [difference for difference in differences if not difference >> wire & 1]
    return frozenset(controls)


def _bits(number: int) -> list[int]:
    return [bit for bit in range(number.bit_length()) if number >> bit & 1]
