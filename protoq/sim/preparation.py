"""Checks that a circuit can be simulated on an input, and lays it out as one list of operations."""

from __future__ import annotations

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.hierarchy import subcircuits
from protoq.circuit.shapes import BIT, QUBIT
from protoq.circuit.walk import Walk, flatten
from protoq.diagnostics import ProtoqError, plural
from protoq.resources.limits import current_limits, exceeded, require_memory

Operation = tuple[Instruction, Wires]

_BYTES_PER_OPERATION = 160
_QUBIT_STARTS = {
    "0": [Instruction(gates.INIT0)],
    "1": [Instruction(gates.INIT1)],
    "+": [Instruction(gates.INIT0), Instruction(gates.H)],
    "-": [Instruction(gates.INIT1), Instruction(gates.H)],
}
_BIT_STARTS = {"0": [Instruction(gates.NEW_BIT, (False,))], "1": [Instruction(gates.NEW_BIT, (True,))]}


def instructions_of(circuit: Circuit) -> list[Instruction]:
    """Each distinct instruction of a circuit, after refusing one that is too long to run or has no meaning."""
    if (steps := _length(circuit)) > current_limits().gates:
        raise exceeded("gates", f"simulation runs every gate, and this circuit has {plural(steps, 'gate')}")
    found = [
        action for part in subcircuits(circuit) for action in part.distinct_actions if isinstance(action, Instruction)
    ]
    for instruction in found:
        if instruction.gate.opaque:
            name = instruction.gate.name
            raise ProtoqError(
                f"cannot simulate the opaque gate `{name}`",
                instruction.span,
                f"`{name}` was added here",
                help="a gate declared with `gate` has no matrix; define it from built-in gates with `def`",
            )
    for kind in dict.fromkeys(circuit.input_types):
        if kind not in (QUBIT, BIT):
            raise ProtoqError(
                f"cannot simulate a circuit with `{kind.name}` wires",
                help="only `Qubit` and `Bit` wires have states",
            )
    return found


def read_input(circuit: Circuit, text: str | None) -> str:
    """One of `01+-` for each input wire. Spaces, commas and underscores may group them."""
    kinds = circuit.input_types
    if text is None:
        return "0" * len(kinds)
    if not isinstance(text, str):
        raise ProtoqError(f'the input must be a string such as "01+-", and this is of type `{type(text).__name__}`')
    symbols = "".join(text.replace("−", "-").replace(",", " ").replace("_", " ").split())
    for symbol in symbols:
        if symbol not in _QUBIT_STARTS:
            raise ProtoqError(f"the input holds {symbol!r}", help="give each input wire one of `0`, `1`, `+` and `-`")
    if len(symbols) != len(kinds):
        raise ProtoqError(
            f"the input gives {plural(len(symbols), 'wire')}, but the circuit takes {len(kinds):,}",
            help="give one of `0`, `1`, `+` and `-` for each input wire, in order" if kinds else "leave the input out",
        )
    for position, (symbol, kind) in enumerate(zip(symbols, kinds, strict=True)):
        if kind is BIT and symbol not in _BIT_STARTS:
            raise ProtoqError(f"input {position} is a `Bit`, so it cannot be `{symbol}`", help="give it `0` or `1`")
    return symbols


def preparing(circuit: Circuit, symbols: str) -> list[Operation]:
    """Operations that make the input wires from nothing."""
    return [
        (instruction, (wire,))
        for wire, (symbol, kind) in enumerate(zip(symbols, circuit.input_types, strict=True))
        for instruction in (_BIT_STARTS if kind is BIT else _QUBIT_STARTS)[symbol]
    ]


def flat_circuit(circuit: Circuit) -> Circuit:
    _require_room(circuit)
    return flatten(circuit)


def lay_out(circuit: Circuit, start: list[Operation]) -> tuple[list[Operation], Wires]:
    """`start` and then every operation of the circuit, with the output wires."""
    _require_room(circuit)
    walk = Walk(circuit)
    return [*start, *walk], walk.outputs


def _length(circuit: Circuit) -> int:
    return tally(circuit).steps if circuit.calls else len(circuit.actions)


def _require_room(circuit: Circuit) -> None:
    steps = _length(circuit)
    require_memory(steps * _BYTES_PER_OPERATION, f"laying out {plural(steps, 'gate')}")
