"""The reference evaluator: the big-step rules of the paper's Table 5, one to a method.

Each takes the circuit so far and a term, and gives a configuration. The substitution M[V/x] is kept beside the term as
an environment, and carried out when a variable is reached. Nothing here relies on types, so it can run unchecked terms.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple, TypeVar

from pyrsistent import pmap

from protoq.circuit.circuit import Call, Circuit, Origin
from protoq.circuit.gates import GPHASE
from protoq.circuit.shapes import wire_types
from protoq.diagnostics import Span
from protoq.lang import arithmetic, builtins, core, types, values
from protoq.lang.faults import FAULTS, SizeError, evaluating, in_library, located
from protoq.lang.reference.blocks import Environment, State, Statements
from protoq.lang.reference.labelled import Label, Labelled, type_error, unbound
from protoq.lang.unify import Constructed, prune
from protoq.lang.values import Value
from protoq.resources.limits import current_limits

Kind = TypeVar("Kind")

_FRAMES_PER_CALL = 12


@dataclass(frozen=True, eq=False)
class Closure:
    term: core.Lambda
    environment: Environment
    within: str
    description = "function"


@dataclass(frozen=True, eq=False)
class Lifted:
    body: core.Term
    environment: Environment
    within: str
    description = "lifted"


@dataclass(frozen=True, eq=False)
class Partial:
    """A constant that has not yet had all its arguments."""

    constant: core.Global
    arguments: tuple[Value, ...] = ()
    description = "function"


class Configuration(NamedTuple):
    circuit: Labelled
    value: Value


class Step(NamedTuple):
    """One line of a derivation. Its premises are the steps just before it that are one level deeper."""

    depth: int
    term: core.Term
    environment: Environment
    before: Labelled
    after: Configuration


_NOUNS: dict[type, str] = {
    Lifted: "a lifted value", Circuit: "a circuit", int: "a Nat", float: "a Real", bool: "a Bool", str: "a String",
}  # fmt: skip
_KINDS: dict[object, type] = {
    types.NAT.head: int, types.REAL.head: float, types.BOOL.head: bool, types.STRING.head: str, types.CIRC: Circuit,
}  # fmt: skip


def expect(kind: type[Kind], value: Value) -> Kind:
    """The paper's "otherwise" rules: a value of any other form is a run-time type error."""
    if type(value) is not kind:
        raise type_error(f"expected {_NOUNS[kind]} here")
    return value


