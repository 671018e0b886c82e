"""Writes a compiled program in the syntax of `.pqh`."""

from __future__ import annotations

from math import pi

from protoq.diagnostics import plural
from protoq.hybrid import core
from protoq.hybrid.arithmetic import COMPARISONS
from protoq.hybrid.core import Apply, Body, Compiled, Expression, Literal, Statement, Variable
from protoq.text.numerals import show_whole

_COMPARISON, _PREFIX, _POWER, _ATOM = 3, 6, 7, 8
_INFIX = {
    "||": 1, "&&": 2, **dict.fromkeys(COMPARISONS, _COMPARISON), "+": 4, "-": 4, "*": 5, "/": 5, "%": 5, "^": _POWER,
}  # fmt: skip
_SIGNS = {"negate": "-", "not": "!"}


class Writer:
    """Lays out statements and expressions. A language with the same braces and precedences overrides the spelling."""

    power = "^"
    condition = "{}"

    def __init__(self, program: Compiled) -> None:
        self.program = program
        self.lines: list[str] = []
        self.depth = 0
        self.blocks = 0

    def line(self, text: str) -> None:
        self.lines.append("  " * self.depth + text)

    def name(self, variable: Variable) -> str:
        return variable.name

    def literal(self, literal: Literal) -> str:
        value = literal.value
        if isinstance(value, float):
            return {pi: "pi", -pi: "-pi"}.get(value) or repr(value)
        return str(value).lower() if isinstance(value, bool) else "-" * (value < 0) + show_whole(abs(value))

    def function(self, node: Apply) -> tuple[str, str] | None:
        """What goes before and after the operands of an operation that is written as a call."""
        return None if node.operator in _INFIX or node.operator in _SIGNS else (f"{node.operator}(", ")")

    def text(self, expression: Expression) -> str:
        pieces: list[str] = []
        self._write(expression, 0, pieces)
        return "".join(pieces)

    def _write(self, expression: Expression, least: int, pieces: list[str]) -> None:
        """Bracket the expression if it binds less tightly than `least`."""
        match expression:
            case Literal():
                text = self.literal(expression)
                pieces.append(f"({text})" if text[0] == "-" and least > _PREFIX else text)
            case core.Read(variable, None):
                pieces.append(self.name(variable))
            case core.Read(variable, index) if index:
                self._enclose(f"{self.name(variable)}[", (index,), "]", pieces)
            case core.Items(items):
                self._enclose("[", items, "]", pieces)
            case Apply(operands=operands) if call := self.function(expression):
                self._enclose(call[0], operands, call[1], pieces)
            case Apply(operator) if _INFIX.get(operator, _PREFIX) < least:
                self._enclose("(", (expression,), ")", pieces)
            case Apply(operator, (operand,)):
                pieces.append(_SIGNS[operator])
                self._write(operand, _ATOM, pieces)
            case Apply(operator, (left, right)):
                level = _INFIX[operator]
                self._write(left, level + (level in (_COMPARISON, _POWER)), pieces)
                pieces.append(f" {self.power if level == _POWER else operator} ")
                self._write(right, level + (level != _POWER), pieces)

    def _enclose(self, opening: str, parts: tuple[Expression, ...], closing: str, pieces: list[str]) -> None:
        pieces.append(opening)
        for index, part in enumerate(parts):
            pieces.append(", " if index else "")
            self._write(part, 0, pieces)
        pieces.append(closing)

    def body(self, body: Body) -> None:
        for statement in body:
            match statement:
                case core.If():
                    self._branches(statement)
                case core.While(condition, inner):
                    self.braced(f"while {self.condition.format(self.text(condition))}", inner)
                case core.For(body=inner):
                    self.braced(self.loop_header(statement), inner)
                case core.Kernel():
                    self.blocks += 1
                    self.kernel(statement)
                case _:
                    self.simple(statement)

    def indented(self, body: Body) -> None:
        self.depth += 1
        self.body(body)
        self.depth -= 1

    def braced(self, header: str, body: Body) -> None:
        self.line(header + " {")
        self.indented(body)
        self.line("}")

    def _branches(self, statement: core.If) -> None:
        rest: Body = [statement]
        keyword = "if"
        while len(rest) == 1 and isinstance(branch := rest[0], core.If):
            self.line(f"{keyword} {self.condition.format(self.text(branch.condition))} {{")
            self.indented(branch.then)
            rest, keyword = branch.otherwise, "} else if"
        if rest:
            self.line("} else {")
            self.indented(rest)
        self.line("}")

    def loop_header(self, loop: core.For) -> str:
        return f"for {self.name(loop.counter)} = {self.text(loop.first)} to {self.text(loop.last)}"

    def simple(self, statement: Statement) -> None:
        match statement:
            case core.Declare(variable, _, value):
                size = "" if variable.size is None else f"[{variable.size}]"
                self.line(f"var {variable.name}{size} = {self.text(value)}")
            case core.Assign(place, value):
                self.line(f"{self.text(place)} := {self.text(value)}")
            case core.Jump(leaves):
                self.line("break" if leaves else "continue")
            case core.Output(key, value):
                text = self.text(value)
                self.line(f"output {text}" + ("" if text == key else f"  -- as {key}"))

    def kernel(self, kernel: core.Kernel) -> None:
        block = kernel.block
        if kernel.before:
            self.line(f"-- before block {self.blocks}")
            self.body(kernel.before)
        self.line(f"invoke {{  -- {self.heading(kernel)}")
        for instruction, qubits in block.operations:
            name, operands = instruction.name, [f"{self.program.register}[{qubit}]" for qubit in qubits]
            if target := block.targets.get(instruction):
                name, operands = "Meas", [*operands, self.text(target)]
            elif angle := block.angles.get(instruction):
                name += f"({angle.name})"
            elif instruction.parameters:
                name += f"({show_whole(int(instruction.parameters[0]))})"
            self.line(f"  {'Prep' if name == 'reset' else name}({', '.join(operands)})")
        self.line("}")
        if kernel.after:
            self.line(f"-- after block {self.blocks}")
            self.body(kernel.after)
            self.line("-- end of the kernel")

    def heading(self, kernel: core.Kernel) -> str:
        size = plural(len(kernel.block.circuit.actions), "instruction")
        return f"block {self.blocks}, from line {kernel.span.line}: {size}"

    def legend(self, register: str) -> list[str]:
        """Which qubits of the one register each declaration has."""
        entries = []
        for variable, numbers in self.program.qubits:
            if len(numbers) > 1:
                entries.append(f"{variable.name} is {register}[{numbers[0]}] to {register}[{numbers[-1]}]")
            elif numbers:
                entries.append(f"{variable.name} is {register}[{numbers[0]}]")
        if ancillas := self.program.width - sum(len(numbers) for _, numbers in self.program.qubits):
            entries.append(f"imported circuits use {plural(ancillas, 'ancilla')} besides")
        return entries


def listing(program: Compiled) -> str:
    writer = Writer(program)
    if program.width:
        writer.line(f"qubit {program.register}[{program.width}]  -- {', '.join(writer.legend(program.register))}")
    with core.room_for_depth():
        writer.body(program.body)
    return "".join(line + "\n" for line in writer.lines)
