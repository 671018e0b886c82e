"""Pragmas and annotations, whose meanings OpenQASM 3 leaves to each tool. None is dropped unless it is harmless."""

from __future__ import annotations

import re
from typing import Any

from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.warning import warn
from protoq.formats.qasm_in.expressions import Evaluator
from protoq.formats.qasm_in.syntax import operand
from protoq.formats.qiskit_reader import matrix_steps
from protoq.formats.registers.unitaries import Step, placed

_HARMLESS = re.compile(r"braket\s+(?:result|verbatim)\b")
_NOISE = re.compile(r"braket\s+noise\b")
_UNITARY = re.compile(r"braket\s+unitary\b(?:\s*\(\s*\[(.*)\]\s*\)(.*))?")
_ROW = re.compile(r"\[([^][]*)\]")
_OTHER_TOOLS = "the tool that it was written for may give another result"
_FORM = "it is written like `#pragma braket unitary([[0, -1im], [1im, 0]]) q[0]`"


def pragma(evaluator: Evaluator, node: Any) -> list[Step]:
    command = node.command.strip()
    if unitary := _UNITARY.match(command):
        return _unitary(evaluator, unitary[1] or "", unitary[2] or "")
    if _NOISE.match(command):
        warn("this noise is left out", evaluator.span(node), help="results are those of the ideal circuit")
    elif not _HARMLESS.match(command):
        warn("this pragma is not known, and is ignored", evaluator.span(node), help=_OTHER_TOOLS)
    return []


def annotation(evaluator: Evaluator, node: Any) -> None:
    warn(f"the annotation `@{node.keyword}` is not known, and is ignored", evaluator.span(node), help=_OTHER_TOOLS)


def _unitary(evaluator: Evaluator, rows: str, operands: str) -> list[Step]:
    try:
        matrix = [
            [complex(entry.replace(" ", "").replace("im", "j").replace("+-", "-")) for entry in row.split(",")]
            for row in _ROW.findall(rows)
        ]
        nodes = [operand(text) for text in operands.strip().removesuffix(";").split(",")]
    except ValueError:
        raise ProtoqError("this pragma cannot be read", help=_FORM) from None
    wires = [wire for node in nodes for wire in evaluator.qubits(node).indices]
    if len(set(wires)) < len(wires):
        raise ProtoqError("this gate is given the same qubit twice")
    if not wires or {len(matrix), *map(len, matrix)} != {2 ** len(wires)}:
        raise ProtoqError(f"a matrix on {plural(len(wires), 'qubit')} has {plural(2 ** len(wires), 'row')} of as many")
    return placed(matrix_steps(matrix), wires[::-1])  # Braket's first qubit is the most significant
