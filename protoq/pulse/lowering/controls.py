"""Gates under many controls with no ancilla, for a chip that has no qubit to spare.

These are the constructions of section 7 of Barenco and others, "Elementary gates for quantum computation" (1995).
They take quadratically many gates where clean ancillas take linearly many.
"""

from __future__ import annotations

from cmath import phase
from collections.abc import Iterator
from math import pi

from protoq.circuit import gates
from protoq.circuit.circuit import Instruction, Wires
from protoq.circuit.gates import GATES, Step
from protoq.pulse.lowering.rotations import compose, rotation_of

_X_TO_Z = [Step("H", ())]
_Y_TO_Z = [Step("SX", ())]
_DIAGONALISING = {
    **dict.fromkeys(["X", "SX", "SXdg", "RX"], _X_TO_Z),
    **dict.fromkeys(["Y", "RY"], _Y_TO_Z),
    "H": [Step("RY", (), (-pi / 4,))],
}


def without_ancillas(instruction: Instruction) -> Iterator[Step]:
    """Steps with the matrix of a gate under at least one control, up to global phase."""
    root, count = instruction.rooted
    controls, target = tuple(range(count)), count
    if root is gates.SWAP:
        yield Step("CNOT", (target + 1, target))
        yield from without_ancillas(Instruction(gates.X, controls=count + 1))
        yield Step("CNOT", (target + 1, target))
        return
    into = [Step(name, (target,), angles) for name, _, angles in _DIAGONALISING.get(root.name, [])]
    back = [Step(str(GATES[name].inverse_name), at, tuple(-angle for angle in angles)) for name, at, angles in into]
    matrix = rotation_of(root, *instruction.parameters)
    for before, after in zip(back, into, strict=True):
        matrix = compose(rotation_of(GATES[before.gate], *before.parameters), matrix)
        matrix = compose(matrix, rotation_of(GATES[after.gate], *after.parameters))
    yield from into
    yield from _phase(phase(matrix[3] / matrix[0]), (*controls, target))
    yield from back
    if abs(common := phase(matrix[0])) > 1e-15:
        yield from _phase(common, controls)


def _phase(angle: float, qubits: Wires) -> Iterator[Step]:
    """A phase where all the qubits are 1."""
    *controls, target = qubits
    while len(controls) > 1:
        last, angle = controls.pop(), angle / 2
        for sign in (1, -1):
            yield Step("CP", (last, target), (sign * angle,))
            yield from _toggle(tuple(controls), last, (target,))
    yield Step("CP" if controls else "P", (*controls, target), (angle,))


def _toggle(controls: Wires, target: int, borrowed: Wires) -> Iterator[Step]:
    """X where all the controls are 1. The borrowed qubits may be in any state, and are left in it."""
    count = len(controls)
    if count <= 2:
        yield Step("CCX" if count == 2 else "CNOT", (*controls, target))
    elif len(borrowed) >= count - 2:
        chain = (*borrowed[: count - 2], target)
        rungs = [Step("CCX", (controls[i + 2], chain[i], chain[i + 1])) for i in range(count - 2)]
        foot = Step("CCX", (*controls[:2], chain[0]))
        for ladder in (rungs, rungs[:-1]):
            yield from (*reversed(ladder), foot, *ladder)
    else:
        first, second = controls[: (count + 1) // 2], controls[(count + 1) // 2 :]
        for _ in range(2):
            yield from _toggle(first, borrowed[0], (*second, target))
            yield from _toggle((*second, borrowed[0]), target, first)
