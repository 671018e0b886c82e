"""Simplifies the gates on a qubit whose value is known, just after its `init` or just before its `term`.

A `term` projects, so the second case is the first read backwards, and both keep the linear map exactly. If any gate is
simplified, each `init` moves up to the first gate that needs its qubit, and each `term` back to the last.
"""

from __future__ import annotations

from collections.abc import Iterable

from protoq.circuit.circuit import Instruction, Wires
from protoq.circuit.gates import Gate
from protoq.optimize.operations import ENDS, FLIPS, PLAIN, SIGNS, STARTS, TURNS, Body, Operation, plain_gate


def propagate_constants(body: Body) -> Body:
    if not body.count(*STARTS, *ENDS):
        return body
    forwards = _Sweep(STARTS, ENDS).run(body.operations)
    backwards = _Sweep(ENDS, STARTS).run(reversed(forwards.operations))
    if len(backwards.operations) == len(body.operations) and not (forwards.rewrote or backwards.rewrote):
        return body
    return body.becomes(backwards.operations[::-1], 2 * (forwards.turns + backwards.turns))


class _Sweep:
    def __init__(self, starts: tuple[Gate, Gate], ends: tuple[Gate, Gate]) -> None:
        self.starts, self.ends = starts, ends
        self.operations: list[Operation] = []
        self.rewrote = False
        self.turns = 0
        """The global phase, in eighths of a turn."""
        self.values: dict[int, int] = {}
        self.held: dict[int, Instruction] = {}
        """The start of each known qubit, which is not written yet."""

    def run(self, operations: Iterable[Operation]) -> _Sweep:
        values, unknown = self.values, self.values.keys().isdisjoint
        for operation in operations:
            action, wires = operation
            if not unknown(wires):
                self._simplify(operation)
            elif isinstance(action, Instruction) and action.gate in self.starts:
                values[wires[0]], self.held[wires[0]] = self.starts.index(action.gate), action
            else:
                self.operations.append(operation)
        self._start(tuple(values))
        return self

    def _simplify(self, operation: Operation) -> None:
        (action, wires), values = operation, self.values
        gate = plain_gate(action)
        if gate in TURNS:
            self.turns += TURNS[gate] * values[wires[0]]
        elif gate in FLIPS:
            controls, target = self._unknown(wires[:-1]), wires[-1]
            if controls == () and target in values:
                values[target] ^= 1
            elif controls is not None:
                self._write(operation, FLIPS[len(controls)], (*controls, target))
        elif gate in SIGNS:
            if rest := self._unknown(wires):
                self._write(operation, SIGNS[len(rest) - 1], rest)
            elif rest is not None:
                self.turns += 4
        elif gate in self.ends and gate is self.ends[values[wires[0]]]:
            del values[wires[0]], self.held[wires[0]]
        else:
            self._start(wires)
            self.operations.append(operation)

    def _unknown(self, controls: Wires) -> Wires | None:
        """The controls that still matter, or None if one is 0."""
        if any(self.values.get(wire) == 0 for wire in controls):
            return None
        return tuple(wire for wire in controls if wire not in self.values)

    def _write(self, original: Operation, gate: Gate, wires: Wires) -> None:
        self._start(wires)
        self.rewrote |= wires != original[1]
        self.operations.append(original if wires == original[1] else (PLAIN[gate], wires))

    def _start(self, wires: Wires) -> None:
        for wire in wires:
            if wire in self.values:
                gate, held = self.starts[self.values.pop(wire)], self.held.pop(wire)
                self.operations.append((held if held.gate is gate else Instruction(gate, span=held.span), (wire,)))
