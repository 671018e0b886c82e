"""Resolves the names of a hybrid program and checks its types and modes, without evaluating anything."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from protoq.circuit.circuit import Instruction
from protoq.circuit.gates import GATES, MEASURE, RESET, Gate
from protoq.diagnostics import Label, ProtoqError, Source, Span, did_you_mean, plural
from protoq.hybrid import core, syntax
from protoq.hybrid.core import Expression, Read, Statement, Type, Variable, is_array
from protoq.hybrid.expressions import Expressions, described
from protoq.hybrid.modes import check_kernel, require_constant
from protoq.hybrid.parser import parse_program
from protoq.hybrid.scope import Importer, Scope
from protoq.resources.limits import collector_paused

UNITARIES = {name: gate for name, gate in GATES.items() if gate.matrix and name[0].isupper()}

_OTHER_SPELLINGS = {
    **dict.fromkeys(["meas", "measure", "Measure", "M"], "write `Meas(q, x)`"),
    **dict.fromkeys(["reset", "Reset", "init0"], "write `Prep(q)`"),
    **dict.fromkeys(["CX", "cx"], "write `CNOT`"),
}
_FIXED = {
    "const": "is a constant; declare it with `var` to change it",
    "qubit": "is a qubit reference, which is fixed at compile time",
    "for": "counts the passes of its loop",
}


@dataclass(frozen=True)
class Checked:
    body: core.Body
    scope: Scope


def check_program(source: Source, importer: Importer) -> Checked:
    checker = _Checker(importer)
    with core.room_for_depth(), collector_paused():
        body = checker.statements(parse_program(source))
    if checker.expressions.postponed:
        raise checker.expressions.postponed[0]
    return Checked(body, checker.scope)


class _Checker:
    def __init__(self, importer: Importer) -> None:
        self.importer = importer
        self.scope = Scope()
        self.expressions = Expressions(self.scope)
        self.kernel: Span | None = None
        self.outputs: dict[str, Span] = {}

    def statements(self, block: syntax.Block) -> list[Statement]:
        return [checked for statement in block.statements for checked in self.statement(statement)]

    def block(self, block: syntax.Block | None) -> list[Statement]:
        with self.scope.nested():
            return self.statements(block) if block else []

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
                target = self.target(place)
                declared = Label(target.variable.span, f"declared as {target.type.described(target.variable.array)}")
                role = f"a value for `{_spelt(place.span)}`"
                return [core.Assign(target, self.expressions.check(value, target.type, role, declared))]
            case syntax.If(condition, then, otherwise):
                instruction = then.instruction or (otherwise.instruction if otherwise else None)
                return [core.If(self.condition(condition), self.block(then), self.block(otherwise), instruction)]
            case syntax.While(condition, body):
                return [core.While(self.condition(condition), self.block(body), body.instruction)]
            case syntax.For():
                return [self.loop(node)]
            case syntax.Invoke():
                return [self.invoke(node)]
            case syntax.Instruction():
                return [self.instruction(node)]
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

    def target(self, place: syntax.Place) -> Read:
        target = self.expressions.place(place)
        variable = target.variable
        if variable.keyword in _FIXED:
            raise ProtoqError(
                f"cannot change `{variable.name}`",
                place.span,
                also=[Label(variable.span, "declared here")],
                help=f"`{variable.name}` {_FIXED[variable.keyword]}",
            )
        if is_array(target):
            help = f"write one element at a time, as in `{variable.name}[0]`"
            raise ProtoqError(f"cannot write the whole of the array `{variable.name}`", place.span, help=help)
        return target

    def loop(self, node: syntax.For) -> Statement:
        first, last = (self.expressions.check(bound, Type.INT, "a bound of `for`") for bound in (node.first, node.last))
        unrolled = node.body.instruction is not None
        with self.scope.nested():
            counter = self.scope.declare(Variable(node.counter.text, Type.INT, node.counter.span, "for", unrolled))
            return core.For(counter, first, last, self.block(node.body), node.body.instruction)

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
        check_kernel(body)
        return core.Invoke(body, keyword)

    def instruction(self, node: syntax.Instruction) -> Statement:
        name = node.name.text
        known = [*UNITARIES, "Prep", "Meas", *self.scope.circuits]
        if name not in known:
            hint = _OTHER_SPELLINGS.get(name) or did_you_mean(name, known)
            help = hint or 'to use a circuit of a .pq file, `import "file.pq"` first'
            raise ProtoqError(f"`{name}` is not a gate or an imported circuit", node.name.span, help=help)
        if not self.kernel:
            help = "put it inside `invoke { ... }`"
            raise ProtoqError(f"the quantum instruction `{name}` is outside a kernel", node.span, help=help)
        if name in self.scope.circuits:
            return self.family(node)
        if name == "Meas":
            return self.measurement(node)
        return self.gate(node, RESET if name == "Prep" else UNITARIES[name])

    def gate(self, node: syntax.Instruction, gate: Gate) -> Statement:
        name, width = node.name.text, len(gate.inputs)
        form = form_of(name, gate)
        *angles, operands = (group.items for group in node.groups)
        if [len(group) for group in angles] != ([1] if gate.parameter else []) or len(operands) != width:
            takes = ("an angle and then " if gate.parameter else "") + plural(width, "qubit")
            raise ProtoqError(f"`{name}` takes {takes}", node.span, help=f"write `{form}`")
        angle = None
        if angles:
            if self.expressions.infer(angles[0][0]).type is Type.QUBIT:
                raise ProtoqError(f"the angle of `{name}` comes before its qubits", node.span, help=f"write `{form}`")
            angle = self.expressions.check(angles[0][0], Type.REAL, "an angle")
        qubits = [self.expressions.check(operand, Type.QUBIT, f"an operand of `{name}`") for operand in operands]
        instruction = Instruction(gate, (0.0,) * len(angles), span=node.span)
        return core.Quantum(instruction, tuple(qubits), node.span, angle)

    def measurement(self, node: syntax.Instruction) -> Statement:
        match node.groups:
            case [syntax.Arguments([operand, syntax.Place() as place])]:
                qubit = self.expressions.check(operand, Type.QUBIT, "the first operand of `Meas`")
                target = self.target(place)
            case _:
                raise ProtoqError("`Meas` takes a qubit and a variable", node.span, help="write `Meas(q, x)`")
        if target.type is not Type.BOOL:
            raise ProtoqError(
                "the result of `Meas` must go to a boolean",
                place.span,
                f"this is {described(target)}",
                also=[Label(target.variable.span, "declared here")],
                help="start the variable at `false`",
            )
        return core.Quantum(Instruction(MEASURE, span=node.span), (qubit,), node.span, target=target)

    def family(self, node: syntax.Instruction) -> Statement:
        name = node.name.text
        arguments = [self.expressions.infer(item) for group in node.groups[:-1] for item in group.items]
        operands = [self.expressions.infer(item) for item in node.groups[-1].items]
        help = f"write `{name}(parameters)(qubits)`, or `{name}(qubits)` if it has no parameters"
        for argument in arguments:
            if argument.type is Type.QUBIT or is_array(argument):
                title = f"a parameter of `{name}` must be a boolean, an integer or a real"
                raise ProtoqError(title, argument.span, f"this is {described(argument)}", help=help)
        for operand in operands:
            if operand.type is not Type.QUBIT:
                title = f"an operand of `{name}` must be a qubit or a register"
                raise ProtoqError(title, operand.span, f"this is {described(operand)}", help=help)
        return core.Family(name, self.scope.circuit(node.name).build, tuple(arguments), tuple(operands), node.span)


def form_of(name: str, gate: Gate) -> str:
    """How a gate is applied, as in `CP(angle)(a, b)`."""
    operands = "q" if len(gate.inputs) == 1 else ", ".join("abc"[: len(gate.inputs)])
    return name + ("(angle)" if gate.parameter else "") + f"({operands})"


def _spelt(span: Span) -> str:
    return " ".join(span.text.split())
