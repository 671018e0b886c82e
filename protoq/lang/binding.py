"""What `--for` and `--import` add around an expression: a name bound to an item of a list, and modules."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from protoq.diagnostics import ProtoqError, Source
from protoq.lang.core import Entity
from protoq.lang.module import check_module
from protoq.lang.scope import Scope, built_in_scope
from protoq.lang.syntax import surface
from protoq.lang.syntax.parser import parse_expression, parse_module

ITEM = "item of a list"
"""The name that `item_function` goes under, which no program can write or hide."""

_ITEM_SOURCE = """
def item (index : Nat) xs =
  case xs of { [] -> fail "" | x :: rest -> if index == 0 then x else item (index - 1) rest }
"""


class Binding(NamedTuple):
    name: surface.Name
    bound: surface.Expression

    def around(self, body: surface.Expression) -> surface.Expression:
        return surface.Let(body.span, self.name, self.bound, body)


def read_name(text: str) -> surface.Name:
    try:
        name = parse_expression(Source.of(text, "<name>"))
    except ProtoqError:
        name = None
    if not isinstance(name, surface.Name) or text[0].isupper() or "." in text or text != name.text:
        raise ProtoqError(f"`{text}` cannot be the name of a variable", help="use one such as `n` or `angle`")
    return name


def read_import(text: str) -> surface.Import:
    """`arith`, `lib.pq` or `"lib.pq"`, each perhaps with `as name`."""
    found = re.fullmatch(r"\s*(.*?)(\s+as\s+\S+)?\s*", text, re.DOTALL)
    assert found is not None
    target = found[1]
    if not re.fullmatch(r'\w+|".*"', target):
        target = '"' + target.replace("\\", "/").replace('"', '\\"') + '"'
    source = Source.of(f"import {target}{found[2] or ''}", "<import>")
    first, *rest = parse_module(source)
    if rest or not isinstance(first, surface.Import):
        raise ProtoqError("this must be one module", source.whole())
    return first


@cache
def item_function() -> Entity:
    declarations = parse_module(Source.of(_ITEM_SOURCE, "<list>"))
    return check_module(declarations, built_in_scope(), lambda *_: Scope()).exports.values["item"]


def item(items: surface.Expression, index: int, value: object) -> surface.Expression:
    """A number is written out, so that a long list is not checked and run again for each of its items."""
    span = items.span
    if isinstance(value, int | float) and not isinstance(value, bool):
        size = surface.Literal(span, abs(value))
        return surface.Operation(span, surface.Name(span, "-"), (size,)) if value < 0 else size
    chosen = surface.Application(span, surface.Name(span, ITEM), surface.Literal(span, index))
    return surface.Application(span, chosen, items)
