"""Decides unions and separability, which speak of each sequence of measurement outcomes by itself.

Outcomes are never listed. The search splits on a parity of them only when a part of the type depends on it.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from protoq.diagnostics import LimitError
from protoq.resources.limits import current_limits, exceeded, limits
from protoq.resources.progress import progress
from protoq.verify.algebra.paulis import MINUS, PHASE, Pauli, Subspace, z_on
from protoq.verify.algebra.reals import HALF, ONE, Real
from protoq.verify.claims.types import Both, Either, Fixed, Separable, Type
from protoq.verify.propagation.assumptions import Case, most_cases, on_wires, spanning
from protoq.verify.propagation.clifford_folding import image
from protoq.verify.propagation.histories import History, on_final_states
from protoq.verify.propagation.projectors import VANISHING
from protoq.verify.propagation.states import State
from protoq.verify.propagation.tolerance import ALLOWED, FAINT, NOISE, Failure, Odds, TooCloseError

_TERMS_TO_TELL_OUTCOMES = 20_000
_FEW_BITS = 6


class Shortfall(NamedTuple):
    """On outcomes of some probability: the expectation of each operator, and the purity of each group of wires."""

    probability: Real
    values: dict[Fixed | Separable, Real]


def _observed(case: Case, conclusion: Type, *, only_sums: bool = False) -> list[Pauli]:
    observed: list[Pauli] = []
    pending, seen = [conclusion], set[Type]()
    while pending:
        if (part := pending.pop()) in seen:
            continue
        seen.add(part)
        match part:
            case Fixed(operator):
                observed += [] if only_sums and isinstance(operator, Pauli) else spanning(operator)
            case Separable(wires):
                observed += [] if only_sums else on_wires(wires, case.dilation)
            case _:
                pending += part.parts
    return observed


def fixing(case: Case, conjunct: Fixed, aim: Fraction = ALLOWED) -> tuple[Real, Failure]:
    """The expectation of a conjunct on the outputs of a clean circuit, and the chance that it fails."""
    pulled = case.pulled(conjunct.operator)
    expectation = case.expectation(pulled, case.steps)
    return expectation, case.failure(pulled, len(case.steps), expectation, aim)


def unless_fixed(case: Case, conjunct: Fixed) -> Real | None:
    """The expectation of a conjunct, unless it holds for every input and outcome."""
    outcomes = bool(case.dilation.classical)
    expectation, failure = fixing(case, conjunct, NOISE if outcomes else ALLOWED)
    if not outcomes or failure.most <= FAINT or failure.exact or failure.least > ALLOWED:
        return None if failure.within() else expectation
    # It is small on the whole, but may not be beside an unlikely outcome.
    try:
        with limits(terms=min(current_limits().terms, _TERMS_TO_TELL_OUTCOMES)):
            return None if shortfall(case, conjunct) is None else expectation
    except LimitError:
        return None if failure.within(NOISE) else expectation


def shortfall(case: Case, conclusion: Type, *, strict: bool = False) -> Shortfall | None:
    """Where the conclusion fails, or None if it holds after every sequence of outcomes.

    With `strict` it may miss only by as little as an inferred type may.
    """
    if isinstance(conclusion, Separable) and _stays_pure(case, conclusion):
        return None
    search = _Search(case, conclusion, VANISHING if strict else ALLOWED)
    if case.clifford:
        return search.run([History(case.whole_final)])
    return on_final_states(case, _observed(case, conclusion), search.run)


def _stays_pure(case: Case, part: Separable) -> bool:
    """Measuring leaves a pure state pure, so all the qubits together are, unless some were discarded."""
    dilation = case.dilation
    if dilation.discarded or not {*range(dilation.outputs)} <= {*part.wires, *dilation.classical}:
        return False
    return case.dimension == 1


class _Search:
    def __init__(self, case: Case, conclusion: Type, allowed: Fraction) -> None:
        self.case = case
        self.allowed = allowed
        self.conclusion = conclusion

    @cached_property
    def dilution(self) -> int:
        """Only rounded numbers ask for it, and they are trusted only if what they may hide is allowed."""
        case, inverse = self.case, self.case.dilation.inverse
        observed = [*_observed(case, self.conclusion), *map(z_on, case.dilation.classical)]
        additive = _observed(case, self.conclusion, only_sums=True)
        observed, additive = ([image(inverse, pauli) for pauli in paulis] for paulis in (observed, additive))
        if case.rounding * 2**case.unknowns > ALLOWED and case.rounding * 2 ** case.rank(observed, additive) > ALLOWED:
            raise TooCloseError
        return case.dilution(observed, additive)

    def run(self, histories: list[History]) -> Shortfall | None:
        pending = [(state, share, self.conclusion) for state, share in histories]
        doubtful = False
        with progress("following measurement outcomes") as task:
            while pending:
                if task.done > most_cases() + len(histories):
                    raise exceeded("terms", "the type depends on too many measurement outcomes")
                task.advance()
                state, share, rest = pending.pop()
                branch = _Branch(self, state, share)
                left = branch.remainder(rest)
                if left is False and branch.doubtful:
                    doubtful = True
                elif left is False:
                    branch.remainder(self.conclusion)
                    return Shortfall(branch.probability, branch.values)
                elif left is not True:
                    for sign in (MINUS, 0):
                        half = state.copy()
                        half.condition(branch.parity(left) | sign)
                        pending.append((half, share / 2, left))
        if doubtful:
            raise TooCloseError
        return None


class _Branch:
    """The outcomes that agree on the parities chosen so far."""

    def __init__(self, search: _Search, state: State, share: Fraction) -> None:
        self.search = search
        self.case = search.case
        self.state = state
        self.share = share
        self.probability = state.probability()
        self.doubtful = False
        """Some part was taken to be false that may be true but for rounding."""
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
            self._remainders[part] = self._impossible or self._remainder(part)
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

    def _odds(self, tangled: int = 0) -> Odds:
        """`tangled` is the number of bits, still to be told apart, on one value of which a chance may lie."""
        return Odds(self.probability.value, self.share, self.search.dilution << tangled)

    @cached_property
    def _tangled(self) -> int:
        return (self.state.factor_bits & self.state.group.last).bit_count()

    @cached_property
    def _impossible(self) -> bool:
        if self.probability.exact or self.probability.value > NOISE:
            return not self.probability
        return self._odds(self._tangled).impossible

    def _unseen(self, failure: Real) -> bool:
        """Whether a failure is too faint to matter on any of these outcomes, however they divide it."""
        if failure.exact or failure.value > NOISE:
            return not failure
        faint = FAINT if self._tangled <= _FEW_BITS else NOISE
        return abs(failure.value) * self._odds(self._tangled).dilution <= faint * self.share

    def _allowed(self, failure: Real) -> bool:
        """Of a failure that is the same on all these outcomes."""
        if failure.exact or failure.value > self.search.allowed:
            return not failure
        if self._odds().allows(abs(failure.value)):
            return True
        self.doubtful |= not self._odds().shows(failure.value)
        return False

    def _fixed(self, part: Fixed) -> Type | bool:
        state, bits = self.state, self.state.group.last
        expectation = state.expectation(part.operator)
        if self._unseen(failure := (self.probability - expectation) * HALF):
            return True
        self.values[part] = expectation / self.probability
        if self._unseen(self.probability - failure):
            return self._allowed(failure)
        if isinstance(part.operator, Pauli):
            residues = [state.group.reduce(part.operator) & ~PHASE]
            residues = residues if state.factors or not residues[0] & ~bits else []
        else:
            residues = part.operator.modulo(state.group).basis()
        return self._open(part, [*residues, _lowest(state.factor_bits & bits)]) or self._allowed(failure)

    def _pure(self, part: Separable) -> Type | bool:
        observed, state = on_wires(part.wires, self.case.dilation), self.state.copy()
        state.restrict(Subspace([*observed, *map(z_on, self.case.dilation.classical)]))
        if self._open(part, [_lowest(state.factor_bits & state.group.last)]):
            return part
        purity = state.purity(len(observed) // 2)
        if self._allowed(self.probability * (ONE - purity)):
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
