"""Procedures, jumps, `random()` and whole registers, against values worked out by hand."""

import re
import warnings
from math import cos, sin

import pytest

import protoq
from tests.hybrid.exact import assert_gives, hybrid

BUMP = "var n = 0; def bump() { n := n + 1; return n }\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("def twice(x) { return 2 * x }; output twice(2), twice(0.25)", (4, 0.5)),
        ("def f(x) {\n  return (x + 1) / 2\n}\ndef g() { return [f(1), f(2)] }; output g()", ((1.0, 1.5),)),
        ("def swap(var a, var b) { var t = a; a := b; b := t }; var m = [1, 2]; swap(m[0], m[1]); output m", ((2, 1),)),
        ("def f(x, var y) { y := 5; return x }; var a = 1; output f(a, a), a", (1, 5)),
        ("var i = 0; var m = [0, 0]; def f(var x) { i := 1; x := 7 }; f(m[i]); output m", ((7, 0),)),
        ("def f(var a) { a[len(a) - 1] := 3 }; def g(var b) { f(b) }; var m[2] = 0; g(m); output m", ((0, 3),)),
        ("var x = 1; def f() { return x }; var y = 0; if true { var x = 2; y := f() }; output y", (1,)),
        (BUMP + "output 10 * bump() + bump()", (12,)),
        (BUMP + "var a = n > 0 && bump() > 0; var b = n == 0 || bump() > 0; output a, b, n", (False, True, 0)),
        (BUMP + "var k = 0; while bump() < 4 { if n == 2 { continue }; k := k + n }; output k, n", (4, 4)),
        ("var n = 0; while true { n := n + 1; if n > 3 { break } }; output n", (4,)),
        ("var n = 0; for i = 1 to 3 { for j = 1 to 3 { if j > i { break }; n := n + 1 } }; output n", (6,)),
        ("var n = 0; invoke { for i = 1 to 10^18 { if i == 2 { continue }; if i > 4 { break }; n := n + i } }\n"
         "output n", (8,)),
        ("qubit r[4]; var m[4] = false\n"
         "invoke { for i = 0 to 10^18 { if i == 1 { continue }; X(r[i]); if i == 2 { break } }; Meas(r, m) }; output m",
         ((True, False, True, False),)),
        ("qubit r[2]; var m[2] = true; invoke { H(r[0]); X(r[1]); Prep(r); Meas(r, m) }; output m", ((False, False),)),
        ("qubit r[2]; def read(q) { var b = false; Meas(q, b); return b }; var n = 0\n"
         "invoke { X(r[1]); for i = 0 to 1 { n := n + 2 ^ i * read(r[i]) } }; output n", (2,)),
    ],
)  # fmt: skip
def test_a_program_and_its_listing_give(text, expected):
    assert_gives(text, {expected: 1})
    assert_gives(hybrid(text).compile().text, {expected: 1})


def test_one_ansatz_serves_two_bases():
    text = """
        qubit q; var z = false; var x = false; var t = 0.7
        def sample(in_x, var m) { invoke { Prep(q); RY(t)(q); if in_x { H(q) }; Meas(q, m) } }
        sample(false, z); sample(true, x); output z, x
    """
    z, x = sin(0.35) ** 2, (1 - sin(0.7)) / 2
    assert_gives(text, {(a, b): abs(1 - a - z) * abs(1 - b - x) for a in (False, True) for b in (False, True)})


def test_an_angle_above_a_measured_continue_is_still_at_mode_r():
    text = """
        qubit q, p; var m = false; var n = false; var t = 0.0; var k = 0
        invoke { X(q); Meas(q, m); for i = 1 to 3 { t := t + 0.5; if m { continue }; k := 1 }; RY(t)(p); Meas(p, n) }
        output n, k
    """
    assert_gives(text, {(False, 0): cos(0.75) ** 2, (True, 0): sin(0.75) ** 2})


def test_the_new_words_are_still_names():
    text = """
        var break = 1; var continue = [2]; var def = 3; var return = 4; var random = 5; var len = 6; var and = 7
        var breaks = def
        break
          := break + return
        continue [0] := def
        def := random
        return := len + and
        output break, continue, def, return, breaks
    """
    assert_gives(text, {(5, (3,), 5, 13, 3): 1})


def test_the_new_words_still_name_circuits(tmp_path):
    (path := tmp_path / "words.pq").write_text("def break q = X q\ndef return q = X q\ndef continue q = X q")
    text = "qubit q; var m = false; invoke { break (q); return (q); continue(q); Meas(q, m) }; output m"
    assert_gives(f'import "{path.as_posix()}"; {text}', {(True,): 1})


@pytest.mark.parametrize("reference", [False, True])
def test_random_is_uniform_and_fresh_in_every_shot(reference):
    program = hybrid("qubit q; var m = false; invoke { H(q); Meas(q, m) }; var a = random(); output m, a, random()")
    shots = program.run(1000, seed=1, reference=reference).shots
    assert shots == program.run(1000, seed=1, reference=reference).shots
    draws = sorted(value for shot in shots for value in (shot["a"], shot["random()"]))
    assert len(set(draws)) == 2000 and draws[0] >= 0 and draws[-1] < 1
    assert max(abs(value - rank / 2000) for rank, value in enumerate(draws)) < 0.04
    assert sum(shot["m"] and shot["a"] < 0.5 for shot in shots) == pytest.approx(250, abs=50)


