import json
import re
from math import pi

import numpy as np
import pytest

import protoq
from protoq.hybrid.instructions import UNITARIES
from tests.circuit.oracle import QISKIT, operator
from tests.hybrid.exact import assert_gives, assert_same, distribution, hybrid
from tests.hybrid.qasm_oracle import qasm_run


def outputs(text):
    """What every way of running a deterministic program agrees on, with the types that JSON shows."""
    program = hybrid(text)
    results = {json.dumps(program.run(reference=reference).shots[0]) for reference in (False, True)}
    assert len(results) == 1
    return results.pop()


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("a / b", 3.5), ("a * b - 1", 13), ("1 - a - b", -8), ("1 - (a - b)", -4), ("-a % b", 1), ("a % -b", -1),
        ("-b ^ 2", -4), ("(-b) ^ 2", 4), ("b ^ 3 ^ b", 512), ("(b ^ 3) ^ b", 64), ("b ^ -1", 0.5), ("- -a", 7),
        ("1.0 * b ^ (b - 4)", 0.25), ("a + 0.5", 7.5), ("-7.5 % b", 0.5), ("floor(-a / b)", -4), ("int(-a / b)", -3),
        ("abs(-a)", 7), ("abs(-a / b)", 3.5), ("sqrt(a + b)", 3.0), ("real(a > b)", 1.0), ("π == pi", True),
        ("a ≥ 7.0 && !(b ≠ 2)", True), ("not a < b || 1 / (b - 2) > 0", True), ("(a > b) == (b > a)", False),
        ("acos(a - 8)", pi), ("1e-3 * 1e3", 1.0), ("[a, b / 4]", [7.0, 0.5]), ("2 × a − b", 12),
        ("(a > b) * pi / 2", pi / 2), ("-(a > b) * 3", -3), ("a * (a < b)", 0), ("(a > b) / b", 0.5),
    ],
)  # fmt: skip
@pytest.mark.parametrize("keyword", ["const", "var"])
def test_an_expression_has_its_value_and_type_everywhere(keyword, expression, expected):
    text = f"{keyword} a = 7; {keyword} b = 2; var v = {expression}; output v"
    wanted = json.dumps({"v": expected})
    assert outputs(text) == wanted
    if keyword == "var":
        assert outputs(hybrid(text).compile().text) == wanted
        assert json.dumps(qasm_run(hybrid(text).to_qasm())(None)) == wanted


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("var s = 0; for i = 2 to 4 { s := s + i }; output s", {"s": 9}),
        ("var s = 0; for i = 1 to s { s := 1 }; output s", {"s": 0}),
        ("var n = 2; for i = 1 to n { n := n + 1 }; output n", {"n": 4}),
        ("var x = 1.5; x := 2; output x", {"x": 2.0}),
        ("var x = 1; if x > 0 { var x = 5; x := 6 }; output x", {"x": 1}),
        ("var x = 0\nif x > 0 { x := 1 }\nelse if x == 0 { x := 2 }\nelse { x := 3 }\noutput x", {"x": 2}),
        ("var x = 1 +\n  2\n  + 3 {- six -} ;; output x -- done", {"x": 6}),
        ("var a[2] = 1; var b = a; b[0] := 5; output a, b", {"a": [1, 1], "b": [5, 1]}),
        ("var a[2] = 1; output a; a[0] := 2; output a[0]", {"a": [1, 1], "a[0]": 2}),
        ("const c = [3, 4]; var i = 1; output c[i], c", {"c[i]": 4, "c": [3, 4]}),
        ("var a[0] = true; const N = 2; var θ' = 0.5; output a, N, θ'", {"a": [], "N": 2, "θ'": 0.5}),
        ("var pi = 3; var x = π; output pi, x", {"pi": 3, "x": pi}),
        (
            "var total = 0; var format = 1; var iffy = 2; output total, format, iffy",
            {"total": 0, "format": 1, "iffy": 2},
        ),
        ("", {}),
    ],
)
def test_statements(text, expected):
    assert outputs(text) == json.dumps(expected)
    assert json.dumps(list(qasm_run(hybrid(text).to_qasm())(None).values())) == json.dumps(list(expected.values()))


