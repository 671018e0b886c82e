"""What an editor wants to know about one text, found by type checking alone."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from protoq.api.loading import LANGUAGES, load_source
from protoq.cli.editor.document import Document
from protoq.diagnostics import Diagnostic, LimitError, ProtoqError, Source, Span
from protoq.diagnostics.warning import listening
from protoq.formats.readers import language_of_source
from protoq.lang.faults import checking
from protoq.lang.naming import declared_names
from protoq.lang.occurrences import Occurrence, Occurrences, TopLevel, occurrences
from protoq.lang.symbols import outline
from protoq.lang.syntax import surface
from protoq.resources.limits import limits
from protoq.text.outline import Outline, Symbol
from protoq.text.scanning import find_in_code

_GATES_UNROLLED = 5_000
_WORD = re.compile(r"~?[\w'][\w'.]*|~[-+]")


class Fault(NamedTuple):
    diagnostic: Diagnostic
    declaration: Span | None = None
    """Where to show it if it is in another file."""


class Heading(NamedTuple):
    """A line of a file's outline."""

    name: Span
    whole: Span
    kind: str
    """A member of the protocol's `SymbolKind`."""
    detail: str = ""
    children: Sequence[Heading] = ()


class Analysis:
    def __init__(self, source: Source, faults: Sequence[Fault], names: Outline | None = None) -> None:
        self.source = source
        self.faults = faults
        """Errors, and then warnings."""
        self._names = names or Outline()

    @cached_property
    def outline(self) -> Outline:
        return self._names

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        found = []
        for start in find_in_code(self.source.whole(), _WORD.pattern):
            if (symbol := self.symbol_at(start)) is not None and symbol[0].start == start:
                span, (name, home) = symbol[0], (symbol[1].name, symbol[1].span)
                found.append(Occurrence(span, (name, home), home is not None and home.start == start))
        return found

    def occurrence_at(self, offset: int) -> Occurrence | None:
        found = [one for one in self.occurrences if one.span.start <= offset <= one.span.end]
        return found[-1] if found else None

    def headings(self) -> list[Heading]:
        own = [(symbol.span, symbol) for symbol in self.outline.symbols if symbol.span]
        found = [Heading(span, span, "Function", one.signature) for span, one in own if span.source is self.source]
        return sorted((heading for heading in found if heading.name.text), key=lambda heading: heading.name.start)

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


class QuipperAnalysis(Analysis):
    """Only the faults are found at each edit. The rest waits until it is asked for."""

    def __init__(self, source: Source, document: Document) -> None:
        self.document, self._version = document, (version := document.check(source))
        errors = sorted(version.module.errors, key=lambda entry: version.placed(entry.declaration).start)
        faults = [Fault(version.shown(error.diagnostic), version.placed(at)) for at, error in errors]
        super().__init__(source, faults + [Fault(version.shown(warning)) for warning in version.warnings])

    @cached_property
    def _resolved(self) -> Occurrences:
        return occurrences(self._version.module, self._version.declarations)

    @cached_property
    def outline(self) -> Outline:
        placed = self._version.placed
        with checking(None):
            names = outline(replace(self._version.module, mentions=self._resolved.mentions))

        def moved(symbol: Symbol) -> Symbol:
            return replace(symbol, span=symbol.span and placed(symbol.span))

        return Outline(list(map(moved, names.symbols)), [(placed(span), moved(one)) for span, one in names.mentions])

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        found = {one._replace(span=self._version.placed(one.span)) for one in self._resolved.found}
        return sorted(found, key=lambda one: one.span.start)

    @property
    def unread(self) -> list[Span]:
        return list(map(self._version.placed, self._resolved.unread))

    @cached_property
    def _starts(self) -> list[int]:
        return [self._version.placed(found.span).start for found in self._version.declarations]

    def declaration_at(self, offset: int) -> int:
        return bisect_right(self._starts, offset)

    def imports(self, target: Hashable) -> bool:
        """Whether a name of another file is in scope here, used or not."""
        scope = self._version.module.scope
        homes = {item.span.source.path for item in (*scope.values.values(), *scope.types.values()) if item.span}
        return isinstance(target, TopLevel) and any(path and path.resolve() == target.file for path in homes)

    def headings(self) -> list[Heading]:
        placed = self._version.placed
        details = {symbol.span: symbol.signature for symbol in self.outline.symbols}

        def heading(name: Span, last: Span, kind: str, *children: Heading) -> Heading:
            whole = Span(name.source, min(name.start, last.start), max(name.end, last.end))
            return Heading(placed(name), placed(whole), kind, details.get(placed(name), ""), children)

        found = []
        for declaration in self._version.declarations:
            match declaration:
                case surface.Import(span, target):
                    found.append(heading(target.span, span, "Module"))
                case surface.Check(span, subject):
                    found.append(heading(subject.span, span, "Boolean")._replace(detail="check"))
                case surface.Stabilizer(span, name, claim):
                    found.append(heading(name.span, span.to(claim), "Constant"))
                case surface.Data(span, name, _, variants):
                    members = [heading(one.name.span, one.span, "EnumMember") for one in variants]
                    found.append(heading(name.span, span.to(variants[-1].span) if variants else span, "Enum", *members))
                case _:
                    values, types = declared_names(declaration)
                    kind = "Class" if types else "Function"
                    found += [heading(name.span, declaration.span, kind) for name in (*types, *values)[:1]]
        return found


def analyse(text: str, name: str, path: Path | None, previous: Analysis | None) -> Analysis:
    """`previous` is used up. Outside `.pq`, a text with an error keeps the names of its last good version."""
    source = Source.of(text, name, path)
    language = found if (found := language_of_source(source)) in LANGUAGES else "pq"
    warnings: list[Diagnostic] = []
    try:
        if language == "pq":
            document = previous.document if isinstance(previous, QuipperAnalysis) else Document(name, path)
            return QuipperAnalysis(source, document)
        with listening(warnings.append):
            program = load_source(source, language)
            if language == "pqh":
                # Some mode errors show only when kernels are unrolled. A small budget keeps that quick.
                with suppress(LimitError), limits(gates=_GATES_UNROLLED):
                    program.check()
        return Analysis(source, list(map(Fault, warnings)), program._outline())
    except ProtoqError as error:
        names = previous.outline if previous and language != "pq" else None
        return Analysis(source, [Fault(one.diagnostic) for one in error.errors], names)
