"""Exact decomposition into Clifford+T and `RZ`, global phase included."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from math import pi

from protoq.circuit import gates
from protoq.circuit.angles import eighth_turns
from protoq.circuit.assertions import EQUAL_TO
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Barrier, Call, Circuit, Instruction, Wires
from protoq.circuit.gates import GATES, Gate, Step
from protoq.circuit.guarding import guarded
from protoq.circuit.hierarchy import bottom_up, resolve
from protoq.circuit.shapes import list_shape
from protoq.diagnostics import Span

EIGHTH_TURNS = ["", "T", "S", "S T", "Z", "Z T", "Sdg", "Tdg"]
"""The gates of `P` for each multiple of π/4."""

_TOFFOLIS = (gates.CCX, gates.CCZ)

# A Toffoli up to a diagonal phase, in four T gates. It is its own inverse, so the phase cancels on uncomputing.
PHASED_AND = [
    Step("H", (2,)), Step("T", (2,)), Step("CNOT", (1, 2)), Step("Tdg", (2,)), Step("CNOT", (0, 2)),
    Step("T", (2,)), Step("CNOT", (1, 2)), Step("Tdg", (2,)), Step("H", (2,)),
]  # fmt: skip


def decompose(circuit: Circuit) -> Circuit:
    """The circuit in Clifford+T and `RZ`. Subcircuits stay subcircuits, and gates without a matrix stay too."""
    return rewrite(circuit, "decomposed", lambda instruction: expand(instruction, exact_ancilla=True), exact=True)


def rewrite(
    circuit: Circuit, key: Hashable, replacement: Callable[[Instruction], Circuit | None], *, exact: bool = False
) -> Circuit:
    """Replace each instruction by a circuit, or keep it for None, once for each subcircuit and `key`.

    `exact` says that each replacement has the instruction's own matrix.
    """

    def rewrite_one(original: Circuit) -> Circuit:
        new: dict[Action, Call | Circuit | None] = {
            action: Call(resolve(action).memo[key], repeats=action.repeats)
            if isinstance(action, Call)
            else replacement(action)
            for action in original.distinct_actions
            if not isinstance(action, Barrier)
        }
        if original.conjugation:
            # Undo the rewritten g itself, so that the two cancel exactly even where the rewriting approximates.
            first, last = new[original.actions[0]], original.actions[2]
            assert isinstance(first, Call)
            new[last] = Call(first.circuit, inverted=True)
        builder = Builder(original.input_shape)
        builder.phase = original.phase
        place = dict(enumerate(builder.inputs))
        for action, wires in original.operations:
            if isinstance(found := new.get(action), Circuit):
                place.update(zip(wires, builder.inline(found, [place[wire] for wire in wires]), strict=True))
            else:
                builder.replay(found or action, wires, place)
        outputs = [place[wire] for wire in original.outputs]
        made = builder.finish(outputs, original.output_shape, name=original.name, conjugation=original.conjugation)
        made = replace(made, origin=original.origin)
        if exact:
            made.memo[EQUAL_TO] = original.memo.get(EQUAL_TO, original)
        return made

    return bottom_up(circuit, key, rewrite_one)


def expand(instruction: Instruction, *, exact_ancilla: bool = False, toffolis: bool = False) -> Circuit | None:
    """One instruction in Clifford+T and `RZ`, or None if it is already, or has no matrix.

    Controls beyond what the table covers take clean ancillas. With `exact_ancilla`, so does a controlled T gate,
    which cannot otherwise be Clifford+T. With `toffolis`, `CCX` and `CCZ` stay whole, and `CCX` fills those ancillas.
    """
    gate = instruction.gate
    if gate.matrix is None or gate in (gates.GPHASE, gates.DELAY):
        return None
    on_grid = gate is gates.RZ and eighth_turns(instruction.parameters[0]) is not None
    if gate.decomposition is None and not instruction.controls and not on_grid:
        return None
    if toffolis and gate in _TOFFOLIS and not instruction.controls:
        return None
    circuit = _expansion(*instruction.rooted, instruction.parameters, exact_ancilla, toffolis, instruction.span)
    return guarded(circuit, instruction.conditions, 0) if instruction.conditions else circuit


@lru_cache(maxsize=4096)
def _expansion(
    root: Gate, controls: int, parameters: tuple[float, ...], exact: bool, toffolis: bool, span: Span | None
) -> Circuit:
    builder = Builder(list_shape(Instruction(root, controls=controls).inputs))
    wires = builder.inputs
    _Expander(builder, exact, toffolis, span).controlled(root, parameters, wires[:controls], wires[controls:])
    return builder.finish(wires, builder.input_shape)


class _Expander:
    def __init__(self, builder: Builder, exact_ancilla: bool, toffolis: bool, span: Span | None) -> None:
        self.builder = builder
        self.exact_ancilla = exact_ancilla
        self.whole = _TOFFOLIS if toffolis else ()
        self.conjunction = [Step("CCX", (0, 1, 2))] if toffolis else PHASED_AND
        self.span = span

    def controlled(self, root: Gate, parameters: tuple[float, ...], controls: Wires, targets: Wires) -> None:
        """Gather controls into ancillas, two at a time, until the table knows the gate that is left."""
        gathered = []
        while len(controls) > (2 if root in (gates.X, gates.Z) else 1):
            gathered.append(self.conjoin(controls[0], controls[1]))
            controls = (*controls[2:], gathered[-1][2])
        if (named := gates.WITH_CONTROLS.get((root, len(controls))) if controls else root) is not None:
            self.gate(named, parameters, controls + targets)
        else:
            assert root.controlled is not None
            self.steps(root.controlled(*parameters), controls + targets)
        for wires in reversed(gathered):
            self.release(wires)

    def conjoin(self, first: int, second: int) -> Wires:
        wires = (first, second, *self.builder.gate(gates.INIT0, span=self.span))
        self.steps(self.conjunction, wires)
        return wires

    def release(self, wires: Wires) -> None:
        self.steps(self.conjunction, wires)
        self.builder.gate(gates.TERM0, wires[2], span=self.span)

    def steps(self, steps: Iterable[Step], wires: Sequence[int]) -> None:
        for name, positions, parameters in steps:
            self.gate(GATES[name], parameters, tuple(wires[position] for position in positions))

    def gate(self, gate: Gate, parameters: tuple[float, ...], wires: Wires) -> None:
        turns = eighth_turns(parameters[0]) if gate in (gates.RZ, gates.P, gates.CP) else None
        if turns is not None and gate is not gates.CP:
            self.steps([Step(name, (0,)) for name in EIGHTH_TURNS[turns % 8].split()], wires)
            self.builder.turn(-(turns % 16) * pi / 8 if gate is gates.RZ else 0)
        elif turns is not None and turns % 4 == 0:
            self.steps([Step("CZ", (0, 1))] if turns % 8 else [], wires)
        elif turns is not None and turns % 2 and self.exact_ancilla:
            both = self.conjoin(*wires)
            self.gate(gates.P, parameters, both[2:])
            self.release(both)
        elif gate.decomposition is not None and gate not in self.whole:
            self.steps(gate.decomposition(*parameters), wires)
        else:
            self.builder.gate(gate, *wires, parameters=parameters, span=self.span)
