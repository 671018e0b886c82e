"""Hindley–Milner inference with let-polymorphism and checked signatures. It also resolves every name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from protoq.diagnostics import Label, LimitError, ProtoqError, Span, did_you_mean
from protoq.lang.unify import Constructed, Type, UnificationError, Variable, free_variables, prune, unify
from protoq.signe import syntax
from protoq.signe.scalars import require_phase
from protoq.signe.syntax import Binder, Definition, Name, Pattern, Term, TypeSyntax
from protoq.signe.types import ARROW, QUBIT, TENSOR, UNIT, Printer, Scheme, closed_scheme, tuple_type

_BASE_TYPES = {"qubit": QUBIT, "unit": UNIT, "⊤": UNIT}
_IMPLICIT_VARIABLE = re.compile(r"[a-zα-ω][0-9]*'*")
_STATES = {"~i": (1j, (0, 1)), "~j": (-1j, (1, 0))}
"""A phase and a basis state, as in Signe's own grammar. A program may define these names otherwise."""
_NAME_HINTS = {
    "_": "`_` throws a value away, so it cannot be used; give it a name",
    "o": "composition is `∘` or `@`",
}


@dataclass(frozen=True)
class Typed:
    """What inference finds out about a definition or an expression."""

    scheme: Scheme
    targets: Mapping[Name, Binder | Definition]
    locals: Mapping[Binder, Scheme]


class Definitions:
    """The definitions of a file. They may come in any order, so each is inferred when it is first needed."""

    def __init__(self, definitions: Iterable[Definition]) -> None:
        self.by_name: dict[str, Definition] = {}
        self.typed: dict[Definition, Typed] = {}
        """Each after those that it mentions."""
        self._under_way: dict[Definition, None] = {}
        for definition in definitions:
            binder = definition.binder
            if (first := self.by_name.setdefault(binder.name, definition)) is not definition:
                also = [Label(first.binder.span, "first defined here")]
                raise ProtoqError(f"`{binder.name}` is defined twice", binder.span, also=also, help="rename one")
        for definition in self.by_name.values():
            self.scheme(definition, definition.binder.span)

    def expression(self, term: Term) -> Typed:
        return _Inference(self).whole(term)

    def scheme(self, definition: Definition, mention: Span) -> Scheme:
        if definition in self._under_way:
            names = [known.binder.name for known in self._under_way]
            cycle = names[names.index(definition.binder.name) :]
            raise ProtoqError(
                f"`{cycle[0]}` is defined in terms of itself",
                mention,
                notes=[f"by way of {', '.join(f'`{name}`' for name in cycle[1:9])}"] if cycle[1:] else [],
                help="Signe has no recursion; write each size out, or build the family in a `.pq` file",
            )
        if definition not in self.typed:
            self._under_way[definition] = None
            typed = _Inference(self).whole(definition.body, definition)
            del self._under_way[definition]
            self.typed[definition] = typed
        return self.typed[definition].scheme


class _Inference:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.scope: dict[str, list[Binder]] = {}
        self.parameters: list[Type] = []
        """The types of the enclosing lambdas' arguments. Every variable that a `let` must not generalise is in one."""
        self.targets: dict[Name, Binder | Definition] = {}
        self.locals: dict[Binder, Scheme] = {}

    def whole(self, term: Term, definition: Definition | None = None) -> Typed:
        try:
            type_ = self.infer(term)
            if definition is None or definition.signature is None:
                scheme = closed_scheme(type_)
            else:
                scheme = _declared(definition.binder.name, definition.signature, type_)
            return Typed(scheme, self.targets, self.locals)
        except LimitError as error:
            raise error if error.diagnostic.span else error.at(term.span) from None

    def infer(self, term: Term) -> Type:
        match term:
            case Name():
                return self.name(term)
            case syntax.Ket():
                return QUBIT
            case syntax.Tuple():
                return tuple_type([self.infer(item) for item in term.items])
            case syntax.Application():
                return self.application(term)
            case syntax.Lambda():
                return self.abstraction(term)
            case syntax.Let():
                return self.let(term)
            case syntax.Conditional():
                return self.conditional(term)
            case syntax.Scaled():
                require_phase(term)
                return self.infer(term.term)
            case syntax.Annotated():
                stated = _resolve(term.type, {}, implicit=False)
                _expect(self.infer(term.term), stated, term.term.span, Label(term.type.span, "because of this"))
                return stated
            case syntax.Scalar():
                raise ProtoqError(
                    "a scalar cannot stand alone",
                    term.span,
                    "a term is needed here",
                    help="the basis states are `~0` and `~1`, and a scalar multiplies a term, as in `i * ~1`",
                )

    def name(self, term: Name) -> Type:
        if binders := self.scope.get(term.name):
            self.targets[term] = binders[-1]
            return self.locals[binders[-1]].instance()
        if definition := self.definitions.by_name.get(term.name) or _built_in(term):
            self.targets[term] = definition
            return self.definitions.scheme(definition, term.span).instance()
        known = [*self.definitions.by_name, *[name for name, binders in self.scope.items() if binders]]
        advice = _NAME_HINTS.get(term.name) or did_you_mean(term.name, known)
        advice = advice or "Signe has no built-in names; define it with `name arguments := term`"
        raise ProtoqError(f"`{term.name}` is not defined", term.span, help=advice)

    def application(self, term: syntax.Application) -> Type:
        function = prune(self.infer(term.function))
        if isinstance(function, Variable):
            unify(function, function := ARROW(Variable(), Variable()))
        assert isinstance(function, Constructed)
        if function.head is not ARROW:
            raise ProtoqError(
                "this is not a function, so it cannot take an argument",
                term.function.span,
                f"this has type `{Printer().show(function)}`",
                help="take the argument away, or check the brackets; a pair is written `(M, N)`",
            )
        _expect(self.infer(term.argument), function.arguments[0], term.argument.span)
        return function.arguments[1]

    def abstraction(self, term: syntax.Lambda) -> Type:
        binders: dict[Binder, Type] = {}
        argument = _pattern_type(term.pattern, binders)
        self.parameters.append(argument)
        result = self.under({binder: Scheme((), type_) for binder, type_ in binders.items()}, term.body)
        self.parameters.pop()
        return ARROW(argument, result)

    def let(self, term: syntax.Let) -> Type:
        binders: dict[Binder, Type] = {}
        expected = _pattern_type(term.pattern, binders)
        _expect(self.infer(term.bound), expected, term.bound.span, Label(term.pattern.span, "to fit this pattern"))
        variables = {binder: free_variables(type_) for binder, type_ in binders.items()}
        fixed = set(free_variables(*self.parameters)) if any(variables.values()) else set()
        schemes = {
            binder: Scheme(tuple([variable for variable in variables[binder] if variable not in fixed]), type_)
            for binder, type_ in binders.items()
        }
        return self.under(schemes, term.body)

    def under(self, schemes: dict[Binder, Scheme], body: Term) -> Type:
        self.locals.update(schemes)
        named: dict[str, Binder] = {}
        for binder in schemes:
            if binder.name != "_" and (first := named.setdefault(binder.name, binder)) is not binder:
                also = [Label(first.span, "first bound here")]
                raise ProtoqError(f"`{binder.name}` is bound twice in one pattern", binder.span, also=also)
        for name, binder in named.items():
            self.scope.setdefault(name, []).append(binder)
        result = self.infer(body)
        for name in named:
            self.scope[name].pop()
        return result

    def conditional(self, term: syntax.Conditional) -> Type:
        _expect(self.infer(term.condition), QUBIT, term.condition.span)
        result = self.infer(term.then)
        _expect(self.infer(term.otherwise), result, term.otherwise.span, Label(term.then.span, "to agree with this"))
        return result


