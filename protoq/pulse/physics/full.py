"""The `full` solver: the master equation of all the transmons together, under their whole waveforms."""

from __future__ import annotations

import numpy as np
import qutip

from protoq.pulse.physics.branches import Samples, as_matrix
from protoq.pulse.physics.factored import Factored
from protoq.pulse.physics.levels import LEVELS
from protoq.pulse.physics.model import Dynamics
from protoq.pulse.physics.readout import marginals
from protoq.pulse.physics.stages import SAMPLES_PER_STAGE, Stage


def integrate(state: Factored, stage: Stage, bits: int, sampling: bool) -> Samples:
    count, dynamics = len(stage.transmons), Dynamics(stage.given(bits))
    density, samples = as_matrix(state.whole(), count), {}
    solver = dynamics.master_equation()
    solver.start(qutip.Qobj(density, dims=[dynamics.factors] * 2), 0)
    for time in np.linspace(0, stage.duration, SAMPLES_PER_STAGE + 1 if sampling else 2)[1:]:
        density = solver.step(time).full()
        if sampling:
            samples[stage.start + time] = marginals(density.diagonal().real, count)
    phases = dynamics.free_phases()
    density = (phases[:, None] * density * phases.conj()).reshape((LEVELS,) * 2 * count)
    state.core = density.transpose([side * count + axis for axis in range(count) for side in (0, 1)]).ravel()
    return samples
