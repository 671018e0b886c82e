"""Computes the parts of an expression that are at mode C, and leaves the rest for run time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from protoq.diagnostics import ProtoqError
from protoq.hybrid.arithmetic import DECISIVE, calculate, checked_index
from protoq.hybrid.core import Apply, Expression, Items, Length, Literal, Read, Scalar, Value, Variable


class Folder:
    def __init__(self) -> None:
        self.known: dict[Variable, Value] = {}
        """The compile-time environment."""
        self.renamed: dict[Variable, Variable] = {}
        """The variable of the compiled program that now stands for each one of the source."""

    def value(self, expression: Expression) -> Value:
        """The value of an expression at mode C."""
        match expression:
            case Read(variable, None):
                return self.known[variable]
            case Items(items):
                return [self.scalar(item) for item in items]
        return self.scalar(expression)

    def scalar(self, expression: Expression) -> Scalar:
        folded = self.fold(expression, certain=True)
        assert isinstance(folded, Literal)
        return folded.value

    def fold(self, expression: Expression, certain: bool) -> Expression:
        """Where the expression is not `certain` to be evaluated, a part that has a fault is left to have it then."""
        match expression:
            case Literal() | Apply("random"):
                return expression
            case Length(variable):
                known = self.known.get(variable)
                size = len(known) if isinstance(known, Sequence) else self.renamed[variable].size
                return Literal(size or 0, expression.type, expression.span)
            case Read():
                return self.read(expression, certain)
            case Items(items):
                return replace(expression, items=tuple([self.fold(item, certain) for item in items]))
            case Apply(operator, (left, right)) if operator in DECISIVE:
                left = self.fold(left, certain)
                if isinstance(left, Literal):
                    return left if left.value == DECISIVE[operator] else self.fold(right, certain)
                return replace(expression, operands=(left, self.fold(right, certain=False)))
        operands = tuple([self.fold(operand, certain) for operand in expression.operands])
        values = [operand.value for operand in operands if isinstance(operand, Literal)]
        if len(values) == len(operands):
            try:
                return Literal(calculate(expression, *values), expression.type, expression.span)
            except ProtoqError:
                if certain:
                    raise
        return Apply(expression.operator, operands, expression.type, expression.span)

    def read(self, read: Read, certain: bool) -> Expression:
        value = self.known.get(read.variable)
        if isinstance(value, Scalar):
            return Literal(value, read.type, read.span)
        index = read.index and self.fold(read.index, certain)
        if value is not None and isinstance(index, Literal) and (certain or 0 <= index.value < len(value)):
            return Literal(value[checked_index(read, int(index.value), len(value))], read.type, read.span)
        return self._place(read, index, certain)

    def place(self, place: Read, certain: bool) -> Read:
        return self._place(place, place.index and self.fold(place.index, certain), certain)

    def _place(self, read: Read, index: Expression | None, certain: bool) -> Read:
        variable = self.renamed[read.variable]
        if certain and isinstance(index, Literal):
            checked_index(read, int(index.value), variable.size or 0)
        return Read(variable, index, read.span)
