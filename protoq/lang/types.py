"""The types of `.pq`, their constructors, and the constraints that each type meets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from protoq.circuit import shapes
from protoq.circuit.shapes import Shape, WireType
from protoq.diagnostics import Label, Span
from protoq.lang.unify import Constructed, Type, TypeConstructor, Variable, free_variables, fresh_for, prune, substitute


class Constraint(Enum):
    PARAM = "Param"
    """May be copied and dropped."""
    WIRES = "Wires"
    """May be the input or output of a circuit."""
    EQ = "Eq"
    """May be compared with `==`."""


@dataclass(frozen=True, eq=False, repr=False)
class TypeName(TypeConstructor):
    meets: dict[Constraint, frozenset[int]] = field(default_factory=dict)
    """For each constraint that such a type can meet, the arguments that must meet it too."""
    constructors: list[Constructor] | None = None
    """For a type that patterns take apart."""
    wire: WireType | None = None
    comment: str = ""
    span: Span | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Scheme:
    """A type in which every variable is quantified. Each constraint comes with the place that needs it."""

    type: Type
    constraints: Mapping[tuple[Constraint, Variable], Label | None] = field(default_factory=dict)
    variables: Sequence[Variable] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "variables", free_variables(self.type))


@dataclass(frozen=True, eq=False, repr=False)
class Constructor:
    name: str
    fields: tuple[Type, ...]
    result: Constructed
    comment: str = ""
    span: Span | None = None

    @property
    def scheme(self) -> Scheme:
        return Scheme(function(*self.fields, self.result))

    @property
    def siblings(self) -> list[Constructor]:
        return name_of(self.result).constructors or []


def name_of(type_: Constructed) -> TypeName:
    assert isinstance(type_.head, TypeName)
    return type_.head


def arguments_of(type_: Type, head: TypeName) -> tuple[Type, ...] | None:
    """The arguments of a type, if it is known to have that head."""
    type_ = prune(type_)
    return type_.arguments if isinstance(type_, Constructed) and type_.head is head else None


def has_head(type_: Type, head: TypeConstructor) -> bool:
    type_ = prune(type_)
    return isinstance(type_, Constructed) and type_.head is head


def function(*parts: Type) -> Type:
    result = parts[-1]
    for part in reversed(parts[:-1]):
        result = FUNCTION(part, result)
    return result


def wire_name(wire: WireType, comment: str, span: Span | None = None) -> TypeName:
    return TypeName(wire.name, meets={Constraint.WIRES: frozenset()}, wire=wire, comment=comment, span=span)


def add_constructor(
    name: str, fields: Sequence[Type], result: Constructed, comment: str = "", span: Span | None = None
) -> Constructor:
    constructor = Constructor(name, tuple(fields), result, comment, span)
    siblings = name_of(result).constructors
    assert siblings is not None
    siblings.append(constructor)
    return constructor


def _structure(name: str, arity: int, constraints: Sequence[Constraint], comment: str) -> TypeName:
    """A type made by constructors, which meets these constraints when its arguments do."""
    return TypeName(name, arity, False, dict.fromkeys(constraints, frozenset(range(arity))), [], comment=comment)


_PLAIN = (Constraint.PARAM, Constraint.EQ)
_SCALAR = dict.fromkeys(_PLAIN, frozenset[int]())
_REUSABLE = {Constraint.PARAM: frozenset[int]()}

QUBIT = wire_name(shapes.QUBIT, "A quantum wire.")()
BIT = wire_name(shapes.BIT, "A classical wire, whose value is known only when the circuit runs.")()
UNIT = _structure("Unit", 0, list(Constraint), "The type of `()`.")()
VOID = _structure("Void", 0, _PLAIN, "The type with no values.")()
BOOL = _structure("Bool", 0, _PLAIN, "`true` or `false`, known while the circuit is built.")()
NAT = TypeName("Nat", 0, True, _SCALAR, comment="A whole number of any size, from 0.")()
REAL = TypeName("Real", 0, True, _SCALAR, comment="A double-precision number.")()
STRING = TypeName("String", 0, False, _SCALAR, comment="Text.")()
LIST = _structure("List", 1, list(Constraint), "A list, written `[a, b]` or `x :: xs`.")
PAIR = _structure("*", 2, list(Constraint), "A pair.")
SUM = _structure("+", 2, _PLAIN, "`left a` or `right b`.")
FUNCTION = TypeName("-o", 2, comment="A function, which is used exactly once.")
BANG = TypeName("!", 1, False, _REUSABLE, comment="A computation that may be run any number of times.")
CIRC = TypeName("Circ", 2, False, _REUSABLE, comment="A boxed circuit, from wires to wires.")
CODE = TypeName("Code", 2, False, _REUSABLE)
SPEC = TypeName("Spec", 2, False, _REUSABLE)

_A, _B = Variable(), Variable()
UNIT_VALUE = add_constructor("()", [], UNIT)
TRUE = add_constructor("true", [], BOOL)
FALSE = add_constructor("false", [], BOOL)
NIL = add_constructor("[]", [], LIST(_A))
CONS = add_constructor("::", [_A, LIST(_A)], LIST(_A))
COMMA = add_constructor(",", [_A, _B], PAIR(_A, _B))
LEFT = add_constructor("left", [_A], SUM(_A, _B), "The first alternative of a sum.")
RIGHT = add_constructor("right", [_B], SUM(_A, _B), "The second alternative of a sum.")


def shape_of(type_: Type) -> Shape | None:
    """The one shape of a type made of wires, `Unit` and `*`; otherwise None."""
    type_ = prune(type_)
    if isinstance(type_, Variable):
        return None
    if type_.head is PAIR:
        first, second = shape_of(type_.arguments[0]), shape_of(type_.arguments[1])
        return None if first is None or second is None else shapes.PairShape(first, second)
    return shapes.UNIT if type_.head is UNIT.head else name_of(type_).wire


def type_of(shape: Shape) -> Type:
    """The type of a shape of qubits and bits. An empty list is taken to be of qubits."""
    match shape:
        case shapes.PairShape(first, second):
            return PAIR(type_of(first), type_of(second))
        case shapes.ListShape(items):
            return LIST(type_of(items[0]) if items else QUBIT)
        case shapes.UnitShape():
            return UNIT
    return BIT if shape is shapes.BIT else QUBIT


def instantiate_constructor(constructor: Constructor) -> tuple[list[Type], Type]:
    """The types of its fields and of its result, with fresh variables."""
    fresh = fresh_for(free_variables(constructor.result))
    return [substitute(field, fresh) for field in constructor.fields], substitute(constructor.result, fresh)
