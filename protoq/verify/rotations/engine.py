"""Decides equality by reducing the word of one side followed by the inverse of the other."""

from __future__ import annotations

from collections import defaultdict
from math import cos, sin, sqrt

from protoq.circuit.circuit import Circuit
from protoq.diagnostics import plural
from protoq.verify.algebra.reals import TURN
from protoq.verify.findings import CLEARLY_APART, TOLERANCE, Budget, Finding, Proved, Refuted, Unknown
from protoq.verify.flat import Flat, flat, radians
from protoq.verify.rotations.words import Pauli, Row, Word

_MOST_CONTROLS = 6
_MOST_SLOTS = 20_000
_MOST_TERMS = 256
_MOST_ROTATIONS_FOLLOWED = 200
_COARSE = TURN >> 36
_PATIENCE = 3


def compare(left: Circuit, right: Circuit, budget: Budget) -> Finding:
    """A proof shows the same map, and leaves open whether it is clean.

    Ancillas and discarded wires are paired in order. That is a guess, so with those there is no refutation.
    """
    first, second = flat(left, budget), flat(right, budget)
    if (word := loop(first, second, budget)) is None:
        return Unknown()
    unitary = first.width == first.inputs and first.pure
    rounded = first.other_angles or second.other_angles
    if word.rotations and (unitary or rounded):
        shorten(word)
    if word.rotations and rounded:
        shorten(word, _COARSE)
    error = radians(word.slack) / 2
    if not word.rotations and word.ends_in_identity and error <= TOLERANCE / 2:
        return Proved(True, error) if rounded else Proved()
    if unitary and least_distance(word, budget, CLEARLY_APART) > CLEARLY_APART:
        rest = plural(len(word.rotations), "rotation") if word.rotations else "a Clifford gate"
        return Refuted(f"the two sides differ: one and the inverse of the other leave {rest}, and not the identity")
    return Unknown(f"left {plural(len(word.rotations), 'rotation')} uncancelled" if word.rotations else "")


def loop(first: Flat, second: Flat, budget: Budget) -> Word | None:
    """The first and then the inverse of the second, or None if their slots cannot be paired."""
    if len(first.asserted) != len(second.asserted) or first.width != second.width or first.width > _MOST_SLOTS:
        return None
    if any(len(slots) > _MOST_CONTROLS + 1 for side in (first, second) for _, slots, _ in side.steps):
        return None
    ends, others = ([*side.outputs, *side.asserted, *side.hidden] for side in (first, second))
    word = Word(first.width, budget)
    word.run(first.steps)
    word.move_slots([end for _, end in sorted(zip(others, ends, strict=True))])
    word.run(reversed(second.steps), -1)
    return word


def shorten(word: Word, coarse: int = 0) -> None:
    for _ in range(_PATIENCE):
        before = len(word.rotations)
        word.cycle(coarse)
        if len(word.rotations) in (0, before):
            return


def least_distance(word: Word, budget: Budget, enough: float) -> float:
    """A lower bound on the distance from the identity: a unitary at distance d moves no Pauli operator by over 2d."""
    least = 0.0
    if len(word.rotations) <= _MOST_ROTATIONS_FOLLOWED:
        for pauli, image in word.generators():
            budget.poll()
            if (least := max(least, (_movement(word, pauli, image) - radians(word.slack)) / 2 - 1e-13)) > enough:
                break
    return least


def _movement(word: Word, pauli: Pauli, image: Row) -> float:
    """How far the word moves an operator, in the root mean square, or 0 if that takes too many terms to tell."""
    terms: dict[tuple[int, int], complex] = {image[:2]: 1j ** image[2]}
    for x, z, angle in reversed(word.rotations.values()):
        kept, turned = cos(radians(angle)), sin(radians(angle)) * 1j ** (((x & z).bit_count() + 3) % 4)
        after: dict[tuple[int, int], complex] = defaultdict(complex)
        for (x2, z2), weight in terms.items():
            if ((x & z2) ^ (z & x2)).bit_count() % 2:
                after[x2, z2] += weight * kept
                after[x ^ x2, z ^ z2] += weight * turned * (-1) ** (z2 & x).bit_count()
            else:
                after[x2, z2] += weight
        if len(terms := after) > _MOST_TERMS:
            return 0.0
    terms[pauli[:2]] = terms.get(pauli[:2], 0) - 1
    return sqrt(sum(abs(weight) ** 2 for weight in terms.values()))
