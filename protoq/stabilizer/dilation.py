"""A circuit as a unitary on more qubits, which is what types are carried through.

Each wire lives on a slot, and every slot but the inputs starts in |0⟩. A bit is a qubit that is only ever permuted in,
and read in, the Z basis, so measurement is deferred, and the final values of all bits tell the outcomes apart.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, combinations
from typing import NamedTuple

import stim

from protoq.circuit import gates
from protoq.circuit.circuit import Action, Call, Circuit, Instruction, Wires
from protoq.circuit.gates import Gate
from protoq.circuit.hierarchy import resolve, subcircuits
from protoq.circuit.shapes import BIT, QUBIT
from protoq.diagnostics import ProtoqError, plural
from protoq.diagnostics.limits import current_limits, exceeded, require_memory
from protoq.diagnostics.progress import progress
from protoq.formats.clifford import stim_gates
from protoq.stabilizer.frames import Frame, image
from protoq.stabilizer.paulis import IDENTITY, MINUS, Group, dual, odd, z_on
from protoq.stabilizer.phases import Assertion, Phase, Step, phases_of
from protoq.stabilizer.reals import EIGHTH, TURN

_TERMS_FOR_A_STEP = 25
_MOST_STEPS_POWERED = 500
_KEEPS_A_SLOT = (gates.RESET, gates.DISCARD, gates.DISCARD_BIT, gates.BIT_XOR, gates.BIT_AND)
_REVERSIBLE = (gates.INIT0, gates.INIT1, gates.TERM0, gates.TERM1, gates.BIT_NOT)


@dataclass(frozen=True, eq=False)
class Dilation:
    """The steps, on the slots as they are at the start, and then a Clifford that leaves output i on slot i."""

    inputs: int
    outputs: int
    steps: tuple[Step, ...]
    inverse: stim.Tableau
    classical: tuple[int, ...] = ()
    """The slots that end as bits, among the outputs or not."""
    discarded: tuple[int, ...] = ()
    """The slots that end as discarded qubits. The rest of those past the outputs end in |0⟩."""
    other_angles: bool = False
    """Some gate is not Clifford+T."""

    @property
    def width(self) -> int:
        return len(self.inverse)

    @cached_property
    def unitary(self) -> bool:
        """Whether the circuit has only its own qubits throughout, and asserts nothing."""
        asserts = any(isinstance(step, Assertion) for step in self.steps)
        return self.inputs == self.outputs == self.width and not self.classical and not asserts

    @cached_property
    def tableau(self) -> stim.Tableau:
        return self.inverse.inverse()

    @cached_property
    def ancillas(self) -> Group:
        return Group(map(z_on, range(self.inputs, self.width)))


def dilate(circuit: Circuit) -> Dilation:
    if "dilation" not in circuit.memo:
        survey = _Survey(circuit)
        for kind in circuit.input_types:
            if kind not in (QUBIT, BIT):
                raise ProtoqError(f"stabilizer types describe `Qubit` and `Bit` wires, and not `{kind.name}`")
        circuit.memo["dilation"] = survey.dilation(circuit)
    dilation: Dilation = circuit.memo["dilation"]
    return dilation


class _Rule(NamedTuple):
    """What a gate does."""

    text: str = ""
    """If it is Clifford: Stim's gates, with `{0}`, `{1}` and so on for its wires."""
    plain: str | None = None
    """The same for `%`, where that names each wire once and in order."""
    phases: tuple[Phase, ...] = ()


@lru_cache(maxsize=4096)
def _clifford_rule(gate: Gate, parameters: tuple[float, ...], conditions: int, controls: int) -> _Rule | None:
    if gate.matrix is None:
        return None
    instruction = Instruction(gate, parameters, controls=conditions + controls)
    if (spelt := stim_gates(instruction)) is None:
        return None
    text = "\n".join(name + "".join(f" {{{position}}}" for position in positions) for name, positions in spelt)
    width = len(instruction.inputs)
    in_order = [position for _, positions in spelt for position in positions] == list(range(width))
    return _Rule(text, text.format(*["%s"] * width) + "\n" if in_order else None)


def _rule(instruction: Instruction) -> _Rule | None:
    """None for a gate that starts, ends or measures a wire."""
    gate = instruction.gate
    if gate.opaque:
        raise ProtoqError(
            f"`{gate.name}` is an opaque gate, so it has no stabilizer type",
            instruction.span,
            f"`{gate.name}` was added here",
            help=f"define `{gate.name}` by the gates that it stands for",
        )
    if gate.matrix is None and gate is not gates.BIT_NOT:
        return None
    gate = gates.X if gate is gates.BIT_NOT else gate
    if rule := _clifford_rule(gate, instruction.parameters, instruction.conditions, instruction.controls):
        return rule
    return _Rule(phases=tuple(phases_of(instruction)))


class _Cost(NamedTuple):
    operations: int = 0
    phases: int = 0
    kept_slots: int = 0
    reversible: bool = True


