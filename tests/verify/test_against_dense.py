"""Every verdict and every inferred type, on random circuits, against dense linear algebra."""

import os
import random
import re
from collections import Counter

import numpy as np
import pytest

import protoq
from protoq.circuit import gates, meta
from protoq.circuit.builder import Builder
from protoq.circuit.decomposition import decompose
from protoq.circuit.shapes import BIT
from tests.circuit.oracle import random_circuit
from tests.verify import dense
from tests.verify.random_claims import ANY_ANGLE, CLIFFORD, CLIFFORD_T, conclusion, hybrid_circuit, reflection

ROUNDS = int(os.environ.get("PROTOQ_ROUNDS", "1"))
"""Multiplies the number of seeds, for a longer search after a change to the method."""
TABLES = pytest.mark.parametrize("table", [CLIFFORD, CLIFFORD_T, ANY_ANGLE], ids=["clifford", "clifford+t", "angles"])


def assumed(rng, circuit, table):
    """A random assumption, with the inputs of each of its cases that some state meets."""
    kinds = circuit.input_types
    cases = [
        [reflection(rng, kinds, table) for _ in range(rng.randint(1, len(kinds) + 1))]
        for _ in range(rng.choice([1, 1, 1, 2]))
    ]
    spaces = [dense.eigenspace(map(dense.operator_of, case), len(kinds)) for case in cases]
    return " | ".join(" & ".join(case) for case in cases), [space for space in spaces if space.size]


def outputs(circuit, spaces):
    runs = [dense.run(circuit, space) for space in spaces]
    return None if any(run is None for run in runs) else [branch for run in runs for branch in run]


@TABLES
def test_verdicts(table):
    seen = Counter()
    for seed in range(90 * ROUNDS):
        rng = random.Random(seed)
        circuit = hybrid_circuit(rng, table)
        public = protoq.Circuit(circuit)
        assumption, spaces = assumed(rng, circuit, table)
        if not spaces:
            with pytest.raises(protoq.ProtoqError, match="no state has this type"):
                public.check(f"{assumption} -> clean")
            continue
        branches = outputs(circuit, spaces)
        for _ in range(4):
            text, meaning = conclusion(rng, circuit.output_types, table, branches)
            true = branches is not None and all(dense.holds(meaning, branch) for branch in branches)
            check = public.check(f"{assumption} -> {text}")
            assert check.verdict == ("proved" if true else "refuted"), (seed, check)
            seen[check.verdict] += 1
            if branches and len(spaces) == 1 and isinstance(meaning, np.ndarray) and not true:
                stated = re.search(r"has expectation (1 - )?([-+.e\d]+)", check.explanation)
                expectation = np.vdot(meaning, dense.density(branches)).real
                assert float(stated[2]) == pytest.approx(1 - expectation if stated[1] else expectation, abs=1e-5)
    assert min(seen["proved"], seen["refuted"]) > 40


def meaning_of(text):
    """An inferred type for the oracle. Its unions and intersections are split where no bracket is open."""
    for symbol in "|&":
        depths = np.cumsum([(char == "(") - (char == ")") for char in text])
        if cuts := [index for index, char in enumerate(text) if char == symbol and not depths[index]]:
            ends = zip([-1, *cuts], [*cuts, len(text)], strict=True)
            return symbol, [meaning_of(text[start + 1 : end].strip()) for start, end in ends]
    return meaning_of(text[1:-1]) if "|" in text else dense.operator_of(text)


@TABLES
def test_inferred_types_are_true_complete_and_proved_when_pasted(table):
    inferred = 0
    for seed in range(60 * ROUNDS):
        rng = random.Random(seed)
        circuit = hybrid_circuit(rng, table)
        public = protoq.Circuit(circuit)
        assumption, spaces = assumed(rng, circuit, table)
        if not spaces or (branches := outputs(circuit, spaces)) is None:
            with pytest.raises(protoq.ProtoqError, match=r"no state has this type|can be false"):
                public.infer(assumption)
            continue
        found = public.infer(assumption)
        inferred += 1
        meaning = meaning_of(found.type)
        separable = [("separable", group) for group in found.separable]
        assert all(dense.holds(("&", [meaning, *separable]), branch) for branch in branches), (seed, found)
        groups = "".join(f" & separable({str(group)[1:-1]})" for group in found.separable)
        assert public.check(f"{assumption} -> ({found.type}){groups}").verdict == "proved", (seed, found)
        if len(branches) == 1 and "|" not in found.type:
            values = np.linalg.eigvalsh(dense.density(branches))
            conjuncts = meaning[1] if isinstance(meaning, tuple) else [meaning]
            assert dense.eigenspace(conjuncts, len(circuit.outputs)).shape[1] == (values > 1e-12).sum(), (seed, found)
    assert inferred > 20


@TABLES
def test_inferred_arrows_are_proved_when_pasted(table):
    for seed in range(15 * ROUNDS):
        circuit = hybrid_circuit(random.Random(seed), table)
        if dense.run(circuit, np.eye(2 ** len(circuit.input_types))) is not None:
            public = protoq.Circuit(circuit)
            assert public.check(public.infer().type).verdict == "proved", seed


def with_one_gate(rng, circuit, table):
    """The circuit with a gate before or after it, which a measurement or a discard may hide."""
    builder = Builder(circuit.input_shape)

    def add():
        wire = rng.choice(list(builder.alive))
        one_qubit = [gate for gate in table if len(gate.inputs) == 1 and not gate.parameter]
        builder.gate(gates.BIT_NOT if builder.alive[wire] is BIT else rng.choice(one_qubit), wire)

    if before := rng.random() < 0.7:
        add()
    ends = builder.call(circuit, builder.inputs)
    if not before:
        add()
    return builder.finish(ends, circuit.output_shape)


@TABLES
def test_equality_of_channels(table):
    seen = Counter()
    for seed in range(30 * ROUNDS):
        rng = random.Random(seed)
        left = hybrid_circuit(rng, table)
        for right in (decompose(left), with_one_gate(rng, left, table)):
            first, second = dense.choi(left), dense.choi(right)
            true = first is not None and second is not None and np.allclose(first, second)
            check = protoq.Circuit(left).check_equal(protoq.Circuit(right))
            assert check.verdict == ("proved" if true else "refuted"), (seed, check)
            seen[check.verdict] += 1
    assert min(seen["proved"], seen["refuted"]) > 10


def test_images_under_every_meta_operation_match_qiskit():
    for seed in range(25 * ROUNDS):
        rng = random.Random(seed)
        width = rng.randint(1, 3)
        circuit, matrix = random_circuit(rng, width)
        times = rng.choice([1, 1, 40])
        matrix = np.linalg.matrix_power(matrix, times)
        arrows = protoq.Circuit(meta.repeat(times, circuit)).infer().type
        for arrow in arrows.split(" & "):
            source, image = map(dense.operator_of, arrow[1:-1].split(" -> "))
            assert np.allclose(matrix @ source @ matrix.conj().T, image), (seed, arrow)
