"""The types and operators of OpenQASM 3, against the examples and rules of its specification."""

import warnings
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit

import protoq
from protoq.circuit.counting import tally
from protoq.diagnostics import Source
from protoq.formats.qasm_in import plain
from protoq.formats.qasm_in.reader import read_qasm
from tests.circuit.oracle import matrix_of, operator
from tests.formats.oracle import assert_same, outcomes

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
ANGLES = "angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8; angle[4] c = 5 * (pi / 4); uint[4] two = 2;"
GRID = "array[int, 2, 3] g = {{0, 1, 2}, {3, 4, 5}};"
pytestmark = pytest.mark.filterwarnings("error::protoq.ProtoqWarning")


def read(body, **inputs):
    return read_qasm(Source.of(HEADER + body), inputs)


@pytest.mark.parametrize(
    ("statements", "fact"),
    [
        ("uint[3] v = 6;", "v << 1 == 4 && v + v == 4 && v * v == 4 && v ** v == 0 && ~v == 1 && v + 3 == 9"),
        ("uint[3] v = 1; uint[3] w = 2; uint[8] x = 7;", "v - w == 7 && w * x == 14 && (v << 1000000) == 0"),
        ("int[4] v = 7; v += 1; int[4] w = 5;", "v == -8 && -v == -8 && w << 1 == -6 && v >> 1 == -4 && ~w == -6"),
        ("int[4] v = -2; uint[4] w = 2;", "v / w == 7 && int[4](uint[4](v)) == v && int(2.9) == 2 && int(-2.9) == -2"),
        ("int v = -7;", "v / 2 == -4 && v % 2 == 1 && mod(7, 4) == 3 && 2 ** 3 ** 2 == 512 && -2 ** 2 == -4"),
        (
            "uint[6] b = 37; int[4] n = -1;",
            "popcount(b) == 3 && rotl(b, 3) == 44 && rotr(b, 1) == 50 && popcount(n) == 4",
        ),
        ('bit[8] a = "10001111";', 'a << 1 == "00011110" && rotl(a, 2) == "00111110" && popcount(a) == 5'),
        ('bit[4] b = "0101";', "uint[4](b) + 1 == 6 && uint[4](b) * uint[4](b) == 9 && (b | 16) == 21"),
        ('int[8] v = 15; v[4:7] = "1010"; v[0] = 0;', 'v == -82 && v[-1] && v[1:2] == "11"'),
        (ANGLES, 'bit[4](a + b) == "1000" && bit[4](b - a) == "1010" && bit[4](a / two) == "0011"'),
        (ANGLES, "two * c == pi / 2 && c / b == 10 && -b == 15 * pi / 8 && c + c < c && ~a == pi && (a & c) == pi / 4"),
        ("angle[4] a = 9 * (pi / 8);", "a << 2 == pi / 2 && a >> 2 == pi / 4 && a[3] && !a[1] && float(a + a) < 1"),
        ("angle[2] a = pi / 4; angle[2] b = 3 * pi / 4; angle c = -pi / 2;", "!a && b == pi && float(c) == 1.5 * pi"),
        ('bit[3] b = "011"; angle[3] a = angle[3](b);', "a == 3 * pi / 4 && angle[8](a) == a && angle[2](a) == pi"),
        ("float[32] x = 16777217; float[64] y = 16777217;", "x == 16777216 && y == 16777217 && floor(-0.5) == -1"),
        ("duration d = 1us;", "d / 1ns == 1000 && -d + 2 * d == d && d > 999ns && 10dt / 4dt == 2.5"),
        (GRID, "g[1, 2] == 5 && g[1][0] == 3 && g[0:1, 1][0] == 1 && g[-1][{2, 0}][1] == 3 && sizeof(g, 1) == 3"),
        (
            GRID + "array[int, 3] r = g[0]; r[0] = 9; g[0:1, 2] = r[0:1];",
            "g[0, 0] == 0 && g[0, 2] == 9 && g[1, 2] == 1",
        ),
        (GRID + "g[0, 1:2] = g[0, 0:1]; g[1][2][1] = 1;", "g[0, 1] == 0 && g[0, 2] == 1 && g[1, 2] == 7"),
        ("array[uint[2], 2] a; a[1] = 7; let b = a ++ a;", "a[0] == 0 && b[3] == 3"),
        (GRID + "def f(mutable array[int, #dim=1] r) { r[sizeof(r) - 1] = 8; } f(g[0:1, 0]);", "g[1, 0] == 8"),
        ("def f(int n, bit[2] b) { n = 1; b = 3; } int n = 0; bit[2] b; f(n, b);", "n == 0 && b == 0"),
        ("array[int, 1] a = {0}; for int i in [1:5] { a[0] += 2; }", "a[0] == 10"),
        ('bit[4] b = "0001"; for int i in [1:3] { b <<= 1; }', "uint(b) + 0 == 8"),
        ('bit[2] b = "01"; int n = 0; for bit x in b { b = "10"; n = 2 * n + x; }', "n == 2"),
        ('bit[3] b; let r = b[1:2]; r = "10"; float t = 0; if (b[2]) t = 1.5;', "t == 1.5"),
    ],
)
def test_known_values(statements, fact):
    for test in (fact, f"!({fact})"):
        circuit = read(f"{statements} output bit holds; holds = {test};")
        assert outcomes(circuit) == {"1" if test is fact else "0": 1}


