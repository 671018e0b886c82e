"""Evaluates core terms on values that may depend on the input, which adds their logic to a network."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import Any, NamedTuple

from protoq.diagnostics import LimitError, ProtoqError
from protoq.lang import builtins, core, types, values
from protoq.lang.faults import OracleError
from protoq.lang.reference.evaluator import construct
from protoq.lang.symbolic import operations
from protoq.lang.symbolic.blocks import Statements
from protoq.lang.symbolic.branches import ENDLESS, Arm, Branches, Failure, adds_gates, depends
from protoq.lang.symbolic.closures import evaluate_known, is_recursive, term_of
from protoq.lang.symbolic.places import Places
from protoq.lang.symbolic.values import (
    Choice,
    Closure,
    DependenceError,
    Environment,
    Lifted,
    Partial,
    Truth,
    options_of,
)
from protoq.lang.values import Value
from protoq.logic.network import FALSE, TRUE, Literal
from protoq.logic.words import Word, constant

_BLIND_ROUNDS = 2
_MOST_ROUNDS = 10_000
_KEY_DEPTH = 8


class _Jump(NamedTuple):
    """A call, as the body that is still to be evaluated, so that a tail call takes no room."""

    body: core.Term
    environment: Environment
    callee: object
    arguments: Sequence[Value]


class _Round(NamedTuple):
    """A branch on the input that is being followed, and the interpreter's counts when it was reached."""

    tests: int
    recursions: int
    known: Hashable
    """Its variables, leaving out what depends on the input."""
    blind: int
    """How many times running a recursion has come back to it, and has tested or changed nothing known."""


