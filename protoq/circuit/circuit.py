"""The circuit and its operations.

Wires are numbers. The inputs are 0, 1, 2 and so on, and the number of a wire that has ended is never used again.
An operation is an action with a tuple of wires. An action of n inputs and m outputs lists max(n, m) wires: it takes
its inputs from the first n and leaves its outputs on the first m. So `init0` lists the wire that it starts, `meas`
turns a wire into a `Bit` under the same number, and `bit_xor` ends its second wire.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from protoq.circuit.gates import GATES, WITH_CONTROLS, Gate
from protoq.circuit.shapes import BIT, QUBIT, Shape, WireType, list_shape, wire_types
from protoq.diagnostics import Span

Wires = tuple[int, ...]

_RUN = 60
_SAMPLE = 20_000


@dataclass(frozen=True, eq=False, slots=True)
class Instruction:
    """A gate with its parameter. Its wires are the conditions, then the controls, then the gate's own.

    Only a gate with a matrix has controls, and only that or `bit_not` has conditions. `gphase` appears only under
    conditions, where it does nothing until a quantum control is added. One instruction serves many operations and
    hashes by identity, so a reader can cache its work in a dictionary.
    """

    gate: Gate
    parameters: tuple[float, ...] = ()
    conditions: int = 0
    """Bits that must all be 1."""
    controls: int = 0
    """Qubits that must all be 1."""
    span: Span | None = None
    """Where the program added it."""

    @property
    def inputs(self) -> tuple[WireType, ...]:
        return guard_types(self.conditions, self.controls) + self.gate.inputs

    @property
    def outputs(self) -> tuple[WireType, ...]:
        return guard_types(self.conditions, self.controls) + self.gate.outputs

    @property
    def rooted(self) -> tuple[Gate, int]:
        """The gate with every quantum control taken off, and their number: `CCX` is `X` under 2."""
        if self.gate.root is None:
            return self.gate, self.controls
        name, controls = self.gate.root
        return GATES[name], controls + self.controls

    @property
    def name(self) -> str:
        """As counts show it: `H`, `CH`, `CCCX`, `C9X`, `when X`."""
        name = self.gate.name
        if self.controls:
            root, controls = self.rooted
            name = ("C" * controls if controls <= 3 else f"C{controls}") + root.name
        return f"when {name}" if self.conditions else name

    def guarded(self, conditions: int, controls: int) -> Instruction:
        """The instruction under further conditions and controls, by the table's own name where it has one."""
        root, total = self.rooted
        named = WITH_CONTROLS.get((root, total + controls))
        remaining = 0 if named else total + controls
        return Instruction(named or root, self.parameters, self.conditions + conditions, remaining, self.span)


@dataclass(frozen=True, eq=False, slots=True)
class Call:
    """Another circuit as one action, with its wires in the same order as an instruction's.

    `resolve(call)` gives the circuit that one repetition runs, with the inversion and the guards worked in.
    """

    circuit: Circuit
    inverted: bool = False
    conditions: int = 0
    controls: int = 0
    repeats: int = 1

    @property
    def inputs(self) -> tuple[WireType, ...]:
        own = self.circuit.output_types if self.inverted else self.circuit.input_types
        return guard_types(self.conditions, self.controls) + own

    @property
    def outputs(self) -> tuple[WireType, ...]:
        own = self.circuit.input_types if self.inverted else self.circuit.output_types
        return guard_types(self.conditions, self.controls) + own


@dataclass(frozen=True, eq=False, slots=True)
class Barrier(Call):
    """Makes its wires wait for each other, and nothing merges or cancels across it.

    It calls a circuit with no operations, so a reader to which timing means nothing needs no case for it.
    It is never inverted, guarded or repeated.
    """


Action = Instruction | Call


def guard_types(conditions: int, controls: int) -> tuple[WireType, ...]:
    return (BIT,) * conditions + (QUBIT,) * controls


Pattern = str | tuple["Pattern", "Pattern"]
"""Names for a shape: one for the whole, which may be empty, or those for each side of a pair."""


class Origin(NamedTuple):
    """Where a program boxed a circuit, and what the boxed function called its inputs."""

    span: Span | None
    pattern: Pattern = ""
    part: str | None = None
    """Where a statement of a block made it instead: a word for which part of the statement, empty for the main one."""


@dataclass(frozen=True, eq=False, repr=False)
class Circuit:
    input_shape: Shape
    output_shape: Shape
    outputs: Wires
    """The wire at each output position. Wires may end in any order, with no gate to move them."""
    wire_count: int
    """Every wire's number is below this."""
    actions: Sequence[Action]
    operands: Sequence[Wires]
    """The wires of each action. Two sequences take less memory than one of pairs."""
    phase: float = 0.0
    """Global phase, apart from that of the circuits it calls."""
    name: str | None = None
    conjugation: bool = False
    """The operations are three calls, g, f and the inverse of g, so a guard may skip g where g is always clean."""
    physical: tuple[int, ...] = ()
    """The number of the chip's qubit for each input, where the source names them, as OpenQASM's `$3` does."""
    origin: Origin | None = None
    memo: dict[Hashable, Any] = field(default_factory=dict, init=False)
    """What readers have worked out about this circuit, each under a key of its own."""

    @property
    def operations(self) -> Iterator[tuple[Action, Wires]]:
        return zip(self.actions, self.operands, strict=True)

    @property
    def boxed(self) -> bool:
        """Whether it came from a function, and not from a statement or a meta-operation."""
        return self.origin is not None and self.origin.part is None

    @cached_property
    def input_types(self) -> tuple[WireType, ...]:
        return wire_types(self.input_shape)

    @cached_property
    def output_types(self) -> tuple[WireType, ...]:
        return wire_types(self.output_shape)

    @cached_property
    def uses(self) -> Mapping[Action, int]:
        """How often each action appears."""
        return _counted(self.actions)

    @cached_property
    def distinct_actions(self) -> tuple[Action, ...]:
        return tuple(self.uses)

    @cached_property
    def calls(self) -> tuple[Call, ...]:
        return tuple(action for action in self.distinct_actions if isinstance(action, Call))

    def __repr__(self) -> str:
        return f"<circuit {self.name or ''} of {len(self.actions)} operations>"


@lru_cache(maxsize=256)
def barrier(types: tuple[WireType, ...]) -> Barrier:
    shape = list_shape(types)
    return Barrier(Circuit(shape, shape, tuple(range(len(types))), len(types), (), ()))


def _counted(actions: Sequence[Action]) -> Counter[Action]:
    """Loops make the same short run of actions again and again, and hashing a run is quicker than counting it."""
    if len(actions) < 10 * _SAMPLE:
        return Counter(actions)
    middle = len(actions) // 2
    if len(set(zip(*[iter(actions[middle : middle + _SAMPLE])] * _RUN, strict=False))) > _RUN:
        return Counter(actions)
    counts: Counter[Action] = Counter()
    for run, times in Counter(zip(*[iter(actions)] * _RUN, strict=False)).items():
        for action, uses in Counter(run).items():
            counts[action] += uses * times
    counts.update(actions[len(actions) // _RUN * _RUN :])
    return counts
