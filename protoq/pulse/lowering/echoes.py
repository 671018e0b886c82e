"""Fills waits with X pulses in pairs, staggered between neighbours so that their ZZ crosstalk cancels too.

An echo protects a phase, and exposes |0⟩ to decay. So it goes only where a qubit may have a phase that matters later.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from protoq.circuit import gates
from protoq.pulse.chips import Chip, NativeGate
from protoq.pulse.lowering.moves import SX, Compute, H, X
from protoq.pulse.lowering.rotations import Rotation, compose, rotation_of
from protoq.pulse.lowering.timing import Placed, Timed

_FIRST_PATTERNS = (3, 1, 2)
_ZERO: Rotation = (1, 0, 0, 1)
_ROUNDING = 1e-9

_State = Rotation | str
"""The rotation that makes it from |0⟩, or `b` for a basis state that is not known, or `?` for anything."""


def decoupled(operations: Sequence[Placed | Compute], timed: Timed, input: Sequence[str]) -> list[Placed | Compute]:
    """`input` has one of `01+-b?` for each input wire."""
    known: dict[str, _State] = {"0": _ZERO, "1": X, "+": H, "-": compose(X, H)}
    states: dict[int, _State] = dict.fromkeys(timed.qubits, _ZERO)
    states.update(
        (wire, known.get(symbol, symbol))
        for wire, symbol in zip(timed.program.inputs, input, strict=True)
        if isinstance(wire, int)
    )
    echoes, worthwhile = _Echoes(timed.chip), _before_interference(operations, timed)
    filled: list[Placed | Compute] = []
    for index, operation in enumerate(operations):
        if isinstance(operation, Placed) and index in worthwhile and not _is_basis(states[qubit := operation.first]):
            pulses = echoes.fill(operation.gate.qubits[0], operation.duration)
            filled += [Placed(gate, qubit, qubit, timed.chip.duration(gate)) for gate in pulses]
            continue
        filled.append(operation)
        if isinstance(operation, Placed):
            _advance(states, operation)
    return filled


def _before_interference(operations: Sequence[Placed | Compute], timed: Timed) -> set[int]:
    """The waits after which a qubit is turned or handed on, and not just read, reset or dropped."""
    sensitive, found = {wire for wire in timed.program.outputs if isinstance(wire, int)}, set()
    for index, operation in reversed(list(enumerate(operations))):
        if isinstance(operation, Compute):
            continue
        if (name := operation.gate.name) == "delay" and operation.first in sensitive:
            found.add(index)
        elif name in ("meas", "reset"):
            sensitive.discard(operation.first)
        elif name not in ("delay", "X", "RZ", "CZ"):
            sensitive.update((operation.first, operation.second))
    return found


def _advance(states: dict[int, _State], placed: Placed) -> None:
    (name, _, angle), first, second, _, condition, _ = placed
    state, other, certain = states[first], states[second], condition is None
    if name == "CZ":
        states[first], states[second] = _kicked(state, other, certain), _kicked(other, state, certain)
    elif name in ("SX", "X", "RZ") and certain and not isinstance(state, str):
        states[first] = compose(state, rotation_of(gates.RZ, angle or 0) if name == "RZ" else SX if name == "SX" else X)
    elif name == "reset":
        states[first] = _ZERO
    elif name == "meas" or (name in ("X", "RZ") and _is_basis(state)):
        states[first] = "b"
    elif name != "delay":
        states[first] = states[second] = "?"


def _kicked(state: _State, control: _State, certain: bool) -> _State:
    """After a CZ."""
    if _is_basis(state):
        return state
    if isinstance(state, str) or isinstance(control, str) or not _is_basis(control) or not certain:
        return "?"
    return state if abs(control[2]) < _ROUNDING else compose(state, rotation_of(gates.Z))


def _is_basis(state: _State) -> bool:
    return state == "b" if isinstance(state, str) else abs(state[0] * state[2]) < _ROUNDING


class _Echoes:
    """Each qubit's sign follows a Walsh function that none of its neighbours has, and these are orthogonal.

    A pattern is a set of square waves, whose product is that function: bit k changes sign 2^(k+1) times in the wait.
    """

    def __init__(self, chip: Chip) -> None:
        self.chip = chip
        colours: list[int] = []
        for qubit, neighbours in enumerate(chip.neighbours):
            taken = {colours[neighbour] for neighbour in neighbours if neighbour < qubit}
            colours.append(next(colour for colour in count() if colour not in taken))
        self.patterns = [_FIRST_PATTERNS[colour] if colour < 3 else colour + 1 for colour in colours]

    def fill(self, qubit: str, wait: int) -> list[NativeGate]:
        """Gates that last as long as the wait. It stays one delay if it is too short for the pulses."""
        pattern, pulse = self.patterns[self.chip.numbers[qubit]], NativeGate("X", (qubit,))
        waves = max(pattern.bit_length(), 2)
        parts, length = 2**waves, self.chip.duration(pulse)
        if wait < parts * length:
            return [NativeGate("delay", (qubit,), wait)]
        mask = int(f"{pattern:0{waves}b}"[::-1], 2)
        signs = [(part & mask).bit_count() % 2 for part in range(parts)] + [0]
        pulses, now = [], 0
        for part in range(parts):
            end, flips = wait * (part + 1) // parts, signs[part] != signs[part + 1]
            if flips or part == parts - 1:
                if idle := end - now - flips * length:
                    pulses.append(NativeGate("delay", (qubit,), idle))
                pulses += [pulse] * flips
                now = end
        return pulses
