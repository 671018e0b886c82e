"""Turns written types into types."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from protoq.diagnostics import ProtoqError, Span, plural
from protoq.lang import types
from protoq.lang.scope import Alias
from protoq.lang.sizes import Turn
from protoq.lang.syntax import surface
from protoq.lang.types import TypeName
from protoq.lang.unify import Type, Variable, substitute


@dataclass(frozen=True)
class TypeReader:
    find: Callable[[surface.Name], TypeName | Alias]
    variable: Callable[[surface.Name], Type]
    require_wires: Callable[[Type, Span], None]
    """Told of each side of a `Circ`."""
    sized: bool = False
    """Whether a type may give the lengths of its lists, which whoever reads it must then check."""

    def read(self, written: surface.TypeSyntax) -> Type:
        if isinstance(written, surface.Name):
            return self.variable(written)
        if isinstance(written, surface.SizedType):
            if not self.sized:
                hint = "a length belongs in the annotation of a pattern or a result; here, write `List T`"
                raise ProtoqError("a declared type cannot give the length of a list", written.span, help=hint)
            return types.LIST(self.read(written.item))
        found = self.find(written.name)
        arguments = [self.read(argument) for argument in written.arguments]
        if isinstance(found, Alias) and found.guessed:
            return Variable()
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


_TURNS: dict[object, tuple[Turn, ...]] = {
    types.PAIR: (Turn.FIRST, Turn.SECOND),
    types.LIST: (Turn.EACH,),
    types.CIRC: (Turn.INPUT, Turn.OUTPUT),
}


def written_sizes(
    written: surface.TypeSyntax, find: Callable[[surface.Name], TypeName | Alias], turns: tuple[Turn, ...] = ()
) -> Iterator[tuple[surface.SizedType, tuple[Turn, ...]]]:
    """Each `T^n` in a type that has been read, from the outside in, with the way to it."""
    if isinstance(written, surface.SizedType):
        yield written, turns
        yield from written_sizes(written.item, find, (*turns, Turn.EACH))
    elif isinstance(written, surface.NamedType):
        ways = _TURNS.get(find(written.name), ())
        for position, argument in enumerate(written.arguments):
            for sized, way in written_sizes(argument, find, (*turns, *ways[position : position + 1])):
                if not ways:
                    hint = "lengths are checked inside tuples, lists and `Circ`; here, write `List T`"
                    raise ProtoqError(f"a length cannot be checked inside `{written.name.text}`", sized.span, help=hint)
                yield sized, way
