"""Programs in `.pq`, and files of one circuit, which are read as a `.pq` program whose `main` is their circuit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from protoq.api.circuit import Circuit
from protoq.api.program import Program
from protoq.api.report import Check, Report
from protoq.diagnostics import ProtoqError, Source, Span
from protoq.formats.readers import FORMATS
from protoq.lang import core, results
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
    from protoq.verify.claims.syntax import Names


class QuipperProgram(Program):
    """A `.pq` file. Definitions that are evaluated once keep their values from one call to the next."""

    _description = "a .pq program"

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

    def _decide(self, claim: Claim) -> Check:
        from protoq.api.claims import decide_equal, decide_type, require_error

        subject = self._run(claim.subject)
        if isinstance(claim.claim, Span):
            return decide_type(subject, claim.claim, self._stabilizers(), claim.span)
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
        return parse_expression(Source.of(expression, "<expression>"))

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
