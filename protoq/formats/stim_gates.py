"""Decides whether an instruction is a Clifford gate, and spells it with Stim's gate names."""

from __future__ import annotations

from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.angles import eighth_turns
from protoq.circuit.circuit import Instruction
from protoq.circuit.gates import Gate

_PAULIS = {gates.X: "X", gates.Y: "Y", gates.Z: "Z"}
_AXES = {gates.RX: "X", gates.RY: "Y", gates.RZ: "Z", gates.P: "Z"}
_QUARTER_TURNS = {
    "X": ("I", "SQRT_X", "X", "SQRT_X_DAG"),
    "Y": ("I", "SQRT_Y", "Y", "SQRT_Y_DAG"),
    "Z": ("I", "S", "Z", "S_DAG"),
}


class StimGate(NamedTuple):
    name: str
    positions: tuple[int, ...]
    """Among the instruction's qubits, which are its wires after the conditions."""


def stim_gates(instruction: Instruction) -> tuple[StimGate, ...] | None:
    """Stim gates that equal the instruction up to a global phase, or None if it is not a unitary Clifford gate.

    Conditions are left to the caller, and so are gates without a matrix, such as `meas`. The identity is no gates.
    """
    if instruction.gate.matrix is None:
        return None
    root, controls = instruction.rooted
    if root in (gates.GPHASE, gates.DELAY):
        return ()
    if root in _AXES:
        return _rotation(root, instruction.parameters[0], controls)
    if controls == 1 and root in _PAULIS:
        return (StimGate("C" + _PAULIS[root], (0, 1)),)
    if controls or root.stim is None:
        return None
    return (StimGate(root.stim, tuple(range(len(root.inputs)))),)


def _rotation(root: Gate, angle: float, controls: int) -> tuple[StimGate, ...] | None:
    eighths = eighth_turns(angle)
    if eighths is None or eighths % 2:
        return None
    axis, quarters = _AXES[root], eighths // 2
    if not controls:
        return (StimGate(_QUARTER_TURNS[axis][quarters % 4], (0,)),) if quarters % 4 else ()
    if quarters % 2:
        return None
    # A turn by kπ is the Pauli to the power k, times (-i)^k unless it is `P`. Under control that factor is a gate.
    halves = quarters // 2
    phase = 0 if root is gates.P else -halves % 4
    if controls == 1:
        pauli = (StimGate("C" + axis, (0, 1)),) if halves % 2 else ()
        return pauli + ((StimGate(_QUARTER_TURNS["Z"][phase], (0,)),) if phase else ())
    if halves % 2 or (phase and controls > 2):
        return None
    return (StimGate("CZ", (0, 1)),) if phase else ()
