"""The meaning of a Signe term, straight from the rules, with its own syntax and nothing of the compiler's.

Functions are inlined by substitution. The rest is a sum over basis states: a variable holds bits, so using it twice
shares it, and whatever is dropped is written down as garbage. Each value of the garbage gives one Kraus operator.
"""

import itertools
from collections import defaultdict
from dataclasses import dataclass, fields, replace

import numpy as np


@dataclass(frozen=True)
class Var:
    name: str


@dataclass(frozen=True)
class Bit:
    value: int


@dataclass(frozen=True)
class Unit:
    pass


@dataclass(frozen=True)
class Pair:
    first: object
    second: object


@dataclass(frozen=True)
class Lam:
    """A pattern is a name or a Python pair of patterns."""

    pattern: object
    body: object


@dataclass(frozen=True)
class App:
    function: object
    argument: object


@dataclass(frozen=True)
class Let:
    pattern: object
    bound: object
    body: object


@dataclass(frozen=True)
class If:
    quantum: bool
    condition: object
    then: object
    otherwise: object


@dataclass(frozen=True)
class Scale:
    factor: complex
    term: object


@dataclass(frozen=True)
class Sum:
    kappa: complex
    first: object
    lam: complex
    second: object


TERMS = (Var, Bit, Unit, Pair, Lam, App, Let, If, Scale, Sum)
_serial = itertools.count()


def children(term):
    return {f.name: getattr(term, f.name) for f in fields(term) if isinstance(getattr(term, f.name), TERMS)}


def flat(tree):
    return [leaf for part in tree for leaf in flat(part)] if isinstance(tree, tuple) else [tree]


def free(term):
    if isinstance(term, Var):
        return {term.name}
    bound = set(flat(getattr(term, "pattern", ())))
    return set().union(*[free(child) - (bound if key == "body" else set()) for key, child in children(term).items()])


def uses(name, term):
    """On the path that uses it most. Bound names are all different by now."""
    counts = {key: uses(name, child) for key, child in children(term).items()}
    if isinstance(term, If):
        return counts["condition"] + max(counts["then"], counts["otherwise"])
    return max(counts.values()) if isinstance(term, Sum) else sum(counts.values()) + (term == Var(name))


def substitute(term, values):
    """Renames every bound name on the way, so that none is captured."""
    if isinstance(term, Var):
        return values.get(term.name, term)
    changes, inner = {}, values
    if isinstance(term, Lam | Let):
        new = {name: f"v{next(_serial)}" for name in flat(term.pattern)}
        changes["pattern"] = _renamed(term.pattern, new)
        inner = values | {old: Var(name) for old, name in new.items()}
    for key, child in children(term).items():
        changes[key] = substitute(child, inner if key == "body" else values)
    return replace(term, **changes)


def _renamed(pattern, new):
    return tuple(_renamed(part, new) for part in pattern) if isinstance(pattern, tuple) else new[pattern]


def is_function(term):
    match term:
        case Let(body=inner) | If(then=inner):
            return is_function(inner)
    return isinstance(term, Lam)


def without_functions(term):
    match term:
        case Lam():
            return term
        case App(function, argument):
            match substitute(without_functions(function), {}):
                case Lam(pattern, body):
                    return without_functions(Let(pattern, argument, body))
                case Let(pattern, bound, body):
                    return Let(pattern, bound, without_functions(App(body, argument)))
                case If(quantum, condition, then, otherwise):
                    return If(
                        quantum, condition, *[without_functions(App(branch, argument)) for branch in (then, otherwise)]
                    )
        case Let(pattern, bound, body):
            if is_function(bound := without_functions(bound)):
                return without_functions(substitute(body, {pattern: bound}))
            return Let(pattern, bound, without_functions(body))
    return replace(term, **{key: without_functions(child) for key, child in children(term).items()})


def without_known_arguments(term):
    """An argument with no free qubits is inlined where it is used at most once on each path."""
    if isinstance(term, Let) and isinstance(term.pattern, tuple) and isinstance(term.bound, Pair):
        first, second = term.pattern
        return without_known_arguments(Let(first, term.bound.first, Let(second, term.bound.second, term.body)))
    if isinstance(term, Let) and isinstance(term.pattern, str) and not free(term.bound):
        bound, count = without_known_arguments(term.bound), uses(term.pattern, term.body)
        if count == 0 or (count == 1 and not any(garbage for _, garbage in amplitudes(bound, {}))):
            return without_known_arguments(substitute(term.body, {term.pattern: bound}))
    return replace(term, **{key: without_known_arguments(child) for key, child in children(term).items()})


def amplitudes(term, values):
    """The amplitude of each pair of a result and its garbage, when the variables hold these bits."""
    total = defaultdict(complex)
    for value, garbage, amplitude in _paths(term, values):
        total[value, garbage] += amplitude
    return {key: amplitude for key, amplitude in total.items() if abs(amplitude) > 1e-14}


def _paths(term, values):
    def each(part, bound=values):
        return [(value, garbage, amplitude) for (value, garbage), amplitude in amplitudes(part, bound).items()]

    match term:
        case Var(name):
            return [(values[name], (), 1)]
        case Bit(value):
            return [(value, (), 1)]
        case Unit():
            return [((), (), 1)]
        case Scale(factor, inner):
            return [(value, garbage, factor * amplitude) for value, garbage, amplitude in each(inner)]
        case Sum(kappa, first, lam, second):
            return each(Scale(kappa, first)) + each(Scale(lam, second))
        case Pair(first, second):
            return [((x, y), g + h, a * b) for (x, g, a), (y, h, b) in itertools.product(each(first), each(second))]
        case Let(pattern, bound, body):
            found, needed = [], free(body)
            for x, g, a in each(bound):
                named = _matched(pattern, x)
                dropped = tuple(bit for name in named if name not in needed for bit in flat(named[name]))
                found += [(y, g + dropped + h, a * b) for y, h, b in each(body, values | named)]
            return found
        case If(quantum, condition, then, otherwise):
            found = []
            for x, g, a in each(condition):
                taken, other = (then, otherwise) if x else (otherwise, then)
                dropped = tuple(bit for name in sorted(free(other) - free(taken)) for bit in flat(values[name]))
                found += [(y, g + (() if quantum else (x,)) + dropped + h, a * b) for y, h, b in each(taken)]
            return found


def _matched(pattern, value):
    if isinstance(pattern, str):
        return {pattern: value}
    return _matched(pattern[0], value[0]) | _matched(pattern[1], value[1])


def kraus_operators(function, inputs, outputs):
    """For a function of so many curried qubits. The first qubit is the most significant, in and out."""
    names = [f"input{index}" for index in range(inputs)]
    for name in names:
        function = App(function, Var(name))
    term = without_known_arguments(substitute(without_functions(function), {}))
    operators = defaultdict(lambda: np.zeros((2**outputs, 2**inputs), complex))
    for column, bits in enumerate(itertools.product((0, 1), repeat=inputs)):
        for (value, garbage), amplitude in amplitudes(term, dict(zip(names, bits, strict=True))).items():
            operators[garbage][int("0" + "".join(map(str, flat(value))), 2), column] += amplitude
    return dict(operators)
