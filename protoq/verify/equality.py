"""Decides whether two circuits do the same to every input, which leaves out global phase and nothing else."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import BIT, UNIT
from protoq.diagnostics import ProtoqError
from protoq.verify.algebra.paulis import Subspace, z_on
from protoq.verify.algebra.reals import ONE, TWO, Real
from protoq.verify.algebra.sums import UNIT as UNIT_SUM
from protoq.verify.claims.spelling import spell_value
from protoq.verify.claims.types import ANYTHING, Fixed, Type
from protoq.verify.decide import Obligation, first_reason, short_of_one, unclean
from protoq.verify.infer import generators, short_type
from protoq.verify.propagation.assumptions import Case, cases, on_wires
from protoq.verify.propagation.dilation_builder import dilate
from protoq.verify.propagation.states import State


def difference(left: Circuit, right: Circuit) -> str | None:
    """How two circuits of one shape differ, or None if they are proved equal. `LimitError` means undecided."""
    sides = {"left": _case(left), "right": _case(right)}
    reason = first_reason(partial(_side_unclean, name, case) for name, case in sides.items())
    if reason or (left is right):
        return reason
    for first, second in ((left, right), (right, left)):
        try:
            undo = meta.invert(second)
        except ProtoqError:
            continue
        return first_reason(_identity(meta.compose(first, undo), left, right))
    return _channels_differ(left, right)


def _case(circuit: Circuit, assumption: Type = ANYTHING) -> Case:
    return next(cases(dilate(circuit), assumption, None))


def _side_unclean(name: str, case: Case) -> str | None:
    reason = unclean(case)
    return reason and f"on the {name}, {reason}"


def _identity(loop: Circuit, left: Circuit, right: Circuit) -> Iterator[Obligation]:
    """One side and then the inverse of the other does nothing just when it keeps X and Z on every wire."""
    whole = _case(loop)

    def strays() -> str | None:
        if whole.false_assertion() is None:
            return None
        return "one side gives states that the other never does" + _contrast(left, right, ANYTHING)

    def moves(generator: Fixed) -> str | None:
        if reason := strays():
            return reason
        if (expectation := short_of_one(_case(loop, generator), generator)) is None:
            return None
        return (
            f"the two sides differ on inputs of type `{generator.text}`: after one and the inverse of the other, "
            f"it has expectation {spell_value(expectation)}, not 1" + _contrast(left, right, generator)
        )

    yield strays
    for generator in generators(loop):
        yield partial(moves, generator)


def _contrast(left: Circuit, right: Circuit, assumption: Type) -> str:
    first, second = short_type(_case(left, assumption)), short_type(_case(right, assumption))
    return f"\nthe left gives {first}\nthe right gives {second}" if first and second and first != second else ""


def _channels_differ(left: Circuit, right: Circuit) -> str | None:
    """Neither side has an inverse, so compare what they make of inputs that are entangled with a reference."""
    first, second = _choi_state(left), _choi_state(right)
    sizes = _overlap(first, first) + _overlap(second, second)
    distance = ONE - TWO * _overlap(first, second) / sizes
    if _case(left).never(distance):
        return None
    reason = f"the two sides are different channels: their Choi states overlap by {spell_value(ONE - distance)}, not 1"
    contrasts = (
        f"\non inputs of type `{generator.text}`:{contrast}"
        for generator in generators(left)[:16]
        if (contrast := _contrast(left, right, generator))
    )
    return reason + next(contrasts, "")


def _choi_state(circuit: Circuit) -> State:
    builder = Builder(UNIT)
    references, inputs = [], []
    for kind in circuit.input_types:
        (wire,) = builder.gate(gates.H, *builder.gate(gates.INIT0))
        if kind is BIT:
            pair = builder.gate(gates.BIT_COPY, *builder.gate(gates.MEAS, wire))
        else:
            pair = builder.gate(gates.CNOT, wire, *builder.gate(gates.INIT0))
        references.append(pair[0])
        inputs.append(pair[1])
    case = _case(builder.finish([*builder.call(circuit, inputs), *references]))
    dilation = case.dilation
    observed = on_wires(range(dilation.outputs), dilation)
    observed += [z_on(slot) for slot in dilation.classical if slot < dilation.outputs]
    state = case.final(observed)
    state.restrict(Subspace(observed))
    if state.factors:
        state.merge(state.factors)
    return state


def _overlap(first: State, second: State) -> Real:
    """The trace of the product of two states of one factor at most, times the dimension of the space."""
    inside = second.copy()
    for row in first.group:
        inside.condition(row)
    weight = first.factors[0].operator if first.factors else UNIT_SUM
    return inside.expectation(weight) * first.scale * Real.of(1 << len(first.group))
