"""Timing, and the rows that each suite's `run` yields."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    work: str
    measured: str
    target: str
    met: bool | None
    """None for a figure that is only reported."""


def best_time(work: Callable[[], object], runs: int = 3) -> float:
    """The least wall-clock seconds of several runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def python(*arguments: str, env: dict[str, str] | None = None) -> str:
    """Run a new interpreter, and give what it prints."""
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True, env=env).stdout


def faster(work: str, ours: float, peer: str, theirs: float, times: float) -> Row:
    """A target of the form "so many times as fast as the peer"."""
    measured = f"{ours:.3g} s; {peer} {theirs:.3g} s; {theirs / ours:.2f} times as fast"
    return Row(work, measured, "faster" if times == 1 else f"{times:g} times as fast", theirs / ours >= times)


def within(work: str, ours: float, peer: str, theirs: float, times: float) -> Row:
    """A target of the form "within so many times the peer's time"."""
    measured = f"{ours:.3g} s; {peer} {theirs:.3g} s; {ours / theirs:.2f} times as long"
    return Row(work, measured, f"at most {times:g} times as long", ours / theirs <= times)


def under(work: str, ours: float, seconds: float) -> Row:
    return Row(work, f"{ours:.3g} s", f"under {seconds:g} s", ours < seconds)
