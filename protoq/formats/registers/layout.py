"""Lays the wires of a circuit out on registers of qubits and bits.

A qubit that has ended is used again: at once after `term0`, which promises |0>, and otherwise after a reset. Wires
that merely change places are renamed, and swapped only where their places are fixed: at the end of the circuit, of
a loop and of a branch. A bit is written only by measurement, because that is all that every reader accepts.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from heapq import heappop, heappush

from protoq.circuit import gates
from protoq.circuit.angles import multiply_phase
from protoq.circuit.circuit import Barrier, Call, Circuit, Instruction
from protoq.circuit.counting import tally
from protoq.circuit.hierarchy import resolve
from protoq.circuit.meta import repeat
from protoq.circuit.shapes import QUBIT
from protoq.circuit.walk import flatten, permutation_power
from protoq.formats.registers.names import callee_name
from protoq.formats.registers.parity import ALWAYS, ONE, ZERO, Parity, conjoin
from protoq.formats.registers.refusals import cannot_say, require_plain_wires
from protoq.formats.registers.requirements import LONGEST_UNROLLED, survey, unconditioned
from protoq.formats.registers.statements import (
    Apply,
    Branch,
    Condition,
    Invoke,
    Layout,
    Loop,
    Measure,
    Routine,
    Statement,
    Wait,
)
from protoq.resources.gate_budget import require_room, room_for_hierarchy

_X, _SWAP, _RESET = Instruction(gates.X), Instruction(gates.SWAP), Instruction(gates.RESET)
_LONGEST_PARITY = 64

Value = int | Parity
"""What a wire is: the number of a qubit, or the formula of a bit."""


def lay_out(circuit: Circuit, target: str, *, resets: bool = True) -> Layout:
    """`target` is the format's name, for messages. Without `resets`, a new qubit is taken rather than a used one."""
    require_plain_wires(circuit, target)
    with room_for_hierarchy():
        require_room(survey(circuit).size, target)
        return _Placer(target, {}, resets).whole(circuit)


