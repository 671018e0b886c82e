"""Chooses a file's language by its extension, and loads it."""

from __future__ import annotations

import os
from importlib import import_module

from protoq.api.program import Program
from protoq.diagnostics import ProtoqError, Source
from protoq.diagnostics.files import read_source

LANGUAGES = {
    "pq": ("protoq.api.quipper", "QuipperProgram"),
    "qasm": ("protoq.api.quipper", "QasmProgram"),
    "sg": ("protoq.api.signe", "SigneProgram"),
    "pqh": ("protoq.api.hybrid", "HybridProgram"),
    "pstt": ("protoq.api.pstt", "PsttProgram"),
}


def load(path: str | os.PathLike[str]) -> Program:
    """Parse and type-check a `.pq`, `.sg`, `.pqh`, `.pstt` or `.qasm` file. A fault raises `ProtoqError`."""
    source = read_source(path)
    return load_source(source, language_of(source.name))


def loads(text: str, language: str = "pq") -> Program:
    """Like `load` for a text, with its language given as an extension. Imports start from the current folder."""
    return load_source(Source.of(text), language.lower().removeprefix("."))


def language_of(path: str) -> str:
    """A file with no extension, such as a pipe, is taken to be `.pq`."""
    return os.path.splitext(path)[1].lower().removeprefix(".") or "pq"


def load_source(source: Source, language: str) -> Program:
    if language not in LANGUAGES:
        known = ", ".join(f"`.{extension}`" for extension in LANGUAGES)
        raise ProtoqError(f"cannot read `{source.name}`: `.{language}` is not a kind of program", help=f"use {known}")
    module, name = LANGUAGES[language]
    program: Program = getattr(import_module(module), name)(source)
    return program
