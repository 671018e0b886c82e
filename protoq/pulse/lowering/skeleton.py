"""What a router needs to know of a program, and the program again once the router has added its SWAPs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from protoq.diagnostics import ProtoqError
from protoq.pulse.chips import Chip
from protoq.pulse.lowering.graphs import path
from protoq.pulse.lowering.moves import (
    Entangle,
    Fence,
    Hold,
    Move,
    Program,
    Swap,
    bits_needed,
    cnot,
    moved,
    slots_of,
    wires_moved,
)
from protoq.resources.gate_budget import Tab


@dataclass(eq=False, slots=True)
class Joint:
    """A `pair` must be coupled, a `fence` keeps the order of its slots, and `mark`s keep that of the bits."""

    kind: Literal["pair", "fence", "mark"]
    slots: tuple[int, ...]
    moves: list[Move] = field(default_factory=list)
    """What it stands for, with all that follows on its slots up to their next joints."""


class Effort(NamedTuple):
    """How hard a router tries."""

    trials: int
    iterations: int


class Route(NamedTuple):
    layout: Sequence[int]
    """The qubit on which each slot starts."""
    steps: Sequence[Joint | Swap]


class Skeleton:
    """A readout that ends its slot and decides nothing is kept apart, so that no SWAP has to wait for it."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.joints: list[Joint] = []
        self.opening: list[Move] = []
        """Logic on inputs and constants."""
        self.leading: list[list[Move]] = [[] for _ in range(program.width)]
        self._tails = list(self.leading)
        self._marked = self.opening
        consulted = {bit for move in program.moves for bit in bits_needed(move)}
        lasts = {slot: index for index, move in enumerate(program.moves) for slot in slots_of(move)}
        self.readouts: list[Move] = []
        for index, move in enumerate(program.moves):
            slots, decisive = slots_of(move), isinstance(move, Hold) and move.bit in consulted
            if isinstance(move, Hold) and move.name == "meas" and not decisive and lasts[slots[0]] == index:
                self.readouts.append(move)
            elif not slots:
                self._marked.append(move)
            elif decisive or bits_needed(move):
                self._add_in_order(move, slots)
            else:
                self._add(move, slots)
        self.pairs = list(
            dict.fromkeys((min(each.slots), max(each.slots)) for each in self.joints if each.kind == "pair")
        )

    def _add_in_order(self, move: Move, slots: tuple[int, ...]) -> None:
        self._marked = self._joint("mark", slots[:1])
        self._add(move, slots)
        if len(slots) > 1:
            self._marked = self._joint("mark", slots[:1])

    def _add(self, move: Move, slots: tuple[int, ...]) -> None:
        tail = self._tails[slots[0]]
        if isinstance(move, Fence) and len(slots) > 1:
            tail = self._joint("fence", slots)
        elif len(slots) > 1 and not (tail is self._tails[slots[1]] and isinstance(tail[0], Entangle)):
            tail = self._joint("pair", slots)
        tail.append(move)

    def _joint(self, kind: Literal["pair", "fence", "mark"], slots: tuple[int, ...]) -> list[Move]:
        self.joints.append(joint := Joint(kind, slots))
        for slot in slots:
            self._tails[slot] = joint.moves
        return joint.moves

    def follow(self, route: Route, chip: Chip) -> Program:
        """The program on the chip's qubits."""
        program, replay, tab = self.program, _Replay(self, route.layout, chip), Tab("this schedule")
        for step in route.steps:
            tab.add(3)
            if isinstance(step, Swap):
                replay.swap(*step)
            else:
                replay.begin(step.slots)
                replay.play(step.moves)
        replay.begin(range(program.width))
        replay.play(self.readouts)
        inputs, outputs = wires_moved(program.inputs, route.layout), wires_moved(program.outputs, replay.position)
        return Program(len(chip.transmons), replay.moves, inputs, outputs)


class _Replay:
    def __init__(self, skeleton: Skeleton, layout: Sequence[int], chip: Chip) -> None:
        self.chip = chip
        self.moves = list(skeleton.opening)
        self.leading = dict(enumerate(skeleton.leading))
        self.position = list(layout)
        self.occupant = {qubit: slot for slot, qubit in enumerate(layout)}
        self.filled = {layout[wire] for wire in skeleton.program.inputs if isinstance(wire, int)}
        """The other qubits are in |0⟩."""
        self.begin(wire for wire in skeleton.program.inputs if isinstance(wire, int))

    def begin(self, slots: Iterable[int]) -> None:
        for slot in slots:
            if slot in self.leading:
                self.filled.add(self.position[slot])
                self.play(self.leading.pop(slot))

    def play(self, moves: Iterable[Move]) -> None:
        for move in moves:
            if type(move) is Hold and move.name in self.chip.own_gates:
                self.visit(move)
            else:
                self.moves.append(moved(move, self.position))

    def swap(self, here: int, there: int) -> None:
        """With a qubit in |0⟩, two CNOTs are enough."""
        if here in self.filled and there in self.filled:
            self.moves.append(Swap(here, there))
        elif here in self.filled or there in self.filled:
            source, target = (here, there) if here in self.filled else (there, here)
            self.moves += (*cnot(source, target), *cnot(target, source))
            self.filled ^= {here, there}
        for slot, qubit in ((self.occupant.pop(here, None), there), (self.occupant.pop(there, None), here)):
            if slot is not None:
                self.position[slot], self.occupant[qubit] = qubit, slot

    def visit(self, pulse: Hold) -> None:
        """A chip's own gate plays only on its own qubits. Slots that are elsewhere go there, and come back."""
        chip, at = self.chip, self.position
        places = [
            [chip.numbers[qubit] for qubit in place]
            for place in chip.own_gates[pulse.name]
            if len(place) == len(pulse.slots)
        ]
        ways = [
            [path(chip.neighbours, at[slot], qubit) or [] for slot, qubit in zip(pulse.slots, place, strict=True)]
            for place in places
        ]
        if not (ways := [way for way in ways if all(way)]):
            raise ProtoqError(f"no path of couplers brings a qubit of this circuit to where `{pulse.name}` plays")
        swaps: list[tuple[int, int]] = []
        for slot, (*_, goal) in zip(pulse.slots, min(ways, key=lambda way: sum(map(len, way))), strict=True):
            steps = list(pairwise(path(chip.neighbours, at[slot], goal) or []))
            # The second of two slots puts back whatever it passes, which may be the first.
            for step in steps + steps[-2::-1] * (slot != pulse.slots[0]):
                self.swap(*step)
                swaps.append(step)
        self.moves.append(moved(pulse, at))
        for step in reversed(swaps):
            self.swap(*step)
