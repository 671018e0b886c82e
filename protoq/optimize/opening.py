"""Chooses which calls to open, and writes each subcircuit out in Clifford+T, `RZ` and Toffoli gates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction, Wires
from protoq.circuit.decomposition import expand
from protoq.circuit.hierarchy import resolve, subcircuits
from protoq.optimize.angles import Angle
from protoq.optimize.operations import ENDS, STARTS, Body, Operation
from protoq.resources.gate_budget import require_room

_SMALL = (2_000, 200, 20, 0)
"""A call is small if it runs at most this many gates. The first figure that keeps within the growth allowed is used."""
_GROWTH = 16
_GATES_ALWAYS_ALLOWED = 500_000


class Opened(NamedTuple):
    body: Body
    outputs: Wires
    wire_count: int


class Plan:
    """A call is opened if it is small, or if it is the only use of its callee, so that no large one is copied."""

    def __init__(self, root: Circuit) -> None:
        self.circuits = subcircuits(root)
        self.uses = {circuit: Counter(circuit.actions) for circuit in self.circuits}
        self._own: dict[Circuit, int] = {}
        self._weight: dict[Circuit, int] = {}
        self._callers: Counter[Circuit] = Counter()
        self._sealed: set[Circuit] = set()
        self._unguardable: set[Circuit] = set()
        for circuit in self.circuits:
            self._survey(circuit)
        allowed = max(_GATES_ALWAYS_ALLOWED, _GROWTH * sum(self._own.values()))
        for self._small in _SMALL:
            self.kept, held = self._kept(root)
            if held <= allowed:
                break
        require_room(held, "optimising")

    def sealed(self, circuit: Circuit) -> bool:
        """Whether this is a `with_computed g f` that can be controlled only as long as g stays apart."""
        return circuit in self._sealed

    def own_size(self, circuit: Circuit) -> int:
        """The operations of the opened circuit once it is decomposed, counting a call that stays as one."""
        return self._sizes[circuit]

    def open(self, root: Circuit) -> Opened:
        operations: list[Operation] = []
        entered: Counter[Circuit] = Counter([root])
        inner = {}
        wire_count = root.wire_count
        circuit, names, pending, repeats = root, list(range(wire_count)), root.operations, 1
        callers: list[tuple[Circuit, list[int], Iterator[Operation], int, Wires]] = []
        while True:
            name = names.__getitem__
            for action, wires in pending:
                if action not in inner:
                    inner[action] = None if self.sealed(root) else self._inside(action)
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
                    return Opened(Body(operations, _phase(entered)), tuple(outputs), wire_count)
            entered[circuit] += 1
            pending, first = circuit.operations, wire_count
            wire_count += circuit.wire_count - len(names)
            names += range(first, wire_count)

    def _inside(self, action: Action) -> Circuit | None:
        """What takes the place of an action. Under a condition, that is just what `decompose` gives."""
        if isinstance(action, Instruction):
            return expand(action, exact_ancilla=True, toffolis=not action.conditions)
        return resolve(action) if self._opens(action) else None

    def _opens(self, call: Call) -> bool:
        callee = resolve(call)
        if isinstance(call, Barrier) or self.sealed(callee):
            return False
        return self._callers[callee] == 1 or call.repeats * self._weight[callee] <= self._small

    def _survey(self, circuit: Circuit) -> None:
        own, called = 0, 1
        for action, uses in self.uses[circuit].items():
            if isinstance(action, Call):
                callee = resolve(action)
                own += uses
                called += uses * action.repeats * self._weight[callee]
                self._callers[callee] += uses * action.repeats
                guardable = callee not in self._unguardable
            else:
                expansion = expand(action, exact_ancilla=True)
                own += uses * (1 if expansion is None else len(expansion.actions))
                guardable = action.gate.matrix is not None or action.gate in STARTS + ENDS
            if not guardable:
                self._unguardable.add(circuit)
        self._own[circuit], self._weight[circuit] = own, min(own + called, 2**62)
        if circuit.conjugation and resolve(circuit.calls[0]) in self._unguardable:
            self._sealed.add(circuit)

    def _kept(self, root: Circuit) -> tuple[list[Circuit], int]:
        """The circuits that stay circuits, callees first, and the operations that they hold once opened."""
        self._sizes: dict[Circuit, int] = {}
        for circuit in self.circuits:
            self._sizes[circuit] = self._own[circuit] + sum(
                self.uses[circuit][call] * (call.repeats * self._sizes[resolve(call)] - 1)
                for call in circuit.calls
                if not self.sealed(circuit) and self._opens(call)
            )
        kept = {root} | {
            resolve(call)
            for circuit in self.circuits
            for call in circuit.calls
            if not isinstance(call, Barrier) and (self.sealed(circuit) or not self._opens(call))
        }
        return [circuit for circuit in self.circuits if circuit in kept], sum(self._sizes[circuit] for circuit in kept)


def _phase(entered: Counter[Circuit]) -> Angle:
    total = Angle()
    for circuit, times in entered.items():
        if circuit.phase:
            total = total.plus(Angle.of(circuit.phase), times)
    return total
