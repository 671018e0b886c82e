"""Keeps calibrations and channels between runs, as arrays of numbers behind a checksum."""

from __future__ import annotations

import io
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

import numpy as np

from protoq.diagnostics import ProtoqError
from protoq.pulse.signals import Complexes
from protoq.text.files import cache_folder, write_file

_DIGEST_BYTES = sha256().digest_size
_LARGEST_ENTRY = 2**22
_MODEL_FILES = ("calibration.py", "levels.py", "library.py", "model.py", "stages.py", "../signals.py")


def cached(key: tuple[object, ...], compute: Callable[[], Complexes]) -> Complexes:
    """`key` holds every parameter of the result, as numbers and strings. A damaged entry is computed again."""
    if (folder := cache_folder("pulses")) is None:
        return compute()
    identity = sha256(repr(key).encode() + _model()).digest()
    path = folder / f"{key[0]}-{identity.hex()[:32]}"
    with suppress(OSError, ValueError), path.open("rb") as file:
        digest, content = file.read(_DIGEST_BYTES), file.read(_LARGEST_ENTRY)
        if digest == sha256(identity + content).digest():
            stored: Complexes = np.load(io.BytesIO(content), allow_pickle=False)
            return stored
    array, buffer = compute(), io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    with suppress(ProtoqError):
        write_file(path, sha256(identity + buffer.getvalue()).digest() + buffer.getvalue())
    return array


@cache
def _model() -> bytes:
    """Stands for the code that computes an entry, so that no change to it can leave a stale one in use."""
    from importlib.metadata import version

    code = b"".join((Path(__file__).parent / name).read_bytes() for name in _MODEL_FILES)
    return sha256(code + " ".join(version(package) for package in ("qutip", "scipy")).encode()).digest()
