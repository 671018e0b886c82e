"""What gates do to basis states. A value is one bit, or many side by side in an integer or an array."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import and_
from typing import Any, TypeVar

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction
from protoq.diagnostics import ProtoqError

Value = TypeVar("Value", int, Any)

DIAGONAL = frozenset(
    gates.GATES[name] for name in ("Z", "S", "Sdg", "T", "Tdg", "RZ", "P", "CZ", "CP", "CCZ", "gphase", "delay")
)
FLIPS = frozenset([gates.X, gates.Y, gates.CNOT, gates.CCX, gates.BIT_NOT])
PERMUTING = frozenset([gates.X, gates.CNOT, gates.CCX, gates.SWAP])
SUPERPOSING = frozenset([gates.H, gates.SX, gates.SXDG, gates.RX, gates.RY])
"""The only gates that can take a basis state to anything else."""
ASSERTED = {gates.TERM0: 0, gates.TERM1: 1}
FORGETTING = frozenset([gates.DISCARD, gates.DISCARD_BIT, gates.RESET, gates.BIT_XOR, gates.BIT_AND])
"""Gates that lose the value of an input, so that branches which differed may become one."""

NEGLIGIBLE = 1e-15
"""A probability below this is taken for rounding error: it is not listed, and it fails no assertion."""
ROUNDING = 1e-26
"""The squared amplitude that rounding leaves where terms should have cancelled."""
_SLIGHT = 1e-3
_INEXACT = "a rotation from `approximate`, or an angle with too few digits, can leave an ancilla this slightly dirty"


def target_count(instruction: Instruction) -> int:
    """How many wires follow the conditions and controls of a gate that may have them."""
    return 2 if instruction.gate is gates.SWAP else 0 if instruction.gate is gates.GPHASE else 1


def act(instruction: Instruction, values: Sequence[Value], ones: Value) -> Sequence[Value]:
    """The values of the outputs, from those of the inputs. `ones` is all 1s. Phases and assertions are left out."""
    gate = instruction.gate
    if gate in FLIPS:
        return (*values[:-1], values[-1] ^ reduce(and_, values[:-1], ones))
    if gate in DIAGONAL or gate is gates.MEAS:
        return values
    if not gate.outputs:
        return ()
    match gate.name:
        case "SWAP":
            change = reduce(and_, values[:-2], values[-2] ^ values[-1])
            return (*values[:-2], values[-2] ^ change, values[-1] ^ change)
        case "init0" | "reset":
            return (ones ^ ones,)
        case "init1":
            return (ones,)
        case "bit":
            return (ones if instruction.parameters[0] else ones ^ ones,)
        case "measure" | "bit_copy":
            return (values[0], values[0])
        case "bit_xor":
            return (values[0] ^ values[1],)
        case "bit_and":
            return (values[0] & values[1],)
    raise ValueError(f"{gate} does not keep basis states")


def false_assertion(instruction: Instruction, probability: float | None) -> ProtoqError:
    """The error for a `term0` or `term1` that fails with this probability, or with an unknown one that is not 0."""
    name, value = instruction.gate.name, ASSERTED[instruction.gate]
    if probability is None:
        found = f"is {1 - value} in some runs"
    elif probability > 1 - 1e-9:
        found = f"is {1 - value}"
    else:
        found = f"is {1 - value} with probability {probability:.6g}"
    inverted = instruction.span is not None and instruction.span.text.startswith(f"init{value}")
    slight = probability is not None and probability < _SLIGHT
    return ProtoqError(
        f"the assertion `{name}` is false: its qubit {found}",
        instruction.span,
        f"inverted, this is `{name}`, which needs |{value}⟩" if inverted else f"this needs a qubit in |{value}⟩",
        help=f"uncompute the qubit before `{name}`, or end it with `discard`",
        notes=[_INEXACT] if slight else [],
    )
