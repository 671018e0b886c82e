"""The small arrays of three-level transmons. A density matrix gives each transmon one index: 3 × row + column."""

from __future__ import annotations

from collections.abc import Iterable
from math import remainder, tau

import numpy as np
from numpy.typing import NDArray

from protoq.circuit.gates import GATES
from protoq.pulse.chips import Transmon
from protoq.pulse.signals import Complexes, Envelope

Reals = NDArray[np.float64]

LEVELS = 3
POPULATIONS = np.eye(LEVELS**2)[:: LEVELS + 1]
"""The rows that take a transmon's diagonal."""
TRACE = POPULATIONS.sum(axis=0, keepdims=True)


def frame_change(angle: float) -> Complexes:
    """The diagonal of exp(i·angle·n), by which a change of frame multiplies a state."""
    return np.asarray(np.exp(1j * angle * np.arange(LEVELS)), np.complex128)


def free_phase(transmon: Transmon, duration: float) -> Complexes:
    """The diagonal by which the anharmonicity alone multiplies a state."""
    return np.array([1, 1, np.exp(-1j * tau * remainder(transmon.anharmonicity_ghz * duration, 1))])


def tensor_product(vectors: Iterable[Complexes]) -> Complexes:
    """Of kets or of diagonals, with the first most significant."""
    product: Complexes = np.ones(1, np.complex128)
    for vector in vectors:
        product = np.outer(product, vector).ravel()
    return product


def doubled(vector: Complexes) -> Complexes:
    """One transmon's density matrix from its ket, or the diagonal of a superoperator from that of an operator."""
    return tensor_product([vector, vector.conj()])


def superoperator(operator: Complexes) -> Complexes:
    """Conjugation by an operator on one transmon or two."""
    both: Complexes = np.multiply.outer(operator, operator.conj())
    order = (0, 2, 1, 3) if len(operator) == LEVELS else (0, 4, 1, 5, 2, 6, 3, 7)
    return both.reshape((LEVELS,) * len(order)).transpose(order).reshape(operator.size, -1)


def embedded(name: str) -> Complexes:
    """The matrix of a native gate on the lowest two levels, and 0 elsewhere."""
    matrix = GATES[name].matrix
    assert matrix is not None
    inclusion = np.eye(LEVELS, 2) if len(GATES[name].inputs) == 1 else np.kron(*[np.eye(LEVELS, 2)] * 2)
    return np.asarray(inclusion @ np.array(matrix()) @ inclusion.T, np.complex128)


def corrections(envelope: Envelope, count: int) -> Complexes:
    """The diagonal of the frame changes that follow a pulse."""
    return tensor_product(map(frame_change, envelope.corrections or (0.0,) * count))


def response(error: tuple[float, float] | None) -> Reals:
    """The chance of reading 0 and of reading 1 from each level. A transmon that has leaked reads as if in |1⟩."""
    up, down = error or (0.0, 0.0)
    return np.array([[1 - up, down, down], [up, 1 - down, 1 - down]])