def test_a_result_of_an_earlier_kernel_may_scale_an_angle():
    text = """
        qubit q; var z = false; var again = true
        invoke { H(q); Meas(q, z) }
        invoke { RX(z * pi)(q); Meas(q, again) }
        output again
    """
    assert_gives(hybrid(text), {(False,): 1})


@pytest.mark.parametrize("name", UNITARIES)
def test_each_gate_acts_as_qiskits_does(name):
    from qiskit import QuantumCircuit

    gate, expected = UNITARIES[name], QuantumCircuit(3)
    width, angles = len(gate.inputs), (0.7,) if gate.parameter else ()
    for qubit in range(3):
        expected.ry(qubit + 1, qubit)
    expected.append(QISKIT[name](*angles), [2, 0, 1][:width])
    expected.rx(1, range(3))
    probabilities = abs(operator(expected)[:, 0]) ** 2
    wanted = {(tuple(map(bool, bits)),): p for bits, p in zip(np.ndindex(2, 2, 2), probabilities, strict=True)}
    program = hybrid(f"""
        qubit r[3]; var m[3] = false
        invoke {{ for i = 0 to 2 {{ RY(i + 1)(r[i]) }} }}
        invoke {{ {name}{"(0.7)" * len(angles)}({", ".join(["r[2]", "r[0]", "r[1]"][:width])}) }}
        invoke {{ for i = 0 to 2 {{ RX(1)(r[i]); Meas(r[i], m[i]) }} }}
        output m
    """)
    assert_gives(program, wanted)
    assert_same(distribution(qasm_run(program.to_qasm())), wanted)


def test_prep_of_an_entangled_qubit_leaves_the_other_mixed():
    text = "qubit a, b; var x = true; var y = true; invoke { H(a); CNOT(a, b); Prep(a); H(b); Meas(a, x); Meas(b, y) }"
    assert_gives(text + "; output x, y", {(False, False): 0.5, (False, True): 0.5})


def test_a_state_large_enough_for_gates_to_be_fused():
    text = """
        qubit r[15]; var m[2] = false
        invoke { RY(1)(r[0]); for i = 1 to 14 { CNOT(r[i - 1], r[i]) }; X(r[14]); Meas(r[3], m[0]); Meas(r[14], m[1]) }
        output m
    """
    assert_gives(text, {((False, True),): np.cos(0.5) ** 2, ((True, False),): np.sin(0.5) ** 2})


