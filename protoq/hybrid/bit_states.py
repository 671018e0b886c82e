"""What an export knows of a program's variables before it runs: each is a constant, or a formula in measured bits."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from protoq.hybrid.arithmetic import DECISIVE, calculate
from protoq.hybrid.core import Apply, Scalar

_STEPS_TO_SETTLE = 32


@dataclass(frozen=True)
class Bit:
    """What a bit of the exported file now holds."""

    address: int


@dataclass(frozen=True, eq=False)
class Formula:
    """An operation that waits for bits. Without `node` it is a choice: a bit, a value for true and one for false."""

    node: Apply | None
    operands: tuple[Held, ...]
    bits: frozenset[int]


Held = Scalar | Bit | Formula | None
"""None is a value that only a classical variable could have kept."""


class BeyondBitsError(Exception):
    """The program needs classical variables at run time."""


class UndecidedError(Exception):
    def __init__(self, bit: Bit) -> None:
        self.bit = bit


def formula(node: Apply | None, *operands: Held) -> Held:
    return None if None in operands else Formula(node, operands, frozenset().union(*map(_bits, operands)))


def _bits(value: Held) -> frozenset[int]:
    if isinstance(value, Bit):
        return frozenset([value.address])
    return value.bits if isinstance(value, Formula) else frozenset()


@dataclass
class State:
    values: dict[Hashable, Held] = field(default_factory=dict)
    facts: dict[int, bool | None] = field(default_factory=dict)
    """What each bit is known to hold. One that is not here has never been written, and is 0."""

    def copy(self) -> State:
        return State(dict(self.values), dict(self.facts))

    def settled(self, value: Held) -> Held:
        """A constant, if the facts readily make it one."""
        if isinstance(value, Bit | Formula):
            with suppress(UndecidedError, BeyondBitsError):
                return self.decide(value, iter(range(_STEPS_TO_SETTLE)))
        return value

    def decide(self, value: Held, steps: Iterator[object]) -> Scalar:
        """The value, or `UndecidedError` with a bit that it hangs on. Each part of a formula takes one of `steps`."""
        if value is None or next(steps, None) is None:
            raise BeyondBitsError
        if isinstance(value, Bit):
            if (fact := self.facts.get(value.address, False)) is None:
                raise UndecidedError(value)
            return fact
        if not isinstance(value, Formula):
            return value
        first = self.decide(value.operands[0], steps)
        if value.node is None:
            return self.decide(value.operands[1 if first else 2], steps)
        if (operator := value.node.operator) in DECISIVE:
            return first if first == DECISIVE[operator] else self.decide(value.operands[1], steps)
        return calculate(value.node, first, *[self.decide(operand, steps) for operand in value.operands[1:]])

    def overwrite(self, bit: Bit) -> None:
        if bit.address in self.facts:
            for cell, value in self.values.items():
                if bit.address in _bits(value):
                    self.values[cell] = known if isinstance(known := self.settled(value), Scalar) else None
        self.facts[bit.address] = None


def merged(one: State, other: State, chooser: Bit | None) -> State:
    """What holds after either of two paths. `chooser` is a bit that is still 1 on the first and 0 on the second."""
    state = State()
    for address in one.facts.keys() | other.facts.keys():
        fact = one.facts.get(address, False)
        state.facts[address] = fact if fact == other.facts.get(address, False) else None
    for cell, first in one.values.items():
        second = other.values.get(cell)
        fitting = (
            candidate
            for candidate in (first, second, chooser)
            if candidate is not None
            and _same(one.settled(candidate), one.settled(first))
            and _same(other.settled(candidate), other.settled(second))
        )
        state.values[cell] = next(fitting, chooser and formula(None, chooser, first, second))
    return state


def _same(first: Held, second: Held) -> bool:
    """Formulas share their parts, so they are compared only one level down."""
    if isinstance(first, Formula) and isinstance(second, Formula):
        pairs = zip(first.operands, second.operands, strict=True)
        return first.node is second.node and all(one == other for one, other in pairs)
    return type(first) is type(second) and first == second
