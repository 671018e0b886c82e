"""Decides whether a phase, or what a circuit leaves behind, is the same for every input."""

from __future__ import annotations

from functools import reduce
from operator import xor

from protoq.verify.boolean.branching import Branching, Value, coefficients
from protoq.verify.boolean.domains import Domain, Function
from protoq.verify.boolean.faults import GarbageDiffers, PhasesDiffer
from protoq.verify.boolean.phases import TURN, Terms, exceeds, in_binary, radians
from protoq.verify.boolean.search import Stuck

_SURELY_WITHIN = TURN >> 33
"""7.3e-10 radians."""
_SURELY_BEYOND = TURN >> 31
"""2.9e-9 radians."""


class Uniformity:
    """`rounded` says whether any answer so far was within 1e-9 and not exact."""

    rounded = False

    def phase(self, terms: Terms, error: float, domain: Domain) -> PhasesDiffer | None:
        """For terms without path variables, whose angles may be off by `error` in all."""
        self.rounded |= error > 0
        digits = in_binary(terms, domain)
        if not any(varies(digit, domain) for digit in digits.values()):
            return None

        def angle_at(point: Function) -> int:
            return sum(
                bit << place for place, bit in zip(digits, domain.values([*digits.values()], point), strict=True)
            )

        first = angle_at(domain.point(domain.true))

        def further_than(tolerance: int) -> Function:
            shifted = [*((digit, 1 << place) for place, digit in digits.items()), (domain.true, tolerance - first)]
            return exceeds(in_binary(shifted, domain), 2 * tolerance, domain)

        if domain.occurs(far := further_than(_SURELY_BEYOND)):
            return PhasesDiffer(
                domain.pick(domain.true), domain.pick(far), radians(angle_at(domain.point(far)) - first)
            )
        if domain.occurs(near := further_than(_SURELY_WITHIN)):
            raise Stuck(
                "cannot tell these phases from a difference of 1e-9", [domain.pick(domain.true), domain.pick(near)]
            )
        self.rounded = True
        return None


def varies(function: Function, domain: Domain) -> bool:
    return domain.occurs(function) and domain.occurs(function ^ domain.true)


def on_outcomes(terms: Terms, ones: int, domain: Domain) -> list[tuple[Function, int]]:
    """The terms where these measured variables are 1, and the others 0."""
    return [(_on_outcomes(value, ones, domain), angle) for value, angle in terms]


def _on_outcomes(value: Value, ones: int, domain: Domain) -> Function:
    if type(value) is not Branching:
        return value
    return reduce(xor, (part for product, part in value.terms.items() if not product & ~ones), domain.false)


def telling_outcomes(terms: Terms, domain: Domain) -> int | None:
    """Outcomes after which the relative phases of inputs are not those of the outcome 0, if there are any."""
    gained = []
    for value, angle in terms:
        if type(value) is Branching and any(varies(part, domain) for part in coefficients(value)):
            gained += [(value, angle), (_on_outcomes(value, 0, domain), -angle)]
    digits = in_binary(gained, domain).values()
    telling = (product for digit in digits for product, part in digit.terms.items() if varies(part, domain))
    return min(telling, key=int.bit_count, default=None)


def telling_garbage(garbage: list[Value], domain: Domain) -> GarbageDiffers | None:
    for value in garbage:
        for part in coefficients(value):
            if varies(part, domain):
                return GarbageDiffers(domain.pick(part ^ domain.true), domain.pick(part))
    return None
