"""Turns a Qiskit `QuantumCircuit` into a circuit, with its global phase and its control flow."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from math import isfinite
from typing import Any

from qiskit import circuit as qk
from qiskit import synthesis
from qiskit.circuit import library
from qiskit.circuit.classical import expr, types
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator, SparsePauliOp

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import QUBIT, tuple_shape
from protoq.diagnostics import ProtoqError
from protoq.diagnostics.warning import warn
from protoq.formats.qiskit_writer import to_qiskit
from protoq.formats.registers import formulas
from protoq.formats.registers.assembly import Assign, Choose, Command, Readout, Repeat, assemble
from protoq.formats.registers.formulas import Formula, Stored
from protoq.formats.registers.layout import swaps
from protoq.formats.registers.unitaries import (
    STANDARD,
    Duration,
    Standard,
    Step,
    barrier_steps,
    called,
    controlled,
    delay_steps,
    inverse,
    phase_steps,
    placed,
    subcircuit,
    table_power,
    whole_power,
)
from protoq.resources.gate_budget import Tab, room_for_hierarchy

WIDEST_FRACTIONAL_POWER = 5

_CU_PARAMETERS = 4
_RESET, _SWAP = Instruction(gates.RESET), Instruction(gates.SWAP)
_COMPARISONS = {
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
}
_BITWISE = {"BIT_AND": "&", "LOGIC_AND": "&", "BIT_OR": "|", "LOGIC_OR": "|", "BIT_XOR": "^"}


class Prepared(qk.Gate):  # type: ignore[misc]
    """A gate that passes through Qiskit's parser with its meaning already known."""

    def __init__(self, standard: Standard, *angles: float) -> None:
        super().__init__("prepared", standard.width, list(angles))
        self.standard = standard


def from_qiskit(circuit: Any, *, names_are_unique: bool = False, renamed: Mapping[str, str] | None = None) -> Circuit:
    """`names_are_unique` promises that gates of one name and parameters are the same, as they are in OpenQASM.

    `renamed` gives the true name of any gate that goes by another.
    """
    if not isinstance(circuit, qk.QuantumCircuit):
        raise ProtoqError(f"`from_qiskit` takes a `QuantumCircuit`, not a `{type(circuit).__name__}`")
    if circuit.parameters:
        raise ProtoqError(
            f"the parameter `{circuit.parameters[0].name}` has no value, so this is not yet a circuit",
            help="bind it first, with `assign_parameters`",
        )
    if unbound := next(iter(circuit.iter_input_vars()), None):
        raise ProtoqError(
            f"the input `{unbound.name}` has no value, so this is not yet a circuit", help="declare it with `add_var`"
        )
    bits = range(circuit.num_clbits)
    with room_for_hierarchy():
        commands = _Reader(names_are_unique, len(bits), renamed).block(circuit, range(circuit.num_qubits), bits)
        return assemble(commands, circuit.num_qubits, bits)


def power(steps: Sequence[Step], width: int, exponent: float) -> list[Step]:
    """The principal power. One that is not whole and not in the table is synthesised from its matrix."""
    if exponent == int(exponent):
        return whole_power(steps, width, int(exponent))
    if (found := table_power(steps, exponent)) is not None:
        return found
    if not 0 < width <= WIDEST_FRACTIONAL_POWER:
        raise ProtoqError(f"a fractional power is supported only on 1 to {WIDEST_FRACTIONAL_POWER} qubits")
    matrix = Operator(to_qiskit(subcircuit(steps, width))).power(exponent, assume_unitary=True)
    return _Reader(False).unitary(library.UnitaryGate(matrix))


def matrix_steps(matrix: Sequence[Sequence[complex]]) -> list[Step]:
    """A unitary whose first qubit is the least significant, as gates."""
    try:
        gate = library.UnitaryGate(matrix)
    except ValueError:
        raise ProtoqError("this matrix is not unitary") from None
    return _Reader(False).unitary(gate)


