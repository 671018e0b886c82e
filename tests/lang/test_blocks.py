import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import library

import protoq
from protoq.circuit.walk import Walk
from protoq.lang import indexing
from tests.circuit.oracle import matrix_of, operator
from tests.lang.test_soundness import comparable


def run(text):
    program = protoq.loads(text if "def main" in text else f"def main = {text}")
    value = program.eval()
    assert comparable(value) == comparable(program.eval(reference=True))
    return value


def gates(text):
    return [f"{gate.name} {' '.join(map(str, wires))}" for gate, wires in Walk(run(text)._circuit)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("do { }", ()),
        ("do { let xs = []; for i in reverse (reverse (range 0 3)) { (\\xs -> i :: xs) xs } return xs }", [2, 1, 0]),
        ("do { let xs = []; for i in reverse (reverse [4, 5]) { (\\xs -> i :: xs) xs } return xs }", [5, 4]),
        ("do { ;; let x = 1; return x + 1; }", 2),
        ("do { let xs = [[1, 2], [3, 4]]; return (xs[1][0], xs[0][1:], xs[:1], xs[1][1:1]) }", (3, [2], [[1, 2]], [])),
        ("do { let xs = [1, 2, 3]; swap (xs[0], xs[2]); reverse xs[:2]; return xs }", [2, 3, 1]),
        ("do { let xs = [1, 2]; let ys = xs; let f = \\() -> xs; swap (xs[0], xs[1]); return (xs, ys, f ()) }",
         ([2, 1], [1, 2], [1, 2])),
        ("let xs = [1, 2] in (do { swap (xs[0], xs[1]); return xs }, xs)", ([2, 1], [1, 2])),
        ("do { let k = 0; for i in range 1 5 { (\\k -> k + i) k } return k }", 10),
        ("do { let k = 1; for i in range 0 3 { let k = k + i; let _ = k } return k }", 1),
        ("do { let (a, b) = (0, 1); for _ in range 0 10 { (\\(a, b) -> (b, a + b)) (a, b) } return a }", 55),
        ("do { let xs = [1, 2]; for x in xs { (\\x -> x + 1) x } return xs }", [1, 2]),
        ("do { let k = 0; let xs = [1, 2]; for x in xs { for y in xs { (\\k -> k + x * y) k } } return k }", 9),
        ("do { let x = case 1 of { 0 -> 5 | _ -> 6 } let y = do { return x } return y }", 6),
        ("do { let bs = [true, false, true]; for i in range 0 2 { xor bs[i] bs[i + 1] } return bs }",
         [True, True, False]),
        ("do { let x = 0.0; let b = x<-1.0; return b }", False),
        ("do { let k = 3; r <- (\\k -> (k + 1, k * k)) k; return (k, r) }", (4, 9)),
        ("do { let twice x = 2 * x; return if true then twice (twice 1) else 0 }", 4),
        ("do { let compute = 1; let use = 2; let control = 3; return compute + use + control }", 6),
        ("def do for return = for + return\ndef compute use = use\ndef main = do (compute 1) 2", 3),
        ("def f xs = length xs\ndef main = (f[1, 2], do { return f [1, 2, 3] })", (2, 3)),
        ("def f (a : Nat^(2 * n), b : Nat^n) = n\ndef main = f ([1, 2], [3])", 1),
        ("def f (rows : (Bool^k)^n) = (n, k)\ndef main = [f [[true, true]], f []]", [(1, 2), (0, 0)]),
        ("def f (c : Circ(Qubit^n, Qubit^n)) = n\ndef main = f (box[Qubit^5] id)", 5),
        ("case [1, 2, 3] of { [] -> 0 | (x :: rest : Nat^n) -> n + x }", 4),
        ("let [[a], [b]] = [[1], [2]] in (\\[c, d] -> a + b + c + d) [3, 4]", 10),
        ("def f (a : Qubit^3, b) = (map H a, X b)\ndef main = width (box f)", 4),
        ("def n = 2\ndef main = width (box (\\(c, qs : (Qubit^n)^3) -> (H c, qs)))", 7),
        ("let k = 2 in let f x = x + k in let g = f in (f (g 1), map g [1, 2])", (5, [3, 4])),
        ("let f = if true then not else (let k = 1 in \\b -> k > 0) in f (f true)", True),
        ("let turn = RZ 0.5 in let unused = \\x -> x + 1 in size (box (\\q -> turn (turn q)))", 2),
        ("(nth 9 (range 0 20), xor true true)", (9, False)),
        ("(all (\\x -> x > 1) [], all not [true], any (\\x -> x > 1) [1, 2])", (True, False, True)),
        ("(abs (-2), log (exp 0), tan (atan 0), log 0, exp 1000)", (2, 0, 0, -np.inf, np.inf)),
        ("def xor a = a\ndef nth = 1\ndata Kind = U | CSWAP\ndef main = (xor nth, U == U)", (1, True)),
    ],
)  # fmt: skip
def test_values(text, expected):
    assert run(text) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("control c { X qs[1] }", ["CNOT 0 2"]),
        ("control (not c, qs[:1]) { X qs[1] }", ["X 0", "CCX 0 1 2", "X 0"]),
        ("control c { control not qs[0] { Z qs[1] } }", ["X 1", "CCZ 0 1 2", "X 1"]),
        ("control c { compute { H qs[0] } use { X qs[0] } }", ["H 1", "CNOT 0 1", "H 1"]),
        ("control c { reverse qs }", ["CSWAP 0 1 2"]),
        ("control [] { T c } repeat 0 { X c } invert { }", ["T 0"]),
        ("compute { reverse qs; S qs[0] } use { T qs[0] } X qs[0]", ["S 2", "T 2", "Sdg 2", "X 1"]),
        ("compute { let qs = init0 () :: qs } use { CNOT (c, qs[1]) } X qs[0]",
         ["init0 4", "CNOT 0 1", "term0 4", "X 1"]),
        ("b <- measure c; when not b { X qs[0] } discard_bit b",
         ["measure 0 3", "bit_not 3", "when X 3 1", "bit_not 3", "discard_bit 3"]),
        ("let pairs = zip [c] [init0 ()]; for (a, b) in pairs { let (b, a) = CNOT (a, b) } "
         "let [(b, c)] = pairs; term0 b", ["init0 3", "CNOT 0 3", "term0 3"]),
        ("for q in replicate 2 (init0 ()) { CNOT (c, q); discard q }",
         ["init0 3", "init0 4", "CNOT 0 3", "discard 3", "CNOT 0 4", "discard 4"]),
        ("let bits = []; for q in qs { b <- measure q; let bits = b :: bits } for b in id bits { discard_bit b }",
         ["measure 1 3", "measure 2 4", "discard_bit 4", "discard_bit 3"]),
        ("qs[0] |> H; repeat 2 (box T) c; control (box Z) (c, qs[1])", ["H 1", "T 0", "T 0", "CZ 0 2"]),
    ],
)  # fmt: skip
def test_gates(body, expected):
    assert gates(f"box (\\(c : Qubit, qs : Qubit^2) -> do {{ {body}; return (c, qs) }})") == expected


