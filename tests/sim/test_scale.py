"""Large runs with answers known in closed form, and the refusal of those that are too large."""

from math import comb, cos, pi, sin

import pytest

import protoq
from protoq import LimitError, ProtoqError

PROGRAM = """
import arith
import qft
import states

def fresh n = init_register n 0
def chain q n = if n == 0 then [q] else let (q, next) = CNOT (q, init0 ()) in q :: chain next (n - 1)
def spread n = map (\\q -> H (T (H q))) (fresh n)
def all_of bits = foldl (\\b c -> bit_and (b, c)) (bit true) bits
def fix gate_ b q = let (b, q) = apply (when gate_, (b, q)) in discard_bit b; q

def hop q =
  let (a, b) = CNOT (H (init0 ()), init0 ()) in
  let (q, a) = CNOT (q, a) in
  b |> fix (box X) (meas a) |> fix (box Z) (meas (H q))

def tosses n = map (\\_ -> meas (RY 1.0 (init0 ()))) (range 0 n)
def rarely_dirty n = term0 (fix (box X) (all_of (tosses n)) (init0 ()))
def first_of qs = let (q, rest) = uncons qs in discard_all rest; q
"""


@pytest.fixture(scope="module")
def simulate():
    program = protoq.loads(PROGRAM)
    return lambda expression, *given, **options: program.circuit(expression).simulate(*given, **options)


def test_bits_run_a_million_gates_of_arithmetic(simulate):
    result = simulate("modexp 16 3 65521", f"{123456789:032b}{5:016b}")
    assert result.method == "bits"
    assert result.probabilities == {f"{123456789:032b}{5 * pow(3, 123456789, 65521) % 65521:016b}": 1}


def test_subcircuits_nest_to_any_depth(simulate):
    assert simulate("iterate 1501 (\\c -> compose (box X) c) (box Z)").probabilities == {"1": 1}


def test_wires_are_reordered_any_number_of_times(simulate):
    for given, expected in (("01", {"10": 1}), ("+1", {"10": 0.5, "11": 0.5})):
        assert simulate("repeat (10^30 + 1) (box[Qubit * Qubit] swap)", given).probabilities == expected


def test_stim_is_exact_on_thousands_of_qubits(simulate):
    result = simulate("ghz 2000")
    assert (result.method, result.probabilities) == ("stim", {"0" * 2000: 0.5, "1" * 2000: 0.5})


def test_stim_follows_a_gate_that_depends_on_a_measurement(simulate):
    expression = "chain (fix (box H) (meas (H (init0 ()))) (init0 ())) 499"
    result = simulate(expression)
    assert (result.method, result.probabilities) == ("stim", {"0" * 500: 0.75, "1" * 500: 0.25})
    assert simulate(expression, shots=10**6, seed=1).counts["1" * 500] == pytest.approx(250_000, abs=2500)


def test_arithmetic_on_a_wide_superposition_is_sampled(simulate):
    result = simulate("adder 64", "+" * 64 + f"{12345:064b}", shots=50, seed=1)
    assert len(result.counts) == 50
    assert all((int(key[:64], 2) + 12345) % 2**64 == int(key[64:], 2) for key in result.counts)
    assert len(result.warnings) == 1


def test_a_wide_state_with_few_amplitudes_is_exact(simulate):
    result = simulate("reverse (map (\\q -> SXdg (SX q)) (chain (RY 1.0 (init0 ())) 199))")
    assert result.method == "statevector"
    assert result.probabilities == pytest.approx({"0" * 200: cos(0.5) ** 2, "1" * 200: sin(0.5) ** 2})


def test_a_dense_state_of_24_qubits(simulate):
    counts = simulate("spread 24", shots=20_000, seed=1, method="statevector").counts
    one = sin(pi / 8) ** 2
    for ones in range(7):
        share = sum(count for key, count in counts.items() if key.count("1") == ones) / 20_000
        assert share == pytest.approx(comb(24, ones) * one**ones * (1 - one) ** (24 - ones), abs=0.012)