class Reference:
    def __init__(self, observe: Callable[[Step], None] | None = None) -> None:
        self.observe = observe
        self.fresh = map(Label, count())
        self.constants: dict[core.Definition, Value] = {}
        self.places: list[Span] = []
        self.callers: list[Span] = []
        self.within = ""

    def run(self, entry: core.Definition) -> Value:
        try:
            with evaluating(current_limits().recursion * _FRAMES_PER_CALL):
                return self.evaluate(Labelled(), entry.body, pmap()).value
        except FAULTS as fault:
            own = next((place for place in reversed(self.places) if not in_library(place)), entry.span)
            blamed = fault.called_from(self.callers[::-1]) if isinstance(fault, SizeError) else fault
            error = located(blamed, [*self.places[-1:], own])
        raise error

    def evaluate(self, circuit: Labelled, term: core.Term, environment: Environment) -> Configuration:
        self.places.append(term.span)
        result: Configuration = _RULES[type(term)](self, circuit, term, environment)
        self.places.pop()
        if self.observe:
            self.observe(Step(len(self.places), term, environment, circuit, result))
        return result

    def enter(self, circuit: Labelled, body: core.Term, environment: Environment, within: str) -> Configuration:
        """Evaluate the body of a definition, a function or a lifted value."""
        if len(self.callers) >= current_limits().recursion:
            raise RecursionError
        caller, self.within = self.within, within
        self.callers.append(self.places[-1])
        result = self.evaluate(circuit, body, environment)
        self.callers.pop()
        self.within = caller
        return result

    def each(self, circuit: Labelled, terms: Sequence[core.Term], environment: Environment) -> Configuration:
        """Evaluate terms from left to right, to a Python list of values."""
        results = []
        for term in terms:
            circuit, value = self.evaluate(circuit, term, environment)
            results.append(value)
        return Configuration(circuit, results)

    def _variable(self, circuit: Labelled, term: core.Local, environment: Environment) -> Configuration:
        if term.binder not in environment:
            raise unbound(f"variable `{term.binder.name}`")
        return Configuration(circuit, environment[term.binder])

    def _literal(self, circuit: Labelled, term: core.Literal, _: Environment) -> Configuration:
        return Configuration(circuit, values.literal_value(term))

    def _constant(self, circuit: Labelled, term: core.Global, _: Environment) -> Configuration:
        if not isinstance(definition := term.entity, core.Definition):
            return self.delta(circuit, Partial(term))
        if definition in self.constants:
            return Configuration(circuit, self.constants[definition])
        result = self.enter(circuit, definition.body, pmap(), definition.name)
        if result.circuit is circuit:
            self.constants[definition] = result.value
        return result

    def _lambda(self, circuit: Labelled, term: core.Lambda, environment: Environment) -> Configuration:
        return Configuration(circuit, Closure(term, environment, self.within))

    def _application(self, circuit: Labelled, term: core.App, environment: Environment) -> Configuration:
        circuit, function = self.evaluate(circuit, term.function, environment)
        circuit, argument = self.evaluate(circuit, term.argument, environment)
        return self.call(circuit, function, argument)

    def call(self, circuit: Labelled, function: Value, argument: Value) -> Configuration:
        if isinstance(function, Closure):
            environment = bind(function.term.parameter, argument, function.environment)
            return self.enter(circuit, function.term.body, environment, function.within)
        if isinstance(function, Partial):
            return self.delta(circuit, Partial(function.constant, (*function.arguments, argument)))
        raise type_error("this applies something that is not a function")

    def _let(self, circuit: Labelled, term: core.Let, environment: Environment) -> Configuration:
        circuit, value = self.evaluate(circuit, term.bound, environment)
        return self.evaluate(circuit, term.body, bind(term.pattern, value, environment))

    def _construct(self, circuit: Labelled, term: core.Construct, environment: Environment) -> Configuration:
        circuit, fields = self.each(circuit, term.fields, environment)
        return Configuration(circuit, construct(term.constructor, fields))

    def _list(self, circuit: Labelled, term: core.List, environment: Environment) -> Configuration:
        circuit, items = self.each(circuit, term.items, environment)
        return Configuration(circuit, values.from_items(items))

    def _case(self, circuit: Labelled, term: core.Case, environment: Environment) -> Configuration:
        circuit, value = self.evaluate(circuit, term.subject, environment)
        for pattern, body in term.arms:
            if (extended := match(pattern, value, environment)) is not None:
                return self.evaluate(circuit, body, extended)
        raise type_error(f"no branch of this `{term.keyword}` fits the value")

    def _operation(self, circuit: Labelled, term: core.Operation, environment: Environment) -> Configuration:
        circuit, operands = self.each(circuit, term.operands, environment)
        if term.operator in ("==", "!="):
            return Configuration(circuit, arithmetic.equal(*operands) == (term.operator == "=="))
        kind = float if type(operands[0]) is float or term.operator == "negate" else int
        expect(kind, operands[0])
        expect(int if term.operator == "^" else kind, operands[-1])
        table = arithmetic.ON_REALS if kind is float else arithmetic.ON_NATS
        return Configuration(circuit, table[term.operator](*operands))

    def _lift(self, circuit: Labelled, term: core.Lift, environment: Environment) -> Configuration:
        return Configuration(circuit, Lifted(term.body, environment, self.within))

    def _force(self, circuit: Labelled, term: core.Force, environment: Environment) -> Configuration:
        circuit, value = self.evaluate(circuit, term.body, environment)
        lifted = expect(Lifted, value)
        return self.enter(circuit, lifted.body, lifted.environment, lifted.within)

    def _box(self, circuit: Labelled, term: core.Box, environment: Environment) -> Configuration:
        """Run the lifted function on fresh labels, in an empty circuit of its own."""
        circuit, lengths = self.each(circuit, term.lengths, environment)
        shape = values.input_shape(term.input, [expect(int, length) for length in lengths])
        circuit, value = self.evaluate(circuit, term.function, environment)
        lifted = expect(Lifted, value)
        inputs = {next(self.fresh): kind for kind in wire_types(shape)}
        inner, function = self.enter(Labelled(pmap(inputs)), lifted.body, lifted.environment, lifted.within)
        inner, outputs = self.call(inner, function, values.spread(shape, iter(inputs)))
        boxed = inner.boxed(shape, list(inputs), outputs, values.circuit_name(term, self.within))
        names = values.wire_names(function.term.parameter) if isinstance(function, Closure) else ""
        return Configuration(circuit, replace(boxed, origin=Origin(term.span, names)))

    def _do(self, circuit: Labelled, term: core.Do, environment: Environment) -> Configuration:
        statements = Statements(self.evaluate, bind, self.fresh, self.places)
        circuit, environment = statements.run(State(circuit, environment), term.statements)
        return self.evaluate(circuit, term.result, environment)

    def _apply(self, circuit: Labelled, pair: Value) -> Configuration:
        if not values.is_pair(pair):
            raise type_error("`apply` needs a pair of a circuit and its wires")
        boxed = expect(Circuit, pair[0])
        return Configuration(*circuit.append(Call(boxed), boxed.input_shape, pair[1], boxed.output_shape, self.fresh))

    def delta(self, circuit: Labelled, partial: Partial) -> Configuration:
        """The meaning of a constant, once it has all its arguments."""
        constant, arguments = partial.constant.entity, partial.arguments
        assert not isinstance(constant, core.Definition)
        if len(arguments) < (len(constant.fields) if isinstance(constant, types.Constructor) else constant.arity):
            return Configuration(circuit, partial)
        if isinstance(constant, types.Constructor):
            return Configuration(circuit, construct(constant, arguments))
        _check_arguments(constant, arguments)
        if constant is builtins.APPLY:
            return self._apply(circuit, arguments[0])
        if constant is builtins.BARRIER:
            return Configuration(*circuit.barrier(arguments[0], self.fresh))
        if isinstance(constant, core.Primitive):
            return Configuration(circuit, constant.function(*arguments))
        gate = constant.gate
        self.places.append(partial.constant.span)
        instruction = values.instruction(gate, arguments[:1] if gate.parameter else (), partial.constant.span)
        self.places.pop()
        if gate is GPHASE:
            return Configuration(replace(circuit, phases=circuit.phases.extend(instruction.parameters)), ())
        wires = () if gate.parameter and not gate.inputs else arguments[-1]
        return Configuration(*circuit.append(instruction, gate.input_shape, wires, gate.output_shape, self.fresh))


