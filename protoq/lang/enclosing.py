"""Turns what the braces of `control`, `when`, `invert`, `repeat` or `compute` appended into one operation.

The braces run on the wires of the circuit around them, so they cost only what they touch. Their operations are then
cut out and given to the meta-operation, which leaves every wire where it was before the statement.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from protoq.circuit import meta
from protoq.circuit.circuit import Action, Instruction, Origin, Wires
from protoq.circuit.excerpts import Excerpt, as_operation
from protoq.circuit.shapes import BIT, QUBIT
from protoq.diagnostics import ProtoqError
from protoq.lang import core, values
from protoq.lang.values import Value

Argument = int | tuple[bool, ...]
"""How many times to repeat, or the value asked of each control."""


def operation(statement: core.Enclosed, argument: Argument, bodies: Sequence[Excerpt]) -> tuple[Action, Wires] | None:
    """Its wires are positions among the controls and then the wires of the braces.

    The statement answers for the gates that no text names, such as the swaps and phases that a control adds.
    """
    keyword, origin = statement.keyword, Origin(statement.span, part="")
    parts = ("compute", "use") if keyword == "compute" else ("",)
    body, *others = [excerpt.circuit(origin._replace(part=part)) for excerpt, part in zip(bodies, parts, strict=True)]
    if isinstance(argument, tuple):
        made = meta.controls(argument, body, QUBIT if keyword == "control" else BIT)
    elif keyword == "compute":
        made = meta.with_computed(body, *others)
    else:
        made = meta.invert(body) if keyword == "invert" else meta.repeat(argument, body)
    found = as_operation(replace(made, origin=origin))
    if found and isinstance(gate := found[0], Instruction) and gate.span is None:
        return replace(gate, span=statement.span), found[1]
    return found


def control_wires(parts: Sequence[core.Part], held: Sequence[Value]) -> tuple[list[Value], tuple[bool, ...]]:
    """The wires in these values of the parts of a place, and what each must hold."""
    wires: list[Value] = []
    wanted: list[bool] = []
    for part, value in zip(parts, held, strict=True):
        values.survey(value, wires, lambda _: QUBIT)
        wanted += [not part.negated] * (len(wires) - len(wanted))
    return wires, tuple(wanted)


def successors(before: Value, after: Value, binder: core.Binder, keyword: str) -> Iterator[tuple[Value, Value]]:
    """Each wire of a variable's value before the braces, with the one that took its place."""
    pending = [(before, after)]
    while pending:
        old, new = pending.pop()
        if old is new:
            continue
        if type(old) is tuple and type(new) is tuple and len(old) == len(new):
            pending += zip(old[1::-1], new[1::-1], strict=True)
        elif type(old) is not type(new) or type(old) is tuple:
            word = "use" if keyword == "compute" else keyword
            raise ProtoqError(
                f"the braces of `{word}` change the length of a list in `{binder.name}`",
                help="they must give back as many wires as they are given, in the same shape",
            )
        else:
            yield old, new
