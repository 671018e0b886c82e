"""The gate table. Each gate is defined here once, with the matrix and phase of OpenQASM 3's standard library."""

from __future__ import annotations

from cmath import exp
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import cos, pi, sin, sqrt
from typing import Any, NamedTuple

from protoq.circuit.shapes import BIT, QUBIT, UNIT, PairShape, Shape, WireType, tuple_shape, wire_types

Matrix = Sequence[Sequence[complex]]
"""Rows of a unitary. The first wire is the most significant bit of an index."""


class Step(NamedTuple):
    """A gate of a decomposition, on positions among the wires of the gate that is decomposed."""

    gate: str
    positions: tuple[int, ...]
    parameters: tuple[float, ...] = ()


Recipe = Callable[..., Sequence[Step]]
"""From a gate's parameters to steps with exactly its matrix, global phase included."""

GATES: dict[str, Gate] = {}


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    name: str
    input_shape: Shape
    output_shape: Shape
    parameter: type[float] | type[int] | type[bool] | None = None
    """What comes before the wires: an angle, nanoseconds, or a bit's value. Inverting negates an angle."""
    matrix: Callable[..., Matrix] | None = None
    inverse_name: str | None = None
    duration: int | None = None
    """Nanoseconds, or None for that of the decomposition."""
    decomposition: Recipe | None = None
    """In terms of simpler gates. Clifford+T gates and `RZ` have none."""
    controlled: Recipe | None = None
    """The gate under one control, which is at position 0."""
    root: tuple[str, int] | None = None
    """For a gate that is a controlled gate: which one, and under how many controls."""
    qasm: str | None = None
    stim: str | None = None
    quipper: str | None = None
    family: Mapping[str, Gate] = field(default_factory=lambda: GATES)
    """Where `inverse_name` is looked up: the table, or the gates of the module that declared this one."""

    @cached_property
    def inputs(self) -> tuple[WireType, ...]:
        return wire_types(self.input_shape)

    @cached_property
    def outputs(self) -> tuple[WireType, ...]:
        return wire_types(self.output_shape)

    @property
    def inverse(self) -> Gate | None:
        return None if self.inverse_name is None else self.family[self.inverse_name]

    @property
    def opaque(self) -> bool:
        """Declared by a user, so its name says nothing about what it does."""
        return self.family is not GATES

    def __repr__(self) -> str:
        return self.name


def _define(name: str, input_shape: Shape, output_shape: Shape, **columns: Any) -> Gate:
    GATES[name] = Gate(name, input_shape, output_shape, **columns)
    return GATES[name]


def _unitary(name: str, width: int, matrix: Callable[..., Matrix], inverse: str = "", **columns: Any) -> Gate:
    shape = tuple_shape([QUBIT] * width)
    return _define(name, shape, shape, matrix=matrix, inverse_name=inverse or name, **columns)


def _steps(text: str) -> list[Step]:
    """`"H 1, CNOT 0 1"` as steps."""
    return [Step(name, tuple(map(int, positions))) for name, *positions in map(str.split, text.split(","))]


def _fixed(text: str) -> Recipe:
    return lambda: _steps(text)


def _turn(gate: str, angle: float, *positions: int) -> Step:
    return Step(gate, positions, (angle,))


def _diagonal(*entries: complex) -> Matrix:
    return [[entry if i == j else 0 for j in range(len(entries))] for i, entry in enumerate(entries)]


def _permutation(*images: int) -> Matrix:
    return [[int(image == j) for j in range(len(images))] for image in images]


def _phase_gate(name: str, angle: float, entry: complex, inverse: str, **columns: Any) -> Gate:
    return _unitary(
        name, 1, lambda: _diagonal(1, entry), inverse,
        duration=0, controlled=lambda: [_turn("CP", angle, 0, 1)], qasm=name.lower(), **columns,
    )  # fmt: skip


