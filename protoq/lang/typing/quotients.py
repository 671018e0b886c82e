"""Follows a division that rounds down to the place where a `Real` is wanted, since `real` would come too late there."""

from __future__ import annotations

from dataclasses import dataclass, field

from protoq.diagnostics import Label
from protoq.lang import core, types
from protoq.lang.unify import Constructed, Type, Variable, prune, unify


@dataclass(frozen=True, eq=False, slots=True)
class Quotient(Constructed):
    """The type `Nat`, with the division that gave it."""

    division: core.Operation = field(kw_only=True)

    @property
    def label(self) -> Label:
        return Label(self.division.span, "this divides whole numbers, so it rounds down")

    @property
    def advice(self) -> str:
        top, bottom = map(_as_real, self.division.operands)
        return f"to divide without rounding, write `{top}{'.0' if top.isdigit() else ''} / {bottom}`"


def quotient_type(division: core.Operation) -> Type:
    known = types.has_head(division.type, types.NAT.head)
    return Quotient(types.NAT.head, division=division) if known else division.type


def default_to_quotient(division: core.Operation) -> None:
    """Where nothing in its definition has decided, a division is of whole numbers."""
    if isinstance(prune(division.type), Variable):
        unify(division.type, Quotient(types.NAT.head, division=division))


def _as_real(operand: core.Term) -> str:
    text = " ".join(operand.span.text.split())
    if text.isdigit():
        return text
    bracketed = text.startswith("(") and text.find(")") == len(text) - 1
    return f"real {text}" if text.isidentifier() or bracketed else f"real ({text})"
