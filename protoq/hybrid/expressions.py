"""Gives each expression its type, and writes in the conversions from integers to reals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import pi

from protoq.diagnostics import Label, ProtoqError, Span, did_you_mean, plural
from protoq.hybrid import syntax
from protoq.hybrid.arithmetic import COMPARISONS, DECISIVE, FUNCTIONS, REAL_FUNCTIONS
from protoq.hybrid.core import (
    TYPE_OF,
    Apply,
    Assign,
    Declare,
    Expression,
    If,
    Items,
    Length,
    Literal,
    Read,
    Statement,
    Type,
    Variable,
    descendants,
    is_array,
    is_draw,
    is_quantum,
)
from protoq.hybrid.modes import require_constant
from protoq.hybrid.scope import Scope

_NUMBERS = (Type.INT, Type.REAL)
CALLED = [*FUNCTIONS, "len", "random"]
_PI = ("pi", "π")


def described(expression: Expression) -> str:
    return expression.type.described(is_array(expression))


def widened(expression: Expression) -> Expression:
    """A number as a real. A power is then taken in the reals, so that `pi * 2 ^ (j - k)` has its usual meaning."""
    match expression:
        case _ if expression.type is Type.REAL:
            return expression
        case Apply("^", operands) | Apply("negate", (Apply("^"),) as operands):
            return replace(expression, operands=tuple([widened(operand) for operand in operands]), type=Type.REAL)
        case Items(items):
            return Items(tuple([widened(item) for item in items]), Type.REAL, expression.span)
    return Apply("real", (expression,), Type.REAL, expression.span)


class Expressions:
    def __init__(self, scope: Scope, result_of: Callable[[syntax.Call], Expression] | None = None) -> None:
        """`result_of` checks the call of a procedure."""
        self.scope = scope
        self.result_of = result_of
        self.prelude: list[Statement] = []
        """What must run before the statement that is being checked: its calls and its draws, from left to right."""
        self.postponed: list[ProtoqError] = []
        """Booleans used as numbers. Where that is a measurement in an angle, the fault of mode matters more."""

    def check(self, node: syntax.Expression, wanted: Type, role: str, also: Label | None = None) -> Expression:
        """One value of the wanted type. `role` names it in a message, as in "a condition"."""
        return self.fit(self.infer(node), node.span, wanted, role, also)

    def fit(self, expression: Expression, span: Span, wanted: Type, role: str, also: Label | None = None) -> Expression:
        if not is_array(expression):
            if expression.type is wanted:
                return expression
            if wanted is Type.REAL and expression.type is Type.INT:
                return widened(expression)
        error = ProtoqError(
            f"{role} must be {wanted.described()}",
            span,
            f"this is {described(expression)}",
            also=[also] if also else [],
            help=_conversion(expression, wanted),
        )
        if wanted in _NUMBERS and expression.type is Type.BOOL and not is_array(expression):
            self.postponed.append(error)
            return Apply("real", (expression,), wanted, span)
        raise error

    def infer(self, node: syntax.Expression) -> Expression:
        match node:
            case syntax.Literal(value):
                return Literal(value, TYPE_OF[type(value)], node.span)
            case syntax.Place(name, None) if name.text in _PI and not self.scope.find(name):
                return Literal(pi, Type.REAL, node.span)
            case syntax.Place():
                return self.place(node)
            case syntax.Group(inner):
                return self.infer(inner)
            case syntax.Unary("not", operand):
                return Apply("not", (self.check(operand, Type.BOOL, "the operand of `not`"),), Type.BOOL, node.span)
            case syntax.Unary(_, operand):
                number = self.number(self.infer(operand), "-")
                return Apply("negate", (number,), number.type, node.span)
            case syntax.Binary():
                return self.binary(node)
            case syntax.Call():
                return self.call(node)
            case syntax.Items():
                return self.items(node)

    def place(self, node: syntax.Place) -> Read:
        name = node.name.text
        if (variable := self.scope.find(node.name)) is None:
            hint = did_you_mean(name, [*self.scope.names, "pi", "true", "false"])
            if name in CALLED or name in self.scope.procedures:
                hint = f"`{name}` is a function; write `{name}(...)`"
            raise ProtoqError(
                f"`{name}` is not declared",
                node.name.span,
                help=hint or "declare it above with `var`, `const` or `qubit`",
            )
        shared = self.scope.shared.get(variable)
        if node.index is None:
            return replace(shared, span=node.span) if shared else Read(variable, None, node.span)
        if not variable.array:
            raise ProtoqError(
                f"`{name}` is {variable.type.described()}, so it has no elements",
                node.span,
                also=[Label(variable.span, "declared here without a size")],
            )
        return Read(shared.variable if shared else variable, self.check(node.index, Type.INT, "an index"), node.span)

    def number(self, operand: Expression, operator: str) -> Expression:
        if operand.type in _NUMBERS and not is_array(operand):
            return operand
        error = ProtoqError(
            f"`{operator}` works on numbers",
            operand.span,
            f"this is {described(operand)}",
            help=_conversion(operand, Type.INT),
        )
        if operand.type is not Type.BOOL or is_array(operand):
            raise error
        self.postponed.append(error)
        return Apply("int", (operand,), Type.INT, operand.span)

    def binary(self, node: syntax.Binary) -> Expression:
        operator = node.operator
        if operator in DECISIVE:
            return self.short_circuit(node)
        infer = self.factor if operator in ("*", "/") else self.infer
        left, right = infer(node.left), infer(node.right)
        if operator in ("==", "!=") and not (left.type in _NUMBERS and right.type in _NUMBERS):
            return _equality(node, left, right)
        left, right = self.number(left, operator), self.number(right, operator)
        reciprocal = operator == "^" and isinstance(right, Apply) and right.operator == "negate"
        if operator == "/" or reciprocal or left.type is not right.type:
            left, right = widened(left), widened(right)
        return Apply(operator, (left, right), Type.BOOL if operator in COMPARISONS else left.type, node.span)

    def short_circuit(self, node: syntax.Binary) -> Expression:
        role = f"an operand of `{node.operator}`"
        left, start = self.check(node.left, Type.BOOL, role), len(self.prelude)
        right = self.check(node.right, Type.BOOL, role)
        if all(map(is_draw, called := self.prelude[start:])):
            return Apply(node.operator, (left, right), Type.BOOL, node.span)
        # The calls on the right are made only if the left leaves the result open.
        variable = Variable("decided", Type.BOOL, node.span, "call")
        result = Read(variable, None, node.span)
        undecided = Apply("not", (result,), Type.BOOL, node.left.span) if DECISIVE[node.operator] else result
        instruction = next((found.span for found in descendants(called, kernels=False) if is_quantum(found)), None)
        rest = If(undecided, [*called, Assign(result, right)], [], instruction)
        self.prelude[start:] = [Declare(variable, None, left), rest]
        return result

    def factor(self, node: syntax.Expression) -> Expression:
        """A boolean in a product or a quotient is 0 or 1, as in the paper's `RZ(x * pi / 2)`."""
        match node:
            case syntax.Group(inner):
                return self.factor(inner)
            case syntax.Unary("-", operand):
                number = self.number(self.factor(operand), "-")
                return Apply("negate", (number,), number.type, node.span)
        factor = self.infer(node)
        if factor.type is Type.BOOL and not is_array(factor):
            return Apply("int", (factor,), Type.INT, factor.span)
        return factor

    def call(self, node: syntax.Call) -> Expression:
        name, arguments = node.function.text, node.arguments.items
        if self.result_of and name in self.scope.procedures:
            return self.result_of(node)
        if name not in CALLED:
            known = [*CALLED, *self.scope.procedures]
            hint = did_you_mean(name, known) or "the functions are " + ", ".join(f"`{f}`" for f in known)
            if name == "Meas":
                hint = "a measurement is an instruction: `Meas(q, x)` writes its result to `x`"
            elif name in self.scope.names:
                hint = f"an element is written `{name}[...]`, and a product needs `*`"
            raise ProtoqError(f"`{name}` is not a function", node.function.span, help=hint)
        if len(arguments) != (wanted := int(name != "random")):
            title = f"`{name}` takes {plural(wanted, 'argument')}, and is given {plural(len(arguments), 'argument')}"
            raise ProtoqError(title, node.span)
        if name == "random":
            draw = Variable("draw", Type.REAL, node.span, "call")
            self.prelude.append(Declare(draw, None, Apply(name, (), Type.REAL, node.span)))
            return Read(draw, None, node.span)
        operand = self.infer(arguments[0])
        if name == "len":
            if not isinstance(operand, Read) or not is_array(operand):
                title = "`len` takes the name of an array or a register"
                raise ProtoqError(title, operand.span, f"this is {described(operand)}")
            return Length(operand.variable, node.span)
        if name in ("int", "real") and operand.type is Type.BOOL and not is_array(operand):
            return Apply(name, (operand,), Type.INT if name == "int" else Type.REAL, node.span)
        operand = self.number(operand, name)
        if name in REAL_FUNCTIONS:
            return Apply(name, (widened(operand),), Type.REAL, node.span)
        if name == "abs":
            return Apply(name, (operand,), operand.type, node.span)
        if name == "real":
            return widened(operand)
        return operand if operand.type is Type.INT else Apply(name, (operand,), Type.INT, node.span)

    def items(self, node: syntax.Items) -> Expression:
        items = [self.infer(item) for item in node.items]
        for item in items:
            if is_array(item) or item.type is Type.QUBIT:
                title = "an array holds booleans, integers or reals"
                raise ProtoqError(title, item.span, f"this is {described(item)}")
            if (item.type is Type.BOOL) != (items[0].type is Type.BOOL):
                raise ProtoqError(
                    "the elements of an array must have one type",
                    item.span,
                    f"this is {described(item)}",
                    also=[Label(items[0].span, f"this is {described(items[0])}")],
                )
        if any(item.type is Type.REAL for item in items):
            items = [widened(item) for item in items]
        return Items(tuple(items), items[0].type, node.span)