class Interpreter:
    def __init__(self, branches: Branches) -> None:
        self.branches = branches
        self.network = branches.network
        self.constants: dict[core.Definition, Value] = {}
        self.adopted: dict[Value, Value] = {}
        self.answers: dict[Hashable, tuple[Value, list[Failure], Sequence[Value]]] = {}
        """Of calls inside branches, where both arms often make the same one. The arguments keep their ids in use."""
        self.rounds: dict[core.Node, list[_Round]] = {}
        self.tests = 0
        """Of known values."""
        self.recursions = 0
        self.saturated = cache(_saturated)
        self.is_recursive = cache(is_recursive)

    def call_lifted(self, function: Value, argument: Value) -> Value:
        place = term_of(function)[0]
        return self._finish(self._apply(self._finish(self._force(function, place)), argument, place))

    def value(self, term: core.Term, environment: Environment) -> Value:
        if type(term) is core.Local:
            return environment[term.binder]
        result = _RULES[type(term)](self, term, environment)
        return self._finish(result, term) if type(result) is _Jump else result

    def _finish(self, result: Value, site: core.Term | None = None) -> Value:
        """Make calls until one gives a value."""
        branches, calls = self.branches, self.branches.calls
        depth, key, first = len(calls), None, result
        while type(result) is _Jump:
            term, environment, callee, arguments = result
            if callee is not None and site is not None:
                if len(calls) > depth and calls[-1].span.source is site.span.source:
                    calls.pop()
                calls.append(site)
                if branches.path and key is None:
                    key, first = (callee, *[_key(argument, _KEY_DEPTH) for argument in arguments]), result
                    failed, searches = len(branches.failures), branches.searches
                    if key in self.answers:
                        result, failures, _ = self.answers[key]
                        branches.failures += failures
                        self.tests, key = self.tests + 1, None
                        break
            site, result = term, _RULES[type(term)](self, term, environment)
        del calls[depth:]
        if key is not None and searches == branches.searches:
            self.answers[key] = result, branches.grouped(branches.failures[failed:]), first.arguments
        return result

    def _local(self, term: core.Local, environment: Environment) -> Value:
        return environment[term.binder]

    def _literal(self, term: core.Literal, _: Environment) -> Value:
        return values.literal_value(term)

    def _global(self, term: core.Global, _: Environment) -> Value:
        if not isinstance(definition := term.entity, core.Definition):
            return self._constant(term, (), term)
        if self.branches.path:
            self.recursions += self.is_recursive(definition)
        if definition not in self.constants:
            self.constants[definition] = self._finish(_Jump(definition.body, {}, definition, ()), term)
        return self.constants[definition]

    def _lambda(self, term: core.Lambda, environment: Environment) -> Value:
        return Closure(term, environment)

    def _lift(self, term: core.Lift, environment: Environment) -> Value:
        return Lifted(term.body, environment)

    def _let(self, term: core.Term, environment: Environment) -> Value:
        while type(term) is core.Let:
            self.match(term.pattern, self.value(term.bound, environment), environment)
            term = term.body
        return _Jump(term, environment, None, ())

    def _construct(self, term: core.Construct, environment: Environment) -> Value:
        return construct(term.constructor, [self.value(field, environment) for field in term.fields])

    def _list(self, term: core.List, environment: Environment) -> Value:
        return values.from_items([self.value(item, environment) for item in term.items])

    def _operation(self, term: core.Operation, environment: Environment) -> Value:
        result = operations.operate(self.branches, term, [self.value(one, environment) for one in term.operands])
        self.tests += type(result) is bool
        return result

    def _box(self, term: core.Box, environment: Environment) -> Value:
        try:
            return evaluate_known(term, environment)
        except DependenceError:
            self.branches.refuse(depends("a circuit"), term.span)
        except LimitError as error:
            self.branches.refuse(error, term.span)
        except (ProtoqError, ZeroDivisionError) as error:
            self.branches.fail(error, term.span)

    def _application(self, term: core.App, environment: Environment) -> Value:
        if (direct := self.saturated(term)) is None:
            function = self.value(term.function, environment)
            return self._apply(function, self.value(term.argument, environment), term)
        head, operands, patterns, body = direct
        arguments = [self.value(operand, environment) for operand in operands]
        if body is None:
            return self._constant(head, arguments, term)
        if self.branches.path:
            self.recursions += self.is_recursive(head.entity)
        inner: Environment = {}
        for pattern, argument in zip(patterns, arguments, strict=True):
            self.match(pattern, argument, inner)
        return _Jump(body, inner, head.entity, arguments)

    def _apply(self, function: Value, argument: Value, site: core.Term) -> Value:
        if type(function) is Closure:
            inner = function.environment.copy()
            self.match(function.term.parameter, argument, inner)
            return _Jump(function.term.body, inner, function, (argument,))
        if type(function) is Partial:
            return self._constant(function.constant, (*function.arguments, argument), site)
        if type(function) is Choice:
            return self._each(function, lambda option: self._apply(option, argument, site), site)
        return self._apply(self._adopt(function), argument, site)

    def _forcing(self, term: core.Force, environment: Environment) -> Value:
        return self._force(self.value(term.body, environment), term)

    def _force(self, lifted: Value, site: core.Term) -> Value:
        if type(lifted) is Lifted:
            if type(lifted.body) is core.Lambda:
                return Closure(lifted.body, lifted.environment)
            return _Jump(lifted.body, lifted.environment.copy(), None, ())
        if type(lifted) is Choice:
            return self._each(lifted, lambda option: self._force(option, site), site)
        return self._force(self._adopt(lifted), site)

    def _adopt(self, function: Value) -> Value:
        """A function or a lifted value that another evaluator made, as one of this."""
        if function not in self.adopted:
            term, environment = term_of(function)
            self.adopted[function] = self.value(term, environment)
        return self.adopted[function]

    def _each(self, choice: Choice, use: Callable[[Value], Value], site: core.Term) -> Value:
        def arm(guard: Literal, option: Value) -> Arm:
            return guard, lambda: self._finish(use(option), site)

        return self.branches.follow([arm(guard, option) for guard, option in choice.options.values()], site.span)

    def _constant(self, head: core.Global, arguments: Sequence[Value], site: core.Term) -> Value:
        entity = head.entity
        if len(arguments) < core.arity(head):
            return Partial(head, tuple(arguments))
        if isinstance(entity, types.Constructor):
            return construct(entity, arguments)
        if isinstance(entity, core.Primitive) and entity is not builtins.APPLY:
            return operations.primitive(self.branches, entity, arguments, site.span)
        self.branches.refuse(adds_gates(entity.name), site.span)

    def _do(self, term: core.Do, environment: Environment) -> Value:
        statements = Statements(self, Places(self.branches, self.value))
        return _Jump(term.result, statements.run(term.statements, environment), None, ())

    def _case(self, term: core.Case, environment: Environment) -> Value:
        subject, live = self.value(term.subject, environment), []
        for pattern, body in term.arms:
            if (fits := self.match(pattern, subject, environment)) != FALSE:
                live.append((fits, body))
            if fits == TRUE:
                break
        self.tests += len(live) < len(term.arms)
        if len(live) == 1:
            return _Jump(live[0][1], environment, None, ())

        def arm(fits: Literal, body: core.Term) -> Arm:
            return fits, lambda: self.value(body, environment)

        return self.branch(term, environment, [arm(fits, body) for fits, body in live])

    def branch(self, term: core.Node, environment: Environment, arms: Sequence[Arm]) -> Value:
        rounds = self.rounds.setdefault(term, [])
        rounds.append(self._round(term, environment, rounds))
        try:
            return self.branches.follow(arms, term.span)
        finally:
            rounds.pop()

    def _round(self, term: core.Node, environment: Environment, rounds: list[_Round]) -> _Round:
        """A recursion that goes round blind has only the input to end it."""
        known, blind = None, 0
        if rounds:
            last = rounds[-1]
            known = tuple([_key(value, _KEY_DEPTH, blurred=True) for value in environment.values()])
            if last.recursions < self.recursions and (last.tests == self.tests or last.known == known):
                blind = last.blind + 1
        reached = _Round(self.tests, self.recursions, known, blind)
        if reached.blind >= _BLIND_ROUNDS:
            self.branches.refuse(depends(ENDLESS), term.span)
        if len(rounds) >= _MOST_ROUNDS:
            raise OracleError(self.branches.error(depends(ENDLESS), term.span))
        return reached

    def match(self, pattern: core.Pattern, value: Value, environment: Environment) -> Literal:
        """Bind the pattern's variables, and give the condition under which the value fits it."""
        if isinstance(pattern, core.Binder):
            environment[pattern] = value
            return TRUE
        if isinstance(pattern, core.Literal):
            wanted = int(pattern.value)
            return self.branches.arithmetic.equal(value, constant(wanted)) if type(value) is Word else value == wanted
        constructor, fits = pattern.constructor, TRUE
        if type(value) is Truth:
            return value.literal ^ (constructor is types.FALSE)
        if constructor in values.NULLARY:
            return int(value is values.NULLARY[constructor] or constructor is types.UNIT_VALUE)
        if value is None:
            return FALSE
        if type(value) is not tuple:
            if (option := options_of(value).get(constructor)) is None:
                return FALSE
            fits, value = option[0], option[1][1:]
        for part, field in zip(pattern.fields, value, strict=False):
            if (inner := self.match(part, field, environment)) != TRUE:
                fits = self.network.and_(fits, inner)
        return fits


