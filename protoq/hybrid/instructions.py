"""Checks the form and the types of a quantum instruction: a gate, `Prep`, `Meas` or an imported circuit."""

from __future__ import annotations

from protoq.circuit.circuit import Instruction
from protoq.circuit.gates import GATES, MEASURE, RESET, Gate
from protoq.diagnostics import Label, ProtoqError, did_you_mean, plural
from protoq.hybrid import core, syntax
from protoq.hybrid.core import Expression, Read, Statement, Type, is_array
from protoq.hybrid.expressions import Expressions, described

UNITARIES = {name: gate for name, gate in GATES.items() if gate.matrix and name[0].isupper()}
BUILT_IN = [*UNITARIES, "Prep", "Meas"]

_OTHER_SPELLINGS = {
    **dict.fromkeys(["meas", "measure", "Measure", "M"], "write `Meas(q, x)`"),
    **dict.fromkeys(["reset", "Reset", "init0"], "write `Prep(q)`"),
    **dict.fromkeys(["CX", "cx"], "write `CNOT`"),
}
_FIXED = {
    "const": "is a constant; declare it with `var` to change it",
    "qubit": "is a qubit reference, which is fixed at compile time",
    "for": "counts the passes of its loop",
    "def": "is a parameter; write `var` before it to change the caller's variable, or copy it to a `var`",
}


def check_instruction(node: syntax.Instruction, expressions: Expressions, in_kernel: bool) -> Statement:
    name, scope = node.name.text, expressions.scope
    if name not in BUILT_IN and name not in scope.circuits:
        hint = _OTHER_SPELLINGS.get(name) or did_you_mean(name, [*BUILT_IN, *scope.circuits, *scope.procedures])
        help = hint or 'to use a circuit of a .pq file, `import "file.pq"` first; a `def` goes above its calls'
        raise ProtoqError(f"`{name}` is not a gate or an imported circuit", node.name.span, help=help)
    if not in_kernel:
        help = "put it inside `invoke { ... }`"
        raise ProtoqError(f"the quantum instruction `{name}` is outside a kernel", node.span, help=help)
    if name in scope.circuits:
        return _family(node, expressions)
    if name == "Meas":
        return _measurement(node, expressions)
    return _gate(node, RESET if name == "Prep" else UNITARIES[name], expressions)


def writable(place: Read, whole: bool = False) -> Read:
    """`whole` allows an array without an index."""
    variable = place.variable
    if variable.keyword in _FIXED:
        raise ProtoqError(
            f"cannot change `{variable.name}`",
            place.span,
            also=[Label(variable.span, "declared here")],
            help=f"`{variable.name}` {_FIXED[variable.keyword]}",
        )
    if is_array(place) and not whole:
        help = f"write one element at a time, as in `{variable.name}[0]`"
        raise ProtoqError(f"cannot write the whole of the array `{variable.name}`", place.span, help=help)
    return place


def _gate(node: syntax.Instruction, gate: Gate, expressions: Expressions) -> Statement:
    name, width = node.name.text, len(gate.inputs)
    form = form_of(name, gate)
    *angles, operands = (group.items for group in node.groups)
    if [len(group) for group in angles] != ([1] if gate.parameter else []) or len(operands) != width:
        takes = ("an angle and then " if gate.parameter else "") + plural(width, "qubit")
        raise ProtoqError(f"`{name}` takes {takes}", node.span, help=f"write `{form}`")
    angle = None
    if angles:
        if (angle := expressions.infer(angles[0][0])).type is Type.QUBIT:
            raise ProtoqError(f"the angle of `{name}` comes before its qubits", node.span, help=f"write `{form}`")
        angle = expressions.fit(angle, angles[0][0].span, Type.REAL, "an angle")
    check = _qubits if gate is RESET else _qubit
    qubits = [check(operand, f"an operand of `{name}`", expressions) for operand in operands]
    return core.Quantum(Instruction(gate, (0.0,) * len(angles), span=node.span), tuple(qubits), node.span, angle)


def _qubit(node: syntax.Expression, role: str, expressions: Expressions) -> Expression:
    return expressions.check(node, Type.QUBIT, role)


def _qubits(node: syntax.Expression, role: str, expressions: Expressions) -> Expression:
    """A qubit or a register."""
    operand = expressions.infer(node)
    return operand if operand.type is Type.QUBIT else expressions.fit(operand, node.span, Type.QUBIT, role)


def _measurement(node: syntax.Instruction, expressions: Expressions) -> Statement:
    match node.groups:
        case [syntax.Arguments([operand, syntax.Place() as place])]:
            qubit = _qubits(operand, "the first operand of `Meas`", expressions)
            target = writable(expressions.place(place), whole=is_array(qubit))
        case _:
            raise ProtoqError("`Meas` takes a qubit and a variable", node.span, help="write `Meas(q, x)`")
    if target.type is not Type.BOOL:
        raise ProtoqError(
            "the result of `Meas` must go to a boolean",
            place.span,
            f"this is {described(target)}",
            also=[Label(target.variable.span, "declared here")],
            help="start the variable at `false`",
        )
    if is_array(qubit) and not is_array(target):
        help = f"declare one with `var m[len({qubit.span.text})] = false`"
        title = "the results of measuring a register must go to an array"
        raise ProtoqError(title, place.span, f"this is {described(target)}", help=help)
    return core.Quantum(Instruction(MEASURE, span=node.span), (qubit,), node.span, target=target)


def _family(node: syntax.Instruction, expressions: Expressions) -> Statement:
    name = node.name.text
    arguments = [expressions.infer(item) for group in node.groups[:-1] for item in group.items]
    help = f"write `{name}(parameters)(qubits)`, or `{name}(qubits)` if it has no parameters"
    for argument in arguments:
        if argument.type is Type.QUBIT:
            title = f"a parameter of `{name}` must be a boolean, an integer or a real, or an array of them"
            raise ProtoqError(title, argument.span, f"this is {described(argument)}", help=help)
    operands, targets = list[Expression](), list[Read]()
    for item in node.groups[-1].items:
        operand = expressions.infer(item)
        if operand.type is Type.QUBIT and not targets:
            operands.append(operand)
        elif operand.type is Type.BOOL and isinstance(item, syntax.Place) and isinstance(operand, Read):
            targets.append(writable(operand, whole=True))
        else:
            title = f"an operand of `{name}` must be a qubit or a register, or after those a variable for its bits"
            raise ProtoqError(title, operand.span, f"this is {described(operand)}", help=help)
    build = expressions.scope.circuit(node.name).build
    return core.Family(name, build, tuple(arguments), tuple(operands), tuple(targets), node.span)


def form_of(name: str, gate: Gate) -> str:
    """How a gate is applied, as in `CP(angle)(a, b)`."""
    operands = "q" if len(gate.inputs) == 1 else ", ".join("abc"[: len(gate.inputs)])
    return name + ("(angle)" if gate.parameter else "") + f"({operands})"
