"""Decides unions and separability, which speak of each sequence of measurement outcomes by itself.

Outcomes are never listed. The search splits on a parity of them only when a part of the type depends on it.
"""

from __future__ import annotations

from typing import NamedTuple

from protoq.diagnostics import LimitError
from protoq.resources.limits import exceeded
from protoq.resources.progress import progress
from protoq.verify.algebra.paulis import MINUS, PHASE, Pauli, Subspace, z_on
from protoq.verify.algebra.reals import HALF, ONE, ZERO, Real
from protoq.verify.claims.types import TOLERANCE, Both, Either, Fixed, Separable, Type
from protoq.verify.propagation.assumptions import Case, most_cases, on_wires, spanning
from protoq.verify.propagation.clifford_folding import image
from protoq.verify.propagation.states import State


class Shortfall(NamedTuple):
    """On outcomes of some probability: the expectation of each operator, and the purity of each group of wires."""

    probability: Real
    values: dict[Fixed | Separable, Real]


def _observed(case: Case, conclusion: Type) -> list[Pauli]:
    observed: list[Pauli] = []
    pending, seen = [conclusion], set[Type]()
    while pending:
        if (part := pending.pop()) in seen:
            continue
        seen.add(part)
        match part:
            case Fixed(operator):
                observed += spanning(operator)
            case Separable(wires):
                observed += on_wires(wires, case.dilation)
            case _:
                pending += part.parts
    return observed


def _at_the_start(case: Case, conclusion: Type) -> list[Pauli]:
    """What a conclusion observes, and the bits that tell outcomes apart, as they are before the final Clifford."""
    final = [*_observed(case, conclusion), *map(z_on, case.dilation.classical)]
    return [image(case.dilation.inverse, pauli) for pauli in final]


def shortfall(case: Case, conclusion: Type) -> Shortfall | None:
    """Where the conclusion fails, or None if it holds after every sequence of outcomes."""
    pending = [(case.whole_final if case.clifford else case.final(_observed(case, conclusion)), conclusion)]
    overlooked = ZERO
    with progress("following measurement outcomes") as task:
        while pending:
            if task.done > most_cases():
                raise exceeded("terms", "the type depends on too many measurement outcomes")
            task.advance()
            state, rest = pending.pop()
            branch = _Branch(case, state)
            left = branch.remainder(rest)
            overlooked += branch.overlooked
            if left is False:
                branch.remainder(conclusion)
                return Shortfall(branch.probability, branch.values)
            if left is not True:
                for sign in (MINUS, 0):
                    half = state.copy()
                    half.condition(branch.parity(left) | sign)
                    pending.append((half, left))
    if not case.never(overlooked, lambda: _at_the_start(case, conclusion)):
        raise LimitError("this fails by a little on many outcomes, which together come too near the tolerance to tell")
    return None


class _Branch:
    """The outcomes that agree on the parities chosen so far."""

    def __init__(self, case: Case, state: State) -> None:
        self.case = case
        self.state = state
        self.probability = state.probability()
        self.overlooked = ZERO
        self.values: dict[Fixed | Separable, Real] = {}
        self._parities: dict[Type, Pauli] = {}
        self._remainders: dict[Type, Type | bool] = {}

    def parity(self, remainder: Type) -> Pauli:
        """One that the remainder may depend on."""
        while isinstance(remainder, Both | Either):
            remainder = remainder.parts[0]
        return self._parities[remainder]

    def remainder(self, part: Type) -> Type | bool:
        """True if the type holds on all these outcomes, False if on none, and else the parts that are still open."""
        if part not in self._remainders:
            self._remainders[part] = self._is_nought(self.probability) or self._remainder(part)
        return self._remainders[part]

    def _remainder(self, part: Type) -> Type | bool:
        match part:
            case Fixed():
                return self._fixed(part)
            case Separable():
                return self._pure(part)
        deciding, still_open = isinstance(part, Either), []
        for inner in part.parts:
            if (left := self.remainder(inner)) is deciding:
                return deciding
            if not isinstance(left, bool):
                still_open.append(left)
        return type(part)(tuple(still_open)) if still_open else not deciding

    def _is_nought(self, chance: Real) -> bool:
        if chance.exact or chance.value > TOLERANCE**2:
            return not chance
        self.overlooked += chance if chance.value > 0 else -chance
        return True

    def _fixed(self, part: Fixed) -> Type | bool:
        state, bits = self.state, self.state.group.last
        expectation = state.expectation(part.operator)
        if self._is_nought((self.probability - expectation) * HALF):
            return True
        self.values[part] = expectation / self.probability
        if abs((ONE + self.values[part]).value) <= (0 if expectation.exact else TOLERANCE**2):
            return False
        if isinstance(part.operator, Pauli):
            residues = [state.group.reduce(part.operator) & ~PHASE]
            residues = residues if state.factors or not residues[0] & ~bits else []
        else:
            residues = part.operator.modulo(state.group).basis()
        return self._open(part, [*residues, _lowest(state.factor_bits & bits)])

    def _pure(self, part: Separable) -> Type | bool:
        observed, state = on_wires(part.wires, self.case.dilation), self.state.copy()
        state.restrict(Subspace([*observed, *map(z_on, self.case.dilation.classical)]))
        if self._open(part, [_lowest(state.factor_bits & state.group.last)]):
            return part
        purity = state.purity(len(observed) // 2)
        if self._is_nought(self.probability * (ONE - purity)):
            return True
        self.values[part] = purity
        return False

    def _open(self, part: Type, residues: list[Pauli]) -> Type | bool:
        """The part, if one of these operators has bits that outcomes are still to settle, and otherwise False."""
        bits = self.state.group.last
        self._parities[part] = next((residue & bits for residue in residues if residue & bits), 0)
        return part if self._parities[part] else False


def _lowest(bits: int) -> int:
    return bits & -bits
