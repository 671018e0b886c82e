"""Runs a circuit on one basis input, with amplitudes, for circuits whose sum over paths does not reduce."""

from __future__ import annotations

import random
from collections import defaultdict
from itertools import count

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.walk import Walk
from protoq.sim.classical import ASSERTED, act
from protoq.verify.boolean.faults import DirtyAncilla
from protoq.verify.findings import Basis, Budget, Exhausted

TOLERANCE = 1e-9
_CANCELLED = 1e-14
_MOST_TERMS = 2**16
_MOST_TERMS_WITH_OUTCOMES = 2**10
_REVEALING = (gates.MEAS, gates.MEASURE, gates.DISCARD, gates.RESET)


class Run:
    """Each wire is one bit of an index, and so is each value that has been measured or discarded."""

    def __init__(self, circuit: Circuit, basis: Basis, budget: Budget) -> None:
        self.input, self.budget = basis, budget
        self._walk = Walk(circuit)
        self._places = {wire: 1 << wire for wire in range(len(basis))}
        self._fresh = (1 << place for place in count(len(basis)))
        self._garbage = 0
        self.amplitudes: dict[int, complex] = {sum(bit << wire for wire, bit in enumerate(basis)): 1}
        self._lost = 0.0
        self.whole = True
        """False once only some outcomes of measurement are followed."""

    def run(self) -> DirtyAncilla | None:
        for instruction, wires in self._walk:
            self.budget.poll()
            if instruction.gate.opaque:
                raise Exhausted(f"do not know `{instruction.gate.name}`")
            if instruction.gate.matrix is not None:
                self._unitary(instruction, wires)
                continue
            if instruction.gate in ASSERTED:
                place, asserted = self._places[wires[0]], ASSERTED[instruction.gate]
                false = sum(abs(a) ** 2 for index, a in self.amplitudes.items() if bool(index & place) != asserted)
                if false > TOLERANCE**2:
                    return DirtyAncilla(self.input, instruction, false if self.whole else None)
                self._lose(false)
            self._classical(instruction, wires)
        return None

    def outputs(self) -> dict[Basis, dict[int, complex]]:
        """For each output, the state of the garbage that goes with it."""
        found: defaultdict[Basis, dict[int, complex]] = defaultdict(dict)
        places = [self._places[wire] for wire in self._walk.outputs]
        for index, amplitude in self.amplitudes.items():
            found[tuple(int(bool(index & place)) for place in places)][index & self._garbage] = amplitude
        return found

    def _unitary(self, instruction: Instruction, wires: Wires) -> None:
        root, controls = instruction.rooted
        assert root.matrix is not None
        matrix, guards = root.matrix(*instruction.parameters[:1]), instruction.conditions + controls
        guard = sum(self._places[wire] for wire in wires[:guards])
        patterns = [0]
        for wire in wires[guards:]:
            patterns = [pattern | place for pattern in patterns for place in (0, self._places[wire])]
        columns = {
            source: [(target, row[column]) for target, row in zip(patterns, matrix, strict=True) if row[column]]
            for column, source in enumerate(patterns)
        }
        after: defaultdict[int, complex] = defaultdict(complex)
        for index, amplitude in self.amplitudes.items():
            source = index & patterns[-1]
            for target, entry in columns[source] if index & guard == guard else [(source, 1)]:
                after[index ^ source | target] += amplitude * entry
        self.amplitudes = {index: amplitude for index, amplitude in after.items() if abs(amplitude) > _CANCELLED}
        if len(self.amplitudes) < len(after):
            self._lose(sum(abs(amplitude) ** 2 for amplitude in after.values() if abs(amplitude) <= _CANCELLED))
        if len(self.amplitudes) > _MOST_TERMS:
            raise Exhausted(f"met a superposition of over {_MOST_TERMS:,} basis states")

    def _lose(self, probability: float) -> None:
        self._lost += probability**0.5
        if self._lost > TOLERANCE:
            raise Exhausted("left out too many small amplitudes")

    def _classical(self, instruction: Instruction, wires: Wires) -> None:
        """The gate's outputs take new places. An input's place is cleared, unless it becomes garbage."""
        taken = [self._places.pop(wire) for wire in wires[: len(instruction.inputs)]]
        given = [next(self._fresh) for _ in instruction.outputs]
        self._places.update(zip(wires, given, strict=False))
        reveals = instruction.gate in _REVEALING
        cleared = 0 if reveals else sum(taken)
        after: defaultdict[int, complex] = defaultdict(complex)
        for index, amplitude in self.amplitudes.items():
            values = [int(bool(index & place)) for place in taken]
            if instruction.gate not in ASSERTED or values[0] == ASSERTED[instruction.gate]:
                outputs = zip(given, act(instruction, values, 1), strict=True)
                after[index & ~cleared | sum(place for place, value in outputs if value)] += amplitude
        self.amplitudes = after
        if reveals:
            self._garbage |= taken[0]
            if len(after) > _MOST_TERMS_WITH_OUTCOMES:
                self._follow_one_outcome()

    def _follow_one_outcome(self) -> None:
        amplitudes = self.amplitudes
        (chosen,) = random.Random(len(amplitudes)).choices([*amplitudes], [abs(a) ** 2 for a in amplitudes.values()])
        kept = {index: a for index, a in amplitudes.items() if not (index ^ chosen) & self._garbage}
        norm = sum(abs(a) ** 2 for a in kept.values()) ** 0.5
        self.whole &= len(kept) == len(amplitudes)
        self.amplitudes = {index: amplitude / norm for index, amplitude in kept.items()}
