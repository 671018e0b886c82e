"""Builds the circuit of a file in Quipper's ASCII format, with each subroutine as a shared subcircuit."""

from __future__ import annotations

import re
from collections.abc import Sequence

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Call, Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.hierarchy import resolve
from protoq.circuit.shapes import BIT, QUBIT, WireType, list_shape
from protoq.diagnostics import Label, ProtoqError, Source, Span, did_you_mean, plural
from protoq.formats.lines import interface, statement_span
from protoq.formats.quipper_in.gates import KEEP_THEIR_WIRES, Library, truth_table
from protoq.formats.quipper_in.syntax import Head, Routine, Statement, parse
from protoq.formats.registers.unitaries import Step, add_steps
from protoq.resources.limits import collector_paused, deep_recursion
from protoq.text.numerals import parse_whole

Kinds = tuple[WireType, ...]

_STARTS = {"QInit0": gates.INIT0, "QInit1": gates.INIT1, "CInit0": gates.NEW_BIT, "CInit1": gates.NEW_BIT}
_ENDS = {
    "QTerm0": gates.TERM0, "QTerm1": gates.TERM1, "QDiscard": gates.DISCARD,
    **dict.fromkeys(["CDiscard", "CTerm0", "CTerm1", "DTerm0", "DTerm1"], gates.DISCARD_BIT),
}  # fmt: skip
_UNCONTROLLABLE = ("QMeas", "QDiscard", "CDiscard", "DTerm0", "DTerm1")
_DELAY = re.compile(r"delay (?=[0-9])(?:([0-9]+) ns)?(?: \+ )?(?:([0-9]+) dt)?")
_FLIP_BIT = Head("CNot")


def read_quipper(source: Source) -> Circuit:
    """Wires come in the order that `Inputs:` and `Outputs:` list them."""
    with collector_paused(), deep_recursion("these subroutines are nested too deeply"):
        main, *subroutines = parse(source)
        file = _File(source, subroutines)
        circuit = _Body(file, main, ()).build()
        for routine in subroutines:
            if routine not in file.called:
                file.circuit(routine, ())
        tally(circuit)
        return circuit


class _File:
    def __init__(self, source: Source, subroutines: list[Routine]) -> None:
        self.source = source
        self.library = Library()
        self.plans: dict[tuple[Head, Kinds, tuple[bool, ...]], list[Step]] = {}
        self.circuits: dict[tuple[Routine, Kinds], Circuit] = {}
        self.called: set[Routine] = set()
        self.under_way: set[Routine] = set()
        self.routines: dict[str, dict[str | None, Routine]] = {}
        for routine in subroutines:
            first = self.routines.setdefault(str(routine.name), {}).setdefault(routine.shape, routine)
            if first is not routine:
                also = [Label(self.span(first.line), "first defined here")]
                raise ProtoqError(f"`{routine.name}` is already defined", self.span(routine.line), also=also)

    def span(self, line: int) -> Span:
        return statement_span(self.source, line)

    def routine(self, head: Head) -> Routine:
        """One name may have a definition for each shape."""
        if not (shapes := self.routines.get(head.name)):
            help = did_you_mean(head.name, self.routines)
            raise ProtoqError(f"the subroutine `{head.name}` is not defined", help=help)
        if head.shape not in shapes and len(shapes) > 1:
            raise ProtoqError(f"the subroutine `{head.name}` is not defined for this shape")
        return shapes.get(head.shape) or next(iter(shapes.values()))

    def circuit(self, routine: Routine, guards: Kinds) -> Circuit:
        """A subroutine is built again for each kind of control, since `nocontrol` exempts gates one by one."""
        if (routine, guards) not in self.circuits:
            if routine in self.under_way:
                raise ProtoqError(f"`{routine.name}` is defined in terms of itself")
            self.called.add(routine)
            self.under_way.add(routine)
            self.circuits[routine, guards] = _Body(self, routine, guards).build()
            self.under_way.remove(routine)
        return self.circuits[routine, guards]


