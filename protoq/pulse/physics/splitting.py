"""The `channels` solver under crosstalk, which couples all the transmons but is diagonal and weak.

Time is cut into short slices. Each is half its crosstalk, half its decay, the exact slice of each pulse, and the two
halves again (Strang's splitting), so the error falls with the square of a slice's length.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import ceil, sqrt, tau

import numpy as np

from protoq.pulse.chips import Coupler, Transmon
from protoq.pulse.physics.branches import Samples, populations
from protoq.pulse.physics.factored import Factored
from protoq.pulse.physics.levels import LEVELS, frame_change, superoperator
from protoq.pulse.physics.library import Library
from protoq.pulse.physics.stages import SAMPLES_PER_STAGE, Stage

_FASTEST_RATE = 0.01
"""Of crosstalk in radians, or of decay, in one slice of a pulse."""
_MOST_CYCLES = 0.7
"""Of the anharmonicity in one slice of a pulse. At a whole cycle, the errors of the slices would add up."""
_ERROR_OF_WAITING = 1e-5
_SAMPLES_PER_WAIT = 16

_NUMBER = np.arange(LEVELS)
_SHIFTS = np.multiply.outer(np.repeat(_NUMBER, LEVELS), np.repeat(_NUMBER, LEVELS)) - np.multiply.outer(
    np.tile(_NUMBER, LEVELS), np.tile(_NUMBER, LEVELS)
)
"""n n' of a density matrix's row, less that of its column."""


def can_split(transmons: Sequence[Transmon], crosstalk: Iterable[Coupler]) -> bool:
    """Whether slices of a nanosecond, the shortest, are accurate."""
    return _pulse_slice(transmons, crosstalk) >= 1


def split(library: Library, state: Factored, stage: Stage, bits: int, sampling: bool) -> Samples:
    slices, playing = _slices(stage, sampling), stage.given(bits)
    samples, time, owed, stride = {}, int(stage.start), 0.0, ceil(len(slices) / SAMPLES_PER_STAGE)
    for number, length in enumerate(slices, 1):
        _shift(state, stage.crosstalk, owed + length / 2)
        _slice(library, state, playing, time, length)
        time, owed = time + length, length / 2
        if sampling and (number % stride == 0 or number == len(slices)):
            samples[float(time)] = populations(state, stage.qubits)
    _shift(state, stage.crosstalk, owed)
    return samples


def _slice(library: Library, state: Factored, stage: Stage, start: int, length: int) -> None:
    idle = {transmon.name: transmon for transmon in stage.transmons}
    for play in stage.plays:
        transmons = tuple(idle.pop(qubit) for qubit in play.qubits)
        so_far = library.propagators(play.envelope, transmons)[start - play.start :]
        frame = np.repeat(frame_change(play.phase), LEVELS ** (len(transmons) - 1))
        unitary = frame[:, None] * (so_far[length] @ so_far[0].conj().T) * frame.conj()
        decays = [((transmon.name,), library.decay(transmon, length / 2)) for transmon in transmons]
        for qubits, channel in (*decays, (play.qubits, superoperator(unitary)), *decays):
            state.apply(qubits, channel)
    for qubit, transmon in idle.items():
        state.apply((qubit,), library.wait(transmon, length))


def _shift(state: Factored, crosstalk: Iterable[Coupler], time: float) -> None:
    for coupler in crosstalk:
        # A transmon in |0⟩ shifts no other.
        if all(state.factors[state.axis[qubit]][1:].any() for qubit in coupler.qubits):
            state.multiply(coupler.qubits, np.exp(-1j * _angular(coupler) * time * _SHIFTS))


def _slices(stage: Stage, sampling: bool) -> list[int]:
    """Their lengths. Without a pulse, only decay keeps the crosstalk from being exact in one."""
    duration, decay = int(stage.duration), _decay(stage.transmons)
    if stage.plays:
        longest = max(int(_pulse_slice(stage.transmons, stage.crosstalk)), 1)
    elif decay and stage.crosstalk:
        shift = 2 * max(map(_angular, stage.crosstalk), key=abs)
        longest = max(
            int(sqrt(12 * _ERROR_OF_WAITING / (abs(shift) * (abs(shift) + decay) * min(decay * duration, 1)))), 1
        )
    else:
        longest = duration
    count = max(ceil(duration / longest), min(_SAMPLES_PER_WAIT, duration) * sampling)
    return [(duration + number) // count for number in range(count)]


def _pulse_slice(transmons: Sequence[Transmon], crosstalk: Iterable[Coupler]) -> float:
    rate = max([_decay(transmons), *(abs(_angular(coupler)) for coupler in crosstalk)])
    cycles = max(abs(transmon.anharmonicity_ghz) for transmon in transmons)
    return min(2, _MOST_CYCLES / cycles, _FASTEST_RATE / rate if rate else 2)


def _decay(transmons: Iterable[Transmon]) -> float:
    return max((1 / time for each in transmons for time in (each.t1_ns, each.t2_ns) if time), default=0.0)


def _angular(coupler: Coupler) -> float:
    return tau * coupler.zz_khz * 1e-6
