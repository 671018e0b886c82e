import random

import numpy as np
import pytest

from protoq.circuit import gates, meta
from protoq.circuit.counting import tally, width
from protoq.circuit.decomposition import decompose
from protoq.circuit.walk import Walk, flatten
from tests.circuit.oracle import matrix_of, random_circuit, with_controls

CLIFFORD_T = {"H", "X", "Y", "Z", "S", "Sdg", "T", "Tdg", "CNOT", "CZ", "init0", "init1", "term0", "term1"}


@pytest.mark.parametrize("seed", range(150))
def test_meta_operations_have_qiskits_matrix_phase_included(seed):
    rng = random.Random(seed)
    circuit, expected = random_circuit(rng, rng.randint(1, 3))
    assert np.allclose(matrix_of(circuit), expected)
    assert np.allclose(matrix_of(meta.invert(circuit)), expected.conj().T)
    assert np.allclose(matrix_of(meta.control(circuit)), with_controls(expected))
    assert np.allclose(matrix_of(meta.when(circuit)), with_controls(expected))
    both = meta.invert(meta.control(meta.when(meta.repeat(2, circuit))))
    assert np.allclose(matrix_of(both), with_controls(expected @ expected, 2).conj().T)


@pytest.mark.parametrize("seed", range(60))
def test_decomposition_is_exact(seed):
    rng = random.Random(1000 + seed)
    circuit, expected = random_circuit(rng, rng.randint(1, 3), levels=1)
    decomposed = decompose(meta.control(circuit))
    assert set(tally(decomposed).gates) <= CLIFFORD_T | {"RZ"}
    assert np.allclose(matrix_of(decomposed), with_controls(expected))
    assert np.allclose(matrix_of(meta.control(decompose(meta.when(circuit)))), with_controls(expected, 2))


@pytest.mark.parametrize("seed", range(40))
def test_hierarchical_counts_are_those_of_the_flat_circuit(seed):
    circuit = meta.control(random_circuit(random.Random(seed), 3)[0])
    names = [instruction.name for instruction, _ in Walk(circuit) if instruction.gate is not gates.GPHASE]
    assert tally(circuit).gates == {name: names.count(name) for name in names}
    alive = np.cumsum([4, *(name.startswith("init") - name.startswith("term") for name in names)])
    assert width(circuit) == width(flatten(circuit)) == alive.max()
