"""The gates that an OpenQASM 3 program knows, and what a statement that applies one comes to."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from openqasm3 import ast

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction
from protoq.diagnostics import ProtoqError, Span, did_you_mean, plural
from protoq.formats.qasm_in import values as values
from protoq.formats.qasm_in.expressions import Evaluator, Variable
from protoq.formats.qasm_in.values import Qubits
from protoq.formats.qiskit_reader import power
from protoq.formats.registers.assembly import Command, Repeat
from protoq.formats.registers.names import STANDARD_GATES
from protoq.formats.registers.unitaries import STANDARD, Standard, Step, called, controlled, inverse, placed


class GateLibrary:
    def __init__(self, evaluator: Evaluator, run: Callable[[Any, dict[str, Variable]], list[Command]]) -> None:
        """`run` gives the commands of a gate definition, with its parameters and qubits bound."""
        self.evaluator = evaluator
        self.run = run
        self.known = {name: STANDARD[name] for name in ("U", "gphase")}
        self.defined: set[str] = set(self.known)
        self.instances: dict[tuple[str, tuple[float, ...]], list[Step]] = {}

    def include(self, file: str) -> None:
        if file not in ("stdgates.inc", "qelib1.inc"):
            raise ProtoqError(f"cannot include `{file}`")
        self.known = {
            name: STANDARD[name] for name in (STANDARD if file == "qelib1.inc" else STANDARD_GATES)
        } | self.known

    def define(self, node: Any) -> None:
        name, formals = node.name.name, [formal.name for formal in (*node.arguments, *node.qubits)]
        if name in self.defined or (name in self.known and name in STANDARD_GATES):
            raise ProtoqError(f"the gate `{name}` is already defined")
        if len(set(formals)) < len(formals):
            raise ProtoqError(f"two arguments of `{name}` have the same name")
        for statement in node.body:
            if isinstance(statement, ast.QuantumGate):
                self.evaluator.located(statement.name, self.find, statement.name.name)

        def steps(angles: tuple[float, ...], span: Span | None) -> list[Step]:
            if (name, angles) not in self.instances:
                width = len(node.qubits)
                actuals = [*angles, *[Qubits([position], single=True) for position in range(width)]]
                commands = self.run(node, dict(zip(formals, map(Variable, actuals), strict=True)))  # type: ignore[arg-type]
                self.instances[name, angles] = called(_steps(commands, width), width, name)
            return self.instances[name, angles]

        self.defined.add(name)
        self.known[name] = Standard(len(node.arguments), len(node.qubits), steps)
        if not node.arguments:
            steps((), None)

    def find(self, name: str) -> Standard:
        if name not in self.known:
            include = 'the standard gates need `include "stdgates.inc";`' if name in STANDARD_GATES else None
            raise ProtoqError(f"the gate `{name}` is not defined", help=include or did_you_mean(name, self.known))
        return self.known[name]

    def applied(self, node: Any) -> list[Step]:
        evaluator = self.evaluator
        is_phase = isinstance(node, ast.QuantumPhase)
        name, arguments = ("gphase", [node.argument]) if is_phase else (node.name.name, node.arguments)
        gate = evaluator.located(node if is_phase else node.name, self.find, name)
        if len(arguments) != gate.angles:
            raise ProtoqError(f"`{name}` takes {plural(gate.angles, 'parameter')}, not {len(arguments)}")
        angles = tuple([evaluator.value(argument, values.real) for argument in arguments])
        counts = [self.control_count(modifier) for modifier in node.modifiers]
        operands = [evaluator.qubits(operand) for operand in node.qubits]
        wanted = gate.width + sum(counts)
        if len(operands) != wanted and not (is_phase and len(operands) > wanted):
            raise ProtoqError(f"`{name}` takes {plural(wanted, 'qubit')} here, not {len(operands)}")
        steps, width = gate.steps(angles, evaluator.span(node)), gate.width
        for modifier, count in reversed(list(zip(node.modifiers, counts, strict=True))):
            if count:
                steps, width = controlled(steps, width, [modifier.modifier.name == "ctrl"] * count), width + count
            elif modifier.modifier.name == "pow":
                steps = power(steps, width, evaluator.value(modifier.argument, _exponent))
            else:
                steps = inverse(steps, width)
        return [step for wires in _broadcast(operands) for step in placed(steps, wires)]

    def control_count(self, modifier: Any) -> int:
        if not modifier.modifier.name.endswith("ctrl"):
            return 0
        count: int = 1 if modifier.argument is None else self.evaluator.value(modifier.argument, values.whole)
        if count < 1:
            raise ProtoqError("the number of controls must be at least 1")
        return count


def _exponent(value: values.Value) -> float:
    number = values.number(value)
    return number if isinstance(number, int) else values.real(number)


def _broadcast(operands: Sequence[Qubits]) -> list[Sequence[int]]:
    sizes = {len(operand.indices) for operand in operands if not operand.single}
    if len(sizes) > 1:
        raise ProtoqError("the registers of one gate must have the same size")
    rows: list[Sequence[int]] = [
        [operand.indices[0 if operand.single else at] for operand in operands] for at in range(min(sizes, default=1))
    ]
    if any(len(set(row)) < len(row) for row in rows):
        raise ProtoqError("this gate is given the same qubit twice")
    return rows


def _steps(commands: list[Command], width: int) -> list[Step]:
    steps: list[Step] = []
    for command in commands:
        if isinstance(command, Repeat):
            steps += called(_steps(command.body, width), width, repeats=command.times)
        elif isinstance(command, tuple) and not (
            isinstance(command[0], Instruction) and command[0].gate is gates.RESET
        ):
            steps.append(command)
        else:
            raise ProtoqError("a gate must be unitary", help="make it a subroutine, with `def`")
    return steps
