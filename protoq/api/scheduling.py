"""The scheduling methods of the public `Circuit` class."""

from __future__ import annotations

import os
from collections.abc import Sequence

from protoq.api.pulses import PulseResult, Schedule
from protoq.api.validation import require_choice
from protoq.api.view import CircuitView
from protoq.diagnostics import ProtoqError

POLICIES = ("asap", "alap")


class Scheduling(CircuitView):
    def schedule(
        self,
        chip: str | os.PathLike[str] | None = None,
        *,
        policy: str = "asap",
        decouple: bool = False,
        defer: bool = False,
        layout: Sequence[str] | None = None,
        input: str | None = None,
    ) -> Schedule:
        """Lower to a type-checked PSTT term, in which all qubits start together and end together.

        `chip` is `line:N`, `ring:N`, `grid:RxC` or a TOML file, and by default a line that is just wide enough. Gates
        go as soon (`asap`) or as late (`alap`) as possible. `decouple` fills long waits with echo pairs, and
        spares the qubits that `input`, one of `01+-` for each wire, shows to have no phase. `defer` moves every
        measurement to the end. `layout` names the chip qubit on which each input qubit starts.
        """
        from protoq.pulse.chip_files import load_chip
        from protoq.pulse.lowering.lower import Options
        from protoq.pulse.schedules import CheckedSchedule
        from protoq.sim.preparation import read_input

        require_choice("policy", policy, POLICIES)
        known = None if input is None else read_input(self._circuit, input)
        options = Options(policy, bool(decouple), bool(defer), _names(layout), known)
        return Schedule(CheckedSchedule.of_circuit(self._circuit, None if chip is None else load_chip(chip), options))

    def pulse(
        self,
        chip: str | os.PathLike[str] | None = None,
        *,
        policy: str = "asap",
        decouple: bool = False,
        defer: bool = False,
        layout: Sequence[str] | None = None,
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
        known = "0" * len(self._circuit.input_types) if input is None else input
        return self.schedule(chip, policy=policy, decouple=decouple, defer=defer, layout=layout, input=known).pulse(
            input=input, noiseless=noiseless, solver=solver, shots=shots, seed=seed, map=map, drag=drag, plot=plot
        )


def _names(layout: object) -> tuple[str, ...] | None:
    if layout is None:
        return None
    if isinstance(layout, str) or not isinstance(layout, Sequence) or not all(isinstance(name, str) for name in layout):
        raise ProtoqError(f'`layout` must be a list of names, such as `["q3", "q5"]`, not {layout!r}')
    return tuple(layout)
