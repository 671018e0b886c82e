"""Upper bounds on the distance between wide circuits, as sums of the errors of their parts."""

from __future__ import annotations

from cmath import exp, phase
from collections.abc import Iterator
from math import inf, sqrt

from protoq.verify.algebra.reals import EIGHTH
from protoq.verify.distance.matrices import ROUNDING_OF_A_GATE
from protoq.verify.findings import Budget
from protoq.verify.flat import PHASE, QUARTER_TURN, Flat, H, Step, phase_factor, radians
from protoq.verify.rotations.words import Word

_Run = tuple[complex, complex, complex, complex]
"""The matrix of the gates on one slot between two wider gates, by rows."""
_NOTHING: _Run = (1, 0, 0, 1)


def by_rounding(word: Word, most: float) -> float:
    """Round rotations to Clifford gates, the nearest first, until the loop is the identity or `most` is spent."""
    coarse = 0
    while word.rotations and radians(word.slack) / 2 <= most:
        nearest = min(abs((angle + EIGHTH) % QUARTER_TURN - EIGHTH) for _, _, angle in word.rotations.values())
        coarse = max(nearest, coarse) + max(nearest, coarse) // 8
        word.cycle(coarse)
    return radians(word.slack) / 2 if not word.rotations and word.ends_in_identity else inf


def by_layout(first: Flat, second: Flat, budget: Budget) -> float:
    """For circuits with the same wider gates in the same order, add up the distances of the runs between those."""
    ends = [(side.width, side.outputs, list(side.asserted), list(side.hidden)) for side in (first, second)]
    if ends[0] != ends[1]:
        return inf
    total = ROUNDING_OF_A_GATE * (len(first.steps) + len(second.steps))
    for (step, runs), (other, others) in zip(_layout(first), _layout(second), strict=False):
        budget.poll()
        if step != other:
            return inf
        total += sum(map(_between, runs, others))
    return total


def _layout(circuit: Flat) -> Iterator[tuple[Step | None, list[_Run]]]:
    """Each wider gate with the runs that lead to it, and then the last runs."""
    runs = [_NOTHING] * circuit.width
    for step in circuit.steps:
        kind, slots, angle = step
        if len(slots) > 1:
            yield step, [runs[slot] for slot in slots]
            for slot in slots:
                runs[slot] = _NOTHING
        elif slots:
            a, b, c, d = runs[slots[0]]
            if kind == H:
                half = sqrt(0.5)
                runs[slots[0]] = (a + c) * half, (b + d) * half, (a - c) * half, (b - d) * half
            else:
                turn = phase_factor(angle)
                runs[slots[0]] = (a, b, c * turn, d * turn) if kind == PHASE else (c, d, a, b)
    yield None, runs


def _between(first: _Run, second: _Run) -> float:
    """At the best phase, the two singular values of the difference are equal."""
    turn = exp(1j * phase(sum(ours * theirs.conjugate() for ours, theirs in zip(first, second, strict=True))))
    return sqrt(sum(abs(ours - turn * theirs) ** 2 for ours, theirs in zip(first, second, strict=True)) / 2)
