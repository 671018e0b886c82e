"""The surface syntax of `.pq`, as the parser gives it."""

from __future__ import annotations

from dataclasses import dataclass

from protoq.diagnostics import Span


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """Any piece of syntax, with its place."""

    span: Span


@dataclass(frozen=True, eq=False, repr=False)
class Name(Node):
    """A variable, constant, constructor or type name, perhaps qualified."""

    text: str


@dataclass(frozen=True, eq=False, repr=False)
class NamedType(Node):
    """A type constructor with its arguments. The operators are named `!`, `*`, `+` and `-o`."""

    name: Name
    arguments: tuple[TypeSyntax, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class SizedType(Node):
    """`item^count`, in a type or in the shape of a `box`."""

    item: TypeSyntax
    count: Expression


TypeSyntax = NamedType | SizedType | Name
"""A bare name is a type variable."""


@dataclass(frozen=True, eq=False, repr=False)
class Signature(Node):
    """`(Param a, Wires t) => type`, where the constraints may be left out."""

    constraints: tuple[TypeSyntax, ...]
    type: TypeSyntax


@dataclass(frozen=True, eq=False, repr=False)
class Literal(Node):
    """A number or a string."""

    value: int | float | str


@dataclass(frozen=True, eq=False, repr=False)
class Wildcard(Node):
    """`_`"""


@dataclass(frozen=True, eq=False, repr=False)
class ConstructorPattern(Node):
    """Also for the constructors that have syntax of their own, named `()`, `,`, `[]` and `::`."""

    name: Name
    arguments: tuple[Pattern, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class TypedPattern(Node):
    """`(pattern : type)`"""

    pattern: Pattern
    type: TypeSyntax


Pattern = Name | Wildcard | Literal | ConstructorPattern | TypedPattern


@dataclass(frozen=True, eq=False, repr=False)
class Function(Node):
    """`\\parameter -> body`"""

    parameter: Pattern
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Application(Node):
    """`function argument`"""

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
    """`if condition then ... else ...`"""

    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Case(Node):
    """`case subject of { pattern -> body | ... }`"""

    subject: Expression
    arms: tuple[tuple[Pattern, Expression], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Pair(Node):
    """`(first, second)`; a longer tuple nests to the right."""

    first: Expression
    second: Expression


@dataclass(frozen=True, eq=False, repr=False)
class List(Node):
    """`[a, b, c]`"""

    items: tuple[Expression, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Operation(Node):
    """A binary operator, or `-` with one operand."""

    operator: Name
    operands: tuple[Expression, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Typed(Node):
    """`(expression : signature)`"""

    expression: Expression
    signature: Signature


@dataclass(frozen=True, eq=False, repr=False)
class Lift(Node):
    """`lift body`"""

    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Force(Node):
    """`force body`"""

    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Box(Node):
    """`box[shape] function`"""

    shape: TypeSyntax | None
    function: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Index(Node):
    """`target[start]` or `target[start:stop]`"""

    target: Name | Index
    start: Expression | None
    stop: Expression | None = None
    sliced: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Do(Node):
    """`do { statements; return result }`"""

    statements: tuple[Statement, ...]
    result: Expression | None


Expression = (
    Name | Literal | Function | Application | Let | If | Case | Pair | List | Operation | Typed | Lift | Force | Box
    | Index | Do
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class Braces(Node):
    """`{ statements }`, with the span of the closing brace."""

    statements: tuple[Statement, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Bind(Node):
    """`let pattern = bound`, or `pattern <- bound` if `in_place`."""

    pattern: Pattern
    bound: Expression
    in_place: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class For(Node):
    """`for pattern in items { body }`. Like the other statements with braces, its span stops before them."""

    pattern: Pattern
    items: Expression
    body: Braces


@dataclass(frozen=True, eq=False, repr=False)
class Branch(Node):
    """`if condition { then } else { otherwise }`"""

    condition: Expression
    then: Braces
    otherwise: Braces


@dataclass(frozen=True, eq=False, repr=False)
class Enclosed(Node):
    """`keyword argument { body }`, or `compute { body } use { body }`."""

    keyword: str
    argument: Expression | None
    bodies: tuple[Braces, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Return(Node):
    """`return value`, which the parser moves into its `Do`."""

    value: Expression


Statement = Expression | Bind | For | Branch | Enclosed | Return


@dataclass(frozen=True, eq=False, repr=False)
class Definition(Node):
    """`def name parameters : result = body`"""

    name: Name
    parameters: tuple[Pattern, ...]
    result: Signature | None
    body: Expression


@dataclass(frozen=True, eq=False, repr=False)
class Alias(Node):
    """`type Name parameters = type`"""

    name: Name
    parameters: tuple[Name, ...]
    type: TypeSyntax


@dataclass(frozen=True, eq=False, repr=False)
class Data(Node):
    """`data Name parameters = Variant fields | ...`"""

    name: Name
    parameters: tuple[Name, ...]
    variants: tuple[NamedType, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Wire(Node):
    """`wire Name`"""

    name: Name


@dataclass(frozen=True, eq=False, repr=False)
class Gate(Node):
    """`gate Name : type { duration = ..., inverse = ... }`"""

    name: Name
    type: TypeSyntax
    duration: int | None
    inverse: Name | None


@dataclass(frozen=True, eq=False, repr=False)
class Import(Node):
    """`import target as alias`"""

    target: Name
    quoted: bool
    alias: Name | None


@dataclass(frozen=True, eq=False, repr=False)
class Check(Node):
    """The claim is the unparsed text of a stabilizer type, or the right side of `~`, or of `|=` in a contract."""

    subject: Expression
    claim: Span | Expression
    within: Expression | None = None
    """The error of `~[error]`."""
    contract: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Stabilizer(Node):
    """`stabilizer name = type`, with the type not yet parsed."""

    name: Name
    type: Span


Declaration = Definition | Alias | Data | Wire | Gate | Import | Check | Stabilizer
