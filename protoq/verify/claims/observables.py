"""Reads a real sum of Pauli operators, in the notation of stabilizer types, as something to take the mean of."""

from __future__ import annotations

from collections.abc import Sequence

from protoq.circuit.shapes import BIT, WireType
from protoq.diagnostics import ProtoqError, Span, plural
from protoq.diagnostics.warning import warn
from protoq.resources.limits import current_limits, recursion_room
from protoq.sim.expectation import Term
from protoq.verify.algebra.paulis import PHASE, wires_of, x_on, z_on
from protoq.verify.claims.operators import Operator
from protoq.verify.claims.syntax import Names
from protoq.verify.claims.types import Reader

_LARGEST = 10**300


class _Reader(Reader):
    def _require_room(self, width: int, span: Span) -> None:
        if width > len(self.wires["output"]):
            raise _misfit(width, len(self.wires["output"]), span)


def _misfit(wires: int, outputs: int, span: Span) -> ProtoqError:
    return ProtoqError(
        f"this operator is on {plural(wires, 'wire')}, and the circuit has {plural(outputs, 'output')}",
        span,
        help="give a letter for each output, or name positions from 0, as in `Z0 * Z1`",
    )


def read_observable(span: Span, names: Names, outputs: Sequence[WireType]) -> list[Term]:
    with recursion_room(current_limits().recursion):
        operator = _Reader(span, names, outputs, outputs)._whole()
    if not isinstance(operator, Operator):
        raise ProtoqError("this is not a sum of Pauli operators", span, help="write one such as `ZZ + 0.5 * XI`")
    if operator.reach > len(outputs) or operator.width not in (None, len(outputs)):
        raise _misfit(operator.reach, len(outputs), span)
    total = operator.as_sum()
    if total.adjoint_differs().any():
        raise ProtoqError("this operator is not Hermitian", span, help="each Pauli string needs a real coefficient")
    terms = []
    for pauli, coefficient in total.terms():
        letters = {at: "IXZY"[bool(pauli & x_on(at)) + 2 * bool(pauli & z_on(at))] for at in wires_of(pauli)}
        if bits := [at for at, letter in letters.items() if outputs[at] is BIT and letter != "Z"]:
            warn(f"output {bits[0]} is a `Bit`, so a term with `X` or `Y` there has the mean 0", span)
            continue
        if abs(coefficient.value) > _LARGEST:
            raise ProtoqError("a coefficient here is too large", span)
        # The operator is i^k X^x Z^z, and each `Y` takes one factor of i.
        sign = 1 - ((pauli & PHASE) - list(letters.values()).count("Y")) % 4
        terms.append(Term(sign * float(coefficient.value), letters))
    return terms