def _equality(node: syntax.Binary, left: Expression, right: Expression) -> Expression:
    if left.type is not right.type or is_array(left) or is_array(right):
        hints = {
            Type.BOOL: "a boolean is `true` or `false`",
            Type.QUBIT: "to read a qubit, measure it with `Meas(q, x)`",
        }
        hint = next((hints[side.type] for side in (left, right) if side.type in hints), None)
        raise ProtoqError(
            f"cannot compare {described(left)} with {described(right)}",
            node.span,
            help="compare the elements one by one" if is_array(left) or is_array(right) else hint,
        )
    if left.type is Type.QUBIT:
        for side in (left, right):
            require_constant(side, "a qubit reference")
    return Apply(node.operator, (left, right), Type.BOOL, node.span)


def _conversion(expression: Expression, wanted: Type) -> str | None:
    """How to get a value of the wanted type from this one."""
    if isinstance(expression, Read) and is_array(expression):
        return f"take one element, as in `{expression.variable.name}[0]`, or go through them with `for`"
    match expression.type, wanted:
        case _ if is_array(expression) or wanted is Type.QUBIT:
            return None
        case Type.QUBIT, _:
            return "to read a qubit, measure it with `Meas(q, x)` and use `x`"
        case Type.BOOL, _:
            return "`int(...)` turns a boolean into 0 or 1"
        case _, Type.BOOL:
            return "write `true` or `false`, or a comparison such as `x != 0`"
    return "`/` always gives a real; round with `floor(...)`, or start a variable at `0.0` to make it a real"
