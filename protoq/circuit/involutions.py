"""Finds whether a small circuit is its own inverse, by running it twice on each basis state."""

from __future__ import annotations

from cmath import rect
from collections import defaultdict

from protoq.circuit import gates
from protoq.circuit.circuit import Call, Circuit, Instruction, Wires
from protoq.circuit.counting import tally, width
from protoq.circuit.shapes import QUBIT
from protoq.circuit.walk import flatten

State = dict[int, complex]
"""The amplitudes, where bit w of a key is the value of wire w."""

_MOST_INPUTS = 4
_MOST_ALIVE = 8
_MOST_GATES = 200
_ROUNDING = 1e-13


def undoes_itself(circuit: Circuit) -> bool:
    """Phase included. False too where it is large, or holds anything but unitary gates and ancillas."""
    count = len(circuit.input_types)
    if circuit.input_types != circuit.output_types or not set(circuit.input_types) <= {QUBIT}:
        return False
    if count > _MOST_INPUTS or width(circuit) > _MOST_ALIVE or tally(circuit).steps > _MOST_GATES:
        return False
    shape, wires = circuit.input_shape, tuple(range(count))
    twice = flatten(Circuit(shape, shape, wires, count, [Call(circuit, repeats=2)], [wires]))
    for start in range(1 << count):
        state: State = {start: rect(1, twice.phase)}
        for action, operands in twice.operations:
            assert isinstance(action, Instruction)
            state = _after(action, operands, state)
        end = sum(1 << wire for position, wire in enumerate(twice.outputs) if start >> position & 1)
        if abs(state.pop(end, 0) - 1) + sum(map(abs, state.values())) > _ROUNDING:
            return False
    return True


def _after(instruction: Instruction, wires: Wires, state: State) -> State:
    """A `term` leaves its wire at 0 where it holds. A gate that cannot be followed leaves no state at all."""
    gate, guards = instruction.gate, instruction.controls
    if gate in (gates.INIT0, gates.TERM0, gates.INIT1, gates.TERM1):
        flip = (gate in (gates.INIT1, gates.TERM1)) << wires[0]
        return {key ^ flip: amplitude for key, amplitude in state.items()}
    if gate.matrix is None or instruction.conditions:
        return {}
    matrix, mask = gate.matrix(*instruction.parameters), sum(1 << wire for wire in wires[:guards])
    patterns = [0]
    for wire in wires[guards:]:
        patterns = [pattern | bit for pattern in patterns for bit in (0, 1 << wire)]
    result: defaultdict[int, complex] = defaultdict(complex)
    for key, amplitude in state.items():
        if key & mask != mask:
            result[key] += amplitude
            continue
        column = patterns.index(key & patterns[-1])
        for pattern, row in zip(patterns, matrix, strict=True):
            if row[column]:
                result[key & ~patterns[-1] | pattern] += row[column] * amplitude
    return {key: amplitude for key, amplitude in result.items() if abs(amplitude) > _ROUNDING / 100}
