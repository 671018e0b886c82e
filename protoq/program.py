"""Loads `.pq` modules, and resolves their imports by extension."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import Shape
from protoq.diagnostics import ProtoqError, Source, Span, did_you_mean
from protoq.formats.readers import FORMATS, language_of_source, read_circuit
from protoq.lang import types
from protoq.lang.core import Primitive
from protoq.lang.faults import LIBRARY
from protoq.lang.log import ErrorLog
from protoq.lang.module import Module, check_module
from protoq.lang.scope import Scope, built_in_scope
from protoq.lang.syntax import surface
from protoq.lang.syntax.recovery import read_module
from protoq.lang.typing.memory import Memory
from protoq.resources.limits import collector_paused
from protoq.resources.progress import progress
from protoq.text.files import read_source

IMPORTABLE = ", ".join(f"`.{extension}`" for extension in ("pq", "sg", *FORMATS))
_PRELUDE, _ORACLES = ((LIBRARY / name).resolve() for name in ("prelude.pq", "oracles.pq"))
_CHECKS_FOLLOW = "{- An import stops here."
"""In the standard library, so that a program does not pay to read checks, or the modules that only they need."""


def library_names() -> list[str]:
    return sorted(path.stem for path in LIBRARY.glob("*.pq"))


def initial_scope() -> Scope:
    """The built-in names and the prelude."""
    scope = built_in_scope()
    scope.extend(library_module("prelude").exports.exported(None))
    return scope


@cache
def library_module(name: str, lenient: bool = False) -> Module:
    path = LIBRARY / f"{name}.pq"
    source = Source.of(path.read_text(encoding="utf-8").partition(_CHECKS_FOLLOW)[0], f"stdlib/{name}.pq", path)
    return Loader(lenient).module(source)


def _outer_scope(path: Path | None, lenient: bool) -> Scope:
    """What a file starts with. The prelude has less than any other, and `oracles` has more."""
    if path == _PRELUDE:
        return built_in_scope()
    scope = initial_scope()
    if path == _ORACLES:
        from protoq.lang.symbolic.natives import native_scope

        scope.extend(native_scope(lenient))
    return scope


def circuit_constant(
    name: str, taken: Shape, given: Shape, build: Callable[[], Circuit], comment: str, span: Span
) -> Primitive:
    """A circuit from another language, as a name of `.pq`. It is built when it is first needed."""
    scheme = types.Scheme(types.CIRC(types.type_of(taken), types.type_of(given)))
    return Primitive(name, scheme, 0, cache(build), comment, span)


def file_constant(
    source: Source, language: str, name: str, span: Span, inputs: Mapping[str, object] | None = None
) -> Primitive:
    """The circuit of a file in one of `FORMATS`."""
    circuit = read_circuit(source, language, inputs)
    comment = f"The circuit in `{source.name}`."
    return circuit_constant(name, circuit.input_shape, circuit.output_shape, lambda: circuit, comment, span)


class Loader:
    """Reads each file once, so that two imports of it share its types."""

    def __init__(self, lenient: bool = False) -> None:
        self._lenient = lenient
        self._modules: dict[Path, Module] = {}
        self._texts: dict[Path, str] = {}
        self._under_way: dict[Path, str] = {}
        self._all_sound = True

    def is_current(self) -> bool:
        """Whether every import so far was sound, and every file still has the text that it had."""
        try:
            return self._all_sound and all(read_source(path).text == text for path, text in self._texts.items())
        except ProtoqError:
            return False

    def module(self, source: Source) -> Module:
        return self._sound(self.examine(source))

    def declare(self, declarations: Sequence[surface.Declaration], outer: Scope) -> Module:
        return self._sound(check_module(declarations, outer, self._names, self._lenient))

    def _sound(self, module: Module) -> Module:
        return (module.with_claims_checked() if module.errors and not self._lenient else module).sound()

    def examine(
        self, source: Source, declarations: Sequence[surface.Declaration] | None = None, memory: Memory | None = None
    ) -> Module:
        """A module with its errors in it. An editor has parsed it already, and remembers its last check."""
        path = source.path.resolve() if source.path else None
        if path is not None:
            self._under_way[path] = source.name
        try:
            with progress(f"checking {source.name}"), collector_paused():
                declarations = read_module(source) if declarations is None else declarations
                return check_module(declarations, _outer_scope(path, self._lenient), self._names, self._lenient, memory)
        finally:
            if path is not None:
                del self._under_way[path]

    def import_module(self, target: str, quoted: bool, span: Span) -> Module:
        """A module of the standard library, or a quoted path from the file that `span` is in."""
        return self._import(target, quoted, span).sound()

    def _import(self, target: str, quoted: bool, span: Span) -> Module:
        if not quoted:
            if target not in (known := library_names()):
                beside = (span.source.folder / f"{target.removesuffix('.pq')}.pq").is_file()
                hint = f'to import the file, write `import "{target.removesuffix(".pq")}.pq"`' if beside else None
                hint = hint or did_you_mean(target, known) or f"its modules are {', '.join(known)}"
                raise ProtoqError(f"the standard library has no module `{target}`", span, help=hint)
            return library_module(target, True) if self._lenient and target == "oracles" else library_module(target)
        source = _read_import(target, span)
        assert source.path is not None
        if (path := source.path.resolve()) in self._under_way:
            cycle = [*list(self._under_way.values())[list(self._under_way).index(path) :], self._under_way[path]]
            raise ProtoqError("these files import each other in a cycle", span, notes=[" imports ".join(cycle)])
        if path not in self._modules:
            self._modules[path], self._texts[path] = self.examine(source), source.text
        return self._modules[path]

    def _names(self, declaration: surface.Import, log: ErrorLog) -> Scope:
        sound, self._all_sound = self._all_sound, False
        names, errors = self._brought(declaration)
        for error in errors:
            log.add(declaration.span, error)
        self._all_sound = sound and not errors
        return names

    def _brought(self, declaration: surface.Import) -> tuple[Scope, list[ProtoqError]]:
        target, span = declaration.target.text, declaration.target.span
        alias = declaration.alias.text if declaration.alias else None
        match Path(target).suffix.lower() if declaration.quoted else ".pq":
            case ".pq":
                module = self._import(target, declaration.quoted, span)
                return module.exports.exported(alias), [entry.error for entry in module.errors]
            case ".sg":
                return signe_names(self._read(target, span)).exported(alias), []
        source = self._read(target, span)
        if (language := language_of_source(source)) not in FORMATS:
            raise ProtoqError(f"cannot import `{target}`", span, help=f"a path to import ends in one of {IMPORTABLE}")
        if alias is None:
            raise ProtoqError("this circuit needs a name", span, help=f'write `import "{target}" as c`')
        return Scope({alias: file_constant(source, language, alias, span)}), []

    def _read(self, target: str, span: Span) -> Source:
        source = _read_import(target, span)
        assert source.path is not None
        self._texts[source.path.resolve()] = source.text
        return source


def _read_import(target: str, span: Span) -> Source:
    return read_source(span.source.folder / target.replace("\\", "/"), span)


def signe_names(source: Source) -> Scope:
    from protoq.signe.module import load_module

    module = load_module(source)
    scope = Scope()
    for name, export in module.exports().items():
        shapes = export.input_shape, export.output_shape
        scope.values[name] = circuit_constant(name, *shapes, export.build, export.comment, export.span)
    advice = "only a first-order, monomorphic definition is a circuit; annotate or apply this one in the Signe file"
    scope.withheld.update({name: advice for name in module.names() if name not in scope.values})
    return scope
