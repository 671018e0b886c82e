import random
from itertools import product

import numpy as np
import pytest

from tests.pulse.terms import Derived, declare, derive, program, shifted, substitute, variable

# For each kind of `let`: its pattern, the type that it takes apart, and a term that uses what it binds, with its type.
FIRST = {
    "unit": ("*", "1", "*", "1"),
    "pair": ("(x, y)", "q0 * q1", "CZ[q1, q0](y, x)", "q1 * q0"),
    "box": ("box 9 x", "[9] q0", "X[q0](x)", "q0"),
}
SECOND = {
    "unit": ("*", "1", "*", "1"),
    "pair": ("(z, w)", "q2 * q3", "(SX[q2](z), X[q3](w))", "q2 * q3"),
    "box": ("box -4 z", "[-4] q2", "meas[q2](z)", "q2"),
}

DROP_BOTH = ": 1 = let * = u in let * = v in *"
DROP_TOGETHER = ": 1 = let (x, y) = (u, v) in let * = x in let * = y in *"


def verdict(context, type_, left, right):
    text = f"schedule l ({context}) : {type_} = {left}\nschedule r ({context}) : {type_} = {right}\nequal l r equal r l"
    (found,) = {check.verdict for check in program(text, "line:4").check().checks}
    return found


@pytest.mark.parametrize(
    "equation",
    [
        ("a : q0", "q0", "let * = * in X[q0](a)", "X[q0](a)"),
        ("a : q0, b : q1", "q1 * q0", "let (x, y) = (X[q0](a), b) in CZ[q1, q0](y, x)", "CZ[q1, q0](b, X[q0](a))"),
        ("a : q0", "q0", "let box 7 x = box 7 X[q0](a) in SX[q0](x)", "SX[q0](X[q0](a))"),
        ("u : 1", "1", "let * = u in *", "u"),
        ("a : q0, b : q1", "q0 * q1", "let (x, y) = CZ[q0, q1](a, b) in (x, y)", "CZ[q0, q1](a, b)"),
        ("a : [5] q0", "[5] q0", "let box 5 x = a in box 5 x", "a"),
        ("u : 1", "[5] 1", "box 5 u", "let * = u in box 5 *"),
        ("u : 1, v : 1", "1 * 1", "(u, v)", "(v, u)"),
    ],
)
def test_beta_and_eta(equation):
    assert verdict(*equation) == "proved"


@pytest.mark.parametrize(("first", "second"), list(product(FIRST, SECOND)))
def test_two_lets_commute(first, second):
    p, s_type, use, used_type = FIRST[first]
    q, t_type, other_use, other_type = SECOND[second]
    body = f"({use}, {other_use})"
    left, right = f"let {p} = s in let {q} = t in {body}", f"let {q} = t in let {p} = s in {body}"
    assert verdict(f"s : {s_type}, t : {t_type}", f"({used_type}) * {other_type}", left, right) == "proved"


@pytest.mark.parametrize(("first", "second"), list(product(FIRST, SECOND)))
def test_a_let_moves_into_what_another_binds(first, second):
    if second == "unit":
        p, s_type, t = {
            "unit": ("*", "1", "*"),
            "pair": ("(x, y)", "1 * 1", "let * = x in y"),
            "box": ("box 9 x", "[9] 1", "x"),
        }[first]
        q, u, result = "*", "X[q2](c)", "q2"
    else:
        p, s_type, use, used_type = FIRST[first]
        q, t = ("(z, w)", f"({use}, c)") if second == "pair" else ("box 3 z", f"box 3 {use}")
        u, result = "(w, z)" if second == "pair" else "(c, z)", f"q2 * ({used_type})"
    left, right = f"let {p} = s in let {q} = {t} in {u}", f"let {q} = let {p} = s in {t} in {u}"
    assert verdict(f"s : {s_type}, c : q2", result, left, right) == "proved"