def _built_in(name: Name) -> Definition | None:
    if name.name not in _STATES:
        return None
    span, (phase, amplitudes) = name.span, _STATES[name.name]
    return Definition(span, Binder(span, name.name), None, syntax.Scaled(span, phase, syntax.Ket(span, amplitudes)))


def _pattern_type(pattern: Pattern, binders: dict[Binder, Type]) -> Type:
    if isinstance(pattern, Binder):
        return binders.setdefault(pattern, Variable())
    return tuple_type([_pattern_type(item, binders) for item in pattern.items])


def _expect(found: Type, expected: Type, span: Span, reason: Label | None = None) -> None:
    try:
        unify(expected, found)
    except UnificationError as clash:
        show = Printer().show
        if clash.infinite:
            raise ProtoqError(
                "this would need an infinite type",
                span,
                f"`{show(clash.first)}` would have to be `{show(clash.second)}`",
                help="no type contains itself, so a function cannot take itself, nor a value be one of its own parts",
            ) from None
        title = f"type mismatch: expected `{show(expected)}`, found `{show(found)}`"
        raise ProtoqError(title, span, f"this has type `{show(found)}`", also=[reason] if reason else []) from None


def _declared(name: str, signature: syntax.Signature, inferred: Type) -> Scheme:
    """The signature's scheme, provided that it is an instance of the inferred one."""
    variables = {letter: Variable(rigid={signature: letter}) for letter in signature.quantified or ()}
    declared = closed_scheme(_resolve(signature.type, variables, implicit=signature.quantified is None))
    principal = closed_scheme(inferred)
    if _unifies(principal.instance(), declared.type):
        unify(inferred, declared.type)
        return closed_scheme(declared.type)
    too_general = _unifies(principal.instance(), declared.instance())
    raise ProtoqError(
        f"the signature of `{name}` is too general" if too_general else f"`{name}` does not have its signature's type",
        signature.span,
        f"the definition has type `{principal.show()}`",
        help="give that type or an instance of it, or leave the signature out; it covers the arguments too",
    )


def _unifies(first: Type, second: Type) -> bool:
    try:
        unify(first, second)
    except UnificationError:
        return False
    return True


def _resolve(type_: TypeSyntax, variables: dict[str, Variable], implicit: bool) -> Type:
    match type_:
        case syntax.TensorType(first=first, second=second):
            return TENSOR(_resolve(first, variables, implicit), _resolve(second, variables, implicit))
        case syntax.ArrowType(argument=argument, result=result):
            return ARROW(_resolve(argument, variables, implicit), _resolve(result, variables, implicit))
        case syntax.TypeName(name=name):
            if implicit and name not in variables and _IMPLICIT_VARIABLE.fullmatch(name):
                variables[name] = Variable(rigid={"signature": name})
            if known := _BASE_TYPES.get(name) or variables.get(name):
                return known
            advice = "the types are `qubit`, `unit`, `A * B`, `A -> B`, and in a signature the variables after `∀`"
            raise ProtoqError(f"unknown type `{name}`", type_.span, help=did_you_mean(name, _BASE_TYPES) or advice)
