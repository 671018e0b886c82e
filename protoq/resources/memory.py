"""How much memory is free, and a watch that stops a computation before the system has to kill it."""

from __future__ import annotations

import os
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
_BYTES_PER_THREAD = 2**30


class Cap:
    """A `ulimit` on memory. It counts what is reserved, whether or not that is ever touched."""

    def __init__(self, flag: str, size: int) -> None:
        self.flag, self.size = flag, size

    @property
    def room(self) -> int:
        import psutil

        used = psutil.Process().memory_info()
        return max(self.size - int(used.vms if self.flag == "-v" else getattr(used, "data", used.rss)), 0)


def process_caps() -> list[Cap]:
    if sys.platform == "win32":
        return []
    import resource

    sizes = {"-v": resource.getrlimit(resource.RLIMIT_AS)[0], "-d": resource.getrlimit(resource.RLIMIT_DATA)[0]}
    return [Cap(flag, size) for flag, size in sizes.items() if size != resource.RLIM_INFINITY]


def binding_cap(chosen: int | None) -> Cap | None:
    """The `ulimit` that is met before the chosen limit, or with none chosen, before the machine is full."""
    cap = min(process_caps(), key=lambda cap: cap.size, default=None)
    # With memory just spent, even an import may fail.
    with suppress(ImportError, MemoryError):
        if cap and (cap.room > _free_on_machine() if chosen is None else cap.room * 4 // 5 > chosen):
            return None
    return cap


def is_lack_of_memory(error: BaseException) -> bool:
    """Under a `ulimit`, it may show as a library that cannot be loaded or a thread that cannot start."""
    signs = ("failed to map segment", "cannot map zero-fill", "annot allocate memory", "start new thread", "bad_alloc")
    return isinstance(error, MemoryError) or (bool(process_caps()) and any(sign in str(error) for sign in signs))


def fit_thread_pools() -> None:
    """Libraries reserve room for a thread on every core as they load, and abort where a `ulimit` refuses it."""
    if caps := process_caps():
        threads = max(min(cap.size for cap in caps) // _BYTES_PER_THREAD, 1)
        if threads < (os.cpu_count() or 1):
            for name in ("OMP_NUM_THREADS", "RAYON_NUM_THREADS"):
                os.environ.setdefault(name, str(threads))


def free_memory() -> int:
    """The least of what the machine, the container and the process's own limits leave."""
    return min([_free_on_machine(), *(cap.room for cap in process_caps())])


def _free_on_machine() -> int:
    import psutil

    room = [psutil.virtual_memory().available]
    for limit, statistics in _CONTROL_GROUPS:
        with suppress(OSError, ValueError):
            used = dict(line.split() for line in Path(statistics).read_text().splitlines())
            room.append(int(Path(limit).read_text()) - int(used.get("anon") or used.get("total_rss") or 0))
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
