"""Carries functions between the evaluators, and finds what a term mentions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from types import FunctionType

from pyrsistent import pmap

from protoq.lang import core
from protoq.lang.compiled.origins import applied, origin
from protoq.lang.reference import evaluator as reference
from protoq.lang.reference.labelled import Labelled
from protoq.lang.symbolic.values import Choice, Closure, DependenceError, Environment, Lifted, Partial, Truth
from protoq.lang.values import Value, from_items, is_list, items_of
from protoq.logic.words import Word


def term_of(function: Value) -> tuple[core.Term, Environment]:
    """A term that gives a function or a lifted value which either evaluator made, with the values of its variables."""
    if isinstance(function, FunctionType):
        return origin(function)
    if isinstance(function, reference.Closure):
        return function.term, dict(function.environment)
    if isinstance(function, reference.Lifted):
        return core.Lift(function.body.span, function.body), dict(function.environment)
    return applied(function.constant, {}, function.arguments)


def for_reference(value: Value) -> Value:
    """The value as the reference evaluator holds it, which builds any circuit that an oracle's function asks for."""
    if isinstance(value, Truth | Word | Choice):
        raise DependenceError("a circuit")
    if is_list(value):
        return from_items([for_reference(item) for item in items_of(value)])
    if type(value) in (tuple, list):
        return type(value)([for_reference(part) for part in value])
    if isinstance(value, FunctionType):
        return evaluate_known(*origin(value))
    if isinstance(value, Closure):
        return evaluate_known(value.term, value.environment)
    if isinstance(value, Lifted):
        return evaluate_known(core.Lift(value.body.span, value.body), value.environment)
    if isinstance(value, Partial):
        return reference.Partial(value.constant, tuple([for_reference(argument) for argument in value.arguments]))
    return value


def evaluate_known(term: core.Term, environment: Environment) -> Value:
    """The value of a term that adds no gates, and none of whose variables may depend on the input."""
    used = {node.binder for node in _nodes(term) if isinstance(node, core.Local) and node.binder in environment}
    known = pmap({binder: for_reference(environment[binder]) for binder in used})
    return reference.Reference().evaluate(Labelled(), term, known).value


def is_recursive(definition: core.Definition) -> bool:
    seen, pending = set(), [definition]
    while pending:
        for node in _nodes(pending.pop().body):
            if isinstance(node, core.Global) and isinstance(called := node.entity, core.Definition):
                if called is definition:
                    return True
                pending += [] if called in seen else [called]
                seen.add(called)
    return False


def _nodes(term: core.Term) -> Iterator[core.Node]:
    pending: list[object] = [term]
    while pending:
        if isinstance(part := pending.pop(), core.Node):
            yield part
            pending += [getattr(part, field.name) for field in fields(part)]
        elif type(part) is tuple:
            pending += part
