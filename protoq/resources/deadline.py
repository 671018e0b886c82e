"""Stops a check when it has had the time that `--max-seconds` allows, wherever it has come to."""

from __future__ import annotations

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from protoq.resources.limits import current_limits

_AFTER_AN_IMPORT = 0.02
_GRACE = 0.5
"""Whoever catches `TimeUp` has this long to finish before it is raised again."""

_running: ContextVar[bool] = ContextVar("deadline", default=False)


class TimeUp(BaseException):
    """Like `KeyboardInterrupt`, it passes the handlers that would try something else."""


@contextmanager
def deadline() -> Iterator[None]:
    """Raise `TimeUp` in this thread once the limit `seconds` has passed. Inside another deadline it does nothing."""
    if (seconds := current_limits().seconds) is None or _running.get():
        yield
        return
    thread, done, lock = threading.get_ident(), threading.Event(), threading.Lock()

    def watch(wait: float) -> None:
        while not done.wait(wait):
            with lock:
                wait = _AFTER_AN_IMPORT if _is_importing(thread) else _GRACE
                if wait == _GRACE and not done.is_set():
                    _raise_in(thread, ctypes.py_object(TimeUp))

    token = _running.set(True)
    try:
        threading.Thread(target=watch, args=(min(seconds, threading.TIMEOUT_MAX),), daemon=True).start()
        yield
    finally:
        try:
            with lock:
                done.set()
        finally:
            done.set()
            _running.reset(token)


def _raise_in(thread: int, exception: object) -> None:
    """A signal would reach only the main thread, and only on some systems."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception)


def _is_importing(thread: int) -> bool:
    """A library that is stopped while it loads may never load again."""
    frame = sys._current_frames().get(thread)
    while frame is not None and "importlib._bootstrap" not in frame.f_code.co_filename:
        frame = frame.f_back
    return frame is not None
