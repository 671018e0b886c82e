"""Replaces one gate by a circuit, wherever it occurs."""

from __future__ import annotations

from dataclasses import replace as changed
from functools import cached_property

from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction
from protoq.circuit.counting import tally
from protoq.circuit.hierarchy import resolve, subcircuits
from protoq.circuit.inversion import inverse_instruction
from protoq.circuit.involutions import undoes_itself
from protoq.circuit.shapes import same_shape
from protoq.diagnostics import ProtoqError, plural


def replace(gate: Circuit, meaning: Circuit, circuit: Circuit) -> Circuit:
    """A gate is known by the name that counts give it, and is also found under conditions and further controls.

    Giving an opaque gate a meaning gives one to its inverse too.
    """
    target = _only_gate(gate)
    if not same_shape(gate.input_shape, meaning.input_shape) or not same_shape(gate.output_shape, meaning.output_shape):
        raise ProtoqError("`replace` needs a gate and a replacement with lists of the same lengths")
    replacer = _Replacer(target, meaning)
    for part in subcircuits(circuit):
        replacer.rewrite(part)
    tally(result := replacer.done[circuit])
    return result


def _only_gate(circuit: Circuit) -> Instruction:
    hint = "box the gate alone, as in `replace (box CCX) mine c`"
    if (size := tally(circuit).size) != 1:
        raise ProtoqError(f"`replace` looks for one gate, but is given {plural(size, 'gate')}", help=hint)
    while len(circuit.actions) == 1 and not circuit.phase:
        action, wires = circuit.actions[0], circuit.operands[0]
        inputs = tuple(range(len(circuit.input_types)))
        if wires[: len(action.inputs)] != inputs or wires[: len(action.outputs)] != circuit.outputs:
            break
        if isinstance(action, Instruction):
            return action
        circuit = resolve(action)
    raise ProtoqError("`replace` looks for one gate on all its wires in order, and nothing else", help=hint)


class _Replacer:
    def __init__(self, target: Instruction, meaning: Circuit) -> None:
        self.target = target
        self.meaning = meaning
        self.done: dict[Circuit, Circuit] = {}
        gate = target.gate
        self.undoing: Instruction | None = None
        if gate.opaque and gate.inverse is not None:
            self.undoing = inverse_instruction(target)

    @cached_property
    def keeps_inverses(self) -> bool:
        """Whether a circuit and its inverse still undo each other once both are rewritten."""
        if self.target.gate.inverse is None:
            return False
        if _further_guards(inverse_instruction(self.target), self.target) is None:
            return self.undoing is not None
        return undoes_itself(self.meaning)

    def rewrite(self, circuit: Circuit) -> None:
        """Its callees are done already. A call lists its wires as a gate does, so only the actions change."""
        new = {action: self.action(action) for action in circuit.distinct_actions}
        if all(found is action for action, found in new.items()):
            self.done[circuit] = circuit
            return
        actions = [new[action] for action in circuit.actions]
        conjugation = circuit.conjugation
        if conjugation and any(actions[end] is not circuit.actions[end] for end in (0, 2)):
            conjugation = _mirrored(circuit.actions[0], circuit.actions[2]) and self.keeps_inverses
            if conjugation and isinstance(compute := actions[0], Call):
                # The matrix is the same, and the two ends stay each other's inverse gate for gate.
                actions[2] = changed(compute, inverted=not compute.inverted)
        self.done[circuit] = changed(circuit, actions=actions, conjugation=conjugation)

    def action(self, action: Action) -> Action:
        if isinstance(action, Barrier):
            return action
        if isinstance(action, Call):
            callee = resolve(action)
            return action if self.done[callee] is callee else Call(self.done[callee], repeats=action.repeats)
        for wanted in filter(None, (self.target, self.undoing)):
            if (guards := _further_guards(action, wanted)) is not None:
                return Call(self.meaning, wanted is not self.target, *guards)
        return action


def _mirrored(first: Action, last: Action) -> bool:
    if not (isinstance(first, Call) and isinstance(last, Call)):
        return False
    return first.circuit is last.circuit and first.inverted != last.inverted


def _further_guards(found: Instruction, wanted: Instruction) -> tuple[int, int] | None:
    """The conditions and controls that make one instruction of the other. `CNOT` has a name, so it is not an `X`."""
    (root, controls), (wanted_root, wanted_controls) = found.rooted, wanted.rooted
    conditions, further = found.conditions - wanted.conditions, controls - wanted_controls
    if root is not wanted_root or found.parameters != wanted.parameters or conditions < 0 or further < 0:
        return None
    if further and (wanted.conditions or not found.controls or not wanted.guarded(0, 1).controls):
        return None
    return conditions, further