class _Survey:
    """Finds what each action costs, and which calls are better applied as a whole than opened."""

    def __init__(self, circuit: Circuit) -> None:
        self.rules: dict[Action, _Rule | None] = {}
        self.summaries: dict[Call, Dilation] = {}
        self.plain: dict[Circuit, str] = {}
        self.other_angles = False
        self._costs: dict[Circuit, _Cost] = {}
        self._dilations: dict[Circuit, Dilation] = {}
        for part in subcircuits(circuit):
            self._costs[part] = self._cost(part)

    def _cost(self, circuit: Circuit) -> _Cost:
        uneven: dict[Action, _Cost] = {}
        plain: dict[Action, str] = {}
        for action in circuit.distinct_actions:
            if isinstance(action, Call):
                uneven[action] = self._call_cost(action)
                continue
            self.rules[action] = rule = _rule(action)
            if rule is None:
                gate = action.gate
                uneven[action] = _Cost(1, gate is gates.BIT_AND, gate in _KEEPS_A_SLOT, gate in _REVERSIBLE)
            elif rule.phases:
                self.other_angles |= any(phase.angle % EIGHTH for phase in rule.phases)
                uneven[action] = _Cost(1, len(rule.phases))
            elif rule.plain is not None:
                plain[action] = rule.plain
        if len(plain) == len(circuit.distinct_actions):
            self.plain[circuit] = "".join(map(plain.__getitem__, circuit.actions))
        costs = [_Cost(), *filter(None, map(uneven.get, circuit.actions) if uneven else ())]
        operations, phases, kept, reversible = zip(*costs, strict=True)
        return _Cost(len(circuit.actions) + sum(operations), sum(phases), sum(kept), all(reversible))

    def _call_cost(self, call: Call) -> _Cost:
        body = resolve(call)
        once, times, width = self._costs[body], call.repeats, len(body.input_types)
        opened = _Cost((once.operations + 1) * times, once.phases * times, once.kept_slots * times, once.reversible)
        if not once.reversible or body.input_types != body.output_types or opened.operations < 64 + width * width // 4:
            return opened
        if once.phases and (times == 1 or once.phases > _MOST_STEPS_POWERED):
            return opened
        if (summary := _power(self.dilation(body), times)) is None:
            return opened
        self.summaries[call] = summary
        return _Cost(1, sum(isinstance(step, Phase) for step in summary.steps))

    def dilation(self, circuit: Circuit) -> Dilation:
        if circuit not in self._dilations:
            cost = self._costs[circuit]
            if cost.operations > current_limits().gates:
                raise exceeded("gates", f"this needs {plural(cost.operations, 'gate')} to be followed one by one")
            if cost.phases > max(current_limits().terms, 5_000_000) // _TERMS_FOR_A_STEP:
                raise exceeded("terms", f"this needs {plural(cost.phases, 'non-Clifford gate')} to be followed")
            _require_room(len(circuit.output_types) + cost.kept_slots)
            self._dilations[circuit] = _Dilating(circuit, self).run()
        return self._dilations[circuit]


def _require_room(slots: int) -> None:
    require_memory(4 * slots * slots, f"a tableau for {plural(slots, 'wire')}, with those discarded,")


def _power(body: Dilation, times: int) -> Dilation | None:
    """A reversible circuit repeated, if it is Clifford or its phases add up from one repetition to the next."""
    phases = [step for step in body.steps if isinstance(step, Phase)]
    steps: Sequence[Step] = [replace(phase, angle=phase.angle * times % TURN) for phase in phases]
    axes = {axis for phase in phases for axis in phase.axes}
    if not phases:
        steps = list(_repeated_assertions(body, times))
    elif (
        len(phases) < len(body.steps)
        or (times.bit_length() > 200 and any(phase.angle % (TURN >> 64) for phase in phases))
        or any(image(body.inverse, axis) != axis for axis in axes)
        or any(odd(first & dual(second)) for first, second in combinations(axes, 2))
    ):
        return None
    return replace(body, steps=tuple(steps), inverse=_tableau_power(body.inverse, times))


def _tableau_power(tableau: stim.Tableau, times: int) -> stim.Tableau:
    """Stim's own power takes no exponent past 63 bits."""
    power = tableau
    for digit in f"{times:b}"[1:]:
        power = power * power * tableau if digit == "1" else power * power
    return power if times else stim.Tableau(len(tableau))


def _repeated_assertions(body: Dilation, times: int) -> Iterator[Step]:
    """Those of every repetition that do not follow from earlier ones. Once a repetition adds none, no later one can."""
    known, current = body.ancillas.copy(), body.steps
    while times and (current := tuple(step for step in current if known.reduce(step.axes[0]) != IDENTITY)):
        for step in current:
            yield step
            if known.reduce(step.axes[0]) == MINUS or known.release(dual(step.axes[0])) is not None:
                return
            known.add(step.axes[0])
        current = tuple(Assertion((image(body.inverse, step.axes[0]),), step.origin) for step in current)
        times -= 1


