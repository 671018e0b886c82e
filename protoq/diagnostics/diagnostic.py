"""Errors and warnings as data: what is wrong, where, and what to do about it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from protoq.diagnostics.source import Span


class Label(NamedTuple):
    span: Span
    text: str = ""


@dataclass(frozen=True)
class Diagnostic:
    """A message. Its first label is the place at fault, and the others explain it."""

    title: str
    labels: tuple[Label, ...] = ()
    help: str | None = None
    notes: tuple[str, ...] = ()
    severity: str = "error"
    further: tuple[Diagnostic, ...] = ()
    """The independent errors that the same work found after this one."""

    @property
    def span(self) -> Span | None:
        return self.labels[0].span if self.labels else None
