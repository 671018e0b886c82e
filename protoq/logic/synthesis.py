"""Makes a network into a reversible circuit: compute, copy the results out or turn a phase, and uncompute.

Each AND is a Toffoli gate onto a new ancilla. An XOR has no wire of its own. It stays a parity of wires, which CNOTs
fold into one of them for as long as a Toffoli needs it, or for good once nothing else needs that wire.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import pi
from typing import NamedTuple

from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.shapes import PairShape, Shape, qubits
from protoq.logic.network import Literal, Network
from protoq.logic.rewriting import with_fewer_ands

X, Z, CNOT, CZ, CCX, INIT0, TERM0 = map(
    Instruction, (gates.X, gates.Z, gates.CNOT, gates.CZ, gates.CCX, gates.INIT0, gates.TERM0)
)


class Parity(NamedTuple):
    wires: frozenset[int]
    negated: int


def xor_circuit(network: Network, outputs: Sequence[Literal], taken: Shape, given: Shape) -> Circuit:
    """(x, y) to (x, y ⊕ outputs), where x has the first shape and y the second."""
    network, outputs = with_fewer_ands(network, outputs)
    computation = _Computation(network, outputs, PairShape(taken, given))
    results = [computation.held(computation.parity(output)) for output in outputs]
    compute, copy = computation.finish()
    for target, (wires, negated) in enumerate(results, network.inputs):
        for wire in sorted(wires):
            copy.add(CNOT, (wire, target))
        if negated:
            copy.add(X, (target,))
    return _conjugated(compute, copy, "xor_oracle")


def phase_circuit(network: Network, output: Literal, shape: Shape) -> Circuit:
    """Negates the basis states on which the literal is true. An AND at the very end is a CZ, and needs no ancilla."""
    network, (output,) = with_fewer_ands(network, [output])
    is_and, *operands = network.nodes[output >> 1]
    literals = operands if is_and else [output]
    computation = _Computation(network, literals, shape)
    factors = [computation.parity(literal) for literal in literals]
    if (result := _linear_product(*factors) if is_and else factors[0]) is None:
        controls, _ = computation.controls(*factors)
        compute, turn = computation.finish()
        turn.add(CZ, controls)
        turn.phase = pi * (output & 1)
        return _conjugated(compute, turn, "phase_oracle")
    wires, negated = computation.held(result)
    compute, turn = computation.finish()
    for wire in sorted(wires):
        turn.add(Z, (wire,))
    turn.phase = pi * (negated ^ (is_and & output))
    return _conjugated(compute, turn, "phase_oracle")


def _conjugated(compute: Circuit, middle: Builder, name: str) -> Circuit:
    use = middle.finish(middle.inputs, middle.input_shape, name="use")
    return replace(meta.with_computed(compute, use) if compute.actions else use, name=name)


def _linear_product(first: Parity, second: Parity) -> Parity | None:
    """The AND of two parities, if it is itself one. The network sees only the simplest of these."""
    if first.wires == second.wires:
        return first if first.negated == second.negated else Parity(frozenset(), 0)
    for fixed, other in ((first, second), (second, first)):
        if not fixed.wires:
            return other if fixed.negated else fixed
    return None


class _Computation:
    """Computes every node that some results need. Nothing is put back, since the inverse of the whole does that."""

    def __init__(self, network: Network, results: Sequence[Literal], shape: Shape) -> None:
        self.nodes = network.nodes
        self.builder = Builder(shape)
        cone = network.cone(results)
        self.uses = Counter(operand >> 1 for number in cone for operand in self.nodes[number][1:])
        self.uses.update(result >> 1 for result in results)
        self.parities: dict[int, Parity] = {}
        """Of the nodes that have been computed and have uses left."""
        self.holders: Counter[int] = Counter()
        """How many of those parities each wire is in."""
        self.flipped: set[int] = set()
        """The wires that hold the negation of what parities take them to."""
        self.finished = False
        for wire in range(network.inputs):
            self._keep(wire + 1, Parity(frozenset([wire]), 0))
        for number in cone:
            is_and, left, right = self.nodes[number]
            if is_and:
                self._keep(number, self._product(left, right))
            elif self.uses[number] > 1:
                self._keep(number, self._sum([left, right]))
        self.finished = True

    def parity(self, literal: Literal) -> Parity:
        return self._sum([literal])

    def held(self, parity: Parity) -> Parity:
        """The parity in terms of what the wires really hold."""
        return Parity(parity.wires, parity.negated ^ len(parity.wires & self.flipped) & 1)

    def finish(self) -> tuple[Circuit, Builder]:
        """The circuit so far, and a builder for one that follows it, with the same numbers for the wires."""
        builder = self.builder
        ancillas = len(builder.alive) - len(builder.inputs)
        shape = PairShape(builder.input_shape, qubits(ancillas)) if ancillas else builder.input_shape
        return builder.finish(list(builder.alive), shape, name="compute"), Builder(shape)

    def _keep(self, number: int, parity: Parity) -> None:
        if self.uses[number]:
            self.parities[number] = parity
            self.holders.update(parity.wires)

    def _leaves(self, literals: Iterable[Literal]) -> tuple[list[int], int]:
        """The computed nodes whose XOR is that of the literals, through any XORs that have no other use."""
        leaves, negated, pending = [], 0, list(literals)
        while pending:
            negated ^= (literal := pending.pop()) & 1
            if literal >> 1 in self.parities:
                leaves.append(literal >> 1)
            elif literal >> 1:
                pending += self.nodes[literal >> 1][1:]
        return leaves, negated

    def _sum(self, literals: Iterable[Literal]) -> Parity:
        leaves, negated = self._leaves(literals)
        self._settle(leaves)
        return self._use(leaves, negated)

    def _use(self, leaves: Iterable[int], negated: int) -> Parity:
        wires: set[int] = set()
        for leaf in leaves:
            parity = self.parities[leaf]
            wires ^= parity.wires
            negated ^= parity.negated
            self.uses[leaf] -= 1
            if not self.uses[leaf]:
                del self.parities[leaf]
                self.holders.subtract(parity.wires)
        return Parity(frozenset(wires), negated)

    def _settle(self, numbers: Iterable[int]) -> None:
        """Fold for good each parity that will be used again and has a wire to itself."""
        for number in () if self.finished else numbers:
            wires, negated = self.parities[number]
            if len(wires) > 1 and self.uses[number] > 1 and self.holders[home := self._freest(wires)] == 1:
                self._fold(wires, home)
                self.holders.subtract(wires - {home})
                self.parities[number] = Parity(frozenset([home]), negated)

    def _freest(self, wires: Iterable[int]) -> int:
        return min(wires, key=lambda wire: (self.holders[wire], -wire))

    def _fold(self, wires: Iterable[int], home: int) -> None:
        for wire in sorted(wires):
            if wire != home:
                self.builder.add(CNOT, (wire, home))
                if wire in self.flipped:
                    self.flipped ^= {home}

    def _product(self, left: Literal, right: Literal) -> Parity:
        sides = self._leaves([left]), self._leaves([right])
        self._settle(sides[0][0] + sides[1][0])
        first, second = (self._use(*side) for side in sides)
        if (linear := _linear_product(first, second)) is not None:
            return linear
        controls, folds = self.controls(first, second)
        (ancilla,) = self.builder.add(INIT0, ())
        self.builder.add(CCX, (*controls, ancilla))
        (first_wires, one), (second_wires, other) = folds
        if self.holders[other] or (self.holders[one] and other in first_wires):
            self._fold(second_wires, other)
        if self.holders[one]:
            self._fold(first_wires, one)
        return Parity(frozenset([ancilla]), 0)

    def controls(self, first: Parity, second: Parity) -> tuple[tuple[int, int], list[tuple[frozenset[int], int]]]:
        """Two wires that hold two different parities, and the folds that put them there."""
        if first.wires < second.wires:
            first, second = second, first
        homes = self._freest(first.wires - second.wires), self._freest(second.wires)
        for (wires, negated), home in zip((first, second), homes, strict=True):
            self._fold(wires, home)
            if negated != (home in self.flipped):
                self.builder.add(X, (home,))
                self.flipped ^= {home}
        return homes, [(first.wires, homes[0]), (second.wires, homes[1])]
