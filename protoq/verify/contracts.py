"""Decides `|=`: each input that meets a condition ends clean in a given basis state, and all with one phase."""

from __future__ import annotations

from cmath import phase
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from protoq.circuit.circuit import Circuit
from protoq.logic.network import TRUE, Literal, Network
from protoq.verify.boolean.amplitudes import TOLERANCE, Run
from protoq.verify.boolean.branching import variables_of
from protoq.verify.boolean.domains import TABLE_INPUTS, Domain, Function, block, sample
from protoq.verify.boolean.faults import Fault, GarbageDiffers, PhasesDiffer, WrongOutput
from protoq.verify.boolean.networks import evaluate
from protoq.verify.boolean.orders import Words, orders_for
from protoq.verify.boolean.search import Search, Stuck
from protoq.verify.boolean.states import State, require_walkable
from protoq.verify.boolean.uniformity import Uniformity, on_outcomes, telling_garbage, telling_outcomes
from protoq.verify.findings import Basis, Budget, Exhausted, Proved, Unknown

_SECONDS = 3.5
_SECONDS_PER_GATE = 2e-4
_MOST_SECONDS = 30.0
_PATIENCE = 120.0
"""For trying every input, which starts only if it is foreseen to finish."""
_SECONDS_WITH_AMPLITUDES = 4.0
_RANDOM_SUSPECTS = 64


def decide_contract(
    circuit: Circuit, network: Network, outputs: Sequence[Literal], condition: Literal = TRUE, words: Words = ()
) -> Proved | Fault | Unknown:
    """Input i of the network is input wire i, and `outputs` has a literal for each output wire."""
    contract = Contract(circuit, network, outputs, condition)
    try:
        steps = require_walkable([circuit], _PATIENCE)
        budget = Budget(min(_SECONDS + steps * _SECONDS_PER_GATE, _MOST_SECONDS))
        try:
            return contract.by_functions(words, budget, _PATIENCE)
        except Stuck as stuck:
            return contract.by_amplitudes(stuck.suspects, Budget(_SECONDS_WITH_AMPLITUDES)) or Unknown(
                f"decision diagrams {stuck}, and there are too many inputs to simulate each"
            )
    except Exhausted as lack:
        return Unknown(f"decision diagrams {lack}")


@dataclass
class Contract:
    circuit: Circuit
    network: Network
    outputs: Sequence[Literal]
    condition: Literal
    uniformity: Uniformity = field(default_factory=Uniformity)

    def by_functions(self, words: Words, budget: Budget, patience: float = 0) -> Proved | Fault:
        search = Search(self.network.inputs, self.judge, orders_for(self.circuit, words), self.care)
        return search.run(budget, patience) or Proved(self.uniformity.rounded)

    def care(self, domain: Domain) -> Function:
        return evaluate(self.network, [self.condition], domain)[0]

    def judge(self, domain: Domain) -> Fault | None:
        state = State(self.circuit, domain)
        if dirty := state.run():
            return dirty
        state.require_basis_states()
        for found, expected in zip(state.outputs, evaluate(self.network, self.outputs, domain), strict=True):
            if found != expected and domain.occurs(wrong := found ^ expected):
                point = domain.point(wrong)
                return WrongOutput(domain.values(domain.inputs, point), domain.values(state.outputs, point))
        if leak := telling_garbage(state.garbage, domain):
            if any(map(variables_of, state.garbage)):
                raise Stuck("met a measurement that may disturb superpositions", [leak.first, leak.second])
            return leak
        terms = state.phase.terms.items()
        outcomes = telling_outcomes(terms, domain)
        if fault := self.uniformity.phase(on_outcomes(terms, 0, domain), state.error, domain):
            return replace(fault, always=outcomes is None)
        if outcomes is None:
            return None
        if fault := self.uniformity.phase(on_outcomes(terms, outcomes, domain), state.error, domain):
            return replace(fault, always=False)
        raise Stuck("met phases that depend slightly on measurements")

    def by_amplitudes(self, suspects: Iterable[Basis], budget: Budget) -> Proved | Fault | None:
        """Simulate the suspects, and then every input if there are few. None if that finds no fault and is no proof."""
        width = self.network.inputs
        complete = width <= TABLE_INPUTS
        first: tuple[Basis, dict[int, complex]] | None = None
        try:
            for basis in chain(suspects, self.inputs(budget)):
                run = Run(self.circuit, basis, budget)
                if dirty := run.run():
                    return dirty
                outputs = run.outputs()
                garbage = outputs.pop(tuple(self.network.evaluate(self.outputs, basis)), {})
                weights = {output: _norm(state.values()) ** 2 for output, state in outputs.items()}
                if sum(weights.values()) > TOLERANCE**2:
                    likeliest = max(weights, key=weights.__getitem__)
                    return WrongOutput(basis, likeliest, weights[likeliest] if run.whole else None)
                complete &= run.whole
                if run.whole and (fault := _compare(*(first := first or (basis, garbage)), basis, garbage)):
                    return fault
        except Exhausted:
            return None
        return Proved(rounded=True) if complete else None

    def inputs(self, budget: Budget) -> Iterator[Basis]:
        """Some at random, which find most faults sooner, and then all if one table holds them."""
        width = self.network.inputs
        if 2**width > _RANDOM_SUSPECTS:
            tables = sample(width, budget)
            tables.care = self.care(tables)
            yield from islice(tables.members(), _RANDOM_SUSPECTS)
        if width <= TABLE_INPUTS:
            tables = block(width, 0, None, budget)
            tables.care = self.care(tables)
            yield from tables.members()


def _compare(first: Basis, before: dict[int, complex], second: Basis, after: dict[int, complex]) -> Fault | None:
    """Two inputs must leave the garbage in one state, phase included."""
    pairs = [(before.get(index, 0j), after.get(index, 0j)) for index in before.keys() | after.keys()]
    if _norm(one - other for one, other in pairs) <= TOLERANCE:
        return None
    overlap = sum(one.conjugate() * other for one, other in pairs)
    if _norm(one * overlap - other for one, other in pairs) <= TOLERANCE / 2:
        return PhasesDiffer(first, second, phase(overlap))
    return GarbageDiffers(first, second)


def _norm(amplitudes: Iterable[complex]) -> float:
    return float(sum(abs(amplitude) ** 2 for amplitude in amplitudes) ** 0.5)
