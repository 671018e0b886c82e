"""Spells one instruction as an OpenQASM 3 statement."""

from __future__ import annotations

from collections.abc import Sequence
from math import pi

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction
from protoq.formats.registers.names import STANDARD_GATES
from protoq.formats.registers.refusals import cannot_say
from protoq.text.numerals import show_whole

_DENOMINATORS = (*(2**exponent for exponent in range(31)), 3, 5, 6, 12)
_GREATEST_NUMERATOR = 64


def show_angle(angle: float) -> str:
    """Text that reads back as exactly this double in either version, such as `3*pi/4` or `0.1`."""
    size = abs(angle)
    for denominator in _DENOMINATORS if 0 < size < _GREATEST_NUMERATOR * pi else ():
        numerator = round(size * denominator / pi)
        if 0 < numerator <= _GREATEST_NUMERATOR and numerator * pi / denominator == size:
            multiple = "pi" if numerator == 1 else f"{numerator}*pi"
            return "-" * (angle < 0) + multiple + (f"/{denominator}" if denominator > 1 else "")
    text = repr(float(angle))
    return text if "." in text else text.replace("e", ".0e")


def show_delay(parameters: Sequence[float], space: str = "") -> str:
    """`20ns`, `100dt`, or their sum."""
    lengths = zip(map(int, parameters), ("ns", "dt"), strict=False)
    return " + ".join(show_whole(length) + space + unit for length, unit in lengths if length) or f"0{space}ns"


def gate_call(instruction: Instruction, angle: str | None = None) -> str:
    """What comes before the qubits, as in `ctrl(2) @ rz(pi/4)`, for a gate with a matrix or for `reset`.

    It needs `stdgates.inc`. Conditions are left to the caller. `angle` is an expression to use for the parameter.
    """
    gate, controls = instruction.rooted
    if gate.opaque:
        reason = "it is opaque, and that language has no gates without a definition"
        raise cannot_say("OpenQASM 3", instruction, reason, help="`qasm2` and `quipper` have opaque gates")
    if gate is gates.DELAY:
        return f"delay[{angle or show_delay(instruction.parameters)}]"
    name = "inv @ sx" if gate is gates.SXDG else str(gate.qasm)
    if controls <= 2 and "c" * controls + name in STANDARD_GATES:
        name = "c" * controls + name
    elif controls:
        name = f"ctrl @ {name}" if controls == 1 else f"ctrl({controls}) @ {name}"
    return f"{name}({angle or show_angle(instruction.parameters[0])})" if gate.parameter else name


def gate_statement(instruction: Instruction, qubits: Sequence[str], angle: str | None = None) -> str:
    """The whole statement, as in `cx q[0], q[1];`."""
    return f"{gate_call(instruction, angle)} {', '.join(qubits)}".rstrip() + ";"
