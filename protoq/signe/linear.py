"""The linear pass, which composes a block's morphism: contraction, weakening, strictness and orthogonality.

Statements that depend on no free qubit wait until something needs them. So an unused argument is never prepared,
and a strict one that only the branches of a conditional use is prepared inside them, where its state is known. One
that leaves garbage is prepared outside, where garbage is allowed.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from protoq.diagnostics import Label
from protoq.signe import refusals
from protoq.signe.budget import Budget
from protoq.signe.conditionals import measured_conditional, quantum_conditional
from protoq.signe.core import Block, Choose, Compiled, Move, Prepare, Statement, Uses, Variable
from protoq.signe.morphism import Draft, Morphism
from protoq.signe.operations import ALWAYS, Rotate
from protoq.signe.orthogonality import Refusal, prove
from protoq.signe.unitaries import X, preparation

_LARGEST_REMEMBERED = 32


def morphism_of(inputs: Sequence[Variable], block: Block, budget: Budget) -> tuple[Morphism, list[Label]]:
    """The morphism of a block, and for each garbage wire, where it is dropped."""
    qubits = [variable for variable in inputs if variable.is_qubit]
    return _Compilation(budget).morphism(qubits, block, ())


@dataclass(frozen=True, eq=False, slots=True)
class _Plan:
    """A statement, and the waiting statements that it needs."""

    statement: Statement
    before: list[_Plan]
    inside: list[tuple[_Plan, list[Variable]]]
    """Those that only its branches need, each with the variables that it gives them."""


@dataclass(eq=False, slots=True)
class _Group:
    """Waiting statements that are joined by their variables."""

    plan: _Plan
    offered: dict[Variable, int]
    """The variables that later statements use, and how often."""
    strict: bool = True


class _Compilation:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.conditionals: dict[tuple[bool, Morphism, Morphism], Morphism] = {}

    def morphism(
        self, inputs: Sequence[Variable], block: Block, given: Sequence[Compiled]
    ) -> tuple[Morphism, list[Label]]:
        scope, wires = _Scope(self, Draft(len(inputs)), block.uses), range(len(inputs))
        scope.receive(inputs, wires)
        outputs = scope.run(block, given)
        return scope.draft.finish(wires, outputs, scope.garbage), list(scope.garbage.values())

    def conditional(self, statement: Choose, then: Morphism, otherwise: Morphism) -> Morphism:
        """Inlining meets the same small conditionals again and again, so they are remembered."""
        size = _size(then) + _size(otherwise)
        key = statement.term.keyword == "if", then, otherwise
        if size <= _LARGEST_REMEMBERED and (known := self.conditionals.get(key)):
            return known
        self.budget.spend(size)
        if key[0]:
            morphism = measured_conditional(then, otherwise)
        elif isinstance(witness := prove(then, otherwise, self.budget), Refusal):
            raise refusals.not_orthogonal(statement, witness.overlap)
        else:
            morphism = quantum_conditional(witness)
        if size <= _LARGEST_REMEMBERED:
            self.conditionals[key] = morphism
        return morphism


def _size(morphism: Morphism) -> int:
    return morphism.width + sum([2 + len(operation.controls) for operation in morphism.operations])


class _Scope:
    def __init__(self, compilation: _Compilation, draft: Draft, uses: Uses) -> None:
        self.compilation = compilation
        self.draft = draft
        self.garbage: dict[int, Label] = {}
        self.uses = uses
        self.wires: dict[Variable, int] = {}
        self.remaining: dict[Variable, int] = {}
        self.waiting: dict[Variable, _Group] = {}

    def run(self, block: Block, given: Sequence[Compiled] = ()) -> list[int]:
        for statement in (*given, *block.statements):
            self.schedule(statement)
        for variable in block.results:
            if group := self.waiting.get(variable):
                self.release(group)
                self.execute(group.plan)
        return self.take(block.results)

    def receive(self, variables: Iterable[Variable], wires: Iterable[int]) -> None:
        """Weakening: a qubit that nothing uses is garbage."""
        for variable, wire in zip([variable for variable in variables if variable.is_qubit], wires, strict=True):
            if count := self.uses.get(variable):
                self.wires[variable], self.remaining[variable] = wire, count
            else:
                self.garbage[wire] = refusals.dropped(variable, self.compilation.budget.span)

    def take(self, variables: Iterable[Variable], counts: Uses | None = None) -> list[int]:
        """Contraction: a qubit that will be used again is shared with a new one by a CNOT."""
        wires = []
        for variable in variables:
            if variable.is_qubit:
                wires.append(wire := self.wires[variable])
                self.remaining[variable] -= counts[variable] if counts else 1
                if self.remaining[variable]:
                    self.wires[variable] = self.draft.allocate()
                    self.draft.add(Rotate(frozenset([(wire, 1)]), self.wires[variable], X))
        return wires

    def schedule(self, statement: Statement) -> None:
        plan = _Plan(statement, [], [])
        found = [self.waiting.get(variable) for variable in statement.uses]
        groups = [group for group in dict.fromkeys(found) if group]
        for group in groups:
            if isinstance(statement, Choose) and group.strict and _only_branches_use(group, statement):
                plan.inside.append((group.plan, list(group.offered)))
            else:
                plan.before.append(group.plan)
        if None in found:
            for group in groups:
                self.release(group)
            self.execute(plan)
        else:
            self.join(plan, groups)

    def release(self, group: _Group) -> None:
        for variable in group.offered:
            del self.waiting[variable]

    def join(self, plan: _Plan, groups: list[_Group]) -> None:
        """Make one group of a statement and those it needs, by adding the smaller ones to the largest."""
        *smaller, joined = sorted(groups, key=lambda group: len(group.offered)) or [_Group(plan, {})]
        joined.plan = plan
        joined.strict = self.is_strict(plan.statement) and all(group.strict for group in groups)
        added = {variable: self.uses[variable] for variable in plan.statement.outputs if variable in self.uses}
        for group in smaller:
            added.update(group.offered)
        joined.offered.update(added)
        self.waiting.update(dict.fromkeys(added, joined))
        for variable, count in plan.statement.uses.items():
            joined.offered[variable] -= count
            if not joined.offered[variable]:
                del joined.offered[variable], self.waiting[variable]

    def is_strict(self, statement: Statement) -> bool:
        if isinstance(statement, Choose) and statement.term.keyword == "if":
            return False
        return all(variable in self.uses for variable in statement.outputs if variable.is_qubit)

    def execute(self, plan: _Plan) -> None:
        for needed in plan.before:
            self.execute(needed)
        match statement := plan.statement:
            case Move():
                self.draft.shift(ALWAYS, statement.angle)
                wires = self.take(statement.inputs)
            case Prepare():
                angle, state = preparation(statement.amplitudes)
                self.draft.shift(ALWAYS, angle)
                wires = [self.draft.allocate(state)]
            case Choose():
                wires = self.choose(statement, [self.precompile(needed, names) for needed, names in plan.inside])
            case _:
                assert isinstance(statement, Compiled)
                self.compilation.budget.spend(_size(statement.morphism))
                wires = self.draft.compose(statement.morphism, [])
        self.receive(statement.outputs, wires)

    def precompile(self, plan: _Plan, variables: list[Variable]) -> Compiled:
        """Compile an argument once for both branches, or nested conditionals would double the work at each level."""
        scope = _Scope(self.compilation, Draft(), self.uses)
        scope.execute(plan)
        return Compiled(variables, {}, scope.draft.finish([], scope.take(variables)))

    def choose(self, statement: Choose, given: list[Compiled]) -> list[int]:
        control = self.condition(statement)
        known = {variable for argument in given for variable in argument.outputs}
        free = {**statement.then.free, **statement.otherwise.free}
        shared = [variable for variable in free if variable.is_qubit and variable not in known]
        branches = []
        for block in (statement.then, statement.otherwise):
            morphism, dropped = self.compilation.morphism(shared, block, given)
            if dropped and statement.term.keyword != "if":
                unused = next((variable for variable in shared if variable not in block.free), None)
                raise refusals.branch_not_strict(statement, block, dropped[0], unused)
            branches.append(morphism)
        morphism = self.compilation.conditional(statement, *branches)
        counts = {variable: statement.uses[variable] - statement.condition.free.get(variable, 0) for variable in shared}
        wires = self.draft.compose(morphism, [control, *self.take(shared, counts)])
        for wire in wires[morphism.outputs :]:
            self.garbage[wire] = refusals.measured(statement)
        return wires[: morphism.outputs]

    def condition(self, statement: Choose) -> int:
        block = statement.condition
        if not block.statements:
            return self.take(block.results)[0]
        scope = _Scope(self.compilation, self.draft, block.uses)
        scope.receive(block.free, self.take(block.free, block.free))
        (control,) = scope.run(block)
        if scope.garbage and statement.term.keyword != "if":
            raise refusals.condition_not_strict(statement, next(iter(scope.garbage.values())))
        self.garbage.update(scope.garbage)
        return control


def _only_branches_use(group: _Group, statement: Choose) -> bool:
    """Whether all that is left of a group goes into the branches of a conditional, at most once on each path."""
    return len(group.offered) <= len(statement.uses) and all(
        count == 1 and variable in statement.uses and variable not in statement.condition.free
        for variable, count in group.offered.items()
    )
