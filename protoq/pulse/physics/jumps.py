"""Takes one ket through a step, with or without a quantum jump. Jumps within a stage come from QuTiP's `mcsolve`."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
import qutip

from protoq.pulse.physics.factored import Factored
from protoq.pulse.physics.instants import Instant
from protoq.pulse.physics.levels import LEVELS, frame_change
from protoq.pulse.physics.model import Dynamics
from protoq.pulse.physics.stages import Stage
from protoq.pulse.signals import Complexes

NEGLIGIBLE = 1e-7
"""A smaller chance of a jump in one stage is lost in the integrator's tolerance."""

_FAINTEST = 1e-14


class LocalMove:
    """On one or two transmons, where both drifting and jumping are small matrices."""

    def __init__(self, step: Stage | Instant, calm: Complexes) -> None:
        self.step, self.calm = step, calm

    @cached_property
    def bound(self) -> float:
        """No state has a greater chance of a jump, so a random number above this needs no look at the state."""
        return float(1 - np.linalg.svd(self.calm, compute_uv=False)[-1] ** 2) if _can_jump(self.step) else 0.0

    def chance(self, state: Factored) -> float:
        return float(1 - np.vdot(self.calm, self.calm @ state.gram(self.step.qubits)).real) if self.bound else 0.0

    def drift(self, state: Factored) -> int:
        """Each of these two gives the bit that is read, if one is."""
        return self._apply(state, self.calm, 0)

    def jump(self, state: Factored, random: np.random.Generator) -> int:
        density = state.gram(self.step.qubits)
        if isinstance(self.step, Instant):
            kraus = self.step.operation.kraus
            weights = np.array([np.vdot(operator, operator @ density).real for operator in kraus[1:]]).clip(0)
            chosen = 1 + int(random.choice(len(weights), p=weights / weights.sum()))
            return self._apply(state, kraus[chosen], chosen)
        # However many other transmons there are, a purification with a column to each eigenvalue stands for them.
        weights, vectors = np.linalg.eigh(density)
        roots, vectors = np.sqrt(weights[weights > _FAINTEST]), vectors[:, weights > _FAINTEST]
        jumped = _with_a_jump(self.step, vectors * roots, random)
        return self._apply(state, self.calm if jumped is None else jumped / roots @ vectors.conj().T, 0)

    def _apply(self, state: Factored, operator: Complexes, number: int) -> int:
        state.apply(self.step.qubits, operator)
        if isinstance(self.step, Stage):
            return 0
        state.narrow(self.step.qubits[0])
        return self.step.operation.values[number] if self.step.bit is not None else 0


class WholeMove:
    """A stage on many transmons under crosstalk, which is integrated each time."""

    def __init__(self, stage: Stage) -> None:
        self.step = stage
        self.bound = min(
            1.0,
            stage.duration * sum(2 / (each.t1_ns or np.inf) + 8 / (each.t2_ns or np.inf) for each in stage.transmons),
        )

    def chance(self, state: Factored) -> float:
        after = state.copy()
        self.drift(after)
        return float(1 - np.linalg.norm(after.core) ** 2) if self.bound else 0.0

    def drift(self, state: Factored) -> int:
        state.core = Dynamics(self.step).evolve(_column(state)).ravel()
        return 0

    def jump(self, state: Factored, random: np.random.Generator) -> int:
        if (jumped := _with_a_jump(self.step, _column(state), random)) is None:
            return self.drift(state)
        state.core = jumped.ravel()
        return 0


Move = LocalMove | WholeMove


class Moves:
    """Makes each step's move. Stages that differ only in their start and their pulse's phase are integrated once."""

    def __init__(self) -> None:
        self._propagators: dict[Stage, Complexes] = {}

    def of(self, step: Stage | Instant) -> Move:
        if isinstance(step, Instant):
            return LocalMove(step, step.operation.kraus[0])
        if len(step.transmons) > 2:
            return WholeMove(step)
        alone = len(step.plays) == 1 and step.plays[0].qubits == step.qubits
        plays = tuple(
            play._replace(
                start=int(play.start - step.start // 1), phase=0.0 if alone else play.phase, restart=0.0, condition=None
            )
            for play in step.plays
        )
        if (plain := replace(step, start=step.start % 1, plays=plays)) not in self._propagators:
            self._propagators[plain] = Dynamics(plain).evolve(
                np.eye(LEVELS ** len(step.transmons), dtype=np.complex128)
            )
        frame = np.repeat(frame_change(step.plays[0].phase if alone else 0.0), LEVELS ** (len(step.transmons) - 1))
        return LocalMove(step, frame[:, None] * self._propagators[plain] * frame.conj())


def _can_jump(step: Stage | Instant) -> bool:
    if isinstance(step, Instant):
        return len(step.operation.kraus) > 1
    return any(transmon.t1_ns or transmon.t2_ns for transmon in step.transmons)


def _column(state: Factored) -> Complexes:
    ket = state.whole()
    return ket[:, None] / (float(np.linalg.norm(ket)) or 1.0)


def _with_a_jump(stage: Stage, columns: Complexes, random: np.random.Generator) -> Complexes | None:
    """A state after at least one jump, if there can be one. It has a column for each level of all the rest."""
    dynamics = Dynamics(stage, reference=columns.shape[1])
    options = {"improved_sampling": True, "keep_runs_results": True, "norm_tol": NEGLIGIBLE / 2, "norm_steps": 200}
    found = qutip.mcsolve(
        dynamics.hamiltonian(),
        qutip.Qobj(columns.reshape(-1, 1), dims=[dynamics.factors, [1]]),
        [0, stage.duration],
        dynamics.collapse(),
        ntraj=1,
        seeds=int(random.integers(2**63)),
        options={**dynamics.options(), **options, "progress_bar": ""},
    )
    jumped: Complexes = dynamics.free_phases()[:, None] * found.runs_final_states[0].full().reshape(columns.shape)
    return jumped if jumped.any() else None
