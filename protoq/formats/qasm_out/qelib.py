"""Spells any gate exactly with those of the original `qelib1.inc`, which every reader of OpenQASM 2 has."""

from __future__ import annotations

from collections.abc import Sequence

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.decomposition import rewrite
from protoq.circuit.gates import Gate
from protoq.circuit.guarding import guarded
from protoq.circuit.shapes import qubits
from protoq.formats.qasm_out.spelling import show_angle, show_delay
from protoq.formats.registers.requirements import instructions_of
from protoq.formats.registers.unitaries import PHASE_ANGLES

_QELIB1 = {
    **dict.fromkeys(["h", "x", "y", "z", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "reset"]),
    **dict.fromkeys(["cx", "cy", "cz", "ch", "crz", "ccx"]),
    "p": "u1",
    "cp": "cu1",
}

# A gate as another between two changes of basis, which need no control: before, that other gate, after.
_CONJUGATES: dict[Gate, tuple[list[str], Gate, list[str]]] = {
    gates.Y: (["sdg"], gates.X, ["s"]),
    gates.Z: (["h"], gates.X, ["h"]),
    gates.H: (["ry(pi/4)"], gates.X, ["ry(-pi/4)"]),
    gates.SX: (["h"], gates.S, ["h"]),
    gates.SXDG: (["h"], gates.SDG, ["h"]),
    gates.RX: (["h"], gates.RZ, ["h"]),
    gates.RY: (["sdg", "h"], gates.RZ, ["h", "s"]),
}


def with_few_controls(circuit: Circuit) -> Circuit:
    """The circuit with the controls of each gate gathered into ancillas until `statements` can spell it."""
    if all(_excess(instruction) <= 0 for instruction in instructions_of(circuit)):
        return circuit
    return rewrite(circuit, "few controls", _gathered)


def _excess(instruction: Instruction) -> int:
    root, controls = instruction.rooted
    return controls - (1 if root is gates.SWAP else 2)


def _gathered(instruction: Instruction) -> Circuit | None:
    if (excess := _excess(instruction)) <= 0:
        return None
    root, count = instruction.rooted
    builder = Builder(qubits(count + len(root.inputs)))
    controls, ladder = list(builder.inputs[:count]), []
    for _ in range(excess):
        rung = builder.gate(gates.CCX, controls.pop(), controls.pop(), *builder.gate(gates.INIT0))
        controls.append(rung[2])
        ladder.append(rung)
    builder.gate(root, *builder.inputs[count:], parameters=instruction.parameters, controls=controls)
    for rung in reversed(ladder):
        builder.gate(gates.TERM0, builder.gate(gates.CCX, *rung)[2])
    circuit = builder.finish(builder.inputs, builder.input_shape)
    return guarded(circuit, instruction.conditions, 0) if instruction.conditions else circuit


def statements(root: Gate, parameters: Sequence[float], controls: Sequence[str], targets: Sequence[str]) -> list[str]:
    """A gate that is no controlled gate itself, under at most two controls, or one for `SWAP`."""
    operands = ", ".join([*controls, *targets])
    if root is gates.DELAY:
        return [f"id {operands}; // delay {show_delay(parameters, ' ')}"]
    if root.qasm and (name := "c" * len(controls) + root.qasm) in _QELIB1:
        angle = f"({show_angle(parameters[0])})" if parameters else ""
        return [f"{_QELIB1[name] or name}{angle} {operands};"]
    if root is gates.SWAP:
        outer = f"cx {targets[1]}, {targets[0]};"
        return [outer, *statements(gates.X, (), [*controls, targets[0]], targets[1:]), outer]
    if root in _CONJUGATES:
        before, core, after = _CONJUGATES[root]
        middle = statements(core, parameters, controls, targets)
        return [*[f"{name} {targets[0]};" for name in before], *middle, *[f"{name} {targets[0]};" for name in after]]
    if root in PHASE_ANGLES:
        return statements(gates.P, (PHASE_ANGLES[root],), controls, targets)
    (first, second), half = controls, parameters[0] / 2
    parity = f"cx {first}, {second};"
    return [
        *statements(root, (half,), [second], targets), parity,
        *statements(root, (-half,), [second], targets), parity,
        *statements(root, (half,), [first], targets),
    ]  # fmt: skip
