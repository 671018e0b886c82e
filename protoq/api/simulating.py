"""The simulating methods of the public `Circuit` class."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, cast

from protoq.api.validation import MOST_SHOTS, optional_whole, require_choice, require_path
from protoq.api.view import CircuitView
from protoq.text.files import write_file

METHODS = ("bits", "stim", "statevector", "aer")


@dataclass(frozen=True)
class Simulation:
    """What `Circuit.simulate` finds: `probabilities`, or else `counts` if shots were asked for.

    A key has one character for each output wire, in wire order, and keys are sorted. Impossible outcomes are left out.
    """

    method: str
    probabilities: dict[str, float] | None = None
    counts: dict[str, int] | None = None
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `protoq sim --json` prints."""
        found = {"probabilities": self.probabilities} if self.counts is None else {"counts": self.counts}
        return {**found, "method": self.method, **({"warnings": list(self.warnings)} if self.warnings else {})}

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Write a histogram to a `.svg`, `.png` or `.pdf` file."""
        from protoq.draw.figures import figure_format
        from protoq.sim.histogram import histogram

        outcomes = self.counts or self.probabilities or {}
        write_file(path, histogram(outcomes, self.counts is not None, figure_format(require_path("path", path))))


class Simulating(CircuitView):
    def simulate(
        self, input: str | None = None, shots: int | None = None, seed: int | None = None, method: str | None = None
    ) -> Simulation:
        """Run without noise, and read every output wire in the Z basis. A false `term0` raises `ProtoqError`.

        `input` has one of `01+-` for each input wire, and is all 0 by default. With `shots` the result holds counts,
        which a `seed` makes repeatable. `method` forces one of `bits`, `stim`, `statevector` and `aer`.
        """
        from protoq.sim.methods import simulate

        if method is not None:
            require_choice("method of simulation", method, METHODS)
        shots, seed = optional_whole("shots", shots, 1, MOST_SHOTS), optional_whole("seed", seed, 0)
        found = simulate(self._circuit, input, shots, seed, method)
        if shots is None:
            return Simulation(found.method, probabilities=found.outcomes)
        return Simulation(found.method, counts=cast("dict[str, int]", found.outcomes), warnings=found.warnings)

    def to_qobj(self) -> Any:
        """The unitary or isometry as a QuTiP `Qobj`, global phase included, with tensor factors in wire order.

        A circuit that measures, resets, discards or has bits gives its channel as a superoperator, with each bit as a
        qubit that has been measured. With no inputs, the result is the state: a ket or a density matrix.
        """
        from protoq.sim.statevector.operators import to_qobj

        return to_qobj(self._circuit)
