"""What the names at the top of a module stand for, and how imports add to them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

from protoq.diagnostics import Label, ProtoqError, Span, did_you_mean
from protoq.lang import builtins
from protoq.lang.core import Entity
from protoq.lang.faults import LIBRARY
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

        return Scope(rename(self.values), rename(self.types), rename(self.stabilizers), {}, rename(self.withheld))

    def value(self, name: surface.Name, locals_: Iterable[str] = ()) -> Entity:
        return self._find(name, self.values, "gate or constructor" if name.text[0].isupper() else "name", locals_)

    def type(self, name: surface.Name) -> TypeName | Alias:
        return self._find(name, self.types, "type", ())

    def _find(self, name: surface.Name, names: Mapping[str, Item], noun: str, also: Iterable[str]) -> Item:
        if name.text in self.withheld and name.text not in names:
            raise UnknownNameError(f"`{name.text}` cannot be imported", name.span, help=self.withheld[name.text])
        if name.text not in names:
            qualified = next((known for known in names if known.endswith("." + name.text)), None)
            hint = f"did you mean `{qualified}`?" if qualified else _missing_import(name.text)
            hint = hint or did_you_mean(name.text, [*names, *also])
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


def _missing_import(name: str) -> str | None:
    """Searching the text is far quicker than checking every standard module."""
    definition = re.compile(rf"^def (?!_){re.escape(name)} ", re.MULTILINE)
    for path in sorted(LIBRARY.glob("*.pq")):
        if definition.search(path.read_text(encoding="utf-8")):
            return f"the standard library has one: add `import {path.stem}` to the program"
    return None


def built_in_scope() -> Scope:
    return Scope(dict(builtins.VALUES), dict(builtins.TYPES))


def merge_imports(imports: Iterable[tuple[Span, Scope]]) -> Scope:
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
                raise ProtoqError(f"two imports bring a stabilizer `{name}`", span, help="import one of them with `as`")
        merged.values.update(names.values)
        merged.types.update(names.types)
        merged.withheld.update(names.withheld)
    return merged
