"""Checks a module's declarations, and then expressions in its scope."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Literal

from protoq.circuit.circuit import Circuit
from protoq.circuit.unknowns import Unknown
from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import core, types
from protoq.lang.faults import checking
from protoq.lang.scope import Scope, merge_imports
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_scheme
from protoq.lang.typing.declarations import Declarer, require_distinct
from protoq.lang.typing.definitions import Definer, Pending
from protoq.lang.typing.mismatches import mismatch
from protoq.lang.typing.subjects import Argument, as_circuit, as_specification, default_to_qubits, family_member
from protoq.lang.unify import Type, UnificationError, unify
from protoq.text.outline import comment_above

if TYPE_CHECKING:
    from protoq.verify.claims.syntax import Names

Importer = Callable[[surface.Import], Scope]
"""Gives the names that an import brings, already under its alias."""


@dataclass(frozen=True)
class Claim:
    """A `check`: a closed term that gives a circuit, with the text of its type or a second such term."""

    span: Span
    subject: core.Definition
    claim: Span | core.Definition
    within: core.Definition | None = None
    contract: bool = False
    """The second term is a specification, and not a circuit."""


@dataclass(frozen=True, eq=False, repr=False)
class Module:
    scope: Scope
    exports: Scope
    """What the module itself declares."""
    checks: Sequence[surface.Check] = ()
    mentions: Sequence[tuple[Span, core.Binder]] = ()
    lenient: bool = False

    def expression(self, expression: surface.Expression) -> core.Definition:
        """An expression as a definition without a name."""
        return self._elaborate([expression], "value")[0]

    def circuit(self, expression: surface.Expression) -> core.Definition:
        """The same for anything that can be taken as a circuit."""
        return self._elaborate([expression], "circuit")[0]

    def claims(self) -> list[Claim]:
        """The module's `check` declarations, with their subjects type-checked and their types parsed."""
        if not self.checks and not self.exports.stabilizers:
            return []
        from protoq.verify.claims.syntax import check_names

        for named in self.exports.stabilizers.values():
            check_names(named.span, named.names)
        claims = []
        for check in self.checks:
            if isinstance(check.claim, Span):
                claims.append(Claim(check.span, self._elaborate([check.subject], "check")[0], check.claim))
                check_names(check.claim, self.claim_names())
            elif check.contract:
                left, right = self._elaborate([check.subject, check.claim], "contract")
                claims.append(Claim(check.span, left, right, contract=True))
            else:
                left, right = self._elaborate([check.subject, check.claim], "check")
                within = None if check.within is None else self.number(check.within)
                claims.append(Claim(check.span, left, right, within=within))
        return claims

    def claim_names(self) -> Names:
        """What a stabilizer type may mention: `stabilizer` declarations, and definitions where it takes a number."""
        from protoq.verify.claims.syntax import NamedNumber, NamesWithNumbers

        def number(name: str, span: Span) -> NamedNumber:
            from protoq.lang.compiled.evaluator import Evaluator

            definition = self.number(surface.Name(span, name))
            return NamedNumber(lambda: Evaluator().evaluate(definition))

        return NamesWithNumbers(self.scope.stabilizers, self.scope.values, number)

    def number(self, expression: surface.Expression) -> core.Definition:
        """An expression that a claim uses as a number."""
        definition = self.expression(expression)
        if not any(types.has_head(definition.scheme.type, kind.head) for kind in (types.NAT, types.REAL)):
            found = f"this has type `{show_scheme(definition.scheme)}`"
            raise ProtoqError("a claim needs a `Real` or a `Nat` here", expression.span, found)
        return definition

    def family(self, name: str, arguments: Sequence[Argument], qubits: Sequence[int | None], span: Span) -> Circuit:
        """A definition applied to parameters, as a circuit on single qubits (None) and registers of these lengths."""
        from protoq.lang.compiled.evaluator import Evaluator

        module, real = replace(self, scope=self.scope.copy()), types.Scheme(types.REAL, {})
        for argument in arguments:
            for item in argument if isinstance(argument, tuple) else [argument]:
                if isinstance(item, Unknown):
                    constant = partial(lambda value: value, item)
                    module.scope.values[item.operator] = core.Primitive(item.operator, real, 0, constant, "", span)
        with checking(span):
            expression = family_member(name, arguments, qubits, span, lambda e: module.expression(e).scheme.type)
        circuit: Circuit = Evaluator().evaluate(module.circuit(expression))
        return circuit

    def _elaborate(
        self, expressions: Sequence[surface.Expression], role: Literal["value", "circuit", "check", "contract"]
    ) -> list[core.Definition]:
        """Several expressions are the sides of `~`, which get one type, or of `|=`."""
        definer = Definer(self.scope, {}, self.lenient)
        group: list[Pending] = []
        with checking(expressions[0].span):
            for expression in expressions:
                inference, definition = definer.inference(), core.Definition("", expression.span)
                definition.body, type_ = inference.infer(expression)
                if role == "contract" and group:
                    definition.body, type_ = as_specification(
                        definition.body, type_, expressions[0].span, group[0].type
                    )
                elif role != "value":
                    definition.body, type_ = as_circuit(inference, expression, definition.body, type_)
                    if group:
                        _same_type(group[0], type_, expression.span)
                group.append(Pending(definition, inference, type_, 0))
            if role != "value":
                default_to_qubits(group[0].type, always=role != "circuit")
            definer.generalise(group)
        return [member.definition for member in group]


def _same_type(first: Pending, type_: Type, span: Span) -> None:
    try:
        unify(type_, first.type)
    except UnificationError as failure:
        reason = Label(first.definition.span, "the two sides of `~` have one type")
        raise mismatch(type_, first.type, failure, span, reason) from None


def check_module(
    declarations: Sequence[surface.Declaration], outer: Scope, importer: Importer, lenient: bool = False
) -> Module:
    """Own names hide those of imported files, which hide those of the standard library, which hide `outer`."""
    scope, own = outer.copy(), Scope()
    imports = [(found, importer(found)) for found in declarations if isinstance(found, surface.Import)]
    for quoted in (False, True):
        scope.extend(merge_imports((found.span, names) for found, names in imports if found.quoted == quoted))
    require_distinct(_value_names(declarations))
    with checking(None):
        Declarer(scope, own, declarations).run()
        written = {
            core.Definition(found.name.text, found.name.span, comment_above(found.span)): found
            for found in declarations
            if isinstance(found, surface.Definition)
        }
        own.values.update({definition.name: definition for definition in written})
        _declare_stabilizers(declarations, scope, own)
        scope.extend(own)
        definer = Definer(scope, written, lenient)
        definer.run()
    checks = [found for found in declarations if isinstance(found, surface.Check)]
    return Module(scope, own, checks, definer.mentions, lenient)


def _value_names(declarations: Sequence[surface.Declaration]) -> Iterator[surface.Name]:
    for declaration in declarations:
        if isinstance(declaration, surface.Definition | surface.Gate):
            yield declaration.name
        elif isinstance(declaration, surface.Data):
            yield from (variant.name for variant in declaration.variants)


def _declare_stabilizers(declarations: Sequence[surface.Declaration], scope: Scope, own: Scope) -> None:
    if declared := [found for found in declarations if isinstance(found, surface.Stabilizer)]:
        from protoq.verify.claims.syntax import NamedType

        require_distinct(found.name for found in declared)
        names = Module(scope, own).claim_names()
        own.stabilizers.update({found.name.text: NamedType(found.type, names) for found in declared})
