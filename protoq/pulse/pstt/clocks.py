"""Unknown grades. Every constraint of Figure 1 fixes the difference of two grades, so union-find solves them all."""

from __future__ import annotations


class Clock:
    """An unknown time. Once tied to another clock, it reads `lead` nanoseconds more than that one."""

    __slots__ = ("lead", "reference")

    def __init__(self) -> None:
        self.reference: Clock | None = None
        self.lead = 0

    def resolve(self) -> tuple[Clock, int]:
        """The untied clock that decides this one, and how much more this one reads."""
        root, total = self, 0
        while root.reference is not None:
            root, total = root.reference, total + root.lead
        clock, remaining = self, total
        while (following := clock.reference) is not None and following is not root:
            clock.reference, clock.lead, remaining = root, remaining, remaining - clock.lead
            clock = following
        return root, total


def synchronise(first: Clock, first_offset: int, second: Clock, second_offset: int) -> int:
    """Make two times equal if they can be, and give by how much the second must still be later than the first."""
    first_root, first_lead = first.resolve()
    second_root, second_lead = second.resolve()
    later = (second_lead + second_offset) - (first_lead + first_offset)
    if first_root is second_root:
        return later
    second_root.reference, second_root.lead = first_root, -later
    return 0
