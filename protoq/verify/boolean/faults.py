"""The ways in which a circuit can fail to be one map of basis states, each with its witness."""

from __future__ import annotations

from dataclasses import dataclass

from protoq.circuit.circuit import Instruction
from protoq.verify.findings import Basis


@dataclass(frozen=True)
class WrongOutput:
    input: Basis
    output: Basis
    probability: float | None = 1.0
    """Of that output. None if it is known only not to be 0."""


@dataclass(frozen=True)
class DirtyAncilla:
    input: Basis
    assertion: Instruction
    probability: float | None = 1.0

    @property
    def place(self) -> str:
        name, span = self.assertion.name, self.assertion.span
        return f"the `{name}` at {span}" if span else f"a `{name}`"


@dataclass(frozen=True)
class PhasesDiffer:
    """The second input gains `angle` radians more than the first: always, or after some outcomes of measurement."""

    first: Basis
    second: Basis
    angle: float
    always: bool = True


@dataclass(frozen=True)
class GarbageDiffers:
    """What is measured or discarded tells two inputs apart, so that no superposition of them survives."""

    first: Basis
    second: Basis


Fault = WrongOutput | DirtyAncilla | PhasesDiffer | GarbageDiffers
