"""Claims at sizes that only the chain of engines reaches, their witnesses, and the limit on time."""

import json
import random
import threading
from dataclasses import replace

import pytest

import protoq
from protoq.diagnostics import Source
from protoq.verify import chain, engines
from protoq.verify.assertions import as_assertions
from protoq.verify.claims.types import Reader
from protoq.verify.findings import Budget, Proved, Refuted, Unknown
from protoq.verify.pathsums import engine as path_sums
from protoq.verify.rotations import engine as rotations
from tests.verify import dense
from tests.verify.random_claims import CLIFFORD_T, hybrid_circuit, pauli_string

PRELUDE = r"""
import arith
import qft
def tilted angle c = compose c (box[Qubit^40] (\qs -> let (q, rest) = uncons qs in RX angle q :: rest))
def rarely angle = box[Qubit^40] (\qs -> let (q, rest) = uncons qs in
  let (rest, q) = apply (controlled_by 39 (box (P angle)), (rest, q)) in q :: rest)
def controlled_by n c = if n == 0 then box[Qubit^0 * Qubit] (\(qs, q) -> (qs, apply (c, q))) else
  let inner = control (controlled_by (n - 1) c) in
  box[Qubit^n * Qubit] (\(qs, t) -> let (q, rest) = uncons qs in
    let (q, rest, t) = apply (inner, (q, rest, t)) in (q :: rest, t))
def read c = compose c (box[Qubit^12 * Qubit^12] (\(xs, ys) -> (map meas xs, map meas ys)))
def step = decompose (adder 8)
"""


def decided(claim):
    (check,) = protoq.loads(f"{PRELUDE}\ncheck {claim}").check().checks
    return check


@pytest.mark.parametrize(
    "claim",
    [
        "decompose (adder 64) ~ adder 64",
        "decompose (multiplier 8) : clean",
        "minimize_t (carry_adder 24) ~ adder 24",
        "read (minimize_t (carry_adder 12)) ~ read (adder 12)",
        "repeat (10^30) (decompose (adder 8)) ~ repeat (10^30) (adder 8)",
        "repeat (10^30 + 1) step ~ compose step (repeat (10^30) step)",
        "repeat (2 * 10^30) step ~ repeat (10^30) (compose (adder 8) (adder 8))",
        "repeat (10^30) (decompose (comparator 8)) ~ box[Qubit^8 * Qubit^8 * Qubit] id",
        "decompose (adder 32) : (Z0 -> Z0) & (Z31 * Z63 -> Z63)",
    ],
)
def test_proved_exactly(claim):
    check = decided(claim)
    assert (check.verdict, check.explanation) == ("proved", "")


@pytest.mark.parametrize(
    "claim",
    [
        "decompose (qft 40) ~ qft 40",
        "optimize (control (qft 12)) ~ control (qft 12)",
        "tilted 0.1 (tilted 0.2 (qft 40)) ~ tilted 0.3 (qft 40)",
        "rarely 1e-12 ~ box[Qubit^40] id",
    ],
)
def test_proved_within_the_tolerance(claim):
    check = decided(claim)
    assert check.verdict == "proved"
    assert "within 1e-9" in check.explanation


@pytest.mark.parametrize(
    "claim",
    [
        "tilted 0.00000002 (qft 40) ~ qft 40",
        "rarely 0.0000001 ~ box[Qubit^40] id",
        "modmul 5 3 29 ~ modmul 5 3 29",
        "decompose (adder 32) : Z63 -> Z63",
        "read (minimize_t (carry_adder 12)) ~ read (subtractor 12)",
    ],
)
def test_refuted(claim):
    assert decided(claim).verdict == "refuted"


def test_a_trace_near_its_greatest_proves_nothing():
    program = protoq.loads(PRELUDE)
    rare, nothing = (program.circuit(text)._circuit for text in ("rarely 0.0000001", "box[Qubit^40] id"))
    assert not isinstance(path_sums.equal(rare, nothing, Budget(1)), Proved)


def test_a_rare_outcome_is_allowed_less_rounding():
    program = protoq.loads("def peek angle q = let (q, a) = CNOT (q, init0 ()) in (q, meas (RX angle a))")
    for angle, proved in (("1e-12", True), ("5e-11", False)):
        left, right = (program.circuit(f"peek {each}")._circuit for each in (angle, "0"))
        assert isinstance(engines.equal(left, right, Budget(1)), Proved) == proved


def test_rounding_adds_up_over_repeats():
    program = protoq.loads(PRELUDE)
    sides = ("tilted 1e-11 (box[Qubit^40] (map T))", "box[Qubit^40] (map T)")
    for times, kind in ((30, Proved), (10**6, Unknown)):
        left, right = (program.circuit(f"repeat {times} ({side})")._circuit for side in sides)
        assert isinstance(engines._alike_by_structure(left, right, Budget(1)), kind)


def test_a_witness_is_an_input_on_which_the_sides_differ():
    check = decided("decompose (adder 32) ~ subtractor 32")
    (witness,) = check.witness
    a, b = int(witness[:32], 2), int(witness[32:], 2)
    assert f"the left gives  |{a:032b}{(a + b) % 2**32:032b}⟩" in check.explanation
    assert f"the right gives |{a:032b}{(b - a) % 2**32:032b}⟩" in check.explanation


def test_a_witness_of_phase_is_two_inputs():
    check = decided("CCZ ~ box[Qubit * Qubit * Qubit] id")
    assert check.witness == ("000", "111")
    assert "the left gives  -|111⟩" in check.explanation


def test_a_witness_of_a_measured_circuit_shows_a_superposition():
    check = decided(r"(\q -> meas (H q)) ~ (\q -> meas (H (Z q)))")
    assert "(|0⟩ + |1⟩) / sqrt(2)\n  the left gives  |0⟩\n  the right gives |1⟩" in check.explanation


