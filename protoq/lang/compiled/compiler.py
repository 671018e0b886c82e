"""Compiles core terms to Python: `let` is assignment, a saturated call is a direct call, a self tail call is a loop."""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from protoq.diagnostics import Span
from protoq.lang import builtins, core, sizes, types, values
from protoq.lang.compiled import primitives
from protoq.lang.compiled.blocks import after_statements
from protoq.lang.compiled.emitter import Emitter, load, method, pack, python_list
from protoq.lang.compiled.origins import ORIGINS, Origins, collecting
from protoq.lang.compiled.tape import Tape
from protoq.lang.core import Term

ENTRY = "entry"
CALLER = "caller"
"""In a function that checks lengths, the place of the last call that it made of itself by looping."""
# Each closure hands every earlier argument to the next, so a longer chain collects them in a list instead.
_MOST_CLOSURES = 8
_ROUNDS = (None,) * 32

Finish = Callable[[Term], None]
"""Writes the statements for a term whose value goes somewhere: it is returned, or assigned."""


@dataclass
class _Loop:
    definition: core.Definition
    parameters: list[str]
    checks_lengths: bool
    heads: str | None
    """Where it ends in `x :: itself ...`, the Python list of the items that wait for their tails."""
    taken: bool = False


class Compiler:
    """Compiles each definition once, when something that reaches it is first evaluated."""

    def __init__(self, namespace: dict[str, Any], tape: Tape) -> None:
        self.out = Emitter(namespace)
        self.tape = tape
        self.names: dict[core.Definition, str] = {}
        self.numbers = count()
        self.waiting: list[core.Definition] = []
        self.atoms: dict[core.Binder, ast.expr] = {}
        self.registers: dict[core.Binder, ast.expr] = {}
        self.origins = namespace[ORIGINS] = Origins()
        self.within = ""

    def module(self, entry: core.Definition) -> ast.Module:
        """The function `ENTRY` for an expression, and the definitions it needs that were not compiled before."""
        with self.out.block() as statements:
            self.names[entry] = ENTRY
            self.waiting.append(entry)
            while self.waiting:
                self.definition(self.waiting.pop())
        self.atoms.clear()
        del self.names[entry]
        return ast.fix_missing_locations(ast.Module(statements, []))

    def reference(self, definition: core.Definition) -> ast.expr:
        if definition not in self.names:
            self.names[definition] = f"d{next(self.numbers)}"
            self.waiting.append(definition)
        return load(self.names[definition])

    def definition(self, definition: core.Definition) -> None:
        out, name = self.out, self.names[definition]
        # An expression has no name, and is wanted as a value even if it is a lambda.
        patterns, body = core.parameters_and_body(definition.body) if definition.name else ([], definition.body)
        self.within = definition.name
        with out.function(name, len(patterns)) as parameters:
            loop = _Loop(definition, parameters, _checks_lengths(body), None)
            if _conses_itself(body, loop):
                loop.heads = out.fresh()
            self.name_wires(name, patterns)
            self.body(patterns, parameters, body, loop)
            if loop.taken:
                self.close_loop(loop, body.span)
        if not patterns:
            out.assign(name, out.call(out.constant(self.tape.once), [load(name)], definition.span))

    def close_loop(self, loop: _Loop, span: Span) -> None:
        """Repeat the function being written. Its limits are tested once in several rounds."""
        out, body = self.out, list(self.out.statements)
        limits = [body.pop(0)] if out.frames[-1].adds_gates else []
        out.statements.clear()
        if loop.heads:
            out.assign(loop.heads, python_list([]))
            limits.append(primitives.recursion_limit(out, load(loop.heads), span))
        rounds = ast.For(ast.Name(out.fresh(), ast.Store()), out.constant(_ROUNDS), body, [])
        out.statements.append(ast.While(ast.Constant(True), [*limits, rounds], []))

    def body(self, patterns: Sequence[core.Pattern], parameters: Sequence[str], body: Term, loop: _Loop | None) -> None:
        for pattern, parameter in zip(patterns, parameters, strict=True):
            self.bind(pattern, load(parameter))
        self.tail(body, loop)
        self.limit_gates(body.span)

    def name_wires(self, function: str, remaining: Sequence[core.Pattern]) -> None:
        """Note what a function that waits for these arguments would call its wires, were it boxed."""
        if len(remaining) == 1:
            self.tape.patterns[function] = values.wire_names(remaining[0])

    def limit_gates(self, span: Span) -> None:
        """Start the function being written with a test of the limit, if it appends gates itself."""
        if self.out.frames[-1].adds_gates:
            self.out.statements.insert(0, primitives.gate_limit(self.out, self.tape, span))

    def bind(self, pattern: core.Pattern, value: ast.expr) -> None:
        if isinstance(pattern, core.Binder):
            self.atoms[pattern] = self.out.named(value)
        elif isinstance(pattern, core.Destructure) and pattern.fields:
            fields = primitives.fields(self.out, pattern.constructor, value)
            for part, field in zip(pattern.fields, fields, strict=True):
                self.bind(part, field)
        else:
            self.out.atom(value)

    def lets(self, term: Term) -> Term:
        while isinstance(term, core.Let):
            self.bind(term.pattern, self.value(term.bound))
            term = term.body
        return term

    def tail(self, term: Term, loop: _Loop | None) -> None:
        out = self.out
        term = self.lets(term)
        if isinstance(term, core.Case):
            *tested, last = self.arms(term, lambda body: self.tail(body, loop))
            out.statements += [ast.If(test, block, []) for test, block in tested] + last[1]
        elif isinstance(term, core.Do):
            with after_statements(self, term):
                self.tail(term.result, loop)
        elif loop and _calls_itself(term, loop):
            self.go_round(term, loop)
        elif loop and loop.heads and isinstance(term, core.Construct) and _conses_itself(term, loop):
            out.do(out.call(method(load(loop.heads), "append"), [self.atom(term.fields[0])], term.span))
            self.go_round(term.fields[1], loop)
        else:
            result = self.value(term)
            if loop and loop.heads:
                result = out.call(out.constant(values.from_items), [load(loop.heads), result], term.span)
            out.statements.append(ast.Return(result))

    def go_round(self, call: Term, loop: _Loop) -> None:
        out = self.out
        out.assign(loop.parameters, pack(*[self.atom(application.argument) for application in core.spine(call)[1]]))
        if loop.checks_lengths:
            out.assign(CALLER, out.constant(call.span))
        out.statements.append(ast.Continue())
        loop.taken = True

    def arms(self, case: core.Case, finish: Finish) -> list[tuple[ast.expr, list[ast.stmt]]]:
        """The test and the statements of each arm. The last needs no test, since the arms are exhaustive."""
        subject = self.value(case.subject)
        if case.keyword == "case":
            subject = self.out.atom(subject)
        arms = []
        for pattern, body in case.arms:
            tests: list[ast.expr] = []
            primitives.tests(self.out, pattern, subject, tests)
            with self.out.block() as block:
                if case.keyword == "case":
                    self.bind(pattern, subject)
                finish(body)
            test = ast.BoolOp(ast.And(), tests) if len(tests) > 1 else tests[0] if tests else ast.Constant(True)
            arms.append((test, block))
        return arms or [(subject, [ast.Pass()])]

    def case(self, case: core.Case) -> ast.expr:
        out, result = self.out, self.out.fresh()
        *tested, (_, last) = self.arms(case, lambda body: out.assign(result, self.value(body)))
        if len(tested) == 1:
            out.statements.append(ast.If(*tested[0], last))
        else:
            # Guards of one `match` stay flat however many there are, where `elif` would nest.
            arms = [ast.match_case(ast.MatchAs(), test, block) for test, block in tested]
            out.statements.append(ast.Match(ast.Constant(None), [*arms, ast.match_case(ast.MatchAs(), None, last)]))
        return load(result)

    def atom(self, term: Term) -> ast.expr:
        return self.out.atom(self.value(term))

    def value(self, term: Term) -> ast.expr:
        """Write what must come first, and give an expression for the rest, to be evaluated once and at once."""
        out = self.out
        match self.lets(term):
            case core.Local() as variable:
                return self.variable(variable)
            case core.Do() as block:
                with after_statements(self, block):
                    return self.value(block.result)
            case core.Literal() as literal:
                return ast.Constant(values.literal_value(literal))
            case core.Global() | core.App() as call:
                return self.application(call)
            case core.Construct(_, constructor, fields):
                return primitives.construct(out, constructor, [self.atom(field) for field in fields])
            case core.List(span, items):
                return self.list_literal(items, span)
            case core.Case() as case:
                return self.case(case)
            case core.Operation(_, _, operands) as operation:
                return primitives.operation(out, operation, [out.named(self.value(operand)) for operand in operands])
            case core.Lambda() as function:
                return self.closure(function)
            case core.Lift(_, body):
                return self.lift(body)
            case core.Force(span, body):
                return out.call(self.value(body), [], span)
            case core.Box(span, taken, lengths, function) as box:
                counts = pack(*[self.atom(length) for length in lengths])
                shape = out.named(out.call(out.constant(values.input_shape), [out.constant(taken), counts], span))
                name_atom = ast.Constant(values.circuit_name(box, self.within))
                arguments = [shape, self.atom(function), name_atom, out.constant(span)]
                return out.call(out.constant(self.tape.box), arguments, span)
        raise AssertionError("`lets` leaves no `let`")

    def variable(self, variable: core.Local) -> ast.expr:
        atom = self.atoms[variable.binder]
        if (register := self.registers.get(variable.binder)) is not None:
            atom = self.out.snapshot(self.out.call(method(register, "whole"), [], variable.span), register)
        self.origins.reads.append((variable.binder, atom))
        return self.out.use(atom)

    def list_literal(self, items: Sequence[Term], span: Span) -> ast.expr:
        atoms = [self.atom(item) for item in items]
        if len(atoms) > 2:
            return self.out.call(self.out.constant(values.from_items), [python_list(atoms)], span)
        rest: ast.expr = ast.Constant(None)
        for atom in reversed(atoms):
            rest = primitives.construct(self.out, types.CONS, [atom, rest])
        return rest

    def closure(self, function: core.Lambda) -> ast.expr:
        patterns, body = core.parameters_and_body(function)
        first_read = len(self.origins.reads)
        if len(patterns) > _MOST_CLOSURES:
            with self.out.function(name := self.out.fresh(), len(patterns)) as parameters:
                self.body(patterns, parameters, body, None)
            self.origins.note(name, function, first_read)
            return self.collecting(name, len(patterns), function.span)
        with self.out.function(name := self.out.fresh(), 1) as parameters:
            self.body([function.parameter], parameters, function.body, None)
        self.name_wires(name, [function.parameter])
        self.origins.note(name, function, first_read)
        return load(name)

    def collecting(self, name: str, arity: int, span: Span) -> ast.expr:
        return self.out.call(self.out.constant(collecting), [load(name), ast.Constant(arity)], span)

    def lift(self, body: Term) -> ast.expr:
        """A function of no arguments. A lambda has no effect, so it is made once and not at each `force`."""
        out, first_read = self.out, len(self.origins.reads)
        made = self.atom(body) if isinstance(body, core.Lambda) or core.arity(body) else None
        with out.function(name := out.fresh(), 0):
            if made is None:
                self.body([], [], body, None)
                self.origins.note(name, core.Lift(body.span, body), first_read)
            else:
                out.statements.append(ast.Return(out.use(made)))
                self.origins.note_lifted(name, body, made)
        return load(name)

    def application(self, term: Term) -> ast.expr:
        head, applications = core.spine(term)
        if isinstance(head, core.Global) and head.entity is builtins.NTH and len(applications) == 2:
            index, items = (application.argument for application in applications)
            register = self.registers.get(items.binder) if isinstance(items, core.Local) else None
            if register is not None and self.out.is_own(register):
                return self.out.call(method(register, "nth"), [self.value(index)], term.span)
        if isinstance(head, core.Global):
            direct, applications = applications[: core.arity(head)], applications[core.arity(head) :]
            arguments = [self.atom(application.argument) for application in direct]
            result = self.saturate(head, arguments, direct[-1].span if direct else head.span)
        else:
            result = self.value(head)
        for application in applications:
            function = self.out.named(result)
            result = self.out.call(function, [self.value(application.argument)], application.span)
        return result

    def saturate(self, head: core.Global, arguments: list[ast.expr], span: Span) -> ast.expr:
        """Call a known function, or wrap it in one closure for each argument still to come."""
        out, entity = self.out, head.entity
        if missing := core.arity(head) - len(arguments):
            if isinstance(entity, core.Definition) and core.arity(head) == 1:
                function = self.reference(entity)
                self.origins.note_partial(self.names[entity], head, [])
                return function
            given = [out.named(argument) for argument in arguments]
            with out.function(name := out.fresh(), missing if missing > _MOST_CLOSURES else 1) as parameters:
                result = self.saturate(head, [*[out.use(atom) for atom in given], *map(load, parameters)], span)
                out.statements.append(ast.Return(result))
                self.limit_gates(span)
            if isinstance(entity, core.Definition):
                self.name_wires(name, core.parameters_and_body(entity.body)[0][len(arguments) :])
            self.origins.note_partial(name, head, given)
            return self.collecting(name, missing, span) if missing > _MOST_CLOSURES else load(name)
        match entity:
            case core.Definition():
                return out.call(self.reference(entity), arguments, span)
            case core.GateConstant():
                return primitives.gate(out, self.tape, entity.gate, arguments, head.span)
            case types.Constructor():
                return primitives.construct(out, entity, arguments)
            case _ if entity is builtins.APPLY:
                return out.call(out.constant(self.tape.apply), out.unpack(arguments[0], 2), span)
            case _ if entity is builtins.BARRIER:
                return out.call(out.constant(self.tape.barrier), arguments, span)
            case _ if entity.span is None and not arguments:
                return ast.Constant(entity.function())
        return out.call(out.constant(entity.function), arguments, span)


def _checks_lengths(body: Term) -> bool:
    head = core.spine(body.bound)[0] if isinstance(body, core.Let) else None
    return isinstance(head, core.Global) and head.entity.name in (sizes.MEASURE, sizes.REQUIRE)


def _calls_itself(term: Term, loop: _Loop) -> bool:
    head, applications = core.spine(term)
    return (
        isinstance(head, core.Global) and head.entity is loop.definition and len(applications) == len(loop.parameters)
    )


def _conses_itself(term: Term, loop: _Loop) -> bool:
    """Whether some path through a body ends in `x :: itself ...`, which can loop as a tail call does."""
    while isinstance(term, core.Let):
        term = term.body
    if isinstance(term, core.Case):
        return any(_conses_itself(body, loop) for _, body in term.arms)
    if not isinstance(term, core.Construct) or term.constructor is not types.CONS:
        return False
    return bool(loop.parameters) and _calls_itself(term.fields[1], loop)
