"""What an editor wants to know about one text, found by type checking alone."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from protoq.api.loading import LANGUAGES, load_source
from protoq.diagnostics import Diagnostic, LimitError, ProtoqError, Source, Span
from protoq.formats.readers import language_of_source
from protoq.resources.limits import limits
from protoq.text.outline import Outline, Symbol

_GATES_UNROLLED = 5_000
_WORD = re.compile(r"~?[\w'][\w'.]*|~[-+]")


@dataclass(frozen=True)
class Analysis:
    source: Source
    outline: Outline
    fault: Diagnostic | None

    def symbol_at(self, offset: int) -> tuple[Span, Symbol] | None:
        """The name under the cursor, and what it stands for."""
        for span, symbol in self.outline.mentions:
            if span.source is self.source and span.start <= offset <= span.end and symbol.name in span.text:
                return span, symbol
        word = self.word_at(offset)
        found = [symbol for symbol in self.outline.symbols if word and symbol.name == word.text]
        if word is None or not found:
            return None
        # A type and a gate may share a name. Take the one declared here, or else the one in this file.
        return word, max(reversed(found), key=lambda symbol: (symbol.span == word, symbol.span is not None))

    def word_at(self, offset: int) -> Span | None:
        _, start, end = self.source.line_span(self.source.position(offset)[0])
        for word in _WORD.finditer(self.source.text, start, end):
            if word.start() <= offset <= word.end():
                return Span(self.source, word.start(), word.end())
        return None

    def completions(self) -> list[Symbol]:
        local = {symbol.name: symbol for _, symbol in self.outline.mentions if symbol.name != "_"}
        return list((local | {symbol.name: symbol for symbol in self.outline.symbols}).values())


def analyse(text: str, name: str, path: Path | None, previous: Analysis | None) -> Analysis:
    """A text with an error has what names can still be found, or else those of its last good version."""
    source = Source.of(text, name, path)
    language = found if (found := language_of_source(source)) in LANGUAGES else "pq"
    try:
        program = load_source(source, language)
        if language == "pqh":
            # Some mode errors show only when kernels are unrolled. A small budget keeps that quick.
            with suppress(LimitError), limits(gates=_GATES_UNROLLED):
                program.check()
        return Analysis(source, program._outline(), None)
    except ProtoqError as error:
        fault = error.diagnostic
    if language == "pq":
        with suppress(ProtoqError):
            return Analysis(source, load_source(source, language, unchecked=True)._outline(), fault)
    if previous is not None:
        return Analysis(source, previous.outline, fault)
    return Analysis(source, load_source(Source(name, ""), "pq")._outline() if language == "pq" else Outline(), fault)
