"""What an engine answers with, and the budget that it polls while it works."""

from __future__ import annotations

from dataclasses import dataclass
from time import process_time

TOLERANCE = 1e-9
MEASURED_TOLERANCE = 1e-11
"""A rare outcome magnifies an error, so a circuit that measures is allowed only what passes for rounding."""
CLEARLY_APART = 4 * TOLERANCE
"""A distance that refutes, whatever the angles. Between the two, the verdict is left to Pauli propagation."""

Basis = tuple[int, ...]
"""A basis state: 0 or 1 for each wire, by position."""


@dataclass(frozen=True)
class Proved:
    rounded: bool = False
    """The proof holds to within 1e-9 on every input and outcome, and not exactly."""
    error: float = TOLERANCE
    """For a rounded proof, a bound on how far it may be off. Errors add up when a proof is used many times."""

    @property
    def slack(self) -> float:
        return self.error if self.rounded else 0.0

    def also(self, other: Finding) -> Finding:
        """The finding for a claim that needs both this proof and another part."""
        if not isinstance(other, Proved):
            return other
        if (error := self.slack + other.slack) > TOLERANCE:
            return Unknown("lost too much to rounding")
        return Proved(True, error) if self.rounded or other.rounded else Proved()


@dataclass(frozen=True)
class Near:
    """The proof of `~[error]`."""

    distance: float
    """A bound on the distance between the sides, and on how far each is from clean."""


@dataclass(frozen=True)
class Refuted:
    reason: str
    inputs: tuple[Basis, ...] = ()
    """A witness: one input on which the claim fails, or two whose relative phase differs between the sides."""
    described: bool = False
    """The reason already says what becomes of those inputs."""


@dataclass(frozen=True)
class Unknown:
    lack: str = ""
    """What ran out, as a phrase that follows the engine's name. Empty if the claim is not of the engine's kind."""
    final: bool = False
    """The whole check is out of time."""


Finding = Proved | Near | Refuted | Unknown


class Exhausted(Exception):
    """Raised inside an engine to give up. The chain turns it into `Unknown`, with its text as the lack."""


class Budget:
    """The processor time that one engine may spend on one claim."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._end = process_time() + seconds

    @property
    def left(self) -> float:
        return self._end - process_time()

    def poll(self) -> None:
        """Raise `Exhausted` if the time is spent. A call costs about a microsecond."""
        if process_time() > self._end:
            raise Exhausted("ran out of time")

    def part(self, share: float) -> Budget:
        """A budget for one attempt, of a share of what is left."""
        return Budget(max(self.left, 0) * share)
