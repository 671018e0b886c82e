"""What both ways of turning a circuit into moves share: the slots, and every gate that involves no bit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from protoq.circuit import gates
from protoq.circuit.circuit import Barrier, Circuit, Instruction, Wires
from protoq.circuit.decomposition import expand
from protoq.circuit.gates import GATES, Gate
from protoq.circuit.shapes import BIT, QUBIT
from protoq.circuit.walk import Walk
from protoq.diagnostics import ProtoqError, did_you_mean, plural
from protoq.pulse.chips import LONGEST_NS, Chip
from protoq.pulse.lowering.controls import without_ancillas
from protoq.pulse.lowering.moves import Entangle, Fence, Hold, Idle, Move, Program, Turn, Wire, X, cnot, moved, slots_of
from protoq.pulse.lowering.rotations import rotation_of
from protoq.resources.gate_budget import Tab


@dataclass(frozen=True)
class Economy:
    """How qubits are traded for time."""

    ancillas: bool = True
    """A gate under many controls takes extra slots."""
    resets: bool = True
    """A new qubit takes the slot of one that was measured or discarded, which has to be reset."""


class Translation(ABC):
    """Input wire i starts as slot i, until the slots that nothing acts on are dropped."""

    def __init__(self, circuit: Circuit, chip: Chip, economy: Economy) -> None:
        for kind in circuit.input_types:
            if kind not in (QUBIT, BIT):
                advice = "a chip holds only `Qubit` and `Bit` wires"
                raise ProtoqError(f"cannot schedule a circuit with `{kind.name}` wires", help=advice)
        self.circuit, self.chip, self.economy = circuit, chip, economy
        self.moves: list[Move] = []
        self.width = len(circuit.input_types)
        self.inputs: list[Wire] = list(range(self.width))
        self.slot_of = {wire: wire for wire in range(self.width)}
        self.clean: list[int] = []
        self.dirty: deque[int] = deque()
        self._active: set[int] = set()
        self._surveyed = 0

    @abstractmethod
    def guarded(self, instruction: Instruction, wires: Wires) -> None:
        """A unitary or a `bit_not`, under its conditions."""

    @abstractmethod
    def non_unitary(self, gate: Gate, parameters: tuple[float, ...], wires: Wires) -> None: ...

    @abstractmethod
    def barrier(self, wires: Wires) -> None: ...

    @abstractmethod
    def finish(self, outputs: Wires) -> list[Wire]: ...

    def own_slot(self, wire: int) -> int:
        """The slot of a wire that is about to change."""
        return self.slot_of[wire]

    def run(self) -> Program:
        walk, tab, counted = Walk(self.circuit), Tab("this schedule"), 0
        for action, wires in walk.with_barriers():
            if isinstance(action, Barrier):
                self.barrier(wires)
            elif action.gate.opaque:
                self.own_pulse(action, wires)
            elif action.gate is gates.DELAY:
                self.moves.append(Hold((self.slot_of[wires[-1]],), "delay", self.nanoseconds(action)))
            elif action.gate.matrix is None and action.gate is not gates.BIT_NOT:
                self.non_unitary(action.gate, action.parameters, wires)
            elif action.gate is not gates.GPHASE:
                self.guarded(action, wires)
            tab.add(len(self.moves) - counted)
            counted = len(self.moves)
        return self.compacted(self.finish(walk.outputs))

    def compacted(self, outputs: list[Wire]) -> Program:
        place = {slot: number for number, slot in enumerate(sorted(self.active()))}
        moves = self.moves
        if len(place) < self.width:
            moves = [moved(move, place) for move in _without_idle_slots(moves, self.active())]

        def wire(old: Wire) -> Wire:
            return place.get(old, Idle(old if old < len(self.inputs) else None)) if isinstance(old, int) else old

        return Program(len(place), moves, list(map(wire, self.inputs)), list(map(wire, outputs)))

    def active(self) -> set[int]:
        """The slots that something other than a barrier has acted on."""
        for move in self.moves[self._surveyed :]:
            if not isinstance(move, Fence):
                self._active.update(slots_of(move))
        self._surveyed = len(self.moves)
        return self._active

    def nanoseconds(self, delay: Instruction) -> int:
        time, *ticks = delay.parameters
        if any(ticks) and self.chip.dt_ns is None:
            advice = "give a chip file with a line such as `dt_ns = 0.25`"
            raise ProtoqError(
                "this delay is in `dt`, and the chip does not say how long that is", delay.span, help=advice
            )
        if any(ticks) and time <= LONGEST_NS:
            time += min(ticks[0], 10**300) * (self.chip.dt_ns or 0)
        if time > LONGEST_NS:
            raise ProtoqError("this delay is longer than 10^15 ns, the most on a chip", delay.span)
        return round(time)

    def own_pulse(self, instruction: Instruction, wires: Wires) -> None:
        gate, known = instruction.gate, self.chip.own_gates
        sizes = {len(place) for place in known.get(gate.name, ())}
        if gate.inputs == gate.outputs and set(gate.inputs) == {QUBIT} and len(wires) in sizes:
            scale = instruction.parameters[0] if instruction.parameters else None
            self.moves.append(Hold(tuple(map(self.own_slot, wires)), gate.name, scale))
            return
        advice = (
            "give it a pulse in a `[[gates]]` table of the chip's file, or define it from built-in gates with `def`"
        )
        if sizes:
            advice = f"the chip's pulse takes and gives {' or '.join(plural(n, 'qubit') for n in sorted(sizes))}"
        raise ProtoqError(
            f"cannot schedule the opaque gate `{gate.name}`",
            instruction.span,
            f"`{gate.name}` was added here",
            help=advice if sizes else did_you_mean(gate.name, known) or advice,
        )

    def unitary(self, instruction: Instruction, slots: Sequence[int], condition: int | None = None) -> None:
        """An instruction without conditions of its own."""
        root, controls = instruction.rooted
        if len(slots) == 1:
            self.moves.append(Turn(slots[0], rotation_of(root, *instruction.parameters), condition))
        elif instruction.gate is gates.CZ and controls == 1:
            self.moves.append(Entangle(slots[0], slots[1], condition))
        elif instruction.gate is gates.CNOT and controls == 1:
            self.moves += cnot(slots[0], slots[1], condition)
        elif not self.economy.ancillas and controls > (2 if root in (gates.X, gates.Z) else 1):
            steps = without_ancillas(instruction)
            self.expansion(((Instruction(GATES[name], angles), at) for name, at, angles in steps), slots, condition)
        else:
            expansion = expand(instruction)
            assert expansion is not None
            self.expansion(Walk(expansion), slots, condition)

    def expansion(
        self, operations: Iterable[tuple[Instruction, Wires]], slots: Sequence[int], condition: int | None
    ) -> None:
        place, tab = dict(enumerate(slots)), Tab("this schedule")
        for instruction, wires in operations:
            tab.add(1)
            if instruction.gate is gates.INIT0:
                place[wires[0]] = self.take(False)
            elif instruction.gate is gates.TERM0:
                self.clean.append(place[wires[0]])
            else:
                self.unitary(instruction, [place[wire] for wire in wires], condition)

    def relabels(self, instruction: Instruction) -> bool:
        """A plain `SWAP` needs no pulse, unless the circuit says which qubit each gate is on."""
        return instruction.gate is gates.SWAP and not instruction.controls and not self.circuit.physical

    def exchanged(self, wires: Wires) -> list[int]:
        """The slots of two wires after such a `SWAP`, which does count as acting on them."""
        slots = [self.own_slot(wire) for wire in wires]
        self._active.update(slots)
        return slots[::-1]

    def take(self, value: bool) -> int:
        """A free slot in |0⟩ or |1⟩."""
        if self.clean:
            slot = self.clean.pop()
        elif self.dirty and self.economy.resets:
            slot = self.dirty.popleft()
            self.moves.append(Hold((slot,), "reset"))
        else:
            slot, self.width = self.width, self.width + 1
        if value:
            self.moves.append(Turn(slot, X))
        return slot

    def release(self, slot: int, known: bool | None) -> None:
        """`known` is the value that the circuit asserts the slot to have."""
        if slot not in self.active():
            return
        if known:
            self.moves.append(Turn(slot, X))
        (self.dirty if known is None else self.clean).append(slot)


def _without_idle_slots(moves: Sequence[Move], active: set[int]) -> Iterator[Move]:
    """An idle slot still passes a wait on from one barrier to the next, so a bit of its own stands in for it."""
    fences: defaultdict[int, set[int]] = defaultdict(set)
    for number, fence in enumerate({move for move in moves if isinstance(move, Fence)}):
        for slot in set(fence.slots) - active:
            fences[slot].add(number)
    for move in moves:
        if isinstance(move, Fence):
            bits = (*move.bits, *(~slot for slot in move.slots if len(fences[slot]) > 1))
            yield Fence(tuple(filter(active.__contains__, move.slots)), bits)
        else:
            yield move
