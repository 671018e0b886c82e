"""Writes OpenQASM 3 that has no classical variable but bits, which is all that Qiskit reads, where that can be done.

The classical code is run as the file is written. What waits for a measurement becomes an `if` or a `while` on a bit.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial

from protoq.circuit.circuit import Instruction
from protoq.diagnostics import ProtoqError
from protoq.formats.qasm_out.spelling import gate_statement, show_angle
from protoq.formats.registers.names import Names
from protoq.hybrid import core
from protoq.hybrid.arithmetic import DECISIVE, calculate, checked_index
from protoq.hybrid.bit_states import BeyondBitsError, Bit, Held, State, UndecidedError, formula, merged
from protoq.hybrid.core import Body, Compiled, Expression, Read, Scalar, Statement
from protoq.hybrid.jumps import without_jumps
from protoq.hybrid.listing import Writer

_MOST_STEPS = 200_000
_STEPS_PER_INSTRUCTION = 10
_MOST_NESTED = 32
_CELLS_PER_STEP = 8
_PLACEHOLDER = re.compile(r"<(\d+)>")


def write_plain(program: Compiled) -> list[list[str]] | None:
    """The declarations and the statements, or None if the program needs more than bits."""
    outputs = [statement for statement in program.body if isinstance(statement, core.Output)]
    if not program.kernels or any(output.value.type is not core.Type.BOOL for output in outputs):
        return None
    writer = _PlainWriter(program)
    try:
        writer.body(without_jumps(program.body, keep_for=True))
        declarations, spelt = writer.registers(outputs)
    except (BeyondBitsError, ProtoqError):
        return None
    return [declarations, [_PLACEHOLDER.sub(lambda found: spelt[int(found[1])], line) for line in writer.lines]]


class _PlainWriter:
    def __init__(self, program: Compiled) -> None:
        self.program = program
        self.state = State()
        self.lines: list[str] = []
        """A bit is written `<address>` until it is known which are outputs."""
        self.homes: dict[Hashable, Bit] = {}
        self.read: set[core.Variable] = set()
        self.depth = 0
        self.names = Names()
        self.qubits, self.scratch = map(self.names.fresh, ["q", "c"])
        size = sum(len(kernel.block.circuit.actions) for kernel in program.kernels)
        self.steps = iter(range(_MOST_STEPS + _STEPS_PER_INSTRUCTION * size))

    def spend(self, count: int = 1) -> None:
        for _ in range(count):
            if next(self.steps, None) is None:
                raise BeyondBitsError

    def saved(self, state: State) -> State:
        self.spend(len(state.values) // _CELLS_PER_STEP)
        return state.copy()

    def held(self, expression: Expression) -> Held:
        match expression:
            case core.Literal(value):
                return value
            case Read(variable):
                self.read.add(variable)
                return self.state.values.get(self.cell(expression))
        assert isinstance(expression, core.Apply)
        if not expression.operands:
            return None
        first = self.held(expression.operands[0])
        if expression.operator in DECISIVE and isinstance(first, bool):
            return first if first == DECISIVE[expression.operator] else self.held(expression.operands[1])
        operands = [first, *[self.held(operand) for operand in expression.operands[1:]]]
        if all(isinstance(operand, Scalar) for operand in operands):
            return calculate(expression, *operands)
        return formula(expression, *operands)

    def value(self, expression: Expression) -> Scalar:
        return self.state.decide(self.held(expression), self.steps)

    def cell(self, place: Read) -> Hashable:
        index = place.index and checked_index(place, int(self.value(place.index)), place.variable.size or 0)
        return place.variable, index

    def body(self, body: Body) -> None:
        self.spend()
        for statement in body:
            self.spend()
            self.deciding(partial(self.statement, statement))

    def deciding(self, work: Callable[[], None]) -> None:
        """Do work that asks for bits only before it changes anything, once for each way that they may fall."""
        try:
            return work()
        except UndecidedError as undecided:
            bit = undecided.bit
        start, sides = self.state, []
        for value in (True, False):
            self.state = self.saved(start)
            self.state.facts[bit.address] = value
            sides.append((self.braced(partial(self.deciding, work)), self.state))
        (yes, one), (no, other) = sides
        intact = one.facts[bit.address] is True and other.facts[bit.address] is False
        self.state = merged(one, other, bit if intact else None)
        if yes == no:
            self.lines += [line[2:] for line in yes]
        elif yes and no:
            self.lines += [f"if (<{bit.address}>) {{", *yes, "} else {", *no, "}"]
        else:
            self.lines += [f"if ({'!' * (not yes)}<{bit.address}>) {{", *yes, *no, "}"]

    def braced(self, work: Callable[[], None]) -> list[str]:
        """The lines of work that is under the control of a bit."""
        outer, self.lines = self.lines, []
        self.depth += 1
        if self.depth > _MOST_NESTED:
            raise BeyondBitsError
        work()
        self.depth -= 1
        lines, self.lines = self.lines, outer
        return ["  " + line for line in lines]

    def statement(self, statement: Statement) -> None:
        match statement:
            case core.Assign(place, value):
                self.state.values[self.cell(place)] = self.held(value)
            case core.Declare(variable, _, value):
                self.spend(variable.size or 0)
                values = [self.held(element) for element in core.elements(value)]
                if variable.size is None:
                    self.state.values[variable, None] = values[0]
                for index in range(variable.size or 0):
                    self.state.values[variable, index] = values[index % len(values)]
            case core.Output(key, value):
                values = [self.held(element) for element in core.elements(value)]
                self.state.values.update({(key, index): held for index, held in enumerate(values)})
            case core.If(condition, then, otherwise):
                self.body(then if self.value(condition) else otherwise)
            case core.For():
                self.for_(statement)
            case core.While():
                self.while_(statement)
            case core.Kernel(before, block, after):
                self.body(before)
                self.block(block)
                self.body(after)

    def for_(self, loop: core.For) -> None:
        first, last = int(self.value(loop.first)), int(self.value(loop.last))
        for number in range(first, last + 1):
            self.state.values[loop.counter, None] = number
            self.read.discard(loop.counter)
            before, start = self.saved(self.state), len(self.lines)
            self.body(loop.body)
            if number < last and loop.counter not in self.read and self.state == before:
                # Every pass from here on is the same.
                if lines := ["  " + line for line in self.lines[start:]]:
                    self.lines[start:] = [f"for int {self.names.fresh('i')} in [{number}:{last}] {{", *lines, "}"]
                return

    def while_(self, loop: core.While) -> None:
        while True:
            try:
                going = self.value(loop.condition)
            except UndecidedError as undecided:
                bit = undecided.bit
                break
            if not going:
                return
            self.body(loop.body)
        wanted = self.going_on(loop, bit)
        while True:
            head = self.saved(self.state)
            self.state.facts[bit.address] = wanted
            lines = self.braced(partial(self.body, loop.body))
            self.state = merged(head, self.state, None)
            if self.state == head:
                break
            if self.going_on(loop, bit) != wanted:
                raise BeyondBitsError
        self.lines += [f"while ({'!' * (not wanted)}<{bit.address}>) {{", *lines, "}"]
        self.state.facts[bit.address] = not wanted

    def going_on(self, loop: core.While, bit: Bit) -> bool:
        """The value of the one bit on which the loop goes on."""
        results = []
        for value in (True, False, None):
            self.state.facts[bit.address] = value
            with suppress(UndecidedError):
                results.append(self.value(loop.condition))
        if results not in ([True, False], [False, True]):
            raise BeyondBitsError
        return bool(results[0])

    def block(self, block: core.Block) -> None:
        for instruction, numbers in block.operations:
            self.spend()
            qubits = [f"{self.qubits}[{number}]" for number in numbers]
            if target := block.targets.get(instruction):
                bit = self.homes.setdefault(cell := self.cell(target), Bit(len(self.homes)))
                self.spend(len(self.state.values) // _CELLS_PER_STEP**2 if bit.address in self.state.facts else 0)
                self.state.overwrite(bit)
                self.state.values[cell] = bit
                self.lines.append(f"<{bit.address}> = measure {qubits[0]};")
            elif angle := block.angles.get(instruction):
                self.deciding(partial(self.rotation, instruction, qubits, Read(angle, None, angle.span)))
            else:
                self.lines.append(gate_statement(instruction, qubits))

    def rotation(self, instruction: Instruction, qubits: Sequence[str], angle: Read) -> None:
        if value := float(self.value(angle)):
            self.lines.append(gate_statement(instruction, qubits, show_angle(value)))

    def registers(self, outputs: Sequence[core.Output]) -> tuple[list[str], dict[int, str]]:
        """The declarations, with a register for each output and then one for the other bits, and each bit's name."""
        legend = ", ".join(Writer(self.program).legend(self.qubits))
        lines = [f"qubit[{self.program.width}] {self.qubits};  // {legend}"] if self.program.width else []
        spelt: dict[int, str] = {}
        for output in outputs:
            name, size = self.names.fresh(output.key), core.array_size(output.value)
            if size == 0:
                raise BeyondBitsError
            lines.append(f"bit {name};" if size is None else f"bit[{size}] {name};")
            for index in range(size or 1):
                value = self.state.values[output.key, index]
                if isinstance(value, Bit) and value.address not in spelt:
                    spelt[value.address] = name if size is None else f"{name}[{index}]"
                elif self.state.settled(value) is not False:
                    raise BeyondBitsError
        if others := [bit.address for bit in self.homes.values() if bit.address not in spelt]:
            lines.append(f"bit[{len(others)}] {self.scratch};")
            spelt |= {address: f"{self.scratch}[{index}]" for index, address in enumerate(others)}
        return lines, spelt
