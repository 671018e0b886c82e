"""Seeded random terms that the rules accept, and their text. A type is "qubit", "unit" or a pair of types."""

import cmath
import itertools
import math

from tests.signe.meaning import App, Bit, If, Lam, Let, Pair, Scale, Sum, Unit, Var, flat


def function(parameters, body):
    for parameter in reversed(parameters):
        body = Lam(parameter, body)
    return body


def call(term, *arguments):
    for argument in arguments:
        term = App(term, argument)
    return term


f, g, x, y, q = map(Var, "fgxyq")
HALF = math.sqrt(0.5)
LIBRARY = {
    "id": function("x", x),
    "apply": function("fx", App(f, x)),
    "compose": function("fgx", App(f, App(g, x))),
    "twice": function("fx", App(f, App(f, x))),
    "first": Lam(("x", "y"), x),
    "konst": function("xy", x),
    "choose": function("xyq", If(True, q, y, x)),
    "guarded": function("fqx", If(True, q, Pair(Bit(1), App(f, x)), Pair(Bit(0), x))),
    "flip": function("q", If(True, q, Bit(0), Bit(1))),
    "had": function("q", If(True, q, Sum(HALF, Bit(0), -HALF, Bit(1)), Sum(HALF, Bit(0), HALF, Bit(1)))),
    "quarter": function("q", If(True, q, Scale(cmath.exp(0.25j * math.pi), Bit(1)), Bit(0))),
}


def width(type_):
    return flat(type_).count("qubit")


class Generator:
    """Every variable in a `context` is a qubit that the term must use. A strict term has room for them all."""

    def __init__(self, rng):
        self.rng = rng
        self.names = (f"x{index}" for index in itertools.count())
        self.round_angles = rng.random() < 0.6

    def type(self, qubits):
        if qubits <= 1 and self.rng.random() < 0.93:
            return "qubit" if qubits else "unit"
        split = self.rng.randint(1, qubits - 1) if qubits > 1 else self.rng.randint(0, qubits)
        return self.type(split), self.type(qubits - split)

    def angle(self):
        return self.rng.randint(-4, 4) * math.pi / 4 if self.round_angles else self.rng.uniform(-4, 4)

    def phase(self):
        return cmath.exp(1j * self.angle()) if self.rng.random() < 0.6 else 1

    def amplitudes(self):
        tilt = math.pi / 4 if self.round_angles and self.rng.random() < 0.7 else self.angle()
        return math.cos(tilt) * self.phase(), math.sin(tilt) * self.phase()

    def pattern(self, type_):
        """A pattern, and the names of its qubits."""
        if isinstance(type_, tuple):
            (first, these), (second, those) = map(self.pattern, type_)
            return (first, second), these + those
        name = next(self.names)
        return name, [name] * (type_ == "qubit")

    def split(self, context, left_room, right_room):
        """Share variables between two terms, giving some to both where there is room."""
        context = self.rng.sample(context, len(context))
        count = self.rng.randint(max(0, len(context) - right_room), min(len(context), left_room))
        left, right = context[:count], context[count:]
        if left and len(right) < right_room and self.rng.random() < 0.25:
            right = [*right, self.rng.choice(left)]
        return left, right

    def term(self, context, type_, strict, depth):
        forms = [self.plain]
        if depth > 0:
            forms += [self.let, self.let, self.scaled, self.wrapped, *[self.measured, self.weakened] * (not strict)]
            if len(context) <= width(type_) > 0:
                forms += [self.quantum] * 3 + [self.unitary] * 2 * (len(context) == width(type_))
            if len(context) < width(type_):
                forms += [self.superposed] * 2
        return self.rng.choice(forms)(context, type_, strict, depth - 1)

    def plain(self, context, type_, strict, depth):
        if len(context) > width(type_):
            return call(LIBRARY["first"], Pair(self.plain(context[1:], type_, strict, depth), Var(context[0])))
        if isinstance(type_, tuple):
            sides = zip(self.split(context, *map(width, type_)), type_, strict=True)
            return Pair(*[self.term(part, side, strict, depth) for part, side in sides])
        return Var(context[0]) if context else Bit(self.rng.randint(0, 1)) if type_ == "qubit" else Unit()

    def let(self, context, type_, strict, depth):
        room = max(width(type_), len(context)) if strict else len(context) + 1
        size = self.rng.randint(min(1, room), min(room, 3))
        taken, kept = self.split(context, size, room - size)
        pattern, names = self.pattern(middle := self.type(size))
        bound, body = self.term(taken, middle, strict, depth), self.term(kept + names, type_, strict, depth)
        return self.rng.choice([Let(pattern, bound, body), App(Lam(pattern, body), bound)])

    def scaled(self, context, type_, strict, depth):
        return Scale(self.phase(), self.term(context, type_, strict, depth))

    def wrapped(self, context, type_, strict, depth):
        """The same term by way of polymorphic functions, one of which drops a state that is never prepared."""
        term, name = self.term(context, type_, strict, depth), next(self.names)
        unused = self.term([], "qubit", False, min(depth, 1))
        polymorphic = Let(name, LIBRARY["id"], call(Var(name), Var(name), term))
        return self.rng.choice([polymorphic, call(LIBRARY["konst"], term, unused)])

    def weakened(self, context, type_, strict, depth):
        junk, kept = self.split(context, len(context), len(context))
        return Let(next(self.names), self.term(junk, "qubit", False, depth), self.term(kept, type_, False, depth))

    def measured(self, context, type_, strict, depth):
        condition, rest = self.split(context, len(context), len(context))
        branches = [self.term(part, type_, False, depth) for part in self.split(rest, len(rest), len(rest))]
        return If(False, self.term(condition, "qubit", False, depth), *branches)

    def quantum(self, context, type_, strict, depth):
        condition, rest = self.split(context, 1, width(type_) - 1)
        condition = self.term(condition, "qubit", True, min(depth, 1))
        then, otherwise = self.orthogonal(rest, type_, depth)
        if not rest and self.rng.random() < 0.4:
            return call(LIBRARY["choose"], otherwise, then, condition)
        return If(True, condition, then, otherwise)

    def superposed(self, context, type_, strict, depth):
        (kappa, lam), (first, second) = self.amplitudes(), self.orthogonal(context, type_, depth)
        return Sum(kappa, first, lam, second)

    def unitary(self, context, type_, strict, depth):
        return call(LIBRARY["apply"], self.operation(type_, depth), self.plain(context, type_, True, 0))

    def operation(self, type_, depth):
        """A strict function from a type to itself."""
        choice = self.rng.random()
        if depth > 0 and choice < 0.25:
            return call(LIBRARY["compose"], self.operation(type_, depth - 1), self.operation(type_, depth - 1))
        if depth > 0 and choice < 0.35:
            return call(LIBRARY["twice"], self.operation(type_, depth - 1))
        if type_ == "qubit" and choice < 0.7:
            return LIBRARY[self.rng.choice(["flip", "had", "quarter"])]
        if type_ == "qubit":
            return call(LIBRARY["choose"], *self.orthogonal([], type_, depth))
        if type_[0] == "qubit" and choice < 0.7:
            return Lam(("c", "t"), call(LIBRARY["guarded"], self.operation(type_[1], depth), Var("c"), Var("t")))
        pattern, names = self.pattern(type_)
        return Lam(pattern, self.term(names, type_, True, depth))

    def orthogonal(self, context, type_, depth):
        """Two strict terms that one of the five rules shows to be orthogonal."""
        choice = self.rng.random() if depth > 0 else 1
        if choice < 0.15:
            return [Scale(self.phase(), term) for term in self.orthogonal(context, type_, depth - 1)]
        if choice < 0.4:
            first, second = self.orthogonal(context, type_, depth - 1)
            (a, b), turn = self.amplitudes(), self.phase()
            return Sum(a, first, b, second), Sum(-turn * b.conjugate(), first, turn * a.conjugate(), second)
        if choice < 0.6 and not context:
            return self.orthogonal_vectors(type_, depth - 1)
        if type_ == "qubit":
            return self.rng.sample([Bit(0), Bit(1)], 2)
        side = self.rng.choice([side for side in (0, 1) if width(type_[side])])
        inside, beside = self.split(context, width(type_[side]) - 1, width(type_[1 - side]))
        pairs = [
            (term, self.term(beside, type_[1 - side], True, depth - 1))
            for term in self.orthogonal(inside, type_[side], depth - 1)
        ]
        return [Pair(*(pair[::-1] if side else pair)) for pair in pairs]

    def orthogonal_vectors(self, type_, depth):
        """One operation on two orthogonal states. On a pair, one side goes on through CNOTs that do nothing in all."""
        operation, terms = self.operation(type_, depth + 1), self.orthogonal([], type_, depth)
        first, second = [App(operation, term) for term in terms]
        if type_ == ("qubit", "qubit"):
            for _ in range(3):
                first = Let(("a", "b"), first, call(LIBRARY["guarded"], LIBRARY["flip"], Var("b"), Var("a")))
        return first, second


