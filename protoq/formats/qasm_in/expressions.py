"""Evaluates the expressions of an OpenQASM 3 program in its scopes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from openqasm3 import ast

from protoq.diagnostics import ProtoqError, Span, did_you_mean, plural
from protoq.diagnostics.warning import warn
from protoq.formats.qasm_in import numbers as numbers
from protoq.formats.qasm_in import values as values
from protoq.formats.qasm_in.memory import Memory
from protoq.formats.qasm_in.preprocessing import QasmText
from protoq.formats.qasm_in.syntax import span_of
from protoq.formats.qasm_in.values import Array, Bits, Index, Qubits, Value, Variable
from protoq.formats.registers import formulas
from protoq.formats.registers.unitaries import Duration

Result = TypeVar("Result")

_REFUSED = {"ImaginaryLiteral": "a complex number", "DurationOf": "`durationof`"}


class Evaluator(ABC):
    """The statements that expressions can run, measurements and subroutines, are left to the subclass."""

    real_division = False

    def __init__(self, text: QasmText) -> None:
        self.text = text
        self.memory = Memory()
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

    def stored_copy(self, value: Bits) -> Bits:
        """Without variables, no bit can change."""
        return value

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

    def find(self, name: str) -> Variable:
        visible = [*range(len(self.scopes) - 1, self.first_visible - 1, -1), 0]
        for depth in visible:
            if (variable := self.scopes[depth].get(name)) is not None:
                if self.in_gate and depth == 0 and not variable.constant:
                    raise ProtoqError(f"a gate cannot see `{name}`", help="pass it as an argument, or make it `const`")
                return variable
        known = [name for depth in visible for name in self.scopes[depth]]
        raise ProtoqError(f"`{name}` is not defined", help=did_you_mean(name, known))

    def value(self, node: Any, expect: Callable[[Value], Any] | None = None) -> Any:
        found = self.located(node, self._value, node)
        return found if expect is None else self.located(node, expect, found)

    def value_before(self, node: Any, later: Any) -> Value:
        """A call in what is worked out later may write to the bits that this reads, so they are copied."""
        value: Value = self.value(node)
        return self.stored_copy(value) if isinstance(value, Bits) and _calls_something(later) else value

    def values_in_turn(self, nodes: Sequence[Any]) -> list[Value]:
        last = max((at for at, node in enumerate(nodes) if _calls_something(node)), default=0)
        return [self.value_before(node, nodes[last] if at < last else None) for at, node in enumerate(nodes)]

    def place(self, node: Any) -> Value:
        """The value, with any bits that it names as themselves and not as what they are known to hold."""
        match node:
            case ast.Identifier(name) if name.startswith("$"):
                return self.physical_qubit(int(name[1:]))
            case ast.Identifier(name):
                variable = self.find(name)
                variable.was_read = True
                return variable.value
            case ast.IndexedIdentifier(name, indices):
                return self.indexed(self.place(name), indices)
            case ast.IndexExpression(collection, index):
                return self.indexed(self.located(collection, self.place, collection), [index])
            case ast.Concatenation(left, right):
                return _concatenation(self.place(left), self.place(right))
        return self._value(node)

    def current(self, value: Value | Variable) -> Value:
        value = value.value if isinstance(value, Variable) else value
        return self.memory.read(value) if isinstance(value, Bits) else value

    def _value(self, node: Any) -> Value:
        match node:
            case ast.Identifier() | ast.IndexedIdentifier() | ast.IndexExpression() | ast.Concatenation():
                return self.current(self.place(node))
            case ast.IntegerLiteral(literal) | ast.FloatLiteral(literal) | ast.BooleanLiteral(literal):
                return values.number(literal)
            case ast.BitstringLiteral(literal, width):
                return Bits(values.word(literal, width))
            case ast.DurationLiteral(length, unit):
                return Duration.of(length, unit.name)
            case ast.ArrayLiteral(items) | ast.DiscreteSet(items):
                return self.values_in_turn(items)
            case ast.UnaryExpression(symbol, operand):
                return self.unary(node, symbol.name, self.value(operand))
            case ast.BinaryExpression(symbol, left, right) if symbol.name in ("&&", "||"):
                return self.logic(symbol.name, left, right)
            case ast.BinaryExpression(symbol, left, right):
                return self.binary(node, symbol.name, self.value_before(left, right), self.value(right))
            case ast.Cast(kind, operand):
                return self.converted(self.value(operand), kind)
            case ast.SizeOf(target, dimension):
                return _size_of(self.value(target), 0 if dimension is None else self.value(dimension, values.whole))
            case ast.FunctionCall():
                return self.call(node)
            case _ if type(node).__name__ in ("QuantumMeasurement", "QuantumCallExpression"):
                return self.measure(node)
        raise ProtoqError(f"{_REFUSED.get(type(node).__name__, 'this kind of expression')} is not supported")

    def unary(self, node: Any, symbol: str, value: Value) -> Value:
        if symbol == "-" and isinstance(value, numbers.Whole) and value and not value.signed:
            title = f"this is a `uint[{value.width}]`, so its negative wraps around"
            warn(title, self.span(node), help="for a number below zero, cast it first, as in `-int(n)`")
        return self.arithmetic(values.unary, symbol, value)

    def binary(self, node: Any, symbol: str, left: Value, right: Value) -> Value:
        is_old = self.text.version == 2
        if is_old and symbol == "^" and not (isinstance(left, Bits) or isinstance(right, Bits)):
            raise ProtoqError("`^` cannot be read as a power in a file that goes beyond OpenQASM 2", help="write `**`")
        if symbol == "/":
            left, right = (values.number(side) if isinstance(side, Bits) else side for side in (left, right))
        self.doubt_size(node, symbol, left, right)
        if not (symbol == "/" and isinstance(left, int) and isinstance(right, int)):
            return self.arithmetic(values.binary, symbol, left, right)
        if is_old or self.real_division:
            return left / right
        quotient = numbers.calculate("/", left, right)
        assert isinstance(quotient, int)
        return numbers.with_rounding(quotient, self.span(node) if left % right else None)

    def doubt_size(self, node: Any, symbol: str, left: Value, right: Value) -> None:
        """Where the size of a type loses what its writer must have meant."""
        if symbol == "<<" and isinstance(left, Bits) and len(left.word) == 1 and right != 0:
            advice = "to make a number of it, cast it first, as in `int(b) << 1`"
            warn("this shifts a single bit, which leaves 0", self.span(node), help=advice)
        for sized, other in ((left, right), (right, left)) if symbol in ("==", "!=") else ():
            width = len(sized.word) if isinstance(sized, Bits) and sized.signed else 0
            if width and type(other) is int and other >> width - 1 == 1:
                title = f"a signed integer of {plural(width, 'bit')} never equals {other}"
                warn(title, self.span(node), help="to read bits as a number that is not negative, use `uint`")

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
        return self.arithmetic(values.convert, value, type(kind).__name__.removesuffix("Type").lower(), self.size(kind))

    def size(self, declared: Any) -> int | None:
        if getattr(declared, "size", None) is None:
            return None
        size: int = self.value(declared.size, values.whole)
        # Qiskit writes empty registers.
        if size < (least := 0 if isinstance(declared, ast.BitType | ast.QubitDeclaration) else 1):
            raise ProtoqError(f"a size must be at least {least}", self.span(declared.size))
        if size > numbers.WIDEST_NUMBER and isinstance(declared, ast.IntType | ast.UintType | ast.AngleType):
            raise OverflowError
        return size

    def register_size(self, declared: Any) -> int:
        size = self.size(declared)
        return 1 if size is None else size

    def indexed(self, value: Value, indices: Sequence[Any]) -> Value:
        place, rest = self.descend(Variable(value), indices)
        value = place if isinstance(place, Array) else place.value
        for group in rest:
            for index in _parts(group):
                value = values.select(value, self.index(index, values.length(value) or 0))
        return value

    def descend(self, variable: Variable, indices: Sequence[Any]) -> tuple[Variable | Array, Sequence[Any]]:
        """The element or the slice that the first indices choose from an array, and the indices that are left."""
        place = variable.value if isinstance(variable.value, Array) else variable
        while indices and isinstance(place, Array):
            if len(parts := _parts(indices[0])) > len(shape := place.shape):
                raise ProtoqError(f"this array has {plural(len(shape), 'dimension')}, not {len(parts)}")
            place = _sliced(place, [self.index(part, size) for part, size in zip(parts, shape, strict=False)])
            indices = indices[1:]
        return place, indices

    def index(self, node: Any, size: int) -> Index:
        if isinstance(node, ast.RangeDefinition):
            return self.range(node, size)
        if isinstance(node, ast.DiscreteSet):
            return [self.value(item, values.whole) for item in node.values]
        position: int = self.value(node, values.whole)
        return position

    def range(self, node: Any, size: int | None = None) -> range:
        """Both ends are included. With a size it is a slice, whose ends may be negative or left out."""
        step = 1 if node.step is None else self.value(node.step, values.whole)
        if step == 0 or (size is None and None in (node.start, node.end)):
            raise ProtoqError("a range needs a start, an end and a step other than 0", self.span(node))
        ends = []
        for end, default in zip((node.start, node.end), (0, -1) if step > 0 else (-1, 0), strict=True):
            given = default if end is None else self.value(end, values.whole)
            if size and given < -size:
                raise ProtoqError(f"the index {given} is out of range, since the size is {size:,}", self.span(node))
            ends.append(given + size if size is not None and given < 0 else given)
        return range(ends[0], ends[1] + (1 if step > 0 else -1), step)

    def qubits(self, node: Any) -> Qubits:
        if not isinstance(value := self.value(node), Qubits):
            raise ProtoqError(f"expected qubits, not {values.describe(value)}", self.span(node))
        return value


def _parts(group: Any) -> Sequence[Any]:
    """The indices within one pair of brackets."""
    return [group] if isinstance(group, ast.DiscreteSet) else list(group)


def _sliced(item: Variable | Array, indices: Sequence[Index]) -> Variable | Array:
    if not indices or isinstance(item, Variable):
        return item
    parts = [_sliced(part, indices[1:]) for part in values.chosen(item.items, indices[0])]
    return parts[0] if isinstance(indices[0], int) else Array(parts)


def _size_of(value: Value, dimension: int) -> int:
    if not isinstance(value, Array | Bits | Qubits) or (length := values.length(value)) is None:
        raise ProtoqError(f"`sizeof` takes an array, not {values.describe(value)}")
    shape = value.shape if isinstance(value, Array) else (length,)
    if not 0 <= dimension < len(shape):
        raise ProtoqError(f"this has {plural(len(shape), 'dimension')}, numbered from 0")
    return shape[dimension]


def _concatenation(left: Value, right: Value) -> Value:
    if isinstance(left, Qubits) and isinstance(right, Qubits):
        return Qubits([*left.indices, *right.indices])
    if isinstance(left, Bits) and isinstance(right, Bits):
        return Bits([*left.word, *right.word])
    if isinstance(left, Array) and isinstance(right, Array) and left.shape[1:] == right.shape[1:]:
        return Array([*left.items, *right.items])
    raise ProtoqError(f"`++` cannot join {values.describe(left)} and {values.describe(right)}")


def _calls_something(node: Any) -> bool:
    if isinstance(node, ast.FunctionCall) and node.name.name not in values.FUNCTIONS:
        return True
    parts = node if isinstance(node, list) else vars(node).values() if isinstance(node, ast.QASMNode) else ()
    return any([_calls_something(part) for part in parts])  # noqa: C419  (a generator would use the C stack)
