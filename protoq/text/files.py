"""The one place where files are read as people save them, and written whole or not at all."""

from __future__ import annotations

import codecs
import os
import stat
from contextlib import suppress
from pathlib import Path

from protoq.diagnostics.errors import ProtoqError, did_you_mean
from protoq.diagnostics.source import Source, Span
from protoq.resources.limits import current_limits, exceeded

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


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
        raise ProtoqError(f"cannot read `{path}`: {_reason(error)}", mentioned_at) from None
    if too_large:
        raise exceeded("file_bytes", f"`{path}` is too large to read", mentioned_at)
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


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file whole, or leave it as it was."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        mode = os.stat(path).st_mode if os.path.exists(path) else None
        if mode is not None and not stat.S_ISREG(mode):
            Path(path).write_bytes(data)  # a device or a pipe is written to, never replaced
        else:
            _replace(Path(os.path.realpath(path)), data, mode)
    except (OSError, ValueError) as error:
        raise ProtoqError(f"cannot write `{path}`: {_reason(error)}") from None


def _replace(target: Path, data: bytes, mode: int | None) -> None:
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
