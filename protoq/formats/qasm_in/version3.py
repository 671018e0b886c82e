"""Runs an OpenQASM 3 program as far as it can be run without a quantum computer, which leaves a circuit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from openqasm3 import ast

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction
from protoq.diagnostics import ProtoqError, plural
from protoq.formats.qasm_in import values as values
from protoq.formats.qasm_in.expressions import Evaluator, Variable
from protoq.formats.qasm_in.gates import GateLibrary
from protoq.formats.qasm_in.preprocessing import QasmText
from protoq.formats.qasm_in.syntax import parse
from protoq.formats.qasm_in.values import Bits, Qubits, Value
from protoq.formats.registers import formulas
from protoq.formats.registers.assembly import Assign, Choose, Command, Readout, Repeat, assemble
from protoq.formats.registers.formulas import Formula, Stored
from protoq.formats.registers.unitaries import barrier_steps, delay_steps
from protoq.resources.gate_budget import Tab
from protoq.resources.limits import recursion_room, require_memory

_BYTES_PER_WIRE = 500
_DEEPEST_CALLS = 20_000
"""The parser recurses partly on the C stack, which this leaves well short of its end."""

_FIXED = "a circuit's gates are fixed before it runs"
_REFUSED = {
    "WhileLoop": ("a `while` loop", f"{_FIXED}; use a `for` loop"),
    "BreakStatement": ("`break`", f"{_FIXED}; put the rest of the loop under `if`"),
    "ContinueStatement": ("`continue`", f"{_FIXED}; put the rest of the loop under `if`"),
    "EndStatement": ("`end`", f"{_FIXED}; put the rest of the program under `if`"),
    "ReturnStatement": ("a `return` before the end of a subroutine", "return once, in its last statement"),
    "ExternDeclaration": ("an `extern` function", "define it with `def`"),
    "CalibrationDefinition": ("a `defcal`", "define the gate with `gate`"),
    "CalibrationStatement": ("a `cal` block", None),
}
_IGNORED = ("Pragma", "CalibrationGrammarDeclaration", "QuantumNop")


def read_qasm3(text: QasmText) -> Circuit:
    reader = _Reader(text)
    try:
        with recursion_room(_DEEPEST_CALLS):
            reader.run(parse(text))
    except RecursionError:
        raise ProtoqError(f"the expressions or definitions in `{text.source.name}` are nested too deeply") from None
    circuit = assemble(reader.commands, reader.qubit_count, reader.output_bits)
    return replace(circuit, physical=tuple(range(reader.qubit_count))) if reader.physical else circuit


class _Reader(Evaluator):
    def __init__(self, text: QasmText) -> None:
        super().__init__(text)
        self.commands: list[Command] = []
        self.commands_by_scope = [self.commands]
        self.qubit_count = self.bit_count = 0
        self.output_bits: list[int] = []
        self.physical = False
        self.library = GateLibrary(self, self.gate_body)
        self.subroutines: dict[str, Any] = {}
        self.running: set[str] = set()
        self.first_assignable = 0
        """Scopes before this lie outside a branch on bits, so a number in them changes only by moving into bits."""
        self.shallowest_assigned = 0
        self.tab = Tab("this program")

    def run(self, statements: Sequence[Any]) -> None:
        self.tab.add(len(statements))
        for statement in statements:
            self.located(statement, self.statement, statement)

    def statement(self, node: Any) -> None:
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self.commands += (steps := self.library.applied(node))
                self.tab.add(max(len(steps) - 1, 0))
            case ast.QuantumMeasurementStatement(measurement, target):
                self.measure(measurement, target)
            case ast.QuantumReset(operand):
                reset = Instruction(gates.RESET, span=self.span(node))
                self.commands += [(reset, (qubit,)) for qubit in self.all_of([operand])]
            case ast.DelayInstruction(length, operands):
                duration = self.value(length, lambda value: values.convert(value, "duration", None))
                self.commands += delay_steps(duration, self.all_of(operands), self.span(node))
            case ast.QuantumBarrier(operands):
                self.commands += barrier_steps(self.all_of(operands))
            case ast.ClassicalAssignment(target, symbol, source):
                value = self.value(source)
                if symbol.name != "=":
                    value = self.arithmetic(values.binary, symbol.name[:-1], self.value(target), value)
                self.assign(target, value)
            case ast.BranchingStatement(condition, then, otherwise):
                self.choose([(self.value(condition, values.truth), then)], otherwise)
            case ast.ForInLoop():
                self.loop(node)
            case ast.Box(_, body):
                self.commands += self.block(body)
            case ast.ExpressionStatement(expression):
                self.value(expression)
            case _ if type(node).__name__ == "CompoundStatement":
                self.commands += self.block(node.statements)
            case _ if type(node).__name__ == "SwitchStatement":
                self.switch(node)
            case _ if type(node).__name__ not in _IGNORED:
                self.declaration(node)

    def declaration(self, node: Any) -> None:
        match node:
            case ast.Include(name):
                self.library.include(name)
            case ast.QuantumGateDefinition():
                self.library.define(node)
            case ast.SubroutineDefinition(name):
                if self.subroutines.setdefault(name.name, node) is not node:
                    raise ProtoqError(f"`{name.name}` is already defined")
            case ast.QubitDeclaration(name, size):
                self.declare(name.name, Variable(Qubits(self.new_qubits(self.register_size(node)), size is None)))
            case ast.AliasStatement(name, aliased):
                self.declare(name.name, Variable(self.value(aliased)))
            case ast.ConstantDeclaration(kind, name, initial):
                value = self.converted(self.value(initial), kind)
                if isinstance(value, Bits):
                    values.number(value)
                self.declare(name.name, Variable(value, constant=True))
            case ast.IODeclaration(direction, _, name) if direction.name == "input":
                raise ProtoqError(
                    f"the input `{name.name}` has no value, so this is not yet a circuit",
                    help="give it one: write `const` in place of `input`, and add `= ...`",
                )
            case ast.IODeclaration(_, kind, name):
                self.classical(kind, name.name, None)
            case ast.ClassicalDeclaration(kind, name, initial):
                self.classical(kind, name.name, initial)
            case _:
                what, help = _REFUSED.get(type(node).__name__, ("this statement", None))
                raise ProtoqError(f"{what} cannot be part of a circuit", help=help)

    def declare(self, name: str, variable: Variable) -> None:
        if self.scopes[-1].setdefault(name, variable) is not variable:
            raise ProtoqError(f"`{name}` is already defined")

    def classical(self, kind: Any, name: str, initial: Any) -> None:
        if isinstance(kind, ast.BitType):
            value = self.stored(0, self.register_size(kind)) if initial is None else self.stored_bits(initial, kind)
            if len(self.scopes) == 1:
                self.output_bits += _addresses(value)
            self.declare(name, Variable(value, kind))
        else:
            zero = values.Duration(0) if isinstance(kind, ast.DurationType) else 0
            self.declare(name, self.variable(zero if initial is None else self.value(initial), kind))

    def stored_bits(self, initial: Any, kind: Any) -> Bits:
        width = self.register_size(kind)
        if not isinstance(initial, ast.QuantumMeasurement):
            return self.stored(self.value(initial), width)
        values.word(measured := self.measure(initial), width)
        return measured

    def variable(self, value: Value, kind: Any) -> Variable:
        value = self.converted(value, kind)
        if isinstance(value, Bits):
            width = max(self.width(kind) or 0, len(value.word))
            value = Bits(self.stored(Bits(values.resized(value, width)), width).word, isinstance(kind, ast.IntType))
        return Variable(value, kind)

    def width(self, kind: Any) -> int | None:
        """How many bits hold a boolean or an integer of this type. Bits cannot hold a number of any other."""
        if isinstance(kind, ast.IntType | ast.UintType):
            return self.size(kind) or values.DEFAULT_WIDTH
        return 1 if isinstance(kind, ast.BoolType) else None

    def move_into_bits(self, name: str) -> None:
        """Keep a variable in bits from now on. They are set in its own scope, so before any branch that is open."""
        depth, variable = self.find(name)
        if isinstance(variable.value, Bits) or variable.type is None:
            return
        if (width := self.width(variable.type)) is None:
            raise ProtoqError(
                f"`{name}` would depend on bits, which have values only as the circuit runs",
                help="only a `bit`, `bool`, `int` or `uint` can",
            )
        bits = self.new_bits(width)
        self.commands_by_scope[depth].append(Assign(bits, values.word(variable.value, width)))
        variable.value = Bits([Stored(bit) for bit in bits], isinstance(variable.type, ast.IntType))
        self.shallowest_assigned = min(self.shallowest_assigned, depth)

    def stored(self, value: Value, width: int) -> Bits:
        bits = self.new_bits(width)
        self.commands.append(Assign(bits, values.word(value, width)))
        return Bits([Stored(bit) for bit in bits])

    def assign(self, target: Any, value: Value) -> None:
        name = target.name if isinstance(target, ast.Identifier) else target.name.name
        depth, variable = self.find(name)
        if whole := variable.type is not None and isinstance(target, ast.Identifier):
            value = self.converted(value, variable.type)
            if depth < self.first_assignable or isinstance(value, Bits):
                self.move_into_bits(name)
        if isinstance(variable.value, Bits) and not variable.constant:
            bits = _addresses(self.value(target))
            if whole and isinstance(value, Bits) and len(value.word) <= len(bits):
                value = Bits(values.resized(value, len(bits)))
            self.commands.append(Assign(bits, values.word(value, len(bits))))
        elif not whole:
            raise ProtoqError(f"`{name}` cannot be assigned" + " a part at a time" * (variable.type is not None))
        else:
            variable.value = value
            self.shallowest_assigned = min(self.shallowest_assigned, depth)

    def measure(self, node: Any, target: Any = None) -> Bits:
        if not isinstance(node, ast.QuantumMeasurement):
            title = f"`{node.name.name}` cannot give a result from qubits"
            raise ProtoqError(title, self.span(node), help="write `measure`, or call a `def` as `f(q)`")
        if isinstance(target, ast.Identifier) and self.width(self.find(target.name)[1].type):
            self.assign(target, measured := self.measure(node))
            return measured
        qubits = self.qubits(node.qubit).indices
        bits = self.new_bits(len(qubits)) if target is None else self.value(target, _addresses)
        if len(bits) != len(qubits):
            raise ProtoqError(f"cannot measure {plural(len(qubits), 'qubit')} into {plural(len(bits), 'bit')}")
        self.tab.add(len(qubits))
        span = self.span(node)
        self.commands += [Readout(qubit, bit, span) for qubit, bit in zip(qubits, bits, strict=True)]
        return Bits([Stored(bit) for bit in bits])

    def all_of(self, operands: Sequence[Any]) -> Sequence[int]:
        qubits = [qubit for operand in operands for qubit in self.qubits(operand).indices]
        self.tab.add(len(qubits) if operands else self.qubit_count)
        return qubits if operands else range(self.qubit_count)

    @contextmanager
    def scope(self, variables: dict[str, Variable] | None = None) -> Iterator[list[Command]]:
        """A new scope, and the list that collects its commands."""
        outer, self.commands = self.commands, []
        self.scopes.append(variables or {})
        self.commands_by_scope.append(self.commands)
        try:
            yield self.commands
        finally:
            self.scopes.pop()
            self.commands_by_scope.pop()
            self.commands = outer

    def block(self, statements: Sequence[Any], variables: dict[str, Variable] | None = None) -> list[Command]:
        with self.scope(variables) as commands:
            self.run(statements)
        return commands

    def choose(self, cases: list[tuple[Formula, Sequence[Any]]], otherwise: Sequence[Any]) -> None:
        """Run the first case whose condition holds."""
        before = self.first_assignable
        blocks = []
        for condition, statements in [*cases, (True, otherwise)]:
            if not isinstance(condition, bool):
                self.first_assignable = len(self.scopes)
            if condition is not False:
                blocks.append((condition, self.block(statements)))
            if condition is True:
                break
        self.first_assignable = before
        commands = blocks.pop()[1]
        for condition, block in reversed(blocks):
            commands = [Choose(condition, block, commands)]
        self.commands += commands

    def switch(self, node: Any) -> None:
        target = self.value(node.target)
        cases = []
        for labels, body in node.cases:
            tests = [values.truth(values.binary("==", target, self.value(label, values.whole))) for label in labels]
            cases.append((formulas.disjunction(tests), body.statements))
        self.choose(cases, node.default.statements if node.default else [])

    def loop(self, node: Any) -> None:
        """A loop whose passes are all alike stays a repetition, and any other is written out."""
        items, count = self.items(node.set_declaration)
        for passes, item in enumerate(items):
            counter = self.variable(item, node.type)
            before, self.shallowest_assigned = self.shallowest_assigned, len(self.scopes)
            body = self.block(node.block, {node.identifier.name: counter})
            alike = not counter.was_read and self.shallowest_assigned >= len(self.scopes)
            self.shallowest_assigned = min(before, self.shallowest_assigned)
            if alike and count - passes > 1:
                self.commands.append(Repeat(count - passes, body))
                return
            if passes == 0:
                self.tab.foresee(count * max(len(body), 1))
            self.commands += body

    def items(self, node: Any) -> tuple[Sequence[Value], int]:
        if isinstance(node, ast.RangeDefinition):
            numbers = self.range(node)
            return numbers, (numbers[-1] - numbers[0]) // numbers.step + 1 if numbers else 0
        value = self.value(node)
        if not isinstance(value, Bits | tuple):
            raise ProtoqError(f"a loop cannot run over {values.describe(value)}", self.span(node))
        items = [Bits([bit]) for bit in value.word] if isinstance(value, Bits) else value
        return items, len(items)

    def call(self, node: Any) -> Value:
        name = node.name.name
        if name not in self.subroutines:
            if name not in values.FUNCTIONS:
                raise ProtoqError(f"the function `{name}` is not defined")
            arguments = [self.value(argument, values.number) for argument in node.arguments]
            return self.arithmetic(values.FUNCTIONS[name], *arguments)
        definition = self.subroutines[name]
        if len(node.arguments) != len(definition.arguments):
            taken = plural(len(definition.arguments), "argument")
            raise ProtoqError(f"`{name}` takes {taken}, not {len(node.arguments)}")
        variables = {
            formal.name.name: self.located(actual, self.argument, formal, actual)
            for formal, actual in zip(definition.arguments, node.arguments, strict=True)
        }
        *body, last = definition.body or [None]
        result: Value = 0
        with self.entering(name, variables, self.in_gate) as commands:
            returns = isinstance(last, ast.ReturnStatement)
            self.run(body if returns else definition.body)
            if returns and last.expression is not None:
                result = self.value(last.expression)
                result = self.converted(result, definition.return_type) if definition.return_type else result
        self.commands += commands
        return result

    def argument(self, formal: Any, actual: Any) -> Variable:
        if not isinstance(formal, ast.QuantumArgument):
            return self.variable(self.value(actual), formal.type)
        qubits, size = self.qubits(actual), self.size(formal)
        if len(qubits.indices) != (size or 1):
            raise ProtoqError(f"expected {plural(size or 1, 'qubit')}, not {len(qubits.indices)}")
        return Variable(Qubits(qubits.indices, size is None))

    def gate_body(self, definition: Any, variables: dict[str, Variable]) -> list[Command]:
        with self.entering(definition.name.name, variables, in_gate=True) as commands:
            self.run(definition.body)
        return commands

    @contextmanager
    def entering(self, name: str, variables: dict[str, Variable], in_gate: bool) -> Iterator[list[Command]]:
        if name in self.running:
            raise ProtoqError(f"`{name}` is defined in terms of itself")
        before = self.first_visible, self.in_gate
        self.first_visible, self.in_gate = len(self.scopes), in_gate
        self.running.add(name)
        try:
            with self.scope(variables) as commands:
                yield commands
        finally:
            self.running.remove(name)
            self.first_visible, self.in_gate = before

    def new_qubits(self, count: int, physical: bool = False) -> range:
        if self.qubit_count and physical != self.physical:
            raise ProtoqError("declared qubits and physical qubits such as `$0` cannot be mixed")
        self.physical, self.qubit_count = physical, self.qubit_count + count
        require_memory(self.qubit_count * _BYTES_PER_WIRE, f"declaring {plural(self.qubit_count, 'qubit')}")
        return range(self.qubit_count - count, self.qubit_count)

    def new_bits(self, count: int) -> range:
        require_memory(count * _BYTES_PER_WIRE, f"declaring {plural(count, 'bit')}")
        self.bit_count += count
        return range(self.bit_count - count, self.bit_count)

    def physical_qubit(self, index: int) -> Value:
        if self.in_gate:
            raise ProtoqError("a gate cannot name a physical qubit", help="pass it as an argument")
        self.new_qubits(max(index + 1 - self.qubit_count, 0), physical=True)
        return Qubits([index], single=True)


def _addresses(value: Value) -> list[int]:
    if not isinstance(value, Bits) or not all(isinstance(bit, Stored) for bit in value.word):
        raise ProtoqError(f"expected bits to write to, not {values.describe(value)}")
    return [bit.bit for bit in value.word if isinstance(bit, Stored)]
