"""The gates that an OpenQASM 3 program knows, and what a statement that applies one comes to."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import cache
from math import remainder, tau
from typing import Any

from openqasm3 import ast

from protoq.circuit import gates
from protoq.circuit.angles import multiply_phase
from protoq.circuit.circuit import Instruction
from protoq.diagnostics import ProtoqError, Span, did_you_mean, plural
from protoq.diagnostics.warning import warn
from protoq.formats.qasm_in import plain as plain
from protoq.formats.qasm_in import values as values
from protoq.formats.qasm_in.dialects import DIALECTS
from protoq.formats.qasm_in.expressions import Evaluator
from protoq.formats.qasm_in.preprocessing import LIBRARIES
from protoq.formats.qasm_in.syntax import operand
from protoq.formats.qasm_in.values import Qubits, Variable
from protoq.formats.qiskit_reader import power
from protoq.formats.registers.assembly import Command, Repeat
from protoq.formats.registers.names import STANDARD_GATES
from protoq.formats.registers.unitaries import STANDARD, Standard, Step, called, controlled, inverse, placed

Angles = tuple[float, ...]

# The phase of the specification's matrix over that of Qiskit's, which is the one used.
_PHASE_GAPS: dict[str, Callable[..., float]] = {
    "U": lambda theta, phi, lam: theta / 2,
    "u3": lambda theta, phi, lam: -phi / 2 - lam / 2,
    "u2": lambda phi, lam: -phi / 2 - lam / 2,
}


class GateLibrary:
    def __init__(self, evaluator: Evaluator, run: Callable[[Any, dict[str, Variable]], list[Command]]) -> None:
        """`run` gives the commands of a gate definition, with its parameters and qubits bound."""
        self.evaluator = evaluator
        self.run = run
        self.own_names: Collection[str] = ()
        """Those that the file defines anywhere, which are never taken from a dialect."""
        self.included: dict[str, Standard] = {}
        self.defined: dict[str, Standard] = {}
        self.instances: dict[tuple[str, Angles], tuple[list[Step], float]] = {}
        self.phase_gap = 0.0
        """Between the two conventions, over the gates applied so far in the definition that is running."""

    def include(self, file: str) -> None:
        if file not in LIBRARIES:
            raise ProtoqError(f"cannot include `{file}`")
        self.included |= {name: STANDARD[name] for name in (STANDARD_GATES if file == "stdgates.inc" else STANDARD)}

    def define(self, node: Any) -> None:
        name, formals = node.name.name, [formal.name for formal in (*node.arguments, *node.qubits)]
        if name in self.defined or name == "U":
            raise ProtoqError(f"the gate `{name}` is already defined")
        if len(set(formals)) < len(formals):
            raise ProtoqError(f"two arguments of `{name}` have the same name")
        for statement in node.body:
            if isinstance(statement, ast.QuantumGate):
                self.evaluator.located(statement.name, self.find, statement.name.name)

        def steps(angles: Angles, span: Span | None) -> list[Step]:
            if (name, angles) not in self.instances:
                width, outer, self.phase_gap = len(node.qubits), self.phase_gap, 0.0
                actuals = [*angles, *[Qubits([position], single=True) for position in range(width)]]
                commands = self.run(node, dict(zip(formals, map(Variable, actuals), strict=True)))  # type: ignore[arg-type]
                self.instances[name, angles] = called(_steps(commands, width), width, name), self.phase_gap
                self.phase_gap = outer
            return self.instances[name, angles][0]

        self.defined[name] = Standard(len(node.arguments), len(node.qubits), steps)
        if not node.arguments:
            steps((), None)

    def find(self, name: str) -> Standard:
        if gate := self.defined.get(name) or self.included.get(name):
            return gate
        if name in self.own_names and name != "U":
            raise ProtoqError(f"the gate `{name}` is not defined", help="a gate is defined before it is used")
        if name not in DIALECTS:
            raise ProtoqError(f"the gate `{name}` is not defined", help=did_you_mean(name, [*self.defined, *STANDARD]))
        return DIALECTS[name]

    def applied(self, node: Any) -> list[Step]:
        evaluator = self.evaluator
        is_phase = isinstance(node, ast.QuantumPhase)
        name, arguments = ("gphase", [node.argument]) if is_phase else (node.name.name, node.arguments)
        gate = evaluator.located(node if is_phase else node.name, self.find, name)
        counts = [self.control_count(modifier) for modifier in node.modifiers]
        _require_counts(name, gate, len(arguments), len(node.qubits), sum(counts))
        angles = tuple([evaluator.value(argument, values.real) for argument in arguments])
        rows = _broadcast([evaluator.qubits(operand) for operand in node.qubits])
        steps, width = gate.steps(angles, evaluator.span(node)), gate.width
        gap = self.gap_of(name, angles)
        for modifier, count in reversed(list(zip(node.modifiers, counts, strict=True))):
            exponent = evaluator.value(modifier.argument, _exponent) if modifier.modifier.name == "pow" else -1
            if count:
                steps, width = controlled(steps, width, [modifier.modifier.name == "ctrl"] * count), width + count
            else:
                steps = power(steps, width, exponent) if modifier.modifier.name == "pow" else inverse(steps, width)
            gap = self.exposed(gap, node) if count or exponent % 1 else repeated_gap(gap, exponent)
        self.phase_gap += repeated_gap(gap, len(rows))
        return [step for wires in (rows[:1] if is_phase and not any(counts) else rows) for step in placed(steps, wires)]

    def gap_of(self, name: str, angles: Angles) -> float:
        if name in self.defined:
            return self.instances[name, angles][1]
        return _PHASE_GAPS[name](*angles) if name in _PHASE_GAPS else 0.0

    def exposed(self, gap: float, node: Any) -> float:
        """A control or a fractional power makes a global phase matter, and leaves no gap to pass on."""
        if abs(remainder(gap, tau)) > 1e-9:
            warn(
                "this depends on the global phase of `U`, on which Qiskit and the OpenQASM 3 specification differ",
                self.evaluator.span(node),
                "read as Qiskit reads it",
                help="for the specification's meaning, add `gphase(θ / 2)` to each `U(θ, φ, λ)` in a gate, "
                "and `gphase(-(φ + λ) / 2)` to each `u2` and `u3`",
            )
        return 0.0

    def applied_plainly(self, run: plain.Run) -> list[Step]:
        """What `applied` would give for each line."""
        text, steps = self.evaluator.text, []
        qubit = cache(lambda name: self.evaluator.qubits(operand(name)).indices[0])
        find, angles_of = cache(self.find), cache(plain.angles)
        for line in run:
            span = text.span(*line.span(1))
            try:
                gate, angles, wires = find(line[2]), angles_of(line[3]), tuple(map(qubit, line[4].split(",")))
                if len(angles) != gate.angles or not len(wires) == len(set(wires)) == gate.width:
                    _require_counts(line[2], gate, len(angles), len(wires), 0)
                    raise ProtoqError("this gate is given the same qubit twice")
                steps += placed(gate.steps(angles, span), wires)
            except ProtoqError as error:
                raise error if error.diagnostic.span else error.at(span) from None
        return steps

    def control_count(self, modifier: Any) -> int:
        if not modifier.modifier.name.endswith("ctrl"):
            return 0
        count: int = 1 if modifier.argument is None else self.evaluator.value(modifier.argument, values.whole)
        if count < 1:
            raise ProtoqError("the number of controls must be at least 1")
        return count


def repeated_gap(gap: float, times: int) -> float:
    return multiply_phase(remainder(gap, tau), int(times))


def _require_counts(name: str, gate: Standard, angles: int, qubits: int, controls: int) -> None:
    if angles != gate.angles:
        raise ProtoqError(f"`{name}` takes {plural(gate.angles, 'parameter')}, not {angles}")
    if qubits != (wanted := gate.width + controls) and not (name == "gphase" and qubits > wanted):
        raise ProtoqError(f"`{name}` takes {plural(wanted, 'qubit')} here, not {qubits}")


def _exponent(value: values.Value) -> float:
    number = values.number(value)
    return number if isinstance(number, int) and not getattr(number, "rounded_at", None) else values.real(number)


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
