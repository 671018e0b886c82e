"""Writes Quipper's ASCII format, with each subcircuit as a subroutine."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite, pi, tau

from protoq.circuit import gates
from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction
from protoq.circuit.gates import Gate
from protoq.circuit.hierarchy import resolve, subcircuits
from protoq.circuit.shapes import BIT, QUBIT, WireType, show_shape
from protoq.formats.qasm_out.spelling import show_delay
from protoq.formats.registers.layout import swaps
from protoq.formats.registers.names import Names, callee_name
from protoq.formats.registers.refusals import cannot_say, require_plain_wires
from protoq.formats.registers.requirements import survey
from protoq.text.numerals import show_whole

_BUILT_IN = ("not", "multinot", "X", "Y", "Z", "H", "S", "T", "V", "E", "W", "iX", "omega", "swap")
_TYPES = {QUBIT: "Qbit", BIT: "Cbit"}
_H, _S, _SDG = 'QGate["H"]', 'QGate["S"]', 'QGate["S"]*'

# A gate as another between two changes of basis, which need no control: before, that other gate, after.
_CONJUGATES = {
    gates.SX: ([_H], gates.S, [_H]),
    gates.SXDG: ([_H], gates.SDG, [_H]),
    gates.RX: ([_H], gates.RZ, [_H]),
    gates.RY: ([_SDG, _H], gates.RZ, [_H, _S]),
}

# Each lists its wires as {0}, {1} and so on, and may use the spare wire that follows them.
_SPELLINGS = {
    gates.RESET: ["QDiscard({0})", "QInit0({0})"],
    gates.MEASURE: ["QInit0({1})", 'QGate["not"]({1}) with controls=[+{0}]', "QMeas({1})"],
    gates.BIT_COPY: ["CInit0({1})", "CNot({1}) with controls=[+{0}c]"],
    gates.BIT_XOR: ["CNot({0}) with controls=[+{1}c]", "CDiscard({1})"],
    gates.BIT_AND: [
        "CInit0({2})", "CNot({2}) with controls=[+{0}c,+{1}c]", "CSwap({0},{2})", "CDiscard({1})", "CDiscard({2})",
    ],
}  # fmt: skip


def write_quipper(circuit: Circuit) -> str:
    require_plain_wires(circuit, "Quipper")
    writer = _Writer()
    lines = writer.body(circuit)
    for part in reversed(subcircuits(circuit)[:-1]):
        if part not in writer.named:
            continue  # a barrier's
        controllable = "yes" if survey(part).unitary else "no"
        lines += ["", f'Subroutine: "{writer.name(part)}"', f'Shape: "{show_shape(part.input_shape)}"']
        lines += [f"Controllable: {controllable}", *writer.body(part)]
    return "\n".join(lines) + "\n"


class _Writer:
    def __init__(self) -> None:
        self.names = Names(_BUILT_IN, qasm=False)
        self.named: dict[Circuit | Gate, str] = {}

    def name(self, owner: Circuit | Gate, wanted: str | None = None) -> str:
        if owner not in self.named:
            self.named[owner] = self.names.fresh(wanted or owner.name or "sub")
        return self.named[owner]

    def body(self, circuit: Circuit) -> list[str]:
        templates = {action: self.templates(action) for action in circuit.distinct_actions}
        lines = ["Inputs: " + _arity(range(len(circuit.input_types)), circuit.input_types)]
        lines += [f"GPhase() with t={circuit.phase / pi!r}"] if circuit.phase else []
        for action, wires in circuit.operations:
            lines += [template.format(*wires, circuit.wire_count) for template in templates[action]]
        # Quipper lists outputs by their numbers, so any other order is spelt out.
        outputs = list(circuit.outputs)
        for kind, swap in ((QUBIT, 'QGate["swap"]'), (BIT, "CSwap")):
            positions = [position for position, own in enumerate(circuit.output_types) if own is kind]
            homes = sorted(outputs[position] for position in positions)
            lines += [f"{swap}({a},{b})" for a, b in swaps([outputs[position] for position in positions], homes)]
            for position, home in zip(positions, homes, strict=True):
                outputs[position] = home
        return [*lines, "Outputs: " + _arity(outputs, circuit.output_types)]

    def templates(self, action: Action) -> list[str]:
        wires = [f"{{{position}}}" for position in range(max(len(action.inputs), len(action.outputs)))]
        if isinstance(action, Barrier):
            labels = ", ".join(wire + ':"w"' for wire in wires)
            return [f'Comment["barrier"]({labels})']
        if isinstance(action, Call):
            callee = resolve(action)
            times = f"(x{show_whole(action.repeats)})" if action.repeats != 1 else ""
            box = f'"{self.name(callee, callee_name(action))}", shape "{show_shape(callee.input_shape)}"'
            taken, given = ",".join(wires[: len(action.inputs)]), ",".join(wires[: len(action.outputs)])
            return [f"Subroutine{times}[{box}] ({taken}) -> ({given})"]
        if action.gate.opaque:
            return [self.opaque(action, wires)]
        root, count = action.rooted
        bits = action.conditions
        guards = [f"+{wire}c" for wire in wires[:bits]] + [f"+{wire}" for wire in wires[bits : bits + count]]
        controls = f" with controls=[{','.join(guards)}]" if guards else ""
        return _spell(root, action.parameters, ",".join(wires[bits + count :]), controls)

    def opaque(self, instruction: Instruction, wires: list[str]) -> str:
        gate, parameters = instruction.gate, instruction.parameters
        if gate.inputs != gate.outputs or BIT in gate.inputs:
            raise cannot_say("Quipper", instruction, "an opaque gate must take qubits alone and give them all back")
        if len(parameters) > 1:
            raise cannot_say("Quipper", instruction, "a gate there has at most one parameter")
        head = f'QRot["{self.name(gate)}",{parameters[0]!r}]' if parameters else f'QGate["{self.name(gate)}"]'
        return f"{head}({','.join(wires)})"


def _spell(gate: Gate, parameters: tuple[float, ...], targets: str, controls: str) -> list[str]:
    if gate in _CONJUGATES:
        before, core, after = _CONJUGATES[gate]
        middle = _spell(core, parameters, targets, controls)
        return [*[f"{head}({targets})" for head in before], *middle, *[f"{head}({targets})" for head in after]]
    match gate:
        case gates.GPHASE:
            return [f"GPhase() with t={parameters[0] / pi!r}{controls}"]
        case gates.DELAY:
            return [f'Comment["delay {show_delay(parameters, " ")}"]({targets}:"q")']
        case gates.P if not parameters[0] or not isfinite(tau / parameters[0]):
            return []
        case gates.P:
            head = f'QRot["R(2pi/%)",{abs(tau / parameters[0])!r}]' + "*" * (parameters[0] < 0)
        case gates.RZ:
            head = f'QRot["exp(-i%Z)",{parameters[0] / 2!r}]'
        case gates.SDG | gates.TDG:
            head = f'QGate["{gate.inverse_name}"]*'
        case gates.NEW_BIT:
            head = f"CInit{parameters[0]:d}"
        case gates.BIT_NOT:
            head = "CNot"
        case _ if gate.quipper is None:
            return _SPELLINGS[gate]
        case _:
            head = f'QGate["{gate.quipper}"]' if gate.matrix else gate.quipper
    return [f"{head}({targets}){controls}"]


def _arity(wires: Sequence[int], types: Sequence[WireType]) -> str:
    return ", ".join(f"{wire}:{_TYPES[kind]}" for wire, kind in zip(wires, types, strict=True)) or "none"
