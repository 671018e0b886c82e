"""Reads a table by unary iteration (Babbush and others, 2018).

It walks the tree of addresses with one ancilla for each level, which is 1 where the address starts with the path so
far. One AND makes a node's right child, and a CNOT from the node turns that into the left.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit, Wires
from protoq.circuit.guarding import offer_controlled
from protoq.circuit.shapes import QUBIT, PairShape, qubits, tuple_shape
from protoq.logic.synthesis import CCX, CNOT, INIT0, TERM0, X


def lookup_circuit(address_bits: int, entry_bits: int, table: Sequence[int]) -> Circuit:
    """(address, y) to (address, y ⊕ table[address]). Addresses past the end of the table leave y alone."""
    make = partial(_circuit, address_bits, entry_bits, table)
    circuit = make(0)
    # A control is one more bit of the address, which costs an AND and leaves every other gate as it is.
    offer_controlled(circuit, make)
    circuit.memo["inverted"] = circuit
    return circuit


def _circuit(address_bits: int, entry_bits: int, table: Sequence[int], controls: int) -> Circuit:
    builder = Builder(tuple_shape([*[QUBIT] * controls, PairShape(qubits(address_bits), qubits(entry_bits))]))
    address, targets = builder.inputs[: controls + address_bits], builder.inputs[controls + address_bits :]
    first = (2**controls - 1) << address_bits
    entries = [(first + index, entry) for index, entry in enumerate(table) if entry]
    _Walk(builder, address, targets).top(entries)
    return builder.finish(builder.inputs, builder.input_shape, name="lookup")


Entries = list[tuple[int, int]]
"""The addresses under a node whose entries are not zero, with those entries."""


class _Walk:
    def __init__(self, builder: Builder, address: Wires, targets: Wires) -> None:
        self.add = builder.add
        self.address = address
        self.targets = targets

    def _halves(self, entries: Entries, depth: int) -> tuple[Entries, Entries]:
        place = len(self.address) - 1 - depth
        return [one for one in entries if not one[0] >> place & 1], [one for one in entries if one[0] >> place & 1]

    def _ones(self, entry: int) -> list[int]:
        return [
            wire for wire, digit in zip(self.targets, f"{entry:0{len(self.targets)}b}", strict=True) if digit == "1"
        ]

    def top(self, entries: Entries) -> None:
        """The first bit of the address is its own ancilla."""
        if not self.address:
            for wire in self._ones(entries[0][1]) if entries else ():
                self.add(X, (wire,))
            return
        left, right = self._halves(entries, 0)
        if left:
            self.add(X, self.address[:1])
            self.node(self.address[0], left, 1)
            self.add(X, self.address[:1])
        if right:
            self.node(self.address[0], right, 1)

    def node(self, here: int, entries: Entries, depth: int) -> None:
        if depth == len(self.address):
            for wire in self._ones(entries[0][1]):
                self.add(CNOT, (here, wire))
            return
        left, right = self._halves(entries, depth)
        (child,) = self.add(INIT0, ())
        self.add(CCX, (here, self.address[depth], child))
        if left:
            self.add(CNOT, (here, child))
            self.node(child, left, depth + 1)
            self.add(CNOT, (here, child))
        if right:
            self.node(child, right, depth + 1)
        self.add(CCX, (here, self.address[depth], child))
        self.add(TERM0, (child,))