def test_branches_merge_again(simulate):
    assert simulate("iterate 300 hop (RY 1.0 (init0 ()))").probabilities["1"] == pytest.approx(sin(0.5) ** 2)
    dephasing = "iterate 300 (\\q -> let (q, b) = measure (RY 0.1 q) in discard_bit b; q) (init0 ())"
    assert simulate(dephasing).probabilities["0"] == pytest.approx((1 + cos(0.1) ** 300) / 2)
    # The parity of 300 biased coins.
    step = "\\(q, total) -> let (q, b) = measure (RY 0.1 (reset q)) in (q, fix (box X) b total)"
    found = simulate(f"let (q, total) = iterate 300 ({step}) (init0 (), init0 ()) in discard q; total").probabilities
    assert found["0"] == pytest.approx((1 + cos(0.1) ** 300) / 2)


def test_too_many_branches_are_sampled(simulate):
    counts = simulate("tosses 100", shots=500, seed=1).counts
    assert sum(key.count("1") * count for key, count in counts.items()) / 50_000 == pytest.approx(
        sin(0.5) ** 2, abs=0.01
    )
    with protoq.limits(memory=10**7), pytest.raises(LimitError, match="--shots"):
        simulate("tosses 100")


def test_an_assertion_that_no_shot_fails_is_still_found_false(simulate):
    with pytest.raises(ProtoqError, match=f"probability {sin(0.5) ** 24:.6g}"):
        simulate("(tosses 40, rarely_dirty 12, H (init0 ()))", shots=10, seed=1)


def test_outcomes_that_are_too_many_to_list_point_to_shots(simulate):
    for width, count in ((30, r"2\^30"), (1000, r"more than 2\^64")):
        with pytest.raises(LimitError, match=f"(?s)there are {count} outcomes.*--shots"):
            simulate(f"map H (fresh {width})")
    assert simulate("first_of (map H (fresh 1000))").probabilities == {"0": 0.5, "1": 0.5}


def test_a_long_listing_is_refused_before_it_is_made(simulate, monkeypatch):
    monkeypatch.setattr("protoq.sim.outcomes.MOST_OUTCOMES", 100)
    with pytest.raises(LimitError, match="more than 2"):
        simulate("spread 12")
    assert len(simulate("all_of (map meas (spread 12))").probabilities) == 2


def test_what_would_not_fit_is_refused(simulate):
    with protoq.limits(memory=10**7), pytest.raises(LimitError, match="a state vector of 40 qubits"):
        simulate("spread 40", shots=1)
    with pytest.raises(LimitError, match="--max-gates"):
        simulate("repeat (10^30) (box X)")


@pytest.mark.parametrize("expression", ["spread 40", "qft 60", "map (RY 1.0) (spread 60)"])
def test_a_state_that_is_sure_not_to_fit_is_never_begun(simulate, monkeypatch, expression):
    monkeypatch.delattr("protoq.sim.statevector.sparse.SparseState.step")
    with pytest.raises(LimitError, match=r"a state vector of [46]0 qubits"):
        simulate(expression, shots=1)


def test_a_wide_state_that_only_looks_dense_is_run(simulate):
    assert simulate("map (\\q -> SXdg (SX q)) (fresh 60)", method="statevector").probabilities == {"0" * 60: 1}
    found = simulate("map (RY 0.000001) (fresh 60)").probabilities
    assert found["1" + "0" * 59] == pytest.approx(sin(5e-7) ** 2, rel=1e-6, abs=0)


def test_gates_that_cancel_need_no_state(simulate):
    result = simulate("map (\\q -> H (RZ 0.0 (H (T (H q))))) (fresh 100)", shots=200, seed=1)
    assert sum(key.count("1") for key in result.counts) / 20_000 == pytest.approx(0.5, abs=0.02)


def test_rounding_neither_hides_nor_invents_a_dirty_ancilla(simulate):
    there_and_back = "let c = repeat 3000 (box (\\q -> RY 0.3 (T (H q)))) in apply (invert c, apply (c, init0 ()))"
    assert simulate(f"term0 ({there_and_back})").probabilities == {"": 1}
    with pytest.raises(ProtoqError, match=r"(?s)probability 2\.(5|4999)\d*e-15.*`approximate`"):
        simulate(f"term0 (RY 0.0000001 ({there_and_back}))")


def test_aer_takes_large_runs(simulate, monkeypatch):
    assert simulate("spread 6").method == "statevector"
    for name in ("_FEWEST_QUBITS", "_FEWEST_QUBITS_ON_FEW_CORES", "_LEAST_WORK"):
        monkeypatch.setattr(f"protoq.sim.aer.{name}", 6)
    assert simulate("spread 6").method == "aer"
    monkeypatch.setattr("protoq.sim.aer.find_spec", lambda name: None)
    assert simulate("spread 6").method == "statevector"
