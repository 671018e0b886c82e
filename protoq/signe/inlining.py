"""Inlines functions, higher-order and polymorphic ones included, by evaluating a term with symbols for its qubits."""

from __future__ import annotations

from cmath import phase
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from protoq.circuit.shapes import QUBIT, PairShape, Shape
from protoq.diagnostics import ProtoqError, Span
from protoq.signe import core, doubts, syntax
from protoq.signe.budget import Budget
from protoq.signe.core import Block, Statement, Variable
from protoq.signe.syntax import Binder, Definition, Name, Pattern, Term


@dataclass(frozen=True, eq=False, slots=True)
class _Frame:
    """The names bound during one evaluation of a body. No binder is evaluated twice in one frame."""

    values: dict[Binder, _Value]
    parent: _Frame | None = None


@dataclass(frozen=True, eq=False, slots=True)
class _Pair:
    first: _Value
    second: _Value


@dataclass(frozen=True, eq=False, slots=True)
class _Closure:
    term: syntax.Lambda
    frame: _Frame


@dataclass(frozen=True, eq=False, slots=True)
class _Pointwise:
    """A conditional or a multiple of functions, which waits for the arguments that it will pass inwards."""

    term: syntax.Conditional | syntax.Scaled
    frame: _Frame
    arguments: tuple[_Value, ...]


@dataclass(eq=False, slots=True)
class _Deferred:
    """A function that takes statements to make, such as `choose ~+ ~-`. Inlining repeats them at each call."""

    term: Term
    frame: _Frame
    unused: tuple[list[Statement], _Value] | None
    """The evaluation that showed it to be a function, kept for the first call."""


_Function = _Closure | _Pointwise | _Deferred
_Value = Variable | _Pair | _Function


def inline(
    term: Term, arguments: Sequence[Shape], targets: Mapping[Name, Binder | Definition], budget: Budget
) -> tuple[list[Variable], Block]:
    """A well-typed first-order term applied to arguments of these shapes, and the variables that stand for them."""
    inliner = _Inliner(term.span, targets, budget)
    values = [_symbols(shape) for shape in arguments]
    body = inliner.block(term, _Frame({}), tuple(values), term)
    assert body is not None
    return [variable for value in values for variable in inliner.leaves(value, term)], body[0]


def _symbols(shape: Shape) -> _Value:
    if isinstance(shape, PairShape):
        return _Pair(_symbols(shape.first), _symbols(shape.second))
    return Variable(shape is QUBIT)


