"""What checking a schedule finds, and the record of gates and bits from which it is made."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from protoq.pulse.chips import NativeGate
from protoq.pulse.logic import Node
from protoq.pulse.pstt.clocks import Clock
from protoq.pulse.pstt.syntax import Assumption, Declaration, Type
from protoq.pulse.timelines import Timelines
from protoq.resources.gate_budget import require_room


@dataclass(frozen=True, eq=False)
class Judgement:
    """A schedule that is well typed."""

    declaration: Declaration
    context: tuple[Assumption, ...]
    """With every grade, and the number of each bit."""
    freedom: tuple[int | None, ...]
    """`let *` leaves some grades free. Variables with the same number here may move together, and None is fixed."""
    timelines: Timelines
    result: Type
    """The declared type, with the number of each bit."""
    ready: int
    """The time on the timelines that is grade 0."""
    uses: tuple[Judgement, ...] = ()
    """The schedules that its term names."""

    def closure(self) -> list[Judgement]:
        """Every schedule that it needs, each after those that it uses, and itself last."""
        found: dict[Judgement, None] = {}
        pending = [self]
        while pending:
            if waiting := [used for used in pending[-1].uses if used not in found]:
                pending += reversed(waiting)
            else:
                found[pending.pop()] = None
        return list(found)


class Record:
    """The gates met so far. Each starts so many nanoseconds after a time that is still unknown."""

    def __init__(self) -> None:
        self.gates: list[NativeGate] = []
        self.clocks: list[Clock] = []
        self.offsets: list[int] = []
        self.conditions: dict[int, int] = {}
        self.results: dict[int, int] = {}
        self.logic: list[Node] = []

    def bit(self, node: Node) -> int:
        self.logic.append(node)
        return len(self.logic) - 1

    def splice(self, used: Judgement, ready: Clock, inputs: Sequence[int]) -> list[int]:
        """Add another schedule, given the bits of its context, and say what each of its bits is called here."""
        timelines, first, bits = used.timelines, len(self.gates), list(inputs)
        require_room(first + len(self.logic) + len(timelines.gates) + len(timelines.logic), "this schedule")
        for operator, operands in timelines.logic[len(inputs) :]:
            bits.append(self.bit(Node(operator, tuple(bits[operand] for operand in operands))))
        self.gates += timelines.gates
        self.clocks += [ready] * len(timelines.gates)
        self.offsets += [start - used.ready for start in timelines.starts]
        self.conditions.update((first + index, bits[bit]) for index, bit in timelines.conditions.items())
        self.results.update((first + index, bits[bit]) for index, bit in timelines.results.items())
        return bits
