"""Infers the types in one definition and elaborates it to a core term, inserting `lift` and `force`.

It is bidirectional: `check` pushes a known type inwards, which is how an argument learns that it must be lifted.
Linearity and constraints wait until the types are known, and are passes of their own.
"""

from __future__ import annotations

from collections.abc import Sequence

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import core, types
from protoq.lang.core import Term
from protoq.lang.log import FollowOnError
from protoq.lang.scope import UnknownNameError
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_type
from protoq.lang.types import BANG, BOOL, FUNCTION, Scheme, arguments_of, has_head, instantiate_constructor
from protoq.lang.typing.applications import looks_indexed, not_a_function, regroup, spine
from protoq.lang.typing.blocks import check_block
from protoq.lang.typing.constraints import equality_demand, use_demand, wires_demand
from protoq.lang.typing.coverage import require_exhaustive
from protoq.lang.typing.matching import Matched, Matching, after
from protoq.lang.typing.mismatches import BRANCH_ON_BIT
from protoq.lang.typing.patterns import written_lengths
from protoq.lang.typing.places import read_item
from protoq.lang.typing.quotients import quotient_type
from protoq.lang.unify import Type, Variable, fresh_for, prune, substitute, unify

_ORDERINGS = ("<", "<=", ">", ">=")
_MOST_REGROUPED = 12


