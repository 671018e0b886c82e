"""A proof within 1e-9 bounds every input and outcome, however rare, and a refutation is of a claim that is false."""

import random
from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest

import protoq
from protoq.circuit.shapes import BIT
from protoq.diagnostics import LimitError, Source
from protoq.verify import decide, equality
from protoq.verify.claims.types import Reader
from protoq.verify.propagation.dilation_builder import dilate
from tests.seeds import batches
from tests.verify import dense
from tests.verify.small_differences import pair, product_assumption

ROUNDING = 1e-15


@pytest.fixture
def unexplained(monkeypatch):
    """A refutation's account of the real type takes most of its time."""
    for module in (decide, equality):
        monkeypatch.setattr(module, "short_type", lambda _: None)


@cache
def claim_of(text, inputs, outputs):
    return Reader(Source.of(text).whole(), {}, inputs, outputs).claim()


def propagated(work, *arguments):
    try:
        return "refuted" if work(*arguments) else "proved"
    except LimitError:
        return "undecided"


def by_propagation(circuit, text):
    return propagated(decide.refutation, dilate(circuit), claim_of(text, circuit.input_types, circuit.output_types))


@cache
def space_of(*conjuncts):
    return dense.eigenspace(map(dense.operator_of, conjuncts), len(conjuncts[0].lstrip("-")))


@cache
def observables(kinds):
    words = ["".join(word) for word in product(*["IZ" if kind is BIT else "IXYZ" for kind in kinds])][1:]
    return words, np.array([dense.pauli(word) for word in words])


def true_claims(kinds, branches):
    """Some that hold of these outcomes, each with the operators of its alternatives or the wire that is separable."""
    words, matrices = observables(kinds)
    values = np.array([np.einsum("wab,ba->w", matrices, dense.density([state])).real for state in branches])
    for index in np.flatnonzero((abs(abs(values) - 1) < 1e-12).all(axis=0)):
        word, matrix, column = words[index], matrices[index], values[:, index]
        yield f"{word} | -{word}", [matrix, -matrix]
        if abs(column.mean()) > 1 - 1e-9:
            yield (word, [matrix]) if column[0] > 0 else (f"-{word}", [-matrix])
        if len(word.strip("I")) == 1 and kinds[wire := len(word.rstrip("I")) - 1] is not BIT:
            yield f"separable({wire})", wire


def miss(meaning, state):
    """The amplitude with which one outcome fails a claim, on the worst input."""
    if isinstance(meaning, int):
        cut = state.reshape(2**meaning, 2, -1, state.shape[-1]).swapaxes(0, 1)
        nearest = np.linalg.svd(cut.reshape(2, -1))[0][:, 1].conj()
        parts = [np.tensordot(nearest, cut, 1)]
    else:
        parts = [(state - (matrix @ state.reshape(len(matrix), -1)).reshape(state.shape)) / 2 for matrix in meaning]
    return min(np.linalg.svd(part.reshape(-1, state.shape[-1]), compute_uv=False)[0] for part in parts)


def judge_types(rng, plain, turned, public):
    conjuncts = product_assumption(rng, len(plain.input_types))
    space = space_of(*conjuncts)
    claims = list(true_claims(plain.output_types, dense.run(plain, space, ROUNDING)))
    branches = dense.run(turned, space, ROUNDING) if claims else []
    sizes = [np.linalg.norm(state) / np.sqrt(space.shape[1]) for state in branches]
    for conclusion, meaning in rng.sample(claims, min(len(claims), 4)):
        text = f"{' & '.join(conjuncts)} -> {conclusion}"
        verdict = protoq.Circuit(turned).check(text).verdict if public else by_propagation(turned, text)
        misses = [(miss(meaning, state), size) for state, size in zip(branches, sizes, strict=True)]
        if verdict == "proved":
            assert all(size < 1.1e-11 or found <= 1.01e-9 * size + 2e-14 for found, size in misses), (text, misses)
        elif verdict == "refuted":
            assert any(found > 5e-12 * size and found > ROUNDING for found, size in misses), (text, misses)
        yield verdict


def judge_equality(plain, turned, public):
    if public:
        verdict = protoq.Circuit(plain).check_equal(protoq.Circuit(turned)).verdict
    else:
        verdict = propagated(equality.difference, plain, turned)
    gap = abs(dense.choi(plain, 0) - dense.choi(turned, 0)).max()
    assert gap <= 2.01e-9 or verdict != "proved", gap
    assert gap > 1e-32 or verdict != "refuted", gap  # a turn of 1e-9 on an outcome of probability 1e-22
    return verdict