class _Inliner:
    def __init__(self, own: Span, targets: Mapping[Name, Binder | Definition], budget: Budget) -> None:
        self.own = own
        self.targets = targets
        self.budget = budget
        self.statements: list[Statement] = []
        self.site = own
        self.called: dict[_Function, None] = {}
        """The functions called so far on this path, of those whose making is repeated at each call."""
        self.again = False
        """Whether this is within a second call of one."""

    def evaluate(self, term: Term, frame: _Frame) -> _Value:
        self.budget.spend(1)
        match term:
            case Name():
                return self.name(term, frame)
            case syntax.Application():
                return self.application(term, frame)
            case syntax.Ket():
                self.statements.append(core.Prepare([qubit := Variable(True)], {}, term.amplitudes))
                return qubit
            case syntax.Lambda():
                return _Closure(term, frame)
            case syntax.Conditional():
                return self.conditional(term, frame, ())
            case syntax.Tuple():
                return self.components(term, frame)
            case syntax.Let():
                self.bind(term.pattern, self.argument(term.bound, frame), frame)
                return self.evaluate(term.body, frame)
            case syntax.Scaled():
                return self.scaled(term, frame, ())
        assert isinstance(term, syntax.Annotated)
        return self.evaluate(term.term, frame)

    def name(self, term: Name, frame: _Frame) -> _Value:
        target = self.targets[term]
        if isinstance(target, Definition):
            outer, self.site = self.site, term.span if self.is_own(term) else self.site
            value = self.evaluate(target.body, _Frame({}))
            self.site = outer
            return value
        while target not in frame.values:
            assert frame.parent is not None
            frame = frame.parent
        return frame.values[target]

    def is_own(self, term: Term) -> bool:
        """Whether a term is part of the one being compiled, and not of a definition that it mentions."""
        own = self.own
        return term.span.source is own.source and own.start <= term.span.start < own.end

    def application(self, term: syntax.Application, frame: _Frame) -> _Value:
        function, argument = self.evaluate(term.function, frame), self.argument(term.argument, frame)
        outer, self.site = self.site, term.span if self.is_own(term) else self.site
        value = self.apply(function, argument)
        self.site = outer
        return value

    def argument(self, term: Term, frame: _Frame) -> _Value:
        start = len(self.statements)
        value = self.evaluate(term, frame)
        if len(self.statements) == start or not isinstance(value, _Function):
            return value
        statements = self.statements[start:]
        del self.statements[start:]
        return _Deferred(term, frame, (statements, value))

    def apply(self, function: _Value, argument: _Value) -> _Value:
        self.budget.spend(1)
        if isinstance(function, _Closure):
            frame = _Frame({}, function.frame)
            self.bind(function.term.pattern, argument, frame)
            return self.evaluate(function.term.body, frame)
        assert isinstance(function, _Pointwise | _Deferred)
        outer, self.again = self.again, self.again or function in self.called
        self.called[function] = None
        value = self.remake(function, argument)
        if self.again and isinstance(value, _Pointwise):
            self.called[value] = None
        self.again = outer
        return value

    def remake(self, function: _Pointwise | _Deferred, argument: _Value) -> _Value:
        if isinstance(function, _Pointwise):
            term, frame, arguments = function.term, _Frame({}, function.frame), (*function.arguments, argument)
            if isinstance(term, syntax.Scaled):
                return self.scaled(term, frame, arguments)
            return self.conditional(term, frame, arguments)
        if function.unused is None:
            start = len(self.statements)
            value = self.evaluate(function.term, _Frame({}, function.frame))
            if self.again and isinstance(value, _Pointwise) and _measures(value.term, self.statements[start:]):
                doubts.chosen_again(function.term.span)
            return self.apply(value, argument)
        (statements, value), function.unused = function.unused, None
        self.statements += statements
        return self.apply(value, argument)

    def bind(self, pattern: Pattern, value: _Value, frame: _Frame) -> None:
        if isinstance(pattern, Binder):
            frame.values[pattern] = self.renamed(value, pattern)
        elif pattern.items:
            for item in pattern.items[:-1]:
                assert isinstance(value, _Pair)
                self.bind(item, value.first, frame)
                value = value.second
            self.bind(pattern.items[-1], value, frame)

    def renamed(self, value: _Value, binder: Binder) -> _Value:
        """Binding is a use, whatever becomes of the new name: `let _ = x in x` shares `x`, and so decoheres it."""
        self.budget.spend(1)
        if isinstance(value, Variable):
            self.statements.append(core.Move([new := Variable(value.is_qubit, binder)], {value: 1}, [value]))
            return new
        if isinstance(value, _Pair):
            return _Pair(self.renamed(value.first, binder), self.renamed(value.second, binder))
        return value

    def components(self, term: syntax.Tuple, frame: _Frame) -> _Value:
        if not term.items:
            self.statements.append(core.Move([unit := Variable(False)], {}, []))
            return unit
        *items, value = [self.argument(item, frame) for item in term.items]
        for item in reversed(items):
            value = _Pair(item, value)
        return value

    def scaled(self, term: syntax.Scaled, frame: _Frame, arguments: Sequence[_Value]) -> _Value:
        start = len(self.statements)
        value = self.applied(term.term, frame, arguments)
        if isinstance(value, _Function):
            del self.statements[start:]
            return _Pointwise(term, frame, tuple(arguments))
        inputs, result = self.leaves(value, term), _like(value)
        self.statements.append(core.Move(self.leaves(result, term), core.counted(inputs), inputs, phase(term.factor)))
        return result

    def conditional(self, term: syntax.Conditional, frame: _Frame, arguments: Sequence[_Value]) -> _Value:
        before = len(self.called)
        then = self.block(term.then, frame, arguments, term)
        called_by_then = [self.called.popitem() for _ in range(len(self.called) - before)]
        if then is None:
            return _Pointwise(term, frame, tuple(arguments))
        otherwise = self.block(term.otherwise, frame, arguments, term)
        self.called.update(called_by_then)
        condition = self.block(term.condition, frame, (), term)
        assert condition is not None and otherwise is not None
        if self.again and arguments and _measures(term, condition[0].statements):
            doubts.chosen_again(term.span)
        blocks, result = (condition[0], then[0], otherwise[0]), _like(then[1])
        uses, site = core.conditional_uses(*blocks), None if self.is_own(term) else self.site
        self.budget.spend(len(uses))
        self.statements.append(core.Choose(self.leaves(result, term), uses, *blocks, term, site))
        return result

    def block(self, term: Term, frame: _Frame, arguments: Sequence[_Value], whole: Term) -> _Result | None:
        """A term in a block of its own, or None if it is still a function."""
        outer, self.statements = self.statements, []
        value = self.applied(term, frame, arguments)
        statements, self.statements = self.statements, outer
        return None if isinstance(value, _Function) else (core.block(statements, self.leaves(value, whole)), value)

    def applied(self, term: Term, frame: _Frame, arguments: Sequence[_Value]) -> _Value:
        value = self.evaluate(term, frame)
        for argument in arguments:
            value = self.apply(value, argument)
        return value

    def leaves(self, value: _Value, whole: Term) -> list[Variable]:
        found, pending = [], [value]
        while pending:
            if isinstance(part := pending.pop(), Variable):
                found.append(part)
            elif isinstance(part, _Pair):
                self.budget.spend(1)
                pending += (part.second, part.first)
            else:
                raise ProtoqError(
                    "this gives a tuple that holds a function, which has no circuit",
                    whole.span,
                    help="apply the function inside the conditional, sum or multiple, so that only qubits come out",
                )
        return found


_Result = tuple[Block, _Value]


def _measures(term: Term, statements: Sequence[Statement]) -> bool:
    """Whether a term is an `if` on something that these statements leave to chance."""
    pending = list(statements) if isinstance(term, syntax.Conditional) and term.keyword == "if" else []
    while pending:
        if isinstance(statement := pending.pop(), core.Prepare) and all(statement.amplitudes):
            return True
        if isinstance(statement, core.Choose):
            pending += (*statement.condition.statements, *statement.then.statements, *statement.otherwise.statements)
    return False


def _like(value: _Value) -> _Value:
    """New variables in the same arrangement."""
    if isinstance(value, _Pair):
        return _Pair(_like(value.first), _like(value.second))
    assert isinstance(value, Variable)
    return Variable(value.is_qubit)
