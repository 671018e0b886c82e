"""The qubits of a run as a stabilizer tableau in Stim, for as long as every gate is a Clifford gate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from typing import TypeAlias
from weakref import WeakKeyDictionary

import stim

from protoq.circuit.circuit import Instruction
from protoq.circuit.gates import Gate
from protoq.formats.stim_gates import stim_gates
from protoq.hybrid.device import Device, Gates, Luck, NotCliffordError
from protoq.sim.clifford.parities import require_tableaux

_Step: TypeAlias = stim.Circuit | tuple[Instruction, tuple[int, ...]]
"""A stretch of gates without angles, or one gate that awaits its angle."""

_plans: WeakKeyDictionary[Gates, list[_Step]] = WeakKeyDictionary()


class TableauDevice(Device):
    def __init__(self, width: int, luck: Luck) -> None:
        super().__init__(width, luck)
        self._simulator = stim.TableauSimulator(seed=0)
        self._simulator.set_num_qubits(width)
        self._places = {qubit: qubit for qubit in range(width)}
        self._spare: list[int] = []

    @staticmethod
    def require_room(width: int) -> None:
        require_tableaux(1, width)

    def apply(self, instruction: Instruction, qubits: Sequence[int]) -> None:
        self._apply(instruction, instruction.parameters, tuple([self._places[qubit] for qubit in qubits]))

    def _apply(self, instruction: Instruction, parameters: tuple[float, ...], places: tuple[int, ...]) -> None:
        if (circuit := _circuit(instruction.gate, instruction.controls, parameters, places)) is None:
            raise NotCliffordError(replace(instruction, parameters=parameters))
        self._simulator.do_circuit(circuit)

    def apply_all(self, gates: Gates, angles: Sequence[float]) -> None:
        if (plan := _plans.get(gates)) is None:
            plan = _plans[gates] = _plan(gates)
        given = iter(angles)
        for step in plan:
            if not isinstance(step, tuple):
                self._simulator.do_circuit(step)
            elif angle := next(given):
                self._apply(step[0], (angle,), step[1])

    def measure(self, qubit: int) -> bool:
        if sign := self._simulator.peek_z(place := self._places[qubit]):
            return bool(sign < 0)
        result = self.luck.coin(0.5)
        self._simulator.postselect_z(place, desired_value=result)
        return result

    def holds(self, qubit: int, value: bool) -> bool:
        return bool(self._simulator.peek_z(self._places[qubit]) == (-1 if value else 1))

    def add(self, qubit: int, value: int) -> None:
        self._places[qubit] = self._spare.pop() if self._spare else len(self._places)
        if value:
            self._simulator.x(self._places[qubit])

    def remove(self, qubit: int, value: bool) -> None:
        self._spare.append(self._places.pop(qubit))
        if value:
            self._simulator.x(self._spare[-1])

    def rename(self, names: Mapping[int, int]) -> None:
        self._places.update({new: self._places.pop(old) for old, new in names.items()})


def _plan(gates: Gates) -> list[_Step]:
    plan: list[_Step] = []
    for turning, group in groupby(gates.operations, lambda operation: operation[0].gate.parameter is float):
        if turning:
            plan += [(instruction, tuple(qubits)) for instruction, qubits in group]
            continue
        lines = []
        for instruction, qubits in group:
            if (text := _text(instruction, qubits)) is None:
                raise NotCliffordError(instruction)
            lines.append(text)
        plan.append(stim.Circuit("".join(lines)))
    return plan


@lru_cache(maxsize=1 << 14)
def _circuit(gate: Gate, controls: int, parameters: tuple[float, ...], places: tuple[int, ...]) -> stim.Circuit | None:
    text = _text(Instruction(gate, parameters, controls=controls), places)
    return None if text is None else stim.Circuit(text)


def _text(instruction: Instruction, places: Sequence[int]) -> str | None:
    if (spelling := stim_gates(instruction)) is None:
        return None
    return "".join(f"{name} {' '.join(str(places[at]) for at in positions)}\n" for name, positions in spelling)
