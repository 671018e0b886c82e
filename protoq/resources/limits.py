"""The limits that turn a hang or an out-of-memory kill into a message, and the flags that raise them."""

from __future__ import annotations

import gc
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any

from protoq.diagnostics.errors import LimitError, ProtoqError, did_you_mean, rounded
from protoq.diagnostics.source import Span
from protoq.resources.memory import binding_cap, free_memory, process_caps


@dataclass(frozen=True)
class Limits:
    """Each field is set on the command line by `--max-` and its name."""

    file_bytes: int = field(default=64 * 2**20, metadata={"help": "the size of a file that is read"})
    nesting: int = field(default=1_000, metadata={"help": "how deep brackets may nest"})
    recursion: int = field(default=2_000_000, metadata={"help": "how deep calls may nest"})
    gates: int = field(default=50_000_000, metadata={"help": "gates held in memory or flattened"})
    bits: int = field(default=10_000_000, metadata={"help": "the size of a whole number"})
    terms: int = field(default=5_000_000, metadata={"help": "terms of an additive stabilizer type"})
    memory: int | None = field(default=None, metadata={"help": "memory, such as 4G; by default, most of what is free"})
    seconds: float | None = field(default=None, metadata={"help": "the time for each check; by default, no limit"})


_DEFAULTS = Limits()
_current: ContextVar[Limits] = ContextVar("limits", default=_DEFAULTS)


def current_limits() -> Limits:
    return _current.get()


@contextmanager
def limits(**changes: Any) -> Iterator[None]:
    """Change limits inside a `with` block, as in `with protoq.limits(gates=10**8): ...`.

    The names are `file_bytes`, `nesting`, `recursion`, `gates`, `bits`, `terms`, `memory` and `seconds`.
    `memory` and `file_bytes` may be text such as `"4G"`.
    """
    for name, value in changes.items():
        if name not in Limits.__dataclass_fields__:
            raise ProtoqError(f"there is no limit `{name}`", help=did_you_mean(name, Limits.__dataclass_fields__))
        if name in ("memory", "file_bytes") and isinstance(value, str):
            changes[name] = read_size(value)
            if changes[name] is None:
                raise ProtoqError(f'the limit `{name}` must be a whole number or a size such as "4G", not {value!r}')
        elif name == "seconds":
            if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < 1e100:
                raise ProtoqError(f"the limit `seconds` must be a number greater than 0, not {value!r}")
        elif not isinstance(value, int) or value < 0:
            raise ProtoqError(f"the limit `{name}` must be a whole number, not {value!r}")
    token = _current.set(replace(_current.get(), **changes))
    try:
        yield
    finally:
        _current.reset(token)


def read_size(text: str) -> int | None:
    """The bytes in `4096`, `500M`, `4 GB` or `1.5GiB`. Each unit is 1,024 of the one before, however it is spelt."""
    found = re.fullmatch(r"\+?(\d[\d,_]{0,99})(?:(?:\.(\d{1,20}))? ?([kmgt])(?:i?b|i)?| ?b)?", text.strip().lower())
    if not found or (found[3] and "," in found[1]):  # `1,5G` is one and a half in much of the world
        return None
    decimals, power = found[2] or "", " kmgt".index(found[3] or " ")
    return (int(re.sub("[,_]", "", found[1]) + decimals) << 10 * power) // int(10 ** len(decimals))


def flag(limit: str) -> str:
    return "--max-" + limit.replace("_", "-")


def exceeded(limit: str, title: str, span: Span | None = None) -> LimitError:
    """The error for passing the field of `Limits` called `limit`."""
    value = getattr(current_limits(), limit)
    if limit == "memory" and (cap := binding_cap(value)):
        advice = f"`ulimit {cap.flag}` holds this process to {in_bytes(cap.size)}, which `{flag(limit)}` cannot raise"
        return LimitError(title, span, help=advice)
    stated = "" if value is None else f" of {in_bytes(value) if limit == 'memory' else rounded(value)}"
    return LimitError(title, span, help=f"raise the limit{stated} with `{flag(limit)}`")


def memory_budget() -> int:
    """The bytes that a computation may still allocate."""
    if (chosen := current_limits().memory) is not None:
        return min([chosen, *(cap.room * 4 // 5 for cap in process_caps())])
    return free_memory() * 4 // 5


def require_memory(needed: int, work: str, span: Span | None = None) -> None:
    """Refuse `work`, a phrase such as "simulating 40 qubits", if the bytes it needs would not fit."""
    if needed < 2**24 and current_limits().memory is None:
        return
    if needed > (budget := memory_budget()):
        raise exceeded("memory", f"{work} needs {in_bytes(needed)} of memory, and {in_bytes(budget)} is free", span)


def in_bytes(size: int) -> str:
    for power, unit in enumerate(["B", "KiB", "MiB", "GiB", "TiB", "PiB"]):
        if size < 1000 * 1024**power:
            return f"{size / 1024**power:.3g} {unit}"
    return f"2^{size.bit_length() - 1} bytes"


@contextmanager
def recursion_room(calls: int) -> Iterator[None]:
    """Let Python's stack grow by about this many calls from here.

    Calls between Python functions use no C stack, but generators, `map` and dataclass comparisons do. Code that
    recurses through those must ask for no more than a few thousand.
    """
    before = sys.getrecursionlimit()
    depth, frame = 0, sys._getframe()
    while frame.f_back:
        depth, frame = depth + 1, frame.f_back
    sys.setrecursionlimit(min(depth + calls + 200, 2**31 - 1))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


@contextmanager
def deep_recursion(refusal: str, span: Span | None = None, at_least: int = 0) -> Iterator[None]:
    """Let a pass over a syntax tree recurse up to the limit, and past it give `refusal` as the error."""
    try:
        with recursion_room(max(current_limits().recursion, at_least)):
            yield
    except RecursionError:
        raise exceeded("recursion", refusal, span) from None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Syntax and circuits are millions of objects and no cycles, which the collector would scan again and again."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
