"""Writes a compiled program as OpenQASM 3, with its classical control flow."""

from __future__ import annotations

from itertools import takewhile

from protoq.diagnostics import ProtoqError
from protoq.formats.qasm_out.spelling import gate_statement
from protoq.formats.registers.names import Names
from protoq.hybrid import core
from protoq.hybrid.core import Apply, Compiled, Expression, Literal, Read, Statement, Type, Variable
from protoq.hybrid.listing import Writer
from protoq.hybrid.plain_qasm import write_plain

_TYPES = {Type.BOOL: "bool", Type.INT: "int[64]", Type.REAL: "float[64]"}
_FUNCTIONS = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "int": "int[64]", "real": "float[64]"}
_INTEGERS = range(-(2**63), 2**63)

# OpenQASM has no absolute value or random number, and does not say what sign `%` gives.
_SUBROUTINES = {
    ("abs", Type.INT): "def {f}(int[64] {a}) -> int[64] {{ if ({a} < 0) {{ return -{a}; }} return {a}; }}",
    ("abs", Type.REAL): "def {f}(float[64] {a}) -> float[64] {{ if ({a} < 0.0) {{ return -{a}; }} return {a}; }}",
    ("%", Type.INT): "def {f}(int[64] {a}, int[64] {b}) -> int[64] {{ return ({a} % {b} + {b}) % {b}; }}",
    ("%", Type.REAL): "def {f}(float[64] {a}, float[64] {b}) -> float[64] {{ return {a} - {b} * floor({a} / {b}); }}",
    ("random", Type.REAL): "extern {f}() -> float[64];",
}


def write_qasm(program: Compiled) -> str:
    """With bits alone where they are enough, since every reader takes those."""
    with core.room_for_depth():
        sections = write_plain(program)
        if sections is None:
            writer = _QasmWriter(program)
            writer.body(program.body)
            sections = [writer.subroutines(), writer.declarations(), writer.lines]
    sections = [["OPENQASM 3.0;", 'include "stdgates.inc";'], *sections]
    return "\n".join("".join(line + "\n" for line in section) for section in sections if section)


class _QasmWriter(Writer):
    """Every variable is declared at the top, where OpenQASM wants arrays and outputs."""

    power = "**"
    condition = "({})"

    def __init__(self, program: Compiled) -> None:
        super().__init__(program)
        self.names = Names()
        self.spelt: dict[Variable, str] = {}
        self.called: dict[tuple[str, Type], str] = {}
        self.outputs = _output_variables(program.body)
        declared = [statement for statement in core.descendants(program.body) if isinstance(statement, core.Declare)]
        self.variables = list(dict.fromkeys([*self.outputs.values(), *(statement.variable for statement in declared)]))
        for variable in self.variables:
            self.name(variable)
        self.qubits, self.bits, self.index = map(self.names.fresh, ["q", "c", "element"])
        self.most_bits = 0

    def declarations(self) -> list[str]:
        lines = []
        if self.program.width:
            lines.append(f"qubit[{self.program.width}] {self.qubits};  // {', '.join(self.legend(self.qubits))}")
        if self.most_bits:
            lines.append(f"bit[{self.most_bits}] {self.bits};")
        outputs = set(self.outputs.values())
        for variable in self.variables:
            type_ = _TYPES[variable.type]
            type_ = type_ if variable.size is None else f"array[{type_}, {variable.size}]"
            lines.append("output " * (variable in outputs) + f"{type_} {self.name(variable)};")
        return lines

    def subroutines(self) -> list[str]:
        a, b = self.names.fresh("a"), self.names.fresh("b")
        return [_SUBROUTINES[key].format(f=name, a=a, b=b) for key, name in self.called.items()]

    def name(self, variable: Variable) -> str:
        if variable not in self.spelt:
            self.spelt[variable] = self.names.fresh(variable.name)
        return self.spelt[variable]

    def literal(self, literal: Literal) -> str:
        if literal.type is Type.INT and literal.value not in _INTEGERS:
            raise ProtoqError("this integer does not fit the 64 bits that it would have in OpenQASM", literal.span)
        return super().literal(literal)

    def function(self, node: Apply) -> tuple[str, str] | None:
        operator = node.operator
        if (key := (operator, node.type)) in _SUBROUTINES:
            if key not in self.called:
                self.called[key] = self.names.fresh(f"{'modulo' if operator == '%' else operator}_{node.type.value}")
            return f"{self.called[key]}(", ")"
        if operator == "floor":
            return "int[64](floor(", "))"
        return (f"{_FUNCTIONS[operator]}(", ")") if operator in _FUNCTIONS else super().function(node)

    def loop_header(self, loop: core.For) -> str:
        return f"for int[64] {self.name(loop.counter)} in [{self.text(loop.first)}:{self.text(loop.last)}]"

    def simple(self, statement: Statement) -> None:
        match statement:
            case core.Assign(place, value):
                self.line(f"{self.text(place)} = {self.text(value)};")
            case core.Jump(leaves):
                self.line("break;" if leaves else "continue;")
            case core.Declare(variable, _, value):
                self.set(variable, value)
            case core.Output(value=Read(variable, None)) if variable is self.outputs[statement]:
                pass
            case core.Output(_, value):
                self.set(self.outputs[statement], value)

    def set(self, variable: Variable, value: Expression) -> None:
        name = self.name(variable)
        if isinstance(value, core.Items):
            for index, item in enumerate(value.items):
                self.line(f"{name}[{index}] = {self.text(item)};")
        elif variable.size is None or core.is_array(value):
            self.line(f"{name} = {self.text(value)};")
        elif variable.size:
            header = f"for int[64] {self.index} in [0:{variable.size - 1}]"
            self.line(f"{header} {{ {name}[{self.index}] = {self.text(value)}; }}")

    def kernel(self, kernel: core.Kernel) -> None:
        block = kernel.block
        results: list[str] = []
        self.body(kernel.before)
        self.line(f"// {self.heading(kernel)}")
        for instruction, numbers in block.operations:
            qubits = [f"{self.qubits}[{number}]" for number in numbers]
            if target := block.targets.get(instruction):
                bit = f"{self.bits}[{len(results)}]"
                self.line(f"{bit} = measure {qubits[0]};")
                results.append(f"{self.text(target)} = bool({bit});")
            else:
                angle = block.angles.get(instruction)
                self.line(gate_statement(instruction, qubits, self.name(angle) if angle else None))
        self.most_bits = max(self.most_bits, len(results))
        for result in results:
            self.line(result)
        self.body(kernel.after)


def _output_variables(body: core.Body) -> dict[core.Output, Variable]:
    """A variable that is output as the program ends is itself an output. Any other value gets a variable."""
    last = set(takewhile(lambda statement: isinstance(statement, core.Output), reversed(body)))
    variables = {}
    for statement in body:
        match statement:
            case core.Output(key, Read(variable, None)) if statement in last and variable.name == key:
                variables[statement] = variable
            case core.Output(key, value):
                size = core.array_size(value)
                variables[statement] = Variable(key, value.type, value.span, array=size is not None, size=size)
    return variables
