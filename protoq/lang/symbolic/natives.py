"""What `stdlib/oracles.pq` is written in. That module alone sees these names, each after `native.`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.errors import rounded
from protoq.lang.core import Primitive
from protoq.lang.scope import Scope
from protoq.lang.symbolic import tracing
from protoq.lang.symbolic.codes import BoolCode, ListCode, NatCode, PairCode, Spec
from protoq.lang.types import BANG, BOOL, CIRC, CODE, LIST, NAT, PAIR, QUBIT, SPEC, UNIT, Scheme, function
from protoq.lang.unify import Type, Variable
from protoq.lang.values import Value, items_of, require_wires
from protoq.logic.lookup import lookup_circuit


def _lookup(address_bits: int, entry_bits: int, entries: Value) -> Circuit:
    require_wires(address_bits + entry_bits)
    table = items_of(entries)
    if table and (len(table) - 1).bit_length() > address_bits:
        reach = f"an address of {plural(address_bits, 'bit')} reaches only {2**address_bits:,}"
        raise ProtoqError(f"the table has {len(table):,} entries, and {reach}")
    for index, entry in enumerate(table):
        if entry.bit_length() > entry_bits:
            fault = f"which does not fit in {plural(entry_bits, 'bit')}"
            raise ProtoqError(f"entry {index:,} of the table is {rounded(entry)}, {fault}")
    return lookup_circuit(address_bits, entry_bits, table)


def native_scope() -> Scope:
    a, b, v, w = (Variable() for _ in range(4))
    taken, given, register = CODE(a, v), CODE(b, w), LIST(QUBIT)
    test, mapping, registers = BANG(function(a, BOOL)), BANG(function(a, b)), PAIR(register, register)
    table: dict[str, tuple[list[Type], Callable[..., Any]]] = {
        "bool": ([UNIT, CODE(BOOL, QUBIT)], lambda _: BoolCode()),
        "nat": ([NAT, CODE(NAT, register)], NatCode),
        "list": ([NAT, taken, CODE(LIST(a), LIST(v))], ListCode),
        "pair": ([taken, given, CODE(PAIR(a, b), PAIR(v, w))], PairCode),
        "xor_oracle": ([taken, given, mapping, CIRC(PAIR(v, w), PAIR(v, w))], tracing.xor_oracle),
        "phase_oracle": ([taken, test, CIRC(v, v)], tracing.phase_oracle),
        "lookup": ([NAT, NAT, LIST(NAT), CIRC(registers, registers)], _lookup),
        "maps": ([taken, given, mapping, SPEC(v, w)], lambda taken, given, f: Spec(taken, given, None, f)),
        "maps_if": ([taken, given, test, mapping, SPEC(v, w)], Spec),
    }
    scope = Scope(types={"Code": CODE, "Spec": SPEC})
    for name, (signature, meaning) in table.items():
        scope.values[name] = Primitive(name, Scheme(function(*signature)), len(signature) - 1, meaning, "")
    return scope.exported("native")
