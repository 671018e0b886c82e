"""Writes OpenQASM 3, with unitary subcircuits as `gate` definitions and repetition as loops."""

from __future__ import annotations

from collections.abc import Sequence

from protoq.circuit.circuit import Circuit, Instruction
from protoq.formats.qasm_out.spelling import gate_statement, show_angle
from protoq.formats.qasm_out.writer import INDENT, QasmWriter
from protoq.formats.registers.layout import lay_out
from protoq.formats.registers.statements import Branch, Layout, Loop, Measure
from protoq.resources.gate_budget import room_for_hierarchy
from protoq.text.numerals import show_whole


def write_qasm3(circuit: Circuit) -> str:
    with room_for_hierarchy():
        return _Writer(lay_out(circuit, _Writer.target), circuit.physical).text()


class _Writer(QasmWriter):
    target = "OpenQASM 3"
    has_loops = True

    def __init__(self, layout: Layout, physical: Sequence[int]) -> None:
        super().__init__(layout, ["q", "out", "c"])
        self.is_physical = len(physical) == len(self.qubits)
        if self.is_physical:
            self.qubits = [f"${physical[place]}" for place in layout.qubit_places]
        outputs = layout.output_bits
        self.bits = [f"out[{place}]" if place < outputs else f"c[{place - outputs}]" for place in layout.bit_places]
        self.counters: list[str] = []
        self.depth = 0

    def text(self) -> str:
        layout = self.layout
        body = self.gate_phase(self.phase(layout)) + self.written(layout.body, self.qubits)
        sizes = [("qubit", 0 if self.is_physical else len(self.qubits), "q"), ("bit", layout.output_bits, "out")]
        sizes.append(("bit", len(self.bits) - layout.output_bits, "c"))
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', "", *self.definitions]
        lines += ["// " + sentence for sentence in layout.legend("q[{}]", self.bits)]
        lines += [f"{kind}[{size}] {name};" for kind, size, name in sizes if size]
        return "\n".join([*lines, *body]).rstrip() + "\n"

    def spell(self, instruction: Instruction) -> list[str]:
        width = len(instruction.inputs) - instruction.conditions
        return [gate_statement(instruction, [f"{{{position}}}" for position in range(width)])]

    def gate_phase(self, phase: float) -> list[str]:
        return [f"gphase({show_angle(phase)});"] if phase else []

    def control(self, statement: Measure | Branch | Loop, qubits: Sequence[str], lines: list[str]) -> None:
        match statement:
            case Measure(qubit, bit):
                lines.append(f"{self.bits[bit]} = measure {qubits[qubit]};")
            case Branch(condition, body):
                # Qiskit reads a test of one bit only, so several are nested.
                inner = self.written(body, qubits)
                for bit, value in sorted(condition, reverse=True):
                    inner = _block(f"if ({'!' * (not value)}{self.bits[bit]})", inner)
                lines += inner
            case Loop(times, body):
                if self.depth == len(self.counters):
                    self.counters.append(self.names.fresh("i"))
                kind = "int" if times < 2**31 else f"uint[{max(times.bit_length(), 64)}]"
                header = f"for {kind} {self.counters[self.depth]} in [1:{show_whole(times)}]"
                self.depth += 1
                lines += _block(header, self.written(body, qubits))
                self.depth -= 1


def _block(header: str, lines: list[str]) -> list[str]:
    if len(lines) <= 1:
        return [f"{header} {{ {line} }}" for line in lines]
    return [header + " {", *[INDENT + line for line in lines], "}"]
