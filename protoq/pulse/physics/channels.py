"""The `channels` solver: timelines partition time, so the evolution is a product of one cached channel to an event."""

from __future__ import annotations

import numpy as np

from protoq.pulse.physics.branches import Samples, populations
from protoq.pulse.physics.factored import Factored
from protoq.pulse.physics.levels import LEVELS, TRACE, doubled, frame_change
from protoq.pulse.physics.library import Library
from protoq.pulse.physics.stages import SAMPLES_PER_STAGE, Stage

_SIZE = LEVELS**2


def apply_channel(library: Library, state: Factored, stage: Stage, bits: int, sampling: bool) -> Samples:
    qubits, plays = stage.qubits, stage.given(bits).plays
    times = np.linspace(stage.start, stage.start + stage.duration, SAMPLES_PER_STAGE + 1)[1:] if sampling else ()
    samples = []
    if not plays:
        if sampling:
            steps = [library.wait(transmon, stage.duration / SAMPLES_PER_STAGE) for transmon in stage.transmons]
            decays, levels = (
                np.array([step[:: LEVELS + 1, :: LEVELS + 1].real for step in steps]),
                populations(state, qubits),
            )
            samples = [levels := np.einsum("qij,qj->qi", decays, levels) for _ in times]
        for transmon in stage.transmons:
            state.apply((transmon.name,), library.wait(transmon, stage.duration))
        return dict(zip(times, samples, strict=True))
    # A pulse with a phase is the cached one between a change of frame and its inverse.
    frame = np.diag(doubled(frame_change(plays[0].phase)))
    rows, size = library.pulse_channel(plays[0].envelope, stage.transmons), _SIZE ** len(qubits)
    state.apply(qubits[:1], frame.conj())
    if sampling:
        before = state.read(dict.fromkeys(qubits, np.eye(_SIZE)), TRACE).ravel()
        samples = list((rows[size:] @ before).real.reshape(SAMPLES_PER_STAGE, len(qubits), LEVELS))
    state.apply(qubits, rows[:size])
    state.apply(qubits[:1], frame)
    return dict(zip(times, samples, strict=True))
