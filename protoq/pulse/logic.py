"""The bits of a schedule, as a list of nodes. A bit is the number of its node, which comes after its operands."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Node(NamedTuple):
    operator: str
    """`input`, `read`, the constant `0` or `1`, or one of `~`, `^` and `&`."""
    operands: tuple[int, ...] = ()

    def value(self, bits: int) -> int:
        """Of a constant or an operation, where the value of bit i is the ith binary digit of `bits`."""
        values = [bits >> operand & 1 for operand in self.operands]
        match self.operator:
            case "~":
                return 1 - values[0]
            case "^":
                return values[0] ^ values[1]
            case "&":
                return values[0] & values[1]
        return int(self.operator)

    def __str__(self) -> str:
        names = [bit_name(operand) for operand in self.operands]
        return f" {self.operator} ".join(names) if len(names) == 2 else "".join([self.operator, *names])


class Bit(NamedTuple):
    """Where a wire may be a qubit or a bit."""

    number: int


INPUT, READ = Node("input"), Node("read")
FALSE, TRUE = Node("0"), Node("1")


def bit_name(bit: int) -> str:
    return f"b{bit}"


def cone(logic: Sequence[Node], bits: Iterable[int]) -> set[int]:
    """These bits, and all on which they depend."""
    found = set(bits)
    for bit in reversed(range(len(logic))):
        if bit in found:
            found.update(logic[bit].operands)
    return found
