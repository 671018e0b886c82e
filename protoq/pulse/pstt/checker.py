"""The typing rules of the paper's Figure 1, and those of bits and of substitution, with grade inference.

`Γ ⊢ t : A` says that `t` is ready at time 0 when each variable arrives at its grade, and adding d to every grade
makes it ready at d. So each rule is read here as a step forward in time, from the unknown grades of the context.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from protoq.diagnostics import ProtoqError, did_you_mean, plural
from protoq.pulse.chips import NATIVE_GATES, Chip, NativeGate
from protoq.pulse.logic import INPUT, READ, Node
from protoq.pulse.pstt import complaints
from protoq.pulse.pstt.clocks import Clock, synchronise
from protoq.pulse.pstt.formation import require_distinct, require_gate, require_qubits
from protoq.pulse.pstt.judgements import Judgement, Record
from protoq.pulse.pstt.syntax import (
    Apply,
    BitType,
    Box,
    Declaration,
    Let,
    Logic,
    Pair,
    QubitType,
    Shifted,
    Tensor,
    Term,
    Type,
    UnitType,
    Use,
    Variable,
    bits_of,
    lone_bit,
    qubits_of,
    same_type,
    tensor_of,
    with_bits,
)
from protoq.pulse.pstt.waits import Wait, settle_waits
from protoq.pulse.timelines import Timelines
from protoq.resources.limits import current_limits, exceeded, recursion_room

Ready = tuple[Type, Clock, int]
"""A term's type, and when it is ready: so many nanoseconds after an unknown time."""


class Schedules:
    """Declarations that may use each other, each checked when it is first needed."""

    def __init__(self, declarations: Mapping[str, Declaration], chip: Chip) -> None:
        self.declarations = declarations
        self.chip = chip
        self._judgements: dict[str, Judgement | None] = {}

    def judge(self, name: str) -> Judgement:
        declaration = self.declarations[name]
        try:
            with recursion_room(current_limits().recursion):
                return self.used(Variable(name, declaration.span))
        except RecursionError:
            raise exceeded("recursion", "this term is nested too deeply", declaration.span) from None

    def used(self, mention: Variable) -> Judgement:
        if (name := mention.name) not in self.declarations:
            if name in NATIVE_GATES or name in self.chip.own_gates:
                advice = "a gate names its qubits before its arguments, as in `SX[q0](a)`"
                raise ProtoqError(f"`{name}` is applied without its qubits", mention.span, help=advice)
            raise ProtoqError(
                f"there is no schedule `{name}`", mention.span, help=did_you_mean(name, self.declarations)
            )
        if name not in self._judgements:
            self._judgements[name] = None
            self._judgements[name] = _Checker(self).declaration(self.declarations[name])
        if (judgement := self._judgements[name]) is None:
            raise ProtoqError(
                f"`{name}` uses itself", mention.span, help="a schedule has a fixed length, so it cannot recur"
            )
        return judgement


