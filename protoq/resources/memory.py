"""How much memory is free, and a watch that stops a computation before the system has to kill it."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_CONTROL_GROUPS = [
    ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory.stat"),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory/memory.stat"),
]
_SECONDS_BETWEEN_LOOKS = 0.25


def free_memory() -> int:
    """The least of what the machine, the container and the process's own limit leave."""
    import psutil

    room = [psutil.virtual_memory().available]
    for limit, statistics in _CONTROL_GROUPS:
        with suppress(OSError, ValueError):
            used = dict(line.split() for line in Path(statistics).read_text().splitlines())
            room.append(int(Path(limit).read_text()) - int(used.get("anon") or used.get("total_rss") or 0))
    if sys.platform != "win32":
        import resource

        cap, _ = resource.getrlimit(resource.RLIMIT_AS)
        if cap != resource.RLIM_INFINITY:
            room.append(cap - psutil.Process().memory_info().vms)
    return max(int(min(room)), 0)


@contextmanager
def watch_memory(budget: int | None) -> Iterator[None]:
    """Raise `MemoryError` in this thread once the block has taken `budget` bytes, or most of what was free.

    This is for a user's program, whose needs cannot be estimated before it runs.
    """
    watched, finished, guard = threading.get_ident(), threading.Event(), threading.Lock()

    def watch() -> None:
        if finished.wait(_SECONDS_BETWEEN_LOOKS):
            return
        import ctypes

        import psutil

        process = psutil.Process()
        ceiling = process.memory_info().rss + (free_memory() * 3 // 4 if budget is None else budget)
        while not finished.wait(_SECONDS_BETWEEN_LOOKS):
            if process.memory_info().rss > ceiling:
                with guard:
                    if not finished.is_set():
                        exception = ctypes.py_object(MemoryError)
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(watched), exception)
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with guard:
            finished.set()
