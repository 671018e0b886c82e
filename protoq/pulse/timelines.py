"""The normal form of a well-typed PSTT term: what happens on each qubit, with no gap and no overlap."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from protoq.pulse.chips import Chip, NativeGate
from protoq.pulse.logic import Node


class Event(NamedTuple):
    gate: NativeGate
    start: int
    duration: int
    condition: int | None = None
    """The bit that must be 1 for it to play."""
    result: int | None = None
    """The bit that a readout gives."""

    @property
    def end(self) -> int:
        return self.start + self.duration


@dataclass(frozen=True, eq=False)
class Timelines:
    """Times are nanoseconds since the first qubit began."""

    chip: Chip
    windows: Mapping[str, tuple[int, int]]
    """When each qubit is taken and when it is handed on, in the order of the context."""
    gates: Sequence[NativeGate]
    """Each after those that it waits for."""
    starts: Sequence[int]
    conditions: Mapping[int, int]
    results: Mapping[int, int]
    """Both go by a gate's position in `gates`."""
    logic: Sequence[Node]
    """Every bit, with those of the context first."""

    @cached_property
    def duration(self) -> int:
        return max((end for _, end in self.windows.values()), default=0)

    def __iter__(self) -> Iterator[Event]:
        bits = (map(table.get, count()) for table in (self.conditions, self.results))
        return map(Event, self.gates, self.starts, map(self.chip.duration, self.gates), *bits)

    @cached_property
    def by_qubit(self) -> dict[str, list[Event]]:
        events: dict[str, list[Event]] = {qubit: [] for qubit in self.windows}
        for event in self:
            for qubit in event.gate.qubits:
                events[qubit].append(event)
        return events

    @cached_property
    def readouts(self) -> dict[str, Event]:
        """The `meas` of each qubit that only waits afterwards, and that so holds its own outcome."""
        last = {qubit: event for event in self if event.gate.name != "delay" for qubit in event.gate.qubits}
        return {qubit: event for qubit, event in last.items() if event.gate.name == "meas" and event.result is None}