def check(declaration: Declaration, chip: Chip) -> Judgement:
    return Schedules({declaration.name: declaration}, chip).judge(declaration.name)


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
    def __init__(self, schedules: Schedules) -> None:
        self.schedules = schedules
        self.chip = schedules.chip
        self.scope: dict[str, _Binding] = {}
        self.signatures: dict[NativeGate, _Signature] = {}
        self.record = Record()
        self.waits: list[Wait] = []
        self.uses: dict[Judgement, None] = {}

    def declaration(self, declaration: Declaration) -> Judgement:
        require_qubits([type_ for _, _, type_ in declaration.context], "the context", self.chip)
        require_qubits([declaration.type], "the type", self.chip)
        require_distinct(variable for variable, _, _ in declaration.context)
        bindings = [
            self.bind(variable, (with_bits(type_, lambda _: self.record.bit(INPUT)), Clock(), 0))
            for variable, _, type_ in declaration.context
        ]
        found, clock, offset = self.term(declaration.term)
        self.release(bindings)
        if not same_type(found, declaration.type):
            raise complaints.wrong_result(declaration.name, declaration.type, declaration.term, found)
        now = Clock()
        synchronise(now, 0, clock, offset)
        for assumption, binding in zip(declaration.context, bindings, strict=True):
            if assumption.grade is not None and (later := synchronise(now, assumption.grade, binding.ready[1], 0)):
                raise complaints.wrong_grade(assumption, assumption.grade, later)
        return self.conclude(declaration, [binding.ready for binding in bindings], found, now)

    def conclude(self, declaration: Declaration, arrivals: list[Ready], result: Type, now: Clock) -> Judgement:
        """A bit whose grade is left out arrives as late as it can."""
        record, (root, zero) = self.record, now.resolve()
        fixed = settle_waits(self.waits, root)
        origins, numbers = {clock: zero - reading for clock, reading in fixed.items()}, dict[Clock, int]()
        context, freedom = [], []
        for assumption, (type_, arrival, _) in zip(declaration.context, arrivals, strict=True):
            clock, lead = arrival.resolve()
            context.append(assumption._replace(grade=lead - origins.setdefault(clock, lead), type=type_))
            freedom.append(None if clock in fixed else numbers.setdefault(clock, len(numbers)))
        begins = {qubit.name: (grade or 0) + shift for _, grade, type_ in context for qubit, shift in qubits_of(type_)}
        ends = {qubit.name: shift for qubit, shift in qubits_of(result)}
        first = min(begins.values(), default=0)
        windows = {qubit: (begin - first, ends[qubit] - first) for qubit, begin in begins.items()}
        leads = {clock: clock.resolve()[1] - zero - first for clock in set(record.clocks)}
        starts = [leads[clock] + offset for clock, offset in zip(record.clocks, record.offsets, strict=True)]
        timelines = Timelines(self.chip, windows, record.gates, starts, record.conditions, record.results, record.logic)
        return Judgement(declaration, tuple(context), tuple(freedom), timelines, result, -first, tuple(self.uses))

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
        if type(term) is Logic:
            return self.logic(term)
        if type(term) is Use:
            return self.use(term)
        return UnitType(), Clock(), 0

    def variable(self, variable: Variable) -> Ready:
        """x :^0 A ⊢ x : A. Only a bit may be copied or dropped, and only a bit may wait."""
        if (binding := self.scope.get(variable.name)) is None:
            advice = did_you_mean(variable.name, self.scope)
            raise ProtoqError(f"unknown variable `{variable.name}`", variable.span, help=advice)
        type_, clock, offset = binding.ready
        if type(type_) is not QubitType and lone_bit(type_):
            return self.waiting(type_, clock, offset, variable)
        if binding.use is not None:
            raise complaints.used_twice(variable, binding.use)
        binding.use = variable
        return binding.ready

    def waiting(self, type_: Type, clock: Clock, offset: int, use: Variable) -> Ready:
        """Γ ⊢ t : 2 gives −d + Γ ⊢ t : 2, for any d ≥ 0. So the clock of a term that is a bit is always untied."""
        self.waits.append(Wait(clock, offset, later := Clock(), use))
        return type_, later, 0

    def known_by(self, term: Term, clock: Clock, offset: int, need: str) -> int:
        """The bit of a term that must be known at that time. Any boxes around it are opened."""
        type_, own, ready = self.term(term)
        if (found := lone_bit(type_)) is None:
            raise complaints.wrong_type(need, term, type_)
        synchronise(clock, offset, own, ready + found[1])
        return found[0]

    def logic(self, term: Logic) -> Ready:
        """Γ ⊢ s : 2 and Δ ⊢ t : 2 give Γ, Δ ⊢ s ^ t : 2, and likewise for the other operations."""
        clock, need = Clock(), f"`{term.operator}` needs a bit"
        operands = tuple([self.known_by(operand, clock, 0, need) for operand in term.operands])
        return BitType(self.record.bit(Node(term.operator, operands))), clock, 0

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
                raise complaints.wrong_type(f"`{gate}` needs `{qubit}` here", argument, type_)
            if first is None:
                first = ready
            elif (clock is not first[1] or offset != first[2]) and (later := synchronise(*first[1:], clock, offset)):
                raise complaints.gap((arguments[0], first[0]), (argument, type_), later, f"before `{gate}`")
        record = self.record
        if term.condition is not None:
            if gate.name in ("delay", "meas", "measure", "reset"):
                raise ProtoqError(
                    f"`{gate.name}` cannot have a condition", term.condition.span, help="only a pulse or an `RZ` can"
                )
            bit = self.known_by(term.condition, clock, offset, "a condition needs a bit")
            record.conditions[len(record.gates)] = bit
        if gate.name == "measure":
            bit = record.results[len(record.gates)] = record.bit(READ)
            gate, result = gate._replace(name="meas"), Tensor(result, Shifted(self.chip.feedback_ns, BitType(bit)))
        record.gates.append(gate)
        record.clocks.append(clock)
        record.offsets.append(offset)
        return result, clock, offset + duration

    def signature(self, term: Apply) -> _Signature:
        require_gate(gate := term.gate, self.chip, term.span)
        self.signatures[gate] = _Signature(
            tensor_of([QubitType(qubit) for qubit in gate.qubits]), self.chip.duration(gate)
        )
        return self.signatures[gate]

    def use(self, term: Use) -> Ready:
        """Proposition 2: Γi ⊢ si : Ai and x1 :^d1 A1, … ⊢ t : B give d1 + Γ1, … ⊢ t[x1 := s1, …] : B."""
        name, used = term.schedule.name, self.schedules.used(term.schedule)
        if len(term.arguments) != len(used.context):
            title = f"`{name}` takes {plural(len(used.context), 'argument')}, and is given {len(term.arguments)}"
            raise ProtoqError(title, term.span, also=complaints.labels(used.declaration.span, "declared here"))
        clocks, inputs = defaultdict[int | None, Clock](Clock), list[int]()
        firsts: dict[int | None, tuple[Term, Type]] = {}
        for argument, (_, grade, needed), freedom in zip(term.arguments, used.context, used.freedom, strict=True):
            type_, clock, offset = self.term(argument)
            if (taken := lone_bit(needed)) and (given := lone_bit(type_)):
                offset += given[1] - taken[1]
            elif same_type(type_, needed):
                firsts.setdefault(freedom, (argument, type_))
            else:
                raise complaints.wrong_type(f"`{name}` needs `{complaints.brief(needed)}` here", argument, type_)
            if later := synchronise(clocks[freedom], grade or 0, clock, offset):
                raise complaints.gap(firsts[freedom], (argument, type_), later, f"before `{name}`")
            inputs += bits_of(type_)
        self.uses[used] = None
        result = with_bits(used.result, self.record.splice(used, clocks[None], inputs).__getitem__)
        return self.waiting(result, clocks[None], 0, term.schedule) if lone_bit(result) else (result, clocks[None], 0)

    def pair(self, term: Pair) -> Ready:
        """Γ ⊢ s : A and Δ ⊢ t : B give Γ, Δ ⊢ (s, t) : A * B."""
        first, clock, offset = self.term(term.first)
        second, other_clock, other_offset = self.term(term.second)
        if later := synchronise(clock, offset, other_clock, other_offset):
            raise complaints.gap((term.first, first), (term.second, second), later, "in this pair")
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
            elif len(term.binders) > 1:
                bindings += self.let_pair(term, bound)
            elif term.binders:
                bindings.append(self.let_bit(term, bound))
            else:
                self.let_unit(term, bound)
            term = term.body
        ready = self.term(term)
        self.release(bindings)
        return ready

    def let_bit(self, term: Let, bound: Ready) -> _Binding:
        if not lone_bit(bound[0]):
            raise complaints.plain_let(term.binders[0])
        return self.bind(term.binders[0], bound)

    def let_unit(self, term: Let, bound: Ready) -> None:
        """Γ ⊢ s : 1 and Δ ⊢ t : A give d + Γ, Δ ⊢ let * = s in t : A, for any d."""
        if not isinstance(bound[0], UnitType):
            raise complaints.wrong_type("`let *` needs a `1`", term.bound, bound[0])

    def let_pair(self, term: Let, bound: Ready) -> list[_Binding]:
        """Γ ⊢ s : A * B and x :^d A, y :^d B, Δ ⊢ t : C give d + Γ, Δ ⊢ let (x, y) = s in t : C."""
        rest, clock, offset = bound
        binders, bindings = term.binders, []
        if len(binders) > 2 or binders[0].name == binders[1].name:
            require_distinct(binders)
        for binder in binders[:-1]:
            if type(rest) is not Tensor:
                raise complaints.wrong_type(f"this `let` needs a tensor of {len(binders)} parts", term.bound, bound[0])
            bindings.append(self.bind(binder, (rest.first, clock, offset)))
            rest = rest.second
        bindings.append(self.bind(binders[-1], (rest, clock, offset)))
        return bindings

    def let_box(self, term: Let, grade: int, bound: Ready) -> _Binding:
        """Γ ⊢ s : [d] A and x :^e A, Δ ⊢ t : B give e − d + Γ, Δ ⊢ let box d x = s in t : B."""
        boxed, clock, offset = bound
        if not isinstance(boxed, Shifted) or boxed.grade != grade:
            raise complaints.wrong_type(f"`let box {grade}` needs a type `[{grade}] A`", term.bound, boxed)
        return self.bind(term.binders[0], (boxed.inner, clock, offset + grade))

    def bind(self, binder: Variable, ready: Ready) -> _Binding:
        binding = self.scope[binder.name] = _Binding(binder, ready, self.scope.get(binder.name))
        return binding

    def release(self, bindings: list[_Binding]) -> None:
        for binding in reversed(bindings):
            name = binding.binder.name
            if binding.use is None and not lone_bit(binding.ready[0]):
                raise complaints.unused(binding.binder, binding.ready[0])
            if binding.hidden is None:
                del self.scope[name]
            else:
                self.scope[name] = binding.hidden
