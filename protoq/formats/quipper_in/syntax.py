"""Splits a file in Quipper's ASCII format into its circuit and subroutines, and their lines into statements."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache
from math import isfinite
from typing import NamedTuple

from protoq.circuit.shapes import BIT, QUBIT, WireType
from protoq.diagnostics import ProtoqError, Source, did_you_mean
from protoq.formats.lines import plain_text, statement_span
from protoq.text.numerals import parse_whole

_STRING = r'"((?:[^"\\]|\\.)*+)"'
_REAL = r"([-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)"
_WIRES = r"\(([\d, ]*+)\)"
_PLAIN = re.compile(rf'(Q(?:Gate|Rot) *\[(?:"(?:[^"\\]|\\.)*+")?[^]]*+\][ *]*+|\w++ *+){_WIRES}(.*)', re.ASCII)
_NAMED = re.compile(rf"(QGate|QRot) *\[ *{_STRING} *(?:, *{_REAL} *)?\] *(\*?) *", re.ASCII)
_CLASSICAL = re.compile(rf"CGate *\[ *{_STRING} *\] *(\*?) *{_WIRES}(.*)", re.ASCII)
_CALL = re.compile(
    rf"Subroutine *(?:\(x *(\d+)\))? *\[ *{_STRING} *(?:, *shape *{_STRING} *)?\] *(\*?) *{_WIRES}"
    rf"(?: *-> *{_WIRES}| *\(\))?(.*)",
    re.ASCII,
)
_COMMENT = re.compile(rf"Comment *\[ *{_STRING} *\] *\*? *\((.*)\)")
_LABEL = re.compile(rf"(\d{{1,18}}) *: *{_STRING}", re.ASCII)
_CLAUSE = re.compile(
    rf" *(?:with +(?:controls *= *\[([^]]*)\]|(nocontrol)|t *= *{_REAL}|anchors *= *\[[\d, ]*\])|; *\[([\d, ]*)\])",
    re.ASCII,
)
_CONTROL = re.compile(r" *([-+]?) *(\d{1,18})c? *", re.ASCII)
_TYPED_WIRE = re.compile(r" *(\d{1,18}) *: *([QC])bit *", re.ASCII)
_HEADING = re.compile(r"(Inputs|Outputs|Subroutine|Shape|Controllable) *: *(.*)")

_OLD_NAMES = {"QNot": "not", "QMultinot": "multinot", "QHad": "H", "QSwap": "swap", "QW": "W"}
_BARE_WORDS = (
    *[f"{word}{value}" for word in ("QInit", "QTerm", "CInit", "CTerm", "DTerm") for value in "01"],
    *["QMeas", "QDiscard", "CDiscard", "QPrep", "QUnprep", "CNot", "CSwap", "GPhase"],
)
_FORMS = (
    {
        "QGate": 'QGate["not"](2) with controls=[+0,-1]',
        "QRot": 'QRot["exp(-i%Z)",0.25](0)',
        "CGate": 'CGate["xor"](2,0,1)',
        "Subroutine": 'Subroutine["name", shape "([Q,Q],())"] (0,1) -> (0,1)',
        "Comment": 'Comment["text"](0:"label")',
    }
    | {word: f"{word}(0)" for word in (*_BARE_WORDS, *_OLD_NAMES)}
    | {"GPhase": "GPhase() with t=0.5"}
)


class Head(NamedTuple):
    """What a statement does, apart from its wires."""

    word: str
    name: str = ""
    parameter: float | None = None
    inverted: bool = False
    shape: str | None = None
    repeats: int = 1


class Statement(NamedTuple):
    head: Head
    wires: tuple[int, ...]
    """The controls, and then the targets."""
    states: tuple[bool, ...] = ()
    """What each control must be."""
    nocontrol: bool = False
    """The controls of a call do not reach it."""
    results: tuple[int, ...] = ()


class _Clauses(NamedTuple):
    controls: tuple[int, ...]
    states: tuple[bool, ...]
    nocontrol: bool
    phase: float | None
    more_targets: tuple[int, ...]


@dataclass(eq=False)
class Routine:
    name: str | None
    line: int
    shape: str | None = None
    inputs: dict[int, WireType] | None = None
    outputs: dict[int, WireType] | None = None
    last_line: int = 0
    statements: list[Statement] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def parse(source: Source) -> list[Routine]:
    """The circuit, and then its subroutines."""
    parser, routines = _Parser(), [Routine(None, 1)]
    routine, is_open, number = routines[0], False, 1
    known: dict[str, Statement] = {}
    try:
        for number, line in enumerate(map(str.strip, plain_text(source).split("\n")), 1):
            if (statement := known.get(line)) is None:
                if not line or line[0] == "#":
                    continue
                if line[0] != "Q" and (heading := _HEADING.fullmatch(line)):
                    routine = _under_heading(routines, heading[1], heading[2], number)
                    is_open = routine.inputs is not None and routine.outputs is None
                    continue
            if not is_open:
                raise ProtoqError(f"expected `{'Inputs' if routine.inputs is None else 'Subroutine'}:` here")
            if statement is None:
                statement = known[line] = parser.statement(line)
            routine.statements.append(statement)
            routine.lines.append(number)
    except ProtoqError as error:
        raise error.at(statement_span(source, number)) from None
    if routine.outputs is None:
        last = statement_span(source, source.text.rstrip().count("\n") + 1)
        raise ProtoqError(f"the file ends before `{'Inputs' if routine.inputs is None else 'Outputs'}:`", last)
    return routines


def _under_heading(routines: list[Routine], word: str, rest: str, line: int) -> Routine:
    routine = routines[-1]
    expected = "Inputs" if routine.inputs is None else "Outputs" if routine.outputs is None else "Subroutine"
    if word != expected and not (word in ("Shape", "Controllable") and routine.name and expected == "Inputs"):
        raise ProtoqError(f"expected `{expected}:` before this")
    if word == "Subroutine":
        routines.append(Routine(_unquoted(rest), line))
    elif word == "Shape":
        routine.shape = _unquoted(rest)
    elif word == "Inputs":
        routine.inputs = _typed_wires(rest)
    elif word == "Outputs":
        routine.outputs, routine.last_line = _typed_wires(rest), line
    elif rest not in ("yes", "no", "classically"):
        raise ProtoqError("`Controllable:` is followed by `yes`, `no` or `classically`")
    return routines[-1]


def _unquoted(text: str) -> str:
    return found[1] if (found := re.fullmatch(_STRING, text)) else text


def _typed_wires(text: str) -> dict[int, WireType]:
    wires = {}
    # Published files end the list with a comma.
    for item in [] if text in ("", "none") else text.removesuffix(",").split(","):
        if not (found := _TYPED_WIRE.fullmatch(item)):
            raise ProtoqError(f"expected a wire such as `0:Qbit` or `1:Cbit`, not `{item.strip()[:40]}`")
        if (wire := int(found[1])) in wires:
            raise ProtoqError(f"wire {wire} is listed twice")
        wires[wire] = QUBIT if found[2] == "Q" else BIT
    return wires


class _Parser:
    """Long files say the same few things about different wires, so each part of a line is parsed once."""

    def __init__(self) -> None:
        self.head, self.numbers, self.clauses = cache(_head), cache(_numbers), cache(_clauses)

    def statement(self, line: str) -> Statement:
        results: tuple[int, ...] = ()
        if (found := _PLAIN.fullmatch(line)) and (head := self.head(found[1])):
            targets, rest = self.numbers(found[2]), found[3]
        elif found := _COMMENT.fullmatch(line):
            return Statement(Head("Comment", found[1]), tuple([int(label[0]) for label in _LABEL.findall(found[2])]))
        elif found := _CALL.fullmatch(line):
            head = Head("Subroutine", found[2], None, bool(found[4]), found[3], parse_whole(found[1] or "1"))
            targets, results, rest = self.numbers(found[5]), self.numbers(found[6] or ""), found[7]
        elif found := _CLASSICAL.fullmatch(line):
            head, targets, rest = Head("CGate", found[1], None, bool(found[2])), self.numbers(found[3]), found[4]
        else:
            raise _unreadable(line)
        controls, states, nocontrol, phase, more_targets = self.clauses(rest)
        if (phase is None) == (head.word == "GPhase"):
            raise _unreadable(line)
        if phase is not None:
            head = head._replace(parameter=phase)
        wires = controls + targets + more_targets
        if len(wires) > 1 and len(set(wires)) < len(wires):
            raise ProtoqError("this gate is given the same wire twice")
        return Statement(head, wires, states, nocontrol, results)


def _unreadable(line: str) -> ProtoqError:
    word = re.split(r"\W", line, maxsplit=1)[0]
    if word in _FORMS:
        return ProtoqError(f"this `{word}` cannot be read", help=f"it is written like `{_FORMS[word]}`")
    return ProtoqError("this is not a statement of Quipper's format", help=did_you_mean(word, _FORMS))


def _head(text: str) -> Head | None:
    if found := _NAMED.fullmatch(text):
        word, name, parameter, star = found.groups()
        if (parameter is None) != (word == "QGate"):
            return None
        return Head(word, name, None if parameter is None else _real(parameter), bool(star))
    word = text.strip().replace("Gphase", "GPhase")
    return Head("QGate", _OLD_NAMES[word]) if word in _OLD_NAMES else Head(word) if word in _BARE_WORDS else None


def _real(text: str) -> float:
    if not isfinite(8 * (number := float(text))):
        raise ProtoqError("this number is too large")
    return number


def _numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple([int(item) for item in text.split(",")]) if text.strip() else ()
    except ValueError:
        raise ProtoqError("expected wire numbers with a comma between each two") from None


def _clauses(text: str) -> _Clauses:
    controls: list[int] = []
    states: list[bool] = []
    nocontrol, phase, more_targets, position = False, None, "", 0
    while position < len(text):
        if not (found := _CLAUSE.match(text, position)):
            help = "a gate may be followed by `with controls=[+0,-1]` and `with nocontrol`"
            raise ProtoqError(f"unexpected `{text[position:].strip()[:40]}`", help=help)
        for item in found[1].split(",") if found[1] else ():
            if not (control := _CONTROL.fullmatch(item)):
                raise ProtoqError(f"expected a control such as `+0` or `-1`, not `{item.strip()[:40]}`")
            controls.append(int(control[2]))
            states.append(control[1] != "-")
        nocontrol, more_targets, position = nocontrol or bool(found[2]), found[4] or more_targets, found.end()
        phase = _real(found[3]) if found[3] else phase
    return _Clauses(tuple(controls), tuple(states), nocontrol, phase, _numbers(more_targets))
