"""Writes the value of a program for a terminal."""

from __future__ import annotations

from typing import Any

from protoq.api.circuit import Circuit
from protoq.cli import terminal
from protoq.lang.faults import checking
from protoq.lang.results import show


def show_value(value: Any, bare_strings: bool = True) -> str:
    """A circuit is drawn, and anything else is written as a program would write it."""
    if isinstance(value, Circuit):
        return value.draw(width=terminal.columns(), unicode=terminal.has_unicode())
    with checking(None):
        return value if bare_strings and isinstance(value, str) else show(value)
