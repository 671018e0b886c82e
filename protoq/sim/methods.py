"""Picks the method that suits a circuit, and runs it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.counting import width
from protoq.circuit.shapes import BIT
from protoq.diagnostics import LimitError, ProtoqError
from protoq.diagnostics.limits import limits, memory_budget
from protoq.diagnostics.progress import Task, progress
from protoq.sim.bits import run_bits
from protoq.sim.classical import SUPERPOSING
from protoq.sim.preparation import Operation, flat_circuit, instructions_of, lay_out, preparing, read_input
from protoq.sim.staging import bring_forward, stage
from protoq.sim.stim_text import is_clifford, is_linear

if TYPE_CHECKING:
    from protoq.sim.outcomes import Outcomes

_NARROW = 12
"""Up to this width, dense branches side by side are quicker than a tableau for each."""
_MEMORY_FOR_A_PROOF = 1 << 28
_UNPROVED = "`term0` and `term1` held in every shot, but there are too many branches to check them in all"


@dataclass(frozen=True)
class Finding:
    method: str
    outcomes: dict[str, float]
    """The probability or the count of each bit string."""
    warnings: tuple[str, ...] = ()


def simulate(circuit: Circuit, input: str | None, shots: int | None, seed: int | None, method: str | None) -> Finding:
    instructions, symbols = instructions_of(circuit), read_input(circuit, input)
    if method is not None:
        _require_suitable(method, instructions, symbols)
    if method == "bits" or (method is None and _obstacle_to_bits(instructions, symbols) is None):
        return Finding("bits", {run_bits(circuit, symbols): shots or 1.0})
    run = _Run(circuit, symbols, shots, seed)
    with progress("simulating") as task:
        used, outcomes = run.by(method, instructions, task)
    finding = Finding(used, outcomes.found if shots is None else dict(sorted(outcomes.found.items())))
    if outcomes.unproved and not _assertions_hold(circuit, symbols):
        return replace(finding, warnings=(_UNPROVED,))
    return finding


def _assertions_hold(circuit: Circuit, symbols: str) -> bool:
    """Run exactly with the outputs discarded, which lets branches merge. False means that this too was too large."""
    builder = Builder(circuit.input_shape)
    for wire, kind in zip(builder.call(circuit, builder.inputs), circuit.output_types, strict=True):
        builder.gate(gates.DISCARD_BIT if kind is BIT else gates.DISCARD, wire)
    try:
        with limits(memory=min(memory_budget(), _MEMORY_FOR_A_PROOF)):
            simulate(builder.finish(()), symbols, None, None, None)
    except LimitError:
        return False
    return True


def _obstacle_to_bits(instructions: Sequence[Instruction], symbols: str) -> ProtoqError | None:
    advice = "leave the method out, and one that suits will be picked"
    if symbols.strip("01"):
        return ProtoqError("the method `bits` cannot take `+` or `-` as an input", help=advice)
    for instruction in instructions:
        if instruction.gate in SUPERPOSING:
            title = f"the method `bits` cannot run `{instruction.name}`, which makes superpositions"
            return ProtoqError(title, instruction.span, f"`{instruction.gate.name}` was added here", help=advice)
    return None


def _require_suitable(method: str, instructions: Sequence[Instruction], symbols: str) -> None:
    if method == "bits" and (obstacle := _obstacle_to_bits(instructions, symbols)):
        raise obstacle
    for instruction in instructions if method == "stim" else ():
        if not is_clifford(instruction):
            raise ProtoqError(
                f"the method `stim` cannot run this `{instruction.name}`, which is not a Clifford gate",
                instruction.span,
                f"`{instruction.gate.name}` was added here",
                help="leave the method out, and one that suits will be picked",
            )


@dataclass(frozen=True)
class _Run:
    """Each method imports its own libraries, so that a run pays for none but its own."""

    circuit: Circuit
    symbols: str
    shots: int | None
    seed: int | None

    def by(self, method: str | None, instructions: Sequence[Instruction], task: Task) -> tuple[str, Outcomes]:
        start = preparing(self.circuit, self.symbols)
        clifford = method in (None, "stim") and all(map(is_clifford, instructions))
        if clifford and all(map(is_linear, instructions)):
            return "stim", self._parities(start, task)
        operations, outputs = lay_out(self.circuit, start)
        body, readout = stage(operations)
        if clifford and (method == "stim" or width(self.circuit) > _NARROW):
            return "stim", self._stim(body, self._outcomes(outputs, readout), task)
        try:
            outcomes = self._outcomes(outputs, readout)
            return self._amplitudes(method, body, outcomes, task), outcomes
        except LimitError:
            # Gates that are not Clifford do not matter in the readout, so Stim may manage what has too many amplitudes.
            if method is None and all(map(is_clifford, {instruction for instruction, _ in body})):
                return "stim", self._stim(body, self._outcomes(outputs, readout), task)
            raise

    def _outcomes(self, outputs: tuple[int, ...], readout: Sequence[Operation]) -> Outcomes:
        from numpy.random import default_rng

        from protoq.sim.outcomes import Outcomes

        return Outcomes(outputs, self.shots, default_rng(self.seed), readout)

    def _parities(self, start: list[Operation], task: Task) -> Outcomes:
        from protoq.sim.clifford import ParityRun

        run, flat = ParityRun(), flat_circuit(self.circuit)
        run.extend(*_unzipped(start))
        run.extend(cast("Sequence[Instruction]", flat.actions), flat.operands)
        run.finish(outcomes := self._outcomes(flat.outputs, ()), task)
        return outcomes

    def _stim(self, body: list[Operation], outcomes: Outcomes, task: Task) -> Outcomes:
        from protoq.sim.clifford import ParityRun
        from protoq.sim.tableaux import TableauRun

        if all(map(is_linear, {instruction for instruction, _ in body})):
            linear, outcomes.readout = bring_forward(outcomes.readout, is_linear)
            run = ParityRun()
            run.extend(*_unzipped(body + linear))
            run.finish(outcomes, task)
        else:
            TableauRun(*_unzipped(body), outcomes, task).finish()
        return outcomes

    def _amplitudes(self, method: str | None, body: list[Operation], outcomes: Outcomes, task: Task) -> str:
        from protoq.sim.aer import run_aer, suits_aer
        from protoq.sim.amplitudes import AmplitudeRun

        if method != "aer":
            run = AmplitudeRun(body, outcomes, task)
            if not (run.start() and method is None and suits_aer(body, run.axes)):
                run.finish()
                return "statevector"
        run_aer(body, outcomes)
        return "aer"


def _unzipped(operations: Sequence[Operation]) -> tuple[list[Instruction], list[tuple[int, ...]]]:
    return [instruction for instruction, _ in operations], [wires for _, wires in operations]
