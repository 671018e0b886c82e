"""The public `Circuit` class and its counts."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from protoq.api.drawing import Drawing
from protoq.api.exporting import Exporting
from protoq.api.inferring import Inferring
from protoq.api.optimizing import Optimizing
from protoq.api.scheduling import Scheduling
from protoq.api.simulating import Simulating
from protoq.circuit import counting, timing
from protoq.circuit.shapes import show_shape
from protoq.diagnostics import plural
from protoq.resources.progress import progress


@dataclass(frozen=True)
class Counts:
    """The cost of a circuit. `exact` is false when `depth` and `duration_ns` are upper bounds."""

    inputs: int
    outputs: int
    size: int
    width: int
    depth: int
    duration_ns: int
    exact: bool
    tcount: int
    gates: dict[str, int]

    def to_dict(self) -> dict[str, Any]:
        """What `protoq count --json` prints."""
        return asdict(self)


class Circuit(Drawing, Exporting, Simulating, Inferring, Optimizing, Scheduling):
    """A finished circuit. It comes from `Program.eval`, `Program.circuit` or `from_qiskit`, and never changes."""

    def count(self) -> Counts:
        """Count gates, wires, depth and time. This works at any size, since each subcircuit is counted once."""
        circuit = self._circuit
        with progress("counting"):
            tally = counting.tally(circuit)
            depth, duration = timing.depth(circuit), timing.duration(circuit)
            return Counts(
                inputs=len(circuit.input_types),
                outputs=len(circuit.output_types),
                size=tally.size,
                width=counting.width(circuit),
                depth=depth.length,
                duration_ns=duration.length,
                exact=depth.exact,
                tcount=tally.tcount,
                gates=dict(tally.gates),
            )

    def __repr__(self) -> str:
        circuit = self._circuit
        size = plural(counting.tally(circuit).size, "gate")
        return f"<Circuit from {show_shape(circuit.input_shape)} to {show_shape(circuit.output_shape)}, {size}>"