class _Reader:
    def __init__(self, names_are_unique: bool, bit_count: int = 0, renamed: Mapping[str, str] | None = None) -> None:
        self.renamed = renamed or {}
        self.bit_count = bit_count
        self.variables: dict[Any, range] = {}
        """The bits that hold each classical variable, after the circuit's own."""
        self.names_are_unique = names_are_unique
        self.named: dict[Hashable, list[Step]] = {}
        self.definitions: dict[Hashable, list[Step]] = {}
        self.opaque: dict[tuple[str, int], Gate] = {}
        self.tab = Tab("this circuit")

    def block(self, circuit: Any, qubits: Sequence[int], bits: Sequence[int]) -> list[Command]:
        qubit_of = dict(zip(circuit.qubits, qubits, strict=True)).__getitem__
        for variable in circuit.iter_declared_vars():
            self.declare(variable)
        bit_of = dict(zip(circuit.clbits, bits, strict=True))
        commands: list[Command] = [*phase_steps(_angle(circuit.global_phase, "the global phase"))]
        self.tab.add(len(circuit.data))
        for item in circuit.data:
            wires = tuple(map(qubit_of, item.qubits))
            if not item.is_standard_gate() or (name := item.name) not in STANDARD:
                commands += self.operation(item.operation, wires, [bit_of[bit] for bit in item.clbits], bit_of)
            elif len(steps := self.standard(name, item.params)) == 1 and STANDARD[name].width == len(steps[0][1]):
                commands.append((steps[0][0], wires))
            else:
                commands += placed(steps, wires)
        return commands

    def declare(self, variable: Any) -> None:
        if isinstance(variable.type, types.Bool | types.Uint):
            width = getattr(variable.type, "width", 1)
            self.tab.add(width)
            self.variables[variable] = range(self.bit_count, self.bit_count + width)
            self.bit_count += width

    def standard(self, name: str, parameters: list[Any]) -> list[Step]:
        if (steps := self.named.get(key := (name, *parameters))) is None:
            angles = tuple([_angle(parameter, f"an angle of `{name}`") for parameter in parameters])
            steps = self.named[key] = STANDARD[name].steps(angles, None)
        return steps

    def operation(self, operation: Any, qubits: Sequence[int], bits: list[int], scope: dict[Any, int]) -> list[Command]:
        match operation:
            case qk.Measure():
                return [Readout(qubits[0], bits[0])]
            case qk.Barrier():
                return [*barrier_steps(qubits)]
            case qk.Reset():
                return [(_RESET, tuple(qubits))]
            case qk.Store():
                targets = self.word(operation.lvalue, scope)
                values = [*self.word(operation.rvalue, scope), *[False] * len(targets)][: len(targets)]
                return [Assign([target.bit for target in targets if isinstance(target, Stored)], values)]
            case qk.ControlFlowOp() | qk.BreakLoopOp() | qk.ContinueLoopOp():
                return self.control_flow(operation, qubits, bits, scope)
        if isinstance(operation, qk.Gate) or _definition(operation) is None:
            return [*placed(self.unitary(operation), qubits)]
        commands = self.block(operation.definition, range(len(qubits)), bits)
        steps = [command for command in commands if isinstance(command, tuple)]
        if len(steps) < len(commands):
            return self.block(operation.definition, qubits, bits)
        return [*placed(self.shared(operation.name, len(qubits), steps), qubits)]

    def control_flow(self, flow: Any, qubits: Sequence[int], bits: list[int], scope: dict[Any, int]) -> list[Command]:
        if isinstance(flow, qk.ForLoopOp):
            values, variable, body = flow.params
            if not isinstance(values, range | tuple) or isinstance(variable, expr.Var):
                raise ProtoqError("a `for` loop over classical variables cannot be part of a circuit")
            if variable is None or variable not in body.parameters:
                return [Repeat(len(values), self.block(body, qubits, bits))]
            self.tab.add(len(values))
            passes = [self.block(body.assign_parameters({variable: value}), qubits, bits) for value in values]
            return [command for commands in passes for command in commands]
        if not isinstance(flow, qk.IfElseOp | qk.SwitchCaseOp | qk.BoxOp):
            raise ProtoqError(
                f"`{flow.name.removesuffix('_loop')}` cannot be part of a circuit, whose gates are fixed in advance",
                help="use a `for` loop with a fixed range",
            )
        blocks = [self.block(block, qubits, bits) for block in flow.blocks]
        if isinstance(flow, qk.IfElseOp):
            return [Choose(self.condition(flow.condition, scope), blocks[0], blocks[1] if len(blocks) > 1 else [])]
        if isinstance(flow, qk.BoxOp):
            return blocks[0]
        commands: list[Command] = []
        for (values, _), block in reversed(list(zip(flow.cases_specifier(), blocks, strict=True))):
            tests = [value is qk.CASE_DEFAULT or self.condition((flow.target, value), scope) for value in values]
            commands = [Choose(formulas.disjunction(tests), block, commands)]
        return commands

    def unitary(self, operation: Any) -> list[Step]:
        width = operation.num_qubits
        if isinstance(operation, qk.AnnotatedOperation):
            return self.annotated(operation)
        if isinstance(operation, Prepared):
            return operation.standard.steps(tuple([_angle(angle, "an angle") for angle in operation.params]), None)
        if isinstance(operation, library.PauliEvolutionGate) and not _is_exact(operation):
            warn(
                "a `PauliEvolutionGate` is read as the product formula that Qiskit runs, which only approximates it",
                help="for the exact evolution, give it `synthesis=MatrixExponential()`",
            )
        if isinstance(operation, Clifford):
            return self.unitary(operation.to_instruction())
        if isinstance(operation, qk.Delay):
            length = _angle(operation.duration, "the length of a `delay`")
            return delay_steps(Duration.of(length, operation.unit), [0])
        if isinstance(operation, library.PermutationGate):
            return [(_SWAP, pair) for pair in swaps([int(source) for source in operation.pattern], range(width))]
        if operation.name in STANDARD and qk.CircuitInstruction(operation).is_standard_gate():
            return self.standard(operation.name, operation.params)
        if isinstance(operation, library.GlobalPhaseGate):
            return phase_steps(_angle(operation.params[0], "the global phase"))
        if _is_plainly_controlled(operation):
            return _under(operation, self.unitary(operation.base_gate), operation.base_gate.num_qubits)
        if not self.names_are_unique:
            return self.defined(operation)
        if (key := (operation.name, width, *operation.params)) not in self.definitions:
            self.definitions[key] = self.defined(operation)
        return self.definitions[key]

    def annotated(self, operation: Any) -> list[Step]:
        steps, width = self.unitary(operation.base_op), operation.base_op.num_qubits
        for modifier in operation.modifiers:
            if isinstance(modifier, qk.ControlModifier):
                steps, width = _under(modifier, steps, width), width + modifier.num_ctrl_qubits
            elif isinstance(modifier, qk.PowerModifier):
                steps = power(steps, width, _angle(modifier.power, "a power"))
            else:
                steps = inverse(steps, width)
        return steps

    def defined(self, operation: Any) -> list[Step]:
        name, width = self.renamed.get(operation.name, operation.name), operation.num_qubits
        definition = _definition(operation)
        if operation.num_clbits or (definition is None and not (width and hasattr(operation, "params"))):
            raise ProtoqError(f"the instruction `{name}` has no definition, so it cannot be part of a circuit")
        if definition is not None:
            commands = self.block(definition, range(width), ())
            steps = [command for command in commands if isinstance(command, tuple)]
            if len(steps) < len(commands):
                raise ProtoqError(f"`{name}` is used as a gate, but its definition has control flow")
            return self.shared(name, width, steps)
        if (name, width) not in self.opaque:
            shape = tuple_shape([QUBIT] * width)
            self.opaque[name, width] = Gate(name, shape, shape, family={})
        angles = tuple([_angle(parameter, f"a parameter of `{name}`") for parameter in operation.params])
        return [(Instruction(self.opaque[name, width], angles), tuple(range(width)))]

    def shared(self, name: str, width: int, steps: list[Step]) -> list[Step]:
        """Qiskit copies a gate for each use, so equal definitions are found by their contents."""
        contents = [
            (action.gate, action.parameters, action.controls, wires)
            if isinstance(action, Instruction)
            else (action.circuit, action.inverted, action.controls, action.repeats, wires)
            for action, wires in steps
        ]
        if (key := (name, tuple(contents), width)) not in self.definitions:
            self.definitions[key] = called(steps, width, name)
        return self.definitions[key]

    def condition(self, condition: Any, scope: dict[Any, int]) -> Formula:
        if isinstance(condition, tuple):
            return formulas.compare("==", self.word(condition[0], scope), formulas.word_of(int(condition[1])))
        return self.word(condition, scope)[0]

    def word(self, node: Any, scope: dict[Any, int]) -> list[Formula]:
        """A bit, a register or a classical expression, least significant bit first."""
        match node:
            case qk.Clbit():
                return [Stored(scope[node])]
            case qk.ClassicalRegister():
                return [Stored(scope[bit]) for bit in node]
            case expr.Var() if not node.standalone:
                return self.word(node.var, scope)
            case expr.Var() if node in self.variables:
                return [Stored(bit) for bit in self.variables[node]]
            case expr.Var():
                help = "use a `Clbit`, or a variable of type `Bool` or `Uint`"
                raise ProtoqError(f"the classical variable `{node.name}` cannot be part of a circuit", help=help)
            case expr.Value() if isinstance(node.value, int):
                return _resized(formulas.word_of(node.value), node)
            case expr.Cast() if hasattr(node.type, "width"):
                return _resized(self.word(node.operand, scope), node)
            case expr.Cast() if isinstance(node.type, types.Bool):
                return [formulas.disjunction(self.word(node.operand, scope))]
            case expr.Index() if isinstance(node.index, expr.Value):
                return [*self.word(node.target, scope)[node.index.value :], False][:1]
            case expr.Unary() if node.op.name in ("BIT_NOT", "LOGIC_NOT"):
                return [formulas.negation(bit) for bit in self.word(node.operand, scope)]
            case expr.Binary() if node.op.name in _COMPARISONS:
                return [
                    formulas.compare(
                        _COMPARISONS[node.op.name], self.word(node.left, scope), self.word(node.right, scope)
                    )
                ]
            case expr.Binary() if node.op.name in _BITWISE:
                return formulas.bitwise(
                    _BITWISE[node.op.name], self.word(node.left, scope), self.word(node.right, scope)
                )
            case expr.Binary() if node.op.name.startswith("SHIFT") and isinstance(node.right, expr.Value):
                word = self.word(node.left, scope)
                shift = min(node.right.value, len(word))
                return _resized([*[False] * shift, *word] if node.op.name == "SHIFT_LEFT" else word[shift:], node)
        what = node.op.name.lower() if hasattr(node, "op") else type(node).__name__
        raise ProtoqError(f"the classical operation `{what}` is not supported", help="use comparisons and bit logic")


