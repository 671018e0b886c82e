"""`optimize` and `minimize_t` against the matrices and channels of their sources."""

import random

import numpy as np
import pytest

import protoq
from protoq.circuit import meta
from protoq.circuit.builder import Builder
from protoq.circuit.counting import tally
from protoq.circuit.decomposition import decompose
from protoq.circuit.hierarchy import subcircuits
from protoq.circuit.shapes import BIT, QUBIT, qubits
from protoq.optimize import frames, opening
from protoq.optimize.optimizer import minimize_t, optimize
from tests.circuit.oracle import matrix_of, random_circuit, with_controls
from tests.circuit.test_when import channel, random_channel
from tests.optimize.circuits import SEEDS, computed_and, random_gates, with_ancillas


def improved(circuit):
    """Both results, once their wires and their counts are checked."""
    results = optimize(circuit), minimize_t(circuit)
    for part in (part for result in results for part in subcircuits(result)):
        builder = Builder(part.input_shape)
        builder.finish(builder.inline(part, builder.inputs), part.output_shape)
    plain, optimized, minimized = map(tally, (decompose(circuit), *results))
    assert minimized.tcount <= optimized.tcount <= plain.tcount
    assert optimized.size <= plain.size
    return results


def close(first, second):
    return np.allclose(first, second, rtol=0, atol=1e-10)


def on_clean_inputs(circuit, source):
    """The channel of a circuit, on the inputs that pass every assertion of its source."""
    weights, vectors = np.linalg.eigh(np.einsum("aiaj->ji", channel(source)))
    clean = vectors[:, weights > 1 - 1e-12]
    return np.einsum("aibj,ik,jl->akbl", channel(circuit), clean, clean.conj())


@pytest.mark.parametrize("seed", SEEDS)
def test_the_matrix_is_kept_with_its_phase(seed):
    rng = random.Random(seed)
    circuit = random_gates(rng, rng.randint(1, 5), rng.randint(0, 60))
    expected = matrix_of(circuit)
    for result in improved(circuit):
        assert close(matrix_of(result), expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_results_may_be_controlled_and_inverted(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(opening, "_SMALL", (0,))
    circuit, expected = random_circuit(random.Random(seed), 3)
    optimized, minimized = improved(circuit)
    assert close(matrix_of(meta.control(optimized)), with_controls(expected))
    assert close(matrix_of(meta.invert(optimized)), expected.conj().T)
    if "meas" in tally(minimized).gates:
        assert close(channel(minimized), np.einsum("ai,bj->aibj", expected, expected.conj()))
    else:
        assert close(matrix_of(meta.control(minimized)), with_controls(expected))


@pytest.mark.parametrize("seed", SEEDS)
def test_ancillas_that_are_clean_on_some_inputs(seed):
    circuit = with_ancillas(random.Random(seed))
    optimized, minimized = improved(circuit)
    expected = matrix_of(circuit, clean=False)
    assert close(matrix_of(optimized, clean=False), expected)
    assert close(matrix_of(meta.control(optimized), clean=False), with_controls(expected))
    assert close(on_clean_inputs(minimized, circuit), on_clean_inputs(circuit, circuit))


@pytest.mark.parametrize("seed", SEEDS)
def test_circuits_that_partly_undo_each_other(seed):
    rng = random.Random(seed)
    parts = [with_ancillas(rng), computed_and(rng), computed_and(rng), random_gates(rng, 3, 1)]
    parts += [meta.invert(part) for part in parts]
    builder = Builder(qubits(3))
    wires = builder.inputs
    for index in rng.choices(range(4), k=2) * rng.randint(1, 2):
        for part in (parts[index], *rng.sample(parts, rng.randint(0, 1)), parts[index + 4]):
            wires = builder.call(part, wires)
    circuit = builder.finish(wires, qubits(3))
    optimized, minimized = improved(circuit)
    assert close(matrix_of(optimized, clean=False), matrix_of(circuit, clean=False))
    assert close(on_clean_inputs(minimized, circuit), on_clean_inputs(circuit, circuit))


@pytest.mark.parametrize("seed", SEEDS)
def test_measurement_and_when_inside(seed):
    circuit = with_ancillas(random.Random(seed), measuring=True)
    optimized, minimized = improved(circuit)
    assert close(channel(optimized), channel(circuit))
    assert close(on_clean_inputs(minimized, circuit), on_clean_inputs(circuit, circuit))


@pytest.mark.parametrize("seed", SEEDS)
def test_bit_logic_and_guarded_subcircuits(seed):
    rng = random.Random(seed)
    kinds = rng.choices([QUBIT, BIT], k=rng.randint(1, 2))
    circuit = random_channel(rng, kinds, kinds)
    for result in improved(circuit):
        assert close(channel(meta.when(result)), channel(meta.when(circuit)))


@pytest.mark.parametrize("seed", SEEDS)
def test_forgetting_old_rotations_loses_only_merges(seed, monkeypatch):
    monkeypatch.setattr(frames, "_LEAST_MEMORY", 2)
    monkeypatch.setattr(frames, "_MEMORY_PER_WIRE", 1)
    circuit = random_gates(random.Random(seed), 3, 60)
    assert close(matrix_of(optimize(circuit)), matrix_of(circuit))


def test_calls_nested_deeper_than_the_stack():
    step = random_gates(random.Random(0), 1, 1, "T")
    circuit = Builder(qubits(1)).finish([0], qubits(1))
    for _ in range(5001):
        circuit = meta.compose(circuit, step)
    assert dict(tally(optimize(circuit)).gates) == {"T": 1}


@pytest.mark.parametrize(
    ("times", "first", "second", "gates_left"),
    [
        (10**4, "RZ 0.1", "RZ 0.2", 1),
        (10**12, "RZ 0.1", "RZ 0.2", 2),
        (10**12, "T", "RZ 0.2", 2),
        (10**12, "RZ 100.0", "RZ 100.0", 2),
        (10**12, "RZ 1e-9", "RZ 2e-9", 1),
        (10**20, "RZ 0.1", "RZ 0.1", 1),
        (10**20, "RZ (pi / 16)", "RZ (pi / 32)", 1),
    ],
)
def test_rounding_does_not_add_up_over_repetitions(times, first, second, gates_left):
    program = protoq.loads(f"def c = repeat {times} (box (\\q -> {second} ({first} q)))\ncheck optimize c ~ c")
    assert program.check().checks[0].verdict == "proved"
    assert program.eval("size (optimize c)") == times * gates_left


@pytest.mark.parametrize("improve", ["optimize", "minimize_t"])
def test_an_opaque_gate_without_an_inverse_may_take_a_negative_number(improve):
    program = protoq.loads("gate Kick : Real -o Qubit -o Qubit")
    result = program.circuit(f"{improve} (box (\\q -> T (T (Kick (-0.5) (T q)))))")._circuit
    assert [(gate.name, gate.parameters) for gate in result.actions] == [("T", ()), ("Kick", (-0.5,)), ("S", ())]
