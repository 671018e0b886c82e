"""The language server: translates between the protocol's messages and `Analysis`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from protoq.cli.editor import references
from protoq.cli.editor.analysis import Analysis, Fault, Heading, analyse
from protoq.diagnostics import ProtoqError, Span
from protoq.text.files import read_source
from protoq.text.outline import Symbol
from protoq.version import __version__

_MOST_FOLDERS = 2_000


class _Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("protoq", __version__)
        self.analyses: dict[str, Analysis] = {}

    def refresh(self, uri: str) -> None:
        file = to_fs_path(uri) if uri.startswith("file:") else None
        text = self.workspace.get_text_document(uri).source
        analysis = self.analyses[uri] = analyse(text, file or uri, Path(file) if file else None, self.analyses.get(uri))
        faults = [self.diagnostic(analysis, fault, uri) for fault in analysis.faults]
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri=uri, diagnostics=faults))

    def diagnostic(self, analysis: Analysis, found: Fault, uri: str) -> types.Diagnostic:
        """A fault in an imported file is shown on the line that names that file, and links to its place."""
        source, fault, span = analysis.source, found.diagnostic, found.diagnostic.span
        message = [fault.title, *(label.text for label in fault.labels[:1] if label.text), *fault.notes]
        elsewhere = span is not None and span.source is not source
        if span is not None and elsewhere:
            message[0] = f"in {span}: {fault.title}"
            named = max(source.text.find(Path(span.source.name).name), 0)
            span = found.declaration or source.line_span(source.position(named)[0])
        related = [
            types.DiagnosticRelatedInformation(self.location(label.span, uri), label.text or fault.title)
            for label in fault.labels[0 if elsewhere else 1 :]
        ]
        return types.Diagnostic(
            range=self.range(span or source.line_span(1)),
            message="\n".join([*message, *([f"help: {fault.help}"] if fault.help else [])]),
            severity=types.DiagnosticSeverity[fault.severity.capitalize()],
            source="protoq",
            related_information=related,
        )

    def range(self, span: Span) -> types.Range:
        def position(offset: int) -> types.Position:
            line, _ = span.source.position(offset)
            before = span.source.text[span.source.line_starts[line - 1] : offset]
            return types.Position(line - 1, self.workspace.position_codec.client_num_units(before))

        return types.Range(position(span.start), position(span.end))

    def location(self, span: Span, current: str) -> types.Location:
        path = span.source.path
        if path is None:
            return types.Location(current, self.range(span))
        opened = (uri for uri, known in self.analyses.items() if known.source.path == path)
        return types.Location(next(opened, None) or path.resolve().as_uri(), self.range(span))

    def cursor(self, uri: str, position: types.Position) -> tuple[Analysis, int]:
        if (analysis := self.analyses.get(uri)) is None:
            return analyse("", uri, None, None), 0
        line = analysis.source.line_span(position.line + 1)
        offset, units = line.start, 0
        while offset < line.end and units < position.character:
            units += self.workspace.position_codec.client_num_units(line.source.text[offset])
            offset += 1
        return analysis, offset

    def symbol(self, uri: str, position: types.Position) -> tuple[Span, Symbol] | None:
        analysis, offset = self.cursor(uri, position)
        return analysis.symbol_at(offset)

    def others(self, current: str, word: str, home: Path) -> Iterator[Analysis]:
        """The other `.pq` files that hold a word: open, in the workspace, or beside this file or the word's own."""
        opened = {
            known.source.path.resolve(): (uri, known) for uri, known in self.analyses.items() if known.source.path
        }
        folders = {home.parent, *(path.parent for path, (uri, _) in opened.items() if uri == current)}
        paths = {*opened, *(path.resolve() for folder in folders for path in folder.glob("*.pq"))}
        for root in filter(None, {self.workspace.root_path, *map(to_fs_path, self.workspace.folders)}):
            paths.update(_programs_under(root))
        for path in sorted(paths):
            if path in opened:
                if opened[path][0] != current:
                    yield opened[path][1]
                continue
            with suppress(ProtoqError):
                if word in (text := read_source(path).text):
                    yield analyse(text, str(path), path, None)

    def heading(self, heading: Heading) -> types.DocumentSymbol:
        return types.DocumentSymbol(
            name=" ".join(heading.name.text.split())[:80],
            kind=types.SymbolKind[heading.kind],
            range=self.range(heading.whole),
            selection_range=self.range(heading.name),
            detail=heading.detail or None,
            children=list(map(self.heading, heading.children)),
        )


