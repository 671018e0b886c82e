"""Describes the names of a module, for `:doc`, `:browse` and editors."""

from __future__ import annotations

from collections.abc import Iterator

from protoq.lang.core import Definition, Entity
from protoq.lang.module import Module
from protoq.lang.scope import Alias, Scope
from protoq.lang.type_text import TypeWriter, show_scheme, show_type
from protoq.lang.types import TypeName
from protoq.text.outline import Outline, Symbol, comment_above

BLOCK_WORDS = [
    Symbol("do", "do { statements; return e }", "A block, whose statements work on variables and items in place."),
    Symbol("for", "for p in e { ... }", "In a block: once for each item. The items of a register change in place."),
    Symbol("return", "return e", "Last in a block: its value. Without it the value is `()`."),
    Symbol("compute", "compute { A } use { B }", "In a block: A, then B, then A inverted. A control reaches B alone."),
    Symbol("use", "compute { A } use { B }", "In a block: what runs between `compute` and its inverse."),
]
"""Outside a block they are ordinary names."""


def symbols(scope: Scope) -> Iterator[Symbol]:
    for name, type_ in scope.types.items():
        if name[0].isalpha():
            yield Symbol(name, _kind(type_), type_.comment, type_.span)
    for name, entity in scope.values.items():
        if name[0].isalpha() or name[0] == "_":
            yield Symbol(name, _signature(entity), entity.comment, entity.span)
    for name, stabilizer in scope.stabilizers.items():
        text = " ".join(stabilizer.span.text.split())
        yield Symbol(name, f"stabilizer {text}", comment_above(stabilizer.span), stabilizer.span)


def outline(module: Module) -> Outline:
    mentions = [
        (span, Symbol(binder.name, show_type(binder.type), "", binder.span)) for span, binder in module.mentions
    ]
    return Outline([*BLOCK_WORDS, *symbols(module.scope)], mentions)


def _signature(entity: Entity) -> str:
    guessed = isinstance(entity, Definition) and entity.guessed
    return show_scheme(entity.scheme) + ("  -- a guess, because of an error" if guessed else "")


def _kind(type_: TypeName | Alias) -> str:
    if isinstance(type_, Alias) and type_.guessed:
        return "type  -- its declaration has an error"
    if isinstance(type_, Alias):
        text = TypeWriter(type_.type).write(type_.type)
        return f"type {text}" if text.split()[0] == type_.name else f"type, the same as {text}"
    if type_.span is None or not type_.constructors:
        return "wire type" if type_.wire else "type"
    return "data " + " | ".join(constructor.name for constructor in type_.constructors)
