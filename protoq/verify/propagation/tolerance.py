"""How far a claim with rounded angles or coefficients may miss, and still be proved. Each figure is a probability."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from protoq.diagnostics import LimitError
from protoq.verify.claims.types import TOLERANCE

ALLOWED = TOLERANCE**2
"""The chance of failing that a state has when it strays by the tolerance."""
NOISE = Fraction(1, 10**22)
"""The most that is put down to rounding. A likelier outcome can happen, and a likelier failure is real."""
FAINT = Fraction(1, 10**28)
"""What a few roundings leave. It is overlooked even on an outcome so unlikely that it is much beside that."""


class TooCloseError(LimitError):
    def __init__(self) -> None:
        super().__init__("this holds on average, but with these angles a rare input or outcome might break it")


class Failure(NamedTuple):
    """Bounds on the chance of failing, for the worst input."""

    least: Fraction = Fraction(0)
    most: Fraction = Fraction(0)
    exact: bool = True

    def within(self, allowed: Fraction = ALLOWED) -> bool:
        """True if it is sure to be allowed, and False if it may not be and is no mere rounding."""
        if self.most <= allowed:
            return True
        if self.exact or self.least > NOISE:
            return False
        raise TooCloseError


class Odds(NamedTuple):
    """A set of outcomes, over all the assumed inputs."""

    probability: Fraction
    share: Fraction
    """The probability that it would have if every measurement that sets it apart were a fair coin."""
    dilution: int
    """How many times its average a chance can be on one input."""

    @property
    def impossible(self) -> bool:
        return self.probability * self.dilution <= NOISE * self.share

    def allows(self, failure: Fraction) -> bool:
        return failure * self.dilution <= max(ALLOWED * self.probability, FAINT * self.share)

    def shows(self, failure: Fraction) -> bool:
        """Whether a failure on these outcomes is more than rounding could be."""
        return self.probability > NOISE * self.share and failure > max(NOISE * self.probability, FAINT * self.share)
