"""One-qubit unitaries and states, recognised as the gates a person would write. Each phase split off is returned."""

from __future__ import annotations

from cmath import phase
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from math import atan2, pi, remainder, tau
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.gates import Gate

Matrix = tuple[complex, complex, complex, complex]
"""Two rows of two."""
State = tuple[complex, complex]

ROUNDING = 1e-13
"""Numbers this close are taken to be one number, computed in two ways."""

_ANGLE_GRID = pi / 2**20
_PHASE_GATES = {pi: gates.Z, pi / 2: gates.S, -pi / 2: gates.SDG, pi / 4: gates.T, -pi / 4: gates.TDG}
_LETTERS = (gates.H, gates.X, gates.Z, gates.S, gates.SDG, gates.Y, gates.T, gates.TDG)
_LONGEST_WORD = 3


class Step(NamedTuple):
    gate: Gate
    parameters: tuple[float, ...] = ()

    @property
    def inverse(self) -> Step:
        assert self.gate.inverse is not None
        return Step(self.gate.inverse, tuple(-angle for angle in self.parameters))


@dataclass(frozen=True)
class Unitary:
    """Gates in the order they are applied. One that stands for a state takes |0⟩ to it."""

    steps: tuple[Step, ...]
    matrix: Matrix = field(compare=False)

    @cached_property
    def exact(self) -> bool:
        """Whether it is spelt in Clifford+T, which the stabilizer checker can prove things about exactly."""
        return not any(step.parameters for step in self.steps)

    @cached_property
    def clifford(self) -> bool:
        return self.exact and not any(step.gate in (gates.T, gates.TDG) for step in self.steps)

    @cached_property
    def inverse(self) -> Unitary:
        return spelt(*[step.inverse for step in reversed(self.steps)])

    @property
    def state(self) -> State:
        return self.matrix[0], self.matrix[2]


def spelt(*steps: Step) -> Unitary:
    matrix: Matrix = (1, 0, 0, 1)
    for gate, parameters in steps:
        assert gate.matrix is not None
        (a, b), (c, d) = gate.matrix(*parameters)
        matrix = product((a, b, c, d), matrix)
    return Unitary(steps, matrix)


def product(left: Matrix, right: Matrix) -> Matrix:
    (a, b, c, d), (p, q, r, s) = left, right
    return a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s


def applied(matrix: Matrix, state: State) -> State:
    return matrix[0] * state[0] + matrix[1] * state[1], matrix[2] * state[0] + matrix[3] * state[1]


def inner(first: tuple[complex, ...], second: tuple[complex, ...]) -> complex:
    return sum([a.conjugate() * b for a, b in zip(first, second, strict=True)], 0j)


def close(first: tuple[complex, ...], second: tuple[complex, ...]) -> bool:
    return all(abs(a - b) <= ROUNDING for a, b in zip(first, second, strict=True))


def phase_between(first: tuple[complex, ...], second: tuple[complex, ...]) -> float | None:
    """The angle by which the second is a multiple of the first, if it is one."""
    if abs(overlap := inner(first, second)) < 0.5:
        return None
    factor = overlap / abs(overlap)
    return tidy(phase(factor)) if close(tuple(entry * factor for entry in first), second) else None


def is_diagonal(matrix: Matrix) -> bool:
    return abs(matrix[1]) <= ROUNDING and abs(matrix[2]) <= ROUNDING


def tidy(angle: float) -> float:
    """The angle in (-π, π], with the rounding taken out of one that is a simple fraction of π."""
    angle = remainder(angle, tau)
    nearest = round(angle / _ANGLE_GRID) * _ANGLE_GRID
    angle = nearest if abs(angle - nearest) <= ROUNDING else angle
    return pi if angle == -pi else angle


def phase_steps(angle: float) -> list[Step]:
    """The gate diag(1, e^(i angle)), by its own name if it has one."""
    if not (angle := tidy(angle)):
        return []
    return [Step(_PHASE_GATES[angle]) if angle in _PHASE_GATES else Step(gates.P, (angle,))]


