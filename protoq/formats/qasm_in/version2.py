"""Reads OpenQASM 2 with Qiskit's parser, and puts its complaints in their place in the user's file."""

from __future__ import annotations

import re
from functools import partial
from string import ascii_uppercase

from qiskit import qasm2
from qiskit.circuit import library
from qiskit.exceptions import QiskitError

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import ProtoqError, Span, did_you_mean, plural
from protoq.formats.qasm_in.dialects import DIALECTS
from protoq.formats.qasm_in.preprocessing import QasmText
from protoq.formats.qiskit_reader import Prepared, from_qiskit
from protoq.formats.qiskit_writer import is_claimed
from protoq.resources.limits import require_memory
from protoq.text.numerals import parse_whole

_DECLARATION = re.compile(r"(gate|opaque|qreg|creg)\s+(\w+)\s*(?:\[\s*(\d+))?")
_WITH_PARAMETERS = re.compile(r"(?:gate|opaque)\s+(\w+)\s*\(\s*\w")
_WITHOUT_BRACKETS = re.compile(r"[;{})]\s*(\w+)\s+\w")
_HUGE_INDEX = re.compile(r"\[\s*(0*[1-9]\d{9,})")
_HUGE_VERSION = re.compile(r"OPENQASM\s+([\d.]{9,})")
_COMPLAINT = re.compile(r"<input>:(\d+),(\d+): (.*)", re.DOTALL)
_QUOTED = re.compile(r"(?<!\w)'([^'\n]*)'")
_BYTES_PER_WIRE = 1000

_LEGACY = {custom.name: custom for custom in qasm2.LEGACY_CUSTOM_INSTRUCTIONS} | {
    "u0": qasm2.CustomInstruction("u0", 1, 1, lambda _: library.IGate(), builtin=True)
}
_DIALECTS = {
    name: qasm2.CustomInstruction(name, gate.angles, gate.width, partial(Prepared, gate), builtin=True)
    for name, gate in DIALECTS.items()
    if name not in _LEGACY and name[0].islower() and gate.width
}


def read_qasm2(text: QasmText) -> Circuit:
    declared = _declarations(text)
    if huge := _HUGE_INDEX.search(text.text) or _HUGE_VERSION.search(text.text):
        # The parser would panic on a number that overflows its integers.
        raise ProtoqError("this number is too large", text.token(huge.start(1)))
    # A name that the file gives a meaning of its own keeps that meaning.
    legacy = [custom for name, custom in _LEGACY.items() if declared.get(name, "opaque") == "opaque"]
    legacy += [custom for name, custom in _DIALECTS.items() if name not in declared]
    renamed = _renamings(text, declared)
    _require_parameters(text, [custom.name for custom in legacy if custom.num_params and custom.name not in declared])
    try:
        code = text.text
        for name, own in renamed.items():
            code = re.sub(rf"\b{own}\b", name, code)
        parsed = qasm2.loads(
            code, include_path=(), custom_instructions=legacy, custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL
        )
        return from_qiskit(parsed, names_are_unique=True, renamed=renamed)
    except (QiskitError, ArithmeticError, ValueError, RecursionError) as error:
        raise _located(text, str(getattr(error, "message", error)), [*declared, *_LEGACY, "measure", "reset"]) from None
    except ProtoqError as error:
        raise _at_named_gate(text, error) from None


def _declarations(text: QasmText) -> dict[str, str]:
    """The keyword that declares each name. Registers that would not fit in memory are refused here."""
    declared, wires = {}, 0
    for found in _DECLARATION.finditer(text.text):
        declared[found[2]] = found[1]
        if found[3]:
            wires += parse_whole(found[3][:30])
            require_memory(wires * _BYTES_PER_WIRE, f"declaring {plural(wires, 'wire')}", text.span(*found.span(3)))
    return declared


def _renamings(text: QasmText, declared: dict[str, str]) -> dict[str, str]:
    """From a name of the same length to each of the file's gates that Qiskit would take for one of its own."""
    claimed = [name for name, keyword in declared.items() if keyword in ("gate", "opaque") and is_claimed(name)]
    others = {name: [name[:-1] + letter for letter in ascii_uppercase] for name in claimed}
    return {next((other for other in others[name] if other not in text.text), name): name for name in claimed}


def _require_parameters(text: QasmText, library_gates: list[str]) -> None:
    """Qiskit's parser counts a gate's parameters only where it is given brackets."""
    wanting = {"U", *library_gates, *_WITH_PARAMETERS.findall(text.text)}
    if wanting.isdisjoint(_WITHOUT_BRACKETS.findall(";" + text.text)):
        return
    bare = next(found for found in _WITHOUT_BRACKETS.finditer(";" + text.text) if found[1] in wanting)
    raise ProtoqError(
        f"`{bare[1]}` takes parameters, and is given none",
        text.token(bare.start(1) - 1),
        help=f"put them in brackets before the qubits: `{bare[1]}(...)`",
    )


def _located(text: QasmText, message: str, known: list[str]) -> ProtoqError:
    found = _COMPLAINT.search(message)
    title = _QUOTED.sub(r"`\1`", found[3] if found else message)
    if not found:
        return ProtoqError(f"cannot read `{text.source.name}`: {title}")
    span = text.token(offset := text.offset(int(found[1]), int(found[2])))
    help = None
    if "is not defined" in title or "before definition" in title:
        title = f"`{span.text}` is not defined"
        if span.text in _LEGACY and "qelib1.inc" not in text.text:
            help = 'the standard gates need `include "qelib1.inc";`'
        else:
            help = did_you_mean(span.text, known) or "declare it before it is used"
    return ProtoqError(title, span, also=text.missing_semicolon(offset), help=help)


def _at_named_gate(text: QasmText, error: ProtoqError) -> ProtoqError:
    """Qiskit keeps no places, so a fault found after parsing is shown where the gate that it names first appears."""
    name = re.search(r"`(\w+)`", error.message)
    found = name and re.search(rf"\b{name[1]}\b", text.text)
    span: Span | None = text.span(*found.span()) if found else None
    return error.at(span) if span else error
