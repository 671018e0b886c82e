"""The rules for bits, a chip's own gates and substitution. Readout takes 500 ns, and feedback 200 ns more."""

import random

import pytest

import protoq
from tests.pulse.circuits import write_chip
from tests.pulse.terms import declare, derive, program, substitute

FEED = """schedule feed (a : q0, b : q1) : q0 * q1 =
  let (a, m) = measure[q0](a) in (delay({0})[q0](a), X[q1 if m](delay({1})[q1](b)))
"""


def test_a_bit_is_known_after_its_readout_and_the_feedback():
    loaded = program(FEED.format(220, 700))
    assert loaded.type() == "(a :^-720 q0, b :^-720 q1) : q0 * q1"
    gates = loaded.schedule().to_dict()["timelines"]
    assert gates["q1"][1] == {"gate": "X", "qubits": ["q1"], "start": 700, "duration": 20, "condition": "b0"}
    assert gates["q0"][0]["bit"] == "b0"
    assert program(FEED.format(900, 1380)).schedule().duration_ns == 1400  # the bit waits, with no delay
    with pytest.raises(protoq.ProtoqError, match="`m` is used 1 ns before it is known"):
        program(FEED.format(219, 699))


def test_the_chip_sets_the_feedback(tmp_path):
    chip = write_chip(tmp_path, ["", ""], {}, "feedback_ns = 350")
    with pytest.raises(protoq.ProtoqError, match="150 ns before"):
        program(FEED.format(220, 700)).schedule(chip=chip)


@pytest.mark.parametrize(
    ("declaration", "signature"),
    [
        ("(a : q0) : q0 * [200] 2 = measure[q0](a)", "(a :^-500 q0) : q0 * [200] 2"),
        ("(m : 2, a : q0) : q0 = SX[q0](X[q0 if ~m](a))", "(m :^-40 2, a :^-40 q0) : q0"),
        ("(m :^-900 2, a : q0) : q0 * 2 = (X[q0 if m](a), m ^ m & 1)", "(m :^-900 2, a :^-20 q0) : q0 * 2"),
        ("(m : [30] 2, n : 2) : [7] 2 = let k = m & n in box 7 (k ^ k)", "(m :^-23 [30] 2, n :^7 2) : [7] 2"),
        ("(m : 2) : 1 = *", "(m :^0 2) : 1"),
        ("(if : q0, bit : 2) : q0 = X[q0 if bit](if)", "(if :^-20 q0, bit :^-20 2) : q0"),
    ],
)
def test_grades_of_bits(declaration, signature):
    loaded = program(f"schedule s {declaration}")
    assert loaded.type() == signature
    again = protoq.loads(loaded.schedule().to_pstt(), "pstt")
    assert (again.type(), again.schedule().to_dict()) == (signature, loaded.schedule().to_dict())


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ("(m :^-19 2, a : q0) : q0 = X[q0 if m](a)", "used 1 ns before"),
        ("(a : q0) : q0 * 2 = let (a, m) = measure[q0](a) in (a, ~m)", "used 200 ns before"),
        ("(a : q0) : q0 = let (a, m) = measure[q0](a) in let n = m & 1 in RZ(1)[q0 if n](a)", "used 200 ns before"),
        ("(m : 2, a : q0) : q0 = delay(5)[q0 if m](a)", "cannot have a condition"),
        ("(a : q0, b : q1) : q0 = X[q0 if b](a)", "a condition needs a bit"),
        ("(a : q0) : 2 = ~a", "`~` needs a bit"),
        ("(a : q0) : q0 = X[q0 if 2](a)", "a bit is `0` or `1`"),
        ("(a : q0) : q0 = s(a)", "uses itself"),
        ("(a : q0) : q0 = t(a)", "no schedule `t`"),
    ],
)
def test_refusals(declaration, message):
    with pytest.raises(protoq.ProtoqError, match=message):
        program(f"schedule s {declaration}")


