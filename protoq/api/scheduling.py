"""The scheduling methods of the public `Circuit` class."""

from __future__ import annotations

import os

from protoq.api.pulses import PulseResult, Schedule
from protoq.api.validation import require_choice
from protoq.api.view import CircuitView

POLICIES = ("asap", "alap")


class Scheduling(CircuitView):
    def schedule(
        self, chip: str | os.PathLike[str] | None = None, *, policy: str = "asap", decouple: bool = False
    ) -> Schedule:
        """Lower to a type-checked PSTT term, in which all qubits start together and end together.

        `chip` is `line:N`, `ring:N`, `grid:RxC` or a TOML file, and by default a line that is just wide enough. Gates
        go as soon (`asap`) or as late (`alap`) as possible. `decouple` fills long waits with echo pairs.
        """
        from protoq.pulse.chip_files import load_chip
        from protoq.pulse.schedules import CheckedSchedule

        require_choice("policy", policy, POLICIES)
        loaded = None if chip is None else load_chip(chip)
        return Schedule(CheckedSchedule.of_circuit(self._circuit, loaded, policy, decouple))

    def pulse(
        self,
        chip: str | os.PathLike[str] | None = None,
        *,
        policy: str = "asap",
        decouple: bool = False,
        input: str | None = None,
        noiseless: bool = False,
        solver: str | None = None,
        shots: int | None = None,
        seed: int | None = None,
        map: str = "serial",
        drag: bool = True,
        plot: str | os.PathLike[str] | None = None,
    ) -> PulseResult:
        """Simulate the circuit's pulses on transmons. This is `schedule` followed by `Schedule.pulse`."""
        return self.schedule(chip, policy=policy, decouple=decouple).pulse(
            input=input, noiseless=noiseless, solver=solver, shots=shots, seed=seed, map=map, drag=drag, plot=plot
        )
