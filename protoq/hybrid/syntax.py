"""A hybrid program as it is written."""

from __future__ import annotations

from dataclasses import dataclass

from protoq.diagnostics import Span


@dataclass(frozen=True, eq=False, slots=True)
class Name:
    text: str
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Literal:
    value: bool | int | float
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Place:
    """`x` or `x[e]`. In a declaration, the index is the size."""

    name: Name
    index: Expression | None
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Unary:
    operator: str
    operand: Expression
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Binary:
    operator: str
    left: Expression
    right: Expression
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Arguments:
    items: tuple[Expression, ...]
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Call:
    function: Name
    arguments: Arguments
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Group:
    inner: Expression
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Items:
    items: tuple[Expression, ...]
    span: Span


Expression = Literal | Place | Unary | Binary | Call | Group | Items


@dataclass(frozen=True, eq=False, slots=True)
class Block:
    statements: tuple[Statement, ...]
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Import:
    target: Name
    quoted: bool
    alias: Name | None
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Const:
    name: Name
    value: Expression
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Qubits:
    places: tuple[Place, ...]
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Var:
    place: Place
    value: Expression
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Output:
    values: tuple[Expression, ...]
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Assign:
    place: Place
    value: Expression
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class If:
    condition: Expression
    then: Block
    otherwise: Block | None
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class For:
    counter: Name
    first: Expression
    last: Expression
    body: Block
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class While:
    condition: Expression
    body: Block
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Skip:
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Invoke:
    body: Block
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Instruction:
    """A gate, `Prep`, `Meas`, an imported circuit or a procedure, with each bracket that follows its name."""

    name: Name
    groups: tuple[Arguments, ...]
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Parameter:
    name: Name
    shared: bool
    """It is marked `var`, and so stands for the caller's variable."""


@dataclass(frozen=True, eq=False, slots=True)
class Def:
    name: Name
    parameters: tuple[Parameter, ...]
    body: Block
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Return:
    value: Expression
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Jump:
    """`break` or `continue`."""

    span: Span


Statement = (
    Import | Const | Qubits | Var | Output | Assign | If | For | While | Skip | Invoke | Instruction
    | Def | Return | Jump
)  # fmt: skip
