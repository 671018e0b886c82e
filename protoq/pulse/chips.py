"""A chip: its transmons, the couplers between them, and how long each native gate takes and how well it works."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import pi
from pathlib import Path
from typing import NamedTuple

DEFAULT_DURATIONS: Mapping[str, int] = {"SX": 20, "X": 20, "CZ": 40, "meas": 500, "reset": 500}
NATIVE_GATES = (*DEFAULT_DURATIONS, "RZ", "delay", "measure")
UNPULSED = frozenset({"RZ", "delay", "meas", "measure", "reset"})
"""Every other gate plays a waveform, as a chip's own gates do."""
DEFAULT_FEEDBACK_NS = 200
MOST_BUILT_IN_QUBITS = 1_000_000
NAME = re.compile(r"[^\W\d][\w']*")
KEYWORDS = frozenset({"box", "chip", "equal", "in", "let", "schedule"})
"""A qubit's name is a type in PSTT, so it is a `NAME` and none of these."""
LONGEST_NS = 10**15
"""No time is longer than this, so that each is exact as a double too."""

_FRACTIONS_OF_PI = {pi / 4: "pi/4", pi / 2: "pi/2", 3 * pi / 4: "3*pi/4", pi: "pi"}
NAMED_ANGLES = _FRACTIONS_OF_PI | {-angle: f"-{name}" for angle, name in _FRACTIONS_OF_PI.items()}
"""Each name parses back to exactly its angle."""


class NativeGate(NamedTuple):
    """The same operation on other qubits, or with another parameter, is another gate."""

    name: str
    qubits: tuple[str, ...]
    parameter: float | None = None
    """The angle of an `RZ`, the whole nanoseconds of a `delay`, or the scale of a chip's own pulse."""

    def __str__(self) -> str:
        parameter = "" if self.parameter is None else f"({NAMED_ANGLES.get(self.parameter, self.parameter)})"
        return f"{self.name}{parameter}[{', '.join(self.qubits)}]"


@dataclass(frozen=True)
class Transmon:
    name: str
    frequency_ghz: float = 5.0
    anharmonicity_ghz: float = -0.3
    t1_ns: float | None = None
    t2_ns: float | None = None
    durations_ns: Mapping[str, int] = field(default_factory=lambda: DEFAULT_DURATIONS, compare=False)
    readout_error: tuple[float, float] | None = None
    """The chances of reading 1 from |0⟩ and 0 from |1⟩, with the decay during the readout."""
    gate_errors: Mapping[str, float] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Coupler:
    qubits: tuple[str, str]
    """A CZ takes the first of them through its second excited state."""
    duration_ns: int = DEFAULT_DURATIONS["CZ"]
    zz_khz: float = 0.0
    gate_error: float | None = None


@dataclass(frozen=True)
class OwnPulse:
    """A gate that a chip file defines by its waveform."""

    duration_ns: int
    envelope: str | tuple[complex, ...]
    """The name of a shape, or samples of which the largest has modulus 1."""
    amplitude_mhz: float
    detuning_mhz: float = 0.0


@dataclass(frozen=True, eq=False)
class Chip:
    name: str
    transmons: Mapping[str, Transmon]
    couplers: tuple[Coupler, ...]
    path: Path | None = None
    """The file that describes it. A built-in has none, and is found again by its name."""
    feedback_ns: int = DEFAULT_FEEDBACK_NS
    dt_ns: float | None = None
    own_gates: Mapping[str, Mapping[tuple[str, ...], OwnPulse]] = field(default_factory=dict)
    """By name, and then by the qubit or the coupled pair on which the gate plays."""

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.transmons)}

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """The coupling graph, on the qubits' numbers."""
        graph: list[list[int]] = [[] for _ in self.transmons]
        for coupler in self.couplers:
            first, second = (self.numbers[qubit] for qubit in coupler.qubits)
            graph[first].append(second)
            graph[second].append(first)
        return graph

    @cached_property
    def coupler_on(self) -> dict[tuple[str, ...], Coupler]:
        """Each coupler under its qubits, in both orders."""
        return {pair: coupler for coupler in self.couplers for pair in (coupler.qubits, coupler.qubits[::-1])}

    def duration(self, gate: NativeGate) -> int:
        """The nanoseconds of a gate that this chip has."""
        name, qubits, parameter = gate
        if name == "RZ":
            return 0
        if name == "delay":
            return int(parameter or 0)
        if name == "CZ":
            return self.coupler_on[qubits].duration_ns
        if name in self.own_gates:
            return self.own_gates[name][qubits].duration_ns
        return self.transmons[qubits[0]].durations_ns["meas" if name == "measure" else name]

    def reported_error(self, gate: NativeGate) -> float | None:
        """The average infidelity that the chip's file gives for a gate."""
        if gate.name == "CZ":
            return self.coupler_on[gate.qubits].gate_error
        return self.transmons[gate.qubits[0]].gate_errors.get(gate.name)

    def part(self, qubits: Iterable[str]) -> Chip:
        """These qubits alone, with the couplers between them."""
        kept = {qubit: self.transmons[qubit] for qubit in sorted(qubits, key=self.numbers.__getitem__)}
        couplers = tuple(coupler for coupler in self.couplers if kept.keys() >= set(coupler.qubits))
        return replace(self, transmons=kept, couplers=couplers)


def line(length: int) -> Chip:
    return _built_in(f"line:{length}", [i % 2 for i in range(length)], [(i, i + 1) for i in range(length - 1)])


def ring(length: int) -> Chip:
    pairs = [(i, (i + 1) % length) for i in range(length if length > 2 else length - 1)]
    return _built_in(f"ring:{length}", [i % 2 for i in range(length - 1)] + [1 + length % 2], pairs)


def grid(rows: int, columns: int) -> Chip:
    size = rows * columns
    across = [(i, i + 1) for i in range(size) if (i + 1) % columns]
    down = [(i, i + columns) for i in range(size - columns)]
    return _built_in(f"grid:{rows}x{columns}", [sum(divmod(i, columns)) % 2 for i in range(size)], across + down)


def _built_in(name: str, bands: Iterable[int], pairs: Iterable[tuple[int, int]]) -> Chip:
    """Coupled qubits are in different frequency bands."""
    transmons = [Transmon(f"q{i}", (5.0, 5.2, 5.1)[band], -0.3, 50_000.0, 40_000.0) for i, band in enumerate(bands)]
    couplers = tuple(Coupler((f"q{first}", f"q{second}")) for first, second in pairs)
    return Chip(name, {transmon.name: transmon for transmon in transmons}, couplers)
