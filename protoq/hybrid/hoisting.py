"""Splits an unrolled kernel into classical code before, one quantum basic block, and classical code after.

A classical statement moves before the block when it commutes with everything left behind so far, and otherwise stays
after it, in order. Where an angle needs a value from a statement that stays, the part that computes that value is
also run before the block, on renamed copies. The modes guarantee that such a part reads no measurement.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace

from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Instruction
from protoq.circuit.shapes import PairShape, list_shape, qubits
from protoq.diagnostics import ProtoqError, Span
from protoq.hybrid import core
from protoq.hybrid.core import Body, Expression, Literal, Quantum, Read, Statement, Type, Variable
from protoq.hybrid.modes import check_kernel
from protoq.hybrid.names import Names


def split_kernel(kernel: Body, names: Names, span: Span) -> core.Kernel:
    kernel = _with_draws_first(kernel)
    splitter = _Splitter(kernel, names)
    for position, statement in enumerate(kernel):
        splitter.position = position
        if isinstance(statement, Quantum):
            splitter.quantum(statement)
        elif statement in splitter.staying:
            splitter.leave(statement)
        else:
            splitter.hoist(statement)
    return core.Kernel(splitter.before, splitter.block.finish(), splitter.after, splitter.origins, span)


def _with_draws_first(kernel: Body) -> Body:
    """A statement may be run in part both before the block and after it, and must see one `random()` both times."""
    draws: list[Statement] = []

    def without_draws(body: Body) -> list[Statement]:
        rest: list[Statement] = []
        for statement in body:
            if isinstance(statement, core.If):
                then, otherwise = without_draws(statement.then), without_draws(statement.otherwise)
                statement = replace(statement, then=then, otherwise=otherwise)
            (draws if core.is_draw(statement) else rest).append(statement)
        return rest

    rest = without_draws(kernel)
    return draws + rest


def _footprint(statement: Statement) -> tuple[list[Read], list[Read]]:
    """The places that a classical statement or a `Meas` may read, and those that it may write."""
    read: list[Read] = []
    written: list[Read] = []
    for inner in core.descendants([statement]):
        if place := core.written_place(inner):
            written.append(place)
            read += core.reads(place.index)
        match inner:
            case core.Assign(value=value) | core.Declare(value=value) | core.If(value) | core.While(value):
                read += core.reads(value)
            case core.For(_, first, last):
                read += core.reads(first, last)
    return read, written


def _staying(kernel: Body) -> tuple[set[Statement], dict[Variable, int]]:
    """The statements that stay after the block, and where each variable is last written by one that moves."""
    staying: set[Statement] = set()
    last_moved: dict[Variable, int] = {}
    read_late: set[Variable] = set()
    written_late: set[Variable] = set()
    for position, statement in enumerate(kernel):
        if isinstance(statement, Quantum) and not statement.target:
            continue
        read, written = ({place.variable for place in places} for places in _footprint(statement))
        commutes = written_late.isdisjoint(read | written) and read_late.isdisjoint(written)
        if commutes and not isinstance(statement, Quantum):
            last_moved.update(dict.fromkeys(written, position))
        else:
            staying.add(statement)
            read_late |= read
            written_late |= written
    return staying, last_moved


class _Splitter:
    def __init__(self, kernel: Body, names: Names) -> None:
        self.names = names
        self.needed = check_kernel(kernel, unrolled=True)
        self.needed_variables = {
            place.variable for statement in self.needed if (place := core.written_place(statement))
        }
        self.staying, self.last_moved = _staying(kernel)
        self.before: list[Statement] = []
        self.after: list[Statement] = []
        self.block = _BlockBuilder(kernel)
        self.origins = core.Origins([], [], [])
        self.position = 0
        self.copies: dict[Variable, Variable] = {}
        """Where the code before the block keeps the value of a variable that the code after it has yet to write."""
        self.snapshots: dict[Variable | str, Variable] = {}
        """The parameter that holds the present value of a variable, or a constant."""
        self.touched_after: set[tuple[Variable, int | None]] = set()

    def put_before(self, statement: Statement) -> None:
        self.before.append(statement)
        self.origins.before.append(self.position)

    def put_after(self, statement: Statement) -> None:
        self.after.append(statement)
        self.origins.after.append(self.position)
        read, written = _footprint(statement)
        self.touched_after.update((place.variable, _element(place)) for place in read + written)

    def hoist(self, statement: Statement) -> None:
        self.put_before(statement)
        for place in _footprint(statement)[1]:
            self.snapshots.pop(place.variable, None)

    def leave(self, statement: Statement) -> None:
        self.put_after(statement)
        if isinstance(statement, core.Assign) and statement in self.needed and not statement.place.variable.array:
            value = _renamed(statement.value, self.copies)
            self.put_before(core.Declare(self.new_copy(statement.place.variable), None, value))
            return
        inside = list(core.descendants([statement]))
        local = {inner.variable for inner in inside if isinstance(inner, core.Declare)}
        assigned = [inner.place for inner in inside if isinstance(inner, core.Assign) and inner in self.needed]
        for variable, place in {place.variable: place for place in assigned if place.variable not in local}.items():
            # An array is never itself a parameter, so its one copy may be written again. A scalar's may be in use.
            if not (variable.array and variable in self.copies):
                present = Read(self.copies.get(variable, variable), None, place.span)
                self.put_before(core.Declare(self.new_copy(variable), None, present))
        for part in self.sliced([statement]):
            self.put_before(part)

    def new_copy(self, variable: Variable) -> Variable:
        self.copies[variable] = replace(variable, name=self.names.numbered(variable.name))
        return self.copies[variable]

    def sliced(self, body: Body) -> list[Statement]:
        """The statements that angles need, under the same control, on the copies."""
        kept: list[Statement] = []
        copies = self.copies
        for statement in body:
            match statement:
                case core.Assign(place, value) if statement in self.needed:
                    kept.append(core.Assign(_renamed_place(place, copies), _renamed(value, copies)))
                case core.Declare(_, _, value) if statement in self.needed and core.is_draw(statement):
                    raise ProtoqError(
                        "an angle needs this `random()`, in a loop that must wait for the kernel's measurements",
                        value.span,
                        help="draw the numbers into an array before the kernel",
                    )
                case core.Declare(variable, _, value) if variable in self.needed_variables:
                    unused = Literal(core.ZERO[variable.type], variable.type, value.span)
                    value = _renamed(value, copies) if statement in self.needed else unused
                    kept.append(core.Declare(self.new_copy(variable), None, value))
                case core.If(condition, then, otherwise):
                    then, otherwise = self.sliced(then), self.sliced(otherwise)
                    kept += [core.If(_renamed(condition, copies), then, otherwise)] if then or otherwise else []
                case core.For(counter, first, last, inner) if inner := self.sliced(inner):
                    kept.append(core.For(counter, _renamed(first, copies), _renamed(last, copies), inner))
                case core.While(condition, inner) if inner := self.sliced(inner):
                    kept.append(core.While(_renamed(condition, copies), inner))
        return kept

    def quantum(self, statement: Quantum) -> None:
        angle = self.parameter(_renamed(statement.angle, self.copies)) if statement.angle else None
        self.block.add(statement, angle, statement.target and self.result(statement.target))
        self.origins.block.append(self.position)

    def parameter(self, angle: Expression) -> Variable:
        """A variable that holds this value of the angle from now until the block has run."""
        key: Variable | str | None = None
        match angle:
            case Read(variable, None) if self.last_moved.get(variable, -1) < self.position:
                return variable
            case Read(variable, None):
                key = variable
            case Literal(value):
                key = repr(value)
        if key in self.snapshots:
            return self.snapshots[key]
        stem = angle.variable.name if isinstance(angle, Read) else "angle"
        parameter = self.names.temporary(stem, Type.REAL, angle.span)
        self.put_before(core.Declare(parameter, None, angle))
        if key is not None:
            self.snapshots[key] = parameter
        return parameter

    def result(self, target: Read) -> Read:
        """Where the block leaves a measurement: in its target, unless code from above it still needs the old value."""
        variable, element = target.variable, _element(target)
        fixed = not variable.array or (element is not None and 0 <= element < (variable.size or 0))
        if fixed and self.touched_after.isdisjoint([(variable, element), (variable, None)]):
            return target
        result = Read(self.names.temporary(variable.name, Type.BOOL, target.span), None, target.span)
        self.put_before(core.Declare(result.variable, None, Literal(False, Type.BOOL, target.span)))
        self.put_after(core.Assign(target, result))
        return result


def _element(place: Read) -> int | None:
    return int(place.index.value) if isinstance(place.index, Literal) else None


def _renamed(expression: Expression, copies: Mapping[Variable, Variable]) -> Expression:
    match expression:
        case _ if not copies:
            return expression
        case Read():
            return _renamed_place(expression, copies)
        case core.Apply(operands=operands):
            return replace(expression, operands=tuple([_renamed(operand, copies) for operand in operands]))
        case core.Items(items):
            return replace(expression, items=tuple([_renamed(item, copies) for item in items]))
    return expression


def _renamed_place(place: Read, copies: Mapping[Variable, Variable]) -> Read:
    return Read(copies.get(place.variable, place.variable), place.index and _renamed(place.index, copies), place.span)


class _BlockBuilder:
    def __init__(self, kernel: Body) -> None:
        used = {qubit for statement in kernel if isinstance(statement, Quantum) for qubit in _numbers(statement)}
        self.wires = {qubit: wire for wire, qubit in enumerate(sorted(used))}
        self.builder = Builder(qubits(len(used)))
        self.instructions: dict[Hashable, Instruction] = {}
        self.angles: dict[Instruction, Variable] = {}
        self.targets: dict[Instruction, Read] = {}
        self.claims: dict[Instruction, Quantum] = {}

    def add(self, statement: Quantum, angle: Variable | None, target: Read | None) -> None:
        key = (statement.instruction, angle, target)
        if (instruction := self.instructions.get(key)) is None:
            instruction = self.instructions[key] = replace(statement.instruction)
            if angle:
                self.angles[instruction] = angle
            if target:
                self.targets[instruction] = target
            if statement.claim is not None:
                self.claims[instruction] = statement
        self.builder.add(instruction, [self.wires[qubit] for qubit in _numbers(statement)])

    def finish(self) -> core.Block:
        """Its outputs are its qubits, and then the bit of each measurement."""
        alive, shape = self.builder.alive, self.builder.input_shape
        bits = list(alive.values())[len(self.wires) :]
        circuit = self.builder.finish(list(alive), PairShape(shape, list_shape(bits)) if bits else shape)
        return core.Block(circuit, tuple(self.wires), self.angles, self.targets, self.claims)


def _numbers(statement: Quantum) -> list[int]:
    return [int(qubit.value) for qubit in statement.qubits if isinstance(qubit, Literal)]
