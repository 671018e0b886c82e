"""What a drawing shows of a circuit, or of a stretch of one: its wires with their labels, and its operations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from protoq.circuit.circuit import Action, Call, Circuit, Wires
from protoq.circuit.shapes import WireType
from protoq.draw.bundling import NARROWEST, Operation, bundles, guards
from protoq.draw.naming import Names, port_names
from protoq.draw.notation import wire_name

BUNDLE_BEYOND = 16
"""A drawing of no more wires than this shows each of them."""


@dataclass(frozen=True, eq=False)
class Bundle(WireType):
    item: WireType
    width: int


def item_of(kind: WireType | None) -> WireType | None:
    return kind.item if isinstance(kind, Bundle) else kind


class Step(NamedTuple):
    """An operation on the wires that are drawn. A bundle goes by the number of its first wire."""

    action: Action
    wires: Wires
    inputs: tuple[WireType, ...]
    outputs: tuple[WireType, ...]
    ports: tuple[str, ...] = ()
    """For a call that takes a bundle, which of the callee's wires each is, after the guards."""

    @staticmethod
    def of(action: Action, wires: Wires) -> Step:
        return Step(action, wires, action.inputs, action.outputs)


@dataclass
class Sketch:
    entering: dict[int, WireType]
    labels: dict[int, str]
    """A wire with none is called after its row. A wire that starts later and has one keeps its row to itself."""
    steps: list[Step]
    leaving: dict[int, str] = field(default_factory=dict)
    """The outputs in order, with their positions."""
    bundled: bool = False
    turned: bool = False
    """Some bundle leaves backwards."""


def sketch(circuit: Circuit, names: Names, bundle: bool = True) -> Sketch:
    entering, operations = dict(enumerate(circuit.input_types)), list(circuit.operations)
    wide = bundle and most_alive(circuit) > BUNDLE_BEYOND
    runs = bundles(operations, entering, circuit.outputs, names.edges()) if wide else {}
    found = _Sketcher(runs).sketch(operations, entering, names, len(entering), label_all=bool(runs))
    for wire, first, last in _places(circuit.outputs, runs):
        found.leaving[wire] = _range(first, last)
        found.turned |= first > last
    return found


def most_alive(circuit: Circuit) -> int:
    """The most wires at once, without those that are inside boxes."""
    change = {action: len(action.outputs) - len(action.inputs) for action in circuit.uses}
    return max(accumulate(map(change.__getitem__, circuit.actions), initial=len(circuit.input_types)))


def excerpt(operations: Sequence[Operation], names: Names, inputs: int) -> Sketch:
    """Some operations of a circuit with that many inputs, on just the wires that they touch."""
    kinds: dict[int, WireType] = {}
    for action, wires in reversed(operations):
        kinds.update(zip(wires, taken := action.inputs, strict=False))
        for wire in wires[len(taken) :]:
            kinds.pop(wire, None)
    entering = dict(sorted(kinds.items()))
    runs = bundles(operations, entering, (), [*names.edges(), inputs - 1])
    found = _Sketcher(runs).sketch(operations, entering, names, inputs, label_all=True)
    for step in found.steps:
        for wire in step.wires[len(step.inputs) :]:
            found.labels[wire] = _ancilla(wire, runs, inputs)
    return found


def _ancilla(wire: int, runs: Mapping[int, range], inputs: int) -> str:
    return f"anc[{_range(wire - inputs, runs.get(wire, [wire])[-1] - inputs)}]"


class _Sketcher:
    def __init__(self, runs: Mapping[int, range]) -> None:
        self.runs = runs
        self.kinds: dict[tuple[WireType, int], Bundle] = {}
        self.places: dict[int, list[tuple[int, int, int]]] = {}

    def sketch(
        self,
        operations: Sequence[Operation],
        entering: Mapping[int, WireType],
        names: Names,
        inputs: int,
        label_all: bool,
    ) -> Sketch:
        drawn = {wire: self.kind(kind, wire) for wire, kind in entering.items() if self.is_drawn(wire)}
        labels = {}
        for wire, kind in drawn.items():
            last = self.runs[wire][-1] if wire in self.runs else wire
            if (name := names.at(wire)) is not None:
                labels[wire] = name.through(names.at(last) or name)
            elif wire >= inputs:
                labels[wire] = _ancilla(wire, self.runs, inputs)
            elif label_all:
                labels[wire] = wire_name(item_of(kind) or kind, wire) + f"..{last}" * (last > wire)
        steps = [self.step(action, wires) for action, wires in operations if self.shows(action, wires)]
        return Sketch(drawn, labels, steps, bundled=label_all)

    def is_drawn(self, wire: int) -> bool:
        return wire not in self.runs or self.runs[wire].start == wire

    def shows(self, action: Action, wires: Wires) -> bool:
        return len(wires) != 1 or self.is_drawn(wires[0])

    def kind(self, item: WireType, wire: int) -> WireType:
        if wire not in self.runs:
            return item
        count = len(self.runs[wire])
        return self.kinds.setdefault((item, count), Bundle(item.name, item, count))

    def step(self, action: Action, wires: Wires) -> Step:
        if not self.runs or (len(wires) < NARROWEST and self.runs.keys().isdisjoint(wires)):
            return Step.of(action, wires)
        if id(wires) not in self.places:
            self.places[id(wires)] = list(_places(wires, self.runs))
        places = self.places[id(wires)]
        inputs, outputs = (
            tuple(self.kind(kinds[first], wire) for wire, first, _ in places if first < len(kinds))
            for kinds in (action.inputs, action.outputs)
        )
        ports = _ports(action, places) if isinstance(action, Call) and len(places) < len(wires) else ()
        return Step(action, tuple(wire for wire, _, _ in places), inputs, outputs, ports)


def _places(wires: Wires, runs: Mapping[int, range]) -> Iterator[tuple[int, int, int]]:
    """Each drawn wire among these, with the positions of its first and its last."""
    position = 0
    while position < len(wires):
        wire = wires[position]
        run = runs.get(wire, range(wire, wire + 1))
        end = position + len(run) - 1
        yield (wire, position, end) if wire == run.start else (run.start, end, position)
        position = end + 1


def _ports(call: Call, places: Sequence[tuple[int, int, int]]) -> tuple[str, ...]:
    names, skipped = port_names(call), guards(call)

    def label(first: int, last: int) -> str:
        start, end = names.at(first), names.at(last)
        if start and end and start.register == end.register:
            return start.through(end)
        return _range(first - skipped, last - skipped)

    return tuple(label(first, last) for _, first, last in places[skipped:])


def _range(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}..{last}"
