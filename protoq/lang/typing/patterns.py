"""Checks patterns against the types that they take apart."""

from __future__ import annotations

from protoq.diagnostics import Label, ProtoqError, plural
from protoq.lang import core, types
from protoq.lang.log import FollowOnError
from protoq.lang.syntax import surface
from protoq.lang.typing.environment import Environment
from protoq.lang.unify import Type

Annotated = list[tuple[core.Pattern, surface.TypeSyntax]]


def check_pattern(
    environment: Environment, pattern: surface.Pattern, type_: Type, reason: Label | None
) -> tuple[core.Pattern, Annotated]:
    """The pattern, and those of its parts that were written with a type."""
    checked = _check(environment, pattern, type_, reason, annotated := Annotated())
    seen: dict[str, core.Binder] = {}
    for binder in core.binders(checked):
        if binder.name != "_" and (first := seen.setdefault(binder.name, binder)) is not binder:
            also = [Label(first.span, "first bound here")]
            raise ProtoqError(f"`{binder.name}` is bound twice in one pattern", binder.span, "bound again", also=also)
    return checked, annotated


def _check(
    environment: Environment, pattern: surface.Pattern, type_: Type, reason: Label | None, annotated: Annotated
) -> core.Pattern:
    span = pattern.span
    match pattern:
        case surface.Name(_, name):
            return core.Binder(span, name, type_)
        case surface.Wildcard():
            return core.Binder(span, "_", type_)
        case surface.Literal(_, value):
            environment.agree(types.NAT, type_, span, reason, "this pattern")
            return core.Literal(span, value, types.NAT)
        case surface.TypedPattern(_, inner, written):
            environment.agree(environment.reader.read(written), type_, span, reason, "this pattern")
            checked = _check(environment, inner, type_, Label(written.span, "because of this type"), annotated)
            annotated.append((checked, written))
            return checked
        case surface.ConstructorPattern(_, name, arguments):
            constructor = environment.find_value(name)
            if isinstance(constructor, core.Definition) and constructor.guessed:
                raise FollowOnError
            if not isinstance(constructor, types.Constructor):
                hint = "a variable starts in lower case"
                raise ProtoqError(f"`{name.text}` is not a constructor, so it is not a pattern", name.span, help=hint)
            if len(arguments) != len(constructor.fields):
                fields = plural(len(constructor.fields), "field")
                raise ProtoqError(f"`{name.text}` has {fields}, but this pattern gives {len(arguments)}", span)
            field_types, result = types.instantiate_constructor(constructor)
            environment.agree(result, type_, span, reason, "this pattern")
            parts = [
                _check(environment, part, field, reason, annotated)
                for part, field in zip(arguments, field_types, strict=True)
            ]
            return core.Destructure(span, constructor, tuple(parts))


def fixed_items(pattern: core.Pattern) -> list[core.Pattern] | None:
    """The items of a pattern that spells out a whole list."""
    items = []
    while isinstance(pattern, core.Destructure) and pattern.constructor is types.CONS:
        item, pattern = pattern.fields
        items.append(item)
    return items if isinstance(pattern, core.Destructure) and pattern.constructor is types.NIL else None


def rebuilt(pattern: core.Pattern, peeked: bool = False) -> core.Term:
    """The value that the pattern took apart, put together again from its variables."""
    if isinstance(pattern, core.Destructure):
        return core.Construct(pattern.span, pattern.constructor, tuple([rebuilt(f, peeked) for f in pattern.fields]))
    return core.Local(pattern.span, pattern, peeked) if isinstance(pattern, core.Binder) else pattern


def written_lengths(pattern: surface.Pattern) -> list[surface.Expression]:
    """The lengths that a parameter gives to its lists, in the order of `core.Box`. It may not give them all."""
    if isinstance(pattern, surface.TypedPattern):
        return _type_lengths(pattern.type) or written_lengths(pattern.pattern)
    if not isinstance(pattern, surface.ConstructorPattern):
        return []
    if pattern.name.text == ",":
        return [length for part in pattern.arguments for length in written_lengths(part)]
    items, rest = [], pattern
    while rest.name.text == "::" and isinstance(tail := rest.arguments[1], surface.ConstructorPattern):
        items.append(rest.arguments[0])
        rest = tail
    if rest.name.text != "[]":
        return []
    return [*(written_lengths(items[0]) if items else ()), surface.Literal(pattern.span, len(items))]


def _type_lengths(written: surface.TypeSyntax) -> list[surface.Expression]:
    if isinstance(written, surface.SizedType):
        return [*_type_lengths(written.item), written.count]
    arguments = written.arguments if isinstance(written, surface.NamedType) else ()
    return [length for argument in arguments for length in _type_lengths(argument)]
