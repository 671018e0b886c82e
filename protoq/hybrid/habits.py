"""Advice for what other languages write differently: hints on syntax errors, and the loop that was to count down."""

from __future__ import annotations

import re
from dataclasses import replace

from protoq.diagnostics import ProtoqError, Span
from protoq.diagnostics.warning import warn
from protoq.hybrid import core
from protoq.hybrid.arithmetic import signed

_DOWN = "a `for` counts up by 1; compute another sequence from the counter, as in `var k = n - i`"
_HINTS = {
    "and &": "write `&&`",
    "or |": "write `||`",
    "xor": "write `!=` between booleans",
    "mod": "write `%`",
    "**": "write `^` for a power",
    "elif elsif elseif": "write `else if`",
    "then do": "a body goes between braces, as in `if x { ... }`",
    ":": "a body goes between braces, and a name is given no type, since its value fixes that",
    "in ..": "write `for i = first to last { ... }`, which includes both bounds",
    "downto step by": _DOWN,
    "let int float real bool bit": "declare it with `var`, or with `const` if it never changes",
    "def fn fun func function proc procedure": "a procedure is written `def name(a, b) { ... }`",
    "return": "`return` takes a value, and is the last statement of a `def`",
    "+= -= *= /= ++": "write the assignment in full, as in `x := x + 1`",
    "# //": "a comment starts with `--`",
    "measure": "write `Meas(q, x)`",
}
_HINT_OF = {word: hint for words, hint in _HINTS.items() for word in words.split()}
_TOKEN = re.compile(r"[\w']+|\*\*|//|\+\+|\.\.|&&|\|\||[-+*/:]=|\S")


def with_hint(error: ProtoqError, text: str) -> ProtoqError:
    """A foreign word is read as a name, so the parser stops either at it or just after it."""
    if (span := error.diagnostic.span) is None:
        return error
    end = len(text[: span.start + 1].rstrip())
    start = text.rfind("\n", 0, len(text[: span.start].rstrip())) + 1
    tokens = [found for found in _TOKEN.finditer(text[: end + 40], start) if found.start() < end][-2:]
    for found in tokens:
        # A word that ends its line, or that `=` follows, may well be a variable.
        named = found[0].isalpha() and re.match(r" *(\n|$|:?=)", text[found.end() :]) and found[0] != "return"
        declared = found[0].isalpha() and re.search(rf"\b(var|const|qubit|for|def) +{found[0]}\b", text)
        if (hint := _HINT_OF.get(found[0])) and not named and not declared:
            place = Span(span.source, found.start(), found.end())
            return ProtoqError(f"unexpected `{found[0]}`", place, help=hint)
    if tokens and tokens[-1][0] == "=" and not error.diagnostic.help:
        error.diagnostic = replace(error.diagnostic, help="assign with `:=`, and compare with `==`")
    return error


def warn_if_downward(loop: core.For, first: int, last: int) -> bool:
    """Warn of a `for` that makes no pass, unless it looks like the empty case of one such as `2 to n`."""
    mentioned = core.reads(loop.first, loop.last)
    varies = any(read.variable.keyword != "const" for read in mentioned)
    if _is_numeral(loop.last):
        doubtful = first > last + varies and (last <= 1 or not varies)
    else:
        doubtful = first > last + 1 and not varies and not _is_numeral(loop.first)
    if doubtful:
        label = f"{signed(first)} is greater than {signed(last)}"
        warn("this loop never runs", loop.first.span.to(loop.last.span), label, help=_DOWN)
    return doubtful


def _is_numeral(bound: core.Expression) -> bool:
    return bound.span.text.lstrip("- ").isdigit()
