"""The projectors that types stand for: onto the states that meet an assumption, and onto the support of a factor."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from protoq.diagnostics import LimitError
from protoq.resources.limits import current_limits, exceeded
from protoq.verify.algebra.paulis import MINUS, PHASE, Group, Pauli, dual, wires_of, x_on, z_on
from protoq.verify.algebra.reals import HALF, ONE, TWO, ZERO, Real
from protoq.verify.algebra.sums import NOTHING, UNIT, Sum
from protoq.verify.propagation.states import Factor, State

_NEGLIGIBLE = Fraction(1, 10**21)
"""Of a squared size. Far below the square of the tolerance of a proof, and far above that of a double's rounding."""
VANISHING = Fraction(1, 10**27)
"""The probability that an inferred type may leave out, which is far less than a proof of it may."""
_MOST_SQUARINGS = 36
_MOST_SQUARINGS_OF_A_STATE = 120
_SHARP = Fraction(1, 10**64)
_TERMS_FOR_AN_EIGENVALUE = 50_000
_WIDEST_MATRIX = 9


def negligible(difference: Sum, beside: Sum = UNIT) -> bool:
    if difference.exact:
        return not len(difference)
    return difference.norm_squared().value <= _NEGLIGIBLE * beside.norm_squared().value


def even_mixture(conjuncts: Sequence[Pauli | Sum], ancillas: Group) -> State | None:
    """The maximally mixed state among those fixed by some reflections and by a group, or None if there are none."""
    group = ancillas.copy()
    for pauli in conjuncts:
        if isinstance(pauli, Pauli):
            if group.release(dual(pauli)) is not None or group.reduce(pauli) == MINUS:
                return None
            group.add(pauli)
    projectors: list[Sum] = []
    for reflection in conjuncts:
        if isinstance(reflection, Sum):
            commuting = reflection.even(map(dual, group))
            new = (UNIT + commuting.reduced(group)).scaled(HALF)
            clashing = [old for old in projectors if not _commute(old, new)]
            if clashing or not negligible(reflection - commuting):
                new = _kernel(Sum.total([UNIT - part for part in (*clashing, new)]), Real.of(len(clashing) + 1))
            if _is_nought(new.trace, new.bits):
                return None
            projectors = [*(old for old in projectors if old not in clashing), new]
    state = State(group, [Factor(projector.scaled(ONE / projector.trace)) for projector in projectors])
    total = state.probability()
    if not total or (not total.exact and _is_nought(total, state.factor_bits)):
        return None
    state.scale = ONE / total
    state.settle()
    return state


def _is_nought(trace: Real, bits: int) -> bool:
    """A projector on n wires that is not zero has a trace of at least 2^-n, so a smaller trace is rounding."""
    return trace.value < max(Fraction(1, 2 << len(wires_of(bits))), 0 if trace.exact else _NEGLIGIBLE)


def _commute(first: Sum, second: Sum) -> bool:
    if not dual(first.bits) & second.bits:
        return True
    product = first * second
    return negligible(product.where(product.adjoint_differs()), product)


def support(factor: Factor) -> Sum:
    """The projector onto the states that a factor does not annihilate."""
    operator = factor.operator
    rescaled = operator.scaled(operator.trace / operator.norm_squared()).tidied()
    if factor.sharp:
        return rescaled
    if _has_full_rank(rescaled):
        return UNIT
    slack = 0 if rescaled.exact else VANISHING * rescaled.trace.value
    if (rescaled * rescaled - rescaled).norm_squared().value <= slack**2:
        return rescaled
    return UNIT - (_exact_kernel(rescaled) if rescaled.exact else _faint_part(rescaled))


def _faint_part(positive: Sum) -> Sum:
    """The projector onto eigenvectors of a rounded operator that together hold a vanishing part of its trace."""
    power = UNIT - positive.scaled(Real.near(1 / positive.norm_bound()))
    for _ in range(_MOST_SQUARINGS_OF_A_STATE):
        if _is_nought(power.trace, positive.bits):
            return NOTHING
        if power.inner(positive).value <= VANISHING * positive.trace.value:
            break
        power *= power
    # 3x² - 2x³ takes each eigenvalue to the nearer of 0 and 1.
    for _ in range(_MOST_SQUARINGS_OF_A_STATE):
        square = power * power
        if (square - power).norm_squared().value <= _SHARP:
            return power if power.inner(positive).value <= 2 * VANISHING * positive.trace.value else NOTHING
        power = square.scaled(Real.of(3)) - (square * power).scaled(TWO)
    return NOTHING


def _has_full_rank(operator: Sum) -> bool:
    """Whether a narrow operator plainly has no kernel, which doubles show far sooner than exact arithmetic."""
    wires = wires_of(operator.bits)
    if len(wires) > _WIDEST_MATRIX or len(operator) > 4**7:
        return False
    columns = np.arange(1 << len(wires))
    matrix = np.zeros((len(columns), len(columns)), complex)
    for pauli, coefficient in operator.terms():
        x, z = (sum(1 << index for index, wire in enumerate(wires) if pauli & on(wire)) for on in (x_on, z_on))
        signs = np.where(np.bitwise_count(columns & z) & 1, -1, 1)
        matrix[columns ^ x, columns] += 1j ** (pauli & PHASE) * float(coefficient) * signs
    return bool(np.linalg.eigvalsh(matrix)[0] > 1e-9)


def _kernel(positive: Sum, bound: Real) -> Sum:
    """The projector onto the kernel of a positive operator whose eigenvalues are at most `bound`."""
    return _exact_kernel(positive) if positive.exact else _limit_of_powers(UNIT - positive.scaled(ONE / bound))


def _exact_kernel(positive: Sum) -> Sum:
    """The Lanczos recurrence gives the polynomials p orthogonal under the trace, and ends at the minimal polynomial.

    If that vanishes at 0, the sum of p(0) p(H) / |p(H)|² over the others is a multiple of the projector.
    """
    previous, current, at_zero_before, at_zero = NOTHING, UNIT, ZERO, ONE
    size_before, total = ONE, NOTHING
    for _ in range(max(current_limits().terms // _TERMS_FOR_AN_EIGENVALUE, 8)):
        size = current.norm_squared()
        total += current.scaled(at_zero / size)
        product = positive * current
        shift, coupling = product.inner(current) / size, size / size_before
        previous, current = current, Sum.total([product, current.scaled(-shift), previous.scaled(-coupling)])
        at_zero_before, at_zero, size_before = at_zero, -(shift * at_zero + coupling * at_zero_before), size
        if not len(current):
            return NOTHING if at_zero else total.scaled(total.trace / total.norm_squared()).tidied()
    raise exceeded("terms", "an additive type has too many eigenvalues for its eigenspace to be found")


def _limit_of_powers(contraction: Sum) -> Sum:
    bits = contraction.bits
    for _ in range(_MOST_SQUARINGS):
        trace = contraction.trace
        if _is_nought(trace, bits):
            return NOTHING
        if abs((trace - contraction.norm_squared()).value) <= _NEGLIGIBLE * trace.value:
            # What is left of the other eigenvalues would pass for a failure on a rare input.
            contraction *= contraction
            return contraction * contraction
        contraction *= contraction
    raise LimitError("these additive types come too close to sharing a state for rounded angles to tell if they do")
