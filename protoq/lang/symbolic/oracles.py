"""The meanings of the names that `natives.py` declares."""

from __future__ import annotations

from collections.abc import Callable

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.errors import rounded
from protoq.lang.symbolic.codes import BoolCode, Code, ListCode, NatCode, PairCode, Spec
from protoq.lang.symbolic.tracing import trace
from protoq.lang.values import Value, items_of, require_wires
from protoq.logic.lookup import lookup_circuit
from protoq.logic.synthesis import phase_circuit, xor_circuit


def xor_oracle(taken: Code, given: Code, function: Value) -> Circuit:
    network, outputs, _ = trace(Spec(taken, given, None, function))
    return xor_circuit(network, outputs, taken.shape, given.shape)


def phase_oracle(taken: Code, function: Value) -> Circuit:
    network, (output,), _ = trace(Spec(taken, BoolCode(), None, function))
    return phase_circuit(network, output, taken.shape)


def lookup(address_bits: int, entry_bits: int, entries: Value) -> Circuit:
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


MEANINGS: dict[str, Callable[..., Value]] = {
    "bool": lambda _: BoolCode(),
    "nat": NatCode,
    "list": ListCode,
    "pair": PairCode,
    "xor_oracle": xor_oracle,
    "phase_oracle": phase_oracle,
    "lookup": lookup,
    "maps": lambda taken, given, function: Spec(taken, given, None, function),
    "maps_if": Spec,
}