def test_when_may_replace_a_wire():
    text = "box (\\(b, q) -> do { when b { discard_bit (meas q); let q = init1 () } H q; return (b, q) })"
    claims = f"def main = {text}\ncheck (\\q -> let (b, q) = apply (main, (bit true, q)) in discard_bit b; q) : -X"
    assert protoq.loads(claims).check().ok


def test_repeat_costs_the_same_at_any_count():
    assert run("size (box (\\q -> do { repeat 10 ^ 30 { H q; T q } return q }))") == 2 * 10**30


@pytest.mark.parametrize(
    "statement",
    ["control qs[i] { X qs[i + 1] }", "swap (qs[i], qs[i + 1])", "step i qs", "RZ angles[i] qs[i]",
     "compute { swap (qs[i], qs[i + 1]) } use { map H qs[i:i + 2] }"],
)  # fmt: skip
def test_a_statement_does_not_walk_its_register(statement, monkeypatch):
    walked, items_of = [], indexing.items_of
    monkeypatch.setattr(indexing, "items_of", lambda rest: walked.append(items := items_of(rest)) or items)
    program = protoq.loads(f"""
        def step i (qs : Qubit^n) = do {{ H qs[n - 1 - i]; return qs }}
        def main = box (\\(qs : Qubit^300) -> do {{
          let angles = map real (range 0 300);
          for i in range 0 299 {{ {statement} }}
          return qs
        }})""")
    circuit = program.eval()._circuit
    assert sum(map(len, walked)) <= 600
    assert max(map(len, circuit.operands), default=0) <= 2


def test_binding_a_parameter_again_in_vain_is_warned_of():
    with warnings.catch_warnings(record=True, action="always") as heard:
        assert protoq.loads("def main = do { let k = 0; for i in [1] { let k = k + i } return k }").eval() == 0
    assert ["nothing reads this `k`" in str(warning.message) for warning in heard] == [True]


def test_loops_nested_past_pythons_limit_are_refused():
    with pytest.raises(protoq.LimitError, match="nested too deeply"):
        protoq.loads("def main = do { " + "for i in [1] { " * 25 + "}" * 26).eval()


