"""Signe's own spelling of a phase, `e^iπ/8`, where the exponent runs on without brackets.

By the usual rules that is `(e^i) π/8`. It is read so where that is a valid amplitude, and otherwise as one exponent.
"""

from __future__ import annotations

import cmath
import re
from dataclasses import fields
from math import prod

from protoq.signe.scalars import CONSTANTS, is_phase
from protoq.signe.syntax import Node, Scaled

_MASK = "\ue000"
"""Stands for each character of such a power, so that the grammar sees one token and nothing moves."""

_NUMBER = r"[0-9]++(?:\.[0-9]++)?+"
_ATOM = rf"(?:{_NUMBER}|π|(?:ipi|pii|pi|i)(?![^\Wπ]|'))"
_DIVISOR = rf"\s*/\s*({_NUMBER})(?:\^({_NUMBER}))?+"
_POWER = re.compile(
    rf"(?<![^\Wπ0-9])(?<!['~])e\s*\^\s*(?P<sign>-?)\s*(?P<factors>{_ATOM}(?:\s*{_ATOM})*+)(?:{_DIVISOR})*+(?!\s*\^)"
)
_VALUES = CONSTANTS | dict.fromkeys(("ipi", "pii"), 1j * cmath.pi)


def long_powers(text: str) -> list[re.Match[str]]:
    """Each power of `e` whose exponent, read on, is imaginary and more than its first factor."""
    return [
        found
        for found in (_POWER.finditer(text) if "^" in text else ())
        if "i" in found["factors"].replace("pi", "")
        and not re.fullmatch(_ATOM, text[found.start("factors") : found.end()])
    ]


def masked(text: str, powers: list[re.Match[str]]) -> str:
    characters = list(text)
    for found in powers:
        characters[found.start() : found.end()] = _MASK * len(found[0])
    return "".join(characters)


def value_of_power(text: str) -> complex:
    if (found := _POWER.fullmatch(text)) is None:
        raise ValueError(text)
    factors = [_VALUES.get(atom) or float(atom) for atom in re.findall(_ATOM, found["factors"])]
    divisors = [float(base) ** float(exponent or 1) for base, exponent in re.findall(_DIVISOR, text)]
    return cmath.exp(prod(factors) / prod(divisors) * (-1 if found["sign"] else 1))


def has_only_phases(node: Node) -> bool:
    """Whether every scalar that multiplies a term by itself has modulus 1."""
    pending: list[object] = [node]
    while pending:
        if isinstance(part := pending.pop(), Scaled) and not is_phase(part):
            return False
        if isinstance(part, Node):
            pending += [getattr(part, field.name) for field in fields(part) if field.name != "span"]
        elif isinstance(part, tuple):
            pending += part
    return True
