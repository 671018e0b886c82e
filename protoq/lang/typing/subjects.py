"""Takes an expression as a circuit: a circuit as it is, a function by boxing it, and wires as a circuit from `Unit`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

from protoq.circuit.unknowns import Unknown
from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import core, types
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_type
from protoq.lang.types import Constraint, arguments_of, has_head
from protoq.lang.typing.constraints import meets
from protoq.lang.typing.inference import Inference
from protoq.lang.typing.mismatches import mismatch
from protoq.lang.unify import Constructed, Type, UnificationError, Variable, free_variables, parts, unify

Argument = bool | int | float | Unknown | tuple[bool | int | float | Unknown, ...]
"""A parameter of a circuit family. A tuple is a list."""


def makes_wires(type_: Type) -> bool:
    """Whether the type is made of wires and has some."""
    has_wire = any(isinstance(part, Constructed) and types.name_of(part).wire for part in parts(type_))
    return has_wire and meets(Constraint.WIRES, type_)


def maker_of(wires: core.Definition) -> core.Definition:
    """The circuit that makes the wires of a checked expression. That is closed, so lifting it needs no second check."""
    span = wires.span
    maker = core.Definition("", span)
    maker.body = core.Box(span, types.UNIT, (), core.Lift(span, _delayed(wires.body), inserted=True))
    maker.scheme = types.Scheme(types.CIRC(types.UNIT, wires.scheme.type))
    return maker


def _delayed(term: core.Term) -> core.Term:
    return core.Lambda(term.span, core.Destructure(term.span, types.UNIT_VALUE), term)


def as_circuit(
    inference: Inference, written: surface.Expression, term: core.Term, type_: Type
) -> tuple[core.Term, Type]:
    span = term.span
    term, type_ = inference.forced(term, type_)
    if has_head(type_, types.CIRC):
        return term, type_
    sides = arguments_of(type_, types.FUNCTION)
    if sides is None:
        term, sides = _delayed(term), (types.UNIT, type_)
    numeric = any(isinstance(part, Variable) and part.numeric for part in parts(*sides))
    if not inference.lenient and (numeric or not all(meets(Constraint.WIRES, side) for side in sides)):
        hint = "give a circuit, a function from wires to wires, or an expression that makes wires"
        if has_head(type_, types.FUNCTION):
            curried = meets(Constraint.WIRES, sides[0]) and has_head(sides[1], types.FUNCTION) and not numeric
            hint = "take all its wires as one tuple" if curried else "apply it to its parameters first, or " + hint
        raise ProtoqError(f"this is `{show_type(type_)}`, which is not a circuit", span, help=hint)
    box = core.Box(span, sides[0], tuple(inference.stated_lengths(written)), core.Lift(span, term, inserted=True))
    inference.unshaped.append(box)
    return box, types.CIRC(*sides)


def as_specification(term: core.Term, type_: Type, subject: Span, circuit: Type) -> tuple[core.Term, Type]:
    """The right side of `|=`, which must speak of the wires of the circuit on its left."""
    while (inside := arguments_of(type_, types.BANG)) is not None:
        term, type_ = core.Force(term.span, term), inside[0]
    if not has_head(type_, types.SPEC):
        hint = "make one with `maps` or `maps_if`, from `import oracles`; to compare two circuits, write `~`"
        raise ProtoqError(f"this is `{show_type(type_)}`, which is not a specification", term.span, help=hint)
    expected = types.SPEC(*arguments_of(circuit, types.CIRC) or ())
    reason = Label(subject, f"this is `{show_type(circuit)}`")
    try:
        unify(type_, expected)
    except UnificationError as failure:
        raise mismatch(type_, expected, failure, term.span, reason) from None
    return term, type_


def default_to_qubits(circuit: Type, always: bool) -> None:
    """Take the wires that a subject only passes along, as in `\\(a, b) -> (H a, b)`, to be qubits.

    Unless `always`, a function such as `id` that says nothing about any wire is left to ask for a shape.
    """
    taken, _ = arguments_of(circuit, types.CIRC) or ()
    if always or makes_wires(taken):
        for variable in free_variables(taken):
            if not variable.rigid and not variable.numeric:
                unify(variable, types.QUBIT)


def family_member(
    name: str,
    arguments: Sequence[Argument],
    qubits: Sequence[int | None],
    span: Span,
    type_of: Callable[[surface.Expression], Type],
) -> surface.Expression:
    """`name` applied to the arguments. If that is a function on lists, it is boxed at the lengths of `qubits`."""

    def literal(value: Argument) -> surface.Expression:
        if isinstance(value, tuple):
            return surface.List(span, tuple(map(literal, value)))
        if isinstance(value, Unknown):
            return surface.Name(span, value.operator)
        if isinstance(value, bool):
            return surface.Name(span, str(value).lower())
        if value < 0:
            return surface.Operation(span, surface.Name(span, "-"), (surface.Literal(span, -value),))
        return surface.Literal(span, value)

    expression: surface.Expression = surface.Name(span, name)
    for argument in arguments:
        expression = surface.Application(span, expression, literal(argument))
    type_ = type_of(expression)
    sides = arguments_of((arguments_of(type_, types.BANG) or [type_])[0], types.FUNCTION)
    if sides is None or types.shape_of(sides[0]) is not None or not qubits or not meets(Constraint.WIRES, sides[0]):
        return expression
    if has_head(sides[0], types.LIST):
        qubits = [sum(1 if length is None else length for length in qubits)]
    qubit = surface.NamedType(span, surface.Name(span, "Qubit"))
    shapes: list[surface.TypeSyntax] = [
        qubit if length is None else surface.SizedType(span, qubit, surface.Literal(span, length)) for length in qubits
    ]
    pair = surface.Name(span, "*")
    shape = reduce(lambda rest, first: surface.NamedType(span, pair, (first, rest)), reversed(shapes))
    return surface.Box(span, shape, expression)