class _Body:
    def __init__(self, file: _File, routine: Routine, guards: Kinds) -> None:
        assert routine.inputs is not None
        self.file, self.routine = file, routine
        self.shape = interface if routine.name is None else list_shape
        self.builder = Builder(self.shape([*guards, *routine.inputs.values()]))
        self.guards = self.builder.inputs[: len(guards)]
        self.place = dict(zip(routine.inputs, self.builder.inputs[len(guards) :], strict=True))
        self.line = routine.line

    def build(self) -> Circuit:
        routine = self.routine
        try:
            for self.line, statement in zip(routine.lines, routine.statements, strict=True):
                if statement.head.word in KEEP_THEIR_WIRES:
                    self.apply(statement.head, *self.operands(statement))
                else:
                    self.other(statement)
            self.line = routine.last_line
            outputs = [*self.guards, *self.outputs()]
        except ProtoqError as error:
            raise error if error.diagnostic.span else error.at(self.span) from None
        return self.builder.finish(outputs, self.shape(self.kinds(outputs)), name=routine.name)

    @property
    def span(self) -> Span:
        return self.file.span(self.line)

    def wires(self, numbers: Sequence[int]) -> Wires:
        try:
            return tuple(map(self.place.__getitem__, numbers))
        except KeyError as missing:
            help = "a wire is listed in `Inputs:`, or starts at `QInit0` or the like"
            raise ProtoqError(f"there is no wire {missing.args[0]} here", help=help) from None

    def kinds(self, wires: Sequence[int]) -> Kinds:
        return tuple(map(self.builder.alive.__getitem__, wires))

    def wire(self, number: int, kind: WireType) -> int:
        if (found := self.builder.alive[wire := self.wires([number])[0]]) is not kind:
            raise ProtoqError(f"wire {number} is a {found.name.lower()} here, not a {kind.name.lower()}")
        return wire

    def start(self, number: int, wire: int) -> None:
        if self.place.setdefault(number, wire) != wire:
            raise ProtoqError(f"wire {number} is already in use")

    def operands(self, statement: Statement) -> tuple[Wires, tuple[bool, ...]]:
        """The wires and the states of the controls, with those of the call in front."""
        wires = self.wires(statement.wires)
        if not self.guards or statement.nocontrol:
            return wires, statement.states
        return self.guards + wires, (True,) * len(self.guards) + statement.states

    def apply(self, head: Head, wires: Wires, states: tuple[bool, ...]) -> None:
        file, kinds = self.file, self.kinds(wires)
        if (steps := file.plans.get(key := (head, kinds, states))) is None:
            steps = file.plans[key] = file.library.steps(head, kinds, states, self.span)
        add_steps(self.builder, steps, wires)

    def other(self, statement: Statement) -> None:
        word = statement.head.word
        if word == "Comment":
            self.comment(statement)
        elif word == "Subroutine":
            self.call(statement)
        elif statement.states or (self.guards and word in _UNCONTROLLABLE and not statement.nocontrol):
            raise ProtoqError(f"`{word}` cannot be controlled" + ", and its subroutine is" * (not statement.states))
        elif word == "CGate" and statement.wires:
            self.classical(statement.head, *statement.wires)
        elif len(statement.wires) != 1:
            raise ProtoqError(f"`{word}` takes one wire, not {len(statement.wires)}")
        else:
            self.change(word, statement.wires[0])

    def comment(self, statement: Statement) -> None:
        """protoq writes what Quipper lacks as a comment."""
        text, numbers = statement.head.name, statement.wires
        if (delay := _DELAY.fullmatch(text)) and len(numbers) == 1:
            lengths = (parse_whole(delay[1] or "0"), *([parse_whole(delay[2])] if delay[2] else []))
            self.builder.gate(gates.DELAY, self.wire(numbers[0], QUBIT), parameters=lengths, span=self.span)
        elif text == "barrier" and numbers:
            self.builder.barrier(self.wires(list(dict.fromkeys(numbers))))

    def change(self, word: str, number: int) -> None:
        """Start a wire, end it, or turn it into the other kind."""
        add, span = self.builder.gate, self.span
        if word in _STARTS:
            self.start(number, *add(_STARTS[word], parameters=(word == "CInit1",) * (word[0] == "C"), span=span))
        elif word in _ENDS:
            add(_ENDS[word], self.wire(number, _ENDS[word].inputs[0]), span=span)
            del self.place[number]
        elif word == "QPrep":
            bit = self.wire(number, BIT)
            (self.place[number],) = add(gates.INIT0, span=span)
            add(gates.X, self.place[number], conditions=[bit], span=span)
            add(gates.DISCARD_BIT, bit, span=span)
        else:
            add(gates.MEAS, self.wire(number, QUBIT), span=span)

    def classical(self, head: Head, result: int, *numbers: int) -> None:
        value, flips = truth_table(head.name, len(numbers))
        bits = [self.wire(number, BIT) for number in numbers]
        self.change("CDiscard" if head.inverted else f"CInit{value:d}", result)
        for values in [] if head.inverted else flips:
            self.apply(_FLIP_BIT, (*[bits[at] for at in values], self.place[result]), tuple(values.values()))

    def call(self, statement: Statement) -> None:
        head, (wires, states) = statement.head, self.operands(statement)
        guards = wires[: len(states)]
        call = Call(self.file.circuit(self.file.routine(head), self.kinds(guards)), head.inverted, repeats=head.repeats)
        resolve(call)  # refuses here what cannot be inverted
        taken, given = call.inputs[len(guards) :], call.outputs[len(guards) :]
        if (kinds := self.kinds(wires[len(guards) :])) != taken:
            raise ProtoqError(f"`{head.name}` takes {_listed(taken)}, and is given {_listed(kinds)}")
        if len(statement.results) != len(given):
            raise ProtoqError(f"`{head.name}` gives {plural(len(given), 'wire')}, not {len(statement.results)}")
        if head.repeats != 1 and taken != given:
            raise ProtoqError(f"`{head.name}` cannot be repeated, since it does not give back the wires it takes")
        flips: list[tuple[Action, Wires]] = [
            (Instruction(gates.X if self.builder.alive[wire] is QUBIT else gates.BIT_NOT), (wire,))
            for wire, state in zip(guards, states, strict=True)
            if not state
        ]
        for flip in flips:
            self.builder.add(*flip)
        outputs = self.builder.add(call, wires) if head.repeats else wires
        for flip in flips:
            self.builder.add(*flip)
        for number in statement.wires[len(statement.states) :]:
            del self.place[number]
        for number, wire in zip(statement.results, outputs[len(guards) :], strict=True):
            self.start(number, wire)

    def outputs(self) -> list[int]:
        listed = self.routine.outputs or {}
        outputs = [self.wire(number, kind) for number, kind in listed.items()]
        if left := self.place.keys() - listed.keys():
            help = "list it, or end it with `QTerm0` or `QDiscard`"
            raise ProtoqError(f"wire {min(left)} is still in use, and is not an output", help=help)
        return outputs


def _listed(kinds: Kinds) -> str:
    if len(set(kinds)) > 1:
        return "`" + ", ".join(["Qbit" if kind is QUBIT else "Cbit" for kind in kinds[:20]]) + "`"
    return plural(len(kinds), kinds[0].name.lower() if kinds else "wire")
