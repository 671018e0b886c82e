"""The `channels` solver: timelines partition time, so the evolution is a product of one cached channel to an event."""

from __future__ import annotations

import numpy as np

from protoq.pulse.physics.library import Library
from protoq.pulse.physics.readout import History
from protoq.pulse.physics.stages import LEVELS, SAMPLES_PER_STAGE, Experiment, frame_change, free_phase
from protoq.pulse.signals import PULSED, Complexes, channel_qubits, reduced
from protoq.pulse.timelines import Event
from protoq.resources.progress import progress

_SAMPLES_PER_WAIT = 32
_SIZE = LEVELS**2
_TRACE = np.eye(LEVELS).ravel()


def run_channels(experiment: Experiment, library: Library, history: History | None) -> Complexes:
    """The final density matrix, with an axis for each transmon's row and then for each one's column."""
    state = _Density(experiment.kets)
    with progress("applying channels", len(experiment.schedule.timelines.gates)) as task:
        for event, projection in experiment.events():
            name, (qubit, *_), parameter = event.gate
            if name == "RZ":
                state.apply((qubit,), _conjugation(np.diag(frame_change(reduced(parameter or 0)))))
            elif name in PULSED:
                _play(event, state, experiment, library, history)
            else:
                _wait(event, state, experiment, library, history)
            if projection:
                state.apply((qubit,), np.sum([_conjugation(kraus) for kraus in projection.kraus()], axis=0))
                if history:
                    history.record(qubit, event.end, state.reduced((qubit,))[:: LEVELS + 1].real)
            task.advance()
    return state.finish()


def _play(event: Event, state: _Density, experiment: Experiment, library: Library, history: History | None) -> None:
    qubits = channel_qubits(event.gate, library.chip)
    rows = library.pulse_channel(event.gate, tuple(experiment.transmons[qubit] for qubit in qubits))
    size = _SIZE ** len(qubits)
    if history:
        samples = (rows[size:] @ state.reduced(qubits)).real.reshape(SAMPLES_PER_STAGE, len(qubits), LEVELS)
        for step, sample in enumerate(samples, 1):
            for qubit, populations in zip(qubits, sample, strict=True):
                history.record(qubit, event.start + event.duration * step / SAMPLES_PER_STAGE, populations)
    state.apply(qubits, rows[:size])


def _wait(event: Event, state: _Density, experiment: Experiment, library: Library, history: History | None) -> None:
    transmon = experiment.transmons[event.gate.qubits[0]]
    nanosecond = library.idle_channel(transmon)
    if history:
        before = state.reduced(event.gate.qubits)
        for time in sorted({event.duration * (step + 1) // _SAMPLES_PER_WAIT for step in range(_SAMPLES_PER_WAIT)}):
            after = np.linalg.matrix_power(nanosecond, time) @ before
            history.record(transmon.name, event.start + time, after[:: LEVELS + 1].real)
    free = np.diag(free_phase(transmon, event.duration))
    state.apply(event.gate.qubits, _conjugation(free) @ np.linalg.matrix_power(nanosecond, event.duration))


def _conjugation(operator: Complexes) -> Complexes:
    return np.asarray(np.kron(operator, operator.conj()), np.complex128)


class _Density:
    """A density matrix with one axis to a transmon, indexed by 3 × row + column.

    Channels on one transmon wait in `pending` and are folded into its next CZ, so the large array is touched once
    for each CZ. Until the first, a transmon's axis has length 1 and `pending` holds its whole state.
    """

    def __init__(self, kets: dict[str, Complexes]) -> None:
        self.axes = list(kets)
        self.array: Complexes = np.ones((1,) * len(kets), np.complex128)
        self.pending = {qubit: np.outer(ket, ket.conj()).reshape(_SIZE, 1) for qubit, ket in kets.items()}

    def apply(self, qubits: tuple[str, ...], channel: Complexes) -> None:
        if len(qubits) == 1:
            self.pending[qubits[0]] = channel @ self.pending[qubits[0]]
        else:
            self._contract(qubits, channel @ np.kron(*(self.pending[qubit] for qubit in qubits)))

    def _contract(self, qubits: tuple[str, ...], matrix: Complexes) -> None:
        order = [*qubits, *(qubit for qubit in self.axes if qubit not in qubits)]
        moved = self.array.transpose([self.axes.index(qubit) for qubit in order])
        shape = (_SIZE,) * len(qubits) + moved.shape[len(qubits) :]
        self.array, self.axes = (matrix @ moved.reshape(matrix.shape[1], -1)).reshape(shape), order
        self.pending.update(dict.fromkeys(qubits, np.eye(_SIZE, dtype=np.complex128)))

    def reduced(self, qubits: tuple[str, ...]) -> Complexes:
        """The state of these transmons alone."""
        array, kept = self.array, [qubit for qubit in self.axes if qubit in qubits]
        for axis, qubit in reversed(list(enumerate(self.axes))):
            if qubit not in qubits:
                array = np.tensordot(array, _TRACE @ self.pending[qubit], (axis, 0))
        for qubit in kept:
            array = np.tensordot(array, self.pending[qubit], (0, 1))
        return array.transpose([kept.index(qubit) for qubit in qubits]).ravel()

    def finish(self) -> Complexes:
        for qubit in reversed(list(self.pending)):
            self._contract((qubit,), self.pending[qubit])
        count = len(self.axes)
        return self.array.reshape((LEVELS,) * 2 * count).transpose(*range(0, 2 * count, 2), *range(1, 2 * count, 2))
