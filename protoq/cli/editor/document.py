"""A `.pq` text that is checked after each edit, with as much as possible kept from the check before.

Each declaration is parsed as a source of its own, so its spans stay true when the text around it moves.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from protoq.diagnostics import Diagnostic, Label, Source, Span
from protoq.diagnostics.warning import listening
from protoq.lang.module import Module
from protoq.lang.syntax import surface
from protoq.lang.syntax.recovery import pieces, read_piece
from protoq.lang.typing.memory import Memory
from protoq.program import Loader
from protoq.resources.limits import collector_paused


@dataclass(frozen=True)
class _Piece:
    source: Source
    declarations: tuple[surface.Declaration, ...]


@dataclass(frozen=True)
class Version:
    """One text of a document, checked. The next check reuses its parts, so only the latest can be relied on."""

    source: Source
    declarations: list[surface.Declaration]
    module: Module
    warnings: list[Diagnostic]
    offsets: dict[Source, int]

    def placed(self, span: Span) -> Span:
        """A span of a piece, as a span of the whole text. Those of other files stay as they are."""
        offset = self.offsets.get(span.source)
        return span if offset is None else Span(self.source, offset + span.start, offset + span.end)

    def shown(self, diagnostic: Diagnostic) -> Diagnostic:
        return replace(diagnostic, labels=tuple(Label(self.placed(span), text) for span, text in diagnostic.labels))


class Document:
    def __init__(self, name: str, path: Path | None) -> None:
        self.name, self.path = name, path
        self.memory = Memory()
        self._loader = Loader()
        self._pieces: dict[tuple[str, bool], list[_Piece]] = {}

    def check(self, source: Source) -> Version:
        if not self._loader.is_current():
            self._loader, self.memory.surroundings = Loader(), None
        warnings: list[Diagnostic] = []
        with collector_paused(), listening(warnings.append):
            declarations, offsets = self._parse(source)
            module = self._loader.examine(source, declarations, self.memory).with_claims_checked(self.memory)
        for warning in warnings:
            if warning.span:  # it is given only as its declaration is checked
                self.memory.forget(warning.span.source)
        return Version(source, declarations, module, warnings, offsets)

    def _parse(self, source: Source) -> tuple[list[surface.Declaration], dict[Source, int]]:
        before, self._pieces = self._pieces, {}
        declarations: list[surface.Declaration] = []
        offsets = {}
        for span in pieces(source):
            key = text, last = span.text, span.end == len(source.text)
            if before.get(key):
                piece = before[key].pop(0)
            else:
                own = Source(self.name, text, self.path)
                piece = _Piece(own, read_piece(own.whole(), last))
            self._pieces.setdefault(key, []).append(piece)
            declarations += piece.declarations
            offsets[piece.source] = span.start
        return declarations, offsets
