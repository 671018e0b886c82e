"""Two ways to hold Boolean functions of a circuit's inputs: truth tables, and decision diagrams.

Both are canonical, so `==` decides equality, and both have `^` and `&`. Nothing else is asked of them.
"""

from __future__ import annotations

import os
import random
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from protoq.resources.limits import in_bytes
from protoq.resources.memory import process_caps
from protoq.verify.findings import Basis, Budget, Exhausted

Function = Any
"""A whole number that holds a table, or a diagram."""

TABLE_INPUTS = 18
"""One table spans this many inputs, so that a circuit's tables stay in the processor's cache."""
MOST_NODES = 2**23
MOST_VARIABLES = 2**14
"""oxidd recurses once for each variable, on a stack that it does not guard."""

_STACK_BYTES = 2**26
_MANAGER_BYTES = 640 * 2**20
"""A full manager reserves about 500 MiB: its nodes and tables, the stack, and the heaps of two threads."""
_BAND = 256
_FEWEST_NODES_TO_COLLECT = 2**19


class Domain(ABC):
    later_block = False
    """It holds some of the inputs, and shares only an anchor with the others."""

    def __init__(self, false: Function, true: Function, inputs: Sequence[Function], budget: Budget) -> None:
        self.false, self.true, self.inputs, self.budget = false, true, inputs, budget
        self.care = true
        """The inputs that the claim speaks of."""

    def occurs(self, function: Function) -> bool:
        return bool(function & self.care != self.false)

    def poll(self) -> None:
        self.budget.poll()

    def pick(self, function: Function) -> Basis:
        """An input of `care` on which a function that `occurs` is true."""
        return self.values(self.inputs, self.point(function))

    def values(self, functions: Sequence[Function], point: Function) -> Basis:
        return tuple(int(function & point != self.false) for function in functions)

    @abstractmethod
    def point(self, function: Function) -> Function:
        """The function that is true on just the input that `pick` gives."""


class Tables(Domain):
    """Each function is a whole number, with a bit for each of some inputs."""

    def __init__(self, inputs: Sequence[int], length: int, budget: Budget) -> None:
        super().__init__(0, (1 << length) - 1, inputs, budget)

    def point(self, function: Function) -> Function:
        function &= self.care
        return function & -function

    def members(self) -> Iterator[Basis]:
        """The inputs of `care`."""
        left = self.care
        while left:
            yield self.pick(left)
            left &= left - 1


def sample(width: int, budget: Budget) -> Tables:
    """The same random inputs on every run. Some are mostly 0s or mostly 1s, which is what sends a carry far."""
    generator, ones = random.Random(0), (1 << _BAND) - 1

    def table() -> int:
        bands = [generator.getrandbits(_BAND), generator.getrandbits(_BAND)]
        sparse = ones
        for halvings in range(1, 7):
            sparse &= generator.getrandbits(_BAND)
            bands += [sparse, sparse ^ ones] if halvings % 2 == 0 else []
        return sum(band << _BAND * place for place, band in enumerate(bands)) << 2 | 0b10

    return Tables([table() for _ in range(width)], 8 * _BAND + 2, budget)


def block_count(width: int) -> int:
    return 1 << max(width - TABLE_INPUTS, 0)


def block(width: int, number: int, anchor: Basis | None, budget: Budget) -> Tables:
    """The inputs whose first bits spell `number`. The `anchor` goes in front, to tie the phases of blocks together."""
    low = min(width, TABLE_INPUTS)
    ones = (1 << (1 << low)) - 1
    tables = [ones * (number >> place & 1) for place in reversed(range(width - low))] + _counting(low)
    if anchor is None:
        return Tables(tables, 1 << low, budget)
    anchored = Tables([table << 1 | bit for table, bit in zip(tables, anchor, strict=True)], (1 << low) + 1, budget)
    anchored.later_block = True
    return anchored


@cache
def _counting(width: int) -> list[int]:
    if not width:
        return []
    half = 1 << width - 1
    return [((1 << half) - 1) << half, *(table << half | table for table in _counting(width - 1))]


class NoRoom(Exhausted):
    """There is no memory for diagrams in any order."""


def _new_manager() -> Any:
    """oxidd aborts if it cannot reserve its nodes and its worker's stack, which is 1 GiB unless it is told less."""
    from oxidd.bcdd import BCDDManager

    os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
    for cap in process_caps():
        if cap.room < _MANAGER_BYTES:
            time.sleep(0.1)  # the threads of the last manager give its room back as they end
        if cap.room < _MANAGER_BYTES:
            raise NoRoom(f"need {in_bytes(_MANAGER_BYTES)}, which `ulimit {cap.flag}` does not leave")
    return BCDDManager(MOST_NODES, 2**18, 1)


class Diagrams(Domain):
    """Each function is a decision diagram, which tests the inputs in the order given."""

    def __init__(self, order: Sequence[int], budget: Budget) -> None:
        self.manager = _new_manager()
        self.manager.add_vars(len(order))
        levels = {position: level for level, position in enumerate(order)}
        inputs = [self.manager.var(levels[position]) for position in range(len(order))]
        super().__init__(self.manager.false(), self.manager.true(), inputs, budget)
        self._collect_at = _FEWEST_NODES_TO_COLLECT

    def poll(self) -> None:
        super().poll()
        if self.manager.approx_num_inner_nodes() > self._collect_at:
            self.manager.gc()
            if (alive := self.manager.num_inner_nodes()) > MOST_NODES // 4:
                raise Exhausted(f"grew past {MOST_NODES // 4:,} nodes")
            self._collect_at = max(2 * alive, _FEWEST_NODES_TO_COLLECT)

    def point(self, function: Function) -> Function:
        point = self.true
        for level, value in reversed(list(enumerate((function & self.care).pick_cube()))):
            point &= self.manager.var(level) if value else self.manager.not_var(level)
        return point
