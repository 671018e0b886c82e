"""What `Program.check` finds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

Verdict = Literal["proved", "refuted", "undecided"]


@dataclass(frozen=True)
class Check:
    """One `check` or `equal` declaration. `explanation` gives the reason for a verdict, or a proof's tolerance."""

    line: int
    verdict: Verdict
    claim: str
    explanation: str = ""
    witness: tuple[str, ...] = ()
    """For a refutation where one was found: a basis input such as `"0110"`, or two whose relative phase differs."""


@dataclass(frozen=True)
class Report:
    """The verdicts on a well-typed file. `judgements` are the inferred ones worth showing, such as PSTT grades."""

    checks: tuple[Check, ...] = ()
    judgements: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether every check is proved."""
        return all(check.verdict == "proved" for check in self.checks)

    def to_dict(self) -> dict[str, Any]:
        """What `protoq check --json` prints."""
        return {"checks": [{"line": check.line, "verdict": check.verdict} for check in self.checks]}
