"""Checks patterns against the types that they take apart."""

from __future__ import annotations

from protoq.diagnostics import Label, ProtoqError, plural
from protoq.lang import core, types
from protoq.lang.syntax import surface
from protoq.lang.typing.environment import Environment
from protoq.lang.unify import Type


def check_pattern(
    environment: Environment, pattern: surface.Pattern, type_: Type, reason: Label | None
) -> core.Pattern:
    checked = _check(environment, pattern, type_, reason)
    seen: dict[str, core.Binder] = {}
    for binder in core.binders(checked):
        if binder.name != "_" and (first := seen.setdefault(binder.name, binder)) is not binder:
            also = [Label(first.span, "first bound here")]
            raise ProtoqError(f"`{binder.name}` is bound twice in one pattern", binder.span, "bound again", also=also)
    return checked


def _check(environment: Environment, pattern: surface.Pattern, type_: Type, reason: Label | None) -> core.Pattern:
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
            return _check(environment, inner, type_, Label(written.span, "because of this type"))
        case surface.ConstructorPattern(_, name, arguments):
            constructor = environment.scope.value(name)
            if not isinstance(constructor, types.Constructor):
                hint = "a variable starts in lower case"
                raise ProtoqError(f"`{name.text}` is not a constructor, so it is not a pattern", name.span, help=hint)
            if len(arguments) != len(constructor.fields):
                fields = plural(len(constructor.fields), "field")
                raise ProtoqError(f"`{name.text}` has {fields}, but this pattern gives {len(arguments)}", span)
            field_types, result = types.instantiate_constructor(constructor)
            environment.agree(result, type_, span, reason, "this pattern")
            parts = [
                _check(environment, part, field, reason) for part, field in zip(arguments, field_types, strict=True)
            ]
            return core.Destructure(span, constructor, tuple(parts))
