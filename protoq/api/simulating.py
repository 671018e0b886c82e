"""The simulating methods of the public `Circuit` class."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

from protoq.api.validation import MOST_SHOTS, optional_whole, require_choice, require_text
from protoq.api.view import CircuitView, ClaimScope
from protoq.diagnostics import ProtoqError, Source

if TYPE_CHECKING:
    from protoq.api.notebooks import Plot

METHODS = ("bits", "stim", "statevector", "aer")


@dataclass(frozen=True)
class Simulation:
    """What `simulate` finds: `probabilities`, or else the `counts`, `amplitudes` or `expectation` asked for.

    A key has one character for each output wire, in wire order, and keys are sorted. Impossible outcomes are left out.
    """

    method: str
    probabilities: dict[str, float] | None = None
    counts: dict[str, int] | None = None
    warnings: tuple[str, ...] = ()
    amplitudes: dict[str, complex] | None = None
    expectation: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `protoq sim --json` prints."""
        exact: dict[str, Any] = {} if self.expectation is None else {"expectation": self.expectation}
        if self.amplitudes is not None:
            return {"amplitudes": {key: [z.real, z.imag] for key, z in self.amplitudes.items()}, **exact}
        if exact:
            return exact
        found = {"probabilities": self.probabilities} if self.counts is None else {"counts": self.counts}
        return {**found, "method": self.method, **({"warnings": list(self.warnings)} if self.warnings else {})}

    def to_csv(self) -> str:
        """A row for each outcome, which is written as `|01>` so that a spreadsheet keeps its leading zeros."""
        from protoq.text.spreadsheets import write_csv

        if self.amplitudes is not None:
            rows = [(f"|{key}>", z.real, z.imag) for key, z in self.amplitudes.items()]
            return write_csv(["outcome", "re", "im"], rows)
        if (outcomes := self.counts or self.probabilities) is None:
            return write_csv(["expectation"], [[self.expectation]])
        header = ["outcome", "count" if self.counts else "probability"]
        return write_csv(header, [(f"|{key}>", value) for key, value in outcomes.items()])

    def plot(self, path: str | os.PathLike[str] | None = None) -> Plot | None:
        """A histogram: in a `.svg`, `.png` or `.pdf` file, or for a notebook."""
        from protoq.api.notebooks import plotted
        from protoq.sim.histogram import histogram

        squares = {key: abs(amplitude) ** 2 for key, amplitude in (self.amplitudes or {}).items()}
        if not (outcomes := self.counts or self.probabilities or squares):
            raise ProtoqError("one expectation makes no plot", help="vary a parameter with `--for`")
        return plotted(path, lambda format: histogram(outcomes, self.counts is not None, format))

    def _repr_html_(self) -> str:
        from protoq.api.notebooks import note, outcome_table, page, picture, table

        title = "amplitude" if self.amplitudes else "count" if self.counts else "probability"
        outcomes = self.amplitudes or self.counts or self.probabilities
        shown = [outcome_table(title, outcomes), picture(self.plot)] if outcomes else []
        mean = table(["expectation"], [[self.expectation]]) if self.expectation is not None else ""
        return page(mean, *shown, *map(note, [f"method: {self.method}", *self.warnings]))


class Simulating(CircuitView):
    def simulate(
        self,
        input: str | None = None,
        shots: int | None = None,
        seed: int | None = None,
        method: str | None = None,
        *,
        state: bool = False,
        expect: str | None = None,
        program: ClaimScope | None = None,
    ) -> Simulation:
        """Run without noise, and read every output wire in the Z basis. A false `term0` raises `ProtoqError`.

        `input` has one of `01+-` for each input wire, and is all 0 by default. With `shots` the result holds counts,
        which a `seed` makes repeatable. `method` forces one of `bits`, `stim`, `statevector` and `aer`.
        `state` asks for the amplitudes instead, and raises `ProtoqError` if the output is mixed. `expect` asks for the
        mean of a sum such as `"ZZ + 0.5 * XI"`, which may use the names of `program`.
        """
        from protoq.sim.methods import simulate

        if method is not None:
            require_choice("method of simulation", method, METHODS)
        shots, seed = optional_whole("shots", shots, 1, MOST_SHOTS), optional_whole("seed", seed, 0)
        if state or expect is not None:
            if shots is not None:
                raise ProtoqError("a state and an expectation are exact, so they take no shots")
            result = self._state(input, method) if state else Simulation("")
            if expect is not None:
                used, mean = self._expectation(expect, program, input, method)
                result = replace(result, method=result.method or used, expectation=mean)
            return result
        found = simulate(self._circuit, input, shots, seed, method)
        if shots is None:
            return Simulation(found.method, probabilities=found.outcomes)
        return Simulation(found.method, counts=cast("dict[str, int]", found.outcomes), warnings=found.warnings)

    def _state(self, input: str | None, method: str | None) -> Simulation:
        from protoq.sim.statevector.purity import pure_state

        if method not in (None, "statevector"):
            raise ProtoqError(f"the method `{method}` gives no amplitudes", help="leave the method out")
        return Simulation("statevector", amplitudes=pure_state(self._circuit, input))

    def _expectation(
        self, operator: str, program: ClaimScope | None, input: str | None, method: str | None
    ) -> tuple[str, float]:
        from protoq.sim.expectation import expectation
        from protoq.verify.claims.observables import read_observable

        if program is not None and not isinstance(program, ClaimScope):
            raise ProtoqError(f"`program` is what `protoq.load` gives, and not `{type(program).__name__}`")
        circuit, span = self._circuit, Source.of(require_text("expect", operator), "<expect>").whole()
        names = (program or ClaimScope())._stabilizers()
        return expectation(circuit, read_observable(span, names, circuit.output_types), input, method)

    def to_qobj(self) -> Any:
        """The unitary or isometry as a QuTiP `Qobj`, global phase included, with tensor factors in wire order.

        A circuit that measures, resets, discards or has bits gives its channel as a superoperator, with each bit as a
        qubit that has been measured. With no inputs, the result is the state: a ket or a density matrix.
        """
        from protoq.sim.statevector.operators import to_qobj

        return to_qobj(self._circuit)
