"""Puts the operations of one circuit under classical conditions and quantum controls.

When a guard is off, no gate acts, so every input must still be on its own wire and every ancilla as it was made.
Hence wires move only by guarded swaps, an input outlives the gate that would end it, and a global phase becomes a gate.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import repeat

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction, Wires, guard_types
from protoq.circuit.conjugations import safe_conjugation
from protoq.circuit.gates import Gate
from protoq.circuit.inversion import inverted
from protoq.circuit.levelling import levelled
from protoq.circuit.shapes import BIT, QUBIT, Shape, tuple_shape
from protoq.diagnostics import ProtoqError, Span

_ANCILLA_GATES = (gates.INIT0, gates.INIT1, gates.TERM0, gates.TERM1)


def resolve(call: Call) -> Circuit:
    """The circuit of one repetition of a call. Its inputs and outputs are the call's, guards included."""
    circuit = inverted(call.circuit) if call.inverted else call.circuit
    return guarded(circuit, call.conditions, call.controls) if call.conditions or call.controls else circuit


def guarded(circuit: Circuit, conditions: int, controls: int) -> Circuit:
    """The circuit with that many bits and then qubits in front, acting only when all of them are 1."""
    key = ("guarded", conditions, controls)
    if key not in circuit.memo:
        if controls and "controlled" in circuit.memo:
            own = circuit.memo["controlled"](controls)
            circuit.memo[key] = guarded(own, conditions, 0) if conditions else own
        else:
            circuit.memo[key] = (
                _plainly(circuit, conditions, controls) or _Guarding(circuit, conditions, controls).run()
            )
    result: Circuit = circuit.memo[key]
    return result


def offer_controlled(circuit: Circuit, make: Callable[[int], Circuit]) -> None:
    """Give a circuit a cheaper form under so many controls than a control on each of its gates."""
    circuit.memo["controlled"] = make


def _plainly(circuit: Circuit, conditions: int, controls: int) -> Circuit | None:
    """The quick way, for unconditional gates on wires that stay put. Arithmetic loads constants with thousands."""
    count = conditions + controls
    shape, places, outputs = _widened(circuit.input_shape, circuit.wire_count, conditions, controls)
    if circuit.phase or circuit.outputs != places or len(circuit.input_types) != len(places):
        return None
    new: dict[Action, Action] = {}
    for action in circuit.distinct_actions:
        if isinstance(action, Call) or action.conditions or action.gate.matrix is None or action.gate is gates.DELAY:
            return None
        new[action] = action.guarded(conditions, controls)
    actions = tuple(map(new.__getitem__, circuit.actions))
    operands = tuple(map(_behind_guards, circuit.operands, repeat(count)))
    return Circuit(shape, shape, outputs, len(outputs), actions, operands, name=circuit.name)


@lru_cache(maxsize=64)
def _widened(shape: Shape, wires: int, conditions: int, controls: int) -> tuple[Shape, Wires, Wires]:
    """The guarded shape, and the wires in order without the guards and with them, shared by circuits of one shape."""
    whole = tuple(range(conditions + controls + wires))
    return tuple_shape([*guard_types(conditions, controls), shape]), whole[:wires], whole


@lru_cache(maxsize=1 << 16)
def _behind_guards(wires: Wires, count: int) -> Wires:
    return (*range(count), *[wire + count for wire in wires])


