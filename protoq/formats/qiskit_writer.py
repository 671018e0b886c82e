"""Turns a circuit into a Qiskit `QuantumCircuit`, with its subcircuits and repetitions written out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.counting import tally
from protoq.formats.registers.layout import lay_out
from protoq.formats.registers.refusals import cannot_say
from protoq.formats.registers.statements import Apply, Branch, Invoke, Layout, Loop, Measure, Statement, Wait
from protoq.resources.gate_budget import require_room, room_for_hierarchy
from protoq.resources.progress import progress

_NAMES = {gates.SXDG: "sxdg", gates.CCZ: "ccz"}
_BYTES_PER_GATE = 200


def to_qiskit(circuit: Circuit) -> Any:
    """Input qubit i is `q[i]`, output bit i is `out[i]` and clbit i, and other bits are in a register `c`.

    `metadata["output_qubits"]` says where the output qubits end, and `metadata["input_bits"]` which clbits are inputs.
    """
    require_room(tally(circuit).steps, "Qiskit", _BYTES_PER_GATE)
    with progress("converting to Qiskit"), room_for_hierarchy():
        writer = _Writer(layout := lay_out(circuit, "Qiskit"))
        writer.write(layout.body, [writer.result.qubits[place] for place in layout.qubit_places], writer.result)
    writer.result.global_phase = tally(circuit).phase
    return writer.result


def is_claimed(name: str) -> bool:
    """Whether Qiskit takes any gate of this name for an operation of its own, and looks for parts that it lacks."""
    from qiskit.circuit import CircuitInstruction, Gate

    try:
        CircuitInstruction(Gate(name, 1, [0.0]))
    except Exception:
        return True
    return False


class _Writer:
    def __init__(self, layout: Layout) -> None:
        import qiskit.circuit
        from qiskit.circuit.library import get_standard_gate_name_mapping

        self.qiskit = qiskit.circuit
        self.standard = get_standard_gate_name_mapping()
        self.operations: dict[Instruction, Any] = {}
        self.result = self.qiskit.QuantumCircuit()
        for register, size, name in (
            (self.qiskit.QuantumRegister, len(layout.qubit_places), "q"),
            (self.qiskit.ClassicalRegister, layout.output_bits, "out"),
            (self.qiskit.ClassicalRegister, len(layout.bit_places) - layout.output_bits, "c"),
        ):
            if size:
                self.result.add_register(register(size, name))
        self.bits = [self.result.clbits[place] for place in layout.bit_places]
        self.result.metadata = {
            "output_qubits": list(layout.output_qubits),
            "input_bits": [layout.bit_places[bit] for bit in layout.input_bits],
        }

    def write(self, body: list[Statement], qubits: Sequence[Any], into: Any) -> None:
        # `_append` is Qiskit's documented fast path, for arguments that are known to be right.
        append, placed, qubit_at = into._append, self.qiskit.CircuitInstruction, qubits.__getitem__
        for statement in body:
            match statement:
                case Apply(instruction, own):
                    if (operation := self.operations.get(instruction)) is None:
                        operation = self.operations[instruction] = self.operation(instruction)
                    append(placed(operation, tuple(map(qubit_at, own))))
                case Measure(qubit, bit):
                    append(placed(self.standard["measure"], (qubits[qubit],), (self.bits[bit],)))
                case Wait(own):
                    append(placed(self.qiskit.Barrier(len(own)), tuple(map(qubit_at, own))))
                case Invoke(routine, own):
                    self.write(routine.body, list(map(qubit_at, own)), into)
                case Loop(times, inner):
                    for _ in range(times):
                        self.write(inner, qubits, into)
                case Branch():
                    append(self.branch(statement, qubits))

    def branch(self, branch: Branch, qubits: Sequence[Any]) -> Any:
        touched = [qubits[qubit] for qubit in sorted(_qubits_of(branch.body))]
        bits = [self.bits[bit] for bit, _ in sorted(branch.condition)]
        block = self.qiskit.QuantumCircuit(touched, bits)
        self.write(branch.body, qubits, block)
        test = self.test(bits, [value for _, value in sorted(branch.condition)])
        return self.qiskit.CircuitInstruction(self.qiskit.IfElseOp(test, block), touched, bits)

    def test(self, bits: list[Any], values: list[bool]) -> Any:
        from qiskit.circuit.classical import expr

        if len(bits) == 1:
            return bits[0], values[0]
        parts = [expr.lift(bit) if value else expr.logic_not(bit) for bit, value in zip(bits, values, strict=True)]
        while len(parts) > 1:
            parts = [*parts[2:], expr.logic_and(parts[0], parts[1])]
        return parts[0]

    def operation(self, instruction: Instruction) -> Any:
        gate, parameters = instruction.gate, instruction.parameters
        if gate.opaque:
            name = gate.name + "_" * (gate.name in self.standard or is_claimed(gate.name))
            return self.qiskit.Gate(name, len(gate.inputs), list(parameters))
        if gate is gates.DELAY:
            if len(parameters) > 1 and all(parameters):
                raise cannot_say("Qiskit", instruction, "its length is partly in `ns` and partly in `dt`")
            return self.qiskit.Delay(*((parameters[1], "dt") if any(parameters[1:]) else (parameters[0], "ns")))
        if instruction.controls:
            gate, controls = instruction.rooted
            return self.operation(Instruction(gate, parameters)).control(controls, annotated=False)
        return self.standard[gate.qasm or _NAMES[gate]].base_class(*parameters)


def _qubits_of(body: list[Statement]) -> set[int]:
    qubits: set[int] = set()
    for statement in body:
        if isinstance(statement, Apply | Wait | Invoke):
            qubits.update(statement.qubits)
        elif isinstance(statement, Loop):
            qubits |= _qubits_of(statement.body)
    return qubits
