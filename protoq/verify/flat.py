"""A circuit as one unitary of H, X, CNOT and phase gates, which is what the engines of whole circuits read.

Each wire that the circuit starts has a slot of its own, in |0⟩ from the beginning, and each that it ends keeps its slot
to the end. Measurement is deferred: a bit is a qubit that is only ever a control, or flipped by other bits.
"""

from __future__ import annotations

from cmath import exp
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from math import tau

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import BIT
from protoq.circuit.walk import Walk
from protoq.diagnostics import plural
from protoq.verify.algebra.reals import EIGHTH, TURN, gate_angle
from protoq.verify.findings import Budget, Exhausted

H, X, CNOT, PHASE = range(4)
Step = tuple[int, Wires, int]
"""A kind, its slots, and for `PHASE` the angle by which it turns the states in which all those slots are 1."""

HALF_TURN = TURN // 2
QUARTER_TURN = TURN // 4

_GATES_A_SECOND = 250_000
_MOST_GATES = 4_000_000
_EIGHTHS = {gates.Z: 4, gates.S: 2, gates.SDG: -2, gates.T: 1, gates.TDG: -1, gates.SX: 2, gates.SXDG: -2}
_EIGHTHS |= {gates.X: 4, gates.Y: 4, gates.H: 4}
_AXES = {gates.X: "X", gates.SX: "X", gates.SXDG: "X", gates.RX: "X", gates.Y: "Y", gates.RY: "Y", gates.H: "H"}
_ONTO_Z: dict[str, list[int | None]] = {"Z": [], "X": [None], "Y": [-2, None], "H": [-2, None, -1, None, 2]}
"""What takes each axis to Z: None is H, and a number is a phase of so many eighths of a turn."""


@dataclass
class Flat:
    inputs: int
    width: int
    steps: list[Step] = field(default_factory=list)
    outputs: Wires = ()
    bits: Wires = ()
    """The positions of the outputs that are bits."""
    asserted: dict[int, Instruction] = field(default_factory=dict)
    """The slots that a clean circuit leaves in |0⟩, in order, each with its `term0` or `term1`."""
    hidden: dict[int, Instruction] = field(default_factory=dict)
    """The slots that are discarded, in order, each with the gate that discards it."""
    other_angles: bool = False
    """Some phase is not a whole number of eighths of a turn."""

    @property
    def pure(self) -> bool:
        """Whether the circuit is a linear map on states, and no more general a channel."""
        return not (self.hidden or self.bits)

    def keeping(self, slots: Sequence[int]) -> Flat:
        """The same with some of the asserted slots as further outputs."""
        asserted = {slot: self.asserted[slot] for slot in self.asserted.keys() - set(slots)}
        return replace(self, outputs=(*self.outputs, *slots), asserted=asserted)

    def with_bits_copied(self) -> Flat:
        """The same channel, in which a discarded copy of each output bit makes that bit classical."""
        copies = {self.width + index: self.outputs[position] for index, position in enumerate(self.bits)}
        steps = self.steps + [(CNOT, (slot, copy), 0) for copy, slot in copies.items()]
        hidden = self.hidden | dict.fromkeys(copies, Instruction(gates.DISCARD_BIT))
        return replace(self, width=self.width + len(copies), steps=steps, bits=(), hidden=hidden)


def radians(angle: int) -> float:
    return angle / TURN * tau


@lru_cache(maxsize=4096)
def phase_factor(angle: int) -> complex:
    return exp(1j * radians((angle + HALF_TURN) % TURN - HALF_TURN))


def flat(circuit: Circuit, budget: Budget) -> Flat:
    """Its steps leave out `tally(circuit).phase`."""
    if "flat" not in circuit.memo:
        if (size := tally(circuit).steps) > min(_MOST_GATES, max(budget.left, 0.1) * _GATES_A_SECOND):
            raise Exhausted(f"has no time to follow {plural(size, 'gate')} one by one")
        circuit.memo["flat"] = _Flattening(circuit).run()
    result: Flat = circuit.memo["flat"]
    return result


