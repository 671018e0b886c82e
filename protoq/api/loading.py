"""Chooses a file's language by its extension, and loads it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from importlib import import_module

from protoq.api.program import Program
from protoq.api.validation import require_path, require_text
from protoq.diagnostics import ProtoqError, Source
from protoq.formats.readers import FORMATS, language_of_source, usual_spelling
from protoq.text.files import read_source

_PROGRAMS = {
    "pq": ("protoq.api.quipper", "QuipperProgram"),
    "sg": ("protoq.api.signe", "SigneProgram"),
    "pqh": ("protoq.api.hybrid", "HybridProgram"),
    "pstt": ("protoq.api.pstt", "PsttProgram"),
}
LANGUAGES = (*_PROGRAMS, *FORMATS)

Inputs = Mapping[str, object] | None


def load(path: str | os.PathLike[str], *, unchecked: bool = False, inputs: Inputs = None) -> Program:
    """Parse and type-check a `.pq`, `.sg`, `.pqh` or `.pstt` file, or read an OpenQASM, Quipper, `.qc` or Stim one.

    A fault raises `ProtoqError`. With `unchecked`, a `.pq` program is not type-checked, and runs on the reference
    evaluator. `inputs` gives each `input` of an OpenQASM file its value.
    """
    source = read_source(require_path("path", path))
    return load_source(source, language_of_source(source), unchecked, inputs)


def loads(text: str, language: str = "pq", *, unchecked: bool = False, inputs: Inputs = None) -> Program:
    """Like `load` for a text, with its language given as an extension. Imports start from the current folder."""
    language = usual_spelling(require_text("language", language).lower().removeprefix("."))
    return load_source(Source.of(require_text("text", text)), language, unchecked, inputs)


def language_of(path: str) -> str:
    """A file with no extension, such as a pipe, is taken to be `.pq`."""
    return os.path.splitext(path)[1].lower().removeprefix(".") or "pq"


def load_source(source: Source, language: str, unchecked: bool = False, inputs: Inputs = None) -> Program:
    if language not in LANGUAGES:
        known = ", ".join(f"`.{extension}`" for extension in LANGUAGES)
        raise ProtoqError(f"cannot read `{source.name}`: `.{language}` is not a kind of program", help=f"use {known}")
    if unchecked and language != "pq":
        raise ProtoqError(f"`{source.name}` is not a `.pq` program, so it cannot be run unchecked")
    if inputs is not None and not isinstance(inputs, Mapping):
        raise ProtoqError(f"`inputs` must be a dictionary, not a `{type(inputs).__name__}`")
    if inputs and language != "qasm":
        raise ProtoqError(f"`{source.name}` is not an OpenQASM file, so it has no inputs to set")
    if language in FORMATS:
        from protoq.api.quipper import CircuitFile

        return CircuitFile(source, language, inputs or {})
    module, name = _PROGRAMS[language]
    kind = getattr(import_module(module), name)
    program: Program = kind._unchecked(source) if unchecked else kind(source)
    return program
