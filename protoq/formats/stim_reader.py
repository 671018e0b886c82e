"""Reads Stim's format, with Stim's own parser, as the circuit that is left without noise and annotations."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache
from math import pi
from typing import Any, cast

import stim

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction
from protoq.diagnostics import LimitError, ProtoqError, Source, did_you_mean, plural
from protoq.diagnostics.warning import warn
from protoq.formats.lines import plain_text, statement_span
from protoq.formats.registers.unitaries import Step, on, placed
from protoq.formats.stim_record import Block, Feedback, Measurement, Pad, build
from protoq.resources.gate_budget import room_for_hierarchy
from protoq.resources.limits import current_limits, exceeded, require_memory

_ANNOTATIONS = ("TICK", "DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS")
_UNITARIES: dict[str, list[Step]] = {
    **{gate.stim: [on(gate)] for gate in gates.GATES.values() if gate.stim and gate.matrix},
    "I": [],
    "II": [],
    "CY": [(Instruction(gates.Y, controls=1), (0, 1))],
    "XCZ": [on(gates.CNOT, 1, 0)],
    "SQRT_Y": [(Instruction(gates.RY, (pi / 2,)), (0,))],
    "SQRT_Y_DAG": [(Instruction(gates.RY, (-pi / 2,)), (0,))],
}
# The Pauli gate that a bit controls, by the gate's name and the bit's position.
_FEEDBACK = {
    ("CX", 0): gates.X, ("CY", 0): gates.Y, ("CZ", 0): gates.Z,
    ("XCZ", 1): gates.X, ("YCZ", 1): gates.Y, ("CZ", 1): gates.Z,
}  # fmt: skip
# Into the Z basis, and back.
_BASES = {"X": ([on(gates.H)], [on(gates.H)]), "Y": ([on(gates.SX)], [on(gates.SXDG)])}
_RESET = Instruction(gates.RESET)
_BYTES_PER_WIRE = 500
_BRACE = re.compile(r"\[[^]\n]*\]|#[^\n]*|([{}])")
_QUOTED = re.compile(r"'([^'\n]*)'")


def read_stim(source: Source) -> Circuit:
    """From its qubits and any `sweep` bits to the measurement record, or if that is empty, to the same."""
    text = plain_text(source).encode("ascii", "replace").decode()
    if not text.strip():
        raise ProtoqError(f"`{source.name}` is empty", source.line_span(1))
    with room_for_hierarchy():
        _open_braces(source, text)
        noise: list[str] = []
        try:
            block, width = _parsed(text, noise)
        except LimitError:
            raise
        except ProtoqError as error:
            raise _located(source, text, error) from None
        if noise:
            _warn_of_noise(source, text, list(dict.fromkeys(noise)))
        return build(block, width)


def _parsed(text: str, noise: list[str]) -> tuple[Block, int]:
    try:
        # Stim needs the line feed: without one, it looks for the end of an open tag for ever.
        circuit = stim.Circuit(text + "\n")
        require_memory(circuit.num_qubits * _BYTES_PER_WIRE, f"reading {plural(circuit.num_qubits, 'qubit')}")
        block = _block(circuit, noise)
    except (ValueError, IndexError) as error:
        message = " ".join(str(error).split()).removesuffix(".")
        if unknown := re.match(r"Gate not found: '(.*)'", message):
            help = did_you_mean(unknown[1], stim.gate_data())
            raise ProtoqError(f"Stim has no gate `{unknown[1]}`", help=help) from None
        raise ProtoqError(_QUOTED.sub(r"`\1`", message[:1].lower() + message[1:300])) from None
    if block.lookback:
        raise ProtoqError("this looks back past the first measurement")
    return block, circuit.num_qubits


def _block(circuit: stim.Circuit, noise: list[str]) -> Block:
    block = Block()
    for item in circuit:
        if (name := item.name) == "REPEAT":
            block.repeat(item.repeat_count, _block(item.body_copy(), noise))
        elif name not in _ANNOTATIONS:
            _instruction(block, name, item, noise)
    return block


def _instruction(block: Block, name: str, item: Any, noise: list[str]) -> None:
    targets = item.targets_copy()
    if (unitary := _unitary(name)) is not None:
        width, steps = unitary
        for at in range(0, len(targets), width):
            if None in (qubits := [target.qubit_value for target in targets[at : at + width]]):
                _feedback(block, name, *targets[at : at + width])
            else:
                block.gates(placed(steps, qubits), qubits)
        return
    if any(item.gate_args_copy()):
        noise.append(name)
    data = stim.gate_data(name)
    if name == "MPAD" or name.startswith("HERALDED"):
        for target in targets:
            block.record(Pad(name == "MPAD" and target.value == 1))
    elif data.is_single_qubit_gate and (data.is_reset or data.produces_measurements):
        _collapse(block, name, targets)
    elif data.is_unitary or data.produces_measurements:
        for part in _products(name, targets).decomposed():
            _instruction(block, part.name, part, noise)
    elif not data.is_noisy_gate:
        raise ProtoqError(f"the instruction `{name}` is not supported")


def _products(name: str, targets: list[Any]) -> stim.Circuit:
    """`MXX` and its like become `MPP`, since Stim cannot decompose them with a negated second target."""
    if name in ("MXX", "MYY", "MZZ"):
        paulis = [f"{'!' * target.is_inverted_result_target}{name[1]}{target.value}" for target in targets]
        return stim.Circuit("MPP " + " ".join(map("*".join, zip(paulis[::2], paulis[1::2], strict=True))))
    circuit = stim.Circuit()
    circuit.append(name, targets)
    return circuit


@cache
def _unitary(name: str) -> tuple[int, list[Step]] | None:
    """The width and steps of a unitary gate on one qubit or two."""
    data = stim.gate_data(name)
    if not (data.is_unitary and (data.is_single_qubit_gate or data.is_two_qubit_gate)):
        return None
    width = 1 + data.is_two_qubit_gate
    if name in _UNITARIES:
        return width, _UNITARIES[name]
    return width, cast("list[Step]", _block(data.tableau.to_circuit(), []).commands)


def _collapse(block: Block, name: str, targets: Sequence[Any]) -> None:
    """`M`, `R` or `MR`, in any basis."""
    into, back = _BASES.get(name[-1], ([], []))
    for target in targets:
        qubit = [target.value]
        if name[0] == "M":
            block.gates(placed(into, qubit), qubit)
            block.record(Measurement(target.value, target.is_inverted_result_target))
        block.gates(placed([(_RESET, (0,)), *back] if "R" in name else back, qubit), qubit)


def _feedback(block: Block, name: str, *pair: Any) -> None:
    bits = [position for position, target in enumerate(pair) if not target.is_qubit_target]
    if any((name, position) not in _FEEDBACK for position in bits):
        raise ProtoqError(f"`{name}` cannot change a bit", help="a bit can be a control, as in `CX rec[-1] 0`")
    if len(bits) == 1:
        block.feed(Feedback(_FEEDBACK[name, bits[0]], pair[bits[0]].value, pair[1 - bits[0]].value))


def _open_braces(source: Source, text: str) -> list[int]:
    """The offset of each `{` that is never closed. Stim's parser recurses, so their depth is limited here."""
    opened: list[int] = []
    for found in _BRACE.finditer(text) if "{" in text else ():
        if found[1] == "{":
            opened.append(found.start())
        elif found[1] and opened:
            opened.pop()
        if len(opened) > current_limits().nesting:
            line = source.position(found.start())[0]
            raise exceeded("nesting", "blocks are nested too deeply", statement_span(source, line))
    return opened


def _located(source: Source, text: str, error: ProtoqError) -> ProtoqError:
    """Stim keeps no places, so find the fewest lines that have the same fault."""
    starts = source.line_starts

    def is_at_fault(lines: int) -> bool:
        first = text[: starts[lines]]
        try:
            _parsed(first + "}\n" * len(_open_braces(source, first)), [])
        except ProtoqError as other:
            return other.message == error.message
        return False

    line = bisect_left(range(len(starts)), True, key=is_at_fault)
    if error.message.startswith("unterminated block") and (opened := _open_braces(source, text)):
        return ProtoqError("this `{` is never closed", statement_span(source, source.position(opened[-1])[0]))
    return error.at(statement_span(source, line))


def _warn_of_noise(source: Source, text: str, names: list[str]) -> None:
    spellings = "|".join(stim.gate_data(names[0]).aliases)
    first = re.search(rf"^[^#\n]*?\b(?:{spellings})(?:\[[^]\n]*\])?\(", text, re.MULTILINE | re.IGNORECASE)
    warn(
        "the noise in this file is left out: " + ", ".join(f"`{name}`" for name in names),
        statement_span(source, source.position(first.start())[0]) if first else None,
        help="results are those of the ideal circuit; Stim itself samples the noisy one",
    )
