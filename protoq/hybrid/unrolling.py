"""Compiles a checked program: numbers its qubits, works out what is at mode C, and unrolls each kernel."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from protoq.circuit.counting import tally
from protoq.diagnostics import Label, ProtoqError, Span, plural
from protoq.hybrid import core
from protoq.hybrid.angles import Angles
from protoq.hybrid.arithmetic import checked_size, signed
from protoq.hybrid.core import Body, Compiled, Expression, Literal, Read, Scalar, Statement, Type, Value, Variable
from protoq.hybrid.families import Spelling, require_fit
from protoq.hybrid.folding import Folder
from protoq.hybrid.habits import warn_if_downward
from protoq.hybrid.hoisting import split_kernel
from protoq.hybrid.jumps import may_jump, without_jumps
from protoq.hybrid.modes import require_distinct
from protoq.hybrid.names import Names
from protoq.resources.limits import collector_paused, current_limits, exceeded, require_memory
from protoq.resources.progress import progress

_BYTES_PER_STEP = 800
_STEPS_BEFORE_FORECAST = 50_000
_COUNTERS_SHOWN = 4


def compile_program(body: Body, settings: Mapping[Variable, Value]) -> Compiled:
    """`settings` overrides the values of constants."""
    unroller = _Unroller(body, settings)
    with core.room_for_depth(), collector_paused(), progress("compiling", poll=lambda: unroller.steps):
        compiled = unroller.body(body, certain=True)
    return Compiled(compiled, unroller.names.unused("q"), unroller.qubits, unroller.width)


class _Unroller:
    """Throughout, `certain` says that no run-time control stands around a statement, so its faults need not wait."""

    def __init__(self, body: Body, settings: Mapping[Variable, Value]) -> None:
        statements = list(core.descendants(body))
        declared = [statement.variable for statement in statements if isinstance(statement, core.Declare)]
        declared += [statement.counter for statement in statements if isinstance(statement, core.For)]
        self.names = Names(variable.name for variable in declared if variable.array or not variable.static)
        self.unrolling = False
        """This is in a kernel, where the only jumps left are those of unrolled loops."""
        self.doubted: set[Span] = set()
        self.settings = settings
        self.folder = Folder()
        self.qubits: list[tuple[Variable, range]] = []
        self.ancillas: list[int] = []
        self.width = 0
        self.steps = 0
        self.repeats = 1
        """How often the unrolled loops around here will come back, as far as can be told."""
        self.steps_allowed = 0

    def body(self, body: Body, certain: bool) -> list[Statement]:
        compiled: list[Statement] = []
        for statement in body:
            self.statement(statement, certain, compiled)
        return compiled

    def statement(self, statement: Statement, certain: bool, into: list[Statement]) -> None:
        self.steps += 1
        fold = self.folder.fold
        match statement:
            case core.Quantum():
                self.quantum(statement, certain, into)
            case core.Assign(place, value):
                value = fold(value, certain)
                into.append(core.Assign(self.folder.place(place, certain), value))
            case core.Allocate():
                self.allocate(statement)
            case core.Declare():
                into += self.declare(statement, certain)
            case core.Output(key, value):
                into.append(core.Output(key, fold(value, certain)))
            case core.If():
                self.branch(statement, certain, into)
            case core.For() if statement.instruction:
                self.unroll(statement, certain, into)
            case core.For():
                into += self.loop(statement, certain)
            case core.While(condition, body):
                condition = fold(condition, certain)
                if not isinstance(condition, Literal) or condition.value:
                    into.append(core.While(condition, self.body(body, certain=False)))
            case core.Jump(leaves) if self.unrolling:
                raise core.JumpTaken(leaves)
            case core.Jump():
                into.append(statement)
            case core.Family():
                self.family(statement, certain, into)
            case core.Invoke(body, span):
                self.unrolling = True
                into.append(split_kernel(self.body(without_jumps(body), certain), self.names, span))
                self.unrolling = False

    def size(self, variable: Variable, size: Expression) -> int:
        return checked_size(variable, int(self.folder.scalar(size)), size.span)

    def allocate(self, statement: core.Allocate) -> None:
        variable, size = statement.variable, statement.size
        numbers = range(self.width, self.width + (self.size(variable, size) if size else 1))
        self.folder.known[variable] = numbers if size else numbers[0]
        self.qubits.append((variable, numbers))
        self.width = numbers.stop

    def rename(self, variable: Variable, size: int | None = None) -> Variable:
        renamed = replace(variable, name=self.names.claim(variable.name), static=False, size=size)
        self.folder.renamed[variable] = renamed
        return renamed

    def declare(self, statement: core.Declare, certain: bool) -> Body:
        variable, value = statement.variable, statement.value
        if variable.static:
            known = self.settings[variable] if variable in self.settings else self.folder.value(value)
            self.folder.known[variable] = known
            if isinstance(known, Scalar) or variable.type is Type.QUBIT:
                return []
            # An array of constants may still be indexed at run time.
            value = core.Items(tuple([Literal(item, value.type, value.span) for item in known]), value.type, value.span)
        size = self.size(variable, statement.size) if statement.size else None
        value = self.folder.fold(value, certain)
        if (given := core.array_size(value)) is not None:
            if size not in (None, given):
                title = f"`{variable.name}` has {plural(size, 'element')}, and is given {given:,}"
                raise ProtoqError(title, value.span)
            size = given
        return [core.Declare(self.rename(variable, size), None, value)]

    def branch(self, statement: core.If, certain: bool, into: list[Statement]) -> None:
        condition = self.folder.fold(statement.condition, certain or statement.instruction is not None)
        if not isinstance(condition, Literal):
            then = self.body(statement.then, certain=False)
            into.append(core.If(condition, then, self.body(statement.otherwise, certain=False)))
            return
        repeats, self.repeats = self.repeats, 1
        try:
            for inner in statement.then if condition.value else statement.otherwise:
                self.statement(inner, certain, into)
        finally:
            self.repeats = repeats

    def loop(self, statement: core.For, certain: bool) -> Body:
        first, last = self.folder.fold(statement.first, certain), self.folder.fold(statement.last, certain)
        if isinstance(first, Literal) and isinstance(last, Literal) and first.value > last.value:
            self.doubt(statement, int(first.value), int(last.value))
            return []
        counter = self.rename(statement.counter)
        return [core.For(counter, first, last, self.body(statement.body, certain=False))]

    def doubt(self, loop: core.For, first: int, last: int) -> None:
        if loop.counter.span not in self.doubted and warn_if_downward(loop, first, last):
            self.doubted.add(loop.counter.span)

    def unroll(self, statement: core.For, certain: bool, into: list[Statement]) -> None:
        first, last = int(self.folder.scalar(statement.first)), int(self.folder.scalar(statement.last))
        passes, span = max(last - first + 1, 0), statement.first.span.to(statement.last.span)
        self.doubt(statement, first, last)
        if may_jump(statement.body):
            passes = min(passes, 1)  # which is all that can be foreseen
        repeats, started, cost = self.repeats, self.steps, 0
        self.reserve(passes * len(statement.body), span, repeats)
        self.repeats *= passes
        with self.naming_pass(statement.counter):
            for number in range(first, last + 1):
                self.folder.known[statement.counter] = number
                before = self.steps
                try:
                    for inner in statement.body:
                        self.statement(inner, certain, into)
                except core.JumpTaken as jump:
                    if jump.leaves:
                        break
                cost, previous = self.steps - before, cost
                if self.steps - started > _STEPS_BEFORE_FORECAST:
                    self.reserve(min(cost, previous) * (last - number if passes > 1 else 1), span)
        self.repeats = repeats

    @contextmanager
    def naming_pass(self, counter: Variable) -> Iterator[None]:
        """Say in which pass of an unrolled loop a fault arose."""
        try:
            yield
        except ProtoqError as error:
            labels, number = error.diagnostic.labels, self.folder.known[counter]
            assert isinstance(number, int)
            if labels and len(labels) < _COUNTERS_SHOWN:
                label = Label(counter.span, f"when `{counter.name}` is {signed(number)}")
                error.diagnostic = replace(error.diagnostic, labels=(*labels, label))
            raise

    def reserve(self, steps: int, span: Span, repeats: int = 1) -> None:
        """Refuse at once an unrolling that would pass the limits only after a long time."""
        expected, limit = max(self.steps + steps, steps * repeats), current_limits().gates
        if expected <= self.steps_allowed:
            return
        if expected > limit:
            size = plural(steps * repeats if steps * repeats > limit else expected, "statement")
            raise exceeded("gates", f"this kernel is too large: it unrolls to {size}", span)
        require_memory((expected - self.steps) * _BYTES_PER_STEP, f"unrolling {plural(expected, 'statement')}", span)
        self.steps_allowed = expected

    def quantum(self, statement: core.Quantum, certain: bool, into: list[Statement]) -> None:
        if core.is_array(statement.qubits[0]):
            into += self.on_each(statement, certain)
            return
        qubits = [Literal(self.folder.scalar(qubit), Type.QUBIT, qubit.span) for qubit in statement.qubits]
        if len(qubits) > 1:
            numbered = [(int(qubit.value), qubit.span) for qubit in qubits]
            require_distinct(statement.instruction.name, numbered, self.spell)
        angle = statement.angle and self.folder.fold(statement.angle, certain)
        target = statement.target and self.folder.place(statement.target, certain)
        into.append(core.Quantum(statement.instruction, tuple(qubits), statement.span, angle, target))

    def on_each(self, statement: core.Quantum, certain: bool) -> Body:
        """`Prep` or `Meas` of a register."""
        (register,), target = statement.qubits, statement.target
        numbers = self.folder.value(register)
        assert isinstance(numbers, Sequence)
        self.reserve(len(numbers), statement.span, self.repeats)
        self.steps += len(numbers)
        targets: Sequence[Read | None] = self.places([target], certain) if target else [None] * len(numbers)
        if target and len(targets) != len(numbers):
            raise ProtoqError(
                "`Meas` needs one element for each qubit",
                target.span,
                f"this has {plural(len(targets), 'element')}",
                also=[Label(register.span, f"this has {plural(len(numbers), 'qubit')}")],
            )
        return [
            replace(statement, qubits=(Literal(number, Type.QUBIT, register.span),), target=place)
            for number, place in zip(numbers, targets, strict=True)
        ]

    def places(self, targets: Sequence[Read], certain: bool) -> list[Read]:
        each = [core.elements(self.folder.place(target, certain)) for target in targets]
        return [place for places in each for place in places if isinstance(place, Read)]

    def spell(self, qubit: int) -> str:
        variable, numbers = next(declared for declared in self.qubits if qubit in declared[1])
        return f"{variable.name}[{qubit - numbers.start}]" if variable.array else variable.name

    def family(self, use: core.Family, certain: bool, into: list[Statement]) -> None:
        operands = [self.folder.value(operand) for operand in use.operands]
        numbered = [
            (int(qubit), operand.span)
            for operand, value in zip(use.operands, operands, strict=True)
            for qubit in (value if isinstance(value, Sequence) else [value])
        ]
        require_distinct(use.name, numbered, self.spell)
        lengths = [len(value) if isinstance(value, Sequence) else None for value in operands]
        spelt: list[Statement] = []
        temporary = partial(self.temporary, spelt)
        angles = Angles(use, temporary)
        circuit = angles.build(self.folder, certain, lengths)
        targets = self.places(use.targets, certain)
        require_fit(use, circuit, len(numbered), len(targets))
        self.reserve(tally(circuit).steps, use.span, self.repeats)
        Spelling(use, [qubit for qubit, _ in numbered], self.ancilla, angles, spelt).spell(circuit, targets)
        self.steps += len(spelt)
        into += spelt

    def temporary(self, into: list[Statement], stem: str, value: Expression) -> Read:
        variable = self.names.temporary(stem, value.type, value.span)
        into.append(core.Declare(variable, None, value))
        return Read(variable, None, value.span)

    def ancilla(self, index: int) -> int:
        if index == len(self.ancillas):
            self.ancillas.append(self.width)
            self.width += 1
        return self.ancillas[index]