def _controlled_rz(angle: float) -> list[Step]:
    return [_turn("RZ", angle / 2, 1), *_steps("CNOT 0 1"), _turn("RZ", -angle / 2, 1), *_steps("CNOT 0 1")]


_R = sqrt(0.5)
_CCZ = (
    "CNOT 1 2, Tdg 2, CNOT 0 2, T 2, CNOT 1 2, Tdg 2, CNOT 0 2, T 1, T 2, CNOT 0 1, T 0, Tdg 1, CNOT 0 1"
)  # fmt: skip

# fmt: off
H = _unitary(
    "H", 1, lambda: [[_R, _R], [_R, -_R]], duration=20, qasm="h", stim="H", quipper="H",
    controlled=_fixed("S 1, H 1, T 1, CNOT 0 1, Tdg 1, H 1, Sdg 1"),
)
X = _unitary(
    "X", 1, lambda: _permutation(1, 0), duration=20, qasm="x", stim="X", quipper="not", controlled=_fixed("CNOT 0 1"),
)
Y = _unitary(
    "Y", 1, lambda: [[0, -1j], [1j, 0]], duration=20, qasm="y", stim="Y", quipper="Y",
    controlled=_fixed("Sdg 1, CNOT 0 1, S 1"),
)
Z = _unitary("Z", 1, lambda: _diagonal(1, -1), duration=0, qasm="z", stim="Z", quipper="Z", controlled=_fixed("CZ 0 1"))
S = _phase_gate("S", pi / 2, 1j, "Sdg", stim="S", quipper="S")
SDG = _phase_gate("Sdg", -pi / 2, -1j, "S", stim="S_DAG")
T = _phase_gate("T", pi / 4, complex(_R, _R), "Tdg", quipper="T")
TDG = _phase_gate("Tdg", -pi / 4, complex(_R, -_R), "T")
SX = _unitary(
    "SX", 1, lambda: [[0.5 + 0.5j, 0.5 - 0.5j], [0.5 - 0.5j, 0.5 + 0.5j]], "SXdg",
    duration=20, qasm="sx", stim="SQRT_X", decomposition=_fixed("H 0, S 0, H 0"),
    controlled=lambda: [*_steps("H 1"), _turn("CP", pi / 2, 0, 1), *_steps("H 1")],
)
SXDG = _unitary(
    "SXdg", 1, lambda: [[0.5 - 0.5j, 0.5 + 0.5j], [0.5 + 0.5j, 0.5 - 0.5j]], "SX",
    duration=20, stim="SQRT_X_DAG", decomposition=_fixed("H 0, Sdg 0, H 0"),
    controlled=lambda: [*_steps("H 1"), _turn("CP", -pi / 2, 0, 1), *_steps("H 1")],
)
RX = _unitary(
    "RX", 1, lambda a: [[cos(a / 2), -1j * sin(a / 2)], [-1j * sin(a / 2), cos(a / 2)]],
    parameter=float, duration=20, qasm="rx",
    decomposition=lambda a: [*_steps("H 0"), _turn("RZ", a, 0), *_steps("H 0")],
    controlled=lambda a: [*_steps("H 1"), *_controlled_rz(a), *_steps("H 1")],
)
RY = _unitary(
    "RY", 1, lambda a: [[cos(a / 2), -sin(a / 2)], [sin(a / 2), cos(a / 2)]],
    parameter=float, duration=20, qasm="ry",
    decomposition=lambda a: [*_steps("Sdg 0, H 0"), _turn("RZ", a, 0), *_steps("H 0, S 0")],
    controlled=lambda a: [*_steps("Sdg 1, H 1"), *_controlled_rz(a), *_steps("H 1, S 1")],
)
RZ = _unitary(
    "RZ", 1, lambda a: _diagonal(exp(-0.5j * a), exp(0.5j * a)),
    parameter=float, duration=0, qasm="rz", controlled=_controlled_rz,
)
P = _unitary(
    "P", 1, lambda a: _diagonal(1, exp(1j * a)), parameter=float, duration=0, qasm="p",
    decomposition=lambda a: [_turn("RZ", a, 0), _turn("gphase", a / 2)],
    controlled=lambda a: [_turn("CP", a, 0, 1)],
)
CNOT = _unitary("CNOT", 2, lambda: _permutation(0, 1, 3, 2), duration=40, root=("X", 1), qasm="cx", stim="CX")
CZ = _unitary("CZ", 2, lambda: _diagonal(1, 1, 1, -1), duration=40, root=("Z", 1), qasm="cz", stim="CZ")
CP = _unitary(
    "CP", 2, lambda a: _diagonal(1, 1, 1, exp(1j * a)), parameter=float, root=("P", 1), qasm="cp",
    decomposition=lambda a: [
        _turn("P", a / 2, 0), _turn("P", a / 2, 1), *_steps("CNOT 0 1"), _turn("P", -a / 2, 1), *_steps("CNOT 0 1"),
    ],
)
SWAP = _unitary(
    "SWAP", 2, lambda: _permutation(0, 2, 1, 3), qasm="swap", stim="SWAP", quipper="swap",
    decomposition=_fixed("CNOT 0 1, CNOT 1 0, CNOT 0 1"), controlled=_fixed("CNOT 2 1, CCX 0 1 2, CNOT 2 1"),
)
CCX = _unitary(
    "CCX", 3, lambda: _permutation(0, 1, 2, 3, 4, 5, 7, 6), root=("X", 2), qasm="ccx",
    decomposition=_fixed(f"H 2, {_CCZ}, H 2"),
)
CCZ = _unitary("CCZ", 3, lambda: _diagonal(1, 1, 1, 1, 1, 1, 1, -1), root=("Z", 2), decomposition=_fixed(_CCZ))
GPHASE = _unitary("gphase", 0, lambda a: [[exp(1j * a)]], parameter=float, duration=0, qasm="gphase")
DELAY = _unitary("delay", 1, lambda *_: _diagonal(1, 1), parameter=int, duration=0, qasm="delay", stim="I")
"""Its parameter is nanoseconds. A second, if there is one, adds so many `dt`, to which only a chip gives a length."""

