"""The public `Circuit` class, which has a base class for each tool."""

from __future__ import annotations

from protoq.api.counting import Counting
from protoq.api.drawing import Drawing
from protoq.api.exporting import Exporting
from protoq.api.inferring import Inferring
from protoq.api.optimizing import Optimizing
from protoq.api.scheduling import Scheduling
from protoq.api.simulating import Simulating
from protoq.circuit import counting
from protoq.circuit.shapes import show_shape
from protoq.diagnostics import plural


class Circuit(Counting, Drawing, Exporting, Simulating, Inferring, Optimizing, Scheduling):
    """A finished circuit. It comes from `Program.eval`, `Program.circuit` or `from_qiskit`, and never changes."""

    def __repr__(self) -> str:
        circuit = self._circuit
        size = plural(counting.tally(circuit).size, "gate")
        return f"<Circuit from {show_shape(circuit.input_shape)} to {show_shape(circuit.output_shape)}, {size}>"
