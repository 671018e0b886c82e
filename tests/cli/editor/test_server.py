"""A client that speaks the protocol to `protoq lsp` over its standard input and output."""

import asyncio
import os
import sys

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.client import LanguageClient

from tests.conftest import ROOT


class Editor:
    def __init__(self):
        self.client = LanguageClient("editor", "1")
        self.published = asyncio.Queue()

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def publish(params):
            self.published.put_nowait(list(params.diagnostics))

    async def open(self, path, text):
        self.document = types.TextDocumentIdentifier(path.as_uri())
        item = types.TextDocumentItem(path.as_uri(), "protoq", 1, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return await self.published.get()

    async def change(self, text):
        document = types.VersionedTextDocumentIdentifier(2, self.document.uri)
        change = types.TextDocumentContentChangeWholeDocument(text)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        return await self.published.get()

    async def hover(self, line, character):
        found = await self.client.text_document_hover_async(
            types.HoverParams(self.document, types.Position(line, character))
        )
        return found and found.contents.value

    async def definition(self, line, character):
        params = types.DefinitionParams(self.document, types.Position(line, character))
        return await self.client.text_document_definition_async(params)

    async def completions(self):
        params = types.CompletionParams(self.document, types.Position(0, 0))
        return {item.label for item in await self.client.text_document_completion_async(params)}


def edit(session):
    async def run():
        editor = Editor()
        await editor.client.start_io(sys.executable, "-m", "protoq", "lsp", env=dict(os.environ))
        await editor.client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
        editor.client.initialized(types.InitializedParams())
        try:
            await asyncio.wait_for(session(editor), 120)
        finally:
            await editor.client.shutdown_async(None)
            editor.client.exit(None)
            await editor.client.stop()

    asyncio.run(run())


def test_a_pq_file(tmp_path):
    (tmp_path / "lib.pq").write_text("\n-- Spins for ever.\ndef spin n = spin n\n")
    good = 'import "lib.pq"\ndef f 𝜃 q = RZ 𝜃 q\ndef main = box[Qubit] (f (spin 0))\ncheck main : X -> Z\n'

    async def session(editor):
        assert await editor.open(tmp_path / "main.pq", good) == []
        assert "spin : a -o b" in await editor.hover(2, 27)
        assert "Spins for ever." in await editor.hover(2, 27)
        assert "q : Qubit" in await editor.hover(1, 19)
        assert await editor.hover(1, 12) is None
        found = await editor.definition(2, 27)
        assert (found.uri, found.range.start) == ((tmp_path / "lib.pq").as_uri(), types.Position(2, 4))
        assert (await editor.definition(1, 19)).range.start == types.Position(1, 9)

        (fault,) = await editor.change(good.replace("RZ 𝜃 q", "(RZ 𝜃 q, q)"))
        assert fault.message.startswith("qubit `q` is used twice")
        assert fault.range.start == types.Position(1, 23)
        assert fault.related_information[0].location.range.start == types.Position(1, 20)
        assert "q : Qubit" in await editor.hover(1, 20)
        assert len(await editor.change(good + "def g = (")) == 1
        assert {"spin", "f", "map", "CNOT", "Qubit"} <= await editor.completions()
        assert await editor.change(good) == []

    edit(session)


@pytest.mark.parametrize("pattern", ["signe/gates.sg", "hybrid/phase_estimation.pqh", "pulse/*.pstt"])
def test_the_other_languages(pattern):
    path = min((ROOT / "examples").glob(pattern))
    text = path.read_text(encoding="utf-8")

    async def session(editor):
        assert await editor.open(path, text) == []
        lines = [line.split("--")[0] for line in text.splitlines()]
        name, line = next(
            (name, number)
            for name in sorted(await editor.completions(), key=len, reverse=True)
            for number, line in enumerate(lines)
            if name in line.split() and name.islower()
        )
        column = (lines[line] + " ").index(name + " ")
        assert f"{name} : " in await editor.hover(line, column)
        assert (await editor.definition(line, column)).uri == path.as_uri()
        (fault,) = await editor.change(text + "\n)")
        assert fault.range.start.line == len(lines) + 1

    edit(session)


def test_every_error_an_outline_references_and_rename(tmp_path):
    (tmp_path / "lib.pq").write_text("def flip q = X q\ndef odd = 1 + true\n")
    (tmp_path / "user.pq").write_text('import "lib.pq" as l\ndef g = l.flip\n')
    text = 'import "lib.pq"\ndata Way = Up | Down\ndef a = (\ndef b q = Hh q\ndef c q = flip (flip q)\n'

    async def session(editor):
        faults = await editor.open(tmp_path / "main.pq", text)
        assert [fault.range.start.line for fault in faults] == [0, 2, 3]
        client, document, flip = editor.client, editor.document, types.Position(4, 11)
        outline = await client.text_document_document_symbol_async(types.DocumentSymbolParams(document))
        assert [symbol.name for symbol in outline] == ['"lib.pq"', "Way", "a", "b", "c"]
        assert [symbol.name for symbol in outline[1].children] == ["Up", "Down"]
        assert outline[4].detail == "Qubit -o Qubit"
        params = types.ReferenceParams(types.ReferenceContext(False), document, flip)
        found = await client.text_document_references_async(params)
        places = [(one.uri.rpartition("/")[2], one.range.start.character) for one in found]
        assert places == [("main.pq", 10), ("main.pq", 16), ("user.pq", 10)]
        renamed = await client.text_document_rename_async(types.RenameParams(document, flip, "turn"))
        counts = {uri.rpartition("/")[2]: len(edits) for uri, edits in renamed.changes.items()}
        assert counts == {"main.pq": 2, "lib.pq": 1, "user.pq": 1}
        with pytest.raises(JsonRpcException, match="`odd` already has a meaning"):
            await client.text_document_rename_async(types.RenameParams(document, flip, "odd"))

    edit(session)


def test_openqasm(tmp_path):
    async def session(editor):
        (fault,) = await editor.open(tmp_path / "a.qasm", 'OPENQASM 2.0;\ninclude "qelib1.inc";\nh nowhere[0];\n')
        assert fault.range.start.line == 2

    edit(session)


def test_a_hybrid_rule_that_needs_unrolling(tmp_path):
    async def session(editor):
        (fault,) = await editor.open(tmp_path / "a.pqh", "qubit r[2]\ninvoke { for i = 0 to 1 { CNOT(r[0], r[i]) } }")
        assert fault.range.start.line == 1
        assert await editor.change("qubit q\ninvoke { for i = 0 to 10000000 { H(q) } }") == []

    edit(session)
