"""Writes OpenQASM 2, which has no loops, no global phase, and an `if` that tests only a whole register."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.counting import tally
from protoq.circuit.gates import Gate
from protoq.formats.qasm_out.qelib import statements, with_few_controls
from protoq.formats.qasm_out.spelling import show_angle
from protoq.formats.qasm_out.writer import QasmWriter
from protoq.formats.registers.layout import lay_out
from protoq.formats.registers.statements import Apply, Branch, Invoke, Layout, Loop, Measure, Routine, Statement
from protoq.resources.gate_budget import room_for_hierarchy

_LONGEST_UNROLLED = 8


def write_qasm2(circuit: Circuit) -> str:
    with room_for_hierarchy():
        return _Writer(lay_out(with_few_controls(circuit), _Writer.target)).text(tally(circuit).phase)


class _Writer(QasmWriter):
    """Bits that are tested together share a register, and a measurement is repeated into each that needs it."""

    target = "OpenQASM 2"
    has_loops = False

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout, ["q", "out"])
        self.opaque: dict[Gate, str] = {}
        self.doublings: dict[tuple[Statement, ...], list[Routine]] = {}
        self.registers: dict[frozenset[int], tuple[str, list[int]]] = {}
        self.copies: dict[int, list[str]] = defaultdict(list)
        bits = sorted(range(len(layout.bit_places)), key=layout.bit_places.__getitem__)
        if layout.output_bits:
            self.add_register(bits[: layout.output_bits], "out")
        self.add_tested(layout.body)
        if untested := [bit for bit in bits if bit not in self.copies]:
            self.add_register(untested)

    def add_register(self, bits: list[int], name: str | None = None) -> None:
        name = name or self.names.fresh(f"c{len(self.registers) - bool(self.layout.output_bits)}")
        self.registers[frozenset(bits)] = name, bits
        for index, bit in enumerate(bits):
            self.copies[bit].append(f"{name}[{index}]")

    def add_tested(self, body: list[Statement]) -> None:
        for statement in body:
            if isinstance(statement, Loop):
                self.add_tested(statement.body)
            elif isinstance(statement, Branch) and frozenset(dict(statement.condition)) not in self.registers:
                self.add_register(sorted(dict(statement.condition)))

    def text(self, phase: float) -> str:
        layout = self.layout
        body = self.written(layout.body, self.qubits)
        lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', "", *self.definitions]
        bits = {bit: " and ".join(self.copies[bit]) for bit in layout.input_bits}
        lines += ["// " + sentence for sentence in layout.legend("q[{}]", bits)]
        lines += [f"qreg q[{len(self.qubits)}];"] if self.qubits else []
        lines += [f"creg {name}[{len(own)}];" for name, own in self.registers.values()]
        if phase and layout.output_qubits:
            lines.append(f"// These two cancel, but for a global phase of {show_angle(phase)} where Qiskit reads them.")
            lines += [f"u1({show_angle(2 * phase)}) q[0];", f"rz({show_angle(-2 * phase)}) q[0];"]
        return "\n".join([*lines, *body]).rstrip() + "\n"

    def spell(self, instruction: Instruction) -> list[str]:
        root, controls = instruction.rooted
        operands = [f"{{{position}}}" for position in range(controls + len(root.inputs))]
        if not root.opaque:
            return statements(root, instruction.parameters, operands[:controls], operands[controls:])
        if root not in self.opaque:
            self.opaque[root] = self.names.fresh(root.name)
            formals = _in_brackets([f"t{index}" for index in range(len(instruction.parameters))])
            qubits = ", ".join(f"a{position}" for position in range(len(operands)))
            self.definitions += [f"opaque {self.opaque[root]}{formals} {qubits};", ""]
        angles = _in_brackets([show_angle(angle) for angle in instruction.parameters])
        return [f"{self.opaque[root]}{angles} {', '.join(operands)};"]

    def gate_phase(self, phase: float) -> list[str]:
        return []

    def control(self, statement: Measure | Branch | Loop, qubits: Sequence[str], lines: list[str]) -> None:
        match statement:
            case Measure(qubit, bit):
                lines += [f"measure {qubits[qubit]} -> {copy};" for copy in self.copies[bit]]
            case Branch(condition, body):
                values = dict(condition)
                name, bits = self.registers[frozenset(values)]
                test = f"if ({name} == {sum(values[bit] << index for index, bit in enumerate(bits)):d}) "
                lines += [line if line.startswith("barrier ") else test + line for line in self.written(body, qubits)]
            case Loop() if _can_double(statement):
                self.write(self.doubled(statement), qubits, lines)
            case Loop(times, body) if once := self.written(body, qubits):
                lines += once * times

    def loop_lines(self, loop: Loop, body_lines: int) -> int:
        return loop.times.bit_count() if _can_double(loop) else body_lines * loop.times

    def doubled(self, loop: Loop) -> list[Statement]:
        """A gate for each power of two, so that the file grows only with the digits of the count."""
        first = loop.body[0]
        assert isinstance(first, Invoke)
        place = {qubit: position for position, qubit in enumerate(first.qubits)}
        body: list[Statement] = [
            step._replace(qubits=tuple(place[qubit] for qubit in step.qubits))
            for step in loop.body
            if isinstance(step, Apply | Invoke)
        ]
        width, name = len(place), first.routine.name or "sub"
        formals, inputs = tuple(range(width)), first.routine.inputs
        powers = self.doublings.setdefault(
            tuple(body), [Routine(name + "_once", inputs, width, formals[:inputs], body, 0)]
        )
        while len(powers) < loop.times.bit_length():
            twice: list[Statement] = [Invoke(powers[-1], formals)] * 2
            powers.append(Routine(f"{name}_pow2_{len(powers)}", inputs, width, formals[:inputs], twice, 0))
        return [Invoke(power, first.qubits) for digit, power in enumerate(powers) if loop.times >> digit & 1]


def _can_double(loop: Loop) -> bool:
    """It is long, and repeats one routine and the swaps that put its outputs back."""
    first, *others = loop.body
    return (
        loop.times > _LONGEST_UNROLLED
        and isinstance(first, Invoke)
        and bool(first.qubits)
        and all(
            isinstance(step, Apply) and step.instruction.gate is gates.SWAP and set(step.qubits) <= set(first.qubits)
            for step in others
        )
    )


def _in_brackets(items: list[str]) -> str:
    return f"({', '.join(items)})" if items else ""
