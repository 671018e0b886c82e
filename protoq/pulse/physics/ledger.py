"""Follows the bits of a run, all in one whole number. Logic is done at once, so that a bit dies as soon as it can."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from protoq.pulse.logic import INPUT, READ, Node, cone
from protoq.pulse.physics.instants import Instant
from protoq.pulse.physics.stages import Step

_BEFORE = -1


class Ledger:
    def __init__(
        self, logic: Sequence[Node], steps: Sequence[Step], inputs: Mapping[int, int], outputs: Sequence[int]
    ) -> None:
        known = {step.bit: n for n, step in enumerate(steps) if isinstance(step, Instant) and step.bit is not None}
        last = known | {bit: number for number, step in enumerate(steps) for bit in _conditions(step)}
        last.update(dict.fromkeys(outputs, len(steps)))
        self.computed: defaultdict[int, list[tuple[int, Node]]] = defaultdict(list)
        self.dying: defaultdict[int, int] = defaultdict(int)
        for bit in sorted(needed := cone(logic, last)):
            if (node := logic[bit]) not in (INPUT, READ):
                known[bit] = max((known.get(operand, _BEFORE) for operand in node.operands), default=_BEFORE)
                self.computed[known[bit]].append((bit, node))
                last.update({operand: max(last.get(operand, _BEFORE), known[bit]) for operand in node.operands})
        for bit in needed:
            self.dying[last[bit]] |= 1 << bit
        self.start = self.after(_BEFORE, sum(value << bit for bit, value in inputs.items() if bit in needed))

    def after(self, step: int, bits: int) -> int:
        """With what can now be computed, and without what will not be asked for again."""
        for bit, node in self.computed.get(step, ()):
            bits |= node.value(bits) << bit
        return bits & ~self.dying.get(step, 0)


def _conditions(step: Step) -> list[int]:
    found = [step.condition] if isinstance(step, Instant) else [play.condition for play in step.plays]
    return [bit for bit in found if bit is not None]
