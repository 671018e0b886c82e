"""Looks for a basis input, or two, on which a claim fails, and says what each side makes of it."""

from __future__ import annotations

from cmath import exp, phase
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from math import sin, sqrt
from random import Random

import numpy as np

from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.counting import tally
from protoq.verify.distance.matrices import Matrix, final_state
from protoq.verify.findings import Basis, Budget, Refuted
from protoq.verify.flat import flat
from protoq.verify.pathsums.states import Amplitudes, amplitudes

_DENSITIES = (0.5, 0.5, 0.5, 1, 0.5, 0.8, 0.2, 0.5, 0.95, 0.5, 0.8, 0.5, 0.05, 0.5, 0.5)
_ALL_INPUTS = 4
_WIDEST_DENSE = 16
_MOST_UNLISTED = 3
_MOST_MIXED = 256
_MOST_SHOWN = 4
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Image:
    """What one side makes of an input."""

    state: dict[tuple[str, int], complex]
    """By the outputs, and what the environment holds: discarded wires, and copies of the bits."""
    leak: float
    """The norm of the part in which some `term` is false."""
    culprit: Instruction | None


def search(sides: Sequence[Circuit], hints: Sequence[Basis], budget: Budget, least: float) -> Refuted | None:
    """An input on which a side is not clean or, with two sides, inputs that show them further apart than `least`."""
    anchor: tuple[Basis, list[_Image]] | None = None
    unlisted = 0
    for basis in dict.fromkeys([*hints, *_candidates(len(sides[0].input_types))]):
        images = []
        for name, side in zip(("on the left, ", "on the right, ") if sides[1:] else ("",), sides, strict=True):
            if (image := _image(side, basis, budget)) is None:
                break
            if image.culprit is not None and image.leak > least:
                return Refuted(name + _unclean(image, basis), (basis,), described=True)
            images.append(image)
        if (unlisted := unlisted + (len(images) < len(sides))) > _MOST_UNLISTED:
            break
        if len(images) < 2:
            continue
        if _apart(images, images) > least:
            return Refuted(_contrast(ket(basis), images), (basis,), described=True)
        anchor = anchor or (basis, images)
        if _apart(anchor[1], images) > least:
            return Refuted(_interference(*anchor, basis, images), (anchor[0], basis), described=True)
    return None


def ket(basis: Iterable[object]) -> str:
    return f"|{''.join(map(str, basis))}⟩"


def _candidates(width: int) -> Iterator[Basis]:
    if width <= _ALL_INPUTS:
        yield from product((0, 1), repeat=width)
        return
    yield (0,) * width
    random = Random(0)
    for density in _DENSITIES:
        yield tuple(int(random.random() < density) for _ in range(width))


def _image(circuit: Circuit, basis: Basis, budget: Budget) -> _Image | None:
    side = flat(circuit, budget)
    if (found := amplitudes(side, basis, budget)) is None:
        if side.width > _WIDEST_DENSE:
            return None
        vector = final_state(side, basis, budget)
        found = {int(index): complex(vector[index]) for index in np.flatnonzero(abs(vector) > _ROUNDING)}
    found = {slots: value for slots, value in found.items() if abs(value) > _ROUNDING}
    asserted = sum(1 << slot for slot in side.asserted)
    unseen = sum(1 << slot for slot in (*side.hidden, *(side.outputs[position] for position in side.bits)))
    turn = exp(1j * tally(circuit).phase)
    state = {
        ("".join(str(slots >> slot & 1) for slot in side.outputs), slots & unseen): value * turn
        for slots, value in found.items()
        if not slots & asserted
    }
    false: Amplitudes = {slots: value for slots, value in found.items() if slots & asserted}
    culprits = (term for slot, term in side.asserted.items() if any(slots >> slot & 1 for slots in false))
    return _Image(state, float(np.linalg.norm(list(false.values()))), next(culprits, None))


def _apart(first: Sequence[_Image], second: Sequence[_Image]) -> float:
    """A lower bound on the distance between the sides, from what each makes of two inputs, or of one twice."""
    images = [*first, *second]
    if not any(unseen for image in images for _, unseen in image.state):
        return _apart_as_states(first, second)
    rows = {outputs: None for image in images for outputs, _ in image.state}
    if len(rows) > _MOST_MIXED:
        return 0.0
    left, right = (_coherence(first[side], second[side], list(rows)) for side in (0, 1))
    return float(abs(left - right).max(initial=0)) / 2


def _apart_as_states(first: Sequence[_Image], second: Sequence[_Image]) -> float:
    angles, misses = [], []
    for left, right in (first, second):
        pairs = np.array([(left.state.get(key, 0), right.state.get(key, 0)) for key in left.state | right.state])
        ours, theirs = pairs.reshape(-1, 2).T
        angles.append(phase(np.vdot(theirs, ours)))
        misses.append(float(np.linalg.norm(ours - exp(1j * angles[-1]) * theirs)))
    if first is second:
        return misses[0]
    between = abs(phase(exp(1j * (angles[0] - angles[1]))))
    return 2 * sin(between / 4) * (1 - max(first[0].leak, first[1].leak, second[0].leak, second[1].leak)) - max(misses)


