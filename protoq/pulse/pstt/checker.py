"""The typing rules of the paper's Figure 1, with grade inference.

`Γ ⊢ t : A` says that `t` is ready at time 0 when each variable arrives at its grade, and adding d to every grade
makes it ready at d. So each rule is read here as a step forward in time, from the unknown grades of the context.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from protoq.diagnostics import Label, ProtoqError, Span, did_you_mean, plural
from protoq.pulse.chips import LONGEST_NS, NATIVE_GATES, Chip, NativeGate
from protoq.pulse.pstt.clocks import Clock, synchronise
from protoq.pulse.pstt.printer import show_type
from protoq.pulse.pstt.syntax import (
    Apply,
    Assumption,
    Box,
    Declaration,
    Let,
    Pair,
    QubitType,
    Shifted,
    Tensor,
    Term,
    Type,
    UnitType,
    Variable,
    qubits_of,
    same_type,
    tensor_of,
)
from protoq.pulse.timelines import Timelines
from protoq.resources.limits import current_limits, exceeded, recursion_room

_LONGEST_TYPE_SHOWN = 200
_MOST_QUBITS_NAMED = 4

Ready = tuple[Type, Clock, int]
"""A term's type, and when it is ready: so many nanoseconds after an unknown time."""


@dataclass(frozen=True, eq=False)
class Judgement:
    """A schedule that is well typed."""

    declaration: Declaration
    context: tuple[Assumption, ...]
    """With every grade."""
    freedom: tuple[int | None, ...]
    """`let *` leaves some grades free. Variables with the same number here may move together, and None is fixed."""
    timelines: Timelines


def check(declaration: Declaration, chip: Chip) -> Judgement:
    try:
        with recursion_room(current_limits().recursion):
            return _Checker(chip).declaration(declaration)
    except RecursionError:
        raise exceeded("recursion", "this term is nested too deeply", declaration.span) from None


@dataclass(slots=True)
class _Binding:
    binder: Variable
    ready: Ready
    hidden: _Binding | None
    use: Variable | None = None


class _Signature(NamedTuple):
    type: Type
    duration: int


