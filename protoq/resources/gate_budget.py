"""Keeps work that writes gates out, or walks a hierarchy, within the limits on gates, memory and recursion."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from protoq.diagnostics.errors import plural
from protoq.resources.limits import collector_paused, current_limits, exceeded, recursion_room, require_memory

_BYTES_PER_GATE = 300
_FRAMES_PER_LEVEL = 6
_GATES_BETWEEN_LOOKS = 2**18


@contextmanager
def room_for_hierarchy() -> Iterator[None]:
    """Let the work call itself for each subcircuit, however deep they nest, and pause the cyclic collector."""
    with collector_paused(), recursion_room(current_limits().recursion * _FRAMES_PER_LEVEL):
        yield


def require_room(gates: int, subject: str, bytes_each: int = _BYTES_PER_GATE) -> None:
    """Refuse to hold more gates than the limits allow. `subject` is a format's name, or a phrase like "this loop"."""
    if gates > current_limits().gates:
        raise exceeded("gates", f"{subject} needs {plural(gates, 'gate')} written out one by one")
    require_memory(gates * bytes_each, f"writing out {plural(gates, 'gate')}")


class Tab:
    """Counts gates as they are written out, for work whose size is not known in advance."""

    def __init__(self, subject: str) -> None:
        self.subject = subject
        self.total = self.next_look = 0

    def add(self, gates: int) -> None:
        self.total += gates
        if self.total > self.next_look:
            if self.total > (limit := current_limits().gates):
                raise exceeded("gates", f"{self.subject} has too many gates to write out")
            require_memory(max(gates, min(self.total, 4 * _GATES_BETWEEN_LOOKS)) * _BYTES_PER_GATE, self.subject)
            self.next_look = min(self.total + _GATES_BETWEEN_LOOKS, limit)

    def foresee(self, gates: int) -> None:
        """Refuse now what would be refused after so many more."""
        require_room(self.total + gates, self.subject)
