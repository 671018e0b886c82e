"""How both evaluators represent values, and how wires are laid into and read out of them.

A number, truth value or string is Python's. `()` is the empty tuple and a pair is a tuple of two. A list is None
or `(head, tail, None)`, so it shares its tail and cannot be taken for a pair. Any other constructor makes the Python
list `[constructor, field, ...]`. A boxed circuit is a `Circuit`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import isfinite
from typing import Any

from protoq.circuit.angles import summable
from protoq.circuit.circuit import Instruction, Pattern
from protoq.circuit.gates import GPHASE, Gate
from protoq.circuit.shapes import UNIT, ListShape, PairShape, Shape, WireType, show_shape
from protoq.circuit.unknowns import Unknown
from protoq.diagnostics import ProtoqError, Span, plural
from protoq.lang import arithmetic, core, types
from protoq.lang.unify import Constructed, Type, prune
from protoq.resources.limits import current_limits, exceeded, require_memory

Value = Any

NULLARY: dict[types.Constructor, Value] = {types.UNIT_VALUE: (), types.TRUE: True, types.FALSE: False, types.NIL: None}
_BYTES_PER_WIRE = 250


def from_items(items: Sequence[Value], rest: Value = None) -> Value:
    for item in reversed(items):
        rest = (item, rest, None)
    return rest


def items_of(rest: Value) -> list[Value]:
    items = []
    while rest is not None:
        item, rest, _ = rest
        items.append(item)
    return items


def is_list(value: Value) -> bool:
    return value is None or (type(value) is tuple and len(value) == 3)


def is_pair(value: Value) -> bool:
    return type(value) is tuple and len(value) == 2


def literal_value(literal: core.Literal) -> Value:
    real = isinstance(literal.value, int) and types.has_head(literal.type, types.REAL.head)
    return arithmetic.to_real(int(literal.value)) if real else literal.value


def instruction(gate: Gate, parameters: tuple[float, ...], span: Span) -> Instruction:
    if gate.parameter is float and not isinstance(parameters[0], Unknown) and not isfinite(parameters[0]):
        raise ProtoqError(f"the angle of `{gate.name}` is {parameters[0]}, which is not finite")
    return Instruction(gate, (summable(parameters[0]),) if gate is GPHASE else parameters, span=span)


def require_wires(count: int) -> None:
    if count > current_limits().gates:
        raise exceeded("gates", f"this shape has {plural(count, 'wire')}, which is too many")
    require_memory(count * _BYTES_PER_WIRE, f"a shape of {plural(count, 'wire')}")


def input_shape(type_: Type, lengths: Sequence[int]) -> Shape:
    """The shape of a `box`, refused before it is made if it has too many wires."""
    remaining = iter(lengths)

    def build(part: Type) -> tuple[Shape, int]:
        part = prune(part)
        if isinstance(part, Constructed) and part.head is types.PAIR:
            (first, above), (second, below) = build(part.arguments[0]), build(part.arguments[1])
            return PairShape(first, second), above + below
        if isinstance(part, Constructed) and part.head is types.LIST:
            item, each = build(part.arguments[0])
            if (length := next(remaining, None)) is not None:
                require_wires(length * each)
                return ListShape((item,) * length), max(length * each, 1)
        if (shape := types.shape_of(part)) is None:
            raise ProtoqError("this `box` needs a shape")
        return shape, 1

    return build(type_)[0]


def spread(shape: Shape, wires: Iterator[Value]) -> Value:
    """The value of that shape which holds these wires, from left to right."""
    if isinstance(shape, WireType):
        return next(wires)
    if isinstance(shape, PairShape):
        return spread(shape.first, wires), spread(shape.second, wires)
    if isinstance(shape, ListShape):
        return from_items([next(wires) if type(item) is WireType else spread(item, wires) for item in shape.items])
    return ()


def survey(value: Value, wires: list[Value], type_of: Callable[[Value], WireType]) -> Shape:
    """The shape of a value made of wires, which are added to `wires`."""
    if is_list(value):
        return ListShape(tuple([survey(item, wires, type_of) for item in items_of(value)]))
    if type(value) is tuple:
        return PairShape(survey(value[0], wires, type_of), survey(value[1], wires, type_of)) if value else UNIT
    wires.append(value)
    return type_of(value)


def gather(value: Value, shape: Shape, wires: list[Value]) -> bool:
    """Add the wires of a well-typed value to `wires`. False if one of its lists has another length than the shape's."""
    if isinstance(shape, WireType):
        wires.append(value)
    elif isinstance(shape, PairShape):
        return gather(value[0], shape.first, wires) and gather(value[1], shape.second, wires)
    elif isinstance(shape, ListShape):
        for item in shape.items:
            if value is None:
                return False
            head, value, _ = value
            if type(item) is WireType:
                wires.append(head)
            elif not gather(head, item, wires):
                return False
        return value is None
    return True


def wrong_length(expected: Shape, given: Shape) -> ProtoqError:
    note = f"the circuit takes `{show_shape(expected)}`, and is given `{show_shape(given)}`"
    return ProtoqError("a list has the wrong length for this circuit", notes=[note])


def wire_names(pattern: core.Pattern) -> Pattern:
    """What the parameter of a boxed function calls its wires."""
    if isinstance(pattern, core.Destructure) and pattern.constructor is types.COMMA:
        return wire_names(pattern.fields[0]), wire_names(pattern.fields[1])
    return pattern.name if isinstance(pattern, core.Binder) and pattern.name[:1].isalpha() else ""


def circuit_name(box: core.Box, within: str) -> str | None:
    """What drawings and exports call a boxed circuit: the definition that is boxed, or else the one that boxes."""
    function = box.function.body if isinstance(box.function, core.Lift) else box.function
    return (function.entity.name if isinstance(function, core.Global) else within) or None
