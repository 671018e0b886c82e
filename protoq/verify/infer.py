"""Infers what a circuit makes of an assumption, or of X and Z on each wire, and the T count that this implies."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from protoq.circuit.circuit import Circuit, Instruction, Wires
from protoq.circuit.counting import tally
from protoq.circuit.shapes import BIT, list_shape
from protoq.circuit.walk import flatten
from protoq.diagnostics import LimitError, ProtoqError, Span, plural
from protoq.resources.limits import current_limits, limits
from protoq.resources.progress import progress
from protoq.verify.algebra.paulis import MINUS, Pauli, x_on, z_on
from protoq.verify.algebra.reals import HALF, ONE
from protoq.verify.algebra.sums import Sum
from protoq.verify.claims.spelling import spell, spell_chance, spell_letters, spell_single
from protoq.verify.claims.types import ANYTHING, Fixed, Separable, Type
from protoq.verify.describe import Describer, Description, groups_of, union
from protoq.verify.propagation.assumptions import Case, cases, on_wires
from protoq.verify.propagation.dilation import Dilation
from protoq.verify.propagation.dilation_builder import dilate
from protoq.verify.propagation.histories import on_final_states
from protoq.verify.propagation.states import transformed
from protoq.verify.propagation.steps import Phase, conjugated, say_where
from protoq.verify.propagation.unions import shortfall

_MOST_GATES_EXPLAINED = 1000
_TERMS_OF_A_SHORT_TYPE = 300
_TERMS_TO_FIND_PURITY = 100_000
_LONGEST_SHORT_TYPE = 200
_WIDEST_SHORT_TYPE = 64
_MOST_STEPS_OF_A_SHORT_TYPE = 1000


class Images(NamedTuple):
    arrows: list[str]
    t_lower_bound: int | None


def output_type(circuit: Circuit, assumption: Type, span: Span | None) -> tuple[str, list[list[int]]]:
    """The type of the outputs, and the finest groups of them found to be separable."""
    dilation = dilate(circuit)
    each, describer = list(cases(dilation, assumption, span)), Describer(dilation, finest=True)
    description = union([_describe(case, describer) for case in each])
    groups = groups_of(description)
    rest = frozenset(range(dilation.outputs)).difference(*groups)
    if rest and all(_found_pure(case, rest) for case in each):
        groups = sorted([*groups, sorted(rest)])
    return _text(description, dilation), groups


def _found_pure(case: Case, rest: frozenset[int]) -> bool:
    """Whether the outputs that are left, once pure groups are set aside, are soon seen to be pure too."""
    if case.dimension == 1 and not case.dilation.discarded:
        return True
    try:
        with limits(terms=min(_TERMS_TO_FIND_PURITY, current_limits().terms)):
            return shortfall(case, Separable(rest, ""), strict=True) is None
    except LimitError:
        return False


def short_type(case: Case) -> str | None:
    """The type that a clean circuit gives, if that is short enough for a message."""
    if case.dilation.width > _WIDEST_SHORT_TYPE or len(case.steps) > _MOST_STEPS_OF_A_SHORT_TYPE:
        return None
    try:
        with limits(terms=min(_TERMS_OF_A_SHORT_TYPE, current_limits().terms)):
            text = _text(_describe(case, Describer(case.dilation, finest=False)), case.dilation)
    except LimitError:
        return None
    return text if len(text) <= _LONGEST_SHORT_TYPE else None


def _text(description: Description, dilation: Dilation) -> str:
    return description.text or (spell(0, dilation.outputs) if dilation.outputs else "clean")


def _describe(case: Case, describer: Describer) -> Description:
    if found := case.false_assertion():
        assertion, expectation = found
        name, chance = assertion.origin.name, spell_chance((ONE - expectation) * HALF)
        inputs = f"inputs of type `{' & '.join(part.text for part in case.conjuncts)}`" if case.conjuncts else "inputs"
        raise ProtoqError(
            f"this circuit has no type, since a `{name}` in it can be false",
            assertion.origin.span,
            f"`{name}` was added here",
            notes=[f"over all {inputs}, it is false with probability {chance}"],
            help="uncompute the wire first, use `discard` instead, or assume more of the inputs with `--from`",
        )
    dilation = case.dilation
    free = set(range(dilation.outputs, dilation.width)) - {*dilation.classical, *dilation.discarded}
    observed = [*on_wires(range(dilation.outputs), dilation), *map(z_on, sorted(free))]
    observed += [z_on(slot) for slot in dilation.classical if slot < dilation.outputs]
    return on_final_states(
        case, observed, lambda found: describer.describe_all(state for state, _ in found), apart=dilation.unitary
    )


def generators(circuit: Circuit) -> list[Fixed]:
    """X and Z on each input qubit, and each value of each input bit."""
    return [
        Fixed(pauli, spell(pauli, len(circuit.input_types)))
        for wire, kind in enumerate(circuit.input_types)
        for pauli in ((z_on(wire), z_on(wire) | MINUS) if kind is BIT else (x_on(wire), z_on(wire)))
    ]


def images(circuit: Circuit) -> Images:
    """An arrow from each generator."""
    dilation = dilate(circuit)
    if not dilation.inputs:
        return Images([output_type(circuit, ANYTHING, None)[0]], None if dilation.steps else 0)
    if dilation.unitary and not dilation.steps:
        return Images(list(_clifford_images(dilation)), 0)
    arrows, additive = [], list[Sum]()
    with progress("finding images", 2 * dilation.inputs) as task:
        for generator in generators(circuit):
            if dilation.unitary:
                additive.append(_pushed(generator.operator, dilation))
                arrows.append(f"({generator.text} -> {spell(additive[-1], dilation.outputs)})")
            else:
                description = _describe(next(cases(dilation, generator, None)), Describer(dilation, finest=False))
                additive += description.additive
                arrows.append(f"({generator.text} -> {_text(description, dilation)})")
            task.advance()
    return Images(arrows, _t_lower_bound(additive, dilation))


def _clifford_images(dilation: Dilation) -> Iterator[str]:
    tableau, width = dilation.tableau, dilation.width
    for wire in range(width):
        for letter, output in (("X", tableau.x_output), ("Z", tableau.z_output)):
            text = str(output(wire)).replace("_", "I")
            yield f"({spell_single(letter, wire, width)} -> {text[0].strip('+')}{spell_letters(text[1:])})"


def _pushed(start: Pauli | Sum, dilation: Dilation) -> Sum:
    operator = Sum.of(start) if isinstance(start, Pauli) else start
    for step in dilation.steps:
        assert isinstance(step, Phase)
        try:
            operator = conjugated(operator, step)
        except LimitError as error:
            say_where(error, step, dilation.steps)
            raise
    return transformed(operator, dilation.tableau).tidied()


def _t_lower_bound(images: Iterable[Sum], dilation: Dilation) -> int | None:
    """The greatest power of √2 in a denominator. A Clifford gate keeps it, and a T gate adds at most one."""
    bound = 0
    for operator in images:
        if not operator.exact or dilation.classical or dilation.discarded or dilation.inputs != dilation.outputs:
            return None
        twos = operator.denominator.bit_length() - 1
        bound = max(bound, 2 * twos - (not (operator.numerators[:, 0] % 2).any()))
    return bound


def beginnings(circuit: Circuit) -> Iterator[tuple[Instruction, Wires, Circuit]]:
    """Each gate with its wires, and the circuit up to it, whose outputs are the wires alive in the order made."""
    if (size := tally(circuit).steps) > _MOST_GATES_EXPLAINED:
        raise ProtoqError(
            f"an explanation lists at most {_MOST_GATES_EXPLAINED:,} gates, and this has {plural(size, 'gate')}",
            help="explain one part of the circuit at a time",
        )
    flat = flatten(circuit)
    alive = dict(enumerate(flat.input_types))
    for count, (action, wires) in enumerate(flat.operations, 1):
        assert isinstance(action, Instruction)
        position = {wire: index for index, wire in enumerate({**alive, **dict.fromkeys(wires)})}
        alive.update(zip(wires, action.outputs, strict=False))
        for wire in wires[len(action.outputs) :]:
            del alive[wire]
        shape, actions, operands = list_shape(alive.values()), flat.actions[:count], flat.operands[:count]
        part = Circuit(flat.input_shape, shape, tuple(alive), flat.wire_count, actions, operands)
        yield action, tuple(position[wire] for wire in wires), part
