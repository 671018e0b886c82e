"""The Stim method where every bit is a parity of measurements: one Stim circuit, sampled many times at once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import xor

import numpy as np
import stim

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction, Wires
from protoq.diagnostics import plural
from protoq.resources.limits import require_memory
from protoq.resources.progress import Task
from protoq.sim.basis import BasisStates
from protoq.sim.classical import ASSERTED, false_assertion
from protoq.sim.clifford.affine import AffineSpace
from protoq.sim.clifford.stim_text import StimQubits
from protoq.sim.outcomes import Outcomes
from protoq.sim.staging import has_assertions

Parity = frozenset[int]
"""The measurements, by number, that a bit is the sum of. It holds `_ONE` if 1 is added."""

_ONE = -1
_PROBES = 320
"""Each sample is uniform over an affine space. So these miss a false assertion with probability 2^-320, and fail to
span a space of up to `_WIDEST_PROBED` dimensions with a probability below 2^-250."""
_WIDEST_PROBED = 64
_FEW_POINTS = 1 << 16
_BITS_IN_A_BATCH = 1 << 27


class ParityRun:
    def __init__(self) -> None:
        self.qubits = StimQubits()
        self.bits: dict[int, Parity] = {}
        self.assertions: list[tuple[Instruction, int]] = []
        self.measurements = 0
        self._text: list[str] = []

    def extend(self, instructions: Sequence[Instruction], operands: Sequence[Wires]) -> None:
        for part in self.qubits.stretches(instructions, operands):
            self._text.append(part if isinstance(part, str) else self._translate(*part))

    def finish(self, outcomes: Outcomes, task: Task) -> None:
        """Measure the qubits that the readout needs, and run."""
        read = {wire: qubit for wire, qubit in self.qubits.names.items() if wire in outcomes.needed}
        self._text.append(f"M {' '.join(read.values())}")
        self.bits = {wire: parity for wire, parity in self.bits.items() if wire in outcomes.needed}
        self.bits |= {wire: frozenset([self._record()]) for wire in read}
        require_tableaux(1, self.qubits.count)
        seed = 0 if outcomes.shots is None else int(outcomes.random.integers(2**63))
        sampler = stim.Circuit("".join(self._text)).compile_sampler(seed=seed)
        shots = outcomes.shots
        if shots is None or shots > _FEW_POINTS or self.assertions or has_assertions(outcomes.readout):
            space = self._probe(sampler)
            points = 1 << min(space.dimension, _WIDEST_PROBED)
            if shots is None or points <= max(shots, _FEW_POINTS):
                outcomes.require_room(points, at_least=space.dimension > _WIDEST_PROBED)
                outcomes.add_exact(np.ones(points), space.points().chosen)
                return
            outcomes.require_room(shots)
        task.total, batch = shots, max(_BITS_IN_A_BATCH // (self.measurements + len(self.bits) + 64), 1)
        for done in range(0, shots, batch):
            size = min(batch, shots - done)
            outcomes.add_samples(self._evaluate(self._sample(sampler, size)), np.ones(size, np.int64))
            task.advance(size)

    def _probe(self, sampler: stim.CompiledMeasurementSampler) -> AffineSpace:
        records = self._sample(sampler, _PROBES)
        for assertion, record in self.assertions:
            if failing := records.failing(assertion, record):
                raise false_assertion(assertion, 1 if failing == records.ones else 0.5)
        masks = self._evaluate(records).masks
        origin = {wire: mask & 1 for wire, mask in masks.items()}
        return AffineSpace(origin, {wire: mask ^ records.ones * origin[wire] for wire, mask in masks.items()})

    def _sample(self, sampler: stim.CompiledMeasurementSampler, shots: int) -> BasisStates:
        return BasisStates.of(range(self.measurements), np.ascontiguousarray(sampler.sample(shots).T))

    def _evaluate(self, records: BasisStates) -> BasisStates:
        term, states = (records.masks | {_ONE: records.ones}).__getitem__, BasisStates(records.count)
        states.masks = {wire: reduce(xor, map(term, parity), 0) for wire, parity in self.bits.items()}
        return states

    def _record(self) -> int:
        self.measurements += 1
        return self.measurements - 1

    def _translate(self, instruction: Instruction, wires: Wires) -> str:
        gate, qubits = instruction.gate, self.qubits
        if gate.matrix is not None:
            terms = sorted(self.bits[wires[0]]) if instruction.conditions else [_ONE]
            return "".join(
                qubits.spell(instruction, wires, *(() if term == _ONE else ("C", f"rec[{term - self.measurements}]")))
                for term in terms
            )
        match gate.name:
            case "init0" | "init1":
                used, qubit = qubits.start(wires[0]), qubits.names[wires[0]]
                return f"R {qubit}\n" * used + f"X {qubit}\n" * (gate is gates.INIT1)
            case "reset":
                return f"R {qubits.names[wires[0]]}\n"
            case "discard":
                qubits.end(wires[0])
            case "meas" | "measure":
                self.bits[wires[-1]] = frozenset([self._record()])
                return f"M {qubits.end(wires[0]) if gate is gates.MEAS else qubits.names[wires[0]]}\n"
            case _ if gate in ASSERTED:
                self.assertions.append((instruction, self._record()))
                return f"M {qubits.end(wires[0])}\n"
            case _:
                self._compute(instruction, wires)
        return ""

    def _compute(self, instruction: Instruction, wires: Wires) -> None:
        bits = self.bits
        match instruction.gate.name:
            case "bit":
                bits[wires[0]] = frozenset([_ONE] if instruction.parameters[0] else [])
            case "bit_not":
                bits[wires[-1]] ^= bits[wires[0]] if instruction.conditions else {_ONE}
            case "bit_copy":
                bits[wires[1]] = bits[wires[0]]
            case "bit_xor":
                bits[wires[0]] ^= bits.pop(wires[1])
            case "discard_bit":
                del bits[wires[0]]
            case name:
                raise ValueError(f"`{name}` is not linear")


def require_tableaux(count: int, qubits: int) -> None:
    """A tableau is four square tables of bits, and Stim makes a transposed copy to measure."""
    work = f"a stabilizer tableau of {plural(qubits, 'qubit')}" + (f" in {count:,} branches" if count > 1 else "")
    require_memory((count + 1) * (qubits + 256) ** 2 // 2, work)
