"""Runs OpenQASM 3 from the reference parser's tree, on Qiskit's gates and states. It shares no code with protoq."""

import math
import operator

import numpy as np
import openqasm3
from openqasm3 import ast
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Statevector

_GATES = get_standard_gate_name_mapping()
_FUNCTIONS = {"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan, "floor": lambda x: float(math.floor(x))}
_CASTS = {ast.IntType: int, ast.FloatType: float, ast.BoolType: bool}
_BINARY = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "**": operator.pow,
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "/": lambda a, b: int(a / b) if isinstance(a, int) and isinstance(b, int) else a / b,
    "%": lambda a, b: int(math.fmod(a, b)),
}  # fmt: skip


def qasm_run(text):
    """A function from luck to the outputs."""
    statements = openqasm3.parse(text).statements

    def run(luck):
        machine = _Machine(luck)
        machine.run(statements)
        bits = {name: np.array(machine.values[name], bool).tolist() for name in machine.bits if name != "c"}
        return {name: machine.values[name] for name in machine.outputs} or bits

    return run


class _Machine:
    def __init__(self, luck):
        self.luck, self.values, self.types, self.outputs, self.subroutines = luck, {"pi": math.pi}, {}, [], {}
        self.bits = []

    def run(self, statements):
        for statement in statements:
            if (returned := self.step(statement)) is not None:
                return returned
        return None

    def step(self, statement):
        value = self.value
        match statement:
            case ast.QubitDeclaration(size=size):
                self.state = Statevector.from_label("0" * size.value)
            case ast.ClassicalDeclaration(type=type_, identifier=name) | ast.IODeclaration(type=type_, identifier=name):
                assert name.name not in self.values and name.name not in _GATES
                size = type_.dimensions[0] if isinstance(type_, ast.ArrayType) else None
                size = type_.size if isinstance(type_, ast.BitType) else size
                self.values[name.name] = [None] * size.value if size else None
                if isinstance(type_, ast.BitType):
                    self.values[name.name] = [0] * size.value if size else 0
                    self.bits.append(name.name)
                self.types[name.name] = _CASTS.get(type(getattr(type_, "base_type", type_)), int)
                self.outputs += [name.name] * isinstance(statement, ast.IODeclaration)
            case ast.SubroutineDefinition(name=name):
                self.subroutines[name.name] = statement
            case ast.BreakStatement() | ast.ContinueStatement():
                return statement
            case ast.ExternDeclaration(name=name):
                self.subroutines[name.name] = statement
            case ast.ReturnStatement(expression=result):
                return value(result)
            case ast.ClassicalAssignment(lvalue=place, rvalue=result):
                self.assign(place, value(result))
            case ast.BranchingStatement():
                return self.run(statement.if_block if value(statement.condition) else statement.else_block)
            case ast.WhileLoop():
                while value(statement.while_condition):
                    if isinstance(self.run(statement.block), ast.BreakStatement):
                        break
            case ast.ForInLoop(identifier=name, set_declaration=span):
                for number in range(value(span.start), value(span.end) + 1):
                    self.values[name.name] = number
                    if isinstance(self.run(statement.block), ast.BreakStatement):
                        break
            case ast.QuantumMeasurementStatement():
                self.assign(statement.target, int(self.measure(self.qubit(statement.measure.qubit))))
            case ast.QuantumReset(qubits=qubit):
                if self.measure(self.qubit(qubit)):
                    self.state = self.state.evolve(_GATES["x"], [self.qubit(qubit)])
            case ast.QuantumGate():
                self.state = self.state.evolve(Operator(self.gate(statement)), list(map(self.qubit, statement.qubits)))
            case _:
                assert isinstance(statement, ast.Include | ast.DelayInstruction), statement
        return None

    def gate(self, statement):
        gate = _GATES[statement.name.name].base_class(*map(self.value, statement.arguments))
        for modifier in reversed(statement.modifiers):
            controls = modifier.argument.value if modifier.argument else 1
            gate = gate.inverse() if modifier.modifier.name == "inv" else gate.control(controls, annotated=True)
        return gate

    def qubit(self, operand):
        return operand.indices[0][0].value

    def measure(self, qubit):
        one = self.state.probabilities([qubit])[1]
        result = self.luck.coin(one) if 1e-13 < one < 1 - 1e-13 else one > 0.5
        kept = self.state.data * ((np.arange(self.state.dim) >> qubit & 1) == result)
        self.state = Statevector(kept / np.linalg.norm(kept))
        return result

    def assign(self, place, value):
        if isinstance(place, ast.IndexedIdentifier):
            assert type(value) is self.types[place.name.name]
            self.values[place.name.name][self.value(place.indices[0][0])] = value
        elif isinstance(value, list):
            self.values[place.name] = list(value)
        else:
            assert type(value) is self.types[place.name]
            self.values[place.name] = value

    def value(self, node):
        match node:
            case ast.Identifier(name=name):
                return self.values[name]
            case ast.IndexExpression(collection=array, index=[index]):
                return self.value(array)[self.value(index)]
            case ast.Cast(type=type_, argument=argument):
                return _CASTS[type(type_)](self.value(argument))
            case ast.UnaryExpression(op=sign, expression=operand):
                return not self.value(operand) if sign.name == "!" else -self.value(operand)
            case ast.BinaryExpression(op=sign, lhs=left, rhs=right) if sign.name in ("&&", "||"):
                return self.value(right) if self.value(left) == (sign.name == "&&") else self.value(left)
            case ast.BinaryExpression(op=sign, lhs=left, rhs=right):
                return _BINARY[sign.name](self.value(left), self.value(right))
            case ast.FunctionCall(name=name, arguments=arguments):
                return self.call(name.name, [self.value(argument) for argument in arguments])
        return node.value

    def call(self, name, arguments):
        if (subroutine := self.subroutines.get(name)) is None:
            return (_FUNCTIONS.get(name) or getattr(math, name))(*arguments)
        if isinstance(subroutine, ast.ExternDeclaration):
            return self.luck.uniform()
        inner = _Machine(None)
        inner.values = dict(zip([formal.name.name for formal in subroutine.arguments], arguments, strict=True))
        return inner.run(subroutine.body)
