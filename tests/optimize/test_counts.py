"""What the optimisers save, against the counts in the literature, and what they must leave alone."""

import pytest

import protoq
from protoq.circuit.hierarchy import subcircuits

PROGRAM = r"""
import arith
import qft
gate Leak : Qubit -o Qubit { inverse = Leak }
def and_onto_fresh = box (\(a, b) -> CCX (a, b, init0 ()))
def nand_onto_fresh = box (\(a, b) -> CCX (a, b, init1 ()))
def controlled_s = with_computed and_onto_fresh (box (\(a, b, c) -> (a, b, S c)))
"""


@pytest.fixture(scope="module")
def program():
    return protoq.loads(PROGRAM)


def gates(program, expression):
    return program.eval(expression).count().gates


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (r"\q -> T (T q)", {"S": 1}),
        (r"\q -> H (H q)", {}),
        (r"\q -> T (X (T (X q)))", {}),
        (r"\q -> T (H (T q))", {"T": 2, "H": 1}),
        (r"\q -> RZ 0.25 (RZ 0.5 (T q))", {"RZ": 1}),
        (r"\q -> RZ (-0.3) (RZ 0.2 (RZ 0.1 q))", {}),
        (r"\q -> RZ 1e-30 (RZ 1e-30 q)", {"RZ": 1}),
        (r"\q -> RZ (pi / 8) (RZ (pi / 8) q)", {"RZ": 1}),
        (r"\q -> RZ (pi / 3) (RZ (pi / 6) q)", {"S": 1}),
        (r"\(a, b) -> let (a, b) = CNOT (T a, b) in CNOT (Tdg a, X b)", {"X": 1}),
        (r"\(a, b) -> let (a, b) = CZ (a, b) in CZ (b, a)", {}),
        (r"\(a, b) -> let (c, a, b) = CCX (init1 (), a, b) in term1 c; (a, b)", {"CNOT": 1}),
        (r"\q -> term0 (X (init0 ())); H q", {"init1": 1, "term0": 1, "H": 1}),
        (r"\q -> Tdg (barrier (T q))", {"T": 1, "Tdg": 1}),
        (r"\q -> H (barrier (H q))", {"H": 2}),
        (r"\() -> Z (barrier (init0 ()))", {"init0": 1, "Z": 1}),
        (r"\q -> Tdg (delay 5 (T q))", {"T": 1, "Tdg": 1, "delay": 1}),
        (r"\q -> Tdg (Leak (Leak (T q)))", {"T": 1, "Tdg": 1, "Leak": 2}),
        (r"\(a, b) -> let (a, b) = CZ (T a, b) in (Tdg a, Leak b)", {"CZ": 1, "Leak": 1}),
        (r"\(b, q) -> let (b, q) = apply (when (box Z), (b, T q)) in (b, T q)", {"when Z": 1, "S": 1}),
        (r"\(b, q) -> let (b, q) = apply (when (box X), (b, T q)) in (b, T q)", {"when X": 1, "T": 2}),
    ],
)
@pytest.mark.parametrize("operation", ["optimize", "minimize_t"])
def test_small_cases(program, operation, function, expected):
    assert gates(program, f"{operation} (box ({function}))") == expected


@pytest.mark.parametrize(
    ("circuit", "optimized", "minimized"),
    [
        ("box CCX", 7, 7),
        ("and_onto_fresh", 4, 4),
        ("nand_onto_fresh", 4, 4),
        ("invert and_onto_fresh", 4, 0),
        ("invert nand_onto_fresh", 4, 0),
        ("controlled_s", 8, 4),
        (r"box (\(c, a, b) -> let (c, a, b) = CCX (c, a, b) in let (c, b, a) = CCX (c, b, a) in CCX (c, a, b))", 7, 7),
        ("tensor (box CCZ) (box CCZ)", 14, 13),
        *((f"carry_adder {n}", 8 * n - 8, 4 * n - 4) for n in (1, 2, 3, 64)),
        ("decompose (carry_adder 9)", 64, 32),
        ("invert (decompose (carry_adder 9))", 64, 32),
    ],
)
def test_t_counts(program, circuit, optimized, minimized):
    found = program.eval(f"let c = {circuit} in (tcount (optimize c), tcount (minimize_t c))")
    assert found[0] <= optimized
    assert found[1] == minimized


@pytest.mark.parametrize("circuit", ["adder 200", "qft 12", "carry_adder 9", "control (multiplier 3)"])
def test_a_circuit_cancels_its_inverse(program, circuit):
    assert gates(program, f"optimize (compose ({circuit}) (invert ({circuit})))") == {}


def test_gates_under_the_same_controls_share_their_and(program):
    expression = r"optimize (control (control (box (\(a, b, c) -> (S a, S b, S c)))))"
    assert gates(program, expression)["init0"] == 1


def test_only_a_circuit_that_ends_an_ancilla_is_measured(program):
    assert "meas" not in gates(program, "minimize_t (control (box CCX))")
    assert gates(program, "minimize_t (decompose (control (box CCX)))")["meas"] == 1
    assert "meas" not in gates(program, "optimize (carry_adder 4)")


def test_shared_subcircuits_stay_shared(program):
    source = program.eval("modexp 16 2 65521")
    assert source.optimize().count().tcount <= 0.6 * source.decompose().count().tcount
    assert sum(len(part.actions) for part in subcircuits(source.optimize()._circuit)) < 20_000
    assert program.eval("tcount (optimize (repeat (10 ^ 30) (adder 64)))") == 504 * 10**30


def test_an_opaque_computation_can_still_be_controlled(program):
    expression = r"control (optimize (with_computed (box Leak) (box (\q -> S (S q)))))"
    assert gates(program, expression) == {"Leak": 2, "CZ": 1}


def test_a_long_sum_of_angles_rounds_once(program):
    circuit = program.eval("optimize (repeat 900 (box (RZ 0.1)))")._circuit
    assert [action.parameters for action in circuit.actions] == [(pytest.approx(2.03540569948579, abs=2e-14),)]


@pytest.mark.parametrize(
    ("name", "tzap", "tohpe"),
    [
        ("tof_10", 71, 71),
        ("barenco_tof_10", 100, 100),
        ("csla_mux_3", 62, 62),
        ("rc_adder_6", 47, 47),
        ("qcla_adder_10", 162, 162),
        ("mod_red_21", 73, 73),
        ("hwb6", 75, 75),
        ("ham15-med", 212, 212),
        ("gf2^4_mult", 68, 59),
        ("gf2^5_mult", 115, 85),
        ("gf2^10_mult", 410, 331),
    ],
)
def test_public_circuits(shared, name, tzap, tohpe):
    circuit = protoq.load(shared / f"corpus/qasm/feynman/{name}.qasm").circuit()
    assert circuit.optimize().count().tcount <= tzap
    assert circuit.minimize_t().count().tcount <= tohpe
