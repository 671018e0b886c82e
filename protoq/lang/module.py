"""Checks a module's declarations, and then expressions in its scope."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Literal

from protoq.circuit.circuit import Circuit
from protoq.circuit.unknowns import Unknown
from protoq.diagnostics import Label, ProtoqError, Span
from protoq.diagnostics.errors import together
from protoq.lang import core, types
from protoq.lang.faults import checking
from protoq.lang.log import ErrorLog, FollowOnError, Logged
from protoq.lang.naming import Importer, surroundings
from protoq.lang.scope import Scope
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_scheme
from protoq.lang.typing.declarations import defined_twice
from protoq.lang.typing.definitions import Definer, Pending
from protoq.lang.typing.memory import Memory, meaning
from protoq.lang.typing.mismatches import mismatch
from protoq.lang.typing.subjects import Argument, as_circuit, as_specification, default_to_qubits, family_member
from protoq.lang.unify import Type, UnificationError, Variable, unify
from protoq.text.outline import comment_above

if TYPE_CHECKING:
    from protoq.verify.claims.syntax import Names

_WORD = re.compile(r"[^\W\d][\w']*(?:\.~?[^\W\d][\w']*)*")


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
    errors: Sequence[Logged] = ()
    """A module that has any can be described, and not run."""
    unread: Sequence[Span] = ()
    """The faulty definitions whose local names are not all in `mentions`."""

    def sound(self) -> Module:
        """This module, unless it has errors: they are then raised together."""
        ErrorLog(self.errors).raise_any()
        return self

    def with_claims_checked(self, memory: Memory | None = None) -> Module:
        """The same, with the errors of its `check` and `stabilizer` declarations too."""
        log = ErrorLog(self.errors)
        self._claims(log, memory)
        return replace(self, errors=list(log))

    def expression(self, expression: surface.Expression) -> core.Definition:
        """An expression as a definition without a name."""
        return self._elaborate([expression], "value")[0]

    def circuit(self, expression: surface.Expression) -> core.Definition:
        """The same for anything that can be taken as a circuit."""
        return self._elaborate([expression], "circuit")[0]

    def claims(self) -> list[Claim]:
        """The module's `check` declarations, with their subjects type-checked and their types parsed."""
        claims = self._claims(log := ErrorLog(), None)
        log.raise_any()
        return claims

    def _claims(self, log: ErrorLog, memory: Memory | None) -> list[Claim]:
        claims: list[Claim] = []
        faulty: set[str] = set()
        work: list[tuple[Span, Callable[[], Claim | None]]] = [
            *(
                (named.span, partial(self._check_type, named.span, faulty))
                for named in self.exports.stabilizers.values()
            ),
            *((check.span, partial(self._claim, check, faulty)) for check in self.checks),
        ]
        passed, names = {}, {named.span: name for name, named in self.exports.stabilizers.items()}
        for span, check in work:
            meanings = {name: meaning(self.scope, name) for name in self._words(span)} if memory else {}
            with log.catching(span):
                if not (memory and memory.claims.get(span) == meanings):
                    claims += filter(None, [check()])
                passed[span] = meanings
            if span in names and span not in passed:
                faulty.add(names[span])
        if memory:
            memory.claims = passed
        return claims

    def _claim(self, check: surface.Check, faulty: set[str]) -> Claim:
        if isinstance(check.claim, Span):
            subject = self._elaborate([check.subject], "check")[0]
            self._check_type(check.claim, faulty)
            return Claim(check.span, subject, check.claim)
        left, right = self._elaborate([check.subject, check.claim], "contract" if check.contract else "check")
        within = None if check.within is None else self.number(check.within)
        return Claim(check.span, left, right, within, check.contract)

    def _check_type(self, claim: Span, faulty: set[str]) -> None:
        """`faulty` has the `stabilizer` declarations that have failed so far."""
        from protoq.verify.claims.syntax import check_names

        if faulty and not faulty.isdisjoint(self._words(claim)):
            raise FollowOnError
        try:
            check_names(claim, self.claim_names())
        except ProtoqError as error:
            if (place := error.diagnostic.span) and _WORD.fullmatch(place.text) and self.scope.has_lost(place.text):
                raise FollowOnError from None
            raise

    def _words(self, span: Span) -> set[str]:
        """The names that a claim may need, through other `stabilizer` declarations too."""
        words, pending = set[str](), [span]
        while pending:
            found = set(_WORD.findall(pending.pop().text)) - words
            words |= found
            pending += [self.scope.stabilizers[word].span for word in found & self.scope.stabilizers.keys()]
        return words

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
        definer = Definer(self.scope, {}, self.lenient, ErrorLog())
        group: list[Pending] = []
        with checking(expressions[0].span):
            for expression in expressions:
                member = Pending(core.Definition("", expression.span), definer.inference(), Variable(), 0)
                group.append(member)
                try:
                    _infer_side(group, expression, role)
                except ProtoqError as error:
                    earlier = [found for side in group[:-1] for found in side.inference.errors(None)]
                    found = [one for one in member.inference.errors(error) if not isinstance(one, FollowOnError)]
                    raise together([*earlier, *found] or [error]) from None
            guessed = any(member.inference.guessed for member in group)
            if role != "value" and not guessed:
                default_to_qubits(group[0].type, always=role != "circuit")
            definer.generalise(group)
        definer.log.raise_any()
        if guessed:
            raise FollowOnError
        return [member.definition for member in group]


