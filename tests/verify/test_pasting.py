"""Whatever `infer` prints, `check` proves: its type, its separable groups and its arrows."""

import random

import pytest

import protoq
from protoq.circuit.shapes import QUBIT
from protoq.verify.propagation import histories
from tests.seeds import batches
from tests.verify import dense
from tests.verify.random_claims import ANY_ANGLE, CLIFFORD, CLIFFORD_T, hybrid_circuit
from tests.verify.small_differences import pair, product_assumption
from tests.verify.test_against_dense import meaning_of


def pasted(public, assumption):
    found = public.infer(assumption)
    groups = "".join(f" & separable({str(group)[1:-1]})" for group in found.separable or ())
    claim = found.type if assumption is None else f"{assumption} -> ({found.type}){groups}"
    assert public.check(claim).verdict == "proved", claim
    return found


@pytest.mark.parametrize(("seed", "cases"), batches(300, 1_000))
def test_every_inference_is_proved(seed, cases):
    rng = random.Random(seed)
    while cases > 0:
        if rng.random() < 0.6:
            circuit = pair(rng, widest=rng.choice([1, 2, 2, 3]))[1]
        else:
            circuit = hybrid_circuit(rng, rng.choice([CLIFFORD] * 8 + [CLIFFORD_T, ANY_ANGLE]), qubits(rng))
        public, width = protoq.Circuit(circuit), len(circuit.input_types)
        assumptions = {" & ".join(product_assumption(rng, width, 0.05)): None for _ in range(5)}
        unions = [" | ".join(list(assumptions)[:2]), None]
        for assumption in [*assumptions, *(each for each in unions if rng.random() < 0.1)]:
            try:
                found = pasted(public, assumption)
            except protoq.ProtoqError as error:
                if "can be false" not in error.message:
                    raise
                continue
            cases -= 1
            alternatives = found.type.split(" | ")
            assert "(" in found.type or len(set(alternatives)) == len(alternatives), found


def qubits(rng):
    return [QUBIT] * rng.randint(1, 3)


@pytest.mark.parametrize(("seed", "cases"), batches(60, 200))
def test_following_measurements_one_at_a_time_gives_true_types(seed, cases, monkeypatch):
    monkeypatch.setattr(histories, "_FEW_BITS", 0)
    monkeypatch.setattr(histories, "_TERMS_OF_A_TRIAL", 0)
    rng = random.Random(seed)
    while cases:
        circuit = hybrid_circuit(rng, rng.choice([CLIFFORD_T, ANY_ANGLE]), qubits(rng))
        conjuncts = product_assumption(rng, width := len(circuit.input_types))
        branches = dense.run(circuit, dense.eigenspace(map(dense.operator_of, conjuncts), width))
        if branches is None or len(branches) < 2:
            continue
        cases -= 1
        public, assumption = protoq.Circuit(circuit), " & ".join(conjuncts)
        meaning = meaning_of(pasted(public, assumption).type)
        assert all(dense.holds(meaning, branch) for branch in branches)
        for wire in range(len(circuit.outputs)):
            true = all(dense.holds(("separable", [wire]), branch) for branch in branches)
            assert public.check(f"{assumption} -> separable({wire})").verdict == ("proved" if true else "refuted")


@pytest.mark.parametrize("angle", [1e-3, 1e-5, 1e-7, 1e-9, 1e-11])
def test_a_slightly_mixed_state_is_mixed(angle):
    public = protoq.loads("").circuit(f"\\(a, b) -> let (a, b) = CP {angle:.11f} (a, b) in discard b; a")
    found = pasted(public, "XI")
    assert (found.type, found.separable) == ("I", [])


def test_a_type_is_said_once():
    public = protoq.loads("").circuit("""\\(r, w) ->
        let (w, r) = CNOT (w, r) in let (b, w) = apply (when (box (RZ 0.6)), (meas r, w)) in discard_bit b; w""")
    assert "|" not in pasted(public, "(cos(0.3)*XI + sin(0.3)*YI) & IX").type
