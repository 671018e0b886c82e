"""The syntax of Signe. Nodes compare by identity, so a later pass can key what it learns on them."""

from __future__ import annotations

from dataclasses import dataclass

from protoq.diagnostics import Diagnostic, Span


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Binder(Node):
    """A name in a pattern, or `_`."""

    name: str


@dataclass(frozen=True, eq=False, slots=True)
class TuplePattern(Node):
    """`()`, or two or more patterns nested to the right."""

    items: tuple[Pattern, ...]


Pattern = Binder | TuplePattern


@dataclass(frozen=True, eq=False, slots=True)
class TypeName(Node):
    name: str


@dataclass(frozen=True, eq=False, slots=True)
class TensorType(Node):
    first: TypeSyntax
    second: TypeSyntax


@dataclass(frozen=True, eq=False, slots=True)
class ArrowType(Node):
    argument: TypeSyntax
    result: TypeSyntax


TypeSyntax = TypeName | TensorType | ArrowType


@dataclass(frozen=True, eq=False, slots=True)
class Signature(Node):
    quantified: tuple[str, ...] | None
    """None where `∀` is left out."""
    type: TypeSyntax


@dataclass(frozen=True, eq=False, slots=True)
class Name(Node):
    name: str


@dataclass(frozen=True, eq=False, slots=True)
class Ket(Node):
    amplitudes: tuple[complex, complex]


@dataclass(frozen=True, eq=False, slots=True)
class Tuple(Node):
    """`()`, or two or more terms nested to the right."""

    items: tuple[Term, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Lambda(Node):
    pattern: Pattern
    body: Term


@dataclass(frozen=True, eq=False, slots=True)
class Application(Node):
    function: Term
    argument: Term


@dataclass(frozen=True, eq=False, slots=True)
class Let(Node):
    pattern: Pattern
    bound: Term
    body: Term


@dataclass(frozen=True, eq=False, slots=True)
class Conditional(Node):
    """`if°`, `if`, or a sum, which is an `if°` on a `Ket` of its amplitudes. The span is that of the whole."""

    keyword: str
    """`if°`, `if` or `+`."""
    condition: Term
    then: Term
    otherwise: Term


@dataclass(frozen=True, eq=False, slots=True)
class Scaled(Node):
    factor: complex
    term: Term


@dataclass(frozen=True, eq=False, slots=True)
class Annotated(Node):
    term: Term
    type: TypeSyntax


@dataclass(frozen=True, eq=False, slots=True)
class Scalar(Node):
    """Parsed as a term and worked out at once. One that is left standing alone is a type error."""

    value: complex
    is_power: bool = False
    """Whether it is `a^b` without brackets."""
    factors: tuple[complex, ...] = ()
    """Those of `a b c` without brackets, since a `/` before it divides by the first alone."""
    first_factor: Span | None = None


Term = Name | Ket | Tuple | Lambda | Application | Let | Conditional | Scaled | Annotated | Scalar


@dataclass(frozen=True, eq=False, slots=True)
class Definition(Node):
    binder: Binder
    signature: Signature | None
    body: Term
    """With its parameters as lambdas."""
    doubts: tuple[Diagnostic, ...] = ()
    """The warnings that reading it gave."""