def test_code_that_runs_on_both_sides_of_the_block_sees_one_draw():
    text = """
        qubit q, p; var m = false; var n = false; var on = true; var hit = false; var k = false
        invoke { Meas(q, m); if on { k := m; hit := random() < 0.5 }; RX(hit * pi)(p); Meas(p, n) }
        output hit, n
    """
    assert_gives(text, {(False, False): 0.5, (True, True): 0.5})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def f(x) { RX(x)(q) }; invoke { Meas(q, b); f(real(b)) }", "rule 2"),
        ("def f(var x) { Meas(q, x) }; invoke { f(b); if b { X(q) } }", "rule 3"),
        ("def f(i) { X(r[i]) }; invoke { f(k) }", "`i` is given this, at mode R"),
        ("def f(x) { X(q) }; invoke { if b { f(1) } }", "rule 4"),
        ("def f() { X(q); return true }; invoke { b := b && f() }", "rule 4"),
        ("def f() { X(q); return true }; invoke { while f() { skip } }", "rule 4"),
        ("def f(a, c) { CNOT(a, c) }; invoke { f(q, q) }", "rule 5"),
        ("def f(a) { X(a) }; invoke { f(r[k]) }", "rule 1"),
        ("def f() { X(q) }; f()", "in this call"), ("def f() { invoke { X(q) } }; invoke { f() }", "cannot invoke"),
        ("def f() { f() }", "cannot call itself"), ("def f() {}; def f() {}", "defined twice"),
        ("def H(a) {}", "built in"), ("def f(a) {}; f()", "takes 1 argument"), ("def f() {}; k := f()", "no result"),
        ("def f(a) { a := 1 }; f(k)", "write `var` before it"), ("def f(var a) {}; f(1)", "must be a variable"),
        ("def f() { k := late }; var late = 1; f()", "not declared"), ("def f(a, a) {}; f(1, 2)", "declared twice"),
        ("def f() { if b { return 1 }; return 2 }; f()", "last statement"), ("if b { def f() {} }", "inside braces"),
        ("def f() { break }; while b { f() }", "not inside a loop"), ("continue", "not inside a loop"),
        ("while b { invoke { break } }", "cannot leave a kernel"),
        ("invoke { for i = 0 to 1 { Meas(r[i], b); if b { break } } }", "rule 3"),
        ("invoke { for i = 0 to 1 { if b { continue }; X(q) } }", "rule 4"),
        ("invoke { Meas(q, b); for i = 0 to 1 { k := k + 1; if b { break } }; RX(k)(q) }", "rule 2"),
        ("invoke { Meas(r, m); RX(real(m[1]))(q) }", "rule 2"),
        ("invoke { m[1] := false; Meas(r, m); RX(real(m[1]))(q) }", "rule 2"),
        ("var w[3] = false; invoke { Meas(r, w) }", "one element for each qubit"),
        ("invoke { Meas(r, b) }", "must go to an array"), ("k := len(k)", "name of an array"),
        ("const c = random()", "`random()` is at mode R"), ("invoke { if random() < 0.5 { X(q) } }", "rule 4"),
        ("var t = 0.0; invoke { Meas(q, b); for i = 0 to k { m[0] := b; t := random() }; RX(t)(q) }", "into an array"),
        ("b := b and b", "write `&&`"), ("if b or b { skip }", "write `||`"), ("b := b and (b)", "write `&&`"),
        ("b := b and not b", "write `&&`"), ("b := b & b", "write `&&`"), ("if b {} elif b {}", "`else if`"),
        ("k += 1", "in full"), ("k := k ** 2", "write `^`"), ("k := k mod 2", "write `%`"), ("let x = 1", "`var`"),
        ("for i in 0 to 1 {}", "first to last"), ("for i = 3 downto 0 {}", "counts up"), ("# note", "`--`"),
        ("var step = 1; k := step )", "unexpected `)`"), ("def f(a: int) {}", "given no type"),
        ("proc f(a) {}", "def name"), ("return 1", "of a `def`"), ("if k = 1 {}", "`==`"),
    ],
)  # fmt: skip
def test_a_fault_is_explained(text, message):
    with pytest.raises(protoq.ProtoqError, match=re.escape(message)) as caught:
        hybrid(f"qubit q, r[2]; var b = false; var k = 0; var m[2] = false\n{text}").check()
    assert caught.value.line == 2


def test_calls_that_double_are_refused_before_they_are_written_out():
    text = "def f0() { skip }\n" + "".join(f"def f{n + 1}() {{ f{n}(); f{n}() }}\n" for n in range(60))
    with pytest.raises(protoq.LimitError, match="--max-gates"):
        hybrid(text + "f60()")


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("for k = 3 to 0 { skip }", 1), ("for k = n - 1 to 0 { skip }", 1), ("for k = v to 1 { skip }", 1),
        ("for k = n to n - 3 { skip }", 1), ("invoke { for i = 2 to 4 { for k = i to 0 { X(q) } } }", 1),
        ("for k = 5 to n { skip }", 0), ("for k = 0 to v - 9 { skip }", 0), ("for k = n + 1 to n { skip }", 0),
        ("invoke { for i = 0 to 3 { for k = i + 1 to 3 { X(q) } } }", 0), ("def f() { skip }", 1),
    ],
)  # fmt: skip
def test_a_loop_that_was_to_count_down_and_a_procedure_never_called_get_one_warning(text, count):
    with warnings.catch_warnings(record=True, action="always", category=protoq.ProtoqWarning) as caught:
        hybrid(f"const n = 4; var v = 4; qubit q; {text}").run()
    assert len(caught) == count and all("never" in str(warning.message) for warning in caught)
