import hashlib
import math
import struct
from pathlib import Path

import pytest

import protoq
from protoq.circuit.counting import tally
from tests.conftest import ROOT
from tests.logic.tables import run_all

STOPPED = sorted((Path(__file__).parent / "stopped").glob("*.pq"))
PROGRAM = protoq.loads("""
import oracles
import arith
data Colour = Red | Green | Blue
def colour x = if x == 0 then Red else if x < 5 then Green else Blue
def words n = pair (nat n) (nat n)
def ones bits = case bits of { [] -> 0 | b :: rest -> if b then 1 + ones rest else ones rest }
def gcd fuel a b = if fuel == 0 || b == 0 then a else gcd (fuel - 1) b (a % b)
def chain bits = foldr (\\b (next : !(Nat -o Nat)) -> lift (\\n -> if b then next (n + 1) else next n)) (lift id) bits
def scaled k = lift (\\x -> k * x + 1)
def count_down n x = if n == 0 then x else count_down (n - 1) x
def each (f : !(a -o a)) xs = do { for x in xs { f x }; return uncons xs }
def ten a b c d e f g h i j = a + b + c + d + e + f + g + h + i + 2 * j
""")


def gates(expression):
    return PROGRAM.circuit(expression).count().gates


@pytest.mark.parametrize("reference", [False, True])
@pytest.mark.parametrize(
    ("function", "meaning"),
    [
        ("scaled 3", lambda x: 3 * x + 1),
        ("min 4", lambda x: min(4, x)),
        ("id", lambda x: x),
        ("ten 1 1 1 1 1 1 1 1 1", lambda x: 9 + 2 * x),
        ("let (f : !(Nat -o Nat)) = ten 0 0 0 0 0 0 0 0 1 in \\x -> f (f x)", lambda x: 4 * x + 3),
        ("let (f : !(Nat -o Nat -o Nat)) = max in let k = 2 in \\x -> f k x", lambda x: max(2, x)),
        ("let fs = [scaled 1, lift (min 1)] in \\x -> nth (x % 2) fs x", lambda x: 1 if x % 2 else x + 1),
        ("\\x -> case colour x of { Red -> 7 | Green -> x | Blue -> 1 }", lambda x: 7 if x == 0 else x if x < 5 else 1),
        ("\\x -> case (if x < 3 then left x else right [x]) of { left n -> n | right l -> sum l }", lambda x: x),
        ("\\x -> gcd 6 6 x", lambda x: math.gcd(6, x)),
        ("\\x -> chain (to_bits 5 (x * x)) 0", lambda x: (x * x % 32).bit_count()),
        ("\\x -> if x > 2 then size (box[Qubit^3] (map H)) + floor (sqrt 17.0) else 0", lambda x: 7 * (x > 2)),
        ("\\x -> x + width (phase_oracle (nat 3) (\\y -> y == 7))", lambda x: x + 4),
        ("\\x -> length (if x * x == 2 then [] else [x])", lambda x: 1),
        ("\\x -> if x * (x + 1) % 2 == 1 then sum (range 0 x) + floor (real x) else x", lambda x: x),
        ('\\x -> if x * x % 4 == 3 then fail "no square is" else 12 / (x * x % 4 + 1)', lambda x: 12 // (x % 2 + 1)),
        ("\\x -> sum (nth (x * x % 4) [[1], [2], [], []])", lambda x: 1 + x % 2),
        ("\\x -> let (v : Bool^n) = to_bits 3 x in let [a, _, _] = v in if a then n else 0", lambda x: 3 * (x > 3)),
        ("\\x -> do { let row = range 0 9; return sum row[x:x + 2] }", lambda x: 2 * x + 1),
        ("\\x -> do { let g = [[0, 0], [0, 0]]; max x g[x / 4][x % 2]; return g[1][0] }", lambda x: x * (x in (4, 6))),
        ("\\x -> do { let f = lift (\\y -> x + y); max 5 x; return f x }", lambda x: x + max(5, x)),
        ("\\x -> fst (each (min x) [3, 5]) + x", lambda x: min(x, 3) + x),
        ("\\x -> (2 ^ 70 * x - 2 ^ 71) / 2 ^ 69", lambda x: max(2 * x - 4, 0)),
    ],
)  # fmt: skip
def test_what_a_function_may_do(function, meaning, reference):
    circuit = PROGRAM.eval(f"xor_oracle (nat 3) (nat 5) ({function})", reference=reference)._circuit
    assert run_all(circuit)[0][::32] == [x << 5 | meaning(x) % 32 for x in range(8)]


def test_a_call_that_both_branches_make_is_evaluated_once():
    circuit = PROGRAM.circuit("xor_oracle (list 60 bool) (nat 6) ones")
    bits = "110" * 20
    assert circuit.simulate(bits + "000000").probabilities == {f"{bits}{40:06b}": 1}


def test_a_loop_on_known_values_takes_no_room():
    with protoq.limits(recursion=2000):
        assert gates("phase_oracle bool (\\b -> b && count_down 10000 b)") == {"Z": 1}


@pytest.mark.parametrize("n", [1, 4, 8, 32])
def test_toffoli_counts(n):
    assert gates(f"xor_oracle (words {n}) bool (\\(x, y) -> x < y)")["CCX"] <= 2 * n
    assert gates(f"xor_oracle (words {n}) (nat {n + 1}) (\\(x, y) -> x + y)")["CCX"] <= 2 * n
    assert gates(f"xor_oracle (words {n}) (nat {n}) (\\(x, y) -> x * y)")["CCX"] <= 2 * n * n


def test_nothing_is_computed_twice_or_for_nothing():
    assert gates("xor_oracle (words 8) bool (\\(x, y) -> x * y % 2 == 1)")["CCX"] == 2
    twice = gates("xor_oracle (words 8) (words 8) (\\(x, y) -> (x * y, y * x))")
    assert twice["CCX"] == gates("xor_oracle (words 8) (nat 8) (\\(x, y) -> x * y)")["CCX"]
    assert gates("xor_oracle (list 9 bool) bool (foldl xor false)") == {"CNOT": 9}


def test_control_reaches_only_the_copy():
    oracle = "xor_oracle (words 2) bool (\\(x, y) -> x * y == 2)"
    plain, controlled = gates(oracle), gates(f"control ({oracle})")
    assert controlled == plain | {"CCX": plain["CCX"] + 1, "CNOT": plain["CNOT"] - 1}
    signs = run_all(PROGRAM.circuit("control (phase_oracle (nat 3) (\\x -> x != 5))")._circuit)[1]
    assert signs == [0] * 8 + [x != 5 for x in range(8)]


def test_measuring_undoes_every_and():
    for oracle in ["xor_oracle (words 8) (nat 9) (\\(x, y) -> x + y)", "lookup 4 5 (range 1 17)"]:
        assert PROGRAM.eval(f"tcount (minimize_t ({oracle}))") <= 4 * gates(oracle)["init0"]


def test_codes_and_specifications_are_parameters():
    assert repr(PROGRAM.eval("let c = nat 2 in (c, maps c c id)")) == "(<code>, <specification>)"
    assert PROGRAM.type("pair (bool : Code Bool Qubit) (nat 1)") == "Code (Bool * Nat) (Qubit * List Qubit)"


def test_an_unchecked_program_gets_an_error_and_not_a_crash(cli, tmp_path):
    (path := tmp_path / "a.pq").write_text("import oracles\ndef main = phase_oracle 3 id\n")
    assert "run-time type error" in cli("run", "--unchecked", path).err
    assert cli("run", "--unchecked", path, "-e", "size (phase_oracle bool id)").out == "1\n"


@pytest.mark.parametrize("path", STOPPED, ids=[path.stem for path in STOPPED])
def test_what_cannot_be_a_circuit_is_refused_alike_by_both_evaluators(path, refused, cli):
    refused(path, "run")
    assert cli("run", path.name, "--reference").err == cli("run", path.name).err


def test_the_circuit_of_sha256_gives_the_digest():
    program, message = protoq.load(ROOT / "examples/oracles/sha256.pq"), b"oracles from ordinary functions"
    block = message + b"\x80" + bytes(55 - len(message)) + struct.pack(">Q", 8 * len(message))
    given = "".join(f"{byte:08b}" for byte in struct.pack(">8I", *program.eval("initial")) + block)
    circuit = program.circuit("circuit")
    digest = "".join(f"{byte:08b}" for byte in hashlib.sha256(message).digest())
    assert circuit.simulate(given + "0" * 256, method="bits").probabilities == {given + digest: 1}
    assert tally(circuit._circuit).gates["CCX"] <= 50_000


def test_the_searches_among_the_examples():
    factors = protoq.load(ROOT / "examples/oracles/factoring.pq").circuit().simulate().probabilities
    assert factors[f"{11:04b}{13:04b}"] + factors[f"{13:04b}{11:04b}"] > 0.99
    found = protoq.load(ROOT / "examples/oracles/colouring.pq").circuit().simulate().probabilities
    proper = [(a, b, c, b) for a in range(3) for b in range(3) for c in range(3) if len({a, b, c}) == 3]
    assert sum(found["".join(f"{colour:02b}" for colour in colours)] for colours in proper) > 0.98


@pytest.mark.parametrize("reference", [False, True])
def test_a_function_made_in_a_block_sees_its_variables_as_they_then_were(reference):
    made = PROGRAM.eval(
        """do {
          let table = [0, 0]; let k = 0; let made = [];
          for i in range 0 2 {
            max (i + 2) table[i]; max i k;
            let c = xor_oracle (nat 1) (nat 3) (\\x -> do { max 1 table[1]; return table[x] + k });
            append [c] made
          }
          return made
        }""",
        reference=reference,
    )
    assert [run_all(circuit._circuit)[0][::8] for circuit in made] == [[3, 8 + 4], [2, 8 + 1]]


@pytest.mark.parametrize("depth", range(200, 208))
def test_a_stack_that_overflows_where_no_input_goes_hides_no_later_error(depth):
    program = protoq.loads("""
import oracles
def find n x = if n > 1000000 then 0 else if x == n % 8 then n else 0 + find (n + 1) x
def f x = let k = find 0 x in length (if x == 0 then [k] else [k, k])
""")
    with protoq.limits(recursion=depth), pytest.raises(protoq.ProtoqError, match="length cannot depend"):
        program.circuit("xor_oracle (nat 3) (nat 3) f")