def test_a_bit_in_a_pair_is_as_late_as_the_pair():
    with pytest.raises(protoq.ProtoqError, match="used 100 ns before"):
        program(
            "schedule s (m :^-900 2, a : q0, b : q1) : q0 * q1 =\n"
            "  let (a, n) = (delay(100)[q0](a), m) in (a, delay(80)[q1](X[q1 if n](b)))"
        )


@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [
        ("X[q0 if m ^ n](a)", "let k = m ^ n in X[q0 if k](a)", "proved"),
        ("X[q0 if m](a)", "X[q0 if n](a)", "proved"),  # the context's names are free
        ("X[q0 if m & m](a)", "X[q0 if m & n](a)", "refuted"),
        ("X[q0 if m](a)", "X[q0](a)", "refuted"),
        ("X[q0 if m](a)", "X[q0 if ~m](a)", "refuted"),
        ("let (a, k) = measure[q0](a) in a", "meas[q0](a)", "refuted"),
        (
            "let (a, j) = measure[q0](a) in let (a, k) = measure[q0](a) in X[q0 if j](delay(200)[q0](a))",
            "let (a, j) = measure[q0](a) in let (a, k) = measure[q0](a) in X[q0 if k](delay(200)[q0](a))",
            "refuted",
        ),
    ],
)
def test_equality_follows_the_bits(left, right, verdict):
    head = "(m :^-2000 2, n :^-2000 2, a : q0) : q0 ="
    report = program(f"schedule l {head} {left}\nschedule r {head} {right}\nequal l r").check()
    assert report.checks[0].verdict == verdict


@pytest.mark.parametrize("seed", range(40))
def test_using_a_schedule_is_substitution(seed):
    rng = random.Random(seed)
    outer = derive(rng, ("*", "q0", "q1"), 3)
    name = rng.choice(list(outer.context))
    inner = derive(rng, outer.context[name][1], 2)
    whole = substitute(outer, name, inner)
    arguments = [f"inner({', '.join(inner.context)})" if each == name else each for each in outer.context]
    using = whole._replace(term=f"outer({', '.join(arguments)})")
    parts = {"using": using, "whole": whole, "outer": outer, "inner": inner}
    loaded = program("".join(declare(*part) for part in parts.items()) + "equal using whole")
    assert loaded.check().ok
    saved = protoq.loads(loaded.schedule("using").to_pstt(), "pstt")
    assert saved.schedule("using", "ring:4").timelines == loaded.schedule("whole").timelines


def test_bits_pass_in_and_out_of_a_schedule():
    loaded = program(
        "schedule flip (m : 2, a : q0) : q0 = X[q0 if m](a)\n"
        "schedule read (a : q0) : q0 * [200] 2 = measure[q0](a)\n"
        "schedule same (m : 2) : 2 = m\n"
        "schedule main (a : q0) : q0 * [200] 2 =\n"
        "  let (a, m) = read(flip(same(1), a)) in (flip(m, delay(200)[q0](a)), m)"
    )
    assert loaded.schedule().pulse(noiseless=True).probabilities["01"] == pytest.approx(1, abs=1e-4)
    assert loaded.circuit().simulate("1").probabilities == pytest.approx({"00": 1})
    with pytest.raises(protoq.ProtoqError, match="gap of 20 ns on `q1` before `both`"):
        program(
            "schedule both (a : q0, b : q1) : q0 * q1 = CZ[q0, q1](a, b)\n"
            "schedule s (a : q0, b : q1) : q0 * q1 = let (a, b) = (a, b) in both(X[q0](a), b)"
        )


def test_doubling_stops_at_the_limit():
    levels = "".join(f"schedule s{n + 1} (a : q0) : q0 = s{n}(s{n}(a))\n" for n in range(60))
    with protoq.limits(gates=1000), pytest.raises(protoq.LimitError):
        program(f"schedule s0 (a : q0) : q0 = X[q0](a)\n{levels}")
    assert program(f"schedule s0 (a : q0) : q0 = a\n{levels}").schedule("s60").duration_ns == 0
