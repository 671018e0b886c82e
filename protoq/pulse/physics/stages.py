"""An experiment, and its division into instants and *stages*: stretches of time in which no pulse starts or stops."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from protoq.pulse.chips import UNPULSED, Coupler, NativeGate, Transmon
from protoq.pulse.logic import Bit, cone
from protoq.pulse.physics.instants import COLLAPSE, RESET, Instant, depolarising, readout, turn
from protoq.pulse.schedules import CheckedSchedule
from protoq.pulse.signals import Complexes, Play, Signals, reduced
from protoq.pulse.timelines import Event

SAMPLES_PER_STAGE = 80
"""How finely populations are followed for a plot, where those in a CZ ripple at the anharmonicity."""

_KETS = {"0": (1, 0, 0), "1": (0, 1, 0), "+": (0.5**0.5, 0.5**0.5, 0), "-": (0.5**0.5, -(0.5**0.5), 0)}


@dataclass(frozen=True)
class Stage:
    transmons: tuple[Transmon, ...]
    start: float
    duration: float
    plays: tuple[Play, ...] = ()
    crosstalk: tuple[Coupler, ...] = ()

    @property
    def qubits(self) -> tuple[str, ...]:
        return tuple(transmon.name for transmon in self.transmons)

    def given(self, bits: int) -> Stage:
        """With only the pulses that play when the bits are these."""
        plays = tuple(play for play in self.plays if holds(play.condition, bits))
        return self if len(plays) == len(self.plays) else replace(self, plays=plays)


Step = Stage | Instant


def holds(condition: int | None, bits: int) -> bool:
    return condition is None or bool(bits >> condition & 1)


@dataclass(frozen=True, eq=False)
class Experiment:
    schedule: CheckedSchedule
    input: str
    noiseless: bool

    @cached_property
    def transmons(self) -> dict[str, Transmon]:
        """In the order of the state's tensor factors."""
        timelines = self.schedule.timelines
        chosen = [timelines.chip.transmons[qubit] for qubit in timelines.windows]
        return {each.name: replace(_quiet(each), readout_error=None) if self.noiseless else each for each in chosen}

    @cached_property
    def crosstalk(self) -> tuple[Coupler, ...]:
        """A transmon outside the schedule stays in |0⟩, where it shifts no other."""
        couplers = self.schedule.timelines.chip.couplers
        return tuple(coupler for coupler in couplers if coupler.zz_khz and self.transmons.keys() >= set(coupler.qubits))

    @cached_property
    def kets(self) -> dict[str, Complexes]:
        symbols = dict(zip(self.schedule.inputs, self.input, strict=True))
        return {qubit: np.array(_KETS[symbols.get(qubit, "0")], np.complex128) for qubit in self.transmons}

    @property
    def input_bits(self) -> dict[int, int]:
        ports = zip(self.schedule.inputs, self.input, strict=True)
        return {port.number: int(symbol) for port, symbol in ports if isinstance(port, Bit)}

    @property
    def output_bits(self) -> list[int]:
        return [port.number for port in self.schedule.outputs if isinstance(port, Bit)]

    @cached_property
    def lifetimes(self) -> dict[str, tuple[int, int]]:
        """When each transmon decoheres. One that holds an output bit stops when it has been read."""
        timelines = self.schedule.timelines
        read = {qubit: timelines.readouts[qubit].end for qubit in self.schedule.held}
        return {qubit: (begin, read.get(qubit, end)) for qubit, (begin, end) in timelines.windows.items()}

    def local_steps(self, signals: Signals, excess: Callable[[NativeGate], float]) -> Iterator[Step]:
        """A stage to each event, on its own transmons. Without crosstalk, those on other transmons commute with it.

        `excess` is the chance of depolarising after a pulse. A readout whose error is reported has no decay.
        """
        timelines, plays = self.schedule.timelines, iter(signals.plays)
        final = {timelines.readouts[qubit] for qubit in self.schedule.held}
        needed = cone(timelines.logic, [*timelines.conditions.values(), *self.output_bits])
        for event in timelines:
            name, qubits, _ = event.gate
            transmon = self.transmons[qubits[0]]
            if name not in UNPULSED:
                yield from self._pulse(event, next(plays), 0.0 if self.noiseless else excess(event.gate))
            elif event.duration and event.end <= self.lifetimes[transmon.name][1]:
                reported = name == "meas" and transmon.readout_error
                yield Stage((_quiet(transmon) if reported else transmon,), event.start, event.duration)
            if name == "meas" and event.result in needed:
                yield Instant(qubits, event.end, readout(transmon.readout_error), bit=event.result)
            elif name == "reset" or (name == "meas" and event not in final):
                yield Instant(qubits, event.end, RESET if name == "reset" else COLLAPSE)
            elif name == "RZ" and event.condition is not None:
                yield Instant(qubits, event.end, turn(reduced(event.gate.parameter or 0)), event.condition)

    def _pulse(self, event: Event, play: Play, excess: float) -> Iterator[Step]:
        yield Stage(tuple(self.transmons[qubit] for qubit in play.qubits), event.start, event.duration, (play,))
        if event.condition is not None:
            for qubit, angle in zip(play.qubits, play.envelope.corrections, strict=False):
                yield Instant((qubit,), event.end, turn(angle), event.condition)
        if excess:
            yield Instant(play.qubits, event.end, depolarising(excess, len(play.qubits)), event.condition)

    def whole_steps(self, signals: Signals, excess: Callable[[NativeGate], float]) -> Iterator[Step]:
        """The same in order of time, with stages on all the transmons at once."""
        windows = self.schedule.timelines.windows
        starting: defaultdict[float, list[Stage]] = defaultdict(list)
        instants: defaultdict[float, list[Instant]] = defaultdict(list)
        edges: set[float] = {edge for window in windows.values() for edge in window}
        for step in self.local_steps(signals, excess):
            if isinstance(step, Stage):
                starting[step.start].append(step)
                edges.update((step.start, step.start + step.duration))
            else:
                instants[step.time].append(step)
        times, running = sorted(edges), list[Stage]()
        for start, end in zip(times, [*times[1:], None], strict=False):
            yield from instants[start]
            if end is None:
                break
            running = [*(stage for stage in running if stage.start + stage.duration > start), *starting[start]]
            busy = {transmon.name: transmon for stage in running for transmon in stage.transmons}
            present = {qubit for qubit, (begin, stop) in windows.items() if begin <= start < stop}
            yield Stage(
                tuple(busy.get(qubit) or _quiet(transmon) for qubit, transmon in self.transmons.items()),
                start,
                end - start,
                tuple(play for stage in running for play in stage.plays),
                tuple(coupler for coupler in self.crosstalk if present.issuperset(coupler.qubits)),
            )


def _quiet(transmon: Transmon) -> Transmon:
    return replace(transmon, t1_ns=None, t2_ns=None)
