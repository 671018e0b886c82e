"""The gates that OpenQASM and Qiskit name, in terms of the gate table, and the modifiers that apply to them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isfinite, pi, remainder, tau
from typing import NamedTuple

from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Action, Call, Circuit, Instruction, Wires, barrier
from protoq.circuit.gates import GATES, Gate
from protoq.circuit.guarding import guarded
from protoq.circuit.inversion import inverted
from protoq.circuit.shapes import BIT, QUBIT, WireType, qubits
from protoq.diagnostics import ProtoqError, Span

_NANOSECONDS = {"ps": 1e-3, "ns": 1.0, "us": 1e3, "ms": 1e6, "s": 1e9}

Step = tuple[Action, Wires]
"""An action that keeps its qubits in place, on positions. It may be a bare `gphase`."""


class Standard(NamedTuple):
    angles: int
    width: int
    steps: Callable[[tuple[float, ...], Span | None], list[Step]]


def single(gate: Gate, controls: int = 0) -> Standard:
    positions = tuple(range(controls + len(gate.inputs)))

    def steps(angles: tuple[float, ...], span: Span | None) -> list[Step]:
        return [(Instruction(gate, angles, 0, controls, span), positions)]

    return Standard(int(gate.parameter is float), len(positions), steps)


def _euler(angles: tuple[float, ...], span: Span | None) -> list[Step]:
    """U(θ, φ, λ) is exactly P(φ) RY(θ) P(λ)."""
    theta, phi, lam = angles
    turns = [(gates.P, lam), (gates.RY, theta), (gates.P, phi)] if theta else [(gates.P, phi + lam)]
    return [(Instruction(gate, (angle,), span=span), (0,)) for gate, angle in turns if angle]


def _controlled_euler(angles: tuple[float, ...], span: Span | None) -> list[Step]:
    return controlled(_euler(angles[:3], span) + phase_steps(sum(angles[3:]), span), 1, [True])


def _ising(basis: Gate | None) -> Standard:
    def steps(angles: tuple[float, ...], span: Span | None) -> list[Step]:
        change: list[Step] = [(Instruction(basis, span=span), (wire,)) for wire in (0, 1)] if basis else []
        cnot: Step = (Instruction(gates.CNOT, span=span), (0, 1))
        return [*change, cnot, (Instruction(gates.RZ, angles, span=span), (1,)), cnot, *change]

    return Standard(1, 2, steps)


STANDARD: dict[str, Standard] = {
    **{gate.qasm: single(gate) for gate in GATES.values() if gate.qasm and gate.matrix and gate is not gates.DELAY},
    **{f"c{name.lower()}": single(GATES[name], 1) for name in ("Y", "H", "S", "Sdg", "SX", "RX", "RY", "RZ", "SWAP")},
    **dict.fromkeys(["u1", "phase"], single(gates.P)),
    **dict.fromkeys(["cu1", "cphase"], single(gates.CP)),
    **dict.fromkeys(["U", "u", "u3"], Standard(3, 1, _euler)),
    "u2": Standard(2, 1, lambda angles, span: _euler((pi / 2, *angles), span)),
    "cu3": Standard(3, 2, _controlled_euler),
    "cu": Standard(4, 2, _controlled_euler),
    "id": Standard(0, 1, lambda angles, span: []),
    "CX": single(gates.CNOT),
    "sxdg": single(gates.SXDG),
    "ccz": single(gates.CCZ),
    "c3x": single(gates.X, 3),
    "c4x": single(gates.X, 4),
    "rzz": _ising(None),
    "rxx": _ising(gates.H),
}
"""Matrices are Qiskit's, phase included."""


def phase_steps(phase: float, span: Span | None = None) -> list[Step]:
    return [(Instruction(gates.GPHASE, (phase,), span=span), ())] if phase else []


class Duration(NamedTuple):
    nanoseconds: float = 0
    ticks: float = 0
    """In `dt`, whose length only a chip knows."""

    @classmethod
    def of(cls, length: float, unit: str) -> Duration:
        if unit != "dt" and unit not in _NANOSECONDS:
            raise ProtoqError("a `delay` must have a fixed length", help="give it in `ns` or `dt`")
        return cls(ticks=length) if unit == "dt" else cls(length * _NANOSECONDS[unit])


def barrier_steps(wires: Sequence[int]) -> list[Step]:
    distinct = tuple(dict.fromkeys(wires))
    return [(barrier((QUBIT,) * len(distinct)), distinct)] if distinct else []


def delay_steps(length: Duration, wires: Sequence[int], span: Span | None = None) -> list[Step]:
    """Several qubits first wait for each other."""
    for part, unit in zip(length, ("ns", "dt"), strict=True):
        if not (isfinite(part) and part >= 0):
            raise ProtoqError(f"a `delay` cannot last {part:g} {unit}", span)
    nanoseconds, ticks = map(round, length)
    parts = [(nanoseconds,)] * bool(nanoseconds or not ticks) + [(0, ticks)] * bool(ticks)
    delays = [Instruction(gates.DELAY, part, span=span) for part in parts]
    waiting = barrier_steps(wires) if len(wires) > 1 else []
    return waiting + [(delay, (wire,)) for wire in dict.fromkeys(wires) for delay in delays]


