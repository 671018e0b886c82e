"""The Hamiltonian and the collapse operators, in the frame that rotates with each transmon. Time is in ns.

    H / 2π = Σ α |2⟩⟨2| + Σ ζ n n' + ½ Σ (d(t) a† + h.c.) + ½ Σ (c(t) exp(−2πiαt) a† b + h.c.)

The anharmonicity of a transmon that nothing drives commutes with all the rest. It is left out of what is integrated
and applied exactly afterwards, so that a long wait takes few steps.
"""

from __future__ import annotations

from cmath import exp
from math import sqrt, tau
from typing import Any

import qutip

from protoq.pulse.physics.levels import LEVELS, free_phase, tensor_product
from protoq.pulse.physics.stages import Stage
from protoq.pulse.signals import Complexes, Play

_KHZ = 1e-6


class Dynamics:
    """A stage as QuTiP operators. Its clock reads 0 at the stage's start.

    A `reference` is a further factor of that dimension on which nothing acts, for a state entangled with others.
    """

    def __init__(self, stage: Stage, reference: int | None = None) -> None:
        self.stage = stage
        self.factors = [LEVELS] * len(stage.transmons) + ([reference] if reference and reference > 1 else [])
        self.axis = {transmon.name: axis for axis, transmon in enumerate(stage.transmons)}
        self.driven = {qubit for play in stage.plays for qubit in play.qubits}

    def on(self, qubit: str, operator: Any) -> Any:
        parts = [operator if axis == self.axis[qubit] else qutip.qeye(size) for axis, size in enumerate(self.factors)]
        return qutip.tensor([part.to("csr") for part in parts])

    def hamiltonian(self) -> Any:
        static = qutip.qzero(self.factors).to("csr")
        for transmon in self.stage.transmons:
            if transmon.name in self.driven:
                static += tau * transmon.anharmonicity_ghz * self.on(transmon.name, qutip.projection(LEVELS, 2, 2))
        for coupler in self.stage.crosstalk:
            first, second = (self.on(qubit, qutip.num(LEVELS)) for qubit in coupler.qubits)
            static += tau * coupler.zz_khz * _KHZ * first @ second
        return qutip.QobjEvo([static, *(term for play in self.stage.plays for term in self._terms(play))])

    def _terms(self, play: Play) -> list[list[Any]]:
        raising, carrier = self.on(play.qubits[0], qutip.create(LEVELS)), 0.0
        if len(play.qubits) == 2:
            raising = raising @ self.on(play.qubits[1], qutip.destroy(LEVELS))
            carrier = self.stage.transmons[self.axis[play.qubits[0]]].anharmonicity_ghz
        phase, elapsed = play.phase, self.stage.start - play.start

        def coefficient(t: float) -> complex:
            return tau / 2 * play.envelope(t + elapsed) * exp(1j * (phase - tau * carrier * (t + elapsed)))

        return [[raising, coefficient], [raising.dag(), lambda t: coefficient(t).conjugate()]]

    def collapse(self) -> list[Any]:
        """The two decays are separate, since their frequencies differ by far more than their rates."""
        operators = []
        for transmon in self.stage.transmons:
            relaxation = 1 / transmon.t1_ns if transmon.t1_ns else 0.0
            dephasing = 1 / transmon.t2_ns - relaxation / 2 if transmon.t2_ns else 0.0
            rates = [
                (relaxation, qutip.projection(LEVELS, 0, 1)),
                (2 * relaxation, qutip.projection(LEVELS, 1, 2)),
                (2 * dephasing, qutip.num(LEVELS)),
            ]
            operators += [sqrt(rate) * self.on(transmon.name, operator) for rate, operator in rates if rate > 0]
        return operators

    def free_phases(self) -> Complexes:
        """The diagonal that the anharmonicities left out of `hamiltonian` give over the whole stage."""
        stage = self.stage
        return tensor_product(
            free_phase(transmon, 0 if transmon.name in self.driven else stage.duration) for transmon in stage.transmons
        )

    def options(self) -> dict[str, Any]:
        """A pulse starts flat, so without a bound on the step a solver could pass over it."""
        step = min((play.envelope.detail for play in self.stage.plays), default=0)
        return {"method": "vern7", "atol": 1e-11, "rtol": 1e-9, "nsteps": 10**9, "max_step": step}

    def evolve(self, columns: Complexes) -> Complexes:
        """Each column at the end of the stage if there is no quantum jump. The norm lost is the chance of one."""
        effective = self.hamiltonian()
        for operator in self.collapse():
            effective -= 0.5j * operator.dag() @ operator
        solver = qutip.SESolver(effective, options={**self.options(), "normalize_output": False})
        solver.start(qutip.Qobj(columns, dims=[self.factors, self.factors if columns.shape[1] > 1 else [1]]), 0)
        evolved: Complexes = self.free_phases()[:, None] * solver.step(self.stage.duration).full()
        return evolved

    def master_equation(self) -> Any:
        generator = qutip.liouvillian(self.hamiltonian(), self.collapse())
        return qutip.MESolver(generator, options={**self.options(), "normalize_output": False})
