"""Chooses which calls to open, and writes each subcircuit out in Clifford+T, `RZ` and Toffoli gates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction, Wires
from protoq.circuit.decomposition import expand
from protoq.circuit.hierarchy import resolve, subcircuits
from protoq.circuit.inversion import inverse_instruction, inverted
from protoq.optimize.angles import Angle
from protoq.optimize.operations import ENDS, STARTS, Body, Operation, plain_gate
from protoq.resources.gate_budget import require_room

_SMALL = (2_000, 200, 20, 0)
"""A call is small if it runs at most this many gates. The first figure that keeps within the growth allowed is used."""
_GROWTH = 16
_GATES_ALWAYS_ALLOWED = 500_000
_ROUNDING = 4e-10
"""The radians that merging may lose over a whole run, which is within what a proof of `~` allows."""
_COUNTLESS = 10**100


class Opened(NamedTuple):
    body: Body
    outputs: Wires
    wire_count: int


class Plan:
    """A call is opened if it is small, or if it is the only use of its callee, so that no large one is copied.

    A circuit that only arranges large calls and Clifford gates has no rotations to merge, and opens nothing.
    """

    def __init__(self, root: Circuit) -> None:
        self.circuits = subcircuits(root)
        self._own: dict[Circuit, int] = {}
        self._weight: dict[Circuit, int] = {}
        self._sizes: dict[Circuit, int] = {}
        self._closed: set[Circuit] = set()
        self._callers: Counter[Circuit] = Counter()
        self._sealed: set[Circuit] = set()
        self._unguardable: set[Circuit] = set()
        self._rotating: set[Circuit] = set()
        for circuit in self.circuits:
            self._survey(circuit)
        self._runs = _runs(self.circuits)
        allowed = max(_GATES_ALWAYS_ALLOWED, _GROWTH * sum(self._own.values()))
        for self._small in _SMALL:
            self._choose()
            self.kept = self._remaining()
            """The circuits that stay circuits, callees first and the root last."""
            if (held := sum(map(self.own_size, self.kept))) <= allowed:
                break
        require_room(held, "optimising")

    def sealed(self, circuit: Circuit) -> bool:
        """Whether this is a `with_computed g f` that can be controlled only as long as g stays apart."""
        return circuit in self._sealed

    def own_size(self, circuit: Circuit) -> int:
        """The operations of the opened circuit once it is decomposed, counting a call that stays as one."""
        return self._own[circuit] if circuit in self._closed else self._sizes[circuit]

    def open(self, root: Circuit) -> Opened:
        operations: list[Operation] = []
        entered: Counter[Circuit] = Counter([root])
        inner: dict[Action, Circuit | None] = {}
        wire_count = root.wire_count
        circuit, names, pending, repeats = root, list(range(wire_count)), root.operations, 1
        callers: list[tuple[Circuit, list[int], Iterator[Operation], int, Wires]] = []
        while True:
            name = names.__getitem__
            for action, wires in pending:
                if action not in inner:
                    inner[action] = self._inside(action, root)
                if (callee := inner[action]) is None:
                    operations.append((action, tuple(map(name, wires))))
                    continue
                callers.append((circuit, names, pending, repeats, wires))
                circuit, repeats = callee, action.repeats if isinstance(action, Call) else 1
                names = list(map(name, wires[: len(callee.input_types)]))
                break
            else:
                outputs = list(map(name, circuit.outputs))
                if repeats > 1:
                    names, repeats = outputs, repeats - 1
                elif callers:
                    circuit, names, pending, repeats, wires = callers.pop()
                    for wire, output in zip(wires, outputs, strict=False):
                        names[wire] = output
                    continue
                else:
                    return Opened(self._body(root, operations, _phase(entered)), tuple(outputs), wire_count)
            entered[circuit] += 1
            pending, first = circuit.operations, wire_count
            wire_count += circuit.wire_count - len(names)
            names += range(first, wire_count)

    def _body(self, circuit: Circuit, operations: list[Operation], phase: Angle) -> Body:
        """Each circuit has an even share of the rounding, to last through every time that it runs."""
        body = Body(operations, phase)
        if not (rotations := body.count(gates.RZ)):
            return body
        return Body(operations, phase, _ROUNDING / (len(self.kept) * self._runs[circuit] * rotations))

    def _inside(self, action: Action, root: Circuit) -> Circuit | None:
        """What takes the place of an action. Under a condition, that is just what `decompose` gives."""
        if isinstance(action, Instruction):
            return expand(action, exact_ancilla=True) if action.conditions else _expansion(action)
        return resolve(action) if root not in self._closed and self._opens(action) else None

    def _opens(self, call: Call) -> bool:
        callee = resolve(call)
        if isinstance(call, Barrier) or self.sealed(callee):
            return False
        return self._callers[callee] == 1 or call.repeats * self._weight[callee] <= self._small

    def _survey(self, circuit: Circuit) -> None:
        own, called = 0, 1
        for action, uses in circuit.uses.items():
            if isinstance(action, Call):
                callee = resolve(action)
                own += uses
                called += uses * action.repeats * self._weight[callee]
                self._callers[callee] += uses * action.repeats
                guardable = callee not in self._unguardable
            else:
                expansion = expand(action, exact_ancilla=True)
                own += uses * (1 if expansion is None else len(expansion.actions))
                if _rotates(action, expansion):
                    self._rotating.add(circuit)
                guardable = action.gate.matrix is not None or action.gate in STARTS + ENDS
            if not guardable:
                self._unguardable.add(circuit)
        self._own[circuit], self._weight[circuit] = own, min(own + called, 2**62)
        if circuit.conjugation and resolve(circuit.calls[0]) in self._unguardable:
            self._sealed.add(circuit)

    def _choose(self) -> None:
        """Work out the size of each circuit once it is opened, and which circuits are to open nothing."""
        rotating, calling = set(self._rotating), set[Circuit]()
        for circuit in self.circuits:
            calls = _subroutine_calls(circuit)
            opened = {call: resolve(call) for call in calls if self._opens(call)}
            self._sizes[circuit] = self._own[circuit] + sum(
                circuit.uses[call] * (call.repeats * self._sizes[callee] - 1) for call, callee in opened.items()
            )
            if not rotating.isdisjoint(opened.values()):
                rotating.add(circuit)
            if len(opened) < len(calls) or not calling.isdisjoint(opened.values()):
                calling.add(circuit)
        self._closed = self._sealed | (calling - rotating)

    def _remaining(self) -> list[Circuit]:
        kept, opened = {self.circuits[-1]}, set[Circuit]()
        for circuit in reversed(self.circuits):
            for call in _subroutine_calls(circuit):
                if circuit in kept and circuit in self._closed:
                    kept.add(resolve(call))
                if circuit in opened or (circuit in kept and circuit not in self._closed):
                    (opened if self._opens(call) else kept).add(resolve(call))
        return [circuit for circuit in self.circuits if circuit in kept]


def _expansion(instruction: Instruction) -> Circuit | None:
    """A gate that turns backwards is the mirror image of its inverse, so that the two cancel gate by gate."""
    gate = instruction.gate
    if gate.opaque:
        return None
    if gate in (gates.SDG, gates.TDG, gates.SXDG) or (gate.parameter is float and instruction.parameters[0] < 0):
        mirror = expand(inverse_instruction(instruction), exact_ancilla=True, toffolis=True)
        return mirror and inverted(mirror)
    return expand(instruction, exact_ancilla=True, toffolis=True)


def _runs(circuits: list[Circuit]) -> Counter[Circuit]:
    """How often each runs in the last, where callees come first."""
    runs = Counter(circuits[-1:])
    for circuit in reversed(circuits):
        for call in circuit.calls:
            callee = resolve(call)
            runs[callee] = min(runs[callee] + runs[circuit] * circuit.uses[call] * call.repeats, _COUNTLESS)
    return runs


def _subroutine_calls(circuit: Circuit) -> list[Call]:
    return [call for call in circuit.calls if not isinstance(call, Barrier)]


def _rotates(instruction: Instruction, expansion: Circuit | None) -> bool:
    actions = [instruction] if expansion is None else expansion.distinct_actions
    return any(plain_gate(action) in (gates.T, gates.TDG, gates.RZ) for action in actions)


def _phase(entered: Counter[Circuit]) -> Angle:
    total = Angle()
    for circuit, times in entered.items():
        if circuit.phase:
            total = total.plus(Angle.of(circuit.phase), times)
    return total
