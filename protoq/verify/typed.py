"""Decides a stabilizer type. The engines of `clean` take the claims that are made of Pauli operators alone."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from protoq.circuit.circuit import Circuit
from protoq.circuit.counting import width
from protoq.diagnostics import LimitError
from protoq.resources.limits import current_limits, limits
from protoq.verify import chain, engines
from protoq.verify.assertions import as_assertions
from protoq.verify.claims.types import ANYTHING, Both, Claim, Implication, flattened
from protoq.verify.decide import refutation
from protoq.verify.findings import CLEARLY_APART, Budget, Finding, Proved, Refuted, Unknown
from protoq.verify.propagation.dilation_builder import dilate

_WIDEST_EXPLAINED = 256
_TERMS_TO_EXPLAIN = 2_000
_PARTS_TO_EXPLAIN = 2
_SECONDS_TO_BLAME = 2


def has_type(circuit: Circuit, claim: Claim) -> Finding:
    """An assumption that no state meets, and an opaque gate, raise `ProtoqError`."""

    def by_propagation() -> Finding:
        return chain.verdict_of(refutation(dilate(circuit), claim), dilate(circuit).other_angles)

    found = chain.decide(
        chain.Question([circuit], lambda budget: _by_engines(circuit, claim, budget), by_propagation, words_matter=True)
    )
    return chain.witnessed(found, [circuit], CLEARLY_APART) if all(map(_is_only_clean, claim)) else found


def _is_only_clean(part: object) -> bool:
    return isinstance(part, Implication) and not flattened(Both, [part.assumption, part.conclusion])


def _by_engines(circuit: Circuit, claim: Claim, budget: Budget) -> Finding:
    asserted = {}
    for part in claim:
        if not isinstance(part, Implication) or (whole := as_assertions(circuit, part)) is None:
            return Unknown()
        asserted[part] = whole
    rounded = False
    for part, whole in asserted.items():
        found = engines.clean(whole, budget)
        if isinstance(found, Refuted) and whole is not circuit:
            return Refuted(_why(circuit, part, claim[claim.index(part) + 1 :][:_PARTS_TO_EXPLAIN]))
        if not isinstance(found, Proved):
            return found
        rounded |= found.rounded
    return Proved(rounded)


def _why(circuit: Circuit, claim: Implication, later: Claim) -> str:
    """Find the conjunct that fails by halving, and let Pauli propagation give its expectation if that is cheap."""
    budget, conjuncts = Budget(_SECONDS_TO_BLAME), flattened(Both, [claim.conclusion])

    def ask(count: int) -> Finding:
        whole = as_assertions(circuit, replace(claim, conclusion=Both(tuple(conjuncts[:count]))))
        return Unknown() if whole is None else engines.clean(whole, budget)

    inputs = f"on inputs of type `{claim.assumption.text}`, " if claim.assumption.text else ""
    holding, failing = -1, len(conjuncts)
    while failing - holding > 1:
        if isinstance(found := ask(middle := (holding + failing) // 2), Unknown):
            return f"{inputs}`{claim.conclusion.text}` does not always hold, or the circuit is not `clean`"
        holding, failing = (middle, failing) if isinstance(found, Proved) else (holding, middle)
    culprit = conjuncts[failing - 1] if failing else ANYTHING
    if width(circuit) <= _WIDEST_EXPLAINED:
        with suppress(LimitError), limits(terms=min(current_limits().terms, _TERMS_TO_EXPLAIN)):
            if reason := refutation(dilate(circuit), (replace(claim, conclusion=culprit), *later)):
                return reason
    return inputs + (f"`{culprit.text}` does not always hold" if failing else "the circuit is not `clean`")
