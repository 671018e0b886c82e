import math

import numpy as np
import pytest

import protoq
from protoq import Data
from tests.circuit.oracle import matrix_of, with_controls


def value(expression, source=""):
    program = protoq.loads(source)
    compiled, reference = program.eval(expression), program.eval(expression, reference=True)
    assert repr(compiled) == repr(reference)
    return compiled


def matrix(expression, source=""):
    return matrix_of(protoq.loads(source).circuit(expression)._circuit)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1 + 2 * 3 - 4", 3), ("2 - 5", 0), ("7 / 2", 3), ("7 % 4", 3), ("2 ^ 3 ^ 2", 512), ("0 ^ 0", 1),
        ("10 - 3 - 2", 5), ("1_000", 1000), ("7 / 2.0", 3.5), ("2 - 5.0", -3.0), ("-2 ^ 2", -4.0), ("2 * -3", -6.0),
        ("(1 : Real)", 1.0), ("1e3", 1000.0), ("pi / 2 ^ 2", math.pi / 4), ("π", math.pi), ("floor 2.7", 2),
        ("floor (-2.7)", 0), ("real 3 / 2", 1.5), ("1 / 2.0 ^ 5000", 0.0), ("(-1.0) ^ (10 ^ 400 + 1)", -1.0),
        ("real (10 ^ 400)", math.inf), ("acos 0", math.pi / 2), ("1 :: 2 :: []", [1, 2]), ("1 + 1 :: []", [2]),
        ("true || false && false", True), ("not (1 < 2)", False), ("false && 1 / 0 == 0", False),
        ("true || 1 / 0 == 0", True), ("[(1, left 2)] == [(1, right 2)]", False), ('"a" != "b"', True),
        ("1 ≤ 2", True), ('"a\\n\\"-- b"', 'a\n"-- b'), ("(1, (2, 3))", (1, 2, 3)), ("((1, 2), 3)", ((1, 2), 3)),
        ("()", ()), ("right (left 1)", Data("right", (Data("left", (1,)),))), ("3 |> max 5 |> \\x -> x + 1", 6),
        ("(λx y → x - y) 5 2", 3), ("let f x y = x * y in f 2 3", 6), ("let x = 1 in let x = x + 1 in x", 2),
        ("1 + if false then 1 else 2 + 3", 6), ("if true then (); 1 else (); 2", 1), ("force (lift 3) + 1", 4),
        ("let θ' = 2 in θ' {- a {- nested -} comment -} + 1", 3), ("let o = 1 in 3 -o", 2), ("6 − 2 × 2", 2),
        ("case (1, [2, 3]) of { (0, _) -> 0 | (_, [a, b]) -> a * b | _ -> 9 }", 6),
        ("1 + case 2 of { 0 -> 10 | 1 -> 20 | 2 -> 30 | n -> n }", 31), ("map left [1]", [Data("left", (1,))]),
        ("let f : !(Nat -o Nat) = \\x -> x + 1 in f (f 0)", 2), ("map (\\f -> f 1) [max 2, min 0]", [2, 0]),
    ],
)  # fmt: skip
def test_values(expression, expected):
    result = value(expression)
    assert result == expected
    assert type(result) is type(expected)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("def f x = (x, x)", "Param a => a -o a * a"),
        ("def f (x, _) = x", "Param b => a * b -o a"),
        ("def f x y = ((x, x), lift y)", "(Param a, Param b) => a -o b -o (a * a) * !b"),
        ("def f c = invert c", "(Wires t, Wires u) => Circ(t, u) -o Circ(u, t)"),
        ("def f (g : !(a -o a)) x = g (g x)", "!(a -o a) -o a -o a"),
        ("def f g qs = map g qs", "!(a -o b) -o List a -o List b"),
        ("def f x y = x == y", "Eq a => a -o a -o Bool"),
        ("def f x = x + x", "Nat -o Nat"),
        ("def f x = x + 0.5", "Real -o Real"),
        ("def f : Param s => s -> s ⊗ s = \\x -> (x, x)", "Param s => s -o s * s"),
        ("def f (x : !Nat * Bool + Unit ⊸ Void) = x", "(!Nat * Bool + Unit -o Void) -o !Nat * Bool + Unit -o Void"),
        ("def f (q : Qubit) v = absurd v", "Qubit -o Void -o a"),
        ('def f b q = if b then H q else fail "no"', "Bool -o Qubit -o Qubit"),
        ('def f (q : Qubit) = let g = \\() -> fail "no" in (g, 1)', "Qubit -o (Unit -o a) * Nat"),
        ('def f b (q : Qubit) = if b then \\() -> fail "no" else \\() -> q', "Bool -o Qubit -o Unit -o Qubit"),
        ("def f = (lift true : !!Bool)", "!!Bool"),
        ("def f (v : Void) = case v of {}", "Void -o a"),
        ("type Two a = a * a  def f (p : Two Qubit) = CZ p", "Qubit * Qubit -o Qubit * Qubit"),
        ("data Tag a = Tag Nat  def f (t : Tag Qubit) = (t, t)", "Tag Qubit -o Tag Qubit * Tag Qubit"),
        ("data Op = Op !(Qubit -o Qubit)  def f = let o = Op H in [o, o]", "List Op"),
        ("def f = (g 1, g true)  def g x = x", "Nat * Bool"),
        ("def f n (x : a) = if n == 0 then x else g n x  def g n (y : a) : a = f (n - 1) y", "Nat -o a -o a"),
        ("def f : List !(Qubit -o Qubit) = [H, RZ 0.5]", "List !(Qubit -o Qubit)"),
        ("def f = box[(Qubit * Bit)^2 * Qubit^(1 + 1)] id", "Circ(List (Qubit * Bit) * List Qubit, List (Qubit * Bit) * List Qubit)"),  # noqa: E501
    ],
)  # fmt: skip
def test_types(source, expected):
    assert protoq.loads(source).type("f") == expected