class _Placer:
    def __init__(self, target: str, routines: dict[Circuit, Routine], resets: bool = True) -> None:
        self.resets = resets
        self.target = target
        self.routines = routines
        self.body: list[Statement] = []
        self.phase = 0.0
        self.qubit_count = self.bit_count = 0
        self.clean: list[int] = []
        self.dirty: list[int] = []
        self.computes_bits = False
        self.measured_on: dict[int | None, int] = {}

    def whole(self, circuit: Circuit) -> Layout:
        types = circuit.input_types
        inputs: list[Value] = [self.take() if kind is QUBIT else Parity.stored(self.new_bit()) for kind in types]
        input_qubits, input_bits = self.qubit_count, tuple(range(self.bit_count))
        outputs = self.run(circuit, inputs)
        bits: dict[int, None] = {}
        for value in _bits(outputs):
            bits[self.store(value) if value.bit is None or value.bit in bits else value.bit] = None
        qubits = _qubits(outputs)
        if len(qubits) == input_qubits:
            self.send_home(qubits, range(input_qubits))
            qubits = list(range(input_qubits))
        qubit_places = _places([*range(input_qubits), *qubits], self.qubit_count)
        return Layout(
            self.body, self.phase, list(self.routines.values()), qubit_places, _places(list(bits), self.bit_count),
            input_qubits, tuple(qubit_places[qubit] for qubit in qubits), input_bits, len(bits), self.computes_bits,
        )  # fmt: skip

    def routine(self, circuit: Circuit, call: Call) -> Routine:
        if circuit not in self.routines:
            inner = _Placer(self.target, self.routines)
            outputs = inner.run(circuit, [inner.take() for _ in circuit.input_types])
            name = callee_name(replace(call, conditions=0))
            self.routines[circuit] = Routine(
                name, len(circuit.input_types), inner.qubit_count, tuple(_qubits(outputs)), inner.body, inner.phase
            )
        return self.routines[circuit]

    def run(self, circuit: Circuit, inputs: Sequence[Value]) -> list[Value]:
        values = dict(enumerate(inputs))
        value_of = values.__getitem__
        plain = {action for action in circuit.distinct_actions if isinstance(action, Instruction) and _is_plain(action)}
        self.phase += circuit.phase
        for action, wires in circuit.operations:
            if action in plain:
                self.body.append(Apply(action, tuple(map(value_of, wires))))  # type: ignore[arg-type]
                continue
            taken = [values.pop(wire) for wire in wires[: len(action.inputs)]]
            given = self.call(action, taken) if isinstance(action, Call) else self.instruction(action, taken)
            values.update(zip(wires, given, strict=False))
        return [values[wire] for wire in circuit.outputs]

    def instruction(self, instruction: Instruction, taken: list[Value]) -> Sequence[Value]:
        gate, qubits, bits = instruction.gate, _qubits(taken), _bits(taken)
        if gate.opaque:
            raise cannot_say(self.target, instruction, "an opaque gate must take qubits alone and give them all back")
        if gate.matrix is not None:
            if gate is not gates.GPHASE:
                self.branch(self.condition(bits), [Apply(instruction, tuple(qubits))])
            return taken
        if gate in (gates.INIT0, gates.INIT1):
            qubits = [self.take()]
        if gate in (gates.INIT1, gates.TERM1):
            self.body.append(Apply(_X, (qubits[0],)))
        if gate in (gates.TERM0, gates.TERM1, gates.DISCARD, gates.MEAS):
            heappush(self.dirty if gate.inverse is None else self.clean, qubits[0])
        if gate in (gates.MEAS, gates.MEASURE):
            self.body.append(Measure(qubits[0], bit := self.new_bit()))
            self.measured_on[bit] = qubits[0]
            return [*qubits[: len(gate.outputs) - 1], Parity.stored(bit)]
        return qubits[: len(gate.outputs)] if qubits else self.bit_logic(instruction, bits)

    def bit_logic(self, instruction: Instruction, bits: list[Parity]) -> list[Parity]:
        match instruction.gate:
            case gates.NEW_BIT:
                return [ONE if instruction.parameters[0] else ZERO]
            case gates.BIT_COPY:
                return bits * 2
            case gates.BIT_AND:
                return [Parity.of(self.condition(bits))]
            case gates.BIT_XOR:
                return [self.shortened(bits[0] ^ bits[1])]
            case gates.BIT_NOT:
                flip = bits[0] if instruction.conditions == 1 else Parity.of(self.condition(bits[:-1]))
                return [*bits[:-1], self.shortened(bits[-1] ^ flip)]
        return []

    def call(self, call: Call, taken: list[Value]) -> Sequence[Value]:
        if isinstance(call, Barrier):
            # A register format has no barrier on a bit, so the qubit that was measured stands for it.
            sources = [self.measured_on[value.bit] for value in _bits(taken) if value.bit in self.measured_on]
            if qubits := tuple(dict.fromkeys([*_qubits(taken), *sources])):
                self.body.append(Wait(qubits))
            return taken
        if survey(callee := unconditioned(call)).unitary:
            return [*_bits(taken), *self.invoke(self.routine(callee, call), call, taken)]
        if call.repeats > LONGEST_UNROLLED and not tally(resolve(call)).steps:
            return self.run(flatten(repeat(call.repeats, resolve(call))), taken)  # it only reorders wires
        if call.repeats > LONGEST_UNROLLED:
            return self.loop(resolve(call), call.repeats, taken)
        for _ in range(call.repeats):
            taken = self.run(resolve(call), taken)
        return taken

    def invoke(self, routine: Routine, call: Call, taken: list[Value]) -> list[int]:
        condition, inputs = self.condition(_bits(taken)), _qubits(taken)
        if not routine.body and len(routine.outputs) == len(inputs) == routine.width:
            moved = [inputs[source] for source in permutation_power(routine.outputs, call.repeats)]
            if call.conditions:
                self.branch(condition, [Apply(_SWAP, pair) for pair in swaps(moved, inputs)])
                return inputs
            self.phase += multiply_phase(routine.phase, call.repeats)
            return moved
        qubits = inputs + [self.take() for _ in range(routine.width - len(inputs))]
        outputs = [qubits[output] for output in routine.outputs]
        body: list[Statement] = [Invoke(routine, tuple(qubits))]
        if call.conditions or call.repeats > 1:
            body += [Apply(_SWAP, pair) for pair in swaps(outputs, inputs)]
            outputs = inputs
        self.branch(condition, [Loop(call.repeats, body)] if call.repeats > LONGEST_UNROLLED else body * call.repeats)
        for qubit in set(qubits).difference(outputs):
            heappush(self.clean, qubit)
        return outputs

    def loop(self, callee: Circuit, times: int, taken: list[Value]) -> list[Value]:
        """Each pass must leave the qubits, and the bits that it changes, where the next pass looks for them."""
        kept = survey(callee).kept_bits
        carried = {at: self.new_bit() for at, value in enumerate(taken) if isinstance(value, Parity) and at not in kept}
        self.overwrite(carried, taken)
        inputs = [Parity.stored(carried[at]) if at in carried else value for at, value in enumerate(taken)]
        outer, phase, dirty = self.body, self.phase, set(self.dirty)
        self.body, self.phase = [], 0.0
        outputs = self.run(callee, inputs)
        self.overwrite(carried, outputs)
        self.send_home(_qubits(outputs), _qubits(inputs))
        for qubit in sorted(set(self.dirty) - dirty):
            self.body.append(Apply(_RESET, (qubit,)))
            heappush(self.clean, qubit)
        self.dirty = sorted(dirty.intersection(self.dirty))
        outer += [Loop(times, self.body)] if self.body else []
        self.body, self.phase = outer, phase + multiply_phase(self.phase, times)
        return inputs

    def branch(self, condition: Condition | None, body: list[Statement]) -> None:
        if condition == ALWAYS:
            self.body += body
        elif self.body and isinstance(last := self.body[-1], Branch) and last.condition == condition:
            last.body.extend(body)
        elif condition is not None and body:
            self.body.append(Branch(condition, body))

    def condition(self, bits: list[Parity]) -> Condition | None:
        """That all the bits are 1, or None if they never are."""
        if ZERO in bits:
            return None
        found = [bit.condition for bit in bits]
        return conjoin(
            frozenset([(self.store(bit), True)]) if own is None else own for bit, own in zip(bits, found, strict=True)
        )

    def shortened(self, value: Parity) -> Parity:
        return value if len(value.terms) <= _LONGEST_PARITY else Parity.stored(self.store(value))

    def store(self, value: Parity) -> int:
        bit = self.new_bit()
        if value != ZERO:
            self.overwrite({0: bit}, [value])
        return bit

    def overwrite(self, bits: dict[int, int], values: Sequence[Value]) -> None:
        """Write the value at each position into its bit, all at once, since each may depend on the others."""
        spares = {at: self.take() for at in bits}
        for at, spare in spares.items():
            for term in sorted(_bits([values[at]])[0].terms, key=sorted):
                self.branch(term, [Apply(_X, (spare,))])
        for at, spare in spares.items():
            self.body.append(Measure(spare, bits[at]))
            heappush(self.dirty, spare)
            self.computes_bits = True

    def send_home(self, qubits: Sequence[int], homes: Sequence[int]) -> None:
        if pairs := swaps(qubits, homes):
            self.body += [Apply(_SWAP, pair) for pair in pairs]
            states = dict.fromkeys(self.clean, "clean") | dict.fromkeys(self.dirty, "dirty")
            for first, second in pairs:
                states[first], states[second] = states.get(second, "alive"), states.get(first, "alive")
            self.clean = sorted(qubit for qubit, state in states.items() if state == "clean")
            self.dirty = sorted(qubit for qubit, state in states.items() if state == "dirty")

    def take(self) -> int:
        """A qubit in |0>."""
        if self.clean:
            return heappop(self.clean)
        if self.dirty and self.resets:
            self.body.append(Apply(_RESET, (self.dirty[0],)))
            return heappop(self.dirty)
        self.qubit_count += 1
        return self.qubit_count - 1

    def new_bit(self) -> int:
        self.bit_count += 1
        return self.bit_count - 1


def _is_plain(instruction: Instruction) -> bool:
    return instruction.inputs == instruction.outputs and set(instruction.inputs) <= {QUBIT}


def _qubits(values: Sequence[Value]) -> list[int]:
    return [value for value in values if isinstance(value, int)]


def _bits(values: Sequence[Value]) -> list[Parity]:
    return [value for value in values if isinstance(value, Parity)]


def swaps(qubits: Sequence[int], homes: Sequence[int]) -> list[tuple[int, int]]:
    """The swaps that bring each qubit to its home."""
    place: dict[int, int] = {}
    occupant: dict[int, int] = {}
    pairs = []
    for qubit, home in zip(qubits, homes, strict=True):
        if (away := place.get(qubit, qubit)) != home:
            pairs.append((home, away))
            evicted = occupant.get(home, home)
            place[evicted], occupant[away] = away, evicted
    return pairs


def _places(first: list[int], count: int) -> list[int]:
    """The place of each number below `count`, when those in `first` come before the others."""
    places = [0] * count
    for place, number in enumerate(dict.fromkeys([*first, *range(count)])):
        places[number] = place
    return places
