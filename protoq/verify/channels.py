"""Compares two circuits that have no inverse, by what they make of inputs that are entangled with a reference."""

from __future__ import annotations

from fractions import Fraction

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit
from protoq.circuit.shapes import BIT, UNIT
from protoq.resources.limits import exceeded
from protoq.verify.algebra.paulis import MINUS, Group, Subspace, z_on
from protoq.verify.algebra.reals import ONE, TWO, Real, square_root
from protoq.verify.algebra.sums import UNIT as UNIT_SUM
from protoq.verify.algebra.sums import Sum
from protoq.verify.claims.types import ANYTHING
from protoq.verify.propagation.assumptions import cases, most_cases, on_wires
from protoq.verify.propagation.dilation_builder import dilate
from protoq.verify.propagation.states import FINEST_AGREEMENT, State
from protoq.verify.propagation.tolerance import ALLOWED, FAINT, NOISE, TooCloseError


def choi_overlap(left: Circuit, right: Circuit) -> Real | None:
    """How much the Choi states of two clean circuits overlap, or None if the circuits are equal."""
    first, second = _choi_state(left), _choi_state(right)
    overlap = TWO * _overlap(first, second) / (_overlap(first, first) + _overlap(second, second))
    distance = ONE - overlap
    if distance.exact or distance.value > ALLOWED:
        return overlap if distance else None
    return None if _agree(first, second, len(left.input_types)) else overlap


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
    dilation = dilate(builder.finish([*builder.call(circuit, inputs), *references]))
    case = next(cases(dilation, ANYTHING, None))
    case.state.agreement = FINEST_AGREEMENT
    observed = on_wires(range(dilation.outputs), dilation)
    observed += [z_on(slot) for slot in dilation.classical if slot < dilation.outputs]
    state = case.final(observed, outcomes=False)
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


def _agree(first: State, second: State, inputs: int) -> bool:
    """Whether two Choi states that are close on average are close for every input and every value of the output bits.

    Each is a weight times the even mixture that their common stabilizers fix, which is itself a channel. So the norm of
    the difference of the weights bounds the diamond distance, with no factor for the number of inputs.
    """
    common = first.group.copy()
    for mask in second.group.outside(common.used):
        common.release(mask)
    common = Group(common, first.group.last)
    pending = [(_weight(first, common), _weight(second, common))]
    for _ in range(most_cases()):
        if not pending:
            return True
        ours, theirs = pending.pop()
        gap, chance = ours - theirs, max(ours.trace.value, theirs.trace.value)
        if (size := gap.norm_bound()) <= FAINT:
            continue
        if tangled := (ours.bits | theirs.bits) & common.last:
            outcomes = (Group([tangled & -tangled | sign]) for sign in (0, MINUS))
            pending += [(ours.reduced(outcome), theirs.reduced(outcome)) for outcome in outcomes]
        elif chance > NOISE and not _small(size, gap, chance, inputs):
            return False
    raise exceeded("terms", "the two sides depend on too many measurement outcomes")


def _small(size: Fraction, gap: Sum, chance: Fraction, inputs: int) -> bool:
    """Of the difference on one outcome, whose probability is `chance` times its even share."""
    mean_square = gap.norm_squared()
    size = min(size, square_root(mean_square).value * 2**inputs)
    if size**2 <= chance * max(ALLOWED * chance, FAINT):
        return True
    if mean_square.value > chance * max(NOISE * chance, FAINT):
        return False
    raise TooCloseError


def _weight(state: State, common: Group) -> Sum:
    weight = (state.factors[0].operator if state.factors else UNIT_SUM).scaled(state.scale)
    spanned: Subspace = common.span()
    for row in state.group:
        if spanned.add(row):
            weight += weight.times(row)
    return weight.reduced(common)
