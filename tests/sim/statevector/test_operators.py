"""`to_qobj`, the exact output mixture and the state vector, against Qiskit's matrices and plain density matrices."""

import random

import numpy as np
import pytest
import qutip

import protoq
from protoq import Circuit, LimitError, ProtoqError
from protoq.circuit import gates
from protoq.circuit.circuit import Instruction
from protoq.circuit.shapes import BIT
from protoq.sim.statevector.dense import StateVector
from protoq.sim.statevector.exact import output_mixture
from tests.circuit.oracle import random_circuit
from tests.sim.density import UNIVERSAL, input_density, output_density, random_run


def qobj(expression):
    return protoq.loads("def grow = box (\\q -> CNOT (q, init0 ()))").circuit(expression).to_qobj()


@pytest.mark.parametrize("seed", range(40))
def test_a_unitary_is_qiskits_phase_included(seed):
    width = 1 + seed % 7
    circuit, expected = random_circuit(random.Random(seed), width)
    found = Circuit(circuit).to_qobj()
    assert found.dims == [[2] * width] * 2
    np.testing.assert_allclose(found.full(), expected, atol=1e-12)


def test_a_channel_takes_each_input_to_its_output():
    kinds = set()
    for seed in range(60):
        circuit, symbols = random_run(random.Random(seed), UNIVERSAL, length=14)
        if len(symbols) + len(circuit.outputs) > 7:
            continue
        density = input_density(symbols)
        if BIT not in circuit.input_types and symbols:
            # Amplitudes that are not real, so that a transpose cannot pass for an adjoint.
            density = qutip.rand_dm([2] * len(symbols), seed=seed).full()
        found, state = Circuit(circuit).to_qobj(), qutip.Qobj(density, dims=[[2] * len(symbols) or [1]] * 2)
        kinds.add(found.type)
        if found.superrep == "super":
            output = (found.full() @ density.ravel("F")).reshape([2 ** len(circuit.outputs)] * 2, order="F")
        elif symbols or found.isket:
            output = (found @ state @ found.dag()).full() if symbols else found.proj().full()
        else:
            output = found.full()
        np.testing.assert_allclose(output, output_density(circuit, density), atol=1e-12)
    assert {"super", "oper"} <= kinds


def test_channels_follow_qutips_conventions():
    assert qobj("\\q -> S (reset q)")(qutip.ket2dm(qutip.basis(2, 1))) == qutip.ket2dm(qutip.basis(2, 0))
    assert qobj("\\q -> discard (init0 ()); S q") == qutip.to_super(qutip.gates.s_gate())
    assert qobj("\\(a, b) -> discard a; b").iscptp
    assert qobj("meas (H (init0 ()))") == qutip.qeye(2) / 2


def test_a_state_an_isometry_and_its_inverse():
    assert qobj("CNOT (H (init0 ()), init0 ())") == qutip.bell_state("00")
    np.testing.assert_allclose(qobj("grow").full(), [[1, 0], [0, 0], [0, 0], [0, 1]], atol=1e-15)
    assert qobj("invert grow") == qobj("grow").dag()
    assert qobj("gphase (pi / 2)").full()[0, 0] == pytest.approx(1j)


def test_an_ancilla_that_is_dirty_on_any_input_is_an_error():
    with pytest.raises(ProtoqError, match="`term0` is false"):
        qobj("\\q -> let (q, a) = apply (grow, q) in term0 a; q")


def test_a_matrix_that_would_not_fit_is_refused():
    with pytest.raises(LimitError, match="matrix of a circuit from 30 wires"):
        qobj("box[Qubit^30] (map H)")


@pytest.mark.parametrize("seed", range(40))
def test_the_output_mixture_is_the_density_matrix(seed):
    circuit, symbols = random_run(random.Random(seed), UNIVERSAL)
    kinds, total = circuit.output_types, 0
    for branch in output_mixture(circuit, symbols):
        assert np.linalg.norm(branch.amplitudes) == pytest.approx(1)
        ket, bits = np.zeros([2] * len(kinds), complex), iter(branch.bits)
        index = tuple(next(bits) if kind is BIT else slice(None) for kind in kinds)
        ket[index] = branch.amplitudes.reshape([2] * (len(kinds) - len(branch.bits)))
        total += branch.probability * np.outer(ket, ket.conj())
    np.testing.assert_allclose(total, output_density(circuit, input_density(symbols)), atol=1e-12)


@pytest.mark.parametrize("bystanders", [0, 7])
def test_a_state_vector_is_measured_a_qubit_at_a_time(bystanders):
    state = StateVector([10, *range(bystanders)])
    state.add(20, 1)
    state.apply(Instruction(gates.RY, (2 * np.arccos(0.6),)), (10,))
    state.apply(Instruction(gates.CNOT, conditions=1), (99, 10, 20))
    other = state.copy()
    assert state.probability(20) == pytest.approx(0.36)
    assert state.project(10, 1) == pytest.approx(0.64)
    assert state.probability(20, 0) == pytest.approx(1)
    assert other.remove(10, 0) == pytest.approx(0.36)
    other.reorder([*range(bystanders), 20])
    np.testing.assert_allclose(other.amplitudes, np.eye(2 << bystanders)[1])
