"""Whatever `infer` prints, `check` proves: its type, its separable groups and its arrows."""

import random
from dataclasses import replace

import pytest

import protoq
from protoq.circuit.shapes import QUBIT
from protoq.verify.decide import refutation
from protoq.verify.infer import output_type
from protoq.verify.propagation import histories
from protoq.verify.propagation.dilation_builder import dilate
from tests.seeds import batches
from tests.verify import dense
from tests.verify.random_claims import ANY_ANGLE, CLIFFORD, CLIFFORD_T, hybrid_circuit
from tests.verify.small_differences import pair, product_assumption
from tests.verify.test_against_dense import meaning_of
from tests.verify.test_tolerance import claim_of


def pasted(public, assumption):
    found = public.infer(assumption)
    groups = "".join(f" & separable({str(group)[1:-1]})" for group in found.separable or ())
    claim = found.type if assumption is None else f"{assumption} -> ({found.type}){groups}"
    assert public.check(claim).verdict == "proved", claim
    return found


def pasted_past_the_other_engines(circuit, assumption):
    """The same, straight from inference to Pauli propagation, with each distinct text parsed once."""
    kinds = circuit.input_types, circuit.output_types
    (assumed,) = claim_of(f"{assumption} -> clean", *kinds)
    text, groups = output_type(circuit, assumed.assumption, None)
    text = f"({text})" + "".join(f" & separable({str(group)[1:-1]})" for group in groups)
    (concluded,) = claim_of(text, *kinds)
    assert refutation(dilate(circuit), (replace(assumed, conclusion=concluded.conclusion),)) is None, (assumption, text)


@pytest.mark.parametrize(("seed", "cases"), batches(600, 1_000))
def test_every_inference_is_proved(seed, cases):
    rng = random.Random(seed)
    while cases > 0:
        if turned := rng.random() < 0.3:
            circuit = pair(rng, widest=rng.choice([1, 1, 2, 2, 2, 3]))[1]
        else:
            circuit = hybrid_circuit(rng, rng.choice([CLIFFORD] * 20 + [CLIFFORD_T, ANY_ANGLE]), qubits(rng))
        width = len(circuit.input_types)
        assumptions = list({" & ".join(product_assumption(rng, width, 0.04 * turned)): None for _ in range(8)})
        try:
            for assumption in assumptions:
                pasted_past_the_other_engines(circuit, assumption)
                cases -= 1
            if rng.random() < 0.1:
                pasted(protoq.Circuit(circuit), rng.choice([None, " | ".join(assumptions[:2])]))
                cases -= 1
        except protoq.ProtoqError as error:
            if "can be false" not in error.message:
                raise


def qubits(rng):
    return [QUBIT] * rng.randint(1, 3)


@pytest.mark.parametrize(("seed", "cases"), batches(15, 200))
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
