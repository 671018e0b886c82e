"""The path sum of one circuit followed by the adjoint of another.

Let A and B have Kraus operators Aₖ and Bₗ on n inputs, with each `term` as a projection. By Cauchy and Schwarz the sum
of |tr Bₗ†Aₖ|² is at most 4ⁿ, and it is that just when both are clean and all are multiples of one isometry. That sum
over 4ⁿ is the loop's fidelity. Outcomes that both sides have are paired first, and are outputs whose phase is free.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

from protoq.verify.algebra.reals import TURN
from protoq.verify.findings import CLEARLY_APART, MEASURED_TOLERANCE, TOLERANCE, Budget, Exhausted, Proved
from protoq.verify.flat import Flat, H, radians
from protoq.verify.pathsums.evaluation import Evaluation
from protoq.verify.pathsums.rules import reduce
from protoq.verify.pathsums.scalars import UNITY, Scalar
from protoq.verify.pathsums.sums import PathSum
from protoq.verify.pathsums.tracing import ZERO, parity_of, trace

Pairs = dict[int, int]
"""From slots of one side to those of the other."""

_STEPS_FOR_A_HADAMARD = 16
_FEW_VARIABLES = 40
_COARSE = TURN >> 36
_ROUNDING_OF_A_COSINE = Fraction(1, 2**190)


def reduced_loop(first: Flat, second: Flat, pairs: Pairs, budget: Budget) -> Loop:
    """Of several ways to write the sum, the first that reduces well, or else the one that leaves least."""
    stuck: list[Loop] = []
    lack = Exhausted()
    for widest, share in zip(_widest_parities(first, second), (0.75, 0.7, 1), strict=True):
        try:
            loop = Loop(first, second, pairs, widest, budget)
            loop.close(budget.part(share))
        except Exhausted as failure:
            budget.poll()
            lack = Exhausted(str(failure))
            continue
        if loop.left <= _FEW_VARIABLES and (loop.proof() or loop.falls_short):
            return loop
        stuck = [min([*stuck, loop], key=lambda each: each.left)]
    if not stuck:
        raise lack
    return stuck[0]


def _widest_parities(*sides: Flat) -> tuple[int, int, int]:
    """Narrow parities suit chains of Toffoli gates, and wide ones suit long runs of CNOT and T gates."""
    hadamards = sum(kind == H for side in sides for kind, _, _ in side.steps)
    return (256, 4, 1) if sum(len(side.steps) for side in sides) > _STEPS_FOR_A_HADAMARD * hadamards else (1, 4, 256)


class Loop:
    """A trace is a mean over inputs, so it proves nothing once an angle has been rounded.

    With other angles than those of Clifford+T the loop is therefore first left open: the inputs are pinned, and so are
    the multipliers of the constraints that would close it. If the sum comes not to depend on these probes, then the
    loop is the identity on every input and ancilla.
    """

    def __init__(self, first: Flat, second: Flat, pairs: Pairs, widest: int, budget: Budget) -> None:
        self._budget = budget
        self._inputs = first.inputs
        self._rounded = rounded = first.other_angles or second.other_angles
        self._tolerance = TOLERANCE / 2 if first.pure and second.pure else MEASURED_TOLERANCE
        self._identity = False
        self._paths = paths = PathSum(rounded)
        self._probes = [paths.variable(pinned=rounded) for _ in range(first.inputs)]
        paths.root_twos -= 2 * first.inputs
        starts = list(map(parity_of, self._probes))
        ends, others = (starts + [ZERO] * (side.width - side.inputs) for side in (first, second))
        trace(paths, first.steps, ends, widest, budget)
        if rounded:
            expected, others = others, [parity_of(paths.variable()) for _ in others]
            self._probes += [paths.require(a ^ b, pinned=True) for a, b in zip(others, expected, strict=True)]
        trace(paths, second.steps, others, widest, budget, -1)
        self._probes += [paths.require(ends[slot], pinned=rounded) for slot in first.asserted]
        for slot in second.asserted:
            paths.require(others[slot])
        for slot, other in [*zip(first.outputs, second.outputs, strict=True), *pairs.items()]:
            paths.require(ends[slot] ^ others[other])
        # A side against itself has no phase to forgive, and forgiving one would spoil a refutation.
        shared = [*(first.outputs[position] for position in first.bits), *pairs] if first is not second else []
        self._shared = [paths.name(ends[slot]) for slot in shared]
        self._outcomes = [paths.name(ends[slot]) for slot in sorted(first.hidden.keys() - pairs)]
        self._outcomes += [paths.name(others[slot]) for slot in sorted(second.hidden.keys() - pairs.values())]

    def close(self, budget: Budget) -> None:
        paths = self._paths
        reduce(paths, budget)
        if self._shared:
            classical = {*self._shared, *self._outcomes}
            for monomial in [monomial for monomial in paths.terms if monomial <= classical]:
                paths.add(monomial, -paths.terms[monomial])
            paths.release(self._shared)
            reduce(paths, budget)
        if self._rounded:
            if self._probed():
                paths.round_off(_COARSE)
                reduce(paths, budget)
            if not (self._probed() or paths.vanishes):
                self._identity = True
                return
            paths.release(self._probes)
            reduce(paths, budget)
        if self._outcomes:
            paths.multiply_by_conjugate()
            paths.release(self._outcomes)
            reduce(paths, budget)

    def _probed(self) -> bool:
        return any(self._paths.uses[probe] for probe in self._probes)

    @property
    def left(self) -> int:
        """How many variables the rules could not sum out."""
        return 0 if self._identity or self._paths.vanishes else len(self._paths.uses)

    @cached_property
    def fidelity(self) -> Scalar:
        self._paths.rounding = False
        value = UNITY if self._identity else Evaluation(self._budget).value(self._paths)
        return value if self._outcomes else value * value.conjugate()

    def proof(self) -> Proved | None:
        if not self._rounded:
            return Proved() if self.fidelity == UNITY else None
        error = radians(self._paths.slack)
        if error and not self._identity:
            return None
        if self.fidelity != UNITY:
            # All the loss may fall on one input.
            loss = abs(1 - self.fidelity.real.value) + _ROUNDING_OF_A_COSINE
            error = float(min(loss * 2 ** (self._inputs + 2), 1)) ** 0.5
        return Proved(True, error) if error <= self._tolerance else None

    @property
    def falls_short(self) -> bool:
        """Whether the fidelity is below 1 by more than sides within the tolerance could lose, or rounding explain."""
        if not self._rounded:
            return self.fidelity != UNITY
        return 1 - self.fidelity.real.value > 3 * (radians(self._paths.slack) + CLEARLY_APART**2)
