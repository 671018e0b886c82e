"""The cases of an assumption, each as the maximally mixed state among the inputs that meet it.

A state that has every state of a type in its support meets a claim exactly when they all do.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from protoq.diagnostics import LimitError, ProtoqError, Span
from protoq.resources.limits import current_limits, exceeded, limits
from protoq.verify.algebra.paulis import Pauli, Subspace, x_on, z_on
from protoq.verify.algebra.reals import HALF, ONE, Real
from protoq.verify.algebra.sums import Sum
from protoq.verify.claims.types import TOLERANCE, Both, Either, Fixed, Type
from protoq.verify.propagation.clifford_folding import image
from protoq.verify.propagation.dilation import Dilation
from protoq.verify.propagation.projectors import even_mixture
from protoq.verify.propagation.states import State, transformed
from protoq.verify.propagation.steps import Assertion, Step, light_cone, specialised

_TERMS_FOR_A_CASE = 250
_TERMS_OF_A_TRIAL = 5_000
_ROUNDING = Fraction(1, 2**96)
"""The most probability that rounding can hide."""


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

    @cached_property
    def steps(self) -> list[Step]:
        return specialised(self.dilation.steps, self.state.group)

    @property
    def clifford(self) -> bool:
        return not self.steps and not self.state.factors

    def false_assertion(self) -> tuple[Assertion, Real] | None:
        """The first `term0` or `term1` that can be false, with the expectation of what it asserts."""
        for index in range(self._checked_steps, len(self.steps)):
            if isinstance(step := self.steps[index], Assertion):
                expectation = self.expectation(step.axes[0], self.steps[:index])
                if not self.never((ONE - expectation) * HALF, lambda: step.axes):
                    return step, expectation
            self._checked_steps = index + 1
        return None

    def pulled(self, operator: Pauli | Sum) -> Pauli | Sum:
        """An operator on the outputs, as it is before the final Clifford."""
        inverse = self.dilation.inverse
        return image(inverse, operator) if isinstance(operator, Pauli) else transformed(operator, inverse)

    def never(self, failure: Real, observed: Callable[[], Iterable[Pauli]] | None = None) -> bool:
        """Whether a failure with this probability on the mixed state counts as none.

        Rounded angles leave a little: a state may stray by `TOLERANCE`, which is a probability of its square. And as
        the mixture dilutes its worst input by up to its dimension, that input's chance must be within `TOLERANCE` too.
        Where the failure shows in products of the `observed` operators, only their light cone counts to that dimension.
        """
        if (failure.exact and not (failure and self.dilation.other_angles)) or failure.value > TOLERANCE**2:
            return not failure
        chance = abs(failure.value) + _ROUNDING
        if chance * 2 ** (self.dilation.width - len(self.state.group)) <= TOLERANCE:
            return True
        if observed is not None:
            factors = [pauli for factor in self.state.factors for pauli in factor.basis]
            if chance * 2 ** len(light_cone(self.steps, [*observed(), *factors])[1]) <= TOLERANCE:
                return True
        if failure.exact:
            return False
        raise LimitError("this holds on average, but with these angles on so many wires a rare input might break it")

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

    def final(self, observed: Sequence[Pauli], *, apart: bool = False) -> State:
        """The state on the final slots, as far as products of some operators and of the bits can tell."""
        dilation, bits = self.dilation, list(map(z_on, self.dilation.classical))
        visible, pulled = Subspace([*observed, *bits]), None
        if not self.clifford and len(visible) < 2 * dilation.width:
            pulled = Subspace(image(dilation.inverse, pauli) for pauli in [*observed, *bits])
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