@pytest.mark.parametrize(
    ("statements", "truth"),
    [
        ("d = (int(c) << 1) > 7;", lambda n: n > 3),
        ("uint[3] v = c; d = (v << 1) == 4;", lambda n: n & 3 == 2),
        ("d = rotl(c, 1) == 1;", lambda n: n == 4),
        ("d = (int[3](c) & 7) == 5;", lambda n: n == 5),
        ("d = (int[3](c) | 4) > 0;", lambda n: n < 4),
        ("d = (uint[3](c) ^ -1) == -7;", lambda n: n == 6),
        ("d = (int[3](c) | uint[3](1)) == 7;", lambda n: n >= 6),
        ("d = (uint[3](c) | int[8](-16)) == -13;", lambda n: n == 3),
        ("def f(qubit a) -> bit { d = measure a; return d; } d = f(q[0]) ^ f(q[1]);", lambda n: n & 3 in (1, 2)),
        ("def f(qubit a) -> bit { d = measure a; return d; } array[bit, 2] a = {f(q[0]), f(q[1])}; d = a[0];",
         lambda n: n & 1),
        ("bit b = 0; if (c[0]) b = 1; else d = !b; d ^= b && c[1];", lambda n: not n & 1 or n & 2),
        ("bit b = 1; for int i in [1:3] { d ^= b; b = c[0]; }", lambda n: True),
        ("bit b; for int i in [1:1001] { b = ~b; } d = b & c[1];", lambda n: n & 2),
        ("array[bool, 2] a; if (c[0]) a[1] = true; a[0] = measure q[2]; d = a[0] && a[1];", lambda n: n & 5 == 5),
        ("uint[2] v = 1; v[1] = measure q[0]; d = v == 3;", lambda n: n & 1),
        ("array[bit, 2] a = {c[0], c[1]}; a = a[{1, 0}]; d = a[1] && !a[0];", lambda n: n & 3 == 1),
    ],
)  # fmt: skip
def test_what_is_known_of_bits_ends_at_a_measurement(statements, truth):
    circuit = read(f"qubit[3] q; output bit[3] c; output bit d; h q; c = measure q; {statements}")
    expected = Counter({f"{n:03b}"[::-1] + str(int(bool(truth(n)))): 1 / 8 for n in range(8)})
    assert_same(outcomes(circuit), expected)


