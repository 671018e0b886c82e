"""The exceptions that carry a diagnostic, and the phrases that many messages share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Self

from protoq.diagnostics.diagnostic import Diagnostic, Label
from protoq.diagnostics.render import render
from protoq.diagnostics.source import Span


class ProtoqError(Exception):
    """A fault in a program or its input. `str(error)` is the message that the command line prints.

    Where there are several faults, that has them all, `errors` has each, and the other attributes are the first's.
    """

    def __init__(
        self,
        title: str,
        span: Span | None = None,
        label: str = "",
        *,
        also: Iterable[Label] = (),
        help: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        super().__init__(title)
        first = (Label(span, label),) if span else ()
        self.diagnostic = Diagnostic(title, (*first, *also), help, tuple(notes))

    @property
    def message(self) -> str:
        """The first line of the report, without the place."""
        return self.diagnostic.title

    @property
    def file(self) -> str | None:
        span = self.diagnostic.span
        return span.source.name if span else None

    @property
    def line(self) -> int | None:
        span = self.diagnostic.span
        return span.line if span else None

    @property
    def column(self) -> int | None:
        span = self.diagnostic.span
        return span.source.position(span.start)[1] if span else None

    @property
    def errors(self) -> tuple[ProtoqError, ...]:
        """Each independent error that was found, in the order of the text."""
        if not self.diagnostic.further:
            return (self,)
        first = self._with(replace(self.diagnostic, further=()))
        return (first, *(ProtoqError(one.title)._with(one) for one in self.diagnostic.further))

    def _with(self, diagnostic: Diagnostic) -> Self:
        other = type(self).__new__(type(self), *self.args)
        other.__dict__.update(self.__dict__, diagnostic=diagnostic)
        return other

    def at(self, span: Span, label: str = "") -> Self:
        """Make `span` the place at fault, and keep the present labels as the explanation."""
        if all(known.span != span for known in self.diagnostic.labels):
            self.diagnostic = replace(self.diagnostic, labels=(Label(span, label), *self.diagnostic.labels))
        return self

    def __str__(self) -> str:
        return render(self.diagnostic)


class LimitError(ProtoqError):
    """The work would pass one of the limits. The message names the flag that raises it."""


def together(errors: Sequence[ProtoqError]) -> ProtoqError:
    """One error to raise for several, of the class of the first."""
    first, *rest = (one for error in errors for one in error.errors)
    return first._with(replace(first.diagnostic, further=tuple(error.diagnostic for error in rest)))


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A help line that offers the known name nearest to a misspelt one, if any is near."""
    from difflib import get_close_matches

    by_lower_case = {candidate.lower(): candidate for candidate in sorted(known) if candidate != name}
    near = get_close_matches(name.lower()[:100], by_lower_case, n=1, cutoff=0.65)
    return f"did you mean `{by_lower_case[near[0]]}`?" if near else None


def plural(count: int, noun: str) -> str:
    """`1 qubit`, `2,000 qubits`."""
    return f"{rounded(count)} {noun}{'' if count == 1 else 's'}"


def rounded(count: int) -> str:
    """A count as a message gives it: in full while that is readable, and then as a power of ten."""
    return f"{count:,}" if count < 10**24 else f"about 10^{int(count.bit_length() * 0.30103)}"
