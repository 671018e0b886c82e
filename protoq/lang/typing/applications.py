"""Words the errors of arguments that are written as another language would have them."""

from __future__ import annotations

import math
from dataclasses import replace

from protoq.diagnostics import Diagnostic, Label, ProtoqError, Span
from protoq.lang import types
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_type
from protoq.lang.types import arguments_of, has_head
from protoq.lang.unify import Type, Variable, prune

_IN_A_BLOCK = "`do { H qs[0]; return qs }`"


def not_a_function(application: surface.Application, type_: Type) -> ProtoqError:
    hint = None
    if has_head(type_, types.CIRC):
        hint = "to append a circuit `c` to wires `x`, write `apply (c, x)` or `unbox c x`"
    elif isinstance(index := application.argument, surface.List) and len(index.items) == 1:
        hint = f"an item is `qs[i]`, with no space, inside a `do` block: {_IN_A_BLOCK}; "
        hint += "in a list of parameters it is also `nth i xs`"
    elif isinstance(application.function, surface.Application):
        hint = "there may be one argument too many, or a missing `;` or `,`"
    return ProtoqError(
        f"this is `{show_type(type_)}`, not a function",
        application.function.span,
        also=[Label(application.argument.span, "but it is applied to this")],
        help=hint,
    )


def looks_indexed(application: surface.Application) -> tuple[surface.Name, Span] | None:
    """The `qs` and the whole of a `qs[i]` at its end, which outside a block passes a list of one item."""
    index, before = application.argument, application.function
    if not isinstance(index, surface.List) or len(index.items) != 1:
        return None
    name = before.argument if isinstance(before, surface.Application) else before
    return (
        (name, name.span.to(index.span))
        if isinstance(name, surface.Name) and name.span.end == index.span.start
        else None
    )


def indexed_outside_a_block(item: Span) -> Diagnostic:
    label = Label(item, "here, brackets make a list, which is passed as an argument")
    hint = f"work on items in place, as in {_IN_A_BLOCK}; in a list of parameters an item is also `nth i xs`"
    return Diagnostic(f"`{_text(item)}` is an item only inside a `do` block", (label,), hint)


def spine(
    application: surface.Application, most: float = math.inf
) -> tuple[surface.Expression, list[surface.Expression]]:
    """What is applied, and its arguments in order."""
    arguments: list[surface.Expression] = []
    head: surface.Expression = application
    while isinstance(head, surface.Application) and not head.piped and len(arguments) < most:
        arguments.append(head.argument)
        head = head.function
    return head, arguments[::-1]


def regroup(error: ProtoqError, head: surface.Name, arguments: list[surface.Expression], type_: Type) -> None:
    """Reword an error in a call whose arguments are apart where a tuple is wanted, or the other way round."""
    place = error.diagnostic.span
    if not any(place in (argument.span, head.span.to(argument.span)) for argument in arguments):
        return
    taken = []
    while sides := arguments_of(type_, types.FUNCTION):
        taken.append(sides[0])
        type_ = sides[1]
    written, extra = [_text(argument.span) for argument in arguments], len(arguments) - len(taken)
    for at, wanted in enumerate(taken[: len(arguments)]):
        items = _items(arguments[at])
        if extra > 0 and len(items) == 1 and _width(wanted) == extra + 1 and not isinstance(prune(type_), Variable):
            inside = ", ".join(_bare(argument) for argument in arguments[at : at + extra + 1])
            written[at : at + extra + 1] = [f"({inside})"]
            title = f"`{head.text}` takes a tuple, but is given separate arguments"
        elif 1 < len(items) <= 1 - extra and _width(wanted) == 1 and not isinstance(prune(wanted), Variable):
            written[at : at + 1] = map(_bracketed, items)
            title = f"`{head.text}` takes separate arguments, but is given a tuple"
        else:
            continue
        label, hint = Label(head.span.to(arguments[-1].span)), f"write `{head.text} {' '.join(written)}`"
        error.diagnostic = replace(error.diagnostic, title=title, labels=(label,), notes=(), help=hint)
        return


def _width(type_: Type) -> int:
    width = 1
    while sides := arguments_of(type_, types.PAIR):
        width, type_ = width + 1, sides[1]
    return width


def _items(expression: surface.Expression) -> list[surface.Expression]:
    items = []
    while isinstance(expression, surface.Pair):
        items.append(expression.first)
        expression = expression.second
    return [*items, expression]


def _text(span: Span) -> str:
    text = " ".join(span.text.split())
    return text if len(text) <= 40 else "..."


def _has_brackets(expression: surface.Expression) -> bool:
    """Brackets around an application widen its span past those of its parts."""
    return (
        isinstance(expression, surface.Application)
        and expression.span.end > max(expression.argument.span.end, expression.function.span.end)
        and expression.span.start < min(expression.argument.span.start, expression.function.span.start)
    )


def _bare(expression: surface.Expression) -> str:
    span = expression.span
    return _text(Span(span.source, span.start + 1, span.end - 1) if _has_brackets(expression) else span)


def _bracketed(expression: surface.Expression) -> str:
    atomic = isinstance(expression, surface.Name | surface.Literal | surface.List | surface.Index | surface.Pair)
    return _text(expression.span) if atomic else f"({_bare(expression)})"
