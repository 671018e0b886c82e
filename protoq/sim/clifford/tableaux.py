"""The Stim method for any classical control: a stabilizer tableau for each branch that measurements open."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import stim
from numpy.typing import NDArray

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction, Wires
from protoq.diagnostics import LimitError
from protoq.resources.progress import Task
from protoq.sim.basis import BasisStates
from protoq.sim.classical import ASSERTED, FORGETTING, act, false_assertion
from protoq.sim.clifford.affine import AffineSpace
from protoq.sim.clifford.parities import require_tableaux
from protoq.sim.clifford.stim_text import StimQubits
from protoq.sim.outcomes import USE_SHOTS, Outcomes
from protoq.sim.staging import has_assertions

_MOST_BRANCHES = 1 << 12


@dataclass
class _Branch:
    simulator: stim.TableauSimulator
    bits: dict[int, int]
    weight: float
    """Its probability, or its number of shots."""


Step = Callable[[list[_Branch]], list[_Branch]]


class TableauRun:
    def __init__(
        self, instructions: Sequence[Instruction], operands: Sequence[Wires], outcomes: Outcomes, task: Task
    ) -> None:
        self.outcomes, self.task = outcomes, task
        self.qubits = StimQubits()
        self.steps: list[Step] = []
        for part in self.qubits.stretches(instructions, operands):
            self.steps += [partial(_unitary, stim.Circuit(part), ())] if isinstance(part, str) else self._steps(*part)
        self.read = {wire: int(qubit) for wire, qubit in self.qubits.names.items() if wire in outcomes.needed}
        outcomes.unproved |= outcomes.shots is not None and has_assertions(zip(instructions, operands, strict=True))

    def finish(self) -> None:
        require_tableaux(1, self.qubits.count)
        simulator = stim.TableauSimulator(seed=0)
        simulator.set_num_qubits(self.qubits.count)
        if self.outcomes.shots is None:
            self._enumerate(_Branch(simulator, {}, 1.0))
        else:
            self._sample(_Branch(simulator, {}, self.outcomes.shots))

    def _enumerate(self, first: _Branch) -> None:
        branches, self.task.total = [first], len(self.steps)
        for step in self.steps:
            branches = step(branches)
            self.task.advance()
        spaces = []
        for branch in branches:
            origin, directions = self._outcomes(branch)
            rows = {wire: int.from_bytes(row.tobytes()) for wire, row in zip(self.read, directions, strict=True)}
            spaces.append(AffineSpace(origin, rows))
        self.outcomes.require_room(sum(1 << space.dimension for space in spaces))
        parts = [space.points() for space in spaces]
        weights = [np.full(part.count, one.weight / part.count) for one, part in zip(branches, parts, strict=True)]
        self.outcomes.add_exact(np.concatenate(weights), BasisStates.joined(parts).chosen)

    def _sample(self, first: _Branch) -> None:
        """Follow the branch with the fewest shots first, so that few others are waiting."""
        pending, self.task.total = [(first, 0)], int(first.weight)
        while pending:
            branch, start = pending.pop()
            for position in range(start, len(self.steps)):
                branch, *others = sorted(self.steps[position]([branch]), key=lambda child: child.weight)
                pending += [(other, position + 1) for other in others]
            self._sample_outcomes(branch)
            self.task.advance(int(branch.weight))

    def _sample_outcomes(self, branch: _Branch) -> None:
        (origin, directions), shots, random = self._outcomes(branch), int(branch.weight), self.outcomes.random
        if shots > 256:
            rows = {wire: int.from_bytes(row.tobytes()) for wire, row in zip(self.read, directions, strict=True)}
            if (points := 1 << (space := AffineSpace(origin, rows)).dimension) <= shots:
                self.outcomes.require_room(points)
                self.outcomes.add_drawn(np.ones(points), space.points().chosen, shots)
                return
        self.outcomes.require_room(shots)
        flips = np.zeros((len(self.read), shots), np.uint8)
        for shot in range(shots):
            coins = random.integers(256, size=directions.shape[1], dtype=np.uint8)
            flips[:, shot] = np.bitwise_count(np.bitwise_xor.reduce(directions & coins, axis=1)) & 1
        states = BasisStates.of(self.read, flips.view(bool))
        states.masks = {wire: states.masks.get(wire, 0) ^ states.ones * start for wire, start in origin.items()}
        self.outcomes.add_samples(states, np.ones(shots, np.int64))

    def _outcomes(self, branch: _Branch) -> tuple[dict[int, int], NDArray[np.uint8]]:
        """One possible outcome, and for each qubit that is read the stabilizers that flip it, as packed bits."""
        qubits = list(self.read.values())
        directions = branch.simulator.current_inverse_tableau().to_numpy(bit_packed=True)[2][qubits]
        found = branch.simulator.measure_many(*qubits)
        return branch.bits | dict(zip(self.read, map(int, found), strict=True)), directions

    def _steps(self, instruction: Instruction, wires: Wires) -> Iterator[Step]:
        gate, qubits = instruction.gate, self.qubits
        if gate.matrix is not None:
            yield partial(_unitary, stim.Circuit(qubits.spell(instruction, wires)), wires[: instruction.conditions])
        elif gate in (gates.INIT0, gates.INIT1):
            qubits.start(wires[0])
            yield partial(_unitary, stim.Circuit(f"X {qubits.names[wires[0]]}" * (gate is gates.INIT1)), ())
        elif wires[0] not in qubits.names:
            yield partial(_compute, instruction, wires)
        else:
            qubit = int(qubits.names[wires[0]] if gate in (gates.MEASURE, gates.RESET) else qubits.end(wires[0]))
            if gate in ASSERTED:
                yield partial(self._check, instruction, qubit)
            bit = wires[-1] if gate in (gates.MEAS, gates.MEASURE) else None
            yield partial(self._measure, qubit, bit, gate is not gates.MEASURE)
        if gate in FORGETTING:
            yield _merge

    def _check(self, assertion: Instruction, qubit: int, branches: list[_Branch]) -> list[_Branch]:
        sign = 1 - 2 * ASSERTED[assertion.gate]
        if failing := sum(branch.weight * (1 - sign * branch.simulator.peek_z(qubit)) / 2 for branch in branches):
            raise false_assertion(assertion, failing if self.outcomes.shots is None else None)
        return branches

    def _measure(self, qubit: int, bit: int | None, reset: bool, branches: list[_Branch]) -> list[_Branch]:
        children = []
        for branch in branches:
            shares = [(value, share) for value, share in enumerate(self._shares(branch, qubit)) if share]
            for value, share in shares:
                child = branch
                if value != shares[-1][0]:
                    child = replace(branch, simulator=branch.simulator.copy(seed=0), bits=dict(branch.bits))
                child.weight = share
                child.simulator.postselect_z(qubit, desired_value=bool(value))
                if reset and value:
                    child.simulator.x(qubit)
                if bit is not None:
                    child.bits[bit] = value
                children.append(child)
        if len(children) > _MOST_BRANCHES:
            raise LimitError(f"measurements split this run into over {_MOST_BRANCHES:,} branches", help=USE_SHOTS)
        if len(children) > max(len(branches), 2):
            require_tableaux(2 * len(children), self.qubits.count)
        return children

    def _shares(self, branch: _Branch, qubit: int) -> tuple[float, float]:
        chance = (1 - branch.simulator.peek_z(qubit)) / 2
        if self.outcomes.shots is None:
            return branch.weight * (1 - chance), branch.weight * chance
        ones = int(self.outcomes.random.binomial(int(branch.weight), chance))
        return branch.weight - ones, ones


def _unitary(circuit: stim.Circuit, conditions: Wires, branches: list[_Branch]) -> list[_Branch]:
    for branch in branches:
        if all(branch.bits[wire] for wire in conditions):
            branch.simulator.do_circuit(circuit)
    return branches


def _compute(instruction: Instruction, wires: Wires, branches: list[_Branch]) -> list[_Branch]:
    for branch in branches:
        inputs = [branch.bits.pop(wire) for wire in wires if wire in branch.bits]
        branch.bits.update(zip(wires, act(instruction, inputs, 1), strict=False))
    return branches


def _merge(branches: list[_Branch]) -> list[_Branch]:
    """Add up the branches that have the same bits and the same state."""
    alike: dict[tuple[int, ...], list[_Branch]] = {}
    for branch in branches:
        alike.setdefault(tuple(branch.bits.values()), []).append(branch)
    merged: list[_Branch] = []
    for group in alike.values():
        by_state: dict[str, _Branch] = {}
        for branch in group:
            state = str(branch.simulator.canonical_stabilizers()) if len(group) > 1 else ""
            if (kept := by_state.setdefault(state, branch)) is not branch:
                kept.weight += branch.weight
        merged += by_state.values()
    return merged
