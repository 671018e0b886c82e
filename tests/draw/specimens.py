"""Small circuits that between them hold everything a drawing must show."""

from math import pi

from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Call
from protoq.circuit.gates import Gate
from protoq.circuit.shapes import BIT, QUBIT, UNIT, WireType, qubits, tuple_shape


def bell():
    builder = Builder(qubits(2))
    builder.gate(gates.H, 0)
    return builder.finish(builder.gate(gates.CNOT, 0, 1), qubits(2), name="bell")


def fourier(width):
    builder = Builder(qubits(width))
    for target in range(width):
        builder.gate(gates.H, target)
        for control in range(target + 1, width):
            builder.gate(gates.CP, control, target, parameters=(pi / 2 ** (control - target),))
    return builder.finish(builder.inputs[::-1], qubits(width), name="qft")


def teleport():
    builder = Builder(QUBIT)
    a, b = builder.call(bell(), [*builder.gate(gates.INIT0), *builder.gate(gates.INIT0)])
    builder.gate(gates.CNOT, 0, a)
    builder.gate(gates.H, 0)
    for bit, correction in ((a, gates.X), (0, gates.Z)):
        builder.gate(gates.MEAS, bit)
        builder.gate(correction, b, conditions=[bit])
        builder.gate(gates.DISCARD_BIT, bit)
    return builder.finish([b])


def ancillas():
    builder = Builder(qubits(3))
    builder.phase = pi / 4
    builder.gate(gates.SWAP, 1, 2, controls=[0])
    for start, end, gate in ((gates.INIT0, gates.TERM0, gates.TDG), (gates.INIT1, gates.TERM1, gates.S)):
        (ancilla,) = builder.gate(start)
        builder.gate(gates.CCX, 0, 1, ancilla)
        builder.gate(gate, 2, controls=[ancilla])
        builder.gate(gates.CCX, 0, 1, ancilla)
        builder.gate(end, ancilla)
    builder.gate(gates.CZ, 0, 2)
    builder.gate(gates.RY, 1, parameters=(-0.3,))
    return builder.finish(builder.inputs)


def logic():
    builder = Builder(tuple_shape([QUBIT, BIT, QUBIT]))
    _, outcome = builder.gate(gates.MEASURE, 0)
    _, copy = builder.gate(gates.BIT_COPY, 1)
    builder.gate(gates.BIT_XOR, outcome, copy)
    builder.gate(gates.BIT_AND, 1, *builder.gate(gates.NEW_BIT, parameters=(True,)))
    builder.gate(gates.BIT_NOT, 1)
    builder.gate(gates.X, 2, conditions=[outcome], controls=[0])
    builder.gate(gates.GPHASE, parameters=(pi / 3,), conditions=[1])
    builder.gate(gates.RESET, 0)
    builder.gate(gates.DELAY, 0, parameters=(100,))
    builder.gate(gates.DISCARD, 2)
    return builder.finish([0, 1, outcome])


def optics(name="Mix"):
    photon = WireType("Photon")
    pair = tuple_shape([photon, photon])
    mix, emit = Gate(name, pair, pair, duration=40, family={}), Gate("Emit", UNIT, photon, duration=10, family={})
    builder = Builder(pair)
    builder.gate(mix, 0, 1)
    (fresh,) = builder.gate(emit)
    builder.gate(mix, fresh, 0)
    builder.gate(Gate("Detect", photon, BIT, duration=100, family={}), 1)
    return builder.finish([0, 1, fresh])


def boxes():
    builder = Builder(tuple_shape([BIT, qubits(4)]))
    builder.call(meta.repeat(10**12, meta.control(meta.invert(fourier(3)))), [1, 2, 3, 4])
    builder.add(Call(bell(), conditions=1, repeats=1000), [0, 4, 2])
    builder.add(Call(bell(), repeats=1000), [1, 2])
    builder.add(Call(bell(), repeats=1000), [3, 4])
    builder.call(bell(), [1, 2])
    return builder.finish(builder.inputs)


SPECIMENS = {"qft": fourier(4), **{make.__name__: make() for make in (bell, teleport, ancillas, logic, optics, boxes)}}
