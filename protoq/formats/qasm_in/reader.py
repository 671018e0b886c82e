"""Reads an OpenQASM file of either version."""

from __future__ import annotations

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import ProtoqError, Source
from protoq.formats.qasm_in.preprocessing import QasmText
from protoq.resources.gate_budget import room_for_hierarchy


def read_qasm(source: Source) -> Circuit:
    """From a list of qubits to the same, or if the file measures, to the list of all its bits."""
    text = QasmText(source)
    if not text.text.strip():
        raise ProtoqError(f"`{source.name}` holds no OpenQASM statements", source.line_span(1))
    text.check_nesting()
    with room_for_hierarchy():
        if text.version == 2:
            from protoq.formats.qasm_in.version2 import read_qasm2

            return read_qasm2(text)
        from protoq.formats.qasm_in.version3 import read_qasm3

        return read_qasm3(text)