@pytest.mark.parametrize(
    ("text", "gate"),
    [
        ("U 0.3 0.5 1.9", library.UGate(0.3, 0.5, 1.9)),
        ("CRZ 0.7", library.CRZGate(0.7)),
        ("RXX 0.7", library.RXXGate(0.7)),
        ("RZZ 0.7", library.RZZGate(0.7)),
        ("CSWAP", library.CSwapGate()),
    ],
)
def test_library_gates_are_qiskits(text, gate):
    assert np.allclose(matrix_of(run(f"box ({text})")._circuit), operator(gate))


def test_controls_asks_for_its_values():
    expected = QuantumCircuit(3)
    expected.append(library.RYGate(0.4).control(2, ctrl_state=0b01, annotated=True), range(3))
    assert np.allclose(matrix_of(run("controls [true, false] (box (RY 0.4))")._circuit), operator(expected))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("replace (box T) (box S) (repeat 2 (invert (box Tdg)))", ["S 0", "S 0"]),
        ("replace (box X) (box Y) (tensor (box X) (box CNOT))", ["Y 0", "CNOT 1 2"]),
        ("replace (box H) (box Z) (tensor (control (box H)) (when (box H)))", ["CZ 0 1", "when Z 2 3"]),
        ("replace (box CCX) (box CCZ) (control (box CCX))", ["CCCZ 0 1 2 3"]),
        ("replace (box (RZ 1)) (box X) (box (\\q -> RZ 2 (RZ 1 q)))", ["X 0", "RZ 0"]),
        ("replace (box H) (box S) (with_computed (box H) (box X))", ["S 0", "X 0", "S 0"]),
        ("control (replace (box H) (box S) (with_computed (box H) (box X)))", ["CS 0 1", "CNOT 0 1", "CS 0 1"]),
        ("control (replace (box H) (box Y) (with_computed (box H) (box X)))", ["Y 1", "CNOT 0 1", "Y 1"]),
        ("replace (box H) (box reset) (with_computed (box H) (box X))", ["reset 0", "X 0", "reset 0"]),
        (
            "gate G : Qubit -o Qubit { inverse = Gdg }\n"
            "def main = control (replace (box G) (box T) (with_computed (box G) (box X)))",
            ["T 1", "CNOT 0 1", "Tdg 1"],
        ),
        ("replace (box T) (box X) (with_computed (box Tdg) (box Z))", ["Tdg 0", "Z 0", "X 0"]),
        ("replace (box meas) (box (\\q -> meas (H q))) (box (\\q -> meas (X q)))", ["X 0", "H 0", "meas 0"]),
        ("gate G : Qubit -o Qubit { inverse = Gdg }\ndef main = replace (box G) (box T) (invert (box G))", ["Tdg 0"]),
    ],
)
def test_replace(text, expected):
    assert gates(text) == expected


def test_replacing_a_toffoli_by_its_gates_leaves_a_computation_uncontrolled():
    counts = run("control (replace (box CCX) (decompose (box CCX)) (with_computed (box CCX) (box CCZ)))").count()
    assert (counts.tcount, counts.gates["CCCZ"]) == (14, 1)


def test_control_of_a_computation_replaced_twice_is_the_identity_when_off():
    once = "replace (box X) (box (\\q -> H (Z (H q)))) (with_computed (box (\\q -> T (X q))) (box S))"
    twice = f"replace (box Z) (box (\\q -> H (Y (H q)))) ({once})"
    plain, controlled = (matrix_of(run(text)._circuit) for text in (twice, f"control ({twice})"))
    assert np.allclose(controlled, np.kron(np.diag([1, 0]), np.eye(2)) + np.kron(np.diag([0, 1]), plain))


def test_replace_keeps_subcircuits():
    assert run("tcount (replace (box CCX) (decompose (box CCX)) (repeat (10 ^ 20) (box CCX)))") == 7 * 10**20


@pytest.mark.parametrize(("inverse", "expected"), [("Kick", ("Kick", (-0.5,))), ("Undo", ("Undo", (0.5,)))])
def test_an_opaque_gate_with_a_parameter(inverse, expected):
    text = f"gate Kick : Real -o Qubit -o Qubit {{ inverse = {inverse} }}\ndef main = invert (box (Kick 0.5))"
    assert [(gate.name, gate.parameters) for gate, _ in Walk(run(text)._circuit)] == [expected]


def test_an_opaque_gate_with_a_parameter_may_make_its_wire():
    assert gates("wire W\ngate Make : Nat -o Unit -o W\ndef main = box (Make 3)") == ["Make 0"]