INIT0 = _define("init0", UNIT, QUBIT, inverse_name="term0", duration=0, quipper="QInit0")
INIT1 = _define("init1", UNIT, QUBIT, inverse_name="term1", duration=0, quipper="QInit1")
TERM0 = _define("term0", QUBIT, UNIT, inverse_name="init0", duration=0, quipper="QTerm0")
TERM1 = _define("term1", QUBIT, UNIT, inverse_name="init1", duration=0, quipper="QTerm1")
RESET = _define("reset", QUBIT, QUBIT, duration=500, qasm="reset", stim="R")
MEAS = _define("meas", QUBIT, BIT, duration=500, qasm="measure", stim="M", quipper="QMeas")
MEASURE = _define("measure", QUBIT, PairShape(QUBIT, BIT), duration=500, qasm="measure", stim="M")
DISCARD = _define("discard", QUBIT, UNIT, duration=0, quipper="QDiscard")
DISCARD_BIT = _define("discard_bit", BIT, UNIT, duration=0, quipper="CDiscard")
NEW_BIT = _define("bit", UNIT, BIT, parameter=bool, duration=0)
BIT_NOT = _define("bit_not", BIT, BIT, inverse_name="bit_not", duration=0)
BIT_COPY = _define("bit_copy", BIT, PairShape(BIT, BIT), duration=0)
BIT_XOR = _define("bit_xor", PairShape(BIT, BIT), BIT, duration=0)
BIT_AND = _define("bit_and", PairShape(BIT, BIT), BIT, duration=0)
# fmt: on

WITH_CONTROLS = {(GATES[gate.root[0]], gate.root[1]): gate for gate in GATES.values() if gate.root}
"""The table's own name for a gate under so many controls."""
