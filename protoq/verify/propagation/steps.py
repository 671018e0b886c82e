"""The steps that are left of a circuit once its Clifford gates are folded away, and what they do to operators."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction
from protoq.diagnostics import LimitError
from protoq.resources.limits import current_limits, exceeded
from protoq.verify.algebra.paulis import (
    IDENTITY,
    IMAGINARY,
    MINUS,
    PHASE,
    Group,
    Pauli,
    Subspace,
    dual,
    from_letters,
    multiply,
    odd,
    shifted,
    z_on,
)
from protoq.verify.algebra.reals import EIGHTH, ONE, TURN, Real, cosine, gate_angle, sine
from protoq.verify.algebra.sums import Sum

_FIXED = {
    gates.X: ("X", 4), gates.Y: ("Y", 4), gates.Z: ("Z", 4), gates.BIT_NOT: ("X", 4),
    gates.S: ("Z", 2), gates.SDG: ("Z", -2), gates.T: ("Z", 1), gates.TDG: ("Z", -1),
    gates.SX: ("X", 2), gates.SXDG: ("X", -2),
}  # fmt: skip
"""Gates that put a phase, in eighths of a turn, on the -1 eigenstate of a Pauli operator."""
_ROTATIONS = {gates.RX: "X", gates.RY: "Y", gates.RZ: "Z", gates.P: "Z"}


@dataclass(frozen=True, slots=True)
class Phase:
    """Multiplies the joint +1 eigenspace of some commuting Pauli operators by a phase. Every gate is a few of these."""

    axes: tuple[Pauli, ...]
    angle: int
    origin: Instruction

    @property
    def trivial(self) -> bool:
        return not self.axes or self.angle % TURN == 0

    @property
    def clifford(self) -> bool:
        return self.trivial or (len(self.axes) <= 2 and self.angle % (2 * EIGHTH * len(self.axes)) == 0)

    def quarter_turns(self) -> list[Pauli]:
        """For a Clifford phase: the operators on whose +1 eigenspaces a phase of i amounts to the same."""
        if self.trivial:
            return []
        if len(self.axes) == 1:
            return [self.axes[0]] * (self.angle % TURN // (2 * EIGHTH))
        return [*self.axes, multiply(*self.axes)]


@dataclass(frozen=True, slots=True)
class Assertion:
    """A `term0` or `term1`: the claim that the state here is fixed by its one axis."""

    axes: tuple[Pauli]
    origin: Instruction


Step = Phase | Assertion


def phases_of(instruction: Instruction) -> list[Phase]:
    """A gate with a matrix, or `bit_not`, up to a global phase, on wires 0, 1, 2 and so on. Conditions are controls."""
    root, controls = instruction.rooted
    count = instruction.conditions + controls
    guards = tuple(z_on(wire) | MINUS for wire in range(count))

    def minus(letters: str) -> Pauli:
        return shifted(from_letters(letters), count) ^ MINUS

    parts: list[tuple[tuple[Pauli, ...], int]] = []
    if root in _FIXED:
        letter, eighths = _FIXED[root]
        parts = [((*guards, minus(letter)), eighths * EIGHTH)]
    elif root in _ROTATIONS:
        angle = gate_angle(instruction.parameters[0])
        parts = [((*guards, minus(_ROTATIONS[root])), angle), (guards, 0 if root is gates.P else -angle // 2)]
    elif root is gates.H:
        parts = [((minus("Y"),), -EIGHTH), ((*guards, minus("Z")), 4 * EIGHTH), ((minus("Y"),), EIGHTH)]
    elif root is gates.SWAP:
        parts = [((*guards, minus("XX"), minus("ZZ")), 4 * EIGHTH)]
    elif root not in (gates.GPHASE, gates.DELAY):
        raise ValueError(f"{root} is not a product of phases")
    return [phase for axes, angle in parts if not (phase := Phase(axes, angle % TURN, instruction)).trivial]


def conjugated(operator: Sum, phase: Phase, backward: bool = False) -> Sum:
    """U A U†, or going backward U† A U, for a Hermitian A. Only the terms that fail to commute with an axis move."""
    masks = [mask for axis in phase.axes if (mask := dual(axis)) & operator.bits]
    if not masks or not (moving := np.logical_or.reduce([operator.odd(mask) for mask in masks])).any():
        return operator
    if len(phase.axes) > current_limits().terms.bit_length():
        raise exceeded("terms", f"an additive type would grow to 2^{len(phase.axes) - 1} terms")
    angle = -phase.angle if backward else phase.angle
    cos, sin, moved = cosine(angle), sine(angle), operator.where(moving)
    if len(phase.axes) == 1:
        parts = [moved.scaled(cos), moved.times(multiply(phase.axes[0], IMAGINARY | MINUS)).scaled(sin)]
    else:
        # With Π the projector and w the phase, ΠPΠ = 0, so P gains (w̄ - 1)PΠ and the adjoint of that.
        projected = moved
        for axis in phase.axes:
            projected = projected + projected.times(axis)
        skew, weight = projected.adjoint_differs(), Real.of(2, 1 << len(phase.axes))
        turned = projected.where(skew).times(IMAGINARY | MINUS).scaled(sin * weight)
        parts = [moved, projected.where(~skew).scaled((cos - ONE) * weight), turned]
    return Sum.joined([operator.where(~moving), Sum.total(parts)]).tidied()


def turn_group(group: Group, phase: Phase) -> None:
    """Conjugate a stabilizer group by a Clifford phase."""
    for axis in phase.quarter_turns():
        if (lost := group.release(dual(axis))) is not None:
            group.add(multiply(lost, multiply(axis, IMAGINARY | MINUS)))


def given(phase: Phase, group: Group) -> Phase:
    """The phase as it acts on the states that a group fixes, where a control of known value needs no testing."""
    axes = []
    for axis in phase.axes:
        residue = group.reduce(axis)
        if residue == MINUS:
            return replace(phase, axes=())
        if residue != IDENTITY:
            axes.append(axis)
    return phase if len(axes) == len(phase.axes) else replace(phase, axes=tuple(axes))


def specialised(steps: Iterable[Step], group: Group) -> list[Step]:
    """Fewer and simpler steps that do the same to the states that a group fixes, up to the first false assertion."""
    known, kept = group.copy(), list[Step]()
    for step in steps:
        if isinstance(step, Assertion):
            if known.reduce(step.axes[0]) != IDENTITY:
                kept.append(step)
                known.release(dual(step.axes[0]))
                known.add(step.axes[0])
        elif not (phase := given(step, known)).trivial:
            kept.append(phase)
            if phase.clifford:
                turn_group(known, phase)
            else:
                for axis in phase.axes:
                    known.release(dual(axis))
    return kept


def light_cone(steps: Sequence[Step], observed: Iterable[Pauli]) -> tuple[list[Step], Subspace]:
    """The steps that can change the expectation of a product of some operators, and the span of all involved."""
    cone, kept = Subspace(observed), list[Step]()
    for step in reversed(steps):
        reaches = any(odd(row & mask) for mask in map(dual, step.axes) for row in cone)
        if reaches or (isinstance(step, Assertion) and cone.reduce(step.axes[0]) <= PHASE):
            kept.append(step)
            for axis in step.axes:
                cone.add(axis)
    return kept[::-1], cone


def dead_ends(stages: Sequence[Sequence[Pauli]], goal: Subspace) -> tuple[Subspace, list[list[int]]]:
    """Which terms can never come to lie in `goal`, when each stage multiplies by its own operators only.

    They are those outside the subspace at the start, and after each stage those that are odd on one of its masks.
    """
    reachable = goal.span()
    masks = [[mask for axis in stage if (mask := reachable.add(axis))] for stage in reversed(stages)]
    return reachable, masks[::-1]


def say_where(error: LimitError, step: Step, steps: Sequence[Step]) -> None:
    """Add to a message the gate at which its limit was met."""
    gates = [other for other in steps if isinstance(other, Phase) or other is step]
    number = 1 + next(index for index, other in enumerate(gates) if other is step)
    where = f" at `{step.origin.name}`, step {number:,} of the {len(gates):,} that matter and are not Clifford"
    error.diagnostic = replace(error.diagnostic, title=error.message + where)
    if step.origin.span:
        error.at(step.origin.span, "added here")
