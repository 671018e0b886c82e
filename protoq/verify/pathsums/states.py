"""What a circuit makes of one basis state, from its path sum with the inputs fixed."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from protoq.verify.findings import Basis, Budget
from protoq.verify.flat import Flat, radians
from protoq.verify.pathsums.evaluation import table
from protoq.verify.pathsums.rules import reduce
from protoq.verify.pathsums.sums import PathSum
from protoq.verify.pathsums.tracing import FLIP, ZERO, Parity, parity_of, trace

Amplitudes = dict[int, complex]
"""By basis state, in which slot i is bit i."""

_MOST_VARIABLES = 14
_WIDEST = 4
_DEAREST = 2_000
_STRIDE = 100
_STEPS_FOR_A_SLOT = 10


def amplitudes(circuit: Flat, basis: Basis, budget: Budget) -> Amplitudes | None:
    """None if too many paths are left to list."""
    paths = PathSum()
    slots = [FLIP if bit else ZERO for bit in basis] + [ZERO] * (circuit.width - len(basis))
    uncertain: set[int] = set()
    done = 0
    while done < len(circuit.steps):
        # Reducing as it goes keeps most slots constant, so that most gates add no term.
        steps = circuit.steps[done : done + _STRIDE + _STEPS_FOR_A_SLOT * len(uncertain)]
        done += len(steps)
        trace(paths, steps, slots, _WIDEST, budget)
        uncertain.update(*(own for _, own, _ in steps))
        uncertain = {slot for slot in uncertain if not slots[slot] <= FLIP}
        _settle(paths, slots, uncertain, budget)
    # Slots may hold more variables than they need, until each is a variable of its own.
    names = {slot: paths.name(slots[slot]) for slot in uncertain}
    reduce(paths, budget, _DEAREST)
    paths.release(names.values())
    for slot, name in names.items():
        slots[slot] = parity_of(name)
    _settle(paths, slots, uncertain, budget)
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


def _settle(paths: PathSum, slots: list[Parity], uncertain: set[int], budget: Budget) -> None:
    markers = {slot: paths.watch(slots[slot]) for slot in uncertain}
    reduce(paths, budget, _DEAREST)
    for slot, marker in markers.items():
        slots[slot] = paths.read(marker)
