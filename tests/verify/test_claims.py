"""Verdicts that a careless checker gets wrong, the reasons given for them, and the types that are refused."""

import json
from pathlib import Path

import pytest

import protoq

ROOT = Path(__file__).parents[2]
PRELUDE = r"""
def pair (a : Qubit, b : Qubit) = (a, b)
def drop_second (a : Qubit, b) = discard b; a
def forget_second (a : Qubit, b) = discard_bit (meas b); a
def peek q = let (q, b) = measure q in discard_bit b; q
def spoil q = let (q, a) = CNOT (q, init0 ()) in term0 a; q
def kick (a, b) =
  let (a, x) = CNOT (a, init0 ()) in let (x, b) = CZ (x, b) in let (a, x) = CNOT (a, x) in term0 x; (b, a)
def cycle (a, b, c) = let (a, x) = CNOT (a, init0 ()) in term0 x; ((b : Qubit), (c : Qubit), a)
def ladder k = if k == 0 then box[Qubit^1] (map Z) else
  let inner = control (ladder (k - 1)) in
  box[Qubit^(k + 1)] (\qs -> let (c, rest) = apply (inner, uncons qs) in c :: rest)
def conjunction qs =
  let (first, rest) = uncons qs in
  foldl (\a q -> let (a, q, both) = CCX (a, q, init0 ()) in discard a; discard q; both) first rest
def doubled n c = if n == 0 then c else doubled (n - 1) (compose c c)
"""


def decided(claim):
    (check,) = protoq.loads(f"{PRELUDE}\ncheck {claim}").check().checks
    return check


@pytest.mark.parametrize(
    "claim",
    [
        "pair : XX & ZZ -> XX & -YY",
        "pair : XX ∩ ZZ → (X ⊗ X) * (Z ⊗ Z) ∪ I ⊗ Z",
        "S : X -> i * X * Z",
        "T : X -> cos(pi / 4) * X + sin(pi / 4) * Y",
        "T : X -> sqrt(0.5) * (X + Y)",
        "H : 0.6 * X + 0.8 * Z -> (4 * X + 3 * Z) / 5",
        "H : X | Z -> Z | X",
        "H : (X & Z) | X -> Z",
        "H : (X -> X) | (X -> Z)",
        "H : I",
        "reset : Z",
        "spoil : Z -> Z",
        "peek : X -> Z | -Z",
        "forget_second : XX & ZZ -> (Z | -Z) & separable(0)",
        "bit_not : (Z | -Z) & (Z -> -Z)",
        "bit_xor : (ZZ -> Z) & (-ZZ -> -Z)",
        "bit_and : (ZI -> Z) & ((II + ZI + IZ - ZZ) / -2 -> -Z)",
        "when (box X) : ZZ -> IZ",
        "when (box H) : -ZI & IZ -> IX",
        "(\\(a, b : Qubit) -> (b, H a)) : XZ -> ZZ & X0 * X0",
        "CNOT : ZI -> separable(0)",
        "CNOT : (XI + YI) / sqrt(2) & IX -> separable(0)",
        # Conjuncts that do not commute can still share states.
        "pair : ZZ & (II + ZI + IX - ZX) / 2 -> ZI & IZ",
        "pair : (II + ZI + IZ - ZZ) / 2 & (II + ZI + IX - ZX) / 2 -> ZI",
        "(\\q -> X (Z (X (Z q)))) ~ box[Qubit] id",
        "RZ (pi / 4) ~ T",
        "(\\q -> meas (T q)) ~ meas",
        "peek ~ \\q -> peek (S (peek q))",
        "when (box (\\q -> gphase 1.0; (q : Qubit))) ~ box[Bit * Qubit] id",
        "repeat (10^12) (box (\\q -> H (S q))) ~ \\q -> H (S q)",
        "repeat (10^30 + 1) (box kick) ~ \\pair -> SWAP (CZ pair)",
        "repeat (10^12 + 3) (box T) ~ \\q -> S (T q)",
        "repeat (10^12) (box cycle) : ZII & IZI & IIZ -> clean",
        "repeat (10^12 + 1) (box (\\q -> X (peek q))) : (Z -> -Z) & (Z | -Z)",
        "doubled 100 (box S) : X -> X",
        "ladder 40 : (Z7 -> Z7) & (X0 & Z1 -> X0)",
        "decompose (ladder 6) ~ ladder 6",
    ],
)
def test_proved_exactly(claim):
    check = decided(claim)
    assert (check.verdict, check.explanation) == ("proved", "")


