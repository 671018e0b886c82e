"""Estimates a schedule's fidelity from its chip's figures alone, as a product over gates, readouts and waits.

Each factor is an average over all states, and is kept as a *loss*, minus its logarithm, so that losses add.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import cos, exp, log, pi, prod, tau

from protoq.pulse.chips import Chip, Coupler, NativeGate, Transmon

_LEAST_FIDELITY = 1e-6


def total_loss(
    chip: Chip, gates: Iterable[tuple[NativeGate, int]], arrivals: Mapping[str, int], departures: Mapping[str, int]
) -> float:
    """Of gates with their starts, given when the input qubits arrive and the output qubits leave.

    A qubit loses nothing while it waits in |0⟩, fresh or reset, nor once nothing more is asked of it.
    """
    since, spans = dict(arrivals), {qubit: [time, time] for qubit, time in arrivals.items()}
    known: dict[NativeGate, tuple[float, int]] = {}
    total = 0.0
    for gate, start in gates:
        if gate.name in ("RZ", "delay"):
            continue
        if gate.name == "reset":
            since.pop(gate.qubits[0], None)
            continue
        loss, duration = known.get(gate) or known.setdefault(gate, (gate_loss(chip, gate), chip.duration(gate)))
        total += loss
        for qubit in gate.qubits:
            if (wait := start - since.get(qubit, start)) > 0:
                total += wait_loss(chip.transmons[qubit], wait)
            since[qubit] = spans.setdefault(qubit, [start, start])[1] = start + duration
    for qubit in filter(since.__contains__, departures):
        total += wait_loss(chip.transmons[qubit], departures[qubit] - since[qubit])
        spans[qubit][1] = departures[qubit]
    for coupler in chip.couplers:
        if coupler.zz_khz and spans.keys() >= set(coupler.qubits):
            begins, ends = zip(*(spans[qubit] for qubit in coupler.qubits), strict=True)
            total += crosstalk_loss(coupler, max(min(ends) - max(begins), 0))
    return total


def gate_loss(chip: Chip, gate: NativeGate) -> float:
    """The reported error, or that of decoherence over the gate's length if it is more."""
    transmons, duration = [chip.transmons[qubit] for qubit in gate.qubits], chip.duration(gate)
    if gate.name in ("meas", "measure"):
        t1, reported = transmons[0].t1_ns, transmons[0].readout_error
        return _loss(1 - sum(reported) / 2 if reported else (1 + exp(-duration / t1)) / 2 if t1 else 1)
    size = 2 ** len(transmons)
    fidelity = (size * prod(_process_fidelity(transmon, duration) for transmon in transmons) + 1) / (size + 1)
    return _loss(min(fidelity, 1 - (chip.reported_error(gate) or 0)))


def wait_loss(transmon: Transmon, duration: float) -> float:
    return _loss((2 * _process_fidelity(transmon, duration) + 1) / 3)


def crosstalk_loss(coupler: Coupler, duration: float) -> float:
    """Of the controlled phase that builds up, with no credit for echoes or for its coming round again."""
    return _loss((7 + 3 * cos(min(tau * abs(coupler.zz_khz) * 1e-6 * duration, pi))) / 10)


def _process_fidelity(transmon: Transmon, duration: float) -> float:
    relaxed = duration / transmon.t1_ns if transmon.t1_ns else 0.0
    dephased = duration / transmon.t2_ns if transmon.t2_ns else relaxed / 2
    return (1 + exp(-relaxed) + 2 * exp(-dephased)) / 4


def _loss(fidelity: float) -> float:
    return -log(max(fidelity, _LEAST_FIDELITY))
