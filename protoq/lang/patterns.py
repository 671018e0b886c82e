"""Checks patterns against the types that they take apart."""

from __future__ import annotations

from typing import TYPE_CHECKING

from protoq.diagnostics import Label, ProtoqError, plural
from protoq.lang import core, syntax, types
from protoq.lang.unify import Type, free_variables, fresh_for, substitute

if TYPE_CHECKING:
    from protoq.lang.inference import Inference


def check_pattern(inference: Inference, pattern: syntax.Pattern, type_: Type, reason: Label | None) -> core.Pattern:
    checked = _check(inference, pattern, type_, reason)
    seen: dict[str, core.Binder] = {}
    for binder in core.binders(checked):
        if binder.name != "_" and (first := seen.setdefault(binder.name, binder)) is not binder:
            also = [Label(first.span, "first bound here")]
            raise ProtoqError(f"`{binder.name}` is bound twice in one pattern", binder.span, "bound again", also=also)
    return checked


def instantiate_constructor(constructor: types.Constructor) -> tuple[list[Type], Type]:
    """The types of its fields and of its result, with fresh variables."""
    fresh = fresh_for(free_variables(constructor.result))
    return [substitute(field, fresh) for field in constructor.fields], substitute(constructor.result, fresh)


def _check(inference: Inference, pattern: syntax.Pattern, type_: Type, reason: Label | None) -> core.Pattern:
    span = pattern.span
    match pattern:
        case syntax.Name(_, name):
            return core.Binder(span, name, type_)
        case syntax.Wildcard():
            return core.Binder(span, "_", type_)
        case syntax.Literal(_, value):
            inference.agree(types.NAT, type_, span, reason, "this pattern")
            return core.Literal(span, value, types.NAT)
        case syntax.TypedPattern(_, inner, written):
            inference.agree(inference.reader.read(written), type_, span, reason, "this pattern")
            return _check(inference, inner, type_, Label(written.span, "because of this type"))
        case syntax.ConstructorPattern(_, name, arguments):
            constructor = inference.scope.value(name)
            if not isinstance(constructor, types.Constructor):
                hint = "a variable starts in lower case"
                raise ProtoqError(f"`{name.text}` is not a constructor, so it is not a pattern", name.span, help=hint)
            if len(arguments) != len(constructor.fields):
                fields = plural(len(constructor.fields), "field")
                raise ProtoqError(f"`{name.text}` has {fields}, but this pattern gives {len(arguments)}", span)
            field_types, result = instantiate_constructor(constructor)
            inference.agree(result, type_, span, reason, "this pattern")
            parts = [_check(inference, part, field, reason) for part, field in zip(arguments, field_types, strict=True)]
            return core.Destructure(span, constructor, tuple(parts))
