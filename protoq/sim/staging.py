"""Reorders operations, with no change to the outcomes, so that as little as possible needs a quantum state."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction, Wires
from protoq.sim.classical import ASSERTED, DIAGONAL, FLIPS, PERMUTING, SUPERPOSING
from protoq.sim.preparation import Operation

_DISCARDS = (gates.DISCARD, gates.DISCARD_BIT)
_DISCARD = Instruction(gates.DISCARD)
_WIDENING = (gates.INIT0, gates.INIT1, gates.RESET, gates.MEASURE)


def stage(operations: Sequence[Operation]) -> tuple[list[Operation], list[Operation]]:
    """A body, and a readout that keeps basis states and so can run on the outcomes of measuring every wire.

    An operation joins the readout if nothing later in the body shares a wire with it. Nothing waits past the start of
    a qubit or a measured bit in the body, since that would keep more of them alive at once.
    """
    body: list[Operation] = []
    readout: list[Operation] = []
    busy: set[int] = set()
    backwards = _backwards_discarding_early(_without_cancelling(operations))
    for operation in backwards:
        instruction, wires = operation
        if instruction.gate not in SUPERPOSING and busy.isdisjoint(wires):
            readout.append(operation)
            continue
        body.append(operation)
        busy.update(wires)
        if instruction.gate in _WIDENING:
            body += backwards
    return body[::-1], readout[::-1]


def _without_cancelling(operations: Sequence[Operation]) -> list[Operation]:
    """Leave out rotations by 0, and each `H` that the next gate on its wire undoes, as compiled circuits often have."""
    kept: list[Operation | None] = []
    last_hadamard: dict[int, int] = {}
    for operation in operations:
        instruction, wires = operation
        if instruction.gate is gates.H and len(wires) == 1:
            if wires[0] in last_hadamard:
                kept[last_hadamard.pop(wires[0])] = None
                continue
            last_hadamard[wires[0]] = len(kept)
        elif instruction.gate.parameter is float and instruction.parameters[0] == 0:
            continue
        elif last_hadamard:
            for wire in wires:
                last_hadamard.pop(wire, None)
        kept.append(operation)
    return [operation for operation in kept if operation is not None]


def _backwards_discarding_early(operations: Sequence[Operation]) -> Iterator[Operation]:
    """The operations from last to first, with each discard moved to just after the last use of its wire."""
    discards: dict[int, Operation] = {}
    for operation in reversed(operations):
        instruction, wires = operation
        if instruction.gate in _DISCARDS:
            discards[wires[0]] = operation
            continue
        if discards:
            yield from (discards.pop(wire) for wire in wires if wire in discards)
        yield operation


def bring_forward(
    readout: Sequence[Operation], wanted: Callable[[Instruction], bool]
) -> tuple[list[Operation], list[Operation]]:
    """The wanted operations that can run before all the others, and then the others."""
    first: list[Operation] = []
    rest: list[Operation] = []
    busy: set[int] = set()
    for instruction, wires in readout:
        if wanted(instruction) and busy.isdisjoint(wires):
            first.append((instruction, wires))
        else:
            rest.append((instruction, wires))
            busy.update(wires)
    return first, rest


def essential(readout: Sequence[Operation], outputs: Wires) -> tuple[list[Operation], set[int]]:
    """The part of a readout that its outputs and assertions depend on, and the wires that this part starts from."""
    kept: list[Operation] = []
    needed = set(outputs)
    for instruction, wires in reversed(readout):
        gate, given = instruction.gate, wires[: len(instruction.outputs)]
        if gate in DIAGONAL or (gate not in ASSERTED and needed.isdisjoint(wires[-1:] if gate in FLIPS else given)):
            continue
        kept += [(_DISCARD, (wire,)) for wire in given if wire not in needed]
        kept.append((instruction, wires))
        needed.difference_update(given)
        needed.update(wires[: len(instruction.inputs)])
    return kept[::-1], needed


def most_axes(operations: Sequence[Operation]) -> int:
    """A bound on the qubits that may be in superposition at once, each of which doubles a state vector."""
    awake: set[int] = set()
    most = 0
    for instruction, wires in operations:
        gate = instruction.gate
        if gate.matrix is None:
            awake.difference_update(wires)
        elif gate not in DIAGONAL and not (gate in PERMUTING and awake.isdisjoint(wires)):
            awake.update(wires[-2:] if gate is gates.SWAP else wires[-1:])
            if len(awake) > most:
                most = len(awake)
    return most


def has_assertions(operations: Iterable[Operation]) -> bool:
    return any(instruction.gate in ASSERTED for instruction, _ in operations)
