"""Warnings of terms that are read here in one way, and by Signe's own grammar or rules in another."""

from __future__ import annotations

from collections.abc import Sequence

from protoq.diagnostics import Span
from protoq.diagnostics.warning import warn

_LONGEST_QUOTED = 70


def nested_sum(whole: Span, terms: Sequence[Span]) -> None:
    """`terms` are those of `M + N + P`, which has no amplitudes that would settle how it nests."""
    text, start = whole.text, whole.start
    head, tail = terms[-2].end - start, terms[1].start - start
    left, right = f"({text[:head]}){text[head:]}", f"{text[:tail]}({text[tail:]})"
    if len(terms) > 3 or len(text) > _LONGEST_QUOTED:
        left, right = "(M + N) + P", "M + (N + P)"
    warn(
        "`M + N + P` means `(M + N) + P`, so its terms do not have equal weights",
        whole,
        "the last term has probability 1/2",
        help=f"write `{_plain(left)}` to keep this, or `{_plain(right)}` to nest to the right, as Signe's own grammar "
        "does; for equal weights give each term an amplitude, such as `1/sqrt(3)`",
    )


def divisor_then_factor(whole: Span, first: Span) -> None:
    """`whole` is `a/b c`, and `first` is its b."""
    text, start, end = whole.text, first.start - whole.start, first.end - whole.start
    multiplied, divided = f"({text[:end]}){text[end:]}", f"{text[:start]}({text[start:]})"
    if len(text) > _LONGEST_QUOTED:
        multiplied, divided = "(a/b) c", "a/(b c)"
    warn(
        "`a/b c` means `(a/b) c`, so what follows the divisor multiplies",
        whole,
        help=f"write `{_plain(multiplied)}` to keep this, or `{_plain(divided)}` to divide by all of it",
    )


def short_exponent(whole: Span, exponent: int) -> None:
    """`whole` is `e^i/2`, whose exponent starts at this offset."""
    text = whole.text
    warn(
        "an exponent without brackets is one factor alone, and what follows multiplies or divides the power",
        whole,
        help=f"bracket the power to keep this, as in `(e^i)/2`, or write `e^({_plain(text[exponent:])})` for "
        "one exponent, as Signe's own grammar reads it",
    )


def chosen_again(choice: Span) -> None:
    warn(
        "this function is chosen again at each call, so two calls need not agree",
        choice,
        "each call prepares and measures a new qubit",
        help="to choose once, as Signe's own rules do, name the qubit: `let c = ~+ in let f = if c then g else h`; "
        "to choose at each call, write the argument out: `let f x = if ~+ then g x else h x`",
    )


def _plain(text: str) -> str:
    return " ".join(text.split())
