"""Merges rotations, and cancels pairs of CZs across the diagonal gates between them.

Qiskit's passes for this drop rotations below 1e-5, and a schedule must equal its circuit.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from protoq.pulse.lowering.moves import SX, Entangle, Move, Swap, Turn, slots_of
from protoq.pulse.lowering.rotations import Rotation, compose, is_diagonal

_FARTHEST = 64
"""How many gates back a CZ looks for its twin."""


def cancelled(moves: Sequence[Move], backwards: bool = False) -> list[Move]:
    """A SWAP starts with a CZ, which may cancel too. Run backwards, it ends with one."""
    run = _Cancellation(backwards)
    for move in reversed(moves) if backwards else moves:
        if type(move) is Turn:
            run.turn(move)
        elif type(move) is Swap:
            run.swap(move)
        elif type(move) is not Entangle or move.condition is not None or not run.cancel(move.first, move.second):
            run.append(move)
    kept = [move for move in run.moves if move is not None]
    return kept[::-1] if backwards else kept


class _Cancellation:
    def __init__(self, backwards: bool) -> None:
        self.backwards = backwards
        self.moves: list[Move | None] = []
        self.lines: defaultdict[int, list[int]] = defaultdict(list)
        """Where the moves of each slot are."""

    def append(self, move: Move) -> None:
        for slot in slots_of(move):
            self.lines[slot].append(len(self.moves))
        self.moves.append(move)

    def turn(self, turn: Turn) -> None:
        if not (line := self.lines[turn.slot]) or not self.merge(line[-1], turn):
            line.append(len(self.moves))
            self.moves.append(turn)

    def merge(self, index: int, turn: Move | None) -> bool:
        earlier = self.moves[index]
        if type(earlier) is not Turn or type(turn) is not Turn or earlier.condition != turn.condition:
            return False
        first, second = (turn, earlier) if self.backwards else (earlier, turn)
        self.moves[index] = Turn(turn.slot, compose(first.rotation, second.rotation), turn.condition)
        return True

    def cancel(self, first: int, second: int) -> bool:
        """Remove an earlier CZ on these slots, if one could be brought to the end."""
        here = self.twin(first, second)
        if here is None or (there := self.twin(second, first)) is None:
            return False
        self.moves[self.lines[first][here]] = None
        for line, at in ((self.lines[first], here), (self.lines[second], there)):
            del line[at]
            if 0 < at < len(line) and self.merge(line[at - 1], self.moves[line[at]]):
                self.moves[line.pop(at)] = None
        return True

    def twin(self, slot: int, partner: int) -> int | None:
        line = self.lines[slot]
        for at in reversed(range(max(len(line) - _FARTHEST, 0), len(line))):
            move = self.moves[line[at]]
            if type(move) is Entangle:
                if move.condition is None and partner in (move.first, move.second):
                    return at
            elif type(move) is not Turn or not is_diagonal(move.rotation):
                break
        return None

    def swap(self, swap: Swap) -> None:
        """Three rounds of a CZ and then SX on both qubits are a SWAP. Rotations pass through it to make way."""
        first, second = swap
        passing = self.lift(second), self.lift(first)
        if self.cancel(first, second):
            for last in (False, False, True):
                self.turn(Turn(first, SX))
                self.turn(Turn(second, SX))
                if not last:
                    self.append(Entangle(first, second))
        else:
            self.append(swap)
        for slot, rotation in zip(swap, passing, strict=True):
            if rotation:
                self.turn(Turn(slot, rotation))

    def lift(self, slot: int) -> Rotation | None:
        line = self.lines[slot]
        if not line or type(turn := self.moves[line[-1]]) is not Turn or turn.condition is not None:
            return None
        self.moves[line.pop()] = None
        return turn.rotation
