"""The gates of Quipper's format that keep their wires, in terms of the gate table."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite, pi, tau

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import BIT, QUBIT, WireType, tuple_shape
from protoq.diagnostics import ProtoqError, Span, plural
from protoq.formats.quipper_in.syntax import Head
from protoq.formats.registers.unitaries import Step, inverse, on, phase_steps, under_controls

_W = [on(gates.CNOT, 0, 1), (Instruction(gates.H, controls=1), (1, 0)), on(gates.CNOT, 0, 1)]
_FIXED: dict[str, tuple[int, list[Step]]] = {
    **{gate.quipper: (len(gate.inputs), [on(gate)]) for gate in gates.GATES.values() if gate.quipper and gate.matrix},
    "X": (1, [on(gates.X)]),
    "V": (1, [on(gates.SXDG)]),  # (1 - i)(I + iX) / 2
    "E": (1, [on(gates.SDG), on(gates.H), *phase_steps(3 * pi / 4)]),
    "iX": (1, [on(gates.X), *phase_steps(pi / 2)]),
    "omega": (1, phase_steps(pi / 4)),
    "W": (2, _W),
}
_AXES = {"exp(-i%X)": gates.RX, "exp(-i%Y)": gates.RY, "exp(-i%Z)": gates.RZ}
_FLIP_BIT = Instruction(gates.BIT_NOT)
_XOR_BITS = Instruction(gates.BIT_NOT, conditions=1)
_ON_BITS: dict[str, tuple[int, list[Step]]] = {
    "CNot": (1, [(_FLIP_BIT, (0,))]),
    "CSwap": (2, [(_XOR_BITS, (0, 1)), (_XOR_BITS, (1, 0)), (_XOR_BITS, (0, 1))]),
}
KEEP_THEIR_WIRES = frozenset(["QGate", "QRot", "GPhase", *_ON_BITS])


class Library:
    """Quipper lets a program name any gate, and one that it does not define itself is opaque."""

    def __init__(self) -> None:
        self.opaque: dict[tuple[str, int, bool], Gate] = {}

    def steps(self, head: Head, kinds: Sequence[WireType], states: Sequence[bool], span: Span) -> list[Step]:
        """On wires of these kinds, of which the first are controls in these states."""
        controls, targets = kinds[: len(states)], kinds[len(states) :]
        width, steps = self.bare(head, len(targets), span)
        name, wanted = head.name or head.word, BIT if head.word in _ON_BITS else QUBIT
        if list(targets) != [wanted] * width:
            given = " and ".join(plural(targets.count(kind), kind.name.lower()) for kind in dict.fromkeys(targets))
            raise ProtoqError(f"`{name}` takes {plural(width, wanted.name.lower())}, and is given {given or 'none'}")
        if wanted is BIT and QUBIT in controls:
            raise ProtoqError(f"`{name}` acts on bits, so a qubit cannot control it")
        return under_controls(steps, controls, states)

    def bare(self, head: Head, count: int, span: Span) -> tuple[int, list[Step]]:
        """The number of targets that the gate takes, and its steps."""
        angle, sign = head.parameter or 0.0, -1 if head.inverted else 1
        if head.word in _ON_BITS:
            return _ON_BITS[head.word]
        if head.word == "GPhase":
            return 0, phase_steps(pi * angle)
        if head.word == "QGate" and head.name in _FIXED:
            width, steps = _FIXED[head.name]
            return width, inverse(steps, width) if head.inverted else steps
        if head.word == "QGate" and head.name == "multinot":
            return count, [on(gates.X, position) for position in range(count)]
        if head.word == "QRot" and head.name in _AXES:
            return 1, [(Instruction(_AXES[head.name], (2 * sign * angle,)), (0,))]
        if head.word == "QRot" and head.name == "R(2pi/%)":
            if not angle or not isfinite(tau / angle):
                raise ProtoqError("this rotation divides by zero")
            return 1, [(Instruction(gates.P, (sign * tau / angle,)), (0,))]
        if not count:
            raise ProtoqError(f"`{head.name}` is given no wires")
        gate = self.declared(head.name, count, head.word == "QRot")
        gate = gate.family[gate.name + "*" * head.inverted]
        return count, [(Instruction(gate, (angle,) * (head.word == "QRot"), span=span), tuple(range(count)))]

    def declared(self, name: str, width: int, rotation: bool) -> Gate:
        if (key := (name, width, rotation)) not in self.opaque:
            shape = tuple_shape([QUBIT] * width)
            family: dict[str, Gate] = {}
            for own, other in ((name, name + "*"), (name + "*", name)):
                family[own] = Gate(own, shape, shape, inverse_name=other, family=family)
            self.opaque[key] = family[name]
        return self.opaque[key]


def truth_table(name: str, count: int) -> tuple[bool, list[dict[int, bool]]]:
    """A `CGate` as the bit that it starts from, and the values of its inputs for which that bit is flipped."""
    each = [{position: True} for position in range(count)]
    match name, count:
        case ("xor", _) | ("not", 1) | ("eq", 2):
            return name != "xor", each
        case ("and", _) | ("or", _):
            return name == "or", [dict.fromkeys(range(count), name == "and")]
        case "if", 3:
            return False, [{0: True, 1: True}, {0: False, 2: True}]
    raise ProtoqError(
        f"the classical gate `{name}` on {plural(count, 'bit')} is not known",
        help="those known are `xor`, `and`, `or`, `not`, `eq` and `if`",
    )
