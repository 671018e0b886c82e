"""The language server: translates between the protocol's messages and `Analysis`."""

from __future__ import annotations

from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from protoq.cli.editor.analysis import Analysis, analyse
from protoq.diagnostics import Diagnostic, Span
from protoq.text.outline import Symbol
from protoq.version import __version__


class _Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("protoq", __version__)
        self.analyses: dict[str, Analysis] = {}

    def refresh(self, uri: str) -> None:
        file = to_fs_path(uri) if uri.startswith("file:") else None
        text = self.workspace.get_text_document(uri).source
        analysis = self.analyses[uri] = analyse(text, file or uri, Path(file) if file else None, self.analyses.get(uri))
        faults = [] if analysis.fault is None else [self.diagnostic(analysis, analysis.fault, uri)]
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri=uri, diagnostics=faults))

    def diagnostic(self, analysis: Analysis, fault: Diagnostic, uri: str) -> types.Diagnostic:
        """A fault in an imported file is shown on the line that names that file, and links to its place."""
        source, span = analysis.source, fault.span
        message = [fault.title, *(label.text for label in fault.labels[:1] if label.text), *fault.notes]
        elsewhere = span is not None and span.source is not source
        if span is not None and elsewhere:
            message[0] = f"in {span}: {fault.title}"
            span = source.line_span(source.position(max(source.text.find(Path(span.source.name).name), 0))[0])
        related = [
            types.DiagnosticRelatedInformation(self.location(label.span, uri), label.text or fault.title)
            for label in fault.labels[0 if elsewhere else 1 :]
        ]
        return types.Diagnostic(
            range=self.range(span or source.line_span(1)),
            message="\n".join([*message, *([f"help: {fault.help}"] if fault.help else [])]),
            severity=types.DiagnosticSeverity.Error,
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
        here = path is None or path == self.analyses[current].source.path
        return types.Location(current if path is None or here else path.resolve().as_uri(), self.range(span))

    def symbol(self, uri: str, position: types.Position) -> tuple[Span, Symbol] | None:
        if (analysis := self.analyses.get(uri)) is None:
            return None
        line = analysis.source.line_span(position.line + 1)
        offset, units = line.start, 0
        while offset < line.end and units < position.character:
            units += self.workspace.position_codec.client_num_units(line.source.text[offset])
            offset += 1
        return analysis.symbol_at(offset)


def create_server() -> LanguageServer:
    server = _Server()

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

    return server
