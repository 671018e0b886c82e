"""Gives the names at the top of a module their meanings, with a stand-in for each that a faulty declaration leaves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from protoq.diagnostics import ProtoqError
from protoq.lang import core
from protoq.lang.log import ErrorLog
from protoq.lang.scope import Alias, Scope, merge_imports
from protoq.lang.syntax import surface
from protoq.lang.typing.declarations import Declarer, defined_twice
from protoq.lang.typing.memory import Memory, Surroundings
from protoq.lang.unify import Variable

Importer = Callable[[surface.Import, ErrorLog], Scope]
"""Gives the names that an import brings, already under its alias, and logs the errors of the imported file."""

_OfTypes = surface.Alias | surface.Data | surface.Wire | surface.Gate


def surroundings(
    declarations: Sequence[surface.Declaration], outer: Scope, importer: Importer, log: ErrorLog, memory: Memory | None
) -> tuple[Scope, Scope, Scope]:
    """The scope of imports, the module's own types and gates, and stand-ins, which hide both.

    Imported files hide the standard library, which hides `outer`.
    """
    stand_ins = Scope()
    typing = _distinct(declarations, stand_ins, log)
    imports = [found for found in declarations if isinstance(found, surface.Import)]
    lost = frozenset(name for name in (*stand_ins.lost, *stand_ins.types) if not name[0].islower())
    key = (*imports, *typing, lost)
    found = memory.surroundings if memory else None
    if found is None or found.key != key:
        errors = ErrorLog()
        scope = _imported(imports, outer, importer, errors)
        own = _declared(typing, scope, stand_ins, errors)
        found = Surroundings(key, scope, own, list(errors))
    if memory:
        memory.surroundings = found
    log.extend(found.errors)
    return found.scope.copy(), found.own.copy(), stand_ins


def declared_names(declaration: surface.Declaration) -> tuple[Sequence[surface.Name], Sequence[surface.Name]]:
    """Those of values, and those of types."""
    match declaration:
        case surface.Definition() | surface.Gate():
            return [declaration.name], []
        case surface.Data():
            return [variant.name for variant in declaration.variants], [declaration.name]
        case surface.Alias() | surface.Wire():
            return [], [declaration.name]
        case surface.Broken():
            return declaration.values, declaration.types
    return [], []


def _stand_in(declaration: surface.Declaration, stand_ins: Scope) -> None:
    values, types = declared_names(declaration)
    for name in values:
        stand_ins.values[name.text] = core.stand_in(name.text, name.span)
    for name in types:
        stand_ins.types[name.text] = Alias(name.text, (), Variable(), "", name.span, guessed=True)
    if isinstance(declaration, surface.Broken):
        stand_ins.lost.update(declaration.perhaps)
    elif isinstance(declaration, surface.Gate) and declaration.inverse:
        stand_ins.lost.add(declaration.inverse.text)


def _distinct(declarations: Sequence[surface.Declaration], stand_ins: Scope, log: ErrorLog) -> list[_OfTypes]:
    """The declarations of types and gates that repeat no name. Nobody can tell what a repeated name means."""
    values: dict[str, surface.Name] = {}
    types: dict[str, surface.Name] = {}
    kept = []
    for declaration in declarations:
        if isinstance(declaration, surface.Broken):
            log.add(declaration.span, declaration.error)
            _stand_in(declaration, stand_ins)
            continue
        of_values, of_types = declared_names(declaration)
        firsts = [(types.setdefault(name.text, name), name) for name in of_types]
        firsts += [(values.setdefault(name.text, name), name) for name in of_values]
        if repeated := [(first, name) for first, name in firsts if first is not name]:
            log.add(declaration.span, defined_twice(*repeated[0]))
            _stand_in(declaration, stand_ins)
        elif isinstance(declaration, _OfTypes):
            kept.append(declaration)
    return kept


def _imported(imports: Sequence[surface.Import], outer: Scope, importer: Importer, log: ErrorLog) -> Scope:
    scope, brought = outer.copy(), []
    for found in imports:
        try:
            brought.append((found, importer(found, log)))
        except ProtoqError as error:
            log.add(found.span, error)
            if found.alias:
                scope.lost.update({found.alias.text, f"{found.alias.text}.*"})
            else:
                scope.lost.update({"*", Path(found.target.text).stem})
    for quoted in (False, True):
        scope.extend(merge_imports(((found.span, names) for found, names in brought if found.quoted == quoted), log))
    return scope


def _declared(typing: list[_OfTypes], imported: Scope, stand_ins: Scope, log: ErrorLog) -> Scope:
    """Types are made of each other, so after an error they are all declared again, without the faulty one."""
    dropped, typing = Scope(), list(typing)
    while True:
        scope, own = imported.copy(), Scope()
        scope.extend(stand_ins)
        scope.extend(dropped)
        declarer = Declarer(scope, own, typing)
        try:
            declarer.run()
        except ProtoqError as error:
            log.add(declarer.current.span, error)
            _stand_in(declarer.current, dropped)
            typing = [found for found in typing if found is not declarer.current]
        else:
            own.extend(dropped)
            return own
