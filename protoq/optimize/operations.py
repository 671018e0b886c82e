"""What the passes share: a list of operations, and how each commutes on its wires."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from math import inf
from operator import itemgetter

from protoq.circuit import gates
from protoq.circuit.circuit import Action, Instruction, Wires
from protoq.circuit.decomposition import EIGHTH_TURNS
from protoq.circuit.gates import GATES, Gate
from protoq.optimize.angles import Angle

Operation = tuple[Action, Wires]

PLAIN = {gate: Instruction(gate) for gate in GATES.values() if gate.parameter is None}
"""The instructions that the passes add."""

TURNS = {gates.T: 1, gates.S: 2, gates.Z: 4, gates.SDG: 6, gates.TDG: 7}
"""The phase that each gate gives |1⟩, in eighths of a turn."""

STARTS, ENDS = (gates.INIT0, gates.INIT1), (gates.TERM0, gates.TERM1)
"""Each by the value of its qubit."""

FLIPS, SIGNS = (gates.X, gates.CNOT, gates.CCX), (gates.Z, gates.CZ, gates.CCZ)
"""Each by its number of controls."""

_PHASE_GATES = [[PLAIN[GATES[name]] for name in names.split()] for names in EIGHTH_TURNS]


@dataclass(frozen=True)
class Body:
    """The operations of one subcircuit, and its global phase. A pass makes a new body, on the same wire numbers."""

    operations: list[Operation]
    phase: Angle
    rounding: float = inf
    """The radians that one merge of two rotations may lose."""

    def becomes(self, operations: list[Operation], steps: int = 0) -> Body:
        """With other operations, and so many more steps of π/8 in the phase."""
        return Body(operations, self.phase.turned(steps), self.rounding)

    def count(self, *wanted: Gate) -> int:
        """The operations that are one of these gates, with no guard."""
        return sum(self._gates[gate] for gate in wanted)

    @cached_property
    def _gates(self) -> Counter[Gate | None]:
        counts: Counter[Gate | None] = Counter()
        for action, uses in Counter(map(itemgetter(0), self.operations)).items():
            counts[plain_gate(action)] += uses
        return counts


class Basis(Enum):
    """The Pauli operator with which an operation commutes on one wire. Gates that agree on every wire commute."""

    Z = "Z"
    X = "X"


_BASES: dict[Gate, tuple[Basis, ...]] = {
    **dict.fromkeys([*TURNS, gates.RZ], (Basis.Z,)),
    gates.X: (Basis.X,),
    gates.CNOT: (Basis.Z, Basis.X),
    gates.CZ: (Basis.Z, Basis.Z),
    gates.CCX: (Basis.Z, Basis.Z, Basis.X),
    gates.CCZ: (Basis.Z, Basis.Z, Basis.Z),
}


def bases(action: Action) -> tuple[Basis, ...] | None:
    """The basis of each wire, or None if nothing may pass. A condition is read as a control is."""
    if isinstance(action, Instruction) and action.gate in _BASES:
        return (Basis.Z,) * (action.conditions + action.controls) + _BASES[action.gate]
    return None


def plain_gate(action: Action) -> Gate | None:
    """The gate, unless this is a call or is guarded."""
    return action.gate if isinstance(action, Instruction) and not (action.conditions or action.controls) else None


def phase_gates(turns: int, wire: int) -> list[Operation]:
    """A phase of so many eighths of a turn on |1⟩."""
    return [(instruction, (wire,)) for instruction in _PHASE_GATES[turns % 8]]


def in_order(places: Iterable[Operation | list[Operation] | None]) -> list[Operation]:
    """The operations that remain, where a pass has emptied some places and put several in others."""
    operations: list[Operation] = []
    for place in places:
        if isinstance(place, list):
            operations += place
        elif place is not None:
            operations.append(place)
    return operations
