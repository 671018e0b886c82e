"""The ideal simulator beside Stim and Aer."""

import random
from collections.abc import Iterator
from functools import cache
from math import pi

import stim
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

import protoq
from benchmarks.measuring import Row, best_time, within
from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.circuit import Circuit, Instruction
from protoq.circuit.shapes import qubits

SHOTS = 1000


def run() -> Iterator[Row]:
    yield clifford_sampling(1000, 100_000)
    yield dense_fourier(20)
    yield reversible_arithmetic(64, 100_000)


def clifford_sampling(width: int, size: int) -> Row:
    """Stim starts from its own circuit object. protoq starts from its own, so its time includes translating it."""
    rng, builder, lines = random.Random(1), Builder(qubits(width)), []
    instructions = [Instruction(gate) for gate in (gates.H, gates.S, gates.CNOT)]
    for _ in range(size):
        instruction = rng.choice(instructions)
        wires = builder.add(instruction, rng.sample(range(width), len(instruction.inputs)))
        lines.append(f"{instruction.gate.stim} {' '.join(map(str, wires))}")
    circuits = [protoq.Circuit(builder.finish(builder.inputs, builder.input_shape)) for _ in range(5)]
    peer = stim.Circuit("\n".join([*lines, f"M {' '.join(map(str, range(width)))}"]))
    ours = best_time(lambda: circuits.pop().simulate(shots=SHOTS), runs=5)
    theirs = best_time(lambda: peer.compile_sampler().sample(SHOTS), runs=5)
    return within(f"Clifford sampling, {width:,} qubits, {size:,} gates, {SHOTS:,} shots", ours, "Stim", theirs, 2)


def dense_fourier(width: int) -> Row:
    """A rotation of each qubit comes first, so that every amplitude is in use before the transform begins."""
    builder, peer = Builder(qubits(width)), QuantumCircuit(width)
    for wire in range(width):
        builder.gate(gates.RY, wire, parameters=(0.3 + wire / 10,))
        peer.ry(0.3 + wire / 10, wire)
    for target in range(width):
        builder.gate(gates.H, target)
        peer.h(target)
        for control in range(target + 1, width):
            builder.gate(gates.CP, control, target, parameters=(pi / 2 ** (control - target),))
            peer.cp(pi / 2 ** (control - target), control, target)
    peer.measure_all()
    circuit, aer = protoq.Circuit(builder.finish(builder.inputs)), AerSimulator(method="statevector")
    ours = best_time(lambda: circuit.simulate(shots=SHOTS, method="statevector"))
    theirs = best_time(lambda: aer.run(peer, shots=SHOTS).result().get_counts())
    return within(f"A dense {width}-qubit QFT without Aer, {SHOTS:,} shots", ours, "Aer", theirs, 5)


def reversible_arithmetic(width: int, additions: int) -> Row:
    circuit = protoq.Circuit(meta.repeat(additions, _adder(width)))
    addend = random.Random(1).getrandbits(width)
    given = f"{addend:0{width}b}"[::-1] + "0" * width
    expected = given[:width] + f"{addend * additions % 2**width:0{width}b}"[::-1]
    results = []
    seconds = best_time(lambda: results.append(circuit.simulate(given).probabilities), runs=1)
    assert results == [{expected: 1}]
    size = circuit.count().size
    measured = f"{seconds:.3g} s; {size / seconds / 1e6:.3g} million gates a second"
    return Row(f"Plain bits, {additions:,} additions of {width} bits, {size:,} gates", measured, "", None)


def _adder(width: int) -> Circuit:
    """Cuccaro's ripple-carry adder, least significant bit first."""
    builder, instruction = Builder(qubits(2 * width)), cache(Instruction)
    (carry,) = builder.gate(gates.INIT0)
    cells = list(zip([carry, *range(width)], range(width, 2 * width), range(width), strict=False))
    steps = [step for c, b, a in cells for step in ((a, b), (a, c), (c, b, a))]
    steps += [step for c, b, a in reversed(cells) for step in ((c, b, a), (a, c), (c, b))]
    for wires in steps:
        builder.add(instruction(gates.CNOT if len(wires) == 2 else gates.CCX), wires)
    builder.gate(gates.TERM0, carry)
    return builder.finish(builder.inputs, builder.input_shape)
