"""The outcomes of a stabilizer state, which are uniform over an affine space of bit strings."""

from __future__ import annotations

from collections.abc import Mapping

from protoq.sim.basis import BasisStates


class AffineSpace:
    def __init__(self, origin: Mapping[int, int], directions: Mapping[int, int]) -> None:
        """Each wire is its `origin` plus the sum of the fair coins that the bits of its `directions` pick out."""
        self.origin = origin
        self._coins: dict[int, int] = {}
        pivots: dict[int, tuple[int, int]] = {}
        for wire, direction in directions.items():
            coins = 0
            while (pivot := pivots.get(direction.bit_length())) is not None:
                direction, coins = direction ^ pivot[0], coins ^ pivot[1]
            if direction:
                coins |= (fresh := 1 << len(pivots))
                pivots[direction.bit_length()] = (direction, fresh)
            self._coins[wire] = coins
        self.dimension = len(pivots)

    def points(self) -> BasisStates:
        """Each of its 2^dimension points once."""
        states = BasisStates(1 << self.dimension)
        tosses: list[int] = []
        for coin in range(self.dimension):
            half = 1 << coin
            tosses = [*(toss | toss << half for toss in tosses), ((1 << half) - 1) << half]
        for wire, start in self.origin.items():
            mask, coins = states.ones * start, self._coins.get(wire, 0)
            for coin, toss in enumerate(tosses):
                if coins >> coin & 1:
                    mask ^= toss
            states.masks[wire] = mask
        return states
