"""Puts a question to every input, by the cheapest domains that cover them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from time import process_time
from typing import Generic, TypeVar

from protoq.resources.progress import progress
from protoq.verify.boolean.domains import (
    MOST_NODES,
    MOST_VARIABLES,
    Diagrams,
    Domain,
    Function,
    NoRoom,
    block,
    block_count,
    sample,
)
from protoq.verify.findings import Basis, Budget, Exhausted

Fault = TypeVar("Fault")

_FEW_INPUTS = 14
_MOST_INPUTS_TO_TRY = 34
_SHARE_OF_AN_ORDER = 0.7


class Stuck(Exhausted):
    """No other domain would get further. `suspects` are inputs on which the circuit may be at fault."""

    def __init__(self, lack: str, suspects: Iterable[Basis] = ()) -> None:
        super().__init__(lack)
        self.suspects = list(suspects)


@dataclass
class Search(Generic[Fault]):
    width: int
    judge: Callable[[Domain], Fault | None]
    """Finds a fault on some input of a domain's `care`, or else shows that there is none."""
    orders: Iterable[Sequence[int]]
    care: Callable[[Domain], Function] = lambda domain: domain.true

    def run(self, budget: Budget, patience: float = 0) -> Fault | None:
        """A fault, or None if no input has one. Trying every input may take `patience` seconds, if that is enough."""
        if self.width <= _FEW_INPUTS:
            return self._every_input(Budget(max(budget.left, patience)))
        if (fault := self._ask(sample(self.width, budget))) is not None:
            return fault
        narrow = self.width <= _MOST_INPUTS_TO_TRY
        try:
            return self._diagrams(budget.part(0.25) if narrow else budget)
        except Exhausted as lack:
            if not narrow or isinstance(lack, Stuck):
                raise
        return self._every_input(Budget(max(budget.left, patience)))

    def _ask(self, domain: Domain) -> Fault | None:
        domain.care = self.care(domain)
        return self.judge(domain) if domain.occurs(domain.true) else None

    def _diagrams(self, budget: Budget) -> Fault | None:
        from oxidd.util import DDMemoryError

        if self.width > MOST_VARIABLES:
            raise Exhausted(f"take at most {MOST_VARIABLES:,} inputs")
        tried, lack = [], ""
        for order in self.orders:
            budget.poll()
            if order in tried:
                continue
            tried.append(order)
            try:
                return self._ask(Diagrams(order, budget.part(_SHARE_OF_AN_ORDER)))
            except (Stuck, NoRoom):
                raise
            except Exhausted:
                lack = lack or f"grew too large for {budget.seconds:.2g} s"
            except DDMemoryError:
                lack = lack or f"grew past {MOST_NODES:,} nodes"
        raise Exhausted(lack)

    def _every_input(self, budget: Budget) -> Fault | None:
        blocks, anchor = block_count(self.width), None
        with progress("trying every input", blocks) as task:
            for number in range(blocks):
                start = process_time()
                tables = block(self.width, number, anchor, budget)
                if (fault := self._ask(tables)) is not None:
                    return fault
                if anchor is None and tables.care:
                    anchor = tables.pick(tables.true)
                needed = (process_time() - start) * (blocks - number - 1)
                if number == 0 and needed > budget.left:
                    raise Exhausted(f"grew too large, and trying all 2^{self.width} inputs would take {needed:,.0f} s")
                budget.poll()
                task.advance()
        return None