def _infer_side(group: Sequence[Pending], expression: surface.Expression, role: str) -> None:
    """Fill in the last of the group."""
    first, last = group[0], group[-1]
    body, type_ = last.inference.infer(expression)
    if role != "value" and not any(member.inference.guessed for member in group):
        if role == "contract" and last is not first:
            body, type_ = as_specification(body, type_, first.definition.span, first.type)
        else:
            body, type_ = as_circuit(last.inference, expression, body, type_)
            if last is not first:
                _same_type(first, type_, expression.span)
    last.definition.body, last.type = body, type_


def _same_type(first: Pending, type_: Type, span: Span) -> None:
    try:
        unify(type_, first.type)
    except UnificationError as failure:
        reason = Label(first.definition.span, "the two sides of `~` have one type")
        raise mismatch(type_, first.type, failure, span, reason) from None


def check_module(
    declarations: Sequence[surface.Declaration],
    outer: Scope,
    importer: Importer,
    lenient: bool = False,
    memory: Memory | None = None,
) -> Module:
    """Check every declaration but the claims, whatever errors the others have. Own names hide all others."""
    log = ErrorLog()
    with checking(None):
        scope, own, stand_ins = surroundings(declarations, outer, importer, log, memory)
        written = _definitions(declarations, memory)
        own.values.update({definition.name: definition for definition in written})
        own.extend(stand_ins)
        _declare_stabilizers(declarations, scope, own, log)
        scope.extend(own)
        definer = Definer(scope, written, lenient, log, memory)
        definer.run()
    checks = [found for found in declarations if isinstance(found, surface.Check)]
    return Module(scope, own, checks, definer.mentions, lenient, list(log), definer.unread)


def _definitions(
    declarations: Sequence[surface.Declaration], memory: Memory | None
) -> dict[core.Definition, surface.Definition]:
    known = memory.definitions if memory else {}
    written = {
        known.get(found) or core.Definition(found.name.text, found.name.span, comment_above(found.span)): found
        for found in declarations
        if isinstance(found, surface.Definition)
    }
    if memory:
        memory.definitions, memory.checked = {found: definition for definition, found in written.items()}, []
        memory.groups = {definition: group for definition, group in memory.groups.items() if definition in written}
    return written


def _declare_stabilizers(declarations: Sequence[surface.Declaration], scope: Scope, own: Scope, log: ErrorLog) -> None:
    if declared := [found for found in declarations if isinstance(found, surface.Stabilizer)]:
        from protoq.verify.claims.syntax import NamedType

        names, seen = Module(scope, own).claim_names(), dict[str, surface.Name]()
        for found in declared:
            if (first := seen.setdefault(found.name.text, found.name)) is found.name:
                own.stabilizers[first.text] = NamedType(found.type, names)
            else:
                log.add(found.span, defined_twice(first, found.name))
