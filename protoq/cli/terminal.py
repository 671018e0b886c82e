"""Writes results to standard output, and errors and progress to standard error."""

from __future__ import annotations

import codecs
import io
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from protoq.diagnostics import Diagnostic
from protoq.diagnostics.render import render
from protoq.resources.progress import running
from protoq.text.files import write_file

_SECONDS_BEFORE_PROGRESS = 1.0
_SECONDS_BETWEEN_FRAMES = 0.2
_ERASE_LINE = "\r\x1b[K"

_STAND_INS = (
    dict.fromkeys(map(chr, range(ord("─"), ord("╿"))), "+")
    | dict(zip("─═━│║┤╡├╞●⊕×⟩⟨█ℓλ", "-=~|:[[]]*Xx><#l\\", strict=True))
    | {"⇓": "=>", "→": "->", "…": "...", "π": "pi", "†": "^-1"}
)

_screen = threading.RLock()
_progress_is_shown = threading.Event()


def fit_to_encoding() -> None:
    """Where an output cannot carry a character, write a stand-in for it, or else its escape."""

    def stand_in(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        char = error.object[error.start]
        return _STAND_INS.get(char) or ascii(char)[1:-1], error.start + 1

    codecs.register_error("protoq", stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="protoq")


def has_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def is_terminal() -> bool:
    return sys.stdout.isatty()


def has_unicode() -> bool:
    """Whether standard output can carry box-drawing characters."""
    return (sys.stdout.encoding or "").lower().startswith("utf")


def columns() -> int | None:
    """The width to fold a drawing to, or None where the output is not a terminal and `COLUMNS` is not set."""
    import shutil

    return shutil.get_terminal_size().columns if is_terminal() or os.environ.get("COLUMNS") else None


def say(text: str, output: str | None = None) -> None:
    """A result, to standard output or to the file that `-o` named."""
    text = text if text.endswith("\n") else text + "\n"
    if output is None:
        _write(sys.stdout, text)
    else:
        write_file(output, text)


def say_json(value: Any, output: str | None = None) -> None:
    import json

    say(json.dumps(value), output)


def remark(text: str) -> None:
    """Something that is not the result, such as a warning."""
    _write(sys.stderr, text + "\n")


def complain(diagnostic: Diagnostic) -> None:
    remark(render(diagnostic, colour=has_colour(sys.stderr)))


def _write(stream: TextIO, text: str) -> None:
    with _screen:
        _erase_progress()
        stream.write(text)
        stream.flush()


def _erase_progress() -> None:
    if _progress_is_shown.is_set():
        _progress_is_shown.clear()
        sys.stderr.write(_ERASE_LINE)
        sys.stderr.flush()


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, keep one line up to date with the innermost task, once the work has taken a while."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield
        return
    finished = threading.Event()
    threading.Thread(target=_animate, args=(finished,), daemon=True).start()
    try:
        yield
    finally:
        with _screen:
            finished.set()
            _erase_progress()


def _animate(finished: threading.Event) -> None:
    if finished.wait(_SECONDS_BEFORE_PROGRESS):
        return
    from rich.console import Console
    from rich.progress_bar import ProgressBar

    console = Console(stderr=True, highlight=False, markup=False)
    seconds = _SECONDS_BEFORE_PROGRESS
    while not finished.wait(_SECONDS_BETWEEN_FRAMES):
        seconds += _SECONDS_BETWEEN_FRAMES
        with _screen:
            if finished.is_set():
                return
            _erase_progress()
            for task in running[-1:]:
                count = f" {task.completed:,}" if task.completed else ""
                if task.total:
                    console.print(ProgressBar(task.total, task.completed, width=20), end="")
                    count = f" {task.completed:,}/{task.total:,}"
                line = f" {task.title}{count} ({seconds:.0f} s)"
                console.print(line[: max(console.width - 22, 0)], end="")
                _progress_is_shown.set()
