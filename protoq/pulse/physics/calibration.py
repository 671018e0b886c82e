"""Finds each pulse's parameters by least squares on its propagator, and integrates its noisy channel."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import sqrt, tau

import numpy as np
import qutip
from numpy.typing import NDArray
from scipy.optimize import least_squares

from protoq.pulse.chips import Transmon
from protoq.pulse.physics.levels import LEVELS, Reals, corrections, embedded
from protoq.pulse.physics.model import Dynamics
from protoq.pulse.physics.stages import SAMPLES_PER_STAGE, Stage
from protoq.pulse.signals import Complexes, Envelope, Play

_MOST_TRIALS = 40
_RESTRAINT = 1e-5
"""A long pulse hardly leaks whatever its DRAG, so a slight pull towards the first guess keeps the fit determined."""


def calibrate(name: str, anharmonicities: tuple[float, ...], duration: int, drag: bool) -> tuple[Envelope, float]:
    """The best envelope for a native gate on transmons without decoherence, and its average gate error."""
    transmons = tuple(Transmon(f"q{i}", anharmonicity_ghz=value) for i, value in enumerate(anharmonicities))
    computational = [0, 1, LEVELS, LEVELS + 1][: 2 ** len(transmons)]
    target = embedded(name)[:, computational]
    knobs, shape = _family(name, anharmonicities[0], duration, drag)

    def trial(settings: Reals) -> tuple[Envelope, Complexes]:
        envelope = shape(*map(float, settings))
        columns = Dynamics(_alone(transmons, envelope)).evolve(np.eye(len(target), dtype=complex))[:, computational]
        if name == "CZ":
            shifts = (-float(np.angle(columns[LEVELS, 2])), -float(np.angle(columns[1, 1])))
            envelope = replace(envelope, corrections=shifts)
        return envelope, corrections(envelope, len(transmons))[:, None] * columns

    def residuals(settings: Reals) -> Reals:
        _, columns = trial(settings)
        miss = (columns * np.exp(-1j * np.angle(np.vdot(target, columns))) - target).ravel()
        return np.concatenate([miss.real, miss.imag, _RESTRAINT * (settings - 1)])

    fit = least_squares(residuals, np.ones(knobs), diff_step=1e-5, ftol=1e-3, gtol=None, max_nfev=_MOST_TRIALS)
    envelope, columns = trial(fit.x)
    kept, size = np.linalg.norm(columns[computational]) ** 2, len(computational)
    return envelope, max(0.0, float(1 - (abs(np.vdot(target, columns)) ** 2 + kept) / (size * (size + 1))))


def _family(name: str, anharmonicity: float, duration: int, drag: bool) -> tuple[int, Callable[..., Envelope]]:
    """How many settings a pulse has, and its envelope for any of them. All ones is the textbook pulse."""
    if name == "CZ":
        # One whole Rabi cycle from |11⟩ to |20⟩ and back, whose matrix element is √2.
        return 2, lambda size, shift: Envelope(duration, size * sqrt(2) / duration, 0.0, (shift - 1) / duration)
    amplitude = (1 if name == "X" else 0.5) / duration
    if not drag:
        return 1, lambda size: Envelope(duration, size * amplitude)
    slope = -0.5 / (tau * anharmonicity)
    return 3, lambda size, weight, shift: Envelope(duration, size * amplitude, weight * slope, (shift - 1) / duration)


def _alone(transmons: tuple[Transmon, ...], envelope: Envelope) -> Stage:
    return Stage(transmons, 0, envelope.duration, (Play(tuple(each.name for each in transmons), 0, envelope),))


def propagators(transmons: tuple[Transmon, ...], envelope: Envelope) -> Complexes:
    """A pulse's unitary so far, at each whole nanosecond, without decoherence."""
    dynamics = Dynamics(_alone(transmons, envelope))
    solver = qutip.SESolver(dynamics.hamiltonian(), options={**dynamics.options(), "normalize_output": False})
    solver.start(start := qutip.qeye(dynamics.factors).to("dense"), 0)
    return np.array([start.full(), *(solver.step(time + 1).full() for time in range(envelope.duration))])


def pulse_channel(transmons: tuple[Transmon, ...], envelope: Envelope) -> Complexes:
    """The rows of a pulse's superoperator, followed by rows that give each transmon's populations as it plays."""
    count = len(transmons)
    dynamics = Dynamics(_alone(transmons, envelope))
    solver = dynamics.master_equation()
    solver.start(qutip.to_super(qutip.qeye(dynamics.factors)).to("dense"), 0)
    times = np.linspace(0, envelope.duration, SAMPLES_PER_STAGE + 1)[1:]
    so_far = [solver.step(time).full() for time in times]
    diagonals = [propagator[:: LEVELS**count + 1].reshape(*dynamics.factors, -1) for propagator in so_far]
    populations = [
        diagonal.sum(axis=tuple(set(range(count)) - {axis})) for diagonal in diagonals for axis in range(count)
    ]
    order = _by_transmon(count)
    rows: Complexes = np.vstack([so_far[-1][order], *populations])[:, order]
    return rows


def idle_channel(transmon: Transmon) -> Complexes:
    """Half a nanosecond of waiting, without the anharmonicity."""
    dynamics = Dynamics(Stage((transmon,), 0, 1))
    generator = qutip.liouvillian(dynamics.hamiltonian()(0), dynamics.collapse())
    order = _by_transmon(1)
    channel: Complexes = (generator / 2).to("dense").expm().full()[np.ix_(order, order)]
    return channel


def _by_transmon(count: int) -> NDArray[np.intp]:
    """QuTiP stacks a matrix's columns. This order gives each transmon one index instead: 3 × row + column."""
    axes = [axis for transmon in range(count) for axis in (count + transmon, transmon)]
    return np.arange(LEVELS ** (2 * count)).reshape([LEVELS] * 2 * count).transpose(axes).ravel()
