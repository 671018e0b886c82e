"""A loaded Signe file, and the FQC morphisms of its terms."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from protoq.api.circuit import Circuit
from protoq.api.program import Program
from protoq.api.report import Report
from protoq.diagnostics import Source
from protoq.diagnostics.render import render
from protoq.text.outline import Outline


@dataclass(frozen=True)
class Morphism:
    """An FQC morphism, with its registers counted in qubits. `heap + inputs` equals `garbage + outputs`."""

    inputs: int
    outputs: int
    heap: int
    garbage: int
    unitary: Circuit = field(compare=False)
    """From the inputs and then the heap, which starts as |0…0⟩, to the outputs and then the garbage."""

    @property
    def strict(self) -> bool:
        """Whether nothing is discarded, so that the term is an isometry."""
        return self.garbage == 0

    @property
    def executable(self) -> bool:
        """Whether it makes qubits from none, so that it runs as it stands."""
        return self.inputs == 0 and self.heap > 0

    def to_dict(self) -> dict[str, Any]:
        """What `protoq compile --json` prints."""
        return {name: getattr(self, name) for name in ("inputs", "outputs", "heap", "garbage", "strict")}


class SigneProgram(Program):
    """A `.sg` file. Its expressions are Signe terms, and `eval` gives the same circuit as `circuit`."""

    _description = "a Signe program"

    def __init__(self, source: Source) -> None:
        from protoq.signe.module import load_module

        super().__init__(source)
        self._module = load_module(source)

    def type(self, expression: str = "main") -> str:
        """The most general type of a term."""
        return self._module.type_of(expression)

    def circuit(self, expression: str = "main") -> Circuit:
        """A first-order, monomorphic term as a circuit, with its curried arguments as one tuple."""
        return Circuit(self._module.compile(expression).circuit())

    def compile(self, expression: str = "main") -> Morphism:
        """The FQC morphism of a first-order, monomorphic term."""
        compiled = self._module.compile(expression)
        morphism, unitary = compiled.morphism, Circuit(compiled.unitary())
        return Morphism(len(morphism.inputs), morphism.outputs, len(morphism.heap), morphism.garbage, unitary)

    def check(self) -> Report:
        """Compile every first-order definition. A failure in `main` or a state is raised; any other is a warning."""
        return Report(warnings=tuple(map(render, self._module.check())))

    def _outline(self) -> Outline:
        return self._module.outline()