def show_type(type_):
    return f"({show_type(type_[0])} * {show_type(type_[1])})" if isinstance(type_, tuple) else type_


def show(term, ascii_only=False, named=True):
    def s(part):
        return show(part, ascii_only)

    def pattern(part):
        return f"({pattern(part[0])}, {pattern(part[1])})" if isinstance(part, tuple) else part

    def scalar(value):
        return f"({value.real!r} + {value.imag!r} i)"

    if named and (name := next((name for name, known in LIBRARY.items() if known is term), None)):
        return name
    match term:
        case Var(name):
            return name
        case Bit(value):
            return f"|{value}>" if ascii_only else f"~{value}"
        case Unit():
            return "()"
        case Pair(first, second):
            return f"({s(first)}, {s(second)})"
        case Lam(parameter, body):
            return "(" + ("\\" if ascii_only else "λ") + f"{pattern(parameter)} . {s(body)})"
        case App(App(outer, first), second) if outer is LIBRARY["compose"]:
            return f"({s(first)} {'@' if ascii_only else '∘'} {s(second)})"
        case App(operation, argument):
            return f"({s(operation)} {s(argument)})"
        case Let(bound_to, bound, body):
            return f"(let {pattern(bound_to)} = {s(bound)} in {s(body)})"
        case If(quantum, condition, then, otherwise):
            keyword = "if" if not quantum else "if*" if ascii_only else "if°"
            return f"({keyword} {s(condition)} then {s(then)} else {s(otherwise)})"
        case Scale(factor, inner):
            return f"({scalar(factor)} * {s(inner)})"
        case Sum(kappa, first, lam, second):
            return f"({scalar(kappa)} * {s(first)} + {scalar(lam)} * {s(second)})"


LIBRARY_TEXT = "".join(f"{name} := {show(term, named=False)}\n" for name, term in LIBRARY.items())