class _Guarding:
    def __init__(self, circuit: Circuit, conditions: int, controls: int) -> None:
        self.circuit = circuit
        self.builder = Builder(tuple_shape([*guard_types(conditions, controls), circuit.input_shape]))
        wires = self.builder.inputs
        self.conditions = wires[:conditions]
        self.controls = wires[conditions : conditions + controls]
        self.homes = wires[conditions + controls :]
        self.place = dict(enumerate(self.homes))
        self.made_by: dict[int, Gate] = {}
        self.postponed: dict[int, Instruction] = {}
        self.guarded_actions: dict[Action, Action] = {}

    def run(self) -> Circuit:
        circuit = self.circuit
        if safe := circuit.conjugation and safe_conjugation(circuit, resolve):
            circuit = safe
            compute, middle, uncompute = circuit.operations
            self.builder.replay(*compute, self.place)
            self.guard(*middle)
            self.builder.replay(*uncompute, self.place)
            outputs = tuple(self.place[wire] for wire in circuit.outputs)
        else:
            circuit = levelled(circuit)
            for action, wires in circuit.operations:
                self.operation(action, wires)
            self.send_home([self.place[wire] for wire in circuit.outputs])
            outputs = self.homes
        if circuit.phase:
            self.gate(gates.GPHASE, parameters=(circuit.phase,))
        return self.builder.finish(
            (*self.conditions, *self.controls, *outputs),
            self.builder.input_shape,
            name=circuit.name,
            conjugation=bool(safe) and not circuit.phase,
        )

    def operation(self, action: Action, wires: Wires) -> None:
        if isinstance(action, Barrier):
            self.builder.replay(action, wires, self.place)
            return
        if isinstance(action, Call):
            self.guard(action, wires)
            return
        gate = action.gate
        if gate is gates.DELAY:
            self.builder.replay(action, wires, self.place)
        elif gate is gates.GPHASE:
            self.gate(gate, parameters=action.parameters, also=tuple(self.place[wire] for wire in wires))
        elif gate.matrix is not None:
            self.guard(action, wires)
        elif gate.opaque or (self.controls and gate not in _ANCILLA_GATES):
            raise self.refusal(action)
        else:
            self.non_unitary(action, wires)

    def guard(self, action: Action, wires: Wires) -> None:
        if (new := self.guarded_actions.get(action)) is None:
            conditions, controls = len(self.conditions), len(self.controls)
            if isinstance(action, Call):
                new = replace(action, conditions=action.conditions + conditions, controls=action.controls + controls)
            else:
                new = action.guarded(conditions, controls)
            self.guarded_actions[action] = new
        own = [self.place[wire] for wire in wires]
        bits = action.conditions
        self.builder.add(new, (*self.conditions, *own[:bits], *self.controls, *own[bits:]))

    def gate(
        self, gate: Gate, *wires: int, parameters: tuple[float, ...] = (), also: Wires = (), span: Span | None = None
    ) -> None:
        conditions = (*self.conditions, *also)
        self.builder.gate(gate, *wires, parameters=parameters, conditions=conditions, controls=self.controls, span=span)

    def non_unitary(self, action: Instruction, wires: Wires) -> None:
        """Spell the gate with guarded reversible gates, and unguarded ones that touch only what is made here."""
        builder, gate, span = self.builder, action.gate, action.span
        own = [self.place[wire] for wire in wires[: len(action.inputs)]]
        if not action.inputs or gate is gates.BIT_COPY:
            builder.replay(action, wires, self.place)
            self.made_by[self.place[wires[-1]]] = gate
        elif not action.outputs:
            self.end(own[0], action)
        elif gate is gates.BIT_NOT:
            self.guard(action, wires)
        elif gate is gates.BIT_XOR:
            self.gate(gates.BIT_NOT, own[0], also=(own[1],), span=span)
            self.end(own[1], Instruction(gates.DISCARD_BIT, span=span))
        elif gate is gates.BIT_AND:
            (self.place[wires[0]],) = builder.gate(gates.NEW_BIT, parameters=(False,), span=span)
            self.gate(gates.BIT_NOT, self.place[wires[0]], also=tuple(own), span=span)
            for wire in own:
                self.end(wire, Instruction(gates.DISCARD_BIT, span=span))
        elif gate is gates.RESET:
            (spare,) = builder.gate(gates.INIT0, span=span)
            self.gate(gates.SWAP, own[0], spare, span=span)
            builder.gate(gates.DISCARD, spare, span=span)
        elif own[0] not in self.homes:
            builder.replay(action, wires, self.place)
        else:
            (probe,) = builder.gate(gates.INIT0, span=span)
            self.gate(gates.CNOT, own[0], probe, span=span)
            (self.place[wires[-1]],) = builder.gate(gates.MEAS, probe, span=span)
            if gate is gates.MEAS:
                self.end(own[0], Instruction(gates.DISCARD, span=span))

    def end(self, wire: int, ending: Instruction) -> None:
        if wire < len(self.builder.inputs):
            self.postponed[wire] = ending
            return
        if ending.gate.inverse is not None and ending.gate.inverse is not self.made_by[wire]:
            # With the guard off, the ancilla is still as it was made, so bring it there with the guard on too.
            self.gate(gates.X, wire, span=ending.span)
            ending = Instruction(ending.gate.family[str(self.made_by[wire].inverse_name)], span=ending.span)
        self.builder.add(ending, (wire,))

    def send_home(self, outputs: list[int]) -> None:
        """Swap each output onto the wire of the input at its position, then end the inputs that had to wait."""
        position = {wire: wire for wire in self.builder.alive}
        occupant = dict(position)
        for home, output in zip(self.homes, outputs, strict=True):
            if (away := position[output]) != home:
                self.swap(home, away)
                position[occupant[home]], occupant[away] = away, occupant[home]
        for wire, ending in self.postponed.items():
            self.end(position[wire], ending)

    def swap(self, first: int, second: int) -> None:
        kind = self.builder.alive[first]
        if kind is QUBIT:
            self.gate(gates.SWAP, first, second)
        elif kind is BIT and not self.controls:
            for target, source in ((first, second), (second, first), (first, second)):
                self.gate(gates.BIT_NOT, target, also=(source,))
        else:
            raise ProtoqError(
                f"cannot {self.verb} a circuit that reorders its `{kind.name}` wires",
                help=f"that would need a controlled swap of two `{kind.name}` wires, and there is no such gate",
            )

    @property
    def verb(self) -> str:
        return "control" if self.controls else "apply `when` to"

    def refusal(self, action: Instruction) -> ProtoqError:
        name = action.gate.name
        reason = "is opaque, so it has no controlled form" if action.gate.opaque else "is not unitary"
        return ProtoqError(
            f"cannot {self.verb} a circuit that contains `{name}`",
            action.span,
            f"`{name}` was added here",
            help=f"`{name}` {reason}; apply it outside the circuit that is controlled",
        )
