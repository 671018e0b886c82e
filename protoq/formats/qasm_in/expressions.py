"""Evaluates the expressions of an OpenQASM 3 program in its scopes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from openqasm3 import ast

from protoq.diagnostics import ProtoqError, Span, did_you_mean
from protoq.formats.qasm_in import values as values
from protoq.formats.qasm_in.preprocessing import QasmText
from protoq.formats.qasm_in.syntax import span_of
from protoq.formats.qasm_in.values import Bits, Duration, Qubits, Value
from protoq.formats.registers import formulas

Result = TypeVar("Result")


@dataclass
class Variable:
    value: Value
    type: Any = None
    """The declared type of a variable that may be assigned."""
    constant: bool = False
    was_read: bool = False


class Evaluator(ABC):
    """The statements that expressions can run, measurements and subroutines, are left to the subclass."""

    def __init__(self, text: QasmText) -> None:
        self.text = text
        self.scopes = [{name: Variable(value, constant=True) for name, value in values.CONSTANTS.items()}]
        self.first_visible = 1
        """Scopes between the global one and this belong to callers."""
        self.in_gate = False

    @abstractmethod
    def call(self, node: Any) -> Value: ...

    @abstractmethod
    def measure(self, node: Any) -> Value: ...

    @abstractmethod
    def physical_qubit(self, index: int) -> Value: ...

    def span(self, node: Any) -> Span | None:
        return span_of(self.text, node)

    def located(self, node: Any, work: Callable[..., Result], *arguments: Any) -> Result:
        """Do some work, and lay a fault in it that has no place yet at the node."""
        try:
            return work(*arguments)
        except ProtoqError as error:
            span = None if error.diagnostic.span else self.span(node)
            raise error.at(span) if span else error from None
        except ZeroDivisionError:
            raise ProtoqError("division by zero", self.span(node)) from None
        except OverflowError:
            raise ProtoqError("this number is too large", self.span(node)) from None

    def find(self, name: str) -> tuple[int, Variable]:
        """The variable, and the depth of its scope."""
        visible = [*range(len(self.scopes) - 1, self.first_visible - 1, -1), 0]
        for depth in visible:
            if (variable := self.scopes[depth].get(name)) is not None:
                if self.in_gate and depth == 0 and not variable.constant:
                    raise ProtoqError(f"a gate cannot see `{name}`", help="pass it as an argument, or make it `const`")
                return depth, variable
        known = [name for depth in visible for name in self.scopes[depth]]
        raise ProtoqError(f"`{name}` is not defined", help=did_you_mean(name, known))

    def value(self, node: Any, expect: Callable[[Value], Any] | None = None) -> Any:
        found = self.located(node, self._value, node)
        return found if expect is None else self.located(node, expect, found)

    def _value(self, node: Any) -> Value:
        match node:
            case ast.Identifier(name) if name.startswith("$"):
                return self.physical_qubit(int(name[1:]))
            case ast.Identifier(name):
                variable = self.find(name)[1]
                variable.was_read = True
                return variable.value
            case ast.IndexedIdentifier(name, indices):
                return self.indexed(self._value(name), indices)
            case ast.IndexExpression(collection, index):
                return self.indexed(self.value(collection), [index])
            case ast.IntegerLiteral(literal) | ast.FloatLiteral(literal) | ast.BooleanLiteral(literal):
                return values.number(literal)
            case ast.BitstringLiteral(literal, width):
                return Bits(values.word(literal, width))
            case ast.DurationLiteral(length, unit):
                return Duration.of(length, unit.name)
            case ast.ArrayLiteral(items) | ast.DiscreteSet(items):
                return tuple([self.value(item) for item in items])
            case ast.UnaryExpression(symbol, operand):
                return values.unary(symbol.name, self.value(operand))
            case ast.BinaryExpression(symbol, left, right) if symbol.name in ("&&", "||"):
                return self.logic(symbol.name, left, right)
            case ast.BinaryExpression(symbol, left, right):
                return self.arithmetic(values.binary, symbol.name, self.value(left), self.value(right))
            case ast.Cast(kind, operand):
                return self.converted(self.value(operand), kind)
            case ast.Concatenation(left, right):
                return _concatenation(self.value(left), self.value(right))
            case ast.SizeOf(target, None) if (size := values.length(self.value(target))) is not None:
                return size
            case ast.FunctionCall():
                return self.call(node)
            case _ if type(node).__name__ in ("QuantumMeasurement", "QuantumCallExpression"):
                return self.measure(node)
        raise ProtoqError("this kind of expression is not supported")

    def logic(self, symbol: str, left: Any, right: Any) -> Value:
        first = self.value(left, values.truth)
        if first is (symbol == "||"):
            return first
        if not isinstance(first, bool) and _calls_something(right):
            raise ProtoqError(f"a call after `{symbol}` is not supported", help="use a second `if`")
        both = [first, self.value(right, values.truth)]
        return values.from_truth(formulas.conjunction(both) if symbol == "&&" else formulas.disjunction(both))

    @staticmethod
    def arithmetic(operation: Callable[..., Value], *operands: Any) -> Value:
        try:
            return operation(*operands)
        except (ValueError, TypeError):
            raise ProtoqError("this has no value for these arguments") from None

    def converted(self, value: Value, kind: Any) -> Value:
        if isinstance(kind, ast.ArrayType | ast.ArrayReferenceType):
            if not isinstance(value, tuple):
                raise ProtoqError(f"expected an array, not {values.describe(value)}")
            for item in value:
                if isinstance(item, Bits):
                    values.number(item)  # an element is never copied into bits of its own, so it must be known
            return tuple([self.converted(item, kind if isinstance(item, tuple) else kind.base_type) for item in value])
        return self.arithmetic(values.convert, value, type(kind).__name__.removesuffix("Type").lower(), self.size(kind))

    def size(self, declared: Any) -> int | None:
        if getattr(declared, "size", None) is None:
            return None
        size: int = self.value(declared.size, values.whole)
        # Qiskit writes empty registers.
        if size < (least := 0 if isinstance(declared, ast.BitType | ast.QubitDeclaration) else 1):
            raise ProtoqError(f"a size must be at least {least}", self.span(declared.size))
        if size > values.WIDEST_NUMBER and isinstance(declared, ast.IntType | ast.UintType):
            raise OverflowError
        return size

    def register_size(self, declared: Any) -> int:
        size = self.size(declared)
        return 1 if size is None else size

    def indexed(self, value: Value, indices: Sequence[Any]) -> Value:
        for group in indices:
            for index in [group] if isinstance(group, ast.DiscreteSet) else group:
                if isinstance(index, ast.RangeDefinition):
                    value = values.select(value, self.range(index, values.length(value) or 0))
                elif isinstance(index, ast.DiscreteSet):
                    value = values.select(value, [self.value(item, values.whole) for item in index.values])
                else:
                    value = values.select(value, self.value(index, values.whole))
        return value

    def range(self, node: Any, size: int | None = None) -> range:
        """Both ends are included. With a size it is a slice, whose ends may be negative or left out."""
        step = 1 if node.step is None else self.value(node.step, values.whole)
        if step == 0 or (size is None and None in (node.start, node.end)):
            raise ProtoqError("a range needs a start, an end and a step other than 0", self.span(node))
        ends = []
        for end, default in zip((node.start, node.end), (0, -1) if step > 0 else (-1, 0), strict=True):
            given = default if end is None else self.value(end, values.whole)
            ends.append(given + size if size is not None and given < 0 else given)
        return range(ends[0], ends[1] + (1 if step > 0 else -1), step)

    def qubits(self, node: Any) -> Qubits:
        if not isinstance(value := self.value(node), Qubits):
            raise ProtoqError(f"expected qubits, not {values.describe(value)}", self.span(node))
        return value


def _concatenation(left: Value, right: Value) -> Value:
    if isinstance(left, Qubits) and isinstance(right, Qubits):
        return Qubits([*left.indices, *right.indices])
    if isinstance(left, Bits) and isinstance(right, Bits):
        return Bits([*left.word, *right.word])
    raise ProtoqError(f"`++` cannot join {values.describe(left)} and {values.describe(right)}")


def _calls_something(node: Any) -> bool:
    if isinstance(node, ast.FunctionCall) and node.name.name not in values.FUNCTIONS:
        return True
    parts = node if isinstance(node, list) else vars(node).values() if isinstance(node, ast.QASMNode) else ()
    return any([_calls_something(part) for part in parts])  # noqa: C419  (a generator would use the C stack)
