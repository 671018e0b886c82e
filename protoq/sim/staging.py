"""Reorders operations, with no change to the outcomes, so that as little as possible needs a quantum state."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction
from protoq.sim.classical import ASSERTED, SUPERPOSING
from protoq.sim.preparation import Operation

DISCARDS = (gates.DISCARD, gates.DISCARD_BIT)
_STARTS = (gates.INIT0, gates.INIT1)


def stage(operations: Sequence[Operation]) -> tuple[list[Operation], list[Operation]]:
    """A body, and a readout that keeps basis states and so can run on the outcomes of measuring every wire.

    An operation joins the readout if nothing later in the body shares a wire with it. Nothing waits past the start of
    a qubit in the body, since that would keep more qubits alive at once.
    """
    body: list[Operation] = []
    readout: list[Operation] = []
    busy: set[int] = set()
    backwards = _backwards_discarding_early(operations)
    for operation in backwards:
        instruction, wires = operation
        if instruction.gate not in SUPERPOSING and busy.isdisjoint(wires):
            readout.append(operation)
            continue
        body.append(operation)
        busy.update(wires)
        if instruction.gate in _STARTS or instruction.gate is gates.RESET:
            body += backwards
    return body[::-1], readout[::-1]


def _backwards_discarding_early(operations: Sequence[Operation]) -> Iterator[Operation]:
    """The operations from last to first, with each discard moved to just after the last use of its wire."""
    discards: dict[int, Operation] = {}
    for operation in reversed(operations):
        instruction, wires = operation
        if instruction.gate in DISCARDS:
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


def has_assertions(operations: Iterable[Operation]) -> bool:
    return any(instruction.gate in ASSERTED for instruction, _ in operations)
