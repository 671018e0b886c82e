"""Turns a circuit into its dilation, opening each call unless it is cheaper to apply as a whole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.circuit import Action, Call, Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.gates import Gate
from protoq.circuit.hierarchy import resolve, subcircuits
from protoq.circuit.shapes import BIT, QUBIT
from protoq.diagnostics import ProtoqError, plural
from protoq.formats.stim_gates import stim_gates
from protoq.resources.limits import current_limits, exceeded, require_memory
from protoq.resources.progress import progress
from protoq.verify.algebra.paulis import z_on
from protoq.verify.algebra.reals import EIGHTH
from protoq.verify.propagation.clifford_folding import Frame
from protoq.verify.propagation.dilation import Dilation
from protoq.verify.propagation.repetition import equivalent_count, power
from protoq.verify.propagation.steps import Assertion, Phase, phases_of

_TERMS_FOR_A_STEP = 25
_MOST_STEPS_POWERED = 500
_KEEPS_A_SLOT = (gates.RESET, gates.DISCARD, gates.DISCARD_BIT, gates.BIT_XOR, gates.BIT_AND)
_REVERSIBLE = (gates.INIT0, gates.INIT1, gates.TERM0, gates.TERM1, gates.BIT_NOT)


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

    def repeated(self, times: int) -> _Cost:
        return _Cost((self.operations + 1) * times, self.phases * times, self.kept_slots * times, self.reversible)


class _Survey:
    """Finds what each action costs, and which calls are better applied as a whole than opened."""

    def __init__(self, circuit: Circuit) -> None:
        self.rules: dict[Action, _Rule | None] = {}
        self.summaries: dict[Call, Dilation] = {}
        self.repeats: dict[Call, int] = {}
        self.plain: dict[Circuit, str] = {}
        self.other_angles = False
        self._costs: dict[Circuit, _Cost] = {}
        self._dilations: dict[tuple[Circuit, int], Dilation] = {}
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
        if times > 1 and not once.reversible and not once.phases:
            times = self.repeats[call] = equivalent_count(partial(self.dilation, body), times)
        opened = once.repeated(times)
        if not once.reversible or body.input_types != body.output_types or opened.operations < 64 + width * width // 4:
            return opened
        if once.phases and (times == 1 or once.phases > _MOST_STEPS_POWERED):
            return opened
        if (summary := power(self.dilation(body), times, tally(body).steps * times)) is None:
            return opened
        self.summaries[call] = summary
        return _Cost(1, sum(isinstance(step, Phase) for step in summary.steps))

    def dilation(self, circuit: Circuit, times: int = 1) -> Dilation:
        if (circuit, times) not in self._dilations:
            cost = self._costs[circuit].repeated(times)
            if cost.operations > current_limits().gates:
                raise exceeded("gates", f"this needs {plural(cost.operations, 'gate')} to be followed one by one")
            if cost.phases > max(current_limits().terms, 5_000_000) // _TERMS_FOR_A_STEP:
                raise exceeded("terms", f"this needs {plural(cost.phases, 'non-Clifford gate')} to be followed")
            _require_room(len(circuit.output_types) + cost.kept_slots)
            self._dilations[circuit, times] = _Dilating(circuit, self).run(times)
        return self._dilations[circuit, times]


def _require_room(slots: int) -> None:
    require_memory(4 * slots * slots, f"a tableau for {plural(slots, 'wire')}, with those discarded,")


class _Dilating:
    def __init__(self, circuit: Circuit, survey: _Survey) -> None:
        self.circuit = circuit
        self.survey = survey
        self.frame = Frame(len(circuit.input_types))
        self.free: list[int] = []
        self.hidden: list[int] = []
        self.discarded: list[int] = []

    def run(self, times: int) -> Dilation:
        circuit = self.circuit
        outputs = list(range(len(circuit.input_types)))
        callers = [self.open(circuit, outputs, times)]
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
                yield resolve(action), own, self.survey.repeats.get(action, action.repeats)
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