def _definition(operation: Any) -> Any:
    """Qiskit builds a definition only when it is asked for, so a fault in its arithmetic shows here."""
    try:
        return getattr(operation, "definition", None)
    except (QiskitError, ArithmeticError, ValueError) as error:
        reason = getattr(error, "message", error)
        raise ProtoqError(f"`{operation.name}` cannot be built from the parameters it is given: {reason}") from None


def _is_plainly_controlled(operation: Any) -> bool:
    """`CUGate` has a phase that its base gate lacks, and some controlled gates bring ancillas.

    Binding a parameter reaches the definition of a controlled gate, but not that of its base gate.
    """
    return (
        isinstance(operation, qk.ControlledGate)
        and operation.num_qubits == operation.num_ctrl_qubits + operation.base_gate.num_qubits
        and len(operation.params) == len(operation.base_gate.params) != _CU_PARAMETERS
        and not (operation.params and getattr(_definition(operation.base_gate), "parameters", None))
    )


def _is_exact(evolution: Any) -> bool:
    if not isinstance(evolution.synthesis, synthesis.SuzukiTrotter):
        return isinstance(evolution.synthesis, synthesis.MatrixExponential)
    parts = evolution.operator if isinstance(evolution.operator, list) else [evolution.operator]
    sums = [part if isinstance(part, SparsePauliOp) else SparsePauliOp.from_sparse_observable(part) for part in parts]
    return len(SparsePauliOp.sum(sums).group_commuting()) <= 1


def _under(control: Any, steps: list[Step], width: int) -> list[Step]:
    return controlled(steps, width, [bool(control.ctrl_state >> at & 1) for at in range(control.num_ctrl_qubits)])


def _angle(value: Any, what: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, RuntimeError):
        raise ProtoqError(f"{what} is not a real number") from None
    if not isfinite(number):
        raise ProtoqError(f"{what} is not finite")
    return number


def _resized(word: list[Formula], node: Any) -> list[Formula]:
    width = getattr(node.type, "width", 1)
    return [*word, *[False] * width][:width]
