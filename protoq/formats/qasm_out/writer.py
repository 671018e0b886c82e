"""What the writers of OpenQASM 2 and 3 share: which routines become `gate` definitions, and the walk over the rest."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from math import remainder, tau
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.angles import multiply_phase
from protoq.circuit.circuit import Instruction
from protoq.formats.registers.names import Names
from protoq.formats.registers.statements import Apply, Branch, Invoke, Layout, Loop, Measure, Routine, Statement, Wait
from protoq.resources.gate_budget import require_room

INDENT = "  "
_LONGEST_COPIED_LOOP = 100
_BYTES_PER_LINE = 200


class _Extent(NamedTuple):
    """Of some statements, with the routines that are written in place."""

    lines: int
    has_loop: bool
    has_delay: bool
    """Or a barrier. Qiskit takes neither in a gate of OpenQASM 3."""


class QasmWriter(ABC):
    target: str
    has_loops: bool

    def __init__(self, layout: Layout, own_names: Iterable[str]) -> None:
        self.layout = layout
        widest = max((routine.width for routine in layout.routines), default=0)
        self.formals = [f"a{position}" for position in range(widest)]
        self.names = Names([*own_names, *self.formals])
        self.qubits = [f"q[{place}]" for place in layout.qubit_places]
        self.definitions: list[str] = []
        self.defined: dict[Routine, str] = {}
        self.templates: dict[Instruction, list[str]] = {}
        self.in_place: dict[Routine, _Extent] = {}
        self.phases: dict[Routine, float] = {}
        self.choose_definitions()

    @abstractmethod
    def spell(self, instruction: Instruction) -> list[str]:
        """Its statements, with `{0}`, `{1}` and so on for its qubits."""

    @abstractmethod
    def control(self, statement: Measure | Branch | Loop, qubits: Sequence[str], lines: list[str]) -> None: ...

    @abstractmethod
    def gate_phase(self, phase: float) -> list[str]: ...

    def choose_definitions(self) -> None:
        """Loops are kept out of gates where that costs little, since few tools can unroll them there."""
        uses: Counter[Routine] = Counter()
        for body in (self.layout.body, *[routine.body for routine in self.layout.routines]):
            _count_uses(body, uses, 1)
        lines = 0
        for routine in self.layout.routines:
            extent, once = self.extent(routine.body), uses[routine] == 1
            slight = extent.lines <= 1 or not routine.width or (once and routine.name is None)
            looping = extent.has_loop and (once or extent.lines <= _LONGEST_COPIED_LOOP)
            if slight or (self.has_loops and (looping or extent.has_delay)):
                self.in_place[routine], self.phases[routine] = extent, self.phase(routine)
            else:
                lines += extent.lines
        require_room(lines + self.extent(self.layout.body).lines, self.target, _BYTES_PER_LINE)

    def extent(self, body: list[Statement]) -> _Extent:
        lines, has_loop, has_delay = 0, False, False
        for statement in body:
            if isinstance(statement, Apply):
                lines += 1
                has_delay |= statement.instruction.gate is gates.DELAY
                continue
            inner = _Extent(1, False, isinstance(statement, Wait))
            if isinstance(statement, Invoke):
                inner = self.in_place.get(statement.routine, inner)
            elif isinstance(statement, Branch):
                inner = self.extent(statement.body)
            elif isinstance(statement, Loop):
                inner = self.extent(statement.body)
                inner = _Extent(self.loop_lines(statement, inner.lines), True, inner.has_delay)
            lines, has_loop, has_delay = lines + inner.lines, has_loop or inner.has_loop, has_delay or inner.has_delay
        return _Extent(lines, has_loop, has_delay)

    def loop_lines(self, loop: Loop, body_lines: int) -> int:
        return body_lines + 2

    def write(self, body: list[Statement], qubits: Sequence[str], lines: list[str]) -> None:
        qubit_at, templates = qubits.__getitem__, self.templates
        for statement in body:
            if isinstance(statement, Apply):
                instruction, own = statement
                if (spelt := templates.get(instruction)) is None:
                    spelt = templates[instruction] = self.spell(instruction)
                for template in spelt:
                    lines.append(template.format(*map(qubit_at, own)))
            elif isinstance(statement, Wait):
                lines.append(f"barrier {', '.join(map(qubit_at, statement.qubits))};")
            elif not isinstance(statement, Invoke):
                self.control(statement, qubits, lines)
            elif (in_place := self.in_place.get(statement.routine)) is None:
                lines.append(f"{self.define(statement.routine)} {', '.join(map(qubit_at, statement.qubits))};")
            elif in_place.lines:
                self.write(statement.routine.body, list(map(qubit_at, statement.qubits)), lines)

    def written(self, body: list[Statement], qubits: Sequence[str]) -> list[str]:
        lines: list[str] = []
        self.write(body, qubits, lines)
        return lines

    def define(self, routine: Routine) -> str:
        if routine not in self.defined:
            formals = self.formals[: routine.width]
            lines = self.gate_phase(self.phase(routine)) + self.written(routine.body, formals)
            name = self.defined[routine] = self.names.fresh(routine.name or "sub")
            if routine.outputs != tuple(range(routine.inputs)) or routine.width > routine.inputs:
                self.definitions.append("// " + _contract(routine, formals))
            self.definitions += [f"gate {name} {', '.join(formals)} {{", *[INDENT + line for line in lines], "}", ""]
        return self.defined[routine]

    def phase(self, owner: Routine | Layout) -> float:
        """Its own global phase, and that of the routines written in place within it."""
        return remainder(owner.phase + self._phase_within(owner.body), tau)

    def _phase_within(self, body: list[Statement]) -> float:
        phase = 0.0
        for statement in body:
            if isinstance(statement, Invoke) and statement.routine in self.in_place:
                phase += self.phases[statement.routine]
            elif isinstance(statement, Loop):
                phase += multiply_phase(self._phase_within(statement.body), statement.times)
        return phase


def _count_uses(body: list[Statement], uses: Counter[Routine], weight: int) -> None:
    for statement in body:
        if isinstance(statement, Invoke):
            uses[statement.routine] += weight
        elif isinstance(statement, Branch | Loop):
            _count_uses(statement.body, uses, 2 if isinstance(statement, Loop) else weight)


def _contract(routine: Routine, formals: Sequence[str]) -> str:
    parts = []
    if ancillas := formals[routine.inputs :]:
        stretch = ancillas[0] if len(ancillas) == 1 else f"{ancillas[0]} to {ancillas[-1]}"
        parts.append(f"{stretch} must start in |0>")
    if routine.outputs != tuple(range(routine.inputs)):
        parts.append("the outputs are " + (", ".join(formals[output] for output in routine.outputs) or "none"))
    return "; ".join(parts)
