"""The paper's labelled circuits, as persistent values, with the three kinds of run-time error of its section 5.1."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import fsum
from typing import NamedTuple

from pyrsistent import PMap, PVector, pmap, pvector

from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Circuit, barrier
from protoq.circuit.excerpts import Stretch
from protoq.circuit.shapes import ListShape, PairShape, Shape, WireType, same_shape, show_shape, wire_types
from protoq.diagnostics import ProtoqError
from protoq.lang import values
from protoq.lang.values import Value
from protoq.resources.limits import current_limits, exceeded


def type_error(what: str) -> ProtoqError:
    return ProtoqError(f"run-time type error: {what}")


def unbound(what: str) -> ProtoqError:
    return ProtoqError(f"unbound {what}")


def cloning_error(label: Label) -> ProtoqError:
    return ProtoqError(f"cloning error: the label {label.description} is used twice at once")


@dataclass(frozen=True)
class Label:
    number: int

    @property
    def description(self) -> str:
        return f"ℓ{self.number}"


class Appended(NamedTuple):
    action: Action
    inputs: tuple[Label, ...]
    outputs: tuple[Label, ...]


@dataclass(frozen=True)
class Labelled:
    """A circuit whose outputs are the labels in `live`. An operation uses up its labels and gives fresh ones."""

    live: PMap[Label, WireType] = field(default_factory=pmap)
    operations: PVector[Appended] = field(default_factory=pvector)
    phases: PVector[float] = field(default_factory=pvector)

    def append(
        self, action: Action, taken: Shape, argument: Value, given: Shape, fresh: Iterator[Label]
    ) -> tuple[Labelled, Value]:
        """Connect an action with those input and output shapes to the labels in `argument`."""
        shape, inputs = self.survey(argument)
        if not same_shape(shape, taken):
            if _same_type(shape, taken):
                raise values.wrong_length(taken, shape)
            raise type_error(f"expected `{show_shape(taken)}`, but this is `{show_shape(shape)}`")
        if len(self.operations) >= current_limits().gates:
            raise exceeded("gates", "the circuit holds too many gates")
        outputs = {next(fresh): kind for kind in wire_types(given)}
        live = self.live
        for label in inputs:
            live = live.remove(label)
        operations = self.operations.append(Appended(action, tuple(inputs), tuple(outputs)))
        return replace(self, live=live.update(outputs), operations=operations), values.spread(given, iter(outputs))

    def barrier(self, argument: Value, fresh: Iterator[Label]) -> tuple[Labelled, Value]:
        shape, labels = self.survey(argument)
        return self.append(barrier(wire_types(shape)), shape, argument, shape, fresh) if labels else (self, argument)

    def survey(self, value: Value) -> tuple[Shape, list[Label]]:
        """The shape and labels of a label tuple, which must be distinct outputs of this circuit."""
        labels: list[Label] = []
        seen: set[Label] = set()

        def type_of(label: Value) -> WireType:
            if not isinstance(label, Label):
                raise type_error("expected wires, but this holds something else")
            if label in seen:
                raise cloning_error(label)
            if label not in self.live:
                raise unbound(f"label {label.description}: its wire has been used already, or is outside this `box`")
            seen.add(label)
            return self.live[label]

        return values.survey(value, labels, type_of), labels

    def stretch(self, numbers: dict[Label, int]) -> Stretch:
        """The operations on wires. A wire has the number of its first label, and `numbers` gains its later ones."""
        operands = []
        for _, taken, made in self.operations:
            wires = [numbers.get(label, label.number) for label in (*taken, *made[len(taken) :])]
            numbers.update(zip(made, wires, strict=False))
            operands.append(tuple(wires))
        return Stretch([operation.action for operation in self.operations], operands, fsum(self.phases))

    def boxed(self, shape: Shape, inputs: Sequence[Label], result: Value, name: str | None) -> Circuit:
        """The paper's boxed circuit, with its labels renamed to wire numbers."""
        given, outputs = self.survey(result)
        if left_over := sorted(label.number for label in set(self.live) - set(outputs)):
            raise type_error(f"the label ℓ{left_over[0]} is an output of the circuit, but is not in its result")
        builder = Builder(shape)
        builder.phase = fsum(self.phases)
        wire = dict(zip(inputs, builder.inputs, strict=True))
        for action, taken, made in self.operations:
            wire.update(zip(made, builder.add(action, [wire[label] for label in taken]), strict=True))
        return builder.finish([wire[label] for label in outputs], given, name=name)


def _same_type(first: Shape, second: Shape) -> bool:
    """Whether two shapes differ at most in the lengths of lists."""
    if isinstance(first, PairShape) and isinstance(second, PairShape):
        return _same_type(first.first, second.first) and _same_type(first.second, second.second)
    if isinstance(first, ListShape) and isinstance(second, ListShape):
        return not first.items or not second.items or _same_type(first.items[0], second.items[0])
    return same_shape(first, second)
