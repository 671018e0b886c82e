"""Long work says here how far it has come. Whoever owns the terminal may show it; the core prints nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(eq=False)
class Task:
    title: str
    total: int | None = None
    done: int = 0
    poll: Callable[[], int] | None = None
    """Gives the work done so far, for loops too hot to call `advance`."""

    def advance(self, steps: int = 1) -> None:
        self.done += steps

    @property
    def completed(self) -> int:
        return self.poll() if self.poll else self.done


running: list[Task] = []
"""The tasks under way, outermost first."""


@contextmanager
def progress(title: str, total: int | None = None, poll: Callable[[], int] | None = None) -> Iterator[Task]:
    task = Task(title, total, poll=poll)
    running.append(task)
    try:
        yield task
    finally:
        running.remove(task)
