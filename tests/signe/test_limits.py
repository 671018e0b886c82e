"""Large terms compile, and those that inlining blows up are refused with the limit's message."""

from itertools import pairwise

import pytest

import protoq
from benchmarks.signe import nested_conditional

DOUBLING = "d0 q := had (quarter q)\n" + "".join(f"d{level + 1} q := d{level} (d{level} q)\n" for level in range(60))
WIDENING = "w0 x := (x, x)\n" + "".join(f"w{level + 1} x := w{level} (w{level} x)\n" for level in range(7))


def test_a_nested_conditional_on_30_qubits_is_one_gate():
    counts = protoq.loads(nested_conditional(30), "sg").circuit().count()
    assert (counts.gates, counts.width) == ({"C29X": 1}, 30)


@pytest.mark.parametrize(
    ("text", "gates"),
    [
        ("main q :=\n" + "  let q = q in\n" * 20_000 + "  had q", {"H": 1}),
        ("main := let q = ~0 in\n" + "  let q = flip q in\n" * 1501 + "  q", {"init0": 1, "X": 1}),
        ("main q := " + "if° " * 3001 + "q" + " then ~0 else ~1" * 3001, {"X": 1}),
        ("main := " + " ∘ ".join(["half"] * 1501), {"S": 1}),
        ("".join(f"f{k} q := f{k + 1} q\n" for k in range(2000)) + "f2000 := had\nmain := f0", {"H": 1}),
        ("main := (" + ", ".join(["~+"] * 3000) + ")", {"init0": 3000, "H": 3000}),
        ("main := " + "guarded (λx . x) ~+ (" * 40 + "~0" + ")" * 40, {"init0": 41, "H": 40}),
    ],
    ids=["lets", "closed lets", "conditions", "compositions", "definitions", "tuple", "closed arguments"],
)
def test_a_deep_term_compiles(standard_text, text, gates):
    assert protoq.loads(standard_text + text, "sg").circuit().count().gates == gates


@pytest.mark.parametrize(
    "text",
    [
        DOUBLING + "main := d60",
        "main := twice twice twice twice twice twice had",
        WIDENING + "main := w7 ~0",
        WIDENING + "main := first (~0, w7 ~0)",
    ],
    ids=["doubling", "tower", "wide result", "wide argument"],
)
def test_exponential_inlining_meets_the_limit(standard_text, text):
    program = protoq.loads(standard_text + text, "sg")
    with protoq.limits(gates=10**6), pytest.raises(protoq.LimitError, match="--max-gates") as caught:
        program.circuit()
    assert caught.value.line is not None


def test_comparing_dense_vectors_meets_the_limit(standard_text):
    names = [f"q{index}" for index in range(30)]
    chain = "".join(f"let ({a}, {b}) = cz {a} {b} in " for a, b in pairwise(names))
    cluster = f"let ({', '.join(names)}) = ({', '.join(['~+'] * 30)}) in {chain}"
    text = f"main := choose ({cluster} ({', '.join(names)})) ({cluster} (flip {', flip '.join(names)}))"
    with protoq.limits(gates=10**6), pytest.raises(protoq.LimitError, match="comparing the vectors"):
        protoq.loads(standard_text + text, "sg").circuit()


def test_check_gives_up_once_on_a_family_that_is_too_large(standard_text):
    with protoq.limits(gates=10**6):
        warnings = protoq.loads(standard_text + DOUBLING, "sg").check().warnings
    assert sum("is not checked" in warning for warning in warnings) == 1


def test_the_depth_of_a_term_is_limited():
    with protoq.limits(recursion=500), pytest.raises(protoq.LimitError, match="--max-recursion"):
        protoq.loads("main q :=" + " let q = q in" * 2000 + " q", "sg")


def test_an_exponentially_long_type_is_cut_short():
    program = protoq.loads(WIDENING, "sg")
    assert program._outline().symbols[-1].signature.endswith("…")
