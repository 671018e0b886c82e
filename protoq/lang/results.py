"""Turns the value of a program into Python values, and writes those in the language's own syntax."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from protoq.circuit.circuit import Circuit
from protoq.lang import types, values
from protoq.lang.types import instantiate_constructor
from protoq.lang.unify import Constructed, Type, prune, unify
from protoq.lang.values import Value
from protoq.text.numerals import show_whole

_ESCAPES = str.maketrans({"\n": "\\n", "\t": "\\t", '"': '\\"', "\\": "\\\\"})


@dataclass(frozen=True)
class Data:
    """A value of a sum or of a data type, such as `Data("left", (3,))`."""

    constructor: str
    fields: tuple[Any, ...] = ()


@dataclass(frozen=True, repr=False)
class Opaque:
    """A value that has no Python counterpart: a function, a lifted value, or a wire among parameters."""

    description: str

    def __repr__(self) -> str:
        return f"<{self.description}>"


def to_python(value: Value, type_: Type | None, wrap: Callable[[Circuit], object]) -> Any:
    """The type, where there is one, tells a wire from a number and a function from a lifted value."""
    known = None if type_ is None else prune(type_)
    head = types.name_of(known) if isinstance(known, Constructed) else None
    inner = known.arguments if isinstance(known, Constructed) and known.arguments else (None, None)
    if head is not None and head.wire is not None:
        return Opaque(head.name)
    if values.is_list(value):
        return [to_python(item, inner[0], wrap) for item in values.items_of(value)]
    if values.is_pair(value):
        first, rest = to_python(value[0], inner[0], wrap), to_python(value[1], inner[1], wrap)
        return (first, *rest) if values.is_pair(value[1]) else (first, rest)
    if isinstance(value, list):
        constructor, *fields = value
        field_types: list[Type | None] = [None] * len(fields)
        if known is not None:
            instances, result = instantiate_constructor(constructor)
            unify(result, known)
            field_types = [*instances]
        converted = [to_python(field, kind, wrap) for field, kind in zip(fields, field_types, strict=True)]
        return Data(constructor.name, tuple(converted))
    if isinstance(value, Circuit):
        return wrap(value)
    if isinstance(value, int | float | str | tuple):
        return value
    return Opaque("lifted" if head is types.BANG else getattr(value, "description", "function"))


def show(value: Any) -> str:
    pieces: list[str] = []
    _write(value, pieces, as_field=False)
    return "".join(pieces)


def _write(value: Any, pieces: list[str], as_field: bool) -> None:
    if isinstance(value, bool):
        pieces.append("true" if value else "false")
    elif isinstance(value, int):
        pieces.append(show_whole(value))
    elif isinstance(value, str):
        pieces.append(f'"{value.translate(_ESCAPES)}"')
    elif isinstance(value, list | tuple):
        pieces.append("[" if isinstance(value, list) else "(")
        for index, item in enumerate(value):
            pieces.append(", " if index else "")
            _write(item, pieces, as_field=False)
        pieces.append("]" if isinstance(value, list) else ")")
    elif isinstance(value, Data):
        bracketed = as_field and bool(value.fields)
        pieces.append("(" * bracketed + value.constructor)
        for field in value.fields:
            pieces.append(" ")
            _write(field, pieces, as_field=True)
        pieces.append(")" * bracketed)
    else:
        pieces.append(f"({value!r})" if as_field and repr(value).startswith("-") else repr(value))
