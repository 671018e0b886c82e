"""An experiment, and its division into stages: stretches of time in which no pulse starts or stops."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import remainder, tau
from typing import NamedTuple

import numpy as np

from protoq.pulse.chips import Coupler, Transmon
from protoq.pulse.schedules import CheckedSchedule
from protoq.pulse.signals import PULSED, Complexes, Play, Signals
from protoq.pulse.timelines import Event

LEVELS = 3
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


class Projection(NamedTuple):
    """The end of a `meas` or a `reset`, which are ideal apart from the time that they take."""

    qubit: str
    time: int
    name: str

    def kraus(self) -> list[Complexes]:
        basis = np.eye(LEVELS, dtype=np.complex128)
        return [np.outer(basis[0 if self.name == "reset" else level], basis[level]) for level in range(LEVELS)]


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
        return {transmon.name: _quiet(transmon) if self.noiseless else transmon for transmon in chosen}

    @cached_property
    def crosstalk(self) -> tuple[Coupler, ...]:
        """A transmon outside the schedule stays in |0⟩, where it shifts no other."""
        couplers = self.schedule.timelines.chip.couplers
        return tuple(coupler for coupler in couplers if coupler.zz_khz and self.transmons.keys() >= set(coupler.qubits))

    @cached_property
    def kets(self) -> dict[str, Complexes]:
        symbols = dict(zip(self.schedule.inputs, self.input, strict=True))
        return {qubit: np.array(_KETS[symbols.get(qubit, "0")], np.complex128) for qubit in self.transmons}

    @cached_property
    def lifetimes(self) -> Mapping[str, tuple[int, int]]:
        """When each transmon decoheres. An output bit stops when it has been read."""
        timelines = self.schedule.timelines
        read = {qubit: timelines.readouts[qubit].end for qubit in self.schedule.bits}
        return {qubit: (begin, read.get(qubit, end)) for qubit, (begin, end) in timelines.windows.items()}

    def events(self) -> Iterator[tuple[Event, Projection | None]]:
        """Each event that affects the outputs, with the projection at its end."""
        timelines = self.schedule.timelines
        final = {timelines.readouts[qubit] for qubit in self.schedule.bits}
        for event in timelines:
            name, (qubit, *_), _ = event.gate
            if event.end <= self.lifetimes[qubit][1]:
                projects = name in ("meas", "reset") and event not in final
                yield event, Projection(qubit, event.end, name) if projects else None

    def local_stages(self, signals: Signals) -> Iterator[Stage | Projection]:
        """A stage to each event, on its own transmons. Without crosstalk, those on other transmons commute with it."""
        plays = iter(signals.plays)
        for event, projection in self.events():
            if event.duration:
                playing = (next(plays),) if event.gate.name in PULSED else ()
                transmons = tuple(self.transmons[qubit] for qubit in event.gate.qubits)
                yield Stage(transmons, event.start, event.duration, playing)
            if projection:
                yield projection

    def whole_stages(self, signals: Signals) -> Iterator[Stage | Projection]:
        """Stages on all the transmons at once."""
        windows = self.schedule.timelines.windows
        starting: defaultdict[int, list[Play]] = defaultdict(list)
        for play in signals.plays:
            starting[play.start].append(play)
        projections: defaultdict[int, list[Projection]] = defaultdict(list)
        for projection in filter(None, (projection for _, projection in self.events())):
            projections[projection.time].append(projection)
        edges = {edge for window in (*windows.values(), *self.lifetimes.values()) for edge in window}
        edges.update(starting, projections, (play.end for play in signals.plays))
        playing: tuple[Play, ...] = ()
        yield from projections[0]
        for start, end in pairwise(sorted(edges)):
            playing = (*(play for play in playing if play.end > start), *starting[start])
            transmons = tuple(
                transmon if _holds(self.lifetimes[qubit], start) else _quiet(transmon)
                for qubit, transmon in self.transmons.items()
            )
            crosstalk = tuple(
                coupler for coupler in self.crosstalk if all(_holds(windows[qubit], start) for qubit in coupler.qubits)
            )
            yield Stage(transmons, start, end - start, playing, crosstalk)
            yield from projections[end]


def frame_change(angle: float) -> Complexes:
    """The diagonal of exp(i·angle·n), by which a change of frame multiplies a state."""
    return np.asarray(np.exp(1j * angle * np.arange(LEVELS)), np.complex128)


def tensor_product(vectors: Iterable[Complexes]) -> Complexes:
    """Of kets or of diagonals, with the first most significant."""
    product: Complexes = np.ones(1, np.complex128)
    for vector in vectors:
        product = np.outer(product, vector).ravel()
    return product


def free_phase(transmon: Transmon, duration: float) -> Complexes:
    """The diagonal by which the anharmonicity alone multiplies a state."""
    return np.array([1, 1, np.exp(-1j * tau * remainder(transmon.anharmonicity_ghz * duration, 1))])


def _holds(window: tuple[int, int], time: int) -> bool:
    return window[0] <= time < window[1]


def _quiet(transmon: Transmon) -> Transmon:
    return replace(transmon, t1_ns=None, t2_ns=None)
