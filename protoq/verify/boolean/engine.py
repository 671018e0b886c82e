"""Decides `~` for circuits that take basis states to basis states, and `clean` for any whose ancillas do."""

from __future__ import annotations

from collections.abc import Callable

from protoq.circuit.circuit import Circuit
from protoq.verify.boolean.branching import variables_of
from protoq.verify.boolean.domains import Domain, Function
from protoq.verify.boolean.faults import DirtyAncilla
from protoq.verify.boolean.orders import orders_for
from protoq.verify.boolean.phases import Phase
from protoq.verify.boolean.search import Search, Stuck
from protoq.verify.boolean.states import State, require_walkable
from protoq.verify.boolean.uniformity import Uniformity, on_outcomes, telling_outcomes, varies
from protoq.verify.findings import Budget, Exhausted, Finding, Proved, Refuted, Unknown

_DEPHASED = "met a measurement that disturbs superpositions"


def clean(circuit: Circuit, budget: Budget, patience: float = 0) -> Finding:
    """Trying every input may take `patience` seconds in place of the budget, if it is foreseen to finish in them."""
    uniformity = Uniformity()

    def judge(domain: Domain) -> Refuted | None:
        state = State(circuit, domain)
        dirty = state.run()
        uniformity.rounded |= state.error > 0
        return _unclean(dirty, "") if dirty else None

    return _decide([circuit], judge, uniformity, budget, patience)


def equal(left: Circuit, right: Circuit, budget: Budget, patience: float = 0) -> Finding:
    uniformity = Uniformity()

    def judge(domain: Domain) -> Refuted | None:
        states = State(left, domain), State(right, domain)
        for side, state in zip(("left", "right"), states, strict=True):
            if dirty := state.run():
                return _unclean(dirty, f"on the {side}, ")
            state.require_basis_states()
        return _difference(*states, uniformity)

    return _decide([left, right], judge, uniformity, budget, patience)


def faithful(source: Circuit, result: Circuit, budget: Budget, patience: float = 0) -> Finding:
    """Whether the result is clean, and does what the source does, on every input for which the source is clean."""
    uniformity = Uniformity()

    def judge(domain: Domain) -> Refuted | None:
        expected, found = State(source, domain, narrowing=True), State(result, domain)
        if expected.run():
            raise Stuck("met an assertion on a qubit in superposition")
        if not domain.occurs(domain.true):
            return None
        expected.require_basis_states()
        if dirty := found.run():
            return _unclean(dirty, "on the right, ")
        found.require_basis_states()
        return _difference(expected, found, uniformity)

    return _decide([source, result], judge, uniformity, budget, patience)


def _decide(
    circuits: list[Circuit],
    judge: Callable[[Domain], Refuted | None],
    uniformity: Uniformity,
    budget: Budget,
    patience: float,
) -> Finding:
    try:
        require_walkable(circuits, max(budget.left, patience))
        refuted = Search(len(circuits[0].input_types), judge, orders_for(circuits[0])).run(budget, patience)
    except Exhausted as lack:
        return Unknown(str(lack))
    return refuted or Proved(uniformity.rounded)


def _unclean(dirty: DirtyAncilla, side: str) -> Refuted:
    return Refuted(f"{side}the circuit is not `clean`: {dirty.place} is false on a basis input", (dirty.input,))


def _difference(left: State, right: State, uniformity: Uniformity) -> Refuted | None:
    domain = left.domain
    for position, (first, second) in enumerate(zip(left.outputs, right.outputs, strict=True)):
        if first != second and domain.occurs(first ^ second):
            return Refuted(f"the two sides differ on output {position}", (domain.pick(first ^ second),))
    garbage = _telling(left)
    # Sides that tell the same inputs apart within each block may still differ on two from different blocks.
    if garbage != _telling(right) or (garbage and domain.later_block):
        raise Stuck(_DEPHASED)
    difference = Phase(domain)
    for state, sign in ((left, 1), (right, -1)):
        terms = state.phase.terms.items()
        if telling_outcomes(terms, domain) is not None:
            raise Stuck(_DEPHASED)
        for function, angle in on_outcomes(terms, 0, domain):
            difference.add(function, sign * angle)
    if (found := uniformity.phase(difference.terms.items(), left.error + right.error, domain)) is None:
        return None
    if garbage:
        raise Stuck(_DEPHASED)
    reason = f"the two sides differ by {abs(found.angle):.6g} radians in the relative phase of two inputs"
    return Refuted(reason, (found.first, found.second))


def _telling(state: State) -> set[Function]:
    """What the environment learns of the input. A function tells as much as its negation."""
    if any(map(variables_of, state.garbage)):
        raise Stuck(_DEPHASED)
    domain = state.domain
    return {form for value in state.garbage if varies(value, domain) for form in (value, value ^ domain.true)}
