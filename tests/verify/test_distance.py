"""`~[error]` against distances found by scanning the global phase, and against closed formulas."""

import random
from math import sin

import numpy as np
import pytest

import protoq
from protoq.circuit import gates
from protoq.verify.distance import engine
from protoq.verify.findings import Budget, Exhausted, Near, Proved, Refuted
from tests.verify import dense
from tests.verify.random_pairs import ANGLES, Move, build, random_gate, rewritten, through_and

PRELUDE = r"""
import qft
def each n angle = box[Qubit^n] (map (RZ angle))
def leaky angle q = term0 (RX angle (init0 ())); (q : Qubit)
def short_qft n = box[Qubit^n] (\qs -> transform qs [])
def transform qs done = case qs of {
  [] -> done | q :: rest -> let (q, rest) = rotate 1 (H q) rest in transform rest (q :: done) }
def rotate k t cs = case cs of { [] -> (t, []) | c :: rest ->
  let (c, t) = if k < 14 then CP (pi / 2.0 ^ k) (c, t) else (c, t) in
  let (t, rest) = rotate (k + 1) t rest in (t, c :: rest) }
"""


def verdict(claim):
    return protoq.loads(f"{PRELUDE}\ncheck {claim}").check().checks[0].verdict


@pytest.mark.parametrize(
    ("left", "right", "distance"),
    [
        ("RZ 0.01", "id", 2 * sin(0.01 / 4)),
        ("RZ 1e-11", "id", 5e-12),
        ("X", "Z", 2**0.5),
        ("each 5 0.5", "each 5 0", 2 * sin(2.5 / 4)),
        ("leaky 0.002", "id", sin(0.001)),
        ("repeat (10^7) (box (RX 1e-9))", "box id", 2 * sin(0.01 / 4)),
        (r"\() -> RY 0.2 (init0 ())", r"\() -> init0 ()", 2 * sin(0.05)),
        (
            r"box[Qubit^30 * Qubit] (\(qs, q) -> (map T qs, RX 0.01 q))",
            r"box[Qubit^30 * Qubit] (\(qs, q) -> (map T qs, q))",
            0.005,
        ),
    ],
)
def test_the_verdict_turns_at_the_distance(left, right, distance):
    assert verdict(f"({left}) ~[{distance * 1.01!r}] {right}") == "proved"
    assert verdict(f"({left}) ~[{distance * 0.99!r}] {right}") == "refuted"


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("qft 20 ~[0.01] short_qft 20", "proved"),
        ("qft 20 ~[0.00001] short_qft 20", "refuted"),
        ("each 40 0.01 ~[0.21] each 40 0", "proved"),
        ("each 40 0.01 ~[0.19] each 40 0", "refuted"),
        ("approximate 0.0001 (each 20 0.3) ~[0.002] each 20 0.3", "proved"),
        (r"(\q -> meas (RX 0.001 q)) ~[0.001] meas", "proved"),
        (r"(\q -> meas (X q)) ~[0.001] meas", "refuted"),
        (r"(\q -> S (S q)) ~[0] Z", "proved"),
        ("RZ 1e-12 ~[0] id", "refuted"),
    ],
)
def test_bounds(claim, expected):
    assert verdict(claim) == expected


def scanned(left, right):
    """The distance, if both sides are clean."""
    identity = np.eye(2 ** len(left.input_types))
    (first,), (second,) = (dense.run(side, identity) for side in (left, right))
    turns = np.exp(1j * (np.angle(np.vdot(second, first)) + np.linspace(-1, 1, 401) ** 3 * np.pi))
    return np.linalg.norm(first[:, 0] - turns[:, None, None] * second[:, 0], 2, axis=(1, 2)).min()


def test_no_method_contradicts_a_scan_of_the_phase():
    proofs = 0
    for seed in range(40):
        rng = random.Random(seed)
        moves = [random_gate(rng, 3, ANGLES) for _ in range(6)] + [Move(through_and("term"), (0, 1, 2))] * (seed % 2)
        others = rewritten(rng, 3, moves, "unitary") if seed % 3 else list(moves)
        for _ in range(rng.randint(1, 3)):
            turn = Move(rng.choice([gates.RX, gates.RZ]), (rng.randrange(3),), (rng.choice([0.05, 0.3, 2.0]),))
            others.insert(rng.randrange(len(others)), turn)
        left, right = build(3, moves), build(3, others)
        distance = scanned(left, right)
        for error in (0.9 * distance, 1.1 * distance, 2 * distance):
            expected = Near if error > distance else Refuted
            assert isinstance(engine.by_matrices(left, right, error, Budget(10)), expected), seed
            for method in (engine.by_rotations, engine.by_gates):
                found = method(left, right, error, Budget(10), lambda _: Proved())
                assert isinstance(found, expected) or not isinstance(found, Near | Refuted), (seed, method)
                proofs += isinstance(found, Near)
    assert proofs > 40


def test_a_list_after_the_tilde_is_still_a_list():
    program = "def only cs = case cs of { c :: _ -> c | [] -> box X }\ncheck H ~ [box H] |> only\ncheck H ~[0.1] box H"
    assert protoq.loads(program).check().ok


@pytest.mark.parametrize(("error", "message"), [("true", "`Real` or a `Nat`"), ("-0.1", "a number from 0")])
def test_the_error_is_a_number_from_zero(error, message):
    with pytest.raises(protoq.ProtoqError, match=message):
        protoq.loads(f"check H ~[{error}] H").check()


def test_a_wide_body_that_repeats_is_not_made_a_matrix():
    source = "compose (box (\\() -> init_register 18 0)) (repeat 100000 (box[Qubit^18] (map T)))"
    circuit = protoq.loads("").circuit(source)._circuit
    with pytest.raises(Exhausted):
        engine.by_matrices(circuit, circuit, 0.1, Budget(0.1))
