"""Finds what each name that is written in a module stands for, for an editor's references and rename."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from protoq.diagnostics import ProtoqError, Span
from protoq.lang import core
from protoq.lang.faults import checking
from protoq.lang.module import Module
from protoq.lang.scope import Scope
from protoq.lang.syntax import surface
from protoq.lang.typing.inference import Inference
from protoq.text.scanning import scan

Space = Literal["value", "type", "stabilizer"]
_OF_TYPES = ("type", "constraints", "shape", "item")
"""The fields of syntax nodes that hold types."""


class TopLevel(NamedTuple):
    """A declared name, as every file that uses it knows it. A built-in has no file."""

    file: Path | str | None
    space: Space
    name: str


class Occurrence(NamedTuple):
    span: Span
    """The name, without the `m.` of an import."""
    target: Hashable
    """A `TopLevel`, or something that is equal for all the occurrences of one variable."""
    declares: bool


@dataclass
class Occurrences:
    found: list[Occurrence] = field(default_factory=list)
    mentions: list[tuple[Span, core.Binder]] = field(default_factory=list)
    """The module's own, and those in its checks."""
    unread: list[Span] = field(default_factory=list)
    """Declarations with errors that keep some of their names from being found."""


def occurrences(module: Module, declarations: Sequence[surface.Declaration]) -> Occurrences:
    result = Occurrences([], list(module.mentions), list(module.unread))
    result.unread += [found.span for found in declarations if isinstance(found, surface.Broken)]
    for check in module.checks:
        _read_check(check, module.scope, result)
    variables, binding = _variables(result.mentions), {binder.span for _, binder in result.mentions}
    for declaration in declarations:
        heads = {name.span for name in getattr(declaration, "parameters", ()) if isinstance(name, surface.Name)}
        for name, space in _names(declaration, module.scope):
            span = name.span._replace(start=name.span.start + name.text.rfind(".") + 1)
            if space is None:
                result.found.append(Occurrence(span, (declaration, name.text), name.span in heads))
            elif span in variables:
                result.found.append(Occurrence(span, variables[span], span in binding))
            elif known := _top_level(name, space, module.scope):
                result.found.append(Occurrence(span, *known))
    return result


def _read_check(check: surface.Check, scope: Scope, result: Occurrences) -> None:
    inference = Inference(scope, lambda definition: definition.scheme, lenient=True)
    try:
        with checking(check.span):
            for side in (check.subject, check.claim, check.within):
                if side is not None and not isinstance(side, Span):
                    inference.infer(side)
    except ProtoqError:
        result.unread.append(check.span)
    result.mentions += inference.mentions


def _variables(mentions: Sequence[tuple[Span, core.Binder]]) -> dict[Span, Span]:
    """Each mention, with one place for all of its variable. A binding that gives a variable back mentions both."""
    parent: dict[Span, Span] = {}

    def root(span: Span) -> Span:
        while (above := parent.setdefault(span, span)) != span:
            span = above
        return span

    for span, binder in mentions:
        parent[root(span)] = root(binder.span)
    return {span: root(span) for span, _ in mentions}


def _top_level(name: surface.Name, space: Space, scope: Scope) -> tuple[TopLevel, bool] | None:
    item = (scope.values if space == "value" else scope.types if space == "type" else scope.stabilizers).get(name.text)
    if item is None:
        return None
    home = item.span
    file = home and (home.source.path.resolve() if home.source.path else home.source.name)
    declares = home == name.span
    if home and space == "stabilizer":
        declares |= name.span.end <= home.start and _heads(name.span, home)
    return TopLevel(file, space, name.text.rpartition(".")[2]), declares


def _heads(name: Span, claim: Span) -> bool:
    return name.source is claim.source and name.source.text[name.end : claim.start].strip() == "="


def _names(declaration: surface.Declaration, scope: Scope) -> Iterator[tuple[surface.Name, Space | None]]:
    """Each name that is written in it, with the kind of thing that it names, or None for a type variable."""
    match declaration:
        case surface.Import() | surface.Broken():
            return
        case surface.Stabilizer(_, name, claim):
            yield name, "stabilizer"
            yield from _in_claim(claim, scope)
        case surface.Check(_, subject, Span() as claim):
            yield from _inside([subject], typed=False)
            yield from _in_claim(claim, scope)
        case surface.Wire(_, name):
            yield name, "type"
        case surface.Alias(_, name, parameters, type_):
            yield name, "type"
            yield from _inside([*parameters, type_], typed=True)
        case surface.Data(_, name, parameters, variants):
            yield name, "type"
            yield from ((variant.name, "value") for variant in variants)
            yield from _inside([*parameters, *(part for one in variants for part in one.arguments)], typed=True)
        case _:
            yield from _inside([declaration], typed=False)


def _inside(nodes: Sequence[object], typed: bool) -> Iterator[tuple[surface.Name, Space | None]]:
    pending = [(node, typed) for node in nodes]
    while pending:
        node, typed = pending.pop()
        if isinstance(node, surface.Name):
            if _is_written(node):
                yield node, None if typed else "value"
        elif isinstance(node, surface.NamedType):
            if _is_written(node.name):
                yield node.name, "type"
            pending += [(argument, True) for argument in node.arguments]
        elif isinstance(node, surface.Node):
            pending += [(part, name in _OF_TYPES) for name, part in vars(node).items() if name != "span"]
        elif isinstance(node, tuple):
            pending += [(part, typed) for part in node]


def _is_written(name: surface.Name) -> bool:
    """The parser also makes names of operators and brackets."""
    return name.span.end - name.span.start == len(name.text) and (name.text[0].isalpha() or name.text[0] == "_")


def _in_claim(claim: Span, scope: Scope) -> Iterator[tuple[surface.Name, Space]]:
    for word in re.finditer(r"(?<![\w'])[^\W\d][\w']*(?:\.[^\W\d][\w']*)*", scan(claim)):
        name = surface.Name(Span(claim.source, claim.start + word.start(), claim.start + word.end()), word[0])
        if name.text in scope.stabilizers:
            yield name, "stabilizer"
        elif isinstance(scope.values.get(name.text), core.Definition):
            yield name, "value"
