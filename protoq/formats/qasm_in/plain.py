"""Finds long runs of the plainest gate statements, which are most of what tools write, to spare the slow parser."""

from __future__ import annotations

import re
from math import isfinite, pi

from protoq.diagnostics import ProtoqError
from protoq.formats.registers.names import KEYWORDS

SHORTEST_RUN = 16

_FACTOR = r"-?(?:pi|π|[0-9]{1,15}+(?:\.[0-9]*+)?(?:[eE][-+]?[0-9]++)?)"
# A division of whole numbers has a meaning of its own, and is left to the parser.
_ANGLE = rf" *+(?!-?[0-9]++(?: *+\* *+-?[0-9]++)*+ *+/){_FACTOR}(?: *+[*/] *+{_FACTOR})*+ *+"
_QUBIT = r" *+(?:[A-Za-z_][A-Za-z0-9_]*+\[[0-9]{1,15}\]|\$[0-9]{1,15}) *+"
_LINE = re.compile(
    rf"^ *+(([A-Za-z_][A-Za-z0-9_]*+)(?:\(({_ANGLE}(?:,{_ANGLE})*+)\))? ({_QUBIT}(?:,{_QUBIT})*+);) *+\n", re.MULTILINE
)
_OPERATOR = re.compile(r"([*/])")
_DIRECTIVE = re.compile(r"^ *(?:#?pragma|@).*", re.MULTILINE)
_NOT_GATES = KEYWORDS - {"U"}

Run = list[re.Match[str]]
"""Consecutive lines. The groups of each are the statement, the gate's name, its angles and its qubits."""


def runs(text: str) -> list[Run]:
    """Those outside any braces that follow a finished statement."""
    found: list[Run] = []
    for line in _LINE.finditer(text):
        if line[2] in _NOT_GATES:
            continue
        if found and found[-1][-1].end() == line.start():
            found[-1].append(line)
        else:
            found.append([line])
    kept, depth, position = [], 0, 0
    for run in found:
        if len(run) > SHORTEST_RUN:
            # The first line stays, in case it is the body of an `if` or has an annotation.
            between = _DIRECTIVE.sub("", text[position : run[0].start()])
            depth += between.count("{") - between.count("}")
            position = run[-1].end()
            kept += [run[1:]] * (depth == 0)
    return kept


def angles(text: str | None) -> tuple[float, ...]:
    found = []
    for product in text.split(",") if text else ():
        first, *rest = _OPERATOR.split(product)
        value = _factor(first)
        for symbol, factor in zip(rest[::2], map(_factor, rest[1::2]), strict=True):
            if symbol == "/" and not factor:
                raise ProtoqError("division by zero")
            value = value * factor if symbol == "*" else value / factor
        if not isfinite(value):
            raise ProtoqError("this number is not finite")
        found.append(value)
    return tuple(found)


def _factor(text: str) -> float:
    return (-pi if "-" in text else pi) if "p" in text or "π" in text else float(text)
