"""Takes the plumbing out of a circuit, so that each box that is left opens on something that the program wrote."""

from __future__ import annotations

from dataclasses import replace

from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Barrier, Call, Circuit, Instruction
from protoq.circuit.hierarchy import resolve
from protoq.draw.unfolding import is_wrapper, unwrap

_MOST_TO_SPLICE = 2_000
_MOST_ROUNDS = 8
_MOST_PARTS = 3


def target(call: Call) -> tuple[Circuit, int]:
    """What a box opens on, and how often it runs that, past the wrappers that its caption shows."""
    circuit, times = resolve(call), call.repeats
    while is_wrapper(circuit):
        circuit, times = resolve(circuit.calls[0]), times * circuit.calls[0].repeats
    return circuit, times


def spliced(circuit: Circuit) -> Circuit:
    """With what `compose`, `tensor` and `with_computed` made opened, and so too a gate that was boxed alone."""
    for _ in range(_MOST_ROUNDS):
        if len(circuit.actions) > _MOST_TO_SPLICE or not (opened := set(filter(_is_plumbing, circuit.calls))):
            break
        builder = Builder(circuit.input_shape)
        builder.phase, place = circuit.phase, dict(enumerate(builder.inputs))
        for action, wires in circuit.operations:
            if isinstance(action, Call) and action in opened:
                taken = [place[wire] for wire in wires[: len(action.inputs)]]
                outputs = builder.inline(replace(target(action)[0], conjugation=False), taken)
                place.update(zip(wires, outputs, strict=False))
            else:
                builder.replay(action, wires, place)
        circuit = builder.finish([place[wire] for wire in circuit.outputs], circuit.output_shape)
    return circuit


def _is_plumbing(call: Call) -> bool:
    if isinstance(call, Barrier) or (inner := unwrap(call)).repeats > 1 or target(call)[1] > 1:
        return False
    circuit = inner.circuit
    if len(circuit.actions) == 1 and isinstance(gate := circuit.actions[0], Instruction):
        return circuit.name in (None, gate.gate.name)
    return not (circuit.name or circuit.boxed) and len(circuit.actions) <= _MOST_PARTS