def test_closures_made_in_a_loop_keep_their_own_values():
    source = "def adders n done = if n == 0 then done else adders (n - 1) (lift (\\x -> x + n) :: done)"
    assert value("map (\\f -> force f 10) (adders 3 [])", source) == [11, 12, 13]


def test_a_tail_call_passes_its_arguments_all_at_once():
    assert value("spin 3 1 2", "def spin n a b = if n == 0 then (a, b) else spin (n - 1) b a") == (2, 1)


def test_evaluation_goes_from_left_to_right():
    circuit = value("(X (init0 ()) |> (let a = init1 () in \\b -> (a, b)), [H (init0 ())])")._circuit
    assert [action.name for action in circuit.actions] == ["init0", "X", "init1", "init0", "H"]


def test_each_mention_of_a_definition_evaluates_it_anew():
    assert value("(q, q)", "def q = init0 ()").count().width == 2
    assert np.allclose(matrix("turn; turn", "def turn = gphase 0.5"), np.exp(1j))


def test_a_definition_that_adds_no_gates_is_evaluated_once():
    doubling = "def d0 = size (box H)\n" + "".join(f"def d{n + 1} = d{n} + d{n}\n" for n in range(80))
    assert value("d80", doubling) == 2**80


def test_a_box_inside_a_box_leaves_the_outer_circuit_alone():
    source = "def outer q = let q = H q in gphase 0.5; let inner = box (\\r -> gphase 1; T r) in X (unbox inner q)"
    x, t, h = np.array([[0, 1], [1, 0]]), np.diag([1, np.exp(0.25j * np.pi)]), np.array([[1, 1], [1, -1]]) / 2**0.5
    assert np.allclose(matrix("outer", source), np.exp(1.5j) * x @ t @ h)


def test_huge_global_phases_add_up():
    phases = "gphase 1e308; gphase 1e308; gphase 1"
    assert value(f"box (\\() -> {phases})").count().size == 0
    assert np.allclose(matrix(phases), complex(math.cos(1e308), math.sin(1e308)) ** 2 * np.exp(1j))


def test_wires_that_move_without_gates():
    rotate = "def rotate = box[Qubit * Qubit * Qubit] (\\(a, b, c) -> (b, c, a))"
    expected = np.zeros((8, 8))
    for index in range(8):
        expected[(index << 1 | index >> 2) & 7, index] = 1
    assert value("size rotate", rotate) == 0
    assert np.allclose(matrix("control rotate", rotate), with_controls(expected))
    assert np.allclose(matrix("repeat (3 * 10 ^ 30 + 2) rotate", rotate), expected @ expected)


def test_control_of_with_computed_controls_the_middle_alone():
    counts = value("control (with_computed (box (\\q -> CNOT (H q, init0 ()))) (box CZ))").count()
    assert counts.gates == {"H": 2, "init0": 1, "term0": 1, "CNOT": 2, "CCZ": 1}


def test_counts():
    counts = value("box (\\(a, b) -> let (a, b) = CNOT (H a, T b) in (meas a, delay 700 b))").count()
    assert (counts.size, counts.depth, counts.duration_ns, counts.tcount, counts.exact) == (5, 3, 760, 1, True)
    huge = value("repeat (10 ^ 13) (box (\\q -> T (H q)))").count()
    assert (huge.size, huge.tcount, huge.duration_ns, huge.exact) == (2 * 10**13, 10**13, 20 * 10**13, False)


def test_opaque_gates_are_counted_and_inverted():
    source = "wire Photon  gate Mix : Photon * Photon -o Photon * Photon { duration = 40, inverse = Unmix }"
    counts = value("compose (box Mix) (invert (repeat 2 (box Mix)))", source).count()
    assert (counts.gates, counts.duration_ns) == ({"Mix": 1, "Unmix": 2}, 120)
    assert value("invert (box Unmix)", source).count().gates == {"Mix": 1}


def test_modules(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/kinds.pq").write_text("data Kind = Big | Small  def ghz = 7")
    (tmp_path / "lib/use.pq").write_text('import "kinds.pq"  def weigh k = case k of { Big -> 9 | Small -> 1 }')
    (tmp_path / "main.pq").write_text(
        'import "lib/kinds.pq" as k  import "lib/use.pq"  import "lib/kinds.pq"  import states\n'
        "def size (x : k.Kind) = weigh x  def main = (size k.Big, size Small, ghz)"
    )
    assert protoq.load(tmp_path / "main.pq").eval() == (9, 1, 7)


def test_a_name_from_two_imports_is_refused_only_where_it_is_used(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.pq").write_text(f"def same = 1  def {name} = 2")
    (tmp_path / "main.pq").write_text('import "a.pq"  import "b.pq"  def main = a + b')
    program = protoq.load(tmp_path / "main.pq")
    assert program.eval() == 4
    with pytest.raises(protoq.ProtoqError, match="ambiguous"):
        program.eval("same")


def test_a_program_survives_an_error_in_the_middle_of_a_box():
    program = protoq.loads("def f n = box (\\q -> RZ (1 / real n) (H q))")
    with pytest.raises(protoq.ProtoqError, match="division by zero"):
        program.eval("f 0")
    assert program.eval("f 1").count().gates == {"H": 1, "RZ": 1}


def test_the_derivation_shows_each_rule_with_its_labels():
    lines = []
    protoq.loads("").eval("box (\\q -> H q)", trace=lines.append)
    assert "(app) H ℓ0 ⇓ ℓ1    appends H: ℓ0 → ℓ1" in [line.strip() for line in lines]
    assert lines[-1].startswith("(box)")
