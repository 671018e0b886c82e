"""What the names at the top of a module stand for, and how imports add to them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from protoq.diagnostics import Label, ProtoqError, Span, did_you_mean
from protoq.lang import builtins
from protoq.lang.core import Entity
from protoq.lang.faults import LIBRARY
from protoq.lang.foreign import foreign_advice
from protoq.lang.log import ErrorLog, FollowOnError
from protoq.lang.syntax import surface
from protoq.lang.types import TypeName
from protoq.lang.unify import Type, Variable

if TYPE_CHECKING:
    from protoq.verify.claims.syntax import NamedType

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False, repr=False)
class Alias:
    name: str
    parameters: tuple[Variable, ...]
    type: Type
    comment: str
    span: Span
    guessed: bool = False
    """It stands in for a type whose declaration has an error."""


@dataclass(frozen=True, eq=False, repr=False)
class Scope:
    """Its dictionaries are filled while one module is checked, and never change after."""

    values: dict[str, Entity] = field(default_factory=dict)
    types: dict[str, TypeName | Alias] = field(default_factory=dict)
    stabilizers: dict[str, NamedType] = field(default_factory=dict)
    ambiguous: dict[str, tuple[Span, Span]] = field(default_factory=dict)
    """Names that two imports bring, with those imports. Only using such a name is an error."""
    withheld: dict[str, str] = field(default_factory=dict)
    """Names that an imported file defines but cannot export, with the advice to give if one is used."""
    lost: set[str] = field(default_factory=set)
    """Names that a faulty declaration or import may have been meant to bring. `*` is any, and `m.*` any after `m.`."""

    def copy(self) -> Scope:
        scope = Scope()
        scope.extend(self)
        return scope

    def extend(self, other: Scope) -> None:
        """Add names, which hide any that are here."""
        self.values.update(other.values)
        self.types.update(other.types)
        self.stabilizers.update(other.stabilizers)
        for name in self.ambiguous.keys() & {*other.values, *other.types}:
            del self.ambiguous[name]
        self.ambiguous.update(other.ambiguous)
        self.withheld.update(other.withheld)
        self.lost.update(other.lost)

    def beyond(self, base: Scope) -> Scope:
        """The names that mean something else here than in `base`."""

        def changed(names: Mapping[str, Item], before: Mapping[str, Item]) -> dict[str, Item]:
            return {name: item for name, item in names.items() if before.get(name) is not item}

        return Scope(
            changed(self.values, base.values),
            changed(self.types, base.types),
            changed(self.stabilizers, base.stabilizers),
            changed(self.ambiguous, base.ambiguous),
            changed(self.withheld, base.withheld),
        )

    def exported(self, alias: str | None) -> Scope:
        """What an import brings: every name that does not start with `_`, after the alias if there is one."""
        prefix = f"{alias}." if alias else ""

        def rename(names: Mapping[str, Item]) -> dict[str, Item]:
            return {prefix + name: item for name, item in names.items() if not name.startswith("_")}

        names = rename(self.values), rename(self.types), rename(self.stabilizers)
        return Scope(*names, {}, rename(self.withheld), {prefix + name for name in self.lost})

    def has_lost(self, name: str) -> bool:
        return bool(self.lost) and not self.lost.isdisjoint((name, "*", name.partition(".")[0] + ".*"))

    def value(self, name: surface.Name, locals_: Iterable[str] = (), advise: bool = True) -> Entity:
        noun = "gate or constructor" if name.text[0].isupper() else "name"
        return self._find(name, self.values, noun, locals_, advise)

    def type(self, name: surface.Name) -> TypeName | Alias:
        found = self._find(name, self.types, "type", (), True)
        if isinstance(found, Alias) and found.guessed:
            raise FollowOnError
        return found

    def _find(
        self, name: surface.Name, names: Mapping[str, Item], noun: str, also: Iterable[str], advise: bool
    ) -> Item:
        if name.text not in names:
            if name.text in self.withheld:
                raise UnknownNameError(f"`{name.text}` cannot be imported", name.span, help=self.withheld[name.text])
            if self.has_lost(name.text):
                raise FollowOnError
            hint = _meant(name.text, names, list(also), noun == "type") if advise else None
            raise UnknownNameError(f"unknown {noun} `{name.text}`", name.span, help=hint)
        if name.text in self.ambiguous:
            first, second = self.ambiguous[name.text]
            raise ProtoqError(
                f"`{name.text}` is ambiguous",
                name.span,
                also=[Label(first, "this import brings it"), Label(second, "and so does this one")],
                help="import one of them with `as`",
            )
        return names[name.text]


class UnknownNameError(ProtoqError):
    pass


def _meant(name: str, known: Mapping[str, object], locals_: list[str], is_type: bool) -> str | None:
    if qualified := next((other for other in known if other.endswith("." + name)), None):
        return f"did you mean `{qualified}`?"
    if module := _library_definitions().get(name):
        return f"the standard library has one: add `import {module}` to the program"
    near = did_you_mean(name, locals_) if name[0].islower() else None
    foreign = None if near else foreign_advice(name, is_type)
    return foreign or did_you_mean(name, [*known, *locals_]) or did_you_mean(name.rpartition(".")[2], known)


@cache
def _library_definitions() -> dict[str, str]:
    """The module of each. Searching the text is far quicker than checking every standard module."""
    return {
        name: path.stem
        for path in sorted(LIBRARY.glob("*.pq"), reverse=True)
        for name in re.findall(r"^def (?!_)(\S+) ", path.read_text(encoding="utf-8"), re.MULTILINE)
    }


def built_in_scope() -> Scope:
    return Scope(dict(builtins.VALUES), dict(builtins.TYPES))


def merge_imports(imports: Iterable[tuple[Span, Scope]], log: ErrorLog) -> Scope:
    """The names of imports of equal standing."""
    merged = Scope()
    brought: dict[tuple[bool, str], tuple[Span, object]] = {}
    for span, names in imports:
        for key, item in [
            *(((True, name), value) for name, value in names.values.items()),
            *(((False, name), type_) for name, type_ in names.types.items()),
        ]:
            earlier, same = brought.setdefault(key, (span, item))
            if same is not item:
                merged.ambiguous[key[1]] = (earlier, span)
        for name, stabilizer in names.stabilizers.items():
            if merged.stabilizers.setdefault(name, stabilizer) is not stabilizer:
                title = f"two imports bring a stabilizer `{name}`"
                log.add(span, ProtoqError(title, span, help="import one of them with `as`"))
        merged.values.update(names.values)
        merged.types.update(names.types)
        merged.withheld.update(names.withheld)
        merged.lost.update(names.lost)
    return merged
