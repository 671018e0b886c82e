"""Resolves the names of a hybrid program and checks its types and modes, without evaluating anything."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from protoq.diagnostics import Label, ProtoqError, Source, Span
from protoq.hybrid import core, syntax
from protoq.hybrid.core import Expression, Statement, Type, Variable, is_array
from protoq.hybrid.expressions import Expressions, described
from protoq.hybrid.instructions import check_instruction, writable
from protoq.hybrid.jumps import without_jumps
from protoq.hybrid.modes import check_kernel, require_constant
from protoq.hybrid.parser import parse_program
from protoq.hybrid.procedures import Calls
from protoq.hybrid.scope import Importer, Scope
from protoq.resources.limits import collector_paused


@dataclass(frozen=True)
class Checked:
    body: core.Body
    scope: Scope


@dataclass
class _Loop:
    kernel: Span | None
    """The kernel that it is in."""
    instruction: Span | None
    jumps: int = 0


def check_program(source: Source, importer: Importer) -> Checked:
    checker = _Checker(importer)
    with core.room_for_depth(), collector_paused():
        body = checker.statements(parse_program(source).statements)
    if checker.expressions.postponed:
        raise checker.expressions.postponed[0]
    checker.calls.warn_of_unused()
    return Checked(body, checker.scope)


class _Checker:
    def __init__(self, importer: Importer) -> None:
        self.importer = importer
        self.expressions = Expressions(Scope(), self.result_of)
        self.calls = Calls(self.expressions, self.statements)
        self.kernel: Span | None = None
        self.loop: _Loop | None = None
        """The innermost loop, unless the start of a procedure is nearer."""
        self.outputs: dict[str, Span] = {}

    @property
    def scope(self) -> Scope:
        return self.expressions.scope

    def statements(self, nodes: Sequence[syntax.Statement]) -> list[Statement]:
        outer, body = self.expressions.prelude, list[Statement]()
        self.expressions.prelude = body
        for node in nodes:
            body.extend(self.statement(node))  # which follows whatever checking it has added
        self.expressions.prelude = outer
        return body

    def block(self, block: syntax.Block | None) -> list[Statement]:
        with self.scope.nested():
            return self.statements(block.statements) if block else []

    @contextmanager
    def inside(self, loop: _Loop | None) -> Iterator[None]:
        outer, self.loop = self.loop, loop
        yield
        self.loop = outer

    def result_of(self, node: syntax.Call) -> Expression:
        with self.inside(None):
            return self.calls.result(node)

    def statement(self, node: syntax.Statement) -> Sequence[Statement]:
        match node:
            case syntax.Import():
                self.require_outermost("import", node.span)
                self.scope.bring(node, self.importer)
            case syntax.Qubits(places):
                self.require_outermost("qubit", node.span)
                return [self.qubit(place) for place in places]
            case syntax.Output(values):
                self.require_outermost("output", node.span)
                return [self.output(value) for value in values]
            case syntax.Const(name, value):
                return [self.constant(name, value)]
            case syntax.Var(place, value):
                return [self.variable(place, value)]
            case syntax.Assign(place, value):
                target = writable(self.expressions.place(place))
                declared = Label(target.variable.span, f"declared as {target.type.described(target.variable.array)}")
                role = f"a value for `{_spelt(place.span)}`"
                return [core.Assign(target, self.expressions.check(value, target.type, role, declared))]
            case syntax.If():
                return [self.branch(node)]
            case syntax.While():
                return [self.while_(node)]
            case syntax.For():
                return [self.for_(node)]
            case syntax.Jump():
                return [self.jump(node)]
            case syntax.Def():
                self.require_outermost("def", node.span)
                self.calls.define(node)
            case syntax.Return():
                help = "keep the result in a variable, and return that at the end"
                raise ProtoqError("`return` must be the last statement of its procedure", node.span, help=help)
            case syntax.Invoke():
                return [self.invoke(node)]
            case syntax.Instruction():
                if node.name.text not in self.scope.procedures:
                    return [check_instruction(node, self.expressions, self.kernel is not None)]
                with self.inside(None):
                    self.calls.run(node)
        return []

    def require_outermost(self, keyword: str, span: Span) -> None:
        if not self.scope.is_outermost:
            raise ProtoqError(f"`{keyword}` cannot be inside braces", span, help="move it to the top level of the file")

    def condition(self, node: syntax.Expression) -> Expression:
        return self.expressions.check(node, Type.BOOL, "a condition")

    def size(self, place: syntax.Place) -> Expression | None:
        if place.index is None:
            return None
        return require_constant(self.expressions.check(place.index, Type.INT, "a size"), "a size")

    def qubit(self, place: syntax.Place) -> Statement:
        size = self.size(place)
        variable = Variable(place.name.text, Type.QUBIT, place.name.span, "qubit", static=True, array=size is not None)
        return core.Allocate(self.scope.declare(variable), size)

    def constant(self, name: syntax.Name, node: syntax.Expression) -> Statement:
        value = require_constant(self.expressions.infer(node), "a `const`")
        variable = Variable(name.text, value.type, name.span, "const", static=True, array=is_array(value))
        return core.Declare(self.scope.declare(variable), None, value)

    def variable(self, place: syntax.Place, node: syntax.Expression) -> Statement:
        size, value = self.size(place), self.expressions.infer(node)
        if value.type is Type.QUBIT:
            raise ProtoqError(
                "a `var` cannot hold a qubit reference",
                node.span,
                f"this is {described(value)}",
                notes=["rule 1: a qubit reference is at mode C, and a `var` is at mode R"],
                help="give the qubit another name with `const`, or measure it with `Meas(q, x)`",
            )
        variable = Variable(place.name.text, value.type, place.name.span, array=size is not None or is_array(value))
        return core.Declare(self.scope.declare(variable), size, value)

    def output(self, node: syntax.Expression) -> Statement:
        value, key = self.expressions.infer(node), _spelt(node.span)
        if value.type is Type.QUBIT:
            help = "measure it in a kernel with `Meas(q, x)`, and output `x`"
            raise ProtoqError(f"cannot output {described(value)}", node.span, help=help)
        if key in self.outputs:
            raise ProtoqError(
                f"`{key}` is output twice", node.span, also=[Label(self.outputs[key], "first output here")]
            )
        self.outputs[key] = node.span
        return core.Output(key, value)

    def branch(self, node: syntax.If) -> Statement:
        condition, loop = self.condition(node.condition), self.loop
        jumps = loop.jumps if loop else 0
        then, otherwise = self.block(node.then), self.block(node.otherwise)
        instruction = self.calls.instruction(node.then)
        if node.otherwise:
            instruction = instruction or self.calls.instruction(node.otherwise)
        if loop and loop.jumps > jumps:
            instruction = instruction or loop.instruction  # since a jump decides whether the loop reaches it
        return core.If(condition, then, otherwise, instruction)

    def while_(self, node: syntax.While) -> Statement:
        prelude, span = self.expressions.prelude, node.condition.span
        start, condition = len(prelude), self.condition(node.condition)
        instruction = self.calls.instruction(node)
        with self.inside(_Loop(self.kernel, instruction)):
            body = self.block(node.body)
        if calls := prelude[start:]:
            # The condition's calls and draws are made again before each pass.
            del prelude[start:]
            leave = core.If(core.Apply("not", (condition,), Type.BOOL, span), [core.Jump(True, span)], [])
            condition, body = core.Literal(True, Type.BOOL, span), [*calls, leave, *body]
        return core.While(condition, body, instruction)

    def for_(self, node: syntax.For) -> Statement:
        first, last = (self.expressions.check(bound, Type.INT, "a bound of `for`") for bound in (node.first, node.last))
        instruction = self.calls.instruction(node.body)
        counter = Variable(node.counter.text, Type.INT, node.counter.span, "for", instruction is not None)
        with self.scope.nested(), self.inside(_Loop(self.kernel, instruction)):
            return core.For(self.scope.declare(counter), first, last, self.block(node.body), instruction)

    def jump(self, node: syntax.Jump) -> Statement:
        word = node.span.text
        if self.loop is None:
            raise ProtoqError(f"`{word}` is not inside a loop", node.span, help="it belongs in a `for` or a `while`")
        if self.kernel and self.loop.kernel is not self.kernel:
            raise ProtoqError(
                f"`{word}` cannot leave a kernel, which runs as one block",
                node.span,
                also=[Label(self.kernel, "the loop is outside this kernel")],
                help=f"put it after the kernel: `invoke {{ ... }} if ... {{ {word} }}`",
            )
        self.loop.jumps += 1
        return core.Jump(word == "break", node.span)

    def invoke(self, node: syntax.Invoke) -> Statement:
        keyword = Span(node.span.source, node.span.start, node.span.start + len("invoke"))
        if self.kernel:
            raise ProtoqError(
                "a kernel cannot invoke another",
                keyword,
                also=[Label(self.kernel, "this kernel has not ended")],
                help="end the first kernel before the second starts; qubits keep their state in between",
            )
        self.kernel = keyword
        body = self.block(node.body)
        self.kernel = None
        check_kernel(without_jumps(body))
        return core.Invoke(body, keyword)


def _spelt(span: Span) -> str:
    return " ".join(span.text.split())
