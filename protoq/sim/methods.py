"""Picks the method that suits a circuit, and runs it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.counting import width
from protoq.circuit.shapes import BIT
from protoq.diagnostics import LimitError, ProtoqError
from protoq.resources.limits import limits, memory_budget
from protoq.resources.progress import Task, progress
from protoq.sim.bits import run_bits
from protoq.sim.classical import SUPERPOSING
from protoq.sim.clifford.stim_text import is_clifford, is_linear
from protoq.sim.preparation import Operation, flat_circuit, instructions_of, lay_out, preparing, read_input
from protoq.sim.staging import bring_forward, most_axes, stage

if TYPE_CHECKING:
    from protoq.sim.outcomes import Outcomes

_NARROW = 12
"""Up to this width, dense branches side by side are quicker than a tableau for each."""
_WIDEST_VECTOR_PREFERRED = 24
"""Beyond this, Stim takes a circuit whose other gates all come in the readout, where they act on plain bits."""
_MEMORY_FOR_A_PROOF = 1 << 28
_LEAVE_IT_OUT = "leave the method out, and one that suits will be picked"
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
    with progress("simulating") as task:
        used, outcomes = _Run(circuit, symbols, shots, seed, task).by(method, instructions)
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
    if symbols.strip("01"):
        return ProtoqError("the method `bits` cannot take `+` or `-` as an input", help=_LEAVE_IT_OUT)
    for instruction in instructions:
        if instruction.gate in SUPERPOSING:
            title = f"the method `bits` cannot run `{instruction.name}`, which makes superpositions"
            return ProtoqError(title, instruction.span, f"`{instruction.gate.name}` was added here", help=_LEAVE_IT_OUT)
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
                help=_LEAVE_IT_OUT,
            )


@dataclass(frozen=True)
class _Run:
    """Each method imports its own libraries, so that a run pays for none but its own."""

    circuit: Circuit
    symbols: str
    shots: int | None
    seed: int | None
    task: Task

    def by(self, method: str | None, instructions: Sequence[Instruction]) -> tuple[str, Outcomes]:
        start = preparing(self.circuit, self.symbols)
        may_use_stim = method in (None, "stim")
        if may_use_stim and all(map(is_linear, instructions)):
            return "stim", self._parities(start)
        operations, outputs = lay_out(self.circuit, start)
        body, readout = stage(operations)
        axes = most_axes(body)
        if may_use_stim and all(map(is_clifford, _distinct(body))):
            wide_clifford = width(self.circuit) > _NARROW and all(map(is_clifford, instructions))
            if method == "stim" or wide_clifford or axes > _WIDEST_VECTOR_PREFERRED:
                return "stim", self._stim(body, readout, outputs)
        outcomes = self._outcomes(readout, outputs)
        return self._amplitudes(method, body, axes, outcomes), outcomes

    def _outcomes(self, readout: Sequence[Operation], outputs: Wires) -> Outcomes:
        from protoq.sim.outcomes import Outcomes

        return Outcomes(readout, outputs, self.shots, self.seed)

    def _parities(self, start: list[Operation]) -> Outcomes:
        from protoq.sim.clifford.parities import ParityRun

        run, flat = ParityRun(), flat_circuit(self.circuit)
        run.extend(*_unzipped(start))
        run.extend(cast("Sequence[Instruction]", flat.actions), flat.operands)
        run.finish(outcomes := self._outcomes((), flat.outputs), self.task)
        return outcomes

    def _stim(self, body: list[Operation], readout: list[Operation], outputs: Wires) -> Outcomes:
        from protoq.sim.clifford.parities import ParityRun
        from protoq.sim.clifford.tableaux import TableauRun

        if all(map(is_linear, _distinct(body))):
            linear, rest = bring_forward(readout, is_linear)
            run = ParityRun()
            run.extend(*_unzipped(body + linear))
            run.finish(outcomes := self._outcomes(rest, outputs), self.task)
        else:
            TableauRun(*_unzipped(body), outcomes := self._outcomes(readout, outputs), self.task).finish()
        return outcomes

    def _amplitudes(self, method: str | None, body: list[Operation], axes: int, outcomes: Outcomes) -> str:
        from protoq.sim.aer import run_aer, suits_aer
        from protoq.sim.statevector.amplitudes import AmplitudeRun

        if method != "aer":
            run = AmplitudeRun(body, axes, outcomes, self.task)
            if not (run.start() and method is None and suits_aer(body, axes)):
                run.finish()
                return "statevector"
        run_aer(body, outcomes)
        return "aer"


def _distinct(operations: Sequence[Operation]) -> set[Instruction]:
    return {instruction for instruction, _ in operations}


def _unzipped(operations: Sequence[Operation]) -> tuple[list[Instruction], list[Wires]]:
    return [instruction for instruction, _ in operations], [wires for _, wires in operations]
