"""Chooses a file's language by its extension, and loads it."""

from __future__ import annotations

import os
from importlib import import_module

from protoq.api.program import Program
from protoq.api.validation import require_path, require_text
from protoq.diagnostics import ProtoqError, Source
from protoq.text.files import read_source

LANGUAGES = {
    "pq": ("protoq.api.quipper", "QuipperProgram"),
    "qasm": ("protoq.api.quipper", "QasmProgram"),
    "sg": ("protoq.api.signe", "SigneProgram"),
    "pqh": ("protoq.api.hybrid", "HybridProgram"),
    "pstt": ("protoq.api.pstt", "PsttProgram"),
}


def load(path: str | os.PathLike[str], *, unchecked: bool = False) -> Program:
    """Parse and type-check a `.pq`, `.sg`, `.pqh`, `.pstt` or `.qasm` file. A fault raises `ProtoqError`.

    With `unchecked`, a `.pq` program is not type-checked, and runs on the reference evaluator.
    """
    source = read_source(require_path("path", path))
    return load_source(source, language_of(source.name), unchecked)


def loads(text: str, language: str = "pq", *, unchecked: bool = False) -> Program:
    """Like `load` for a text, with its language given as an extension. Imports start from the current folder."""
    language = require_text("language", language).lower().removeprefix(".")
    return load_source(Source.of(require_text("text", text)), language, unchecked)


def language_of(path: str) -> str:
    """A file with no extension, such as a pipe, is taken to be `.pq`."""
    return os.path.splitext(path)[1].lower().removeprefix(".") or "pq"


def load_source(source: Source, language: str, unchecked: bool = False) -> Program:
    if language not in LANGUAGES:
        known = ", ".join(f"`.{extension}`" for extension in LANGUAGES)
        raise ProtoqError(f"cannot read `{source.name}`: `.{language}` is not a kind of program", help=f"use {known}")
    module, name = LANGUAGES[language]
    kind = getattr(import_module(module), name)
    if unchecked and language != "pq":
        raise ProtoqError(f"`{source.name}` is not a `.pq` program, so it cannot be run unchecked")
    program: Program = kind._unchecked(source) if unchecked else kind(source)
    return program
