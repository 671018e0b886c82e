"""The formats that hold one circuit, and which of them a file is in."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from importlib import import_module
from typing import NamedTuple

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import Source
from protoq.resources.progress import progress


class Format(NamedTuple):
    description: str
    module: str


FORMATS = {
    "qasm": Format("an OpenQASM file", "qasm_in.reader"),
    "quipper": Format("a Quipper file", "quipper_in.reader"),
    "qc": Format("a .qc file", "qc_reader"),
    "stim": Format("a Stim file", "stim_reader"),
}
_OTHER_EXTENSIONS = {"quip": "quipper", "qasm2": "qasm", "qasm3": "qasm"}
_OWN_EXTENSIONS = ("pq", "sg", "pqh", "pstt")
_QUIPPER = r"(?:\s|#[^\n]*+)*+Inputs *:"
_OPENQASM = r"(?:\s|//[^\n]*+)*+OPENQASM\s"


def language_of_source(source: Source) -> str:
    """Its extension, in the usual spelling. Published Quipper files have any or none, so their first line decides."""
    extension = os.path.splitext(source.name)[1].lower().removeprefix(".")
    if extension not in _OWN_EXTENSIONS and re.match(_QUIPPER, source.text):
        return "quipper"
    if not extension:
        return "qasm" if re.match(_OPENQASM, source.text) else "pq"
    return usual_spelling(extension)


def usual_spelling(extension: str) -> str:
    return _OTHER_EXTENSIONS.get(extension, extension)


def read_circuit(source: Source, language: str, inputs: Mapping[str, object] | None = None) -> Circuit:
    """Only OpenQASM has `inputs`."""
    reader = getattr(import_module(f"protoq.formats.{FORMATS[language].module}"), f"read_{language}")
    with progress(f"reading {source.name}"):
        circuit: Circuit = reader(source, inputs) if inputs else reader(source)
    return circuit
