"""Syntax in both spellings, principal types, and the messages for programs that are refused."""

from pathlib import Path

import numpy as np
import pytest

import protoq
from tests.signe.dense import matrix, probabilities

REFUSED = sorted((Path(__file__).parent / "refused").glob("*.sg"))
HALF = np.sqrt(0.5)


@pytest.mark.parametrize("path", REFUSED, ids=lambda path: path.stem)
def test_a_refused_program_gets_its_message(refused, path):
    refused(path)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("first", "∀ a b . a * b -> a"),
        ("guarded", "∀ a . (a -> a) -> qubit -> a -> qubit * a"),
        ("λf g . f ∘ g", "∀ a b c . (a -> b) -> (c -> a) -> c -> b"),
        ("λx y z . x z (y z)", "∀ a b c . (a -> b -> c) -> (a -> b) -> a -> c"),
        ("let id = λx . x in (id ~0, id (), id flip)", "qubit * unit * (qubit -> qubit)"),
        ("let (f, g) = (copy, first) in (f ~0, g (f ()))", "(qubit * qubit) * unit"),
        ("λx . let y = x in (y, flip y)", "qubit -> qubit * qubit"),
        ("λx . let k = λy . x in (k (), k ~0)", "∀ a . a -> a * a"),
        ("λ((a, b), _, ()) . (b, a)", "∀ a b c . (a * b) * c * unit -> b * a"),
        ("mix", "∀ a . a -> a -> a"),
    ],
)
def test_the_principal_type(standard, term, expected):
    assert standard.type(term) == expected


@pytest.mark.parametrize("term", ["λf . (f ~0, f ())", "λx . let y = x in (flip y, first y)"])
def test_a_lambda_bound_name_is_not_polymorphic(standard, term):
    with pytest.raises(protoq.ProtoqError, match="type mismatch"):
        standard.type(term)


@pytest.mark.parametrize(
    ("signature", "expected"),
    [
        ("∀ a . a * a -> a", "∀ a . a * a -> a"),
        ("forall x y . (x * y) -> x", "∀ a b . a * b -> a"),
        ("∀ x . ∀ y . x ⊗ y → x", "∀ a b . a * b -> a"),
        ("a * b -> a", "∀ a b . a * b -> a"),
        ("qubit * ⊤ -> qubit", "qubit * unit -> qubit"),
    ],
)
def test_a_signature_may_be_an_instance_of_the_principal_type(signature, expected):
    assert protoq.loads(f"left (x, y) : {signature}\n    := x", "sg").type("left") == expected


