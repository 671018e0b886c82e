"""Core terms: those of the paper's Table 2, with data types, patterns and references to definitions.

Every name is resolved, and every `lift` and `force` is explicit.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from protoq.circuit.gates import Gate
from protoq.diagnostics import Span
from protoq.lang.nodes import node
from protoq.lang.types import Constructor, Scheme
from protoq.lang.unify import Type, Variable


@dataclass(eq=False, repr=False)
class Definition:
    """A `def`. Its body and scheme are filled in as its module is checked, since definitions refer to each other."""

    name: str
    span: Span
    comment: str = ""
    lengths: tuple[int, ...] = ()
    """Those of the lists in its first parameter, where its annotations give them as numbers."""
    guessed: bool = False
    """It has an error or needs something that has, so its scheme may allow more than it should."""
    outward: Hashable = None
    """What `typing/memory.py` compares, once that has been worked out."""
    body: Term = field(init=False)
    scheme: Scheme = field(init=False)


def stand_in(name: str, span: Span) -> Definition:
    """For a name whose declaration has an error, or is missing. It fits every use."""
    definition = Definition(name, span, guessed=True)
    definition.scheme = Scheme(Variable())
    return definition


@node
class Primitive:
    """A function on parameters, or with no arguments a constant, that Python computes."""

    name: str
    scheme: Scheme
    arity: int
    function: Callable[..., Any]
    comment: str
    span: Span | None = None


@node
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
        return 2 if self.gate.parameter and (self.gate.inputs or self.gate.opaque) else 1


Entity = Definition | Primitive | GateConstant | Constructor
"""What a name can stand for outside any function."""


@node
class Node:
    """A term or a pattern, with its place."""

    span: Span


@node
class Binder(Node):
    """The pattern that binds a variable, or is `_`. Each use of the variable refers to this object."""

    name: str
    type: Type


@node
class Destructure(Node):
    """The pattern of one constructor."""

    constructor: Constructor
    fields: tuple[Pattern, ...] = ()


@node
class Literal(Node):
    """A whole number is a `Real` if inference finds that its type is."""

    value: int | float | str
    type: Type


Pattern = Binder | Destructure | Literal


@node
class Local(Node):
    """The paper's variable x."""

    binder: Binder
    peeked: bool = False
    """Only the lengths of its lists are read, which does not use it up."""


@node
class Global(Node):
    """The paper's constant c, or a definition."""

    entity: Entity


@node
class Lambda(Node):
    """λx.M"""

    parameter: Pattern
    body: Term


@node
class App(Node):
    """M N, which with the constant `apply` is also the paper's apply(M, N)."""

    function: Term
    argument: Term


@node
class Let(Node):
    """let x = M in N, which by its pattern is also M; N and let ⟨x, y⟩ = M in N."""

    pattern: Pattern
    bound: Term
    body: Term


@node
class Construct(Node):
    """A constructor with all its fields: also the paper's *, ⟨M, N⟩, left M and right M."""

    constructor: Constructor
    fields: tuple[Term, ...] = ()


@node
class List(Node):
    """A list literal, kept flat however long it is."""

    items: tuple[Term, ...]


@node
class Case(Node):
    """Takes the first arm whose pattern fits."""

    subject: Term
    arms: tuple[tuple[Pattern, Term], ...]
    keyword: str = "case"
    """How it was written: `case`, `if`, `&&` or `||`."""


@node
class Operation(Node):
    """Arithmetic or a comparison. `type` is that of the first operand."""

    operator: str
    operands: tuple[Term, ...]
    type: Type


@node
class Lift(Node):
    """lift M. `inserted` says that the program did not write it."""

    body: Term
    inserted: bool = False


@node
class Force(Node):
    """force M"""

    body: Term


@node
class Box(Node):
    """The shape of the input is its type, with a length for each `List` in it, in the order written."""

    input: Type
    lengths: tuple[Term, ...]
    function: Term


@node
class Slice(Node):
    """`[start:stop]` in a place."""

    start: Term | None
    stop: Term | None


@node
class Part(Node):
    """A variable, or what some indices lead to inside it. Only the last step may be a slice."""

    binder: Binder
    steps: tuple[Term | Slice, ...] = ()
    negated: bool = False
    """As a control, it asks for 0."""


@node
class Group(Node):
    """A pair or a list of places."""

    items: tuple[Place, ...]
    listed: bool


Place = Part | Group


@node
class Bind(Node):
    """`let pattern = bound`, to the end of the braces."""

    pattern: Pattern
    bound: Term


@node
class Update(Node):
    """Binds `argument` to the place's value, and puts back what `call` gives: all of it, or all but the `result`."""

    place: Place
    argument: Binder
    call: Term
    result: Binder | None


@node
class Braces(Node):
    """Statements inside a statement. The span is that of the closing brace."""

    keyword: str
    statements: tuple[Statement, ...]
    returned: tuple[tuple[Binder, Local], ...]
    """Outer variables that were used up, each with the one that gives it back."""
    changed: tuple[Binder, ...]
    """Every outer variable that may have a new value afterwards."""


@node
class Loop(Node):
    """`for item in source { body }`. A term is used up, and a place is held while the loop runs."""

    item: Pattern
    source: Term | Place
    entry: tuple[Bind, ...]
    body: Braces
    rebuilt: Term | None
    """What goes back into the place, if the body changes the item."""
    changed: tuple[Binder, ...]


@node
class Branch(Node):
    """`if condition { then } else { otherwise }`"""

    condition: Term
    then: Braces
    otherwise: Braces


@node
class Enclosed(Node):
    """`control`, `when`, `invert`, `repeat` or `compute`, whose braces become circuits. Only the last has two."""

    keyword: str
    controls: Place | None
    times: Term | None
    bodies: tuple[Braces, ...]


Statement = Bind | Update | Loop | Branch | Enclosed


@node
class Do(Node):
    """A block. Its statements give variables new values, which nothing outside it sees."""

    statements: tuple[Statement, ...]
    result: Term
    borrowed: tuple[Local, ...]
    """The variables from outside that its places mention."""
    changed: frozenset[Binder]
    indexed: Mapping[Binder, int]
    """The variables that its places index, and how deeply."""


Term = Local | Global | Literal | Lambda | App | Let | Construct | List | Case | Operation | Lift | Force | Box | Do


def parts(place: Place) -> list[Part]:
    return [place] if isinstance(place, Part) else [part for item in place.items for part in parts(item)]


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
