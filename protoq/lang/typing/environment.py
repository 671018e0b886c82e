"""What is known while one definition is checked: its variables, and the demands left for later passes."""

from __future__ import annotations

from collections.abc import Callable

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import core
from protoq.lang.log import FollowOnError
from protoq.lang.scope import Alias, Scope
from protoq.lang.syntax import surface
from protoq.lang.types import BANG, Constraint, Scheme, TypeName, arguments_of
from protoq.lang.typing.annotations import TypeReader
from protoq.lang.typing.applications import indexed_outside_a_block
from protoq.lang.typing.constraints import Demand, use_demand, wires_demand
from protoq.lang.typing.mismatches import mismatch
from protoq.lang.unify import Type, UnificationError, Variable, prune, unify


class Environment:
    """With `lenient`, nothing that a type error or an unknown name would refuse is refused."""

    def __init__(self, scope: Scope, type_of: Callable[[core.Definition], Scheme | Type], lenient: bool) -> None:
        self.scope = scope
        self.type_of = type_of
        """A definition's scheme, or its one type if it is recursive with this one."""
        self.lenient = lenient
        self.locals: dict[str, core.Binder] = {}
        self.rigid: dict[str, Variable] = {}
        self.reader = TypeReader(self.find_type, self._rigid_variable, self._require_wires, sized=True)
        self.demands: list[Demand] = []
        self.numbers: list[Variable] = []
        self.divisions: list[core.Operation] = []
        self.unshaped: list[core.Box] = []
        self.mentions: list[tuple[Span, core.Binder]] = []
        self.spent: set[core.Binder] = set()
        """The variables that the innermost braces have mentioned outside a place, which uses up any state in them."""
        self.advise = True
        """Whether to search for what an unknown name was meant to be."""
        self.looked_up: dict[str, None] = {}
        """The names that are not local, in order."""
        self.unknown: dict[str, ProtoqError] = {}
        """The error for each name that is not in scope. Inference goes on, as if it could have any type."""
        self.guessed = False
        """Some type here stands in for that of a faulty declaration."""
        self.blind = False
        """Which variables are used up depends on such a guess, so linearity cannot be judged."""
        self.defining: list[str] = []
        """The local functions whose bodies are being checked."""
        self.seeming_items: list[Span] = []
        """Each `qs[i]` outside a block."""

    def find_value(self, name: surface.Name) -> core.Entity:
        self.looked_up[name.text] = None
        return self.scope.value(name, self.locals, self.advise)

    def find_type(self, name: surface.Name) -> TypeName | Alias:
        self.looked_up[name.text] = None
        try:
            return self.scope.type(name)
        except FollowOnError:
            self.guessed = True
            return Alias(name.text, (), Variable(), "", name.span, guessed=True)

    def doubt(self, type_: Type) -> None:
        """Note that the way a statement is read depends on this type."""
        self.blind |= self.guessed and isinstance(prune(type_), Variable)

    def errors(self, last: ProtoqError | None) -> list[ProtoqError]:
        """The unknown names, and what then stopped the check. On the same line, one slip is likely to be both."""
        unknown = list(self.unknown.values())
        if last is None or any(error.line == last.line for error in unknown):
            return unknown
        return [*unknown, self._explained(last)]

    def _explained(self, error: ProtoqError) -> ProtoqError:
        """Indexing outside a block goes wrong in many ways, and each is at the list's name."""
        place = error.diagnostic.span
        for item in self.seeming_items:
            if place and place.source is item.source and place.start <= item.start < place.end <= item.end:
                error.diagnostic = indexed_outside_a_block(item)
        return error

    def _rigid_variable(self, name: surface.Name) -> Type:
        return self.rigid.setdefault(name.text, Variable(rigid={self: name.text}))

    def _require_wires(self, type_: Type, span: Span) -> None:
        self.demands.append(wires_demand(type_, span, "each side of `Circ`"))

    def signature(self, signature: surface.Signature) -> Type:
        known = {constraint.value: constraint for constraint in Constraint}
        for stated in signature.constraints:
            match stated:
                case surface.NamedType(span, name, (argument,)) if name.text in known:
                    type_ = self.reader.read(argument)
                    self.demands.append(use_demand(known[name.text], type_, "the signature", span, None))
                case _:
                    raise ProtoqError("unknown constraint", stated.span, help="write `Param a`, `Wires a` or `Eq a`")
        return self.reader.read(signature.type)

    def split(self, type_: Type, head: TypeName) -> tuple[Type, ...] | None:
        """The arguments of a type that has this head, or is still free to."""
        type_ = prune(type_)
        if isinstance(type_, Variable) and not type_.rigid and not type_.numeric:
            unify(type_, head(*[Variable() for _ in range(head.arity)]))
        return arguments_of(type_, head)

    def forced(self, term: core.Term, type_: Type) -> tuple[core.Term, Type]:
        while (inside := arguments_of(type_, BANG)) is not None:
            term, type_ = core.Force(term.span, term), inside[0]
        return term, type_

    def agree(self, found: Type, expected: Type, span: Span, reason: Label | None = None, noun: str = "this") -> None:
        try:
            unify(found, expected)
        except UnificationError as failure:
            if not self.lenient:
                raise mismatch(found, expected, failure, span, reason, noun) from None
