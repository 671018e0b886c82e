"""How drawings write angles, counts and names."""

from __future__ import annotations

from fractions import Fraction
from math import isclose, isfinite, pi
from pathlib import PurePath

from protoq.circuit.circuit import Call, Instruction, Origin
from protoq.circuit.gates import DELAY, Gate
from protoq.circuit.profiling import NAMELESS
from protoq.circuit.shapes import BIT, QUBIT, WireType
from protoq.diagnostics.errors import rounded
from protoq.diagnostics.render import printable

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_LONGEST_NAME = 32
_LONGEST_FILE = 16
_GREATEST_NUMERATOR = 1024
_GREATEST_DENOMINATOR = 1024


def show_angle(angle: float) -> str:
    """`3π/4` or `π/2^20` where the angle is that to within rounding, and otherwise four digits."""
    if angle == 0:
        return "0"
    if isfinite(angle):
        turns = abs(angle) / pi
        for ratio in (Fraction(turns).limit_denominator(_GREATEST_DENOMINATOR), _dyadic(turns)):
            if ratio.numerator <= _GREATEST_NUMERATOR and isclose(ratio, turns, rel_tol=1e-13) and ratio:
                above, below = ratio.as_integer_ratio()
                divisor = f"/2^{below.bit_length() - 1}" if below > _GREATEST_DENOMINATOR else f"/{below}"
                return f"{'-' * (angle < 0)}{above if above > 1 else ''}π{divisor if below > 1 else ''}"
    return f"{angle:.4g}"


def _dyadic(number: float) -> Fraction:
    """The nearest fraction with a power of two below and about ten bits above."""
    exact = Fraction(number)
    scale = Fraction(2) ** (exact.denominator.bit_length() - exact.numerator.bit_length() + 10)
    return round(exact * scale) / scale


def show_count(count: int) -> str:
    return rounded(count).replace(",", "")


def show_name(name: str) -> str:
    """A user's name on one line, harmless to a terminal, and short enough for a box."""
    name = printable(" ".join(name.split()))
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def gate_caption(gate: Gate, parameters: tuple[float, ...]) -> str:
    if not parameters:
        return show_name(gate.name)
    value = show_angle(parameters[0]) if gate.parameter is float else show_count(int(parameters[0]))
    if gate is DELAY and len(parameters) > 1:
        value = f"{value} + " * bool(parameters[0]) + f"{show_count(int(parameters[1]))} dt"
    return f"{gate.name}({value})"


def call_caption(call: Call) -> str:
    """`qft† ×3`. A subcircuit with no name goes by its gate if it has only one, or else by its statement."""
    name, actions = call.circuit.name or "", call.circuit.actions
    if not name and len(actions) == 1 and isinstance(only := actions[0], Instruction) and len(only.inputs) == 1:
        name = gate_caption(only.gate, only.parameters) if len(call.circuit.input_types) == 1 else ""
    repeats = f" ×{show_count(call.repeats)}" if call.repeats > 1 else ""
    return f"{show_name(name or _statement(call.circuit.origin) or NAMELESS)}{'†' * call.inverted}{repeats}"


def _statement(origin: Origin | None) -> str:
    """`adder.pq:7`, as a profile by line has it, or `compute adder.pq:7`."""
    if origin is None or origin.part is None or origin.span is None:
        return ""
    file = PurePath(origin.span.source.name).name
    place = f"{file}:" if file.endswith(".pq") and len(file) <= _LONGEST_FILE else "line "
    return f"{origin.part} {place}{origin.span.line}"


def wire_name(kind: WireType, row: int) -> str:
    return f"{'q' if kind is QUBIT else 'c' if kind is BIT else 'w'}{row}"


def type_caption(kind: WireType) -> str:
    """Nothing for a qubit or a bit, whose lines tell them apart."""
    return "" if kind in (QUBIT, BIT) else show_name(kind.name)
