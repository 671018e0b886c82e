"""A circuit as a unitary on more qubits, which is what types are carried through.

Each wire lives on a slot, and every slot but the inputs starts in |0⟩. A bit is a qubit that is only ever permuted in,
and read in, the Z basis, so measurement is deferred, and the final values of all bits tell the outcomes apart.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import stim

from protoq.verify.algebra.paulis import Group, z_on
from protoq.verify.propagation.steps import Assertion, Step


@dataclass(frozen=True, eq=False)
class Dilation:
    """The steps, on the slots as they are at the start, and then a Clifford that leaves output i on slot i."""

    inputs: int
    outputs: int
    steps: tuple[Step, ...]
    inverse: stim.Tableau
    classical: tuple[int, ...] = ()
    """The slots that end as bits, among the outputs or not."""
    discarded: tuple[int, ...] = ()
    """The slots that end as discarded qubits. The rest of those past the outputs end in |0⟩."""
    other_angles: bool = False
    """Some gate is not Clifford+T."""

    @property
    def width(self) -> int:
        return len(self.inverse)

    @cached_property
    def unitary(self) -> bool:
        """Whether the circuit has only its own qubits throughout, and asserts nothing."""
        asserts = any(isinstance(step, Assertion) for step in self.steps)
        return self.inputs == self.outputs == self.width and not self.classical and not asserts

    @cached_property
    def tableau(self) -> stim.Tableau:
        return self.inverse.inverse()

    @cached_property
    def ancillas(self) -> Group:
        return Group(map(z_on, range(self.inputs, self.width)))
