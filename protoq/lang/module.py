"""Checks a module's declarations, and then expressions in its scope."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import Label, ProtoqError, Span
from protoq.diagnostics.limits import collector_paused, deep_recursion
from protoq.diagnostics.outline import comment_above
from protoq.lang import core, syntax
from protoq.lang.declarations import Declarer, require_distinct
from protoq.lang.definitions import Definer, Pending
from protoq.lang.mismatches import mismatch
from protoq.lang.scope import Scope, merge_imports
from protoq.lang.subjects import as_circuit, default_to_qubits, family_member
from protoq.lang.unify import Type, UnificationError, unify

Importer = Callable[[syntax.Import], Scope]
"""Gives the names that an import brings, already under its alias."""

_LEAST_FRAMES = 2_000_000


@dataclass(frozen=True)
class Claim:
    """A `check`: a closed term that gives a circuit, with the text of its type or a second such term."""

    span: Span
    subject: core.Definition
    claim: Span | core.Definition


@dataclass(frozen=True, eq=False, repr=False)
class Module:
    scope: Scope
    exports: Scope
    """What the module itself declares."""
    checks: Sequence[syntax.Check] = ()
    mentions: Sequence[tuple[Span, core.Binder]] = ()
    lenient: bool = False

    def expression(self, expression: syntax.Expression) -> core.Definition:
        """An expression as a definition without a name."""
        return self._elaborate([expression], "value")[0]

    def circuit(self, expression: syntax.Expression) -> core.Definition:
        """The same for anything that can be taken as a circuit."""
        return self._elaborate([expression], "circuit")[0]

    def claims(self) -> list[Claim]:
        """The module's `check` declarations, with their subjects type-checked and their types parsed."""
        if not self.checks and not self.exports.stabilizers:
            return []
        from protoq.stabilizer.syntax import check_names

        for named in self.exports.stabilizers.values():
            check_names(named.span, named.names)
        claims = []
        for check in self.checks:
            if isinstance(check.claim, Span):
                claims.append(Claim(check.span, self._elaborate([check.subject], "check")[0], check.claim))
                check_names(check.claim, self.scope.stabilizers)
            else:
                claims.append(Claim(check.span, *self._elaborate([check.subject, check.claim], "check")))
        return claims

    def family(
        self, name: str, arguments: Sequence[int | float | bool], qubits: Sequence[int | None], span: Span
    ) -> Circuit:
        """A definition applied to parameters, as a circuit on single qubits (None) and registers of these lengths."""
        from protoq.lang.evaluator import Evaluator

        with checking(span):
            expression = family_member(name, arguments, qubits, span, lambda e: self.expression(e).scheme.type)
        circuit: Circuit = Evaluator().evaluate(self.circuit(expression))
        return circuit

    def _elaborate(
        self, expressions: Sequence[syntax.Expression], role: Literal["value", "circuit", "check"]
    ) -> list[core.Definition]:
        """Several expressions are the sides of `~`, and get one type."""
        definer = Definer(self.scope, {}, self.lenient)
        group: list[Pending] = []
        with checking(expressions[0].span):
            for expression in expressions:
                inference, definition = definer.inference(), core.Definition("", expression.span)
                definition.body, type_ = inference.infer(expression)
                if role != "value":
                    definition.body, type_ = as_circuit(inference, definition.body, type_)
                if group:
                    _same_type(group[0], type_, expression.span)
                group.append(Pending(definition, inference, type_, 0))
            if role != "value":
                default_to_qubits(group[0].type, always=role == "check")
            definer.generalise(group)
        return [member.definition for member in group]


def _same_type(first: Pending, type_: Type, span: Span) -> None:
    try:
        unify(type_, first.type)
    except UnificationError as failure:
        reason = Label(first.definition.span, "the two sides of `~` have one type")
        raise mismatch(type_, first.type, failure, span, reason) from None


def check_module(
    declarations: Sequence[syntax.Declaration], outer: Scope, importer: Importer, lenient: bool = False
) -> Module:
    """Own names hide those of imported files, which hide those of the standard library, which hide `outer`."""
    scope, own = outer.copy(), Scope()
    imports = [(found, importer(found)) for found in declarations if isinstance(found, syntax.Import)]
    for quoted in (False, True):
        scope.extend(merge_imports((found.span, names) for found, names in imports if found.quoted == quoted))
    require_distinct(_value_names(declarations))
    with checking(None):
        Declarer(scope, own, declarations).run()
        written = {
            core.Definition(found.name.text, found.name.span, comment_above(found.span)): found
            for found in declarations
            if isinstance(found, syntax.Definition)
        }
        own.values.update({definition.name: definition for definition in written})
        _declare_stabilizers(declarations, scope, own)
        scope.extend(own)
        definer = Definer(scope, written, lenient)
        definer.run()
    checks = [found for found in declarations if isinstance(found, syntax.Check)]
    return Module(scope, own, checks, definer.mentions, lenient)


def _value_names(declarations: Sequence[syntax.Declaration]) -> Iterator[syntax.Name]:
    for declaration in declarations:
        if isinstance(declaration, syntax.Definition | syntax.Gate):
            yield declaration.name
        elif isinstance(declaration, syntax.Data):
            yield from (variant.name for variant in declaration.variants)


def _declare_stabilizers(declarations: Sequence[syntax.Declaration], scope: Scope, own: Scope) -> None:
    if declared := [found for found in declarations if isinstance(found, syntax.Stabilizer)]:
        from protoq.stabilizer.syntax import NamedType

        require_distinct(found.name for found in declared)
        own.stabilizers.update({found.name.text: NamedType(found.type, scope.stabilizers) for found in declared})


@contextmanager
def checking(span: Span | None) -> Iterator[None]:
    """Room for a pass that recurses on the depth of a term, as a chain of 20,000 `let`s makes it do."""
    try:
        with collector_paused(), deep_recursion("this program is nested too deeply to check", span, _LEAST_FRAMES):
            yield
    except ProtoqError as error:
        raise error.with_traceback(None) if error.diagnostic.span or span is None else error.at(span) from None
