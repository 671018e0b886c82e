"""The meaning of a hybrid program: its statements run one at a time in the order written, with nothing compiled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import QUBIT
from protoq.circuit.walk import Walk
from protoq.diagnostics import Span
from protoq.hybrid import core
from protoq.hybrid.arithmetic import DECISIVE, calculate, checked_index, checked_size
from protoq.hybrid.core import Body, Expression, Read, Statement, Value, Variable
from protoq.hybrid.device import DenseDevice, Device, Luck
from protoq.hybrid.families import bit_result, false_claim
from protoq.hybrid.sampling import Outputs


def interpret(body: Body, settings: Mapping[Variable, Value], luck: Luck, kind: type[Device] = DenseDevice) -> Outputs:
    """One run of a program that compiles."""
    interpreter = _Interpreter(settings, kind(0, luck))
    with core.room_for_depth():
        interpreter.run(body)
    return interpreter.outputs


class _Interpreter:
    def __init__(self, settings: Mapping[Variable, Value], device: Device) -> None:
        self.settings = settings
        self.store: dict[Variable, Any] = {}
        self.device = device
        self.numbers = count()
        self.outputs: Outputs = {}

    def evaluate(self, expression: Expression) -> Any:
        match expression:
            case core.Literal(value):
                return value
            case Read(variable, None):
                return list(self.store[variable]) if variable.array else self.store[variable]
            case Read(variable):
                return self.store[variable][self.index(expression)]
            case core.Length(variable):
                return len(self.store[variable])
            case core.Apply("random"):
                return self.device.luck.uniform()
            case core.Items(items):
                return [self.evaluate(item) for item in items]
            case core.Apply(operator, (left, right)) if operator in DECISIVE:
                return DECISIVE[operator] if self.evaluate(left) == DECISIVE[operator] else self.evaluate(right)
        return calculate(expression, *[self.evaluate(operand) for operand in expression.operands])

    def index(self, place: Read) -> int:
        assert place.index is not None
        return checked_index(place, self.evaluate(place.index), len(self.store[place.variable]))

    def assign(self, place: Read, value: Value) -> None:
        if place.index is None:
            self.store[place.variable] = value
        else:
            self.store[place.variable][self.index(place)] = value

    def run(self, body: Body) -> None:
        for statement in body:
            self.step(statement)

    def breaks(self, body: Body) -> bool:
        try:
            self.run(body)
        except core.JumpTaken as jump:
            return jump.leaves
        return False

    def step(self, statement: Statement) -> None:
        evaluate = self.evaluate
        match statement:
            case core.Allocate(variable, None):
                self.store[variable] = self.new_qubit()
            case core.Allocate(variable, size) if size:
                self.store[variable] = [self.new_qubit() for _ in range(evaluate(size))]
            case core.Declare(variable) if variable in self.settings:
                self.store[variable] = self.settings[variable]
            case core.Declare(variable, size, value) if size and not core.is_array(value):
                self.store[variable] = checked_size(variable, evaluate(size), size.span) * [evaluate(value)]
            case core.Declare(variable, _, value):
                self.store[variable] = evaluate(value)
            case core.Assign(place, value):
                self.assign(place, evaluate(value))
            case core.If(condition, then, otherwise):
                self.run(then if evaluate(condition) else otherwise)
            case core.For(counter, first, last, body):
                for number in range(evaluate(first), evaluate(last) + 1):
                    self.store[counter] = number
                    if self.breaks(body):
                        break
            case core.While(condition, body):
                while evaluate(condition) and not self.breaks(body):
                    pass
            case core.Jump(leaves):
                raise core.JumpTaken(leaves)
            case core.Output(key, value):
                self.outputs[key] = evaluate(value)
            case core.Invoke(body):
                self.run(body)
            case core.Quantum():
                self.quantum(statement)
            case core.Family():
                self.family(statement)

    def new_qubit(self, value: int = 0) -> int:
        self.device.add(qubit := next(self.numbers), value)
        return qubit

    def quantum(self, statement: core.Quantum) -> None:
        qubits = [self.evaluate(qubit) for qubit in statement.qubits]
        whole = core.is_array(statement.qubits[0])
        if statement.target:
            result = list(map(self.device.measure, qubits[0])) if whole else self.device.measure(qubits[0])
            self.assign(statement.target, result)
        elif statement.instruction.gate is gates.RESET:
            for qubit in qubits[0] if whole else qubits:
                self.device.prepare(qubit)
        else:
            angles = (self.evaluate(statement.angle),) if statement.angle else ()
            self.device.apply(replace(statement.instruction, parameters=angles), qubits)

    def family(self, use: core.Family) -> None:
        operands = [self.evaluate(operand) for operand in use.operands]
        lengths = [len(operand) if isinstance(operand, list) else None for operand in operands]
        qubits = [qubit for operand in operands for qubit in (operand if isinstance(operand, list) else [operand])]
        arguments = [self.evaluate(argument) for argument in use.arguments]
        circuit = use.build([tuple(one) if isinstance(one, list) else one for one in arguments], lengths, use.span)
        outputs, bits = self.apply(circuit, qubits, use.span)
        self.device.rename(dict(zip(outputs or [self.new_qubit() for _ in qubits], qubits, strict=True)))
        results = iter(bits)
        for target in use.targets:
            whole = core.is_array(target)
            self.assign(target, [next(results) for _ in self.store[target.variable]] if whole else next(results))

    def apply(self, circuit: Circuit, qubits: Sequence[int], use: Span) -> tuple[list[int], list[bool]]:
        """Run a circuit on these qubits, and give the qubits that hold its outputs, and its bits."""
        device, walk = self.device, Walk(circuit)
        place, bits = dict(enumerate(qubits)), dict[int, bool]()
        for instruction, wires in walk:
            gate, guards = instruction.gate, instruction.conditions
            if gate.matrix is not None:
                if all(bits[wire] for wire in wires[:guards]):
                    device.apply(instruction, [place[wire] for wire in wires[guards:]])
            elif gate in (gates.INIT0, gates.INIT1):
                place[wires[0]] = self.new_qubit(gate is gates.INIT1)
            elif gate is gates.RESET:
                device.prepare(place[wires[0]])
            elif QUBIT in gate.inputs:
                qubit = place[wires[0]]
                if gate in (gates.TERM0, gates.TERM1) and not device.holds(qubit, gate is gates.TERM1):
                    raise false_claim(gate is gates.TERM1, instruction, use)
                bits[wires[-1]] = device.measure(qubit)
                if QUBIT not in gate.outputs:
                    device.remove(qubit, bits[wires[-1]])
            else:
                wire, value = bit_result(instruction, wires, [bits[wire] for wire in wires[: len(instruction.inputs)]])
                bits[wire] = value
        outputs = list(zip(walk.outputs, circuit.output_types, strict=True))
        kept = [place[wire] for wire, kind in outputs if kind is QUBIT]
        return kept, [bits[wire] for wire, kind in outputs if kind is not QUBIT]