class Inference(Matching):
    def number(self) -> Variable:
        self.numbers.append(Variable(numeric=True))
        return self.numbers[-1]

    def check(self, expression: surface.Expression, expected: Type, reason: Label | None = None) -> Term:
        """`reason` is what makes the type expected, for the message if it is not met."""
        span = expression.span
        if (lifted := arguments_of(expected, BANG)) is not None:
            if isinstance(expression, surface.Function | surface.Pair | surface.List):
                return core.Lift(span, self.check(expression, lifted[0], reason), inserted=True)
            return self.coerce(*self.infer(expression), expected, reason)
        match expression:
            case surface.Function(_, parameter, body) if sides := self.split(expected, FUNCTION):
                matched = self.irrefutable(parameter, sides[0], reason, argument=True)
                with self.binding(matched) as steps:
                    return core.Lambda(span, matched.first, after(steps, self.check(body, sides[1], reason)))
            case surface.Pair(_, first, second) if sides := self.split(expected, types.PAIR):
                fields = self.check(first, sides[0], reason), self.check(second, sides[1], reason)
                return core.Construct(span, types.COMMA, fields)
            case surface.List(_, items) if sides := self.split(expected, types.LIST):
                return core.List(span, tuple([self.check(item, sides[0], reason) for item in items]))
            case surface.Operation(_, surface.Name(_, "::"), (head, tail)) if sides := self.split(expected, types.LIST):
                fields = self.check(head, sides[0], reason), self.check(tail, expected, reason)
                return core.Construct(span, types.CONS, fields)
            case surface.Let():
                return self.let(expression, expected, reason)
            case surface.If(_, condition, then, otherwise):
                subject = self.condition(condition)
                first_term = self.check(then, expected, reason)
                second_term = self.check(otherwise, expected, reason or Label(then.span, "to match this branch"))
                return _conditional(span, "if", subject, first_term, second_term)
            case surface.Case():
                return self.case(expression, expected, reason)
            case surface.Do():
                return check_block(self, expression, expected, reason)
            case surface.Application():
                return self.coerce(*self.application(expression, expected), expected, reason)
        return self.coerce(*self.infer(expression), expected, reason)

    def coerce(self, term: Term, found: Type, expected: Type, reason: Label | None) -> Term:
        inside, wanted = arguments_of(found, BANG), arguments_of(expected, BANG)
        if inside is not None and wanted is None and not _is_open(expected):
            return self.coerce(core.Force(term.span, term), inside[0], expected, reason)
        if wanted is not None and _lacks_a_lift(found, expected):
            return core.Lift(term.span, self.coerce(term, found, wanted[0], reason), inserted=True)
        self.agree(found, expected, term.span, reason)
        return term

    def infer(self, expression: surface.Expression) -> tuple[Term, Type]:
        span = expression.span
        type_: Type
        match expression:
            case surface.Name():
                return self.name(expression)
            case surface.Literal(_, value):
                type_ = (
                    self.number() if isinstance(value, int) else types.STRING if isinstance(value, str) else types.REAL
                )
                return core.Literal(span, value, type_), type_
            case surface.Application():
                return self.application(expression, None)
            case surface.Operation(_, operator, operands) if operator.text != "::":
                return self.operation(span, operator, operands)
            case surface.Typed(_, inner, signature):
                type_ = self.signature(signature)
                term = self.check(inner, type_, Label(signature.span, "because of this type"))
                return self.measured(term, type_, signature, "this value"), type_
            case surface.Index():
                return read_item(self, expression)
            case surface.Lift(_, body):
                term, type_ = self.infer(body)
                return core.Lift(span, term), BANG(type_)
            case surface.Force(_, body):
                term, lifted = self.infer(body)
                self.agree(lifted, BANG(type_ := Variable()), body.span, Label(span, "`force` needs a `!` type"))
                return core.Force(span, term), type_
            case surface.Box():
                return self.box(expression)
        type_ = Variable()
        return self.check(expression, type_), type_

    def name(self, name: surface.Name) -> tuple[Term, Type]:
        span = name.span
        if (binder := self.locals.get(name.text)) is not None:
            self.mentions.append((span, binder))
            self.spent.add(binder)
            return core.Local(span, binder), binder.type
        try:
            entity = self.find_value(name)
        except (UnknownNameError, FollowOnError) as error:
            return self.missing(name, error)
        scheme = self.type_of(entity) if isinstance(entity, core.Definition) else entity.scheme
        self.guessed |= isinstance(entity, core.Definition) and entity.guessed
        if not isinstance(scheme, Scheme):
            return core.Global(span, entity), scheme
        fresh = fresh_for(scheme.variables)
        for (constraint, variable), origin in scheme.constraints.items():
            self.demands.append(use_demand(constraint, fresh[variable], name.text, span, origin))
        nullary = isinstance(entity, types.Constructor) and not entity.fields
        term = core.Construct(span, entity) if isinstance(entity, types.Constructor) and nullary else None
        return term or core.Global(span, entity), substitute(scheme.type, fresh)

    def missing(self, name: surface.Name, error: ProtoqError) -> tuple[Term, Type]:
        if name.text in self.defining:
            title = f"`{name.text}` cannot call itself, because `let` is not recursive"
            hint = f"define it at the top of the file, as `def {name.text} ... = ...`, and pass it what it needs"
            error = UnknownNameError(title, name.span, help=hint)
        if self.lenient:
            return core.Local(name.span, core.Binder(name.span, name.text, unknown := Variable())), unknown
        self.guessed = True
        # It may be a variable misspelt, which then only seems to be unused.
        self.blind |= not (name.text[0].isupper() or "." in name.text or name.text in self.scope.lost)
        if isinstance(error, UnknownNameError):
            self.unknown.setdefault(name.text, error)
        return core.Global(name.span, core.stand_in(name.text, name.span)), Variable()

    def application(self, expression: surface.Application, expected: Type | None) -> tuple[Term, Type]:
        if (item := looks_indexed(expression)) and item[0].text in self.locals:
            self.seeming_items.append(item[1])
        try:
            if expected is not None and (constructed := self.construction(expression, expected)):
                return constructed
            return self.applied(expression, *self.forced(*self.infer(expression.function)))
        except ProtoqError as error:
            self.reword(error, expression)
            raise

    def reword(self, error: ProtoqError, application: surface.Application) -> None:
        head, arguments = spine(application, most=_MOST_REGROUPED)
        if not isinstance(head, surface.Name) or head.text in self.locals:
            return
        if (scheme := getattr(self.scope.values.get(head.text), "scheme", None)) is not None:
            regroup(error, head, arguments, scheme.type)

    def applied(self, expression: surface.Application, function: Term, type_: Type) -> tuple[Term, Type]:
        if (sides := self.split(type_, FUNCTION)) is None:
            if not self.lenient:
                raise not_a_function(expression, type_)
            sides = Variable(), Variable()
        argument = self.check(expression.argument, sides[0], Label(function.span, "as an argument of this"))
        if not expression.piped:
            return core.App(expression.span, function, argument), sides[1]
        first = core.Binder(argument.span, "it", sides[0])
        call = core.App(function.span, function, core.Local(argument.span, first))
        return core.Let(expression.span, first, argument, call), sides[1]

    def construction(self, expression: surface.Application, expected: Type) -> tuple[Term, Type] | None:
        """A constructor with all its fields, which learn their types from the type expected of it."""
        head, arguments = spine(expression)
        if not isinstance(head, surface.Name):
            return None
        constructor = self.scope.values.get(head.text)
        if not isinstance(constructor, types.Constructor) or len(constructor.fields) != len(arguments):
            return None
        if not has_head(expected, constructor.result.head):
            return None
        self.looked_up[head.text] = None
        field_types, result = instantiate_constructor(constructor)
        unify(result, expected)
        reason = Label(head.span, "as a field of this")
        fields = [self.check(field, type_, reason) for field, type_ in zip(arguments, field_types, strict=True)]
        return core.Construct(expression.span, constructor, tuple(fields)), result

    def let(self, let: surface.Let, expected: Type, reason: Label | None) -> Term:
        if let.pattern is None:
            bound, type_ = self.infer(let.bound)
            try:
                bound = self.coerce(bound, type_, types.UNIT, None)
            except ProtoqError:
                title = f"the left of `;` must be `Unit`, but this is `{show_type(type_)}`"
                raise ProtoqError(title, let.bound.span, help="keep the result: `let x = ... in ...`") from None
            unit = core.Destructure(let.bound.span, types.UNIT_VALUE)
            return core.Let(let.span, unit, bound, self.check(let.body, expected, reason))
        matched, bound = self.let_pattern(let.pattern, let.bound)
        with self.binding(matched) as steps:
            return core.Let(let.span, matched.first, bound, after(steps, self.check(let.body, expected, reason)))

    def let_pattern(self, pattern: surface.Pattern, bound: surface.Expression) -> tuple[Matched, Term]:
        type_: Type
        if _is_annotated(pattern):
            matched = self.irrefutable(pattern, type_ := Variable())
            return matched, self.check(bound, type_, Label(pattern.span, "because of this pattern"))
        named = [pattern.text] if isinstance(pattern, surface.Name) and isinstance(bound, surface.Function) else []
        self.defining += named
        term, type_ = self.infer(bound)
        del self.defining[len(self.defining) - len(named) :]
        return self.irrefutable(pattern, type_, Label(bound.span, "to take this apart")), term

    def condition(self, expression: surface.Expression) -> Term:
        term, type_ = self.infer(expression)
        self.refuse_bit(type_, expression.span)
        return self.coerce(term, type_, BOOL, None)

    def refuse_bit(self, type_: Type, span: Span) -> None:
        if has_head(type_, types.BIT.head) and not self.lenient:
            raise ProtoqError("cannot branch on a `Bit`", span, "this is a wire, not a `Bool`", help=BRANCH_ON_BIT)

    def case(self, case: surface.Case, expected: Type, reason: Label | None) -> Term:
        subject, type_ = self.infer(case.subject)
        if any(isinstance(pattern, surface.ConstructorPattern | surface.Literal) for pattern, _ in case.arms):
            self.refuse_bit(type_, case.subject.span)
        arms = []
        for written, body in case.arms:
            matched = self.refutable(written, type_, Label(case.subject.span, "to take this apart"))
            with self.binding(matched) as steps:
                arms.append((matched.whole, after(steps, self.check(body, expected, reason))))
            reason = reason or Label(body.span, "to match this arm")
        if not arms:
            self.agree(type_, types.VOID, case.subject.span, Label(case.span, "since this `case` has no arms"))
        elif not self.lenient:
            require_exhaustive([pattern for pattern, _ in arms], case.span._replace(end=case.subject.span.end))
        return core.Case(case.span, subject, tuple(arms))

    def operation(
        self, span: Span, operator: surface.Name, operands: Sequence[surface.Expression]
    ) -> tuple[Term, Type]:
        name, reason = operator.text, Label(operator.span, "as an operand of this")
        if name in ("&&", "||"):
            left, right = self.condition(operands[0]), self.condition(operands[1])
            skipped = core.Construct(operator.span, types.FALSE if name == "&&" else types.TRUE)
            return _conditional(span, name, left, *((right, skipped) if name == "&&" else (skipped, right))), BOOL
        if len(operands) == 1:
            return core.Operation(
                span, "negate", (self.check(operands[0], types.REAL, reason),), types.REAL
            ), types.REAL
        type_: Type = Variable() if name in ("==", "!=") else self.number()
        if name in ("==", "!="):
            self.demands.append(equality_demand(type_, span))
        terms = (
            self.check(operands[0], type_, reason),
            self.check(operands[1], types.NAT if name == "^" else type_, reason),
        )
        operation = core.Operation(span, name, terms, type_)
        if name == "/":
            self.divisions.append(operation)
            return operation, quotient_type(operation)
        return operation, BOOL if name in ("==", "!=", *_ORDERINGS) else type_

    def box(self, box: surface.Box) -> tuple[Term, Type]:
        lengths: list[Term] = []
        taken = Variable() if box.shape is None else self.shape(box.shape, lengths)
        given = Variable()
        reason = None if box.shape is None else Label(box.shape.span, "to take this shape")
        if box.shape is None:
            lengths += self.stated_lengths(box.function)
        function = self.check(box.function, BANG(FUNCTION(taken, given)), reason)
        term = core.Box(box.span, taken, tuple(lengths), function)
        if box.shape is None:
            self.demands.append(wires_demand(taken, box.function.span, "the input of a circuit"))
            self.unshaped.append(term)
        self.demands.append(wires_demand(given, box.function.span, "the output of a circuit"))
        return term, types.CIRC(taken, given)

    def stated_lengths(self, function: surface.Expression) -> list[Term]:
        """The lengths in the annotations of a function's parameter, if they are known outside the function."""
        if isinstance(function, surface.Name) and function.text not in self.locals:
            entity = self.scope.values.get(function.text)
            known = entity.lengths if isinstance(entity, core.Definition) else ()
            return [core.Literal(function.span, length, types.NAT) for length in known]
        lengths = written_lengths(function.parameter) if isinstance(function, surface.Function) else []
        before = dict(self.unknown), self.guessed, self.blind
        terms = [self.check(length, types.NAT, Label(length.span, "as a length")) for length in lengths]
        if len(self.unknown) == len(before[0]):
            return terms
        self.unknown, self.guessed, self.blind = before
        return []

    def shape(self, shape: surface.TypeSyntax, lengths: list[Term]) -> Type:
        match shape:
            case surface.NamedType(_, surface.Name(_, "*"), (first, second)):
                return types.PAIR(self.shape(first, lengths), self.shape(second, lengths))
            case surface.SizedType(_, item, count):
                type_ = types.LIST(self.shape(item, lengths))
                lengths.append(self.check(count, types.NAT))
                return type_
        named = self.reader.read(shape)
        if types.shape_of(named) is None and not (self.guessed and _is_open(named)):
            hint = "a shape is a wire type, `Unit`, `S * S`, or `S^n` for a list of n"
            raise ProtoqError(f"`{show_type(named)}` is not a shape", shape.span, help=hint)
        return named


def _is_open(type_: Type) -> bool:
    """Whether the type could still turn out to be, or not to be, a `!` type."""
    type_ = prune(type_)
    return isinstance(type_, Variable) and not type_.rigid and not type_.numeric


def _lacks_a_lift(found: Type, expected: Type) -> bool:
    """Whether the type is sure to start with fewer `!` than the one expected."""
    while (inside := arguments_of(found, BANG)) and (wanted := arguments_of(expected, BANG)):
        found, expected = inside[0], wanted[0]
    return has_head(expected, BANG) and not _is_open(found)


def _is_annotated(pattern: surface.Pattern) -> bool:
    while isinstance(pattern, surface.ConstructorPattern) and pattern.arguments:
        if any(isinstance(part, surface.TypedPattern) for part in pattern.arguments):
            return True
        pattern = pattern.arguments[-1]
    return isinstance(pattern, surface.TypedPattern)


def _conditional(span: Span, keyword: str, condition: Term, then: Term, otherwise: Term) -> Term:
    arms = (core.Destructure(then.span, types.TRUE), then), (core.Destructure(otherwise.span, types.FALSE), otherwise)
    return core.Case(span, condition, arms, keyword)
