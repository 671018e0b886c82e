"""Contraction, weakening and the inlining of arguments, seen in a morphism's figures and in what it does."""

import numpy as np
import pytest

import protoq
from tests.signe.dense import choi, kraus_of, matrix, probabilities

HALF = np.sqrt(0.5)


@pytest.mark.parametrize(
    ("term", "inputs", "outputs", "heap", "garbage"),
    [
        ("copy : qubit -> qubit * qubit", 1, 2, 1, 0),
        ("copy (~0, ~+)", 0, 4, 4, 0),
        ("first : qubit * qubit -> qubit", 2, 1, 0, 1),
        ("observe : qubit -> qubit", 1, 1, 1, 1),
        ("λq . if q then ~0 else ~1", 1, 1, 1, 1),
        ("λc x y . if c then x else (y : qubit)", 3, 1, 0, 2),
        ("first (~0, ~+)", 0, 1, 1, 0),
        ("λq . (λx y . x) (had q) (observe (first (copy ~+)))", 1, 1, 0, 0),
        ("λq . (λx y . x) (had q) (choose ~0 ~0 ~+)", 1, 1, 0, 0),
        ("mix ~0 ~1", 0, 1, 1, 0),
        ("λc . guarded flip c (observe ~+)", 1, 2, 2, 1),
        ("λq . (λx . let _ = (x, q) in if° q then (~1, x) else (~0, x)) ~+", 1, 2, 3, 2),
        ("λq . (λx . let _ = x in if° q then (~1, x) else (~0, x)) ~+", 1, 2, 2, 1),
        ("()", 0, 0, 0, 0),
        ("λu q . (flip q, u, u) : unit -> qubit -> qubit * ⊤ * unit", 1, 1, 0, 0),
    ],
)
def test_the_figures_of_a_morphism(standard, term, inputs, outputs, heap, garbage):
    morphism = standard.compile(term)
    assert (morphism.inputs, morphism.outputs, morphism.heap, morphism.garbage) == (inputs, outputs, heap, garbage)
    assert morphism.strict == (garbage == 0)
    assert morphism.executable == (inputs == 0 and heap > 0)
    assert morphism.unitary.count().inputs == morphism.unitary.count().outputs == inputs + heap


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("had (first (copy ~+))", [0.5, 0.5]),
        ("had (had ~0)", [1, 0]),
        ("had (observe ~+)", [0.5, 0.5]),
        ("had (first (~+, ~+))", [1, 0]),
        ("had ((λf x . f x x) (λx y . x) ~+)", [0.5, 0.5]),
        ("had (if ~+ then ~1 else ~0)", [0.5, 0.5]),
        ("had (if° ~+ then ~1 else ~0)", [1, 0]),
        ("let x = ~+ in let f = λy . (x, y) in had x", [1, 0]),
        ("(observe ∘ had ∘ first) (guarded flip ~+ ~-)", [0, 1]),
        ("if 0.6 * ~0 + 0.8 * ~1 then ~0 else ~1", [0.64, 0.36]),
        ("(if ~1 then flip else λx . x) ~0", [0, 1]),
    ],
)
def test_discarding_decoheres(standard, term, expected):
    assert np.allclose(probabilities(standard.circuit(term)), expected)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("(λx . (x, x)) ~+", [HALF, 0, 0, HALF]),
        ("(epr, ())", [HALF, 0, 0, HALF]),
        ("let x = ~+ in let f = λu . x in (f (), f ())", [HALF, 0, 0, HALF]),
        ("let f = λu . ~+ in (f (), f ())", [0.5] * 4),
        ("let f = (λx u . x) ~+ in (f (), f ())", [0.5] * 4),
        ("mix ~0 (-1 * ~1)", [HALF, -HALF]),
        ("(λ(f, t) . if° ~- then t else f) (~0, ~1)", [HALF, -HALF]),
        ("(λx . if° ~+ then flip x else x) ~0", [HALF, HALF]),
        ("let u = i * () in (u, ~0, u)", [1j, 0]),
        ("(λ(_, q) . q) (i * (), ~0)", [1, 0]),
        ("(i * flip) ~0", [0, 1j]),
        ("((λx . (~0, x)) - (λx . (~1, flip x))) ~0", [HALF, 0, 0, -HALF]),
        ("(if° ~+ then λx y . (x, y) else λx y . (y, x)) ~0 ~1", [0, HALF, HALF, 0]),
        ("let (f, q) = (had, ~1) in f q", [HALF, -HALF]),
    ],
)
def test_a_qubit_is_shared_and_a_function_is_inlined(standard, term, expected):
    assert np.allclose(matrix(standard.circuit(term))[:, 0], expected)


def test_each_mention_of_a_definition_is_prepared_anew():
    assert np.allclose(matrix(protoq.loads("coin := ~+\nmain := (coin, coin)", "sg").circuit()), 0.5)


def test_the_order_of_a_sum_does_not_hide_orthogonality(standard):
    found = matrix(standard.circuit("λc t . if° c then (~1, flip t) - (~0, t) else (~0, t) + (~1, flip t)"))
    assert np.allclose(found / HALF, [[1, 0, -1, 0], [0, 1, 0, -1], [0, 1, 0, 1], [1, 0, 1, 0]])


@pytest.mark.parametrize(("oracle", "answer"), [("always0", 0), ("always1", 0), ("identity", 1), ("negation", 1)])
def test_deutsch_tells_constant_from_balanced(examples, oracle, answer):
    program = protoq.load(examples / "deutsch.sg")
    assert np.allclose(probabilities(program.circuit(f"deutsch {oracle}")), np.eye(2)[answer])


def test_teleportation_is_the_identity_channel(examples):
    circuit = protoq.load(examples / "teleport.sg").circuit()
    assert np.allclose(choi(kraus_of(circuit)), choi([np.eye(2)]))
    assert circuit.count().gates == {"init0": 2, "H": 2, "CNOT": 3, "CZ": 1, "discard": 2}


def test_garbage_ends_early_so_that_wires_are_few(standard):
    assert standard.circuit(" ∘ ".join(["observe", "had"] * 40)).count().width == 2
