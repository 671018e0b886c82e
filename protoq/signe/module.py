"""A Signe file, parsed and typed: the way in for the Python API and for `import` in `.pq`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import Shape, tuple_shape
from protoq.diagnostics import Diagnostic, Label, LimitError, ProtoqError, Source, Span, did_you_mean
from protoq.diagnostics.warning import listening, report
from protoq.lang.unify import Type
from protoq.resources.limits import limits
from protoq.resources.progress import progress
from protoq.signe import lowering
from protoq.signe.budget import Budget, allowed_steps, deep_terms
from protoq.signe.inference import Definitions, Typed
from protoq.signe.inlining import inline
from protoq.signe.linear import morphism_of
from protoq.signe.morphism import Morphism
from protoq.signe.parser import parse_expression, parse_module
from protoq.signe.syntax import Binder, Definition, Name, Term
from protoq.signe.types import Printer, holds_function, is_first_order, shape_of, uncurried
from protoq.text.outline import Outline, Symbol, comment_above

_LONGEST_TYPE = 1_000_000
_LONGEST_QUOTED = 40
_GATES_TO_FIND_DOUBTS = 1_000_000


@dataclass(frozen=True)
class Export:
    """A first-order, monomorphic definition, with its curried arguments as one tuple."""

    input_shape: Shape
    output_shape: Shape
    span: Span
    """Its name, where it is defined."""
    comment: str
    build: Callable[[], Circuit]


@dataclass(frozen=True)
class CompiledTerm:
    morphism: Morphism
    dropped: list[Label]
    """Where each garbage wire is discarded."""
    shapes: tuple[Shape, Shape]
    span: Span
    name: str | None

    def circuit(self) -> Circuit:
        return lowering.circuit_of(self.morphism, self.dropped, self.shapes, self.span, self.name)

    def unitary(self) -> Circuit:
        return lowering.unitary_of(self.morphism, self.span)


def load_module(source: Source) -> Module:
    """Parse a file and infer its types. No circuit is built."""
    with deep_terms(source.line_span(1)):
        return Module(source, Definitions(parse_module(source)))


class Module:
    def __init__(self, source: Source, definitions: Definitions) -> None:
        self._source = source
        self._definitions = definitions
        self._targets = {name: target for typed in definitions.typed.values() for name, target in typed.targets.items()}

    def exports(self) -> dict[str, Export]:
        exports = {}
        for name, definition in self._definitions.by_name.items():
            scheme, span = self._definitions.typed[definition].scheme, definition.binder.span
            if not scheme.quantified and is_first_order(scheme.type):
                arguments, result, size = _shapes(scheme.type)
                if size <= allowed_steps():
                    build = partial(self._build, definition)
                    exports[name] = Export(tuple_shape(arguments), result, span, comment_above(span), build)
        return exports

    def names(self) -> list[str]:
        return list(self._definitions.by_name)

    def type_of(self, expression: str) -> str:
        term, typed = self._typed(expression)
        if is_first_order(typed.scheme.type):
            # Only inlining shows that a function is chosen again at each call.
            with suppress(ProtoqError), limits(gates=_GATES_TO_FIND_DOUBTS), deep_terms(term.span):
                arguments, _, size = _shapes(typed.scheme.on_qubits())
                (budget := Budget(term.span)).spend(size)
                inline(term, arguments, self._targets | dict(typed.targets), budget)
        return typed.scheme.show(_LONGEST_TYPE)

    def compile(self, expression: str) -> CompiledTerm:
        term, typed = self._typed(expression)
        definition = typed.targets.get(term) if isinstance(term, Name) else None
        if isinstance(definition, Definition):
            _require_circuit_type(typed, definition.binder.span)
            return self._compile_definition(definition)
        _require_circuit_type(typed, term.span)
        return self._compile(term, typed.scheme.type, self._targets | dict(typed.targets), term.span, None)

    def check(self) -> list[Diagnostic]:
        """Compile each first-order definition, a polymorphic one on qubits, and give the warnings."""
        chosen_again: list[Diagnostic] = []
        with listening(chosen_again.append):
            failures = self._compile_all()
        found: list[Diagnostic] = []
        for definition in self._definitions.by_name.values():
            found += [*definition.doubts, *([failures[definition]] if definition in failures else [])]
        return found + chosen_again

    def _compile_all(self) -> dict[Definition, Diagnostic]:
        failures = {}
        too_large: set[Binder | Definition] = set()
        for definition, typed in self._definitions.typed.items():
            name = definition.binder.name
            essential = name == "main" or not uncurried(typed.scheme.type)[0]
            if not essential and not too_large.isdisjoint(typed.targets.values()):
                too_large.add(definition)
            elif is_first_order(typed.scheme.type):
                try:
                    self._compile_definition(definition)
                except ProtoqError as error:
                    if essential:
                        raise
                    if isinstance(error, LimitError):
                        too_large.add(definition)
                    failures[definition] = _warning(name, error)
        return failures

    def _report_doubts(self, targets: Iterable[Binder | Definition]) -> None:
        """Give the warnings from reading these definitions, and those that they use."""
        pending, seen = list(targets), set[Definition]()
        while pending:
            if isinstance(target := pending.pop(), Definition) and target not in seen:
                seen.add(target)
                pending += self._definitions.typed[target].targets.values()
                for doubt in target.doubts:
                    report(doubt)

    def outline(self) -> Outline:
        symbols, mentions = [], list[tuple[Span, Symbol]]()
        for name, definition in self._definitions.by_name.items():
            typed, span = self._definitions.typed[definition], definition.binder.span
            symbols.append(Symbol(name, typed.scheme.show(), comment_above(span), span))
            mentions += _local_mentions(typed)
        return Outline(symbols, mentions)

    def _typed(self, expression: str) -> tuple[Term, Typed]:
        if not isinstance(expression, str):
            raise ProtoqError(f"an expression is given as a string, not as `{type(expression).__name__}`")
        if expression == "main" and "main" not in (names := self._definitions.by_name):
            example = f", such as `-e {next(reversed(names))}`" if names else ""
            advice = did_you_mean("main", names) or f"define `main`, or choose an expression with `-e`{example}"
            raise ProtoqError(f"`{self._source.name}` does not define `main`", help=advice)
        source = Source.of(expression, "<expression>")
        with deep_terms(source.whole()):
            term = parse_expression(source)
            typed = self._definitions.expression(term)
        self._report_doubts(typed.targets.values())
        return term, typed

    def _build(self, definition: Definition) -> Circuit:
        self._report_doubts([definition])
        return self._compile_definition(definition).circuit()

    def _compile_definition(self, definition: Definition) -> CompiledTerm:
        type_ = self._definitions.typed[definition].scheme.on_qubits()
        return self._compile(definition.body, type_, self._targets, definition.binder.span, definition.binder.name)

    def _compile(
        self, term: Term, type_: Type, targets: dict[Name, Binder | Definition], span: Span, name: str | None
    ) -> CompiledTerm:
        arguments, result, size = _shapes(type_)
        budget = Budget(span)
        budget.spend(size)
        with deep_terms(span), progress("compiling", poll=lambda: budget.spent):
            inputs, block = inline(term, arguments, targets, budget)
            morphism, dropped = morphism_of(inputs, block, budget)
        return CompiledTerm(morphism, dropped, (tuple_shape(arguments), result), span, name)


def _shapes(type_: Type) -> tuple[list[Shape], Shape, int]:
    """The shapes of a first-order type's arguments and result, and their size in all."""
    arguments, result = uncurried(type_)
    measured = [shape_of(part) for part in (*arguments, result)]
    return [shape for shape, _ in measured[:-1]], measured[-1][0], sum(size for _, size in measured)


