"""Folds Clifford gates into one Stim tableau, and pulls every other gate back through it to the inputs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import stim

from protoq.verify.algebra.paulis import MINUS, Pauli, dual, from_letters, odd, phase_of, to_letters
from protoq.verify.algebra.reals import TURN
from protoq.verify.propagation.steps import Phase, Step

_LINES_HELD = 100_000
_FURTHEST_MERGE = 1024


def from_stim(string: stim.PauliString) -> Pauli:
    """Of a Hermitian string."""
    text = str(string)
    return from_letters(text[1:]) ^ (MINUS if text[0] == "-" else 0)


def to_stim(pauli: Pauli, width: int) -> stim.PauliString:
    return stim.PauliString(("-" if phase_of(pauli) else "+") + to_letters(pauli, width))


def image(tableau: stim.Tableau, pauli: Pauli) -> Pauli:
    return from_stim(tableau(to_stim(pauli, len(tableau))))


class Frame:
    """A unitary, as its steps and then one Clifford."""

    def __init__(self, width: int) -> None:
        self.width = width
        self._simulator = stim.TableauSimulator(seed=0)
        self._lines: list[str] = []
        self._inverse: stim.Tableau | None = None
        self._steps: list[Step | None] = []
        self._places: dict[frozenset[Pauli], list[int]] = {}

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(step for step in self._steps if step is not None)

    def clifford(self, text: str) -> None:
        """Apply gates in Stim's format, which it reads far faster than it takes them one call at a time."""
        self._lines.append(text)
        if len(self._lines) > _LINES_HELD:
            self._flush()

    def tableau(self, tableau: stim.Tableau, slots: Sequence[int]) -> None:
        self._flush()
        self._simulator.do_tableau(tableau, slots)
        self._inverse = None

    def inverse(self) -> stim.Tableau:
        """The inverse of the Clifford so far."""
        self._flush()
        if self._inverse is None:
            self._inverse = self._simulator.current_inverse_tableau()
        return self._inverse

    def _flush(self) -> None:
        if self._simulator.num_qubits < self.width:
            self._simulator.set_num_qubits(self.width)
            self._inverse = None
        if self._lines:
            self._simulator.do_circuit(stim.Circuit("\n".join(self._lines)))
            self._lines.clear()
            self._inverse = None

    def step(self, step: Step, slots: Sequence[int]) -> None:
        """Add a step whose axes are on wires 0, 1, 2 and so on, which stand for these slots."""
        if not (isinstance(step, Phase) and step.clifford):
            axes = tuple(self._pulled(axis, slots) for axis in step.axes)
            if not isinstance(step, Phase):
                self._steps.append(replace(step, axes=(axes[0],)))
                return
            key = frozenset(axes if len(axes) > 1 else [axes[0] & ~MINUS])
            step = replace(step, angle=(step.angle + self._take_back(key, axes)) % TURN)
            if not step.clifford:
                self._places.setdefault(key, []).append(len(self._steps))
                self._steps.append(replace(step, axes=axes))
                return
        for axis in step.quarter_turns():
            letters = zip(to_letters(axis, len(slots)), slots, strict=True)
            product = "*".join(f"{letter}{slot}" for letter, slot in letters if letter != "I")
            self.clifford(f"SPP {'' if phase_of(axis) else '!'}{product}")

    def _pulled(self, axis: Pauli, slots: Sequence[int]) -> Pauli:
        string = stim.PauliString(self.width)
        for slot, letter in zip(slots, to_letters(axis, len(slots)), strict=True):
            string[slot] = letter
        return from_stim(self.inverse()(string)) ^ phase_of(axis)

    def _take_back(self, key: frozenset[Pauli], axes: tuple[Pauli, ...]) -> int:
        """Remove an earlier phase on the same axes, if it commutes with all that came since, and give its angle."""
        places = self._places.get(key)
        if not places or len(self._steps) - places[-1] > _FURTHEST_MERGE:
            return 0
        masks = list(map(dual, axes))
        since = filter(None, self._steps[places[-1] + 1 :])
        if any(odd(axis & mask) for step in since for axis in step.axes for mask in masks):
            return 0
        earlier, self._steps[places[-1]] = self._steps[places[-1]], None
        places.pop()
        while self._steps and self._steps[-1] is None:
            self._steps.pop()
        assert isinstance(earlier, Phase)
        return earlier.angle if set(earlier.axes) == set(axes) else -earlier.angle