def placed(steps: Sequence[Step], wires: Sequence[int]) -> list[Step]:
    return [(action, tuple([wires[position] for position in positions])) for action, positions in steps]


def on(gate: Gate, *positions: int) -> Step:
    """A gate without a parameter, by default on the first positions."""
    return Instruction(gate), positions or tuple(range(len(gate.inputs)))


def add_steps(builder: Builder, steps: Sequence[Step], wires: Sequence[int]) -> None:
    """Add steps to wires that are known to be distinct and of the right kinds."""
    actions, operands, wire_at = [], [], wires.__getitem__
    for action, positions in steps:
        if positions or isinstance(action, Call):
            actions.append(action)
            operands.append(tuple(map(wire_at, positions)))
        else:
            builder.turn(action.parameters[0])
    builder.extend(actions, operands)


def under_controls(steps: Sequence[Step], kinds: Sequence[WireType], states: Sequence[bool]) -> list[Step]:
    """Gates with a qubit or a bit in front for each state, acting only when every one of those is in its state."""
    if not states:
        return list(steps)
    bits, own = ([at for at, kind in enumerate(kinds) if kind is wanted] for wanted in (BIT, QUBIT))
    flips = [on(gates.X if kinds[at] is QUBIT else gates.BIT_NOT, at) for at, state in enumerate(states) if not state]
    middle: list[Step] = []
    for action, positions in steps:
        assert isinstance(action, Instruction)
        if action.gate.opaque:
            raise ProtoqError(f"`{action.gate.name}` is opaque, so it has no controlled form")
        controls, targets = own, [len(states) + position for position in positions]
        if action.gate is gates.GPHASE and own:
            action, controls, targets = replace(action, gate=gates.P), own[:-1], own[-1:]
        middle.append((action.guarded(len(bits), len(controls)), (*bits, *controls, *targets)))
    return [*flips, *middle, *flips]


def subcircuit(steps: Sequence[Step], width: int, name: str | None = None) -> Circuit:
    builder = Builder(qubits(width))
    for action, wires in steps:
        if isinstance(action, Instruction) and action.gate is gates.GPHASE:
            builder.turn(action.parameters[0])
        else:
            builder.add(action, wires)
    return builder.finish(builder.inputs, builder.input_shape, name=name)


def called(steps: Sequence[Step], width: int, name: str | None = None, repeats: int = 1) -> list[Step]:
    """The steps as one call of a subcircuit."""
    return [(Call(subcircuit(steps, width, name), repeats=repeats), tuple(range(width)))]


def _steps_of(circuit: Circuit) -> list[Step]:
    return [*circuit.operations, *phase_steps(circuit.phase)]


def inverse(steps: Sequence[Step], width: int) -> list[Step]:
    return _steps_of(inverted(subcircuit(steps, width)))


def controlled(steps: Sequence[Step], width: int, states: Sequence[bool]) -> list[Step]:
    """With a control in front for each state, acting only when every control is in its state."""
    flip = Instruction(gates.X)
    flips: list[Step] = [(flip, (control,)) for control, state in enumerate(states) if not state]
    return [*flips, *_steps_of(guarded(subcircuit(steps, width), 0, len(states))), *flips]


def whole_power(steps: Sequence[Step], width: int, exponent: int) -> list[Step]:
    steps = inverse(steps, width) if exponent < 0 else steps
    return called(steps, width, repeats=abs(exponent)) if abs(exponent) > 1 else list(steps) * abs(exponent)


PHASE_ANGLES = {gates.Z: pi, gates.S: pi / 2, gates.SDG: -pi / 2, gates.T: pi / 4, gates.TDG: -pi / 4}
_ROOTS = {gates.X: pi, gates.SX: pi / 2, gates.SXDG: -pi / 2}


def table_power(steps: Sequence[Step], exponent: float) -> list[Step] | None:
    """The principal power of a single gate, where that is another gate of the table."""
    if len(steps) != 1 or not isinstance(instruction := steps[0][0], Instruction):
        return None
    (root, controls), angles = instruction.rooted, instruction.parameters
    if root in (gates.RX, gates.RY, gates.RZ) and abs(angles[0]) < tau:
        angles = (angles[0] * exponent,)
    elif root in _ROOTS and abs(angle := _ROOTS[root] * exponent) == pi / 2:
        root = gates.SX if angle > 0 else gates.SXDG
    elif root in PHASE_ANGLES or root in (gates.P, gates.GPHASE):
        angle = remainder(angles[0] if angles else PHASE_ANGLES[root], tau)
        angle = (pi if angle == -pi else angle) * exponent
        named = [gate for gate in PHASE_ANGLES if PHASE_ANGLES[gate] == angle and root is not gates.GPHASE]
        root, angles = (named[0], ()) if named else (root if angles else gates.P, (angle,))
    else:
        return None
    return [(Instruction(root, angles, span=instruction.span).guarded(0, controls), steps[0][1])]
