"""The symbols that stand for one operation, on the rows of its wires."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby

from protoq.circuit import gates
from protoq.circuit.circuit import Action, Barrier, Call
from protoq.circuit.gates import Gate
from protoq.draw.notation import call_caption, gate_caption


class Form(Enum):
    DOT = auto()
    TARGET = auto()
    CROSS = auto()
    GATE = auto()
    """A box for a gate of the table."""
    BLOCK = auto()
    """A box for a subcircuit or an opaque gate."""
    METER = auto()
    STATE = auto()
    """Bare text where a wire starts or ends."""
    GROUND = auto()
    BARRIER = auto()


@dataclass(frozen=True)
class Symbol:
    form: Form
    top: int
    text: str = ""
    classical: bool = False
    height: int = 1
    ports: tuple[str, ...] = ()
    """Which of a block's wires is on each of its rows, unless they come in order."""

    @property
    def bottom(self) -> int:
        return self.top + self.height - 1


_STATES = {gates.INIT0: "|0⟩", gates.INIT1: "|1⟩", gates.TERM0: "⟨0|", gates.TERM1: "⟨1|"}
_LOGIC = {
    gates.BIT_NOT: [(Form.TARGET, "")],
    gates.BIT_COPY: [(Form.DOT, ""), (Form.DOT, "")],
    gates.BIT_XOR: [(Form.TARGET, ""), (Form.DOT, "")],
    gates.BIT_AND: [(Form.GATE, "and"), (Form.DOT, "")],
    gates.DISCARD_BIT: [(Form.GROUND, "")],
}


def symbols_of(action: Action, rows: Sequence[int], ports: Sequence[str] = ()) -> tuple[Symbol, ...]:
    """From top to bottom. An action with no wires of its own needs one more row, after those of its guards."""
    if isinstance(action, Barrier):
        return tuple(Symbol(Form.BARRIER, row) for row in sorted(rows))
    controls = action.controls if isinstance(action, Call) else action.rooted[1]
    guards = action.conditions + controls
    found = [Symbol(Form.DOT, row, classical=index < action.conditions) for index, row in enumerate(rows[:guards])]
    if isinstance(action, Call):
        found += _blocks(call_caption(action), rows[guards:], ports)
    else:
        found += _gate_symbols(action.rooted[0], action.parameters, controls > 0, rows[guards:])
    return tuple(sorted(found, key=lambda symbol: symbol.top))


def _gate_symbols(gate: Gate, parameters: tuple[float, ...], controlled: bool, rows: Sequence[int]) -> list[Symbol]:
    if gate.opaque:
        return list(_blocks(gate_caption(gate, parameters), rows))
    if gate in _STATES:
        return [Symbol(Form.STATE, rows[0], _STATES[gate])]
    if gate in _LOGIC:
        return [Symbol(form, row, text, classical=True) for (form, text), row in zip(_LOGIC[gate], rows, strict=True)]
    match gate:
        case gates.X | gates.Z if controlled:
            return [Symbol(Form.TARGET if gate is gates.X else Form.DOT, rows[0])]
        case gates.SWAP:
            return [Symbol(Form.CROSS, row) for row in rows]
        case gates.MEAS | gates.MEASURE:
            return [Symbol(Form.METER, rows[0]), *(Symbol(Form.DOT, row, classical=True) for row in rows[1:])]
        case gates.DISCARD:
            return [Symbol(Form.GROUND, rows[0])]
        case gates.NEW_BIT:
            return [Symbol(Form.STATE, rows[0], str(int(parameters[0])), classical=True)]
    return [Symbol(Form.GATE, rows[0], gate_caption(gate, parameters))]


def _blocks(text: str, rows: Sequence[int], ports: Sequence[str] = ()) -> Iterator[Symbol]:
    """One box for each run of neighbouring rows, so that no box hides a wire that it does not touch."""
    port = {row: ports[index] if ports else str(index) for index, row in enumerate(rows)}
    in_order = not ports and list(rows) == list(range(rows[0], rows[0] + len(rows)))
    runs = [[row for _, row in pairs] for _, pairs in groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0])]
    for run in runs:
        # Where every wire is labelled, the name need only be on the largest box.
        caption = "" if ports and run is not max(runs, key=len) else text
        labels = () if in_order else tuple(map(port.__getitem__, run))
        yield Symbol(Form.BLOCK, run[0], caption, height=len(run), ports=labels)


def links(symbols: Sequence[Symbol]) -> Iterator[tuple[int, int, bool]]:
    """The vertical lines that join an operation's symbols: from a row, to a row, and whether it carries only bits."""
    if symbols[0].form is Form.BARRIER:
        return
    quantum = [index for index, symbol in enumerate(symbols) if not symbol.classical]
    for index in range(len(symbols) - 1):
        yield symbols[index].bottom, symbols[index + 1].top, not (quantum and quantum[0] <= index < quantum[-1])
