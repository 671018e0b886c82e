"""`protoq infer` and `Circuit.infer`."""

import json
from pathlib import Path

import pytest

import protoq

EXAMPLES = Path(__file__).parents[2] / "examples" / "stabilizer"
BELL = r"\(a, b) -> CNOT (H a, b)"


@pytest.mark.parametrize(
    ("expression", "assumption", "expected", "groups"),
    [
        (BELL, "ZI & IZ", "XX & ZZ", [[0, 1]]),
        ("box[Qubit^2] id", "XX & -YY", "XX & ZZ", [[0, 1]]),
        ("CNOT", "-ZI & IZ", "-ZI & -IZ", [[0], [1]]),
        ("CNOT", "ZI", "ZI", [[0]]),
        ("T", "X", "(X + Y) / sqrt(2)", [[0]]),
        ("T", "(X + Y) / sqrt(2)", "Y", [[0]]),
        ("H", "X | Y", "Z | -Y", [[0]]),
        ("measure", "X", "ZZ & (ZI | -ZI)", [[0], [1]]),
        ("meas", "-Z", "-Z", [[0]]),
        ("discard", "X", "clean", []),
        (r"\(a : Qubit, b) -> discard b; a", "XX & ZZ", "I", []),
        (r"\(a : Qubit, b) -> discard_bit (meas b); a", "XX & ZZ", "Z | -Z", [[0]]),
        ("box[Qubit^4] id", "XIXI & ZIZI & IZIX", "XIXI & ZIZI & IZIX", [[0, 2]]),
        # The first conjunct is a product with the second, which hides that the state is one.
        (
            "box[Qubit^2] id",
            "(X + Z) @ (X + Y) / 2 & (IX + IY) / sqrt(2)",
            "(XI + ZI) / sqrt(2) & (IX + IY) / sqrt(2)",
            [[0], [1]],
        ),
    ],
)
def test_types_from_an_assumption(cli, expression, assumption, expected, groups):
    result = cli("infer", "-e", expression, "--from", assumption, "--json")
    assert json.loads(result.out) == {"type": expected, "separable": groups}


@pytest.mark.parametrize(
    ("expression", "bound"),
    [("H", 0), ("T", 1), ("CCX", 2), ("control (box S)", 2), ("decompose (box CCZ)", 2), ("RZ 0.3", None)],
)
def test_the_bound_on_t_gates(cli, expression, bound):
    assert json.loads(cli("infer", "-e", expression, "--json").out)["t_lower_bound"] == bound


def test_the_bound_for_z_under_k_controls():
    program = protoq.load(EXAMPLES / "t_bound.pq")
    assert [program.circuit(f"controlled_z {k}").infer().t_lower_bound for k in range(1, 8)] == [0, 2, 4, 6, 8, 10, 12]


def test_no_bound_is_given_for_a_circuit_that_measures():
    assert protoq.loads("").circuit(r"\(a, b) -> (T a, meas b)").infer().t_lower_bound is None


@pytest.mark.parametrize("expression", ["CCX", "RY 0.3", "when (box T)", "measure", "H (init0 ())", BELL])
def test_all_that_is_printed_can_be_pasted(cli, expression):
    printed = cli("infer", "-e", expression, "--explain").out
    assert protoq.loads(f"check ({expression}) :\n{printed}").check().ok


def test_explain_gives_the_type_after_each_gate():
    circuit = protoq.loads("").circuit(r"\q -> let (q, a) = CNOT (H q, init0 ()) in (meas a, q)")
    assert circuit.infer("Z", explain=True).steps == (
        ("H 0", "X"),
        ("init0 1", "XI & IZ"),
        ("CNOT 0 1", "XX & ZZ"),
        ("meas 1", "ZZ & (ZI | -ZI)"),
    )


def test_the_names_of_the_file_may_be_assumed(cli):
    result = cli("infer", EXAMPLES / "separability.pq", "--from", "zeros")
    assert result.out.endswith("-- separable(0, 2) & separable(1, 3)\n")


def test_magic_states_side_by_side_stay_apart():
    found = protoq.loads("").circuit("box[Qubit^40] (map T)").infer(" & ".join(f"X{wire}" for wire in range(40)))
    assert found.type == " & ".join(f"(X{wire} + Y{wire}) / sqrt(2)" for wire in range(40))


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["-e", "term0"], 1, "`term0` in it can be false"),
        (["-e", "H", "--from", "X -> Z"], 1, "cannot have an arrow"),
        (["-e", "H", "--from", ""], 1, "expected a stabilizer type"),
        (["-e", "H", "--from", "1e999999999 * X"], 1, "too many digits"),
        (["-e", "H", "--from", "X - X"], 1, "not unitary"),
        (["-e", "H", "--from", "sqrt(-1) * X"], 1, "not negative"),
        (["-e", "H", "--from", "cos(Z) * X"], 1, "must be a real number"),
        (["-e", "repeat 2000 (box H)", "--explain"], 1, "at most 1,000 gates"),
        (["-e", "control (box CCZ)", "--max-terms", "3"], 3, "--max-terms"),
    ],
)
def test_faults(cli, words, status, message):
    result = cli("infer", *words)
    assert (result.status, result.out) == (status, "")
    assert message in result.err


def test_bad_arguments_to_the_python_calls():
    circuit = protoq.loads("").circuit("H")
    for call in (
        lambda: circuit.infer(3),
        lambda: circuit.check("X", program="a.pq"),
        lambda: circuit.check_equal("H"),
    ):
        with pytest.raises(protoq.ProtoqError):
            call()
