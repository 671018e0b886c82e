"""The definitions that a REPL or a notebook has been given so far. Declarations that fail change nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pyrsistent import PVector, pvector

from protoq.api.quipper import QuipperProgram
from protoq.api.report import Report
from protoq.cli.repl.entries import Entry, read_entry, salvaged
from protoq.diagnostics import Diagnostic, ProtoqError, Source
from protoq.diagnostics.warning import listening
from protoq.formats.readers import FORMATS, language_of_source
from protoq.lang.compiled.evaluator import Evaluator
from protoq.lang.faults import checking
from protoq.lang.module import Module
from protoq.lang.scope import Scope
from protoq.lang.symbols import symbols
from protoq.lang.syntax import surface
from protoq.lang.syntax.parser import parse_module
from protoq.program import IMPORTABLE, Loader, file_constant, initial_scope, signe_names
from protoq.text.files import read_source
from protoq.text.outline import Symbol


@dataclass(frozen=True)
class Evaluated:
    value: Any
    type: str


@dataclass(frozen=True)
class Declared:
    symbols: Sequence[Symbol]
    report: Report


@dataclass(frozen=True)
class _Layer:
    """A file that was loaded or declarations that were typed, with the names that they added."""

    source: Source
    names: Scope


class Session:
    def __init__(self, name: str) -> None:
        self.name = name
        self._evaluator = Evaluator()
        self._loader = Loader()
        self._state: tuple[PVector[_Layer], Scope] = pvector(), initial_scope()

    @property
    def scope(self) -> Scope:
        return self._state[1]

    @property
    def program(self) -> QuipperProgram:
        return QuipperProgram(Source("this session", ""), Module(self.scope, Scope()), self._evaluator)

    def enter(self, text: str) -> Iterator[Evaluated | Declared]:
        """What the declarations give and then the expression, whose failure leaves them defined."""
        source = Source.of(text, self.name)
        try:
            entry = read_entry(source)
        except ProtoqError:
            self._raise_if_several(salvaged(source))
            raise
        if entry.declarations and entry.expression:
            entry = self._reading(entry, source)
        if entry.declarations:
            yield self.declare(entry.source, entry.declarations)
        if entry.expression:
            yield self.evaluate(entry.expression)

    def _raise_if_several(self, declarations: Sequence[surface.Declaration]) -> None:
        """A syntax error that is alone keeps the advice that suits a prompt."""
        try:
            self._current_loader().declare(declarations, self.scope).claims()
        except ProtoqError as error:
            if len(error.errors) > 1 or not any(isinstance(found, surface.Broken) for found in declarations):
                raise error from None

    def _reading(self, split: Entry, source: Source) -> Entry:
        """The last lines go on with the last declaration after all, if only that reading is well typed."""
        try:
            whole = Entry(source, parse_module(source))
        except ProtoqError:
            return split
        return whole if self._is_well_typed(whole) and not self._is_well_typed(split) else split

    def _is_well_typed(self, entry: Entry) -> bool:
        try:
            with listening(lambda _: None):
                module = Loader().declare(entry.declarations, self.scope)
                module.claims()
                if entry.expression:
                    module.expression(entry.expression)
        except ProtoqError:
            return False
        return True

    def evaluate(self, expression: surface.Expression) -> Evaluated:
        program = self.program
        value, typed = program._evaluate(expression)
        return Evaluated(value, program._type(typed))

    def declare(self, source: Source, declarations: Sequence[surface.Declaration]) -> Declared:
        """Later definitions hide earlier ones, and what was defined with the earlier ones keeps them."""
        module = self._current_loader().declare(declarations, self.scope)
        program = QuipperProgram(source, module, self._evaluator)
        layers, scope = self._state
        self._state = layers.append(_Layer(source, module.scope.beyond(scope))), module.scope
        return Declared(self.describe(module.exports), program.check())

    def load(self, path: str) -> None:
        layer = self._file(self._current_loader(), read_source(path))
        layers = pvector(old for old in self._state[0] if old.source.path != layer.source.path).append(layer)
        self._state = layers, _stacked(layers)

    def reload(self) -> list[Diagnostic]:
        """Read the files again, and check what was typed against them. What no longer checks keeps its old meaning."""
        loader, scope, complaints = Loader(), initial_scope(), []
        layers: PVector[_Layer] = pvector()
        for layer in self._state[0]:
            if layer.source.path is not None:
                layer = self._file(loader, read_source(layer.source.path))
            else:
                try:
                    layer = _Layer(layer.source, loader.declare(parse_module(layer.source), scope).scope.beyond(scope))
                except ProtoqError as error:
                    complaints.append(error.diagnostic)
            layers = layers.append(layer)
            scope.extend(layer.names)
        self._loader, self._state = loader, (layers, scope)
        return complaints

    def files(self) -> Iterator[str]:
        return (layer.source.name for layer in self._state[0] if layer.source.path is not None)

    def own_symbols(self) -> list[Symbol]:
        return self.describe(self.scope.beyond(initial_scope()))

    def describe(self, scope: Scope) -> list[Symbol]:
        with checking(None):
            return list(symbols(scope))

    def _current_loader(self) -> Loader:
        if not self._loader.is_current():
            self._loader = Loader()
        return self._loader

    def _file(self, loader: Loader, source: Source) -> _Layer:
        match language := language_of_source(source):
            case "pq":
                module = loader.module(source)
                module.claims()
                return _Layer(source, module.scope.beyond(initial_scope()))
            case "sg":
                return _Layer(source, signe_names(source))
            case _ if language in FORMATS:
                return _Layer(source, Scope({"main": file_constant(source, language, "main", source.line_span(1))}))
        raise ProtoqError(f"cannot load `{source.name}` here", help=f"a session takes {IMPORTABLE} files")


def _stacked(layers: Sequence[_Layer]) -> Scope:
    scope = initial_scope()
    for layer in layers:
        scope.extend(layer.names)
    return scope