@pytest.mark.parametrize("kind", FIRST)
@pytest.mark.parametrize(
    ("frame", "result"),
    [
        ("CZ[q1, q2]({}, c)", "q1 * q2"),
        ("CZ[q2, q1](c, {})", "q2 * q1"),
        ("({}, c)", "q1 * q2"),
        ("(c, {})", "q2 * q1"),
        ("(box 6 ({}), c)", "[6] q1 * q2"),
    ],
)
def test_a_let_moves_into_a_gate_a_pair_or_a_box(kind, frame, result):
    context, binding = {
        "unit": ("s : 1, x : q1", "let * = s in"),
        "pair": ("s : q1 * 1", "let (x, y) = s in"),
        "box": ("s : [9] q1", "let box 9 x = s in"),
    }[kind]
    inner = "X[q1](let * = y in x)" if kind == "pair" else "X[q1](x)"
    left, right = f"{binding} {frame.format(inner)}", frame.format(f"{binding} {inner}")
    assert verdict(f"{context}, c : q2", result, left, right) == "proved"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("delay(10)[q0](delay(10)[q0](a))", "delay(20)[q0](a)"),
        ("X[q0](a)", "SX[q0](a)"),
        ("X[q0](delay(5)[q0](a))", "delay(5)[q0](X[q0](a))"),
        ("RZ(1)[q0](RZ(2)[q0](a))", "RZ(2)[q0](RZ(1)[q0](a))"),
        ("RZ(0.1)[q0](a)", "RZ(0.10000000000000002)[q0](a)"),
        ("delay(0)[q0](a)", "a"),
    ],
)
def test_different_gates_are_refuted(left, right):
    assert verdict("a : q0", "q0", left, right) == "refuted"


@pytest.mark.parametrize(
    ("left", "right", "equal"),
    [
        ("(a : q0, b : q1) : q0 * q1 = (a, b)", "(a : q1, b : q0) : q0 * q1 = (b, a)", True),
        ("(a : q0, b : q1) : q0 * q1 = (a, b)", "(a : q0, b : q1) : q1 * q0 = (b, a)", False),
        ("(a : q0, b : q1) : q0 * q1 = (a, b)", "(p : q0 * q1) : q0 * q1 = p", False),
        ("(u : 1) : 1 = u", "() : 1 = *", False),
        (f"(u :^0 1, v :^5 1) {DROP_BOTH}", f"(v :^5 1, u :^0 1) {DROP_BOTH}", True),
        (f"(u :^0 1, v :^5 1) {DROP_BOTH}", f"(u :^5 1, v :^0 1) {DROP_BOTH}", True),
        (f"(u :^0 1, v :^5 1) {DROP_BOTH}", f"(u : 1, v :^0 1) {DROP_BOTH}", True),
        (f"(u :^0 1, v :^5 1) {DROP_BOTH}", f"(u : 1, v :^1 1) {DROP_BOTH}", False),
        (f"(u :^0 1, v :^5 1) {DROP_BOTH}", f"(u :^5 1, v :^5 1) {DROP_BOTH}", False),
        (f"(u :^3 1, v :^3 1) {DROP_BOTH}", f"(u : 1, v : 1) {DROP_TOGETHER}", True),
        (f"(u :^3 1, v :^4 1) {DROP_BOTH}", f"(u : 1, v : 1) {DROP_TOGETHER}", False),
        ("(u :^1 1) : 1 = let * = u in *", "(u :^2 1) : 1 = let * = u in *", False),
        (
            "(a : q0, b : q1) : q0 * q1 = CZ[q0, q1](a, b)",
            "(a : q0, b : q1) : q0 * q1 = let (y, x) = CZ[q1, q0](b, a) in (x, y)",
            False,
        ),
    ],
)
def test_contexts_and_types_count(left, right, equal):
    assert program(f"schedule l {left} schedule r {right} equal l r").check().ok is equal


def _redex(rng, outer):
    """Two sides of a beta rule at a variable of `outer`."""
    name = rng.choice(list(outer.context))
    grade, type_ = outer.context[name]
    inner, boxed = derive(rng, type_, 2), rng.randint(-9, 9)
    rest = {x: entry for x, entry in outer.context.items() if x != name}
    unit = next(iter(variable("1").context))
    term = rng.choice(
        [
            f"let box {boxed} {name} = box {boxed} {inner.term} in {outer.term}",
            f"let ({unit}, {name}) = (*, {inner.term}) in let * = {unit} in {outer.term}",
        ]
    )
    return Derived(rest | shifted(inner.context, grade), term, outer.type), substitute(outer, name, inner)


@pytest.mark.parametrize("seed", range(25))
def test_equal_terms_give_equal_signals(seed):
    rng = random.Random(seed)
    left, right = _redex(rng, derive(rng, ("*", ("box", 15, "q2"), ("*", "q1", "q0"))))
    loaded = program(f"{declare('l', left)}{declare('r', right)}equal l r")
    assert loaded.check().ok
    these, those = loaded.schedule("l").waveforms(), loaded.schedule("r").waveforms()
    assert these.keys() == those.keys()
    assert all(np.array_equal(these[channel], those[channel]) for channel in these)
