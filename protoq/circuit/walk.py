"""The one streaming walk over every gate of a circuit, for readers that need them all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import cast

from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.hierarchy import bottom_up, resolve
from protoq.diagnostics import plural
from protoq.resources.limits import current_limits, exceeded


class Walk:
    """Iterates over `(instruction, wires)`, with calls opened and repeated. Afterwards `outputs` is known.

    Wires are numbered as in any circuit: the inputs from 0, and no number used for two wires. The numbers of
    ancillas may have gaps.
    """

    outputs: Wires

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.wire_count = circuit.wire_count
        if (steps := tally(circuit).steps) > current_limits().gates:
            raise exceeded("gates", f"this needs every gate of the circuit, and it has {plural(steps, 'gate')}")

    def __iter__(self) -> Iterator[tuple[Instruction, Wires]]:
        if self.circuit.calls:
            return cast("Iterator[tuple[Instruction, Wires]]", self._open(barriers=False))
        self.outputs = self.circuit.outputs
        return cast("Iterator[tuple[Instruction, Wires]]", self.circuit.operations)

    def with_barriers(self) -> Iterator[tuple[Instruction | Barrier, Wires]]:
        """The same walk, and each barrier in its turn."""
        if not (barriers := tally(self.circuit).barriers):
            return iter(self)
        if barriers > current_limits().gates:
            raise exceeded(
                "gates", f"this needs every barrier of the circuit, and it has {plural(barriers, 'barrier')}"
            )
        return self._open(barriers=True)

    def _open(self, barriers: bool) -> Iterator[tuple[Instruction | Barrier, Wires]]:
        circuit = self.circuit
        names = list(range(circuit.wire_count))
        operations, repeats = circuit.operations, 1
        callers = []
        while True:
            name = names.__getitem__
            for action, wires in operations:
                if isinstance(action, Instruction):
                    yield action, tuple(map(name, wires))
                    continue
                if barriers and isinstance(action, Barrier):
                    yield action, tuple(map(name, wires))
                    continue
                callee = resolve(action)
                if tally(callee).steps == 0 and not (barriers and tally(callee).barriers):
                    _move(names, wires, action)
                    continue
                callers.append((circuit, names, operations, repeats, wires))
                circuit, operations, repeats = callee, callee.operations, action.repeats
                names = self._enter(callee, list(map(name, wires[: len(callee.input_types)])))
                break
            else:
                outputs = list(map(name, circuit.outputs))
                if repeats > 1:
                    names, operations, repeats = self._enter(circuit, outputs), circuit.operations, repeats - 1
                elif callers:
                    circuit, names, operations, repeats, wires = callers.pop()
                    for wire, output in zip(wires, outputs, strict=False):
                        names[wire] = output
                else:
                    self.outputs = tuple(outputs)
                    return

    def _enter(self, circuit: Circuit, names: list[int]) -> list[int]:
        first = self.wire_count
        self.wire_count += circuit.wire_count - len(names)
        names += range(first, self.wire_count)
        return names


def flatten(circuit: Circuit, *, barriers: bool = False) -> Circuit:
    """The same circuit with no calls, but for its barriers if they are kept, and all its global phase in `phase`."""
    if not circuit.calls:
        return circuit
    walk = Walk(circuit)
    actions: list[Action] = []
    operands = []
    for action, wires in walk.with_barriers() if barriers else walk:
        actions.append(action)
        operands.append(wires)
    return Circuit(
        circuit.input_shape, circuit.output_shape, walk.outputs, walk.wire_count,
        actions, operands, tally(circuit).phase, circuit.name, physical=circuit.physical, origin=circuit.origin,
    )  # fmt: skip


def permutation_power(permutation: Sequence[int], exponent: int) -> list[int]:
    """Where output i is input `permutation[i]`, the same list for that many repetitions."""
    result = [-1] * len(permutation)
    for start in range(len(permutation)):
        if result[start] < 0:
            cycle = [start]
            while (following := permutation[cycle[-1]]) != start:
                cycle.append(following)
            shift = exponent % len(cycle)
            for position, source in zip(cycle, cycle[shift:] + cycle[:shift], strict=True):
                result[position] = source
    return result


def _move(names: list[int], wires: Wires, call: Call) -> None:
    """Apply a call that has no gates, and so only reorders wires, at a cost that does not grow with its repeats."""
    order = permutation_power(bottom_up(resolve(call), "reordering", _reordering), call.repeats)
    for wire, name in zip(wires, [names[wires[source]] for source in order], strict=True):
        names[wire] = name


def _reordering(circuit: Circuit) -> list[int]:
    names = list(range(circuit.wire_count))
    for action, wires in circuit.operations:
        assert isinstance(action, Call)
        _move(names, wires, action)
    return [names[wire] for wire in circuit.outputs]