@pytest.mark.parametrize(("seed", "cases"), batches(400, 1_000))
def test_small_turns_on_rare_inputs_and_outcomes(seed, cases, unexplained):
    """One circuit in twenty goes through every engine, and the others to Pauli propagation alone."""
    rng, seen = random.Random(seed), Counter()
    while seen.total() < cases:
        (plain, turned), public = pair(rng, rng.choice([1, 2, 2, 3])), rng.random() < 0.05
        seen[judge_equality(plain, turned, public)] += 1
        for _ in range(4):
            seen.update(judge_types(rng, plain, turned, public))
    assert min(seen["proved"], seen["refuted"]) > cases // 10, seen
    assert seen["undecided"] <= cases // 100, seen


PROGRAM = """
def turned n c = let f = iterate n (\\g -> box[Qubit^(width g + 1)] (\\qs ->
  let (k, rest) = uncons qs in let (k, rest) = apply (control g, (k, rest)) in k :: rest)) in
  f (box[Qubit^1] (map (unbox c)))
def rarely n angle = box[Qubit^n] (\\qs ->
  let (t, qs) = uncons (reverse (apply (turned n (box (RX angle)), append qs [init0 ()]))) in (t, qs))
def told n angle = box[Qubit^n] (\\qs -> let (t, qs) = apply (rarely n angle, qs) in (meas t, qs))
def coin angle = meas (RY angle (init0 ()))
def after b angle q = let (b, q) = apply (when (box (RX angle)), (b, q)) in discard_bit b; q
def heads n = foldl (\\all _ -> bit_and (all, coin (pi / 2))) (bit true) (range 0 n)
def leak angle = box (\\q -> term0 (RX angle (init0 ())); (q : Qubit))
def spread n angle = box[Qubit^n] (map (RZ angle))
"""


@pytest.mark.parametrize(
    ("subject", "claim", "verdict"),
    [
        ("rarely 8 1e-8", "Z0", "refuted"),
        ("rarely 8 1e-8", "separable(0)", "refuted"),
        ("rarely 8 1e-10", "Z0", "proved"),
        ("rarely 8 0.0", "Z0", "proved"),
        ("\\q -> after (heads 8) 1e-8 q", "Z -> Z", "refuted"),
        ("\\q -> after (heads 4) 1e-10 q", "Z -> Z", "proved"),
        ("\\q -> after (coin 1e-4) 1e-7 q", "Z -> Z", "refuted"),
        ("\\q -> after (coin 1e-9) 1.0 q", "Z -> Z | -Z", "refuted"),
        ("\\q -> after (coin 1e-12) 1.0 q", "Z -> Z", "proved"),
        ("\\q -> meas (RX 0.1 (H (H (RX 0.2 (RX (-0.3) q)))))", "Z -> Z", "proved"),
        ("leak 1e-9", "clean", "proved"),
        ("repeat 100 (leak 1e-9)", "clean", "refuted"),
    ],
)
def test_types_that_fail_rarely(subject, claim, verdict):
    assert by_propagation(protoq.loads(PROGRAM).circuit(subject)._circuit, claim) == verdict


@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [
        ("rarely 6 1e-8", "rarely 6 0.0", "refuted"),
        ("told 4 2e-4", "told 4 0.0", "refuted"),
        ("told 4 1e-12", "told 4 0.0", "proved"),
        ("told 4 (0.1 + 0.2)", "told 4 0.3", "proved"),
        ("spread 50 1e-9", "spread 50 0.0", "refuted"),
        ("spread 50 (0.1 + 0.2)", "spread 50 0.3", "proved"),
        ("\\q -> after (coin 2e-4) 1.0 q", "box[Qubit] id", "refuted"),
    ],
)
def test_circuits_that_differ_rarely(left, right, verdict, unexplained):
    program = protoq.loads(PROGRAM)
    assert propagated(equality.difference, program.circuit(left)._circuit, program.circuit(right)._circuit) == verdict


LOOP = """
def step q = let (q, b) = measure (Tdg q) in let (b, q) = apply (when (box SXdg), (b, q)) in discard_bit b; q
def loop q = apply (repeat 40 (box step), q)
def f (a, b) = let (b, m) = measure (loop b) in let (b, a) = CNOT (X b, T (H (T a))) in discard_bit m; (X b, a)
"""


@pytest.mark.parametrize(
    ("subject", "claim", "verdict"),
    [
        ("f", "(YI - XI) / sqrt(2) & (XZ - YZ) / sqrt(2) -> separable(0, 1)", "proved"),
        ("f", "IX & (XI + YI) / sqrt(2) -> separable(1)", "proved"),
        ("f", "IX -> separable(1)", "refuted"),
        ("loop", "separable(0)", "proved"),
        ("loop", "Z | Y | -Y", "proved"),
        ("loop", "X -> Z | X", "refuted"),
    ],
)
def test_a_loop_that_measures_is_not_followed_outcome_by_outcome(subject, claim, verdict):
    with protoq.limits(terms=2_000):
        assert by_propagation(protoq.loads(LOOP).circuit(subject)._circuit, claim) == verdict
