"""Repeats a subcircuit without unrolling it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import stim

from protoq.verify.algebra.paulis import (
    IDENTITY,
    MINUS,
    PHASE,
    Group,
    Subspace,
    both_bits,
    dual,
    each_bit,
    odd,
    shifted,
    x_on,
    z_on,
)
from protoq.verify.algebra.reals import TURN
from protoq.verify.propagation.clifford_folding import image
from protoq.verify.propagation.dilation import Dilation
from protoq.verify.propagation.steps import Assertion, Phase, Step

_MOST_ROUNDED_ANGLES = TURN >> 120
_FINEST_EXACT_ANGLE = TURN >> 12
_LONGEST_PERIOD = 32
_WIDEST_COMPARED = 3000


def power(body: Dilation, times: int, size: int) -> Dilation | None:
    """A reversible circuit repeated, if it is Clifford or its phases add up from one repetition to the next.

    `size` is the number of gates in all, which bounds how far the rounding of an angle can build up.
    """
    phases = [step for step in body.steps if isinstance(step, Phase)]
    steps: Sequence[Step] = [replace(phase, angle=phase.angle * times % TURN) for phase in phases]
    axes = {axis for phase in phases for axis in phase.axes}
    if not phases:
        steps = list(_repeated_assertions(body, times))
    elif (
        len(phases) < len(body.steps)
        or (size > _MOST_ROUNDED_ANGLES and any(phase.angle % _FINEST_EXACT_ANGLE for phase in phases))
        or any(image(body.inverse, axis) != axis for axis in axes)
        or any(odd(first & dual(second)) for first, second in combinations(axes, 2))
    ):
        return None
    return replace(body, steps=tuple(steps), inverse=_tableau_power(body.inverse, times))


def _tableau_power(tableau: stim.Tableau, times: int) -> stim.Tableau:
    """Stim's own power takes no exponent past 63 bits."""
    power = tableau
    for digit in f"{times:b}"[1:]:
        power = power * power * tableau if digit == "1" else power * power
    return power if times else stim.Tableau(len(tableau))


def _repeated_assertions(body: Dilation, times: int) -> Iterator[Step]:
    """Those of every repetition that do not follow from earlier ones. Once a repetition adds none, no later one can."""
    known, current = body.ancillas.copy(), body.steps
    while times and (current := tuple(step for step in current if known.reduce(step.axes[0]) != IDENTITY)):
        for step in current:
            yield step
            if known.reduce(step.axes[0]) == MINUS or known.release(dual(step.axes[0])) is not None:
                return
            known.add(step.axes[0])
        current = tuple(Assertion((image(body.inverse, step.axes[0]),), step.origin) for step in current)
        times -= 1


def equivalent_count(repeated: Callable[[int], Dilation], times: int) -> int:
    """Fewer repetitions of a Clifford circuit that measures or discards, which no type can tell from so many."""
    seen: dict[tuple[frozenset[int], frozenset[int]], int] = {}
    for count in range(1, min(times // 8, _LONGEST_PERIOD) + 1):
        dilation = repeated(count)
        unconditional = all(dilation.ancillas.reduce(step.axes[0]) == IDENTITY for step in dilation.steps)
        if not unconditional or dilation.width > _WIDEST_COMPARED:
            break
        if (first := seen.setdefault(_instrument(dilation), count)) < count:
            return first + (times - first) % (count - first)
    return times


def _instrument(dilation: Dilation) -> tuple[frozenset[int], frozenset[int]]:
    """What a Clifford circuit does on each sequence of outcomes, in a normal form.

    With each input entangled with a reference, that is the operators on references and outputs whose signs the
    outcomes settle, and those among them whose signs are the same for all outcomes.
    """
    count = dilation.inputs
    pairs = [shifted(image(dilation.tableau, on(i)), count) | on(i) for i in range(count) for on in (x_on, z_on)]
    group = Group([*pairs, *(shifted(image(dilation.tableau, row), count) for row in dilation.ancillas)])
    outcomes = sum(z_on(count + slot) for slot in dilation.classical if slot >= dilation.outputs)
    for bit in each_bit(both_bits(range(count + dilation.outputs, count + dilation.width)) & ~outcomes):
        group.release(bit)
    settled = Subspace(row & ~outcomes & ~PHASE for row in group)
    for bit in each_bit(outcomes):
        group.release(bit)
    return frozenset(settled), frozenset(Group(group))
