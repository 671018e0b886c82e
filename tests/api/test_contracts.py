import json
import os
import random

import pytest

import protoq
from protoq.api.contracts import decide_specification
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.decomposition import decompose
from protoq.circuit.walk import flatten
from protoq.optimize.optimizer import minimize_t
from tests.conftest import ROOT
from tests.lang.symbolic.functions import INPUT_BITS, PREAMBLE, Functions
from tests.logic.tables import run_all

HEAD = """import oracles
import arith
def words n = pair (nat n) (nat n)
def adds n = maps (words n) (words n) (\\(a, b) -> (a, a + b))
def same = maps bool bool id
"""


def check(claim):
    (found,) = protoq.loads(f"{HEAD}check {claim}").check().checks
    return found


@pytest.mark.parametrize(
    "claim",
    [
        "adder 64 |= adds 64",
        "adder 3 ⊨ adds 3",
        "decompose (adder 8) |= adds 8",
        "optimize (adder 8) |= adds 8",
        "minimize_t (carry_adder 8) |= adds 8",
        "X |= maps bool bool not",
        "(\\q -> gphase 1.0; q) |= same",
        "Z |= maps_if bool bool id id",
        "SWAP |= maps (pair bool bool) (pair bool bool) swap",
        "(\\q -> CNOT (q, init0 ())) |= maps bool (pair bool bool) (\\b -> (b, b))",
        "box[Qubit^2] id |= maps_if (nat 2) (nat 2) (\\x -> x > 0) (\\x -> x * x / x)",
        "lookup 2 4 [3, 0, 9, 15] |= maps_if (pair (nat 2) (nat 4)) (pair (nat 2) (nat 4)) (\\(_, y) -> y == 0) "
        "(\\(i, _) -> (i, nth i [3, 0, 9, 15]))",
    ],
)
def test_true_claims(claim):
    found = check(claim)
    assert (found.verdict, found.counterexample) == ("proved", None)


@pytest.mark.parametrize(
    ("claim", "explanation", "counterexample"),
    [
        (
            "adder 4 |= maps (words 4) (words 4) (\\(a, b) -> (a, if a == 3 && b == 5 then 9 else a + b))",
            "on (3, 5) the circuit gives (3, 8), and the specification (3, 9)",
            "(3, 5)",
        ),
        (
            "(\\q -> let (q, a) = CNOT (q, init0 ()) in term0 a; q) |= same",
            "on true the circuit is not `clean`: the `term0` at <input>:6:49 meets a dirty ancilla",
            "true",
        ),
        ("T |= same", "on false and on true the outputs are right, but their phases differ by π/4", "true"),
        (
            "H |= maps_if bool bool id id",
            "on true the circuit gives false with probability 0.5, and the specification true",
            "true",
        ),
        (
            "(\\q -> let (q, a) = CNOT (q, init0 ()) in discard a; q) |= same",
            "on false and on true the outputs are right, but what is measured or discarded tells them apart, "
            "so their relative phase is lost",
            "true",
        ),
    ],
)
def test_a_refutation_speaks_in_the_values_of_the_codes(claim, explanation, counterexample):
    found = check(claim)
    assert (found.verdict, found.explanation, found.counterexample) == ("refuted", explanation, counterexample)


@pytest.mark.parametrize("times", [1, 10**20])
def test_a_condition_that_no_input_meets_is_pointed_out(times):
    found = check(f"repeat {times} (box[Qubit^3] (map X)) |= maps_if (nat 3) (nat 3) (\\x -> x * x == 2) (\\_ -> 1)")
    assert (found.verdict, found.explanation) == ("proved", "but only because no input meets the condition")


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("adder 3 |= adds 4", "the two sides of `|=` have lists of different lengths"),
        ("H |= box H", "this is `Circ(Qubit, Qubit)`, which is not a specification"),
        ("CNOT |= same", "Spec (Qubit * Qubit) (Qubit * Qubit)"),
        ("box[Qubit^2] id |= maps_if (nat 2) (nat 2) (\\x -> x > 0) (\\x -> 1 / (3 - x))", "zero, on the input 3"),
        ("box[Qubit^2] id |= maps_if (nat 2) (nat 2) (\\x -> 1 / x > 0) id", "division by zero, on the input 0"),
        ("box[Qubit^2] id |= maps (nat 2) (list 2 bool) (to_bits 3)", "a list of 3 items"),
        ("G |= same\ngate G : Qubit -o Qubit", "opaque"),
    ],
)
def test_ill_formed_claims(claim, message):
    with pytest.raises(protoq.ProtoqError) as refusal:
        check(claim)
    assert message in str(refusal.value)
    assert refusal.value.line == 6