@lru_cache(maxsize=4096)
def spelling(gate: Gate, parameters: tuple[float, ...], guards: int) -> tuple[Step, ...] | None:
    """Exactly the gate under so many conditions and controls, on positions, or None if it is not reversible."""
    root, guards = Instruction(gates.X if gate is gates.BIT_NOT else gate, controls=guards).rooted
    if root.matrix is None:
        return None
    controls, target = tuple(range(guards)), guards
    if root in (gates.DELAY, gates.GPHASE):
        # A `gphase` is only ever under conditions, where no one can see it.
        return ()
    if root is gates.X and guards < 2:
        return ((CNOT if guards else X, (*controls, target), 0),)
    if root is gates.H and not guards:
        return ((H, (0,), 0),)
    if root is gates.SWAP:
        back = (CNOT, (target + 1, target), 0)
        return (back, *(spelling(gates.X, (), guards + 1) or ()), back)
    angle = _EIGHTHS[root] * EIGHTH if root in _EIGHTHS else gate_angle(parameters[0])
    turn: list[Step] = [(PHASE, (*controls, target), angle)]
    if root in (gates.RX, gates.RY, gates.RZ):
        turn.append((PHASE, controls, -(angle // 2) if angle > 0 else -angle // 2))
    onto = [(PHASE if k else H, (target,), (k or 0) * EIGHTH) for k in _ONTO_Z[_AXES.get(root, "Z")]]
    return (*onto, *turn, *((kind, slots, -by) for kind, slots, by in reversed(onto)))


class _Flattening:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        inputs = len(circuit.input_types)
        self.flat = Flat(inputs, inputs)
        self.slots = {wire: wire for wire in range(inputs)}
        self.waiting: set[int] = set()
        """The slots whose last H is held back, in case another cancels it."""

    def run(self) -> Flat:
        result, slot_of, walk = self.flat, self.slots.__getitem__, Walk(self.circuit)
        spelt: dict[Instruction, tuple[Step, ...] | None] = {}
        for instruction, wires in walk:
            if instruction not in spelt:
                guards = instruction.conditions + instruction.controls
                spelt[instruction] = spelling(instruction.gate, instruction.parameters, guards)
            if (steps := spelt[instruction]) is None:
                self.irreversible(instruction, wires)
            else:
                self.add(steps, tuple(map(slot_of, wires)))
        result.steps += [(H, (slot,), 0) for slot in sorted(self.waiting)]
        result.outputs = tuple(map(slot_of, walk.outputs))
        result.bits = tuple(position for position, kind in enumerate(self.circuit.output_types) if kind is BIT)
        angles = {angle for steps in spelt.values() if steps for _, slots, angle in steps if slots}
        result.other_angles = any(angle % EIGHTH for angle in angles)
        return result

    def add(self, steps: tuple[Step, ...], slots: Wires) -> None:
        waiting, done = self.waiting, self.flat.steps
        for kind, positions, angle in steps:
            if kind == H:
                waiting ^= {slots[positions[0]]}
                continue
            own = slots if len(steps) == 1 else tuple([slots[position] for position in positions])
            if not waiting.isdisjoint(own):
                done += [(H, (slot,), 0) for slot in own if slot in waiting]
                waiting.difference_update(own)
            done.append((kind, own, angle))

    def gate(self, gate: Gate, *slots: int) -> None:
        self.add(spelling(gate, (), 0) or (), slots)

    def start(self, wire: int) -> int:
        self.slots[wire] = self.flat.width
        self.flat.width += 1
        return self.slots[wire]

    def irreversible(self, instruction: Instruction, wires: Wires) -> None:
        gate, hidden = instruction.gate, self.flat.hidden
        own = [self.slots[wire] for wire in wires[: len(instruction.inputs)]]
        match gate:
            case gates.INIT0 | gates.INIT1 | gates.NEW_BIT:
                slot = self.start(wires[0])
                if gate is gates.INIT1 or any(instruction.parameters):
                    self.gate(gates.X, slot)
            case gates.TERM0 | gates.TERM1:
                if gate is gates.TERM1:
                    self.gate(gates.X, own[0])
                self.flat.asserted[own[0]] = instruction
            case gates.DISCARD | gates.DISCARD_BIT | gates.RESET:
                hidden[own[0]] = instruction
                if gate is gates.RESET:
                    self.start(wires[0])
            case gates.MEASURE | gates.BIT_COPY:
                self.gate(gates.CNOT, own[0], self.start(wires[1]))
            case gates.BIT_XOR:
                self.gate(gates.CNOT, own[1], own[0])
                hidden[own[1]] = instruction
            case gates.BIT_AND:
                self.gate(gates.CCX, *own, self.start(wires[0]))
                hidden.update(dict.fromkeys(own, instruction))
            case _ if gate is not gates.MEAS:
                raise Exhausted(f"cannot see into the opaque gate `{gate.name}`")
