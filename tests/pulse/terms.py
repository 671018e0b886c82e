"""Random well-typed PSTT terms, built by the rules of Figure 1 as printed, so that their grades are known."""

import re
from itertools import count
from typing import NamedTuple

import protoq

DURATIONS = {"SX": 20, "X": 20, "meas": 500, "RZ(0.25)": 0, "delay(7)": 7}
_fresh = count()


class Derived(NamedTuple):
    """`context ⊢ term : type`. A context maps names to (grade, type), and a type is a qubit, "1" or a tuple."""

    context: dict
    term: str
    type: object


def show(type_):
    match type_:
        case ("*", first, second):
            return f"({show(first)} * {show(second)})"
        case ("box", grade, inner):
            return f"[{grade}] {show(inner)}"
    return type_


def shifted(context, by):
    return {name: (grade + by, type_) for name, (grade, type_) in context.items()}


def variable(type_):
    name = f"v{next(_fresh)}"
    return Derived({name: (0, type_)}, name, type_)


def derive(rng, type_, depth=4):
    """A term of this type."""
    if depth == 0:
        return variable(type_)
    if rng.random() < 0.45:
        return _eliminate(rng, derive(rng, type_, depth - 1), depth - 1)
    match type_:
        case "1":
            return Derived({}, "*", "1")
        case ("box", grade, inner):
            body = derive(rng, inner, depth - 1)
            return Derived(shifted(body.context, grade), f"box {grade} {body.term}", type_)
        case ("*", first, second):
            left, right = derive(rng, first, depth - 1), derive(rng, second, depth - 1)
            both, arguments = left.context | right.context, f"({left.term}, {right.term})"
            if {first, second} == {"q0", "q1"} and rng.random() < 0.7:
                return Derived(shifted(both, -40), f"CZ[{first}, {second}]{arguments}", type_)
            return Derived(both, arguments, type_)
    gate, body = rng.choice(list(DURATIONS)), derive(rng, type_, depth - 1)
    return Derived(shifted(body.context, -DURATIONS[gate]), f"{gate}[{type_}]({body.term})", type_)


def _eliminate(rng, body, depth):
    context, names = dict(body.context), list(body.context)
    pairs = [(x, y) for x in names for y in names if x != y and context[x][0] == context[y][0]]
    if pairs and rng.random() < 0.7:
        x, y = rng.choice(pairs)
        (grade, first), (_, second) = context.pop(x), context.pop(y)
        pattern, bound = f"({x}, {y})", derive(rng, ("*", first, second), depth)
    elif names and rng.random() < 0.6:
        x, boxed = rng.choice(names), rng.randint(-30, 30)
        grade, inner = context.pop(x)
        pattern, bound, grade = f"box {boxed} {x}", derive(rng, ("box", boxed, inner), depth), grade - boxed
    else:
        pattern, bound, grade = "*", derive(rng, "1", depth), rng.randint(-30, 30)
    return Derived(shifted(bound.context, grade) | context, f"let {pattern} = {bound.term} in {body.term}", body.type)


def substitute(outer, name, inner):
    """Proposition 2: the judgement that should hold of `outer[name := inner]`."""
    context = dict(outer.context)
    grade, _ = context.pop(name)
    term = re.sub(rf"\b{name}\b", f"({inner.term})", outer.term)
    return Derived(shifted(inner.context, grade) | context, term, outer.type)


def declare(name, derived, graded=True):
    context = ", ".join(f"{x} :{f'^{d}' * graded} {show(type_)}" for x, (d, type_) in derived.context.items())
    return f"schedule {name} ({context}) : {show(derived.type)} = {derived.term}\n"


def program(text, chip="line:3"):
    return protoq.loads(f'chip "{chip}"\n{text}', "pstt")
