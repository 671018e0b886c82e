"""Turns written types into types."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from protoq.diagnostics import ProtoqError, Span, plural
from protoq.lang import types
from protoq.lang.scope import Alias
from protoq.lang.syntax import surface
from protoq.lang.types import TypeName
from protoq.lang.unify import Type, substitute


@dataclass(frozen=True)
class TypeReader:
    find: Callable[[surface.Name], TypeName | Alias]
    variable: Callable[[surface.Name], Type]
    require_wires: Callable[[Type, Span], None]
    """Told of each side of a `Circ`."""

    def read(self, written: surface.TypeSyntax) -> Type:
        if isinstance(written, surface.Name):
            return self.variable(written)
        found = self.find(written.name)
        arguments = [self.read(argument) for argument in written.arguments]
        arity = len(found.parameters) if isinstance(found, Alias) else found.arity
        if len(arguments) != arity:
            raise ProtoqError(
                f"the type `{written.name.text}` takes {plural(arity, 'argument')}, but is given {len(arguments)}",
                written.span,
            )
        if isinstance(found, Alias):
            return substitute(found.type, dict(zip(found.parameters, arguments, strict=True)))
        if found is types.CIRC:
            for side, text in zip(arguments, written.arguments, strict=True):
                self.require_wires(side, text.span)
        return found(*arguments)
