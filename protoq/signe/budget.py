"""Bounds the work of compiling one term, which inlining can make exponential in the length of the program."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from protoq.diagnostics import Span
from protoq.resources.limits import collector_paused, current_limits, deep_recursion, exceeded

# A step of this compiler costs about as much time and memory as that many gates of a finished circuit.
_GATES_IN_A_STEP = 50
_FEWEST_STEPS = 20_000


def allowed_steps() -> int:
    return max(current_limits().gates // _GATES_IN_A_STEP, _FEWEST_STEPS)


class Budget:
    def __init__(self, span: Span) -> None:
        self.span = span
        self.allowed = allowed_steps()
        self.spent = 0

    def spend(self, steps: int, work: str = "compiling this with its functions inlined") -> None:
        self.spent += steps
        if self.spent > self.allowed:
            raise exceeded("gates", f"{work} takes more than {self.allowed:,} steps", self.span)


@contextmanager
def deep_terms(span: Span) -> Iterator[None]:
    """Room to recurse over terms as deep as the limit allows. The passes recurse through plain calls only."""
    with deep_recursion("this is nested too deeply", span), collector_paused():
        yield
