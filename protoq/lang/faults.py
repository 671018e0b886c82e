"""The conditions under which programs are checked and run, and the located errors that stop a well-typed one."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang.indexing import VECTORS
from protoq.resources.limits import collector_paused, current_limits, deep_recursion, exceeded, recursion_room
from protoq.resources.memory import watch_memory
from protoq.resources.progress import progress

_PACKAGE = Path(__file__).parent.parent
LIBRARY = _PACKAGE / "stdlib" if (_PACKAGE / "stdlib").is_dir() else _PACKAGE.parent / "stdlib"
"""The standard library, which is inside the package in a wheel and beside it in a checkout."""

_LEAST_FRAMES = 2_000_000


class OracleError(Exception):
    """Carries an error that already points at its cause, in a function that was being made into a circuit."""

    def __init__(self, error: ProtoqError) -> None:
        self.error = error


FAULTS = (ProtoqError, OracleError, ZeroDivisionError, RecursionError, MemoryError)
_BARE_NAME = re.compile(r"[\w'.]+")


class PlacedError(ProtoqError):
    """It knows its place better than the evaluator does."""


class SizeError(PlacedError):
    """A list does not have the length that an annotation gives it."""

    def __init__(self, title: str, span: Span, label: str, entering: bool) -> None:
        super().__init__(title, span, label)
        self.entering = entering

    def called_from(self, callers: Sequence[Span]) -> ProtoqError:
        """Point also at the innermost of these calls that is the user's own. Asking for `main` is no call."""
        calls = callers[:-1] if callers and _BARE_NAME.fullmatch(callers[-1].text) else callers
        if (call := next((span for span in calls if not in_library(span)), None)) is None:
            return self
        if self.entering or in_library(self.diagnostic.labels[0].span):
            return self.at(call, "in this call")
        self.diagnostic = replace(self.diagnostic, labels=(*self.diagnostic.labels, Label(call, "in this call")))
        return self


@contextmanager
def checking(span: Span | None) -> Iterator[None]:
    """Room for a pass that recurses on the depth of a term, as a chain of 20,000 `let`s makes it do."""
    try:
        with collector_paused(), deep_recursion("this program is nested too deeply to check", span, _LEAST_FRAMES):
            yield
    except ProtoqError as error:
        raise error.with_traceback(None) if error.diagnostic.span or span is None else error.at(span) from None


@contextmanager
def evaluating(frames: int, gates_so_far: Callable[[], int] | None = None) -> Iterator[None]:
    with progress("evaluating", poll=gates_so_far), watch_memory(current_limits().memory):  # noqa: SIM117
        with collector_paused(), recursion_room(frames):
            try:
                yield
            finally:
                VECTORS.forget()


def in_library(span: Span) -> bool:
    return span.source.path is not None and span.source.path.parent == LIBRARY


def _inside(inner: Span, outer: Span) -> bool:
    return inner.source is outer.source and outer.start <= inner.start < outer.end


def located(fault: BaseException, places: Sequence[Span]) -> ProtoqError:
    """The error for a fault, given the places under evaluation from the innermost outwards.

    It points at the user's own code, and shows the place inside the standard library as well.
    """
    if isinstance(fault, OracleError):
        error, cause = fault.error, fault.error.diagnostic.span
        own_places = [place for place in places if not in_library(place)][:1]
        made = [Label(place, "in this oracle") for place in own_places if not (cause and _inside(cause, place))]
        error.diagnostic = replace(error.diagnostic, labels=(*error.diagnostic.labels, *made))
        return error
    if isinstance(fault, ProtoqError):
        error = fault.with_traceback(None)
    elif isinstance(fault, ZeroDivisionError):
        error = ProtoqError("division by zero")
    elif isinstance(fault, RecursionError):
        error = exceeded("recursion", "calls are nested too deeply; is there a recursion that never ends?")
    else:
        error = exceeded("memory", "the program has run out of memory")
    if not places:
        return error
    own = next((place for place in places if not in_library(place)), places[0])
    if isinstance(error, PlacedError):
        return error.at(own) if in_library(error.diagnostic.labels[0].span) else error
    if own is not places[0]:
        inner = Label(places[0], "in the standard library, here")
        error.diagnostic = replace(error.diagnostic, labels=(*error.diagnostic.labels, inner))
    return error.at(own)
