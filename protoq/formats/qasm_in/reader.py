"""Reads an OpenQASM file of either version."""

from __future__ import annotations

from collections.abc import Mapping

from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import QUBIT
from protoq.diagnostics import Diagnostic, ProtoqError, Source
from protoq.diagnostics.warning import listening, report, warn
from protoq.formats.qasm_in.preprocessing import QasmText
from protoq.resources.gate_budget import room_for_hierarchy


def read_qasm(source: Source, inputs: Mapping[str, object] | None = None) -> Circuit:
    """From a list of qubits to the same, or if the file measures, to the list of its output bits."""
    text = QasmText(source)
    if not text.text.strip():
        raise ProtoqError(f"`{source.name}` holds no OpenQASM statements", source.line_span(1))
    doubts: list[Diagnostic] = []
    with room_for_hierarchy(), listening(doubts.append):  # which hears each once, however many passes a loop makes
        circuit = _read(text, inputs or {})
    for doubt in doubts:
        report(doubt)
    if QUBIT in circuit.input_types and not circuit.outputs:
        warn(
            "this file measures, but keeps no result, so its circuit has no outputs",
            text.token(max(text.text.find("measure"), 0)),
            help="measure into a `bit`, as in `bit[2] c = measure q;`, or declare a variable with `output`",
        )
    return circuit


def _read(text: QasmText, inputs: Mapping[str, object]) -> Circuit:
    text.check_nesting()
    if text.version == 3 or text.is_dialect or inputs:
        from protoq.formats.qasm_in.version3 import read_qasm3

        return read_qasm3(text, inputs)
    from protoq.formats.qasm_in.version2 import read_qasm2

    try:
        return read_qasm2(text)
    except ProtoqError as error:
        if text.states_version:
            raise
        try:
            return _read(QasmText(text.source, 3), inputs)
        except ProtoqError as other:
            # The version that gets further is the likelier one.
            raise max(error, other, key=lambda fault: (fault.line or 0, fault.column or 0)) from None
