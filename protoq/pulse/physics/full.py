"""The `full` solver: the master equation of all the transmons together, under their whole waveforms."""

from __future__ import annotations

import numpy as np
import qutip

from protoq.pulse.physics.model import Dynamics
from protoq.pulse.physics.readout import History, marginal
from protoq.pulse.physics.stages import (
    LEVELS,
    SAMPLES_PER_STAGE,
    Experiment,
    Projection,
    Stage,
    frame_change,
    tensor_product,
)
from protoq.pulse.signals import Complexes, Signals
from protoq.resources.progress import progress


def run_full(experiment: Experiment, signals: Signals, history: History | None) -> Complexes:
    """The final density matrix, with an axis for each transmon's row and then for each one's column."""
    names = list(experiment.transmons)
    ket = tensor_product(experiment.kets.values())
    density = np.outer(ket, ket.conj())
    with progress("integrating the waveforms, in ns", experiment.schedule.timelines.duration) as task:
        for stage in experiment.whole_stages(signals):
            if isinstance(stage, Projection):
                density = _project(density, stage, names.index(stage.qubit))
                _record(history, names, stage.time, density)
            else:
                density = _integrate(density, stage, names, history)
                task.advance(int(stage.duration))
    frames = tensor_product(frame_change(signals.frames[qubit]) for qubit in names)
    return _turned(density, frames).reshape((LEVELS,) * 2 * len(names))


def _integrate(density: Complexes, stage: Stage, names: list[str], history: History | None) -> Complexes:
    dynamics = Dynamics(stage)
    solver = dynamics.master_equation()
    solver.start(qutip.Qobj(density, dims=[dynamics.factors] * 2), 0)
    for time in np.linspace(0, stage.duration, SAMPLES_PER_STAGE + 1 if history else 2)[1:]:
        density = solver.step(time).full()
        _record(history, names, stage.start + time, density)
    return _turned(density, dynamics.free_phases())


def _project(density: Complexes, projection: Projection, axis: int) -> Complexes:
    split = density.reshape((LEVELS**axis, LEVELS, len(density) // LEVELS ** (axis + 1)) * 2)
    kraus = np.array(projection.kraus())
    projected: Complexes = np.einsum("kai,xiyzjw,kbj->xayzbw", kraus, split, kraus.conj(), optimize=True)
    return projected.reshape(density.shape)


def _turned(density: Complexes, diagonal: Complexes) -> Complexes:
    return diagonal[:, None] * density * diagonal.conj()


def _record(history: History | None, names: list[str], time: float, density: Complexes) -> None:
    if history:
        for axis, qubit in enumerate(names):
            history.record(qubit, time, marginal(density.diagonal().real, axis, len(names)))
