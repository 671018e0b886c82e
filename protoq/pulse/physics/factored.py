"""A ket or a density matrix of many transmons, which is kept small and touched seldom."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protoq.pulse.signals import Complexes

_WIDEST_PADDING = 27


class Factored:
    """A core array with an axis to each transmon, and a matrix from that axis to the transmon's own index.

    An operator on one transmon only changes its matrix, so the core is touched once for each CZ. An axis has length 1
    until its transmon is entangled, and shrinks again at a readout or a reset. No array is ever changed in place.
    """

    def __init__(self, vectors: Mapping[str, Complexes]) -> None:
        self.axis = {qubit: axis for axis, qubit in enumerate(vectors)}
        self.core: Complexes = np.ones(1, np.complex128)
        self.factors: list[NDArray[Any]] = [vector[:, None] for vector in vectors.values()]
        self.sizes = [1] * len(vectors)
        self.identity = np.eye(max(map(len, self.factors), default=1))

    def copy(self) -> Factored:
        twin = copy(self)
        twin.factors, twin.sizes = list(self.factors), list(self.sizes)
        return twin

    def apply(self, qubits: Sequence[str], operator: NDArray[Any]) -> None:
        axes = [self.axis[qubit] for qubit in qubits]
        if len(axes) == 1:
            self.factors[axes[0]] = operator @ self.factors[axes[0]]
            return
        first, second = (self.factors[axis] for axis in axes)
        size = len(first)
        matrix = (first.T @ (operator.reshape(-1, size, size) @ second)).reshape(size, size, first.shape[1], -1)
        if axes[0] > axes[1]:
            matrix, axes = matrix.transpose(1, 0, 3, 2), axes[::-1]
        core, matrix = self._around(*axes), matrix.reshape(size**2, -1)
        before, _, between, _, after = core.shape
        if between == 1:
            self.core = _along(matrix, core.reshape(before, -1, after))
        else:
            product = matrix @ core.transpose(1, 3, 0, 2, 4).reshape(matrix.shape[1], -1)
            self.core = product.reshape(size, size, before, between, after).transpose(2, 0, 3, 1, 4).ravel()
        for axis in axes:
            self.factors[axis], self.sizes[axis] = self.identity, size

    def multiply(self, qubits: Sequence[str], table: Complexes) -> None:
        """By a diagonal operator on two transmons, given as a symmetric table."""
        axes = sorted(self.axis[qubit] for qubit in qubits)
        for axis in axes:
            self.expand(axis)
        self.core = (self._around(*axes) * table[:, None, :, None]).ravel()

    def absorb(self, axis: int, inner: NDArray[Any], outer: NDArray[Any]) -> None:
        """Multiply an axis of the core by `inner`, and leave `outer` as its matrix."""
        self.core = _along(inner, self.core.reshape(prod(self.sizes[:axis]), self.sizes[axis], -1))
        self.factors[axis], self.sizes[axis] = outer, len(inner)

    def expand(self, axis: int) -> None:
        if self.factors[axis] is not self.identity:
            self.absorb(axis, self.factors[axis], self.identity)

    def narrow(self, qubit: str) -> None:
        """Shorten an axis to the indices that can still occur."""
        factor = self.factors[axis := self.axis[qubit]]
        if 0 < len(rows := np.flatnonzero(factor.any(axis=1))) < self.sizes[axis]:
            self.absorb(axis, factor[rows], self.identity[:, rows])

    def add(self, other: Factored) -> None:
        for axis, (mine, theirs) in enumerate(zip(self.factors, other.factors, strict=True)):
            if not np.array_equal(mine, theirs):
                rows = np.flatnonzero(mine.any(axis=1) | theirs.any(axis=1))
                self.absorb(axis, mine[rows], self.identity[:, rows])
                other.absorb(axis, theirs[rows], self.factors[axis])
        self.core = self.core + other.core

    def read(self, maps: Mapping[str, NDArray[Any]], rest: NDArray[Any]) -> Complexes:
        """An axis for each of `maps`, in that order and through that matrix. The row `rest` takes away the others."""
        view = self.copy()
        matrices = {axis: maps.get(qubit, rest) @ self.factors[axis] for qubit, axis in self.axis.items()}
        for axis in sorted(matrices, key=lambda axis: len(matrices[axis]) / self.sizes[axis]):
            view.absorb(axis, matrices[axis], self.identity)
        kept = sorted(maps, key=self.axis.__getitem__)
        return view.core.reshape([len(maps[qubit]) for qubit in kept]).transpose([kept.index(qubit) for qubit in maps])

    def whole(self) -> Complexes:
        """With every axis at its full length, as one vector."""
        for axis in range(len(self.sizes)):
            self.expand(axis)
        return self.core

    def gram(self, qubits: Sequence[str]) -> Complexes:
        """For a ket: the density matrix of one or two of its transmons. The ket is normalised on the way."""
        axes = [self.axis[qubit] for qubit in qubits]
        for axis, factor in enumerate(self.factors):
            if axis in axes or self.sizes[axis] == len(factor):
                self.expand(axis)
            elif self.sizes[axis] == 1:
                self.factors[axis] = factor / (np.linalg.norm(factor) or 1)
            else:
                self.absorb(axis, *np.linalg.qr(factor)[::-1])
        self.core = self.core / (np.linalg.norm(self.core) or 1)
        if len(axes) == 1:
            rows = self.core.reshape(prod(self.sizes[: axes[0]]), self.sizes[axes[0]], -1).transpose(1, 0, 2)
        else:
            rows = self._around(*sorted(axes)).transpose(*((1, 3) if axes[0] < axes[1] else (3, 1)), 0, 2, 4)
        matrix = rows.reshape(len(self.identity) ** len(axes), -1)
        return matrix @ matrix.conj().T

    def _around(self, first: int, second: int) -> Complexes:
        sizes = self.sizes
        return self.core.reshape(prod(sizes[:first]), sizes[first], prod(sizes[first + 1 : second]), sizes[second], -1)


def _along(matrix: NDArray[Any], array: Complexes) -> Complexes:
    """On the middle of three axes. Many tiny products are slower than one that is padded with zeros."""
    before, size, after = array.shape
    if before > 1 and (after == 1 or (size * after <= _WIDEST_PADDING < before)):
        product: Complexes = array.reshape(before, -1) @ (matrix if after == 1 else np.kron(matrix, np.eye(after))).T
    else:
        product = matrix @ array
    return product.ravel()