def test_a_witness_of_a_false_term():
    check = decided("modmul 5 3 29 : clean")
    assert int(check.witness[0], 2) >= 29
    assert "stdlib/arith.pq" in check.explanation


@pytest.mark.parametrize("name", ["qcla_adder_10", "ham15-med", "gf2^10_mult"])
@pytest.mark.parametrize("engine", [rotations.compare, path_sums.equal])
def test_public_circuits_against_their_optimised_forms(shared, name, engine):
    source = protoq.load(shared / "corpus" / "qasm" / "feynman" / f"{name}.qasm").circuit()
    result = source.optimize()._circuit
    assert engine(source._circuit, result, Budget(20)) == Proved()
    at = len(result.actions) // 2
    actions, operands = ([*part[:at], *part[at + 1 :]] for part in (result.actions, result.operands))
    assert isinstance(engine(source._circuit, replace(result, actions=actions, operands=operands), Budget(20)), Refuted)


def test_pauli_types_as_assertions_against_matrices():
    verdicts = []
    for seed in range(250):
        rng = random.Random(seed)
        circuit = hybrid_circuit(rng, CLIFFORD_T)
        signed = lambda kinds: rng.choice(["", "-"]) + pauli_string(rng, kinds)  # noqa: B023, E731
        assumed = [signed(circuit.input_types) for _ in range(rng.randint(1, 3))]
        space = dense.eigenspace(map(dense.operator_of, assumed), len(circuit.input_types))
        branches = dense.run(circuit, space) if space.size else None
        candidates = [signed(circuit.output_types) for _ in range(30)]
        truths = {
            text: branches is not None and all(dense.holds(dense.operator_of(text), each) for each in branches)
            for text in candidates
        }
        concluded = max(truths, key=lambda text: (truths[text] == seed % 2, text.strip("-I") != ""))
        text = Source.of(f"{' & '.join(assumed)} -> {concluded}").whole()
        (claim,) = Reader(text, {}, circuit.input_types, circuit.output_types).claim()
        if (asserted := as_assertions(circuit, claim)) is not None:
            assert space.size
            verdicts.append(truths[concluded])
            assert isinstance(path_sums.clean(asserted, Budget(5)), Proved if truths[concluded] else Refuted), seed
    assert min(verdicts.count(True), verdicts.count(False)) > 20


def test_undecided_says_what_each_engine_lacked():
    check = decided("repeat (10^9) (qft 12) ~ repeat (10^9 + 1) (compose (qft 12) (box[Qubit^12] (map T)))")
    assert check.verdict == "undecided"
    for engine in ("structure", "rotations", "path sums", "Pauli propagation"):
        assert f"\n{engine}: " in "\n" + check.explanation


ENDLESS = "def spin n = spin (n + 1)\ncheck repeat (spin 0) (box H) ~ H\ncheck H ~ H\n"


def test_max_seconds_stops_one_check_and_goes_on_to_the_next(cli, tmp_path):
    (file := tmp_path / "endless.pq").write_text(ENDLESS)
    result = cli("check", file, "--max-seconds", "1.5", "--json")
    assert result.status == 3
    assert [check["verdict"] for check in json.loads(result.out)["checks"]] == ["undecided", "proved"]
    assert cli("check", file, "--max-seconds", "0").status == 2


def test_the_limit_on_seconds_works_in_any_thread():
    checks = []

    def work():
        with protoq.limits(seconds=0.2):
            checks.extend(protoq.loads(ENDLESS).check().checks)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(60)
    assert (checks[0].verdict, checks[0].explanation) == ("undecided", "stopped by `--max-seconds`")
    with pytest.raises(protoq.ProtoqError, match="greater than 0"), protoq.limits(seconds=float("nan")):
        pass


def test_a_claim_may_use_the_numbers_of_its_own_module(tmp_path):
    (tmp_path / "lib.pq").write_text("def tilt = 0.3\nstabilizer tilted = cos(tilt) * X + sin(tilt) * Y\n")
    (tmp_path / "use.pq").write_text(
        'import "lib.pq" as lib\ndef tilt = 0.4\ndef k = 4\ndef wire_one = 1\n'
        "check RZ lib.tilt : X -> lib.tilted\n"
        "check RZ tilt : X -> lib.tilted\n"
        "check RZ 0.3 : X -> cos(lib.tilt) * X + sin(lib.tilt) * Y\n"
        "check T : X -> cos(pi / k) * X + sin(pi / k) * Y\n"
        "check CNOT : IX -> separable(wire_one)\n"
    )
    checks = protoq.load(tmp_path / "use.pq").check().checks
    assert [check.verdict for check in checks] == ["proved", "refuted", "proved", "proved", "proved"]
    assert checks[3].explanation == ""
    with pytest.raises(protoq.ProtoqError, match="needs a `Real` or a `Nat`"):
        protoq.loads("def yes = true\ncheck H : X -> yes * Z")


def test_a_result_is_faithful_where_its_source_is_not_clean():
    source = protoq.loads("import arith").circuit("modmul 4 7 13")
    assert isinstance(chain.faithful(source._circuit, source.decompose()._circuit), Proved)
    other = protoq.loads("import arith").circuit("modmul 4 5 13")
    assert not isinstance(chain.faithful(source._circuit, other._circuit), Proved)


def test_a_witness_says_when_its_global_phase_is_not_the_circuits_own():
    remark = "left out, with their global phase"
    assert remark in decided(r"repeat (10^20 + 9) (box (\q -> gphase 1.0; Tdg (T (T q)))) ~ id").explanation
    assert remark not in decided("T ~ id").explanation
