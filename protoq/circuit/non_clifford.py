"""What a circuit would hold after `decompose`, found without decomposing it: T gates, other rotations and T depth."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from operator import add
from typing import NamedTuple

from protoq.circuit.angles import eighth_turns
from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction, Wires
from protoq.circuit.counting import is_t
from protoq.circuit.decomposition import expand
from protoq.circuit.gates import GPHASE, RZ, Gate
from protoq.circuit.hierarchy import bottom_up, resolve
from protoq.circuit.inversion import inverted
from protoq.circuit.timing import GENERIC_ANGLE, Clock, Longest, Passage, longest_path

_MOST_WIRES_IN_A_TABLE = 4
_NO_PATH = -(1 << 62)


class NonClifford(NamedTuple):
    t: int
    rotations: int


def non_clifford(circuit: Circuit) -> NonClifford:
    return bottom_up(circuit, "non-Clifford", _non_clifford)


def _non_clifford(circuit: Circuit) -> NonClifford:
    t = rotations = 0
    for action, uses in circuit.uses.items():
        each = non_clifford_of(action)
        t, rotations = t + uses * each.t, rotations + uses * each.rotations
    return NonClifford(t, rotations)


def non_clifford_of(action: Action) -> NonClifford:
    if isinstance(action, Call):
        once = non_clifford(resolve(action))
        return NonClifford(action.repeats * once.t, action.repeats * once.rotations)
    if isinstance(gate := _stand_in(action).gate, _Expanded):
        return non_clifford(gate.expansion)
    return NonClifford(int(is_t(action)), int(gate is RZ))


def tdepth(circuit: Circuit) -> Longest:
    """The most T gates on one path after `decompose`. It is exact wherever the depth before `decompose` is."""
    if not non_clifford(circuit).t:
        return Longest(0, True)
    coarse = bottom_up(circuit, "stand-ins", _with_stand_ins)
    return longest_path(coarse, "tdepth", _weigh, weightless=lambda part: not non_clifford(part).t)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Expanded(Gate):
    """Stands for the whole expansion of one gate, so that a walk takes one step where it would take fifteen."""

    expansion: Circuit


def _stand_in(instruction: Instruction) -> Instruction:
    """The instruction itself, if `decompose` keeps it."""
    parameters = instruction.parameters
    # Off the grid of eighth turns, every angle expands into the same gates.
    if instruction.gate.parameter is float and all(eighth_turns(parameters[0] / k) is None for k in (1, 2)):
        parameters = (GENERIC_ANGLE,)
    return _shared(instruction.gate, parameters, instruction.conditions, instruction.controls) or instruction


@lru_cache(maxsize=4096)
def _shared(gate: Gate, parameters: tuple[float, ...], conditions: int, controls: int) -> Instruction | None:
    expansion = expand(Instruction(gate, parameters, conditions, controls), exact_ancilla=True)
    if expansion is None:
        return None
    family: dict[str, Gate] = {}
    for name, inverse, circuit in (("forth", "back", expansion), ("back", "forth", inverted(expansion))):
        shape = circuit.input_shape
        family[name] = _Expanded(name, shape, shape, inverse_name=inverse, family=family, expansion=circuit)
    return Instruction(family["forth"])


def _with_stand_ins(circuit: Circuit) -> Circuit:
    new: dict[Action, Action] = {
        action: Call(resolve(action).memo["stand-ins"], repeats=action.repeats)
        if isinstance(action, Call)
        else _stand_in(action)
        for action in circuit.uses
        if not isinstance(action, Barrier)
    }
    if all(stand_in is action for action, stand_in in new.items()):
        return circuit
    if circuit.conjugation:
        # As `decompose` does, run the expansions of g backwards. Those of its inverse have other paths.
        first = new[circuit.actions[0]]
        assert isinstance(first, Call)
        new[circuit.actions[2]] = Call(first.circuit, inverted=True)
    return replace(circuit, actions=[new.get(action, action) for action in circuit.actions])


def _weigh(instruction: Instruction) -> int | Passage:
    gate = instruction.gate
    return _passage(gate.expansion) if isinstance(gate, _Expanded) else int(is_t(instruction))


def _passage(expansion: Circuit) -> Passage:
    """A small expansion becomes a table of the most T gates between each input and each output."""
    steps = [
        (int(is_t(action)), wires)
        for action, wires in expansion.operations
        if isinstance(action, Instruction) and action.gate is not GPHASE
    ]
    count = len(expansion.input_types)
    ancillas = [0] * (expansion.wire_count - count)

    def gate_by_gate(clock: Clock, wires: Wires) -> int:
        times = _after(steps, [*map(clock.__getitem__, wires), *ancillas])
        clock.update(zip(wires, times, strict=False))
        return max(times)

    if ancillas or count > _MOST_WIRES_IN_A_TABLE:
        return gate_by_gate
    starts = ([0 if wire == source else _NO_PATH for wire in range(count)] for source in range(count))
    return _by_table(list(zip(*(_after(steps, start) for start in starts), strict=True)))


def _by_table(table: list[tuple[int, ...]]) -> Passage:
    def passage(clock: Clock, wires: Wires) -> int:
        times = [clock[wire] for wire in wires]
        for wire, row in zip(wires, table, strict=True):
            clock[wire] = max(map(add, times, row))
        return 0

    def toffoli(clock: Clock, wires: Wires) -> int:
        """The same written out for three wires, as nearly all the T gates of arithmetic are on three."""
        a, b, c = clock[wires[0]], clock[wires[1]], clock[wires[2]]
        for wire, (from_a, from_b, from_c) in zip(wires, table, strict=True):
            clock[wire] = max(a + from_a, b + from_b, c + from_c)
        return 0

    return toffoli if len(table) == 3 else passage


def _after(steps: Iterable[tuple[int, Wires]], times: list[int]) -> list[int]:
    for weight, wires in steps:
        end = max(map(times.__getitem__, wires)) + weight
        for wire in wires:
            times[wire] = end
    return times
