"""Checks the arguments of public calls, so that a wrong one is a `ProtoqError` that names it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from numbers import Integral
from pathlib import Path

from protoq.diagnostics import ProtoqError, did_you_mean

MOST_SHOTS = 10**15


def require_whole(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ProtoqError(f"`{name}` must be a whole number of at least {least}, not {value!r}")
    if most is not None and int(value) > most:
        raise ProtoqError(f"`{name}` can be at most {most:,}")
    return int(value)


def optional_whole(name: str, value: object, least: int, most: int | None = None) -> int | None:
    return None if value is None else require_whole(name, value, least, most)


def require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        listing = f"use one of {', '.join(f'`{choice}`' for choice in choices)}"
        raise ProtoqError(f"there is no {name} `{value}`", help=did_you_mean(str(value), choices) or listing)


def require_path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise ProtoqError(f"`{name}` must be a path, not {value!r}")
    return Path(value)


def require_text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise ProtoqError(f"`{name}` must be a string, not `{type(value).__name__}`")
    return value
