"""The circuits that compiled code is building. A wire is a bare number, which linearity makes safe."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import fsum
from typing import Any, NamedTuple

from protoq.circuit.circuit import Action, Call, Circuit, Instruction, Origin, Pattern, Wires, barrier
from protoq.circuit.excerpts import Excerpt, Stretch, excerpts
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import PairShape, Shape, WireType, same_shape, wire_types
from protoq.diagnostics import Span
from protoq.lang import core, enclosing, values
from protoq.lang.values import Value
from protoq.resources.limits import current_limits, exceeded

ACTIONS, OPERANDS = "actions", "operands"
"""What compiled code calls the two lists."""

_MOST_COPIED = 4096
_MOST_REMEMBERED = 4096
_MOST_PHASES = 4096
"""More are summed to two doubles, the second for what the first rounds away."""
_WIDE = 64
_WIDE_ARGUMENTS_REMEMBERED = 256


class Mark(NamedTuple):
    """The state of the tape where some braces open."""

    operations: int
    wires: int
    phases: list[float]


Change = tuple[core.Binder, Iterable[tuple[Value, Value]]]
"""A variable, with parts of its value before some braces and after."""
_Enclosure = tuple[core.Enclosed, enclosing.Argument, tuple[Excerpt, ...]]


class Tape:
    """The operations of every unfinished `box`, the innermost last. Compiled code appends to the two lists itself."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self._start_lists()
        self.types: list[WireType] = []
        """Of each wire of the innermost box."""
        self.alone: list[Wires] = []
        """Each wire as the operands of a gate on it alone, which all such gates share."""
        self.phases: list[float] = []
        self.phases_added = 0
        self.patterns: dict[str, Pattern] = {}
        """What each compiled function calls its wires, by the function's Python name."""
        self._wide: dict[tuple[int, ...], tuple[Wires, list[object]]] = {}
        self._enclosed: dict[_Enclosure, tuple[Action, Wires] | None] = {}
        """Braces in a loop often do the same to other wires, and then share one circuit."""

    def _start_lists(self) -> None:
        self.actions: list[Action] = []
        self.operands: list[Wires] = []
        self._namespace.update({ACTIONS: self.actions, OPERANDS: self.operands})

    def _cut(self, start: int) -> tuple[list[Action], list[Wires]]:
        """Take the operations from a position on. All of a long tape is handed over without a copy."""
        actions, operands = self.actions, self.operands
        if start == 0 and len(actions) > _MOST_COPIED:
            self._start_lists()
            return actions, operands
        tails = actions[start:], operands[start:]
        del actions[start:], operands[start:]
        return tails

    def clear(self) -> None:
        self.actions.clear()
        self.operands.clear()
        self._wide.clear()
        self._enclosed.clear()
        self.alone.clear()
        self.types, self.phases = [], []

    def box(
        self, shape: Shape, lifted: Callable[[], Callable[[Value], Value]], name: str | None, span: Span
    ) -> Circuit:
        outer, start = (self.types, self.phases, self.phases_added), len(self.actions)
        self.types, self.phases = list(wire_types(shape)), []
        self._extend_alone()
        inputs = values.spread(shape, iter(range(len(self.types))))
        function = lifted()
        result = function(inputs)
        if len(self.actions) > current_limits().gates:
            self.overflow()
        outputs: list[int] = []
        given = values.survey(result, outputs, self.types.__getitem__)
        circuit = Circuit(
            shape, shape if same_shape(shape, given) else given, tuple(outputs), len(self.types),
            *self._cut(start), fsum(self.phases), name,
            origin=Origin(span, self.patterns.get(getattr(function, "__name__", ""), "")),
        )  # fmt: skip
        self.types, self.phases, self.phases_added = outer
        return circuit

    def apply(self, circuit: Circuit, value: Value) -> Value:
        wires = (self._gather if len(circuit.input_types) < _WIDE else self._recall)(value, circuit.input_shape)
        if len(self.actions) > current_limits().gates:
            self.overflow()
        if (call := circuit.memo.get("call")) is None:
            call = circuit.memo["call"] = Call(circuit)
        if circuit.output_shape is not circuit.input_shape:
            return values.spread(circuit.output_shape, iter(self.reshape(call, wires, circuit.output_types)))
        self.actions.append(call)
        self.operands.append(wires)
        return value

    def _gather(self, value: Value, shape: Shape) -> Wires:
        wires: list[int] = []
        if not values.gather(value, shape, wires):
            raise values.wrong_length(shape, values.survey(value, [], self.types.__getitem__))
        return tuple(wires)

    def _recall(self, value: Value, shape: Shape) -> Wires:
        """Registers often pass from call to call untouched. Lists never change, so each keeps its wires."""
        parts, rest, rest_shape = [shape], value, shape
        while isinstance(rest_shape, PairShape):
            parts.append(rest[0])
            rest, rest_shape = rest[1], rest_shape.second
        if (key := (*map(id, parts), id(rest))) not in self._wide:
            if len(self._wide) >= _WIDE_ARGUMENTS_REMEMBERED:
                self._wide.clear()
            # Holding the parts keeps other objects from taking their identities.
            self._wide[key] = self._gather(value, shape), [*parts, rest]
        return self._wide[key][0]

    def barrier(self, value: Value) -> Value:
        wires: list[int] = []
        shape = values.survey(value, wires, self.types.__getitem__)
        if len(self.actions) > current_limits().gates:
            self.overflow()
        if wires:
            self.actions.append(barrier(wire_types(shape)))
            self.operands.append(tuple(wires))
        return value

    def mark(self) -> Mark:
        phases, self.phases = self.phases, []
        return Mark(len(self.actions), len(self.types), phases)

    def enclose(
        self, statement: core.Enclosed, held: list[Value], times: int, marks: list[Mark], changes: Sequence[Change]
    ) -> None:
        """Replace everything since the first mark by what the statement makes of it."""
        keyword, stretches = statement.keyword, list[Stretch]()
        for mark in reversed(marks):
            stretches.insert(0, Stretch(*self._cut(mark.operations), fsum(self.phases)))
            self.phases = mark.phases
        moves = {
            old: new
            for binder, pairs in changes
            for before, after in pairs
            for old, new in enclosing.successors(before, after, binder, keyword)
            if old != new
        }
        bodies, inputs = excerpts(stretches, moves, self.types.__getitem__)
        del self.types[marks[0].wires :]
        for wire, kind in inputs.items():
            self.types[wire] = kind
        wires = list(inputs)
        argument: enclosing.Argument = times
        if statement.controls is not None:
            controls, argument = enclosing.control_wires(core.parts(statement.controls), held)
            wires = controls + wires
        if (key := (statement, argument, bodies)) not in self._enclosed:
            self._enclosed[key] = enclosing.operation(*key)
        if (operation := self._enclosed[key]) is not None:
            self.actions.append(operation[0])
            self.operands.append(tuple([wires[position] for position in operation[1]]))
        if len(self.actions) > current_limits().gates:
            self.overflow()

    def reshape(self, action: Action, wires: Wires, outputs: tuple[WireType, ...]) -> Wires:
        """Append an action that starts, ends or retypes wires, and give its outputs."""
        types = self.types
        for wire, kind in zip(wires, outputs, strict=False):
            types[wire] = kind
        if len(outputs) > len(wires):
            first = len(types)
            types += outputs[len(wires) :]
            wires += tuple(range(first, len(types)))
            self._extend_alone()
        self.actions.append(action)
        self.operands.append(wires)
        return wires[: len(outputs)]

    def _extend_alone(self) -> None:
        if len(self.alone) < len(self.types):
            self.alone += zip(range(len(self.alone), len(self.types) + _WIDE), strict=True)

    def add_phase(self, instruction: Instruction) -> None:
        self.phases.append(instruction.parameters[0])
        self.phases_added += 1
        if len(self.phases) > _MOST_PHASES:
            self.phases = [total := fsum(self.phases), fsum([*self.phases, -total])]

    def overflow(self) -> None:
        raise exceeded("gates", "the circuit holds too many gates")

    def once(self, compute: Callable[[], Value]) -> Callable[[], Value]:
        """A definition without arguments, which is remembered if evaluating it adds nothing to the circuit."""
        remembered: list[Value] = []

        def value() -> Value:
            if remembered:
                return remembered[0]
            before = len(self.actions), self.phases_added
            result = compute()
            if before == (len(self.actions), self.phases_added):
                remembered.append(result)
            return result

        return value


class Site(dict[float, Instruction]):
    """The instructions of one mention of a gate, by parameter, so that equal ones are shared."""

    def __init__(self, gate: Gate, span: Span) -> None:
        self.gate = gate
        self.span = span

    def __missing__(self, parameter: float) -> Instruction:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        made = self[parameter] = values.instruction(self.gate, (parameter,), self.span)
        return made
