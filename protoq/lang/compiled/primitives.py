"""Compiles the leaves of a program: gates, arithmetic and constructors, on operands that are already atoms."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence

from protoq.circuit.gates import GPHASE, Gate
from protoq.circuit.shapes import PairShape, Shape, WireType, same_shape
from protoq.diagnostics import Span
from protoq.lang import arithmetic, core, types, values
from protoq.lang.compiled.emitter import Emitter, compare, load, method, pack, python_list, subscript
from protoq.lang.compiled.tape import ACTIONS, OPERANDS, Site, Tape

_COMPARISONS = {"==": ast.Eq, "!=": ast.NotEq, "<": ast.Lt, "<=": ast.LtE, ">": ast.Gt, ">=": ast.GtE}
_ON_REALS = {"+": ast.Add, "-": ast.Sub, "*": ast.Mult, "/": ast.Div, "%": ast.Mod}
_ON_NATS = {"/": ast.FloorDiv, "%": ast.Mod}
_SCALARS = (types.NAT, types.REAL, types.BOOL, types.STRING)


def gate(out: Emitter, tape: Tape, gate: Gate, arguments: Sequence[ast.expr], span: Span) -> ast.expr:
    """A gate that leaves its wires as they are is an append to each list of the tape, and gives its own argument."""
    if gate.parameter:
        instruction = out.located(subscript(out.constant(Site(gate, span)), arguments[0]), span)
    else:
        instruction = out.constant(values.instruction(gate, (), span))
    if gate is GPHASE:
        out.do(out.call(out.constant(tape.add_phase), [instruction], span))
        return pack()
    out.frames[-1].adds_gates = True
    wires: list[ast.expr] = []
    _gather(out, arguments[-1], gate.input_shape, wires)
    if same_shape(gate.input_shape, gate.output_shape):
        operands = subscript(out.constant(tape.alone), wires[0]) if len(wires) == 1 else pack(*wires)
        for target, item in ((ACTIONS, instruction), (OPERANDS, operands)):
            out.do(out.call(method(load(target), "append"), [item], span))
    else:
        call = out.call(out.constant(tape.reshape), [instruction, pack(*wires), out.constant(gate.outputs)], span)
        wires = list(out.unpack(call, len(gate.outputs)))
    return _spread(out, gate.output_shape, iter(wires))


def _gather(out: Emitter, value: ast.expr, shape: Shape, wires: list[ast.expr]) -> None:
    if isinstance(shape, WireType):
        wires.append(value)
    elif isinstance(shape, PairShape):
        first, second = out.unpack(value, 2)
        _gather(out, first, shape.first, wires)
        _gather(out, second, shape.second, wires)


def _spread(out: Emitter, shape: Shape, wires: Iterator[ast.expr]) -> ast.expr:
    if isinstance(shape, PairShape):
        return out.atom(pack(_spread(out, shape.first, wires), _spread(out, shape.second, wires)))
    return next(wires) if isinstance(shape, WireType) else pack()


def gate_limit(out: Emitter, tape: Tape, span: Span) -> ast.stmt:
    held = out.call(out.constant(len), [load(ACTIONS)], span)
    overflow = ast.Expr(out.call(out.constant(tape.overflow), [], span))
    return ast.If(compare(held, ast.Gt(), load("gate_limit")), [overflow], [])


def recursion_limit(out: Emitter, heads: ast.expr, span: Span) -> ast.stmt:
    """Each item that waits for its tail stands for a call that has not returned, and counts against the same limit."""
    too_deep = compare(out.call(out.constant(len), [heads], span), ast.Gt(), load("recursion_limit"))
    return ast.If(too_deep, [out.located(ast.Raise(out.constant(RecursionError), None), span)], [])


def operation(out: Emitter, term: core.Operation, operands: Sequence[ast.expr]) -> ast.expr:
    name, span, real = term.operator, term.span, types.has_head(term.type, types.REAL.head)
    if name == "negate":
        return ast.UnaryOp(ast.USub(), operands[0])
    left, right = operands
    if name in _COMPARISONS:
        if any(types.has_head(term.type, scalar.head) for scalar in _SCALARS):
            return compare(left, _COMPARISONS[name](), right)
        equal = out.call(out.constant(arithmetic.equal), operands, span)
        return equal if name == "==" else ast.UnaryOp(ast.Not(), equal)
    if name in (native := _ON_REALS if real else _ON_NATS):
        return out.located(ast.BinOp(left, native[name](), right), span)
    if name == "-":
        return ast.IfExp(compare(left, ast.Gt(), right), ast.BinOp(left, ast.Sub(), right), ast.Constant(0))
    if name == "+":
        total = out.named(ast.BinOp(left, ast.Add(), right))
        check = ast.Expr(out.call(out.constant(arithmetic.bounded), [total], span))
        out.statements.append(ast.If(compare(total, ast.Gt(), ast.Constant(arithmetic.SMALL - 1)), [check], []))
        return total
    return out.call(out.constant((arithmetic.ON_REALS if real else arithmetic.ON_NATS)[name]), operands, span)


def construct(out: Emitter, constructor: types.Constructor, fields: Sequence[ast.expr]) -> ast.expr:
    if constructor in (types.COMMA, types.UNIT_VALUE):
        return pack(*fields)
    if constructor in values.NULLARY:
        return ast.Constant(values.NULLARY[constructor])
    if constructor is types.CONS:
        return pack(*fields, ast.Constant(None))
    return python_list([out.constant(constructor), *fields])


def fields(out: Emitter, constructor: types.Constructor, value: ast.expr) -> Sequence[ast.expr]:
    """The fields of a value that is known to have this constructor."""
    if constructor in (types.COMMA, types.CONS):
        return out.unpack(value, 2 if constructor is types.COMMA else 3)[:2]
    return out.unpack(value, len(constructor.fields) + 1)[1:] if constructor.fields else ()


def tests(out: Emitter, pattern: core.Pattern, value: ast.expr, found: list[ast.expr]) -> None:
    """Add the conditions under which a value matches, each safe to evaluate once those before it hold."""
    if isinstance(pattern, core.Literal):
        found.append(compare(value, ast.Eq(), ast.Constant(pattern.value)))
    elif isinstance(pattern, core.Destructure):
        constructor, first = pattern.constructor, 0
        if constructor in (types.TRUE, types.FALSE):
            found.append(value if constructor is types.TRUE else ast.UnaryOp(ast.Not(), value))
        elif constructor in (types.NIL, types.CONS):
            found.append(value if constructor is types.CONS else ast.UnaryOp(ast.Not(), value))
        elif constructor not in (types.COMMA, types.UNIT_VALUE):
            found.append(compare(subscript(value, 0), ast.Is(), out.constant(constructor)))
            first = 1
        for index, part in enumerate(pattern.fields, first):
            tests(out, part, subscript(value, index), found)
