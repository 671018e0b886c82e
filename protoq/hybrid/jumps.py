"""Rewrites `break` and `continue` as flags, which the modes, hoisting and an export to bits can follow."""

from __future__ import annotations

from dataclasses import replace

from protoq.diagnostics import Span
from protoq.hybrid import core
from protoq.hybrid.core import Apply, Body, Expression, Literal, Read, Statement, Type, Variable


def _jumps(body: Body) -> list[core.Jump]:
    """Those that belong to the loop around this body."""
    found, pending = [], list(body)
    while pending:
        match pending.pop():
            case core.Jump() as jump:
                found.append(jump)
            case core.If(_, then, otherwise):
                pending += [*then, *otherwise]
    return found


def may_jump(body: Body) -> bool:
    return bool(_jumps(body))


def without_jumps(body: Body, keep_for: bool = False) -> list[Statement]:
    """A loop that holds a quantum instruction keeps its jumps, which are decided as it is unrolled.

    A `for` with a `break` becomes a `while`. With `keep_for` it idles through the passes that are left instead.
    """
    rewritten: list[Statement] = []
    for statement in body:
        match statement:
            case core.If(_, then, otherwise):
                then, otherwise = without_jumps(then, keep_for), without_jumps(otherwise, keep_for)
                rewritten.append(replace(statement, then=then, otherwise=otherwise))
            case core.For() | core.While():
                loop = replace(statement, body=without_jumps(statement.body, keep_for))
                rewritten += _flagged(loop, keep_for) if not loop.instruction and may_jump(loop.body) else [loop]
            case _:
                rewritten.append(statement)
    return rewritten


def _flagged(loop: core.For | core.While, keep_for: bool) -> Body:
    spans = {jump.leaves: jump.span for jump in _jumps(loop.body)}
    flags = {leaves: _fresh("looping" if leaves else "passing", Type.BOOL, span) for leaves, span in spans.items()}
    raised = {leaves: [core.Declare(flag.variable, None, _truth(True, flag.span))] for leaves, flag in flags.items()}
    body = [*raised.get(False, []), *_guarded(loop.body, flags)]
    if True not in flags:
        return [replace(loop, body=body)]
    if isinstance(loop, core.While):
        return [*raised[True], core.While(_both(flags[True], loop.condition), body)]
    if keep_for:
        return [*raised[True], replace(loop, body=[core.If(flags[True], body, [])])]
    span = loop.first.span.to(loop.last.span)
    counter, last = Read(loop.counter, None, loop.counter.span), _fresh("last", Type.INT, loop.last.span)
    advance = core.Assign(counter, Apply("+", (counter, Literal(1, Type.INT, span)), Type.INT, span))
    return [
        *raised[True],
        core.Declare(loop.counter, None, loop.first),
        core.Declare(last.variable, None, loop.last),
        core.While(_both(flags[True], Apply("<=", (counter, last), Type.BOOL, span)), [*body, advance]),
    ]


def _guarded(body: Body, flags: dict[bool, Read]) -> list[Statement]:
    """A jump lowers its flag, and whatever it would have skipped runs only while that flag is up."""
    kept: list[Statement] = []
    for position, statement in enumerate(body):
        if isinstance(statement, core.Jump):
            lowered = core.Assign(replace(flags[statement.leaves], span=statement.span), _truth(False, statement.span))
            return [*kept, lowered]
        if not (jumps := _jumps([statement])):
            kept.append(statement)
            continue
        assert isinstance(statement, core.If)
        kept.append(core.If(statement.condition, _guarded(statement.then, flags), _guarded(statement.otherwise, flags)))
        rest = _guarded(body[position + 1 :], flags)
        for leaves in sorted({jump.leaves for jump in jumps}) if rest else ():
            rest = [core.If(flags[leaves], rest, [])]
        return kept + rest
    return kept


def _fresh(name: str, type_: Type, span: Span) -> Read:
    return Read(Variable(name, type_, span), None, span)


def _truth(value: bool, span: Span) -> Literal:
    return Literal(value, Type.BOOL, span)


def _both(flag: Read, condition: Expression) -> Expression:
    return Apply("&&", (flag, condition), Type.BOOL, condition.span)
