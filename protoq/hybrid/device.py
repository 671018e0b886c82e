"""The simulated qubits of one run: what any simulator must do, and the one that holds a dense state."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from protoq.circuit.circuit import Instruction
from protoq.circuit.gates import X
from protoq.diagnostics import Label
from protoq.sim.statevector.dense import StateVector
from protoq.sim.statevector.fusion import apply_gates

_ROUNDING = 1e-14
_DRIFT = 1e-6
_CLAIM_TOLERANCE = 1e-9
_FLIP = Instruction(X)


class Luck(NamedTuple):
    """All that is random in a run."""

    coin: Callable[[float], bool]
    """Decides a measurement, given the probability of 1. It is asked only when both results are possible."""
    uniform: Callable[[], float]


@dataclass(frozen=True, eq=False)
class Gates:
    """Gates in a row, whose angles are given each time that they run."""

    operations: Sequence[tuple[Instruction, list[int]]]


class NotCliffordError(Exception):
    """A tableau has met a gate that it cannot follow."""

    def __init__(self, instruction: Instruction) -> None:
        angle = f"({instruction.parameters[0]:g})" if instruction.parameters else ""
        text = f"`{instruction.name}{angle}` is not a Clifford gate, so Stim cannot run the program"
        self.labels = (Label(instruction.span, text),) if instruction.span else ()


class Device(ABC):
    """It starts with the qubits below `width`, in |0⟩."""

    def __init__(self, width: int, luck: Luck) -> None:
        self.luck = luck

    @abstractmethod
    def apply(self, instruction: Instruction, qubits: Sequence[int]) -> None: ...

    @abstractmethod
    def apply_all(self, gates: Gates, angles: Sequence[float]) -> None:
        """With an angle for each gate that takes one, on a device whose qubits are still those that it began with."""

    @abstractmethod
    def measure(self, qubit: int) -> bool: ...

    @abstractmethod
    def holds(self, qubit: int, value: bool) -> bool: ...

    @abstractmethod
    def add(self, qubit: int, value: int) -> None: ...

    @abstractmethod
    def remove(self, qubit: int, value: bool) -> None:
        """End a qubit that has just been measured."""

    @abstractmethod
    def rename(self, names: Mapping[int, int]) -> None: ...

    def prepare(self, qubit: int) -> None:
        if self.measure(qubit):
            self.apply(_FLIP, (qubit,))


class DenseDevice(Device):
    def __init__(self, width: int, luck: Luck) -> None:
        super().__init__(width, luck)
        self._state = StateVector(range(width))

    def apply(self, instruction: Instruction, qubits: Sequence[int]) -> None:
        self._state.apply_gate(instruction.gate, instruction.parameters, qubits)

    def apply_all(self, gates: Gates, angles: Sequence[float]) -> None:
        given = iter(angles)
        bound = [
            (one.gate, (next(given),) if one.gate.parameter is float else one.parameters, qubits)
            for one, qubits in gates.operations
        ]
        apply_gates(self._state, bound)

    def measure(self, qubit: int) -> bool:
        one = self._state.probability(qubit)
        if one == 0:
            return False
        if one > 1 - _DRIFT:
            # Rounding lets the norm drift, which must not be taken for a chance of 0.
            one = 1 - self._state.probability(qubit, 0)
        result = self.luck.coin(one) if _ROUNDING < one < 1 - _ROUNDING else one > 0.5
        self._state.project(qubit, result)
        return result

    def holds(self, qubit: int, value: bool) -> bool:
        return self._state.probability(qubit, not value) < _CLAIM_TOLERANCE

    def add(self, qubit: int, value: int) -> None:
        self._state.add(qubit, value)

    def remove(self, qubit: int, value: bool) -> None:
        self._state.remove(qubit, value)

    def rename(self, names: Mapping[int, int]) -> None:
        self._state.wires = [names.get(qubit, qubit) for qubit in self._state.wires]
