"""Gives each native gate its start, and writes the term in which every qubit's waits are explicit."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from protoq.pulse.chips import LONGEST_NS, Chip, NativeGate
from protoq.pulse.lowering.echoes import Echoes
from protoq.pulse.lowering.routing import Placed
from protoq.pulse.pstt.syntax import Apply, Box, Let, Term, Variable, tuple_of

_LONGEST_CHAIN = 16
"""A longer run of gates on one qubit is given a name, so that brackets never nest deeply."""


def start_times(gates: Sequence[Placed], size: int, policy: str) -> tuple[list[int], int]:
    """The starts, and the whole duration. As late as possible is as soon as possible with time reversed."""
    free_at, starts = [0] * size, []
    for _, first, second, duration in gates if policy == "asap" else reversed(gates):
        start = free_at[first] if free_at[first] > free_at[second] else free_at[second]
        free_at[first] = free_at[second] = start + duration
        starts.append(start)
    total = max(free_at)
    if policy == "alap":
        starts = [total - start - gate.duration for start, gate in zip(reversed(starts), gates, strict=True)]
    return starts, total


class TermWriter:
    """Holds a term for each qubit: its variable under the gates since its last `let`."""

    def __init__(self, chip: Chip, qubits: Iterable[int], inputs: Collection[int], decouple: bool) -> None:
        self.names = list(chip.transmons)
        self.variables = {qubit: Variable(f"x{qubit}") for qubit in qubits}
        self.terms: dict[int, Term] = dict(self.variables)
        self.lengths = dict.fromkeys(self.variables, 0)
        self.free_at = dict.fromkeys(self.variables, 0)
        self.lets: list[tuple[tuple[Variable, ...], Term, int | None]] = []
        self.echoes = Echoes(chip) if decouple else None
        self.coherent = set(inputs)
        """The qubits with a phase to protect, which are not fresh and have not just been read or reset."""

    def add(self, placed: Placed, start: int) -> None:
        gate, first, second, duration = placed
        free_at = self.free_at
        if free_at[first] < start:
            self.wait(first, start - free_at[first])
        if first != second:
            if free_at[second] < start:
                self.wait(second, start - free_at[second])
            self.entangle(gate, first, second)
        elif gate.name == "delay":
            self.wait(first, duration)
        else:
            self.apply(gate, first)
        free_at[first] = free_at[second] = start + duration
        if self.echoes and gate.name in ("meas", "reset"):
            self.coherent.discard(first)
        elif self.echoes and gate.name == "SX":
            self.coherent.add(first)

    def wait(self, qubit: int, time: int) -> None:
        while time > LONGEST_NS:
            self.wait(qubit, LONGEST_NS)
            time -= LONGEST_NS
        if self.echoes and qubit in self.coherent:
            for gate in self.echoes.fill(self.names[qubit], time):
                self.apply(gate, qubit)
        else:
            self.apply(NativeGate("delay", (self.names[qubit],), time), qubit)

    def apply(self, gate: NativeGate, qubit: int) -> None:
        if self.lengths[qubit] == _LONGEST_CHAIN:
            self.lets.append(((self.variables[qubit],), Box(0, self.terms[qubit]), 0))
            self.terms[qubit], self.lengths[qubit] = self.variables[qubit], 0
        self.terms[qubit] = Apply(gate, (self.terms[qubit],))
        self.lengths[qubit] += 1

    def entangle(self, gate: NativeGate, first: int, second: int) -> None:
        terms, binders = self.terms, (self.variables[first], self.variables[second])
        self.lets.append((binders, Apply(gate, (terms[first], terms[second])), None))
        terms[first], terms[second] = binders
        self.lengths[first] = self.lengths[second] = 0

    def finish(self, duration: int, outputs: Collection[int], order: Iterable[int]) -> Term:
        self.coherent.intersection_update(outputs)
        for qubit, time in self.free_at.items():
            if time < duration:
                self.wait(qubit, duration - time)
        term = tuple_of([self.terms[qubit] for qubit in order])
        while self.lets:
            binders, bound, grade = self.lets.pop()
            term = Let(binders, bound, term, grade)
        return term
