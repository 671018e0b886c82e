"""Writes a Clifford circuit in Stim's format, with repetition as `REPEAT` blocks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from protoq.circuit import gates
from protoq.circuit.circuit import Circuit, Instruction
from protoq.formats.registers.layout import lay_out
from protoq.formats.registers.refusals import cannot_say
from protoq.formats.registers.requirements import instructions_of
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
from protoq.formats.stim_gates import StimGate, stim_gates
from protoq.resources.gate_budget import Tab, require_room, room_for_hierarchy
from protoq.text.numerals import show_whole

_MOST_REPEATS = 2**62
_FURTHEST_LOOKBACK = 2**24 - 1


def write_stim(circuit: Circuit) -> str:
    with room_for_hierarchy():
        ands = (instruction for instruction in instructions_of(circuit) if instruction.gate is gates.BIT_AND)
        layout = lay_out(circuit, "Stim")
        record = [layout.bit_places[statement.bit] for statement in layout.body if isinstance(statement, Measure)]
        if record != sorted(record) and max(record) < layout.output_bits:
            # Measurements can be put in the order of the outputs only if their qubits are not used again.
            layout = lay_out(circuit, "Stim", resets=False)
        return _Writer(layout, next(ands, None)).text()


class _Writer:
    def __init__(self, layout: Layout, first_and: Instruction | None) -> None:
        self.layout = layout
        self.first_and = first_and
        self.spellings: dict[Instruction, tuple[StimGate, ...]] = {}
        self.sizes: dict[Routine, int] = {}
        self.sweeps = {bit: f"sweep[{index}]" for index, bit in enumerate(layout.input_bits)}
        self.records: dict[int, int] = {}
        """Where in the measurement record each bit was last written."""
        self.measurements = 0
        self.touched: set[str] = set()
        self.tab = Tab("the Stim file")

    def text(self) -> str:
        layout = self.layout
        for routine in layout.routines:
            self.sizes[routine] = self.size(routine.body)
        require_room(self.size(layout.body), "Stim")
        qubits = [str(place) for place in layout.qubit_places]
        outputs = sorted(range(len(layout.bit_places)), key=layout.bit_places.__getitem__)[: layout.output_bits]
        body, final = _final_measurements(layout.body, outputs)
        lines = self.written(body, qubits, None)
        for bit in outputs:
            if bit in final:
                lines += self.written([final[bit]], qubits, None)
            elif bit not in self.records and bit not in self.sweeps:
                lines.append("MPAD 0")
                self.record(bit)
        legend = layout.legend("{}", self.sweeps)
        if [self.records.get(bit) for bit in outputs] != [*range(min(self.measurements, len(outputs) + 1))] and outputs:
            places = [self.sweeps.get(bit) or f"rec[{self.records[bit] - self.measurements}]" for bit in outputs]
            legend.append("Output bits at the end, in order: " + ", ".join(places))
        if qubits and (last := str(len(qubits) - 1)) not in self.touched:
            lines.insert(0, f"I {last}")  # Stim counts qubits up to the last that is named
        return "".join(line + "\n" for line in [*["# " + sentence for sentence in legend], *lines])

    def size(self, body: list[Statement]) -> int:
        """The number of lines. A gate that is not Clifford is refused here, before the size can be."""
        lines = 0
        for statement in body:
            if isinstance(statement, Invoke):
                lines += self.sizes[statement.routine]
            elif isinstance(statement, Branch | Loop):
                lines += self.size(statement.body)
            else:
                lines += len(self.spelling(statement.instruction)) if isinstance(statement, Apply) else 1
        return lines

    def spelling(self, instruction: Instruction) -> tuple[StimGate, ...]:
        if (found := self.spellings.get(instruction)) is None:
            found = (StimGate("R", (0,)),) if instruction.gate is gates.RESET else stim_gates(instruction)
            if found is None:
                reason = "it is opaque" if instruction.gate.opaque else "it is not a Clifford gate"
                other = "qasm2" if instruction.gate.opaque else "qasm3"
                raise cannot_say("Stim", instruction, reason, f"Stim has only Clifford gates; try `--to {other}`")
            self.spellings[instruction] = found
        return found

    def written(self, body: list[Statement], qubits: Sequence[str], condition: Condition | None) -> list[str]:
        lines = []
        self.tab.add(len(body))
        for statement in body:
            match statement:
                case Apply(instruction, own):
                    for name, positions in self.spelling(instruction):
                        targets = [qubits[own[position]] for position in positions]
                        self.touched.update(targets)
                        if condition is None:
                            lines.append(f"{name} {' '.join(targets)}")
                        else:
                            lines += self.feedback(instruction, name, targets[0], condition)
                case Measure(qubit, bit):
                    lines.append(f"M {qubits[qubit]}")
                    self.touched.add(qubits[qubit])
                    self.record(bit)
                case Wait():
                    lines.append("TICK")
                case Invoke(routine, own) if self.sizes[routine]:
                    lines += self.written(routine.body, [qubits[qubit] for qubit in own], condition)
                case Branch(tested, inner):
                    lines += self.written(inner, qubits, tested)
                case Loop():
                    lines += self.loop(statement, qubits, condition)
        return lines

    def record(self, bit: int) -> None:
        self.records[bit] = self.measurements
        self.measurements += 1

    def feedback(self, instruction: Instruction, name: str, target: str, condition: Condition) -> list[str]:
        instruction = replace(instruction, conditions=1)
        if len(condition) > 1 and self.first_and:
            raise cannot_say("Stim", self.first_and, "its only bit logic is exclusive or")
        if len(condition) > 1:
            raise cannot_say("Stim", instruction, "it depends on several bits at once")
        if name not in ("X", "Y", "Z"):
            raise cannot_say("Stim", instruction, "only `X`, `Y` and `Z` can depend on a bit", "try `--to qasm3`")
        ((bit, value),) = condition
        if bit not in self.sweeps and self.measurements - self.records[bit] > _FURTHEST_LOOKBACK:
            raise cannot_say("Stim", instruction, "its bit was measured too many measurements earlier")
        source = self.sweeps.get(bit) or f"rec[{self.records[bit] - self.measurements}]"
        return [f"{name} {target}"] * (not value) + [f"C{name} {source} {target}"]

    def loop(self, loop: Loop, qubits: Sequence[str], condition: Condition | None) -> list[str]:
        """A bit is named by how long ago it was measured, so passes are alike only once those distances settle."""
        written: set[int] = set()
        inherited: set[int] = set()
        _trace_bits(loop.body, written, inherited)
        inherited -= self.sweeps.keys()
        start = self.measurements
        first = self.written(loop.body, qubits, condition)
        each = self.measurements - start
        if each and inherited - written:
            self.tab.foresee(loop.times * len(first))
            return first + [line for _ in range(loop.times - 1) for line in self.written(loop.body, qubits, condition)]
        later = self.written(loop.body, qubits, condition) if each and inherited else first
        skipped = start + each * loop.times - self.measurements
        self.measurements += skipped
        for bit in written:
            self.records[bit] += skipped
        return _repeated(first, loop.times) if later == first else first + _repeated(later, loop.times - 1)


def _repeated(lines: list[str], times: int) -> list[str]:
    if not lines or not times:
        return []
    if times > _MOST_REPEATS:
        blocks, rest = divmod(times, _MOST_REPEATS)
        return _repeated(_repeated(lines, _MOST_REPEATS), blocks) + _repeated(lines, rest)
    return [f"REPEAT {show_whole(times)} {{", *["    " + line for line in lines], "}"]


def _trace_bits(body: list[Statement], written: set[int], inherited: set[int]) -> None:
    """Add the bits that are written, and those that are read before they are."""
    for statement in body:
        if isinstance(statement, Measure):
            written.add(statement.bit)
        elif isinstance(statement, Branch):
            inherited.update(bit for bit, _ in statement.condition if bit not in written)
        elif isinstance(statement, Loop):
            _trace_bits(statement.body, written, inherited)


def _final_measurements(body: list[Statement], outputs: list[int]) -> tuple[list[Statement], dict[int, Measure]]:
    """Take out the measurements of output bits that can wait until the end, unless all are in order already."""
    written = [statement.bit for statement in body if isinstance(statement, Measure)]
    if written == outputs:
        return body, {}
    wanted, busy_qubits, final, kept = set(outputs), set[int](), {}, []
    for statement in reversed(body):
        if isinstance(statement, Measure) and statement.bit in wanted and statement.qubit not in busy_qubits:
            final[statement.bit] = statement
            wanted.remove(statement.bit)
        else:
            kept.append(statement)
            _pin([statement], busy_qubits, wanted)
    return kept[::-1], final


def _pin(body: list[Statement], busy_qubits: set[int], movable_bits: set[int]) -> None:
    for statement in body:
        if isinstance(statement, Apply | Invoke):
            busy_qubits.update(statement.qubits)
        elif isinstance(statement, Measure):
            movable_bits.discard(statement.bit)
        elif not isinstance(statement, Wait):
            movable_bits.difference_update(dict(statement.condition) if isinstance(statement, Branch) else ())
            _pin(statement.body, busy_qubits, movable_bits)
