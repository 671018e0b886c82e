"""What lowering works on: *moves* on numbered qubits. Those are *slots* until they are placed, and then the chip's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from protoq.circuit import gates
from protoq.pulse.logic import Bit, Node
from protoq.pulse.lowering.rotations import Rotation, rotation_of

H, X, SX = (rotation_of(gate) for gate in (gates.H, gates.X, gates.SX))


class Turn(NamedTuple):
    slot: int
    rotation: Rotation
    condition: int | None = None


class Entangle(NamedTuple):
    """A CZ."""

    first: int
    second: int
    condition: int | None = None


class Swap(NamedTuple):
    first: int
    second: int


class Hold(NamedTuple):
    """A `delay`, `meas`, `reset` or gate of the chip's own, across which nothing is merged."""

    slots: tuple[int, ...]
    name: str
    parameter: float | None = None
    bit: int | None = None
    """What a `meas` gives."""


class Fence(NamedTuple):
    """A barrier."""

    slots: tuple[int, ...]
    bits: tuple[int, ...] = ()
    """A negative one stands for a wire that is not placed."""


class Compute(NamedTuple):
    bit: int
    node: Node


Move = Turn | Entangle | Swap | Hold | Fence | Compute


@dataclass(frozen=True)
class Idle:
    """A qubit wire that nothing acts on."""

    input: int | None
    """The input that it carries, or None for |0⟩."""


Wire = int | Bit | Idle
"""A number is a slot."""


@dataclass(frozen=True)
class Program:
    """A slot that is no input starts in |0⟩."""

    width: int
    moves: list[Move]
    inputs: Sequence[Wire]
    outputs: Sequence[Wire]


def cnot(control: int, target: int, condition: int | None = None) -> tuple[Move, ...]:
    return Turn(target, H), Entangle(control, target, condition), Turn(target, H)


def slots_of(move: Move) -> tuple[int, ...]:
    if isinstance(move, Turn):
        return (move.slot,)
    if isinstance(move, Entangle | Swap):
        return move.first, move.second
    return () if isinstance(move, Compute) else move.slots


def bits_needed(move: Move) -> tuple[int, ...]:
    if isinstance(move, Turn | Entangle):
        return () if move.condition is None else (move.condition,)
    return move.bits if isinstance(move, Fence) else move.node.operands if isinstance(move, Compute) else ()


def moved(move: Move, place: Sequence[int] | Mapping[int, int]) -> Move:
    if isinstance(move, Turn):
        return Turn(place[move.slot], move.rotation, move.condition)
    if isinstance(move, Entangle):
        return Entangle(place[move.first], place[move.second], move.condition)
    if isinstance(move, Swap):
        return Swap(place[move.first], place[move.second])
    return move if isinstance(move, Compute) else move._replace(slots=tuple(place[slot] for slot in move.slots))


def wires_moved(wires: Sequence[Wire], place: Sequence[int] | Mapping[int, int]) -> list[Wire]:
    return [place[wire] if isinstance(wire, int) else wire for wire in wires]
