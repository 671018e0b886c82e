"""Types the places of a block, and the items that an expression reads from a list of parameters."""

from __future__ import annotations

from protoq.diagnostics import Label, ProtoqError, Span
from protoq.lang import builtins, core, types
from protoq.lang.core import Term
from protoq.lang.syntax import surface
from protoq.lang.type_text import show_type
from protoq.lang.types import Constraint, arguments_of
from protoq.lang.typing.constraints import Demand
from protoq.lang.typing.matching import Matching
from protoq.lang.unify import Constructed, Type, Variable, parts, unify

PLACES = "a place is a variable, an item `qs[i]`, a slice `qs[i:j]`, or a tuple or list of places"


def stranger(context: Matching, expression: surface.Expression, negations: bool = False) -> surface.Expression | None:
    """The first part of an expression that keeps it from being a place."""
    pending = [expression]
    while pending:
        match part := pending.pop():
            case surface.Pair(_, first, second):
                pending += (second, first)
            case surface.List(_, items):
                pending += reversed(items)
            case surface.Application(_, surface.Name(_, "not"), inner) if negations:
                pending.append(inner)
            case surface.Name() | surface.Index() if _root(part).text in context.locals:
                pass
            case _:
                return part
    return None


def _root(expression: surface.Name | surface.Index) -> surface.Name:
    while isinstance(expression, surface.Index):
        expression = expression.target
    return expression


def check_place(context: Matching, written: surface.Expression, negated: bool = False) -> tuple[core.Place, Type]:
    """For an expression that has no stranger."""
    match written:
        case surface.Pair(span, first, second):
            (one, left), (other, right) = check_place(context, first, negated), check_place(context, second, negated)
            return core.Group(span, (one, other), listed=False), types.PAIR(left, right)
        case surface.List(span, items):
            each, places = Variable(), []
            for item in items:
                place, type_ = check_place(context, item, negated)
                context.agree(type_, each, item.span, Label(items[0].span, "to match this item"))
                places.append(place)
            return core.Group(span, tuple(places), listed=True), types.LIST(each)
        case surface.Application(_, _, inner):
            return check_place(context, inner, not negated)
    assert isinstance(written, surface.Name | surface.Index)
    root = _root(written)
    binder = context.locals[root.text]
    context.mentions.append((root.span, binder))
    steps, type_ = _steps(context, written, binder.type)
    return core.Part(written.span, binder, steps, negated), type_


def _steps(
    context: Matching, written: surface.Name | surface.Index, whole: Type
) -> tuple[tuple[Term | core.Slice, ...], Type]:
    if isinstance(written, surface.Name):
        return (), whole
    steps, type_ = _steps(context, written.target, whole)
    if steps and isinstance(steps[-1], core.Slice):
        hint = "add the start of the slice to the index, and leave the slice out"
        raise ProtoqError("a slice cannot be indexed again in a place", written.span, help=hint)
    item = _item_type(context, written.target.span, type_)
    start, stop = _ends(context, written)
    if written.sliced:
        return (*steps, core.Slice(written.span, start, stop)), type_
    assert start is not None
    return (*steps, start), item


def _ends(context: Matching, written: surface.Index) -> list[Term | None]:
    return [None if end is None else _index(context, end) for end in (written.start, written.stop)]


def _index(context: Matching, written: surface.Expression) -> Term:
    if isinstance(written, surface.Operation) and len(written.operands) == 1:
        hint = "count from the end with the length: bind it with `(qs : Qubit^n)`, and write `qs[n - 1]`"
        raise ProtoqError("an index cannot be negative", written.span, help=hint)
    return context.check(written, types.NAT, Label(written.span, "as an index"))


def _item_type(context: Matching, span: Span, type_: Type) -> Type:
    if (inside := context.split(type_, types.LIST)) is not None:
        return inside[0]
    if context.lenient:
        return Variable()
    hint = "take a tuple apart with a pattern: `let (a, b) = ...`" if arguments_of(type_, types.PAIR) else None
    if arguments_of(type_, types.FUNCTION):
        hint = "to apply it to a list, put a space before the `[`"
    raise ProtoqError(f"`{span.text}` is `{show_type(type_)}`, so it cannot be indexed", span, help=hint)


def require_distinct_variables(place: core.Place) -> None:
    """Several items of one variable may turn out to differ, but the whole of it holds them all."""
    first: dict[core.Binder, core.Part] = {}
    for part in core.parts(place):
        if (earlier := first.setdefault(part.binder, part)) is not part and not (earlier.steps and part.steps):
            raise ProtoqError(
                f"`{part.binder.name}` appears twice in one place",
                part.span,
                "again here",
                also=[Label(earlier.span, "first here")],
                help="a statement takes each wire at most once",
            )


def require_made_of(wire: Constructed, part: core.Part, type_: Type, keyword: str) -> None:
    """What nothing else has decided in the type of a control is such a wire."""
    for inside in parts(type_):
        if isinstance(inside, Variable) and not inside.rigid and not inside.numeric:
            unify(inside, wire)
        elif isinstance(inside, Variable) or inside.head not in (wire.head, types.PAIR, types.LIST, types.UNIT.head):
            uses = {types.QUBIT.head: "control", types.BIT.head: "when", types.BOOL.head: "if"}
            other = uses.get(inside.head) if isinstance(inside, Constructed) else None
            raise ProtoqError(
                f"`{keyword}` needs {show_type(wire).lower()}s, but this is `{show_type(type_)}`",
                part.span,
                help=other and f"for a `{show_type(inside)}`, write `{other}`",
            )


def part_type(part: core.Part) -> Type:
    type_ = part.binder.type
    for step in part.steps:
        if not isinstance(step, core.Slice):
            (type_,) = arguments_of(type_, types.LIST) or (Variable(),)
    return type_


def read_item(context: Matching, written: surface.Index) -> tuple[Term, Type]:
    """`angles[i]` outside a place, which leaves the list as it is and so needs one of parameters."""
    span = written.span
    whole, type_ = context.infer(written.target)
    item = _item_type(context, written.target.span, type_)

    def refusal(_: Constructed) -> ProtoqError:
        name = _root(written).text
        return ProtoqError(
            f"`{span.text}` cannot be taken out of `{name}`, which holds state",
            span,
            "this is not in a place, so nothing would put it back",
            help=f"a statement works on it in place if its last argument holds only places, as in `H {span.text}`; "
            f"to take `{name}` apart, use `let [a, b] = {name}`, `uncons` or `split_at`",
        )

    context.demands.append(Demand(Constraint.PARAM, item, Label(span, "an item is read here"), refusal))
    start, stop = _ends(context, written)
    ends = [start or core.Literal(span, 0, types.NAT), *([stop] if stop else [])]
    term: Term = core.Global(span, builtins.NTH if not written.sliced else builtins.SLICE if stop else builtins.SUFFIX)
    for argument in (*ends, whole):
        term = core.App(span, term, argument)
    return term, type_ if written.sliced else item
