"""Runs a compiled program on the simulator. Its code is turned into closures once, however often it is run."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

from protoq.circuit.circuit import Instruction
from protoq.diagnostics import ProtoqError
from protoq.hybrid import core
from protoq.hybrid.arithmetic import COMPARISONS, calculate, checked_index
from protoq.hybrid.core import Body, Compiled, Expression, Read, Statement, Variable
from protoq.hybrid.device import DenseDevice, Device, Gates, Luck
from protoq.hybrid.families import false_claim
from protoq.hybrid.habits import warn_if_downward
from protoq.hybrid.jumps import may_jump
from protoq.hybrid.sampling import Outputs, Run


@dataclass(slots=True)
class _Machine:
    store: dict[Variable, Any]
    device: Device
    outputs: Outputs


Code = Callable[[_Machine], Any]


def executable(program: Compiled, kind: type[Device] = DenseDevice) -> Run:
    """A function that runs the program once, from qubits in |0⟩."""
    with core.room_for_depth():
        code = _body(program.body)

    def run(luck: Luck) -> Outputs:
        machine = _Machine({}, kind(program.width, luck), {})
        with core.room_for_depth():
            code(machine)
        return machine.outputs

    return run


def _expression(expression: Expression) -> Code:
    match expression:
        case core.Literal(value):
            return lambda machine: value
        case Read(variable, None) if variable.array:
            return lambda machine: machine.store[variable].copy()
        case Read(variable, None):
            return lambda machine: machine.store[variable]
        case Read(variable):
            index = _index(expression)
            return lambda machine: machine.store[variable][index(machine)]
        case core.Items(items):
            parts = [_expression(item) for item in items]
            return lambda machine: [part(machine) for part in parts]
        case core.Apply("random"):
            return lambda machine: machine.device.luck.uniform()
    assert isinstance(expression, core.Apply)
    return _operation(expression)


def _operation(node: core.Apply) -> Code:
    first = _expression(node.operands[0])
    if len(node.operands) == 1:
        return lambda machine: calculate(node, first(machine))
    second = _expression(node.operands[1])
    if node.operator == "&&":
        return lambda machine: first(machine) and second(machine)
    if node.operator == "||":
        return lambda machine: first(machine) or second(machine)
    if compare := COMPARISONS.get(node.operator):
        return lambda machine: compare(first(machine), second(machine))
    return lambda machine: calculate(node, first(machine), second(machine))


def _index(place: Read) -> Code:
    assert place.index is not None
    index, size = _expression(place.index), place.variable.size or 0
    return lambda machine: checked_index(place, index(machine), size)


def _assignment(place: Read, value: Code) -> Code:
    variable = place.variable
    index = _index(place) if place.index else None

    def assign(machine: _Machine) -> None:
        if index is None:
            machine.store[variable] = value(machine)
        else:
            machine.store[variable][index(machine)] = value(machine)

    return assign


def _body(body: Body) -> Code:
    steps = [_statement(statement) for statement in body]

    def run(machine: _Machine) -> None:
        for step in steps:
            step(machine)

    return steps[0] if len(steps) == 1 else run


def _statement(statement: Statement) -> Code:
    match statement:
        case core.Assign(place, value):
            return _assignment(place, _expression(value))
        case core.Declare(variable, _, value):
            whole, code, size = Read(variable, None, variable.span), _expression(value), variable.size
            if size is not None and not core.is_array(value):
                return _assignment(whole, lambda machine: [code(machine)] * size)
            return _assignment(whole, code)
        case core.Output(key, value):
            code = _expression(value)
            return lambda machine: machine.outputs.update({key: code(machine)})
        case core.If(condition, then, otherwise):
            test, yes, no = _expression(condition), _body(then), _body(otherwise)
            return lambda machine: yes(machine) if test(machine) else no(machine)
        case core.For():
            return _for(statement)
        case core.While():
            return _while(statement)
        case core.Jump(leaves):
            return partial(_jump, leaves)
    assert isinstance(statement, core.Kernel)
    return _kernel(statement)


def _jump(leaves: bool, machine: _Machine) -> None:
    raise core.JumpTaken(leaves)


def _pass(body: Body) -> Code:
    """One pass of a loop, which gives True if it ends in `break`."""
    code = _body(body)

    def run(machine: _Machine) -> bool:
        try:
            code(machine)
        except core.JumpTaken as jump:
            return jump.leaves
        return False

    return run if may_jump(body) else code


def _for(loop: core.For) -> Code:
    counter, first, last, body = loop.counter, _expression(loop.first), _expression(loop.last), _pass(loop.body)
    warned = False

    def run(machine: _Machine) -> None:
        nonlocal warned
        start, end = first(machine), last(machine)
        if start > end and not warned:
            warned = warn_if_downward(loop, start, end)
        for number in range(start, end + 1):
            machine.store[counter] = number
            if body(machine):
                break

    return run


def _while(loop: core.While) -> Code:
    test, body = _expression(loop.condition), _pass(loop.body)

    def run(machine: _Machine) -> None:
        while test(machine) and not body(machine):
            pass

    return run


def _kernel(kernel: core.Kernel) -> Code:
    before = [_statement(statement) for statement in kernel.before]
    after = [_statement(statement) for statement in kernel.after]
    block, block_origins = _block(kernel)

    def run(machine: _Machine) -> None:
        # A fault ends only what followed it in the source. What preceded it still runs, and may have an earlier one.
        fault, block_due = None, block
        try:
            for step in before:
                step(machine)
        except ProtoqError as error:
            fault, position = error, kernel.origins.before[before.index(step)]
            block_due = block[: bisect_left(block_origins, position)]
        try:
            for step in block_due:
                step(machine)
        except ProtoqError as error:
            fault, position = error, block_origins[block.index(step)]
        for step in after[: bisect_right(kernel.origins.after, position)] if fault else after:
            step(machine)
        if fault:
            raise fault

    return run


def _block(kernel: core.Kernel) -> tuple[list[Code], list[int]]:
    """The steps of a block, with where each ends in the source. Gates in a row are one step, so they can be fused."""
    block, steps, origins = kernel.block, list[Code](), list[int]()
    operations = zip(block.operations, kernel.origins.block, strict=True)
    for unitary, group in groupby(operations, lambda entry: entry[0][0].gate.matrix is not None):
        members, positions = zip(*group, strict=True)
        steps += [_gates(block, members)] if unitary else [_collapse(block, *member) for member in members]
        origins += positions[-1:] if unitary else positions
    return steps, origins


def _gates(block: core.Block, operations: Sequence[tuple[Instruction, list[int]]]) -> Code:
    angles = [block.angles[instruction] for instruction, _ in operations if instruction in block.angles]
    gates = Gates(operations)

    def apply(machine: _Machine) -> None:
        store = machine.store
        machine.device.apply_all(gates, [store[angle] for angle in angles])

    return apply


def _collapse(block: core.Block, instruction: Instruction, qubits: list[int]) -> Code:
    """`Meas` or `Prep`."""
    (qubit,) = qubits
    if target := block.targets.get(instruction):
        return _assignment(target, lambda machine: machine.device.measure(qubit))
    ending = block.claims.get(instruction)

    def prepare(machine: _Machine) -> None:
        if ending and not machine.device.holds(qubit, claim := bool(ending.claim)):
            raise false_claim(claim, instruction, ending.span)
        machine.device.prepare(qubit)

    return prepare
