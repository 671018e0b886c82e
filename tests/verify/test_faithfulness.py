"""A result against its source, on the inputs for which the source is clean."""

import random

import numpy as np
import pytest

import protoq
from protoq.circuit import gates
from protoq.circuit.builder import Builder
from protoq.circuit.shapes import qubits
from protoq.optimize.optimizer import minimize_t
from protoq.verify.faithfulness import Faithfulness
from protoq.verify.findings import Budget, Proved, Refuted
from tests.optimize.circuits import SEEDS, with_ancillas
from tests.optimize.test_optimizer import on_clean_inputs

PROGRAM = r"""
import arith
def assert_zero q = let (q, copy) = CNOT (q, init0 ()) in term0 copy; q
def first_is_zero = box (\(a, b) -> (assert_zero a, T b))
"""


@pytest.fixture(scope="module")
def program():
    return protoq.loads(PROGRAM)


@pytest.mark.parametrize(
    ("result", "verdict"),
    [
        (r"\(a, b) -> CNOT (a, T b)", "proved"),
        (r"\(a, b) -> (Z a, T b)", "proved"),
        (r"\(a, b) -> (X a, T b)", "refuted"),
        (r"\(a, b) -> (Z a, Tdg b)", "refuted"),
        (r"\(a, b) -> (Z a, T (assert_zero b))", "refuted"),
    ],
)
def test_only_the_clean_inputs_matter(program, result, verdict):
    assert program.eval("first_is_zero").check_faithful(program.eval(f"box ({result})")).verdict == verdict


@pytest.mark.parametrize("source", ["modadd 4 13", "modexp 16 2 65521"])
@pytest.mark.parametrize("method", ["optimize", "minimize_t"])
def test_modular_arithmetic(program, source, method):
    circuit = program.eval(source)
    assert circuit.check_faithful(getattr(circuit, method)()).verdict == "proved"


def test_callees_that_differ_do_not_refute(program):
    source, result = (
        program.eval(rf"box (\b -> let (a, b) = apply (box {gate}, (init0 (), b)) in term0 a; b)")
        for gate in ("CZ", "CNOT")
    )
    assert source.check_faithful(result).verdict == "proved"


def test_wires_must_match(program):
    with pytest.raises(protoq.ProtoqError, match="same wires"):
        program.eval("box H").check_faithful(program.eval("box CZ"))


@pytest.mark.parametrize("seed", SEEDS)
def test_against_channels(seed):
    rng = random.Random(seed)
    source, builder = with_ancillas(rng), Builder(qubits(3))
    fault = rng.choice([gates.X, gates.Z, gates.T, gates.CZ, gates.CNOT, gates.CCX, gates.CCZ])
    if seed % 4:
        builder.gate(fault, *rng.sample(range(3), len(fault.inputs)))
    result = builder.finish(builder.inline(minimize_t(source), builder.inputs), qubits(3))
    same = np.allclose(on_clean_inputs(result, source), on_clean_inputs(source, source), rtol=0, atol=1e-9)
    assert not isinstance(Faithfulness(Budget(1)).of(source, result), Refuted if same else Proved)


@pytest.mark.parametrize("between", ["", "let (q, a) = Kick (q, a) in"])
def test_wires_of_a_declared_type_are_followed(between):
    program = protoq.loads("wire Beam\ngate Kick : Qubit * Beam -o Qubit * Beam")

    def circuit(gates, beams):
        return program.circuit(f"box[Qubit * Beam * Beam] (\\(q, a, b) -> let q = {gates} in {between} (q, {beams}))")

    source = circuit("T (T q)", "a, b")
    assert source.check_faithful(circuit("S q", "a, b")).verdict == "proved"
    assert source.check_faithful(circuit("S q", "b, a")).verdict != "proved"
    assert source.check_faithful(circuit("Sdg q", "a, b")).verdict != "proved"
