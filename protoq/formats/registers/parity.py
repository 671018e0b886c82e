"""The value of a `Bit` wire as a formula in stored bits, so that most bit logic needs no statement of its own."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from protoq.formats.registers.statements import Condition

ALWAYS: Condition = frozenset()


class Parity(NamedTuple):
    """The exclusive or of some conditions. With none it is 0, and `ALWAYS` is 1."""

    terms: frozenset[Condition] = frozenset()

    @classmethod
    def of(cls, condition: Condition | None) -> Parity:
        """None is the condition that never holds."""
        if condition is None:
            return cls()
        if len(condition) == 1:
            ((bit, value),) = condition
            if not value:
                return cls.stored(bit) ^ ONE
        return cls(frozenset([condition]))

    @classmethod
    def stored(cls, bit: int) -> Parity:
        return cls(frozenset([frozenset([(bit, True)])]))

    def __xor__(self, other: Parity) -> Parity:
        return Parity(self.terms ^ other.terms)

    @property
    def condition(self) -> Condition | None:
        """The one condition that says the same, if there is one."""
        if len(self.terms) == 1:
            return next(iter(self.terms))
        if len(self.terms) == 2 and (bit := (self ^ ONE).bit) is not None:
            return frozenset([(bit, False)])
        return None

    @property
    def bit(self) -> int | None:
        """The stored bit that it equals, if there is one."""
        if len(self.terms) == 1 and len(term := next(iter(self.terms))) == 1:
            return next(iter(term))[0]
        return None


ZERO = Parity()
ONE = Parity(frozenset([ALWAYS]))


def conjoin(conditions: Iterable[Condition]) -> Condition | None:
    """None where they contradict each other."""
    together = ALWAYS.union(*conditions)
    return together if len(dict(together)) == len(together) else None