def test_a_specification_past_a_limit_is_undecided():
    assert check("box[Qubit^2048] id |= maps (nat 2048) (nat 2048) (\\x -> x ^ 9)").verdict == "undecided"


def test_the_command_gives_the_counterexample(cli):
    result = cli("check", "--json", ROOT / "examples/oracles/faulty_adder.pq")
    right, wrong = json.loads(result.out)["checks"]
    assert (result.status, right.keys(), wrong["verdict"]) == (1, {"line", "verdict"}, "refuted")
    a, b = map(int, wrong["counterexample"].strip("()").split(", "))
    adder = protoq.load(ROOT / "examples/oracles/faulty_adder.pq").circuit("hasty_adder")
    assert adder.simulate(f"{a:04b}{b:04b}").probabilities != {f"{a:04b}{(a + b) % 16:04b}": 1}


def mutated(circuit, rng):
    """The circuit with one gate dropped, or one flip or sign added."""
    operations = list(flatten(circuit).operations)
    builder, spot = Builder(circuit.input_shape), rng.randrange(len(operations) + 1)
    place = dict(enumerate(builder.inputs))
    added = rng.choice([None, None, gates.X, gates.CNOT, gates.CCX, gates.Z, gates.CZ, gates.CCZ])
    for index, (action, wires) in enumerate(operations):
        if index == spot and added:
            builder.gate(added, *rng.sample(list(builder.alive), len(added.inputs)))
        if index != spot or added or action.gate.matrix is None:
            builder.replay(action, wires, place)
    return builder.finish(builder.inputs, circuit.input_shape)


@pytest.mark.parametrize("seed", range(int(os.environ.get("PROTOQ_CASES", 100)) // 10))
def test_the_verdict_is_that_of_trying_every_input(seed):
    functions, rng, inputs = Functions(seed), random.Random(seed), range(2 ** (INPUT_BITS + 1))
    program = protoq.loads(f"""{PREAMBLE}
        def f = {functions.function("B", 2)}
        def meets = {functions.function("B", 1) if seed % 2 else "always"}
        def always _ = true
        def both = pair taken bool
        check xor_oracle taken bool f |= maps_if both both (\\(x, _) -> meets x) (\\(x, y) -> (x, xor y (f x)))
    """)
    (claim,) = program._claims
    oracle, spec = program._run(claim.subject), program._run(claim.claim)
    rows = program.eval(f"map (\\n -> (meets (decode n), f (decode n))) (range 0 {len(inputs) // 2})")
    cared = [x for x in inputs if rows[x >> 1][0]]
    for circuit in [oracle, *[mutated(oracle, rng) for _ in range(9)]]:
        outputs, signs = run_all(circuit)
        wrong = {x for x in cared if outputs[x] != x ^ rows[x >> 1][1]}
        holds = not wrong and len({signs[x] for x in cared}) < 2
        form = rng.choice([decompose, minimize_t]) if None not in outputs and rng.random() < 0.3 else None
        found = decide_specification(form(circuit) if form else circuit, spec, claim.span, claim.span)
        assert found.verdict == ("proved" if holds else "refuted")
        witness = [int(bits, 2) for bits in found.witness]
        assert set(witness) <= set(cared)
        assert holds or set(witness) & wrong or len({signs[x] for x in witness}) == 2