class _Checker:
    def __init__(self, chip: Chip) -> None:
        self.chip = chip
        self.scope: dict[str, _Binding] = {}
        self.signatures: dict[NativeGate, _Signature] = {}
        self.gates: list[NativeGate] = []
        self.clocks: list[Clock] = []
        self.offsets: list[int] = []

    def declaration(self, declaration: Declaration) -> Judgement:
        self.well_formed([type_ for _, _, type_ in declaration.context], "the context")
        self.well_formed([declaration.type], "the type")
        arrivals = [Clock() for _ in declaration.context]
        self.distinct([variable for variable, _, _ in declaration.context])
        bindings = [
            self.bind(variable, (type_, arrival, 0))
            for (variable, _, type_), arrival in zip(declaration.context, arrivals, strict=True)
        ]
        found, clock, offset = self.term(declaration.term)
        self.release(bindings)
        if not same_type(found, declaration.type):
            raise ProtoqError(
                f"`{declaration.name}` is declared to give `{_brief(declaration.type)}`, and gives `{_brief(found)}`",
                _result(declaration.term).span,
                f"this is `{_brief(found)}`",
            )
        now = Clock()
        synchronise(now, 0, clock, offset)
        for assumption, arrival in zip(declaration.context, arrivals, strict=True):
            if assumption.grade is not None and (later := synchronise(now, assumption.grade, arrival, 0)):
                raise _wrong_grade(assumption, assumption.grade, later)
        return self.conclude(declaration, arrivals, now)

    def conclude(self, declaration: Declaration, arrivals: list[Clock], now: Clock) -> Judgement:
        root, zero = now.resolve()
        origins, numbers = {root: zero}, dict[Clock, int]()
        context, freedom = [], []
        for assumption, arrival in zip(declaration.context, arrivals, strict=True):
            clock, lead = arrival.resolve()
            context.append(assumption._replace(grade=lead - origins.setdefault(clock, lead)))
            freedom.append(None if clock is root else numbers.setdefault(clock, len(numbers)))
        begins = {qubit.name: (grade or 0) + shift for _, grade, type_ in context for qubit, shift in qubits_of(type_)}
        ends = {qubit.name: shift for qubit, shift in qubits_of(declaration.type)}
        first = min(begins.values(), default=0)
        windows = {qubit: (begin - first, ends[qubit] - first) for qubit, begin in begins.items()}
        leads = {clock: clock.resolve()[1] - zero - first for clock in set(self.clocks)}
        starts = [leads[clock] + offset for clock, offset in zip(self.clocks, self.offsets, strict=True)]
        return Judgement(declaration, tuple(context), tuple(freedom), Timelines(self.chip, windows, self.gates, starts))

    def term(self, term: Term) -> Ready:
        # Not a `match`: its class patterns would double the time that a large schedule takes.
        if type(term) is Apply:
            return self.apply(term)
        if type(term) is Variable:
            return self.variable(term)
        if type(term) is Let:
            return self.let(term)
        if type(term) is Pair:
            return self.pair(term)
        if type(term) is Box:
            return self.box(term)
        return UnitType(), Clock(), 0

    def variable(self, variable: Variable) -> Ready:
        """x :^0 A ⊢ x : A. There is no rule that copies or drops a variable."""
        if (binding := self.scope.get(variable.name)) is None:
            advice = did_you_mean(variable.name, self.scope)
            raise ProtoqError(f"unknown variable `{variable.name}`", variable.span, help=advice)
        if binding.use is not None:
            raise ProtoqError(
                f"`{variable.name}` is used twice",
                variable.span,
                "used again here",
                also=_labels(binding.use.span, "first used here"),
                help="two pulses on one qubit would overlap; give the result of the first to the second",
            )
        binding.use = variable
        return binding.ready

    def apply(self, term: Apply) -> Ready:
        """Γi ⊢ ti : qi gives −d + Γ1, …, −d + Γn ⊢ G(t1, …, tn) : q1 * … * qn."""
        gate, arguments = term.gate, term.arguments
        result, duration = self.signatures.get(gate) or self.signature(term)
        if len(arguments) != len(gate.qubits):
            title = f"`{gate}` takes {plural(len(gate.qubits), 'argument')}, and is given {len(arguments)}"
            advice = "to pass on the two qubits of a pair, take it apart with `let (x, y) = ... in`"
            raise ProtoqError(title, term.span, help=advice if len(arguments) == 1 else None)
        first = None
        for argument, qubit in zip(arguments, gate.qubits):  # noqa: B905
            ready = type_, clock, offset = self.term(argument)
            if type(type_) is not QubitType or type_.name != qubit:
                title = f"`{gate}` needs `{qubit}` here, and is given `{_brief(type_)}`"
                raise ProtoqError(title, argument.span, f"this is `{_brief(type_)}`")
            if first is None:
                first = ready
            elif (clock is not first[1] or offset != first[2]) and (later := synchronise(*first[1:], clock, offset)):
                raise _gap((arguments[0], first[0]), (argument, type_), later, f"before `{gate}`")
        self.gates.append(gate)
        self.clocks.append(clock)
        self.offsets.append(offset)
        return result, clock, offset + duration

    def pair(self, term: Pair) -> Ready:
        """Γ ⊢ s : A and Δ ⊢ t : B give Γ, Δ ⊢ (s, t) : A * B."""
        first, clock, offset = self.term(term.first)
        second, other_clock, other_offset = self.term(term.second)
        if later := synchronise(clock, offset, other_clock, other_offset):
            raise _gap((term.first, first), (term.second, second), later, "in this pair")
        return Tensor(first, second), clock, offset

    def box(self, term: Box) -> Ready:
        """Γ ⊢ t : A gives d + Γ ⊢ box d t : [d] A."""
        inner, clock, offset = self.term(term.inner)
        return Shifted(term.grade, inner), clock, offset - term.grade

    def let(self, term: Term) -> Ready:
        """A run of `let`s, which may be as long as the schedule, in one loop."""
        bindings: list[_Binding] = []
        while type(term) is Let:
            bound = self.term(term.bound)
            if term.grade is not None:
                bindings.append(self.let_box(term, term.grade, bound))
            elif term.binders:
                bindings += self.let_pair(term, bound)
            else:
                self.let_unit(term, bound)
            term = term.body
        ready = self.term(term)
        self.release(bindings)
        return ready

    def let_unit(self, term: Let, bound: Ready) -> None:
        """Γ ⊢ s : 1 and Δ ⊢ t : A give d + Γ, Δ ⊢ let * = s in t : A, for any d."""
        if not isinstance(bound[0], UnitType):
            raise _not_eliminable(term, bound[0], "`let *` needs a `1`")

    def let_pair(self, term: Let, bound: Ready) -> list[_Binding]:
        """Γ ⊢ s : A * B and x :^d A, y :^d B, Δ ⊢ t : C give d + Γ, Δ ⊢ let (x, y) = s in t : C."""
        rest, clock, offset = bound
        binders, bindings = term.binders, []
        if len(binders) > 2 or binders[0].name == binders[1].name:
            self.distinct(list(binders))
        for binder in binders[:-1]:
            if type(rest) is not Tensor:
                raise _not_eliminable(term, bound[0], f"this `let` needs a tensor of {len(binders)} parts")
            bindings.append(self.bind(binder, (rest.first, clock, offset)))
            rest = rest.second
        bindings.append(self.bind(binders[-1], (rest, clock, offset)))
        return bindings

    def let_box(self, term: Let, grade: int, bound: Ready) -> _Binding:
        """Γ ⊢ s : [d] A and x :^e A, Δ ⊢ t : B give e − d + Γ, Δ ⊢ let box d x = s in t : B."""
        boxed, clock, offset = bound
        if not isinstance(boxed, Shifted) or boxed.grade != grade:
            raise _not_eliminable(term, boxed, f"`let box {grade}` needs a type `[{grade}] A`")
        return self.bind(term.binders[0], (boxed.inner, clock, offset + grade))

    def bind(self, binder: Variable, ready: Ready) -> _Binding:
        binding = self.scope[binder.name] = _Binding(binder, ready, self.scope.get(binder.name))
        return binding

    def release(self, bindings: list[_Binding]) -> None:
        for binding in reversed(bindings):
            name = binding.binder.name
            if binding.use is None:
                holds = _qubits_in(binding.ready[0])
                advice = f"that would leave a gap on {holds}; put it in the result, after a `delay` if it only waits"
                advice = advice if holds else f"a `1` is used up by `let * = {name} in ...`"
                raise ProtoqError(f"`{name}` is never used", binding.binder.span, help=advice)
            if binding.hidden is None:
                del self.scope[name]
            else:
                self.scope[name] = binding.hidden

    def distinct(self, binders: list[Variable]) -> None:
        seen: dict[str, Variable] = {}
        for binder in binders:
            if binder.name in seen:
                first = _labels(seen[binder.name].span, "first bound here")
                raise ProtoqError(f"`{binder.name}` is bound twice", binder.span, also=first)
            seen[binder.name] = binder

    def well_formed(self, types: list[Type], place: str) -> None:
        """Figure 1 alone would accept one qubit twice, and so two pulses on it at once."""
        seen: dict[str, Span | None] = {}
        for qubit, _ in qubits_of(tensor_of(types)):
            self.on_chip(qubit.name, qubit.span)
            if qubit.name in seen:
                raise ProtoqError(
                    f"the qubit `{qubit.name}` appears twice in {place}",
                    qubit.span,
                    also=_labels(seen[qubit.name], "first here"),
                    help="its pulses could then overlap, so the qubits must be distinct",
                )
            seen[qubit.name] = qubit.span

    def on_chip(self, qubit: str, span: Span | None) -> None:
        if qubit not in self.chip.transmons:
            advice = did_you_mean(qubit, self.chip.transmons) or f"its qubits are {_listed(list(self.chip.transmons))}"
            raise ProtoqError(f"the chip `{self.chip.name}` has no qubit `{qubit}`", span, help=advice)

    def signature(self, term: Apply) -> _Signature:
        name, qubits, parameter = gate = term.gate
        if name not in NATIVE_GATES:
            advice = did_you_mean(name, NATIVE_GATES) or f"the native gates are {', '.join(NATIVE_GATES)}"
            raise ProtoqError(f"the chip has no gate `{name}`", term.span, help=advice)
        for qubit in qubits:
            self.on_chip(qubit, term.span)
        if len(qubits) != (width := 2 if name == "CZ" else 1):
            raise ProtoqError(f"`{name}` acts on {plural(width, 'qubit')}, not {len(qubits)}", term.span)
        if name == "CZ" and qubits not in self.chip.coupler_on:
            raise ProtoqError(f"the chip has no coupler between `{qubits[0]}` and `{qubits[1]}`", term.span)
        if (parameter is None) == (name in ("RZ", "delay")):
            example = NativeGate(name, qubits, {"RZ": 1.5708, "delay": 20}.get(name))
            title = f"`{name}` {'needs a' if parameter is None else 'takes no'} parameter"
            raise ProtoqError(title, term.span, help=f"write it as `{example}(...)`")
        if name == "delay" and not (isinstance(parameter, int) and 0 <= parameter <= LONGEST_NS):
            raise ProtoqError("a delay is a whole number of nanoseconds, from 0 to 10^15", term.span)
        self.signatures[gate] = _Signature(tensor_of([QubitType(qubit) for qubit in qubits]), self.chip.duration(gate))
        return self.signatures[gate]