_RULES: dict[type, Callable[[Interpreter, Any, Environment], Value]] = {
    core.Local: Interpreter._local, core.Literal: Interpreter._literal, core.Global: Interpreter._global,
    core.Lambda: Interpreter._lambda, core.App: Interpreter._application, core.Let: Interpreter._let,
    core.Construct: Interpreter._construct, core.List: Interpreter._list, core.Case: Interpreter._case,
    core.Operation: Interpreter._operation, core.Lift: Interpreter._lift, core.Force: Interpreter._forcing,
    core.Box: Interpreter._box, core.Do: Interpreter._do,
}  # fmt: skip


def _saturated(term: core.App) -> tuple[Any, list[core.Term], list[core.Pattern], core.Term | None] | None:
    """For a call of a named function with just its arguments: the name, those, and its patterns and body if any."""
    head, applications = core.spine(term)
    if not isinstance(head, core.Global) or len(applications) != core.arity(head):
        return None
    operands = [application.argument for application in applications]
    if isinstance(head.entity, core.Definition):
        return head, operands, *core.parameters_and_body(head.entity.body)
    return head, operands, [], None


def _key(value: Value, depth: int, blurred: bool = False) -> Hashable:
    """Equal for arguments that are plainly the same. A long list or a function is the same only as itself."""
    kind = type(value)
    if blurred and kind in (Truth, Word):
        return None
    if kind is tuple and depth:
        return id(value) if len(value) == 3 else tuple([_key(part, depth - 1, blurred) for part in value])
    return (kind.__name__, value) if kind in (int, bool, str, Truth, Word) else id(value)
