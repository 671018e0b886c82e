"""Hands a claim to one engine after another, until one proves or refutes it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from protoq.circuit.circuit import Circuit
from protoq.circuit.counting import tally, width
from protoq.circuit.hierarchy import subcircuits
from protoq.circuit.shapes import same_shape
from protoq.diagnostics import LimitError
from protoq.resources.deadline import TimeUp, deadline
from protoq.resources.limits import collector_paused, current_limits, limits, recursion_room
from protoq.verify import engines, witnesses
from protoq.verify.contents import contents, non_clifford_gates
from protoq.verify.distance import engine as distance
from protoq.verify.engines import Attempt, first_answer
from protoq.verify.faithfulness import Faithfulness
from protoq.verify.findings import CLEARLY_APART, Budget, Exhausted, Finding, Near, Proved, Refuted, Unknown
from protoq.verify.structure import Structure

_SECONDS = 4.6
_OPERATIONS_FREE = 50_000
_SECONDS_AN_OPERATION = 25e-6
_EFFORT_FOR_A_RESULT = 5
"""A result is all but known to be right, so its proof is worth waiting for."""
_SECONDS_OF_A_TRY = 0.3
_NARROW = 8
_FEW_NON_CLIFFORD = 64
_FEW_GATES = 12
_TERMS_OF_A_TRY = 20_000
_SECONDS_FOR_MATRICES = 30
_SECONDS_FOR_A_WITNESS = 1.5
_SMALLEST_WITNESSED = 1e-10


class Question(NamedTuple):
    """One claim, as the two kinds of engine see it."""

    circuits: Sequence[Circuit]
    by_engines: Callable[[Budget], Finding]
    by_propagation: Callable[[], Finding]
    words_matter: bool = False
    """Pauli propagation explains a refutation better, so it is asked first where it is likely to be quick."""


def equal(left: Circuit, right: Circuit, effort: float = 1) -> Finding:
    """Whether `left ~ right`, with wires matched by position. An opaque gate raises `ProtoqError`."""
    sides = [left, right]

    def by_engines(budget: Budget) -> Finding:
        sides[:] = map(Structure(engines.equal, engines.clean_gates, budget.part(0.3)).shortened, (left, right))
        return engines.equal(sides[0], sides[1], budget)

    def by_propagation() -> Finding:
        from protoq.verify.equality import difference

        regrouped = right
        if not (same_shape(left.input_shape, right.input_shape) and same_shape(left.output_shape, right.output_shape)):
            regrouped = replace(right, input_shape=left.input_shape, output_shape=left.output_shape)
        return verdict_of(difference(left, regrouped), contents(left).other_angles or contents(right).other_angles)

    tiny = tally(left).steps + tally(right).steps <= _FEW_GATES
    with deadline():
        found = decide(Question([left, right], by_engines, by_propagation, tiny), effort)
        found = witnessed(found, sides, _SMALLEST_WITNESSED)
    if isinstance(found, Refuted) and found.described and sides != [left, right]:
        return replace(
            found, reason=f"{found.reason}\nwhole periods of a `repeat` are left out, with their global phase"
        )
    return found


def faithful(source: Circuit, result: Circuit) -> Finding:
    """Whether `result` does what `source` does on every input for which that is clean. Opaque gates are matched."""
    with deadline(), collector_paused(), recursion_room(current_limits().recursion):
        asserts, opaque = contents(source).terms, contents(source).opaque
        if asserts or opaque:
            found = Faithfulness(Budget(allowance([source, result], _EFFORT_FOR_A_RESULT))).of(source, result)
            if not isinstance(found, Unknown) or found.final or opaque:
                return found
        found = equal(source, result, _EFFORT_FOR_A_RESULT)
        if isinstance(found, Refuted) and not isinstance(engines.clean(source, Budget(_SECONDS)), Proved):
            return Unknown("the two are not the same map, and the source is not proved `clean` on every input")
        return found


def within(left: Circuit, right: Circuit, error: float) -> Finding:
    """Whether `left ~[error] right`."""
    refuse_opaque([left, right])
    budget = Budget(allowance([left, right]) + _SECONDS_FOR_MATRICES)
    narrow = max(width(left), width(right)) < _NARROW

    def clean(circuit: Circuit) -> Finding:
        return engines.clean(circuit, Budget(_SECONDS / 4))

    def exactly(_: Budget) -> Finding:
        found = equal(left, right) if narrow else engines.equal(left, right, Budget(allowance([left, right]) / 2))
        if isinstance(found, Proved) and found.slack <= error:
            return Near(found.slack)
        exact = not (contents(left).other_angles or contents(right).other_angles)
        return found if isinstance(found, Refuted) and exact and not error else Unknown("did not show them equal")

    def by_inputs(_: Budget) -> Finding:
        return witnesses.search([left, right], (), Budget(_SECONDS / 8), error + CLEARLY_APART / 4) or Unknown()

    attempts = [
        Attempt("matrices", partial(distance.by_matrices, left, right, error), 0.9),
        Attempt("rotations", lambda _: distance.by_rotations(left, right, error, Budget(_SECONDS / 2), clean), 1),
        Attempt("gate by gate", lambda _: distance.by_gates(left, right, error, Budget(_SECONDS / 2), clean), 1),
        Attempt("sampled inputs", by_inputs, 1),
        Attempt("the engines of `~`", exactly, 1),
    ]
    if not narrow:
        attempts.append(attempts.pop(0))
    with deadline(), collector_paused(), recursion_room(current_limits().recursion):
        return witnessed(first_answer(attempts, budget), [left, right], error + CLEARLY_APART / 4)


def decide(claim: Question, effort: float = 1) -> Finding:
    """Pauli propagation comes last, but is polynomial on Clifford circuits, and often quick on nearly Clifford
    or narrow ones. Those get a short try by each kind of engine first.
    """
    refuse_opaque(claim.circuits)
    seconds = allowance(claim.circuits, effort)
    stages = [partial(_engines, claim, seconds), partial(_propagation, claim)]
    if not (hard := sum(map(non_clifford_gates, claim.circuits))):
        stages.reverse()
    elif hard <= _FEW_NON_CLIFFORD or max(map(width, claim.circuits)) <= _NARROW:
        stages.insert(0, partial(_propagation, claim, _TERMS_OF_A_TRY))
        if not claim.words_matter:
            stages.insert(0, partial(_engines, claim, _SECONDS_OF_A_TRY))
    lacks: dict[object, str] = {}
    with deadline(), recursion_room(current_limits().recursion):
        for stage in stages:
            if not isinstance(found := stage(), Unknown):
                return found
            lacks[stage.func] = found.lack
            if found.final:
                return Unknown("\n".join(filter(None, lacks.values())), final=True)
    return Unknown("\n".join(filter(None, lacks.values())))


def _engines(claim: Question, seconds: float) -> Finding:
    with collector_paused():
        found = first_answer([Attempt("", claim.by_engines, 1)], Budget(seconds))
    if isinstance(found, Unknown) and "time" in found.lack and not found.final:
        return Unknown(f"{found.lack}\nthese had {seconds:.2g} s; with `--max-seconds S` they get half of S")
    return found


def _propagation(claim: Question, terms: int | None = None) -> Finding:
    def run(_: Budget) -> Finding:
        try:
            with limits(terms=min(current_limits().terms, terms or current_limits().terms)):
                return claim.by_propagation()
        except LimitError as error:
            return Unknown(lack_of(error))

    return first_answer([Attempt("Pauli propagation", run, 1)], Budget(1))


def lack_of(error: LimitError) -> str:
    where = f" ({error.diagnostic.span})" if error.diagnostic.span else ""
    return "\n".join(filter(None, [error.message + where, error.diagnostic.help]))


def verdict_of(reason: str | None, rounded: bool) -> Finding:
    """From the answer of Pauli propagation."""
    return Refuted(reason) if reason else Proved(rounded)


def allowance(circuits: Iterable[Circuit], effort: float = 1) -> float:
    """The seconds for the engines before Pauli propagation: more for long circuits, or half of `--max-seconds`."""
    stored = sum(len(part.actions) for circuit in circuits for part in subcircuits(circuit))
    usual = _SECONDS + max(stored - _OPERATIONS_FREE, 0) * _SECONDS_AN_OPERATION
    return max(usual * effort, (current_limits().seconds or 0) / 2)


def witnessed(finding: Finding, sides: Sequence[Circuit], least: float) -> Finding:
    """A refutation with inputs that show it and what each side makes of them, where those are found."""
    if not isinstance(finding, Refuted) or finding.described:
        return finding
    seconds = _SECONDS_FOR_A_WITNESS + min(sum(tally(side).steps for side in sides), 10**5) * _SECONDS_AN_OPERATION
    with suppress(Exhausted, LimitError, TimeUp), collector_paused():
        if found := witnesses.search(sides, finding.inputs, Budget(seconds), least):
            repeats = "not `clean`" in found.reason and bool(finding.inputs)
            return found if repeats else replace(found, reason=f"{finding.reason}\n{found.reason}")
    shown = " and ".join(map(witnesses.ket, finding.inputs))
    return replace(finding, reason=f"{finding.reason}\nwitness: {shown}") if shown else finding


def refuse_opaque(circuits: Iterable[Circuit]) -> None:
    for circuit in circuits:
        if contents(circuit).opaque:
            from protoq.verify.propagation.dilation_builder import dilate

            dilate(circuit)
