"""The evaluator that users run: it compiles what a term needs to Python, and calls it."""

from __future__ import annotations

import threading
import warnings
from types import TracebackType
from typing import Any

from protoq.diagnostics import LimitError, Span
from protoq.lang import core
from protoq.lang.compiled.compiler import CALLER, ENTRY, Compiler
from protoq.lang.compiled.emitter import NestingError
from protoq.lang.compiled.tape import Tape
from protoq.lang.faults import FAULTS, SizeError, checking, evaluating, in_library, located
from protoq.lang.values import Value
from protoq.resources.limits import current_limits, recursion_room

_FILE_NAME = "<compiled .pq>"
# Python's own compiler recurses on the C stack, so it gets only as much room as that is sure to hold.
_ROOM_TO_COMPILE = 3_000


class Evaluator:
    """Keeps compiled definitions, and the values of those evaluated once, from one call to the next."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._forget()

    def _forget(self) -> None:
        self._namespace: dict[str, Any] = {"__builtins__": {}}
        self._tape = Tape(self._namespace)
        self._compiler = Compiler(self._namespace, self._tape)

    def evaluate(self, entry: core.Definition) -> Value:
        with self._lock:
            self._compile(entry)
            limits, tape = current_limits(), self._tape
            self._namespace.update(gate_limit=limits.gates, recursion_limit=limits.recursion)
            try:
                with evaluating(limits.recursion, lambda: len(tape.actions)):
                    return self._namespace.pop(ENTRY)()
            except FAULTS as fault:
                tape.clear()
                traceback = fault.__traceback__
                blamed = fault.called_from(self._callers(traceback)) if isinstance(fault, SizeError) else fault
                error = located(blamed, self._places(traceback))
            finally:
                tape.clear()
            raise error

    def _compile(self, entry: core.Definition) -> None:
        try:
            with checking(entry.span):
                module = self._compiler.module(entry)
            # Python warns of comparisons and subscripts of constants, which arms that cannot be reached may have.
            with recursion_room(_ROOM_TO_COMPILE), warnings.catch_warnings(action="ignore"):
                exec(compile(module, _FILE_NAME, "exec"), self._namespace)
        except BaseException as fault:
            self._forget()
            if isinstance(fault, RecursionError | NestingError | SyntaxError):
                hint = "move the inner branches, loops or lambdas into definitions of their own"
                raise LimitError("this is nested too deeply to compile", entry.span, help=hint) from None
            raise

    def _callers(self, traceback: TracebackType | None) -> list[Span]:
        """The calls that led to the innermost function, from the last."""
        spans: list[Span | None] = []
        while traceback is not None:
            if traceback.tb_frame.f_code.co_filename == _FILE_NAME:
                spans += traceback.tb_frame.f_locals.get(CALLER), self._compiler.out.span_of(traceback.tb_lineno or 0)
            traceback = traceback.tb_next
        return [span for span in reversed(spans[:-1]) if span is not None]

    def _places(self, traceback: TracebackType | None) -> list[Span]:
        """The innermost place, and the innermost in the user's own code."""
        last = own = None
        while traceback is not None:
            compiled = traceback.tb_frame.f_code.co_filename == _FILE_NAME
            span = self._compiler.out.span_of(traceback.tb_lineno or 0) if compiled else None
            if span is not None and span is not last:
                last = span
                own = own if in_library(span) else span
            traceback = traceback.tb_next
        return [span for span in (last, own) if span is not None]
