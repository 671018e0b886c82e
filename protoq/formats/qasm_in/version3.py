"""Runs an OpenQASM 3 program as far as it can be run without a quantum computer, which leaves a circuit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from openqasm3 import ast

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction
from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.warning import warn
from protoq.formats.qasm_in import directives as directives
from protoq.formats.qasm_in import values as values
from protoq.formats.qasm_in.gates import GateLibrary, repeated_gap
from protoq.formats.qasm_in.inputs import input_value, require_inputs
from protoq.formats.qasm_in.numbers import width_of
from protoq.formats.qasm_in.preprocessing import QasmText
from protoq.formats.qasm_in.syntax import parse
from protoq.formats.qasm_in.values import Array, Bits, Qubits, Value, Variable
from protoq.formats.qasm_in.variables import BYTES_PER_WIRE, Variables, addresses
from protoq.formats.registers import formulas
from protoq.formats.registers.assembly import Choose, Command, Readout, Repeat, assemble
from protoq.formats.registers.formulas import Formula, Stored
from protoq.formats.registers.unitaries import barrier_steps, delay_steps
from protoq.resources.limits import recursion_room, require_memory

_PASSES_FOLLOWED = 256
"""After so many passes that differ only in known bits, those are taken as unknown, so that the loop can repeat."""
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
_IGNORED = ("CalibrationGrammarDeclaration", "QuantumNop")


def read_qasm3(text: QasmText, inputs: Mapping[str, object]) -> Circuit:
    reader = _Reader(text, inputs)
    try:
        with recursion_room(_DEEPEST_CALLS):
            statements = parse(text)
            declared = [node for node in statements if isinstance(node, ast.IODeclaration)]
            require_inputs(inputs, [node.identifier.name for node in declared if node.io_identifier.name == "input"])
            definitions = (ast.QuantumGateDefinition, ast.SubroutineDefinition)
            reader.library.own_names = {node.name.name for node in statements if isinstance(node, definitions)}
            reader.run(statements)
    except RecursionError:
        raise ProtoqError(f"the expressions or definitions in `{text.source.name}` are nested too deeply") from None
    bits = [bit for node, output in reader.outputs for bit in reader.located(node, reader.output_bits, output)]
    circuit = assemble(reader.commands, reader.qubit_count, bits or reader.global_bits, gives_bits=bool(bits))
    return replace(circuit, physical=tuple(range(reader.qubit_count))) if reader.physical else circuit


class _Reader(Variables):
    def __init__(self, text: QasmText, inputs: Mapping[str, object]) -> None:
        super().__init__(text)
        self.inputs = inputs
        self.outputs: list[tuple[Any, Variable]] = []
        self.global_bits: list[int] = []
        self.qubit_count = 0
        self.physical = False
        self.library = GateLibrary(self, self.gate_body)
        self.subroutines: dict[str, Any] = {}
        self.running: set[str] = set()

    def run(self, statements: Sequence[Any]) -> None:
        self.tab.add(len(statements))
        for statement in statements:
            if isinstance(statement, list):
                self.tab.add(len(statement))
                self.commands += self.library.applied_plainly(statement)
                continue
            for annotation in getattr(statement, "annotations", ()):
                directives.annotation(self, annotation)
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
                    value = self.updated(node, symbol.name[:-1], target, value)
                self.assign(target, value)
            case ast.BranchingStatement(condition, then, otherwise):
                self.choose([(self.value(condition, values.truth), then)], otherwise)
            case ast.ForInLoop():
                self.loop(node)
            case ast.Pragma():
                self.commands += directives.pragma(self, node)
            case ast.Box(length, body):
                if length is not None:
                    warn("the length of this `box` is ignored", self.span(length), help="to wait, use `delay`")
                self.commands += self.block(body)
            case ast.ExpressionStatement(expression):
                self.value(expression)
            case _ if type(node).__name__ == "CompoundStatement":
                self.commands += self.block(node.statements)
            case _ if type(node).__name__ == "SwitchStatement":
                self.switch(node)
            case _ if type(node).__name__ not in _IGNORED:
                self.declaration(node)

    def updated(self, node: Any, symbol: str, target: Any, value: Value) -> Value:
        """The right side of an assignment such as `+=`."""
        if symbol == "~":
            raise ProtoqError("`~=` has no meaning", help="write `a = ~b`")
        return self.binary(node, symbol, self.value(target), value)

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
                if not isinstance(value := self.place(aliased), Qubits | Bits | Array):
                    raise ProtoqError(f"`let` names qubits or bits, not {values.describe(value)}", help="use `const`")
                self.declare(name.name, Variable(value))
            case ast.ConstantDeclaration(kind, name, initial):
                value = self.converted(self.value(initial), kind)
                if isinstance(value, Bits):
                    values.number(value)
                self.declare(name.name, Variable(value, constant=True))
            case ast.IODeclaration(direction, kind, name) if direction.name == "input":
                self.declare(name.name, self.variable(input_value(self.inputs, name.name, kind, self), kind))
            case ast.IODeclaration(_, kind, name):
                self.outputs.append((node, self.classical(kind, name.name, None)))
            case ast.ClassicalDeclaration(kind, name, initial):
                self.classical(kind, name.name, initial)
            case _:
                what, help = _REFUSED.get(type(node).__name__, ("this statement", None))
                raise ProtoqError(f"{what} cannot be part of a circuit", help=help)

    def classical(self, kind: Any, name: str, initial: Any) -> Variable:
        is_register = isinstance(kind, ast.BitType)
        if is_register and isinstance(initial, ast.QuantumMeasurement):
            values.word(measured := self.measure(initial), self.register_size(kind))
            variable = Variable(measured, kind)
        else:
            variable = self.blank(kind) if initial is None else self.variable(self.value(initial), kind)
        if is_register and len(self.scopes) == 1:
            self.global_bits += addresses(variable.value)
        self.declare(name, variable)
        return variable

    def output_bits(self, variable: Variable) -> list[int]:
        """Those of a variable that is declared with `output`, least significant first."""
        if isinstance(value := variable.value, Array):
            return [bit for element in value.elements() for bit in self.output_bits(element)]
        if isinstance(value, Bits):
            return addresses(value)
        if (width := self.width(variable.type) or width_of(value)) is None:
            warn(f"this output is {values.describe(value)}, and is left out", self.span(variable.type))
            return []
        return addresses(self.stored(value, width))

    def measure(self, node: Any, target: Any = None) -> Bits:
        if not isinstance(node, ast.QuantumMeasurement):
            title = f"`{node.name.name}` cannot give a result from qubits"
            raise ProtoqError(title, self.span(node), help="write `measure`, or call a `def` as `f(q)`")
        if target is not None:
            variable = self.find(target.name if isinstance(target, ast.Identifier) else target.name.name)
            if variable.constant or not isinstance(variable.value, Bits) or variable.value.numeric:
                self.assign(target, measured := self.measure(node))
                return measured
        qubits = self.qubits(node.qubit).indices
        bits = self.new_bits(len(qubits)) if target is None else addresses(self.located(target, self.place, target))
        if len(bits) != len(qubits):
            raise ProtoqError(f"cannot measure {plural(len(qubits), 'qubit')} into {plural(len(bits), 'bit')}")
        self.tab.add(len(qubits))
        span = self.span(node)
        self.commands += [Readout(qubit, bit, span) for qubit, bit in zip(qubits, bits, strict=True)]
        self.memory.forget(bits)
        return Bits([Stored(bit) for bit in bits])

    def all_of(self, operands: Sequence[Any]) -> Sequence[int]:
        if not operands and self.physical:
            self.physical_qubit(self.text.highest_physical_qubit)  # which may first be named further on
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
        before, is_certain = self.first_assignable, True
        blocks, written = [], []
        for condition, statements in [*cases, (True, otherwise)]:
            if not isinstance(condition, bool):
                self.first_assignable, is_certain = len(self.scopes), False
            if condition is not False:
                mark = len(self.memory.writes)
                blocks.append((condition, self.block(statements)))
                written += [] if is_certain else self.memory.undo(mark)
            if condition is True:
                break
        self.first_assignable = before
        self.memory.forget(written)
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
            counter = self.variable(self.current(item), node.type, deeper=1)
            before, self.shallowest_assigned = self.shallowest_assigned, len(self.scopes)
            mark, is_stale, gap = len(self.memory.writes), self.memory.watch(self.bit_count), self.library.phase_gap
            body = self.block(node.block, {node.identifier.name: counter})
            alike = not counter.was_read and self.shallowest_assigned >= len(self.scopes)
            self.shallowest_assigned = min(before, self.shallowest_assigned)
            if alike and count - passes > 1 and not is_stale():
                self.commands.append(Repeat(count - passes, body))
                self.library.phase_gap = gap + repeated_gap(self.library.phase_gap - gap, count - passes)
                return
            if alike and passes >= _PASSES_FOLLOWED:
                self.memory.forget(list(self.memory.before(mark)))
            if not alike and passes <= 1 and (counter.was_read or passes):
                self.tab.foresee(count * max(len(body), 1))
            self.commands += body

    def items(self, node: Any) -> tuple[Sequence[Value | Variable], int]:
        if isinstance(node, ast.RangeDefinition):
            numbers = self.range(node)
            return numbers, (numbers[-1] - numbers[0]) // numbers.step + 1 if numbers else 0
        value = self.value(node)
        items: Sequence[Value | Variable]
        if isinstance(value, Bits):
            items = [Bits([bit]) for bit in self.stored_copy(value).word]
        elif isinstance(value, Array | list):
            items = value.items if isinstance(value, Array) else value
        else:
            raise ProtoqError(f"a loop cannot run over {values.describe(value)}", self.span(node))
        return items, len(items)

    def call(self, node: Any) -> Value:
        name = node.name.name
        if name not in self.subroutines:
            if name not in values.FUNCTIONS:
                raise ProtoqError(f"the function `{name}` is not defined")
            return self.arithmetic(values.FUNCTIONS[name], *[self.value(argument) for argument in node.arguments])
        definition = self.subroutines[name]
        if len(node.arguments) != len(definition.arguments):
            taken = plural(len(definition.arguments), "argument")
            raise ProtoqError(f"`{name}` takes {taken}, not {len(node.arguments)}")
        variables = {
            formal.name.name: self.located(actual, self.argument, formal, actual)
            for formal, actual in zip(definition.arguments, node.arguments, strict=True)
        }
        *body, last = definition.body or [None]
        result: Value = None
        with self.entering(name, variables, self.in_gate) as commands:
            returns = isinstance(last, ast.ReturnStatement)
            self.run(body if returns else definition.body)
            if returns and last.expression is not None:
                result = self.value(last.expression)
                result = self.converted(result, definition.return_type) if definition.return_type else result
        self.commands += commands
        return result

    def argument(self, formal: Any, actual: Any) -> Variable:
        if isinstance(getattr(formal, "type", None), ast.ArrayReferenceType):
            return self.reference(self.value(actual), formal)
        if not isinstance(formal, ast.QuantumArgument):
            return self.variable(self.value(actual), formal.type, deeper=1)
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
        require_memory(self.qubit_count * BYTES_PER_WIRE, f"declaring {plural(self.qubit_count, 'qubit')}")
        return range(self.qubit_count - count, self.qubit_count)

    def physical_qubit(self, index: int) -> Value:
        if self.in_gate:
            raise ProtoqError("a gate cannot name a physical qubit", help="pass it as an argument")
        self.new_qubits(max(index + 1 - self.qubit_count, 0), physical=True)
        return Qubits([index], single=True)
