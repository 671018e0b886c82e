"""Warnings: the work goes on, but its result may not be what was meant."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from protoq.diagnostics.diagnostic import Diagnostic, Label
from protoq.diagnostics.render import render
from protoq.diagnostics.source import Span

_listener: ContextVar[Callable[[Diagnostic], object] | None] = ContextVar("listener", default=None)


class ProtoqWarning(UserWarning):
    """A doubt about a program or a file. `str(warning)` is the message that the command line prints."""


def warn(title: str, span: Span | None = None, label: str = "", *, help: str | None = None) -> None:
    report(Diagnostic(title, (Label(span, label),) if span else (), help, severity="warning"))


def report(diagnostic: Diagnostic) -> None:
    """Give a warning to the innermost listener, or with none, to Python's `warnings`."""
    if (listener := _listener.get()) is not None:
        listener(diagnostic)
    else:
        warnings.warn(render(diagnostic), ProtoqWarning, stacklevel=3)


@contextmanager
def listening(listener: Callable[[Diagnostic], object]) -> Iterator[None]:
    """Pass each warning of the work inside to `listener`, once however often it is given."""
    heard: set[tuple[str, str]] = set()

    def hear(diagnostic: Diagnostic) -> None:
        if (key := (diagnostic.title, str(diagnostic.span))) not in heard:
            heard.add(key)
            listener(diagnostic)

    token = _listener.set(hear)
    try:
        yield
    finally:
        _listener.reset(token)
