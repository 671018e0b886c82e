"""Fills a wait with X pulses in pairs, staggered between neighbours so that their ZZ crosstalk cancels too."""

from __future__ import annotations

from itertools import count

from protoq.pulse.chips import Chip, NativeGate

_FIRST_PATTERNS = (3, 1, 2)


class Echoes:
    """Each qubit's sign follows a Walsh function that none of its neighbours has, and these are orthogonal.

    A pattern is a set of square waves, whose product is that function: bit k changes sign 2^(k+1) times in the wait.
    """

    def __init__(self, chip: Chip) -> None:
        self.chip = chip
        colours: list[int] = []
        for qubit, neighbours in enumerate(chip.neighbours):
            taken = {colours[neighbour] for neighbour in neighbours if neighbour < qubit}
            colours.append(next(colour for colour in count() if colour not in taken))
        self.patterns = [_FIRST_PATTERNS[colour] if colour < 3 else colour + 1 for colour in colours]

    def fill(self, qubit: str, wait: int) -> list[NativeGate]:
        """Gates that last as long as the wait. It stays one delay if it is too short for the pulses."""
        pattern, pulse = self.patterns[self.chip.numbers[qubit]], NativeGate("X", (qubit,))
        waves = max(pattern.bit_length(), 2)
        parts, length = 2**waves, self.chip.duration(pulse)
        if wait < parts * length:
            return [NativeGate("delay", (qubit,), wait)]
        mask = int(f"{pattern:0{waves}b}"[::-1], 2)
        signs = [(part & mask).bit_count() % 2 for part in range(parts)] + [0]
        gates, now = [], 0
        for part in range(parts):
            end, flips = wait * (part + 1) // parts, signs[part] != signs[part + 1]
            if flips or part == parts - 1:
                if idle := end - now - flips * length:
                    gates.append(NativeGate("delay", (qubit,), idle))
                gates += [pulse] * flips
                now = end
        return gates