@pytest.mark.parametrize(
    ("statement", "message", "column"),
    [
        ("x := 1 / z", "division by zero", 6),
        ("x := x % 0", "division by zero", 6),
        ("x := 0.0 ^ (z - 1)", "division by zero", 6),
        ("z := 2 ^ (z - 1)", "negative exponent", 6),
        ("x := (-x) ^ 0.5", "is not a real", 6),
        ("x := sqrt(-x)", "`sqrt` is not defined at -1.0", 6),
        ("x := exp(1000 * x)", "too large for a real", 6),
        ("x := x * 1e308 * 10", "too large for a real", 6),
        ("x := z + 10 ^ 400", "too large for a real", 6),
        ("z := 2 ^ 2 ^ (99 + z)", "integer is too large", 6),
        ("x := a[z + 2]", "index 2 is out of range for `a`, which has 2 elements", 6),
        ("a[z - 1] := 0", "index -1 is out of range", 1),
        ("invoke { Meas(q, m[z + 1]) }", "index 1 is out of range", 18),
        ("if z == 0 { invoke { Meas(q, m[1]) } }", "index 1 is out of range", 30),
    ],
)
@pytest.mark.parametrize("reference", [False, True])
def test_a_run_time_fault_is_located(statement, message, column, reference):
    program = hybrid(f"qubit q; var z = 0; var x = 1.0; var a[2] = 0.0; var m[1] = false\n{statement}")
    assert program.check().ok
    with pytest.raises(protoq.ProtoqError, match=re.escape(message)) as caught:
        program.run(reference=reference)
    assert (caught.value.line, caught.value.column) == (2, column)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y := 1", "`y` is not declared"), ("var x = 2", "declared twice"), ("x := true", "must be an integer"),
        ("x := a", "this is an array of reals"), ("a := 1", "whole of the array"), ("x[0] := 1", "has no elements"),
        ("x := a[0.5]", "an index must be an integer"), ("var c[x] = 0", "a size must be known"),
        ("var c[-1] = 0", "is negative"), ("var c[3] = [1, 2]", "is given 2"), ("var c = [1, true]", "one type"),
        ("var c = [q]", "an array holds"), ("output q", "cannot output a qubit"), ("output x, x", "output twice"),
        ("if true { qubit p }", "cannot be inside braces"), ("for i = 1 to 2 { i := 0 }", "counts the passes"),
        ("for i = 1 to 2.5 { skip }", "must be an integer"), ("for i = 1 to 2 { skip }; x := i", "not declared"),
        ("x := f(1)", "not a function"), ("x := abs(1, 2)", "takes 1 argument"), ("if q == 1 {}", "cannot compare"),
        ("if r[x] == q { skip }", "rule 1"), ("const c = r[x]", "rule 1"), ("invoke { RX(q) }", "takes an angle"),
        ("invoke { CNOT(q) }", "takes 2 qubits"), ("invoke { H(x) }", "must be a qubit"), ("q := q", "cannot change"),
        ("invoke { Meas(q) }", "a qubit and a variable"), ("invoke { reset(q) }", "Prep"), ("x := 1e999", "too large"),
        ("invoke { RX(true)(q) }", "an angle must be a real"), ("invoke { H(q)", "ends too soon"),
        ("a[2] := 0", "out of range"), ("a[0] := 1 / 0", "division by zero"), ('import "a.qasm"', "cannot import"),
        ('import "missing.pq"', "there is no file"), ("import missing", "no module"),
    ],
)  # fmt: skip
def test_a_static_fault_is_located(text, message):
    with pytest.raises(protoq.ProtoqError, match=re.escape(message)) as caught:
        hybrid(f"qubit q, r[2]; var x = 1; var a[2] = 0.0\n{text}").check()
    assert caught.value.line == 2


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("qubit r[1000]; invoke { T(r[0]) }", "--max-memory"),
        ("qubit r[10^30]", "--max-memory"),
        ("var m[10^13] = false", "--max-memory"),
        ("qubit q; invoke { for i = 1 to 10^4 { for j = 1 to 10^4 { H(q) } } }", "--max-gates"),
        ("qubit q; invoke { for i = 1 to 10^12 { if false { H(q) } } }", "--max-gates"),
        (
            "qubit q; invoke { for i = 1 to 10^6 { if true { for j = 1 to 999 { H(q) } } } }",
            "--max-gates",
        ),
    ],
)
def test_a_limit_is_met_with_its_flag(text, flag):
    with pytest.raises(protoq.LimitError, match=flag) as caught:
        hybrid(text).run()
    assert caught.value.line == 1


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("t := " + " + ".join(["one"] * 3000), 3000.0),
        ("t := " + "- " * 3000 + "one", 1.0),
        (" else ".join(f"if one == {1199 - i} {{ t := {i} }}" for i in range(1200)), 1198.0),
        ("for i = 1 to one { t := t + 1; " * 500 + "}" * 500, 500.0),
    ],
    ids=["sum", "signs", "else if", "loops"],
)
def test_depth_is_no_obstacle(statements, expected):
    header = "qubit q; var m = false; var t = 0.0; var one = 1\n"
    program = hybrid(f"{header}invoke {{ Meas(q, m); t := real(m); t := 0; {statements}; RX(t)(q) }}; output t")
    assert program.run().shots == program.run(reference=True).shots == [{"t": expected}]
    assert "RX(t_" in program.compile().text and "rx(t_" in program.to_qasm()


def test_the_outline_gives_types_modes_and_comments():
    outline = hybrid("import qft\n-- How many.\nconst n = 2\nqubit r[n]\nfor i = 1 to n { var t = i / 2 }")._outline()
    symbols = {symbol.name: symbol for symbol in outline.symbols}
    assert (symbols["n"].signature, symbols["n"].comment, symbols["n"].span.line) == ("integer, mode C", "How many.", 3)
    assert (symbols["r"].signature, symbols["CP"].signature) == ("register, mode C", "CP(angle)(a, b)")
    assert "Circ" in symbols["qft"].signature and "t" not in symbols
    local = [(span.text, symbol.signature) for span, symbol in outline.mentions if span.text in "it"]
    assert local == [("i", "integer, mode R"), ("i", "integer, mode R"), ("t", "real, mode R")]
