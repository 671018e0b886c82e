"""Each engine alone against dense matrices. `PROTOQ_CLAIMS=25000 pytest -s` asks so many claims of each family."""

import os
import random
from collections import Counter

import pytest

from protoq.circuit.decomposition import decompose
from protoq.verify import engines, structure, witnesses
from protoq.verify.findings import CLEARLY_APART, Budget, Exhausted, Proved, Refuted, Unknown
from protoq.verify.pathsums import engine as path_sums
from protoq.verify.rotations import engine as rotations
from tests.verify import dense
from tests.verify.random_claims import CLIFFORD_T, hybrid_circuit
from tests.verify.random_pairs import FAMILIES, are_equal, random_pair

CLAIMS = int(os.environ.get("PROTOQ_CLAIMS", "100"))
FIRST_SEED = int(os.environ.get("PROTOQ_SEED", "0"))


def and_clean(compare):
    """For an engine that shows only that two sides are the same map."""

    def engine(left, right, budget):
        found = compare(left, right, budget)
        return found.also(path_sums.clean(left, budget)) if isinstance(found, Proved) else found

    return engine


def by_structure(left, right, budget):
    engine = structure.Structure(rotations.compare, path_sums.clean, budget)
    return engine.alike(engine.shortened(left), right)


def by_witness(left, right, budget):
    return witnesses.search([left, right], (), budget, CLEARLY_APART) or Unknown()


ENGINES = {
    "structure": and_clean(by_structure),
    "rotations": and_clean(rotations.compare),
    "path sums": path_sums.equal,
    "witnesses": by_witness,
}
LEAST_SHARES = {
    "unitary": {"rotations": 0.95, "path sums": 0.9, "witnesses": 0.4},
    "ancillas": {"rotations": 0.2, "path sums": 0.9, "witnesses": 0.4},
    "channels": {"rotations": 0.1, "path sums": 0.65, "witnesses": 0.3},
    "calls": {"structure": 0.3, "rotations": 0.9, "path sums": 0.85},
}


def answer(engine, *sides):
    try:
        return {Proved: True, Refuted: False, Unknown: None}[type(engine(*sides, Budget(0.25)))]
    except Exhausted:
        return None


@pytest.mark.parametrize("family", FAMILIES)
def test_no_engine_disagrees_with_the_matrices(family, monkeypatch):
    monkeypatch.setattr(structure, "_SMALL", 0)
    truths, decided = Counter(), Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + CLAIMS):
        left, right = random_pair(random.Random(f"{family} {seed}"), family)
        if (truth := are_equal(left, right)) is None:
            continue
        truths[truth] += 1
        for name, engine in ENGINES.items():
            found = answer(engine, left, right)
            assert found in (truth, None), (name, seed)
            decided[name] += found is not None
    print(family, dict(truths), dict(decided))
    assert min(truths.values()) > 0.3 * CLAIMS
    assert all(decided[name] > share * truths.total() for name, share in LEAST_SHARES[family].items()), decided


def test_no_engine_of_clean_disagrees_with_the_matrices():
    seen = Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + CLAIMS // 2):
        for circuit in random_pair(random.Random(seed), "ancillas"):
            truth = dense.choi(circuit) is not None
            found = [answer(engine, circuit) for engine in (path_sums.clean, engines._clean_by_structure)]
            assert set(found) <= {truth, None}, seed
            seen[found[0]] += 1
    print("clean", dict(seen))
    assert seen[True] > seen[False] > seen[None]


def test_circuits_with_bits_against_their_decompositions_and_each_other():
    earlier, seen = {}, Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + CLAIMS // 4):
        left = hybrid_circuit(random.Random(seed), CLIFFORD_T)
        other = earlier.get(wires := (left.input_types, left.output_types), left)
        earlier[wires] = left
        for right in (decompose(left), other):
            truth = are_equal(left, right)
            found = {name: answer(engine, left, right) for name, engine in ENGINES.items()}
            assert set(found.values()) <= {truth, None}, (seed, found)
            seen[found["path sums"]] += 1
    print("bits", dict(seen))
    assert min(seen[True], seen[False]) > 3 * seen[None]
