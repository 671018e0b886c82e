"""Imports an optional dependency, or says how to install it."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

from protoq.diagnostics.errors import ProtoqError


def require_extra(module: str, extra: str, work: str) -> ModuleType:
    """Import `module`, which the extra installs and `work` (such as "the language server") needs."""
    try:
        return import_module(module)
    except ImportError:
        raise ProtoqError(
            f"{work} needs the `{extra}` extra, which is not installed",
            help=f'in protoq\'s folder, run `pip install ".[{extra}]"`',
        ) from None
