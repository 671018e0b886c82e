"""Random well-typed terms compile to circuits with the meaning that the rules give them."""

import random

import numpy as np
import pytest

import protoq
from tests.signe.dense import choi, kraus_of, matrix
from tests.signe.generating import LIBRARY_TEXT, Generator, function, show, show_type
from tests.signe.meaning import If, Var, kraus_operators

WIDEST_SIMULATED = 13


@pytest.fixture(scope="module")
def library():
    return protoq.loads(LIBRARY_TEXT, "sg")


def holds_for(library, seed, strict):
    """Checks one term, and says whether it was narrow enough to simulate."""
    rng = random.Random(seed)
    generator = Generator(rng)
    inputs = rng.randint(0, 3)
    outputs = rng.randint(max(inputs, 1), 4) if strict else rng.randint(0, 3)
    names, result = [f"in{index}" for index in range(inputs)], generator.type(outputs)
    term = function(names, generator.term(names, result, strict, rng.randint(2, 4)))
    text = f"{show(term, ascii_only=seed % 2)} : {'qubit -> ' * inputs}{show_type(result)}"

    morphism, circuit = library.compile(text), library.circuit(text)
    assert (morphism.inputs, morphism.outputs) == (inputs, outputs), text
    assert morphism.heap + morphism.inputs == morphism.garbage + morphism.outputs, text
    counted = circuit.count().gates
    assert (counted.get("init0", 0), counted.get("discard", 0)) == (morphism.heap, morphism.garbage), text
    assert morphism.strict or not strict, text
    if morphism.inputs + morphism.heap > WIDEST_SIMULATED:
        return False

    expected, found = kraus_operators(term, inputs, outputs), kraus_of(circuit)
    assert np.allclose(choi(found), choi(expected.values()), atol=1e-9, rtol=0), text
    if strict:
        assert np.allclose(found[0], expected[()], atol=1e-9, rtol=0), text
        assert np.allclose(found[0].conj().T @ found[0], np.eye(2**inputs)), text
        assert np.allclose(matrix(morphism.unitary)[:, :: 2**morphism.heap], found[0]), text
    return True


@pytest.mark.parametrize("batch", range(5))
def test_a_strict_term_is_the_isometry_of_its_rules_with_its_phase(library, batch):
    assert all(holds_for(library, seed, strict=True) for seed in range(50 * batch, 50 * batch + 50))


@pytest.mark.parametrize("batch", range(5))
def test_any_term_is_the_channel_of_its_rules(library, batch):
    assert sum(holds_for(library, seed, strict=False) for seed in range(40 * batch, 40 * batch + 40)) >= 35


def test_unrelated_branches_are_accepted_only_when_orthogonal_and_always_when_closed_and_orthogonal(library):
    verdicts = set()
    for seed in range(200):
        rng = random.Random(seed)
        generator = Generator(rng)
        names = [f"in{index}" for index in range(rng.choice([0, 0, 1, 2]))]
        outputs = len(names) + rng.randint(1, 2)
        result = generator.type(outputs)
        branches = [generator.term(names, result, True, rng.randint(0, 2)) for _ in range(2)]
        term = function(["control", *names], If(True, Var("control"), *branches))
        text = f"{show(term)} : {'qubit -> ' * (len(names) + 1)}{show_type(result)}"
        expected = kraus_operators(term, len(names) + 1, outputs)[()]
        orthogonal = np.allclose(expected.conj().T @ expected, np.eye(expected.shape[1]))
        try:
            found = matrix(library.circuit(text))
        except protoq.ProtoqError as error:
            assert "not orthogonal" in error.message, text
            assert not orthogonal or (names and error.message.endswith("by any of the rules")), text
            verdicts.add(("refused", bool(names)))
        else:
            assert orthogonal and np.allclose(found, expected), text
            verdicts.add(("accepted", bool(names)))
    assert len(verdicts) == 4
