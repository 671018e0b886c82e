"""Programs in `.pq`, and files of one circuit, which are read as a `.pq` program whose `main` is their circuit."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from protoq.api.circuit import Circuit
from protoq.api.program import Program
from protoq.api.report import Check, Report
from protoq.api.validation import require_text
from protoq.diagnostics import ProtoqError, Source, Span
from protoq.diagnostics.warning import warn
from protoq.formats.readers import FORMATS
from protoq.lang import core, results
from protoq.lang.binding import ITEM, Binding, item, item_function, read_import, read_name
from protoq.lang.compiled.evaluator import Evaluator
from protoq.lang.faults import checking
from protoq.lang.module import Claim, Module
from protoq.lang.scope import Scope
from protoq.lang.syntax import surface
from protoq.lang.syntax.parser import parse_expression
from protoq.lang.type_text import show_scheme
from protoq.lang.typing.subjects import maker_of, makes_wires
from protoq.program import Loader, file_constant, initial_scope
from protoq.resources.progress import progress
from protoq.text.outline import Outline

if TYPE_CHECKING:
    from protoq.api.sweeps import Sweep
    from protoq.verify.claims.syntax import Names


class QuipperProgram(Program):
    """A `.pq` file. Definitions that are evaluated once keep their values from one call to the next."""

    _description = "a .pq program"
    _binding: Binding | None = None

    def __init__(self, source: Source, module: Module | None = None, evaluator: Evaluator | None = None) -> None:
        super().__init__(source)
        self._module = module or Loader().module(source)
        self._claims = [] if self._module.lenient else self._module.claims()
        self._evaluator = evaluator or Evaluator()

    @classmethod
    def _unchecked(cls, source: Source) -> QuipperProgram:
        return cls(source, Loader(lenient=True).module(source))

    def eval(
        self, expression: str = "main", *, reference: bool = False, trace: Callable[[str], object] | None = None
    ) -> Any:
        """The value of an expression. One that makes wires gives the circuit that makes them.

        `reference` uses the paper's evaluator, and `trace` is then called with each line of its derivation.
        """
        return self._evaluate(self._parse(expression), reference, trace)[0]

    def type(self, expression: str = "main") -> str:
        return self._type(self._module.expression(self._parse(expression)))

    def circuit(self, expression: str = "main") -> Circuit:
        return Circuit(self._run(self._module.circuit(self._parse(expression))))

    def check(self) -> Report:
        if not self._claims:
            return Report()
        from protoq.api.claims import in_time

        checks = []
        with progress("deciding checks", len(self._claims)) as task:
            for claim in self._claims:
                checks.append(in_time(claim.span, partial(self._decide, claim)))
                task.advance()
        return Report(tuple(checks))

    def importing(self, *modules: str) -> QuipperProgram:
        """The same program, whose expressions may also use `"arith"`, `"arith as a"` or a file such as `"lib.pq"`.

        The program's own names hide theirs.
        """
        imports = [read_import(require_text("module", module)) for module in modules]
        scope = Loader().declare(imports, self._module.scope).scope
        scope.extend(self._module.scope.beyond(initial_scope()))
        return self._within(scope, self._binding)

    def sweep(
        self, expression: str, name: str, values: str | Iterable[Any], measure: Callable[[Circuit], Any] = Circuit.count
    ) -> Sweep:
        """`measure` of the expression's circuit, with `name` bound to each of a Python list or of a `.pq` one."""
        from protoq.api.sweeps import list_text, sweep

        cases = self._bindings(require_text("name", name), list_text(values), require_text("expression", expression))
        return sweep(name, cases, lambda bound: measure(bound.circuit(expression)))

    def _bindings(self, name: str, items: str, expression: str | None) -> list[tuple[Any, QuipperProgram]]:
        """Each item of a list, with this program as it is when `name` is that item."""
        variable, written = read_name(name), parse_expression(Source.of(items, "<list>"))
        if not isinstance(values := self._evaluate(written)[0], list) or not values:
            problem = "this list is empty" if values == [] else "this is not a list of parameters"
            raise ProtoqError(problem, written.span, help="give one such as `[8, 16, 32]` or `range 1 10`")
        if expression is not None and not re.search(rf"(?<![\w.']){re.escape(name)}(?![\w'])", expression):
            warn(f"`{expression}` does not mention `{name}`, so every row is the same", help=f"try `-e 'f {name}'`")
        scope = self._module.scope.copy()
        scope.values[ITEM] = item_function()
        bindings = [Binding(variable, item(written, index, value)) for index, value in enumerate(values)]
        if isinstance(written, surface.List):
            # A circuit has no value to print, so it goes by how it was written.
            pairs = zip(values, written.items, strict=True)
            values = [own.span.text if isinstance(value, Circuit | results.Opaque) else value for value, own in pairs]
        return [(value, self._within(scope, binding)) for value, binding in zip(values, bindings, strict=True)]

    def _within(self, scope: Scope, binding: Binding | None) -> QuipperProgram:
        other = copy(self)
        other._module, other._binding = replace(self._module, scope=scope), binding
        return other

    def _decide(self, claim: Claim) -> Check:
        from protoq.api.claims import decide_equal, decide_type, require_error

        subject = self._run(claim.subject)
        if isinstance(claim.claim, Span):
            return decide_type(subject, claim.claim, self._stabilizers(), claim.span)
        if claim.contract:
            from protoq.api.contracts import decide_specification

            return decide_specification(subject, self._run(claim.claim), claim.claim.span, claim.span)
        within = require_error(self._run(claim.within), claim.within.span) if claim.within else None
        return decide_equal(subject, self._run(claim.claim), claim.span, within)

    def _parse(self, expression: str) -> surface.Expression:
        if expression == "main":
            if (main := self._module.scope.values.get("main")) is None:
                raise ProtoqError(
                    f"`{self._source.name}` has no `main`",
                    help="add `def main = ...`, or choose an expression with `-e`",
                )
            return surface.Name(main.span or self._source.whole(), "main")
        parsed = parse_expression(Source.of(expression, "<expression>"))
        return self._binding.around(parsed) if self._binding else parsed

    def _evaluate(
        self, expression: surface.Expression, reference: bool = False, trace: Callable[[str], object] | None = None
    ) -> tuple[Any, core.Definition]:
        typed = self._module.expression(expression)
        boxed = makes_wires(typed.scheme.type)
        value = self._run(maker_of(typed) if boxed else typed, reference, trace)
        with checking(expression.span):
            type_ = None if boxed or self._module.lenient else typed.scheme.type
            return results.to_python(value, type_, Circuit), typed

    def _run(
        self, entry: core.Definition, reference: bool = False, trace: Callable[[str], object] | None = None
    ) -> Any:
        if not (reference or trace or self._module.lenient):
            return self._evaluator.evaluate(entry)
        from protoq.lang.reference.derivation import judgement
        from protoq.lang.reference.evaluator import Reference, Step

        def observe(step: Step) -> None:
            assert trace is not None
            trace(judgement(step))

        return Reference(observe if trace else None).run(entry)

    def _type(self, definition: core.Definition) -> str:
        """A bare name is shown with the type variables of its own signature."""
        body = definition.body
        with checking(definition.span):
            return show_scheme(body.entity.scheme if isinstance(body, core.Global) else definition.scheme)

    def _stabilizers(self) -> Names:
        return self._module.claim_names()

    def _outline(self) -> Outline:
        from protoq.lang.symbols import outline

        with checking(None):
            return outline(self._module)


class CircuitFile(QuipperProgram):
    def __init__(self, source: Source, language: str, inputs: Mapping[str, object]) -> None:
        self._description = FORMATS[language].description
        main = file_constant(source, language, "main", source.line_span(1), inputs)
        scope = initial_scope()
        scope.values["main"] = main
        super().__init__(source, Module(scope, Scope({"main": main})))
