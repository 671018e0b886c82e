"""Finds what a local function holds. If that is parameters alone, the function may be used any number of times."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields

from protoq.lang import core, types
from protoq.lang.core import Binder, Term
from protoq.lang.typing.constraints import is_known_parameter


def captures(term: Term) -> list[Binder] | None:
    """The variables whose values the term's value may hold, or None if it may hold state that they do not."""
    if isinstance(term, core.Lambda | core.Local):
        return _free_variables(term)
    if isinstance(term, core.Lift | core.Box | core.Literal | core.Operation):
        return []
    if isinstance(term, core.Let):
        return captures(term.body)
    if isinstance(term, core.Case):
        arms = [captures(body) for _, body in term.arms]
        return None if None in arms else [binder for arm in arms for binder in arm or ()]
    head, applications = core.spine(term)
    if not isinstance(head, core.Global):
        return None
    if isinstance(head.entity, core.Definition) and head.entity.guessed and not hasattr(head.entity, "body"):
        return []  # it has an error of its own, and none should follow from that
    if len(applications) >= core.arity(head):
        return None
    found: list[Binder] = []
    # A definition in the same recursive group has no scheme yet.
    type_ = scheme.type if (scheme := getattr(head.entity, "scheme", None)) else None
    for application in applications:
        taken, type_ = (type_ and types.arguments_of(type_, types.FUNCTION)) or (None, None)
        held = [] if taken and is_known_parameter(taken) else captures(application.argument)
        if held is None:
            return None
        found += held
    return found


def _free_variables(term: Term) -> list[Binder]:
    used: dict[Binder, None] = {}
    bound: set[Binder] = set()
    pending: list[object] = [term]
    while pending:
        match node := pending.pop():
            case core.Local(_, binder):
                used[binder] = None
            case core.Part(_, binder, steps):
                used[binder] = None
                pending += steps
            case core.Binder():
                bound.add(node)
            case core.Node():
                pending += _children(node)
            case tuple():
                pending += node
    return [binder for binder in used if binder not in bound]


def _children(node: core.Node) -> Iterator[object]:
    """Lists of the variables that statements change are left out, as those are not bound there."""
    for field in fields(node):
        if field.name not in ("span", "changed", "indexed", "returned"):
            yield getattr(node, field.name)