def test_a_loop_that_changes_known_bits_still_repeats():
    circuit = read("qubit q; bit b; for int i in [1:10 ** 12] { if (b) x q; h q; b = ~b; }")
    assert tally(circuit).gates["H"] == 10**12


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("qubit[2] q; bit scratch; output bit r; x q[1]; scratch = measure q[0]; r = measure q[1];", "1"),
        ("qubit q; output bool r; output uint[3] n; x q; r = measure q; n = 6;", "1011"),
        ("qubit q; output array[bit, 2] a; output angle[2] t; t = pi; x q; a[1] = measure q;", "0101"),
        ("qubit[2] q; bit[2] c; angle[8] a = pi; h q[0]; crz(a + a) q[0], q[1]; h q[0]; c = measure q;", "00"),
        ("qubit[2] q; bit[2] c;\n#pragma braket unitary([[0,0,1,0], [0,0,0,1], [-1im,0,0,0], [0,0.6 - 0.8im,0,0]]) "
         "q[1], q[0]\n#pragma braket result probability\nc = measure q;", "01"),
        ("gate x a { } qubit q; x q; bit c = measure q;", "0"),
    ],
)  # fmt: skip
def test_outputs(body, expected):
    assert_same(outcomes(read(body)), Counter({expected: 1}))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("for int i in [1:3] { rx(i / 4) q[0]; }", "drops its remainder"),
        ("float t = (1 + 3 / 2) * pi;", "drops its remainder"),
        ("pow(1 / 2) @ x q[0];", "drops its remainder"),
        ("uint[4] a = 1; a[3] = 1; rx(pi * (a / 2)) q[0];", "drops its remainder"),
        ("bit[2] c = measure q; if (int[2](c) == 3) x q[0];", "never equals 3"),
        ("bit[2] c = measure q; if ((c[1] << 1 | c[0]) == 3) x q[0];", "shifts a single bit"),
        ("ctrl @ U(1, 0, 0) q[0], q[1];", "global phase of `U`"),
        ("gate g a { inv @ u2(1, 0) a; } gate f a { g a; } negctrl @ f q[0], q[1];", "global phase of `U`"),
        ("pow(0.5) @ U(pi, 0, pi) q[0];", "global phase of `U`"),
        ("uint[4] n = 1; rx(-n) q[0];", "wraps around"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "noise is left out"),
        ("pragma vendor.flip q", "pragma is not known"),
        ("@vendor.flip\nx q;", "`@vendor.flip` is not known"),
        ("box[100ns] { x q; }", "length of this `box`"),
        ("output float t;", "left out"),
        ("measure q;", "keeps no result"),
    ],
)
def test_a_doubt_is_one_warning_at_its_line(body, words):
    with pytest.warns(protoq.ProtoqWarning) as caught:
        read(f"qubit[2] q;\n{body}\n")
    assert len(caught) == 1
    assert words in str(caught[0].message)
    assert "<input>:4:" in str(caught[0].message)


def test_no_warning_where_the_meanings_agree():
    body = "gate g a { for int i in [1:4] { U(pi, 0, 0) a; } } qubit[4] q; int n = 7 / 2; rx(n + 4 / 2) q[3 / 2];"
    with warnings.catch_warnings(action="error"):
        read(body + "ctrl @ U(0, 1, 2) q[0], q[1]; pow(3) @ U(1, 2, 3) q; ctrl @ g q[0], q[1];")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("array[int, 2] a = {1, 2, 3};", "expected 2 elements"),
        ("array[int, 2] a; a[0, 1] = 1;", "1 dimension"),
        ("array[int, 2] a; def f(readonly array[int, 2] r) { r[0] = 1; } f(a);", "cannot be assigned"),
        ("array[int, 2] a; def f(readonly array[int, 3] r) { } f(a);", "size 3"),
        ("array[int, 10 ** 7, 10 ** 7] a;", "memory"),
        ("angle[4] a; int n = a;", "an angle cannot"),
        ("bit[2] b = 7;", "does not fit"),
        ("int n = ~5;", "with a size"),
        ("complex z;", "`complex`"),
        ("stretch s;", "`stretch`"),
        ("duration d = durationof({ });", "`durationof`"),
        ("bool b = 1dt < 1ns;", "`dt`"),
        ("def f() { } int n = f();", "without a result"),
        ("int n; let m = n;", "`let`"),
        ("qubit[2] q; x q[-5:1];", "out of range"),
        ("qubit[2] q; cnot q[0], q[1]; gate cnot a, b { }", "not defined"),
        ("#pragma braket unitary([[1, 1], [0, 1]]) $0", "not unitary"),
        ("#pragma braket unitary([[1, 0], [0, 1]]) $0, $1", "4 rows"),
    ],
)
def test_refusals(body, words):
    with pytest.raises(protoq.ProtoqError) as caught:
        read(f"\n{body}\n")
    assert words in caught.value.message
    assert caught.value.line == 4


