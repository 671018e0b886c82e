"""Runs the operations of one circuit backwards. Its calls are marked as inverted, not opened."""

from __future__ import annotations

from dataclasses import replace

from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction
from protoq.diagnostics import ProtoqError


def inverted(circuit: Circuit) -> Circuit:
    if "inverted" not in circuit.memo:
        circuit.memo["inverted"] = _invert(circuit)
    result: Circuit = circuit.memo["inverted"]
    return result


def _invert(circuit: Circuit) -> Circuit:
    inverses = {action: _inverse(action) for action in circuit.distinct_actions}
    operands = circuit.operands[::-1]
    outputs = tuple(range(len(circuit.input_types)))
    if circuit.outputs != tuple(range(len(circuit.outputs))):
        # The old outputs are the new inputs, which must be numbered from 0.
        order = dict.fromkeys([*circuit.outputs, *range(circuit.wire_count)])
        number = {wire: index for index, wire in enumerate(order)}.__getitem__
        operands = [tuple(map(number, wires)) for wires in operands]
        outputs = tuple(map(number, outputs))
    actions = [inverses[action] for action in reversed(circuit.actions)]
    return Circuit(
        circuit.output_shape, circuit.input_shape, outputs, circuit.wire_count,
        actions, operands, -circuit.phase, circuit.name, circuit.conjugation,
    )  # fmt: skip


def _inverse(action: Action) -> Action:
    if isinstance(action, Barrier):
        return action
    return replace(action, inverted=not action.inverted) if isinstance(action, Call) else inverse_instruction(action)


def inverse_instruction(action: Instruction) -> Instruction:
    """A gate that is its own inverse is undone by the opposite angle. Any other hands its parameter on."""
    gate = action.gate
    if gate.inverse is None:
        raise ProtoqError(
            f"cannot invert a circuit that contains `{gate.name}`",
            action.span,
            f"`{gate.name}` was added here",
            help=f"give `{gate.name}` an inverse where it is declared: `{{ inverse = ... }}`"
            if gate.opaque
            else f"`{gate.name}` has no inverse; apply it outside the circuit that is inverted",
        )
    opposite = gate.parameter is float and gate.inverse is gate
    parameters = tuple(-angle for angle in action.parameters) if opposite else action.parameters
    return Instruction(gate.inverse, parameters, action.conditions, action.controls, action.span)
