"""The cases of an assumption, each as the maximally mixed state among the inputs that meet it.

A state that has every state of a type in its support meets a claim exactly when they all do.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from operator import or_

from protoq.diagnostics import LimitError, ProtoqError, Span
from protoq.resources.limits import current_limits, exceeded, limits
from protoq.verify.algebra.paulis import Pauli, Subspace, dual, x_on, z_on
from protoq.verify.algebra.reals import HALF, ONE, Real
from protoq.verify.algebra.sums import UNIT, Sum
from protoq.verify.claims.types import Both, Either, Fixed, Type
from protoq.verify.propagation.clifford_folding import image
from protoq.verify.propagation.dilation import Dilation
from protoq.verify.propagation.projectors import even_mixture, support
from protoq.verify.propagation.states import COARSEST_AGREEMENT, FINEST_AGREEMENT, Factor, State, transformed
from protoq.verify.propagation.steps import Assertion, Step, conjugated, light_cone, specialised
from protoq.verify.propagation.tolerance import ALLOWED, NOISE, Failure

_TERMS_FOR_A_CASE = 250
_TERMS_OF_A_TRIAL = 5_000
_TERMS_OF_A_BOUND = 200_000
_FEW_WIRES = 4
_SPARE_BITS = 70
"""Of precision, beyond those that the number of inputs and outcomes takes up."""


def most_cases() -> int:
    """How many cases of an assumption, or branches of outcomes, the limit on terms allows."""
    return max(current_limits().terms // _TERMS_FOR_A_CASE, 64)


@dataclass(eq=False)
class Case:
    """A circuit, on the inputs that meet some conjuncts."""

    dilation: Dilation
    conjuncts: tuple[Fixed, ...]
    state: State
    _checked_steps: int = field(default=0, init=False)
    _leaked: Failure = field(default=Failure(), init=False)

    def __post_init__(self) -> None:
        self.state.agreement = min(max(self.unknowns + _SPARE_BITS, COARSEST_AGREEMENT), FINEST_AGREEMENT)

    @property
    def unknowns(self) -> int:
        """The qubits that the assumption leaves free, and the bits."""
        return self.dilation.width - len(self.state.group) + len(self.dilation.classical)

    @cached_property
    def steps(self) -> list[Step]:
        return specialised(self.dilation.steps, self.state.group)

    @property
    def clifford(self) -> bool:
        return not self.steps and not self.state.factors

    def false_assertion(self) -> tuple[Assertion, Real] | None:
        """The first `term0` or `term1` that can be false, with the expectation of what it asserts.

        They share one tolerance, so it may be the one that takes their total past that.
        """
        for index in range(self._checked_steps, len(self.steps)):
            if isinstance(step := self.steps[index], Assertion):
                expectation = self.expectation(step.axes[0], self.steps[:index])
                if expectation != ONE:
                    before, allowed = self._leaked, NOISE if self.dilation.classical else ALLOWED
                    new = self.failure(step.axes[0], index, expectation, allowed / len(self.steps))
                    total = Failure(max(before.least, new.least), before.most + new.most, before.exact and new.exact)
                    if not total.within(allowed):
                        return step, expectation
                    self._leaked = total
            self._checked_steps = index + 1
        return None

    def pulled(self, operator: Pauli | Sum) -> Pauli | Sum:
        """An operator on the outputs, as it is before the final Clifford."""
        inverse = self.dilation.inverse
        return image(inverse, operator) if isinstance(operator, Pauli) else transformed(operator, inverse)

    @property
    def rounding(self) -> Fraction:
        """The most probability that the arithmetic can hide."""
        return Fraction(16, 1 << self.state.agreement)

    def failure(self, operator: Pauli | Sum, steps: int, expectation: Real, aim: Fraction) -> Failure:
        """How likely an operator is not to fix the state after so many steps, on the worst input.

        An outcome counts for more by as much as fair coins would have made it rare. The upper bound is worked on only
        while it is above `aim`.
        """
        chance = (ONE - expectation) * HALF
        least, most = max(chance.value, Fraction(0)), abs(chance.value) + (0 if chance.exact else self.rounding)
        if chance.exact and not (chance and self.dilation.other_angles):
            return Failure(least, Fraction(bool(chance)))
        if least > ALLOWED:
            return Failure(least, Fraction(1), chance.exact)
        if most * 2**self.unknowns <= aim:
            return Failure(least, most * 2**self.unknowns, chance.exact)
        observed = spanning(operator)
        reach, coins = 1 << self.rank(observed, observed), 1 << len(self.dilation.classical)
        if (most := most * min(reach, self.dimension * coins)) > aim:
            with suppress(LimitError), limits(terms=min(current_limits().terms, _TERMS_OF_A_BOUND)):
                failing = self._failing(operator, self.steps[:steps])
                most = min(most, (failing.norm_bound() + self.rounding) * min(reach, coins))
                if failing.trace.value > self.rounding:
                    least = max(least, failing.norm_squared().value / failing.trace.value)
        return Failure(least, most, chance.exact)

    def _failing(self, operator: Pauli | Sum, steps: Sequence[Step]) -> Sum:
        """The operator on the assumed inputs whose expectation is the chance of failing."""
        pulled = Sum.of(operator) if isinstance(operator, Pauli) else operator
        for step in reversed(steps):
            if isinstance(step, Assertion):
                pulled = pulled.even([dual(step.axes[0])])
            else:
                pulled = conjugated(pulled, step, backward=True)
        failing = (UNIT - pulled.modulo(self.state.group)).scaled(HALF)
        for projector in map(support, self._factors_near(failing.bits)):
            failing = projector * failing * projector
        return failing

    def _factors_near(self, bits: int) -> list[Factor]:
        """The additive assumptions that share wires with some operators, directly or through one another."""
        near: list[Factor] = []
        while found := [f for f in self.state.factors if f not in near and f.operator.bits & (bits | dual(bits))]:
            near += found
            bits = reduce(or_, (factor.operator.bits for factor in found), bits)
        return near

    @cached_property
    def dimension(self) -> int:
        """Of the space of the assumed inputs."""
        height = self.state.scale.value
        for factor in self.state.factors:
            height *= factor.operator.norm_squared().value / factor.operator.trace.value
        return max(round((1 << self.dilation.width - len(self.state.group)) / height), 1)

    def rank(self, observed: Iterable[Pauli], multiplied: Iterable[Pauli]) -> int:
        """How many independent operators a failure can be made of. Each can at most halve its average."""
        steps, cone = light_cone(self.steps, observed)
        axes = [axis for step in steps for axis in step.axes]
        near = self._factors_near(reduce(or_, map(self.state.group.reduce, cone), cone.used))
        assumed = [pauli for factor in near for pauli in factor.basis]
        return len(Subspace([*multiplied, *axes, *assumed]))

    def dilution(self, observed: Iterable[Pauli], multiplied: Iterable[Pauli]) -> int:
        """How many times its average over the inputs a chance can be on one of them."""
        if self.dimension <= 1 << _FEW_WIRES:
            return self.dimension
        return min(self.dimension, 2 << self.rank(observed, multiplied))

    def expectation(self, operator: Pauli | Sum, steps: Sequence[Step]) -> Real:
        """Of an operator after some of the steps.

        Pulling it back is nearly always the cheaper way. Pushing the state forward wins where that keeps returning to
        a stabilizer state, as a basis state does between the decomposed Toffolis of an adder.
        """
        if steps:
            with limits(terms=min(current_limits().terms, _TERMS_OF_A_TRIAL)):
                with suppress(LimitError):
                    return self.state.expectation(operator, steps)
                with suppress(LimitError):
                    return self.state.evolved(steps, Subspace(spanning(operator))).expectation(operator)
        return self.state.expectation(operator, steps)

    def final(self, observed: Sequence[Pauli], *, apart: bool = False, outcomes: bool = True) -> State:
        """The state on the final slots, as far as products of some operators can tell, and with `outcomes` the bits."""
        dilation, bits = self.dilation, list(map(z_on, self.dilation.classical))
        observed = [*observed, *bits] if outcomes else observed
        visible, pulled = Subspace(observed), None
        if not self.clifford and len(visible) < 2 * dilation.width:
            pulled = Subspace(image(dilation.inverse, pauli) for pauli in observed)
        state = self.state.evolved(self.steps, pulled, apart=apart).transformed(dilation.tableau, sum(bits))
        state.restrict(visible)
        return state

    @cached_property
    def whole_final(self) -> State:
        return self.final(on_wires(range(self.dilation.width), self.dilation))


def spanning(operator: Pauli | Sum) -> list[Pauli]:
    return [operator] if isinstance(operator, Pauli) else operator.basis()


def on_wires(wires: Sequence[int] | frozenset[int], dilation: Dilation) -> list[Pauli]:
    """X and Z on each of these final slots that is a qubit."""
    return [on(wire) for wire in sorted(set(wires) - set(dilation.classical)) for on in (x_on, z_on)]


def case_of(dilation: Dilation, conjuncts: Sequence[Fixed]) -> Case | None:
    state = even_mixture([conjunct.operator for conjunct in conjuncts], dilation.ancillas)
    return Case(dilation, tuple(conjuncts), state) if state else None


def cases(dilation: Dilation, assumption: Type, span: Span | None) -> Iterator[Case]:
    """One case for each way through the unions that some state meets. If there is none, that is an error."""
    pending: list[tuple[tuple[Fixed, ...], tuple[Type, ...]]] = [((), (assumption,))]
    met = False
    for _ in range(most_cases()):
        if not pending:
            break
        conjuncts, waiting = pending.pop()
        parts = [inner for part in waiting for inner in (part.parts if isinstance(part, Both) else (part,))]
        conjuncts += tuple(part for part in parts if isinstance(part, Fixed))
        unions = [part for part in parts if isinstance(part, Either)]
        if (case := case_of(dilation, conjuncts)) and unions:
            pending += [(conjuncts, (choice, *unions[1:])) for choice in reversed(unions[0].parts)]
        elif case:
            met = True
            yield case
    if pending:
        raise exceeded("terms", "the unions in the assumption have too many cases")
    if not met:
        advice = "Pauli conjuncts must commute, and no product of them may be `-I`; for either of two types, write `|`"
        raise ProtoqError("no state has this type, so nothing can be claimed of it", span, help=advice)