@pytest.mark.parametrize(
    "claim",
    [
        "RZ 0.3 : X -> cos(0.3) * X + sin(0.3) * Y",
        "RZ 0.000000000001 : X -> X",
        "RZ 1e-300 : X -> X",
        "box[Qubit^100] (map (RZ 0.3)) : X0 -> separable(0)",
        "box[Qubit^100] (map (RZ 0.3)) : X0 -> Z0 | cos(0.3) * X0 + sin(0.3) * Y0",
        "T : X -> 0.7071067811865 * (X + Y)",
        "(\\q -> RX 0.1 (RX 0.2 q)) ~ RX 0.3",
        "RY (pi / 3) : Z -> (Z + sqrt(3) * X) / 2",
        "repeat (10^12) (box (P (pi / 16))) ~ box[Qubit] id",
    ],
)
def test_proved_within_the_tolerance_and_says_so(claim):
    check = decided(claim)
    assert check.verdict == "proved"
    assert "1e-9" in check.explanation


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ("T : X -> X", "`X` has expectation 0.707107 = sqrt(2)/2, not 1\nthe circuit gives (X + Y) / sqrt(2)"),
        ("CNOT : XI & IZ -> XX & YY", "`YY` has expectation -1"),
        ("H : -I", "expectation -1"),
        ("H : Z", "expectation 0"),
        ("H : X | Z -> Z", "on inputs of type `Z`"),
        ("H : X | -X", "`X | -X` fails"),
        ("H : (X -> X) | (Z -> Z)", "none of the alternatives"),
        ("spoil : I", "is false with probability 0.5"),
        ("spoil : X -> X | clean", "not `clean`"),
        ("spoil ~ spoil", "on the left"),
        ("term1 : Z -> clean", "`term1`"),
        ("meas : X -> Z", "the circuit gives Z | -Z"),
        ("drop_second : XX & ZZ -> Z | -Z", "fails"),
        ("drop_second : XX & ZZ -> separable(0)", "purity of 0.5"),
        ("peek : X -> X | -X", "fails"),
        ("CNOT : ZI -> separable(1)", "purity of 0.5"),
        ("pair : ZZ -> separable(0)", "purity"),
        ("CZ : (XI + YI) / sqrt(2) & (IX + IZ) / sqrt(2) -> separable(1)", "purity of 0.75"),
        ("pair : (II + ZI + IZ - ZZ) / 2 & (II + ZI + IX - ZX) / 2 -> IZ", "expectation 0"),
        ("RZ 0.00000001 : X -> X", "1 - 5e-17"),
        ("RZ 0.00000001 ~ box[Qubit] id", "differ"),
        ("control (box (RZ (pi / 4))) ~ control (box T)", "differ on inputs of type `XI`"),
        ("pair ~ SWAP", "differ"),
        ("peek ~ box[Qubit] id", "differ"),
        ("peek ~ reset", "different channels"),
        ("H (init0 ()) ~ init0 ()", "the left gives X\nthe right gives Z"),
        ("repeat (10^12) (box cycle) : ZII & IZI -> clean", "not `clean`"),
        ("repeat (10^12) (box (\\q -> X (peek q))) : Z -> -Z", "expectation -1"),
        # One input in 2^80 breaks this, which a double could not show.
        ("box[Qubit^80] conjunction : Z", "1 - 1.65436e-24"),
        ("ladder 40 : (X0 -> X0) & (Z0 -> -Z0)", "expectation -1"),
    ],
)
def test_refuted(claim, reason):
    check = decided(claim)
    assert check.verdict == "refuted"
    assert reason in check.explanation


def test_a_rare_failure_is_not_lost_in_the_tolerance():
    assert decided("box[Qubit^80] (\\qs -> RX 0.3 (RZ 0.4 (RX 0.5 (conjunction qs)))) : I").verdict == "proved"
    rare = decided("box[Qubit^80] (\\qs -> RX 0.3 (conjunction qs)) : cos(0.3) * Z - sin(0.3) * Y")
    assert rare.verdict == "undecided"