@pytest.mark.parametrize(
    ("scalar", "value"),
    [
        ("e^(iπ/4)", np.exp(0.25j * np.pi)),
        ("e^(i pi/4)", np.exp(0.25j * np.pi)),
        ("e^(ipi/4)", np.exp(0.25j * np.pi)),
        ("e^(i*pi/4)", np.exp(0.25j * np.pi)),
        ("e^((iπ)/2)", 1j),
        ("e^(-2πi/2^3)", np.exp(-0.25j * np.pi)),
        ("-e^(iπ/2)", -1j),
        ("i e^(iπ)", -1j),
        ("e^(π/4 i)", np.exp(0.25j * np.pi)),
        ("e^(1/4 iπ/2)", np.exp(0.125j * np.pi)),
        ("e^(π/-4 i)", np.exp(-0.25j * np.pi)),
        ("e^(i * -pi/4)", np.exp(-0.25j * np.pi)),
        ("e^(-ipi)", -1),
        ("e^(2*ipi/8)", np.exp(0.25j * np.pi)),
        ("e^(2pii/8)", np.exp(0.25j * np.pi)),
        ("exp(ipi/2)", 1j),
        ("1/(2 i) * 2", -1j),
        ("1/sqrt(2) (1 + i)", HALF + HALF * 1j),
        ("e^i", np.exp(1j)),
        ("-i", -1j),
        ("−1", -1),
        ("sqrt(-1)", 1j),
        ("(1 + i)/√2", HALF + HALF * 1j),
        ("(1/2 - i sqrt(3)/2)", np.exp(-1j * np.pi / 3)),
        ("(cos(0.3) + i sin(0.3))", np.exp(0.3j)),
        ("0.6+0.8i", 0.6 + 0.8j),
        ("1.0E0", 1),
    ],
)
def test_a_scalar(standard, scalar, value):
    assert np.allclose(matrix(standard.circuit(f"{scalar} * ~0"))[0, 0], value)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("|0> - |1>", [HALF, -HALF]),
        ("~0 + i * ~1", [HALF, 1j * HALF]),
        ("-~0 - i * |1⟩", [-HALF, -1j * HALF]),
        ("0.6 * ~1 - 0.8 * ~0", [-0.8, 0.6]),
        ("1/sqrt(2) * ~0 + -1/sqrt(2) * ~1", [HALF, -HALF]),
        ("0.707107 * ~0 + ~1 / sqrt(2)", [HALF, HALF]),
        ("0 * ~0 + 1 * ~1", [0, 1]),
        ("~+ + ~-", [1, 0]),
        ("3/5 * ~0 + 4/5 i * -~1", [0.6, -0.8j]),
        ("(~0, ~0) + (~0, ~1) - (~1, ~0)", [0.5, 0.5, -HALF, 0]),
        ("i * (~0, ~0) - (~0, ~1) + (~1, ~0) + (~1, ~1)", [0.5j * HALF, -0.5 * HALF, 0.5, HALF]),
        ("0.6 * (~0, ~0) + 0.8 * (~0, ~1) + i * (~1, ~0)", [0.6 * HALF, 0.8 * HALF, 1j * HALF, 0]),
        ("had @ flip $ flip $ ~1", [HALF, -HALF]),
        ("(flip ∘ λx . had x) ~1", [-HALF, HALF]),
        ("(\\x y . if* x then flip y else y) ~1 ~0", [0, 1]),
        ("⟨~0, ~1⟩", [0, 1, 0, 0]),
        ("let a = ~1; b = flip a in (a, b)", [0, 0, 1, 0]),
        ("let { a = ~0; f x = flip x; } in f a", [0, 1]),
        ("let a = ~0 -- a comment\n    (b, c) = (flip a, ())\n    f x = had x\nin f b", [HALF, -HALF]),
        ("let\n  a = ~1\nin let\n  b =\n    a in b", [0, 1]),
        ("1/sqrt(3) * (~0, ~0) + 1/sqrt(3) * (~1, ~0) - 1/sqrt(3) * (~0, ~1)", np.array([1, -1, 1, 0]) / np.sqrt(3)),
    ],
)
def test_a_form(standard, term, expected):
    assert np.allclose(matrix(standard.circuit(term))[:, 0], expected)


def test_a_sum_that_nests_to_the_left_gets_a_warning_unless_it_is_bracketed():
    (warning,) = protoq.loads("main := (~0, ~0) + (~0, ~1) + (~1, ~0)", "sg").check().warnings
    assert "do not have equal weights" in warning
    assert protoq.loads("main := ((~0, ~0) + (~0, ~1)) + (~1, ~0)", "sg").check().warnings == ()


def test_definitions_come_in_any_order_under_any_kind_of_name():
    text = "main := Not' ~up {- a\ncomment -}\n\n~up := ~1\n-- between\n"
    text += "Not' q :=\n\n\tif° q\n-- inside\n  then ~0 else ~1;\n"
    assert np.allclose(probabilities(protoq.loads(text, "sg").circuit()), [1, 0])


def test_a_file_may_be_indented_as_a_whole():
    assert protoq.loads("\n    one := ~1\n    main :=\n      (one, one)\n  ", "sg").type() == "qubit * qubit"


@pytest.mark.parametrize("scalar", ["1e999", "e^1000", "10^10^10", "0^(-1)", "0^i", "1e140 * 1e140", "cos(1000i)"])
def test_a_scalar_out_of_range_is_refused(standard, scalar):
    with pytest.raises(protoq.ProtoqError, match=r"too large|divides by zero"):
        standard.type(f"{scalar} * ~0")


def test_every_truncation_and_deletion_of_a_program_is_accepted_or_refused_with_a_place():
    text = "f (x, _) : ∀ a . qubit * a -> qubit\n := let y = e^(iπ/4) * x in if° y then ~0 - ~1 else ~+\n"
    text += "main := f ∘ λx . (x, ())"
    refusals = 0
    for damaged in [text[:cut] + rest for cut in range(len(text)) for rest in ("", text[cut + 1 :])]:
        try:
            protoq.loads(damaged, "sg").check()
        except protoq.ProtoqError as error:
            assert error.line is not None, damaged
            refusals += 1
    assert refusals > len(text)