class _Dilating:
    def __init__(self, circuit: Circuit, survey: _Survey) -> None:
        self.circuit = circuit
        self.survey = survey
        self.frame = Frame(len(circuit.input_types))
        self.free: list[int] = []
        self.hidden: list[int] = []
        self.discarded: list[int] = []

    def run(self) -> Dilation:
        circuit = self.circuit
        outputs = list(range(len(circuit.input_types)))
        callers = [self.open(circuit, outputs, 1)]
        with progress("reading the circuit"):
            while callers:
                if (callee := next(callers[-1], None)) is None:
                    callers.pop()
                else:
                    callers.append(self.open(*callee))
        order = [*outputs, *self.hidden, *self.discarded, *self.free]
        self.arrange(order)
        garbage = len(outputs) + len(self.hidden)
        bits = [position for position, kind in enumerate(circuit.output_types) if kind is BIT]
        return Dilation(
            len(circuit.input_types), len(outputs), self.frame.steps, self.frame.inverse(),
            (*bits, *range(len(outputs), garbage)), tuple(range(garbage, garbage + len(self.discarded))),
            self.survey.other_angles,
        )  # fmt: skip

    def arrange(self, order: list[int]) -> None:
        """Swap slot `order[i]` to position i."""
        for start in range(len(order)):
            position = start
            while order[position] != start:
                source, order[position] = order[position], position
                self.frame.clifford(f"SWAP {position} {source}")
                position = source
            order[position] = position

    def open(self, circuit: Circuit, ends: list[int], times: int) -> Iterator[tuple[Circuit, list[int], int]]:
        """Run a circuit on the slots in `ends`, and leave its outputs there. It yields the calls to be opened."""
        survey = self.survey
        for _ in range(times):
            slots = ends + [0] * (circuit.wire_count - len(ends))
            if circuit in survey.plain:
                names = list(map(str, slots))
                wires = chain.from_iterable(circuit.operands)
                self.frame.clifford(survey.plain[circuit] % tuple([names[wire] for wire in wires]))
            else:
                yield from self.operations(circuit, slots)
            ends[:] = [slots[wire] for wire in circuit.outputs]

    def operations(self, circuit: Circuit, slots: list[int]) -> Iterator[tuple[Circuit, list[int], int]]:
        frame, rules, summaries = self.frame, self.survey.rules, self.survey.summaries
        for action, wires in circuit.operations:
            own = [slots[wire] for wire in wires]
            if rule := rules.get(action):
                if rule.text:
                    frame.clifford(rule.text.format(*own))
                for phase in rule.phases:
                    frame.step(phase, own)
                continue
            del own[len(action.inputs) :]
            if isinstance(action, Instruction):
                own = self.irreversible(action, own)
            elif action in summaries:
                self.embed(summaries[action], own)
            else:
                yield resolve(action), own, action.repeats
            _assign(slots, wires, own)

    def embed(self, summary: Dilation, slots: list[int]) -> None:
        ancillas = [self.fresh() for _ in range(summary.width - summary.inputs)]
        for step in summary.steps:
            self.frame.step(step, slots + ancillas)
        self.frame.tableau(summary.tableau, slots + ancillas)
        self.free += reversed(ancillas)

    def fresh(self) -> int:
        if self.free:
            return self.free.pop()
        self.frame.width += 1
        if self.frame.width % 1024 == 0:
            _require_room(self.frame.width)
        return self.frame.width - 1

    def irreversible(self, instruction: Instruction, slots: list[int]) -> list[int]:
        """Apply a gate that has no matrix, and give the slots of its outputs."""
        gate, frame = instruction.gate, self.frame
        match gate:
            case gates.INIT0 | gates.INIT1 | gates.NEW_BIT:
                slots = [self.fresh()]
                if gate is gates.INIT1 or any(instruction.parameters):
                    frame.clifford(f"X {slots[0]}")
            case gates.TERM0 | gates.TERM1:
                if gate is gates.TERM1:
                    frame.clifford(f"X {slots[0]}")
                frame.step(Assertion((z_on(0),), instruction), slots)
                self.free.append(slots.pop())
            case gates.DISCARD | gates.RESET:
                self.discarded.append(slots.pop())
                slots = [self.fresh()] if gate is gates.RESET else []
            case gates.DISCARD_BIT:
                self.hidden.append(slots.pop())
            case gates.MEASURE | gates.BIT_COPY:
                slots.append(self.fresh())
                frame.clifford(f"CX {slots[0]} {slots[1]}")
            case gates.BIT_XOR:
                frame.clifford(f"CX {slots[1]} {slots[0]}")
                self.hidden.append(slots.pop())
            case gates.BIT_AND:
                self.hidden += slots
                slots.append(self.fresh())
                (toffoli,) = phases_of(Instruction(gates.CCX))
                frame.step(replace(toffoli, origin=instruction), slots)
                slots = slots[2:]
            case _:
                assert gate is gates.MEAS
        return slots


def _assign(slots: list[int], wires: Wires, outputs: list[int]) -> None:
    for wire, slot in zip(wires, outputs, strict=False):
        slots[wire] = slot