IDENTITY = spelt()
H, X, Y, Z = (spelt(Step(gate)) for gate in (gates.H, gates.X, gates.Y, gates.Z))


@lru_cache(maxsize=4096)
def recognise(matrix: Matrix) -> tuple[float, Unitary]:
    """An angle and a unitary whose product is the matrix."""
    if (word := _words()[0].get(_ray(matrix))) and (angle := phase_between(word.matrix, matrix)) is not None:
        return angle, word
    unitary = spelt(*_rotations(matrix))
    return tidy(phase(inner(unitary.matrix, matrix))), unitary


@lru_cache(maxsize=4096)
def preparation(state: State) -> tuple[float, Unitary]:
    """An angle and a unitary that between them take |0⟩ to the state."""
    if (word := _words()[1].get(_ray(state))) and (angle := phase_between(word.state, state)) is not None:
        return angle, word
    tilt, turn = tidy(2 * atan2(abs(state[1]), abs(state[0]))), tidy(phase(state[1]) - phase(state[0]))
    if turn == pi:
        tilt, turn = -tilt, 0.0
    unitary = spelt(Step(gates.H) if tilt == pi / 2 else Step(gates.RY, (tilt,)), *phase_steps(turn))
    return tidy(phase(inner(unitary.state, state))), unitary


def _rotations(matrix: Matrix) -> list[Step]:
    """Up to a phase, any unitary is P(before), then RY(tilt), then P(after)."""
    a, b, c, d = matrix
    if is_diagonal(matrix):
        return phase_steps(phase(d / a))
    if abs(a) <= ROUNDING:
        return [*phase_steps(phase(b / c)), Step(gates.X)]
    tilt, after = tidy(2 * atan2(abs(c), abs(a))), tidy(phase(c / a))
    # The phase of a tiny entry is mostly rounding, so `before` is read from the larger of the two that fix it.
    before = tidy(phase(d / a) - after if abs(d) > abs(b) else phase(-b / a))
    if not -pi / 2 <= after < pi / 2:
        flipped = -tilt, tidy(after + pi), tidy(before + pi)
        tilt, after, before = flipped if flipped[2] in (0, pi / 2) or not flipped[1] else (tilt, after, before)
    if (after, before) == (-pi / 2, pi / 2):
        return [Step(gates.RX, (tilt,))]
    if tilt == pi / 2:
        return [*phase_steps(before + pi), Step(gates.H), *phase_steps(after)]
    return [*phase_steps(before), Step(gates.RY, (tilt,)), *phase_steps(after)]


def _ray(entries: tuple[complex, ...]) -> tuple[complex, ...]:
    """A key that multiples by a phase have in common."""
    lead = next(entry for entry in entries if abs(entry) > 0.1)
    scaled = [entry * abs(lead) / lead for entry in entries]
    return tuple(complex(round(entry.real, 6), round(entry.imag, 6)) for entry in scaled)


@cache
def _words() -> tuple[dict[tuple[complex, ...], Unitary], dict[tuple[complex, ...], Unitary]]:
    """The shortest Clifford+T spelling of each unitary and each state that has a short one."""
    unitaries = {_ray(IDENTITY.matrix): IDENTITY}
    latest = [IDENTITY]
    for _ in range(_LONGEST_WORD):
        longer = [spelt(*word.steps, Step(letter)) for word in latest for letter in _LETTERS]
        latest = [word for word in longer if unitaries.setdefault(_ray(word.matrix), word) is word]
    states: dict[tuple[complex, ...], Unitary] = {}
    for word in unitaries.values():
        states.setdefault(_ray(word.state), word)
    for root in (spelt(Step(gates.SX)), spelt(Step(gates.SXDG))):
        unitaries[_ray(root.matrix)] = root
    return unitaries, states
