"""Runs of commuting T gates, dense enough that most can be shortened."""

import random
from itertools import combinations_with_replacement

import numpy as np
import pytest

from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.counting import tally
from protoq.circuit.shapes import qubits
from protoq.optimize import resynthesis
from protoq.optimize.optimizer import minimize_t, optimize
from protoq.optimize.parities import fewer_parities
from tests.circuit.oracle import matrix_of
from tests.optimize.circuits import SEEDS, random_gates


def signature(parities, width):
    masks = [(1 << a) | (1 << b) | (1 << c) for a, b, c in combinations_with_replacement(range(width), 3)]
    return [sum(parity & mask == mask for parity in parities) % 2 for mask in masks]


def test_the_fifteen_parities_of_four_bits_do_nothing():
    assert fewer_parities(range(1, 16)) == []
    assert fewer_parities(range(2, 16)) == [1]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_signature_is_kept(seed):
    rng = random.Random(seed)
    parities = rng.choices(range(1, 2**7), k=rng.randint(0, 60))
    fewer = fewer_parities(parities, tries=2)
    assert signature(fewer, 7) == signature(parities, 7)
    assert len(fewer) == len(set(fewer)) <= min(len(parities), 7 * 8 // 2)


def runs_about_any_axes(rng):
    """Runs of T gates on random parities, each seen through Clifford gates that are undone only in part."""
    circuit = Builder(qubits(5)).finish(range(5), qubits(5))
    for _ in range(rng.randint(1, 2)):
        run = Builder(qubits(5))
        for _ in range(rng.randint(20, 40)):
            run.inline(random_gates(rng, 5, 3, "CNOT CNOT CNOT CNOT CNOT X S CZ Y"), run.inputs)
            if rng.random() < 0.05:
                disguise = random_gates(rng, 5, 3, "H S CNOT")
                run.call(meta.invert(disguise), run.call(disguise, run.inputs))
            run.gate(rng.choice([gates.T, gates.TDG]), rng.randrange(5))
        run.inline(random_gates(rng, 5, rng.randint(0, 8), "H H S Sdg X Y Z CNOT CZ"), run.inputs)
        circuit = meta.compose(circuit, run.finish(run.inputs, qubits(5)))
    return circuit


@pytest.mark.parametrize("seed", SEEDS)
def test_the_matrix_is_kept(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(resynthesis, "_CARRIED", 6)
        monkeypatch.setattr(resynthesis, "_EFFORT", 0)
    circuit = runs_about_any_axes(random.Random(seed))
    assert np.allclose(matrix_of(minimize_t(circuit)), matrix_of(circuit), rtol=0, atol=1e-10)


def test_most_such_runs_are_shortened():
    circuits = [runs_about_any_axes(random.Random(seed)) for seed in range(20)]
    assert sum(tally(minimize_t(circuit)).tcount < tally(optimize(circuit)).tcount for circuit in circuits) >= 10
