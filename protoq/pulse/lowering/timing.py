"""Spells the moves of a placed program as native gates, gives each its start, and makes every wait a `delay`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from protoq.diagnostics import plural
from protoq.pulse.chips import LONGEST_NS, Chip, NativeGate
from protoq.pulse.estimate import total_loss
from protoq.pulse.logic import Bit
from protoq.pulse.lowering.moves import SX, Compute, Entangle, Fence, Hold, Move, Program, Swap, Turn, bits_needed
from protoq.pulse.lowering.rotations import Rotation, compose, spell
from protoq.resources.limits import require_memory

_BYTES_PER_NATIVE_GATE = 700


class Placed(NamedTuple):
    """A native gate with the numbers of its qubits, which are the same for a gate on one."""

    gate: NativeGate
    first: int
    second: int
    duration: int
    condition: int | None = None
    bit: int | None = None


Operation = Placed | Fence | Compute


class Cost(NamedTuple):
    """Ties in the estimated loss, as on a chip with no figures, go by the number of CZs and then by the duration."""

    loss: float
    entanglers: int
    duration: int


@dataclass(frozen=True, eq=False)
class Timed:
    chip: Chip
    program: Program
    operations: list[Operation]
    starts: list[int]
    duration: int

    @classmethod
    def of(cls, program: Program, chip: Chip, policy: str) -> Timed:
        operations = _Speller(chip).run(program.moves)
        require_memory(len(operations) * _BYTES_PER_NATIVE_GATE, f"a schedule of {plural(len(operations), 'gate')}")
        timer = _soonest if policy == "asap" else _latest
        return cls(chip, program, operations, *timer(operations, program.width, chip.feedback_ns))

    def gates(self) -> Iterator[tuple[Placed, int]]:
        return ((each, start) for each, start in zip(self.operations, self.starts, strict=True) if type(each) is Placed)

    @cached_property
    def qubits(self) -> list[int]:
        """Those that take part."""
        wires = {wire for wire in (*self.program.inputs, *self.program.outputs) if isinstance(wire, int)}
        return sorted(wires.union(*(each[1:3] for each in set(self.operations) if type(each) is Placed)))

    @cached_property
    def cost(self) -> Cost:
        names, program = list(self.chip.transmons), self.program
        arrivals = {names[wire]: 0 for wire in program.inputs if isinstance(wire, int)}
        departures = {names[wire]: self.duration for wire in program.outputs if isinstance(wire, int)}
        gates = [(placed.gate, start) for placed, start in self.gates()]
        loss = total_loss(self.chip, gates, arrivals, departures)
        return Cost(float(f"{loss:.10g}"), sum(gate.name == "CZ" for gate, _ in gates), self.duration)

    def with_waits(self) -> list[Placed | Compute]:
        names, free_at = list(self.chip.transmons), dict.fromkeys(self.qubits, 0)
        filled: list[Placed | Compute] = []

        def wait(qubit: int, until: int) -> None:
            for since in range(free_at[qubit], until, LONGEST_NS):
                time = min(until - since, LONGEST_NS)
                filled.append(Placed(NativeGate("delay", (names[qubit],), time), qubit, qubit, time))

        for operation, start in zip(self.operations, self.starts, strict=True):
            if isinstance(operation, Placed):
                _, first, second, duration, _, _ = operation
                if free_at[first] < start:
                    wait(first, start)
                if first != second and free_at[second] < start:
                    wait(second, start)
                free_at[first] = free_at[second] = start + duration
            if not isinstance(operation, Fence):
                filled.append(operation)
        for qubit in free_at:
            wait(qubit, self.duration)
        return filled

    @cached_property
    def final_readouts(self) -> dict[int, int]:
        """The qubit of each bit that it can go on holding, since the bit is one output and nothing else."""
        outputs, lasts = self.program.outputs, dict[int, int | None]()
        bits = sorted(wire.number for wire in outputs if isinstance(wire, Bit))
        if not bits:
            return {}
        for placed, _ in self.gates():
            if placed.gate.name != "delay":
                lasts[placed.first] = lasts[placed.second] = placed.bit
        repeated = {bit for bit, following in pairwise(bits) if bit == following}
        plain = set(bits).difference(
            repeated, *(bits_needed(move) for move in self.program.moves if type(move) is not Fence)
        )
        given = set(outputs)
        return {bit: qubit for qubit, bit in lasts.items() if bit is not None and bit in plain and qubit not in given}


class _Speller:
    def __init__(self, chip: Chip) -> None:
        self.chip = chip
        self.names = list(chip.transmons)
        self.operations: list[Operation] = []
        self.pending: dict[int, Rotation] = {}
        self.known: dict[tuple[str, int, int, float | None], Placed] = {}

    def run(self, moves: Sequence[Move]) -> list[Operation]:
        operations = self.operations
        for move in moves:
            if type(move) is Turn and move.condition is None:
                self.turn(move.slot, move.rotation)
            elif type(move) is Swap:
                self.swap(*move)
            elif type(move) is Entangle:
                self.flush(move.first, move.second)
                operations.append(self.native("CZ", move.first, move.second)._replace(condition=move.condition))
            elif type(move) is Turn:
                self.flush(move.slot)
                operations += [each._replace(condition=move.condition) for each in self.spelt(move.slot, move.rotation)]
            elif type(move) is Hold:
                self.flush(*move.slots)
                operations.append(
                    self.native(move.name, move.slots[0], move.slots[-1], move.parameter)._replace(bit=move.bit)
                )
            else:
                assert isinstance(move, Fence | Compute)
                self.flush(*move.slots if isinstance(move, Fence) else ())
                operations.append(move)
        self.flush(*self.pending)
        return operations

    def native(self, name: str, first: int, second: int, parameter: float | None = None) -> Placed:
        if (placed := self.known.get(key := (name, first, second, parameter))) is None:
            qubits = (self.names[first],) if first == second else (self.names[first], self.names[second])
            gate = NativeGate(name, qubits, parameter)
            placed = self.known[key] = Placed(gate, first, second, self.chip.duration(gate))
        return placed

    def spelt(self, qubit: int, rotation: Rotation) -> list[Placed]:
        return [self.native(name, qubit, qubit, angle) for name, angle in spell(rotation)]

    def turn(self, qubit: int, rotation: Rotation) -> None:
        self.pending[qubit] = compose(self.pending[qubit], rotation) if qubit in self.pending else rotation

    def flush(self, *qubits: int) -> None:
        for qubit in qubits:
            if qubit in self.pending:
                self.operations += self.spelt(qubit, self.pending.pop(qubit))

    def swap(self, here: int, there: int) -> None:
        """Three rounds of SX on both qubits and then CZ."""
        turns, entangle = [self.native("SX", qubit, qubit) for qubit in (here, there)], self.native("CZ", here, there)
        for qubit, turn in zip((here, there), turns, strict=True):
            waiting = self.pending.pop(qubit, None)
            self.operations += self.spelt(qubit, compose(waiting, SX)) if waiting else (turn,)
        self.operations += (entangle, *turns, entangle, *turns, entangle)


def _soonest(operations: Sequence[Operation], size: int, feedback: int) -> tuple[list[int], int]:
    """The starts, and the whole duration. A barrier waits for a bit to be read, and a condition for it to be known."""
    free_at, read, known, starts = [0] * size, defaultdict[int, int](int), defaultdict[int, int](int), []
    for operation in operations:
        start = 0
        if isinstance(operation, Placed):
            _, first, second, duration, condition, bit = operation
            start = free_at[first] if free_at[first] > free_at[second] else free_at[second]
            if condition is not None:
                start = max(start, known[condition], read[condition])
            free_at[first] = free_at[second] = start + duration
            if bit is not None:
                read[bit], known[bit] = start + duration, start + duration + feedback
        elif isinstance(operation, Fence):
            _align(operation, free_at, read)
        else:
            for table in (read, known):
                table[operation.bit] = max((table[bit] for bit in operation.node.operands), default=0)
        starts.append(start)
    return starts, max(free_at, default=0)


def _latest(operations: Sequence[Operation], size: int, feedback: int) -> tuple[list[int], int]:
    """The same with time running back from the end. An output bit may be known after that."""
    free_at, read, known, leads = [0] * size, defaultdict[int, int](int), defaultdict[int, int](int), []
    for operation in reversed(operations):
        lead = 0
        if isinstance(operation, Placed):
            _, first, second, duration, condition, bit = operation
            lead = duration + max(free_at[first], free_at[second], 0 if bit is None else max(read[bit], known[bit]))
            free_at[first] = free_at[second] = lead
            if condition is not None:
                read[condition], known[condition] = max(read[condition], lead), max(known[condition], lead + feedback)
        elif isinstance(operation, Fence):
            _align(operation, free_at, read)
        else:
            for table in (read, known):
                table.update({bit: max(table[bit], table[operation.bit]) for bit in operation.node.operands})
        leads.append(lead)
    total = max(free_at, default=0)
    return [total - lead for lead in reversed(leads)], total


def _align(fence: Fence, qubits: list[int], bits: dict[int, int]) -> None:
    time = max([*(qubits[slot] for slot in fence.slots), *(bits[bit] for bit in fence.bits)], default=0)
    for slot in fence.slots:
        qubits[slot] = time
    bits.update(dict.fromkeys(fence.bits, time))
