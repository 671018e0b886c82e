"""Finds the `term` gates of an invertible circuit that some input might make false, in one pass over its gates.

Each wire's value in the computational basis is followed as a XOR of unknowns: the inputs, the AND of two values, and
whatever a gate such as `H` leaves. A `term` is beyond doubt if every unknown has cancelled. An unknown is a random word
of 192 bits and a value is their XOR, so that a gate costs the same however long the sum has grown.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.circuit import Call, Circuit, Instruction, Wires

Resolve = Callable[[Call], Circuit]
Site = tuple[Circuit, int]
"""A `term`: the resolved subcircuit that holds it, and the wire that it ends."""

EQUAL_TO = "equal to"
"""The key in a circuit's memo of one that has the same matrix in plainer gates, as before `decompose`."""

TERMS = (gates.TERM0, gates.TERM1)
_DIAGONAL = (gates.Z, gates.S, gates.SDG, gates.T, gates.TDG, gates.RZ, gates.P, gates.GPHASE, gates.DELAY)
_FLIPS = (gates.X, gates.Y, gates.BIT_NOT)
_MOST_STEPS = 3_000_000


class _Extent(NamedTuple):
    steps: int
    asserts: bool


def doubtful_terms(circuit: Circuit, resolve: Resolve) -> frozenset[Site]:
    """Every other `term` holds on every input, whether these do or not. It recurses as deep as calls nest."""
    if "doubtful" not in circuit.memo:
        search = _Search(resolve)
        search.visit(circuit)
        circuit.memo["doubtful"] = frozenset(search.doubtful)
    result: frozenset[Site] = circuit.memo["doubtful"]
    return result


def _extent(circuit: Circuit, resolve: Resolve) -> _Extent:
    if "extent" not in circuit.memo:
        steps, asserts = len(circuit.input_types), False
        for action, uses in circuit.uses.items():
            if isinstance(action, Call):
                inner = _extent(resolve(action), resolve)
                steps, asserts = steps + uses * action.repeats * (1 + inner.steps), asserts or inner.asserts
            else:
                steps, asserts = steps + uses, asserts or action.gate in TERMS
        circuit.memo["extent"] = _Extent(steps, asserts)
    result: _Extent = circuit.memo["extent"]
    return result


class _Search:
    def __init__(self, resolve: Resolve) -> None:
        self.resolve = resolve
        self.doubtful: set[Site] = set()
        self.visited: set[Circuit] = set()
        self.steps_left = _MOST_STEPS
        self.unknown = partial(Random(0).getrandbits, 192)
        self.products: dict[tuple[int, int], int] = {}
        self.trusted: dict[Call, Circuit | None] = {}

    def visit(self, circuit: Circuit) -> None:
        """Follow a circuit whole if there is time, and otherwise each of its callees once, from any input."""
        steps, asserts = _extent(circuit, self.resolve)
        if not asserts or circuit in self.visited:
            return
        self.visited.add(circuit)
        if (plainer := circuit.memo.get(EQUAL_TO)) and not doubtful_terms(plainer, self.resolve):
            return
        if steps <= self.steps_left and len(circuit.actions) > 1:
            self.steps_left -= steps
            self.follow(circuit, [self.unknown() for _ in circuit.input_types], trusted=False)
            return
        for action, wires in circuit.operations:
            if isinstance(action, Instruction):
                if action.gate in TERMS:
                    self.doubtful.add((circuit, wires[0]))
            elif self.stand_in(action) is None:
                self.visit(self.resolve(action))

    def stand_in(self, call: Call) -> Circuit | None:
        """What to follow for a call that is known to be clean from the gates it had before guards or `decompose`."""
        if call not in self.trusted:
            plainer = call.circuit.memo.get(EQUAL_TO, call.circuit)
            changed = plainer is not call.circuit or call.conditions or call.controls
            clean = changed and not doubtful_terms(self.resolve(Call(plainer, call.inverted)), self.resolve)
            self.trusted[call] = self.resolve(replace(call, circuit=plainer)) if clean else None
        return self.trusted[call]

    def follow(self, circuit: Circuit, inputs: list[int], trusted: bool) -> list[int]:
        values = inputs + [0] * (circuit.wire_count - len(inputs))
        for action, wires in circuit.operations:
            if isinstance(action, Call):
                stand_in = self.stand_in(action)
                callee = stand_in or self.resolve(action)
                passed = [values[wire] for wire in wires[: len(callee.input_types)]]
                for _ in range(action.repeats):
                    passed = self.follow(callee, passed, trusted or stand_in is not None)
                for wire, value in zip(wires, passed, strict=False):
                    values[wire] = value
            elif action.gate not in TERMS:
                self.gate(action, wires, values)
            elif values[wires[0]] != (action.gate is gates.TERM1) and not trusted:
                self.doubtful.add((circuit, wires[0]))
        return [values[wire] for wire in circuit.outputs]

    def gate(self, instruction: Instruction, wires: Wires, values: list[int]) -> None:
        root, controls = instruction.rooted
        guards = controls + instruction.conditions
        if root in _FLIPS or root is gates.SWAP:
            change = values[wires[-2]] ^ values[wires[-1]] if root is gates.SWAP else 1
            for value in sorted([values[wire] for wire in wires[:guards]]):
                change = self.product(change, value)
            for wire in wires[guards:]:
                values[wire] ^= change
        elif root in (gates.INIT0, gates.INIT1):
            values[wires[0]] = int(root is gates.INIT1)
        elif root not in _DIAGONAL:
            for wire in wires[guards:]:
                values[wire] = self.unknown()

    def product(self, first: int, second: int) -> int:
        """The AND of two values. The lowest bit of each is its constant term, which is multiplied out."""
        if first == 1:
            return second
        a, b = first & ~1, second & ~1
        rest = (b if first & 1 else 0) ^ (a if second & 1 else 0) ^ (first & second & 1)
        if not a or not b or a == b:
            return (a & b) ^ rest
        if (key := (a, b) if a < b else (b, a)) not in self.products:
            self.products[key] = self.unknown()
        return self.products[key] ^ rest