def _warning(name: str, error: ProtoqError) -> Diagnostic:
    if isinstance(error, LimitError):
        title = f"`{name}` is not checked, nor is any function that uses it: {error.message}"
        return replace(error.diagnostic, title=title, severity="warning")
    title = f"`{name}` needs known arguments: {error.message}"
    note = f"`{name}` is not a circuit by itself, but a call may be, since states are inlined before this is checked"
    return replace(error.diagnostic, title=title, notes=(*error.diagnostic.notes, note), severity="warning")


def _require_circuit_type(typed: Typed, span: Span) -> None:
    scheme = typed.scheme
    text = " ".join(span.text.split())
    subject, text = (f"`{text}`", text) if len(text) <= _LONGEST_QUOTED else ("this", "…")
    label = f"this has type `{scheme.show()}`"
    if not is_first_order(scheme.type):
        show = Printer().show
        show(scheme.type)
        arguments, _ = uncurried(scheme.type)
        needed = max((count for count, argument in enumerate(arguments, 1) if holds_function(argument)), default=0)
        wanted = ", then ".join(f"`{show(argument)}`" for argument in arguments[:needed][:8])
        advice = f"apply it to {'an argument' if needed == 1 else 'arguments'} of type {wanted}"
        advice = advice if needed else "its result holds a function; take that out with `let` and apply it"
        raise ProtoqError(f"{subject} is higher-order, so it is not a circuit", span, label, help=advice)
    if scheme.quantified:
        advice = f"annotate it, as in `({text} : {Printer().show(scheme.on_qubits())})`, or apply it to states"
        raise ProtoqError(f"{subject} is polymorphic, so its wires are not known", span, label, help=advice)


def _local_mentions(typed: Typed) -> Iterator[tuple[Span, Symbol]]:
    symbols = {
        binder: Symbol(binder.name, scheme.show(), span=binder.span)
        for binder, scheme in typed.locals.items()
        if binder.name != "∘"
    }
    yield from ((binder.span, symbol) for binder, symbol in symbols.items())
    for name, target in typed.targets.items():
        if isinstance(target, Binder) and target in symbols:
            yield name.span, symbols[target]
