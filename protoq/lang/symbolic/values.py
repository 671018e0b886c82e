"""Values that depend on the input, and how two values are compared or merged into one.

A value that is known has the form that both evaluators give it, and may hold these at any depth.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from protoq.circuit.circuit import Circuit
from protoq.lang import core
from protoq.lang.values import Value, is_list
from protoq.logic.network import FALSE, TRUE, Literal
from protoq.logic.words import Arithmetic, Word, constant

Environment = dict[core.Binder, Value]


@dataclass(frozen=True, slots=True)
class Truth:
    """A `Bool` that is not known. A `Nat` that is not known is a `Word`."""

    literal: Literal


@dataclass(frozen=True, eq=False, slots=True)
class Choice:
    """One of several constructors, strings or functions, each with the condition under which it is the value."""

    options: dict[Hashable, tuple[Literal, Value]]


@dataclass(eq=False, slots=True)
class Closure:
    term: core.Lambda
    environment: Environment


@dataclass(eq=False, slots=True)
class Lifted:
    body: core.Term
    environment: Environment


@dataclass(eq=False, slots=True)
class Partial:
    """A constant that has not yet had all its arguments."""

    constant: core.Global
    arguments: tuple[Value, ...] = ()


class DependenceError(Exception):
    """Something that must be known would depend on the input. The argument names it, as in "a `Real`"."""


def truth(literal: Literal) -> Value:
    return Truth(literal) if literal > TRUE else literal == TRUE


def literal_of(value: Truth | bool) -> Literal:
    return value.literal if isinstance(value, Truth) else int(value)


def number(word: Word) -> Value:
    return word.low if word.known else word


def word_of(value: Word | int) -> Word:
    return value if isinstance(value, Word) else constant(value)


def options_of(value: Value) -> dict[Hashable, tuple[Literal, Value]]:
    if type(value) is Choice:
        return value.options
    return {value[0] if type(value) is list else value: (TRUE, value)}


def merge(arithmetic: Arithmetic, condition: Literal, then: Value, otherwise: Value) -> Value:
    """The value of `if condition then ... else ...`."""
    kind = type(then)
    if then is otherwise:
        return then
    if kind is bool or kind is Truth:
        return truth(arithmetic.network.choose(condition, literal_of(then), literal_of(otherwise)))
    if kind is int or kind is Word:
        return then if then == otherwise else number(arithmetic.choose(condition, word_of(then), word_of(otherwise)))
    if is_list(then):
        return _merge_lists(arithmetic, condition, then, otherwise)
    if kind is tuple:
        return tuple([merge(arithmetic, condition, one, other) for one, other in zip(then, otherwise, strict=True)])
    if kind is float and repr(then) == repr(otherwise):
        return then
    if kind is float or kind is Circuit:
        raise DependenceError("a `Real`" if kind is float else "a circuit")
    return _merge_options(arithmetic, condition, then, otherwise)


def _merge_lists(arithmetic: Arithmetic, condition: Literal, then: Value, otherwise: Value) -> Value:
    heads = []
    while then is not otherwise:
        if then is None or otherwise is None:
            raise DependenceError("a list's length")
        heads.append(merge(arithmetic, condition, then[0], otherwise[0]))
        then, otherwise = then[1], otherwise[1]
    for head in reversed(heads):
        then = (head, then, None)
    return then


def _merge_options(arithmetic: Arithmetic, condition: Literal, then: Value, otherwise: Value) -> Value:
    these, those, absent = options_of(then), options_of(otherwise), (FALSE, None)
    options: dict[Hashable, tuple[Literal, Value]] = {}
    for key in these | those:
        (this_guard, this), (that_guard, that) = these.get(key, absent), those.get(key, absent)
        value = that if this is None else this
        if type(this) is list and that is not None:
            fields = zip(this[1:], that[1:], strict=True)
            value = [key, *[merge(arithmetic, condition, one, other) for one, other in fields]]
        if (guard := arithmetic.network.choose(condition, this_guard, that_guard)) != FALSE:
            options[key] = guard, value
    return Choice(options) if len(options) > 1 else next(iter(options.values()), (FALSE, then))[1]


def equal(arithmetic: Arithmetic, first: Value, second: Value) -> Literal:
    network, result = arithmetic.network, TRUE
    pending = [(first, second)]
    while pending and result != FALSE:
        left, right = pending.pop()
        kinds, same = (type(left), type(right)), TRUE
        if Word in kinds:
            same = arithmetic.equal(word_of(left), word_of(right))
        elif Truth in kinds:
            same = network.xor(literal_of(left), literal_of(right)) ^ 1
        elif Choice in kinds:
            same, those = FALSE, options_of(right)
            for key, (guard, value) in options_of(left).items():
                if key in those:
                    both = [guard, those[key][0], equal(arithmetic, value, those[key][1])]
                    same = network.xor(same, network.all(both))
        elif isinstance(left, tuple | list) and isinstance(right, tuple | list) and len(left) == len(right):
            pending += zip(reversed(left), reversed(right), strict=True)
        else:
            same = int(left == right)
        result = network.and_(result, same)
    return result
