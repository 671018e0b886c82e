"""Writes the value of a program for a terminal."""

from __future__ import annotations

from typing import Any

from protoq.api.circuit import Circuit
from protoq.cli import terminal
from protoq.diagnostics.render import printable
from protoq.lang.module import checking
from protoq.lang.results import show

_ASCII = str.maketrans({"⇓": "=>", "ℓ": "l", "λ": "\\", "…": "...", "→": "->"})
# `print` gives the same string everywhere, so only here can its drawing be fitted to the output.
_DRAWN = dict.fromkeys(range(ord("─"), ord("╿")), ord("+")) | str.maketrans("─═━│║┤╡├╞●⊕×⟩⟨", "-=~|:[[]]*Xx><")


def show_value(value: Any, bare_strings: bool = True) -> str:
    """A circuit is drawn, and anything else is written as a program would write it."""
    if isinstance(value, Circuit):
        return value.draw(width=terminal.columns(), unicode=terminal.has_unicode())
    with checking(None):
        text = value if bare_strings and isinstance(value, str) else show(value)
    text = text if terminal.has_unicode() else text.translate(_DRAWN)
    return printable(text) if terminal.is_terminal() else text


def say_judgement(line: str) -> None:
    terminal.say(line if terminal.has_unicode() else line.translate(_ASCII))
