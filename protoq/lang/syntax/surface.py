"""The surface syntax of `.pq`, as the parser gives it."""

from __future__ import annotations

from protoq.diagnostics import ProtoqError, Span
from protoq.lang.nodes import node


@node
class Node:
    """Any piece of syntax, with its place."""

    span: Span


@node
class Name(Node):
    """A variable, constant, constructor or type name, perhaps qualified."""

    text: str


@node
class NamedType(Node):
    """A type constructor with its arguments. The operators are named `!`, `*`, `+` and `-o`."""

    name: Name
    arguments: tuple[TypeSyntax, ...] = ()


@node
class SizedType(Node):
    """`item^count`, in a type or in the shape of a `box`."""

    item: TypeSyntax
    count: Expression


TypeSyntax = NamedType | SizedType | Name
"""A bare name is a type variable."""


@node
class Signature(Node):
    """`(Param a, Wires t) => type`, where the constraints may be left out."""

    constraints: tuple[TypeSyntax, ...]
    type: TypeSyntax


@node
class Literal(Node):
    """A number or a string."""

    value: int | float | str


@node
class Wildcard(Node):
    """`_`"""


@node
class ConstructorPattern(Node):
    """Also for the constructors that have syntax of their own, named `()`, `,`, `[]` and `::`."""

    name: Name
    arguments: tuple[Pattern, ...] = ()


@node
class TypedPattern(Node):
    """`(pattern : type)`"""

    pattern: Pattern
    type: TypeSyntax


Pattern = Name | Wildcard | Literal | ConstructorPattern | TypedPattern


@node
class Function(Node):
    """`\\parameter -> body`"""

    parameter: Pattern
    body: Expression


@node
class Application(Node):
    """`function argument`"""

    function: Expression
    argument: Expression
    piped: bool = False
    """Written `argument |> function`, so the argument is evaluated first."""


@node
class Let(Node):
    """`bound; body` has no pattern."""

    pattern: Pattern | None
    bound: Expression
    body: Expression


@node
class If(Node):
    """`if condition then ... else ...`"""

    condition: Expression
    then: Expression
    otherwise: Expression


@node
class Case(Node):
    """`case subject of { pattern -> body | ... }`"""

    subject: Expression
    arms: tuple[tuple[Pattern, Expression], ...]


@node
class Pair(Node):
    """`(first, second)`; a longer tuple nests to the right."""

    first: Expression
    second: Expression


@node
class List(Node):
    """`[a, b, c]`"""

    items: tuple[Expression, ...]


@node
class Operation(Node):
    """A binary operator, or `-` with one operand."""

    operator: Name
    operands: tuple[Expression, ...]


@node
class Typed(Node):
    """`(expression : signature)`"""

    expression: Expression
    signature: Signature


@node
class Lift(Node):
    """`lift body`"""

    body: Expression


@node
class Force(Node):
    """`force body`"""

    body: Expression


@node
class Box(Node):
    """`box[shape] function`"""

    shape: TypeSyntax | None
    function: Expression


@node
class Index(Node):
    """`target[start]` or `target[start:stop]`"""

    target: Name | Index
    start: Expression | None
    stop: Expression | None = None
    sliced: bool = False


@node
class Do(Node):
    """`do { statements; return result }`"""

    statements: tuple[Statement, ...]
    result: Expression | None


Expression = (
    Name | Literal | Function | Application | Let | If | Case | Pair | List | Operation | Typed | Lift | Force | Box
    | Index | Do
)  # fmt: skip


@node
class Braces(Node):
    """`{ statements }`, with the span of the closing brace."""

    statements: tuple[Statement, ...]


@node
class Bind(Node):
    """`let pattern = bound`, or `pattern <- bound` if `in_place`."""

    pattern: Pattern
    bound: Expression
    in_place: bool = False


@node
class For(Node):
    """`for pattern in items { body }`. Like the other statements with braces, its span stops before them."""

    pattern: Pattern
    items: Expression
    body: Braces


@node
class Branch(Node):
    """`if condition { then } else { otherwise }`"""

    condition: Expression
    then: Braces
    otherwise: Braces


@node
class Enclosed(Node):
    """`keyword argument { body }`, or `compute { body } use { body }`."""

    keyword: str
    argument: Expression | None
    bodies: tuple[Braces, ...]


@node
class Return(Node):
    """`return value`, which the parser moves into its `Do`."""

    value: Expression


Statement = Expression | Bind | For | Branch | Enclosed | Return


@node
class Definition(Node):
    """`def name parameters : result = body`"""

    name: Name
    parameters: tuple[Pattern, ...]
    result: Signature | None
    body: Expression


@node
class Alias(Node):
    """`type Name parameters = type`"""

    name: Name
    parameters: tuple[Name, ...]
    type: TypeSyntax


@node
class Data(Node):
    """`data Name parameters = Variant fields | ...`"""

    name: Name
    parameters: tuple[Name, ...]
    variants: tuple[NamedType, ...]


@node
class Wire(Node):
    """`wire Name`"""

    name: Name


@node
class Gate(Node):
    """`gate Name : type { duration = ..., inverse = ... }`"""

    name: Name
    type: TypeSyntax
    duration: int | None
    inverse: Name | None


@node
class Import(Node):
    """`import target as alias`"""

    target: Name
    quoted: bool
    alias: Name | None


@node
class Check(Node):
    """The claim is the unparsed text of a stabilizer type, or the right side of `~`, or of `|=` in a contract."""

    subject: Expression
    claim: Span | Expression
    within: Expression | None = None
    """The error of `~[error]`."""
    contract: bool = False


@node
class Stabilizer(Node):
    """`stabilizer name = type`, with the type not yet parsed."""

    name: Name
    type: Span


@node
class Broken(Node):
    """Text that does not parse, with the names that it sets out to declare."""

    error: ProtoqError
    values: tuple[Name, ...] = ()
    types: tuple[Name, ...] = ()
    perhaps: frozenset[str] = frozenset()
    """Other names that it may have been meant to declare, or `*` for any."""


Declaration = Definition | Alias | Data | Wire | Gate | Import | Check | Stabilizer | Broken
