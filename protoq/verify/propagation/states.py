"""Mixed states, as a stabilizer group and commuting factors, and how operators and states move through steps."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import mul, or_

import stim

from protoq.diagnostics import LimitError
from protoq.resources.progress import progress
from protoq.verify.algebra.paulis import IDENTITY, MINUS, Group, Pauli, Subspace, dual, each_bit
from protoq.verify.algebra.reals import HALF, ONE, ZERO, Real
from protoq.verify.algebra.sums import UNIT, Sum
from protoq.verify.propagation.clifford_folding import image
from protoq.verify.propagation.steps import (
    Assertion,
    Phase,
    Step,
    conjugated,
    dead_ends,
    given,
    light_cone,
    say_where,
    turn_group,
)

_TERMS_BEFORE_PRUNING = 32
_TERMS_BEFORE_MERGING = 48
_NARROW = 12
COARSEST_AGREEMENT, FINEST_AGREEMENT = 100, 144


@dataclass(frozen=True, eq=False)
class Factor:
    """A positive operator."""

    operator: Sum
    sharp: bool = True
    """It is known to be a multiple of a projector."""

    @cached_property
    def basis(self) -> list[Pauli]:
        return self.operator.basis()


@dataclass(eq=False)
class State:
    """`scale` times the even mixture of the states that the group fixes, times each factor.

    The factors commute with the group and with one another, and are reduced modulo the group. The trace of the whole
    is the probability of the outcomes that it has been conditioned on.
    """

    group: Group
    factors: list[Factor]
    scale: Real = ONE
    agreement: int = COARSEST_AGREEMENT
    """A rounded state that an operator fixes but for a probability of 2 to minus this is taken to be fixed by it."""

    def copy(self) -> State:
        return State(self.group.copy(), list(self.factors), self.scale, self.agreement)

    @property
    def factor_bits(self) -> int:
        return reduce(or_, (factor.operator.bits for factor in self.factors), 0)

    def probability(self) -> Real:
        return self.expectation(IDENTITY)

    def expectation(self, operator: Pauli | Sum, steps: Sequence[Step] = ()) -> Real:
        """The trace of the state times a Hermitian operator that is observed after some steps."""
        if isinstance(operator, Pauli):
            if not steps and not self.factors:
                return {IDENTITY: self.scale, MINUS: -self.scale}.get(self.group.reduce(operator), ZERO)
            if not steps and len(self.factors) == 1 and operator == IDENTITY:
                return self.scale * self.factors[0].operator.trace
            operator = Sum.of(operator)
        return self.scale * _Pulling(self, steps).trace(operator) if self.scale else self.scale

    def purity(self, qubits: int) -> Real:
        """Of a state on so many qubits, whose factors are free of bits, once the bits in `group.last` are known."""
        state = State(Group(), list(self.factors))
        if not all(factor.sharp for factor in state.factors):
            state.merge(state.factors)
        purity = Real.of(1, 1 << qubits - (self.group.pivots & ~self.group.last).bit_count()) / state.probability()
        for factor in state.factors:
            purity *= factor.operator.norm_squared() / factor.operator.trace
        return purity

    def merge(self, chosen: Sequence[Factor]) -> None:
        """Multiply some factors into one, which is put last."""
        if len(chosen) == 1 and chosen[0] is self.factors[-1]:
            return
        product = reduce(mul, sorted((factor.operator for factor in chosen), key=len))
        merged = Factor(product, all(factor.sharp for factor in chosen))
        self.factors = [*(factor for factor in self.factors if factor not in chosen), merged]

    def dephase(self, mask: int) -> None:
        """Keep only the terms that are even on a mask, as measuring its dual and forgetting the outcome does."""
        lost = self.group.release(mask)
        touched = [factor for factor in self.factors if factor.operator.bits & mask and factor.operator.odd(mask).any()]
        if not touched:
            return
        if lost is not None:
            moved = {old: old.operator.times(lost, old.operator.odd(mask)) for old in touched}
        elif pivots := [old for old in touched if old.sharp and old.operator.odd(mask).sum() == len(old.operator) - 1]:
            # This factor is 1 + M with M odd, so M can stand in for the generator that the group lacks.
            pivot = min(pivots, key=lambda factor: len(factor.operator))
            self.factors.remove(pivot)
            self.scale *= pivot.operator.trace
            reflection = pivot.operator.where(pivot.operator.odd(mask)).scaled(ONE / pivot.operator.trace)
            moved = {
                old: old.operator.even([mask]) + old.operator.where(old.operator.odd(mask)) * reflection
                for old in touched
                if old is not pivot
            }
        else:
            self.merge(touched)
            whole = self.factors.pop()
            kept = whole.operator.even([mask])
            self.factors.append(Factor(kept, whole.sharp and len(kept) == len(whole.operator)))
            moved = {}
        self.factors = [Factor(moved[old], old.sharp) if old in moved else old for old in self.factors]

    def condition(self, pauli: Pauli) -> None:
        """Measure an operator, and keep the part of the state that gives +1."""
        self._project(pauli)
        self.settle()

    def _project(self, pauli: Pauli) -> None:
        residue = self.group.reduce(pauli)
        if residue == MINUS:
            self.scale = ZERO
        elif residue != IDENTITY:
            self.dephase(dual(pauli))
            self.group.add(pauli)
            self.scale *= HALF
            self._replace([factor.operator.reduced(self.group) for factor in self.factors])

    def _replace(self, operators: Iterable[Sum]) -> None:
        pairs = zip(self.factors, operators, strict=True)
        self.factors = [old if new is old.operator else Factor(new, old.sharp) for old, new in pairs]

    def settle(self) -> None:
        """Move into the scale each factor that is a number, and into the group each operator that one is fixed by."""
        pending = list(self.factors)
        while pending and self.scale:
            operator = (factor := pending.pop()).operator
            if not operator.bits or operator.trace.value <= 0:
                self.factors.remove(factor)
                self.scale *= operator.trace if operator.trace.value > 0 else Real(ZERO.rational, exact=operator.exact)
            elif (certain := operator.as_large_as_trace(self.agreement)).sum() > 1:
                certain &= operator.keys.any(axis=1)
                pauli, coefficient = next(operator.where(certain & (certain.cumsum() == 1)).terms())
                self._project(pauli ^ (MINUS if coefficient.value < 0 else 0))
                pending = list(self.factors)
        if not self.scale:
            self.factors = []

    def advance(self, step: Step) -> None:
        if isinstance(step, Assertion):
            self.condition(step.axes[0])
        elif not (phase := given(step, self.group)).trivial:
            if phase.clifford:
                turn_group(self.group, phase)
            else:
                released = [self.group.release(dual(axis)) for axis in phase.axes]
                self.factors += [Factor(UNIT + Sum.of(lost)) for lost in released if lost is not None]
            self._replace([conjugated(factor.operator, phase).reduced(self.group) for factor in self.factors])

    def restrict(self, observed: Subspace) -> None:
        """Forget all but the expectations of the operators in a subspace."""
        for mask in observed.outside(self.group.used | self.factor_bits):
            self.dephase(mask)
        self.settle()

    def transformed(self, tableau: stim.Tableau, last: int = 0) -> State:
        """The state after a Clifford, with the bits in `last` avoided as pivots."""
        group = Group((image(tableau, row) for row in self.group), last)
        factors = [Factor(transformed(old.operator, tableau).reduced(group), old.sharp) for old in self.factors]
        return State(group, factors, self.scale, self.agreement)

    def evolved(self, steps: Sequence[Step], observed: Subspace | None, *, apart: bool = False) -> State:
        """The state after some steps, as far as the operators in a subspace can tell, if one is given.

        With `apart`, factors are multiplied only where they must be, which keeps a type readable.
        """
        state = self.copy()
        masks: list[list[int]] = [[] for _ in steps]
        if observed is not None:
            steps, _ = light_cone(steps, observed)
            reachable, masks = dead_ends([step.axes for step in steps], observed)
            state.restrict(reachable)
        with progress("pushing a type forward", len(steps)) as task:
            for step, finished in zip(steps, masks, strict=True):
                try:
                    state.advance(step)
                    for mask in finished:
                        state.dephase(mask)
                    state.settle()
                    large = any(len(factor.operator) > _TERMS_BEFORE_MERGING for factor in state.factors)
                    if large and not apart and state.factor_bits.bit_count() <= 2 * _NARROW:
                        state.merge(state.factors)
                except LimitError as error:
                    say_where(error, step, steps)
                    raise
                task.advance()
        return state


def transformed(operator: Sum, tableau: stim.Tableau) -> Sum:
    return operator.substituted({bit: image(tableau, bit) for bit in each_bit(operator.bits)})


class _Pulling:
    """Pulls an operator back through steps and into a state, dropping each term that cannot end up counting."""

    def __init__(self, state: State, steps: Sequence[Step]) -> None:
        self.group = state.group
        self.steps = steps
        factors = sorted(state.factors, key=lambda factor: len(factor.operator))
        self.stages: list[Step | Group | Factor] = [*reversed(steps), state.group, *factors]

    def trace(self, operator: Sum) -> Real:
        masks: dict[int, list[int]] | None = None
        with progress("pulling a type back", len(self.stages)) as task:
            for index, stage in enumerate(self.stages):
                if isinstance(stage, Factor) and stage is self.stages[-1]:
                    return operator.inner(stage.operator)
                if masks is None and len(operator) > _TERMS_BEFORE_PRUNING and index < len(self.stages) - 1:
                    operator, masks = self.plan(operator, index)
                if masks is None or index in masks:
                    operator = self.through(operator, stage).even(masks[index] if masks else ())
                if not len(operator):
                    break
                task.advance()
        return operator.trace

    def plan(self, operator: Sum, start: int) -> tuple[Sum, dict[int, list[int]]]:
        """The terms that can count, and the stages from `start` that can act on them, each with its masks."""
        cone, _ = light_cone(self.steps[: max(len(self.steps) - start, 0)], operator.basis())
        reached = set(map(id, cone))
        operators: dict[int, Sequence[Pauli]] = {}
        for index, stage in list(enumerate(self.stages))[start:]:
            if isinstance(stage, Factor):
                operators[index] = stage.basis
            elif isinstance(stage, Group) or id(stage) in reached:
                operators[index] = stage.axes if isinstance(stage, Phase) else ()
        reachable, masks = dead_ends(list(operators.values()), self.group)
        return operator.even(reachable.outside(operator.bits)), dict(zip(operators, masks, strict=True))

    def through(self, operator: Sum, stage: Step | Group | Factor) -> Sum:
        match stage:
            case Group():
                return operator.modulo(stage)
            case Factor():
                return operator * stage.operator
            case Assertion():
                return operator.even([dual(stage.axes[0])])
        try:
            return conjugated(operator, stage, backward=True)
        except LimitError as error:
            say_where(error, stage, self.steps)
            raise
