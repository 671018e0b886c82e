"""The errors for what a format cannot say."""

from __future__ import annotations

from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.shapes import BIT, QUBIT
from protoq.diagnostics import ProtoqError
from protoq.formats.registers.requirements import instructions_of


def cannot_say(target: str, instruction: Instruction, reason: str, help: str | None = None) -> ProtoqError:
    name = instruction.name
    return ProtoqError(
        f"cannot export `{name}` to {target}: {reason}", instruction.span, f"`{name}` was added here", help=help
    )


def require_plain_wires(circuit: Circuit, target: str) -> None:
    """Refuse a declared wire type, by the first gate that uses it if there is one."""
    reason = "that format has only qubits and bits, and no `{}` wires"
    for instruction in instructions_of(circuit):
        for kind in (*instruction.inputs, *instruction.outputs) if instruction.gate.opaque else ():
            if kind not in (QUBIT, BIT):
                raise cannot_say(target, instruction, reason.format(kind.name))
    for kind in circuit.input_types:
        if kind not in (QUBIT, BIT):
            raise ProtoqError(f"cannot export to {target}: {reason.format(kind.name)}")
