"""A typed hybrid program with its names resolved, and the runtime language that it compiles to.

The runtime language has a `Kernel` for each `Invoke`, and no `Allocate`, `Quantum`, `Family`, `Length` or variable at
mode C. Procedures are in neither: each call is written out as it is checked.

Trees may be far deeper than Python's own stack allows, so passes over them run inside `room_for_depth`, and recurse
by plain calls and list comprehensions alone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, TypeGuard

from protoq.circuit.circuit import Circuit, Instruction
from protoq.diagnostics import Span
from protoq.lang.typing.subjects import Argument
from protoq.resources.limits import deep_recursion

Scalar = bool | int | float
"""A qubit reference is the integer that numbers the qubit."""
Value = Scalar | Sequence[Scalar]


class Type(Enum):
    BOOL = "boolean"
    INT = "integer"
    REAL = "real"
    QUBIT = "qubit"

    def described(self, array: bool = False) -> str:
        if array:
            return "a register" if self is Type.QUBIT else f"an array of {self.value}s"
        return f"{'an' if self is Type.INT else 'a'} {self.value}"


TYPE_OF = {bool: Type.BOOL, int: Type.INT, float: Type.REAL}
ZERO: dict[Type, Scalar] = {Type.BOOL: False, Type.INT: 0, Type.REAL: 0.0}


@dataclass(frozen=True, eq=False, slots=True)
class Variable:
    name: str
    type: Type
    span: Span
    keyword: str = "var"
    """What declared it: `const`, `qubit`, `var`, `for`, `def` for a parameter, or `call` for the result of one."""
    static: bool = False
    """It is at mode C."""
    array: bool = False
    size: int | None = None
    """Known for the arrays of a compiled program."""
    argument: Span | None = None
    """What a parameter was given."""


@dataclass(frozen=True, eq=False, slots=True)
class Literal:
    value: Scalar
    type: Type
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Read:
    """A variable or one of its elements. It also names the place that an assignment or `Meas` writes."""

    variable: Variable
    index: Expression | None
    span: Span

    @property
    def type(self) -> Type:
        return self.variable.type


@dataclass(frozen=True, eq=False, slots=True)
class Apply:
    """An operator or function of `arithmetic.OPERATIONS`. Two operands always have the same type.

    `random` has no operands, and is only ever the whole value of a `Declare`.
    """

    operator: str
    operands: tuple[Expression, ...]
    type: Type
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Items:
    items: tuple[Expression, ...]
    type: Type
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Length:
    """`len(a)`, which is at mode C whatever the mode of the elements."""

    variable: Variable
    span: Span

    @property
    def type(self) -> Type:
        return Type.INT


Expression = Literal | Read | Apply | Items | Length


@dataclass(frozen=True, eq=False, slots=True)
class Allocate:
    variable: Variable
    size: Expression | None


@dataclass(frozen=True, eq=False, slots=True)
class Declare:
    """`const` or `var`. A single value fills an array."""

    variable: Variable
    size: Expression | None
    value: Expression


@dataclass(frozen=True, eq=False, slots=True)
class Assign:
    place: Read
    value: Expression


@dataclass(frozen=True, eq=False, slots=True)
class If:
    condition: Expression
    then: Body
    otherwise: Body
    instruction: Span | None = None
    """The first quantum instruction that it governs. Control with none is classical."""


@dataclass(frozen=True, eq=False, slots=True)
class For:
    counter: Variable
    first: Expression
    last: Expression
    body: Body
    instruction: Span | None = None


@dataclass(frozen=True, eq=False, slots=True)
class While:
    condition: Expression
    body: Body
    instruction: Span | None = None


@dataclass(frozen=True, eq=False, slots=True)
class Jump:
    """`break`, or else `continue`. It never leaves a kernel, and a compiled kernel has none."""

    leaves: bool
    span: Span


class JumpTaken(Exception):
    """How an evaluator carries a jump to its loop."""

    def __init__(self, leaves: bool) -> None:
        self.leaves = leaves


@dataclass(frozen=True, eq=False, slots=True)
class Output:
    key: str
    value: Expression


@dataclass(frozen=True, eq=False, slots=True)
class Invoke:
    body: Body
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Quantum:
    """A gate with its angle, `Prep` as the gate `reset`, or `Meas` as the gate `measure` with its target.

    Until it is unrolled, `Prep` or `Meas` may have a whole register.
    """

    instruction: Instruction
    qubits: tuple[Expression, ...]
    span: Span
    angle: Expression | None = None
    target: Read | None = None
    claim: bool | None = None
    """For the `Prep` that stands for an imported `term0` or `term1`: the state that the qubit must be in."""


@dataclass(frozen=True, eq=False, slots=True)
class Family:
    """An imported circuit as a gate. `build` takes the arguments, and the length of each operand that is a register."""

    name: str
    build: Callable[[Sequence[Argument], Sequence[int | None], Span], Circuit]
    arguments: tuple[Expression, ...]
    operands: tuple[Expression, ...]
    targets: tuple[Read, ...]
    """Where its bits go."""
    span: Span


@dataclass(frozen=True, eq=False)
class Block:
    """A quantum basic block. An instruction holds only numbers, so the variables that it uses are kept beside it."""

    circuit: Circuit
    qubits: tuple[int, ...]
    """The program's qubit on each input wire."""
    angles: Mapping[Instruction, Variable]
    targets: Mapping[Instruction, Read]
    claims: Mapping[Instruction, Quantum]

    @property
    def parameters(self) -> list[Variable]:
        return list(dict.fromkeys(self.angles.values()))

    @property
    def operations(self) -> Iterator[tuple[Instruction, list[int]]]:
        """Each instruction with the numbers of its qubits."""
        for action, wires in self.circuit.operations:
            assert isinstance(action, Instruction)
            yield action, [self.qubits[wire] for wire in wires if wire < len(self.qubits)]


