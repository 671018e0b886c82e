"""Prints types, terms and schedules so that they parse back exactly, angles included."""

from __future__ import annotations

import re
from collections.abc import Iterable

from protoq.pulse.pstt.syntax import (
    Apply,
    Assumption,
    BitType,
    Box,
    Declaration,
    Let,
    Logic,
    Pair,
    QubitType,
    Shifted,
    Star,
    Tensor,
    Term,
    Type,
    UnitType,
    Use,
    Variable,
)

_LINE_WIDTH = 100
_AFTER_GATE = re.compile(r"(?<=\]\()")
_AFTER_ENTRY = re.compile(r"(?<=[,*])(?= )|(?<=\))(?= : )")


def show_type(type_: Type) -> str:
    pieces: list[str] = []
    pending: list[Type | str] = [type_]
    while pending:
        match pending.pop():
            case str(text) | QubitType(text):
                pieces.append(text)
            case UnitType():
                pieces.append("1")
            case BitType():
                pieces.append("2")
            case Tensor(first, second):
                pending += (second, " * ", *_as_factor(first))
            case Shifted(grade, inner):
                pending += (*_as_factor(inner), f"[{grade}] ")
    return "".join(pieces)


def _as_factor(type_: Type) -> tuple[Type | str, ...]:
    return (")", type_, "(") if isinstance(type_, Tensor) else (type_,)


def show_term(term: Term) -> str:
    """On one line."""
    pieces: list[str] = []
    pending: list[Term | str] = [term]
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            pieces.append(part)
        elif isinstance(part, Apply):
            pieces.append(_head(part))
            _push_arguments(pending, part.arguments)
        elif isinstance(part, Variable):
            pieces.append(part.name)
        elif isinstance(part, Star):
            pieces.append("*")
        elif isinstance(part, Pair):
            pieces.append("(")
            _push_arguments(pending, _components(part))
        elif isinstance(part, Use):
            pieces.append(f"{part.schedule.name}(")
            _push_arguments(pending, part.arguments)
        elif isinstance(part, Logic):
            if len(part.operands) == 2:
                pending += (*_as_operand(part.operands[1]), f" {part.operator} ", *_as_operand(part.operands[0]))
            else:
                pending += (*(piece for operand in part.operands for piece in _as_operand(operand)), part.operator)
        elif isinstance(part, Box):
            pending += (part.inner, f"box {part.grade} ")
        else:
            pending += (part.body, " in ", part.bound, f"let {_pattern(part)} = ")
    return "".join(pieces)


def _push_arguments(pending: list[Term | str], terms: tuple[Term, ...]) -> None:
    pending.append(")")
    for term in terms[:0:-1]:
        pending += (term, ", ")
    pending += terms[:1]


def _head(term: Apply) -> str:
    return f"{term.gate}(" if term.condition is None else f"{str(term.gate)[:-1]} if {show_term(term.condition)}]("


def _as_operand(term: Term) -> tuple[Term | str, ...]:
    bare = isinstance(term, Variable) or (isinstance(term, Logic) and len(term.operands) < 2)
    return (term,) if bare else (")", term, "(")


def _components(term: Term) -> tuple[Term, ...]:
    parts = []
    while isinstance(term, Pair):
        parts.append(term.first)
        term = term.second
    return (*parts, term)


def _pattern(let: Let) -> str:
    names = ", ".join([binder.name for binder in let.binders])
    if let.grade is not None:
        return f"box {let.grade} {names}"
    return f"({names})" if len(let.binders) > 1 else names or "*"


def show_assumption(assumption: Assumption) -> str:
    variable, grade, type_ = assumption
    return f"{variable.name} :{'' if grade is None else f'^{grade}'} {show_type(type_)}"


def show_signature(context: Iterable[Assumption], type_: Type) -> str:
    return f"({', '.join(map(show_assumption, context))}) : {show_type(type_)}"


def show_declaration(declaration: Declaration) -> str:
    """With a line to each outer `let`, and more where that would be too long."""
    heading = f"schedule {declaration.name} {show_signature(declaration.context, declaration.type)} ="
    lines = _folded(heading, "", _AFTER_ENTRY)
    term = declaration.term
    while isinstance(term, Let):
        lines += _lines(f"let {_pattern(term)} = ", term.bound, " in")
        term = term.body
    return "\n".join([*lines, *_lines("", term, ""), ""])


def _lines(before: str, term: Term, after: str) -> list[str]:
    """One line if it fits, and otherwise a line to each qubit of a CZ or each part of a tuple."""
    if isinstance(term, Apply) and len(term.arguments) > 1:
        opening, parts = _head(term), [show_term(part) for part in term.arguments]
    elif isinstance(term, Pair):
        opening, parts = "(", [show_term(part) for part in _components(term)]
    else:
        return _folded(f"{before}{show_term(term)}{after}", "  ", _AFTER_GATE)
    if len(line := f"  {before}{opening}{', '.join(parts)}){after}") <= _LINE_WIDTH:
        return [line]
    texts = [*(f"{part}," for part in parts[:-1]), parts[-1]]
    inside = [line for text in texts for line in _folded(text, "    ", _AFTER_GATE)]
    return [f"  {before}{opening}", *inside, f"  ){after}"]


def _folded(text: str, indent: str, breaks: re.Pattern[str]) -> list[str]:
    if len(indent) + len(text) <= _LINE_WIDTH:
        return [indent + text]
    first, *pieces = breaks.split(text)
    lines = [indent + first]
    for piece in pieces:
        if len(lines[-1]) + len(piece) > _LINE_WIDTH:
            lines.append(f"{indent}    {piece.lstrip()}")
        else:
            lines[-1] += piece
    return lines


def show_chip_line(reference: str) -> str:
    escaped = reference.replace("\\", "\\\\").replace('"', '\\"')
    return f'chip "{escaped}"\n'
