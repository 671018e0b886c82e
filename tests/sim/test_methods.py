"""Every method against a density matrix, on random circuits with measurement, classical control and bit logic."""

import os
import random
import re

import pytest
from scipy.stats import binomtest

from protoq import Circuit, ProtoqError
from protoq.sim.statevector import amplitudes, dense, fusion
from tests.sim.density import CLASSICAL, CLIFFORD, UNIVERSAL, FalseAssertionError, distribution, random_run

SCALE = int(os.environ.get("PROTOQ_FUZZ", "1"))
"""Set it higher for a longer search."""

# Thresholds that send small circuits down the paths that large ones take.
TUNINGS = {
    "as shipped": {},
    "sparse": {(amplitudes, "_ALWAYS_DENSE"): 0, (amplitudes, "_COST_OF_A_TERM"): 0},
    "sparse, then dense": {(amplitudes, "_ALWAYS_DENSE"): 0, (amplitudes, "_COST_OF_A_TERM"): 3},
    "sparse overflowing": {
        (amplitudes, "_ALWAYS_DENSE"): 0, (amplitudes, "_COST_OF_A_TERM"): 0, (amplitudes, "_MOST_TERMS"): 3,
    },
    "fused": {(fusion, "_WORTH_FUSING"): 0, (fusion, "_DENSE_WIRES"): 3, (dense, "_FEW_QUBITS"): 0},
    "in batches": {(amplitudes, "_AMPLITUDES_IN_A_BATCH"): 4},
}  # fmt: skip

CASES = {
    "bits": ("bits", CLASSICAL, False, "as shipped"),
    "parities": ("stim", CLIFFORD, True, "as shipped"),
    "tableaux": ("stim", CLIFFORD, False, "as shipped"),
    "aer": ("aer", UNIVERSAL, False, "as shipped"),
    **{f"statevector {tuning}": ("statevector", UNIVERSAL, False, tuning) for tuning in TUNINGS},
    "sparse Clifford": ("statevector", CLIFFORD, False, "sparse"),
}


@pytest.fixture(params=CASES)
def runs(request, monkeypatch):
    method, unitaries, linear, tuning = CASES[request.param]
    for (module, name), value in TUNINGS[tuning].items():
        monkeypatch.setattr(module, name, value)

    def generate(count, **options):
        for seed in range(count * SCALE // (4 if method == "aer" else 1)):
            length = 25 if method == "aer" else 40
            circuit, symbols = random_run(random.Random(seed), unitaries, linear=linear, length=length, **options)
            yield circuit, symbols, lambda c=circuit, s=symbols, **more: Circuit(c).simulate(s, method=method, **more)

    return generate


def test_probabilities_are_exact(runs):
    for circuit, symbols, simulate in runs(60):
        found = simulate().probabilities
        assert list(found) == sorted(found)
        likely = {key: value for key, value in found.items() if value > 1e-12}
        assert likely == pytest.approx(distribution(circuit, symbols), abs=1e-11)


def test_counts_follow_the_probabilities_and_repeat_with_a_seed(runs):
    for number, (circuit, symbols, simulate) in enumerate(runs(24)):
        shots = [200, 3000, 10**9][number % 3]
        counts, expected = simulate(shots=shots, seed=number).counts, distribution(circuit, symbols)
        assert sum(counts.values()) == shots
        assert counts.keys() <= expected.keys()
        for key, probability in expected.items():
            assert binomtest(counts.get(key, 0), shots, min(probability, 1), alternative="less").pvalue > 1e-8
        assert simulate(shots=shots, seed=number).counts == counts


def test_an_assertion_fails_exactly_when_it_can_be_false(runs):
    verdicts = set()
    for circuit, symbols, simulate in runs(48, assertions=0.06):
        try:
            expected = distribution(circuit, symbols)
        except FalseAssertionError:
            verdicts.add(False)
            for options in ({}, {"shots": 1, "seed": 0}):
                with pytest.raises(ProtoqError, match=re.escape("is false")):
                    simulate(**options)
        else:
            verdicts.add(True)
            assert simulate().probabilities == pytest.approx(expected, abs=1e-11)
            assert not simulate(shots=5).warnings
    assert verdicts == {True, False}
