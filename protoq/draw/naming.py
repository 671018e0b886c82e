"""The names that a boxed function's pattern gave to the inputs of its circuit."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from protoq.circuit.circuit import Call, Circuit, Pattern
from protoq.circuit.shapes import ListShape, PairShape, Shape, WireType, same_shape, wire_types
from protoq.draw.notation import show_name

_DEEPEST_WRAPPER = 32
_MOST_PARTS = 3
"""A meta-operation makes a circuit of at most this many calls."""


class WireName(NamedTuple):
    register: str
    position: int | None = None

    def through(self, last: WireName) -> str:
        """`a`, `a[3]`, or for a run of one register, `a[3..7]`."""
        if self.position is None:
            return self.register
        return f"{self.register}[{self.position}{f'..{last.position}' * (last != self)}]"


class _Run(NamedTuple):
    start: int
    length: int
    first: WireName


class Names:
    """Held by the register, since thousands of subcircuits may each have thousands of inputs."""

    def __init__(self, runs: Iterable[_Run] = ()) -> None:
        self._runs = list(runs)
        self._starts = [run.start for run in self._runs]

    def at(self, wire: int) -> WireName | None:
        if index := bisect_right(self._starts, wire):
            start, length, (register, position) = self._runs[index - 1]
            if wire < start + length:
                return WireName(register, None if position is None else position + wire - start)
        return None

    def shifted(self, by: int) -> Names:
        return Names(run._replace(start=run.start + by) for run in self._runs)

    def edges(self) -> Iterator[int]:
        """Each wire that does not belong with the next."""
        for start, length, _ in self._runs:
            yield from (start - 1, start + length - 1)


def input_names(circuit: Circuit, depth: int = 0) -> Names:
    """What a meta-operation made has the names of the circuits that it was made from, unless two would be the same."""
    if circuit.origin and circuit.boxed:
        return Names(_by_pattern(circuit.origin.pattern, circuit.input_shape))
    if depth > _DEEPEST_WRAPPER or len(circuit.actions) > _MOST_PARTS or not circuit.calls:
        return Names()
    if "names" not in circuit.memo:
        circuit.memo["names"] = _from_callees(circuit, depth)
    names: Names = circuit.memo["names"]
    return names


def _from_callees(circuit: Circuit, depth: int) -> Names:
    found: dict[int, WireName | None] = {}
    waiting = set(range(len(circuit.input_types)))
    for action, wires in circuit.operations:
        if isinstance(action, Call) and not waiting.isdisjoint(taken := wires[: len(action.inputs)]):
            names = port_names(action, depth + 1)
            found |= {wire: names.at(port) for port, wire in enumerate(taken) if wire in waiting}
        waiting.difference_update(wires)
    uses = Counter(found.values())
    return Names(_joined((wire, name) for wire, name in sorted(found.items()) if name and uses[name] == 1))


def port_names(call: Call, depth: int = 0) -> Names:
    """The callee's names, by position among the wires of a call."""
    if call.inverted and not same_shape(call.circuit.input_shape, call.circuit.output_shape):
        return Names()
    return input_names(call.circuit, depth).shifted(call.conditions + call.controls)


def _joined(named: Iterable[tuple[int, WireName]]) -> list[_Run]:
    runs: list[_Run] = []
    for wire, name in named:
        if runs and name.position:
            start, length, first = runs[-1]
            if wire == start + length and first == WireName(name.register, name.position - length):
                runs[-1] = _Run(start, length + 1, first)
                continue
        runs.append(_Run(wire, 1, name))
    return runs


def _by_pattern(whole: Pattern, shape: Shape) -> Iterator[_Run]:
    pending, start = [(whole, shape)], 0
    while pending:
        pattern, shape = pending.pop()
        if isinstance(pattern, tuple) and isinstance(shape, PairShape):
            pending += [(pattern[1], shape.second), (pattern[0], shape.first)]
            continue
        if isinstance(pattern, str) and pattern:
            yield from _indexed(WireName(show_name(pattern)), shape, start)
        start += len(wire_types(shape))


def _indexed(name: WireName, shape: Shape, start: int) -> Iterator[_Run]:
    """A name for several wires is followed by the position of each in its list or tuple."""
    if isinstance(shape, WireType):
        yield _Run(start, 1, name)
        return
    register, parts = name.through(name), list(shape.items) if isinstance(shape, ListShape) else []
    if isinstance(shape, PairShape):
        while isinstance(shape, PairShape):
            parts.append(shape.first)
            shape = shape.second
        parts.append(shape)
    elif parts and isinstance(parts[0], WireType) and len(wire_types(shape)) == len(parts):
        yield _Run(start, len(parts), WireName(register, 0))
        return
    for position, part in enumerate(parts):
        yield from _indexed(WireName(register, position), part, start)
        start += len(wire_types(part))
