"""The engines that come before Pauli propagation, in the order in which they are asked, with their shares of time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from protoq.circuit.circuit import Circuit
from protoq.circuit.counting import tally
from protoq.diagnostics import LimitError
from protoq.resources.deadline import TimeUp
from protoq.resources.progress import progress
from protoq.verify import witnesses
from protoq.verify.contents import contents
from protoq.verify.findings import CLEARLY_APART, MEASURED_TOLERANCE, Budget, Exhausted, Finding, Proved, Unknown
from protoq.verify.pathsums import engine as path_sums
from protoq.verify.rotations import engine as rotations
from protoq.verify.structure import Structure

_FEW_GATES = 2_000
_TOO_MANY_TO_FOLLOW = 500_000
_SHORT_PATIENCE = 3
_PATIENCE = 60
"""The seconds for which every input may be tried, where that is foreseen to finish."""


class Attempt(NamedTuple):
    engine: str
    run: Callable[[Budget], Finding]
    share: float
    """Of the time that is left. With none, the engine is not asked."""


def first_answer(attempts: Iterable[Attempt], budget: Budget) -> Finding:
    """The first proof or refutation, or else a line for what each engine last ran out of."""
    lacks: dict[str, str] = {}
    for engine, run, share in (attempt for attempt in attempts if attempt.share):
        try:
            with progress(f"trying {engine}" if engine else "proving"):
                found = run(budget.part(share))
        except Exhausted as lack:
            found = Unknown(str(lack))
        except LimitError as error:
            found = Unknown(error.message)
        except TimeUp:
            found = Unknown("stopped by `--max-seconds`", final=True)
        if not isinstance(found, Unknown):
            return found
        if found.lack:
            lacks[engine] = f"{engine}: {found.lack}" if engine else found.lack
        if found.final:
            return Unknown("\n".join(lacks.values()), final=True)
    return Unknown("\n".join(lacks.values()))


def equal(left: Circuit, right: Circuit, budget: Budget) -> Finding:
    """Whether both are clean and do the same."""

    def and_clean(compare: Callable[[Circuit, Circuit, Budget], Finding], share: Budget) -> Finding:
        if not isinstance(found := compare(left, right, share), Proved):
            return found
        if found.slack > MEASURED_TOLERANCE and (contents(left).measurement or contents(right).measurement):
            return Unknown("lost too much to rounding to vouch for every outcome")
        if isinstance(cleanness := _unless_stopped(clean(_shorter(left, right), budget.part(0.9))), Unknown):
            return Unknown("showed the same map on both sides, but no engine showed that it is `clean`")
        return found.also(cleanness)

    # Diagrams are best at adders, which have ancillas, and worst at the multipliers of the usual benchmarks.
    arithmetic = contents(left).terms or contents(right).terms
    both_assert = contents(left).terms and contents(right).terms
    attempts = [
        Attempt("structure", partial(and_clean, _alike_by_structure), _share_of_structure(left, right)),
        Attempt("rotations", partial(and_clean, rotations.compare), 0.7),
        Attempt("decision diagrams", partial(_diagrams, [left, right], _SHORT_PATIENCE), 0.35 if arithmetic else 0.1),
        Attempt("path sums", partial(path_sums.equal, left, right), 0.65),
        Attempt("sampled inputs", partial(_sampled, [left, right]), 0.25),
        Attempt("path sums", partial(and_clean, path_sums.alike), 0.3 * both_assert),
        Attempt("decision diagrams", partial(_diagrams, [left, right], _PATIENCE), 1),
    ]
    return first_answer(attempts, budget)


def clean(circuit: Circuit, budget: Budget) -> Finding:
    if not contents(circuit).terms:
        return Proved()
    attempts = [
        Attempt("structure", partial(_clean_by_structure, circuit), max(_share_of_structure(circuit), 0.5)),
        Attempt("", partial(clean_gates, circuit, patience=_PATIENCE), 1),
    ]
    return first_answer(attempts, budget)


def clean_gates(circuit: Circuit, budget: Budget, patience: float = 0) -> Finding:
    """The same without regard to structure."""
    if not contents(circuit).terms:
        return Proved()
    attempts = [
        Attempt("decision diagrams", partial(_diagrams, [circuit], 0), 0.25),
        Attempt("path sums", partial(path_sums.clean, circuit), 0.6),
        Attempt("sampled inputs", partial(_sampled, [circuit]), 0.3),
        Attempt("decision diagrams", partial(_diagrams, [circuit], patience), 1),
    ]
    return _unless_stopped(first_answer(attempts, budget))


def alike(left: Circuit, right: Circuit, budget: Budget) -> Finding:
    """Whether they are the same map, clean or not, without regard to structure. Only a proof tells anything."""
    attempts = [
        Attempt("rotations", partial(rotations.compare, left, right), 0.8),
        Attempt("path sums", partial(path_sums.alike, left, right), 0.6),
        Attempt("decision diagrams", partial(_diagrams, [left, right], 0), 0.6),
    ]
    opaque = contents(left).opaque or contents(right).opaque
    return Unknown() if opaque else _unless_stopped(first_answer(attempts, budget))


def alike_by_any(left: Circuit, right: Circuit, budget: Budget) -> Finding:
    share = 1 if contents(left).opaque else _share_of_structure(left, right)
    attempts = [
        Attempt("structure", partial(_alike_by_structure, left, right), share),
        Attempt("", partial(alike, left, right), 1),
    ]
    return first_answer(attempts, budget)


def _alike_by_structure(left: Circuit, right: Circuit, budget: Budget) -> Finding:
    return Structure(alike, clean_gates, budget).alike(left, right)


def _clean_by_structure(circuit: Circuit, budget: Budget) -> Finding:
    return Structure(alike, clean_gates, budget).clean(circuit)


def _unless_stopped(finding: Finding) -> Finding:
    """For callers that would go on to try something else."""
    if isinstance(finding, Unknown) and finding.final:
        raise TimeUp
    return finding


def _share_of_structure(*circuits: Circuit) -> float:
    steps = sum(tally(circuit).steps for circuit in circuits)
    return 0 if steps < _FEW_GATES else 0.95 if steps > _TOO_MANY_TO_FOLLOW else 0.5


def _shorter(left: Circuit, right: Circuit) -> Circuit:
    return min(right, left, key=lambda side: tally(side).steps)


def _diagrams(sides: list[Circuit], patience: float, budget: Budget) -> Finding:
    from protoq.verify.boolean import engine

    return engine.equal(sides[0], sides[1], budget, patience) if sides[1:] else engine.clean(sides[0], budget, patience)


def _sampled(sides: list[Circuit], budget: Budget) -> Finding:
    return witnesses.search(sides, (), budget, CLEARLY_APART) or Unknown("showed no fault")
