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
    counterexample: str | None = None
    """For a refuted `|=`: the last input of the witness, as a value written in `.pq`."""

    def _as_dict(self) -> dict[str, Any]:
        found = {} if self.counterexample is None else {"counterexample": self.counterexample}
        return {"line": self.line, "verdict": self.verdict, **found}

    def _repr_html_(self) -> str:
        return Report((self,))._repr_html_()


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
        return {"checks": [check._as_dict() for check in self.checks]}

    def _repr_html_(self) -> str:
        from protoq.api.notebooks import note, page, table

        rows = [(check.line, check.verdict, check.claim, check.explanation) for check in self.checks]
        verdicts = table(["line", "verdict", "claim", "reason"], rows, most=None) or note("well typed, with no checks")
        return page(*map(note, self.judgements), verdicts, *map(note, self.warnings))