def _gap(first: tuple[Term, Type], second: tuple[Term, Type], later: int, where: str) -> ProtoqError:
    """Two terms that must be ready together, of which the second is ready `later` nanoseconds after the first."""
    (early, early_type), (late, _) = (first, second) if later > 0 else (second, first)
    size, qubits = abs(later), _qubits_in(early_type)
    wait = f"`delay({size})[{early_type.name}](...)`" if isinstance(early_type, QubitType) else f"`delay({size})`"
    return ProtoqError(
        f"there is a gap of {size} ns {f'on {qubits} ' if qubits else ''}{where}",
        early.span,
        f"ready {size} ns too early",
        also=_labels(late.span, "this is ready later"),
        help=f"fill it with {wait}" if qubits else "use a `1` up with `let *`, and make a new one with `*`",
    )


def _wrong_grade(assumption: Assumption, declared: int, later: int) -> ProtoqError:
    name, qubits, needed = assumption.variable.name, _qubits_in(assumption.type), declared + later
    fault = f"there is {'a gap' if later > 0 else 'an overlap'} of {abs(later)} ns on {qubits}"
    remedy = f", or wait with `delay({later})`" if later > 0 and qubits else ""
    return ProtoqError(
        fault if qubits else f"the grade of `{name}` is wrong by {abs(later)} ns",
        assumption.variable.span,
        f"`{name}` arrives at {declared} ns, and the term needs it at {needed} ns",
        help=f"write `{name} :^{needed}`{remedy}",
    )


def _not_eliminable(term: Let, found: Type, need: str) -> ProtoqError:
    return ProtoqError(f"{need}, and is given `{_brief(found)}`", term.bound.span, f"this is `{_brief(found)}`")


def _result(term: Term) -> Term:
    while isinstance(term, Let):
        term = term.body
    return term


def _labels(span: Span | None, text: str) -> list[Label]:
    return [Label(span, text)] if span else []


def _brief(type_: Type) -> str:
    text = show_type(type_)
    return text if len(text) <= _LONGEST_TYPE_SHOWN else text[:_LONGEST_TYPE_SHOWN] + "..."


def _qubits_in(type_: Type) -> str:
    return _listed([qubit.name for qubit, _ in qubits_of(type_)])


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_QUBITS_NAMED:,} more" if len(names) > _MOST_QUBITS_NAMED else ""
    return ", ".join(f"`{name}`" for name in names[:_MOST_QUBITS_NAMED]) + more
