"""Gathers the errors of a module, so that checking can go on after each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from protoq.diagnostics import ProtoqError, Span
from protoq.diagnostics.errors import together

_MOST_ADVISED = 50


class FollowOnError(ProtoqError):
    """Ends work that needs something faulty. It is never shown, since the fault has an error of its own."""

    def __init__(self, title: str = "this needs a declaration that has an error") -> None:
        super().__init__(title)


class Logged(NamedTuple):
    declaration: Span
    """Where the error belongs in its module. For one in an imported file, that is the import."""
    error: ProtoqError


class ErrorLog:
    def __init__(self, entries: Iterable[Logged] = ()) -> None:
        self._entries: dict[tuple[str, Span | None], Logged] = {}
        self.extend(entries)

    def __iter__(self) -> Iterator[Logged]:
        """In the order of the text."""
        return iter(sorted(self._entries.values(), key=lambda entry: entry.declaration.start))

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def crowded(self) -> bool:
        """Searching every name for the one meant, at each of very many errors, would take quadratic time."""
        return len(self) >= _MOST_ADVISED

    def add(self, declaration: Span, error: ProtoqError) -> None:
        """An error that is reached twice, as through two imports, is kept once."""
        if isinstance(error, FollowOnError):
            return
        for one in error.errors:
            placed = one if one.diagnostic.span else one.at(declaration)
            entry = Logged(declaration, placed.with_traceback(None))
            self._entries.setdefault((placed.message, placed.diagnostic.span), entry)

    def extend(self, entries: Iterable[Logged]) -> None:
        for entry in entries:
            self.add(*entry)

    @contextmanager
    def catching(self, declaration: Span) -> Iterator[None]:
        try:
            yield
        except ProtoqError as error:
            self.add(declaration, error)

    def raise_any(self) -> None:
        if self._entries:
            raise together([entry.error for entry in self]) from None
