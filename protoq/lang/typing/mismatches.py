"""Words a failure to unify two types, with advice for the slips that people make most."""

from __future__ import annotations

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import types
from protoq.lang.faults import in_library
from protoq.lang.type_text import TypeWriter
from protoq.lang.types import has_head
from protoq.lang.typing.quotients import Quotient
from protoq.lang.unify import Type, UnificationError, Variable, prune

BRANCH_ON_BIT = (
    "a Bit has no value until the circuit runs; to act on it, write `apply (when (box X), (b, q))`"
)  # fmt: skip


def mismatch(
    found: Type, expected: Type, failure: UnificationError, span: Span, reason: Label | None, noun: str = "this"
) -> ProtoqError:
    writer = TypeWriter(expected, found, failure.first, failure.second)

    def describe(type_: Type) -> str:
        return "a number" if _is_open_number(type_) else f"`{writer.write(type_)}`"

    also = [reason] if reason and reason.span != span else []
    if failure.infinite:
        label = f"{describe(failure.first)} would have to be {describe(failure.second)}"
        return ProtoqError(f"{noun} would have an infinite type", span, label, also=also)
    notes = []
    if describe(expected) == describe(found):
        notes.append("they are two different types with the same name")
    elif describe(failure.first) == describe(failure.second):
        notes.append(f"two different types here are called {describe(failure.first)}")
    for part in (failure.first, failure.second):
        if isinstance(part, Variable) and part.rigid:
            notes.append(f"{describe(part)} comes from a signature, so it stands for every type and not for one")
            break
    advice = _advice(failure.first, failure.second)
    for one, other in ((failure.first, failure.second), (failure.second, failure.first)):
        if isinstance(one, Quotient) and has_head(other, types.REAL.head) and not in_library(one.label.span):
            also, advice = [*also, one.label], one.advice
    title = f"expected {describe(expected)}, but {noun} is {describe(found)}"
    return ProtoqError(title, span, also=also, notes=notes, help=advice)


def _is_open_number(type_: Type) -> bool:
    type_ = prune(type_)
    return isinstance(type_, Variable) and type_.numeric


def _advice(first: Type, second: Type) -> str | None:
    for one, other in ((first, second), (second, first)):
        if has_head(one, types.BIT.head) and has_head(other, types.BOOL.head):
            return BRANCH_ON_BIT
        if has_head(one, types.QUBIT.head) and has_head(other, types.BOOL.head):
            return "to act on a qubit's value use `control`, or measure it and use `when`"
        if has_head(one, types.QUBIT.head) and has_head(other, types.BIT.head):
            return "`meas` turns a Qubit into a Bit, and nothing turns it back"
        if has_head(one, types.NAT.head) and has_head(other, types.REAL.head):
            return "`real` turns a Nat into a Real, and `floor` a Real into a Nat"
        if has_head(one, types.CIRC) and has_head(other, types.FUNCTION):
            return "`box` turns a function into a circuit, and `unbox` a circuit into a function"
    return None