def _coherence(ket_side: _Image, bra_side: _Image, rows: list[str]) -> Matrix:
    """What a channel makes of |x⟩⟨y|, from what its dilation makes of each."""
    row = {outputs: index for index, outputs in enumerate(rows)}
    shared = {unseen for _, unseen in ket_side.state} & {unseen for _, unseen in bra_side.state}
    column = {unseen: index for index, unseen in enumerate(shared)}
    factors = np.zeros((2, len(row), len(column)), complex)
    for factor, image in zip(factors, (ket_side, bra_side), strict=True):
        for (outputs, unseen), value in image.state.items():
            if unseen in column:
                factor[row[outputs], column[unseen]] = value
    result: Matrix = factors[0] @ factors[1].conj().T
    return result


def _unclean(image: _Image, basis: Basis) -> str:
    term = image.culprit
    assert term is not None
    place = f"the `{term.name}` at {term.span}" if term.span else f"a `{term.name}`"
    chance = "" if image.leak > 1 - _ROUNDING else f", and some `term` is with probability {image.leak**2:.6g}"
    return (
        f"the circuit is not `clean`: on the input {ket(basis)}, {place} {'can be' if chance else 'is'} false{chance}"
    )


def _interference(first: Basis, firsts: list[_Image], second: Basis, seconds: list[_Image]) -> str:
    if not any(unseen for image in (*firsts, *seconds) for _, unseen in image.state):
        lines = [_contrast(ket(first), firsts), _contrast(ket(second), seconds)]
        return "\n".join(["the sides give two inputs different relative phases:", *lines])
    # A mixture hides its phases, so show what becomes of a superposition.
    for weight, sign in ((1, " + "), (1j, " + i")):
        sums = [_superposed(a, b, weight) for a, b in zip(firsts, seconds, strict=True)]
        shown = _contrast(f"({ket(first)}{sign}{ket(second)}) / sqrt(2)", sums)
        if _apart(sums, sums) > _apart(firsts, seconds) / 4:
            break
    return shown


def _superposed(first: _Image, second: _Image, weight: complex) -> _Image:
    state = {key: first.state.get(key, 0) + weight * second.state.get(key, 0) for key in first.state | second.state}
    return _Image({key: value / sqrt(2) for key, value in state.items() if abs(value) > _ROUNDING}, 0, None)


def _contrast(given: str, images: Sequence[_Image]) -> str:
    digits = next((n for n in (4, 8) if _spelt(images[0], n) != _spelt(images[1], n)), 12)
    left, right = (_spelt(image, digits) for image in images)
    if left == right:
        return f"on the input {given}, both give {_spelt(images[0], 4)}"
    return f"on the input {given}\n  the left gives  {left}\n  the right gives {right}"


def _spelt(image: _Image, digits: int) -> str:
    branches: dict[int, dict[str, complex]] = {}
    for (outputs, unseen), value in sorted(image.state.items()):
        branches.setdefault(unseen, {})[outputs] = value
    if len(branches) < 2:
        return _superposition(next(iter(branches.values()), {}), 1, digits)
    chances: dict[str, float] = {}
    for branch in branches.values():
        norm, lead = float(np.linalg.norm(list(branch.values()))), next(iter(branch.values()))
        text = _superposition(branch, norm * lead / abs(lead), digits)
        chances[text] = chances.get(text, 0) + norm**2
    if len(chances) == 1:
        return next(iter(chances))
    parts = [f"{text} with probability {chance:.{digits}g}" for text, chance in islice(chances.items(), _MOST_SHOWN)]
    return ", or ".join(parts) + (", or others" if len(chances) > _MOST_SHOWN else "")


def _superposition(state: dict[str, complex], unit: complex, digits: int) -> str:
    largest = sorted(sorted(state, key=lambda outputs: -round(abs(state[outputs]), 2))[:_MOST_SHOWN])
    terms = [_coefficient(state[outputs] / unit, digits) + ket(outputs) for outputs in largest]
    rest = [f"{len(state) - len(terms):,} more"] if len(state) > len(terms) else []
    return " + ".join(terms + rest).replace("+ -", "- ") or "nothing"


def _coefficient(value: complex, digits: int) -> str:
    real, imaginary = (part if abs(part) > _ROUNDING else 0 for part in (value.real, value.imag))
    if real and imaginary:
        return f"({real:.{digits}g}{imaginary:+.{digits}g}i)"
    size = f"{real or imaginary:.{digits}g}"
    return (size[:-1] if size in ("1", "-1") else size) + ("i" if imaginary else "")
