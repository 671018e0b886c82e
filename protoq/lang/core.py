"""Core terms: those of the paper's Table 2, with data types, patterns and references to definitions.

Every name is resolved, and every `lift` and `force` is explicit.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from protoq.circuit.gates import Gate
from protoq.diagnostics import Span
from protoq.lang.types import Constructor, Scheme
from protoq.lang.unify import Type


@dataclass(eq=False, repr=False)
class Definition:
    """A `def`. Its body and scheme are filled in as its module is checked, since definitions refer to each other."""

    name: str
    span: Span
    comment: str = ""
    body: Term = field(init=False)
    scheme: Scheme = field(init=False)


@dataclass(frozen=True, eq=False, repr=False)
class Primitive:
    """A function on parameters, or with no arguments a constant, that Python computes."""

    name: str
    scheme: Scheme
    arity: int
    function: Callable[..., Any]
    comment: str
    span: Span | None = None


@dataclass(frozen=True, eq=False, repr=False)
class GateConstant:
    """A gate of the table, or one that a program declares."""

    name: str
    scheme: Scheme
    gate: Gate
    comment: str
    span: Span | None = None

    @property
    def arity(self) -> int:
        """The parameter if there is one, then the wires, which `bit` and `gphase` do not take."""
        return 2 if self.gate.parameter and self.gate.inputs else 1


Entity = Definition | Primitive | GateConstant | Constructor
"""What a name can stand for outside any function."""


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """A term or a pattern, with its place."""

    span: Span


@dataclass(frozen=True, eq=False, repr=False)
class Binder(Node):
    """The pattern that binds a variable, or is `_`. Each use of the variable refers to this object."""

    name: str
    type: Type


@dataclass(frozen=True, eq=False, repr=False)
class Destructure(Node):
    """The pattern of one constructor."""

    constructor: Constructor
    fields: tuple[Pattern, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Literal(Node):
    """A whole number is a `Real` if inference finds that its type is."""

    value: int | float | str
    type: Type


Pattern = Binder | Destructure | Literal


@dataclass(frozen=True, eq=False, repr=False)
class Local(Node):
    """The paper's variable x."""

    binder: Binder


@dataclass(frozen=True, eq=False, repr=False)
class Global(Node):
    """The paper's constant c, or a definition."""

    entity: Entity


@dataclass(frozen=True, eq=False, repr=False)
class Lambda(Node):
    """λx.M"""

    parameter: Pattern
    body: Term


@dataclass(frozen=True, eq=False, repr=False)
class App(Node):
    """M N, which with the constant `apply` is also the paper's apply(M, N)."""

    function: Term
    argument: Term


@dataclass(frozen=True, eq=False, repr=False)
class Let(Node):
    """let x = M in N, which by its pattern is also M; N and let ⟨x, y⟩ = M in N."""

    pattern: Pattern
    bound: Term
    body: Term


@dataclass(frozen=True, eq=False, repr=False)
class Construct(Node):
    """A constructor with all its fields: also the paper's *, ⟨M, N⟩, left M and right M."""

    constructor: Constructor
    fields: tuple[Term, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class List(Node):
    """A list literal, kept flat however long it is."""

    items: tuple[Term, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Case(Node):
    """Takes the first arm whose pattern fits."""

    subject: Term
    arms: tuple[tuple[Pattern, Term], ...]
    keyword: str = "case"
    """How it was written: `case`, `if`, `&&` or `||`."""


@dataclass(frozen=True, eq=False, repr=False)
class Operation(Node):
    """Arithmetic or a comparison. `type` is that of the first operand."""

    operator: str
    operands: tuple[Term, ...]
    type: Type


@dataclass(frozen=True, eq=False, repr=False)
class Lift(Node):
    """lift M. `inserted` says that the program did not write it."""

    body: Term
    inserted: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Force(Node):
    """force M"""

    body: Term


@dataclass(frozen=True, eq=False, repr=False)
class Box(Node):
    """The shape of the input is its type, with a length for each `List` in it, in the order written."""

    input: Type
    lengths: tuple[Term, ...]
    function: Term


Term = Local | Global | Literal | Lambda | App | Let | Construct | List | Case | Operation | Lift | Force | Box


def spine(term: Term) -> tuple[Term, list[App]]:
    """The head of a chain of applications, and the applications from the innermost."""
    applications = []
    while isinstance(term, App):
        applications.append(term)
        term = term.function
    return term, applications[::-1]


def parameters_and_body(term: Term) -> tuple[list[Pattern], Term]:
    parameters = []
    while isinstance(term, Lambda):
        parameters.append(term.parameter)
        term = term.body
    return parameters, term


def arity(term: Term) -> int:
    """How many arguments a known function takes before it does anything; 0 for any other term."""
    match term:
        case Global(_, Definition() as definition):
            return len(parameters_and_body(definition.body)[0])
        case Global(_, Constructor() as constructor):
            return len(constructor.fields)
        case Global(_, Primitive() | GateConstant() as constant):
            return constant.arity
    return 0


def binders(pattern: Pattern) -> list[Binder]:
    found, pending = [], [pattern]
    while pending:
        if isinstance(part := pending.pop(), Binder):
            found.append(part)
        elif isinstance(part, Destructure):
            pending += reversed(part.fields)
    return found
