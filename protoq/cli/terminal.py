"""Writes results to standard output, and errors and progress to standard error."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from protoq.diagnostics import Diagnostic, ProtoqError
from protoq.diagnostics.render import render
from protoq.resources.progress import running
from protoq.text.files import STANDARD_OUTPUT, reason_of, write_file

_SECONDS_BEFORE_PROGRESS = 1.0
_SECONDS_BETWEEN_FRAMES = 0.2
_ERASE_LINE = "\r\x1b[K"
# Control characters but for tabs and line feeds, and the marks that reorder text.
_STEERING = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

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
    for name, mode in (("stdout", os.O_RDONLY), ("stderr", os.O_WRONLY)):
        if getattr(sys, name) is None:
            # The caller closed it. A result then fails to be written, and a remark is dropped.
            setattr(sys, name, os.fdopen(os.open(os.devnull, mode), "w"))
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


def say(text: str, output: str | None = None, format: str | None = None) -> None:
    """A result, to standard output or to the file that `-o` named, whose extension must suit `format`."""
    text = text if text.endswith("\n") else text + "\n"
    if output is not None and output != STANDARD_OUTPUT:
        write_file(output, text, format)
        return
    try:
        _write(sys.stdout, _escaped(text) if is_terminal() else text)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritten(error) from None


def say_json(value: Any, output: str | None = None) -> None:
    import json

    say(json.dumps(value), output, "json")


def remark(text: str) -> None:
    """Something that is not the result, such as a warning."""
    _report(_escaped(text))


def complain(diagnostic: Diagnostic) -> None:
    _report(render(diagnostic, colour=has_colour(sys.stderr)))


def finish(status: int) -> int:
    """The exit status, which is a failure if some output could not be written."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError as error:
            # Python flushes once more as it exits, which would fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            if status == 0 and stream is sys.stdout:
                complain(_unwritten(error).diagnostic)
                status = 1
    return status


def _unwritten(error: OSError) -> ProtoqError:
    return ProtoqError(f"cannot write to standard output: {reason_of(error)}")


def _escaped(text: str) -> str:
    return _STEERING.sub(lambda found: ascii(found[0])[1:-1], text)


def _report(text: str) -> None:
    with suppress(OSError):  # there is nowhere left to say so
        _write(sys.stderr, text + "\n")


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
                line = f" {_escaped(task.title)}{count} ({seconds:.0f} s)"
                console.print(line[: max(console.width - 22, 0)], end="")
                _progress_is_shown.set()