def test_inputs(cli, tmp_path):
    path = tmp_path / "turn.qasm"
    path.write_text(
        HEADER + "input float θ; input bit[2] b; input array[int, 2] n; qubit q; if (b[1]) ry(θ * n[1]) q;", "utf-8"
    )
    expected = pytest.approx(np.sin(0.5) ** 2)
    circuit = protoq.load(path, inputs={"θ": 0.25, "b": 2, "n": np.array([0, 4])}).circuit()
    assert circuit.simulate().probabilities["1"] == expected
    settings = ["--set", "θ=1/4", "--set", "b=10", "--set", "n=[0, 2 + 2]"]
    assert "0.2298" in cli("sim", path, *settings).out
    assert cli("check", path, *settings).status == 0
    assert "--set θ=VALUE" in cli("count", path).err
    assert "no input `m`" in cli("count", path, *settings, "--set", "m=1").err
    assert "`pie` is not a value" in cli("count", path, *settings, "--set", "θ=pie").err


@pytest.mark.parametrize(
    ("kind", "fits", "wraps"),
    [("int[2]", -2, 2), ("uint", 2**64 - 1, -1), ("uint[3]", 7, 8), ("bool", 1, 2), ("array[int[2], 1]", [1], [1.5])],
)
def test_an_input_is_never_wrapped_or_rounded(kind, fits, wraps):
    read(f"input {kind} n;", n=fits)
    with pytest.raises(protoq.ProtoqError, match="cannot set `n`"):
        read(f"input {kind} n;", n=wraps)


def test_long_runs_of_plain_gates_mean_what_the_parser_makes_of_them(monkeypatch):
    lines = "h q[0];\nrx(-3*pi/4) q[1];\nU(0.1, pi*-0.5, 1e-1) q[0];\ncx q[1],q[0];\ng(2) q[1];\n" * 5
    body = f"gate g(t) a {{ rz(t) a; }}\nqubit[2] q;\nif (false)\n{lines}for int i in [1:2] {{\n{lines}}}\n{lines}"
    assert [len(run) for run in plain.runs(body)] == [24, 24]
    quick = read(body)
    for fault, column in (("cx q[0], q[0];", 1), ("  x q[2];", 3), ("x q[0] q[1];", 8), ("rx(1.0/0) q[0];", 1)):
        with pytest.raises(protoq.ProtoqError) as caught:
            read(f"{body}{fault}\n{lines}")
        assert (caught.value.line, caught.value.column) == (body.count("\n") + 3, column)
    monkeypatch.setattr(plain, "SHORTEST_RUN", 10**6)
    slow = read(body)
    assert np.allclose(matrix_of(quick), matrix_of(slow))
    assert str(quick.actions[-2].span) == str(slow.actions[-2].span)


def test_a_file_without_a_header_is_tried_in_both_versions():
    expected = QuantumCircuit(1)
    expected.p(1, 0)
    for text in ("gate turn(θ) a { U(0, 0, θ) a; } qreg q[1]; turn(1) q[0];", "qreg q[1]; float t = 1; U(0, 0, t) q;"):
        assert np.allclose(matrix_of(read_qasm(Source.of(text))), operator(expected))
