"""Words each way of using state other than exactly once."""

from __future__ import annotations

from dataclasses import replace

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import core, types
from protoq.lang.core import Binder
from protoq.lang.type_text import show_type
from protoq.lang.types import has_head
from protoq.lang.unify import Constructed, prune


def _subject(binder: Binder) -> str:
    type_ = prune(binder.type)
    nouns = {types.QUBIT.head: "qubit ", types.BIT.head: "bit ", types.FUNCTION: "function "}
    assert isinstance(type_, Constructed)
    noun = nouns.get(type_.head, "wire " if types.name_of(type_).wire else "")
    return f"{noun}`{binder.name}`"


def _holding(binder: Binder, state: Constructed) -> list[str]:
    if prune(binder.type) is state and not types.name_of(state).constructors:
        return []
    held = "state" if prune(binder.type) is state else f"a `{show_type(state)}`"
    return [f"`{binder.name}` has type `{show_type(binder.type)}`, which holds {held}"]


def _reusable(binder: Binder, aim: str = "reuse it") -> str:
    return (
        "a function is used exactly once, as it may hold wires; "
        f"to {aim}, bind it as `({binder.name} : !({show_type(binder.type)}))`, or define it with `def`"
    )


def _how_to_drop(binder: Binder, state: Constructed) -> str:
    if has_head(binder.type, types.FUNCTION):
        return _reusable(binder, "leave it unused")
    if state.head is types.QUBIT.head:
        return "return it, or end each qubit with `discard`, `meas` or `term0`"
    if state.head is types.BIT.head:
        return "return it, or end each bit with `discard_bit`"
    return "state is used exactly once: return it, or pass it to something that ends it"


def used_twice(binder: Binder, state: Constructed, first: Span, second: Span) -> ProtoqError:
    name = binder.name
    hint = "state is used exactly once; give each result a name, as in `let x = f x in ...`"
    if has_head(binder.type, types.QUBIT.head):
        hint = f"a Qubit cannot be copied; to entangle a fresh one with it, write `CNOT ({name}, init0 ())`"
    elif has_head(binder.type, types.BIT.head):
        hint = f"a Bit is a wire; to copy it, write `bit_copy {name}`"
    elif has_head(binder.type, types.FUNCTION):
        hint = _reusable(binder)
    first, second = sorted([first, second], key=lambda span: span.start)
    also = [Label(first, "first used here")]
    title = f"{_subject(binder)} is used twice"
    return ProtoqError(title, second, "used again here", also=also, notes=_holding(binder, state), help=hint)


def never_used(binder: Binder, state: Constructed, hidden_by: Binder | None) -> ProtoqError:
    if binder.name == "_":
        title = f"`_` drops a `{show_type(binder.type)}`, which is not a parameter"
        return ProtoqError(title, binder.span, help="give it a name, and use it exactly once")
    also = [Label(hidden_by.span, f"this `{binder.name}` hides it")] if hidden_by else []
    title, notes = f"{_subject(binder)} is never used", _holding(binder, state)
    return ProtoqError(title, binder.span, "bound here", also=also, notes=notes, help=_how_to_drop(binder, state))


def dropped_by_branch(binder: Binder, state: Constructed, use: Span, branch: Span, keyword: str) -> ProtoqError:
    subject, notes = _subject(binder), _holding(binder, state)
    if keyword in ("&&", "||"):
        also = [Label(branch, "this may skip its right side")]
        hint = "evaluate the right side first, with `let`"
        return ProtoqError(f"{subject} is not always used", use, "used only here", also=also, notes=notes, help=hint)
    return ProtoqError(
        f"{subject} is used in one branch but not in another",
        branch,
        f"this branch does not use `{binder.name}`",
        also=[Label(use, "used here")],
        notes=notes,
        help=_how_to_drop(binder, state),
    )


def captured(binder: Binder, state: Constructed, use: Span, lift: core.Lift) -> ProtoqError:
    where = "this must be reusable, so `lift` is inserted around it" if lift.inserted else "by this `lift`"
    hint = "what is lifted may run any number of times, so it may capture parameters only; pass state as an argument"
    return ProtoqError(
        f"{_subject(binder)} cannot be captured by `lift`",
        use,
        where if lift.span == use else "captured here",
        also=[] if lift.span == use else [Label(lift.span, where)],
        notes=_holding(binder, state),
        help=_reusable(binder) if has_head(binder.type, types.FUNCTION) else hint,
    )


def with_capture(error: ProtoqError, function: Binder, state: Binder) -> ProtoqError:
    """No annotation would make this function reusable, so say what would."""
    hint = f"`{function.name}` captures `{state.name}`, so it is used exactly once; pass `{state.name}` as an argument"
    error.diagnostic = replace(error.diagnostic, help=hint)
    return error


def not_given_back(binder: Binder, state: Constructed, use: Span, braces: core.Braces) -> ProtoqError:
    name = binder.name
    hint = f"work on it in place, as in `H {name}`, or give it back by binding the name again: `let {name} = ...`"
    if braces.keyword == "for":
        hint += "; a loop uses up the items of a list that is no place, as in `for q in id qs`"
    return ProtoqError(
        f"{_subject(binder)} is used up inside `{braces.keyword}`, and not given back",
        use,
        "used up here",
        also=[Label(braces.span, f"these braces end without `{name}`")],
        notes=_holding(binder, state),
        help=_reusable(binder) if has_head(binder.type, types.FUNCTION) else hint,
    )


def not_put_back(binder: Binder, items: Span) -> ProtoqError:
    return ProtoqError(
        f"{_subject(binder)} would be dropped at the end of each round of its `for`",
        binder.span,
        also=[Label(items, "this is not a place, so its items are not put back")],
        help="to work in place in another order, or on two lists at once, loop over indices: "
        "`for i in reverse (range 0 n) { CNOT (a[i], b[i]) }`",
    )


def not_returned(binder: Binder, state: Constructed, use: Span, block: Span) -> ProtoqError:
    return ProtoqError(
        f"{_subject(binder)} is still alive at the end of its block",
        block._replace(start=block.end - 1),
        f"`{binder.name}` would be dropped here",
        also=[Label(use, "the block takes it here")],
        notes=_holding(binder, state),
        help=_how_to_drop(binder, state),
    )


def used_while_held(use: Span, held: core.Part, keyword: str) -> ProtoqError:
    name, also = held.binder.name, [Label(held.span, f"`{keyword}` holds this until its braces end")]
    if held.steps:
        title = f"all of `{name}` is used while `{keyword}` holds a part of it"
        return ProtoqError(title, use, also=also, help=f"use the other items alone, as in `{name}[i]` or `{name}[i:j]`")
    if keyword == "for":
        hint = f"to reach several items at once, loop over indices: `for i in range 0 n {{ ... {name}[i] ... }}`"
        return ProtoqError(
            f"`{name}` is used in the body of a `for` that is working through it", use, also=also, help=hint
        )
    title = f"`{name}` is a control, and is used in the body of its `{keyword}`"
    return ProtoqError(title, use, also=also, help="the body cannot act on what decides whether it acts")
