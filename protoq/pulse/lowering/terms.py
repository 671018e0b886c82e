"""Writes timed gates as a PSTT declaration. Its context starts with the inputs, and its type with the outputs."""

from __future__ import annotations

from collections.abc import Iterable

from protoq.pulse.logic import Bit, bit_name
from protoq.pulse.lowering.moves import Compute, Idle
from protoq.pulse.lowering.timing import Placed, Timed
from protoq.pulse.pstt.syntax import (
    Apply,
    Assumption,
    BitType,
    Box,
    Declaration,
    Let,
    Logic,
    QubitType,
    Shifted,
    Term,
    Type,
    Variable,
    tensor_of,
    tuple_of,
)

_LONGEST_CHAIN = 16
"""A longer run of gates on one qubit is given a name, so that brackets never nest deeply."""


def declaration_of(timed: Timed, operations: Iterable[Placed | Compute]) -> Declaration:
    names, held, feedback = list(timed.chip.transmons), timed.final_readouts, timed.chip.feedback_ns
    inputs = [wire for wire in timed.program.inputs if not isinstance(wire, Idle)]
    outputs = [
        held.get(wire.number, wire) if isinstance(wire, Bit) else wire
        for wire in timed.program.outputs
        if not isinstance(wire, Idle)
    ]
    writer = _Writer(timed)
    context = tuple(
        Assumption(writer.name(wire.number), -timed.duration, BitType())
        if isinstance(wire, Bit)
        else Assumption(writer.variables[wire], -timed.duration, QubitType(names[wire]))
        for wire in dict.fromkeys([*inputs, *timed.qubits])
    )
    for operation in operations:
        writer.add(operation)
    results: list[Term] = []
    types: list[Type] = []
    for wire in [*outputs, *sorted(set(timed.qubits).difference(outputs))]:
        if isinstance(wire, Bit):
            variable = writer.bits[wire.number]
            results.append(variable if wire.number in writer.read else Box(feedback, variable))
            types.append(Shifted(feedback, BitType()))
        else:
            results.append(writer.terms[wire])
            types.append(QubitType(names[wire]))
    return Declaration("main", context, tensor_of(types), writer.around(tuple_of(results)))


class _Writer:
    """Holds a term for each qubit: its variable under the gates since its last `let`."""

    def __init__(self, timed: Timed) -> None:
        self.held = timed.final_readouts
        self.variables = {qubit: Variable(f"x{qubit}") for qubit in timed.qubits}
        self.terms: dict[int, Term] = dict(self.variables)
        self.lengths = dict.fromkeys(self.variables, 0)
        self.bits: dict[int, Variable] = {}
        self.read: set[int] = set()
        self.lets: list[tuple[tuple[Variable, ...], Term, int | None]] = []

    def name(self, bit: int) -> Variable:
        """Bits are numbered as the checker will meet them."""
        return self.bits.setdefault(bit, Variable(bit_name(len(self.bits))))

    def add(self, operation: Placed | Compute) -> None:
        terms = self.terms
        if isinstance(operation, Compute):
            formula = Logic(operation.node.operator, tuple(self.bits[bit] for bit in operation.node.operands))
            self.lets.append(((self.name(operation.bit),), formula, None))
            return
        gate, first, second, _, condition, bit = operation
        guard = None if condition is None else self.bits[condition]
        if first != second:
            binders = self.variables[first], self.variables[second]
            self.lets.append((binders, Apply(gate, (terms[first], terms[second]), None, guard), None))
            terms[first], terms[second] = binders
            self.lengths[first] = self.lengths[second] = 0
        elif bit is not None and bit not in self.held:
            self.read.add(bit)
            self.bind(first, (self.name(bit),), Apply(gate._replace(name="measure"), (terms[first],)), None)
        else:
            if self.lengths[first] == _LONGEST_CHAIN:
                self.bind(first, (), Box(0, terms[first]), 0)
            terms[first] = Apply(gate, (terms[first],), None, guard)
            self.lengths[first] += 1

    def bind(self, qubit: int, others: tuple[Variable, ...], bound: Term, grade: int | None) -> None:
        self.lets.append(((self.variables[qubit], *others), bound, grade))
        self.terms[qubit], self.lengths[qubit] = self.variables[qubit], 0

    def around(self, term: Term) -> Term:
        while self.lets:
            binders, bound, grade = self.lets.pop()
            term = Let(binders, bound, term, grade)
        return term