class Origins(NamedTuple):
    """Where each part of a kernel stood in the unrolled source, so that of two faults the earlier is reported."""

    before: list[int]
    block: list[int]
    after: list[int]


@dataclass(frozen=True, eq=False, slots=True)
class Kernel:
    before: Body
    block: Block
    after: Body
    origins: Origins
    span: Span


Statement = Allocate | Declare | Assign | If | For | While | Jump | Output | Invoke | Quantum | Family | Kernel
Body = Sequence[Statement]


@dataclass(frozen=True, eq=False)
class Compiled:
    body: Body
    register: str
    """The name of all the qubits as one register, which no variable has."""
    qubits: Sequence[tuple[Variable, range]]
    """The numbers of each declared qubit and register. Any others are the ancillas of imported circuits."""
    width: int

    @property
    def kernels(self) -> list[Kernel]:
        return [statement for statement in descendants(self.body) if isinstance(statement, Kernel)]


def is_array(expression: Expression) -> bool:
    if isinstance(expression, Read):
        return expression.variable.array and expression.index is None
    return isinstance(expression, Items)


def is_draw(statement: Statement) -> bool:
    return isinstance(statement, Declare) and isinstance(statement.value, Apply) and not statement.value.operands


def elements(value: Expression) -> Sequence[Expression]:
    """In a compiled program: each element of an array, or a single value alone."""
    if isinstance(value, Read) and is_array(value):
        indices = [Literal(index, Type.INT, value.span) for index in range(value.variable.size or 0)]
        return [Read(value.variable, index, value.span) for index in indices]
    return value.items if isinstance(value, Items) else [value]


def array_size(expression: Expression) -> int | None:
    """In a compiled program: the length of an array, or None for a single value."""
    if isinstance(expression, Read) and expression.index is None:
        return expression.variable.size
    return len(expression.items) if isinstance(expression, Items) else None


def reads(*expressions: Expression | None) -> list[Read]:
    """Every mention of a variable in the expressions, from left to right."""
    found, pending = [], list(reversed(expressions))
    while pending:
        match pending.pop():
            case Read() as read:
                found.append(read)
                pending.append(read.index)
            case Apply(operands=parts) | Items(items=parts):
                pending += reversed(parts)
    return found


def first_dynamic(expression: Expression) -> Read | None:
    """What keeps an expression from being at mode C."""
    return next((read for read in reads(expression) if not read.variable.static), None)


def written_place(statement: Statement) -> Read | None:
    """The place that a statement itself writes, apart from any that the statements inside it do."""
    match statement:
        case Assign(place):
            return place
        case Quantum(target=target):
            return target
        case Declare(variable):
            return Read(variable, None, variable.span)
    return None


def inner_bodies(statement: Statement) -> tuple[Body, ...]:
    match statement:
        case If(_, then, otherwise):
            return then, otherwise
        case For(body=body) | While(body=body) | Invoke(body=body):
            return (body,)
        case Kernel(before, _, after):
            return before, after
    return ()


def is_quantum(statement: Statement) -> TypeGuard[Quantum | Family]:
    return isinstance(statement, Quantum | Family)


def descendants(body: Body, kernels: bool = True) -> Iterator[Statement]:
    """Each statement at any depth, in the order written, and without `kernels` none inside an `invoke`."""
    pending = list(reversed(body))
    while pending:
        yield (statement := pending.pop())
        for inner in reversed(inner_bodies(statement) if kernels or not isinstance(statement, Invoke) else ()):
            pending += reversed(inner)


def room_for_depth() -> AbstractContextManager[None]:
    return deep_recursion("this program is nested too deeply")
