"""What happens to transmons in no time: the end of a readout or a reset, a change of frame, and a gate's noise."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from protoq.pulse.physics.levels import LEVELS, frame_change, response, superoperator
from protoq.pulse.signals import Complexes

_BASIS = np.eye(LEVELS, dtype=np.complex128)


@dataclass(frozen=True, eq=False)
class Operation:
    kraus: tuple[Complexes, ...]
    """For a trajectory, all but the first are jumps."""
    values: tuple[int, ...] = ()
    """The bit that each of them reports."""

    @cached_property
    def channels(self) -> dict[int, Complexes]:
        """A superoperator for each value reported."""
        found: dict[int, Complexes] = {}
        for operator, value in zip(self.kraus, self.values or [0] * len(self.kraus), strict=True):
            found[value] = superoperator(operator) + found.get(value, 0)
        return found


class Instant(NamedTuple):
    qubits: tuple[str, ...]
    time: int
    operation: Operation
    condition: int | None = None
    bit: int | None = None


RESET = Operation(tuple(np.outer(_BASIS[0], level) for level in _BASIS))
COLLAPSE = Operation(tuple(map(np.diag, _BASIS)))
"""A readout that nothing looks at."""


@lru_cache(maxsize=1024)
def readout(error: tuple[float, float] | None) -> Operation:
    chances = response(error)
    cases = [(level, value) for level in range(LEVELS) for value in (0, 1) if chances[value, level]]
    kraus = tuple(chances[value, level] ** 0.5 * np.diag(_BASIS[level]) for level, value in cases)
    return Operation(kraus, tuple(value for _, value in cases))


@lru_cache(maxsize=1024)
def turn(angle: float) -> Operation:
    return Operation((np.diag(frame_change(angle)),))


@lru_cache(maxsize=1024)
def depolarising(chance: float, transmons: int) -> Operation:
    """With that chance, the lowest two levels of each transmon become an even mixture. What has leaked stays so."""
    one = [np.outer(_BASIS[new], _BASIS[old]) * 0.5**0.5 for new in (0, 1) for old in (0, 1)] + [np.diag(_BASIS[2])]
    mixing = one if transmons == 1 else [np.kron(first, second) for first in one for second in one]
    untouched = np.eye(LEVELS**transmons, dtype=np.complex128) * (1 - chance) ** 0.5
    return Operation((untouched, *(operator * chance**0.5 for operator in mixing)))