def _programs_under(root: str) -> Iterator[Path]:
    for _, (folder, inner, files) in zip(range(_MOST_FOLDERS), os.walk(root), strict=False):
        inner[:] = [name for name in inner if not name.startswith(".") and name != "node_modules"]
        yield from (Path(folder, name).resolve() for name in files if name.endswith(".pq"))


@contextmanager
def _refusing() -> Iterator[None]:
    """An editor shows the message of a request that fails."""
    try:
        yield
    except ProtoqError as error:
        raise JsonRpcException(error.message, types.LSPErrorCodes.RequestFailed.value) from None


def create_server() -> LanguageServer:
    server = _Server()
    _follow_edits(server)
    _describe_names(server)
    _find_uses(server)
    return server


def _follow_edits(server: _Server) -> None:
    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        server.refresh(params.text_document.uri)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        server.refresh(params.text_document.uri)

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def saved(_: types.DidSaveTextDocumentParams) -> None:
        """Imports are read from disk, so saving one file may mend or break any other."""
        for uri in list(server.analyses):
            server.refresh(uri)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        server.analyses.pop(params.text_document.uri, None)
        server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))


def _describe_names(server: _Server) -> None:
    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def hover(params: types.HoverParams) -> types.Hover | None:
        if (found := server.symbol(params.text_document.uri, params.position)) is None:
            return None
        span, symbol = found
        text = f"```pq\n{symbol.name} : {symbol.signature}\n```\n\n{symbol.comment}".strip()
        return types.Hover(types.MarkupContent(types.MarkupKind.Markdown, text), server.range(span))

    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    def definition(params: types.DefinitionParams) -> types.Location | None:
        found = server.symbol(params.text_document.uri, params.position)
        return server.location(found[1].span, params.text_document.uri) if found and found[1].span else None

    @server.feature(types.TEXT_DOCUMENT_COMPLETION)
    def completion(params: types.CompletionParams) -> list[types.CompletionItem]:
        analysis = server.analyses.get(params.text_document.uri)
        return [
            types.CompletionItem(symbol.name, detail=symbol.signature, documentation=symbol.comment or None)
            for symbol in (analysis.completions() if analysis else [])
        ]

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    def outline(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
        analysis = server.analyses.get(params.text_document.uri)
        return list(map(server.heading, analysis.headings() if analysis else []))


def _find_uses(server: _Server) -> None:
    @server.feature(types.TEXT_DOCUMENT_REFERENCES)
    def uses(params: types.ReferenceParams) -> list[types.Location]:
        uri = params.text_document.uri
        found = references.references(*server.cursor(uri, params.position), partial(server.others, uri))
        return [
            server.location(one.span, uri) for one in found if params.context.include_declaration or not one.declares
        ]

    @server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
    def prepare(params: types.PrepareRenameParams) -> types.Range:
        with _refusing():
            return server.range(references.renamable(*server.cursor(params.text_document.uri, params.position)).span)

    @server.feature(types.TEXT_DOCUMENT_RENAME)
    def rename(params: types.RenameParams) -> types.WorkspaceEdit:
        uri, name = params.text_document.uri, params.new_name
        with _refusing():
            spans = references.rename(*server.cursor(uri, params.position), name, partial(server.others, uri))
        changes: dict[str, list[types.TextEdit]] = {}
        for place in (server.location(span, uri) for span in spans):
            changes.setdefault(place.uri, []).append(types.TextEdit(place.range, name))
        return types.WorkspaceEdit(changes)
