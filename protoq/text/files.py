"""The one place where files are read as people save them, and written whole or not at all, never over a source."""

from __future__ import annotations

import codecs
import errno
import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from protoq.diagnostics.errors import ProtoqError, did_you_mean
from protoq.diagnostics.source import Source, Span
from protoq.resources.limits import current_limits, exceeded
from protoq.text.kinds import require_kind

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
STANDARD_OUTPUT = "-"
_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/(\d{1,9})")

_sources: dict[str, str] = {}
"""The files read so far, by their real paths, with the names that they were read under."""


def begin_run() -> None:
    """Forget which files were read, so that they may be written again."""
    _sources.clear()


def forget_if_generated(path: Path, opening: str) -> None:
    """A file that opens as protoq wrote it may be written afresh, though it was read."""
    with suppress(OSError, ValueError):
        if (real := os.path.realpath(path)) in _sources and path.is_file():
            with path.open("rb") as file:
                if file.read(len(start := opening.encode())) == start:
                    del _sources[real]


def read_source(path: str | os.PathLike[str], mentioned_at: Span | None = None) -> Source:
    """Read a text file in any Unicode encoding, or else as Windows-1252."""
    path = Path(path)
    limit = current_limits().file_bytes
    try:
        if path.is_dir():
            raise ProtoqError(f"`{path}` is a folder, not a file", mentioned_at)
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b""
            while not too_large and (chunk := file.read(2**24)):
                data += chunk
                too_large = len(data) > limit
    except FileNotFoundError:
        raise ProtoqError(f"there is no file `{path}`", mentioned_at, help=_near_file(path)) from None
    except (OSError, ValueError) as error:
        raise ProtoqError(f"cannot read `{path}`: {reason_of(error)}", mentioned_at) from None
    if too_large:
        raise exceeded("file_bytes", f"`{path}` is too large to read", mentioned_at)
    _sources[os.path.realpath(path)] = str(path)
    text, legacy = _decode(data)
    if "\0" in text:
        raise ProtoqError(f"`{path}` is a binary file, not text", mentioned_at)
    return Source.of(text.removesuffix("\x1a"), str(path), path, legacy)


def _decode(data: bytes) -> tuple[str, bool]:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) * 3 > len(head):
        # UTF-16 without a mark: mostly ASCII, so every other byte is zero.
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"), True


def _near_file(path: Path) -> str | None:
    try:
        return did_you_mean(path.name, os.listdir(path.parent))
    except OSError:
        return None


def reason_of(error: Exception) -> str:
    """What the system said, as the end of a message."""
    return str(getattr(error, "strerror", None) or error).lower()


def write_file(path: str | os.PathLike[str], content: str | bytes, format: str | None = None) -> None:
    """Replace a file whole, or leave it as it was. `format` is the content's usual extension, such as `qasm`."""
    require_writable(path, format, isinstance(content, str))
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        mode = os.stat(path).st_mode if os.path.exists(path) else None
        if (descriptor := _descriptor(path)) is not None:
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif mode is not None and not stat.S_ISREG(mode):
            Path(path).write_bytes(data)  # a device or a pipe is written to, never replaced
        else:
            _replace(Path(os.path.realpath(path)), data, mode)
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise ProtoqError(f"cannot write `{path}`: {reason_of(error)}") from None


def require_writable(path: str | os.PathLike[str], format: str | None = None, is_text: bool = True) -> None:
    """Refuse a file that this run has read, under whatever name, and a name that is meant for something else."""
    if "\0" in (name := os.fspath(path)) or not os.path.basename(name):
        raise ProtoqError(f"cannot write `{path}`: that is not the name of a file")
    if name == STANDARD_OUTPUT:
        return
    if os.path.isfile(path):
        for real, source in list(_sources.items()):
            if os.path.exists(real) and os.path.samefile(path, real):
                alias = "" if Path(source) == Path(path) else f", as `{source}`"
                raise ProtoqError(f"will not overwrite `{path}`: this run read it{alias}", help="choose another name")
    if _descriptor(path) is None:
        require_kind(path, format, is_text)


def _descriptor(path: str | os.PathLike[str]) -> int | None:
    """The open stream that a name stands for. Replacing the file behind it would lose what `>>` is adding to."""
    if path == STANDARD_OUTPUT:
        return 1
    numbered = _DESCRIPTOR.fullmatch(name := os.path.abspath(path))
    return int(numbered[1]) if numbered else _STREAMS.get(name)


def _replace(target: Path, data: bytes, mode: int | None) -> None:
    if mode is not None and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".protoq-{os.urandom(6).hex()}.tmp")
    try:
        draft.write_bytes(data)
        if mode is not None:
            draft.chmod(stat.S_IMODE(mode))
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def cache_folder(name: str) -> Path | None:
    """A folder for what can be computed again, or None where the user has no writable cache."""
    if not (root := os.environ.get("PROTOQ_CACHE_DIR")):
        from platformdirs import user_cache_dir

        root = user_cache_dir("protoq", appauthor=False)
    folder = Path(root, name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None