_RULES: dict[type, Callable[..., Configuration]] = {
    core.Local: Reference._variable, core.Literal: Reference._literal, core.Global: Reference._constant,
    core.Lambda: Reference._lambda, core.App: Reference._application, core.Let: Reference._let,
    core.Construct: Reference._construct, core.List: Reference._list, core.Case: Reference._case,
    core.Operation: Reference._operation, core.Lift: Reference._lift, core.Force: Reference._force,
    core.Box: Reference._box, core.Do: Reference._do,
}  # fmt: skip


def _check_arguments(constant: core.Primitive | core.GateConstant, arguments: Sequence[Value]) -> None:
    type_ = constant.scheme.type
    for argument in arguments:
        taken, type_ = types.arguments_of(type_, types.FUNCTION) or ()
        if isinstance(taken := prune(taken), Constructed) and taken.head in _KINDS:
            expect(_KINDS[taken.head], argument)
        elif types.has_head(taken, types.LIST) and not values.is_list(argument):
            raise type_error("expected a list here")
    if constant is builtins.ABSURD:
        raise type_error("`absurd` was given a value, but `Void` has none")


def construct(constructor: types.Constructor, fields: Sequence[Value]) -> Value:
    if constructor in values.NULLARY:
        return values.NULLARY[constructor]
    if constructor is types.CONS and not values.is_list(fields[1]):
        raise type_error("the right of `::` is not a list")
    if constructor in (types.COMMA, types.CONS):
        return (*fields, None) if constructor is types.CONS else tuple(fields)
    return [constructor, *fields]


def match(pattern: core.Pattern, value: Value, environment: Environment) -> Environment | None:
    """The environment with the pattern's variables, or None if the value does not fit."""
    if isinstance(pattern, core.Binder):
        return environment.set(pattern, value)
    if isinstance(pattern, core.Literal):
        return environment if expect(int, value) == pattern.value else None
    constructor = pattern.constructor
    if constructor in values.NULLARY:
        wanted = values.NULLARY[constructor]
        return environment if type(value) is type(wanted) and value == wanted else None
    if constructor in (types.COMMA, types.CONS):
        fits, fields = type(value) is tuple and len(value) == (2 if constructor is types.COMMA else 3), value
    else:
        fits = isinstance(value, list) and value[0] is constructor
        fields = value[1:] if fits else ()
    if not fits:
        return None
    for part, field in zip(pattern.fields, fields, strict=False):
        if (extended := match(part, field, environment)) is None:
            return None
        environment = extended
    return environment


def bind(pattern: core.Pattern, value: Value, environment: Environment) -> Environment:
    if (extended := match(pattern, value, environment)) is None:
        raise type_error("the value does not fit this pattern").at(pattern.span)
    return extended
