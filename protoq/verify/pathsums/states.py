"""What a circuit makes of one basis state, from its path sum with the inputs fixed."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from protoq.verify.findings import Basis, Budget
from protoq.verify.flat import Flat, radians
from protoq.verify.pathsums.evaluation import table
from protoq.verify.pathsums.rules import reduce
from protoq.verify.pathsums.sums import PathSum
from protoq.verify.pathsums.tracing import FLIP, ZERO, trace

Amplitudes = dict[int, complex]
"""By basis state, in which slot i is bit i."""

_MOST_VARIABLES = 14
_WIDEST = 4
_DEAREST = 2_000


def amplitudes(circuit: Flat, basis: Basis, budget: Budget) -> Amplitudes | None:
    """None if too many paths are left to list."""
    paths = PathSum()
    ends = trace(paths, circuit, [FLIP if bit else ZERO for bit in basis], _WIDEST, budget)
    values = [paths.name(end) for end in ends]
    reduce(paths, budget, _DEAREST)
    markers = [paths.watch(value) for value in values]
    paths.release(values)
    reduce(paths, budget, _DEAREST)
    slots = [[monomial for monomial, _ in paths.remove(marker)] for marker in markers]
    if len(variables := list(paths.uses)) > _MOST_VARIABLES:
        return None
    phases = table({monomial: radians(angle) for monomial, angle in paths.terms.items()}, variables, np.float64)
    bits = np.zeros((len(phases), len(slots)), np.uint8)
    for slot, monomials in enumerate(slots):
        if monomials:
            bits[:, slot] = table(dict.fromkeys(monomials, 1), variables, np.uint8) & 1
    weights = 2 ** (paths.root_twos / 2) * np.exp(1j * phases)
    state: Amplitudes = defaultdict(complex)
    for row, weight in zip(np.packbits(bits, axis=1, bitorder="little"), weights.tolist(), strict=True):
        state[int.from_bytes(row.tobytes(), "little")] += weight
    return state
