"""The surface syntax of `.pq`, as the parser gives it."""

from __future__ import annotations

from dataclasses import dataclass

from protoq.diagnostics import Span


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    span: Span


@dataclass(frozen=True, eq=False, repr=False)
class Name(Node):
    text: str


@dataclass(frozen=True, eq=False, repr=False)
class NamedType(Node):
    """A type constructor with its arguments. The operators are named `!`, `*`, `+` and `-o`."""

    name: Name
    arguments: tuple[TypeSyntax, ...] = ()


TypeSyntax = NamedType | Name
"""A bare name is a type variable."""


@dataclass(frozen=True, eq=False, repr=False)
class Signature(Node):
    constraints: tuple[TypeSyntax, ...]
    type: TypeSyntax


@dataclass(frozen=True, eq=False, repr=False)
class Literal(Node):
    value: int | float | str


@dataclass(frozen=True, eq=False, repr=False)
class Wildcard(Node):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class ConstructorPattern(Node):
    """Also for the constructors that have syntax of their own, named `()`, `,`, `[]` and `::`."""

    name: Name
    arguments: tuple[Pattern, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class TypedPattern(Node):
    pattern: Pattern
    type: TypeSyntax


Pattern = Name | Wildcard | Literal | ConstructorPattern | TypedPattern


@dataclass(frozen=True, eq=False, repr=False)
class Function(Node):
    parameter: Pattern
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Application(Node):
    function: Expression
    argument: Expression
    piped: bool = False
    """Written `argument |> function`, so the argument is evaluated first."""


@dataclass(frozen=True, eq=False, repr=False)
class Let(Node):
    """`bound; body` has no pattern."""

    pattern: Pattern | None
    bound: Expression
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class If(Node):
    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Case(Node):
    subject: Expression
    arms: tuple[tuple[Pattern, Expression], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Pair(Node):
    first: Expression
    second: Expression


@dataclass(frozen=True, eq=False, repr=False)
class List(Node):
    items: tuple[Expression, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Operation(Node):
    """A binary operator, or `-` with one operand."""

    operator: Name
    operands: tuple[Expression, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Typed(Node):
    expression: Expression
    signature: Signature


@dataclass(frozen=True, eq=False, repr=False)
class Lift(Node):
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Force(Node):
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class ShapePair(Node):
    first: ShapeSyntax
    second: ShapeSyntax


@dataclass(frozen=True, eq=False, repr=False)
class ShapePower(Node):
    item: ShapeSyntax
    count: Expression


ShapeSyntax = NamedType | ShapePair | ShapePower


@dataclass(frozen=True, eq=False, repr=False)
class Box(Node):
    shape: ShapeSyntax | None
    function: Expression


Expression = (
    Name | Literal | Function | Application | Let | If | Case | Pair | List | Operation | Typed | Lift | Force | Box
)


@dataclass(frozen=True, eq=False, repr=False)
class Definition(Node):
    name: Name
    parameters: tuple[Pattern, ...]
    result: Signature | None
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Alias(Node):
    name: Name
    parameters: tuple[Name, ...]
    type: TypeSyntax


@dataclass(frozen=True, eq=False, repr=False)
class Data(Node):
    name: Name
    parameters: tuple[Name, ...]
    variants: tuple[NamedType, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Wire(Node):
    name: Name


@dataclass(frozen=True, eq=False, repr=False)
class Gate(Node):
    name: Name
    type: TypeSyntax
    duration: int | None
    inverse: Name | None


@dataclass(frozen=True, eq=False, repr=False)
class Import(Node):
    target: Name
    quoted: bool
    alias: Name | None


@dataclass(frozen=True, eq=False, repr=False)
class Check(Node):
    """The claim is the unparsed text of a stabilizer type, or the right side of `~`."""

    subject: Expression
    claim: Span | Expression


@dataclass(frozen=True, eq=False, repr=False)
class Stabilizer(Node):
    name: Name
    type: Span


Declaration = Definition | Alias | Data | Wire | Gate | Import | Check | Stabilizer