def test_tiny_angles_add_up():
    assert decided("repeat (10^12) (box (RZ 1e-12)) : X -> cos(1) * X + sin(1) * Y").verdict == "proved"
    assert decided("repeat (10^300) (box (RZ 1e-300)) : X -> X").verdict == "undecided"
    assert decided("repeat (10^50) (repeat (10^50) (box (RZ 1e-100))) : X -> X").verdict == "undecided"


def test_coefficients_outgrow_machine_integers():
    forward = protoq.loads("").circuit("repeat 300 (box (\\q -> H (T q)))")
    found = forward.infer("Z").type
    assert int(found.split("/ ")[-1].strip("(").split(" ")[0]) > 2**64
    assert forward.check(f"Z -> {found}") == protoq.Check(1, "proved", f"Z -> {found}")


def test_running_out_of_terms_is_undecided(cli, tmp_path):
    file = tmp_path / "hard.pq"
    file.write_text(f"{PRELUDE}check H : X -> Z\ncheck ladder 40 : X0 -> X0 | -X0")
    result = cli("check", file, "--json")
    assert result.status == 3
    assert [check["verdict"] for check in json.loads(result.out)["checks"]] == ["proved", "undecided"]
    assert "at `C40Z`" in cli("check", file).out
    assert decided("repeat (10^12) (box (\\q -> H (T q))) : Z -> Z").verdict == "undecided"


def test_the_limit_on_terms_can_be_moved():
    circuit = protoq.loads(PRELUDE).circuit("ladder 8")
    with protoq.limits(terms=20):
        check = circuit.check("X0 -> X0 | -X0")
    assert check.verdict == "undecided"
    assert "--max-terms" in check.explanation
    assert circuit.check("X0 -> X0 | -X0").verdict == "refuted"


def test_outcomes_and_cases_are_not_listed():
    signs = " & ".join(f"(Z{wire} | -Z{wire})" for wire in range(60))
    circuit = protoq.loads("").circuit("box[Qubit^60] (map meas)")
    assert circuit.check(f"{signs} -> {signs}").verdict == "proved"
    assert circuit.check(" | ".join(f"Z{wire}" for wire in range(60))).verdict == "refuted"


def test_names_come_in_any_order_and_may_be_qualified_or_shared_without_bound():
    chain = "\n".join(f"stabilizer s{k} = s{k - 1} & s{k - 1} | s{k - 1}" for k in range(200, 0, -1))
    checks = "check c.steane_encoder : Z -> c.steane_zero\ncheck H : X -> s200"
    text = f"import codes as c\n{checks}\n{chain}\nstabilizer s0 = Z"
    assert [check.verdict for check in protoq.loads(text).check().checks] == ["proved"] * 2


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("refused").glob("*.pq")), ids=lambda path: path.stem)
def test_refused(path, refused):
    refused(path)


@pytest.mark.parametrize(
    "path",
    [*sorted(ROOT.glob("stdlib/*.pq")), *sorted(ROOT.glob("examples/stabilizer/*.pq"))],
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_every_check_that_ships_is_proved(path):
    report = protoq.load(path).check()
    assert [check for check in report.checks if check.verdict != "proved"] == []
    assert len(report.checks) == sum(line.startswith("check ") for line in path.read_text("utf-8").splitlines())


@pytest.mark.parametrize(
    ("example", "expression", "claim"),
    [
        ("transversal", "everywhere T", "steane -> steane"),
        ("transversal", "everywhere T", "steane_plus -> steane & (XXXXXXX - YYYYYYY) / sqrt(2)"),
        ("transversal", "everywhere S", "steane_plus -> steane_i"),
        ("ancilla", "hasty", "clean"),
        ("separability", "pairs", "zeros -> separable(1)"),
        ("injection", "inject (box Z)", "magic @ I & IX -> magic"),
    ],
)
def test_what_the_examples_call_false_is_refuted(example, expression, claim):
    program = protoq.load(ROOT / "examples" / "stabilizer" / f"{example}.pq")
    assert program.circuit(expression).check(claim, program=program).verdict == "refuted"
