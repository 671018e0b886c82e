"""Gives each variable of a compiled program a name of its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from protoq.diagnostics import Span
from protoq.hybrid.core import Type, Variable


class Names:
    def __init__(self, declared: Iterable[str]) -> None:
        """`declared` are the user's names, which are kept for the first variable to ask for each."""
        self._unclaimed = set(declared) - {"pi"}
        self._taken = {*self._unclaimed, "pi"}
        self._suffixes: Counter[str] = Counter()

    def claim(self, name: str) -> str:
        if name not in self._unclaimed:
            return self.numbered(name)
        self._unclaimed.remove(name)
        return name

    def unused(self, name: str) -> str:
        if name in self._taken:
            return self.numbered(name)
        self._taken.add(name)
        return name

    def numbered(self, stem: str) -> str:
        name = None
        while name is None or name in self._taken:
            self._suffixes[stem] += 1
            name = f"{stem}_{self._suffixes[stem]}"
        self._taken.add(name)
        return name

    def temporary(self, stem: str, type_: Type, span: Span) -> Variable:
        return Variable(self.numbered(stem), type_, span)
