"""Writes out each call of a procedure where it stands, so that types and modes are checked for its own arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace

from protoq.diagnostics import Label, ProtoqError, Span, plural
from protoq.diagnostics.warning import warn
from protoq.hybrid import core, syntax
from protoq.hybrid.core import Expression, Read, Statement, Type, Variable
from protoq.hybrid.expressions import CALLED, Expressions
from protoq.hybrid.instructions import BUILT_IN, writable
from protoq.hybrid.modes import require_constant
from protoq.hybrid.scope import Procedure
from protoq.resources.limits import current_limits, exceeded, require_memory

_BYTES_PER_STATEMENT = 2_000
_MOST_LABELS = 6


class Calls:
    """What a call runs is added to the prelude of `expressions`. `statements` checks a body in their scope."""

    def __init__(
        self, expressions: Expressions, statements: Callable[[Sequence[syntax.Statement]], list[Statement]]
    ) -> None:
        self._expressions = expressions
        self._statements = statements
        self._called: set[Procedure] = set()
        self._instructions: dict[syntax.Block, Span | None] = {}

    def define(self, node: syntax.Def) -> None:
        scope, name = self._expressions.scope, node.name
        if name.text in BUILT_IN or name.text in CALLED:
            raise ProtoqError(f"`{name.text}` is built in", name.span, help="give the procedure another name")
        if earlier := scope.procedures.get(name.text):
            also = [Label(earlier.definition.name.span, "first defined here")]
            raise ProtoqError(f"`{name.text}` is defined twice", name.span, also=also, help="rename one of them")
        size = 1
        for inner in _parts(node.body):
            called = _callee(inner)
            if called and called.text == name.text and name.text not in scope.circuits:
                help = "each call is written out at compile time, so use a loop"
                raise ProtoqError(f"`{name.text}` cannot call itself", called.span, help=help)
            procedure = called and scope.procedures.get(called.text)
            size += procedure.size if procedure else isinstance(inner, syntax.Statement)
        scope.procedures[name.text] = Procedure(node, scope.snapshot(), self.instruction(node.body), size)

    def warn_of_unused(self) -> None:
        for name, procedure in self._expressions.scope.procedures.items():
            if procedure not in self._called:
                help = "types and modes are checked at each call"
                warn(f"`{name}` is never called, so it is not checked", procedure.definition.name.span, help=help)

    def instruction(self, node: syntax.Block | syntax.Statement) -> Span | None:
        """The first quantum instruction that it holds or calls, at any depth but not in a kernel of its own."""
        procedures = self._expressions.scope.procedures
        match node:
            case syntax.Block(statements):
                if node not in self._instructions:
                    self._instructions[node] = next(filter(None, [self.instruction(one) for one in statements]), None)
                return self._instructions[node]
            case syntax.Invoke() | syntax.Def():
                return None
            case syntax.Instruction(name) if name.text not in procedures:
                return node.span
        for inner in _parts(node, blocks=False) if procedures else _children(node):
            if isinstance(inner, syntax.Block) and (found := self.instruction(inner)):
                return found
            if (called := _callee(inner)) and (procedure := procedures.get(called.text)) and procedure.instruction:
                return procedure.instruction
        return None

    def run(self, node: syntax.Instruction) -> None:
        """A call as a statement, which drops any result."""
        self._call(node.name, [item for group in node.groups for item in group.items], node.span)

    def result(self, node: syntax.Call) -> Expression:
        if (result := self._call(node.function, node.arguments.items, node.span)) is None:
            help = "end it with `return` and a value, or call it as a statement"
            raise ProtoqError(f"`{node.function.text}` gives no result", node.span, help=help)
        return result

    def _call(self, name: syntax.Name, arguments: Sequence[syntax.Expression], span: Span) -> Expression | None:
        expressions, caller = self._expressions, self._expressions.scope
        procedure = caller.procedures[name.text]
        _require_callable(procedure, len(arguments), span)
        self._called.add(procedure)
        parameters = [self._bind(*pair) for pair in zip(procedure.definition.parameters, arguments, strict=True)]
        expressions.scope = procedure.scope
        try:
            with procedure.scope.nested():
                for parameter in parameters:
                    procedure.scope.declare(parameter)
                return self._body(procedure.definition, span)
        except ProtoqError as error:
            if 0 < len(labels := error.diagnostic.labels) < _MOST_LABELS:
                error.diagnostic = replace(error.diagnostic, labels=(*labels, Label(span, "in this call")))
            raise
        finally:
            expressions.scope = caller

    def _body(self, definition: syntax.Def, span: Span) -> Expression | None:
        statements = definition.body.statements
        ending = statements[-1] if statements and isinstance(statements[-1], syntax.Return) else None
        self._expressions.prelude += self._statements(statements[:-1] if ending else statements)
        if ending is None:
            return None
        value = self._expressions.infer(ending.value)
        return Read(self._keep(f"{definition.name.text}_result", span, "call", value), None, span)

    def _bind(self, parameter: syntax.Parameter, node: syntax.Expression) -> Variable:
        name, span = parameter.name.text, parameter.name.span
        if not parameter.shared:
            return self._keep(name, span, "def", self._expressions.infer(node))
        if not isinstance(node, syntax.Place):
            also = [Label(span, "this is marked `var`, so the procedure may change it")]
            raise ProtoqError(f"the argument for `{name}` must be a variable or an element", node.span, also=also)
        place = writable(self._expressions.place(node), whole=True)
        if place.index and core.first_dynamic(place.index):
            index = self._keep("index", place.index.span, "call", place.index)
            place = replace(place, index=Read(index, None, index.span))
        variable = Variable(name, place.type, span, array=core.is_array(place))
        self._expressions.scope.shared[variable] = place
        return variable

    def _keep(self, name: str, span: Span, keyword: str, value: Expression) -> Variable:
        """A variable with the value as it is now, and at the same mode."""
        if value.type is Type.QUBIT:
            require_constant(value, "a qubit reference")
        static, argument = core.first_dynamic(value) is None, value.span if keyword == "def" else None
        variable = Variable(name, value.type, span, keyword, static, core.is_array(value), argument=argument)
        self._expressions.prelude.append(core.Declare(variable, None, value))
        return variable


def _require_callable(procedure: Procedure, given: int, span: Span) -> None:
    name, wanted = procedure.definition.name, len(procedure.definition.parameters)
    if given != wanted:
        title = f"`{name.text}` takes {plural(wanted, 'argument')}, and is given {given:,}"
        raise ProtoqError(title, span, also=[Label(name.span, "defined here")])
    size = plural(procedure.size, "statement")
    if procedure.size > current_limits().gates:
        raise exceeded("gates", f"this call is too large: it is written out as {size}", span)
    require_memory(procedure.size * _BYTES_PER_STATEMENT, f"writing out {size}", span)


def _callee(node: object) -> syntax.Name | None:
    return node.name if isinstance(node, syntax.Instruction) else getattr(node, "function", None)


def _children(node: object) -> list[object]:
    if type(node) is tuple:
        return list(node)
    return [getattr(node, field.name) for field in fields(node)] if is_dataclass(node) else []


def _parts(node: object, blocks: bool = True) -> Iterator[object]:
    """A piece of syntax and all that is in it, in the order written. Without `blocks`, braces are not entered."""
    pending = [node]
    while pending:
        yield (part := pending.pop())
        if not isinstance(part, Span) and (blocks or not isinstance(part, syntax.Block)):
            pending += reversed(_children(part))
