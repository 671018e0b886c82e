"""Gathers gates into blocks, so that a large state is read once for many gates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from protoq.circuit.gates import Gate
from protoq.sim.classical import DIAGONAL
from protoq.sim.statevector.dense import StateVector

Placed = tuple[Gate, tuple[float, ...], Sequence[int]]
"""The arguments of `StateVector.apply_gate`."""

_WORTH_FUSING = 1 << 14
_DENSE_WIRES = 5
_DIAGONAL_WIRES = 11
_BLOCKS_SEARCHED = 24


@dataclass
class _Block:
    wires: set[int] = field(default_factory=set)
    mixed: set[int] = field(default_factory=set)
    """The wires of its gates that are not diagonal. On the others it commutes with any diagonal gate."""
    gates: list[Placed] = field(default_factory=list)


def apply_gates(state: StateVector, gates: Iterable[Placed]) -> None:
    if state.amplitudes.size < _WORTH_FUSING:
        for placed in gates:
            state.apply_gate(*placed)
        return
    for block in _blocks(gates):
        _apply_block(state, block)


def _blocks(gates: Iterable[Placed]) -> list[_Block]:
    """Move each gate back past the blocks that it commutes with, into the one that it widens least."""
    blocks: list[_Block] = []
    for placed in gates:
        wires, diagonal = set(placed[2]), placed[0] in DIAGONAL
        chosen, least = None, len(wires) + 1
        for block in reversed(blocks[-_BLOCKS_SEARCHED:]):
            added = len(wires - block.wires)
            room = _DIAGONAL_WIRES if diagonal and not block.mixed else _DENSE_WIRES
            if len(block.wires) + added <= room and added <= least:
                chosen, least = block, added
            if wires & (block.mixed if diagonal else block.wires):
                break
        if chosen is None:
            blocks.append(chosen := _Block())
        chosen.wires |= wires
        chosen.gates.append(placed)
        if not diagonal:
            chosen.mixed |= wires
    return blocks


def _apply_block(state: StateVector, block: _Block) -> None:
    if len(block.gates) == 1 and len(block.wires) > 1:
        state.apply_gate(*block.gates[0])
        return
    wires, size = [wire for wire in state.wires if wire in block.wires], 1 << len(block.wires)
    product = StateVector(wires, np.eye(size, dtype=complex) if block.mixed else np.ones(size, complex))
    for placed in block.gates:
        product.apply_gate(*placed)
    if block.mixed:
        state.apply_matrix(product.amplitudes, wires)
    else:
        state.apply_diagonal(product.amplitudes, wires)
