"""Decides whether a result does what its source does on every input for which the source is clean.

A source that is clean on an input gives each callee a state on which that is clean too. So where the two make the
same calls, it is enough that each callee of the result is faithful to the source's.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from protoq.circuit.circuit import Circuit
from protoq.circuit.hierarchy import resolve
from protoq.verify import engines
from protoq.verify.contents import contents
from protoq.verify.engines import Attempt, first_answer
from protoq.verify.findings import Budget, Finding, Proved, Refuted, Unknown
from protoq.verify.rotations import engine as rotations
from protoq.verify.skeletons import matching_calls
from protoq.verify.structure import repeated


class Faithfulness:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._found: dict[tuple[Circuit, Circuit], Finding] = {}

    def of(self, source: Circuit, result: Circuit) -> Finding:
        if (source, result) not in self._found:
            readable = not (contents(source).opaque or contents(result).opaque)
            attempts = [
                Attempt("structure", partial(self._by_calls, source, result), 1),
                Attempt("rotations", partial(_as_maps, rotations.compare, source, result), 0.2 * readable),
                Attempt("decision diagrams", partial(_by_diagrams, source, result), 0.6 * readable),
                Attempt("", partial(_as_maps, engines.alike_by_any, source, result), 1),
            ]
            self._found[source, result] = first_answer(attempts, self._budget)
        return self._found[source, result]

    def _by_calls(self, source: Circuit, result: Circuit, budget: Budget) -> Finding:
        """It never refutes, since callees may differ on states that they are never given."""
        budget.poll()
        if (pairs := matching_calls(source, result)) is None:
            return Unknown()
        total = Proved(True, 0.0) if contents(source).other_angles else Proved()
        for (first, second), uses in pairs.items():
            if first.repeats != second.repeats:
                return Unknown()
            found = total.also(repeated(self.of(resolve(first), resolve(second)), uses * first.repeats))
            if not isinstance(found, Proved):
                return found if isinstance(found, Unknown) else Unknown("met two callees that differ")
            total = found
        return total


def _as_maps(
    compare: Callable[[Circuit, Circuit, Budget], Finding], source: Circuit, result: Circuit, budget: Budget
) -> Finding:
    """Two maps may differ only where the source is not clean, so a difference tells nothing."""
    found = compare(source, result, budget)
    return Unknown("the two are not the same map") if isinstance(found, Refuted) else found


def _by_diagrams(source: Circuit, result: Circuit, budget: Budget) -> Finding:
    from protoq.verify.boolean import engine

    return engine.faithful(source, result, budget)
